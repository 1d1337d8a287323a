/* The kernels on the vectors of four floats that every CPU has, or that the compiler makes up. */
#include <string.h>

enum { LANES = 4 };
typedef float floats __attribute__((vector_size(16)));
typedef int ints __attribute__((vector_size(16)));

static inline floats round_down(floats value) {
    floats whole = __builtin_convertvector(__builtin_convertvector(value, ints), floats);
    return whole + __builtin_convertvector(value < whole, floats);
}

static inline unsigned true_lanes(ints truth) {
    ints bits = truth & (ints){1, 2, 4, 8};
    return bits[0] | bits[1] | bits[2] | bits[3];
}

static inline floats folded(floats value) {
    return value;
}

static inline void load_taps(const float *from, floats shifted[6]) {
    for (int k = 0; k < 6; k++)
        memcpy(&shifted[k], from + k, sizeof *shifted);
}

#include "core/dic/kernels_lanes.h"

void kf_kernels_fill_plain(kf_kernels *kernels) {
    fill_kernels(kernels, "plain");
}
