/* Resampling, written once for any number of lanes. The file that includes this defines LANES. */
#pragma once

#include "core/math/wide.h"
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

#ifdef __AVX512F__
#include <immintrin.h>

/* Along a row, all lanes' taps lie within two vectors. */
static inline floats convolve_by_picking(const kf_resampling *line, ptrdiff_t at, ints whole,
                                         const floats *weights) {
    ptrdiff_t first = at - (REACH - 1), last = line->size - 2L * LANES;
    const float *taps = line->source + (first < 0 ? 0 : first > last ? last : first);
    floats low = load(taps), high = load(taps + LANES), sums[2] = {0};
    ints places = whole + (ints){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    for (int k = 0; k < 2 * REACH; k++)
        sums[k % 2] += weights[k] * _mm512_permutex2var_ps(low, (__m512i)(places + k), high);
    return sums[0] + sums[1];
}
#endif

static inline int rounded_down(float value) {
    return (int)value - (value < 0);
}

/* A vector's shifts: least + whole + c + 1/2, with `whole` from 0 to `spread`. */
typedef struct {
    floats c;
    ints whole;
    int least, spread;
} placing;

static inline placing place(const kf_resampling *line, int i) {
    floats shift = load(line->shift + i) + line->t * load(line->slope + i);
    int one_end = rounded_down(shift[0]), other_end = rounded_down(shift[LANES - 1]);
    int least = one_end < other_end ? one_end : other_end, spread = one_end + other_end - 2 * least;
    shift -= (float)least;
    ints whole = __builtin_convertvector(shift, ints);
    whole += whole > spread;
    return (placing){shift - __builtin_convertvector(whole, floats) - 0.5f, whole, least, spread};
}

/* Gathers are slow, so each whole part of the shifts, from one end lane's to the other's, costs one
 * convolution of plain loads. */
KF_UNROLLED floats interpolate(const kf_resampling *line, int i, const placing *p) {
    floats c = p->c, c2 = c * c, weights[2 * REACH];
    ints whole = p->whole;
    int least = p->least, spread = p->spread;
    for (int k = 0; k < REACH; k++) {
        const float *w = WEIGHTS[k];
        floats even = w[0] + c2 * (w[2] + c2 * w[4]), odd = w[1] + c2 * (w[3] + c2 * w[5]);
        weights[REACH + k] = even + c * odd;
        weights[REACH - 1 - k] = even - c * odd;
    }
    ptrdiff_t at = line->start + i + least * line->step;
#ifdef __AVX512F__
    if (line->step == 1 && spread <= LANES + 1 - 2 * REACH)
        return convolve_by_picking(line, at, whole, weights);
#endif
    __builtin_prefetch(line->source + at + (REACH + 2) * line->step);
    floats value = convolve(line, at, weights);
    for (int k = 1; k <= spread && k < SPREAD_MAX; k++) {
        ints take = whole == k, more = (ints)convolve(line, at + k * line->step, weights);
        value = (floats)((more & take) | ((ints)value & ~take));
    }
    return value;
}

static inline void store_under(floats value, float ceiling, int room, float *out) {
    ints is_under = value < ceiling;
    value = (floats)(((ints)value & is_under) | ((ints)(ceiling - (floats){0}) & ~is_under));
    if (room >= LANES)
        memcpy(out, &value, sizeof value);
    else
        for (int lane = 0; lane < LANES; lane++)
            if (lane < room)
                out[lane] = value[lane];
}

/* A copy, which the stores to `out` cannot be thought to change. Some vectors are placed before any
 * is weighed, as one long chain would leave the CPU waiting. */
static void resample(kf_resampling line, float *out) {
    enum { GROUP = 16 };
    for (int first = 0; first < line.count; first += GROUP * LANES) {
        placing placings[GROUP];
        int end = first + GROUP * LANES < line.count ? first + GROUP * LANES : line.count;
        for (int i = first, k = 0; i < end; i += LANES)
            placings[k++] = place(&line, i);
        for (int i = first, k = 0; i < end; i += LANES)
            store_under(interpolate(&line, i, &placings[k++]), line.ceiling, line.count - i,
                        out + i);
    }
}
