/* What is known of one camera view. Pixels are the anchor frame's; what was not given is NaN. */
#pragma once

#include "core/model/camera.h"
#include "core/model/flags.h"
#include "core/model/lens.h"
#include "core/model/loading.h"
#include "core/model/region.h"
#include "core/model/shape.h"

enum { KF_FRAME_NAME_SIZE = 288 };

/* Only a given crack has a tip. One that is found may still have an origin or a length. */
typedef enum { KF_HINT_NONE, KF_HINT_AUTO, KF_HINT_GIVEN } kf_hint_kind;

typedef struct {
    kf_hint_kind kind;
    kf_point origin_px, tip_px;
    kf_point origin_mm, tip_mm; /* in an imported file's own axes, y up */
    double origin_length_mm;
    double initial_length_mm; /* in the first cycle that shows the tip */
    kf_crack path_px;         /* as the user has drawn it, if at all */
} kf_crack_hint;

static inline bool kf_crack_hint_has_origin(const kf_crack_hint *hint) {
    return kf_point_is_known(hint->origin_px) || kf_point_is_known(hint->origin_mm);
}

/* Two points a known distance apart. */
typedef struct {
    kf_point from_px, to_px;
    double distance_mm;
} kf_ruler;

/* How a tube lies in the view. */
typedef struct {
    kf_point axis_from_px, axis_to_px;
    double distance_mm; /* from the lens to the surface */
    bool unroll;
} kf_tube_view;

/* In place of the one that would be found. */
typedef struct {
    bool in_mm; /* in an imported file's own axes, y up */
    kf_outline lines;
} kf_given_outline;

typedef enum { KF_FACE_FRONT, KF_FACE_BACK } kf_view_face;

/* About 100 kB: keep it off the stack. */
typedef struct {
    double mm_per_px;
    bool has_scale, has_loading, has_lens, has_tube;
    kf_ruler scale;
    kf_polygon roi_px;
    int hole_count;
    kf_polygon holes_px[KF_HOLES_MAX];
    kf_given_outline outline;
    kf_crack_hint crack;
    kf_loading loading;
    kf_view_face face;
    char anchor[KF_FRAME_NAME_SIZE];
    int frames_per_cycle; /* 0 if unknown */
    kf_lens lens;
    int camera_count;
    kf_camera cameras[KF_CAMERAS_MAX];
    kf_flags calibration_flags; /* results share its doubts */
    kf_tube_view tube;
} kf_view;

/* From mm_per_px or from the scale; NaN with neither. */
double kf_view_mm_per_px(const kf_view *view);
