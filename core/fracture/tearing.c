/* In anti-plane shear w is harmonic, and its singular term is
 *
 *     w = (2 K_III / mu) sqrt(r / 2 pi) sin(theta / 2).
 *
 * The other powers z^(n/2) take up the higher orders and the tilt, and from n = -1 on the thinning
 * that the other two modes cause. The last three terms are those of a plate that bends.
 *
 * Some of them are much like the singular term, and if left free would triple K_III's sd. Each of
 * those has a partner that is free and tells how large it can be, which is its prior. */
#include "core/fracture/tearing.h"

#include "base/memory.h"
#include "core/fracture/fit_points.h"
#include "core/math/least_squares.h"
#include "core/math/robust.h"

enum { HIGHEST_ORDER = 5, TERMS = 2 * HIGHEST_ORDER + 6 };
/* Places in terms_at: z^(n/2) for n = 1, 3, 5 and -1, and the bending terms. */
enum {
    TEARING = 1,
    COS_3 = 4,
    SIN_3,
    COS_5 = 8,
    SIN_5,
    THINNING_I,
    THINNING_II,
    BENDING = 14,
    TWISTING
};
enum { POINTS_MAX = 6000, POINTS_A_TERM = 4 };
static const double OUTLIER_SDS = 4, CUTOFF_KNEES = 2;
/* A term that a free fit finds at over this many sd widens its own prior. */
static const double PLAIN_SDS = 2.5;

static void terms_at(double complex root, double *terms) {
    double complex power = 1, inverse = conj(root) / kf_abs_square(root);
    for (int n = 0; n < HIGHEST_ORDER; n++) {
        power *= root;
        *terms++ = creal(power);
        *terms++ = cimag(power);
    }
    double square = pow(kf_abs_square(root), 2);
    const double rest[] = {creal(inverse), cimag(inverse),          1,
                           square,         square * creal(inverse), square * cimag(inverse)};
    for (size_t k = 0; k < KF_COUNT(rest); k++)
        terms[k] = rest[k];
}

typedef struct {
    double row[TERMS + 1], weight; /* the terms, then w */
} equation;

/* The normal equations, and once solved their inverse. */
typedef struct {
    double sums[TERMS + 1][TERMS + 1], amplitudes[TERMS];
} system_of_terms;

static system_of_terms summed(const equation *equations, size_t count) {
    system_of_terms s = {0};
    for (const equation *e = equations; e < equations + count; e++)
        for (int j = 0; j <= TERMS; j++)
            for (int k = 0; k <= j; k++)
                s.sums[j][k] += e->weight * e->row[j] * e->row[k];
    return s;
}

static bool solve(system_of_terms *s) {
    return !isnan(kf_least_squares_from_sums(s->sums[0], TERMS, TERMS + 1, s->amplitudes));
}

/* Of an amplitude. `noise` is the variance of an independent equation. */
static double mean_square(const system_of_terms *fit, int term, double noise) {
    return kf_square(fit->amplitudes[term]) + noise * fit->sums[term][term];
}

/* A term's amplitude is about `ratio` times its partner's at most. */
typedef struct {
    int term, partner;
    double ratio;
} bound;

/* Thinning follows the sum of the stresses, K_I cos(theta / 2) - K_II sin(theta / 2), and an error
 * in the tip adds to its second term. The ratios of a plate that bends are Williams's (J. Appl.
 * Mech. 28, 1961, 78-82). That of the orders is a centre crack's, in a ring as wide as the crack.
 */
