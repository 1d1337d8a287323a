/* Stages 3 and 4 for a run of a cycle's other frames. */
#include "base/text.h"
#include "core/analysis/frames.h"
#include "db/analysis_results.h"
#include "workers/jobs/cycle_job.h"

static bool store(kf_job *job, const kf_stored_cycle *cycle, const json_t *results,
                  kf_error *error) {
    int64_t left;
    if (!kf_cycle_begin_writing(job, cycle, error) ||
        !kf_frames_store_results(job->tx, cycle, results, &left, error))
        return false;
    if (left > 0)
        return true;
    KF_SCOPED kf_cycle_result *result = kf_alloc(1, sizeof *result);
    return kf_cycle_load_result(job->tx, cycle, result, error) &&
           kf_cycle_finish(job->tx, cycle, result, error) &&
           kf_analysis_advance(job->tx, job->group_id, error);
}

static bool measure_run(kf_job *job, kf_stored_cycle *cycle, kf_error *error) {
    KF_SCOPED_FRAME_RUN run = {kf_job_workspace(job->tx, cycle->analysis), &cycle->plain,
                               .advance_mm = kf_json_get_number(job->payload, "advance_mm")};
    if (!kf_frame_run_start(&run, error))
        return false;
    json_auto_t *results = json_array();
    for (size_t i = 0; kf_job_frame_name(job, i); i++) {
        kf_frame frame;
        kf_frame_result result;
        if (!kf_job_continues(job, error) ||
            !kf_load_frame(run.workspace, kf_job_frame_name(job, i), &frame, error) ||
            !kf_frame_measure(&run, &frame, &result, error))
            return false;
        kf_frame_results_add(results, run.cycle, &frame, &result);
        kf_image_forget(run.workspace, &frame);
    }
    return store(job, cycle, results, error);
}

static bool give_up(kf_job *job, const kf_stored_cycle *cycle, kf_error *error) {
    kf_frame frame = {0};
    kf_text_copy(frame.name, sizeof frame.name, kf_job_frame_name(job, 0));
    kf_frame_result result =
        kf_frame_given_up(&cycle->plain, KF_FLAG_analysis_failed, cycle->plain.failure);
    json_auto_t *results = json_array();
    kf_frame_results_add(results, &cycle->plain, &frame, &result);
    return store(job, cycle, results, error);
}

/* A failed run is tried again a frame at a time, so that only the one at fault is lost. */
static bool split_or_give_up(kf_job *job, kf_stored_cycle *cycle, kf_error *error) {
    if (!kf_job_frame_name(job, 1))
        return give_up(job, cycle, error);
    for (size_t i = 0; kf_job_frame_name(job, i); i++) {
        json_auto_t *payload = json_deep_copy(job->payload);
        json_object_set_new(payload, "frames", json_pack("[s]", kf_job_frame_name(job, i)));
        if (!kf_queue_add(
                job->tx,
                &(kf_job_order){job->kind, payload, job->priority, .group_id = job->group_id},
                error))
            return false;
    }
    return true;
}

bool kf_measure_run(kf_job *job, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_MEASURING, measure_run, NULL, error);
}

bool kf_measure_failed(kf_job *job, const char *reason, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_MEASURING, split_or_give_up, reason, error);
}
