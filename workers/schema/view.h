/* A sequence's settings. */
#pragma once

#include "server/base/spec.h"
#include "workers/dic/lens.h"
#include "workers/model/view.h"

/* About 100 kB: keep it off the stack. */
typedef struct {
    double mm_per_px;
    bool has_scale, has_loading, has_lens;
    kf_ruler scale;
    kf_polygon roi_px;
    int hole_count;
    kf_polygon holes_px[KF_HOLES_MAX];
    kf_crack_hint crack;
    kf_loading loading;
    kf_face face;
    char anchor[KF_FRAME_NAME_SIZE];
    int frames_per_cycle; /* 0 if unknown */
    kf_lens lens;
} kf_view;

extern const kf_spec kf_view_spec[];

/* From mm_per_px or from the scale; NaN with neither. */
double kf_view_mm_per_px(const kf_view *view);
