/* What the stages before measuring read and write: strains, surveys, key frames and tracks. Writers
 * hold the analysis's lock. */
#pragma once

#include "core/analysis/key_frames.h"
#include "core/analysis/mean_strain.h"
#include "db/analysis_state.h"

/* Nothing is stored if the plan has since asked for the strain against another frame. */
bool kf_frame_store_strain(kf_tx *tx, const char *analysis_id, const char *name,
                           const char *against, kf_strain_answer answer, kf_error *error);

/* From a list of {name, fault, is_grave}. It queues a plan, which starts the cycle again. */
bool kf_cycle_store_faults(kf_tx *tx, const kf_stored_cycle *cycle, const json_t *faults,
                           kf_error *error);

/* The motion and the failure, and at KF_CYCLE_TRACKED the track too. */
bool kf_cycle_store_progress(kf_tx *tx, const kf_stored_cycle *cycle, kf_cycle_stage stage,
                             kf_error *error);

/* The names of the cycle's first frames that have no key yet. */
kf_rows *kf_frames_without_key(kf_tx *tx, const kf_stored_cycle *cycle, int limit, kf_error *error);
/* The chain as the frames that have keys left it. */
bool kf_key_chain_load(kf_tx *tx, const kf_stored_cycle *cycle, kf_key_chain *chain,
                       kf_error *error);
/* From a list of {name, key, unlinked}. */
bool kf_frames_store_keys(kf_tx *tx, const char *analysis_id, const json_t *keys, kf_error *error);
