#include "core/dic/quality.h"

#include "base/memory.h"
#include "core/dic/labels.h"
#include "core/dic/pattern.h"
#include "core/dic/strain.h"

/* Cameras put 10 or 12 bits into 16, so white is the least power of two that holds every pixel. */
static void measure_saturation(const kf_image *image, const uint8_t *labels, kf_quality *quality) {
    size_t pixels = (size_t)image->width * image->height, inside = 0, clipped = 0;
    float brightest = 0;
    for (size_t i = 0; i < pixels; i++)
        brightest = image->pixels[i] > brightest ? image->pixels[i] : brightest;
    quality->white_grey =
        image->full_scale > 255
            ? fmin(fmax(exp2(ceil(log2(brightest + 1.0))) - 1, 255), image->full_scale)
            : image->full_scale;
    for (size_t i = 0; i < pixels; i++) {
        inside += !(labels[i] & KF_LABEL_OUTSIDE);
        clipped +=
            !(labels[i] & KF_LABEL_OUTSIDE) && image->pixels[i] >= 0.995 * quality->white_grey;
    }
    quality->saturated_fraction = inside ? (double)clipped / inside : NAN;
}

/* The sd of one component about the best rigid motion. */
static double scatter_px(const kf_field *field) {
    double n = 0, x = 0, y = 0, u = 0, v = 0, radii = 0, turns = 0, squares = 0;
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < field->count; i++) {
            if (field->status[i] != KF_POINT_OK)
                continue;
            if (pass == 0) {
                n++, x += field->x[i], y += field->y[i], u += field->u[i], v += field->v[i];
                continue;
            }
            kf_point p = {field->x[i] - x / n, field->y[i] - y / n},
                     moved = {field->u[i] - u / n, field->v[i] - v / n};
            radii += kf_point_dot(p, p);
            turns += p.x * moved.y - p.y * moved.x;
            squares += kf_point_dot(moved, moved);
        }
    return n > 3 ? sqrt(fmax(squares - turns * turns / radii, 0) / (2 * n - 3)) : NAN;
}

static double strain_scatter(const kf_field *field) {
    kf_strains *strains = kf_strains_of(field, NULL, NULL,
                                        &(kf_strain_settings){.measure = KF_STRAIN_GREEN_LAGRANGE});
    double squares = 0, count = 0;
    for (size_t i = 0; i < strains->count; i++)
        for (int k = KF_STRAIN_XX; k <= KF_STRAIN_YY && !isnan(strains->columns[k][i]);
             k++, count++)
            squares += pow(strains->columns[k][i], 2);
    kf_strains_free(strains);
    return sqrt(squares / count);
}

static bool measure_noise_floor(const kf_image *first, const kf_image *second,
                                const kf_region *region, const kf_dic_settings *settings,
                                kf_quality *quality, kf_error *error) {
    kf_dic *dic = kf_dic_prepare(first, region, NULL, settings, error);
    if (!dic)
        return false;
    KF_SCOPED_FIELD field = kf_dic_correlate(dic, second);
    kf_dic_free(dic);
    quality->measured_fraction = 1 - kf_field_lost_share(field);
    quality->noise_floor_px = scatter_px(field);
    quality->strain_noise_floor = strain_scatter(field);
    if (quality->measured_fraction < 0.5)
        kf_flags_add(&quality->flags, KF_FLAG_correlation_lost);
    return true;
}

static void judge(kf_quality *quality) {
    if (isnan(quality->speckle_size_px))
        kf_flags_add(&quality->flags, KF_FLAG_no_pattern);
    if (quality->speckle_size_px < 3)
        kf_flags_add(&quality->flags, KF_FLAG_pattern_too_fine);
    if (3 * quality->speckle_size_px > quality->subset_px)
        kf_flags_add(&quality->flags, KF_FLAG_pattern_too_coarse);
    if (quality->saturated_fraction > 0.01)
        kf_flags_add(&quality->flags, KF_FLAG_pattern_saturated);
    if (quality->contrast_grey < 0.04 * quality->white_grey)
        kf_flags_add(&quality->flags, KF_FLAG_low_contrast);
}

bool kf_quality_assess(const kf_image *first, const kf_image *second, const kf_region *region,
                       const kf_dic_settings *settings, kf_quality *quality, kf_error *error) {
    KF_SCOPED uint8_t *labels = kf_labels_new(first, region);
    kf_pattern pattern = kf_pattern_measure(first, labels);
    kf_dic_settings suggested = {0}, used = *settings;
    kf_dic_choose(first, region, &suggested);
    kf_dic_choose(first, region, &used);
    *quality = (kf_quality){kf_pattern_speckle_size_px(first, labels, &pattern, false),
                            pattern.mean,
                            sqrtf(pattern.variance),
                            .gradient_grey_per_px = sqrtf(pattern.slope2),
                            .suggested_subset_px = suggested.subset_px,
                            .suggested_step_px = suggested.step_px,
                            .subset_px = used.subset_px,
                            .step_px = used.step_px,
                            .noise_grey = sqrtf(pattern.noise_variance),
                            .noise_floor_px = NAN,
                            .strain_noise_floor = NAN,
                            .measured_fraction = NAN};
    measure_saturation(first, labels, quality);
    judge(quality);
    if (!second)
        kf_flags_add(&quality->flags, KF_FLAG_no_second_frame);
    return !second || measure_noise_floor(first, second, region, &used, quality, error);
}
