/* The fit is repeated with other reasonable regions and term counts, and with the dilation
 * switched; the scheme is our own. Noise alone makes two such fits differ, by a variance that is
 * the difference of theirs (Hausman, Econometrica 46 (1978) 1251-1271), and the noise is counted
 * already. So only the excess is added.
 */
#include "core/fracture/uncertainty.h"

#include "base/memory.h"
#include "base/parallel.h"

enum { K_I, K_II, T, TIP, QUANTITIES };

/* The other regions lose these parts of the ring's width, outside or inside. */
static const double OUTER_CUT = 0.25, DEEP_OUTER_CUT = 0.45, INNER_CUT = 0.15;
/* A difference within this many of its standard deviations is put down to noise. */
static const double NOISE_SD = 2;
/* With a pooled variance this many times the windows', a dilation must stand ten sd out. */
static const double UNEXPLAINED_SHARING = 4, CERTAIN_CHI_SQUARE = 100;
/* All those fits of an orthotropic sheet share an error, mostly from finite rotation. Against
 * closed forms it is up to twice these parts of the size of K, and of T. */
static const double ORTHOTROPIC_K_SD = 0.0035, ORTHOTROPIC_T_SD = 0.008;

typedef struct {
    double value[QUANTITIES], sd[QUANTITIES];
    double squares; /* of the residuals */
} estimate;

static bool estimate_with(kf_series series, const kf_noise *noise, const kf_fit_points *points,
                          const kf_scene *scene, estimate *result) {
    KF_SCOPED_SOLUTION solution = {0};
    if (!kf_series_solve(&series, points, &solution))
        return false;
    kf_intensities sd = kf_series_intensities_sd(&series, &solution, noise, points, scene);
    /* About the old tip, a step ahead of d shows in a_1 as -3/2 d a_3, and in a_2 as -2 d a_4. */
    for (int n = 1; n <= 2; n++)
        series.amplitudes[n - KF_ORDER_MIN] +=
            (n / 2.0 + 1) * series.tip_step * kf_series_amplitude(&series, n + 2);
    kf_intensities value = kf_series_intensities(&series, points, scene);
    double tip_sd =
        series.free_tip ? kf_noise_sd(noise, &solution, kf_series_tip_column(&series)) : NAN;
    *result = (estimate){{value.K_I, value.K_II, value.T_MPa, series.tip_step * points->reach},
                         {sd.K_I, sd.K_II, sd.T_MPa, tip_sd * points->reach},
                         solution.squares};
    return true;
}

static double innermost(const kf_solution *solution) {
    return kf_complex_abs(solution->cells[0]->z);
}

static void add_excess(const estimate *usual, const estimate *other, double *excess) {
    for (int q = 0; q < QUANTITIES; q++) {
        double expected = fabs(pow(other->sd[q], 2) - pow(usual->sd[q], 2));
        excess[q] +=
            fmax(pow(other->value[q] - usual->value[q], 2) - NOISE_SD * NOISE_SD * expected, 0);
    }
}

/* Against mere noise, a dilation's error is in the sd already. But it also takes up errors of the
 * model, which the residuals show by being shared more widely than the windows explain. */
static bool is_dilation_certain(const kf_series_fit *fit, const kf_fit_points *points,
                                double fall) {
    double overlap = fmax(1, pow(points->window / points->spacing, 2));
    return fit->noise.pooled < UNEXPLAINED_SHARING * overlap * fit->noise.variance ||
           kf_noise_chi_square(&fit->noise, fall) > CERTAIN_CHI_SQUARE;
}

static void add_orthotropic_error(const estimate *usual, double *sd) {
    double of_K = ORTHOTROPIC_K_SD * hypot(usual->value[K_I], usual->value[K_II]);
    sd[K_I] = hypot(sd[K_I], of_K);
    sd[K_II] = hypot(sd[K_II], of_K);
    sd[T] = hypot(sd[T], ORTHOTROPIC_T_SD * usual->value[T]);
}

enum { USUAL, OTHER_TERMS, NARROWER, NARROWEST, WIDER_CORE, SWITCHED, VARIANTS };

typedef struct {
    const kf_noise *noise;
    const kf_fit_points *points;
    const kf_scene *scene;
    kf_series series[VARIANTS];
    estimate estimates[VARIANTS];
    bool solved[VARIANTS];
} variants;

static void solve_variant(void *context, int i) {
    variants *v = context;
    v->solved[i] = estimate_with(v->series[i], v->noise, v->points, v->scene, &v->estimates[i]);
}

static void vary(const kf_series *chosen, double inner, kf_series series[VARIANTS]) {
    for (int i = 0; i < VARIANTS; i++)
        series[i] = *chosen;
    series[OTHER_TERMS].last += chosen->last + 2 <= KF_ORDER_MAX ? 2 : -2;
    series[NARROWER].outer = 1 - OUTER_CUT * (1 - inner);
    series[NARROWEST].outer = 1 - DEEP_OUTER_CUT * (1 - inner);
    series[WIDER_CORE].inner = inner + INNER_CUT * (1 - inner);
    series[SWITCHED].dilation = !chosen->dilation;
}

kf_uncertainty kf_uncertainty_of(const kf_series_fit *fit, const kf_fit_points *points,
                                 const kf_scene *scene, bool tip_fitted) {
    kf_series chosen = fit->series;
    chosen.free_tip = tip_fitted;
    variants v = {&fit->noise, points, .scene = scene};
    vary(&chosen, innermost(&fit->solution), v.series);
    kf_parallel_for(VARIANTS, solve_variant, &v);
    if (!v.solved[USUAL])
        return (kf_uncertainty){{NAN, NAN, NAN}, NAN};
    const estimate usual = v.estimates[USUAL], *switched = &v.estimates[SWITCHED];
    double excess[QUANTITIES] = {0}, count = 0;
    for (int i = OTHER_TERMS; i < SWITCHED; i++) {
        count += v.solved[i];
        if (v.solved[i])
            add_excess(&usual, &v.estimates[i], excess);
    }
    if (v.solved[SWITCHED] &&
        (!chosen.dilation || !is_dilation_certain(fit, points, switched->squares - usual.squares)))
        add_excess(&usual, switched, excess);
    double sd[QUANTITIES];
    for (int q = 0; q < QUANTITIES; q++)
        sd[q] = sqrt(pow(usual.sd[q], 2) + excess[q] / fmax(count, 1));
    if (chosen.is_orthotropic)
        add_orthotropic_error(&usual, sd);
    return (kf_uncertainty){{sd[K_I], sd[K_II], sd[T]}, sd[TIP]};
}
