#include "core/fracture/fit_points.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <string.h>

enum { RINGS_MAX = 64, POINTS_A_THREAD = 4096 };

/* In units of the reach. Near the tip, cells shrink so that the field is quadratic in each. */
static const double WIDEST_CELL = 0.075, CELL_PER_RADIUS = 0.22, FIRST_RING = 0.002;
/* A curved path takes a face past 180 degrees. */
static const double WIDEST_ANGLE = 1.5 * M_PI;

typedef struct {
    int count;
    double edge[RINGS_MAX]; /* the outer one */
    int first_cell[RINGS_MAX + 1];
} polar_grid;

static polar_grid polar_grid_from(double inner) {
    polar_grid grid = {0};
    for (double r = fmax(inner, FIRST_RING); r <= 1 || !grid.count; grid.count++) {
        double size = fmin(WIDEST_CELL, CELL_PER_RADIUS * r);
        int per_quarter = (int)ceil(M_PI / 2 * (r + size / 2) / size);
        grid.first_cell[grid.count + 1] = grid.first_cell[grid.count] + 6 * per_quarter;
        grid.edge[grid.count] = r += size;
    }
    return grid;
}

/* Within 0.004, and exact at each eighth of a turn, where cells meet (Rajan et al., IEEE Signal
 * Process. Mag. 23(3), 2006, 108-111). */
static double rough_angle(double complex z) {
    double x = fabs(creal(z)), y = fabs(cimag(z)), t = x < y ? x / y : y / x;
    double angle = t * (M_PI / 4 + 0.273 * (1 - t));
    angle = x < y ? M_PI / 2 - angle : angle;
    return copysign(creal(z) < 0 ? M_PI - angle : angle, cimag(z));
}

static int cell_of(const polar_grid *grid, double complex root) {
    int ring = grid->count - 1;
    for (double r = kf_abs_square(root); ring > 0 && r < grid->edge[ring - 1];)
        ring--;
    int sectors = grid->first_cell[ring + 1] - grid->first_cell[ring];
    double theta = 2 * rough_angle(root);
    return grid->first_cell[ring] +
           kf_clamp_index(sectors * (theta + WIDEST_ANGLE) / (2 * WIDEST_ANGLE), sectors);
}

double kf_fit_region_reach(const kf_fit_region *region) {
    if (region->shape == KF_REGION_RING)
        return region->outer;
    return region->side * hypot(fmax(region->lambda, 1 - region->lambda), 0.5);
}

int kf_fit_region_outline(const kf_fit_region *region, const kf_crack *crack, kf_point *outline) {
    bool ring = region->shape == KF_REGION_RING;
    int count = ring ? KF_OUTLINE_POINTS : 4;
    for (int i = 0; i < count; i++) {
        double complex corner = CMPLX((i == 1 || i == 2) - region->lambda, i < 2 ? -0.5 : 0.5);
        double complex z =
            ring ? region->outer * cexp(I * 2 * M_PI * i / count) : region->side * corner;
        outline[i] =
            kf_point_add(kf_crack_tip(crack), kf_complex_to_vector(z, kf_crack_direction(crack)));
    }
    return count;
}

static bool within_edges(const kf_fit_region *region, double complex z) {
    double r2 = kf_abs_square(z);
    if (r2 < region->inner * region->inner || r2 == 0)
        return false;
    if (region->shape == KF_REGION_RING)
        return r2 <= region->outer * region->outer;
    double along = creal(z) / region->side + region->lambda;
    return along >= 0 && along <= 1 && fabs(cimag(z)) <= region->side / 2;
}

/* How far the path strays from the x1 axis within a distance of the tip. */
static double stray_of(const kf_crack *crack, double reach) {
    kf_point tip = kf_crack_tip(crack), x1 = kf_crack_direction(crack);
    double stray = 0;
    /* A path that bends stays in the region for more than the region's reach. */
    enum { STATIONS_PER_REACH = 24, STATIONS = 32 };
    for (int i = 1; i <= STATIONS; i++) {
        kf_point p = kf_crack_point_behind(crack, reach * i / STATIONS_PER_REACH, NULL);
        stray = fmax(stray, fabs(cimag(kf_complex_of_vector(kf_point_sub(p, tip), x1))));
    }
    return stray;
}

/* The side of the path that a point is on, or 0 if it is in the strip along the flanks. */
static double side_of(const kf_crack *crack, kf_point p, double complex z, double flank,
                      double stray) {
    if (creal(z) >= 0 || fabs(cimag(z)) > stray + flank)
        return copysign(1, cimag(z));
    double across = kf_crack_locate(crack, p).across;
    return fabs(across) > flank ? across : 0;
}

typedef struct {
    const kf_field *field;
    const kf_scene *scene;
    const kf_fit_region *region;
    size_t stride;
    const polar_grid *grid;
    double stray;
    kf_fit_points *points;
    size_t *counts; /* of each run, whose points start at its first place */
} selection;

static void select_run(void *context, size_t first, size_t end) {
    const selection *s = context;
    const kf_fit_points *points = s->points;
    bool has_reference_tip = kf_point_is_known(s->scene->reference_tip);
    size_t count = 0;
    for (size_t i = first * s->stride; i < end * s->stride; i += s->stride) {
        kf_point p = {s->field->x[i], s->field->y[i]};
        double complex z = kf_complex_of_vector(kf_point_sub(p, points->tip), points->x1);
        double side = within_edges(s->region, z)
                          ? side_of(&s->scene->crack, p, z, s->region->flank, s->stray)
                          : 0;
        if (side == 0 ||
            (has_reference_tip && kf_point_distance(p, s->scene->reference_tip) < s->region->inner))
            continue;
        double complex root = kf_complex_root(z / points->reach, side);
        points->items[first + count++] =
            (kf_fit_point){.root = root, .index = i, .cell = cell_of(s->grid, root)};
    }
    s->counts[first / POINTS_A_THREAD] = count;
}

