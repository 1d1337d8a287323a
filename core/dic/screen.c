/* The last look at a field: no wrong or vague match may pass as a good one. */
#include "base/memory.h"
#include "base/parallel.h"
#include "core/dic/engine.h"
#include "core/dic/labels.h"
#include "core/math/median.h"

static const float SIGMA_MAX_PX = 0.05f;
/* A match this far from what its neighbours' own shapes foresee has found another minimum. */
static const float STRAY_PX = 0.5f, STRAY_PER_PX = 0.03f;

float kf_dic_least_zncc(double typical_zncc) {
    return fmin(fmax(1 - 8 * (1 - typical_zncc), 0.55), 0.8);
}

static bool agrees(const kf_dic_matching *frame, size_t index, size_t other, int right, int down) {
    const kf_dic *dic = frame->dic;
    const kf_subset_shape *a = &dic->shapes[index], *b = &dic->shapes[other];
    float dx = 0.5f * right * dic->step / dic->half, dy = 0.5f * down * dic->step / dic->half;
    float u = b->u[0] - a->u[0] - (a->u[1] + b->u[1]) * dx - (a->u[2] + b->u[2]) * dy;
    float v = b->v[0] - a->v[0] - (a->v[1] + b->v[1]) * dx - (a->v[2] + b->v[2]) * dy;
    return fabsf(u) + fabsf(v) < STRAY_PX + STRAY_PER_PX * dic->step;
}

static bool is_outlier(const kf_dic_matching *frame, int column, int row) {
    static const int offsets[8][2] = {{1, 0}, {-1, 0},  {0, 1},  {0, -1},
                                      {1, 1}, {-1, -1}, {1, -1}, {-1, 1}};
    const kf_dic *dic = frame->dic;
    size_t index = (size_t)row * dic->x.count + column;
    int with = 0, against = 0;
    for (int k = 0; k < 8 && with < 3; k++) {
        int x = column + offsets[k][0], y = row + offsets[k][1];
        if (x < 0 || y < 0 || x >= dic->x.count || y >= dic->y.count)
            continue;
        size_t other = (size_t)y * dic->x.count + x;
        if (isnan(frame->field->u[other]) ||
            kf_labels_parted(dic->points[index].label, dic->points[other].label))
            continue;
        bool agreed = agrees(frame, index, other, offsets[k][0], offsets[k][1]);
        with += agreed;
        against += !agreed;
    }
    return with < 3 && against > with;
}

/* Points that no flood reached have left the view if the matched ones' motion takes them out. */
static void explain_unreached(kf_dic_matching *frame) {
    kf_field *field = frame->field;
    const kf_dic *dic = frame->dic;
    double sums[8] = {0}, count = 0;
    if (!kf_field_count_of(field, KF_POINT_NO_MATCH))
        return;
    for (size_t i = 0; i < field->count; i += 7) {
        const kf_subset_shape *shape = &dic->shapes[i];
        if (field->status[i] != KF_POINT_OK)
            continue;
        const double values[8] = {field->x[i], field->y[i], shape->u[0], shape->u[1],
                                  shape->u[2], shape->v[0], shape->v[1], shape->v[2]};
        for (int k = 0; k < 8; k++)
            sums[k] += values[k];
        count++;
    }
    for (size_t i = 0; i < field->count && count > 0; i++) {
        if (field->status[i] != KF_POINT_NO_MATCH)
            continue;
        double dx = (field->x[i] - sums[0] / count) / dic->half,
               dy = (field->y[i] - sums[1] / count) / dic->half;
        double x = field->x[i] + (sums[2] + sums[3] * dx + sums[4] * dy) / count;
        double y = field->y[i] + (sums[5] + sums[6] * dx + sums[7] * dy) / count;
        if (x < 0 || y < 0 || x > frame->image->width - 1 || y > frame->image->height - 1)
            field->status[i] = KF_POINT_LEFT_VIEW;
        else if (kf_glare_touches(&frame->glare, x, y, x, y))
            field->status[i] = KF_POINT_SATURATED;
    }
}

/* Sigma takes the residual for white noise. What a subset has well beyond the frame's usual one is
 * foreign pattern, whose pixels err together over about pi variance / slope^2 of them. */
static void widen_sigmas(kf_dic_matching *frame) {
    enum { SAMPLES = 1000 };
    const kf_dic *dic = frame->dic;
    kf_field *field = frame->field;
    double usual[SAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < field->count; i += (field->count / SAMPLES + 1) | 1)
        if (field->status[i] == KF_POINT_OK)
            usual[count++] = dic->residuals[i];
    float limit = 2.5 * kf_median(usual, count),
          together = fmin(M_PI * dic->pattern.variance / dic->pattern.slope2, 30);
    for (size_t i = 0; i < field->count; i++)
        if (field->status[i] == KF_POINT_OK && dic->residuals[i] > limit)
            field->sigma[i] *= sqrtf(1 + together * (1 - limit / dic->residuals[i]));
}

/* A point is judged by its neighbours' values, which stay until all have been. */
static void judge_rows(void *context, size_t first, size_t end) {
    kf_dic_matching *frame = context;
    kf_field *field = frame->field;
    for (size_t row = first, i = first * field->columns; row < end; row++)
        for (int column = 0; column < field->columns; column++, i++)
            if (field->status[i] == KF_POINT_OK)
                field->status[i] = is_outlier(frame, column, (int)row) ? KF_POINT_OUTLIER
                                   : field->sigma[i] <= SIGMA_MAX_PX   ? KF_POINT_OK
                                                                       : KF_POINT_UNCERTAIN;
}

void kf_dic_screen(kf_dic_matching *frame) {
    enum { ROWS_A_THREAD = 16 };
    kf_field *field = frame->field;
    widen_sigmas(frame);
    kf_parallel_runs(field->rows, ROWS_A_THREAD, judge_rows, frame);
    for (size_t i = 0; i < field->count; i++)
        if (field->status[i] != KF_POINT_OK)
            kf_field_drop(field, i, field->status[i]);
    explain_unreached(frame);
    for (size_t i = 0; frame->repeats.unsettled && i < field->count; i++)
        if (field->status[i] == KF_POINT_NO_MATCH)
            field->status[i] = KF_POINT_AMBIGUOUS;
}
