/* Fits the cells of a fit's points with  z + shift = turn (z + w(z)),  where w is a sum of given
 * columns and a translation. `turn` is a finite rotation and, if wanted, the stretch from motion
 * toward the camera. Taken as small, one degree of rotation would pass for a strain of 150
 * microstrain. */
#pragma once

#include "core/fracture/fit_points.h"
#include "core/fracture/williams.h"
#include "core/math/least_squares.h"

typedef struct {
    int count;
    /* Each column's u + iv at z, a position in units of the reach on the given side. */
    void (*evaluate)(const void *context, double complex z, double side, double complex *columns);
    /* Or their means over a cell's corners, for a basis that is quicker so. */
    void (*mean)(const void *context, const double complex corners[KF_CELL_CORNERS], double side,
                 double complex *columns);
    const void *context;
    bool dilation;
    double inner, outer; /* only the cells between these radii count; an outer of 0 is no limit */
} kf_solution_basis;

typedef struct {
    kf_least_squares system;
    int cell_count;
    const kf_polar_cell **cells;
    double complex *residuals; /* of those cells, times the root of their weights */
    double complex turn, translation;
    double values[KF_UNKNOWNS_MAX]; /* of the basis's columns first */
    double weight, squares;         /* the sums of weights and of squared residuals */
} kf_solution;

/* False if the cells do not fix the unknowns. Free the solution either way. */
bool kf_solution_find(const kf_fit_points *points, const kf_solution_basis *basis,
                      kf_solution *solution);
void kf_solution_free(kf_solution *solution);

#define KF_SCOPED_SOLUTION __attribute__((cleanup(kf_solution_free))) kf_solution
#define KF_SCOPED_FIT_POINTS __attribute__((cleanup(kf_fit_points_free))) kf_fit_points

/* A measured displacement at z with the motion taken out. */
static inline double complex kf_solution_unturned(double complex shift, double complex z,
                                                  double reach, double complex inverse_turn) {
    return (reach * z + shift) * inverse_turn - reach * z;
}
