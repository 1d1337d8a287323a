/* A cycle's stages, as tasks of a run. */
#include "base/memory.h"

#include "core/analysis/fields.h"
#include "core/analysis/frames.h"
#include "core/analysis/loop.h"
#include "core/analysis/range.h"
#include "core/analysis/survey.h"
#include "core/analysis/tracking.h"
#include "core/analysis/verdict.h"
#include "formats/stored_field.h"
#include "library/run_schedule.h"

#include <string.h>

static int place_of(const kf_run *run, const kf_planned_frame *frame) {
    return (int)(frame - run->plan.frames);
}

static bool advance(kf_schedule *s, int place, const kf_cycle_record *record, kf_error *error) {
    if (!kf_run_write_cycle(s->run, place, record, error))
        return false;
    pthread_mutex_lock(&s->run->lock);
    s->cycles[place].stage++;
    s->cycles[place].busy = false;
    if (s->cycles[place].stage == KF_RUN_RANGED && isnan(s->first_length_mm))
        s->first_length_mm = record->result.first.crack_length_mm;
    pthread_mutex_unlock(&s->run->lock);
    return true;
}

static void set_planned(kf_run *run, int place, kf_cycle *cycle) {
    const kf_planned_cycle *planned = &run->plan.cycles[place];
    const kf_analysis *analysis = &run->analysis;
    cycle->analysis = analysis;
    cycle->number = planned->number;
    cycle->frame_count = planned->count;
    cycle->lacks_extreme = planned->lacks_extreme;
    cycle->choice_flags = planned->flags;
    cycle->low = kf_run_frame_at(run, place_of(run, planned->low));
    cycle->high = kf_run_frame_at(run, place_of(run, planned->high));
    if (*analysis->reference_name)
        cycle->reference = kf_run_frame_at(run, kf_run_place_of(run, analysis->reference_name));
    else if (analysis->mode == KF_REFERENCE_CYCLE)
        cycle->reference = cycle->low;
}

bool kf_run_task_survey(void *phase, kf_workspace *workspace, kf_run_task task, kf_error *error) {
    kf_schedule *s = phase;
    KF_SCOPED kf_cycle_record *record = kf_alloc(1, sizeof *record);
    KF_SCOPED kf_cycle *previous = task.first ? kf_alloc(1, sizeof *previous) : NULL;
    set_planned(s->run, task.first, &record->cycle);
    if (previous)
        set_planned(s->run, task.first - 1, previous);
    return kf_cycle_survey(workspace, previous, &record->cycle, error) &&
           advance(s, task.first, record, error);
}

/* It goes straight on to the survey if it can, as this thread has the images. */
bool kf_run_task_screen(void *phase, kf_workspace *workspace, kf_run_task task, kf_error *error) {
    kf_schedule *s = phase;
    kf_cycle_state *state = &s->cycles[task.first];
    if (!kf_run_screen(s->run, workspace, task.first, error))
        return false;
    pthread_mutex_lock(&s->run->lock);
    state->stage = KF_RUN_SCREENED;
    bool goes_on = state->busy = !task.first || state[-1].stage >= KF_RUN_SCREENED;
    pthread_mutex_unlock(&s->run->lock);
    return !goes_on || kf_run_task_survey(phase, workspace, task, error);
}

static bool choose_keys(kf_schedule *s, kf_workspace *workspace, int place, kf_cycle *cycle,
                        kf_error *error) {
    kf_run *run = s->run;
    const kf_planned_cycle *planned = &run->plan.cycles[place];
    if (!*s->chain.key.name)
        s->chain.key = cycle->reference;
    for (int i = place_of(run, planned->frames), end = i + planned->count; i < end; i++) {
        kf_frame next = kf_run_frame_at(run, i);
        if (!kf_run_continues(run, error) ||
            (!kf_key_chain_extend(workspace, &s->chain, &cycle->reference, &next, error) &&
             !kf_error_is_bad_input(error)))
            return false;
        run->places[i].key = kf_run_place_of(run, s->chain.key.name);
    }
    set_planned(run, place, cycle);
    return true;
}

