#include "core/analysis/frames.h"
#include "db/analysis_results.h"
#include "workers/jobs/cycle_job.h"

static bool check_alarms(kf_tx *tx, const kf_stored_cycle *cycle, kf_cycle_result *result,
                         kf_error *error) {
    const kf_cycle *plain = &cycle->plain;
    double baseline_mm = kf_alarm_baseline_mm(plain->analysis, result);
    kf_point baseline = KF_NO_POINT;
    if (!isnan(baseline_mm) && !kf_cycle_load_shorter(tx, cycle, baseline_mm, &baseline, error))
        return false;
    kf_alarm passed[KF_ALARM_KINDS];
    int count = kf_alarms_check(plain->analysis, plain->number, baseline, result, passed);
    for (int i = 0; i < count; i++)
        if (!kf_alarm_raise(tx, cycle, passed[i], result, error))
            return false;
    return true;
}

static bool queue_runs(kf_job *job, const kf_stored_cycle *cycle, double advance_mm,
                       kf_error *error) {
    const kf_analysis *analysis = cycle->plain.analysis;
    KF_SCOPED_ROWS runs = kf_frames_unmeasured(job->tx, cycle, kf_frames_a_run(analysis), error);
    while (runs && kf_rows_next(runs)) {
        json_auto_t *payload =
            json_pack("{sI sI so so}", "cycle", (json_int_t)cycle->plain.number, "generation",
                      (json_int_t)cycle->generation, "advance_mm", kf_json_number(advance_mm),
                      "frames", kf_row_json(runs, "frames"));
        kf_job_order order = {"measure", payload,
                              kf_stage_priority(KF_CYCLE_MEASURING, analysis->settings.live),
                              .group_id = job->group_id};
        if (!kf_queue_add(job->tx, &order, error))
            return false;
    }
    return runs != NULL;
}

static bool measure_range(kf_job *job, kf_stored_cycle *cycle, kf_error *error) {
    kf_cycle *plain = &cycle->plain;
    kf_range_inputs inputs;
    KF_SCOPED kf_range_outcome *outcome = kf_alloc(1, sizeof *outcome);
    if (!kf_cycle_load_range_inputs(job->tx, cycle, &inputs, error) ||
        !kf_cycle_measure_range(kf_job_workspace(job->tx, cycle->analysis), plain, &inputs, outcome,
                                error))
        return false;
    json_auto_t *frames = json_array();
    for (int i = 0; i < outcome->frame_count; i++)
        kf_frame_results_add(frames, plain, i ? &plain->low : &plain->high, &outcome->frames[i]);
    kf_cycle_result *result = &outcome->result;
    int64_t left;
    return kf_cycle_begin_writing(job, cycle, error) &&
           check_alarms(job->tx, cycle, result, error) &&
           kf_frames_store_results(job->tx, cycle, frames, &left, error) &&
           (left > 0 ? kf_cycle_store_result(job->tx, cycle, result, KF_CYCLE_MEASURING, error) &&
                           queue_runs(job, cycle, outcome->advance_mm, error)
                     : kf_cycle_finish(job->tx, cycle, result, error)) &&
           kf_analysis_advance(job->tx, job->group_id, error);
}

bool kf_range_run(kf_job *job, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_RANGING, measure_range, NULL, error);
}

bool kf_range_failed(kf_job *job, const char *reason, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_RANGING, measure_range, reason, error);
}
