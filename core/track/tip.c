/* With z = x1 + i x2 from the tip, a plane elastic field is u + iv = a f + b conj(f) + c x2
 * conj(f') summed over potentials f. Here f is z^(1/2) and z^(3/2), beside a free quadratic.
 * Leaving a, b and c free takes in any Poisson's ratio, mode mix, crack direction and rigid motion.
 * The tip is where the residual is least. The potentials are Muskhelishvili's (Some Basic Problems
 * of the Mathematical Theory of Elasticity, 1953); freeing their factors is kfield's own. */
#include "core/track/tip.h"

#include "base/memory.h"
#include "core/math/robust.h"
#include "core/math/scalar.h"
#include "core/math/wide.h"

#include <cblas.h>
#include <complex.h>
#include <lapacke.h>

enum { SMOOTH_TERMS = 6, ONE_TIP_TERMS = 12, TWO_TIP_TERMS = 15, SAMPLES_MAX = 512, ROUNDS = 4 };
enum { SAMPLES_MIN = 36 };
static const double RADIUS_CELLS = 11, RADIUS_MIN_CELLS = 6;
static const double ROUGH_STEP_CELLS = 0.5, FINE_STEP_CELLS = 0.03;
static const double SMOOTH_OVER_CRACKED_MIN = 4; /* the ratio of the residuals' squares */
static const double PIVOT_MIN = 1e-11;           /* of its entry; less is rounding */

/* The terms are made of real columns, as their sums are several times less work than complex ones.
 * A complex column is two: its real part and the next. */
enum { MOVED = SMOOTH_TERMS, ROOT = MOVED + 2, SLOPE = ROOT + 2, CUBE = SLOPE + 2 };
enum { CUBE_SLOPE = CUBE + 2, EARLIER_ROOT = CUBE_SLOPE + 2, EARLIER_SLOPE = EARLIER_ROOT + 2 };
enum { COLUMNS = EARLIER_SLOPE + 2, PITCH = SAMPLES_MAX + 8 };

typedef struct {
    int column;
    double imaginary; /* the factor of the next column: -1 for a conjugate, and 0 for none */
} term;

static const term DATA = {MOVED, 1};
static const term TERMS[TWO_TIP_TERMS] = {{0, 0},
                                          {1, 0},
                                          {2, 0},
                                          {3, 0},
                                          {4, 0},
                                          {5, 0},
                                          {ROOT, 1},
                                          {ROOT, -1},
                                          {SLOPE, 1},
                                          {CUBE, 1},
                                          {CUBE, -1},
                                          {CUBE_SLOPE, 1},
                                          {EARLIER_ROOT, 1},
                                          {EARLIER_ROOT, -1},
                                          {EARLIER_SLOPE, 1}};

/* Positions are in crack axes at the path's end, in units of the radius. */
typedef struct {
    int count;
    double radius, cell;
    kf_point end, x1;
    double complex z[SAMPLES_MAX], moved[SAMPLES_MAX];
    double complex branch[SAMPLES_MAX]; /* the root of z that is cut along the path */
    double weights[SAMPLES_MAX];
    double columns[COLUMNS][PITCH]; /* times the weights */
} neighbourhood;

typedef struct {
    double complex tip, earlier; /* the latter NaN in a model of one tip */
    double complex terms[TWO_TIP_TERMS];
    double squares, smooth_squares;
} model;

static double complex to_local(const neighbourhood *n, kf_point p) {
    kf_point offset = kf_point_scale(kf_point_sub(p, n->end), 1 / n->radius);
    return kf_point_dot(offset, n->x1) + I * kf_point_dot(offset, kf_point_left(n->x1));
}

static kf_point to_view(const neighbourhood *n, double complex z) {
    return kf_point_step(kf_point_step(n->end, n->x1, creal(z) * n->radius), kf_point_left(n->x1),
                         cimag(z) * n->radius);
}

/* The root that is nearer to `branch`, so that the cut stays on the path as the tip moves. */
KF_UNROLLED double complex root_near(double complex z, double complex branch) {
    double larger = sqrt((sqrt(kf_abs_square(z)) + fabs(creal(z))) / 2) + 1e-12;
    double smaller = cimag(z) / (2 * larger);
    double x = creal(z) >= 0 ? larger : smaller, y = creal(z) >= 0 ? smaller : larger;
    double sign = x * creal(branch) + y * cimag(branch) < 0 ? -1 : 1;
    return CMPLX(sign * x, sign * y);
}

