/* For plain loops that the compiler vectorises well: a static function that is marked KF_WIDE is
 * built for AVX2 too, and the loader picks. Mark the helpers of its loops KF_UNROLLED. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define KF_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define KF_WIDE
#endif

#define KF_UNROLLED static inline __attribute__((always_inline))

/* Within 2e-5, and with no branch or call (Abramowitz and Stegun, 4.4.47). Not for the origin. */
KF_UNROLLED float kf_wide_atan2(float y, float x) {
    float along = fabsf(x), across = fabsf(y);
    float t = (along < across ? along : across) / (along < across ? across : along), s = t * t;
    float angle = t * (0.9998660f +
                       s * (-0.3302995f + s * (0.1801410f + s * (-0.0851330f + s * 0.0208351f))));
    angle = along < across ? (float)M_PI_2 - angle : angle;
    return copysignf(x < 0 ? (float)M_PI - angle : angle, y);
}

/* Of a positive number, within 2e-5: its exponent, and the series of 2 artanh t for the rest. */
KF_UNROLLED float kf_wide_log(float value) {
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    float exponent = (float)((bits >> 23) - 127);
    bits = (bits & 0x7fffff) | 0x3f800000;
    memcpy(&value, &bits, sizeof bits);
    float t = (value - 1) / (value + 1), s = t * t;
    return exponent * (float)M_LN2 + t * (2 + s * (2.f / 3 + s * (2.f / 5 + s * (2.f / 7))));
}
