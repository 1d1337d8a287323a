/* The updating reference: each frame is matched to a key frame, which is renewed when the match
 * decays. The choice is made on surveys, so it does not depend on the analysis's settings. */
#pragma once

#include "workers/job.h"
#include "workers/jobs/analysis_data.h"

/* Gives a slice of the cycle's frames their keys. If it gave any, it has written them and queued
 * the job again, and *finished is false. */
bool kf_choose_key_frames(kf_job *job, const kf_cycle *cycle, bool *finished, kf_error *error);

/* The survey from the cycle's reference to a frame, by way of its keys if it has any. */
kf_field *kf_survey_through_keys(kf_tx *tx, const kf_cycle *cycle, const kf_frame *frame,
                                 kf_error *error);
