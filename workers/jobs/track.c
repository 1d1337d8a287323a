/* Stage 2, one cycle after another: the crack's path and a rough tip, from those before. */
#include "db/analyses.h"
#include "workers/jobs/cycle_job.h"
#include "workers/jobs/key_frames.h"
#include "workers/jobs/registration.h"

static bool store(kf_job *job, const kf_cycle *cycle, kf_error *error) {
    json_auto_t *state = kf_spec_write(kf_cycle_track_spec, &cycle->state);
    return kf_cycle_begin_writing(job, cycle, error) &&
           kf_db_exec(job->tx, error,
                      "UPDATE analysis_cycles SET stage = $3, track = $4, failure = $5 "
                      "WHERE analysis_id = $1 AND cycle = $2",
                      job->group_id, cycle->number, KF_CYCLE_TRACKED, state,
                      kf_null_if_empty(cycle->failure)) &&
           kf_analysis_advance(job->tx, job->group_id, error);
}

/* A cycle that cannot be tracked hands on what it was given. */
static bool pass_on(kf_job *job, kf_cycle *cycle, kf_error *error) {
    KF_SCOPED kf_cycle *previous = NULL;
    if (!kf_cycle_load_previous(job->tx, cycle, &previous, error))
        return false;
    kf_spec_clear(kf_cycle_track_spec, &cycle->state);
    if (previous)
        cycle->state = previous->state;
    cycle->state.track.seen = false;
    return store(job, cycle, error);
}

static bool check_hint_units(const kf_cycle *cycle, kf_error *error) {
    const kf_crack_hint *hint = &cycle->analysis->view.crack;
    bool in_mm = cycle->state.unit == KF_UNIT_MM;
    if (hint->kind != KF_HINT_GIVEN || kf_point_is_known(hint->tip_mm) == in_mm)
        return true;
    const char *unit = in_mm ? "mm" : "px";
    return kf_fail(error, KF_CONFLICT,
                   "frame %s has its positions in %s; give the crack as origin_%s and tip_%s",
                   cycle->high.name, in_mm ? "millimetres" : "pixels", unit, unit);
}

static bool follow_imported(kf_tx *tx, kf_cycle *cycle, kf_error *error) {
    kf_cycle_track *state = &cycle->state;
    kf_field_facts facts;
    kf_tx_rollback(tx);
    KF_SCOPED_FIELD field = kf_imported_field(tx->lab_id, &cycle->high, &facts, error);
    if (!field)
        return false;
    state->unit = field->in_mm ? KF_UNIT_MM : KF_UNIT_PX;
    if (field->in_mm || isnan(state->mm_per_px))
        state->mm_per_px = field->in_mm ? 1 : facts.mm_per_px;
    if (!check_hint_units(cycle, error))
        return false;
    KF_SCOPED kf_region *region = kf_cycle_region(cycle);
    if (cycle->analysis->view.crack.kind != KF_HINT_NONE)
        kf_track_follow(&state->track, &(kf_track_input){.survey = field, .region = region});
    return true;
}

static bool follow_images(kf_tx *tx, kf_cycle *cycle, const kf_image *reference, kf_error *error) {
    const kf_analysis *analysis = cycle->analysis;
    kf_cycle_track *state = &cycle->state;
    KF_SCOPED kf_region *region = kf_cycle_region(cycle);
    bool masked = *analysis->mask_sha256 && state->tied_cycle == cycle->number;
    KF_HELD_IMAGE mask = masked ? kf_image_hold(tx->lab_id, analysis->mask_sha256, 0, error) : NULL;
    if (masked && !mask)
        return kf_fail_within(error, "the mask");
    region->mask = mask;
    kf_dic_choose(reference, region, &state->dic);
    if (analysis->view.crack.kind == KF_HINT_NONE ||
        kf_is_same_frame(&cycle->reference, &cycle->high))
        return true;
    KF_SCOPED_FIELD survey = kf_survey_through_keys(tx, cycle, &cycle->high, error);
    KF_HELD_IMAGE loaded = survey ? kf_frame_image(tx, &cycle->high, error) : NULL;
    if (!loaded)
        return false;
    kf_track_follow(&state->track, &(kf_track_input){survey, reference, loaded, region});
    return true;
}

/* Later cycles' fields hold the singularity that a shared reference was taken with. */
static void note_reference_tip(kf_cycle *cycle) {
    kf_cycle_track *state = &cycle->state;
    if (!*cycle->analysis->reference_name || cycle->reference.cycle != cycle->number ||
        state->track.crack.count == 0)
        return;
    state->reference_tip = kf_crack_tip(&state->track.crack);
    bool taken_as_unloaded = isnan(cycle->reference.load_N) && cycle->frame_count > 1;
    state->reference_load_N = taken_as_unloaded ? 0 : cycle->reference.load_N;
}

static bool follow(kf_tx *tx, kf_cycle *cycle, kf_error *error) {
    const kf_analysis *analysis = cycle->analysis;
    KF_SCOPED kf_cycle *previous = NULL;
    if (!kf_cycle_load_previous(tx, cycle, &previous, error))
        return false;
    kf_tx_rollback(tx);
    KF_HELD_IMAGE reference = NULL;
    if (!analysis->imported && !(reference = kf_frame_image(tx, &cycle->reference, error)))
        return false;
    if (!kf_carry_state(tx, previous, cycle, error))
        return false;
    if (!previous || previous->state.tied_cycle < 0)
        cycle->state.dic = analysis->settings.dic.subset;
    cycle->state.mm_per_px = kf_view_mm_per_px(&analysis->view);
    cycle->state.track.seen = false;
    if (!(reference ? follow_images(tx, cycle, reference, error)
                    : follow_imported(tx, cycle, error)))
        return false;
    note_reference_tip(cycle);
    return true;
}

static bool track(kf_job *job, kf_cycle *cycle, kf_error *error) {
    if (*cycle->failure)
        return pass_on(job, cycle, error);
    bool has_keys = true;
    if (cycle->analysis->mode == KF_REFERENCE_UPDATING &&
        !kf_choose_key_frames(job, cycle, &has_keys, error))
        return false;
    if (!has_keys)
        return true;
    if (follow(job->tx, cycle, error))
        return store(job, cycle, error);
    kf_error cause = *error;
    if (cause.kind == KF_CONFLICT)
        return kf_analysis_failed(job, cause.message, error);
    /* The range stage meets the same unreadable file, and flags it. */
    return kf_error_is_bad_input(&cause) && pass_on(job, cycle, error);
}

bool kf_track_run(kf_job *job, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_TRACKING, track, NULL, error);
}

bool kf_track_failed(kf_job *job, const char *reason, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_TRACKING, pass_on, reason, error);
}
