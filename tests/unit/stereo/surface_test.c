/* Points in space from closed forms, with no images. */
#include "base/memory.h"
#include "core/fracture/tearing.h"
#include "core/math/random.h"
#include "core/stereo/knock.h"
#include "core/stereo/matching.h"
#include "core/stereo/surface_fit.h"
#include "core/stereo/unroll.h"
#include "tests/unit/support/cracks.h"

#include <complex.h>

static const double DISTANCE_MM = 80;

/* The cameras are 30 degrees apart, and then the second is knocked about the upright. */
static kf_rig rig_of(double knock_deg) {
    kf_camera first = {.fx_px = 6000, .fy_px = 6010, .cx_px = 500, .cy_px = 400, .k1 = -0.2},
              second = first;
    second.rotation_deg.y = 30 + knock_deg;
    kf_rotation turn = kf_rotation_about((kf_vector){0, second.rotation_deg.y * M_PI / 180, 0});
    kf_vector eye = {DISTANCE_MM * sin(M_PI / 6), 0, DISTANCE_MM * (1 - cos(M_PI / 6))};
    second.translation_mm = kf_vector_scale(kf_rotation_apply(&turn, eye), -1);
    return kf_rig_of((kf_camera[]){first, second});
}

/* s and t are lengths along a barrel with these curvatures, of which a tube's second is 0. */
static kf_vector on_barrel(kf_point curvature, double s, double t) {
    double r = 1 / curvature.x;
    kf_rotation lean = kf_rotation_about((kf_vector){0.05, -0.25, 0.4});
    kf_vector local = {r * sin(s / r), t, r * (1 - cos(s / r)) + curvature.y * t * t / 2};
    return kf_vector_add(kf_rotation_apply(&lean, local), (kf_vector){0, 0, DISTANCE_MM});
}

enum { SIDE = 41 };
static const double STEP_MM = 0.2, STRETCH = 0.002;

static kf_point place_mm(size_t i) {
    int column = (int)i % SIDE - SIDE / 2, row = (int)i / SIDE - SIDE / 2;
    return (kf_point){column * STEP_MM, row * STEP_MM};
}

static kf_field *survey_of(const kf_rig *rig, kf_point curvature) {
    kf_field *field = kf_field_new_grid(0, 0, 15, SIDE, SIDE);
    for (size_t i = 0; i < field->count; i++) {
        kf_vector point = on_barrel(curvature, place_mm(i).x, place_mm(i).y);
        kf_point first = kf_camera_project(&rig->first, point),
                 second = kf_camera_project(&rig->second, point);
        field->x[i] = first.x, field->y[i] = first.y;
        field->u[i] = second.x - field->x[i], field->v[i] = second.y - field->y[i];
        field->status[i] = KF_POINT_OK;
    }
    return field;
}

/* As `rig` measures it. The barrel stretches round its girth, tilts and comes nearer. */
static kf_field *in_space(const kf_rig *rig, const kf_field *survey, kf_point curvature) {
    kf_field *field = kf_field_copy(survey);
    kf_field_add_space(field);
    kf_rotation tilt = kf_rotation_about((kf_vector){0.02, -0.03, 0.01});
    for (size_t i = 0; i < field->count; i++) {
        kf_point first = {field->x[i], field->y[i]}, at = place_mm(i);
        kf_sighting seen = kf_rig_triangulate(
            rig, first, (kf_point){first.x + field->u[i], first.y + field->v[i]});
        kf_vector after =
            kf_rotation_apply(&tilt, on_barrel(curvature, at.x * (1 + STRETCH), at.y));
        kf_vector moved = kf_vector_sub(after, on_barrel(curvature, at.x, at.y));
        const double values[] = {seen.point_mm.x, seen.point_mm.y, seen.point_mm.z,
                                 moved.x,         moved.y,         moved.z - 0.3};
        for (int k = 0; k < 6; k++)
            field->space[k < 3 ? KF_SPACE_X + k : KF_SPACE_U + k - 3][i] = values[k];
        field->space[KF_SPACE_EPIPOLAR][i] = seen.epipolar_px;
    }
    return field;
}

static kf_field *unrolled(kf_point curvature, kf_surface *surface) {
    kf_rig rig = rig_of(0);
    KF_SCOPED_FIELD survey = survey_of(&rig, curvature);
    KF_SCOPED kf_region *all = kf_alloc(1, sizeof *all);
    cr_assert(kf_surface_fit(&rig, survey, all, KF_NO_POINT, surface));
    kf_field *field = in_space(&rig, survey, curvature);
    kf_stereo_unroll_field(surface, &rig.first, &(kf_crack){0}, field);
    return field;
}

