#include <immintrin.h>

enum { LANES = 16 };
typedef float floats __attribute__((vector_size(64)));
typedef int ints __attribute__((vector_size(64)));

static inline floats round_down(floats value) {
    return _mm512_floor_ps(value);
}

static inline unsigned true_lanes(ints truth) {
    return _mm512_movepi32_mask((__m512i)truth);
}

static inline __m128 folded(floats value) {
    __m256 eight = _mm512_castps512_ps256(value) + _mm512_extractf32x8_ps(value, 1);
    return _mm256_castps256_ps128(eight) + _mm256_extractf128_ps(eight, 1);
}

/* shifted[k] starts at from + k. Nearly every load would span two cache lines, so two are made
 * and the rest shifted out of them. */
static inline void load_taps(const float *from, floats shifted[6]) {
    __m512i low = _mm512_loadu_si512(from),
            high = _mm512_castsi256_si512(_mm256_loadu_si256((const __m256i *)(from + LANES)));
    shifted[0] = (floats)low;
    shifted[1] = (floats)_mm512_alignr_epi32(high, low, 1);
    shifted[2] = (floats)_mm512_alignr_epi32(high, low, 2);
    shifted[3] = (floats)_mm512_alignr_epi32(high, low, 3);
    shifted[4] = (floats)_mm512_alignr_epi32(high, low, 4);
    shifted[5] = (floats)_mm512_alignr_epi32(high, low, 5);
}

#include "core/dic/kernels_lanes.h"

void kf_kernels_fill_avx512(kf_kernels *kernels) {
    fill_kernels(kernels, "avx512");
}
