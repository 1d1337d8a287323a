#include "core/analysis/tracking.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "core/analysis/corrections.h"
#include "core/analysis/fields.h"
#include "core/analysis/key_frames.h"
#include "core/analysis/mean_strain.h"
#include "core/analysis/outline.h"
#include "core/analysis/registration.h"
#include "core/analysis/scene.h"
#include "core/analysis/spoilage.h"
#include "core/analysis/stereo.h"

/* Beyond the scatter of a tracked tip. */
static const double GROWN_PX = 10;

static bool check_hint_units(const kf_cycle *cycle, kf_error *error) {
    const kf_crack_hint *hint = &cycle->analysis->view.crack;
    bool in_mm = cycle->state.unit == KF_UNIT_MM;
    if (hint->kind == KF_HINT_NONE || !kf_crack_hint_has_origin(hint) ||
        kf_point_is_known(hint->origin_mm) == in_mm)
        return true;
    const char *unit = in_mm ? "mm" : "px";
    return kf_fail(error, KF_CONFLICT,
                   "frame %s has its positions in %s; give the crack as origin_%s and tip_%s",
                   cycle->high.name, in_mm ? "millimetres" : "pixels", unit, unit);
}

/* An initial length counts on from where the tip is first seen. */
static void follow_crack(kf_cycle *cycle, const kf_track_input *input) {
    kf_track *track = &cycle->state.track;
    bool awaits_tip =
        cycle->analysis->view.crack.initial_length_mm > 0 && !kf_point_is_known(track->origin);
    kf_cycle_follow_shape(cycle, input);
    if (awaits_tip)
        track->origin = track->seen ? kf_crack_tip(&track->crack) : KF_NO_POINT;
}

typedef struct {
    kf_workspace *workspace;
    kf_cycle *cycle;
    const kf_track_input *input;
    kf_correlation next;
    pthread_t follower;
} following;

static void follow_or_prepare(void *context, int item) {
    following *f = context;
    if (item == 0)
        follow_crack(f->cycle, f->input);
    else if (!pthread_equal(pthread_self(), f->follower))
        kf_correlation_prepare(f->workspace, &f->next, &(kf_error){0});
}

/* Following a crack is mostly serial, so a spare core prepares the reference meanwhile, all but its
 * crack. Its images are held already, and so the workspace's source is not called. */
static void follow_and_look_ahead(kf_workspace *workspace, kf_cycle *cycle,
                                  const kf_track_input *input) {
    KF_SCOPED kf_region *region = kf_cycle_region(cycle);
    following f = {workspace, cycle, input, kf_cycle_correlation(cycle, region), pthread_self()};
    f.next.crack = &(kf_crack){0};
    bool helps = kf_is_by_subsets(cycle->analysis) && !kf_is_by_way_of_key(cycle, &cycle->high);
    kf_parallel_for(1 + helps, follow_or_prepare, &f);
}

static bool follow_imported(kf_workspace *workspace, kf_cycle *cycle, kf_error *error) {
    kf_cycle_track *state = &cycle->state;
    double own_mm_per_px;

    KF_SCOPED_FIELD field = kf_imported_field(workspace, &cycle->high, &own_mm_per_px, error);
    if (!field)
        return false;
    state->unit = field->in_mm ? KF_UNIT_MM : KF_UNIT_PX;
    if (field->in_mm || isnan(state->mm_per_unit))
        state->mm_per_unit = field->in_mm ? 1 : own_mm_per_px;
    if (!check_hint_units(cycle, error) || !kf_cycle_check_outline_unit(cycle, error))
        return false;
    KF_SCOPED kf_region *region = kf_cycle_region(cycle);
    if (cycle->analysis->view.crack.kind != KF_HINT_NONE)
        follow_crack(cycle, &(kf_track_input){.survey = field, .region = region});
    return true;
}

static bool follow_images(kf_workspace *workspace, kf_cycle *cycle, const kf_image *reference,
                          kf_error *error) {
    const kf_analysis *analysis = cycle->analysis;
    kf_cycle_track *state = &cycle->state;
    if (!kf_cycle_check_outline_unit(cycle, error))
        return false;
    KF_SCOPED kf_region *region = kf_cycle_region(cycle);
    bool masked = *analysis->mask_sha256 && state->tied_cycle == cycle->number;
    KF_HELD_IMAGE mask = masked ? kf_mask_hold(workspace, analysis->mask_sha256, error) : NULL;
    if (masked && !mask)
        return false;
    region->mask = mask;
    if (analysis->view.crack.kind == KF_HINT_NONE ||
        kf_is_same_frame(&cycle->reference, &cycle->high)) {
        kf_dic_choose(reference, region, &state->dic);
        return true;
    }
    KF_SCOPED_FIELD survey = kf_survey_through_keys(workspace, cycle, &cycle->high, error);
    KF_HELD_IMAGE loaded = survey ? kf_image_hold(workspace, &cycle->high, error) : NULL;
    kf_pair_faults faults;
    if (!loaded || !kf_cycle_faults_find(workspace, cycle, &cycle->high, survey, &faults, error))
        return false;
    if (kf_pair_is_too_spoilt(faults))
        return kf_fail(error, KF_INVALID, "the cycle is too spoilt to track");
    kf_track_input input = {survey, reference, loaded, region};
    kf_cycle_find_outline(cycle, &input, region);
    kf_dic_choose(reference, region, &state->dic);
    follow_and_look_ahead(workspace, cycle, &input);
    return true;
}