KF_UNROLLED void set_complex(neighbourhood *n, int column, int i, double complex value) {
    n->columns[column][i] = creal(value);
    n->columns[column + 1][i] = cimag(value);
}

/* With the columns that are the same for any tip. */
static void set_weight(neighbourhood *n, int i, double weight) {
    double x = creal(n->z[i]), y = cimag(n->z[i]);
    const double smooth[SMOOTH_TERMS] = {1, x, y, x * x, x * y, y * y};
    for (int k = 0; k < SMOOTH_TERMS; k++)
        n->columns[k][i] = weight * smooth[k];
    set_complex(n, MOVED, i, weight * n->moved[i]);
    n->weights[i] = weight;
}

/* Samples near the line are left out for `lead` past its end, as the tip may lie there. */
static bool gather(const kf_track_grid *grid, const kf_crack *path, double lead, neighbourhood *n) {
    n->radius = RADIUS_CELLS * grid->cell;
    if (path->starts_at_tip)
        n->radius =
            fmax(fmin(n->radius, 0.7 * kf_crack_length(path)), RADIUS_MIN_CELLS * grid->cell);
    n->cell = grid->cell / n->radius;
    n->end = kf_crack_tip(path);
    n->x1 = kf_crack_direction(path);
    n->count = 0;
    kf_track_sample near[SAMPLES_MAX];
    int count = kf_track_grid_gather(grid, n->end, n->radius, near, SAMPLES_MAX);
    for (int i = 0; i < count; i++) {
        kf_crack_place place = kf_crack_locate(path, near[i].at);
        if (hypot(place.across, fmin(place.behind_tip + lead, 0)) < grid->clearance)
            continue;
        double complex z = to_local(n, near[i].at);
        kf_point moved = kf_point_sub(near[i].moved, near[0].moved);
        n->z[n->count] = z;
        n->moved[n->count] = moved.x - I * moved.y; /* y up, as z has it */
        n->branch[n->count] = root_near(z, creal(z) < 0 ? I * place.across : 1);
        set_weight(n, n->count++, 1);
    }
    return n->count >= SAMPLES_MIN;
}

KF_WIDE static void set_tip_columns(neighbourhood *n, double complex tip, bool is_earlier) {
    for (int i = 0, count = n->count; i < count; i++) {
        double complex z = CMPLX(creal(n->z[i]) - creal(tip), cimag(n->z[i]) - cimag(tip));
        double complex root = root_near(z, CMPLX(creal(n->branch[i]), cimag(n->branch[i])));
        double complex weighted = n->weights[i] * root;
        double complex slope = cimag(z) / kf_abs_square(root) * weighted;
        if (is_earlier) {
            set_complex(n, EARLIER_ROOT, i, weighted);
            set_complex(n, EARLIER_SLOPE, i, slope);
        } else {
            set_complex(n, ROOT, i, weighted);
            set_complex(n, SLOPE, i, slope);
            set_complex(n, CUBE, i, z * weighted);
            set_complex(n, CUBE_SLOPE, i, cimag(z) * conj(weighted));
        }
    }
}

/* Returns the number of terms. */
static int set_columns(neighbourhood *n, const model *m) {
    set_tip_columns(n, m->tip, false);
    if (isnan(creal(m->earlier)))
        return ONE_TIP_TERMS;
    set_tip_columns(n, m->earlier, true);
    return TWO_TIP_TERMS;
}

static double complex term_at(const neighbourhood *n, term t, int i) {
    return CMPLX(n->columns[t.column][i], t.imaginary * n->columns[t.column + 1][i]);
}

enum { WIDTH = TWO_TIP_TERMS + 1 };

/* The sums of conj(a) b, for each term a and each later one b. The data follow the terms. */
static void sum_products(const neighbourhood *n, int terms, double complex sums[WIDTH][WIDTH]) {
    double real[COLUMNS][COLUMNS];
    int count = TERMS[terms - 1].column + 2;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, count, n->count, 1, *n->columns, PITCH, 0,
                *real, COLUMNS);
    for (int j = 0; j < count; j++)
        for (int k = 0; k < j; k++)
            real[k][j] = real[j][k];
    for (int j = 0; j <= terms; j++)
        for (int k = j; k <= terms; k++) {
            term a = j < terms ? TERMS[j] : DATA, b = k < terms ? TERMS[k] : DATA;
            const double *by_real = real[a.column] + b.column,
                         *by_next = real[a.column + 1] + b.column;
            sums[j][k] = CMPLX(by_real[0] + a.imaginary * b.imaginary * by_next[1],
                               b.imaginary * by_real[1] - a.imaginary * by_next[0]);
        }
}

