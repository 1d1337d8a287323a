/* What a cycle's range field says of its crack tips. */
#pragma once

#include "core/analysis/frames.h"

/* The Williams fit that places the first tip; it becomes cycle->fit. */
void kf_fit_first_tip(kf_cycle *cycle, const kf_field *range);

/* After that: fills cycle->other_tips. */
bool kf_fit_other_tips(kf_workspace *workspace, kf_cycle *cycle, const kf_field *range,
                       kf_error *error);

/* The crack's length at a tip, with the flags that say what it counts from. */
double kf_length_at(const kf_cycle *cycle, kf_point tip, kf_tip_result *result);

/* False if the flags say that a length is not the whole crack's, which the handbook needs. */
bool kf_length_is_whole(const kf_flags *flags);

/* Starts the run's method on each tip, and fills the tips, the path and the handbook values. The
 * loads must be in `result` already. */
bool kf_describe_tips(kf_frame_run *run, const kf_field *range, kf_cycle_result *result,
                      kf_error *error);
