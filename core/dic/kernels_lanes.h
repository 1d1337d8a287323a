/* The kernels, written once for any number of lanes. The file that includes this defines LANES, the
 * types `floats` and `ints`, and round_down, true_lanes (as bits), folded (summed into four lanes)
 * and load_taps. */
#pragma once

#include "core/dic/kernels.h"
#include "core/dic/stencils.h"

#include <math.h>
#include <string.h>

KF_UNROLLED floats load(const float *from) {
    floats value;
    memcpy(&value, from, sizeof value);
    return value;
}

KF_UNROLLED void store(float *to, floats value) {
    memcpy(to, &value, sizeof value);
}

KF_UNROLLED void blend_vectors(float *out, const float *const *rows, const float *weights,
                               int count, int first, int vectors) {
    floats sums[8] = {0};
    for (int k = 0; k < count; k++)
        for (int j = 0; j < vectors; j++)
            sums[j] += weights[k] * load(rows[k] + first + j * LANES);
    for (int j = 0; j < vectors; j++)
        store(out + first + j * LANES, sums[j]);
}

static void blend(float *out, const float *const *rows, const float *weights, int count,
                  int width) {
    int first = 0;
    for (; first + 7 * LANES < width; first += 8 * LANES)
        blend_vectors(out, rows, weights, count, first, 8);
    for (; first + LANES < width; first += 2 * LANES)
        blend_vectors(out, rows, weights, count, first, 2);
    if (first < width)
        blend_vectors(out, rows, weights, count, first, 1);
}

KF_UNROLLED floats weigh(const floats *weights, const floats *taps) {
    return (weights[0] * taps[0] + weights[1] * taps[1] + weights[2] * taps[2]) +
           (weights[3] * taps[3] + weights[4] * taps[4] + weights[5] * taps[5]);
}

KF_UNROLLED floats convolve(const float *taps, ptrdiff_t stride, const floats *wx,
                            const floats *wy) {
    floats sum = {0}, shifted[KF_SPLINE_TAPS];
    for (int row = 0; row < KF_SPLINE_TAPS; row++, taps += stride) {
        load_taps(taps, shifted);
        sum += wy[row] * weigh(wx, shifted);
    }
    return sum;
}

KF_UNROLLED floats magnitude(floats value) {
    return (floats)((ints)value & 0x7fffffff);
}

KF_UNROLLED floats choose(ints truth, floats then, floats otherwise) {
    return (floats)(((ints)then & truth) | ((ints)otherwise & ~truth));
}

/* A fraction may stray this far from [0, 1]: the spline's pieces agree to the fourth derivative, so
 * one that is carried on errs by about 1e-5 of the sixth difference. */
static const float STRAY_MAX_PX = 0.3f;
enum { AHEAD_PX = 48 }; /* a walk down the columns fetches what lies so far to the right */

/* That of the middle lane, wherever it will do. */
KF_UNROLLED floats whole_part(floats value) {
    floats own = round_down(value), middle = (floats){0} + own[LANES / 2];
    return choose(magnitude(value - middle - 0.5f) <= 0.5f + STRAY_MAX_PX, middle, own);
}

/* Gathers are slow, so lanes whose displacements have the same whole part share plain loads.
 * That is nearly always all of them; each further whole part costs one more convolution. */
KF_UNROLLED floats interpolate(const kf_spline *spline, ptrdiff_t index, floats u, floats v) {
    typedef unsigned wrapping __attribute__((vector_size(sizeof(ints))));
    floats whole_u = whole_part(u), whole_v = whole_part(v);
    floats cx = u - whole_u - 0.5f, cy = v - whole_v - 0.5f;
    floats wx[KF_SPLINE_TAPS], wy[KF_SPLINE_TAPS];
    KF_QUINTIC_WEIGHTS(wx, cx)
    KF_QUINTIC_WEIGHTS(wy, cy)
    ints shift =
        (ints)((wrapping) __builtin_convertvector(whole_v, ints) * (unsigned)spline->stride +
               (wrapping) __builtin_convertvector(whole_u, ints));
    const float *taps = kf_spline_taps(spline, index + shift[0]);
    __builtin_prefetch(taps + 2 * spline->stride + AHEAD_PX);
    floats value = convolve(taps, spline->stride, wx, wy);
    for (unsigned left = true_lanes(shift != shift[0]); __builtin_expect(left != 0, 0);) {
        int other = shift[__builtin_ctz(left)];
        floats more = convolve(kf_spline_taps(spline, index + other), spline->stride, wx, wy);
        ints take = shift == other;
        value = choose(take, more, value);
        left &= ~true_lanes(take);
    }
    return value;
}

