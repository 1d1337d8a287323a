/* The plan of an analysis: which frames make which cycles, and what each is measured from. */
#pragma once

#include "db/analysis_state.h"

#include <stdint.h>

typedef struct {
    const char *name, *sha256;
    int64_t cycle, stored_cycle; /* -1 for none */
    double load_N, time_s, age_s;
    double strain[3]; /* xx, yy, xy; NaN if it has not been sensed */
    const char *strain_against;
    bool sensed, unreadable;
    const char *values; /* all that was copied from the sequence, as text */
    const char *place;  /* of those, what registration depends on */
    double level;       /* the load, or what stands in for it */
} kf_planned_frame;

typedef struct {
    int64_t number;
    kf_planned_frame *frames;
    int count;
    const kf_planned_frame *low, *high;
    bool lacks_extreme, awaits_sensing, complete;
} kf_planned_cycle;

typedef struct {
    kf_tx *tx;
    const kf_analysis *analysis;
    int64_t from_cycle;
    int64_t earlier_cycles,
        earlier_ranging; /* before from_cycle; ranging ones have two frames or more */
    kf_rows *rows;       /* which the frames' texts belong to */
    kf_planned_frame *frames;
    kf_planned_cycle *cycles;
    int frame_count, cycle_count;
    const char *cycle_numbers; /* NULL while they await sensing */
} kf_plan;

/* plan_cycles.c: reads the frames from plan->from_cycle on, and groups them. */
bool kf_plan_cycles(kf_plan *plan, kf_error *error);
void kf_plan_free(kf_plan *plan);

/* sense.c: gives frames with no loads their levels, or queues the work that finds those. */
bool kf_sense_levels(const kf_plan *plan, kf_planned_frame *frames, int count, bool *known,
                     kf_error *error);

/* plan_store.c: brings the rows of the cycles into line, and restarts those that changed. */
bool kf_plan_store(const kf_plan *plan, bool restart_all, bool updating, kf_error *error);
