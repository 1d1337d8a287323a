/* What a cycle's range field says of its crack tips. */
#pragma once

#include "db/analysis_state.h"

/* The Williams fit of the first tip; it becomes cycle->fit. */
void kf_fit_first_tip(kf_cycle *cycle, const kf_field *range);
/* The crack's length at a tip, with the flags that say what it counts from. */
double kf_length_at(const kf_cycle *cycle, kf_point tip, kf_tip_result *result);
/* Fills the tips, the path and the handbook values. `first` is the first tip by the analysis's
 * route; the loads must be in `result` already. */
void kf_describe_tips(const kf_cycle *cycle, const kf_field *range, const kf_tip_mechanics *first,
                      double advance_mm, kf_cycle_result *result);
