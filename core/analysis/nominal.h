/* A cycle's nominal K, from the specimen's shape and the loads. */
#pragma once

#include "core/analysis/analysis.h"

/* Sets result->handbook, and at a hole the second tip's nominal K. */
void kf_cycle_set_nominal(const kf_cycle *cycle, kf_cycle_result *result);
