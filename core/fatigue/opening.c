/* The range of crack-tip opening displacement: the line through the gauges' openings, at the tip.
 *
 *     delta J = flow stress x delta CTOD / d_n        K_max^2 = E' delta J / (1 - R^2)
 *
 * Ktari et al., Fatigue Fract. Eng. Mater. Struct. 37 (2014) 682-694; d_n and the 45 degree
 * intercept are Shih's, J. Mech. Phys. Solids 29 (1981) 305-326.
 *
 * An elastic crack has no CTOD, yet a line through its parabola meets the tip well above nil, at a
 * height that the gauges' places decide. A line against the root of the distance does not. */
#include "core/fatigue/opening.h"

#include "core/fracture/orthotropy.h"
#include "core/math/statistics.h"
#include "core/model/flow.h"

#define BLUNT_SHARE_MIN 0.5 /* of the CTOD, that is left when the elastic profile is taken off */
#define K_TOLERANCE 0.05

/* Distances grow as a square, so that openings come in even steps. */
static void read_profile(const kf_field *range, const kf_scene *scene, kf_opening *result) {
    if (!range || scene->crack.count < 2)
        return;
    double first = kf_gauge_resolution(range) / 2;
    double last = fmax(kf_crack_length(&scene->crack) - first, 8 * first);
    for (int i = 0; i < KF_PROFILE_MAX; i++) {
        double root = sqrt(first) + (sqrt(last) - sqrt(first)) * i / (KF_PROFILE_MAX - 1);
        result->crack_profile[i].behind_tip_mm = root * root * scene->mm_per_unit;
    }
    kf_gauge_read_each(range, scene, result->crack_profile, KF_PROFILE_MAX);
    for (int i = 0; i < KF_PROFILE_MAX; i++)
        if (!isnan(result->crack_profile[i].opening_mm))
            result->crack_profile[result->profile_count++] = result->crack_profile[i];
}

/* The opening where it equals twice the distance from the tip, between the gauges that bracket
 * that place; NaN if none do. */
static double bracketed_intercept_mm(const kf_gauges *gauges) {
    const kf_gauge *inner = NULL, *outer = NULL;
    for (const kf_gauge *gauge = gauges->cod; gauge < gauges->cod + gauges->count; gauge++) {
        double excess = gauge->opening_mm - 2 * gauge->behind_tip_mm;
        if (excess >= 0 && (!inner || gauge->behind_tip_mm > inner->behind_tip_mm))
            inner = gauge;
        if (excess < 0 && (!outer || gauge->behind_tip_mm < outer->behind_tip_mm))
            outer = gauge;
    }
    if (!inner || !outer)
        return NAN;
    double above = inner->opening_mm - 2 * inner->behind_tip_mm;
    double below = 2 * outer->behind_tip_mm - outer->opening_mm;
    return inner->opening_mm + (outer->opening_mm - inner->opening_mm) * above / (above + below);
}

double kf_ctod_J_N_per_mm(const kf_material *material, const kf_cod_settings *settings,
                          double ctod_mm) {
    double flow_MPa =
        isnan(settings->flow_stress_MPa) ? kf_yield_MPa(material) : settings->flow_stress_MPa;
    return flow_MPa * ctod_mm / settings->d_n;
}

static void add_energy(const kf_scene *scene, const kf_cod_settings *settings, double load_ratio,
                       kf_ctod *ctod) {
    const kf_material *material = &scene->material;
    double modulus_MPa =
        kf_crack_modulus_MPa(material, kf_point_angle_deg(kf_crack_direction(&scene->crack)), 1, 0);
    double R = load_ratio < 0 ? 0 : load_ratio; /* a crack under compression has no K */
    ctod->delta_J_N_per_mm = kf_ctod_J_N_per_mm(material, settings, ctod->delta_ctod_mm);
    if (R < 1)
        ctod->K_max = sqrt(modulus_MPa * ctod->delta_J_N_per_mm / (1 - R * R) / 1000);
    else
        kf_flags_add(&ctod->flags, KF_FLAG_no_load);
    if (isnan(ctod->delta_J_N_per_mm))
        kf_flags_add(&ctod->flags, KF_FLAG_no_yield_stress);
    if (isnan(modulus_MPa))
        kf_flags_add(&ctod->flags, KF_FLAG_no_material);
}

static bool extrapolate_to_tip(const kf_gauges *gauges, kf_ctod *ctod) {
    kf_trend line = {0}, by_root = {0};
    for (const kf_gauge *gauge = gauges->cod; gauge < gauges->cod + gauges->count; gauge++)
        if (!isnan(gauge->opening_mm)) {
            kf_trend_add(&line, gauge->behind_tip_mm, gauge->opening_mm);
            kf_trend_add(&by_root, sqrt(gauge->behind_tip_mm), gauge->opening_mm);
        }
    double slope = kf_trend_slope(&line), at_tip_mm = kf_trend_at(&line, 0);
    if (!(at_tip_mm > 0)) {
        kf_flags_add(&ctod->flags,
                     isnan(slope) ? KF_FLAG_too_few_gauges : KF_FLAG_ctod_not_positive);
        return false;
    }
    if (kf_trend_at(&by_root, 0) < BLUNT_SHARE_MIN * at_tip_mm)
        kf_flags_add(&ctod->flags, KF_FLAG_ctod_elastic);
    ctod->delta_ctod_mm = at_tip_mm;
    ctod->ctoa_deg = 2 * atan(slope / 2) * 180 / M_PI;
    ctod->delta_ctod_45_mm = bracketed_intercept_mm(gauges);
    if (isnan(ctod->delta_ctod_45_mm)) {
        ctod->delta_ctod_45_mm = slope < 2 ? at_tip_mm / (1 - slope / 2) : NAN;
        kf_flags_add(&ctod->flags, KF_FLAG_intercept_extrapolated);
    }
    return true;
}

void kf_opening_of_range(const kf_field *range, const kf_scene *scene,
                         const kf_cod_settings *settings, double advance_mm, double load_ratio,
                         kf_opening *result) {
    *result = (kf_opening){.ctod = {NAN, NAN, NAN, NAN, NAN, {{0}}}};
    kf_gauges_read(range, scene, settings, advance_mm, &result->gauges);
    read_profile(range, scene, result);
    if (extrapolate_to_tip(&result->gauges, &result->ctod))
        add_energy(scene, settings, load_ratio, &result->ctod);
}

int kf_ctod_power(const kf_flags *flags) {
    return kf_flags_has(flags, KF_FLAG_ctod_elastic) ? 1 : 2;
}

void kf_ctod_scale(kf_ctod *ctod, double factor) {
    double wider = pow(factor, kf_ctod_power(&ctod->flags));
    ctod->delta_ctod_mm *= wider;
    ctod->delta_ctod_45_mm *= wider;
    ctod->delta_J_N_per_mm *= wider;
    ctod->K_max *= sqrt(wider);
}

void kf_ctod_compare(kf_ctod *ctod, double K_max) {
    if (!isnan(ctod->K_max) && !(fabs(ctod->K_max - K_max) <= K_TOLERANCE * K_max))
        kf_flags_add(&ctod->flags, KF_FLAG_ctod_unconfirmed);
}
