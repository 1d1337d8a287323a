/* Subset correlation: each point's displacement is the one at which a square of the reference, f,
 * best matches the warped frame, g, by the zero-normalised sum of squared differences,
 *
 *     ZNSSD = sum [(f - mean f) / |f - mean f| - (g - mean g) / |g - mean g|]^2 = 2 (1 - ZNCC).
 *
 * Sutton, Orteu and Schreier, Image Correlation for Shape, Motion and Deformation Measurements,
 * Springer 2009; Pan, Qian, Xie and Asundi, Meas. Sci. Technol. 20 (2009) 062001. The subset's size
 * is chosen from the pattern's slopes, after Pan et al., Opt. Express 16 (2008) 7037-7048. */
#include "base/memory.h"
#include "core/dic/engine.h"
#include "core/dic/labels.h"
#include "core/dic/stencils.h"

enum { SURVEY_SUBSET_PX = 25, SURVEY_STEP_PX = 12, SURVEY_POINTS = 16000, LEVEL_SAMPLES = 20000 };
/* An automatic subset aims at this sd, and holds at least this many speckles a side. */
static const double WANTED_SIGMA_PX = 0.005, SPECKLES_A_SIDE = 5;

static int suitable_subset_px(const kf_image *reference, const kf_region *region, bool roughly) {
    KF_SCOPED uint8_t *labels = kf_labels_new(reference, region);
    kf_pattern pattern = kf_pattern_measure(reference, labels);
    /* The Cramer-Rao bound: sigma^2 = 2 noise^2 / (side^2 slope^2). */
    double signal = fmax(pattern.slope2 - KF_SLOPE_NOISE_GAIN * pattern.noise_variance, 1e-20);
    double side =
        fmax(sqrt(2 * pattern.noise_variance / signal) / WANTED_SIGMA_PX,
             SPECKLES_A_SIDE * kf_pattern_speckle_size_px(reference, labels, &pattern, roughly));
    double room = fmin(reference->width, reference->height) / 3;
    return (int)fmax(fmin(fmin(side, 101), room), 15) | 1;
}

void kf_dic_choose(const kf_image *reference, const kf_region *region, kf_dic_settings *settings) {
    if (!settings->subset_px)
        settings->subset_px = suitable_subset_px(reference, region, false);
    if (!settings->step_px)
        settings->step_px = (settings->subset_px + 2) / 4;
}

static kf_field *empty_field(const kf_dic *dic, kf_point_status of_measurable) {
    kf_field *field = kf_field_new_grid(dic->x.origin_px, dic->y.origin_px, dic->step, dic->x.count,
                                        dic->y.count);
    /* A quadratic shape follows the field's curvature, so its centre is no mean. */
    field->window = dic->model.order == 1 ? dic->size : 0;
    for (size_t i = 0; i < dic->count; i++)
        field->status[i] =
            dic->points[i].status == KF_POINT_OK ? of_measurable : dic->points[i].status;
    return field;
}

kf_field *kf_dic_zero_field(const kf_dic *dic) {
    kf_field *field = empty_field(dic, KF_POINT_OK);
    for (size_t i = 0; i < field->count; i++)
        if (field->status[i] == KF_POINT_OK) {
            field->u[i] = field->v[i] = field->sigma[i] = 0;
            field->zncc[i] = 1;
        }
    return field;
}

/* Each subset solves for its own light; this only keeps the residuals small for the floats. */
static void match_levels(kf_dic_matching *frame) {
    const kf_image *image = frame->image, *grey = frame->dic->grey;
    size_t pixels = (size_t)image->width * image->height, stride = (pixels / LEVEL_SAMPLES) | 1;
    double sum = 0, squares = 0, own_sum = 0, own_squares = 0, count = 0;
    for (size_t i = 0; i < pixels; i += stride) {
        sum += image->pixels[i];
        squares += (double)image->pixels[i] * image->pixels[i];
        own_sum += grey->pixels[i];
        own_squares += (double)grey->pixels[i] * grey->pixels[i];
        count++;
    }
    double ratio = (own_squares - own_sum * own_sum / count) / (squares - sum * sum / count);
    frame->gain = isfinite(ratio) && ratio > 0 ? sqrt(ratio) : 1;
    frame->offset = (own_sum - frame->gain * sum) / count - frame->dic->pattern.mean;
}

static kf_field *correlate(kf_dic *dic, const kf_image *deformed, const kf_spline *spline,
                           kf_point start, const kf_dic_part *wanted) {
    kf_dic_matching frame = {dic,
                             deformed,
                             spline,
                             .least_zncc = kf_dic_least_zncc(0),
                             .start = start,
                             .wanted = wanted,
                             .field = empty_field(dic, KF_POINT_NO_MATCH)};
    if (deformed->width != dic->grey->width || deformed->height != dic->grey->height)
        return frame.field;
    frame.glare = kf_glare_find(deformed);
    match_levels(&frame);
    kf_dic_solve_nodes(&frame);
    kf_dic_solve_shared(&frame);
    kf_dic_solve_remaining(&frame);
    kf_dic_screen(&frame);
    kf_glare_release(&frame.glare);
    return frame.field;
}

kf_field *kf_dic_correlate_fitted(kf_dic *dic, const kf_image *deformed, const kf_spline *spline,
                                  const kf_dic_part *wanted) {
    return correlate(dic, deformed, spline, KF_NO_POINT, wanted);
}

kf_field *kf_dic_correlate_from(kf_dic *dic, const kf_image *deformed, kf_point start) {
    kf_spline *spline = kf_spline_new(deformed);
    kf_field *field = correlate(dic, deformed, spline, start, NULL);
    kf_spline_free(spline);
    return field;
}

kf_field *kf_dic_correlate(kf_dic *dic, const kf_image *deformed) {
    return kf_dic_correlate_from(dic, deformed, KF_NO_POINT);
}

kf_dic *kf_dic_prepare_survey(const kf_image *reference) {
    int step = (int)fmax(SURVEY_STEP_PX,
                         sqrt((double)reference->width * reference->height / SURVEY_POINTS));
    kf_dic_settings least = {SURVEY_SUBSET_PX, step, KF_SHAPE_AFFINE};
    /* A poor pattern needs a wider subset, but a survey can do with twice the noise. */
    least.subset_px =
        (int)fmax(least.subset_px, suitable_subset_px(reference, NULL, true) / 2.) | 1;
    least.step_px = (int)fmax(step, least.subset_px / 2.);
    return kf_dic_prepare(reference, NULL, NULL, &least, &(kf_error){0});
}

kf_field *kf_dic_survey(const kf_image *reference, const kf_image *deformed) {
    kf_dic *dic = kf_dic_prepare_survey(reference);
    kf_field *field = dic ? kf_dic_correlate(dic, deformed) : kf_field_new(0);
    kf_dic_free(dic);
    return field;
}
