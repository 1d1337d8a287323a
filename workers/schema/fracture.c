#include "workers/schema/fracture.h"

static const char *const region_shapes[] = {"ring", "square", NULL};

static bool check_fit(const void *object, kf_error *error) {
    const kf_fit_settings *fit = object;
    bool square = fit->region == KF_REGION_SQUARE;
    if (square && isfinite(fit->outer_mm))
        return kf_fail(error, KF_INVALID, "outer_mm is for a ring; give a square's side_mm");
    if (!square && isfinite(fit->side_mm))
        return kf_fail(error, KF_INVALID,
                       "side_mm is for a square; set region to \"square\", or give outer_mm");
    double reach_mm = square ? fit->side_mm / 2 : fit->outer_mm;
    const char *reach = square ? "half of side_mm" : "outer_mm";
    if (fit->inner_mm >= reach_mm)
        return kf_fail(error, KF_INVALID, "inner_mm leaves no region; make it less than %s", reach);
    if (fit->flank_mm >= reach_mm)
        return kf_fail(error, KF_INVALID, "flank_mm leaves no region; make it less than %s", reach);
    return true;
}

const kf_spec kf_fit_settings_spec[] = {
    {KF_CHOICE(kf_fit_settings, region, region_shapes)},
    {KF_NUMBER(kf_fit_settings, inner_mm), KF_RANGE(0, 1e4), .word = "auto"},
    {KF_NUMBER(kf_fit_settings, outer_mm), KF_POSITIVE(1e4), .word = "auto"},
    {KF_NUMBER(kf_fit_settings, flank_mm), KF_RANGE(0, 1e4), .word = "auto"},
    {KF_NUMBER(kf_fit_settings, side_mm), KF_POSITIVE(1e4), .word = "auto"},
    {KF_NUMBER(kf_fit_settings, lambda), KF_RANGE(0, 1), KF_DEFAULT(0.25)},
    {KF_INTEGER(kf_fit_settings, terms), KF_RANGE(1, KF_ORDER_MAX), .word = "auto"},
    {KF_CHOICE(kf_fit_settings, tip, KF_WORDS("fitted", "fixed"))},
    {KF_BOOL(kf_fit_settings, robust), KF_DEFAULT(true)},
    {KF_BOOL(kf_fit_settings, dilation), KF_DEFAULT(true)},
    {KF_BOOL(kf_fit_settings, exclude_plastic_zone)},
    {KF_BOOL(kf_fit_settings, all_methods_per_frame)},
    {KF_CHECK(check_fit)},
    {0}};

static const kf_spec region_spec[] = {{KF_CHOICE(kf_fit_region, shape, region_shapes)},
                                      {KF_NUMBER(kf_fit_region, inner_px)},
                                      {KF_NUMBER(kf_fit_region, flank_px)},
                                      {KF_NUMBER(kf_fit_region, outer_px)},
                                      {KF_NUMBER(kf_fit_region, side_px)},
                                      {KF_NUMBER(kf_fit_region, lambda)},
                                      {0}};

static const kf_spec term_spec[] = {{KF_INTEGER(kf_series_term, n)},
                                    {KF_NUMBER(kf_series_term, a)},
                                    {KF_NUMBER(kf_series_term, b)},
                                    {0}};

static const kf_spec report_spec[] = {
    {KF_OBJECT(kf_fit_report, region, region_spec)},
    {KF_INTEGER(kf_fit_report, terms)},
    {KF_INTEGER(kf_fit_report, points)},
    {KF_INTEGER(kf_fit_report, outliers)},
    {KF_NUMBER(kf_fit_report, phi)},
    {KF_NUMBER(kf_fit_report, residual_px)},
    {KF_NUMBER(kf_fit_report, noise_px)},
    {KF_NUMBER(kf_fit_report, rotation_deg)},
    {KF_NUMBER(kf_fit_report, dilation)},
    {KF_LIST(kf_fit_report, coefficients, coefficient_count,
             KF_ITEM(KF_SPEC_OBJECT, .members = term_spec))},
    {KF_LIST(kf_fit_report, outline_px, outline_count, KF_ITEM(KF_SPEC_PAIR))},
    {0}};

const kf_spec kf_tip_mechanics_spec[] = {
    {KF_PAIR(kf_tip_mechanics, tip_px)},
    {KF_NUMBER(kf_tip_mechanics, tip_sd_px)},
    {KF_NUMBER(kf_tip_mechanics, crack_angle_deg)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_I)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_I_sd)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_II)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_II_sd)},
    {KF_NUMBER(kf_tip_mechanics, delta_T_MPa)},
    {KF_NUMBER(kf_tip_mechanics, delta_T_sd_MPa)},
    {KF_NUMBER(kf_tip_mechanics, delta_J_N_per_mm)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_equivalent)},
    {KF_OPTIONAL(kf_tip_mechanics, williams, fitted, report_spec)},
    {0}};

const kf_spec kf_frame_mechanics_spec[] = {{KF_NUMBER(kf_frame_mechanics, K_I)},
                                           {KF_NUMBER(kf_frame_mechanics, K_I_sd)},
                                           {KF_NUMBER(kf_frame_mechanics, K_II)},
                                           {KF_NUMBER(kf_frame_mechanics, K_II_sd)},
                                           {KF_NUMBER(kf_frame_mechanics, T_MPa)},
                                           {KF_NUMBER(kf_frame_mechanics, T_sd_MPa)},
                                           {0}};

const kf_spec kf_handbook_values_spec[] = {{KF_NUMBER(kf_handbook_values, delta_K_nominal)},
                                           {KF_NUMBER(kf_handbook_values, K_max_nominal)},
                                           {KF_NUMBER(kf_handbook_values, delta_K_irwin)},
                                           {KF_NUMBER(kf_handbook_values, K_max_irwin)},
                                           {KF_NUMBER(kf_handbook_values, nominal_difference)},
                                           {0}};
