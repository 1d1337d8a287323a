/* What the files of a run share. */
#pragma once

#include "core/analysis/key_frames.h"
#include "core/analysis/plan.h"
#include "library/run.h"
#include "library/scratch.h"

/* Beside each planned frame. */
typedef struct {
    int index;                    /* into the order's frames */
    _Atomic int key;              /* the place of its key frame, or -1 */
    const kf_run_frame *repeated; /* the first of an earlier cycle with the same image, or NULL */
} kf_run_place;

/* The scratch holds one of these for each frame, then one kf_cycle_record for each cycle, then the
 * fields that are kept. */
typedef struct {
    char field_key[KF_SHA256_SIZE];
    int64_t field_offset, field_length;
    double inferred_load_N;
    kf_length_unit unit;
    kf_frame_result result;
} kf_frame_record;

typedef struct {
    kf_cycle cycle;
    double advance_mm;
    kf_cycle_result result;
} kf_cycle_record;

typedef struct {
    char key[KF_SHA256_SIZE];
    kf_field *field;
    uint64_t used_at;
} kf_run_cached;

struct kf_run {
    kf_run_order order;
    kf_analysis analysis;
    kf_plan plan; /* its frames are the places, in test order */
    kf_run_place *places;
    int *by_name; /* places */
    kf_scratch scratch;
    kf_workspace *workspaces; /* one for each thread */
    pthread_mutex_t lock;     /* over what follows, and a phase's own state */
    int64_t spool_end;
    kf_run_cached *cache;
    int cache_size;
    uint64_t cache_uses;
    int frames_done, screened_count; /* the latter of cycles, by the plan */
    bool stopping;
};

/* Enough to keep every thread busy while one cycle is tracked. */
static inline int kf_run_cycles_in_flight(const kf_run *run) {
    return run->order.threads + 1;
}

/* That a thread may correlate while a long cycle's range is measured, which takes about so long. */
enum { KF_FRAMES_AHEAD = 2 };

/* run_threads.c. A task works on two numbers of its phase's choosing. */
typedef struct kf_run_task {
    bool (*work)(void *phase, kf_workspace *workspace, struct kf_run_task task, kf_error *error);
    int first, second;
} kf_run_task;

/* Called under the lock. False if nothing can start now. */
typedef bool kf_run_picker(void *phase, kf_run_task *task);

/* Works on all threads until none is busy and nothing can start, or a task fails. */
bool kf_run_phase(kf_run *run, kf_run_picker *pick, void *phase, kf_error *error);
/* For a long task: false once the run must stop. */
bool kf_run_continues(kf_run *run, kf_error *error);

/* run_source.c */
kf_source kf_run_source(kf_run *run);
int kf_run_place_of(const kf_run *run, const char *name);     /* -1 if there is none */
int kf_run_cycle_place_of(const kf_run *run, int64_t number); /* of the first from that number on */
/* Without its field key. */
bool kf_run_lacks_image(const kf_run *run, const kf_run_frame *frame);
kf_frame kf_run_frame_at(kf_run *run, int place);
bool kf_run_read_frame(kf_run *run, int place, kf_frame_record *record, kf_error *error);
bool kf_run_write_frame(kf_run *run, int place, const kf_frame_record *record, kf_error *error);
/* Of a cycle that has been surveyed. Free it. */
kf_cycle_record *kf_run_read_cycle(kf_run *run, int place, kf_error *error);
bool kf_run_write_cycle(kf_run *run, int place, const kf_cycle_record *record, kf_error *error);

int64_t kf_run_records_end(const kf_run *run);

/* run_plan.c: puts the frames in test order, and plans them. */
bool kf_run_plan(kf_run *run, kf_error *error);
/* Finds the faults of a cycle's frames, and chooses its extremes round them. */
bool kf_run_screen(kf_run *run, kf_workspace *workspace, int place, kf_error *error);
/* run_cycles.c: takes every cycle through its stages. */
bool kf_run_cycles(kf_run *run, kf_error *error);
