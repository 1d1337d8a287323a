#include <immintrin.h>

enum { LANES = 8 };
typedef float floats __attribute__((vector_size(32)));
typedef int ints __attribute__((vector_size(32)));

static inline floats round_down(floats value) {
    return _mm256_floor_ps(value);
}

static inline unsigned true_lanes(ints truth) {
    return _mm256_movemask_ps((__m256)truth);
}

static inline __m128 folded(floats value) {
    return _mm256_castps256_ps128(value) + _mm256_extractf128_ps(value, 1);
}

static inline void load_taps(const float *from, floats shifted[6]) {
    for (int k = 0; k < 6; k++)
        shifted[k] = _mm256_loadu_ps(from + k);
}

#include "core/dic/kernels_lanes.h"

void kf_kernels_fill_avx2(kf_kernels *kernels) {
    fill_kernels(kernels, "avx2");
}
