#include "formats/schema/fracture.h"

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
    {KF_NUMBER(kf_fit_settings, lambda), KF_RANGE(0, 1), KF_DEFAULT(KF_USUAL_LAMBDA)},
    {KF_INTEGER(kf_fit_settings, terms), KF_RANGE(1, KF_ORDER_MAX), .word = "auto"},
    {KF_CHOICE(kf_fit_settings, tip, KF_WORDS("fitted", "fixed"))},
    {KF_BOOL(kf_fit_settings, robust), KF_DEFAULT(true)},
    {KF_BOOL(kf_fit_settings, dilation), KF_DEFAULT(true)},
    {KF_BOOL(kf_fit_settings, exclude_plastic_zone)},
    {KF_BOOL(kf_fit_settings, all_methods_per_frame)},
    {KF_BOOL(kf_fit_settings, use_shape), KF_DEFAULT(true)},
    {KF_CHECK(check_fit)},
    {0}};

static const kf_spec region_spec[] = {{KF_CHOICE(kf_fit_region, shape, region_shapes)},
                                      {KF_LENGTH(kf_fit_region, inner)},
                                      {KF_LENGTH(kf_fit_region, flank)},
                                      {KF_LENGTH(kf_fit_region, outer)},
                                      {KF_LENGTH(kf_fit_region, side)},
                                      {KF_NUMBER(kf_fit_region, lambda)},
                                      {0}};

static const kf_spec term_spec[] = {{KF_INTEGER(kf_series_term, n)},
                                    {KF_NUMBER(kf_series_term, a)},
                                    {KF_NUMBER(kf_series_term, b)},
                                    {0}};

static const kf_spec intensities_spec[] = {{KF_NUMBER(kf_intensities, K_I)},
                                           {KF_NUMBER(kf_intensities, K_II)},
                                           {KF_NUMBER(kf_intensities, T_MPa)},
                                           {0}};

static const kf_spec report_spec[] = {{KF_OBJECT(kf_fit_report, region, region_spec)},
                                      {KF_INTEGER(kf_fit_report, terms)},
                                      {KF_BOOL(kf_fit_report, uniform_shear)},
                                      {KF_INTEGER(kf_fit_report, points)},
                                      {KF_INTEGER(kf_fit_report, outliers)},
                                      {KF_NUMBER(kf_fit_report, phi)},
                                      {KF_LENGTH(kf_fit_report, residual)},
                                      {KF_LENGTH(kf_fit_report, noise)},
                                      {KF_NUMBER(kf_fit_report, misfit)},
                                      {KF_OBJECT(kf_fit_report, model_sd, intensities_spec)},
                                      {KF_NUMBER(kf_fit_report, rotation_deg)},
                                      {KF_NUMBER(kf_fit_report, dilation)},
                                      {KF_LIST(kf_fit_report, coefficients, coefficient_count,
                                               KF_ITEM(KF_SPEC_OBJECT, .members = term_spec))},
                                      {KF_POSITIONS(kf_fit_report, outline, outline_count)},
                                      {0}};

static const kf_spec shape_tip_spec[] = {{KF_POSITION(kf_shape_tip, tip)},
                                         {KF_LENGTH(kf_shape_tip, tip_sd)},
                                         {KF_NUMBER(kf_shape_tip, crack_angle_deg)},
                                         {KF_OBJECT(kf_shape_tip, range, intensities_spec)},
                                         {KF_OBJECT(kf_shape_tip, sd, intensities_spec)},
                                         {KF_OBJECT(kf_shape_tip, model_sd, intensities_spec)},
                                         {KF_BOOL(kf_shape_tip, opens)},
                                         {KF_BOOL(kf_shape_tip, unsure)},
                                         {0}};

static const kf_spec shape_spec[] = {{KF_POSITION(kf_shape_report, centre)},
                                     {KF_LENGTH(kf_shape_report, radius)},
                                     {KF_LENGTH(kf_shape_report, inner)},
                                     {KF_LENGTH(kf_shape_report, edge_shift)},
                                     {KF_INTEGER(kf_shape_report, degree)},
                                     {KF_BOOL(kf_shape_report, contact)},
                                     {KF_INTEGER(kf_shape_report, points)},
                                     {KF_INTEGER(kf_shape_report, outliers)},
                                     {KF_LENGTH(kf_shape_report, residual)},
                                     {KF_LENGTH(kf_shape_report, noise)},
                                     {KF_LIST(kf_shape_report, cracks, crack_count,
                                              KF_ITEM(KF_SPEC_OBJECT, .members = shape_tip_spec))},
                                     {0}};

static const kf_spec domain_spec[] = {{KF_LENGTH(kf_domain, inner)},
                                      {KF_LENGTH(kf_domain, outer)},
                                      {KF_NUMBER(kf_domain, J_N_per_mm)},
                                      {0}};

static const kf_spec integrals_spec[] = {
    {KF_NUMBER(kf_integrals, J_N_per_mm)},
    {KF_NUMBER(kf_integrals, J_spread_N_per_mm)},
    {KF_NUMBER(kf_integrals, K_from_J)},
    {KF_NUMBER(kf_integrals, K_I)},
    {KF_NUMBER(kf_integrals, K_II)},
    {KF_NUMBER(kf_integrals, T_MPa)},
    {KF_LIST(kf_integrals, domains, domain_count, KF_ITEM(KF_SPEC_OBJECT, .members = domain_spec))},
    {KF_LIST(kf_integrals, bueckner_chen, order_count,
             KF_ITEM(KF_SPEC_OBJECT, .members = term_spec))},
    {0}};

