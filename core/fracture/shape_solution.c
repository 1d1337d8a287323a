/* Overlapping subsets share their errors, so standard deviations come from the pooled variance, as
 * in noise.h, with the direction that a pattern may favour. */
#include "core/fracture/shape_solution.h"

#include "base/memory.h"
#include "core/math/robust.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <string.h>

/* Some modes differ only where there are no points. */
static const double RIDGE = 1e-11;
/* A cell counts for less once its residual is this many sd, and for nothing at four times that. */
static const double OUTLIER_SDS = 4, OUTLIER_CUTOFF = 4;
/* A degree must lower chi-square by this much: twice its four modes, as in Akaike's rule, and half
 * as much again, as the noise is itself estimated. */
static const double DEGREE_PRICE = 12;
/* The elements leave errors of about this part of the displacements. */
static const double MODEL_ERROR = 2e-5;
enum { DEGREE_MIN = 3, DEGREE_SPARE = 2, REWEIGHINGS = 2, NEAREST_CELLS = 24 };

void kf_shape_system_make(const kf_shape_model *model, kf_shape_cells cells, int crack_count,
                          kf_shape_system *system) {
    size_t n = model->unknowns, stride = model->modes + KF_MOVES_MAX,
           rows = 2 * (size_t)cells.count;
    *system =
        (kf_shape_system){model,
                          cells,
                          crack_count,
                          .stride = (int)stride,
                          .rows = kf_alloc_aligned((rows + 1) * n, sizeof(double)),
                          .design = kf_alloc((rows + 1) * stride, sizeof(double)),
                          .outputs = kf_alloc(stride * KF_TIP_VALUES * crack_count, sizeof(double)),
                          .weights = kf_alloc(cells.count + 1, sizeof(double))};
    for (int i = 0; i < cells.count; i++) {
        kf_shape_model_rows(model, &cells.items[i].spot, system->rows + 2 * n * i);
        system->weights[i] = cells.items[i].count;
    }
    kf_shape_model_condense(model, system->rows, (int)rows, system->design, system->stride);
    KF_SCOPED double *of_tip = kf_alloc(KF_TIP_VALUES * n, sizeof *of_tip);
    for (int i = 0; i < crack_count; i++)
        if (model->mesh.tips[i] >= 0) {
            kf_shape_model_tip_rows(model, &model->mesh, i, of_tip);
            kf_shape_model_condense(model, of_tip, KF_TIP_VALUES,
                                    system->outputs + stride * KF_TIP_VALUES * i, system->stride);
        }
}

void kf_shape_system_release(kf_shape_system *system) {
    free(system->cells.items);
    free(system->rows);
    free(system->design);
    free(system->outputs);
    free(system->weights);
    *system = (kf_shape_system){0};
}

void kf_shape_system_add_move(kf_shape_system *system, const double *unknowns,
                              const kf_shape *moved, double step, kf_move_prior prior) {
    const kf_shape_model *model = system->model;
    int n = model->unknowns, column = model->modes + system->move_count;
    system->priors[system->move_count++] = prior;
    KF_SCOPED kf_face_mesh *mesh = kf_alloc(1, sizeof *mesh);
    *mesh = model->mesh;
    kf_face_mesh_follow(mesh, moved);
    KF_SCOPED double *change = kf_alloc((1 + 2 * KF_TIP_VALUES) * (size_t)n, sizeof *change);
    kf_shape_model_readjust(model, mesh, unknowns, change);
    double *entry = system->design + column;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, 2 * system->cells.count, model->bound, 1 / step,
                system->rows, n, change, 1, 0, entry, system->stride);
    for (int i = 0; i < system->cells.count; i++, entry += 2 * system->stride) {
        double complex drift =
            kf_shape_model_drift(model, mesh, unknowns, &system->cells.items[i].spot) / step;
        entry[0] += creal(drift);
        entry[system->stride] += cimag(drift);
    }
    double *before = change + n, *after = before + KF_TIP_VALUES * n;
    for (int i = 0; i < system->crack_count; i++) {
        if (mesh->tips[i] < 0)
            continue;
        kf_shape_model_tip_rows(model, &model->mesh, i, before);
        kf_shape_model_tip_rows(model, mesh, i, after);
        for (int k = 0; k < KF_TIP_VALUES; k++)
            system->outputs[(KF_TIP_VALUES * i + k) * system->stride + column] =
                (cblas_ddot(n, after + k * n, 1, change, 1) +
                 cblas_ddot(n, after + k * n, 1, unknowns, 1) -
                 cblas_ddot(n, before + k * n, 1, unknowns, 1)) /
                step;
    }
}