kf_fit_points kf_fit_points_new(const kf_field *field, const kf_scene *scene,
                                const kf_fit_region *region, size_t stride) {
    const kf_crack *crack = &scene->crack;
    kf_fit_points points = {.tip = kf_crack_tip(crack),
                            .x1 = kf_crack_direction(crack),
                            .reach = kf_fit_region_reach(region),
                            .window = field->window,
                            .spacing = field->spacing * sqrt(stride)};
    polar_grid grid = polar_grid_from(region->inner / points.reach);
    points.cell_count = grid.first_cell[grid.count];
    points.cells = kf_alloc(points.cell_count, sizeof *points.cells);
    size_t places = (field->count + stride - 1) / stride;
    points.items = kf_alloc_aligned(places + 1, sizeof *points.items);
    KF_SCOPED size_t *counts = kf_alloc(places / POINTS_A_THREAD + 1, sizeof *counts);
    kf_parallel_runs(places, POINTS_A_THREAD, select_run,
                     &(selection){field, scene, region, stride, &grid,
                                  stray_of(crack, points.reach), &points, counts});
    for (size_t first = 0; first < places; first += POINTS_A_THREAD) {
        size_t count = counts[first / POINTS_A_THREAD];
        memmove(points.items + points.count, points.items + first, count * sizeof *points.items);
        points.count += count;
    }
    kf_fit_points_load(&points, field);
    return points;
}

void kf_fit_points_free(kf_fit_points *points) {
    free(points->items);
    free(points->cells);
    *points = (kf_fit_points){0};
}

typedef struct {
    kf_fit_points *points;
    const kf_field *field;
    atomic_size_t measured;
} loading;

static void load_run(void *context, size_t first, size_t end) {
    loading *l = context;
    const kf_field *field = l->field;
    size_t count = 0;
    for (kf_fit_point *s = l->points->items + first; s < l->points->items + end; s++) {
        kf_point shift = {field->u[s->index], field->v[s->index]};
        bool measured = field->status[s->index] == KF_POINT_OK && kf_point_is_known(shift);
        s->shift = measured ? kf_complex_of_vector(shift, l->points->x1) : NAN;
        s->weight = measured;
        count += measured;
    }
    l->measured += count;
}

void kf_fit_points_load(kf_fit_points *points, const kf_field *field) {
    loading l = {points, field, 0};
    kf_parallel_runs(points->count, POINTS_A_THREAD, load_run, &l);
    points->measured = l.measured;
    kf_fit_points_pool(points);
}

/* From sums to means. `spread` comes in holding the sums of z^2 and |z|^2. */
static void finish_cell(kf_polar_cell *cell, double window_variance) {
    cell->z /= cell->weight;
    cell->shift /= cell->weight;
    double complex skew = cell->spread[0] / cell->weight - cell->z * cell->z;
    double total = creal(cell->spread[1]) / cell->weight - kf_abs_square(cell->z);
    double xx = (total + creal(skew)) / 2 + window_variance, xy = cimag(skew) / 2;
    double yy = (total - creal(skew)) / 2 + window_variance;
    double along = sqrt(fmax(xx, 1e-14)), coupled = xy / along;
    cell->spread[0] = CMPLX(along, coupled);
    cell->spread[1] = CMPLX(0, sqrt(fmax(yy - coupled * coupled, 0)));
}

typedef struct {
    const kf_fit_points *points;
    kf_polar_cell *cells; /* the second half's */
} pooling;

static void pool_half(void *context, int half, size_t first, size_t end) {
    const pooling *p = context;
    const kf_fit_points *points = p->points;
    kf_polar_cell *cells = half ? p->cells : points->cells;
    memset(cells, 0, sizeof *cells * points->cell_count);
    for (const kf_fit_point *s = points->items + first; s < points->items + end; s++) {
        if (s->weight == 0)
            continue;
        kf_polar_cell *cell = &cells[s->cell];
        double complex z = s->root * s->root;
        cell->weight += s->weight;
        cell->z += s->weight * z;
        cell->shift += s->weight * s->shift;
        cell->spread[0] += s->weight * z * z;
        cell->spread[1] += s->weight * kf_abs_square(z);
        cell->side = cimag(s->root);
    }
}

void kf_fit_points_pool(kf_fit_points *points) {
    KF_SCOPED kf_polar_cell *second = kf_alloc_aligned(points->cell_count, sizeof *second);
    kf_parallel_parts(points->count, 2, pool_half, &(pooling){points, second});
    double window_variance = pow(points->window / points->reach, 2) / 12;
    for (int i = 0; i < points->cell_count; i++) {
        kf_polar_cell *cell = &points->cells[i];
        cell->weight += second[i].weight;
        cell->z += second[i].z;
        cell->shift += second[i].shift;
        cell->spread[0] += second[i].spread[0];
        cell->spread[1] += second[i].spread[1];
        cell->side = second[i].weight > 0 ? second[i].side : cell->side;
        if (cell->weight > 0)
            finish_cell(cell, window_variance);
    }
}
