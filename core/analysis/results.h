/* What an analysis gives for each frame and cycle. */
#pragma once

#include "core/analysis/k_methods.h"
#include "core/dic/dic.h"
#include "core/fatigue/closure.h"
#include "core/fatigue/opening.h"
#include "core/fracture/handbook.h"
#include "core/fracture/mechanics.h"
#include "core/model/surface.h"
#include "core/model/view.h"
#include "core/track/track.h"

enum { KF_REASON_SIZE = 512 };

/* A result's plain numbers. One that is listed here is a member of the struct and of the JSON, and
 * is missing until it is set. */
// clang-format off
#define KF_FRAME_NUMBERS(NUMBER) \
    NUMBER(J_N_per_mm) \
    NUMBER(J_sd_N_per_mm) \
    NUMBER(yielded_ahead_mm) \
    NUMBER(K_III) \
    NUMBER(K_III_sd) \
    NUMBER(epipolar_px) \
    NUMBER(lost_share)
#define KF_TIP_NUMBERS(NUMBER) \
    NUMBER(crack_length_mm) \
    NUMBER(crack_length_sd_mm) \
    NUMBER(crack_length_scatter_mm) \
    NUMBER(delta_K_III) \
    NUMBER(delta_K_III_sd) \
    NUMBER(curvature_per_mm) \
    NUMBER(projected_length_mm) \
    NUMBER(delta_K_I_stated)
/* The nominal loads are those of the handbook values. */
#define KF_CYCLE_NUMBERS(NUMBER) \
    NUMBER(second_delta_K_nominal) \
    NUMBER(load_min_N) \
    NUMBER(load_max_N) \
    NUMBER(nominal_min_N) \
    NUMBER(nominal_max_N) \
    NUMBER(load_lag_deg) \
    NUMBER(load_lag_sd_deg) \
    NUMBER(torque_min_N_m) \
    NUMBER(torque_max_N_m)
// clang-format on
#define KF_AS_MEMBER(name) double name;

/* Of positions: pixels, or millimetres for an imported field that has no pixel columns. */
typedef enum { KF_UNIT_PX, KF_UNIT_MM } kf_length_unit;

/* A frame at a tip beside the first. It shares the frame's doubts. */
typedef struct {
    int number;
    kf_frame_mechanics mechanics;
    kf_gauges gauges;
    kf_flags flags;
} kf_frame_tip;

typedef struct {
    char reference[KF_FRAME_NAME_SIZE];
    kf_frame_mechanics mechanics;
    kf_k_method_id method;
    kf_point effective_tip;
    kf_gauges gauges;
    int other_count;
    kf_frame_tip other_tips[KF_SHAPE_CRACKS_MAX - 1]; /* as the cycle's, from tips[1] */
    int measured_points;
    KF_FRAME_NUMBERS(KF_AS_MEMBER)
    char error[KF_REASON_SIZE];
    kf_flags flags;
} kf_frame_result;

typedef struct {
    int number; /* which the crack keeps through the test; the first is 1 */
    KF_TIP_NUMBERS(KF_AS_MEMBER)
    kf_k_method_id method;
    kf_tip_mechanics mechanics;
    kf_opening opening;
    kf_closure closure;
    kf_flags flags;
} kf_tip_result;

/* A crack beside the main one. */
typedef struct {
    int number; /* as its tip's, or 0 */
    bool is_branch;
    int count;
    kf_point points[KF_CRACK_POINTS_MAX];
} kf_other_path;

typedef struct {
    KF_CYCLE_NUMBERS(KF_AS_MEMBER)
    kf_tip_result first; /* tips[0], or all missing */
    kf_handbook_values handbook;
    int tip_count, path_count;
    kf_tip_result tips[KF_SHAPE_CRACKS_MAX];
    kf_outline outline;
    int other_path_count;
    kf_other_path other_paths[KF_SHAPE_CRACKS_MAX - 1];
    kf_point origin, crack_path[KF_CRACK_POINTS_MAX];
    kf_length_unit position_unit;
    char reference[KF_FRAME_NAME_SIZE];
    int subset_px, step_px;
    double lost_share;
    char error[KF_REASON_SIZE];
    kf_flags flags;
} kf_cycle_result;

/* With every value missing. */
kf_frame_mechanics kf_frame_mechanics_blank(void);
kf_frame_result kf_frame_result_blank(void);
kf_tip_mechanics kf_tip_mechanics_blank(void);
kf_tip_result kf_tip_result_blank(void);
void kf_cycle_result_clear(kf_cycle_result *result);

/* What two cameras made of a cycle's reference. */
typedef enum {
    KF_SURFACE_UNSOUGHT,
    KF_SURFACE_FOUND,
    KF_SURFACE_UNMATCHED,
    KF_SURFACE_SWAPPED
} kf_surface_finding;

/* What the chain of tracks hands from a cycle to its fields and to the next cycle. */
typedef struct {
    kf_track track;
    kf_motion pose;      /* from the anchor frame to this cycle's reference */
    int64_t tied_cycle;  /* the latest cycle, this one included, whose pose is known; or -1 */
    kf_dic_settings dic; /* with nothing left to be chosen */
    kf_polygon outline;  /* of the specimen, if it was found unaided and does not fill the view */
    kf_shape shape;      /* flattened as the fields are */
    kf_crack seam;       /* that subsets keep to one side of, if it is not the track's path */
    int seam_crack;      /* which of the shape's other cracks is on it; or 0 */
    kf_length_unit unit;
    double mm_per_unit;
    kf_point reference_tip;  /* where the tip was when a shared reference was taken */
    double reference_load_N; /* NaN for an unknown load that is taken to be the peak */
    kf_flags flags;
    kf_surface_finding finding;
    bool has_surface;
    kf_surface surface;
} kf_cycle_track;
