/* An analysis's frames and cycles as clients see them. */
#pragma once

#include "api/request.h"

/* Renames every _px key to _mm and turns y up, for results on a field in millimetres. */
void kf_positions_to_mm(json_t *value);
bool kf_path_cycle(const kf_request *request, int64_t *cycle, kf_error *error);
bool kf_check_analysis_exists(kf_request *request, kf_error *error);
