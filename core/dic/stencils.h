/* Formulas that the plain and the vector kernels share. The macros take floats or vectors. */
#pragma once

#include "core/dic/spline.h"
#include "core/math/wide.h"

enum { KF_SPLINE_TAPS = 6, KF_SPLINE_MARGIN = 3, KF_SPLINE_SLACK = 32 };

/* 120 times the weights of the taps at +1, +2 and +3, as polynomials in c = fraction - 1/2. The
 * taps at 0, -1 and -2 take the same with -c. */
static const float kf_quintic[3][6] = {{52.5625f, 48.125f, -27.5f, -35, 5, 10},
                                       {7.40625f, 23.4375f, 26.25f, 7.5f, -7.5f, -5},
                                       {0.03125f, 0.3125f, 1.25f, 2.5f, 2.5f, 1}};

#define KF_QUINTIC_PART(tap, parity, c2) \
    (kf_quintic[tap][parity] / 120 +     \
     (c2) * (kf_quintic[tap][(parity) + 2] / 120 + (c2) * (kf_quintic[tap][(parity) + 4] / 120)))

#define KF_QUINTIC_WEIGHTS(weights, c)                           \
    for (int tap = 0; tap < 3; tap++) {                          \
        __typeof__(c) even = KF_QUINTIC_PART(tap, 0, (c) * (c)); \
        __typeof__(c) odd = KF_QUINTIC_PART(tap, 1, (c) * (c));  \
        (weights)[3 + tap] = even + (c)*odd;                     \
        (weights)[2 - tap] = even - (c)*odd;                     \
    }

/* The fourth-order central difference, from the differences over one pixel each way and two. */
#define KF_SLOPE(inner, outer) ((inner) * (2.0f / 3) - (outer) * (1.0f / 12))
/* What it makes of white noise of unit variance. */
#define KF_SLOPE_NOISE_GAIN (130.0f / 144)

/* The first tap of the pixel at a linear index, kept inside the allocation whatever the index. */
static inline const float *kf_spline_taps(const kf_spline *spline, ptrdiff_t index) {
    ptrdiff_t first = -KF_SPLINE_SLACK / 2;
    ptrdiff_t last = (spline->height - 1) * spline->stride + spline->width - 1;
    index = index < first ? first : index > last ? last : index;
    return spline->coefficients + index - 2 * spline->stride - 2;
}
