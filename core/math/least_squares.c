#include "core/math/least_squares.h"

#include "base/memory.h"

#include <assert.h>
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* A pivot below this share of its column is rounding, with five digits to spare. */
static const double PIVOT_MIN = 1e-11;
/* With Cholesky's pivots above this share, one correction restores the digits that A'A loses. */
static const double SUMS_PIVOT_MIN = 1e-4;

kf_least_squares kf_least_squares_new(int rows, int columns) {
    assert(columns <= KF_UNKNOWNS_MAX && columns <= rows);
    size_t size = (size_t)rows * columns;
    double *design = kf_alloc_aligned(2 * size, sizeof *design);
    return (kf_least_squares){rows, columns, design, .factors = design + size};
}

void kf_least_squares_free(kf_least_squares *system) {
    free(system->design);
    *system = (kf_least_squares){0};
}

static bool has_pivots(const kf_least_squares *system, double least_share) {
    for (int j = 0; j < system->columns; j++) {
        const double *column = system->factors + (size_t)j * system->rows;
        if (!(fabs(column[j]) > least_share * cblas_dnrm2(j + 1, column, 1)))
            return false;
    }
    return true;
}

bool kf_least_squares_factor(kf_least_squares *system) {
    int rows = system->rows, columns = system->columns;
    double work[KF_UNKNOWNS_MAX];
    memcpy(system->factors, system->design, sizeof(double) * rows * columns);
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, rows, columns, system->factors, rows, system->reflectors,
                        work, KF_UNKNOWNS_MAX);
    return has_pivots(system, PIVOT_MIN);
}

bool kf_least_squares_factor_quickly(kf_least_squares *system) {
    int rows = system->rows, columns = system->columns;
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, columns, rows, 1, system->design, rows, 0,
                system->factors, rows);
    system->lacks_q = !LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', columns, system->factors, rows) &&
                      has_pivots(system, SUMS_PIVOT_MIN);
    return system->lacks_q || kf_least_squares_factor(system);
}

static void reflect(const kf_least_squares *system, char transpose, double *values) {
    double work;
    LAPACKE_dormqr_work(LAPACK_COL_MAJOR, 'L', transpose, system->rows, 1, system->columns,
                        system->factors, system->rows, system->reflectors, values, system->rows,
                        &work, 1);
}

static void divide(const kf_least_squares *system, enum CBLAS_TRANSPOSE transpose, double *values) {
    cblas_dtrsv(CblasColMajor, CblasUpper, transpose, CblasNonUnit, system->columns,
                system->factors, system->rows, values, 1);
}

/* out = factor A in + kept out, or with A'. */
static void multiply(const kf_least_squares *system, enum CBLAS_TRANSPOSE transpose, double factor,
                     const double *in, double kept, double *out) {
    cblas_dgemv(CblasColMajor, transpose, system->rows, system->columns, factor, system->design,
                system->rows, in, 1, kept, out, 1);
}

/* The corrected seminormal equations: Bjorck, Linear Algebra Appl. 88/89 (1987) 31-48. */
static void solve_without_q(const kf_least_squares *system, double *values, double *unknowns) {
    memset(unknowns, 0, sizeof *unknowns * system->columns);
    for (int pass = 0; pass < 2; pass++) {
        double step[KF_UNKNOWNS_MAX] = {0};
        multiply(system, CblasTrans, 1, values, 0, step);
        divide(system, CblasTrans, step);
        divide(system, CblasNoTrans, step);
        multiply(system, CblasNoTrans, -1, step, 1, values);
        cblas_daxpy(system->columns, 1, step, 1, unknowns, 1);
    }
}

void kf_least_squares_solve(const kf_least_squares *system, double *values, double *unknowns) {
    if (system->lacks_q) {
        solve_without_q(system, values, unknowns);
        return;
    }
    reflect(system, 'T', values);
    memcpy(unknowns, values, sizeof *values * system->columns);
    divide(system, CblasNoTrans, unknowns);
    memset(values, 0, sizeof *values * system->columns);
    reflect(system, 'N', values);
}

void kf_least_squares_influence(const kf_least_squares *system, int unknown, double *weights) {
    memset(weights, 0, sizeof *weights * system->rows);
    weights[unknown] = 1;
    divide(system, CblasTrans, weights);
    if (!system->lacks_q) {
        reflect(system, 'N', weights);
        return;
    }
    double column[KF_UNKNOWNS_MAX]; /* of the inverse of A'A */
    memcpy(column, weights, sizeof *column * system->columns);
    divide(system, CblasNoTrans, column);
    multiply(system, CblasNoTrans, 1, column, 0, weights);
}

double kf_least_squares_absorbed(const kf_least_squares *system, const double *projections) {
    double part[KF_UNKNOWNS_MAX];
    memcpy(part, projections, sizeof *part * system->columns);
    divide(system, CblasTrans, part);
    return cblas_ddot(system->columns, part, 1, part, 1);
}

static double dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Gauss-Jordan elimination in place, on the diagonal. At these sizes a call into LAPACK would cost
 * more than the work. */
static bool invert(double *matrix, int size, int stride) {
    double diagonal[KF_UNKNOWNS_MAX];
    for (int k = 0; k < size; k++)
        diagonal[k] = matrix[k * stride + k];
    for (int k = 0; k < size; k++) {
        double *row = matrix + k * stride, pivot = row[k];
        if (!(pivot > PIVOT_MIN * diagonal[k]))
            return false;
        row[k] = 1;
        for (int j = 0; j < size; j++)
            row[j] /= pivot;
        for (double *other = matrix; other < matrix + size * stride; other += stride) {
            if (other == row)
                continue;
            double factor = other[k];
            other[k] = 0;
            for (int j = 0; j < size; j++)
                other[j] -= factor * row[j];
        }
    }
    return true;
}

double kf_least_squares_from_sums(double *sums, int columns, int stride, double *unknowns) {
    for (int i = 0; i < columns; i++)
        for (int j = 0; j < i; j++)
            sums[j * stride + i] = sums[i * stride + j];
    if (!invert(sums, columns, stride))
        return NAN;
    const double *right = sums + columns * stride;
    for (int i = 0; i < columns; i++)
        unknowns[i] = dot(sums + i * stride, right, columns);
    return fmax(0, right[columns] - dot(unknowns, right, columns));
}

void kf_regression_add(kf_regression *fit, const double *row, double y) {
    int terms = fit->terms;
    for (int i = 0; i < terms; i++) {
        for (int j = 0; j <= i; j++)
            fit->sums[i][j] += row[i] * row[j];
        fit->sums[terms][i] += row[i] * y;
    }
    fit->sums[terms][terms] += y * y;
    fit->count++;
}

bool kf_regression_solve(kf_regression *fit) {
    if (fit->count < fit->terms)
        return false;
    fit->residual_squares = kf_least_squares_from_sums(
        (double *)fit->sums, fit->terms, KF_REGRESSION_TERMS_MAX + 1, fit->coefficients);
    return !isnan(fit->residual_squares);
}

double kf_regression_at(const kf_regression *fit, const double *row) {
    return dot(fit->coefficients, row, fit->terms);
}

double kf_regression_covariance(const kf_regression *fit, int first, int second) {
    return fit->sums[first][second];
}

double kf_regression_residual_sd(const kf_regression *fit) {
    return fit->count > fit->terms ? sqrt(fit->residual_squares / (fit->count - fit->terms)) : NAN;
}
