/* Resampling, written once for any number of lanes. The file that includes this defines LANES. */
#pragma once

#include "core/stereo/resample.h"

#include <string.h>

typedef float floats __attribute__((vector_size(LANES * sizeof(float))));
typedef int ints __attribute__((vector_size(LANES * sizeof(int))));

enum { REACH = KF_RESAMPLE_REACH, SPREAD_MAX = 5 * LANES };

/* The weights of the taps at +1 to +4, as polynomials in c = fraction - 1/2; those at 0 to -3 take
 * -c. They are the least-squares fit to a true shift for waves of w rad/px, weighted by
 * exp(-w^2) / w. Waves of 4 px and longer are placed to 0.0002 px, as by a quintic spline. */
static const float WEIGHTS[REACH][6] = {
    {0.6101661f, 1.2221766f, -0.4669016f, -0.9422499f, 0.1050717f, 0.2142928f},
    {-0.1429198f, -0.0965934f, 0.6169765f, 0.4173561f, -0.1814233f, -0.1240061f},
    {0.0389271f, 0.0161854f, -0.1788951f, -0.0744004f, 0.0928918f, 0.0386644f},
    {-0.0061735f, -0.0019083f, 0.0288203f, 0.0089067f, -0.0165402f, -0.0050996f}};

static inline floats load(const float *from) {
    floats value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline floats convolve(const kf_resampling *line, ptrdiff_t at, const floats *weights) {
    ptrdiff_t first = at - (REACH - 1) * line->step;
    ptrdiff_t last = line->size - (2 * REACH - 1) * line->step - LANES;
    const float *taps = line->source + (first < 0 ? 0 : first > last ? last : first);
    floats sums[2] = {0};
    for (int k = 0; k < 2 * REACH; k++)
        sums[k % 2] += weights[k] * load(taps + k * line->step);
    return sums[0] + sums[1];
}

static inline int rounded_down(float value) {
    return (int)value - (value < 0);
}

/* Gathers are slow, so each whole part of the shifts, from one end lane's to the other's, costs one
 * convolution of plain loads. */
static inline __attribute__((always_inline)) floats interpolate(const kf_resampling *line, int i) {
    floats shift = load(line->shift + i) + line->t * load(line->slope + i), weights[2 * REACH];
    int one_end = rounded_down(shift[0]), other_end = rounded_down(shift[LANES - 1]);
    int least = one_end < other_end ? one_end : other_end, spread = one_end + other_end - 2 * least;
    shift -= (float)least;
    ints whole = __builtin_convertvector(shift, ints);
    whole += whole > spread;
    floats c = shift - __builtin_convertvector(whole, floats) - 0.5f, c2 = c * c;
    for (int k = 0; k < REACH; k++) {
        const float *w = WEIGHTS[k];
        floats even = w[0] + c2 * (w[2] + c2 * w[4]), odd = w[1] + c2 * (w[3] + c2 * w[5]);
        weights[REACH + k] = even + c * odd;
        weights[REACH - 1 - k] = even - c * odd;
    }
    ptrdiff_t at = line->start + i + least * line->step;
    __builtin_prefetch(line->source + at + (REACH + 2) * line->step);
    floats value = convolve(line, at, weights);
    for (int k = 1; k <= spread && k < SPREAD_MAX; k++) {
        ints take = whole == k, more = (ints)convolve(line, at + k * line->step, weights);
        value = (floats)((more & take) | ((ints)value & ~take));
    }
    return value;
}

/* A copy, which the stores to `out` cannot be thought to change. */
static void resample(kf_resampling line, float *out) {
    for (int i = 0; i < line.count; i += LANES) {
        floats value = interpolate(&line, i);
        ints is_under = value < line.ceiling;
        value =
            (floats)(((ints)value & is_under) | ((ints)(line.ceiling - (floats){0}) & ~is_under));
        if (i + LANES <= line.count)
            memcpy(out + i, &value, sizeof value);
        else
            for (int lane = 0; lane < LANES; lane++)
                if (i + lane < line.count)
                    out[i + lane] = value[lane];
    }
}
