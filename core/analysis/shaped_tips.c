#include "core/analysis/shaped_tips.h"

#include "base/memory.h"
#include "core/analysis/corrections.h"
#include "core/analysis/scene.h"
#include "core/fracture/series_fit.h"
#include "core/fracture/shape_cells.h"
#include "core/fracture/shape_fit.h"

/* A ring narrower than this many resolutions is clear only at the cost of its precision. */
static const double ROOMY_RESOLUTIONS = 8;

static double reach_of(const kf_tip_mechanics *tip) {
    return tip->fitted ? kf_fit_region_reach(&tip->williams.region) : 0;
}

void kf_doubt_unclear_ring(const kf_cycle *cycle, const kf_field *range, int crack,
                           kf_tip_mechanics *tip) {
    const kf_shape *shape = kf_cycle_range_scene(cycle).shape;
    /* A hinted crack that is too short to be traced is in no shape, though its notch is found. */
    bool crossed = shape ? kf_ring_is_crossed(shape, crack, reach_of(tip), range)
                         : kf_ring_holds_edge(&cycle->state.shape.outline, tip->tip, reach_of(tip));
    if (tip->fitted && crossed)
        kf_flags_add(&tip->flags, KF_FLAG_ring_not_clear);
}

kf_scene kf_scene_of_crack(const kf_cycle *cycle, int crack) {
    kf_scene scene = kf_cycle_range_scene(cycle);
    KF_SCOPED kf_shape *fitted = kf_alloc(1, sizeof *fitted);
    const kf_shape *shape = scene.shape;
    if (cycle->fit.has_shape) {
        kf_shape_as_fitted(shape, &cycle->fit.shape, fitted);
        shape = fitted;
    }
    if (!scene.crack.starts_at_tip || crack > 1)
        scene.crack = shape->cracks[crack];
    else if (crack == 1)
        scene.crack = kf_crack_reversed(&scene.crack);
    if (cycle->fit.has_shape)
        kf_scene_set_tip(&scene, cycle->fit.shape.cracks[crack].tip);
    scene.reference_tip = KF_NO_POINT;
    return scene;
}

/* The integral round the tip alone, which in an elastic field is the rate of release of energy. */
static double J_of_fitted_field(const kf_material *material, const kf_shape_tip *tip) {
    kf_intensities K = tip->range;
    return 1000 * (kf_square(K.K_I) + kf_square(K.K_II)) /
           kf_crack_modulus_MPa(material, tip->crack_angle_deg, K.K_I, K.K_II);
}

/* The ring is fitted again about the true tip. Its checks stand only if it is clear. */
void kf_shaped_tip(const kf_cycle *cycle, const kf_field *range, int crack, kf_tip_mechanics *tip) {
    kf_scene scene = kf_scene_of_crack(cycle, crack);
    kf_shape_report report = cycle->fit.shape;
    kf_flags doubts = {0};
    kf_flags_pass_doubts(&doubts, &cycle->fit.flags);
    kf_fit_settings about_tip = cycle->analysis->settings.fit.williams;
    about_tip.tip = KF_TIP_FIXED;
    kf_mechanics_of_range(range, &scene, &about_tip, tip);
    if (!tip->fitted || !kf_ring_is_clear(scene.shape, crack, reach_of(tip), range))
        kf_mechanics_drop_checks(tip);
    const kf_shape_tip *found = &report.cracks[crack];
    tip->tip = found->tip;
    tip->tip_sd = found->tip_sd;
    tip->crack_angle_deg = found->crack_angle_deg;
    tip->fitted = tip->has_shape = true;
    tip->shape = report;
    tip->flags = doubts;
    kf_series_flag_missing_units(&scene, &tip->flags);
    if (!tip->methods.has_integrals) {
        kf_flags_add(&tip->flags, KF_FLAG_no_integral_domain);
        tip->delta_J_N_per_mm = J_of_fitted_field(&scene.material, found);
    }
    if (found->unsure)
        kf_flags_add(&tip->flags, KF_FLAG_shape_unsure);
    kf_mechanics_set_intensities(tip, &scene, found->range, found->sd);
}

static bool ring_is_given(const kf_fit_settings *settings) {
    return isfinite(settings->outer_mm) || settings->region != KF_REGION_RING || settings->terms;
}

static bool wants_shape(const kf_cycle *cycle, const kf_shape *shape, const kf_field *range) {
    const kf_mechanics_settings *fit = &cycle->analysis->settings.fit;
    if (fit->method != KF_K_williams || !fit->williams.use_shape || ring_is_given(&fit->williams))
        return fit->method == KF_K_shape;
    double radius = fmax(reach_of(&cycle->fit), ROOMY_RESOLUTIONS * kf_field_resolution(range));
    for (int i = 0; i < shape->crack_count; i++)
        if (!kf_shape_is_branch(shape, i) && !kf_ring_is_clear(shape, i, radius, range))
            return true;
    return false;
}

/* What was taken for an edge may be a shadow, and a field may be no elastic one. */
static bool ring_is_better(const kf_cycle *cycle, const kf_shape *shape, const kf_field *range,
                           const kf_shape_report *report, const kf_flags *doubts) {
    const kf_tip_mechanics *ring = &cycle->fit;
    bool doubted = report->cracks[0].unsure || kf_flags_worst(doubts) != KF_SEVERITY_NOTE;
    return doubted && !report->contact && ring->fitted &&
           cycle->analysis->settings.fit.method != KF_K_shape &&
           !kf_ring_is_crossed(shape, 0, reach_of(ring), range);
}

void kf_fit_shape_if_needed(kf_cycle *cycle, const kf_field *range) {
    const kf_mechanics_settings *fit = &cycle->analysis->settings.fit;
    kf_scene scene = kf_cycle_range_scene(cycle);
    kf_shape_report report;
    kf_flags doubts = {0};
    kf_fit_settings settings = kf_cycle_fit_settings(cycle);
    /* The shape's fields are those of one state of the crack. */
    if (scene.shape && !kf_point_is_known(scene.reference_tip) &&
        wants_shape(cycle, scene.shape, range) &&
        kf_shape_fit_range(range, &scene, &settings, &report, &doubts) &&
        !ring_is_better(cycle, scene.shape, range, &report, &doubts)) {
        cycle->fit.has_shape = true;
        cycle->fit.shape = report;
        cycle->fit.flags = doubts;
        kf_shaped_tip(cycle, range, 0, &cycle->fit);
    } else if (fit->method == KF_K_shape && cycle->fit.fitted) {
        kf_mechanics_set_intensities(&cycle->fit, &scene, KF_NO_INTENSITIES, KF_NO_INTENSITIES);
        kf_flags_add(&cycle->fit.flags, KF_FLAG_shape_not_fitted);
    } else {
        kf_doubt_unclear_ring(cycle, range, 0, &cycle->fit);
    }
}
