#include "core/dic/model.h"

#include "base/memory.h"
#include "core/math/wide.h"

typedef struct {
    int factor, x_power, y_power;
} unknown;

static int monomial_count(int degree) {
    return (degree + 1) * (degree + 2) / 2;
}

/* Returns the term's first moment. */
static int add_term(kf_sums_layout *layout, int degree) {
    int first = layout->moment_count;
    for (int total = 0; total <= degree; total++)
        for (int y_power = 0; y_power <= total; y_power++) {
            kf_kernel_moments *column = &layout->moments[layout->column_count + y_power];
            column->degree = total - y_power;
            column->places[column->degree] = layout->moment_count++;
        }
    layout->degrees[layout->term_count++] = degree;
    layout->column_count += degree + 1;
    return first;
}

static void fill_powers(kf_subset_model *model) {
    int pitch = kf_kernel_pitch(model->size), half = model->size / 2;
    model->powers = kf_alloc((size_t)(KF_DEGREE_MAX + 1) * pitch, sizeof(float));
    for (int power = 0; power <= KF_DEGREE_MAX; power++)
        for (int i = 0; i < model->size; i++)
            model->powers[power * pitch + i] = pow((double)(i - half) / half, power);
}

void kf_subset_model_init(kf_subset_model *model, int size, int order) {
    *model = (kf_subset_model){.size = size, .order = order, .shape_terms = monomial_count(order)};
    unknown unknowns[KF_SUBSET_UNKNOWNS_MAX];
    int first_moment[KF_FACTOR_COUNT][KF_FACTOR_COUNT];
    for (int a = 0; a < KF_FACTOR_COUNT; a++) {
        int degree = kf_factor_degree(a, order);
        add_term(&model->residual, degree);
        for (int total = 0; total <= degree; total++)
            for (int y_power = 0; y_power <= total; y_power++)
                unknowns[model->unknown_count++] = (unknown){a, total - y_power, y_power};
        for (int b = a; b < KF_FACTOR_COUNT; b++)
            first_moment[a][b] = first_moment[b][a] =
                add_term(&model->pattern, degree + kf_factor_degree(b, order));
    }
    add_term(&model->residual, 0);
    for (int i = 0; i < model->unknown_count; i++)
        for (int j = 0; j < model->unknown_count; j++) {
            unknown a = unknowns[i], b = unknowns[j];
            int y_power = a.y_power + b.y_power, total = a.x_power + b.x_power + y_power;
            model->entries[i][j] =
                first_moment[a.factor][b.factor] + monomial_count(total - 1) + y_power;
        }
    fill_powers(model);
}

void kf_subset_model_release(kf_subset_model *model) {
    free(model->powers);
}

/* This is core/math's least squares over again, for speed: it runs for every subset, so it takes a
 * batch at once, and is inlined with a constant count, which lets its loops unroll. */
#define LOWER(row, column) lower[(row) * ((row) + 1) / 2 + (column)]

KF_UNROLLED void decompose(const kf_subset_model *model, const kf_batch *moments, int count,
                           kf_subset_factors *factors) {
    /* A pivot below this share of its entry is rounding. */
    const float least_pivot = 1e-5f;
    kf_batch *lower = factors->lower;
    __typeof__(*lower > 0) solvable = (kf_batch){0} == 0;
#pragma GCC unroll 16
    for (int j = 0; j < count; j++) {
#pragma GCC unroll 16
        for (int i = j; i < count; i++) {
            kf_batch entry = moments[model->entries[i][j]], sum = entry;
            for (int k = 0; k < j; k++)
                sum -= LOWER(i, k) * LOWER(j, k);
            if (i == j)
                solvable &= sum > least_pivot * entry;
            LOWER(i, j) = i == j ? 1 / kf_batch_sqrt(sum) : sum * LOWER(j, j);
        }
    }
    for (int lane = 0; lane < KF_BATCH; lane++)
        factors->solvable[lane] = solvable[lane];
}

/* For a batch or for one subset. The vector is zero before `first`. */
#define SUBSTITUTE_FORWARD(vector, first, count)                     \
    _Pragma("GCC unroll 16") for (int i = first; i < (count); i++) { \
        for (int k = first; k < i; k++)                              \
            (vector)[i] -= LOWER(i, k) * (vector)[k];                \
        (vector)[i] *= LOWER(i, i);                                  \
    }
#define SUBSTITUTE_BACK(vector, count)                              \
    _Pragma("GCC unroll 16") for (int i = (count)-1; i >= 0; i--) { \
        for (int k = (count)-1; k > i; k--)                         \
            (vector)[i] -= LOWER(k, i) * (vector)[k];               \
        (vector)[i] *= LOWER(i, i);                                 \
    }

