#include "core/analysis/scene.h"
#include "base/memory.h"
#include "core/analysis/corrections.h"
#include "core/analysis/unrolling.h"
#include "core/fracture/sideways.h"
#include "core/stereo/unroll.h"

#include <string.h>

/* A reference under less than this share of the peak load holds no singularity worth fitting. */
#define UNLOADED_SHARE 0.02

kf_track kf_analysis_hinted_track(const kf_analysis *analysis) {
    const kf_crack_hint *hint = &analysis->view.crack;
    if (kf_point_is_known(hint->origin_mm))
        return kf_track_start((kf_point){hint->origin_mm.x, -hint->origin_mm.y},
                              (kf_point){hint->tip_mm.x, -hint->tip_mm.y});
    kf_track track = kf_track_start(hint->origin_px, hint->tip_px);
    if (hint->path_px.count)
        track.crack = hint->path_px;
    return track;
}

kf_track kf_cycle_measuring_track(const kf_cycle *cycle) {
    const kf_analysis *analysis = cycle->analysis;
    kf_track track = cycle->state.track;
    bool is_fitted =
        track.found && !kf_cycle_tip_is_corrected(cycle) && !analysis->view.crack.path_px.count;
    if (analysis->settings.fit.williams.tip == KF_TIP_FIXED && !kf_cycle_tip_is_corrected(cycle) &&
        analysis->view.crack.kind == KF_HINT_GIVEN && cycle->state.tied_cycle == cycle->number) {
        track = kf_analysis_hinted_track(analysis);
        kf_track_move(&track, cycle->state.pose);
        is_fitted = false;
    }
    kf_flattening flattening = kf_cycle_flattening(cycle);
    (is_fitted ? kf_flatten_fitted_crack : kf_flatten_crack)(&flattening, &track.crack);
    track.origin = kf_flatten_point(&flattening, track.origin);
    return track;
}

void kf_scene_set_tip(kf_scene *scene, kf_point tip) {
    kf_crack *crack = &scene->crack;
    if (crack->count == 0 || !kf_point_is_known(tip))
        return;
    if (scene->material.is_orthotropic)
        kf_sideways_end_at(crack, tip);
    else
        kf_crack_advance(crack, -kf_crack_locate(crack, tip).behind_tip);
}

/* A material's axes are stated as it lies in the anchor frame. */
static kf_material material_as_seen(const kf_cycle *cycle) {
    kf_material material = kf_analysis_material(cycle->analysis);
    if (cycle->state.tied_cycle == cycle->number)
        material.orthotropic.angle_deg -= cycle->state.pose.turn_rad * 180 / M_PI;
    return material;
}

bool kf_cycle_reference_is_loaded(const kf_cycle *cycle) {
    return *cycle->reference.name &&
           fabs(cycle->state.reference_load_N) > UNLOADED_SHARE * fabs(cycle->high.load_N);
}

/* Unless the settings say, a test is cyclic if it has a stated loading, and after its first cycle.
 */
static bool is_repeated(const kf_analysis *analysis, int64_t cycle_number) {
    kf_yielding_kind kind = analysis->settings.yielding;
    return kind == KF_YIELDING_AUTO ? analysis->view.has_loading || cycle_number > 1
                                    : kind == KF_YIELDING_CYCLIC;
}

/* An unloaded reference from before this cycle stands for the virgin metal. That of an imported
 * field is not known to be one. */
static bool reference_is_turning_point(const kf_cycle *cycle) {
    if (!*cycle->reference.name)
        return is_repeated(cycle->analysis, cycle->number);
    return is_repeated(cycle->analysis, cycle->reference.cycle) &&
           (cycle->reference.cycle == cycle->number || kf_cycle_reference_is_loaded(cycle));
}

