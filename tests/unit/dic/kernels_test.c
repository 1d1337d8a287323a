/* Every set of kernels against its definition, in doubles, on seeded input of every width up to
 * nine vectors. */
#include "core/dic/kernels.h"
#include "core/math/random.h"

#include <criterion/criterion.h>
#include <math.h>

enum { SIDE = 256, ROWS_MAX = 90, CELLS = SIDE * SIDE, CASES = 150 };

typedef struct {
    int number, width, rows;
    float grey[CELLS], other[CELLS], mask[CELLS], out[CELLS];
} trial;

static void draw(trial *t, int number) {
    t->number = number;
    t->width = 1 + number;
    t->rows = 1 + (int)(kf_random_bits(1, number) % ROWS_MAX);
    for (int i = 0; i < CELLS; i++) {
        t->grey[i] = kf_random_bell(3 * number + 2, i);
        t->other[i] = kf_random_bell(3 * number + 3, i);
        t->mask[i] = kf_random_uniform(3 * number + 4, i) < 0.8;
    }
}

static void try_all(const char *name, void (*check)(const kf_kernels *, trial *)) {
    static trial t;
    kf_kernels kernels;
    if (!kf_kernels_named(name, &kernels))
        cr_skip("this CPU has no %s", name);
    for (int number = 0; number < CASES; number++) {
        draw(&t, number);
        check(&kernels, &t);
    }
}

static void expect(const trial *t, double got, double want, double tolerance) {
    if (!(fabs(got - want) <= tolerance))
        cr_assert_fail("width %d, %d rows: %g, not %g", t->width, t->rows, got, want);
}

static void blend(const kf_kernels *kernels, trial *t) {
    const float *rows[ROWS_MAX];
    for (int k = 0; k < t->rows; k++)
        rows[k] = t->grey + k * SIDE;
    kernels->blend(t->out, rows, t->other, t->rows, t->width);
    for (int i = 0; i < t->width; i++) {
        double sum = 0;
        for (int k = 0; k < t->rows; k++)
            sum += (double)t->other[k] * rows[k][i];
        expect(t, t->out[i], sum, 1e-4);
    }
}

/* As fine as a speckle of 3.5 px. */
static double wave(double x, double y) {
    return cos(0.9 * x + 0.3) * cos(0.8 * y - 1);
}

/* Gentle motion is warped in two passes, steep motion in one, and rough motion lane by lane. */
static void warp(const kf_kernels *kernels, trial *t) {
    static const float gradients[] = {1e-4f, 1e-3f, 4e-3f, 0.02f, 0.05f};
    float gradient = gradients[t->number % 5], roughness = t->number % 7 ? 0 : 0.7f;
    float u[2][SIDE], v[2][SIDE], curve = t->number % 2 ? gradient / 80 : 0;
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            t->grey[y * SIDE + x] = wave(x, y);
    for (int i = 0; i < SIDE; i++) {
        u[0][i] = t->other[0] + gradient * (float)i + roughness * t->other[i];
        v[0][i] = t->other[1] - gradient * (float)i + roughness * t->other[SIDE + i];
        u[1][i] = gradient * t->other[2] / 2;
        v[1][i] = gradient * t->other[3];
    }
    kf_kernel_warp motion = {35,           70,    t->width, t->rows, {u[0], u[1]},
                             {v[0], v[1]}, curve, -curve,   -40};
    kf_spline *spline =
        kf_spline_new(&(kf_image){.width = SIDE, .height = SIDE, .pixels = t->grey});
    kernels->warp(spline, &motion, t->out, SIDE);
    kf_spline_free(spline);
    for (int row = 0; row < t->rows; row++)
        for (int i = 0; i < t->width; i++) {
            double s = row - 40;
            expect(t, t->out[row * SIDE + i],
                   wave(35 + i + u[0][i] + s * (u[1][i] + s * curve),
                        70 + row + v[0][i] + s * (v[1][i] - s * curve)),
                   gradient < 1e-3f ? 5e-4 : 5e-3);
        }
}

static kf_kernel_block patch_of(const trial *t) {
    return (kf_kernel_block){.grey = t->grey + 3 * SIDE + 5,
                             .stride = SIDE,
                             .mean = 0.4f,
                             .width = t->width,
                             .rows = t->rows,
                             .order = 1 + t->number % 2,
                             .pitch = SIDE,
                             .mask = t->number % 3 ? t->mask : NULL,
                             .start = t->number % 5 ? NULL : t->other + 100 * SIDE,
                             .y0 = -1,
                             .y_step = 2.0f / (float)t->rows};
}

enum { RESIDUAL = KF_FACTOR_COUNT };
static const float GAIN = 0.9f, OFFSET = 0.2f;

