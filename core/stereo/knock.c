/* Such a turn slides the matches along their epipolar lines, but also fans them out a little. With
 * m the normal of a point's epipolar plane and b camera 1's ray, a small turn t adds f t . (b x m)
 * to its distance from its line, so least squares gives the turn. */
#include "core/stereo/knock.h"

#include "core/math/least_squares.h"

enum { SAMPLES = 400 };
/* A good calibration may leave this much of any pattern, in rms. */
static const double CALIBRATION_PX = 0.08;
static const double MISMATCH_PX = 2;

typedef struct {
    kf_vector first, second, normal;
} rays;

static rays rays_to(const kf_rig *rig, kf_vector point) {
    kf_vector first = kf_vector_unit(kf_vector_sub(point, rig->first.eye_mm));
    kf_vector base = kf_vector_sub(rig->second.eye_mm, rig->first.eye_mm);
    return (rays){first, kf_vector_unit(kf_vector_sub(point, rig->second.eye_mm)),
                  kf_vector_unit(kf_vector_cross(base, first))};
}

static double distance_mm(const kf_rig *rig, rays to, double turn_rad) {
    kf_rotation turn = kf_rotation_about(kf_vector_scale(to.normal, turn_rad));
    kf_sighting seen = kf_rig_meet(rig, to.first, kf_rotation_apply(&turn, to.second), 0, 0);
    return kf_vector_length(kf_vector_sub(seen.point_mm, rig->first.eye_mm));
}

double kf_knock_scale_error(const kf_rig *rig, const kf_field *field) {
    kf_regression fit = {.terms = 3};
    rays some = {0};
    for (size_t i = 0; i < field->count; i += (field->count / SAMPLES + 1) | 1) {
        double off_px = field->space[KF_SPACE_EPIPOLAR][i];
        if (field->status[i] != KF_POINT_OK || !(fabs(off_px) < MISMATCH_PX))
            continue;
        rays to = rays_to(rig, kf_field_vector(field, KF_SPACE_X, i));
        some = fit.count ? some : to;
        kf_vector px_per_rad =
            kf_vector_scale(kf_vector_cross(to.second, to.normal), rig->second.camera.fy_px);
        const double row[] = {kf_vector_dot(px_per_rad, some.normal),
                              kf_vector_dot(px_per_rad, some.second),
                              kf_vector_dot(px_per_rad, kf_vector_cross(some.second, some.normal))};
        kf_regression_add(&fit, row, off_px);
    }
    if (!kf_regression_solve(&fit))
        return 0;
    double turn_rad = fit.coefficients[0];
    double shown_px = fabs(turn_rad) / sqrt(fit.count * kf_regression_covariance(&fit, 0, 0));
    return shown_px > CALIBRATION_PX
               ? distance_mm(rig, some, 0) / distance_mm(rig, some, -turn_rad) - 1
               : 0;
}
