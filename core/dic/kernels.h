/* The inner loops of correlation: a table filled for the widest vectors that the CPU has.
 * A kernel may read and write each row up to the next multiple of KF_LANES_MAX, so rows are
 * allocated with kf_kernel_pitch() and hold finite numbers throughout. */
#pragma once

#include "core/dic/spline.h"

#include <stdbool.h>

enum { KF_LANES_MAX = 16, KF_BATCH = 4 };

/* One number for each of the subsets that are worked on together. */
typedef float kf_batch __attribute__((vector_size(KF_BATCH * sizeof(float))));

static inline int kf_kernel_pitch(int width) {
    return (width + KF_LANES_MAX - 1) / KF_LANES_MAX * KF_LANES_MAX;
}

/* A block of pixels and its displacement: u = u[0][i] + t (u[1][i] + t u_curve), t = t0 + row. */
typedef struct {
    int x, y, width, rows;
    const float *u[2], *v[2];
    float u_curve, v_curve, t0;
} kf_kernel_warp;

/* The grey-level residual is modelled as a sum of these, each times a polynomial in x and y. */
enum { KF_FACTOR_ONE, KF_FACTOR_GREY, KF_FACTOR_DX, KF_FACTOR_DY, KF_FACTOR_COUNT };

/* Lighting adds a ramp and scales the pattern; `order` is the shape function's. */
static inline int kf_factor_degree(int factor, int order) {
    return factor == KF_FACTOR_ONE ? 1 : factor == KF_FACTOR_GREY ? 0 : order;
}

enum { KF_PATTERN_COLUMNS_MAX = 35, KF_RESIDUAL_COLUMNS_MAX = 10 };

/* A block of the reference. Its slopes are taken from two pixels each way. */
typedef struct {
    const float *grey;
    ptrdiff_t stride;
    float mean; /* taken off the grey levels */
    int width, rows, order;
    int pitch;          /* of `mask`, of the warped image, and between sums in `start` and `out` */
    const float *mask;  /* 0 or 1; NULL takes every pixel */
    const float *start; /* sums to go on from, or NULL */
    float y0, y_step;   /* y = y0 + row y_step */
} kf_kernel_block;

enum { KF_DEGREE_MAX = 4 };

/* The sums along x of one row of the column sums, times x^0 ... x^degree, and where each goes. */
typedef struct {
    int degree, places[KF_DEGREE_MAX + 1];
} kf_kernel_moments;

typedef struct {
    const char *name;
    /* out[i] = sum over k of weights[k] rows[k][i] */
    void (*blend)(float *out, const float *const *rows, const float *weights, int count, int width);
    void (*warp)(const kf_spline *spline, const kf_kernel_warp *warp, float *out, int pitch);
    /* Down each column: a b y^k for each pair of factors a <= b, k up to their degrees' sum. */
    void (*pattern_sums)(const kf_kernel_block *block, float *out);
    /* The same for a e y^k, and then e^2, where e = gain warped + offset - grey. */
    void (*residual_sums)(const kf_kernel_block *block, const float *warped, float gain,
                          float offset, float *out);
    /* Of a batch of windows, `step` apart. `powers` holds rows of x^0, x^1, ...,
     * kf_kernel_pitch(width) apart and zero past `width`. */
    void (*moments)(const float *columns, int pitch, int step, const float *powers, int width,
                    const kf_kernel_moments *moments, int count, kf_batch *out);
} kf_kernels;

/* "plain", "avx2" or "avx512"; false if this CPU or build lacks the set. */
bool kf_kernels_named(const char *name, kf_kernels *kernels);
/* The widest set that the CPU runs, or the one that KFIELD_KERNELS names. */
const kf_kernels *kf_kernels_chosen(void);

void kf_kernels_fill_plain(kf_kernels *kernels);
void kf_kernels_fill_avx2(kf_kernels *kernels);
void kf_kernels_fill_avx512(kf_kernels *kernels);