/* A displacement down some rows of one vector of columns: middle + s (slope + s curve), with s
 * counted from the middle row. */
typedef struct {
    floats middle, slope;
    float curve;
} course;

KF_UNROLLED course course_about(const float *const lines[2], float curve, int column, float t) {
    floats slope = load(lines[1] + column);
    return (course){load(lines[0] + column) + t * (slope + t * curve), slope + 2 * t * curve,
                    curve};
}

KF_UNROLLED floats course_at(course c, floats s) {
    return c.middle + s * (c.slope + s * c.curve);
}

/* Two passes shear the kernel by du/dy, which blurs by half that times g_xy. */
static const float SHEAR_MAX = 0.01f;
enum { RUN_ROWS_MAX = 64, RUN_ROWS_MIN = 8 };

/* Takes a whole number and a half off the course. False if that does not do for all of it. */
KF_UNROLLED bool centre_course(course *c, float reach, int *whole) {
    float base = round_down((floats){0} + (c->middle[0] + c->middle[LANES - 1]) / 2)[0];
    c->middle -= base + 0.5f;
    floats span = magnitude(c->middle) + reach * (magnitude(c->slope) + reach * fabsf(c->curve));
    *whole = fabsf(base) < 1e6f ? (int)base : 0;
    return fabsf(base) < 1e6f && !true_lanes(~(span <= 0.5f + STRAY_MAX_PX));
}

/* The weights change so slowly down a course that they are worked out every few rows, and are
 * linear between. That blurs by an eighth of the square of CHORD_PX, and cuts a curve by BOW_PX. */
static const float CHORD_PX = 0.06f, BOW_PX = 2e-4f;

KF_UNROLLED int rows_a_chord(course c, int rows) {
    float slope =
        fabsf(c.slope[0]) + fabsf(c.slope[LANES - 1] - c.slope[0]) + rows * fabsf(c.curve);
    if (rows * slope <= CHORD_PX && rows * rows * fabsf(c.curve) <= 4 * BOW_PX)
        return rows;
    float by_slope = CHORD_PX / slope, by_bow = sqrtf(4 * BOW_PX / fabsf(c.curve));
    return 1 + (int)(by_slope < by_bow ? by_slope : by_bow);
}

/* Fills `rows` of `out` from taps `tap_step` apart, which are `stride` further on in each row. The
 * course is at `s` in the first row. */
KF_UNROLLED void interpolate_course(course c, floats s, floats s_step, const float *taps,
                                    ptrdiff_t stride, int tap_step, int rows, float *out,
                                    ptrdiff_t pitch) {
    floats weights[KF_SPLINE_TAPS], rise[KF_SPLINE_TAPS], shifted[KF_SPLINE_TAPS];
    floats fraction = course_at(c, s);
    KF_QUINTIC_WEIGHTS(weights, fraction)
    for (int count = rows_a_chord(c, rows); rows; rows -= count) {
        count = count < rows ? count : rows;
        s += s_step * (float)count;
        fraction = course_at(c, s);
        KF_QUINTIC_WEIGHTS(rise, fraction)
        for (int k = 0; k < KF_SPLINE_TAPS; k++)
            rise[k] = (rise[k] - weights[k]) * (1.f / count);
        for (int row = 0; row < count; row++, taps += stride, out += pitch) {
            if (tap_step == 1) {
                __builtin_prefetch(taps + AHEAD_PX);
                load_taps(taps, shifted);
            } else {
                for (int k = 0; k < KF_SPLINE_TAPS; k++)
                    shifted[k] = load(taps + k * tap_step);
            }
            store(out, weigh(weights, shifted));
            for (int k = 0; k < KF_SPLINE_TAPS; k++)
                weights[k] += rise[k];
        }
    }
}

/* First along each row of coefficients, at the u of the pixels that land on that row, and then
 * down (Catmull and Smith, SIGGRAPH 1980): 12 taps a pixel instead of 42. */
