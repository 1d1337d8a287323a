/* Gauss-Newton on the points' depths below the surface, with Cauchy's weights. Each step shifts and
 * tilts the surface, adds to its curvature tensor, and turns it to that tensor's principal axes. */
#include "core/stereo/surface_fit.h"

#include "base/memory.h"
#include "core/math/least_squares.h"
#include "core/math/robust.h"

enum { SHIFT, TILT_X, TILT_Y, BEND_X, BEND_Y, TWIST, TERMS };
enum { POINTS_MIN = 12, FLAT_STEPS = 3, STEPS = 15 };
/* The reach is this part of the points' rms distance from their middle. */
static const double REACH_SHARE = 0.8;
static const double OUTLIER_SDS = 3;

typedef struct {
    kf_point pixel;
    kf_vector point_mm;
    double nearness, weight;
} sample;

typedef struct {
    sample *items;
    int count;
} samples;

static samples gather(const kf_rig *rig, const kf_field *survey, const kf_region *region) {
    samples all = {kf_alloc(survey->count + 1, sizeof *all.items), 0};
    for (size_t i = 0; i < survey->count; i++) {
        kf_point p = {survey->x[i], survey->y[i]},
                 second = {p.x + survey->u[i], p.y + survey->v[i]};
        if (survey->status[i] != KF_POINT_OK || !kf_region_contains(region, p))
            continue;
        kf_vector point = kf_rig_triangulate(rig, p, second).point_mm;
        if (!isnan(point.z))
            all.items[all.count++] = (sample){p, point, 1, 1};
    }
    return all;
}

/* Returns the reach in pixels. */
static double weigh_by_nearness(samples all, kf_point focus_px) {
    kf_point middle = {0, 0};
    double square = 0;
    for (const sample *s = all.items; s < all.items + all.count; s++)
        middle = kf_point_step(middle, s->pixel, 1. / all.count);
    for (const sample *s = all.items; s < all.items + all.count; s++)
        square += kf_point_length_square(kf_point_sub(s->pixel, middle)) / all.count;
    double reach_px = REACH_SHARE * sqrt(square);
    focus_px = kf_point_is_known(focus_px) ? focus_px : middle;
    for (sample *s = all.items; s < all.items + all.count; s++)
        s->weight = s->nearness =
            kf_focus_weight(pow(kf_point_distance(s->pixel, focus_px) / reach_px, 2));
    return reach_px;
}

/* A plane through the points' centre that faces both cameras alike. */
static kf_surface facing_plane(const kf_rig *rig, samples all, double reach_px) {
    kf_vector sum = {0};
    double weight = 0;
    for (const sample *s = all.items; s < all.items + all.count; s++) {
        sum = kf_vector_add(sum, kf_vector_scale(s->point_mm, s->weight));
        weight += s->weight;
    }
    kf_vector origin = kf_vector_scale(sum, 1 / weight);
    kf_vector z = kf_vector_unit(kf_vector_add(
        kf_vector_unit(origin), kf_vector_unit(kf_vector_sub(origin, rig->second.eye_mm))));
    kf_vector x = kf_vector_unit(kf_vector_cross((kf_vector){0, 1, 0}, z));
    return (kf_surface){origin,
                        {{x, kf_vector_cross(z, x), z}},
                        .reach_mm = reach_px * origin.z / rig->first.camera.fx_px};
}

/* In reaches. The terms are the depth's slopes along the arcs. */
static bool solve_step(const kf_surface *surface, samples all, int terms, double *step) {
    double sums[TERMS + 1][TERMS + 1] = {0};
    for (const sample *s = all.items; s < all.items + all.count; s++) {
        kf_vector p = kf_surface_local(surface, s->point_mm);
        kf_surface_place place = kf_surface_place_of(surface, p);
        double x = p.x / surface->reach_mm, y = p.y / surface->reach_mm;
        double secant_x = hypot(1, place.slope.x), secant_y = hypot(1, place.slope.y);
        double row[TERMS + 1] = {1 / (secant_x * secant_y),
                                 x / secant_y,
                                 y / secant_x,
                                 x * x * secant_x / (1 + secant_x),
                                 y * y * secant_y / (1 + secant_y),
                                 x * y};
        row[terms] = place.depth_mm / surface->reach_mm;
        for (int j = 0; j <= terms && !place.is_steep; j++)
            for (int k = 0; k <= j; k++)
                sums[j][k] += s->weight * row[j] * row[k];
    }
    return !isnan(kf_least_squares_from_sums(sums[0], terms, TERMS + 1, step));
}

