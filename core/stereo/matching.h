/* From matches between two cameras' images to points in space. */
#pragma once

#include "core/dic/dic.h"
#include "core/model/surface.h"
#include "core/stereo/overlay.h"
#include "core/stereo/rig.h"

/* Part of every cached stereo field's key: raise it when any result of this folder changes. */
enum { KF_STEREO_ENGINE_VERSION = 3 };

/* A coarse field whose u and v lead from the first image to the second. It has no points if they
 * share none. `outline` is as for the seed. */
kf_field *kf_stereo_survey(const kf_rig *rig, const kf_image *first, const kf_image *second,
                           const kf_polygon *outline, int subset_px);

/* Whether such a survey fits the rig only with its cameras exchanged. */
bool kf_stereo_is_swapped(const kf_rig *rig, const kf_field *survey);

kf_overlay *kf_stereo_overlay_new(const kf_rig *rig, const kf_surface *surface, int width,
                                  int height);

/* How camera 1's images were matched. */
typedef struct {
    kf_rig rig;
    const kf_overlay *overlay;
    double subset_px;
} kf_stereo_setup;

/* False if camera 1 clearly sees only part of a subset there, which then need not be matched. */
bool kf_stereo_may_see(const void *setup, kf_point place);

/* The reference's own field, at rest, from the match of its overlaid second image. */
kf_field *kf_stereo_shape(const kf_stereo_setup *setup, const kf_field *second);
/* A frame's field, from the matches of its first image and of its overlaid second. Any other
 * frame's field may stand in for the shape. */
kf_field *kf_stereo_motion(const kf_stereo_setup *setup, const kf_field *shape,
                           const kf_field *first, const kf_field *second);

/* Of a column's measured points: the median, and the distance from `centre` that this share of them
 * is within. */
double kf_stereo_median(const kf_field *field, kf_space_column column);
double kf_stereo_spread(const kf_field *field, kf_space_column column, double centre, double share);

/* Matches that are typically further than this from their epipolar lines show that a camera has
 * moved. A good calibration leaves a tenth of a pixel or two. */
#define KF_EPIPOLAR_MAX_PX 0.5
