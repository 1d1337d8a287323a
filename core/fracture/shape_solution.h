/* A shape's modes, and small moves of its faces, fitted to a field's cells by least squares. */
#pragma once

#include "core/fracture/shape_cells.h"
#include "core/fracture/shape_model.h"

enum { KF_MOVES_MAX = 2 * KF_SHAPE_CRACKS_MAX + 1, KF_TIP_VALUES = 3 };

static inline kf_intensities kf_shape_in_units(const double values[KF_TIP_VALUES],
                                               kf_intensities units) {
    return (kf_intensities){values[0] * units.K_I, values[1] * units.K_II, values[2] * units.T_MPa};
}

/* What is known of a move beforehand, in the field's units. */
typedef struct {
    double expected, sd; /* the sd may be INFINITY */
} kf_move_prior;

/* The columns are the modes, then the moves. */
typedef struct {
    const kf_shape_model *model;
    kf_shape_cells cells;
    int crack_count, move_count, stride;
    kf_move_prior priors[KF_MOVES_MAX];
    double *rows;    /* two for each cell, over the model's unknowns */
    double *design;  /* the same over the columns */
    double *outputs; /* K_I, K_II and T of each tip, over the columns, in the model's units */
    double *weights; /* of each cell: its points, less if it is an outlier */
} kf_shape_system;

/* Takes over the cells. */
void kf_shape_system_make(const kf_shape_model *model, kf_shape_cells cells, int crack_count,
                          kf_shape_system *system);
void kf_shape_system_release(kf_shape_system *system);

typedef struct {
    int degree;
    bool dilation;
    double inner, outer; /* only cells this far from the tips, and near the centre, count */
    bool contact;        /* the cracks' faces may press on each other */
} kf_shape_choice;

typedef struct {
    double value, sd;
} kf_estimate;

typedef struct {
    kf_estimate tips[KF_SHAPE_CRACKS_MAX][KF_TIP_VALUES], moves[KF_MOVES_MAX];
    double residual; /* the sd of a point's component that the cells' residuals amount to */
    double excess;   /* the same of the cells nearest to the tips */
    int outliers;    /* in points */
} kf_shape_solution;

/* False if the cells are too few. `unknowns`, if given, gets the model's. With `reweighs` the
 * system's weights are set anew, so that outliers count for less. */
bool kf_shape_solve(kf_shape_system *system, kf_shape_choice choice, bool reweighs,
                    kf_shape_solution *solution, double *unknowns);

/* The degree past which more modes follow only noise. */
int kf_shape_choose_degree(const kf_shape_system *system, kf_shape_choice choice);

/* Adds the column of a move, from the shape after a small `step` of it. */
void kf_shape_system_add_move(kf_shape_system *system, const double *unknowns,
                              const kf_shape *moved, double step, kf_move_prior prior);
