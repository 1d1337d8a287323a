/* Unless a source is named, the answers are from an independent model: quadratic triangles, graded
 * toward the tip, with K from the opening of the flanks. */
#include "base/memory.h"
#include "core/fem/reference.h"
#include "tests/unit/support/cracks.h"

/* Under P / (B W) = 1 MPa. */
static kf_handbook_values at_unit_stress(kf_geometry geometry, double length_mm) {
    kf_handbook_values values;
    geometry.thickness_mm = 1;
    kf_reference_attach(&geometry);
    kf_handbook_of_cycle(&geometry, &(kf_material){.yield_MPa = NAN}, length_mm, 0,
                         geometry.width_mm, NAN, &values);
    return values;
}

Test(reference, beams_of_any_span_and_offset) {
    const struct {
        double width, span, length, load, crack, K_I, K_II;
    } beams[] = {{152.4, 203.2, 25.4, 0, 0, 0.49319, 0},
                 {152.4, 152.4, 25.4, 25.4, 25.4, 0.30387, 0.03348},
                 {20, 120, 8, 0, 30, 0.89944, 0.09355},
                 {20, 50, 14, -10, 5, 1.02964, 0.11266}};
    for (int i = 0; i < 4; i++) {
        kf_handbook_values K = at_unit_stress(
            (kf_geometry){KF_GEOMETRY_SEB, beams[i].width, .span_mm = beams[i].span,
                          .load_offset_mm = beams[i].load, .crack_offset_mm = beams[i].crack},
            beams[i].length);
        cr_log_info("K_I %+.2f %%", 100 * (K.delta_K_nominal / beams[i].K_I - 1));
        assert_near(K.delta_K_nominal / beams[i].K_I, 1, 0.003);
        assert_near(K.delta_K_II_nominal, beams[i].K_II, 0.003 * beams[i].K_I);
        cr_assert_not(kf_flags_has(&K.flags, KF_FLAG_handbook_out_of_range));
    }
}

Test(reference, a_crack_over_a_support_has_none) {
    kf_handbook_values K = at_unit_stress(
        (kf_geometry){KF_GEOMETRY_SEB, 20, .span_mm = 80, .crack_offset_mm = 39.5}, 5);
    cr_assert(isnan(K.delta_K_nominal) && kf_flags_has(&K.flags, KF_FLAG_handbook_out_of_range));
}

Test(reference, a_hole_in_a_narrow_strip) {
    kf_geometry strip = {KF_GEOMETRY_MT, 20, .height_mm = NAN, .hole_diameter_mm = 10};
    assert_near(at_unit_stress(strip, 5.5).delta_K_nominal / 0.16052, 1, 0.006);
    assert_near(at_unit_stress(strip, 8).delta_K_nominal / 0.34661, 1, 0.006);
    cr_assert(isnan(at_unit_stress(strip, 4.9).delta_K_nominal));
}

/* A hole of radius 1 mm, in a tube so large that its wall is flat. */
static kf_handbook_values of_tube(double crack_mm, double other_mm, double angle_deg,
                                  double axial_MPa, double shear_MPa) {
    kf_geometry tube = {KF_GEOMETRY_TUBE, .thickness_mm = 10, .outer_diameter_mm = 200,
                        .hole_diameter_mm = 2};
    kf_tube_loads peak = {axial_MPa * M_PI * (1e4 - 8100),
                          shear_MPa * M_PI / 2 * (1e8 - 6.561e7) / 1e5};
    kf_handbook_values K;
    kf_reference_of_tube(&tube, (kf_hole_cracks){1 + crack_mm, 1 + other_mm}, angle_deg,
                         (kf_tube_loads){0}, peak, NAN, &K);
    return K;
}

Test(reference, cracks_at_a_hole_in_tension_and_shear) {
    kf_handbook_values K = of_tube(1, 1, 0, 1, 1);
    assert_near(K.delta_K_nominal / sqrt(M_PI / 1000), 1.472, 0.003); /* Newman's value */
    assert_near(K.delta_K_II_nominal / sqrt(M_PI / 1000), 1.2154, 0.006);
    K = of_tube(0.5, 0.5, 30, 100, 60);
    assert_near(K.delta_K_nominal, 0.85527, 0.005);
    assert_near(K.delta_K_II_nominal, 3.1640, 0.015);
}

Test(reference, one_crack_at_a_hole_or_unequal_ones) {
    const struct {
        double crack, other, angle_deg, axial, shear, K_I, K_II;
    } cases[] = {{1, 0, 0, 1, 1, 0.0732, 0.06739},
                 {0.2, 0, 0, 1, 1, 0.05953, 0.01791},
                 {10, 0, 45, 1, -1, 0.20787, 0.07497},
                 {0.5, 3, 30, 100, 60, 1.32614, 3.44627},
                 {3, 0.5, 30, 100, 60, 2.12735, 7.49557}};
    for (size_t i = 0; i < KF_COUNT(cases); i++) {
        kf_handbook_values K = of_tube(cases[i].crack, cases[i].other, cases[i].angle_deg,
                                       cases[i].axial, cases[i].shear);
        double error =
            hypot(K.delta_K_nominal - cases[i].K_I, K.delta_K_II_nominal - cases[i].K_II) /
            hypot(cases[i].K_I, cases[i].K_II);
        cr_log_info("K %.2f %%", 100 * error);
        assert_near(error, 0, 0.008);
    }
}

Test(reference, the_same_in_a_strip) {
    const struct {
        double height, radius, length, other, K_I;
    } cases[] = {{NAN, 2, 6, 2, 0.13858},  {60, 2, 3, 7, 0.15836},   {60, 2, 7, 3, 0.17007},
                 {60, 5, 5.5, 5, 0.15889}, {60, 5, 8.5, 6, 0.33851}, {20, 1, 4, 1, 0.0995}};
    for (size_t i = 0; i < KF_COUNT(cases); i++) {
        kf_geometry strip = {KF_GEOMETRY_MT, 20, .height_mm = cases[i].height,
                             .hole_diameter_mm = 2 * cases[i].radius};
        kf_reference_allow_for_cracks(&strip, (kf_hole_cracks){cases[i].length, cases[i].other});
        double error = at_unit_stress(strip, cases[i].length).delta_K_nominal / cases[i].K_I - 1;
        cr_log_info("K_I %+.2f %%", 100 * error);
        assert_near(error, 0, 0.008);
    }
}