KF_UNROLLED bool warp_in_two_passes(const kf_spline *spline, int x, int y, int rows, course u,
                                    course v, float *out, int pitch) {
    float reach = (rows - 1) / 2.f;
    int whole_u, whole_v;
    if (!centre_course(&u, reach, &whole_u) || !centre_course(&v, reach, &whole_v))
        return false;
    ptrdiff_t stride = spline->stride, first = (y + whole_v) * stride + x + whole_u;
    const float *taps = kf_spline_taps(spline, first);
    if (kf_spline_taps(spline, first + (rows - 1) * stride) != taps + (rows - 1) * stride)
        return false;
    _Alignas(floats) float along[(RUN_ROWS_MAX + KF_SPLINE_TAPS) * LANES];
    floats s_step = 1 / (1 + v.slope), none = {0};
    interpolate_course(u, (-2.5f - reach - v.middle) * s_step, s_step, taps, stride, 1,
                       rows + KF_SPLINE_TAPS - 1, along, LANES);
    interpolate_course(v, none - reach, none + 1, along, LANES, LANES, rows, out, pitch);
    return true;
}

/* Where the displacement is steep, a shorter run may still be taken in two passes. */
static void warp_run(const kf_spline *spline, const kf_kernel_warp *warp, int column, int top,
                     int rows, float *out, int pitch) {
    float reach = (rows - 1) / 2.f, t = warp->t0 + top + reach;
    course u = course_about(warp->u, warp->u_curve, column, t);
    course v = course_about(warp->v, warp->v_curve, column, t);
    int x = warp->x + column, y = warp->y + top;
    bool is_sheared = true_lanes(magnitude(u.slope) > SHEAR_MAX - 2 * reach * fabsf(u.curve));
    if (!is_sheared && rows >= RUN_ROWS_MIN && rows <= RUN_ROWS_MAX &&
        warp_in_two_passes(spline, x, y, rows, u, v, out + (ptrdiff_t)top * pitch + column, pitch))
        return;
    if (!is_sheared && rows >= 2 * RUN_ROWS_MIN) {
        warp_run(spline, warp, column, top, rows / 2, out, pitch);
        warp_run(spline, warp, column, top + rows / 2, rows - rows / 2, out, pitch);
        return;
    }
    const kf_spline copy = *spline; /* which the stores cannot be thought to change */
    floats s = (floats){0} - reach;
    for (int row = 0; row < rows; row++, s += 1) {
        store(out + (ptrdiff_t)(top + row) * pitch + column,
              interpolate(&copy, (y + row) * copy.stride + x, course_at(u, s), course_at(v, s)));
    }
}

static void warp_block(const kf_spline *spline, const kf_kernel_warp *warp, float *out, int pitch) {
    for (int column = 0; column < warp->width; column += LANES)
        warp_run(spline, warp, column, 0, warp->rows, out, pitch);
}

KF_UNROLLED void read_factors(const kf_kernel_block *block, int row, int column, floats *factors) {
    ptrdiff_t down = block->stride;
    const float *at = block->grey + row * down + column;
    __builtin_prefetch(at + 2 * down + AHEAD_PX);
    factors[KF_FACTOR_ONE] = (floats){0} + 1;
    factors[KF_FACTOR_GREY] = load(at) - block->mean;
    factors[KF_FACTOR_DX] = KF_SLOPE(load(at + 1) - load(at - 1), load(at + 2) - load(at - 2));
    factors[KF_FACTOR_DY] =
        KF_SLOPE(load(at + down) - load(at - down), load(at + 2 * down) - load(at - 2 * down));
}

/* Adds a b y^k for k = 0 ... degree to sums[at ...], and returns the place after. */
KF_UNROLLED int add_products(floats *sums, int at, floats a, floats b, floats y, int degree) {
#pragma GCC unroll 5
    for (int k = 0; k <= degree; k++, a *= y)
        sums[at++] += a * b;
    return at;
}

KF_UNROLLED void start_sums(const kf_kernel_block *block, ptrdiff_t at, int count, floats *sums) {
#pragma GCC unroll 35
    for (int k = 0; k < count; k++)
        sums[k] =
            block->start ? load(block->start + at + (ptrdiff_t)k * block->pitch) : (floats){0};
}

KF_UNROLLED void store_sums(const floats *sums, int count, float *out, int pitch) {
#pragma GCC unroll 35
    for (int k = 0; k < count; k++)
        store(out + (ptrdiff_t)k * pitch, sums[k]);
}