/* The weighted problem in the columns that are chosen: the moves first, and the values last. */
typedef struct {
    const kf_shape_system *system;
    int count, rows;
    int *columns;
    double *matrix; /* rows by count + 1 */
    double *factor; /* Cholesky's, of its normal matrix with the priors */
    double *x, *residuals;
    double floor; /* the least error of a point that is worth believing in */
} problem;

static void problem_free(problem *p) {
    free(p->columns);
    free(p->matrix);
    free(p->factor);
    free(p->x);
    free(p->residuals);
}

static double overlap_of(const kf_shape_cells *cells) {
    return fmax(1, kf_square(cells->window / cells->spacing));
}

/* The part of the pooled variance that shows in a cell's mean. */
static double shown_in(const kf_shape_cells *cells, const kf_shape_cell *cell) {
    double side = sqrt(cell->count) * cells->spacing, window = cells->window;
    if (window <= cells->spacing)
        return 1;
    return kf_square(side > window ? 1 - window / (3 * side)
                                   : side / window * (1 - (side - cells->spacing) / (3 * window)));
}

static double from_tips(const kf_shape_system *system, double complex z) {
    const kf_face_mesh *mesh = &system->model->mesh;
    double least = INFINITY;
    for (int i = 0; i < system->crack_count; i++)
        if (mesh->tips[i] >= 0)
            least = fmin(least, kf_abs_square(z - mesh->elements[mesh->tips[i]].to));
    return sqrt(least);
}

static bool is_chosen(const kf_shape_model *model, kf_shape_choice choice, int mode) {
    if (mode >= KF_MODE_CONTACT && mode < KF_MODE_CONTACT + model->contact_modes)
        return choice.contact;
    return choice.dilation || mode != KF_MODE_DILATION;
}

static problem problem_new(const kf_shape_system *system, kf_shape_choice choice) {
    int modes = kf_shape_model_modes(system->model, choice.degree), rows = 2 * system->cells.count;
    problem p = {system, 0, rows, .columns = kf_alloc(system->stride, sizeof(int))};
    for (int i = 0; i < system->move_count; i++)
        p.columns[p.count++] = system->model->modes + i;
    for (int i = 0; i < modes; i++)
        if (is_chosen(system->model, choice, i))
            p.columns[p.count++] = i;
    size_t width = p.count + 1;
    p.matrix = kf_alloc_aligned((rows + 1) * width, sizeof(double));
    p.factor = kf_alloc(width * width, sizeof(double));
    p.x = kf_alloc(width, sizeof(double));
    p.residuals = kf_alloc(rows + 1, sizeof(double));
    for (int row = 0; row < rows; row++) {
        const kf_shape_cell *cell = &system->cells.items[row / 2];
        bool counts = kf_complex_abs(cell->spot.z) <= choice.outer &&
                      from_tips(system, cell->spot.z) >= choice.inner;
        double root = counts ? sqrt(system->weights[row / 2]) : 0;
        for (int i = 0; i < p.count; i++)
            p.matrix[row * width + i] = root * system->design[row * system->stride + p.columns[i]];
        p.matrix[row * width + p.count] =
            root * (row % 2 ? cimag(cell->shift) : creal(cell->shift));
        p.floor = fmax(p.floor, MODEL_ERROR * kf_complex_abs(cell->shift));
    }
    return p;
}

/* Leaves in the factor's last row what each column in turn takes from the values. */
static bool factorise(problem *p, double pooled) {
    int n = p->count, width = n + 1;
    double *sums = p->factor;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, width, p->rows, 1, p->matrix, width, 0,
                sums, width);
    for (int i = 0; i < p->system->move_count; i++) {
        kf_move_prior prior = p->system->priors[i];
        double weight = pooled / kf_square(prior.sd);
        sums[i * (width + 1)] += weight;
        sums[i * width + n] += weight * prior.expected;
    }
    for (int i = 0; i < n; i++)
        sums[i * (width + 1)] = sums[i * (width + 1)] * (1 + RIDGE) + DBL_MIN;
    if (p->rows < 2 * n || LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, sums, width))
        return false;
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, sums, width, sums + n,
                width);
    cblas_dcopy(n, sums + n, width, p->x, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, sums, width, p->x, 1);
    p->x[n] = -1;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, p->rows, width, -1, p->matrix, width, p->x, 1, 0,
                p->residuals, 1);
    return true;
}

