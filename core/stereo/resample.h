/* An image's values between its pixels, along one axis, on vector kernels. Two such passes warp an
 * image (Catmull and Smith, SIGGRAPH 1980, 279-285).
 */
#pragma once

#include <stddef.h>

/* A value needs this many pixels each way. */
enum { KF_RESAMPLE_REACH = 4 };
/* Shifts are read up to the next multiple of this. */
enum { KF_RESAMPLE_LANES = 16 };

/* Value i lies shift[i] + t slope[i] steps from source[start + i]. The shift is smooth. Values that
 * would need more than the source are finite, but mean nothing. */
typedef struct {
    const float *source;
    ptrdiff_t size; /* at least 2 KF_RESAMPLE_REACH steps and 2 KF_RESAMPLE_LANES */
    ptrdiff_t start, step;
    const float *shift, *slope;
    float t;
    int count;
    float ceiling; /* that no value passes */
} kf_resampling;

/* With the same instructions as the correlation's kernels. */
void kf_resample(const kf_resampling *line, float *out);

void kf_resample_plain(const kf_resampling *line, float *out);
void kf_resample_avx2(const kf_resampling *line, float *out);
void kf_resample_avx512(const kf_resampling *line, float *out);
