#include "core/analysis/range.h"

#include "base/text.h"
#include "core/analysis/fields.h"
#include "core/analysis/frames.h"
#include "core/analysis/material_end.h"
#include "core/analysis/plasticity.h"
#include "core/analysis/spoilage.h"
#include "core/analysis/tips.h"
#include "core/analysis/unrolling.h"
#include "core/analysis/verdict.h"

static void describe_loads(const kf_cycle *cycle, const kf_range_inputs *inputs,
                           kf_cycle_result *result) {
    double min_N = cycle->frame_count > 1 ? fmin(inputs->min_N, cycle->low.load_N) : NAN;
    double max_N = fmax(inputs->max_N, cycle->high.load_N);
    bool served = kf_flags_has(&cycle->choice_flags, KF_FLAG_neighbour_served);
    result->load_max_N = served ? cycle->high.load_N : max_N;
    result->load_min_N = served ? cycle->low.load_N : min_N;
    result->torque_min_N_m = inputs->min_torque_N_m;
    result->torque_max_N_m = inputs->max_torque_N_m;
    result->nominal_max_N = isnan(inputs->stated.max_N) ? max_N : inputs->stated.max_N;
    result->nominal_min_N = isnan(inputs->stated.min_N) ? min_N : inputs->stated.min_N;
    kf_flags choice = cycle->choice_flags;
    /* Tracking has passed this one on, if the crack has grown. */
    kf_flags_remove(&choice, KF_FLAG_cycle_start_unsure);
    kf_flags_merge(&result->flags, &choice);
    if (!isnan(inputs->stated.max_N + inputs->stated.min_N + max_N))
        kf_flags_remove(&result->flags, KF_FLAG_load_range_unsure);
    if (isnan(result->load_max_N))
        kf_flags_add(&result->flags, KF_FLAG_no_load);
}

static void start_result(const kf_cycle *cycle, kf_cycle_result *result) {
    const kf_analysis *analysis = cycle->analysis;
    kf_cycle_result_clear(result);
    result->flags = cycle->state.flags;
    result->position_unit = cycle->state.unit;
    result->first.method = analysis->settings.fit.method;
    kf_text_copy(result->reference, sizeof result->reference, cycle->reference.name);
    bool by_subsets = kf_is_by_subsets(analysis);
    result->subset_px = by_subsets ? cycle->state.dic.subset_px : 0;
    result->step_px = by_subsets ? cycle->state.dic.step_px : 0;
    if (analysis->cycle_numbers != KF_NUMBERS_GIVEN)
        kf_flags_add(&result->flags, KF_FLAG_cycle_inferred);
    if (analysis->cycle_numbers == KF_NUMBERS_UNCOUNTED)
        kf_flags_add(&result->flags, KF_FLAG_cycle_count_unknown);
    if (cycle->frame_count == 1)
        kf_flags_add(&result->flags, KF_FLAG_single_frame);
    kf_flags_add(&result->flags, KF_FLAG_pending);
}

/* The other frames still get their fields, if they can. */
static bool do_without_range(kf_cycle *cycle, kf_cycle_result *result, kf_flag why,
                             const char *reason) {
    kf_text_copy(result->error, sizeof result->error, reason);
    kf_flags_add(&result->flags, why);
    cycle->has_fit = true;
    cycle->fit = kf_tip_mechanics_blank();
    kf_flags_add(&cycle->fit.flags, why);
    return true;
}

static void describe_faults(const kf_cycle *cycle, kf_pair_faults faults, kf_flags *flags) {
    kf_flags_add_fault(flags, faults.frame);
    kf_flags_add_fault(flags, faults.reference);
    kf_flags_add_fault(flags, cycle->low.fault);
    if (faults.frame.kind || cycle->low.fault.kind)
        kf_flags_add(flags, KF_FLAG_extreme_spoilt);
    if (faults.reference.kind)
        kf_flags_add(flags, KF_FLAG_reference_spoilt);
}