/* By Cholesky's factor of the complex normal matrix, whose first columns give the smooth terms' own
 * fit as well. The rows are columns to LAPACK, so all is conjugated. */
static void fit_terms(const neighbourhood *n, int terms, model *m) {
    double complex sums[WIDTH][WIDTH], part[WIDTH];
    double diagonal[WIDTH] = {0};
    sum_products(n, terms, sums);
    for (int k = 0; k <= terms; k++) {
        /* So that an exact field leaves a residual to compare. */
        sums[k][k] = diagonal[k] = creal(sums[k][k]) * (1 + 1e-13);
        part[k] = conj(sums[k][terms]);
    }
    if (LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', terms, *sums, WIDTH))
        return;
    cblas_ztrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, terms, sums, WIDTH, part, 1);
    double squares = diagonal[terms];
    for (int k = 0; k < terms; k++) {
        if (!(kf_abs_square(sums[k][k]) > PIVOT_MIN * diagonal[k]))
            return;
        if (k == SMOOTH_TERMS)
            m->smooth_squares = fmax(squares, 0);
        squares -= kf_abs_square(part[k]);
    }
    cblas_ztrsv(CblasColMajor, CblasLower, CblasConjTrans, CblasNonUnit, terms, sums, WIDTH, part,
                1);
    for (int k = 0; k < terms; k++)
        m->terms[k] = conj(part[k]);
    m->squares = fmax(squares, 0);
}

static model solve(neighbourhood *n, double complex tip, double complex earlier) {
    model m = {tip, earlier, .squares = INFINITY};
    fit_terms(n, set_columns(n, &m), &m);
    return m;
}

static bool improve(neighbourhood *n, model *best, double complex tip, double complex earlier) {
    model trial = solve(n, tip, earlier);
    if (!(trial.squares < best->squares))
        return false;
    *best = trial;
    return true;
}

/* Cauchy's weights, at three times the median residual. */
static void reweight(neighbourhood *n, model *m) {
    double misses[SAMPLES_MAX], sorted[SAMPLES_MAX];
    int terms = set_columns(n, m), count = n->count;
    for (int i = 0; i < count; i++) {
        double complex miss = term_at(n, DATA, i);
        for (int k = 0; k < terms; k++)
            miss -= term_at(n, TERMS[k], i) * m->terms[k];
        sorted[i] = misses[i] = kf_abs_square(miss) / kf_square(n->weights[i]);
    }
    double scale = 9 * kf_median(sorted, count) + 1e-30;
    for (int i = 0; i < count; i++)
        set_weight(n, i, sqrt(kf_robust_cauchy_weight(misses[i], scale)));
    *m = solve(n, m->tip, m->earlier);
}

/* A crack's mouth, or a tip beyond the field, has no samples on both sides ahead of it. */
static bool is_surrounded(const neighbourhood *n, double complex tip) {
    int ahead[2] = {0};
    for (int i = 0; i < n->count; i++) {
        double complex z = (n->z[i] - tip) / n->cell;
        ahead[cimag(z) > 0] += creal(z) > 0.3 * fabs(cimag(z)) && kf_abs_square(z) < 5 * 5;
    }
    return ahead[0] >= 2 && ahead[1] >= 2;
}

/* Takes some steps while they help, and then tries the vertex of the parabola through the last
 * three places. False if it was still going downhill. */
static bool search_line(neighbourhood *n, model *m, double complex tip_step,
                        double complex earlier_step) {
    enum { STEPS_MAX = 4 };
    model ahead = solve(n, m->tip + tip_step, m->earlier + earlier_step), behind = ahead;
    if (!(ahead.squares < m->squares)) {
        tip_step = -tip_step, earlier_step = -earlier_step;
        ahead = solve(n, m->tip + tip_step, m->earlier + earlier_step);
    }
    for (int steps = 1; ahead.squares < m->squares; steps++) {
        behind = *m;
        *m = ahead;
        if (steps == STEPS_MAX)
            return false;
        ahead = solve(n, m->tip + tip_step, m->earlier + earlier_step);
    }
    double vertex =
        (behind.squares - ahead.squares) / (2 * (behind.squares + ahead.squares - 2 * m->squares));
    if (fabs(vertex) <= 0.5)
        improve(n, m, m->tip + vertex * tip_step, m->earlier + vertex * earlier_step);
    return true;
}

