#pragma once

#include "db/analysis_state.h"

/* Flags each limit that the cycle is past, and raises an alarm if the cycle before was not. */
bool kf_check_alarms(kf_tx *tx, const kf_cycle *cycle, kf_cycle_result *result, kf_error *error);
