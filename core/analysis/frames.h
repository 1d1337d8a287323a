/* Stage 4 for a cycle's frames: K and COD, about each tip that its range field gave. */
#pragma once

#include "core/analysis/workspace.h"
#include "core/fatigue/profile.h"

/* Past this share of its points, a field is flagged as lost. */
#define KF_LOST_SHARE_MAX 0.5

typedef struct {
    kf_scene scene;
    kf_k_solver *solver;
    kf_flags doubts; /* the frames are fitted about the tip, and so share its doubts */
    bool has_sought_patch;
    kf_tip_patch *patch; /* of the reference, for the profile; may be NULL */
} kf_tip_run;

/* What a run of one cycle's frames shares. Start from the first three members. */
typedef struct {
    kf_workspace *workspace;
    kf_cycle *cycle;
    double advance_mm; /* of the first tip since the first cycle */
    kf_tip_run tips[KF_SHAPE_CRACKS_MAX];
} kf_frame_run;

void kf_frame_run_free(kf_frame_run *run);
#define KF_SCOPED_FRAME_RUN __attribute__((cleanup(kf_frame_run_free))) kf_frame_run

/* How many frames make a run, once kf_cycle_measure_range has done the two extremes. */
int kf_frames_a_run(const kf_analysis *analysis);

/* For such a run. */
bool kf_frame_run_start(kf_frame_run *run, kf_error *error);
/* Sets frame->field_key. A frame that cannot be read has none, and a result that says so. */
bool kf_frame_measure(kf_frame_run *run, kf_frame *frame, kf_frame_result *result, kf_error *error);
kf_frame_result kf_frame_given_up(const kf_cycle *cycle, kf_flag why, const char *reason);

/* Starts the analysis's method for K on one tip, after those before it. `measured` gets the range
 * by that method. */
bool kf_frame_run_add_tip(kf_frame_run *run, int tip, const kf_field *range,
                          kf_tip_mechanics *measured, kf_error *error);
double kf_frame_run_advance_mm(const kf_frame_run *run, int tip);

/* Which file is at fault when a frame's field is bad input. */
kf_flag kf_unreadable_flag(kf_workspace *workspace, const kf_cycle *cycle, const kf_frame *frame);