static double complex residual_of(const problem *p, int cell) {
    return CMPLX(p->residuals[2 * cell], p->residuals[2 * cell + 1]);
}

/* Where the window is not known, only large cells show how far errors are shared. */
static double pooled_variance(const problem *p, double complex *skew) {
    const kf_shape_cells *cells = &p->system->cells;
    double squares = 0, shown = 0, by_size = 0, sizes = 0;
    *skew = 0;
    for (int i = 0; i < cells->count; i++) {
        double complex residual = residual_of(p, i);
        if (residual == 0)
            continue;
        squares += kf_abs_square(residual);
        *skew += residual * residual;
        shown += 2 * shown_in(cells, &cells->items[i]);
        by_size += cells->items[i].count * kf_abs_square(residual);
        sizes += 2 * cells->items[i].count;
    }
    *skew = squares > 0 ? *skew / squares : 0;
    double left = fmax(1 - p->count / shown, 0.2);
    double pooled = fmax(squares / shown, cells->window > 0 ? 0 : by_size / sizes) / left;
    return fmax(pooled, overlap_of(cells) * kf_square(p->floor));
}

static double at_least_stated(const kf_shape_cells *cells, double pooled) {
    return fmax(pooled, overlap_of(cells) * kf_square(cells->noise));
}

/* Returns whether any weight has changed much. */
static bool reweigh(const problem *p, kf_shape_system *system, int *outliers) {
    const kf_shape_cells *cells = &system->cells;
    KF_SCOPED double *squares = kf_alloc(2 * (size_t)cells->count, sizeof *squares);
    double *sorted = squares + cells->count;
    for (int i = 0; i < cells->count; i++) {
        const double *row = system->design + 2 * (size_t)i * system->stride;
        double complex miss = cells->items[i].shift;
        for (int j = 0; j < p->count; j++)
            miss -= p->x[j] * CMPLX(row[p->columns[j]], row[system->stride + p->columns[j]]);
        sorted[i] = squares[i] =
            cells->items[i].count * kf_abs_square(miss) / shown_in(cells, &cells->items[i]);
    }
    double variance = at_least_stated(cells, fmax(kf_robust_plane_variance(sorted, cells->count),
                                                  overlap_of(cells) * kf_square(p->floor)));
    bool changed = false;
    *outliers = 0;
    for (int i = 0; i < cells->count; i++) {
        double count = cells->items[i].count;
        double share = kf_robust_knee_weight(squares[i], 2 * kf_square(OUTLIER_SDS) * variance,
                                             OUTLIER_CUTOFF);
        changed |= fabs(share - system->weights[i] / count) > 0.2;
        system->weights[i] = share * count;
        *outliers += share < 0.5 ? (int)count : 0;
    }
    return changed;
}

/* `along` is over the problem's columns, and is used up. */
static kf_estimate estimate_of(const problem *p, double *along, double pooled,
                               double complex skew) {
    int n = p->count;
    double value = cblas_ddot(n, along, 1, p->x, 1), variance = 0;
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', n, 1, p->factor, n + 1, along, n);
    KF_SCOPED double complex *weights = kf_alloc(p->rows / 2, sizeof *weights);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, p->rows, n, 1, p->matrix, n + 1, along, 1, 0,
                (double *)weights, 1);
    for (int i = 0; i < p->rows / 2; i++)
        variance +=
            pooled * (kf_abs_square(weights[i]) + creal(conj(weights[i] * weights[i]) * skew));
    for (int i = 0; i < p->system->move_count; i++)
        variance += kf_square(along[i] * pooled / p->system->priors[i].sd);
    return (kf_estimate){value, sqrt(fmax(variance, 0))};
}

/* The sd of a point's component, in the `count` cells nearest to the tips. It follows from their
 * means if the window is known, and otherwise from those and the scatter within them. */
