/* A stereo field as one camera would see the surface, were it flat, still and faced squarely. */
#pragma once

#include "core/model/crack.h"
#include "core/model/field.h"
#include "core/model/surface.h"

/* Takes the rigid motion off, and gives positions and displacements in the pixels of the unrolled
 * plane, with `w`. What the field was becomes its `as_shot`. The crack is on that plane. */
void kf_stereo_unroll_field(const kf_surface *surface, const kf_placed_camera *first,
                            const kf_crack *crack, kf_field *field);

/* Whether lengths within a distance of a place on the plane are true to about 1 %. */
bool kf_stereo_lies_flat(const kf_surface *surface, const kf_field *unrolled, kf_point centre,
                         double reach);