bool kf_run_task_track(void *phase, kf_workspace *workspace, kf_run_task task, kf_error *error) {
    kf_schedule *s = phase;
    KF_SCOPED kf_cycle_record *record = kf_run_read_cycle(s->run, task.first, error);
    KF_SCOPED kf_cycle_record *previous =
        task.first ? kf_run_read_cycle(s->run, task.first - 1, error) : NULL;
    return record && (previous || !task.first) &&
           (s->run->analysis.mode != KF_REFERENCE_UPDATING ||
            choose_keys(s, workspace, task.first, &record->cycle, error)) &&
           kf_cycle_follow(workspace, previous ? &previous->cycle : NULL, &record->cycle, error) &&
           advance(s, task.first, record, error);
}

/* By the table's last row that is not after the cycle, or else its first. */
static kf_load_block stated_loads(const kf_run *run, int64_t cycle) {
    const kf_length_table *table = &run->order.lengths;
    size_t row = 0;
    while (row + 1 < table->count && table->cycles[row + 1] <= (double)cycle)
        row++;
    return kf_stated_loads(&run->analysis, (double)cycle,
                           table->count && table->min_N ? table->min_N[row] : NAN,
                           table->count && table->max_N ? table->max_N[row] : NAN);
}

static kf_range_inputs range_inputs(kf_schedule *s, int place) {
    kf_run *run = s->run;
    const kf_planned_cycle *planned = &run->plan.cycles[place];
    pthread_mutex_lock(&run->lock);
    kf_range_inputs inputs = {NAN, NAN, NAN, NAN, .first_length_mm = s->first_length_mm};
    pthread_mutex_unlock(&run->lock);
    inputs.stated = stated_loads(run, planned->number);
    for (int i = place_of(run, planned->frames), end = i + planned->count; i < end; i++) {
        const kf_run_frame *frame = &run->order.frames[run->places[i].index];
        double load_N = run->plan.frames[i].fault.kind == KF_FAULT_OFF_LOAD ? NAN : frame->load_N;
        inputs.min_N = fmin(inputs.min_N, load_N);
        inputs.max_N = fmax(inputs.max_N, load_N);
        inputs.min_torque_N_m = fmin(inputs.min_torque_N_m, frame->torque_N_m);
        inputs.max_torque_N_m = fmax(inputs.max_torque_N_m, frame->torque_N_m);
    }
    return inputs;
}

static bool keep_field(kf_run *run, kf_workspace *workspace, const kf_cycle *cycle, kf_frame *frame,
                       kf_frame_record *record, kf_error *error) {
    KF_SCOPED_FIELD field = kf_cycle_raw_field(workspace, cycle, frame, error);
    if (!field)
        return false;
    KF_SCOPED_BUFFER bytes = {0};
    kf_stored_field_encode(field, &bytes);
    pthread_mutex_lock(&run->lock);
    record->field_offset = run->spool_end;
    run->spool_end += record->field_length = (int64_t)bytes.length;
    pthread_mutex_unlock(&run->lock);
    return kf_scratch_write(&run->scratch, record->field_offset, bytes.data, bytes.length, error);
}

static bool store_frame(kf_schedule *s, kf_workspace *workspace, const kf_cycle *cycle,
                        kf_frame *frame, const kf_frame_result *result, kf_error *error) {
    kf_run *run = s->run;
    kf_frame_record record = {.inferred_load_N = NAN, .unit = cycle->state.unit, .result = *result};
    memcpy(record.field_key, frame->field_key, sizeof record.field_key);
    if ((run->order.keeps_fields && *frame->field_key &&
         !keep_field(run, workspace, cycle, frame, &record, error)) ||
        !kf_run_write_frame(run, kf_run_place_of(run, frame->name), &record, error))
        return false;
    pthread_mutex_lock(&run->lock);
    run->frames_done++;
    s->cycles[kf_run_cycle_place_of(run, cycle->number)].frames_left--;
    pthread_mutex_unlock(&run->lock);
    return true;
}

