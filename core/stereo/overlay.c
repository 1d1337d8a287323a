/* The map's shift is a cubic B-spline. It has no creases, so the mean over a subset is the value at
 * its centre wherever the material has moved to. */
#include "core/stereo/overlay.h"

#include "base/memory.h"
#include "core/math/scalar.h"
#include "core/math/wide.h"
#include "core/model/bicubic.h"
#include "core/stereo/resample.h"
#include "core/stereo/warp.h"

enum { CELL_PX = 32, TAPS = 4 };
/* Interpolation is sound this far inside an image. */
static const float EDGE_PX = KF_RESAMPLE_REACH;

struct kf_overlay {
    int width, height, columns, rows;
    float *u, *v; /* at the nodes, of which the second in each axis is at pixel 0 */
    float weights[TAPS][CELL_PX];
    kf_image *image;
};

static kf_four_floats weights_at(float t) {
    const kf_four_floats constant = {1, 4, 1, 0}, linear = {-3, 0, 3, 0};
    const kf_four_floats square = {3, -6, 3, 0}, cube = {-1, 3, -3, 1};
    return (constant + t * (linear + t * (square + t * cube))) * (1.f / 6);
}

/* A little past the last pixel. */
static int cells_over(int pixels) {
    return (pixels + CELL_PX / 2) / CELL_PX + 1;
}

kf_overlay *kf_overlay_new(int width, int height, kf_point (*second_of)(const void *, kf_point),
                           const void *context) {
    kf_overlay *overlay = kf_alloc(1, sizeof *overlay);
    int columns = cells_over(width) + TAPS - 1, rows = cells_over(height) + TAPS - 1;
    int count = columns * rows;
    *overlay =
        (kf_overlay){width, height, columns, rows, .u = kf_alloc(2 * (size_t)count, sizeof(float))};
    overlay->v = overlay->u + count;
    double limit = 2. * (width + height); /* out of view, which an unknown shift is too */
    for (int i = 0; i < count; i++) {
        int column = i % columns - 1, row = i / columns - 1;
        kf_point p = {column * CELL_PX, row * CELL_PX};
        kf_point shift = kf_point_sub(second_of(context, p), p);
        overlay->u[i] = fmax(fmin(shift.x, limit), -limit);
        overlay->v[i] = fmax(fmin(shift.y, limit), -limit);
    }
    for (int i = 0; i < CELL_PX; i++) {
        kf_four_floats weights = weights_at((float)i / CELL_PX);
        for (int k = 0; k < TAPS; k++)
            overlay->weights[k][i] = weights[k];
    }
    return overlay;
}

void kf_overlay_free(kf_overlay *overlay) {
    if (!overlay)
        return;
    if (overlay->image)
        kf_recycle(overlay->image->pixels);
    free(overlay->image);
    free(overlay->u);
    free(overlay);
}

KF_WIDE static void shift_row(const kf_overlay *overlay, const float *nodes, int y,
                              float *restrict out) {
    const float *top = nodes + (size_t)(y / CELL_PX) * overlay->columns;
    float at[TAPS] = {0};
    for (int column = 0; column < overlay->columns; column++) {
        float next = 0;
        for (int k = 0; k < TAPS; k++)
            next += overlay->weights[k][y % CELL_PX] * top[k * overlay->columns + column];
        at[0] = at[1], at[1] = at[2], at[2] = at[3], at[3] = next;
        if (column < TAPS - 1)
            continue;
        for (int i = 0; i < CELL_PX; i++)
            out[i] = overlay->weights[0][i] * at[0] + overlay->weights[1][i] * at[1] +
                     overlay->weights[2][i] * at[2] + overlay->weights[3][i] * at[3];
        out += CELL_PX;
    }
}

KF_WIDE static void source_row(const void *context, int y, float *source_x, float *source_y) {
    const kf_overlay *overlay = context;
    shift_row(overlay, overlay->u, y, source_x);
    shift_row(overlay, overlay->v, y, source_y);
    for (int x = 0, end = cells_over(overlay->width) * CELL_PX; x < end; x++) {
        source_x[x] += x;
        source_y[x] += y;
    }
}

static bool is_seen(const kf_overlay *overlay, float x, float y, float margin_px) {
    return (x >= margin_px) & (y >= margin_px) & (x <= overlay->width - 1 - margin_px) &
           (y <= overlay->height - 1 - margin_px);
}

/* As when a camera is mounted on its side. */
static bool is_turned(const kf_overlay *overlay) {
    int votes = 0;
    for (int row = 0; row < overlay->rows; row++)
        for (int column = 1; column < overlay->columns; column++) {
            const float *u = overlay->u + row * overlay->columns + column;
            const float *v = overlay->v + row * overlay->columns + column;
            if (is_seen(overlay, (column - 1) * CELL_PX + *u, (row - 1) * CELL_PX + *v, 0))
                votes += fabsf(*v - v[-1]) > fabsf(CELL_PX + *u - u[-1]) ? 1 : -1;
        }
    return votes > 0;
}

const kf_image *kf_overlay_image(kf_overlay *overlay, const kf_image *second) {
    if (!overlay->image)
        overlay->image = kf_image_new(overlay->width, overlay->height, second->full_scale);
    kf_warp_image(second, &(kf_warp_map){source_row, overlay, is_turned(overlay)}, overlay->image);
    return overlay->image;
}

static inline double blended(const float *nodes, int columns, kf_four_floats across,
                             kf_four_floats down) {
    return (double)nodes[columns + 1] + kf_bicubic_excess(nodes, columns, across, down);
}

static kf_point mapped(const kf_overlay *overlay, kf_point p) {
    int column = kf_clamp_index(p.x / CELL_PX, overlay->columns - TAPS + 1);
    int row = kf_clamp_index(p.y / CELL_PX, overlay->rows - TAPS + 1);
    kf_four_floats across = weights_at((float)(p.x / CELL_PX - column));
    kf_four_floats down = weights_at((float)(p.y / CELL_PX - row));
    int node = row * overlay->columns + column;
    return (kf_point){p.x + blended(overlay->u + node, overlay->columns, across, down),
                      p.y + blended(overlay->v + node, overlay->columns, across, down)};
}

kf_point kf_overlay_source(const kf_overlay *overlay, kf_point place, double margin_px) {
    enum { STRETCH_MAX = 3 }; /* beyond which no subset matches */
    kf_point source = mapped(overlay, place);
    if (is_seen(overlay, source.x, source.y, STRETCH_MAX * margin_px + EDGE_PX))
        return source;
    for (int k = 0; k < 4; k++) {
        kf_point corner = {k % 2 ? 1 : -1, k / 2 ? 1 : -1};
        corner = mapped(overlay, kf_point_step(place, corner, margin_px));
        if (!is_seen(overlay, corner.x, corner.y, EDGE_PX))
            return KF_NO_POINT;
    }
    return source;
}