/* A crack that a spoilt cycle does not show may well be there. */
static bool is_hidden(const kf_cycle *cycle, const kf_flags *flags) {
    return (kf_flags_has(flags, KF_FLAG_extreme_spoilt) ||
            kf_flags_has(flags, KF_FLAG_reference_spoilt) ||
            kf_flags_has(flags, KF_FLAG_neighbour_served)) &&
           (kf_flags_has(&cycle->fit.flags, KF_FLAG_no_crack_opening) ||
            kf_flags_has(&cycle->fit.flags, KF_FLAG_tip_out_of_view));
}

static bool give_up_spoilt(kf_cycle *cycle, kf_cycle_result *result) {
    kf_flags_remove(&result->flags, KF_FLAG_neighbour_served);
    if (!kf_flags_has(&result->flags, KF_FLAG_reference_spoilt))
        kf_flags_add(&result->flags, KF_FLAG_extreme_spoilt);
    return do_without_range(cycle, result, KF_FLAG_too_spoilt, "");
}

static bool measure(kf_workspace *workspace, kf_cycle *cycle, const kf_field *range,
                    double first_length_mm, kf_range_outcome *outcome, kf_error *error) {
    kf_cycle_result *result = &outcome->result;
    result->lost_share = kf_field_lost_share(range);
    if (result->lost_share > KF_LOST_SHARE_MAX)
        kf_flags_add(&result->flags, KF_FLAG_correlation_lost);
    kf_flag_ambiguity(range, &result->flags);
    kf_pair_faults faults;
    if (!kf_cycle_faults_find(workspace, cycle, &cycle->high, range, &faults, error))
        return false;
    describe_faults(cycle, faults, &result->flags);
    if (kf_pair_is_too_spoilt(faults) || cycle->low.fault.is_grave)
        return give_up_spoilt(cycle, result);
    kf_fit_first_tip(cycle, range);
    if (is_hidden(cycle, &result->flags))
        return give_up_spoilt(cycle, result);
    kf_scene scene = kf_cycle_range_scene(cycle);
    if (!kf_cycle_find_material_end(workspace, cycle, range, &scene, &cycle->fit, error))
        return false;
    if (cycle->analysis->settings.cod.fixed_to == KF_GAUGES_ON_MATERIAL && !isnan(first_length_mm))
        outcome->advance_mm =
            kf_length_at(cycle, cycle->fit.material.tip, &(kf_tip_result){0}) - first_length_mm;
    KF_SCOPED_FRAME_RUN run = {workspace, cycle, .advance_mm = outcome->advance_mm};
    outcome->frame_count = kf_is_same_frame(&cycle->low, &cycle->high) ? 1 : 2;
    if (!kf_fit_other_tips(workspace, cycle, range, error) ||
        !kf_describe_tips(&run, range, result, error) ||
        !kf_tips_add_yielding(workspace, cycle, range, result, error))
        return false;
    for (int i = 0; i < outcome->frame_count; i++)
        if (!kf_frame_measure(&run, i ? &cycle->low : &cycle->high, &outcome->frames[i], error))
            return false;
    kf_cycle_wrap_result(cycle, result);
    kf_verdict_of_range(cycle, result, outcome->frames, outcome->frame_count);
    return true;
}

bool kf_cycle_measure_range(kf_workspace *workspace, kf_cycle *cycle, const kf_range_inputs *inputs,
                            kf_range_outcome *outcome, kf_error *error) {
    kf_cycle_result *result = &outcome->result;
    outcome->advance_mm = outcome->frame_count = 0;
    cycle->other_count = 0;
    start_result(cycle, result);
    describe_loads(cycle, inputs, result);
    if (*cycle->failure)
        return do_without_range(cycle, result, KF_FLAG_analysis_failed, cycle->failure);
    KF_SCOPED_FIELD range = kf_cycle_range_field(workspace, cycle, error);
    if (range)
        return measure(workspace, cycle, range, inputs->first_length_mm, outcome, error);
    if (error->kind == KF_DAMAGED)
        kf_flags_add(&result->flags, KF_FLAG_file_damaged);
    return kf_error_is_bad_input(error) &&
           do_without_range(cycle, result, kf_unreadable_flag(workspace, cycle, &cycle->high),
                            error->message);
}
