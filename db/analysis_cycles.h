/* The stages of an analysis's cycles, and the scheduler that queues each stage when it is ready. */
#pragma once

#include "db/queue.h"

/* Stored, and written as numbers in SQL so that the index of unfinished cycles applies. */
typedef enum {
    KF_CYCLE_OPEN = 0, /* live, and more frames may come */
    KF_CYCLE_WAITING = 1,
    KF_CYCLE_SURVEYING = 2,
    KF_CYCLE_SURVEYED = 3,
    KF_CYCLE_TRACKING = 4,
    KF_CYCLE_TRACKED = 5,
    KF_CYCLE_RANGING = 6,
    KF_CYCLE_MEASURING = 7, /* ranges are known, and the other frames are being measured */
    KF_CYCLE_DONE = 8
} kf_cycle_stage;

/* Locks the analysis, which every writer of its rows must do first. KF_OUTDATED if it has ended. */
bool kf_analysis_lock(kf_tx *tx, const char *id, kf_error *error);

/* The same, and KF_OUTDATED also if the cycle has left this generation or stage. */
bool kf_cycle_lock(kf_tx *tx, const char *id, int64_t cycle, int64_t generation,
                   kf_cycle_stage stage, kf_error *error);

/* Queues whatever has become ready. Call it last in a transaction that changed a stage. */
bool kf_analysis_advance(kf_tx *tx, const char *id, kf_error *error);

bool kf_analysis_queue_growth(kf_tx *tx, const char *id, double delay_s, kf_error *error);

/* Of the job that works at a stage. */
int kf_stage_priority(kf_cycle_stage stage, bool live);