static double residual_within(const problem *p, int count) {
    const kf_shape_system *system = p->system;
    const kf_shape_cells *cells = &system->cells;
    KF_SCOPED double *distances = kf_alloc(cells->count, sizeof *distances);
    for (int i = 0; i < cells->count; i++)
        distances[i] = from_tips(system, cells->items[i].spot.z);
    double limit = kf_ranked_value(distances, cells->count, (size_t)fmin(count, cells->count) - 1);
    double squares = 0, shown = 0, points = 0, means = 0;
    for (int i = 0; i < cells->count; i++)
        if (from_tips(system, cells->items[i].spot.z) <= limit) {
            double share = system->weights[i] / cells->items[i].count;
            squares += kf_abs_square(residual_of(p, i));
            shown += 2 * shown_in(cells, &cells->items[i]) * share;
            points += system->weights[i];
            means += share;
        }
    if (cells->window > 0)
        return sqrt(squares / shown / overlap_of(cells));
    return sqrt(squares / (2 * points) + fmax(kf_square(cells->noise), 0) * (1 - means / points));
}

static void report(const problem *p, kf_shape_solution *solution) {
    const kf_shape_system *system = p->system;
    double complex skew;
    double seen = pooled_variance(p, &skew);
    double pooled = at_least_stated(&system->cells, seen);
    solution->residual = residual_within(p, system->cells.count);
    /* A wrong shape shows near its tips, and would be lost among all the cells. */
    solution->excess = residual_within(p, NEAREST_CELLS * system->crack_count);
    KF_SCOPED double *along = kf_alloc(p->count, sizeof *along);
    for (int k = 0; k < KF_TIP_VALUES * system->crack_count; k++) {
        for (int j = 0; j < p->count; j++)
            along[j] = system->outputs[k * system->stride + p->columns[j]];
        solution->tips[k / KF_TIP_VALUES][k % KF_TIP_VALUES] = estimate_of(p, along, pooled, skew);
    }
    for (int i = 0; i < system->move_count; i++) {
        for (int j = 0; j < p->count; j++)
            along[j] = i == j;
        solution->moves[i] = estimate_of(p, along, pooled, skew);
    }
}

/* The priors' weights need the noise, which needs a fit. */
static bool solve_with_priors(problem *p) {
    double complex skew;
    const kf_shape_cells *cells = &p->system->cells;
    return factorise(p, at_least_stated(cells, kf_square(p->floor))) &&
           (!p->system->move_count ||
            factorise(p, at_least_stated(cells, pooled_variance(p, &skew))));
}

bool kf_shape_solve(kf_shape_system *system, kf_shape_choice choice, bool reweighs,
                    kf_shape_solution *solution, double *unknowns) {
    for (int pass = 0;; pass++) {
        __attribute__((cleanup(problem_free))) problem p = problem_new(system, choice);
        if (!solve_with_priors(&p))
            return false;
        if (reweighs && pass < REWEIGHINGS && reweigh(&p, system, &solution->outliers))
            continue;
        report(&p, solution);
        if (unknowns) {
            memset(unknowns, 0, system->model->unknowns * sizeof *unknowns);
            for (int j = system->move_count; j < p.count; j++)
                unknowns[system->model->bound + p.columns[j]] = p.x[j];
            kf_shape_model_expand(system->model, unknowns);
        }
        return true;
    }
}

int kf_shape_choose_degree(const kf_shape_system *system, kf_shape_choice choice) {
    int most = KF_SHAPE_DEGREE_MAX - DEGREE_SPARE, best = DEGREE_MIN;
    __attribute__((cleanup(problem_free))) problem p =
        problem_new(system, (kf_shape_choice){most, choice.dilation, 0, 1, choice.contact});
    if (!solve_with_priors(&p))
        return best;
    double complex skew;
    double pooled = at_least_stated(&system->cells, pooled_variance(&p, &skew)), gain = 0;
    const double *taken = p.factor + p.count;
    for (int degree = best + 1; degree <= most; degree++) {
        int first = p.count - KF_MODES_A_DEGREE * (most - degree + 1);
        for (int j = first; j < first + KF_MODES_A_DEGREE; j++)
            gain += kf_square(taken[j * (p.count + 1)]) / pooled;
        gain -= DEGREE_PRICE;
        if (gain > 0) {
            best = degree;
            gain = 0;
        }
    }
    return best;
}
