/* The least-squares problem of one subset. With f the reference and g the warped frame,
 *     g - f = (a ramp) + (a gain) f + grad f . (a polynomial displacement),
 * in coordinates that run from -1 to 1 across the subset. This is ZNSSD with a ramp of light
 * added. The normal matrix depends on the reference alone, as in inverse-compositional matching. */
#pragma once

#include "core/dic/kernels.h"

#include <math.h>

enum {
    KF_LIGHT_UNKNOWNS = 4,
    KF_AFFINE_UNKNOWNS = KF_LIGHT_UNKNOWNS + 6,
    KF_SUBSET_UNKNOWNS_MAX = KF_LIGHT_UNKNOWNS + 12,
    KF_SUBSET_TERMS_MAX = 10,
    KF_MOMENTS_MAX = 96
};

/* What a kernel sums: terms, each with a column per power of y and a moment per monomial. */
typedef struct {
    int term_count, column_count, moment_count;
    int degrees[KF_SUBSET_TERMS_MAX];
    kf_kernel_moments moments[KF_PATTERN_COLUMNS_MAX];
} kf_sums_layout;

/* The unknowns are the light's (1, x, y, gain), then u's and v's, each (1, x, y, xx, xy, yy).
 * The residual's moments come in the same order, and then its sum of squares. */
typedef struct {
    int size, order, shape_terms, unknown_count;
    kf_sums_layout pattern, residual;
    int entries[KF_SUBSET_UNKNOWNS_MAX]
               [KF_SUBSET_UNKNOWNS_MAX]; /* the matrix, as pattern moments */
    float *powers;                       /* of x, for the moments kernel */
} kf_subset_model;

void kf_subset_model_init(kf_subset_model *model, int size, int order);
void kf_subset_model_release(kf_subset_model *model);

/* What the patterns of a batch of subsets are worth. Grey levels are the reference's. */
typedef struct {
    kf_batch pixels;
    kf_batch norm; /* root sum of squares of the pattern, less its ramp */
    kf_batch slope2,
        weakest_slope2; /* mean square slope: of one component, and in the worst direction */
    kf_batch leverage;  /* variance of a displacement component per unit of the residual's */
    kf_batch light[10]; /* lower triangle that makes the light's unknowns orthonormal */
} kf_subset_texture;

enum { KF_TRIANGLE_MAX = KF_SUBSET_UNKNOWNS_MAX * (KF_SUBSET_UNKNOWNS_MAX + 1) / 2 };

/* The factors of a batch's normal matrices. */
typedef struct {
    bool solvable[KF_BATCH]; /* false if the pattern cannot fix the unknowns */
    kf_subset_texture texture;
    kf_batch lower[KF_TRIANGLE_MAX]; /* Cholesky's, by rows, with reciprocals on the diagonal */
    kf_batch centre[KF_SUBSET_UNKNOWNS_MAX][2]; /* the inverse's rows for the centre's u and v */
} kf_subset_factors;

/* One subset's. Its texture fills a batch. */
typedef struct {
    kf_subset_texture texture;
    float lower[KF_TRIANGLE_MAX];
} kf_subset_normal;

void kf_subset_factor(const kf_subset_model *model, const kf_batch *pattern_moments,
                      kf_subset_factors *factors);
void kf_subset_normal_take(const kf_subset_model *model, const kf_subset_factors *factors, int lane,
                           kf_subset_normal *normal);
void kf_subset_normal_solve(const kf_subset_model *model, const kf_subset_normal *normal,
                            float *vector);

/* How the warped frame compares with the pattern once the light is allowed for. */
typedef struct {
    kf_batch zncc;
    kf_batch gain;     /* brings the frame to the pattern's contrast */
    kf_batch residual; /* variance per pixel after that */
} kf_subset_likeness;

kf_subset_likeness kf_subset_model_compare(const kf_subset_model *model,
                                           const kf_subset_texture *texture,
                                           const kf_batch *residual_moments);

static inline kf_batch kf_batch_sqrt(kf_batch value) {
    for (int lane = 0; lane < KF_BATCH; lane++)
        value[lane] = sqrtf(value[lane]);
    return value;
}

static inline kf_batch kf_batch_at_least(kf_batch value, float least) {
    for (int lane = 0; lane < KF_BATCH; lane++)
        value[lane] = value[lane] > least ? value[lane] : least;
    return value;
}