static const kf_spec cjp_spec[] = {{KF_NUMBER(kf_cjp, K_F)},   {KF_NUMBER(kf_cjp, K_R)},
                                   {KF_NUMBER(kf_cjp, K_S)},   {KF_NUMBER(kf_cjp, K_II)},
                                   {KF_NUMBER(kf_cjp, T_MPa)}, {0}};

static const kf_spec pointwise_spec[] = {
    {KF_NUMBER(kf_pointwise, K_from_u)}, {KF_NUMBER(kf_pointwise, K_from_v)}, {0}};

static const kf_spec flanks_spec[] = {{KF_NUMBER(kf_flanks, K_I)},
                                      {KF_NUMBER(kf_flanks, K_I_sd)},
                                      {KF_NUMBER(kf_flanks, K_II)},
                                      {KF_NUMBER(kf_flanks, K_II_sd)},
                                      {KF_LENGTH(kf_flanks, from)},
                                      {KF_LENGTH(kf_flanks, to)},
                                      {0}};

static const kf_spec methods_spec[] = {
    {KF_OPTIONAL(kf_methods, integrals, has_integrals, integrals_spec)},
    {KF_OPTIONAL(kf_methods, cjp, has_cjp, cjp_spec)},
    {KF_OPTIONAL(kf_methods, pointwise, has_pointwise, pointwise_spec)},
    {KF_OPTIONAL(kf_methods, flanks, has_flanks, flanks_spec)},
    {0}};

static const kf_spec plastic_zone_spec[] = {{KF_NUMBER(kf_plastic_zone, K_peak)},
                                            {KF_NUMBER(kf_plastic_zone, irwin_mm)},
                                            {KF_NUMBER(kf_plastic_zone, cyclic_mm)},
                                            {KF_NUMBER(kf_plastic_zone, dugdale_mm)},
                                            {KF_NUMBER(kf_plastic_zone, supersingular_mm)},
                                            {KF_NUMBER(kf_plastic_zone, measured_monotonic_mm)},
                                            {KF_NUMBER(kf_plastic_zone, measured_cyclic_mm)},
                                            {KF_NUMBER(kf_plastic_zone, von_mises_ahead_mm)},
                                            {KF_NUMBER(kf_plastic_zone, von_mises_reach_mm)},
                                            {KF_NUMBER(kf_plastic_zone, von_mises_area_mm2)},
                                            {KF_POSITIONS(kf_plastic_zone, contour, contour_count)},
                                            {0}};

static const kf_spec material_end_spec[] = {
    {KF_POSITION(kf_material_end, tip)}, {KF_LENGTH(kf_material_end, tip_sd)}, {0}};

#define EFFECTIVE(member, kind)                                             \
    KF_RENAMED(kf_tip_mechanics, member, "effective_" #member "_px", kind), \
        .name_in_mm = "effective_" #member "_mm"

const kf_spec kf_tip_mechanics_spec[] = {
    {KF_INLINE(kf_tip_mechanics, material, material_end_spec)},
    {EFFECTIVE(tip, KF_SPEC_PAIR)},
    {EFFECTIVE(tip_sd, KF_SPEC_NUMBER)},
    {KF_NUMBER(kf_tip_mechanics, crack_angle_deg)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_I)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_I_sd)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_II)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_II_sd)},
    {KF_NUMBER(kf_tip_mechanics, delta_T_MPa)},
    {KF_NUMBER(kf_tip_mechanics, delta_T_sd_MPa)},
    {KF_NUMBER(kf_tip_mechanics, delta_J_N_per_mm)},
    {KF_NUMBER(kf_tip_mechanics, delta_K_equivalent)},
    {KF_NUMBER(kf_tip_mechanics, mode_mixity_deg)},
    {KF_NUMBER(kf_tip_mechanics, kink_angle_deg)},
    {KF_OPTIONAL(kf_tip_mechanics, williams, fitted, report_spec)},
    {KF_POSITIONS(kf_tip_mechanics, frame_region, frame_region_count)},
    {KF_OPTIONAL(kf_tip_mechanics, shape, has_shape, shape_spec)},
    {KF_INLINE(kf_tip_mechanics, methods, methods_spec)},
    {KF_OPTIONAL(kf_tip_mechanics, plastic_zone, has_plastic_zone, plastic_zone_spec)},
    {0}};

const kf_spec kf_frame_mechanics_spec[] = {
    {KF_NUMBER(kf_frame_mechanics, K_I)},
    {KF_NUMBER(kf_frame_mechanics, K_I_sd)},
    {KF_NUMBER(kf_frame_mechanics, K_II)},
    {KF_NUMBER(kf_frame_mechanics, K_II_sd)},
    {KF_NUMBER(kf_frame_mechanics, T_MPa)},
    {KF_NUMBER(kf_frame_mechanics, T_sd_MPa)},
    {KF_OPTIONAL(kf_frame_mechanics, methods, has_methods, methods_spec)},
    {0}};

const kf_spec kf_handbook_values_spec[] = {{KF_NUMBER(kf_handbook_values, delta_K_nominal)},
                                           {KF_NUMBER(kf_handbook_values, K_max_nominal)},
                                           {KF_NUMBER(kf_handbook_values, delta_K_irwin)},
                                           {KF_NUMBER(kf_handbook_values, K_max_irwin)},
                                           {KF_NUMBER(kf_handbook_values, nominal_difference)},
                                           {KF_NUMBER(kf_handbook_values, delta_K_II_nominal)},
                                           {0}};
