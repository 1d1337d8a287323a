/* The errors of a fit's points, and what they do to its unknowns.
 *
 * Overlapping subsets share their errors. What counts for a smooth column is the variance of a
 * sum over many neighbours, per point: here the "pooled" variance. For windows of side w at a step
 * s it is (w / s)^2 times a point's. It is also measured, from the residuals' sums over blocks,
 * which covers fields of unknown window and errors of the model; the larger is taken.
 * The estimate is our own. */
#pragma once

#include "core/fracture/solution.h"

typedef struct {
    double variance;     /* of one point: the mean of |e|^2 */
    double complex skew; /* the mean of e^2 over that of |e|^2: a pattern may favour a direction */
    double pooled;
    size_t outliers;
} kf_noise;

/* `residuals` has one for each point. No error is taken to be less than `floor`. */
kf_noise kf_noise_of(const kf_fit_points *points, const kf_solution *solution,
                     const double complex *residuals, double floor);

double kf_noise_sd(const kf_noise *noise, const kf_solution *solution, int column);

/* The chi-square of a fall in the sum of squared residuals. */
static inline double kf_noise_chi_square(const kf_noise *noise, double fall) {
    return 2 * fall / (noise->pooled * (1 + kf_complex_abs(noise->skew) / 2));
}
