/* One subset matched by inverse-compositional Gauss-Newton. With d the solution of the normal
 * equations (model.h) and F = I + grad u, each step is u <- u - F d.
 * See Pan and Wang, Exp. Mech. 56 (2016) 1395-1409. */
#include "base/memory.h"
#include "core/dic/engine.h"
#include "core/dic/labels.h"
#include "core/dic/stencils.h"
#include "core/math/wide.h"

#include <string.h>

enum { ITERATIONS_MAX = 25, HOPELESS_AFTER = 6 };
static const float GRADIENT_MAX = 0.7f;
/* A pattern runs one way if its weakest slopes are this share of its mean ones, and this near to
 * the noise's. */
static const float ONE_WAY_SHARE = 0.2f, ONE_WAY_NOISES = 1.3f;

/* Scratch on the stack, which is each thread's own: under 400 kB for the largest subset. */
#define ROWS(name, count, pitch) _Alignas(64) float(name)[(count) * (pitch)]

kf_kernel_block kf_subset_block(const kf_dic *dic, int left, int top, int width, int pitch) {
    ptrdiff_t stride = dic->grey->width;
    return (kf_kernel_block){dic->grey->pixels + top * stride + left,
                             stride,
                             dic->pattern.mean,
                             width,
                             dic->size,
                             dic->model.order,
                             pitch,
                             .y0 = -1,
                             .y_step = 1.0f / dic->half};
}

static void centre_of(const kf_dic *dic, size_t index, int *x, int *y) {
    *x = kf_dic_axis_px(dic, &dic->x, (int)(index % dic->x.count));
    *y = kf_dic_axis_px(dic, &dic->y, (int)(index / dic->x.count));
}

KF_WIDE static float fill_mask(const kf_dic *dic, size_t index, float *rows) {
    int x, y, size = dic->size, kept = 0;
    centre_of(dic, index, &x, &y);
    uint8_t own = dic->points[index].label;
    /* kf_labels_parted and the unusable labels, in a form that vectorises. */
    uint8_t own_side = own & KF_LABEL_LEFT, alongside = own & KF_LABEL_ALONGSIDE;
    for (int row = 0; row < size; row++) {
        const uint8_t *labels =
            dic->labels + (size_t)(y - dic->half + row) * dic->grey->width + x - dic->half;
        float *restrict mask = rows + row * kf_kernel_pitch(size);
        memset(mask + kf_kernel_pitch(size) - KF_LANES_MAX, 0, KF_LANES_MAX * sizeof *mask);
        for (int i = 0; i < size; i++) {
            int parted = ((labels[i] & KF_LABEL_LEFT) != own_side) &
                         (((labels[i] | alongside) & KF_LABEL_ALONGSIDE) != 0);
            int keep = !(parted | (labels[i] & KF_LABEL_UNUSABLE));
            mask[i] = keep;
            kept += keep;
        }
    }
    return (float)kept / (float)(size * size);
}

float kf_subset_mask(const kf_dic *dic, size_t index, float *rows) {
    return fill_mask(dic, index, rows);
}

/* The normal matrix holds the noise's slopes as well as the pattern's, and the central difference
 * is flatter than the pattern. Both would shorten or lengthen every step. */
kf_batch kf_dic_step_scale(const kf_dic *dic, const kf_subset_texture *texture) {
    kf_batch signal = 1 - KF_SLOPE_NOISE_GAIN * dic->pattern.noise_variance / texture->slope2;
    return 1 / (dic->pattern.slope_response * kf_batch_at_least(signal, 0.6f));
}

bool kf_subset_runs_one_way(const kf_dic *dic, const kf_subset_texture *texture, int lane) {
    return texture->weakest_slope2[lane] < ONE_WAY_SHARE * texture->slope2[lane] &&
           texture->weakest_slope2[lane] <
               ONE_WAY_NOISES * KF_SLOPE_NOISE_GAIN * dic->pattern.noise_variance;
}

static bool is_in_view(const kf_image *image, float x, float y) {
    return (x >= KF_VIEW_MARGIN_PX) & (y >= KF_VIEW_MARGIN_PX) &
           (x <= image->width - 1 - KF_VIEW_MARGIN_PX) &
           (y <= image->height - 1 - KF_VIEW_MARGIN_PX);
}

