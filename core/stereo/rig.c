/* The point lies on the shortest line between the two rays, nearer to the camera whose pixels are
 * finer there. An error of one ray within the rays' plane slides it along the other, by that error
 * over the sine of their angle. */
#include "core/stereo/rig.h"

kf_rig kf_rig_of(const kf_camera cameras[KF_CAMERAS_MAX]) {
    return (kf_rig){kf_camera_place(&cameras[0]), kf_camera_place(&cameras[1])};
}

static kf_vector squares(kf_vector v, double factor) {
    return (kf_vector){factor * v.x * v.x, factor * v.y * v.y, factor * v.z * v.z};
}

kf_sighting kf_rig_meet(const kf_rig *rig, kf_vector first_ray, kf_vector second_ray,
                        double first_sd_px, double second_sd_px) {
    kf_vector a = first_ray, b = second_ray;
    kf_vector base = kf_vector_sub(rig->second.eye_mm, rig->first.eye_mm);
    kf_vector across = kf_vector_cross(a, b), plane = kf_vector_cross(base, a);
    double per_sine2 = 1 / kf_vector_dot(across, across);
    double far_a = kf_vector_dot(kf_vector_cross(base, b), across) * per_sine2;
    double far_b = kf_vector_dot(plane, across) * per_sine2;
    if (!(far_a > 0 && far_b > 0))
        return (kf_sighting){{NAN, NAN, NAN}, NAN, {NAN, NAN, NAN}};
    double pixel_a = far_a / rig->first.camera.fx_px, pixel_b = far_b / rig->second.camera.fx_px;
    double share = pixel_a * pixel_a / (pixel_a * pixel_a + pixel_b * pixel_b);
    kf_vector gap = kf_vector_scale(across, share * kf_vector_dot(base, across) * per_sine2);
    double error_a = pow(first_sd_px * pixel_a, 2) * per_sine2;
    double error_b = pow(second_sd_px * pixel_b, 2) * per_sine2;
    kf_vector variance =
        kf_vector_add(kf_vector_add(squares(b, error_a), squares(a, error_b)),
                      squares(across, pow(1 - share, 2) * error_a + share * share * error_b));
    return (kf_sighting){
        kf_vector_add(rig->first.eye_mm, kf_vector_add(kf_vector_scale(a, far_a), gap)),
        rig->second.camera.fy_px * kf_vector_dot(b, plane) / kf_vector_length(plane),
        {sqrt(variance.x), sqrt(variance.y), sqrt(variance.z)}};
}
