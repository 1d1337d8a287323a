/* Runs the stages of an analysis on threads of this process, as the service's jobs do on workers.
 * Results wait in a temporary file, so that memory does not grow with them. */
#pragma once

#include "core/analysis/analysis.h"
#include "core/analysis/history.h"
#include "formats/json.h"

/* What was not given is NaN. */
typedef struct {
    const char *name;
    char sha256[KF_SHA256_SIZE];
    int page;
    int64_t cycle; /* -1 if it has none */
    double load_N, torque_N_m, time_s;
    kf_point stage_mm;
    char second_sha256[KF_SHA256_SIZE]; /* of camera 1's image, or empty */
    bool lacks_first;                   /* the one file is camera 1's */
} kf_run_frame;

/* All of it must outlive the run. The functions are called from several threads at once, and a
 * file that they cannot read is bad input. */
typedef struct {
    const kf_analysis *analysis; /* with its plan left empty */
    const kf_run_frame *frames;  /* in any order, with distinct names */
    int frame_count;
    kf_length_table lengths; /* {0} for none */
    const kf_machine_test *machine;
    void *context;
    /* New ones. `index` is into `frames`, or -1 for the mask. */
    kf_image *(*decode_image)(void *context, int index, int camera, kf_error *error);
    kf_field *(*import_field)(void *context, int index, double *mm_per_px, kf_error *error);
    int threads;       /* each with a workspace of its own */
    int cores;         /* that they use together, inside their stages too */
    bool keeps_fields; /* on disk, so that kf_run_field need not correlate again */
    /* May be NULL. Called on the caller's thread several times a second; false stops the run,
     * which then fails with KF_OUTDATED. */
    bool (*progress)(void *context, double share);
} kf_run_order;

typedef struct kf_run kf_run;

kf_run *kf_run_analysis(const kf_run_order *order, kf_error *error);
void kf_run_free(kf_run *run);

/* The analysis with its plan. */
const kf_analysis *kf_run_planned(const kf_run *run);
/* With no frames, the cycles are the machine's. */
int kf_run_cycle_count(const kf_run *run);
/* Without those that a correction leaves out. */
int kf_run_frame_count(const kf_run *run);

/* The items of the API's lists, without ids and `provisional`. `place` counts in test order. */
json_t *kf_run_cycle_item(kf_run *run, int place, kf_error *error);
json_t *kf_run_frame_item(kf_run *run, int place, kf_error *error);
json_t *kf_run_machine_item(kf_run *run, int place, kf_error *error);
/* For kf_growth_reduce; release it with kf_history_free. */
kf_history *kf_run_history(kf_run *run, int tip, kf_error *error);
/* A frame's field as it was measured; KF_NOT_FOUND for an unknown name. */
kf_field *kf_run_field(kf_run *run, const char *name, kf_error *error);
/* For an order of free probes: a new object with its `settings` and `readings`. */
json_t *kf_run_probes(kf_run *run, const json_t *given, kf_error *error);
/* The cycle of a frame that has a field. Free it. */
kf_cycle *kf_run_cycle_of(kf_run *run, const char *name, kf_error *error);
