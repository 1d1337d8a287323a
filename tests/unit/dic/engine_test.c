/* The ways in which the engine saves work must not show in its fields. */
#include "base/parallel.h"
#include "core/dic/dic.h"
#include "tests/unit/support/cracks.h"

#include <string.h>

static bool are_same(const kf_field *a, const kf_field *b) {
    size_t bytes = a->count * sizeof *a->u;
    return a->count == b->count && !memcmp(a->u, b->u, bytes) && !memcmp(a->v, b->v, bytes) &&
           !memcmp(a->sigma, b->sigma, bytes) && !memcmp(a->status, b->status, a->count);
}

Test(engine, a_field_is_the_same_for_any_threads_and_after_any_other_crack_and_frame) {
    kf_synth_camera camera = kf_synth_default_camera(1400, 1200);
    kf_synth_crack crack = kf_synth_edge_crack((kf_point){700.3, 590.6}, 20);
    kf_synth_crack earlier = kf_synth_edge_crack((kf_point){760, 580}, 17);
    crack.K_I = 12;
    kf_synth_pose pose = kf_synth_crack_pose(&crack), moved = {.motion = {0.01, {4.2, -7.7}}};
    kf_image *reference = kf_synth_render(&camera, &(kf_synth_pose){0}, 0),
             *loaded = kf_synth_render(&camera, &pose, 1),
             *other = kf_synth_render(&camera, &moved, 2);
    for (kf_dic_shape shape = KF_SHAPE_AFFINE; shape <= KF_SHAPE_QUADRATIC; shape++) {
        KF_SCOPED_FIELD alone = NULL;
        for (int threads = 1; threads <= 5; threads += 2) {
            kf_parallel_set_threads(threads);
            kf_dic *dic = kf_dic_prepare(reference, NULL, alone ? &earlier.path : &crack.path,
                                         &(kf_dic_settings){31, 9, shape}, &(kf_error){0});
            if (alone) {
                kf_field_free(kf_dic_correlate(dic, other));
                kf_dic_set_crack(dic, &crack.path);
            }
            if (threads == 5) {
                kf_dic *twin = kf_dic_twin(dic, reference);
                kf_dic_free(dic);
                dic = twin;
            }
            KF_SCOPED_FIELD field = kf_dic_correlate(dic, loaded);
            kf_dic_free(dic);
            alone = alone ? alone : kf_field_copy(field);
            cr_assert(kf_field_measured_count(field) > 0.98 * field->count);
            cr_assert(are_same(alone, field), "%d threads", threads);
        }
    }
    kf_image_free(reference);
    kf_image_free(loaded);
    kf_image_free(other);
}

static kf_point bent(kf_point p) {
    double x = p.x - 250, y = p.y - 200;
    return (kf_point){0.3 + 2e-5 * x * x - 1e-5 * x * y, -1.4 + 1.5e-5 * (x * x + y * y)};
}

/* Waves that no noise spoils, so that a displacement's error is the method's. */
static kf_image *waves(bool is_bent) {
    kf_image *image = kf_image_new(500, 400, 255);
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            kf_point seen = {x, y}, p = seen;
            for (int pass = 0; pass < 5 && is_bent; pass++)
                p = kf_point_sub(seen, bent(p));
            double level = 128;
            for (int k = 1; k <= 14; k++)
                level +=
                    9 * sin((0.25 + 0.045 * k) * (cos(2.4 * k) * p.x + sin(2.4 * k) * p.y) + k * k);
            image->pixels[y * image->width + x] = level;
        }
    return image;
}

/* An affine subset reads the mean over it, and a quadratic one the value at its centre. */
Test(engine, a_bent_field_is_right_for_any_overlap_of_subsets) {
    static const int sizes_and_steps[][2] = {{39, 10}, {21, 7},  {25, 2},
                                             {31, 31}, {19, 40}, {61, 13}};
    kf_image *before = waves(false), *after = waves(true);
    for (size_t n = 0; n < 2 * sizeof sizes_and_steps / sizeof *sizes_and_steps; n++) {
        kf_dic_settings settings = {sizes_and_steps[n / 2][0], sizes_and_steps[n / 2][1], n % 2};
        kf_dic *dic = kf_dic_prepare(before, NULL, NULL, &settings, &(kf_error){0});
        KF_SCOPED_FIELD field = kf_dic_correlate(dic, after);
        kf_dic_free(dic);
        double mean_square = n % 2 ? 0 : (settings.subset_px * settings.subset_px - 1) / 12.,
               sum = 0;
        for (size_t i = 0; i < field->count; i++) {
            kf_point truth = bent((kf_point){field->x[i], field->y[i]});
            sum += pow(field->u[i] - truth.x - 2e-5 * mean_square, 2) +
                   pow(field->v[i] - truth.y - 3e-5 * mean_square, 2);
        }
        double rms_px = sqrt(sum / 2 / field->count);
        cr_expect(rms_px < 1e-3, "subset %d, step %d, shape %d: %g px", settings.subset_px,
                  settings.step_px, settings.shape, rms_px);
    }
    kf_image_free(before);
    kf_image_free(after);
}

static double rms_error_px(const kf_synth_camera *camera, double turn_deg) {
    kf_synth_pose pose = {.motion = {turn_deg * M_PI / 180, {0.3, -0.6}}};
    kf_image *before = kf_synth_render(camera, &(kf_synth_pose){0}, 0),
             *after = kf_synth_render(camera, &pose, 1);
    kf_dic *dic = kf_dic_prepare(before, NULL, NULL, &(kf_dic_settings){25, 8, KF_SHAPE_AFFINE},
                                 &(kf_error){0});
    KF_SCOPED_FIELD field = kf_dic_correlate(dic, after);
    KF_SCOPED_FIELD truth = kf_field_copy(field);
    kf_synth_fill_field(truth, &pose, 0, 0);
    double sum = 0, measured = kf_field_measured_count(field);
    for (size_t i = 0; i < field->count; i++)
        if (field->status[i] == KF_POINT_OK)
            sum += pow(field->u[i] - truth->u[i], 2) + pow(field->v[i] - truth->v[i], 2);
    cr_assert(measured > 0.95 * field->count);
    kf_dic_free(dic);
    kf_image_free(before);
    kf_image_free(after);
    return sqrt(sum / 2 / measured);
}

/* Two passes are at their worst just under 0.57 degrees, on a fine pattern with little noise. */
Test(engine, warping_in_two_passes_is_as_accurate_as_in_one) {
    kf_synth_camera camera = kf_synth_default_camera(640, 512);
    camera.speckle_px = 3;
    camera.noise = 0.3;
    camera.bits = 12;
    double in_two = rms_error_px(&camera, 0.53), in_one = rms_error_px(&camera, 0.62);
    cr_assert(in_two < 1.05 * in_one, "%g px against %g", in_two, in_one);
}