/* So that other threads get the memory of those that screening has looked at. */
static void forget_witnesses(kf_run *run, kf_workspace *workspace, int place) {
    const kf_planned_cycle *planned = &run->plan.cycles[place];
    for (const kf_planned_frame *f = planned->frames; f < planned->frames + planned->count; f++) {
        kf_frame frame = kf_run_frame_at(run, place_of(run, f));
        if (f != planned->low && f != planned->high)
            kf_image_forget(workspace, &frame);
    }
}

/* A reference that serves many cycles is seldom prepared anew, and so stays each thread's own. */
bool kf_run_task_share(void *phase, kf_workspace *workspace, kf_run_task task, kf_error *error) {
    kf_schedule *s = phase;
    kf_cycle_state *state = &s->cycles[task.first];
    kf_cycle_record *record = kf_run_read_cycle(s->run, task.first, error);
    if (!record)
        return false;
    forget_witnesses(s->run, workspace, task.first);
    if (s->run->analysis.mode == KF_REFERENCE_CYCLE && kf_is_by_subsets(&s->run->analysis))
        state->reference = kf_cycle_share_reference(workspace, &record->cycle);
    pthread_mutex_lock(&s->run->lock);
    state->tracked = record;
    state->busy = false;
    pthread_mutex_unlock(&s->run->lock);
    return true;
}

static void adopt_reference(const kf_cycle_state *state, kf_workspace *workspace) {
    if (state->reference)
        kf_cycle_adopt_reference(workspace, &state->tracked->cycle, state->reference);
}

void kf_schedule_stop_sharing(kf_cycle_state *state) {
    kf_dic_free(state->reference);
    free(state->tracked);
    state->reference = NULL;
    state->tracked = NULL;
}

bool kf_run_task_range(void *phase, kf_workspace *workspace, kf_run_task task, kf_error *error) {
    kf_schedule *s = phase;
    adopt_reference(&s->cycles[task.first], workspace);
    KF_SCOPED kf_cycle_record *record = kf_run_read_cycle(s->run, task.first, error);
    KF_SCOPED kf_range_outcome *outcome = kf_alloc(1, sizeof *outcome);
    kf_range_inputs inputs = range_inputs(s, task.first);
    kf_cycle *cycle = (kf_cycle *)record;
    if (!record || !kf_cycle_measure_range(workspace, cycle, &inputs, outcome, error))
        return false;
    record->result = outcome->result;
    record->advance_mm = outcome->advance_mm;
    for (int i = 0; i < outcome->frame_count; i++)
        if (!store_frame(s, workspace, cycle, i ? &cycle->low : &cycle->high, &outcome->frames[i],
                         error))
            return false;
    s->cycles[task.first].has_extremes = outcome->frame_count > 0;
    return advance(s, task.first, record, error);
}

bool kf_schedule_is_unmeasured(const kf_schedule *s, int place, int frame) {
    const kf_planned_cycle *planned = &s->run->plan.cycles[place];
    return !s->cycles[place].has_extremes ||
           (planned->frames + frame != planned->low && planned->frames + frame != planned->high);
}

/* The last cycle's last runs are shorter, so that the threads end together. */
int kf_schedule_end_of_run(const kf_schedule *s, int place, int frame) {
    int count = s->run->plan.cycles[place].count, room = kf_frames_a_run(&s->run->analysis);
    int threads = s->run->order.threads;
    if (threads > 1 && place + 1 == s->run->plan.cycle_count)
        room = (int)fmin(room, fmax(room / 4., ceil((count - frame) / (2. * threads))));
    for (; room && frame < count; frame++)
        room -= kf_schedule_is_unmeasured(s, place, frame);
    return frame;
}