kf_scene kf_cycle_frame_scene(const kf_cycle *cycle) {
    const kf_cycle_track *state = &cycle->state;
    kf_scene scene = {.material = material_as_seen(cycle),
                      .mm_per_unit = state->mm_per_unit,
                      .crack = kf_cycle_measuring_track(cycle).crack,
                      .reference_tip = KF_NO_POINT,
                      .shape =
                          state->track.seen && state->shape.crack_count ? &state->shape : NULL};
    bool unloaded = fabs(state->reference_load_N) <= UNLOADED_SHARE * fabs(cycle->high.load_N) ||
                    state->reference_load_N <= 0;
    if (!unloaded && cycle->reference.cycle != cycle->number) {
        kf_flattening flattening = kf_cycle_flattening(cycle);
        kf_point tip = kf_point_is_known(state->track.reference_tip) ? state->track.reference_tip
                                                                     : state->reference_tip;
        scene.reference_tip = kf_flatten_point(&flattening, tip);
    }
    scene.material.flow.is_doubled = reference_is_turning_point(cycle);
    if (cycle->has_fit)
        kf_scene_set_tip(&scene, cycle->fit.tip);
    return scene;
}

kf_scene kf_cycle_range_scene(const kf_cycle *cycle) {
    kf_scene scene = kf_cycle_frame_scene(cycle);
    if (!kf_is_same_frame(&cycle->low, &cycle->high)) {
        scene.reference_tip = KF_NO_POINT;
        scene.material.flow.is_doubled = is_repeated(cycle->analysis, cycle->number);
    }
    return scene;
}

kf_scene kf_cycle_material_scene(const kf_cycle *cycle) {
    kf_cycle unfitted = *cycle;
    unfitted.has_fit = false;
    kf_scene scene = kf_cycle_frame_scene(&unfitted);
    scene.shape = scene.shape ? &cycle->state.shape : NULL;
    if (cycle->has_fit)
        kf_scene_set_tip(&scene, cycle->fit.material.tip);
    return scene;
}

void kf_cycle_crack_as_shot(const kf_cycle *cycle, kf_crack *crack) {
    kf_flattening flattening = kf_cycle_flattening(cycle);
    kf_unflatten_crack(&flattening, crack);
}

kf_point kf_cycle_point_as_shot(const kf_cycle *cycle, kf_point ideal) {
    kf_flattening flattening = kf_cycle_flattening(cycle);
    return kf_unflatten_point(&flattening, ideal);
}

kf_point kf_cycle_ideal_point(const kf_cycle *cycle, kf_point as_shot) {
    kf_flattening flattening = kf_cycle_flattening(cycle);
    return kf_flatten_point(&flattening, as_shot);
}

kf_region *kf_cycle_region(const kf_cycle *cycle) {
    const kf_view *view = &cycle->analysis->view;
    kf_region *region = kf_alloc(1, sizeof *region);
    if (cycle->state.tied_cycle == cycle->number && cycle->state.unit != KF_UNIT_MM) {
        region->outline = view->roi_px;
        region->hole_count = view->hole_count;
        memcpy(region->holes, view->holes_px, view->hole_count * sizeof *region->holes);
        kf_region_move(region, cycle->state.pose);
    }
    if (cycle->state.outline.count)
        region->outline = cycle->state.outline;
    return region;
}

void kf_cycle_finish_field(const kf_cycle *cycle, kf_field *field) {
    if (cycle->analysis->imported) {
        KF_SCOPED kf_region *region = kf_cycle_region(cycle);
        for (size_t i = 0; i < field->count; i++)
            if (!kf_region_contains(region, (kf_point){field->x[i], field->y[i]}))
                kf_field_drop(field, i, KF_POINT_OUTSIDE_REGION);
    }
    kf_flattening flattening = kf_cycle_flattening(cycle);
    if (flattening.surface && field->space[0]) {
        kf_track track = kf_cycle_measuring_track(cycle);
        kf_stereo_unroll_field(flattening.surface, &flattening.camera, &track.crack, field);
    } else {
        kf_flatten_field(&flattening, field);
    }
}
