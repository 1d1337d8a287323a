#include "workers/jobs/task.h"

#include "db/tasks.h"

json_t *kf_task_begin(kf_job *job, kf_error *error) {
    KF_SCOPED_ROWS row =
        kf_db_row(job->tx, error, "task",
                  "UPDATE tasks SET status = 'running' WHERE id = $1 AND ended_at IS NULL "
                  "RETURNING settings, inputs, specimen_id, sequence_id, analysis_id",
                  job->group_id);
    return row && kf_job_commit(job, error) ? kf_row_object(row) : NULL;
}

bool kf_task_progress(kf_job *job, double progress, kf_error *error) {
    return kf_job_continues(job, error) &&
           kf_db_exec(job->tx, error,
                      "UPDATE tasks SET progress = greatest(progress, $2) WHERE id = $1",
                      job->group_id, progress) &&
           kf_job_commit(job, error);
}

bool kf_task_done(kf_job *job, json_t *result, kf_error *error) {
    json_auto_t *taken = result;
    return kf_task_end(job->tx, job->group_id, "done", taken, NULL, error);
}

bool kf_task_failed(kf_job *job, const char *reason, kf_error *error) {
    return kf_task_end(job->tx, job->group_id, "failed", NULL, reason, error);
}
