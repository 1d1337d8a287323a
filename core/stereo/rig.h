/* Two cameras, and the point that a pixel of each sees. */
#pragma once

#include "core/model/camera.h"

typedef struct {
    kf_placed_camera first, second;
} kf_rig;

kf_rig kf_rig_of(const kf_camera cameras[KF_CAMERAS_MAX]);

static inline kf_rig kf_rig_swapped(const kf_rig *rig) {
    return (kf_rig){rig->second, rig->first};
}

/* All NaN if the rays do not meet in front of the cameras. */
typedef struct {
    kf_vector point_mm;
    double epipolar_px; /* the second pixel's signed distance from the first one's line */
    kf_vector sd_mm;    /* from the pixels' own */
} kf_sighting;

/* Of a ray of each camera, whose pixels have these sd. */
kf_sighting kf_rig_meet(const kf_rig *rig, kf_vector first_ray, kf_vector second_ray,
                        double first_sd_px, double second_sd_px);

static inline kf_sighting kf_rig_triangulate(const kf_rig *rig, kf_point first_px,
                                             kf_point second_px) {
    return kf_rig_meet(rig, kf_camera_ray(&rig->first, first_px),
                       kf_camera_ray(&rig->second, second_px), 0, 0);
}
