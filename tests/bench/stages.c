/* Times each stage of a frame's analysis at 5 MP on one core, with the kernels that
 * KFIELD_KERNELS names. Writes its two images to the folder given; with a second argument it
 * times the other methods for K as well. It ends with NO_SUCH_KERNELS if the CPU lacks them. */
#include "base/clock.h"
#include "base/memory.h"
#include "core/analysis/k_methods.h"
#include "core/dic/dic.h"
#include "core/dic/kernels.h"
#include "core/fem/q4.h"
#include "core/synth/synth.h"
#include "formats/frame.h"
#include "formats/stored_field.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 2448, HEIGHT = 2048, REPEATS = 15, SUBSET_PX = 39, STEP_PX = 10 };
enum { NO_SUCH_KERNELS = 3 };

/* Just inside what the warp takes in two passes, and well beyond. */
static const double TURNS_DEG[] = {0.5, 2};
static double least_s;

/* The quickest of some runs, as the others were disturbed. */
#define TIME(label, repeats, work)                           \
    do {                                                     \
        least_s = INFINITY;                                  \
        for (int run = 0; run < (repeats); run++) {          \
            double start_s = kf_clock_s();                   \
            work;                                            \
            least_s = fmin(least_s, kf_clock_s() - start_s); \
        }                                                    \
        printf("  %-34s %8.1f ms\n", label, 1000 * least_s); \
    } while (0)

static kf_buffer save(const kf_image *image, const char *folder, const char *name) {
    kf_buffer pgm = {0}, path = {0};
    kf_buffer_printf(&pgm, "P5\n%d %d\n255\n", WIDTH, HEIGHT);
    unsigned char *grey = kf_buffer_extend(&pgm, (size_t)WIDTH * HEIGHT);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        grey[i] = (unsigned char)image->pixels[i];
    kf_buffer_printf(&path, "%s/%s", folder, name);
    FILE *file = fopen(path.data, "wb");
    if (!file || fwrite(pgm.data, pgm.length, 1, file) != 1 || fclose(file))
        abort();
    kf_buffer_free(&path);
    return pgm;
}

static double rms_error_px(const kf_field *field, const kf_synth_pose *pose) {
    kf_field *truth = kf_field_copy(field);
    kf_synth_fill_field(truth, pose, 0, 0);
    double sum = 0;
    for (size_t i = 0; i < field->count; i++)
        if (field->status[i] == KF_POINT_OK)
            sum += pow(field->u[i] - truth->u[i], 2) + pow(field->v[i] - truth->v[i], 2);
    kf_field_free(truth);
    return sqrt(sum / 2 / (double)kf_field_measured_count(field));
}

static kf_field *time_correlation(const char *label, kf_dic *dic, const kf_image *image,
                                  const kf_synth_pose *pose) {
    TIME(label, REPEATS, kf_field_free(kf_dic_correlate(dic, image)));
    kf_field *field = kf_dic_correlate(dic, image);
    size_t points = kf_field_measured_count(field);
    printf("    %zu points, %.0f points/s, rms error %.4f px\n", points, (double)points / least_s,
           rms_error_px(field, pose));
    return field;
}

static kf_dic *time_preparing(const kf_image *reference, const kf_crack *crack,
                              kf_dic_shape shape) {
    kf_dic *dic = NULL;
    kf_dic_settings settings = {SUBSET_PX, STEP_PX, shape};
    TIME(shape == KF_SHAPE_AFFINE ? "prepare the reference" : "prepare for quadratic shapes", 3,
         (kf_dic_free(dic),
          dic = kf_dic_prepare(reference, NULL, crack, &settings, &(kf_error){0})));
    return dic;
}

/* No warp can be quicker than its 12 multiply-adds a pixel from the nearest cache, or than reading
 * each coefficient once from memory. */
static void time_limits(const kf_image *image) {
    enum { TAPS = 12, RUN = 256, IMAGES = 16, PIXELS = WIDTH * HEIGHT };
    const kf_kernels *kernels = kf_kernels_chosen();
    KF_SCOPED float *many = kf_alloc_aligned((size_t)IMAGES * PIXELS, sizeof *many);
    for (size_t i = 0; i < IMAGES; i++)
        memcpy(many + i * PIXELS, image->pixels, PIXELS * sizeof *many);
    _Alignas(64) float out[RUN];
    const float *rows[TAPS];
    for (int k = 0; k < TAPS; k++)
        rows[k] = many + k * RUN;
    TIME("limit: the warp's arithmetic", REPEATS,
         for (int i = 0; i < PIXELS; i += RUN) kernels->blend(out, rows, many, TAPS, RUN));
    double arithmetic_s = least_s;
    TIME("limit: the warp's memory traffic", IMAGES,
         for (int i = 0; i < PIXELS; i += RUN)
             kernels->blend(out, (const float *[]){many + (size_t)run * PIXELS + i}, many, 1, RUN));
    printf("    %.0f points/s at the slower of these\n",
           PIXELS / pow(STEP_PX, 2) / fmax(arithmetic_s, least_s));
}

