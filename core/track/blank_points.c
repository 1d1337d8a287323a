/* Another program leaves out the points near a crack as it does those near an edge. So a blank is
 * what lies further from every point than the crack does, and its edge is as far from the points as
 * the crack is. */
#include "base/memory.h"
#include "core/math/median.h"
#include "core/math/scalar.h"
#include "core/track/blank.h"

enum { STATIONS = 9, CELLS_MAX = 4000000, FINER = 4, REGION_CELL_PX = 2 };
/* In spacings: the stretch behind the tip along which the margin is measured, and by how much a
 * blank is wider than that margin, so that a few lost points make none. */
static const double STATION_SPACINGS = 0.7, WIDER_SPACINGS = 1.5, WIDER_SHARE = 0.3;
static const double SD_CELLS = 0.3;

static bool move_out(const void *distance, kf_point *at, kf_point outward) {
    *at = kf_point_step(*at, outward, *(const double *)distance);
    return true;
}

static double margin_of(const kf_field *field, const kf_crack *path) {
    double margins[STATIONS];
    for (int n = 0; n < STATIONS; n++) {
        kf_point p = kf_crack_point_behind(path, n * STATION_SPACINGS * field->spacing, NULL);
        margins[n] = INFINITY;
        for (size_t i = 0; i < field->count; i++) {
            double square = kf_square(field->x[i] - p.x) + kf_square(field->y[i] - p.y);
            if (square < margins[n] && field->status[i] == KF_POINT_OK)
                margins[n] = square;
        }
    }
    return sqrt(kf_median(margins, STATIONS));
}

static kf_blank_raster raster_over(const kf_field *field, double cell) {
    kf_point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < field->count; i++)
        if (field->status[i] == KF_POINT_OK) {
            low = (kf_point){fmin(low.x, field->x[i]), fmin(low.y, field->y[i])};
            high = (kf_point){fmax(high.x, field->x[i]), fmax(high.y, field->y[i])};
        }
    kf_point span = kf_point_scale(kf_point_sub(high, low), 1 / cell);
    if (!(span.x > 0 && (span.x + 1) * (span.y + 1) < CELLS_MAX))
        return (kf_blank_raster){0};
    kf_blank_raster raster = {low, cell, (int)span.x + 1, (int)span.y + 1, NULL};
    raster.blank = kf_alloc((size_t)raster.columns * raster.rows, 1);
    return raster;
}

static void mark_disc(kf_blank_raster *raster, kf_point centre, double radius) {
    kf_point c = kf_point_scale(kf_point_sub(centre, raster->corner), 1 / raster->cell);
    double r = radius / raster->cell;
    for (int y = (int)fmax(ceil(c.y - r), 0); y < raster->rows && y <= c.y + r; y++) {
        double half = sqrt(fmax(r * r - kf_square(y - c.y), 0));
        for (int x = (int)fmax(ceil(c.x - half), 0); x < raster->columns && x <= c.x + half; x++)
            raster->blank[y * raster->columns + x] = 1;
    }
}

/* False if the raster would be too large, and then the outline is as it was. */
static bool outline_on_raster(const kf_field *field, double margin, double cell,
                              kf_outline *outline) {
    kf_blank_raster raster = raster_over(field, cell);
    if (!raster.blank)
        return false;
    double wider = WIDER_SHARE * margin + WIDER_SPACINGS * field->spacing;
    for (size_t i = 0; i < field->count; i++)
        if (field->status[i] == KF_POINT_OK)
            mark_disc(&raster, (kf_point){field->x[i], field->y[i]}, margin + wider);
    for (int i = 0; i < raster.columns * raster.rows; i++)
        raster.blank[i] ^= 1;
    outline->count = 0;
    kf_blank_add_edges(&raster, (kf_edge_placer){move_out, &wider, SD_CELLS * raster.cell, 0},
                       outline);
    free(raster.blank);
    return true;
}

/* Most fields have no blank, which a coarse raster soon shows. */
void kf_blank_among_points(const kf_field *field, const kf_crack *path, kf_outline *outline) {
    double margin = margin_of(field, path);
    if (outline_on_raster(field, margin, field->spacing, outline) && outline->count)
        outline_on_raster(field, margin, field->spacing / FINER, outline);
}

void kf_blank_of_region(const kf_region *region, int width, int height, kf_outline *outline) {
    kf_blank_raster raster = {
        {0.5, 0.5}, REGION_CELL_PX, width / REGION_CELL_PX, height / REGION_CELL_PX, NULL};
    KF_SCOPED uint8_t *blank = raster.blank = kf_alloc((size_t)raster.columns * raster.rows + 1, 1);
    for (int y = 0; y < raster.rows; y++)
        for (int x = 0; x < raster.columns; x++)
            blank[y * raster.columns + x] = !kf_region_contains(
                region, kf_point_step(raster.corner, (kf_point){x, y}, raster.cell));
    kf_blank_add_edges(&raster, (kf_edge_placer){move_out, &(double){0}, SD_CELLS * raster.cell, 0},
                       outline);
}
