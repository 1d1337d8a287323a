#include "core/model/camera.h"

#include "core/math/wide.h"
#include "core/model/lens.h"

kf_placed_camera kf_camera_place(const kf_camera *camera) {
    kf_rotation rotation = kf_rotation_about(kf_vector_scale(camera->rotation_deg, M_PI / 180));
    kf_vector eye_mm = kf_vector_scale(kf_rotation_undo(&rotation, camera->translation_mm), -1);
    return (kf_placed_camera){*camera, rotation, eye_mm};
}

/* With square pixels, counted from the principal point. */
static kf_lens lens_of(const kf_camera *c) {
    return (kf_lens){{0, 0}, c->fx_px, c->k1, c->k2, c->k3, c->p1, c->p2};
}

kf_point kf_camera_project(const kf_placed_camera *placed, kf_vector point_mm) {
    const kf_camera *c = &placed->camera;
    kf_vector own =
        kf_vector_add(kf_rotation_apply(&placed->rotation, point_mm), c->translation_mm);
    if (!(own.z > 0))
        return KF_NO_POINT;
    kf_lens lens = lens_of(c);
    kf_point seen =
        kf_lens_distort(&lens, kf_point_scale((kf_point){own.x, own.y}, c->fx_px / own.z));
    double y = seen.y / c->fx_px;
    return (kf_point){c->cx_px + seen.x + c->skew * y, c->cy_px + c->fy_px * y};
}

enum { BATCH = 32 };

/* A mild lens is undone by taking its shift off a few times, at a third of Newton's cost. Each step
 * waits for the last, so it pays to take many points side by side. */
KF_WIDE static void undistort(const kf_lens *lens, const kf_point *restrict seen, int count,
                              kf_point *restrict ideal) {
    enum { STEPS = 6 };
    const double settled = 1e-8;
    double misses[BATCH];
    for (int i = 0; i < count; i++)
        ideal[i] = seen[i], misses[i] = INFINITY;
    for (int step = 0, left = count; step < STEPS && left; step++) {
        left = 0;
        for (int i = 0; i < count; i++) {
            kf_point miss = kf_point_sub(seen[i], kf_lens_distort(lens, ideal[i]));
            ideal[i].x += miss.x, ideal[i].y += miss.y;
            misses[i] = kf_point_length_square(miss);
        }
        for (int i = 0; i < count; i++)
            left += !(misses[i] < settled);
    }
    for (int i = 0; i < count; i++)
        if (!(misses[i] < settled))
            ideal[i] = kf_lens_undistort(lens, seen[i]);
}

void kf_camera_rays(const kf_placed_camera *placed, const kf_point *pixels, int count,
                    kf_vector *rays) {
    const kf_camera *c = &placed->camera;
    kf_lens lens = lens_of(c);
    for (int first = 0; first < count; first += BATCH) {
        kf_point seen[BATCH], ideal[BATCH];
        int taken = count - first < BATCH ? count - first : BATCH;
        for (int i = 0; i < taken; i++) {
            kf_point p = pixels[first + i];
            double y = (p.y - c->cy_px) / c->fy_px;
            seen[i] = (kf_point){p.x - c->cx_px - c->skew * y, c->fx_px * y};
        }
        undistort(&lens, seen, taken, ideal);
        for (int i = 0; i < taken; i++)
            rays[first + i] = kf_rotation_undo(
                &placed->rotation, kf_vector_unit((kf_vector){ideal[i].x, ideal[i].y, c->fx_px}));
    }
}

kf_vector kf_camera_ray(const kf_placed_camera *placed, kf_point pixel) {
    kf_vector ray;
    kf_camera_rays(placed, &pixel, 1, &ray);
    return ray;
}
