/* A tip's results, from the Williams fit of its range field, and what follows from K:
 *
 *   equivalent K   (K_I^4 + 8 K_II^4)^(1/4)
 *   mode mixity    atan(K_II / |K_I|)
 *   kink angle     2 atan(-2 K_II / (|K_I| + sqrt(K_I^2 + 8 K_II^2)))
 *
 * The first is from Tanaka, Eng. Fract. Mech. 6 (1974) 493-507. The last is the direction of the
 * greatest tangential stress: Erdogan and Sih, J. Basic Eng. 85 (1963) 519-525. */
#include "core/fracture/mechanics.h"

#include "base/memory.h"
#include "core/fracture/choice.h"
#include "core/fracture/methods.h"
#include "core/fracture/plastic_zone.h"
#include "core/fracture/range.h"
#include "core/fracture/sideways.h"
#include "core/math/robust.h"

/* A residual that is well above the noise, and as large a part of the singular term as K is meant
 * to be good to, is not elastic. Measured elastic fields leave about twice their noise. */
static const double MISFIT_LIMIT = 0.005, MISFIT_NOISES = 3;
/* Methods disagree if their K are further apart than this part of K. */
static const double AGREEMENT = 0.05;
/* The flanks' two terms are rougher, so they get this part of K, and these sd of their own. */
static const double FLANK_AGREEMENT = 0.1, FLANK_SDS = 3;
enum { NOISE_SAMPLES = 2000 }; /* enough for a median */

double kf_equivalent_K(double K_I, double K_II) {
    return pow(pow(K_I, 4) + 8 * pow(K_II, 4), 0.25);
}

kf_fit_settings kf_fit_defaults(void) {
    return (kf_fit_settings){.inner_mm = NAN,
                             .outer_mm = NAN,
                             .flank_mm = NAN,
                             .side_mm = NAN,
                             .lambda = KF_USUAL_LAMBDA,
                             .robust = true,
                             .use_shape = true,
                             .dilation = true};
}

static kf_tip_mechanics nothing_measured(void) {
    return (kf_tip_mechanics){.tip = KF_NO_POINT,
                              .tip_sd = NAN,
                              .material = {KF_NO_POINT, NAN},
                              .crack_angle_deg = NAN,
                              .delta_K_I = NAN,
                              .delta_K_I_sd = NAN,
                              .delta_K_II = NAN,
                              .delta_K_II_sd = NAN,
                              .delta_T_MPa = NAN,
                              .delta_T_sd_MPa = NAN,
                              .delta_J_N_per_mm = NAN,
                              .delta_K_equivalent = NAN,
                              .mode_mixity_deg = NAN,
                              .kink_angle_deg = NAN,
                              .plastic_zone = kf_plastic_zone_unsized(NAN)};
}

/* From the differences between points that share a cell. By their median, or a misfit that is steep
 * round the tip would pass for noise. */
static double scatter_of(const kf_range_fit *range) {
    const kf_fit_points *points = &range->points;
    KF_SCOPED double complex *residuals = kf_alloc(points->count + 1, sizeof *residuals);
    KF_SCOPED double *squares = kf_alloc(points->count + 1, sizeof *squares);
    KF_SCOPED size_t *after_last = kf_alloc(points->cell_count, sizeof *after_last);
    kf_series_residuals(&range->fit.series, points, residuals);
    size_t count = 0;
    for (size_t i = 0; i < points->count; i++) {
        size_t *other = &after_last[points->items[i].cell];
        if (points->items[i].weight == 0)
            continue;
        if (*other)
            squares[count++] = kf_abs_square(residuals[i] - residuals[*other - 1]) / 2;
        *other = i + 1;
    }
    return count ? sqrt(kf_robust_plane_variance(squares, count)) : 0;
}

/* Of one component: the field's own figure if it has one. */
static double noise_of(const kf_range_fit *range, const kf_field *field) {
    const kf_fit_points *points = &range->points;
    KF_SCOPED double *sigmas = kf_alloc_aligned(points->count + 1, sizeof *sigmas);
    size_t count = 0;
    for (size_t i = 0; i < points->count && field->window > 0;
         i += 1 + points->count / NOISE_SAMPLES)
        if (points->items[i].weight > 0 && field->sigma[points->items[i].index] > 0)
            sigmas[count++] = field->sigma[points->items[i].index];
    return count ? kf_median(sigmas, count) : scatter_of(range);
}

