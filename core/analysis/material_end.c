#include "core/analysis/material_end.h"

#include "base/memory.h"
#include "core/analysis/corrections.h"
#include "core/analysis/fields.h"
#include "core/fracture/fit_points.h"
#include "core/fracture/material_tip.h"
#include "core/fracture/orthotropy.h"
#include "core/fracture/plastic_zone.h"
#include "core/math/statistics.h"

/* The two tips are no further apart than this part of the fit's reach, or than the fit means
 * little; a small region still gets so many pixels. */
static const double APART_REACHES = 0.5, APART_LEAST_PX = 60;
/* In steady growth they are about a quarter of the cyclic plastic zone apart, which this sd covers.
 * After an overload they are further apart, and the profile's end shows that. */
static const double APART_ZONES = 0.15;

/* A line that may stray this far from the path seems to end wherever it does so. Its end is then
 * believed only within so many sd of what the field allows. */
static const double ASTRAY_PX = 1, ASTRAY_SDS = 4;

/* A shape whose fields leave little but noise has not yielded, unless the images are sure of it. */
static const double ELASTIC_NOISES = 1.5, SURE_SDS = 3;

/* Where its tip's field opens the crack by less than this, the pattern may hide the line. */
static const double HIDDEN_GAP_PX = 0.4;

static double elastic_opening_px(const kf_tip_mechanics *tip, const kf_scene *scene,
                                 double behind) {
    double K = tip->delta_K_I * sqrt(1000 / scene->mm_per_unit);
    return 8 * K * sqrt(behind / (2 * M_PI)) /
           kf_crack_modulus_MPa(&scene->material, tip->crack_angle_deg, 1, 0);
}

static bool has_no_cause(const kf_tip_mechanics *tip, const kf_scene *scene, kf_tip_offset offset) {
    return tip->has_shape && !tip->shape.contact &&
           tip->shape.residual < ELASTIC_NOISES * tip->shape.noise &&
           (fabs(offset.ahead) < SURE_SDS * offset.sd ||
            (offset.ahead < 0 && elastic_opening_px(tip, scene, -offset.ahead) < HIDDEN_GAP_PX));
}

static bool look_in_images(kf_workspace *workspace, kf_cycle *cycle, kf_scene scene,
                           kf_tip_mechanics *tip, bool *seen, kf_error *error) {
    KF_SCOPED_FIELD field = kf_cycle_raw_field(workspace, cycle, &cycle->high, error);
    KF_HELD_IMAGE reference = field ? kf_image_hold(workspace, &cycle->reference, error) : NULL;
    KF_HELD_IMAGE loaded = reference ? kf_image_hold(workspace, &cycle->high, error) : NULL;
    if (!loaded)
        return false;
    kf_cycle_crack_as_shot(cycle, &scene.crack);
    double reach = fmax(APART_REACHES * kf_fit_region_reach(&tip->williams.region), APART_LEAST_PX);
    kf_tip_offset offset = kf_material_tip_in_images((kf_image_pair){reference, loaded, field},
                                                     &scene, reach, tip->tip_sd);
    *seen = !isnan(offset.ahead);
    bool stays = has_no_cause(tip, &scene, offset);
    if (*seen)
        tip->material.tip_sd = stays ? fmax(offset.sd, fabs(offset.ahead) / 2) : offset.sd;
    if (*seen && offset.ahead != 0 && !stays)
        tip->material.tip =
            kf_cycle_ideal_point(cycle, kf_crack_point_behind(&scene.crack, -offset.ahead, NULL));
    return true;
}

/* Where the square of the opening, which is a line behind an elastic tip, would end. */
static double profile_end_ahead(const kf_field *range, kf_scene scene) {
    static const double resolutions[] = {1, 1.4, 1.8, 2.2};
    scene.mm_per_unit = 1;
    kf_trend line = {0};
    for (size_t i = 0; i < KF_COUNT(resolutions); i++) {
        kf_gauge gauge;
        if (kf_gauge_read(range, &scene, resolutions[i] * kf_gauge_resolution(range), &gauge))
            kf_trend_add(&line, gauge.behind_tip_mm, kf_square(gauge.magnitude_mm));
    }
    return kf_trend_at(&line, 0) / kf_trend_slope(&line);
}

static double unseen_sd(const kf_field *range, kf_scene scene, const kf_tip_mechanics *tip) {
    double K = hypot(tip->delta_K_I, tip->delta_K_II);
    double cyclic_zone = kf_cyclic_zone_guess_mm(&scene.material, K) / scene.mm_per_unit;
    return hypot(fmax(fabs(profile_end_ahead(range, scene)), 0),
                 fmax(APART_ZONES * cyclic_zone, 0));
}

bool kf_cycle_find_material_end(kf_workspace *workspace, kf_cycle *cycle, const kf_field *range,
                                const kf_scene *scene, kf_tip_mechanics *tip, kf_error *error) {
    tip->material = (kf_material_end){tip->tip, tip->tip_sd};
    if (!tip->fitted || kf_cycle_fit_settings(cycle).tip == KF_TIP_FIXED)
        return true;
    kf_scene at_tip = *scene;
    kf_scene_set_tip(&at_tip, tip->tip);
    bool seen = false;
    if (!cycle->analysis->imported && !look_in_images(workspace, cycle, at_tip, tip, &seen, error))
        return false;
    double apart = kf_point_distance(tip->material.tip, tip->tip);
    if (seen && !(apart > 0 && scene->shape && scene->shape->line_sd > ASTRAY_PX))
        return true;
    double sd = hypot(tip->tip_sd, unseen_sd(range, at_tip, tip));
    if (!seen || apart > ASTRAY_SDS * sd)
        tip->material = (kf_material_end){tip->tip, sd};
    return true;
}