static void time_other_methods(const kf_k_cycle *cycle, const kf_tip_mechanics *range) {
    kf_error error;
    kf_q4 *q4;
    TIME("Q4: factorise the reference", 1,
         q4 = kf_q4_prepare(cycle->reference, &(kf_region){0}, &cycle->scene->crack,
                            &(kf_q4_settings){16, 0}, &error));
    TIME("Q4: a frame, 16 px elements", 3,
         kf_field_free(kf_q4_correlate(q4, cycle->highest.image)));
    kf_q4_free(q4);
    for (kf_k_method_id method = KF_K_integrated; method <= KF_K_fem; method++) {
        kf_tip_mechanics tip = *range;
        kf_frame_mechanics frame = {0};
        kf_k_solver *solver;
        TIME(method == KF_K_fem ? "FEM: a cycle's range" : "integrated: a cycle's range", 1,
             solver = kf_k_solver_new(method, cycle, &tip));
        TIME("  and each frame", 3, kf_k_solver_fit_frame(solver, cycle->highest, &frame));
        printf("    K_I %.4f\n", tip.delta_K_I);
        kf_k_solver_free(solver);
    }
}

static void time_mechanics(kf_k_cycle cycle, bool with_other_methods) {
    kf_tip_mechanics range;
    kf_frame_mechanics frame;
    kf_buffer stored = {0};
    TIME("refine the tip, all methods", 3,
         kf_mechanics_of_range(cycle.range, cycle.scene, cycle.settings, &range));
    kf_frame_fitter *fitter = kf_frame_fitter_new(cycle.scene, cycle.settings, &range);
    TIME("Williams fit of a frame", REPEATS, kf_frame_fitter_fit(fitter, cycle.range, &frame));
    printf("    K_I %.4f, truly 12\n", range.delta_K_I);
    TIME("encode the field", REPEATS,
         (stored.length = 0, kf_stored_field_encode(cycle.range, &stored)));
    kf_buffer_free(&stored);
    kf_frame_fitter_free(fitter);
    if (with_other_methods)
        time_other_methods(&cycle, &range);
}

int main(int count, char **arguments) {
    if (count < 2)
        return 2;
    const char *wanted = getenv("KFIELD_KERNELS");
    if (wanted && strcmp(wanted, kf_kernels_chosen()->name) != 0)
        return NO_SUCH_KERNELS;
    kf_synth_camera camera = kf_synth_default_camera(WIDTH, HEIGHT);
    kf_synth_crack crack = kf_synth_edge_crack((kf_point){1200.3, 1011.6}, 3);
    crack.K_I = 12;
    kf_synth_pose pose = kf_synth_crack_pose(&crack);
    kf_image *reference = kf_synth_render(&camera, &(kf_synth_pose){0}, 0),
             *loaded = kf_synth_render(&camera, &pose, 1);
    save(reference, arguments[1], "reference.pgm");
    kf_buffer file = save(loaded, arguments[1], "loaded.pgm");
    kf_error error;
    printf("%s kernels\n", kf_kernels_chosen()->name);
    TIME("decode", REPEATS, kf_image_free(kf_image_decode(file.data, file.length, 0, &error)));
    kf_dic *dic = time_preparing(reference, &crack.path, KF_SHAPE_QUADRATIC);
    kf_field_free(time_correlation("correlate with quadratic shapes", dic, loaded, &pose));
    kf_dic_free(dic);
    dic = time_preparing(reference, &crack.path, KF_SHAPE_AFFINE);
    kf_field *field = time_correlation("correlate", dic, loaded, &pose);
    for (size_t i = 0; i < KF_COUNT(TURNS_DEG); i++) {
        char label[64];
        snprintf(label, sizeof label, "correlate, turned by %g degrees", TURNS_DEG[i]);
        kf_synth_pose turned = pose;
        turned.motion.turn_rad = TURNS_DEG[i] * M_PI / 180;
        kf_image *image = kf_synth_render(&camera, &turned, 2);
        kf_field_free(time_correlation(label, dic, image, &turned));
        kf_image_free(image);
    }
    time_limits(loaded);
    kf_scene scene = {crack.material, crack.mm_per_px, crack.path, KF_NO_POINT, .shape = NULL};
    kf_fit_settings settings = kf_fit_defaults();
    time_mechanics((kf_k_cycle){.scene = &scene,
                                .settings = &settings,
                                .range = field,
                                .reference = reference,
                                .highest = {field, loaded}},
                   count > 2);
    return 0;
}
