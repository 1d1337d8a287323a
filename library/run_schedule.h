/* How far a run's cycles have come, and the tasks that take them further. */
#pragma once

#include "library/run_state.h"

typedef enum {
    KF_RUN_WAITING,
    KF_RUN_SCREENED,
    KF_RUN_SURVEYED,
    KF_RUN_TRACKED,
    KF_RUN_RANGED,
    KF_RUN_DONE
} kf_run_stage;

typedef struct {
    kf_run_stage stage;
    bool busy, has_extremes;
    int next_frame, frames_left;
    /* Of a long cycle that threads share. The reference may be NULL. */
    kf_cycle_record *tracked;
    kf_dic *reference;
    int frames_ahead, threads_ahead;
} kf_cycle_state;

typedef struct {
    kf_run *run;
    kf_cycle_state *cycles;
    int first_unfinished;
    double first_length_mm;
    kf_key_chain chain;
} kf_schedule;

/* run_tasks.c. The phase is the schedule, and a task's numbers are a cycle's place and a frame's
 * within it. */
typedef bool kf_run_work(void *phase, kf_workspace *workspace, kf_run_task task, kf_error *error);
kf_run_work kf_run_task_screen, kf_run_task_survey, kf_run_task_track, kf_run_task_share;
kf_run_work kf_run_task_range, kf_run_task_ahead, kf_run_task_frames, kf_run_task_loop;

bool kf_schedule_is_unmeasured(const kf_schedule *s, int place, int frame);
/* Where the run of frames that starts at `frame` ends. */
int kf_schedule_end_of_run(const kf_schedule *s, int place, int frame);
void kf_schedule_stop_sharing(kf_cycle_state *state);
