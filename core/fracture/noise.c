#include "core/fracture/noise.h"

#include "base/memory.h"
#include "base/parallel.h"

/* Blocks are a quarter of the reach wide. */
enum { BLOCKS_ACROSS = 8, BLOCKS = BLOCKS_ACROSS * BLOCKS_ACROSS };

/* A fit that follows nearly all of its data leaves no measure of the noise. These bound the
 * corrections for that: the part that it follows, and the part of the blocks' freedom left. */
static const double FOLLOWED_MAX = 0.8, FREEDOM_MIN = 0.02;
static const double OUTLIER_WEIGHT = 0.5; /* a point that weighs less is counted as an outlier */

typedef struct {
    double complex sum;
    double weight;
    double projections[2][KF_UNKNOWNS_MAX];
} block;

static int block_along(double position) {
    return kf_clamp_index((position + 1) * BLOCKS_ACROSS / 2, BLOCKS_ACROSS);
}

/* The fit follows part of each block's mean, which is given back through the degrees of freedom. */
static double variance_of_blocks(const kf_solution *solution) {
    const kf_least_squares *system = &solution->system;
    KF_SCOPED block *blocks = kf_alloc(BLOCKS, sizeof *blocks);
    for (int i = 0; i < solution->cell_count; i++) {
        const kf_polar_cell *cell = solution->cells[i];
        block *b =
            &blocks[block_along(creal(cell->z)) * BLOCKS_ACROSS + block_along(cimag(cell->z))];
        double scale = sqrt(cell->weight);
        b->sum += scale * solution->residuals[i];
        b->weight += cell->weight;
        for (int j = 0; j < system->columns; j++)
            for (int part = 0; part < 2; part++)
                b->projections[part][j] += scale * system->design[j * system->rows + 2 * i + part];
    }
    double squares = 0, freedom = 0;
    for (const block *b = blocks; b < blocks + BLOCKS; b++) {
        if (b->weight == 0)
            continue;
        squares += kf_abs_square(b->sum);
        freedom += b->weight - (kf_least_squares_absorbed(system, b->projections[0]) +
                                kf_least_squares_absorbed(system, b->projections[1])) /
                                   2;
    }
    return squares / fmax(freedom, FREEDOM_MIN * solution->weight);
}

enum { PARTS = 4 };

typedef struct {
    double weight, squares, outliers;
    double complex skew;
} point_sums;

typedef struct {
    const kf_fit_points *points;
    const double complex *residuals;
    point_sums parts[PARTS];
} summing;

static void sum_part(void *context, int part, size_t first, size_t end) {
    summing *s = context;
    point_sums sums = {0};
    for (size_t i = first; i < end; i++) {
        const kf_fit_point *point = &s->points->items[i];
        if (point->weight < OUTLIER_WEIGHT && !isnan(creal(point->shift)))
            sums.outliers++;
        if (point->weight == 0)
            continue;
        sums.weight += point->weight;
        sums.squares += point->weight * kf_abs_square(s->residuals[i]);
        sums.skew += point->weight * s->residuals[i] * s->residuals[i];
    }
    s->parts[part] = sums;
}

static void sum_points(const kf_fit_points *points, const double complex *residuals,
                       kf_noise *noise) {
    summing s = {points, .residuals = residuals};
    kf_parallel_parts(points->count, PARTS, sum_part, &s);
    double weight = 0, squares = 0;
    for (const point_sums *part = s.parts; part < s.parts + PARTS; part++) {
        weight += part->weight;
        squares += part->squares;
        noise->outliers += (size_t)part->outliers;
        noise->skew += part->skew;
    }
    noise->variance = squares / weight;
    noise->skew = squares > 0 ? noise->skew / squares : 0;
}

kf_noise kf_noise_of(const kf_fit_points *points, const kf_solution *solution,
                     const double complex *residuals, double floor) {
    kf_noise noise = {0};
    sum_points(points, residuals, &noise);
    double overlap = fmax(1, pow(points->window / points->spacing, 2));
    double followed =
        fmin(FOLLOWED_MAX, solution->system.columns * overlap / (2 * solution->weight));
    double of_windows = overlap * fmax(noise.variance, floor * floor) / (1 - followed);
    /* Windows of side w that straddle the edges of blocks of side b hide 1 - (1 - w / 3b)^2. */
    double of_blocks = variance_of_blocks(solution);
    double side = points->window;
    if (side == 0 && noise.variance > 0)
        side = points->spacing * sqrt(fmax(of_blocks / noise.variance - 1, 0));
    double seen = pow(1 - fmin(side * BLOCKS_ACROSS / (2 * points->reach), 1) / 3, 2);
    noise.pooled = fmax(of_windows, of_blocks / seen);
    return noise;
}

double kf_noise_sd(const kf_noise *noise, const kf_solution *solution, int column) {
    KF_SCOPED double complex *weights = kf_alloc(solution->cell_count, sizeof *weights);
    kf_least_squares_influence(&solution->system, column, (double *)weights);
    double sum = 0;
    for (int i = 0; i < solution->cell_count; i++)
        sum += kf_abs_square(weights[i]) + creal(conj(weights[i] * weights[i]) * noise->skew);
    return sqrt(fmax(sum, 0) * noise->pooled / 2);
}
