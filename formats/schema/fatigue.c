#include "formats/schema/fatigue.h"

static const char *const closure_methods[] = {"two_tangents",
                                              "linearity",
                                              "line_offset",
                                              "compliance_offset_1",
                                              "compliance_offset_2",
                                              "compliance_offset_4",
                                              "skorupa",
                                              "compliance_ratio",
                                              "tip",
                                              "auto",
                                              NULL};
static const char *const closure_signals[] = {"K", "cod", NULL};

const char *const kf_driving_force_names[] = {"auto",       "measured",     "nominal",
                                              "effective",  "equivalent",   "delta_J",
                                              "delta_ctod", "plastic_ctod", NULL};

const kf_spec kf_cod_settings_spec[] = {
    {KF_LIST(kf_cod_settings, behind_tip_mm, gauge_count,
             KF_ITEM(KF_SPEC_NUMBER, KF_POSITIVE(10000)))},
    {KF_CHOICE(kf_cod_settings, fixed_to, KF_WORDS("tip", "material"))},
    {KF_NUMBER(kf_cod_settings, d_n), KF_POSITIVE(2), KF_DEFAULT(0.78)},
    {KF_NUMBER(kf_cod_settings, flow_stress_MPa), KF_POSITIVE(1e5)},
    {0}};

static bool check_closure(const void *object, kf_error *error) {
    const kf_closure_settings *settings = object;
    if (settings->method == KF_CLOSURE_COMPLIANCE_RATIO)
        return kf_fail(error, KF_INVALID,
                       "method compliance_ratio gives no opening load, so it cannot be the "
                       "headline; choose another, and read its U under closure_methods");
    return true;
}

const kf_spec kf_closure_settings_spec[] = {
    {KF_CHOICE(kf_closure_settings, method, closure_methods), KF_DEFAULT(KF_CLOSURE_AUTO)},
    {KF_CHOICE(kf_closure_settings, signal, closure_signals)},
    {KF_INTEGER(kf_closure_settings, gauge), KF_RANGE(0, KF_GAUGES_MAX - 1)},
    {KF_CHECK(check_closure)},
    {0}};

static bool check_growth(const void *object, kf_error *error) {
    const kf_growth_settings *settings = object;
    if (settings->polynomial_points % 2 == 0)
        return kf_fail(error, KF_INVALID, "polynomial_points is %d; use 3, 5, 7 or 9",
                       settings->polynomial_points);
    if (settings->min_delta_K >= settings->max_delta_K)
        return kf_fail(error, KF_INVALID, "min_delta_K (%g) must be below max_delta_K (%g)",
                       settings->min_delta_K, settings->max_delta_K);
    return true;
}

const kf_spec kf_growth_settings_spec[] = {
    {KF_CHOICE(kf_growth_settings, method, KF_WORDS("secant", "polynomial"))},
    {KF_INTEGER(kf_growth_settings, polynomial_points), KF_RANGE(3, 9), KF_DEFAULT(7)},
    {KF_CHOICE(kf_growth_settings, driving_force, kf_driving_force_names)},
    {KF_CHOICE(kf_growth_settings, lengths,
               KF_WORDS("auto", "measured", "table", "compliance", "potential"))},
    {KF_NUMBER(kf_growth_settings, min_advance_mm), KF_RANGE(0, 1000), .word = "auto"},
    {KF_NUMBER(kf_growth_settings, min_delta_K), KF_RANGE(0, 1e4)},
    {KF_NUMBER(kf_growth_settings, max_delta_K), KF_POSITIVE(1e4)},
    {KF_BOOL(kf_growth_settings, valid_only)},
    {KF_BOOL(kf_growth_settings, all_lengths), KF_DEFAULT(true)},
    {KF_CHECK(check_growth)},
    {0}};

static const kf_spec gauge_spec[] = {{KF_NUMBER(kf_gauge, behind_tip_mm)},
                                     {KF_NUMBER(kf_gauge, opening_mm)},
                                     {KF_NUMBER(kf_gauge, sliding_mm)},
                                     {KF_NUMBER(kf_gauge, magnitude_mm)},
                                     {0}};

const kf_spec kf_gauges_spec[] = {
    {KF_LIST(kf_gauges, cod, count, KF_ITEM(KF_SPEC_OBJECT, .members = gauge_spec))}, {0}};

static const kf_spec station_spec[] = {{KF_NUMBER(kf_station, behind_tip_mm)},
                                       {KF_NUMBER(kf_station, opening_mm)},
                                       {KF_NUMBER(kf_station, opening_sd_mm)},
                                       {0}};

const kf_spec kf_profile_spec[] = {
    {KF_LIST(kf_profile, crack_profile, count, KF_ITEM(KF_SPEC_OBJECT, .members = station_spec))},
    {KF_NUMBER(kf_profile, K_I_about_tip)},
    {0}};

static const kf_spec ctod_spec[] = {{KF_NUMBER(kf_ctod, delta_ctod_mm)},
                                    {KF_NUMBER(kf_ctod, delta_ctod_45_mm)},
                                    {KF_NUMBER(kf_ctod, ctoa_deg)},
                                    {KF_NUMBER(kf_ctod, delta_J_N_per_mm)},
                                    {KF_NUMBER(kf_ctod, K_max)},
                                    {KF_FLAGS(kf_ctod)},
                                    {0}};

const kf_spec kf_opening_spec[] = {{KF_INLINE(kf_opening, gauges, kf_gauges_spec)},
                                   {KF_LIST(kf_opening, crack_profile, profile_count,
                                            KF_ITEM(KF_SPEC_OBJECT, .members = gauge_spec))},
                                   {KF_OBJECT(kf_opening, ctod, ctod_spec)},
                                   {0}};

static const kf_spec estimate_spec[] = {{KF_CHOICE(kf_closure_estimate, method, closure_methods)},
                                        {KF_CHOICE(kf_closure_estimate, signal, closure_signals)},
                                        {KF_NUMBER(kf_closure_estimate, opening_load_N)},
                                        {KF_NUMBER(kf_closure_estimate, closing_load_N)},
                                        {KF_NUMBER(kf_closure_estimate, U)},
                                        {KF_NUMBER(kf_closure_estimate, delta_K_eff)},
                                        {KF_FLAGS(kf_closure_estimate)},
                                        {0}};

static const kf_spec contact_spec[] = {
    {KF_NUMBER(kf_contact, load_N)}, {KF_NUMBER(kf_contact, length_mm)}, {0}};

const kf_spec kf_closure_spec[] = {
    {KF_NUMBER(kf_closure, opening_load_N)},
    {KF_NUMBER(kf_closure, opening_load_sd_N)},
    {KF_NUMBER(kf_closure, closing_load_N)},
    {KF_NUMBER(kf_closure, delta_K_eff)},
    {KF_NUMBER(kf_closure, delta_K_eff_sd)},
    {KF_NUMBER(kf_closure, K_max)},
    {KF_NUMBER(kf_closure, U)},
    {KF_NUMBER(kf_closure, plastic_delta_ctod_mm)},
    {KF_NUMBER(kf_closure, plastic_delta_ctod_sd_mm)},
    {KF_LIST(kf_closure, contact, contact_count, KF_ITEM(KF_SPEC_OBJECT, .members = contact_spec))},
    {0}};

const kf_spec kf_closure_methods_spec[] = {
    {KF_LIST(kf_closure, closure_methods, method_count,
             KF_ITEM(KF_SPEC_OBJECT, .members = estimate_spec))},
    {0}};
