#include "core/model/lens.h"

enum { ITERATIONS_MAX = 30 };

/* Newton's method, with slopes over one pixel. */
kf_point kf_lens_undistort(const kf_lens *lens, kf_point seen) {
    kf_point ideal = seen;
    for (int i = 0; i < ITERATIONS_MAX; i++) {
        kf_point at = kf_lens_distort(lens, ideal), miss = kf_point_sub(seen, at);
        if (kf_point_dot(miss, miss) < 1e-14)
            return ideal;
        kf_point by_x = kf_point_sub(kf_lens_distort(lens, (kf_point){ideal.x + 1, ideal.y}), at);
        kf_point by_y = kf_point_sub(kf_lens_distort(lens, (kf_point){ideal.x, ideal.y + 1}), at);
        double determinant = by_x.x * by_y.y - by_x.y * by_y.x;
        if (!(determinant > 0 && by_x.x > 0))
            break;
        ideal.x += (by_y.y * miss.x - by_y.x * miss.y) / determinant;
        ideal.y += (by_x.x * miss.y - by_x.y * miss.x) / determinant;
    }
    return KF_NO_POINT;
}