Test(surface, a_tube_unrolls_to_true_lengths_and_strains_whatever_its_motion) {
    kf_surface surface;
    KF_SCOPED_FIELD field = unrolled((kf_point){1 / 7., 0}, &surface);
    assert_near(surface.curvature_per_mm.x, 1 / 7., 1e-4);
    assert_near(surface.curvature_per_mm.y, 0, 1e-4);
    for (size_t i = 1; i < field->count; i++) {
        kf_point apart = {field->x[i] - field->x[0], field->y[i] - field->y[0]};
        kf_point moved = {apart.x + field->u[i] - field->u[0], apart.y + field->v[i] - field->v[0]};
        kf_point truth = kf_point_sub(place_mm(i), place_mm(0));
        double before = hypot(apart.x, apart.y) * surface.mm_per_px;
        assert_near(before, hypot(truth.x, truth.y), 1e-3);
        assert_near(hypot(moved.x, moved.y) * surface.mm_per_px - before,
                    hypot(truth.x * (1 + STRETCH), truth.y) - hypot(truth.x, truth.y), 5e-5);
        assert_near(field->w[i] * surface.mm_per_px, 0, 5e-5);
    }
    cr_assert(kf_stereo_lies_flat(&surface, field, surface.origin_px, 3.5 / surface.mm_per_px));
}

Test(surface, a_dome_lies_flat_only_near_its_middle) {
    kf_surface surface;
    KF_SCOPED_FIELD field = unrolled((kf_point){1 / 9., 1 / 12.}, &surface);
    cr_assert(kf_stereo_lies_flat(&surface, field, surface.origin_px, 1.5 / surface.mm_per_px));
    cr_assert(!kf_stereo_lies_flat(&surface, field, surface.origin_px, 3.5 / surface.mm_per_px));
}

Test(rig, a_turn_along_the_epipolar_lines_tells_its_error_of_scale) {
    kf_rig calibrated = rig_of(0);
    kf_point curvature = {1e-3, 0};
    for (int step = -1; step <= 1; step++) {
        kf_rig knocked = rig_of(0.4 * step), swapped = kf_rig_swapped(&calibrated);
        KF_SCOPED_FIELD survey = survey_of(&knocked, curvature);
        KF_SCOPED_FIELD field = in_space(&calibrated, survey, curvature);
        double truth = field->space[KF_SPACE_Z][field->count / 2] / DISTANCE_MM - 1;
        assert_near(kf_knock_scale_error(&calibrated, field), truth, 1e-5 + 0.1 * fabs(truth));
        cr_assert(!kf_stereo_is_swapped(&calibrated, survey));
        cr_assert(step || kf_stereo_is_swapped(&swapped, survey));
    }
}

/* The rise in mm at z, in mm from a tip, of a centre crack 24 mm long with K of 15, 6 and 4 in a
 * sheet 2 mm thick, which also bends and twists as Williams's plate does (1961). */
static double rise_mm(double complex z, double bending) {
    const double a = 12, E = 73000, nu = 0.33, per_K = 1 / sqrt(M_PI * a / 1000);
    double complex root = csqrt(z) * csqrt(z + 2 * a);
    double stress_sum = 2 * per_K * creal(CMPLX(15, -6) * (z + a) / root);
    double half = carg(z) / 2;
    double plate = (7 + nu) / (3 - 3 * nu) * cos(3 * half) - cos(half) +
                   (5 + 3 * nu) / (3 - 3 * nu) * sin(3 * half) - sin(half);
    return 4 * per_K * 2 * (1 + nu) / E * cimag(root) - nu / E * stress_sum +
           bending * pow(cabs(z), 1.5) * plate;
}

Test(tearing, K_III_is_within_its_sd_beside_thinning_and_bending) {
    enum { TRIALS = 20 };
    kf_synth_crack crack = loaded_crack(0, 15, 6);
    kf_scene scene = scene_of(&crack);
    kf_point tip = kf_crack_tip(&crack.path);
    KF_SCOPED_FIELD field = field_of(&(kf_synth_pose){0}, 0, 1);
    field->w = kf_alloc(field->count, sizeof *field->w);
    const double bendings[] = {0, 2e-4, -3e-3};
    for (int k = 0; k < 3; k++) {
        double squares = 0;
        for (int trial = 0; trial < TRIALS; trial++) {
            for (size_t i = 0; i < field->count; i++)
                field->w[i] =
                    rise_mm(CMPLX(field->x[i] - tip.x, tip.y - field->y[i]) * crack.mm_per_px,
                            bendings[k]) /
                        crack.mm_per_px +
                    0.03 * kf_random_bell(k * TRIALS + trial, i);
            kf_tearing got = kf_tearing_of(
                field, &scene, &(kf_fit_region){.inner = 32, .flank = 12, .outer = 240}, 15, 6);
            cr_assert_lt(got.sd, 0.2);
            squares += pow((got.K_III - 4) / got.sd, 2) / TRIALS;
        }
        assert_near(sqrt(squares), 1, 0.5);
    }
}
