#include "core/fem/q4.h"
#include "tests/unit/support/cracks.h"

static const kf_region WHOLE_VIEW;

typedef struct {
    double rms_px, worst_px, sigma_px, measured;
} errors;

static errors errors_of(const kf_field *field, const kf_synth_pose *pose) {
    errors e = {0};
    double count = kf_field_measured_count(field);
    for (size_t i = 0; i < field->count; i++) {
        if (field->status[i] != KF_POINT_OK)
            continue;
        kf_point p = {field->x[i], field->y[i]};
        double miss = kf_point_distance(kf_synth_position(pose, p),
                                        (kf_point){p.x + field->u[i], p.y + field->v[i]});
        e.rms_px += miss * miss / 2 / count;
        e.sigma_px += field->sigma[i] * field->sigma[i] / count;
        e.worst_px = fmax(e.worst_px, miss);
    }
    return (errors){sqrt(e.rms_px), e.worst_px, sqrt(e.sigma_px), count / field->count};
}

static kf_image *picture(const kf_synth_pose *pose) {
    kf_synth_camera camera = kf_synth_default_camera(WIDTH, HEIGHT);
    return kf_synth_render(&camera, pose ? pose : &(kf_synth_pose){0}, pose != NULL);
}

static kf_field *correlate(const kf_image *deformed, const kf_region *region, const kf_crack *crack,
                           kf_q4_settings settings) {
    kf_image *reference = picture(NULL);
    kf_error error;
    kf_q4 *q4 = kf_q4_prepare(reference, region, crack ? crack : &(kf_crack){0}, &settings, &error);
    cr_assert(q4, "%s", error.message);
    kf_field *field = kf_q4_correlate(q4, deformed);
    kf_q4_free(q4);
    kf_image_free(reference);
    return field;
}

static errors errors_under(const kf_synth_pose *pose, kf_q4_settings settings) {
    kf_image *deformed = picture(pose);
    kf_field *field = correlate(deformed, &WHOLE_VIEW, pose->crack, settings);
    errors e = errors_of(field, pose);
    kf_field_free(field);
    kf_image_free(deformed);
    return e;
}

Test(q4, follows_large_motion_under_changed_lighting_and_knows_its_error) {
    kf_synth_pose pose = {.motion = {0.05, {41.3, -27.6}}, .zoom = 2e-3, .dimming = 0.25};
    errors e = errors_under(&pose, (kf_q4_settings){16, 0});
    cr_assert_gt(e.measured, 0.75);
    assert_near(e.rms_px, 0, 0.03);
    assert_near(e.sigma_px / e.rms_px, 1, 0.2);
}

Test(q4, keeps_the_faces_of_an_oblique_crack_apart) {
    kf_synth_crack crack = loaded_crack(33, 40, 10);
    kf_synth_pose pose = kf_synth_crack_pose(&crack);
    errors e = errors_under(&pose, (kf_q4_settings){16, 0});
    cr_assert_gt(e.measured, 0.95);
    assert_near(e.rms_px, 0, 0.025);
    assert_near(e.worst_px, 0, 0.25);
}

Test(q4, regularisation_lets_small_elements_measure_an_elastic_field) {
    kf_synth_crack crack = loaded_crack(0, 25, 0);
    kf_synth_pose pose = kf_synth_crack_pose(&crack);
    errors plain = errors_under(&pose, (kf_q4_settings){8, 0});
    errors smooth = errors_under(&pose, (kf_q4_settings){8, 96});
    cr_assert_gt(smooth.measured, 0.9);
    cr_assert_lt(smooth.rms_px, plain.rms_px / 4, "%g, %g", smooth.rms_px, plain.rms_px);
    /* Sigma is of the noise alone, and by a tip the mesh itself errs. */
    errors rigid =
        errors_under(&(kf_synth_pose){.motion.shift_px = {2.4, 1.1}}, (kf_q4_settings){8, 96});
    assert_near(rigid.sigma_px / rigid.rms_px, 1, 0.35);
}

Test(q4, drops_nodes_under_glare_and_outside_the_region) {
    kf_synth_pose pose = {.motion.shift_px = {2.4, 1.1}};
    kf_image *deformed = picture(&pose);
    for (int y = 100; y < 150; y++)
        for (int x = 100; x < 170; x++)
            deformed->pixels[y * WIDTH + x] = 255;
    kf_region region = {.outline = {3, {{10, 10}, {500, 10}, {10, 440}}}};
    kf_field *field = correlate(deformed, &region, NULL, (kf_q4_settings){16, 48});
    for (size_t i = 0; i < field->count; i++) {
        kf_point p = {field->x[i], field->y[i]};
        if (!kf_region_contains(&region, p))
            cr_assert_eq(field->status[i], KF_POINT_OUTSIDE_REGION);
        if (kf_point_distance(p, (kf_point){135, 125}) < 20)
            cr_assert_eq(field->status[i], KF_POINT_NO_MATCH);
    }
    errors e = errors_of(field, &pose);
    cr_assert_gt(e.measured, 0.4);
    assert_near(e.worst_px, 0, 0.15);
    kf_field_free(field);
    kf_image_free(deformed);
}

Test(q4, a_blank_frame_gives_no_node) {
    kf_image *blank = picture(NULL);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        blank->pixels[i] = 80;
    kf_field *field = correlate(blank, &WHOLE_VIEW, NULL, (kf_q4_settings){16, 0});
    cr_assert_eq(kf_field_measured_count(field), 0);
    kf_field_free(field);
    kf_image_free(blank);
}

Test(q4, the_residual_is_noise_except_on_the_crack) {
    kf_synth_crack crack = loaded_crack(15, 60, 0);
    kf_synth_pose pose = kf_synth_crack_pose(&crack);
    pose.dimming = 0.1;
    kf_image *reference = picture(NULL), *deformed = picture(&pose);
    kf_field *field = correlate(deformed, &WHOLE_VIEW, &crack.path, (kf_q4_settings){16, 0});
    kf_image *residual = kf_q4_residual(reference, deformed, field);
    double sums[2] = {0}, counts[2] = {0};
    for (int y = 30; y < HEIGHT - 30; y++)
        for (int x = 30; x < WIDTH - 30; x++) {
            kf_crack_place place = kf_crack_locate(&crack.path, (kf_point){x, y});
            bool on_crack = place.behind_tip > 50 && fabs(place.across) < 3;
            sums[on_crack] +=
                on_crack || fabs(place.across) > 25 ? residual->pixels[y * WIDTH + x] : 0;
            counts[on_crack] += on_crack || fabs(place.across) > 25;
        }
    assert_near(sums[0] / counts[0], 2 * M_SQRT2 * sqrt(2 / M_PI), 0.3);
    cr_assert_gt(sums[1] / counts[1], 10);
    kf_image_free(residual);
    kf_image_free(reference);
    kf_image_free(deformed);
    kf_field_free(field);
}

Test(q4, a_mesh_over_the_limit_is_refused) {
    kf_error error;
    cr_assert(kf_q4_check_size(2448, 2048, &(kf_q4_settings){8, 0}, &error));
    cr_assert_not(kf_q4_check_size(8000, 6000, &(kf_q4_settings){8, 0}, &error));
    cr_assert(strstr(error.message, "element_px"));
}