static bool solve_bounded(system_of_terms *fit, double noise, double shear_ratio, double tip_sd,
                          double nu) {
    enum { ROUNDS = 4 };
    const bound bounds[] = {{THINNING_II, THINNING_I, shear_ratio},
                            {THINNING_II, TEARING, tip_sd / 2},
                            {BENDING, COS_3, (3 - 3 * nu) / (7 + nu)},
                            {TWISTING, SIN_3, (3 - 3 * nu) / (5 + 3 * nu)},
                            {COS_5, COS_3, 0.25},
                            {SIN_5, SIN_3, 0.25}};
    system_of_terms unsolved = *fit;
    if (!solve(fit))
        return false;
    double plain[TERMS];
    for (int k = 0; k < TERMS; k++)
        plain[k] =
            fmax(kf_square(fit->amplitudes[k]) - kf_square(PLAIN_SDS) * noise * fit->sums[k][k], 0);
    for (int round = 0; round < ROUNDS; round++) {
        double priors[TERMS] = {0};
        for (const bound *b = bounds; b < bounds + KF_COUNT(bounds); b++)
            priors[b->term] += mean_square(fit, b->partner, noise) * kf_square(b->ratio);
        *fit = unsolved;
        for (int k = 0; k < TERMS; k++)
            fit->sums[k][k] += priors[k] > 0 ? noise / (priors[k] + plain[k]) : 0;
        if (!solve(fit))
            return false;
    }
    return true;
}

/* Returns the residuals' sd. */
static double reweigh(equation *equations, size_t count, const double *amplitudes) {
    KF_SCOPED double *sizes = kf_alloc(count, sizeof *sizes);
    for (size_t i = 0; i < count; i++) {
        double residual = equations[i].row[TERMS];
        for (int k = 0; k < TERMS; k++)
            residual -= amplitudes[k] * equations[i].row[k];
        equations[i].weight = sizes[i] = fabs(residual);
    }
    double sd = kf_robust_sd(sizes, count);
    for (equation *e = equations; e < equations + count; e++)
        e->weight =
            kf_robust_knee_weight(e->weight * e->weight, pow(OUTLIER_SDS * sd, 2), CUTOFF_KNEES);
    return sd;
}

kf_tearing kf_tearing_of(const kf_field *field, const kf_scene *scene, const kf_fit_region *region,
                         double K_I, double K_II) {
    kf_tearing unknown = {NAN, NAN};
    if (!field->w || scene->material.is_orthotropic || !kf_material_is_known(&scene->material))
        return unknown;
    double in_region = M_PI * pow(kf_fit_region_reach(region) / field->spacing, 2);
    size_t stride = (size_t)(fmin(in_region, (double)field->count) / POINTS_MAX + 1) | 1, count = 0;
    kf_fit_points points = kf_fit_points_new(field, scene, region, stride);
    KF_SCOPED equation *equations = kf_alloc(points.count + 1, sizeof *equations);
    for (const kf_fit_point *p = points.items; p < points.items + points.count; p++)
        if (p->weight > 0) {
            terms_at(p->root, equations[count].row);
            equations[count].row[TERMS] = field->w[p->index];
            equations[count++].weight = 1;
        }
    double reach_m = 1e-3 * points.reach * scene->mm_per_unit,
           tip_sd = field->spacing / 2 / points.reach;
    double unit = kf_shear_modulus_MPa(&scene->material) * sqrt(M_PI / 2 * reach_m) / points.reach;
    kf_fit_points_free(&points);
    system_of_terms fit = summed(equations, count);
    if (count < (size_t)POINTS_A_TERM * TERMS || !solve(&fit))
        return unknown;
    /* Overlapping subsets share their noise. */
    double sharing = fmax(1, pow(field->window / field->spacing, 2) / (double)stride);
    double noise = sharing * kf_square(reweigh(equations, count, fit.amplitudes));
    fit = summed(equations, count);
    if (!solve_bounded(&fit, noise, K_II / hypot(K_I, 1e-6), tip_sd, scene->material.poisson_ratio))
        return unknown;
    return (kf_tearing){unit * fit.amplitudes[TEARING],
                        unit * sqrt(noise * fit.sums[TEARING][TEARING])};
}

double kf_equivalent_K_with_tearing(double in_plane_K, double K_III, double poisson_ratio) {
    return pow(pow(in_plane_K, 4) + 8 * pow(K_III, 4) / (1 - poisson_ratio), 0.25);
}
