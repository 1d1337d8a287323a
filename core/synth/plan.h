/* A made-up fatigue test: its plan, and the history and frames that follow from it. */
#pragma once

#include "base/error.h"
#include "core/model/loading.h"
#include "core/synth/bend.h"
#include "core/synth/cut_out.h"

typedef struct {
    kf_synth_camera camera;
    double mm_per_px;
    bool back_face; /* mirrored, with another pattern */
    double lag_mm;  /* of the crack on this face, behind the one that the law drives */

    kf_material material;
    kf_geometry geometry;
    double max_N; /* NaN: the load that gives K_max at the first cycle */
    double K_max, load_ratio, max_torque_N_m, frequency_Hz;
    double shear;      /* K_II / K_I */
    double biaxiality; /* T sqrt(pi a) / K_I; NaN: typical of the geometry */

    double length_mm, growth_mm;
    double notch_width_mm; /* of geometry.notch_mm, which like the hole is 0 for none */
    kf_point tip_px;       /* unknown: so that the growth is centred in the view */
    double angle_deg, kink_deg, kink_after_mm, curve_deg_per_mm;
    double paris_C_mm, paris_m;
    double opening_ratio, closure_width; /* parts of the maximum load */
    double wake_mm;         /* in contact at no load; 0 for a crack that shuts all along at once */
    double shedding_per_mm; /* (1 / K) dK/da, as a positive number */
    double overload_ratio, wheeler_exponent;
    int overload_at; /* counts the photographed cycles from 1; 0 for none */

    int cycles, frames_per_cycle;
    bool ramp, unloaded_first;

    kf_point shift_px; /* these three at maximum load */
    double rotation_deg, zoom;
    double lighting;
    kf_point drift_px; /* these two over the whole test */
    double drift_deg;
    int camera_moves;
    bool no_stage;

    double stereo_deg;  /* between two cameras; 0 for one */
    double distance_mm; /* from them to the specimen */
    double tilt_deg;    /* of the specimen about the upright, at maximum load */
} kf_synth_plan;

/* The plan of the example test. */
kf_synth_plan kf_synth_default_plan(void);

/* One photographed cycle. */
typedef struct {
    double cycle, length_mm, min_N, max_N;
    double opening_N; /* the crack is fully open above it; 0 if it never shuts */
    double da_dN_mm;
} kf_synth_cycle;

typedef struct {
    kf_synth_plan plan; /* with what was left open filled in */
    kf_loading loading;
    kf_synth_cycle *cycles;
    int frame_count;
} kf_synth_test;

kf_synth_test *kf_synth_test_new(const kf_synth_plan *plan, kf_error *error);
void kf_synth_test_free(kf_synth_test *test);

kf_synth_intensity kf_synth_open_intensity(const kf_synth_plan *plan, double length_mm,
                                           double load_N);
/* The part of a load that works on the tip. */
double kf_synth_working_load_N(const kf_synth_plan *plan, const kf_synth_cycle *cycle,
                               double load_N);

typedef struct {
    char name[32];
    double cycle, load_N, torque_N_m, time_s;
    kf_point stage_mm; /* the camera's position, y up; unknown if it is not logged */
    int reference;     /* the frame that this one is measured from */
    kf_synth_crack crack;
    kf_cut_out cut;
    kf_bend bend;
    kf_tube tube; /* of radius 0 for a flat specimen */
    double zoom, dimming;
    kf_motion motion;
} kf_synth_frame;

kf_synth_frame kf_synth_frame_at(const kf_synth_test *test, int index);
/* The frame at the highest load of a photographed cycle, counted from 0. */
int kf_synth_peak_frame(const kf_synth_test *test, int cycle_index);
/* The pose points into `frame`. */
kf_synth_pose kf_synth_frame_pose(const kf_synth_frame *frame);
