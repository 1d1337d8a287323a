/* The kernel that warps a block, written once for any number of lanes. */
#pragma once

#include "core/dic/lanes.h"

#include <math.h>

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

/* A fraction may stray this far from [0, 1]: the spline's pieces agree to the fourth derivative, so
 * one that is carried on errs by about 1e-5 of the sixth difference. */
static const float STRAY_MAX_PX = 0.3f;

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
