#include "library/run.h"

#include "base/memory.h"
#include "core/analysis/alarms.h"
#include "core/analysis/fields.h"
#include "formats/schema/machine.h"
#include "formats/schema/results.h"
#include "formats/stored_field.h"
#include "library/run_state.h"

/* A cycle in flight has up to three surveys and two extreme fields; key frames need a few more. */
enum { FIELDS_A_CYCLE = 5, FIELDS_FOR_KEYS = 6 };

static bool flag_alarms(kf_run *run, kf_error *error) {
    KF_SCOPED double *lengths_mm = kf_alloc(run->plan.cycle_count, sizeof *lengths_mm);
    for (int i = 0; i < run->plan.cycle_count; i++) {
        KF_SCOPED kf_cycle_record *record = kf_run_read_cycle(run, i, error);
        if (!record)
            return false;
        lengths_mm[i] = record->result.first.crack_length_mm;
        double baseline_mm = kf_alarm_baseline_mm(&run->analysis, &record->result);
        int earlier = isnan(baseline_mm) ? -1 : i - 1;
        while (earlier >= 0 && !(lengths_mm[earlier] < baseline_mm))
            earlier--;
        kf_point baseline =
            earlier < 0 ? KF_NO_POINT
                        : (kf_point){(double)run->plan.cycles[earlier].number, lengths_mm[earlier]};
        kf_alarm passed[KF_ALARM_KINDS];
        if (kf_alarms_check(&run->analysis, record->cycle.number, baseline, &record->result,
                            passed) &&
            !kf_run_write_cycle(run, i, record, error))
            return false;
    }
    return true;
}

static void clear_workspaces(kf_run *run) {
    for (int i = 0; i < run->order.threads; i++)
        kf_workspace_clear(&run->workspaces[i]);
}

kf_run *kf_run_analysis(const kf_run_order *order, kf_error *error) {
    kf_run *run = kf_alloc(1, sizeof *run);
    run->order = *order;
    run->order.threads = order->threads > 1 ? order->threads : 1;
    run->analysis = *order->analysis;
    run->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    run->cache_size = FIELDS_A_CYCLE * kf_run_cycles_in_flight(run) + FIELDS_FOR_KEYS +
                      KF_FRAMES_AHEAD * run->order.threads;
    run->cache = kf_alloc(run->cache_size, sizeof *run->cache);
    run->workspaces = kf_alloc(run->order.threads, sizeof *run->workspaces);
    for (int i = 0; i < run->order.threads; i++)
        run->workspaces[i].source = kf_run_source(run);
    if (!kf_scratch_open(&run->scratch, error) || !kf_run_plan(run, error) ||
        !kf_run_cycles(run, error) || !flag_alarms(run, error)) {
        kf_run_free(run);
        return NULL;
    }
    clear_workspaces(run);
    return run;
}

void kf_run_free(kf_run *run) {
    if (!run)
        return;
    clear_workspaces(run);
    for (int i = 0; i < run->cache_size; i++)
        kf_field_free(run->cache[i].field);
    kf_scratch_close(&run->scratch);
    free(run->cache);
    free(run->workspaces);
    free(run->places);
    free(run->by_name);
    free(run->plan.frames);
    free(run->plan.cycles);
    free(run);
}

const kf_analysis *kf_run_planned(const kf_run *run) {
    return &run->analysis;
}

int kf_run_frame_count(const kf_run *run) {
    return run->plan.frame_count;
}

static bool lists_machine(const kf_run *run) {
    return !run->order.frame_count && run->order.machine->way != KF_BY_NEITHER;
}

int kf_run_cycle_count(const kf_run *run) {
    return lists_machine(run) ? run->order.machine->count : run->plan.cycle_count;
}

json_t *kf_run_machine_item(kf_run *run, int place, kf_error *error) {
    (void)error;
    return kf_machine_cycle_json(run->order.machine, place);
}

