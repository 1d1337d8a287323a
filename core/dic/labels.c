#include "core/dic/labels.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "core/dic/glare.h"

#include <string.h>

/* The gap's edge rings through the interpolation for about this far. */
static const double FLANK_PX = 3.5;

enum { CELL_PX = 8 };

static int pixel_from(double x, int width) {
    return (int)fmin(fmax(ceil(x), 0), width);
}

/* Sets the pixels of a row that kf_polygon_contains would take. */
static void fill_row(const kf_polygon *polygon, int y, uint8_t *row, int width, uint8_t label) {
    int crossings[KF_POLYGON_MAX], count = 0;
    for (int i = 0, before = polygon->count - 1; i < polygon->count; before = i++) {
        kf_point a = polygon->points[before], b = polygon->points[i];
        if ((a.y > y) == (b.y > y))
            continue;
        int x = pixel_from(a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x), width), at = count++;
        for (; at > 0 && crossings[at - 1] > x; at--)
            crossings[at] = crossings[at - 1];
        crossings[at] = x;
    }
    for (int i = 0; i + 1 < count; i += 2)
        memset(row + crossings[i], label, crossings[i + 1] - crossings[i]);
}

static void apply_mask(const kf_region *region, int y, uint8_t *row, int width) {
    const kf_image *mask = region->mask;
    kf_motion back = kf_motion_inverse(region->mask_motion);
    kf_point start = kf_motion_apply(back, (kf_point){0, y});
    kf_point along = {cos(back.turn_rad), sin(back.turn_rad)};
    for (int x = 0; x < width; x++) {
        double mask_x = start.x + x * along.x + 0.5, mask_y = start.y + x * along.y + 0.5;
        if (mask_x >= 0 && mask_y >= 0 && mask_x < mask->width && mask_y < mask->height &&
            !(mask->pixels[(size_t)mask_y * mask->width + (size_t)mask_x] > 0))
            row[x] = KF_LABEL_OUTSIDE;
    }
}

static void label_region(const kf_region *region, int y, uint8_t *row, int width) {
    if (region->outline.count) {
        memset(row, KF_LABEL_OUTSIDE, width);
        fill_row(&region->outline, y, row, width, 0);
    }
    for (int i = 0; i < region->hole_count; i++)
        fill_row(&region->holes[i], y, row, width, KF_LABEL_OUTSIDE);
    if (region->mask)
        apply_mask(region, y, row, width);
}

uint8_t *kf_labels_new(const kf_image *reference, const kf_region *region) {
    int width = reference->width;
    uint8_t *labels = kf_alloc((size_t)width * reference->height, 1);
    kf_glare glare = kf_glare_find(reference);
    for (int y = 0; y < reference->height; y++) {
        uint8_t *row = labels + (size_t)y * width;
        if (region)
            label_region(region, y, row, width);
        if (kf_glare_touches(&glare, 0, y, width - 1, y))
            for (int x = 0; x < width; x++)
                row[x] |= kf_glare_touches(&glare, x, y, x, y) ? KF_LABEL_GLARE : 0;
    }
    kf_glare_release(&glare);
    return labels;
}

uint8_t kf_label_side(const kf_crack *crack, double length, kf_crack_place place) {
    bool alongside = place.behind_tip > 0 && (!crack->starts_at_tip || place.behind_tip < length);
    return (alongside ? KF_LABEL_ALONGSIDE : 0) | (place.across > 0 ? KF_LABEL_LEFT : 0);
}

static kf_crack_place between(kf_crack_place a, kf_crack_place b, double share) {
    return (kf_crack_place){a.behind_tip + share * (b.behind_tip - a.behind_tip),
                            a.across + share * (b.across - a.across)};
}

static uint8_t label_of(const kf_crack *crack, double length, kf_crack_place place) {
    uint8_t side = kf_label_side(crack, length, place);
    return side |
           ((side & KF_LABEL_ALONGSIDE) && fabs(place.across) < FLANK_PX ? KF_LABEL_FLANK : 0);
}

/* Both coordinates are nearly linear over a cell, so only its corners are located. */
static void label_cell(uint8_t *labels, int width, int height, const kf_crack *crack, int left,
                       int top) {
    kf_crack_place corners[4];
    for (int k = 0; k < 4; k++)
        corners[k] =
            kf_crack_locate(crack, (kf_point){left + (k & 1) * CELL_PX, top + (k >> 1) * CELL_PX});
    double length = kf_crack_length(crack);
    uint8_t label = label_of(crack, length, corners[0]);
    bool is_even = true;
    for (int k = 0; k < 4; k++)
        is_even &=
            label_of(crack, length, corners[k]) == label && fabs(corners[k].across) > FLANK_PX;
    for (int y = top; y < top + CELL_PX && y < height; y++) {
        double down = (double)(y - top) / CELL_PX;
        kf_crack_place start = between(corners[0], corners[2], down);
        kf_crack_place end = between(corners[1], corners[3], down);
        uint8_t *row = labels + (size_t)y * width + left;
        int count = width - left < CELL_PX ? width - left : CELL_PX;
        for (int i = 0; i < count; i++)
            row[i] |=
                is_even ? label : label_of(crack, length, between(start, end, (double)i / CELL_PX));
    }
}

typedef struct {
    uint8_t *labels;
    int width, height;
    const kf_crack *crack;
    double reach_px;
} marking;

static void label_cell_row(void *context, int row) {
    const marking *m = context;
    for (int left = 0, top = row * CELL_PX; left < m->width; left += CELL_PX) {
        double beyond = fabs(kf_crack_locate(m->crack, (kf_point){left, top}).across) -
                        m->reach_px - 2 * CELL_PX;
        if (beyond < 0)
            label_cell(m->labels, m->width, m->height, m->crack, left, top);
        else
            left += (int)fmin(beyond / CELL_PX, m->width) * CELL_PX;
    }
}

void kf_labels_add_crack(uint8_t *labels, int width, int height, const kf_crack *crack,
                         double reach_px) {
    kf_parallel_for((height + CELL_PX - 1) / CELL_PX, label_cell_row,
                    &(marking){labels, width, height, crack, reach_px});
}

void kf_labels_remove_crack(uint8_t *labels, int width, int height) {
    for (size_t i = 0; i < (size_t)width * height; i++)
        labels[i] &= KF_LABEL_OUTSIDE | KF_LABEL_GLARE;
}