bool kf_subset_is_clear(const kf_dic_matching *frame, float x, float y,
                        const kf_subset_shape *shape) {
    float half = frame->dic->half;
    float wide = fabsf(half + shape->u[1]) + fabsf(shape->u[2]),
          high = fabsf(half + shape->v[2]) + fabsf(shape->v[1]);
    x += shape->u[0];
    y += shape->v[0];
    return is_in_view(frame->image, x - wide, y - high) &&
           is_in_view(frame->image, x + wide, y + high) &&
           !(frame->glare.counts &&
             kf_glare_touches(&frame->glare, x - wide, y - high, x + wide, y + high));
}

/* Along a row that starts at (line[0], line[1]) and steps by (line[2], line[3]). The pixels of one
 * cell share their answer. */
static void mask_glare(const kf_glare *glare, const float line[4], int size, float *mask) {
    bool touches = false;
    for (int i = 0, column = 0, row = 0; i < size; i++) {
        int x = (int)(line[0] + i * line[2]), y = (int)(line[1] + i * line[3]);
        if (!i || x / KF_GLARE_CELL_PX != column || y / KF_GLARE_CELL_PX != row)
            touches = kf_glare_touches(glare, x, y, x, y);
        column = x / KF_GLARE_CELL_PX;
        row = y / KF_GLARE_CELL_PX;
        mask[i] *= !touches;
    }
}

/* Also leaves out what this frame hides, and returns the share that is left. */
static float mask_hidden(const kf_dic_matching *frame, int x, int y, const kf_subset_shape *shape,
                         float *rows) {
    const kf_dic *dic = frame->dic;
    int size = dic->size;
    float kept = 0, half = dic->half;
    float x_per_column = 1 + shape->u[1] / half, y_per_column = shape->v[1] / half;
    for (int row = 0; row < size; row++) {
        float down = row / half - 1, *restrict mask = rows + row * kf_kernel_pitch(size);
        float left_x = x - half + shape->u[0] - shape->u[1] + shape->u[2] * down;
        float left_y = y - half + row + shape->v[0] - shape->v[1] + shape->v[2] * down;
        for (int i = 0; i < size; i++)
            mask[i] *=
                is_in_view(frame->image, left_x + i * x_per_column, left_y + i * y_per_column);
        if (frame->glare.counts)
            mask_glare(&frame->glare, (const float[]){left_x, left_y, x_per_column, y_per_column},
                       size, mask);
#pragma omp simd reduction(+ : kept)
        for (int i = 0; i < size; i++)
            kept += mask[i];
    }
    return kept / (float)(size * size);
}

static void warp_subset(const kf_dic_matching *frame, int x, int y, const kf_subset_shape *shape,
                        float *warped) {
    const kf_dic *dic = frame->dic;
    int pitch = kf_kernel_pitch(dic->size);
    ROWS(rows, 4, pitch);
    float per_px = 1.0f / dic->half;
    const float *across = dic->model.powers + pitch, *u = shape->u, *v = shape->v;
    for (int i = 0; i < pitch; i++) {
        float t = i < dic->size ? across[i] : 1;
        rows[i] = u[0] + t * (u[1] + t * u[3]);
        rows[pitch + i] = (u[2] + t * u[4]) * per_px;
        rows[2 * pitch + i] = v[0] + t * (v[1] + t * v[3]);
        rows[3 * pitch + i] = (v[2] + t * v[4]) * per_px;
    }
    kf_kernel_warp warp = {x - dic->half,
                           y - dic->half,
                           dic->size,
                           dic->size,
                           {rows, rows + pitch},
                           {rows + 2 * pitch, rows + 3 * pitch},
                           u[5] * per_px * per_px,
                           v[5] * per_px * per_px,
                           -dic->half};
    dic->kernels->warp(frame->spline, &warp, warped, pitch);
}