/* The sums of factors `from` to `to`, each with itself and the later ones; `count` in all. */
KF_UNROLLED void sum_pairs(const kf_kernel_block *block, int order, int from, int to, int count,
                           ptrdiff_t at, int column, float *out) {
    floats sums[KF_PATTERN_COLUMNS_MAX], factors[KF_FACTOR_COUNT], y = (floats){0} + block->y0;
    start_sums(block, at + column, count, sums);
    for (int row = 0; row < block->rows; row++, y += block->y_step) {
        read_factors(block, row, column, factors);
        floats keep = block->mask ? load(block->mask + row * block->pitch + column) : factors[0];
        int next = 0;
#pragma GCC unroll 4
        for (int a = from; a <= to; a++)
#pragma GCC unroll 4
            for (int b = a; b < KF_FACTOR_COUNT; b++)
                next = add_products(sums, next, keep * factors[a], factors[b], y,
                                    kf_factor_degree(a, order) + kf_factor_degree(b, order));
    }
    store_sums(sums, count, out + at + column, block->pitch);
}

/* In two parts, as all the sums would not stay in registers. */
KF_UNROLLED void pattern_sums_of_order(const kf_kernel_block block, int order, float *out) {
    int first = 9 + 2 * order, rest = 6 + 8 * order;
    for (int i = 0; i < block.width; i += LANES) {
        sum_pairs(&block, order, KF_FACTOR_ONE, KF_FACTOR_ONE, first, 0, i, out);
        sum_pairs(&block, order, KF_FACTOR_GREY, KF_FACTOR_DY, rest, (ptrdiff_t)first * block.pitch,
                  i, out);
    }
}

static void pattern_sums(const kf_kernel_block *block, float *out) {
    if (block->order == 1)
        pattern_sums_of_order(*block, 1, out);
    else
        pattern_sums_of_order(*block, 2, out);
}

KF_UNROLLED void residual_sums_of_order(const kf_kernel_block block, int order, const float *warped,
                                        float gain, float offset, float *out) {
    for (int i = 0; i < block.width; i += LANES) {
        floats sums[KF_RESIDUAL_COLUMNS_MAX], factors[KF_FACTOR_COUNT], y = (floats){0} + block.y0;
        start_sums(&block, i, 6 + 2 * order, sums);
        for (int row = 0; row < block.rows; row++, y += block.y_step) {
            read_factors(&block, row, i, factors);
            floats e =
                gain * load(warped + row * block.pitch + i) + offset - factors[KF_FACTOR_GREY];
            if (block.mask)
                e *= load(block.mask + row * block.pitch + i);
            int at = 0;
#pragma GCC unroll 4
            for (int a = 0; a < KF_FACTOR_COUNT; a++)
                at = add_products(sums, at, e, factors[a], y, kf_factor_degree(a, order));
            sums[at] += e * e;
        }
        store_sums(sums, 6 + 2 * order, out + i, block.pitch);
    }
}

static void residual_sums(const kf_kernel_block *block, const float *warped, float gain,
                          float offset, float *out) {
    if (block->order == 1)
        residual_sums_of_order(*block, 1, warped, gain, offset, out);
    else
        residual_sums_of_order(*block, 2, warped, gain, offset, out);
}

KF_UNROLLED kf_batch sums_of_neighbours(kf_batch a, kf_batch b) {
    return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
}

static void row_moments(const float *columns, int pitch, int step, const float *powers, int width,
                        const kf_kernel_moment *moments, int count, kf_batch *out) {
    int power_pitch = kf_kernel_pitch(width);
    for (int k = 0; k < count; k++) {
        const float *column = columns + moments[k].column * pitch;
        const float *power = powers + moments[k].power * power_pitch;
        floats sums[KF_BATCH] = {0};
        for (int i = 0; i < width; i += LANES)
            for (int j = 0; j < KF_BATCH; j++)
                sums[j] += load(column + j * step + i) * load(power + i);
        out[k] = sums_of_neighbours(sums_of_neighbours(folded(sums[0]), folded(sums[1])),
                                    sums_of_neighbours(folded(sums[2]), folded(sums[3])));
    }
}

static void fill_kernels(kf_kernels *kernels, const char *name) {
    *kernels = (kf_kernels){name, blend, warp_block, pattern_sums, residual_sums, row_moments};
}