/* Along each axis in turn, by steps that shrink from half a cell to `least_cells`. Two tips pull on
 * each other, and so take more turns. False if the tip is on its way out of the samples. */
static bool descend(neighbourhood *n, bool sideways, double least_cells, model *m) {
    bool has_two = !isnan(creal(m->earlier));
    for (int halvings = 1; ldexp(1, -halvings) >= least_cells; halvings += has_two ? 1 : 2) {
        double step = ldexp(n->cell, -halvings);
        if (!search_line(n, m, step, 0) && !has_two && !is_surrounded(n, m->tip))
            return false;
        if (sideways)
            search_line(n, m, I * step, 0);
        if (has_two)
            search_line(n, m, 0, step);
    }
    return true;
}

static double complex on_path(const neighbourhood *n, const kf_crack *path, int cells_behind) {
    return to_local(n, kf_crack_point_behind(path, cells_behind * n->cell * n->radius, NULL));
}

/* The first round scans the path, and need only show the next where to gather. */
static bool fit_one_tip(neighbourhood *n, const kf_crack *path, bool is_first, bool sideways,
                        model *m) {
    *m = solve(n, 0, NAN);
    for (int cells = -4; is_first && cells <= 6; cells++)
        improve(n, m, on_path(n, path, cells), NAN);
    reweight(n, m);
    reweight(n, m);
    return descend(n, sideways, is_first ? ROUGH_STEP_CELLS : FINE_STEP_CELLS, m);
}

/* The terms in the root, one unit behind the tip: the root is i on one face and -i on the other. */
static double complex jump_of(const double complex *singular_terms) {
    return 2 * I * (singular_terms[0] - singular_terms[1]);
}

/* A plastic zone also looks like two tips, but of one sign. */
static bool fit_two_tips(neighbourhood *n, const kf_crack *path, bool sideways, model *one) {
    model two = {.squares = INFINITY};
    for (int cells = -4; cells <= 2; cells += 2)
        for (int apart = 1; apart <= 16; apart *= 2)
            improve(n, &two, on_path(n, path, cells), on_path(n, path, cells + apart));
    if (!(two.squares < one->squares / 2))
        return false;
    descend(n, sideways, FINE_STEP_CELLS, &two);
    descend(n, sideways, FINE_STEP_CELLS, &two);
    double complex ratio = jump_of(two.terms + ONE_TIP_TERMS) / jump_of(two.terms + SMOOTH_TERMS);
    if (!(two.squares < one->squares / 3 && cabs(ratio + 1) < 0.5))
        return false;
    if (creal(two.earlier) > creal(two.tip))
        two = solve(n, two.earlier, two.tip);
    *one = two;
    return true;
}

static void move_end(kf_crack *path, kf_point to, double cell) {
    kf_crack_advance(path, -kf_crack_locate(path, to).behind_tip);
    if (kf_point_distance(path->points[path->count - 2], to) > cell)
        path->points[path->count - 1] = to;
}

bool kf_track_tip_find(const kf_track_grid *grid, const kf_crack *path, bool sideways,
                       kf_track_tip *tip) {
    KF_SCOPED neighbourhood *n = kf_alloc_aligned(1, sizeof *n);
    kf_crack moving = *path;
    model m;
    bool settled = false;
    for (int round = 0; round < ROUNDS && !settled; round++) {
        if (!gather(grid, &moving, round ? 0 : 2 * grid->cell, n))
            return false;
        if (!fit_one_tip(n, &moving, round == 0, sideways, &m) && round > 0)
            return false;
        settled = round > 0 && cabs(m.tip) < n->cell;
        move_end(&moving, to_view(n, m.tip), grid->cell);
    }
    settled |= fit_two_tips(n, &moving, sideways, &m);
    double complex jump = jump_of(m.terms + SMOOTH_TERMS) / sqrt(n->radius);
    *tip = (kf_track_tip){to_view(n, m.tip),
                          {creal(jump), -cimag(jump)},
                          to_view(n, m.earlier),
                          m.squares / n->count,
                          m.smooth_squares / m.squares};
    return settled && is_surrounded(n, m.tip) && tip->clarity > SMOOTH_OVER_CRACKED_MIN;
}