/* Returns the step's rms over the subset. */
static float take_step(const kf_dic *dic, const float *solution, float scale,
                       kf_subset_shape *shape) {
    int terms = dic->model.shape_terms;
    const float *du = solution + KF_LIGHT_UNKNOWNS, *dv = du + terms;
    float xx = 1 + shape->u[1] / dic->half, xy = shape->u[2] / dic->half;
    float yx = shape->v[1] / dic->half, yy = 1 + shape->v[2] / dic->half, squares = 0;
    static const float mean_squares[6] = {1, 1.f / 3, 1.f / 3, 1.f / 5, 1.f / 9, 1.f / 5};
    for (int k = 0; k < terms; k++) {
        float a = scale * du[k], b = scale * dv[k];
        shape->u[k] -= xx * a + xy * b;
        shape->v[k] -= yx * a + yy * b;
        squares += mean_squares[k] * (a * a + b * b);
    }
    return sqrtf(squares);
}

double kf_subset_turn_rad(const kf_dic *dic, const kf_subset_shape *shape) {
    return atan2f(shape->v[1] - shape->u[2], 2 * dic->half + shape->u[1] + shape->v[2]);
}

kf_subset_shape kf_subset_carried(const kf_dic_matching *frame, const kf_subset_shape *shape,
                                  size_t from, size_t to) {
    const kf_field *field = frame->field;
    float dx = (field->x[to] - field->x[from]) / frame->dic->half,
          dy = (field->y[to] - field->y[from]) / frame->dic->half;
    return (kf_subset_shape){
        {shape->u[0] + shape->u[1] * dx + shape->u[2] * dy, shape->u[1], shape->u[2]},
        {shape->v[0] + shape->v[1] * dx + shape->v[2] * dy, shape->v[1], shape->v[2]}};
}

/* The strain is a change of size and two shears, none of which a turn changes. */
static bool is_plausible(const kf_dic *dic, const kf_subset_shape *shape,
                         const kf_subset_shape *guess) {
    float along = 2 * dic->half + shape->u[1] + shape->v[2], across = shape->v[1] - shape->u[2];
    float stretch = shape->u[1] - shape->v[2], shear = shape->u[2] + shape->v[1];
    float strain = fabsf(sqrtf(along * along + across * across) - 2 * dic->half) +
                   sqrtf(stretch * stretch + shear * shear);
    float moved = fabsf(shape->u[0] - guess->u[0]) + fabsf(shape->v[0] - guess->v[0]);
    return strain < 2 * GRADIENT_MAX * dic->half && moved < dic->half + 4;
}

static bool lose(kf_dic_matching *frame, size_t index, kf_point_status why) {
    kf_field_drop(frame->field, index, why);
    return false;
}

static void sum_residuals(const kf_dic_matching *frame, size_t index, const kf_kernel_block *block,
                          const kf_subset_shape *shape, kf_batch *moments) {
    const kf_dic *dic = frame->dic;
    const kf_sums_layout *layout = &dic->model.residual;
    ROWS(warped, dic->size, block->pitch);
    ROWS(columns, layout->column_count, block->pitch);
    warp_subset(frame, (int)frame->field->x[index], (int)frame->field->y[index], shape, warped);
    dic->kernels->residual_sums(block, warped, frame->gain, frame->offset, columns);
    dic->kernels->moments(columns, block->pitch, 0, dic->model.powers, dic->size, layout->moments,
                          layout->column_count, moments);
}

