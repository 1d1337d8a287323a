/* What a cycle's frames say together: its loop, and so its opening load. */
#pragma once

#include "db/analysis_state.h"

/* Adds closure to the cycle's result, and marks it done. The analysis must be locked. */
bool kf_cycle_finish(kf_tx *tx, const kf_cycle *cycle, kf_error *error);
/* The cycle's stated loads: a table's, else the loading's. NaN if there are none. */
bool kf_cycle_stated_loads(kf_tx *tx, const kf_cycle *cycle, kf_load_block *block, kf_error *error);
/* Stores a result, and tells of it if the analysis is live. */
bool kf_cycle_store_result(kf_tx *tx, const kf_cycle *cycle, const kf_cycle_result *result,
                           kf_cycle_stage stage, kf_error *error);