KF_UNROLLED void solve(const float *lower, int count, float *restrict vector) {
    SUBSTITUTE_FORWARD(vector, 0, count)
    SUBSTITUTE_BACK(vector, count)
}

void kf_subset_normal_solve(const kf_subset_model *model, const kf_subset_normal *normal,
                            float *vector) {
    if (model->order == 1)
        solve(normal->lower, KF_AFFINE_UNKNOWNS, vector);
    else
        solve(normal->lower, KF_SUBSET_UNKNOWNS_MAX, vector);
}

KF_UNROLLED void invert_centre(kf_subset_factors *factors, int count, int component) {
    const kf_batch *lower = factors->lower;
    kf_batch unit[KF_SUBSET_UNKNOWNS_MAX] = {0};
    int row = component ? (KF_LIGHT_UNKNOWNS + count) / 2 : KF_LIGHT_UNKNOWNS;
    unit[row] += 1;
    SUBSTITUTE_FORWARD(unit, row, count)
    SUBSTITUTE_BACK(unit, count)
    for (int i = 0; i < count; i++)
        factors->centre[i][component] = unit[i];
}

KF_UNROLLED void decompose_and_invert(const kf_subset_model *model, const kf_batch *moments,
                                      int count, kf_subset_factors *factors) {
    decompose(model, moments, count, factors);
    invert_centre(factors, count, 0);
    invert_centre(factors, count, 1);
}

static void describe_texture(const kf_subset_model *model, const kf_batch *moments,
                             kf_subset_factors *factors) {
    int u = KF_LIGHT_UNKNOWNS, v = u + model->shape_terms;
    const kf_batch *lower = factors->lower;
    kf_subset_texture *texture = &factors->texture;
    kf_batch xx = moments[model->entries[u][u]], xy = moments[model->entries[u][v]];
    kf_batch yy = moments[model->entries[v][v]];
    texture->pixels = moments[0];
    texture->norm = 1 / LOWER(u - 1, u - 1);
    texture->slope2 = (xx + yy) / (2 * texture->pixels);
    kf_batch uneven = (xx - yy) / (2 * texture->pixels), skew = xy / texture->pixels;
    texture->weakest_slope2 = texture->slope2 - kf_batch_sqrt(uneven * uneven + skew * skew);
    texture->leverage = (factors->centre[u][0] + factors->centre[v][1]) / 2;
    for (int j = 0; j < KF_LIGHT_UNKNOWNS; j++) {
        kf_batch unit[KF_LIGHT_UNKNOWNS] = {0};
        unit[j] += 1;
        SUBSTITUTE_FORWARD(unit, j, KF_LIGHT_UNKNOWNS)
        for (int i = j; i < KF_LIGHT_UNKNOWNS; i++)
            texture->light[i * (i + 1) / 2 + j] = unit[i];
    }
}

void kf_subset_factor(const kf_subset_model *model, const kf_batch *pattern_moments,
                      kf_subset_factors *factors) {
    if (model->order == 1)
        decompose_and_invert(model, pattern_moments, KF_AFFINE_UNKNOWNS, factors);
    else
        decompose_and_invert(model, pattern_moments, KF_SUBSET_UNKNOWNS_MAX, factors);
    describe_texture(model, pattern_moments, factors);
}

void kf_subset_normal_take(const kf_subset_model *model, const kf_subset_factors *factors, int lane,
                           kf_subset_normal *normal) {
    const kf_batch *from = (const kf_batch *)&factors->texture;
    kf_batch *to = (kf_batch *)&normal->texture;
    for (size_t i = 0; i < sizeof normal->texture / sizeof *to; i++)
        to[i] = (kf_batch){0} + from[i][lane];
    for (int i = 0; i < model->unknown_count * (model->unknown_count + 1) / 2; i++)
        normal->lower[i] = factors->lower[i][lane];
}

kf_subset_likeness kf_subset_model_compare(const kf_subset_model *model,
                                           const kf_subset_texture *texture,
                                           const kf_batch *residual_moments) {
    kf_batch across = residual_moments[model->unknown_count], part = {0};
    for (int i = 0, at = 0; i < KF_LIGHT_UNKNOWNS; i++) {
        part = (kf_batch){0};
        for (int j = 0; j <= i; j++)
            part += texture->light[at++] * residual_moments[j];
        across -= part * part;
    }
    /* Less its ramp, the frame has a part along the pattern and a part across it. */
    kf_batch along = texture->norm + part;
    across = kf_batch_at_least(across, 0);
    kf_batch scale =
        1 / kf_batch_sqrt(along * along + across + 1e-6f * texture->norm * texture->norm);
    kf_batch gain = texture->norm * scale;
    return (kf_subset_likeness){along * scale, gain, across * gain * gain / texture->pixels};
}
