#include "core/analysis/nominal.h"

#include "base/memory.h"
#include "core/analysis/unrolling.h"
#include "core/fem/reference.h"

/* A torque this near to being fully reversed is taken to rise with the load. */
static const double REVERSED_RATIO = 1.1;

/* The stated torque, else the frames', else none. */
static double torque_N_m(const kf_view *view, double stated_N_m, double measured_N_m) {
    return view->has_loading && !isnan(stated_N_m) ? stated_N_m
           : isnan(measured_N_m)                   ? 0
                                                   : measured_N_m;
}

/* Torque and load are taken to be in phase, the larger torque coming with the highest load. */
static kf_handbook_values of_tube(const kf_cycle *cycle, const kf_cycle_result *result,
                                  const kf_tip_result *tip, kf_hole_cracks cracks) {
    const kf_view *view = &cycle->analysis->view;
    double least = torque_N_m(view, view->loading.min_torque_N_m, result->torque_min_N_m);
    double most = torque_N_m(view, view->loading.max_torque_N_m, result->torque_max_N_m);
    bool falls = fabs(least) > REVERSED_RATIO * fabs(most);
    double hoop_deg = kf_point_angle_deg(kf_cycle_tube_axis(cycle)) - 90;
    kf_handbook_values values;
    kf_reference_of_tube(&cycle->analysis->geometry, cracks,
                         tip->mechanics.crack_angle_deg - hoop_deg,
                         (kf_tube_loads){result->nominal_min_N, falls ? most : least},
                         (kf_tube_loads){result->nominal_max_N, falls ? least : most},
                         tip->mechanics.delta_K_I, &values);
    return values;
}

static kf_handbook_values of_tip(const kf_cycle *cycle, const kf_cycle_result *result,
                                 const kf_tip_result *tip, kf_hole_cracks cracks) {
    if (cycle->analysis->geometry.type == KF_GEOMETRY_TUBE)
        return of_tube(cycle, result, tip, cracks);
    KF_SCOPED kf_geometry *geometry = kf_alloc(1, sizeof *geometry);
    *geometry = cycle->analysis->geometry;
    kf_reference_allow_for_cracks(geometry, cracks);
    kf_handbook_values values;
    kf_handbook_of_cycle(geometry, &cycle->analysis->material, cracks.length_mm,
                         result->nominal_min_N, result->nominal_max_N, tip->mechanics.delta_K_I,
                         &values);
    return values;
}

/* A hole that is not wholly in view may have a second crack. */
static bool has_lone_crack(const kf_shape *shape) {
    const kf_edge *hole = shape->crack_count ? kf_shape_hole_of(shape, 0) : NULL;
    for (int i = 1; i < shape->crack_count; i++)
        if (kf_shape_hole_of(shape, i) == hole)
            return false;
    return hole != NULL;
}

void kf_cycle_set_nominal(const kf_cycle *cycle, kf_cycle_result *result) {
    const kf_geometry *geometry = &cycle->analysis->geometry;
    const kf_tip_result *second = &result->tips[1];
    bool has_hole = geometry->hole_diameter_mm > 0;
    bool has_second = (geometry->type == KF_GEOMETRY_MT || geometry->type == KF_GEOMETRY_TUBE) &&
                      result->tip_count > 1 && second->number == 2 &&
                      !isnan(second->projected_length_mm);
    double own_mm = result->first.projected_length_mm, other_mm = own_mm;
    if (has_second && has_hole)
        other_mm = second->projected_length_mm;
    else if (has_second)
        own_mm = other_mm = (own_mm + second->projected_length_mm) / 2;
    else if (has_hole && has_lone_crack(&cycle->state.shape))
        other_mm = geometry->hole_diameter_mm / 2;
    result->handbook = of_tip(cycle, result, &result->first, (kf_hole_cracks){own_mm, other_mm});
    if (has_second && has_hole)
        result->second_delta_K_nominal =
            of_tip(cycle, result, second, (kf_hole_cracks){other_mm, own_mm}).delta_K_nominal;
    if (isfinite(result->handbook.K_max_nominal) && cycle->analysis->material.is_orthotropic)
        kf_flags_add(&result->handbook.flags, KF_FLAG_handbook_is_isotropic);
}
