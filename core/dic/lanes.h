/* Vectors of any number of lanes. The file that includes this defines LANES, the types `floats` and
 * `ints`, and round_down, true_lanes (as bits), folded (summed into four lanes) and load_taps. */
#pragma once

#include "core/dic/kernels.h"
#include "core/dic/stencils.h"

#include <string.h>

enum { AHEAD_PX = 48 }; /* a walk down the columns fetches what lies so far to the right */

KF_UNROLLED floats load(const float *from) {
    floats value;
    memcpy(&value, from, sizeof value);
    return value;
}

KF_UNROLLED void store(float *to, floats value) {
    memcpy(to, &value, sizeof value);
}

KF_UNROLLED floats magnitude(floats value) {
    return (floats)((ints)value & 0x7fffffff);
}

KF_UNROLLED floats choose(ints truth, floats then, floats otherwise) {
    return (floats)(((ints)then & truth) | ((ints)otherwise & ~truth));
}