static void turn_axes(kf_surface *surface, kf_vector local_rad) {
    kf_rotation turn = kf_rotation_about(kf_rotation_undo(&surface->axes, local_rad));
    for (int k = 0; k < 3; k++)
        surface->axes.rows[k] = kf_rotation_apply(&turn, surface->axes.rows[k]);
}

static void take_step(kf_surface *surface, const double step[TERMS]) {
    double reach = surface->reach_mm;
    surface->origin_mm = kf_vector_add(surface->origin_mm,
                                       kf_vector_scale(surface->axes.rows[2], step[SHIFT] * reach));
    double xx = surface->curvature_per_mm.x + step[BEND_X] / reach, xy = step[TWIST] / reach;
    double yy = surface->curvature_per_mm.y + step[BEND_Y] / reach;
    double mean = (xx + yy) / 2, radius = hypot((xx - yy) / 2, xy);
    surface->curvature_per_mm = (kf_point){mean + radius, mean - radius};
    turn_axes(surface, (kf_vector){atan(step[TILT_Y]), -atan(step[TILT_X]), 0});
    turn_axes(surface, (kf_vector){0, 0, atan2(2 * xy, xx - yy) / 2});
}

static void reweigh(const kf_surface *surface, samples all) {
    KF_SCOPED double *sizes = kf_alloc(2 * (size_t)all.count, sizeof *sizes);
    double *near = sizes + all.count, most = 0;
    size_t near_count = 0;
    for (int i = 0; i < all.count; i++)
        most = fmax(most, all.items[i].nearness);
    for (int i = 0; i < all.count; i++) {
        kf_vector local = kf_surface_local(surface, all.items[i].point_mm);
        sizes[i] = fabs(kf_surface_place_of(surface, local).depth_mm);
        if (all.items[i].nearness >= most * kf_focus_weight(1))
            near[near_count++] = sizes[i];
    }
    double scale = OUTLIER_SDS * kf_robust_sd(near, near_count) + 1e-6 * surface->reach_mm;
    for (int i = 0; i < all.count; i++)
        all.items[i].weight =
            all.items[i].nearness * kf_robust_cauchy_weight(sizes[i] * sizes[i], scale * scale);
}

static bool lay_over_view(const kf_placed_camera *camera, kf_surface *surface) {
    double step_mm = 1e-3 * surface->reach_mm;
    kf_point per_mm[2];
    surface->origin_px = kf_camera_project(camera, surface->origin_mm);
    for (int k = 0; k < 2; k++) {
        kf_vector aside =
            kf_vector_add(surface->origin_mm, kf_vector_scale(surface->axes.rows[k], step_mm));
        per_mm[k] = kf_point_scale(
            kf_point_sub(kf_camera_project(camera, aside), surface->origin_px), 1 / step_mm);
    }
    kf_point y_as_x = kf_point_left(per_mm[1]);
    surface->x_axis_px = kf_point_heading((kf_point){0, 0}, kf_point_add(per_mm[0], y_as_x));
    surface->mm_per_px = 1 / sqrt(kf_point_dot(per_mm[0], y_as_x));
    return isfinite(surface->mm_per_px);
}

bool kf_surface_fit(const kf_rig *rig, const kf_field *survey, const kf_region *region,
                    kf_point focus_px, kf_surface *surface) {
    samples all = gather(rig, survey, region);
    KF_SCOPED sample *items = all.items;
    if (all.count < POINTS_MIN)
        return false;
    *surface = facing_plane(rig, all, weigh_by_nearness(all, focus_px));
    for (int i = 0; i < STEPS; i++) {
        double step[TERMS] = {0};
        if (!solve_step(surface, all, i < FLAT_STEPS ? BEND_X : TERMS, step))
            return i >= FLAT_STEPS && lay_over_view(&rig->first, surface);
        take_step(surface, step);
        reweigh(surface, all);
    }
    return lay_over_view(&rig->first, surface);
}
