/* Brown-Conrady lens distortion, with OpenCV's coefficients. With (x, y) = (ideal - centre) / focal
 * and r^2 = x^2 + y^2, a point is seen at centre + focal (x', y'):
 *     x' = x (1 + k1 r^2 + k2 r^4 + k3 r^6) + 2 p1 x y + p2 (r^2 + 2 x^2)
 *     y' = y (1 + k1 r^2 + k2 r^4 + k3 r^6) + p1 (r^2 + 2 y^2) + 2 p2 x y
 * Brown, "Decentering distortion of lenses", Photogramm. Eng. 32 (1966) 444-462. */
#pragma once

#include "core/math/point.h"

typedef struct {
    kf_point centre_px;
    double focal_px;
    double k1, k2, k3, p1, p2;
} kf_lens;

static inline kf_point kf_lens_distort(const kf_lens *lens, kf_point ideal) {
    kf_point p = kf_point_scale(kf_point_sub(ideal, lens->centre_px), 1 / lens->focal_px);
    double r2 = kf_point_dot(p, p), radial = 1 + r2 * (lens->k1 + r2 * (lens->k2 + r2 * lens->k3));
    kf_point seen = {p.x * radial + 2 * lens->p1 * p.x * p.y + lens->p2 * (r2 + 2 * p.x * p.x),
                     p.y * radial + lens->p1 * (r2 + 2 * p.y * p.y) + 2 * lens->p2 * p.x * p.y};
    return kf_point_add(lens->centre_px, kf_point_scale(seen, lens->focal_px));
}

/* KF_NO_POINT where the model folds over and has no inverse. */
kf_point kf_lens_undistort(const kf_lens *lens, kf_point seen);
