/* Takes a run's cycles through their stages. A few are in flight at a time, and later stages go
 * first, so that a cycle ends while its images and fields are still in memory. */
#include "base/memory.h"
#include "core/analysis/frames.h"
#include "library/run_schedule.h"

/* The threads that a cycle's frames could keep busy, beside the one that measures its range. */
static int other_threads_for(const kf_schedule *s, int place) {
    const kf_analysis *analysis = &s->run->analysis;
    int runs = (s->run->plan.cycles[place].count - 2) / kf_frames_a_run(analysis);
    return analysis->imported || analysis->mode == KF_REFERENCE_UPDATING
               ? 0
               : (int)fmin(runs, s->run->order.threads) - 1;
}

static bool take(kf_cycle_state *state, kf_run_task *task, kf_run_task chosen) {
    *task = chosen;
    return state->busy = true;
}

static bool pick_at_stage(kf_schedule *s, int place, kf_run_stage wanted, kf_run_task *task) {
    kf_cycle_state *state = &s->cycles[place];
    kf_run_stage before = place ? state[-1].stage : KF_RUN_DONE;
    if (state->stage != wanted || state->busy)
        return false;
    if (wanted == KF_RUN_WAITING)
        return take(state, task, (kf_run_task){kf_run_task_screen, .first = place});
    if (wanted == KF_RUN_SCREENED)
        return before >= KF_RUN_SCREENED &&
               take(state, task, (kf_run_task){kf_run_task_survey, .first = place});
    if (wanted == KF_RUN_SURVEYED)
        return before >= KF_RUN_TRACKED &&
               take(state, task, (kf_run_task){kf_run_task_track, .first = place});
    if (wanted == KF_RUN_TRACKED && !state->tracked && other_threads_for(s, place) > 0)
        return take(state, task, (kf_run_task){kf_run_task_share, .first = place});
    /* Gauges fixed to the material need the first measured length, so until then ranges go in turn.
     */
    bool in_turn = s->run->analysis.settings.cod.fixed_to == KF_GAUGES_ON_MATERIAL &&
                   isnan(s->first_length_mm);
    if (wanted == KF_RUN_TRACKED)
        return (!in_turn || before >= KF_RUN_RANGED) &&
               take(state, task, (kf_run_task){kf_run_task_range, .first = place});
    if (!state->frames_left)
        return !state->threads_ahead &&
               take(state, task, (kf_run_task){kf_run_task_loop, .first = place});
    int count = s->run->plan.cycles[place].count;
    while (state->next_frame < count && !kf_schedule_is_unmeasured(s, place, state->next_frame))
        state->next_frame++;
    *task = (kf_run_task){kf_run_task_frames, place, state->next_frame};
    state->next_frame = kf_schedule_end_of_run(s, place, state->next_frame);
    return task->second < count;
}

/* From the last frame but one, as the last is often an extreme. */
static bool pick_ahead(kf_schedule *s, int place, kf_run_task *task) {
    kf_cycle_state *state = &s->cycles[place];
    if (state->stage != KF_RUN_TRACKED || !state->tracked ||
        state->frames_ahead >= KF_FRAMES_AHEAD * other_threads_for(s, place))
        return false;
    state->threads_ahead++;
    *task = (kf_run_task){kf_run_task_ahead, place,
                          s->run->plan.cycles[place].count - 2 - state->frames_ahead++};
    return true;
}

static bool pick(void *phase, kf_run_task *task) {
    /* Tracking leads, as it is the one serial chain. */
    static const kf_run_stage urgency[] = {KF_RUN_SURVEYED, KF_RUN_RANGED, KF_RUN_TRACKED,
                                           KF_RUN_SCREENED, KF_RUN_WAITING};
    kf_schedule *s = phase;
    int count = s->run->plan.cycle_count;
    while (s->first_unfinished < count && s->cycles[s->first_unfinished].stage == KF_RUN_DONE)
        s->first_unfinished++;
    int end = (int)fmin(count, s->first_unfinished + kf_run_cycles_in_flight(s->run));
    for (size_t k = 0; k < KF_COUNT(urgency); k++)
        for (int place = s->first_unfinished; place < end; place++)
            if (pick_at_stage(s, place, urgency[k], task))
                return true;
    return s->first_unfinished < count && pick_ahead(s, s->first_unfinished, task);
}

bool kf_run_cycles(kf_run *run, kf_error *error) {
    KF_SCOPED kf_cycle_state *cycles = kf_alloc(run->plan.cycle_count, sizeof *cycles);
    for (int i = 0; i < run->plan.cycle_count; i++)
        cycles[i] = (kf_cycle_state){i < run->screened_count ? KF_RUN_SCREENED : KF_RUN_WAITING,
                                     .frames_left = run->plan.cycles[i].count};
    run->spool_end = kf_run_records_end(run);
    kf_schedule s = {run, cycles, .first_length_mm = NAN};
    bool is_done = kf_run_phase(run, pick, &s, error);
    for (int i = 0; i < run->plan.cycle_count; i++)
        kf_schedule_stop_sharing(&cycles[i]);
    return is_done;
}
