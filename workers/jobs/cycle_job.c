#include "workers/jobs/cycle_job.h"

#include "base/text.h"
#include "core/analysis/verdict.h"
#include "db/analyses.h"
#include "db/analysis_results.h"
#include "db/analysis_steps.h"

static bool load_and_work(kf_job *job, kf_cycle_stage stage, kf_cycle_work *work,
                          const char *failure, kf_error *error) {
    int64_t number = json_integer_value(json_object_get(job->payload, "cycle"));
    int64_t generation = json_integer_value(json_object_get(job->payload, "generation"));
    KF_SCOPED kf_stored_analysis *analysis = kf_analysis_load(job->tx, job->group_id, error);
    KF_SCOPED kf_stored_cycle *cycle =
        analysis ? kf_cycle_load(job->tx, analysis, number, error) : NULL;
    if (!cycle)
        return false;
    if (analysis->ended || cycle->generation != generation || cycle->stage != stage)
        return kf_fail(error, KF_OUTDATED, "the cycle was planned again");
    if (failure)
        kf_text_copy(cycle->plain.failure, sizeof cycle->plain.failure, failure);
    return work(job, cycle, error);
}

/* Rows go missing only when a plan has replaced them or the analysis was deleted. */
bool kf_unless_outdated(kf_job *job, bool succeeded, const kf_error *error) {
    if (succeeded || (error->kind != KF_OUTDATED && error->kind != KF_NOT_FOUND))
        return succeeded;
    kf_tx_rollback(job->tx);
    return true;
}

bool kf_run_on_cycle(kf_job *job, kf_cycle_stage stage, kf_cycle_work *work, const char *failure,
                     kf_error *error) {
    if (load_and_work(job, stage, work, failure, error))
        return true;
    if (error->kind != KF_NOT_FOUND)
        return kf_unless_outdated(job, false, error);
    /* A neighbour's rows were replaced under this job. If the cycle still wants it, try again. */
    kf_tx_rollback(job->tx);
    int64_t number = json_integer_value(json_object_get(job->payload, "cycle"));
    int64_t generation = json_integer_value(json_object_get(job->payload, "generation"));
    if (kf_cycle_lock(job->tx, job->group_id, number, generation, stage, error))
        return kf_fail(error, KF_INTERNAL, "a frame or cycle that the work needs is missing");
    return kf_unless_outdated(job, false, error);
}

bool kf_cycle_begin_writing(kf_job *job, const kf_stored_cycle *cycle, kf_error *error) {
    return kf_cycle_lock(job->tx, cycle->analysis->id, cycle->plain.number, cycle->generation,
                         cycle->stage, error);
}

bool kf_cycle_reach(kf_job *job, const kf_stored_cycle *cycle, kf_cycle_stage stage,
                    kf_error *error) {
    return kf_cycle_begin_writing(job, cycle, error) &&
           kf_cycle_store_progress(job->tx, cycle, stage, error) &&
           kf_analysis_advance(job->tx, job->group_id, error);
}

bool kf_cycle_finish(kf_tx *tx, const kf_stored_cycle *cycle, kf_cycle_result *result,
                     kf_error *error) {
    KF_SCOPED kf_loop_reading *readings = NULL;
    kf_load_block stated = {0};
    int count = 0;
    if (kf_cycle_has_loop(&cycle->plain)) {
        readings = kf_loop_load(tx, cycle, &count, error);
        if (!readings || !kf_cycle_load_stated(tx, cycle, &stated, error))
            return false;
    }
    bool inferred = kf_cycle_close_loop(&cycle->plain, stated, readings, count, result);
    kf_flags doubts = kf_verdict_of_loop(&cycle->plain, result);
    return kf_frames_add_doubts(tx, cycle, &doubts, error) &&
           (!inferred || kf_loop_store_inferred_loads(tx, cycle, readings, count, error)) &&
           kf_cycle_store_result(tx, cycle, result, KF_CYCLE_DONE, error);
}

const char *kf_job_frame_name(const kf_job *job, size_t index) {
    return json_string_value(json_array_get(json_object_get(job->payload, "frames"), index));
}

bool kf_analysis_failed(kf_job *job, const char *reason, kf_error *error) {
    return kf_analysis_end(job->tx, job->group_id, "failed", reason, error);
}
