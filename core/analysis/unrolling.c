#include "core/analysis/unrolling.h"

static bool has_axis(const kf_view *view) {
    return view->has_tube && kf_point_is_known(view->tube.axis_from_px);
}

/* A field in millimetres is on the surface already. */
static bool shows_tube(const kf_cycle *cycle) {
    const kf_analysis *analysis = cycle->analysis;
    return analysis->geometry.type == KF_GEOMETRY_TUBE && cycle->state.unit == KF_UNIT_PX &&
           !kf_is_stereo(analysis) && (!analysis->view.has_tube || analysis->view.tube.unroll);
}

/* From the anchor frame to the cycle's reference, in ideal pixels. */
static kf_point placed(const kf_cycle *cycle, kf_point p) {
    const kf_view *view = &cycle->analysis->view;
    if (cycle->state.tied_cycle == cycle->number)
        p = kf_motion_apply(cycle->state.pose, p);
    return view->has_lens ? kf_lens_undistort(&view->lens, p) : p;
}

static kf_point image_centre(const kf_analysis *analysis) {
    return analysis->width_px
               ? (kf_point){(analysis->width_px - 1) / 2., (analysis->height_px - 1) / 2.}
               : KF_NO_POINT;
}

kf_point kf_cycle_tube_axis(const kf_cycle *cycle) {
    const kf_view *view = &cycle->analysis->view;
    kf_point axis = has_axis(view)
                        ? kf_point_heading(view->tube.axis_from_px, view->tube.axis_to_px)
                        : (kf_point){0, 1};
    double turn_rad = cycle->state.tied_cycle == cycle->number ? cycle->state.pose.turn_rad : 0;
    return kf_motion_apply((kf_motion){.turn_rad = turn_rad}, axis);
}

static kf_tube tube_of(const kf_cycle *cycle) {
    const kf_view *view = &cycle->analysis->view;
    kf_point centre = view->has_lens ? view->lens.centre_px : image_centre(cycle->analysis);
    kf_point on_axis =
        has_axis(view)
            ? kf_point_scale(kf_point_add(view->tube.axis_from_px, view->tube.axis_to_px), 0.5)
            : image_centre(cycle->analysis);
    double distance_mm = view->has_tube ? view->tube.distance_mm : NAN;
    kf_tube tube = {placed(cycle, on_axis), kf_cycle_tube_axis(cycle),
                    cycle->analysis->geometry.outer_diameter_mm / 2 / cycle->state.mm_per_unit,
                    isnan(distance_mm) ? INFINITY : distance_mm / cycle->state.mm_per_unit};
    if (kf_point_is_known(centre)) {
        double ahead = kf_point_dot(kf_point_sub(centre, tube.facing), tube.along);
        tube.facing = kf_point_add(tube.facing, kf_point_scale(tube.along, ahead));
    }
    return tube;
}

kf_flattening kf_cycle_flattening(const kf_cycle *cycle) {
    const kf_analysis *analysis = cycle->analysis;
    if (cycle->state.has_surface)
        return (kf_flattening){.surface = &cycle->state.surface,
                               .camera = kf_camera_place(analysis->view.cameras)};
    kf_flattening flattening = {0};
    if (analysis->view.has_lens && cycle->state.unit == KF_UNIT_PX)
        flattening.lens = &analysis->view.lens;
    if (shows_tube(cycle)) {
        flattening.tube = tube_of(cycle);
        flattening.is_tube =
            kf_point_is_known(flattening.tube.facing) && flattening.tube.radius > 0;
    }
    return flattening;
}

static void wrap_points(const kf_flattening *flattening, kf_point *points, int count) {
    for (int i = 0; i < count; i++)
        points[i] = kf_unflatten_point(flattening, points[i]);
}

static void wrap_tip(const kf_flattening *flattening, kf_tip_mechanics *tip) {
    wrap_points(flattening, &tip->tip, 1);
    wrap_points(flattening, &tip->material.tip, 1);
    wrap_points(flattening, tip->williams.outline, tip->williams.outline_count);
    wrap_points(flattening, tip->frame_region, tip->frame_region_count);
    wrap_points(flattening, tip->plastic_zone.contour, tip->plastic_zone.contour_count);
}

void kf_cycle_wrap_result(const kf_cycle *cycle, kf_cycle_result *result) {
    if (!(shows_tube(cycle) || cycle->state.has_surface) || !result->tip_count)
        return;
    kf_flattening flattening = kf_cycle_flattening(cycle);
    if (!flattening.is_tube && !flattening.surface) {
        kf_flags_add(&result->flags, KF_FLAG_tube_not_unrolled);
        for (int i = 0; i < result->tip_count; i++)
            kf_flags_add(&result->tips[i].flags, KF_FLAG_tube_not_unrolled);
        return;
    }
    if (flattening.is_tube && !has_axis(&cycle->analysis->view))
        kf_flags_add(&result->flags, KF_FLAG_tube_axis_assumed);
    flattening.lens = NULL;
    wrap_tip(&flattening, &result->first.mechanics);
    for (int i = 0; i < result->tip_count; i++)
        wrap_tip(&flattening, &result->tips[i].mechanics);
    wrap_points(&flattening, &result->origin, 1);
    wrap_points(&flattening, result->crack_path, result->path_count);
    for (int i = 0; i < result->other_path_count; i++)
        wrap_points(&flattening, result->other_paths[i].points, result->other_paths[i].count);
}

kf_point kf_cycle_wrap_point(const kf_cycle *cycle, kf_point on_plane) {
    kf_flattening flattening = kf_cycle_flattening(cycle);
    flattening.lens = NULL;
    return kf_unflatten_point(&flattening, on_plane);
}
