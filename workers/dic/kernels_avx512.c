#include <immintrin.h>

enum { LANES = 16 };
typedef float floats __attribute__((vector_size(64)));
typedef int ints __attribute__((vector_size(64)));

static inline floats round_down(floats value) {
    return _mm512_floor_ps(value);
}

static inline unsigned differing_lanes(ints values, int from) {
    return _mm512_cmpneq_epi32_mask((__m512i)values, _mm512_set1_epi32(from));
}

static inline float sum_of_lanes(floats value) {
    return _mm512_reduce_add_ps(value);
}

#include "workers/dic/kernels_lanes.h"

void kf_kernels_fill_avx512(kf_kernels *kernels) {
    fill_kernels(kernels, "avx512");
}
