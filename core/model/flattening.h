/* Between the pixels of a view and the plane of the specimen's surface, where fits are made and
 * lengths are true. The plane keeps the view's axes and its scale, so a flat specimen behind an
 * ideal lens maps to itself. A new shape of surface adds its step to the first two functions. */
#pragma once

#include "core/model/crack.h"
#include "core/model/field.h"
#include "core/model/lens.h"
#include "core/model/surface.h"
#include "core/model/tube.h"

/* {0} changes nothing. */
typedef struct {
    const kf_lens *lens; /* optional */
    bool is_tube;
    kf_tube tube; /* in ideal pixels */
    /* With two cameras, in place of those. Their fields are unrolled by core/stereo. */
    const kf_surface *surface;
    kf_placed_camera camera;
} kf_flattening;

/* KF_NO_POINT for a pixel that sees no surface which can be measured. */
kf_point kf_flatten_point(const kf_flattening *flattening, kf_point seen);
kf_point kf_unflatten_point(const kf_flattening *flattening, kf_point on_plane);

/* Positions and displacements. The points keep their order and their rows and columns, but are no
 * longer evenly spaced. */
void kf_flatten_field(const kf_flattening *flattening, kf_field *field);
void kf_flatten_crack(const kf_flattening *flattening, kf_crack *crack);
/* For a path that was fitted to a crack in the view. If that is one line, it becomes the line that
 * fits on the plane: a straight crack looks bowed on a tube, and the view's line misses both its
 * ends. */
void kf_flatten_fitted_crack(const kf_flattening *flattening, kf_crack *crack);
/* Back to the view. A straight crack that is seen bowed gains points along it. */
void kf_unflatten_crack(const kf_flattening *flattening, kf_crack *crack);
