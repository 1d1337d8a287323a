#include "formats/schema/results.h"

#include "base/memory.h"
#include "formats/schema/common.h"
#include "formats/schema/dic.h"
#include "formats/schema/fatigue.h"
#include "formats/schema/fracture.h"
#include "formats/schema/surface.h"
#include "formats/schema/track.h"

static const char *const units[] = {"px", "mm", NULL};
static const char *const findings[] = {"unsought", "found", "unmatched", "swapped", NULL};

#define OF_FRAME(name) {KF_NUMBER(kf_frame_result, name)},
#define OF_TIP(name) {KF_NUMBER(kf_tip_result, name)},
#define OF_CYCLE(name) {KF_NUMBER(kf_cycle_result, name)},
#define METHOD(T) KF_CHOICE(T, method, kf_k_method_names), KF_DEFAULT(KF_K_NONE)

#define NUMBER_OF(T) KF_INTEGER(T, number), KF_RANGE(1, KF_TIP_NUMBER_MAX)

static const kf_spec frame_tip_spec[] = {
    {NUMBER_OF(kf_frame_tip)},
    {KF_INLINE(kf_frame_tip, mechanics, kf_frame_mechanics_spec)},
    {KF_INLINE(kf_frame_tip, gauges, kf_gauges_spec)},
    {KF_INLINE(kf_frame_tip, gauges.profile, kf_profile_spec)},
    {KF_VERDICT(kf_frame_tip, mechanics.K_I)},
    {0}};

const kf_spec kf_frame_result_spec[] = {
    {METHOD(kf_frame_result)},
    {KF_INLINE(kf_frame_result, mechanics, kf_frame_mechanics_spec)},
    {KF_POSITION(kf_frame_result, effective_tip)},
    {KF_INLINE(kf_frame_result, gauges, kf_gauges_spec)},
    {KF_INLINE(kf_frame_result, gauges.profile, kf_profile_spec)},
    {KF_TEXT(kf_frame_result, reference)},
    {KF_INTEGER(kf_frame_result, measured_points)},
    KF_FRAME_NUMBERS(OF_FRAME){KF_TEXT(kf_frame_result, error)},
    {KF_VERDICT(kf_frame_result, mechanics.K_I)},
    {KF_LIST(kf_frame_result, other_tips, other_count,
             KF_ITEM(KF_SPEC_OBJECT, .members = frame_tip_spec))},
    {0}};

static const kf_spec tip_spec[] = {KF_TIP_NUMBERS(OF_TIP){METHOD(kf_tip_result)},
                                   {KF_INLINE(kf_tip_result, mechanics, kf_tip_mechanics_spec)},
                                   {KF_INLINE(kf_tip_result, opening, kf_opening_spec)},
                                   {KF_VERDICT(kf_tip_result, mechanics.delta_K_I)},
                                   {0}};

static const kf_spec listed_tip_spec[] = {{NUMBER_OF(kf_tip_result)},
                                          {.name = "", .type = KF_SPEC_INLINE, .members = tip_spec},
                                          {KF_INLINE(kf_tip_result, closure, kf_closure_spec)},
                                          {0}};

static const kf_spec other_tip_spec[] = {
    {KF_INTEGER(kf_other_tip, number)},
    {KF_INTEGER(kf_other_tip, crack)},
    {KF_INLINE(kf_other_tip, fit, kf_tip_mechanics_spec)},
    {KF_CUSTOM(kf_other_tip, fit.flags, kf_flags_read, kf_flags_write)},
    {0}};

const kf_spec kf_other_tips_spec[] = {{KF_LIST(kf_cycle, other_tips, other_count,
                                               KF_ITEM(KF_SPEC_OBJECT, .members = other_tip_spec))},
                                      {0}};

static const kf_spec other_path_spec[] = {{NUMBER_OF(kf_other_path)},
                                          {KF_POSITIONS(kf_other_path, points, count)},
                                          {KF_BOOL(kf_other_path, is_branch)},
                                          {0}};

