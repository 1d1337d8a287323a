/* What the jobs that work on one cycle share. Their payload names the cycle and its generation. */
#pragma once

#include "base/memory.h"
#include "workers/job.h"
#include "workers/jobs/source.h"

typedef bool kf_cycle_work(kf_job *job, kf_stored_cycle *cycle, kf_error *error);

/* Loads the job's cycle and calls `work`. Work that has become needless, because the cycle was
 * planned again or the analysis has ended, succeeds and writes nothing. A `failure` is stored in
 * the struct for `work` to record. */
bool kf_run_on_cycle(kf_job *job, kf_cycle_stage stage, kf_cycle_work *work, const char *failure,
                     kf_error *error);

/* Call before the first write; KF_OUTDATED if the work has become needless. */
bool kf_cycle_begin_writing(kf_job *job, const kf_stored_cycle *cycle, kf_error *error);

/* Stores a survey's or a track's outcome, and queues what can follow. */
bool kf_cycle_reach(kf_job *job, const kf_stored_cycle *cycle, kf_cycle_stage stage,
                    kf_error *error);

/* Once every frame is stored: closes the loop, and stores the range's result with it. */
bool kf_cycle_finish(kf_tx *tx, const kf_stored_cycle *cycle, kf_cycle_result *result,
                     kf_error *error);

/* From the payload's `frames`; NULL past the last. */
const char *kf_job_frame_name(const kf_job *job, size_t index);

/* Turns a failure for needless work into success. */
bool kf_unless_outdated(kf_job *job, bool succeeded, const kf_error *error);