bool kf_run_task_frames(void *phase, kf_workspace *workspace, kf_run_task task, kf_error *error) {
    kf_schedule *s = phase;
    KF_SCOPED kf_cycle_record *record = kf_run_read_cycle(s->run, task.first, error);
    if (!record)
        return false;
    adopt_reference(&s->cycles[task.first], workspace);
    KF_SCOPED_FRAME_RUN frames = {workspace, &record->cycle, .advance_mm = record->advance_mm};
    if (!kf_frame_run_start(&frames, error))
        return false;
    int first = place_of(s->run, s->run->plan.cycles[task.first].frames);
    for (int i = task.second, end = kf_schedule_end_of_run(s, task.first, i); i < end; i++) {
        kf_frame frame = kf_run_frame_at(s->run, first + i);
        kf_frame_result result;
        if (kf_schedule_is_unmeasured(s, task.first, i) &&
            (!kf_run_continues(s->run, error) ||
             !kf_frame_measure(&frames, &frame, &result, error) ||
             !store_frame(s, workspace, &record->cycle, &frame, &result, error)))
            return false;
        kf_image_forget(workspace, &frame);
    }
    return true;
}

/* For a thread that waits for a long cycle's range. The frame will meet any fault again. */
bool kf_run_task_ahead(void *phase, kf_workspace *workspace, kf_run_task task, kf_error *error) {
    (void)error;
    kf_schedule *s = phase;
    kf_cycle_state *state = &s->cycles[task.first];
    int first = place_of(s->run, s->run->plan.cycles[task.first].frames);
    kf_frame frame = kf_run_frame_at(s->run, first + task.second);
    adopt_reference(state, workspace);
    KF_SCOPED_FIELD field =
        kf_cycle_raw_field(workspace, &state->tracked->cycle, &frame, &(kf_error){0});
    kf_cache_field(workspace, frame.field_key, field, true);
    kf_image_forget(workspace, &frame);
    pthread_mutex_lock(&s->run->lock);
    state->threads_ahead--;
    pthread_mutex_unlock(&s->run->lock);
    return true;
}

bool kf_run_task_loop(void *phase, kf_workspace *workspace, kf_run_task task, kf_error *error) {
    (void)workspace;
    kf_schedule *s = phase;
    kf_run *run = s->run;
    const kf_planned_cycle *planned = &run->plan.cycles[task.first];
    kf_schedule_stop_sharing(&s->cycles[task.first]);
    KF_SCOPED kf_cycle_record *record = kf_run_read_cycle(run, task.first, error);
    if (!record)
        return false;
    KF_SCOPED kf_loop_reading *readings =
        kf_alloc(kf_loop_reading_count(&record->cycle, planned->count), sizeof *readings);
    int first = place_of(run, planned->frames);
    kf_frame_record frame;
    for (int i = 0; i < planned->count; i++) {
        if (!kf_run_read_frame(run, first + i, &frame, error))
            return false;
        readings[i] =
            (kf_loop_reading){planned->frames[i].load_N, .time_s = planned->frames[i].time_s};
        kf_loop_readings_take(&readings[i], planned->count, &record->cycle, &frame.result);
        kf_loop_reading_place(&readings[i], &record->cycle, planned->frames[i].name,
                              planned->frames[i].fault.kind);
    }
    bool inferred = kf_cycle_close_loop(&record->cycle, stated_loads(run, planned->number),
                                        readings, planned->count, &record->result);
    kf_flags doubts = kf_verdict_of_loop(&record->cycle, &record->result);
    bool changed = inferred || kf_flags_worst(&doubts) != KF_SEVERITY_NOTE;
    for (int i = 0; changed && i < planned->count; i++) {
        if (!kf_run_read_frame(run, first + i, &frame, error))
            return false;
        frame.inferred_load_N = readings[i].inferred_load_N;
        kf_flags_pass_doubts(&frame.result.flags, &doubts);
        if (!kf_run_write_frame(run, first + i, &frame, error))
            return false;
    }
    return advance(s, task.first, record, error);
}
