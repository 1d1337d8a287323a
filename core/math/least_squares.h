/* Dense linear least squares: the x for which |A x - b| is least. There are two ways in:
 *   from the rows of A, by Householder's QR, where columns may be nearly dependent (a long series)
 *   or residuals are wanted;
 *   from the sums A'A, by inverting them, for a few well-scaled terms inside a search. That
 *   keeps no rows and is several times faster, but loses twice the digits. */
#pragma once

#include <stdbool.h>

enum { KF_UNKNOWNS_MAX = 56 };

typedef struct {
    int rows, columns;
    double *design; /* column after column; the caller fills it */
    double *factors;
    double reflectors[KF_UNKNOWNS_MAX];
    bool lacks_q;
} kf_least_squares;

kf_least_squares kf_least_squares_new(int rows, int columns);
void kf_least_squares_free(kf_least_squares *system);

/* False if the columns are not independent. */
bool kf_least_squares_factor(kf_least_squares *system);
/* The same to within rounding, and sooner if the columns are far from dependent. R is
 * then Cholesky's factor of A'A, and there is no Q. */
bool kf_least_squares_factor_quickly(kf_least_squares *system);

/* Replaces `values` by the residuals. */
void kf_least_squares_solve(const kf_least_squares *system, double *values, double *unknowns);

/* The weights, one a row, with which the values make one unknown. */
void kf_least_squares_influence(const kf_least_squares *system, int unknown, double *weights);

/* The squared length of the part of a vector b that the columns can follow, from A^T b. */
double kf_least_squares_absorbed(const kf_least_squares *system, const double *projections);

/* `sums` is the lower triangle of [A b]'[A b], in columns + 1 rows that are `stride` apart. The
 * A'A in it is replaced by its inverse. Returns |A x - b|^2, or NaN if the columns are not
 * independent. */
double kf_least_squares_from_sums(double *sums, int columns, int stride, double *unknowns);

enum { KF_REGRESSION_TERMS_MAX = 5 };

/* Gathers those sums a row at a time. Start from {.terms = n}. */
typedef struct {
    int terms, count;
    double sums[KF_REGRESSION_TERMS_MAX + 1][KF_REGRESSION_TERMS_MAX + 1];
    double coefficients[KF_REGRESSION_TERMS_MAX], residual_squares; /* once solved */
} kf_regression;

void kf_regression_add(kf_regression *fit, const double *row, double y);
/* Once, after the last row. False if the rows do not tell the terms apart. */
bool kf_regression_solve(kf_regression *fit);
double kf_regression_at(const kf_regression *fit, const double *row);
/* An entry of (A'A)^-1: the covariance of two coefficients, over one point's variance. */
double kf_regression_covariance(const kf_regression *fit, int first, int second);
double kf_regression_residual_sd(const kf_regression *fit);