static void report_fit(const kf_range_fit *range, const kf_field *field, kf_fit_report *report) {
    const kf_series *series = &range->fit.series;
    const kf_fit_points *points = &range->points;
    *report =
        (kf_fit_report){.region = range->region,
                        .terms = series->last,
                        .uniform_shear = series->shear,
                        .points = (int)points->measured,
                        .outliers = (int)range->fit.noise.outliers,
                        .phi = (double)points->measured / series->last,
                        .residual = sqrt(range->fit.noise.variance / 2),
                        .noise = noise_of(range, field),
                        .rotation_deg = carg(series->turn) * 180 / M_PI,
                        .dilation = series->dilation ? kf_complex_abs(series->turn) - 1 : NAN};
    report->misfit = report->residual / kf_series_signal(series);
    report->outline_count =
        kf_fit_region_outline(&range->region, &range->scene.crack, report->outline);
    for (int n = 1; n <= series->last; n++) {
        double complex term =
            kf_series_amplitude(series, n) * kf_series_unit(points, &range->scene, n);
        report->coefficients[report->coefficient_count++] =
            (kf_series_term){n, creal(term), n == 2 ? NAN : cimag(term)};
    }
}

static double beyond(double whole_sd, double noise_sd) {
    return isnan(whole_sd) ? NAN : sqrt(fmax(whole_sd * whole_sd - noise_sd * noise_sd, 0));
}

/* Only K_II / K_I matters. In an orthotropic sheet a crack turns to where it is least tough. */
static void set_angles(kf_tip_mechanics *tip, const kf_material *material, double K_I,
                       double K_II) {
    double opening = fabs(K_I);
    tip->mode_mixity_deg = atan2(K_II, opening) * 180 / M_PI;
    tip->kink_angle_deg =
        material->is_orthotropic
            ? NAN
            : 2 * atan2(-2 * K_II, opening + hypot(opening, sqrt(8) * K_II)) * 180 / M_PI + 0;
}

static bool integrals_disagree(const kf_methods *methods, kf_intensities K) {
    if (!methods->has_integrals)
        return false;
    const kf_integrals *integrals = &methods->integrals;
    double size = hypot(K.K_I, K.K_II);
    double apart = hypot(integrals->K_I - K.K_I, integrals->K_II - K.K_II);
    return fmax(apart, fabs(integrals->K_from_J - size)) > AGREEMENT * size;
}

/* By size alone, as the flanks need not run the way that the tip does. */
static bool flanks_disagree(const kf_methods *methods, kf_intensities K) {
    const kf_flanks *flanks = &methods->flanks;
    double size = hypot(K.K_I, K.K_II), own = hypot(flanks->K_I, flanks->K_II);
    double sd = hypot(flanks->K_I * flanks->K_I_sd, flanks->K_II * flanks->K_II_sd) / own;
    return methods->has_flanks && fabs(own - size) > FLANK_AGREEMENT * size + FLANK_SDS * sd;
}

void kf_mechanics_set_intensities(kf_tip_mechanics *tip, const kf_scene *scene, kf_intensities K,
                                  kf_intensities sd) {
    tip->delta_K_I = K.K_I;
    tip->delta_K_I_sd = sd.K_I;
    tip->delta_K_II = K.K_II;
    tip->delta_K_II_sd = sd.K_II;
    tip->delta_T_MPa = K.T_MPa;
    tip->delta_T_sd_MPa = sd.T_MPa;
    tip->delta_K_equivalent = kf_equivalent_K(K.K_I, K.K_II);
    set_angles(tip, &scene->material, K.K_I, K.K_II);
    if (scene->material.is_orthotropic)
        kf_flags_add(&tip->flags, KF_FLAG_orthotropic);
    kf_flags_remove(&tip->flags, KF_FLAG_methods_disagree);
    if (integrals_disagree(&tip->methods, K))
        kf_flags_add(&tip->flags, KF_FLAG_methods_disagree);
    kf_flags_remove(&tip->flags, KF_FLAG_flanks_disagree);
    if (flanks_disagree(&tip->methods, K))
        kf_flags_add(&tip->flags, KF_FLAG_flanks_disagree);
    kf_flags_remove(&tip->flags, KF_FLAG_large_scale_yielding);
    kf_flags_remove(&tip->flags, KF_FLAG_no_yield_stress);
    tip->has_plastic_zone = tip->fitted && isfinite(K.K_I);
    tip->plastic_zone = kf_plastic_zone_unsized(tip->plastic_zone.supersingular_mm);
    kf_mechanics_at_peak(tip, scene, NAN);
}

