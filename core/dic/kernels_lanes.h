/* The kernels that sum, written once for any number of lanes, and the table of them all. */
#pragma once

#include "core/dic/warp_lanes.h"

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
    return (kf_batch){a[0], a[2], b[0], b[2]} + (kf_batch){a[1], a[3], b[1], b[3]};
}

/* Of up to three powers, which share the column's loads. */
KF_UNROLLED void sum_powers(const float *column, int step, const float *powers, int width,
                            const int *places, int count, kf_batch *out) {
    int power_pitch = kf_kernel_pitch(width);
    floats sums[3][KF_BATCH] = {0};
    for (int i = 0; i < width; i += LANES) {
#pragma GCC unroll 4
        for (int j = 0; j < KF_BATCH; j++) {
            floats value = load(column + j * step + i);
#pragma GCC unroll 3
            for (int k = 0; k < count; k++)
                sums[k][j] += value * load(powers + k * power_pitch + i);
        }
    }
#pragma GCC unroll 3
    for (int k = 0; k < count; k++)
        out[places[k]] =
            sums_of_neighbours(sums_of_neighbours(folded(sums[k][0]), folded(sums[k][1])),
                               sums_of_neighbours(folded(sums[k][2]), folded(sums[k][3])));
}

static void row_moments(const float *columns, int pitch, int step, const float *powers, int width,
                        const kf_kernel_moments *moments, int count, kf_batch *out) {
    for (const kf_kernel_moments *m = moments; m < moments + count; m++, columns += pitch)
        for (int k = 0; k <= m->degree; k += 3) {
            const float *first = powers + k * kf_kernel_pitch(width);
            if (k == m->degree)
                sum_powers(columns, step, first, width, m->places + k, 1, out);
            else if (k + 1 == m->degree)
                sum_powers(columns, step, first, width, m->places + k, 2, out);
            else
                sum_powers(columns, step, first, width, m->places + k, 3, out);
        }
}

static void fill_kernels(kf_kernels *kernels, const char *name) {
    *kernels = (kf_kernels){name, blend, warp_block, pattern_sums, residual_sums, row_moments};
}