json_t *kf_run_cycle_item(kf_run *run, int place, kf_error *error) {
    if (lists_machine(run)) {
        json_auto_t *item = kf_run_machine_item(run, place, error);
        return kf_machine_cycle_as_cycle(item);
    }
    KF_SCOPED kf_cycle_record *record = kf_run_read_cycle(run, place, error);
    if (!record)
        return NULL;
    const kf_cycle *cycle = &record->cycle;
    json_t *item =
        json_pack("{sI si ss ss}", "cycle", (json_int_t)cycle->number, "frame_count",
                  cycle->frame_count, "low_frame", cycle->low.name, "high_frame", cycle->high.name);
    json_object_update_new(item, kf_cycle_result_json(&record->result));
    return item;
}

json_t *kf_run_frame_item(kf_run *run, int place, kf_error *error) {
    kf_frame_record record;
    if (!kf_run_read_frame(run, place, &record, error))
        return NULL;
    const kf_run_frame *frame = &run->order.frames[run->places[place].index];
    int64_t cycle = run->plan.frames[place].cycle;
    bool inferred = cycle >= 0 && isnan(frame->load_N) && !isnan(record.inferred_load_N);
    json_t *item = json_pack("{ss so so so so ss}", "name", frame->name, "cycle",
                             cycle < 0 ? json_null() : json_integer(cycle), "load_N",
                             kf_json_number(inferred ? record.inferred_load_N : frame->load_N),
                             "torque_N_m", kf_json_number(frame->torque_N_m), "time_s",
                             kf_json_number(frame->time_s), "sha256", frame->sha256);
    json_object_update_new(item, cycle < 0 ? kf_missing_frame_json(KF_FLAG_no_cycle)
                                           : kf_frame_result_json(&record.result, record.unit));
    if (inferred)
        kf_frame_json_mark_inferred(item);
    return item;
}

kf_history *kf_run_history(kf_run *run, int tip, kf_error *error) {
    KF_SCOPED kf_cycle_summary *cycles =
        kf_alloc((size_t)run->plan.cycle_count * KF_SHAPE_CRACKS_MAX, sizeof *cycles);
    int count = 0;
    for (int i = 0; i < run->plan.cycle_count; i++) {
        KF_SCOPED kf_cycle_record *record = kf_run_read_cycle(run, i, error);
        if (!record)
            return NULL;
        count += kf_cycle_summarise(record->cycle.number, &record->result, cycles + count);
    }
    kf_machine_history machine = kf_machine_summarise(run->order.machine);
    KF_SCOPED kf_machine_summary *summaries = machine.summaries;
    return kf_history_new(&run->analysis, tip, cycles, count, &run->order.lengths, &machine);
}

kf_field *kf_run_field(kf_run *run, const char *name, kf_error *error) {
    kf_frame frame;
    kf_frame_record record;
    if (!kf_load_frame(run->workspaces, name, &frame, error) ||
        !kf_run_read_frame(run, kf_run_place_of(run, name), &record, error))
        return NULL;
    if (!*frame.field_key) {
        kf_error_set(error, KF_CONFLICT,
                     "The frame has no field: its flags say why it could not be measured.");
        return NULL;
    }
    KF_SCOPED kf_cycle *cycle = kf_load_cycle(run->workspaces, frame.cycle, error);
    if (!cycle || !record.field_length)
        return cycle ? kf_cycle_field(run->workspaces, cycle, &frame, error) : NULL;
    KF_SCOPED char *bytes = kf_alloc(record.field_length, 1);
    kf_field *field =
        kf_scratch_read(&run->scratch, record.field_offset, bytes, record.field_length, error)
            ? kf_stored_field_decode(bytes, record.field_length, error)
            : NULL;
    if (field)
        kf_cycle_finish_field(cycle, field);
    return field;
}

kf_cycle *kf_run_cycle_of(kf_run *run, const char *name, kf_error *error) {
    return kf_load_cycle(run->workspaces, run->plan.frames[kf_run_place_of(run, name)].cycle,
                         error);
}