/* The cycle's flags come last, and so replace those of its first tip. */
const kf_spec kf_cycle_result_spec[] = {
    KF_CYCLE_NUMBERS(OF_CYCLE){KF_INLINE(kf_cycle_result, first, tip_spec)},
    {KF_INLINE(kf_cycle_result, handbook, kf_handbook_values_spec)},
    {KF_INLINE(kf_cycle_result, first.closure, kf_closure_spec)},
    {KF_INLINE(kf_cycle_result, first.closure, kf_closure_methods_spec)},
    {KF_LIST(kf_cycle_result, tips, tip_count,
             KF_ITEM(KF_SPEC_OBJECT, .members = listed_tip_spec))},
    {KF_POSITION(kf_cycle_result, origin)},
    {KF_POSITIONS(kf_cycle_result, crack_path, path_count)},
    {KF_LIST(kf_cycle_result, other_paths, other_path_count,
             KF_ITEM(KF_SPEC_OBJECT, .members = other_path_spec))},
    {KF_INLINE(kf_cycle_result, outline, kf_outline_spec)},
    {KF_CHOICE(kf_cycle_result, position_unit, units)},
    {KF_TEXT(kf_cycle_result, reference)},
    {KF_INTEGER(kf_cycle_result, subset_px), KF_POSITIVE(1e4)},
    {KF_INTEGER(kf_cycle_result, step_px), KF_POSITIVE(1e4)},
    {KF_NUMBER(kf_cycle_result, lost_share)},
    {KF_TEXT(kf_cycle_result, error)},
    {KF_VERDICT(kf_cycle_result, first.mechanics.delta_K_I)},
    {0}};

static const kf_spec outline_spec[] = {{KF_LIST(kf_polygon, points, count, KF_ITEM(KF_SPEC_PAIR))},
                                       {0}};

const kf_spec kf_cycle_track_spec[] = {
    {KF_OBJECT(kf_cycle_track, track, kf_track_spec)},
    {KF_OBJECT(kf_cycle_track, pose, kf_motion_spec)},
    {KF_INTEGER(kf_cycle_track, tied_cycle), KF_DEFAULT(-1)},
    {KF_OBJECT(kf_cycle_track, dic, kf_dic_settings_spec)},
    {KF_OBJECT(kf_cycle_track, outline, outline_spec)},
    {KF_OBJECT(kf_cycle_track, shape, kf_shape_spec)},
    {KF_OBJECT(kf_cycle_track, seam, kf_crack_spec)},
    {KF_INTEGER(kf_cycle_track, seam_crack)},
    {KF_CHOICE(kf_cycle_track, unit, units)},
    {KF_RENAMED(kf_cycle_track, mm_per_unit, "mm_per_px", KF_SPEC_NUMBER)},
    {KF_PAIR(kf_cycle_track, reference_tip)},
    {KF_NUMBER(kf_cycle_track, reference_load_N)},
    {KF_CHOICE(kf_cycle_track, finding, findings)},
    {KF_OPTIONAL(kf_cycle_track, surface, has_surface, kf_surface_spec)},
    {KF_FLAGS(kf_cycle_track)},
    {0}};

json_t *kf_frame_result_json(const kf_frame_result *result, kf_length_unit unit) {
    json_t *json = kf_spec_write_in(kf_frame_result_spec, result, unit == KF_UNIT_MM);
    if (result->other_count)
        kf_frame_json_add_doubts(json, &result->flags);
    return json;
}

json_t *kf_cycle_result_json(const kf_cycle_result *result) {
    return kf_spec_write_in(kf_cycle_result_spec, result, result->position_unit == KF_UNIT_MM);
}

json_t *kf_missing_frame_json(kf_flag why) {
    kf_frame_result result = kf_frame_result_blank();
    kf_flags_add(&result.flags, why);
    return kf_frame_result_json(&result, KF_UNIT_PX);
}

json_t *kf_pending_cycle_json(void) {
    KF_SCOPED kf_cycle_result *result = kf_alloc(1, sizeof *result);
    kf_cycle_result_clear(result);
    kf_flags_add(&result->flags, KF_FLAG_pending);
    return kf_cycle_result_json(result);
}

void kf_frame_json_add_doubts(json_t *frame, const kf_flags *doubts) {
    kf_flags flags = kf_flags_of_json(frame);
    kf_flags_pass_doubts(&flags, doubts);
    kf_verdict_set(frame, &flags, kf_json_get_number(frame, "K_I"));
    size_t i;
    json_t *tip;
    json_array_foreach (json_object_get(frame, "other_tips"), i, tip)
        kf_frame_json_add_doubts(tip, doubts);
}

void kf_frame_json_mark_inferred(json_t *frame) {
    json_array_append_new(json_object_get(frame, "flags"),
                          json_string(kf_flag_codes[KF_FLAG_load_inferred]));
}
