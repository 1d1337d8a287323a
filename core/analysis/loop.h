/* The end of stage 4: what a cycle's frames say together. Its loop gives the images' lag and each
 * tip's opening load, and carries the range of K to the stated loads. */
#pragma once

#include "core/analysis/analysis.h"

typedef struct {
    double load_N, time_s, K_I, T_MPa;
    bool is_low, is_high; /* it is that frame of the cycle */
    kf_gauges gauges;
    double inferred_load_N; /* filled in; NaN unless the cycle's loads came from K */
} kf_loop_reading;

/* Sets is_low and is_high, and forgets a load that the frame's image denies. */
void kf_loop_reading_place(kf_loop_reading *reading, const kf_cycle *cycle, const char *name,
                           kf_fault_kind fault);

/* A cycle of `count` frames has so many readings: the first tip's, and then each other tip's. */
static inline size_t kf_loop_reading_count(const kf_cycle *cycle, int count) {
    return (size_t)count * (1 + cycle->other_count);
}

/* Fills in what a frame measured: `first` is its reading at the first tip. */
void kf_loop_readings_take(kf_loop_reading *first, int count, const kf_cycle *cycle,
                           const kf_frame_result *frame);

/* False if kf_cycle_close_loop would not look at the frames. */
bool kf_cycle_has_loop(const kf_cycle *cycle);

/* Completes the result of kf_cycle_measure_range from all the cycle's frames, in test order.
 * True if it inferred their loads. */
bool kf_cycle_close_loop(const kf_cycle *cycle, kf_load_block stated, kf_loop_reading *readings,
                         int count, kf_cycle_result *result);
