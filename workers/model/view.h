/* What is known of one camera view. Pixels are the anchor frame's; what was not given is NaN. */
#pragma once

#include "workers/model/loading.h"
#include "workers/model/region.h"

enum { KF_FRAME_NAME_SIZE = 288 };

typedef enum { KF_HINT_NONE, KF_HINT_AUTO, KF_HINT_GIVEN } kf_hint_kind;

typedef struct {
    kf_hint_kind kind;
    kf_point origin_px, tip_px;
    kf_point origin_mm, tip_mm; /* in an imported file's own axes, y up */
    double origin_length_mm;
} kf_crack_hint;

/* Two points a known distance apart. */
typedef struct {
    kf_point from_px, to_px;
    double distance_mm;
} kf_ruler;

typedef enum { KF_FACE_FRONT, KF_FACE_BACK } kf_face;