static double factor_at(const trial *t, const kf_kernel_block *block, int factor, int row, int i) {
    const float *at = block->grey + row * SIDE + i;
    ptrdiff_t on = factor == KF_FACTOR_DX ? 1 : SIDE;
    double grey = *at - block->mean;
    return factor == KF_FACTOR_ONE    ? 1
           : factor == KF_FACTOR_GREY ? grey
           : factor == RESIDUAL       ? GAIN * t->other[row * SIDE + i] + OFFSET - grey
                                      : (8. * (at[on] - at[-on]) - at[2 * on] + at[-2 * on]) / 12;
}

/* Checks the sums of a b y^k that start in row `first` of the result, and returns the row after. */
static int expect_sums(const trial *t, const kf_kernel_block *block, int a, int b, int degree,
                       int first) {
    for (int k = 0; k <= degree; k++)
        for (int i = 0; i < t->width; i++) {
            double sum = block->start ? block->start[(first + k) * SIDE + i] : 0;
            for (int row = 0; row < t->rows; row++)
                if (!block->mask || block->mask[row * SIDE + i] > 0)
                    sum += factor_at(t, block, a, row, i) * factor_at(t, block, b, row, i) *
                           pow(2. * row / t->rows - 1, k);
            expect(t, t->out[(first + k) * SIDE + i], sum, 2e-4 * (1 + fabs(sum)));
        }
    return first + degree + 1;
}

static void pattern_sums(const kf_kernels *kernels, trial *t) {
    kf_kernel_block block = patch_of(t);
    kernels->pattern_sums(&block, t->out);
    for (int a = 0, row = 0; a < KF_FACTOR_COUNT; a++)
        for (int b = a; b < KF_FACTOR_COUNT; b++)
            row = expect_sums(t, &block, a, b,
                              kf_factor_degree(a, block.order) + kf_factor_degree(b, block.order),
                              row);
}

static void residual_sums(const kf_kernels *kernels, trial *t) {
    kf_kernel_block block = patch_of(t);
    kernels->residual_sums(&block, t->other, GAIN, OFFSET, t->out);
    int row = 0;
    for (int a = 0; a < KF_FACTOR_COUNT; a++)
        row = expect_sums(t, &block, a, RESIDUAL, kf_factor_degree(a, block.order), row);
    expect_sums(t, &block, RESIDUAL, RESIDUAL, 0, row);
}

static void moments(const kf_kernels *kernels, trial *t) {
    enum { POWERS = KF_DEGREE_MAX + 1 };
    float powers[POWERS * SIDE] = {0};
    int step = t->number % 13, pitch = kf_kernel_pitch(t->width);
    kf_kernel_moments wanted[POWERS];
    kf_batch got[POWERS * POWERS];
    for (int column = 0; column < POWERS; column++)
        for (int k = 0; k <= (wanted[column].degree = column); k++)
            wanted[column].places[k] = k * POWERS + column;
    for (int i = 0; i < POWERS * t->width; i++)
        powers[i % POWERS * pitch + i / POWERS] = t->other[i];
    kernels->moments(t->grey, SIDE, step, powers, t->width, wanted, POWERS, got);
    for (int column = 0; column < POWERS; column++)
        for (int k = 0; k <= column; k++)
            for (int lane = 0; lane < KF_BATCH; lane++) {
                double sum = 0;
                for (int i = 0; i < t->width; i++)
                    sum +=
                        (double)t->grey[column * SIDE + lane * step + i] * t->other[POWERS * i + k];
                expect(t, got[k * POWERS + column][lane], sum, 1e-4);
            }
}

#define IN_EVERY_SET(kernel)       \
    Test(plain, kernel) {          \
        try_all("plain", kernel);  \
    }                              \
    Test(avx2, kernel) {           \
        try_all("avx2", kernel);   \
    }                              \
    Test(avx512, kernel) {         \
        try_all("avx512", kernel); \
    }

IN_EVERY_SET(blend)
IN_EVERY_SET(warp)
IN_EVERY_SET(pattern_sums)
IN_EVERY_SET(residual_sums)
IN_EVERY_SET(moments)

Test(spline, passes_through_every_pixel_of_an_image_of_any_size) {
    static trial t;
    static const float rest[SIDE];
    for (int number = 0; number < CASES; number += 7) {
        draw(&t, number);
        kf_image image = {t.width, 1 + number * 5 % 211, .pixels = t.grey};
        kf_spline *spline = kf_spline_new(&image);
        for (int y = 0; y < image.height; y++) {
            kf_spline_warp_row(spline, 0, y, t.width, rest, rest, t.out);
            for (int x = 0; x < t.width; x++)
                expect(&t, t.out[x], t.grey[y * t.width + x], 1e-3);
        }
        kf_spline_free(spline);
    }
}
