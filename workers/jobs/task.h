/* The job side of a task (db/tasks.h): JOB(simulation, 600, kf_simulation_run, kf_task_failed). */
#pragma once

#include "workers/job.h"

/* Marks the task as running, and commits. Gives a new object with its `settings`, `inputs`,
 * `specimen_id`, `sequence_id` and `analysis_id`. */
json_t *kf_task_begin(kf_job *job, kf_error *error);

/* From 0 to 1; commits. False also when the job must stop. */
bool kf_task_progress(kf_job *job, double progress, kf_error *error);

/* Takes the result, an object. Return this from the job. */
bool kf_task_done(kf_job *job, json_t *result, kf_error *error);

// NOLINTNEXTLINE(readability-redundant-declaration): the list of kinds declares it too
kf_job_failed kf_task_failed;
