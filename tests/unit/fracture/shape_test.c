#include "base/memory.h"
#include "core/fracture/shape_fit.h"
#include "core/fracture/shape_model.h"
#include "tests/unit/support/cracks.h"

static const kf_disc DISC = {{0, 0}, 1000};

static void add_hole(kf_shape *shape, double radius) {
    enum { SIDES = 72 };
    kf_edge *hole = &shape->outline.edges[shape->outline.count++];
    hole->count = SIDES + 1;
    for (int i = 0; i <= SIDES; i++)
        hole->points[i] = kf_point_turned((kf_point){radius, 0}, 2 * M_PI * (i % SIDES) / SIDES);
}

/* K_I + i K_II of the first crack in an unbounded plate, for phi = z / 4 and psi = pull z. That is
 * a unit stress along y if `pull` is 1 / 2. The model's displacements are 2 mu times the true. */
static double complex K_in_plate(const kf_shape *shape, double pull) {
    kf_shape_model *model =
        kf_shape_model_new(shape, DISC, &(kf_material){.E_MPa = 1, .poisson_ratio = 1.0 / 3});
    cr_assert(model);
    int n = model->unknowns, first = model->bound + kf_shape_model_modes(model, 0);
    KF_SCOPED double *unknowns = kf_alloc(4 * (size_t)n, sizeof *unknowns);
    double *rows = unknowns + n;
    unknowns[first] = 0.25;
    unknowns[first + 2] = pull;
    kf_shape_model_expand(model, unknowns);
    kf_shape_model_tip_rows(model, &model->mesh, 0, rows);
    double complex K = 0;
    for (int i = 0; i < n; i++)
        K += CMPLX(rows[i], rows[n + i]) * unknowns[i] * sqrt(DISC.radius) / 2;
    kf_shape_model_free(model);
    return K;
}

/* Newman's value, for cracks as long as the radius. */
Test(shape, two_cracks_from_a_hole_have_newmans_K) {
    KF_SCOPED kf_shape *shape = kf_alloc(1, sizeof *shape);
    add_hole(shape, 100);
    shape->cracks[shape->crack_count++] = (kf_crack){2, {{100, 0}, {200, 0}}, false};
    shape->cracks[shape->crack_count++] = (kf_crack){2, {{-100, 0}, {-200, 0}}, false};
    double complex Y = K_in_plate(shape, 0.5) / sqrt(M_PI * 100);
    assert_near(creal(Y), 1.472, 0.006);
    assert_near(cimag(Y), 0, 0.002);
}

Test(shape, a_slanting_crack_has_the_closed_forms_K) {
    KF_SCOPED kf_shape *shape = kf_alloc(1, sizeof *shape);
    double angle = 0.5;
    kf_point tip = kf_point_turned((kf_point){300, 0}, -angle);
    shape->cracks[shape->crack_count++] = (kf_crack){2, {{0, 0}, tip}, false};
    shape->cracks[shape->crack_count++] = (kf_crack){2, {{0, 0}, {-tip.x, -tip.y}}, false};
    double complex Y = K_in_plate(shape, 0.5) / sqrt(M_PI * 300);
    assert_near(creal(Y), cos(angle) * cos(angle), 0.002);
    assert_near(cimag(Y), cos(angle) * sin(angle), 0.002);
}

/* Cotterell and Rice's first-order K of a vanishing kink, here with no T. */
Test(shape, a_short_kink_has_the_K_of_the_stresses_on_its_line) {
    KF_SCOPED kf_shape *shape = kf_alloc(1, sizeof *shape);
    double angle = 0.35;
    kf_point tip = kf_point_add((kf_point){400, 0}, kf_point_turned((kf_point){2, 0}, -angle));
    shape->cracks[shape->crack_count++] = (kf_crack){3, {{0, 0}, {400, 0}, tip}, false};
    shape->cracks[shape->crack_count++] = (kf_crack){2, {{0, 0}, {-400, 0}}, false};
    double complex Y = K_in_plate(shape, 0) / (0.5 * sqrt(M_PI * 401));
    assert_near(creal(Y), (3 * cos(angle / 2) + cos(1.5 * angle)) / 4, 0.008);
    assert_near(cimag(Y), (sin(angle / 2) + sin(1.5 * angle)) / 4, 0.008);
}

Test(shape, both_tips_are_placed_and_their_sd_cover_the_truth) {
    kf_point tips[2] = {{380, 190}, {130, 260}}, middle = {255, 225};
    kf_synth_crack crack = centre_crack(tips[1], tips[0]);
    crack.K_I = 15, crack.K_II = 4, crack.T_MPa = -60;
    kf_synth_pose pose = kf_synth_crack_pose(&crack);
    pose.motion.turn_rad = 0.02;
    KF_SCOPED kf_shape *shape = kf_alloc(1, sizeof *shape);
    shape->line_sd = 0.5;
    for (int i = 0; i < 2; i++)
        shape->cracks[shape->crack_count++] = (kf_crack){
            2,
            {middle, kf_point_step(tips[i], kf_point_heading(middle, tips[i]), 6 - 13 * i)},
            false};
    kf_scene scene = scene_of(&crack);
    scene.shape = shape;
    kf_fit_settings settings = kf_fit_defaults();
    for (int seed = 1; seed <= 3; seed++) {
        KF_SCOPED_FIELD field = field_of(&pose, 0.01, seed);
        kf_shape_report report;
        kf_flags doubts = {0};
        cr_assert(kf_shape_fit_range(field, &scene, &settings, &report, &doubts));
        cr_assert_eq(kf_flags_worst(&doubts), KF_SEVERITY_NOTE);
        for (int i = 0; i < 2; i++) {
            const kf_shape_tip *tip = &report.cracks[i];
            assert_near(kf_point_distance(tip->tip, tips[i]), 0, fmin(1.5, 4 * tip->tip_sd + 0.3));
            assert_near(tip->range.K_I, 15, fmin(0.15, 3 * tip->sd.K_I));
            assert_near(tip->range.K_II, 4, fmin(0.15, 3 * tip->sd.K_II));
            assert_near(tip->range.T_MPa, -60, fmin(6, 3 * tip->sd.T_MPa));
        }
    }
}
