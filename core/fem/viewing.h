/* How the images show the plane on which a fit is made: through a lens, round a tube, or from one
 * of two cameras. */
#pragma once

#include "core/model/flattening.h"

/* A flattening with its own copy of what it points to, so it must stay where it was set up. */
typedef struct {
    kf_flattening flattening;
    kf_lens lens;
    kf_surface surface;
} kf_viewing;

/* NULL is for images that show the plane itself. */
void kf_viewing_set_up(kf_viewing *viewing, const kf_flattening *flattening);

/* The pixels that a step on the plane moves by, for a unit step along each of two directions. */
void kf_viewing_slopes(const kf_viewing *viewing, kf_point on_plane, const kf_point directions[2],
                       kf_point slopes[2]);

/* What the plane does not explain of a stereo field's motion in camera 0: the rigid motion, and the
 * rise seen from aside. It has the field's points. NULL with one camera. */
kf_field *kf_viewing_parallax(const kf_viewing *viewing, const kf_field *field);
