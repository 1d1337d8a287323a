/* Whether a camera has moved since the rig was calibrated. */
#pragma once

#include "core/model/field.h"
#include "core/stereo/rig.h"

/* The share by which lengths are out if camera 1 has turned within the plane of the two cameras, as
 * a stereo field's epipolar distances suggest. 0 if they are too small to tell. */
double kf_knock_scale_error(const kf_rig *rig, const kf_field *field);