/* Tracking lays what it finds on the surface, so that comes first, about the tip of the cycle
 * before. Both are done again when the crack is first found. */
static bool follow_pairs(kf_workspace *workspace, kf_cycle *cycle, const kf_image *reference,
                         kf_error *error) {
    for (bool again = true; again;) {
        bool was_found = cycle->state.track.found;
        if (!kf_cycle_find_surface(workspace, cycle, error) ||
            !follow_images(workspace, cycle, reference, error))
            return false;
        again = !was_found && cycle->state.track.found;
    }
    return true;
}

/* Later cycles' fields hold the singularity that a shared reference was taken with. */
static void note_reference_tip(kf_cycle *cycle) {
    kf_cycle_track *state = &cycle->state;
    if (!*cycle->analysis->reference_name || cycle->reference.cycle != cycle->number ||
        state->track.crack.count == 0)
        return;
    state->reference_tip = kf_crack_tip(&state->track.crack);
    kf_track *track = &state->track;
    for (kf_known_crack *c = track->others; c < track->others + track->other_count; c++)
        if (c->crack && c->crack < state->shape.crack_count)
            c->reference_tip =
                kf_cycle_point_as_shot(cycle, kf_crack_tip(&state->shape.cracks[c->crack]));
    bool taken_as_unloaded = isnan(cycle->reference.load_N) && cycle->frame_count > 1;
    state->reference_load_N = taken_as_unloaded ? 0 : cycle->reference.load_N;
}

static bool follow(kf_workspace *workspace, const kf_cycle *previous, kf_cycle *cycle,
                   kf_error *error) {
    const kf_analysis *analysis = cycle->analysis;

    KF_HELD_IMAGE reference = NULL;
    if (!analysis->imported && !(reference = kf_image_hold(workspace, &cycle->reference, error)))
        return false;
    if (!kf_carry_state(workspace, previous, cycle, error))
        return false;
    if (!previous || previous->state.tied_cycle < 0)
        cycle->state.dic = analysis->settings.dic.subset;
    cycle->state.mm_per_unit = kf_view_mm_per_px(&analysis->view);
    cycle->state.track.seen = false;
    cycle->state.seam.count = cycle->state.shape.outline.count = cycle->state.shape.crack_count = 0;
    kf_flags_remove(&cycle->state.flags, KF_FLAG_tip_corrected);
    kf_flags_remove(&cycle->state.flags, KF_FLAG_frame_off_load);
    if (!(kf_is_stereo(analysis) ? follow_pairs(workspace, cycle, reference, error)
          : reference            ? follow_images(workspace, cycle, reference, error)
                                 : follow_imported(workspace, cycle, error)))
        return false;
    note_reference_tip(cycle);
    return true;
}

static kf_cycle_track untracked(const kf_analysis *analysis) {
    return (kf_cycle_track){.track = kf_track_start(KF_NO_POINT, KF_NO_POINT),
                            .tied_cycle = -1,
                            .dic = analysis->settings.dic.subset,
                            .mm_per_unit = NAN,
                            .reference_tip = KF_NO_POINT,
                            .reference_load_N = NAN};
}

/* The flags that the state holds for this cycle alone. */
static void flag_own(const kf_cycle *previous, kf_cycle *cycle, bool has_stale_reference) {
    kf_cycle_track *state = &cycle->state;
    kf_flags_remove(&state->flags, KF_FLAG_frame_off_load);
    kf_flags_remove(&state->flags, KF_FLAG_cycle_start_unsure);
    if (has_stale_reference)
        kf_flags_add(&state->flags, KF_FLAG_frame_off_load);
    if (kf_flags_has(&cycle->choice_flags, KF_FLAG_cycle_start_unsure) && previous &&
        previous->state.track.seen && state->track.seen &&
        kf_crack_length(&state->track.crack) >
            kf_crack_length(&previous->state.track.crack) + GROWN_PX)
        kf_flags_add(&state->flags, KF_FLAG_cycle_start_unsure);
}

bool kf_cycle_follow(kf_workspace *workspace, const kf_cycle *previous, kf_cycle *cycle,
                     kf_error *error) {
    cycle->state = untracked(cycle->analysis);
    bool spoilt = *cycle->failure || cycle->reference.fault.is_grave, stale = false;
    if (!spoilt && !kf_reference_repeats_peak(workspace, previous, cycle, &stale, error))
        return false;
    bool tries = !spoilt && !stale, followed = tries && follow(workspace, previous, cycle, error);
    /* The range stage meets the same unreadable or spoilt frame, and flags it. */
    if (tries && !followed && !kf_error_is_bad_input(error))
        return false;
    if (!followed) {
        cycle->state = previous ? previous->state : untracked(cycle->analysis);
        cycle->state.track.seen = false;
        cycle->state.shape.outline.count = cycle->state.shape.crack_count = 0;
    }
    flag_own(previous, cycle, stale);
    return kf_cycle_correct(workspace, cycle, error);
}
