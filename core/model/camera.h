/* A pinhole camera in OpenCV's model. Space is camera 0's, in mm: x right, y down, z away. A point
 * X is (x, y, z) = R X + translation in a camera's own axes, (x / z, y / z) is distorted to (x',
 * y') as in lens.h, and its pixel is (cx + fx x' + skew y', cy + fy y'). */
#pragma once

#include "core/math/point.h"
#include "core/math/vector.h"

enum { KF_CAMERAS_MAX = 2 };

typedef struct {
    double fx_px, fy_px, cx_px, cy_px, skew;
    double k1, k2, k3, p1, p2;
    kf_vector rotation_deg, translation_mm; /* the first is R's rotation vector; 0 in camera 0 */
    int width_px, height_px;                /* of the images that it was calibrated for, or 0 */
} kf_camera;

/* A camera with its rotation worked out, for many points. */
typedef struct {
    kf_camera camera;
    kf_rotation rotation;
    kf_vector eye_mm; /* where its rays meet */
} kf_placed_camera;

kf_placed_camera kf_camera_place(const kf_camera *camera);
/* KF_NO_POINT for a point that is not in front of the camera. */
kf_point kf_camera_project(const kf_placed_camera *placed, kf_vector point_mm);
/* The unit vector from the eye toward what a pixel sees; NaN where the distortion folds over. */
kf_vector kf_camera_ray(const kf_placed_camera *placed, kf_point pixel);
/* The same for many pixels, and faster. */
void kf_camera_rays(const kf_placed_camera *placed, const kf_point *pixels, int count,
                    kf_vector *rays);
