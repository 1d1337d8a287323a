#include "core/fracture/solution.h"

#include "base/memory.h"
#include "base/parallel.h"

/* The columns that follow the basis's own. */
enum { ALONG, ACROSS, ROTATION, DILATION };

/* Each pass about squares what is left of the turn, until it is no strain that could be seen. */
enum { TURN_PASSES_MAX = 8, CELLS_A_THREAD = 128 };
static const double TURN_SETTLED = 1e-8;

static void choose_cells(const kf_fit_points *points, const kf_solution_basis *basis,
                         kf_solution *solution) {
    solution->cells = kf_alloc(points->cell_count, sizeof(const kf_polar_cell *));
    for (const kf_polar_cell *cell = points->cells; cell < points->cells + points->cell_count;
         cell++) {
        double r = kf_complex_abs(cell->z);
        if (cell->weight > 0 && r >= basis->inner && (basis->outer == 0 || r <= basis->outer)) {
            solution->cells[solution->cell_count++] = cell;
            solution->weight += cell->weight;
        }
    }
}

static void mean_of_corners(const kf_solution_basis *basis, const double complex *corners,
                            double side, double complex *mean) {
    double complex columns[KF_UNKNOWNS_MAX];
    for (int j = 0; j < basis->count; j++)
        mean[j] = 0;
    for (int corner = 0; corner < KF_CELL_CORNERS; corner++) {
        basis->evaluate(basis->context, corners[corner], side, columns);
        for (int j = 0; j < basis->count; j++)
            mean[j] += columns[j] / KF_CELL_CORNERS;
    }
}

static void fill_rows(const kf_solution_basis *basis, const kf_polar_cell *cell, int row,
                      kf_least_squares *system) {
    double complex mean[KF_UNKNOWNS_MAX];
    double complex sum = cell->spread[0] + cell->spread[1];
    double complex difference = cell->spread[0] - cell->spread[1];
    const double complex corners[KF_CELL_CORNERS] = {cell->z - sum, cell->z + difference,
                                                     cell->z - difference, cell->z + sum};
    if (basis->mean)
        basis->mean(basis->context, corners, cell->side, mean);
    else
        mean_of_corners(basis, corners, cell->side, mean);
    double complex *motion = mean + basis->count;
    motion[ALONG] = 1;
    motion[ACROSS] = I;
    motion[ROTATION] = I * cell->z;
    motion[DILATION] = cell->z;
    double scale = sqrt(cell->weight), *entry = system->design + row;
    for (int j = 0; j < system->columns; j++, entry += system->rows) {
        entry[0] = scale * creal(mean[j]);
        entry[1] = scale * cimag(mean[j]);
    }
}

typedef struct {
    const kf_solution_basis *basis;
    kf_solution *solution;
} filling;

static void fill_cells(void *context, size_t first, size_t end) {
    const filling *f = context;
    for (size_t i = first; i < end; i++)
        fill_rows(f->basis, f->solution->cells[i], 2 * (int)i, &f->solution->system);
}

/* Solves with the turn known so far taken out, and returns the size of what was left of it. */
static double solve_and_turn(const kf_fit_points *points, const kf_solution_basis *basis,
                             kf_solution *solution) {
    double complex inverse = 1 / solution->turn;
    for (int i = 0; i < solution->cell_count; i++) {
        const kf_polar_cell *cell = solution->cells[i];
        solution->residuals[i] =
            sqrt(cell->weight) * kf_solution_unturned(cell->shift, cell->z, points->reach, inverse);
    }
    kf_least_squares_solve(&solution->system, (double *)solution->residuals, solution->values);
    const double *motion = solution->values + basis->count;
    double complex rest = CMPLX(basis->dilation ? motion[DILATION] : 0, motion[ROTATION]);
    double complex step = 1 + rest / points->reach;
    solution->turn *= basis->dilation ? step : step / kf_complex_abs(step);
    solution->translation = CMPLX(motion[ALONG], motion[ACROSS]);
    return kf_complex_abs(rest) / points->reach;
}

/* The passes start from no turn, unless the cells show one too large for them to follow. */
static double complex first_turn(const kf_fit_points *points, const kf_solution *solution) {
    double complex centre = 0, turn = 0;
    for (int i = 0; i < solution->cell_count; i++)
        centre += solution->cells[i]->z / solution->cell_count;
    for (int i = 0; i < solution->cell_count; i++) {
        const kf_polar_cell *cell = solution->cells[i];
        turn += conj(cell->z - centre) * (cell->z + cell->shift / points->reach);
    }
    return creal(turn) < 2 * fabs(cimag(turn)) ? turn / kf_complex_abs(turn) : 1;
}

bool kf_solution_find(const kf_fit_points *points, const kf_solution_basis *basis,
                      kf_solution *solution) {
    *solution = (kf_solution){.turn = 1};
    choose_cells(points, basis, solution);
    int unknowns = basis->count + DILATION + basis->dilation;
    if (solution->cell_count < unknowns)
        return false;
    solution->system = kf_least_squares_new(2 * solution->cell_count, unknowns);
    kf_parallel_runs(solution->cell_count, CELLS_A_THREAD, fill_cells, &(filling){basis, solution});
    if (!kf_least_squares_factor_quickly(&solution->system))
        return false;
    solution->residuals = kf_alloc(solution->cell_count, sizeof *solution->residuals);
    solution->turn = first_turn(points, solution);
    for (int pass = 0; pass < TURN_PASSES_MAX; pass++)
        if (solve_and_turn(points, basis, solution) < TURN_SETTLED)
            break;
    for (int i = 0; i < solution->cell_count; i++)
        solution->squares += kf_abs_square(solution->residuals[i]);
    return isfinite(solution->squares);
}

void kf_solution_free(kf_solution *solution) {
    kf_least_squares_free(&solution->system);
    free(solution->cells);
    free(solution->residuals);
    *solution = (kf_solution){0};
}