void kf_mechanics_drop_checks(kf_tip_mechanics *tip) {
    tip->methods = (kf_methods){0};
    tip->delta_J_N_per_mm = tip->plastic_zone.supersingular_mm = NAN;
}

static void report_other_methods(const kf_range_fit *range, const kf_field *field,
                                 const kf_fit_settings *settings, kf_tip_mechanics *result) {
    /* They know of one tip only. */
    if (range->fit.series.reference_orders == 0)
        kf_methods_of(field, &range->scene, &range->region, &range->points, &range->fit.series,
                      settings->robust, &result->methods);
    if (result->methods.has_integrals)
        result->delta_J_N_per_mm = result->methods.integrals.J_N_per_mm;
    else
        kf_flags_add(&result->flags, KF_FLAG_no_integral_domain);
    result->plastic_zone.supersingular_mm =
        kf_plastic_zone_supersingular(&range->fit, &range->points) * range->scene.mm_per_unit;
}

static void report_intensities(const kf_range_fit *range, kf_intensities K,
                               kf_tip_mechanics *result) {
    const kf_series_fit *fit = &range->fit;
    kf_intensities sd = range->uncertainty.sd;
    kf_intensities noise = kf_series_intensities_sd(&fit->series, &fit->solution, &fit->noise,
                                                    &range->points, &range->scene);
    result->williams.model_sd = (kf_intensities){
        beyond(sd.K_I, noise.K_I), beyond(sd.K_II, noise.K_II), beyond(sd.T_MPa, noise.T_MPa)};
    kf_mechanics_set_intensities(result, &range->scene, K, sd);
    /* With no material or scale there is no K, but the amplitudes still give its direction. */
    double complex singular = kf_series_amplitude(&fit->series, 1);
    if (isnan(K.K_I))
        set_angles(result, &range->scene.material, creal(singular), -cimag(singular));
}

static void report(const kf_range_fit *range, const kf_field *field,
                   const kf_fit_settings *settings, kf_tip_mechanics *result) {
    const kf_fit_report *fit = &result->williams;
    result->tip = range->points.tip;
    result->tip_sd = range->uncertainty.tip_sd;
    result->crack_angle_deg = kf_point_angle_deg(range->points.x1) + 0;
    result->fitted = true;
    report_fit(range, field, &result->williams);
    if (fit->phi < KF_POINTS_PER_TERM)
        kf_flags_add(&result->flags, KF_FLAG_few_points_per_term);
    if (fit->misfit > MISFIT_LIMIT && fit->residual > MISFIT_NOISES * fit->noise)
        kf_flags_add(&result->flags, KF_FLAG_not_elastic);
    kf_intensities K = kf_series_intensities(&range->fit.series, &range->points, &range->scene);
    if (isfinite(K.K_I))
        report_other_methods(range, field, settings, result);
    report_intensities(range, K, result);
}

/* Only images place a line well enough. The fit may have moved off it already. */
static bool hides_kink(const kf_range_fit *range, const kf_field *field, const kf_scene *given,
                       const kf_tip_mechanics *tip) {
    if (!given->shape || !(field->window > 0) || isnan(tip->tip_sd))
        return false;
    kf_aside aside = kf_sideways_of_tip(&range->fit, &range->points);
    if (given->material.is_orthotropic)
        aside.distance =
            fmax(aside.distance, fabs(kf_crack_locate(&given->crack, tip->tip).across));
    aside.sd = hypot(aside.sd, given->shape->line_sd);
    return kf_sideways_shows_kink(aside, given,
                                  (kf_intensities){tip->delta_K_I, tip->delta_K_II, 0});
}

void kf_mechanics_of_range(const kf_field *range, const kf_scene *scene,
                           const kf_fit_settings *settings, kf_tip_mechanics *result) {
    kf_range_fit fit;
    bool fitted = kf_range_fit_run(&fit, range, scene, settings);
    *result = nothing_measured();
    result->flags = fit.flags;
    kf_series_flag_missing_units(scene, &result->flags);
    if (fitted)
        report(&fit, range, settings, result);
    if (fitted && hides_kink(&fit, range, scene, result))
        kf_flags_add(&result->flags, KF_FLAG_shape_unsure);
    kf_range_fit_free(&fit);
}