static bool iterate(kf_dic_matching *frame, size_t index, const kf_kernel_block *block,
                    const kf_subset_normal *normal, const kf_subset_shape *guess,
                    float tolerance_px) {
    const kf_dic *dic = frame->dic;
    const kf_subset_model *model = &dic->model;
    kf_subset_shape shape = *guess;
    float scale = kf_dic_step_scale(dic, &normal->texture)[0];
    for (int pass = 0; pass < ITERATIONS_MAX && is_plausible(dic, &shape, guess); pass++) {
        kf_batch moments[KF_SUBSET_UNKNOWNS_MAX + 1];
        float solution[KF_SUBSET_UNKNOWNS_MAX];
        sum_residuals(frame, index, block, &shape, moments);
        kf_subset_likeness like = kf_subset_model_compare(model, &normal->texture, moments);
        for (int i = 0; i < model->unknown_count; i++)
            solution[i] = moments[i][0];
        kf_subset_normal_solve(model, normal, solution);
        float step_px = take_step(dic, solution, scale * like.gain[0], &shape);
        float sigma_px = scale * sqrtf(like.residual[0] * normal->texture.leverage[0]);
        float zncc = frame->field->zncc[index] = like.zncc[0];
        /* The next step would be a tenth of this one, and so lost in the noise. */
        if (step_px < fmaxf(tolerance_px, fminf(3 * sigma_px, 0.02f))) {
            if (!(zncc >= frame->least_zncc))
                break;
            kf_dic_record_match(frame, index, &shape, sigma_px, zncc, like.residual[0]);
            return true;
        }
        if (pass >= HOPELESS_AFTER && !(zncc > frame->least_zncc - 0.1f))
            break;
    }
    return lose(frame, index, KF_POINT_NO_MATCH);
}

static kf_point_status factor(const kf_dic *dic, const kf_kernel_block *block,
                              kf_subset_normal *normal) {
    const kf_sums_layout *layout = &dic->model.pattern;
    ROWS(columns, layout->column_count, block->pitch);
    kf_batch moments[KF_MOMENTS_MAX];
    kf_subset_factors factors;
    dic->kernels->pattern_sums(block, columns);
    dic->kernels->moments(columns, block->pitch, 0, dic->model.powers, dic->size, layout->moments,
                          layout->column_count, moments);
    kf_subset_factor(&dic->model, moments, &factors);
    kf_subset_normal_take(&dic->model, &factors, 0, normal);
    return !factors.solvable[0]                               ? KF_POINT_NO_PATTERN
           : kf_subset_runs_one_way(dic, &factors.texture, 0) ? KF_POINT_AMBIGUOUS
                                                              : KF_POINT_OK;
}

/* The same points are solved alone in frame after frame. */
static void keep_normal(kf_dic *dic, size_t index, const kf_subset_normal *normal) {
    if (dic->room_for_normals <= 0)
        return;
    dic->room_for_normals--;
    dic->normals[index] = kf_alloc(1, sizeof *normal);
    *dic->normals[index] = *normal;
}

bool kf_subset_solve(kf_dic_matching *frame, size_t index, kf_subset_shape guess,
                     float tolerance_px) {
    kf_dic *dic = frame->dic;
    int x, y;
    centre_of(dic, index, &x, &y);
    float seen_x = x + guess.u[0], seen_y = y + guess.v[0];
    if (!is_in_view(frame->image, seen_x, seen_y))
        return lose(frame, index, KF_POINT_LEFT_VIEW);
    bool clear = kf_subset_is_clear(frame, x, y, &guess);
    const kf_dic_part *wanted = frame->wanted;
    if (!clear && wanted && !wanted->holds(wanted->context, (kf_point){seen_x, seen_y}))
        return lose(frame, index, KF_POINT_LEFT_VIEW);
    if (kf_glare_touches(&frame->glare, seen_x, seen_y, seen_x, seen_y))
        return lose(frame, index, KF_POINT_SATURATED);
    kf_kernel_block block =
        kf_subset_block(dic, x - dic->half, y - dic->half, dic->size, kf_kernel_pitch(dic->size));
    ROWS(mask, dic->size, block.pitch);
    if (!clear || !dic->points[index].whole) {
        kf_subset_mask(dic, index, mask);
        block.mask = mask;
    }
    if (!clear && mask_hidden(frame, x, y, &guess, mask) < KF_LEAST_PIXEL_SHARE)
        return lose(frame, index, frame->glare.counts ? KF_POINT_SATURATED : KF_POINT_LEFT_VIEW);
    if (clear && dic->normals[index])
        return iterate(frame, index, &block, dic->normals[index], &guess, tolerance_px);
    kf_subset_normal normal;
    kf_point_status status = factor(dic, &block, &normal);
    if (status != KF_POINT_OK)
        return lose(frame, index, status);
    if (clear)
        keep_normal(dic, index, &normal);
    return iterate(frame, index, &block, &normal, &guess, tolerance_px);
}
