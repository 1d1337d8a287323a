#include "core/analysis/tip_scenes.h"

#include "core/analysis/scene.h"
#include "core/analysis/shaped_tips.h"
#include "core/track/numbering.h"

const kf_tip_mechanics *kf_tip_fit(const kf_cycle *cycle, int tip) {
    return tip ? &cycle->other_tips[tip - 1].fit : &cycle->fit;
}

static int crack_of(const kf_cycle *cycle, int tip) {
    return tip ? cycle->other_tips[tip - 1].crack : 0;
}

bool kf_is_of_centre_crack(const kf_cycle *cycle, int crack) {
    return crack == 1 && kf_cycle_measuring_track(cycle).crack.starts_at_tip;
}

static kf_point other_reference_tip(const kf_cycle *cycle, int tip) {
    const kf_known_crack *known = kf_track_known_crack(&cycle->state.track, crack_of(cycle, tip));
    return known ? kf_cycle_ideal_point(cycle, known->reference_tip) : KF_NO_POINT;
}

bool kf_tip_lacks_reference(const kf_cycle *cycle, int tip) {
    return tip && kf_point_is_known(kf_cycle_frame_scene(cycle).reference_tip) &&
           !kf_point_is_known(other_reference_tip(cycle, tip));
}

static kf_scene other_scene(const kf_cycle *cycle, int tip, kf_point end) {
    kf_scene scene = kf_cycle_frame_scene(cycle);
    scene.crack = kf_scene_of_crack(cycle, crack_of(cycle, tip)).crack;
    if (kf_point_is_known(scene.reference_tip))
        scene.reference_tip = other_reference_tip(cycle, tip);
    kf_scene_set_tip(&scene, end);
    return scene;
}

kf_scene kf_tip_frame_scene(const kf_cycle *cycle, int tip) {
    return tip ? other_scene(cycle, tip, kf_tip_fit(cycle, tip)->tip) : kf_cycle_frame_scene(cycle);
}

kf_scene kf_tip_material_scene(const kf_cycle *cycle, int tip) {
    return tip ? other_scene(cycle, tip, kf_tip_fit(cycle, tip)->material.tip)
               : kf_cycle_material_scene(cycle);
}

/* Subsets have straddled a crack that is not on the seam, as another program's may have. */
kf_field kf_tip_gauge_field(const kf_cycle *cycle, int tip, const kf_field *field) {
    int crack = crack_of(cycle, tip);
    kf_field seen = *field;
    if (crack && crack != cycle->state.seam_crack && !kf_is_of_centre_crack(cycle, crack))
        seen.window = 0;
    return seen;
}

double kf_other_tip_advance_mm(const kf_cycle *cycle, int tip) {
    const kf_known_crack *known = kf_track_known_crack(&cycle->state.track, crack_of(cycle, tip));
    if (!known || cycle->analysis->settings.cod.fixed_to != KF_GAUGES_ON_MATERIAL)
        return 0;
    kf_scene scene = kf_tip_material_scene(cycle, tip);
    return kf_crack_locate(&scene.crack, kf_cycle_ideal_point(cycle, known->first_tip)).behind_tip *
           scene.mm_per_unit;
}
