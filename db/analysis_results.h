/* What the measuring stages read and write. Writers hold the analysis's lock. */
#pragma once

#include "core/analysis/alarms.h"
#include "core/analysis/loop.h"
#include "core/analysis/range.h"
#include "db/analysis_state.h"

bool kf_cycle_load_stated(kf_tx *tx, const kf_stored_cycle *cycle, kf_load_block *stated,
                          kf_error *error);
bool kf_cycle_load_range_inputs(kf_tx *tx, const kf_stored_cycle *cycle, kf_range_inputs *inputs,
                                kf_error *error);
bool kf_cycle_load_result(kf_tx *tx, const kf_stored_cycle *cycle, kf_cycle_result *result,
                          kf_error *error);

/* The latest earlier cycle that is shorter than a length, as (cycle, length); unknown if none is.
 */
bool kf_cycle_load_shorter(kf_tx *tx, const kf_stored_cycle *cycle, double length_mm,
                           kf_point *found, kf_error *error);
/* Unless the cycle before was past the limit too. */
bool kf_alarm_raise(kf_tx *tx, const kf_stored_cycle *cycle, kf_alarm alarm,
                    const kf_cycle_result *result, kf_error *error);

/* The first, from the range, stores the fit too. Tells of it, if the analysis is live. */
bool kf_cycle_store_result(kf_tx *tx, const kf_stored_cycle *cycle, const kf_cycle_result *result,
                           kf_cycle_stage stage, kf_error *error);

/* Adds a frame's result to a list for kf_frames_store_results. */
void kf_frame_results_add(json_t *list, const kf_cycle *cycle, const kf_frame *frame,
                          const kf_frame_result *result);
bool kf_frames_store_results(kf_tx *tx, const kf_stored_cycle *cycle, const json_t *list,
                             int64_t *frames_left, kf_error *error);
/* To those of the cycle's stored frames that lack them. */
bool kf_frames_add_doubts(kf_tx *tx, const kf_stored_cycle *cycle, const kf_flags *doubts,
                          kf_error *error);
/* A row for each run of the frames that have no result: their names as the list `frames`. */
kf_rows *kf_frames_unmeasured(kf_tx *tx, const kf_stored_cycle *cycle, int frames_a_run,
                              kf_error *error);

/* One for each of the cycle's frames, in test order. Free them. */
kf_loop_reading *kf_loop_load(kf_tx *tx, const kf_stored_cycle *cycle, int *count, kf_error *error);
bool kf_loop_store_inferred_loads(kf_tx *tx, const kf_stored_cycle *cycle,
                                  const kf_loop_reading *readings, int count, kf_error *error);

/* KF_NOT_FOUND unless the cycle has a measured K. */
bool kf_cycle_load_nominal_K(kf_tx *tx, const kf_stored_cycle *cycle, double *delta_K_nominal,
                             kf_error *error);
