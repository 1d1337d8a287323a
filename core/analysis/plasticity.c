#include "core/analysis/plasticity.h"

#include "core/analysis/fields.h"
#include "core/analysis/tip_scenes.h"
#include "core/fracture/yielding.h"
#include "core/model/flow.h"

void kf_frame_add_yielding(const kf_cycle *cycle, const kf_scene *scene, const kf_field *field,
                           kf_frame_result *result) {
    if (!kf_flow_is_known(&scene->material.flow) || isnan(result->mechanics.K_I))
        return;
    if (kf_cycle_reference_is_loaded(cycle))
        kf_flags_add(&result->flags, KF_FLAG_J_from_loaded_reference);
    if (kf_k_has_other_tip(scene))
        return;
    kf_yielding found = {0};
    if (result->mechanics.K_I != 0)
        found = kf_yielding_of(field, scene, &cycle->analysis->settings.fit.williams);
    result->J_N_per_mm = found.J_N_per_mm;
    result->J_sd_N_per_mm = found.J_sd_N_per_mm;
    result->yielded_ahead_mm = found.ahead_mm;
    kf_flags_merge(&result->flags, &found.flags);
}

static kf_yielding at_tip(const kf_cycle *cycle, const kf_field *field, kf_scene scene,
                          const kf_cycle_result *result, int index) {
    if (index > 0)
        scene.crack = kf_tip_material_scene(cycle, index).crack;
    kf_scene_set_tip(&scene, result->tips[index].mechanics.material.tip);
    return kf_yielding_of(field, &scene, &cycle->analysis->settings.fit.williams);
}

static void describe_range(const kf_yielding *found, bool is_reversal, kf_tip_result *tip) {
    kf_plastic_zone *zone = &tip->mechanics.plastic_zone;
    tip->mechanics.delta_J_N_per_mm = found->J_N_per_mm;
    *(is_reversal ? &zone->measured_cyclic_mm : &zone->measured_monotonic_mm) = found->ahead_mm;
    kf_flags_merge(&tip->flags, &found->flags);
}

bool kf_tips_add_yielding(kf_workspace *workspace, kf_cycle *cycle, const kf_field *range,
                          kf_cycle_result *result, kf_error *error) {
    if (!kf_flow_is_known(&cycle->analysis->material.flow) || !result->tip_count)
        return true;
    kf_scene of_range = kf_cycle_range_scene(cycle), of_frames = kf_cycle_frame_scene(cycle);
    bool is_reversal = of_range.material.flow.is_doubled;
    /* A reversal shows the cyclic zone alone. The other needs the strain since before it formed. */
    bool needs_peak = is_reversal && !of_frames.material.flow.is_doubled;
    KF_SCOPED_FIELD peak =
        needs_peak ? kf_cycle_field(workspace, cycle, &cycle->high, error) : NULL;
    if (needs_peak && !peak)
        return false;
    for (int i = 0; i < result->tip_count; i++) {
        kf_tip_result *tip = &result->tips[i];
        if (!tip->mechanics.has_plastic_zone)
            continue;
        kf_yielding found = at_tip(cycle, range, of_range, result, i);
        describe_range(&found, is_reversal, tip);
        if (peak)
            tip->mechanics.plastic_zone.measured_monotonic_mm =
                at_tip(cycle, peak, of_frames, result, i).ahead_mm;
        else if (is_reversal)
            kf_flags_add(&tip->flags, KF_FLAG_monotonic_zone_unseen);
    }
    result->first = result->tips[0];
    kf_flags_merge(&result->flags, &result->first.flags);
    return true;
}
