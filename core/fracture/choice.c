/* The rules are our own. The least number of points per term follows the parameter study of
 * Mokhtarishirazabad's thesis (Malaga, 2019, section 4.1), and the usual number of terms follows
 * Roux-Langlois et al., Int. J. Solids Struct. 53 (2015) 38-47. */
#include "core/fracture/choice.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "core/math/median.h"

#include <string.h>

/* The extent is judged in sectors round the tip. The flanks may empty a sixth of them, and the tip
 * is at the field's edge once a quarter are empty. */
enum { DIRECTIONS = 24, ALL_ROUND_SPARES = DIRECTIONS / 6, EDGE_EMPTIES = DIRECTIONS / 4 };

/* The series is that of a straight crack, so a ring ends where the path has left its axis by five
 * degrees, and by more than this part of the resolution. */
static const double STRAIGHT_SLOPE = 0.087, STRAIGHT_RESOLUTIONS = 1.0 / 8;
enum { STRAIGHT_STATIONS = 40 };
/* However the path bends, a narrower ring would hold too few independent points. */
static const double NARROWEST_RESOLUTIONS = 4;
/* A chosen ring leaves room outside a given inner radius or flank. */
static const double OUTER_PER_GIVEN_INNER = 1.5;

/* A window that touches the crack is cut, and no longer reports a centred mean. The flank is the
 * window's reach across the path, and this part of a half window for the path's error. */
static const double FLANK_MARGIN = 0.2;
/* A field that does not tell its window loses a few points, but never much of the region. */
static const double FLANK_SPACINGS = 3, FLANK_REACHES_MAX = 1.0 / 8;
/* The inner radius is one window, within these parts of the reach, and clear of the flank. */
static const double INNER_REACHES_MIN = 1.0 / 25, INNER_REACHES_MAX = 1.0 / 3;
static const double INNER_FLANKS_MIN = 1.25;

/* The parts of the widest region that are tried, each about 0.8 of the one before. */
static const double SIZES[] = {1, 0.8, 0.64, 0.5, 0.4, 0.3};
/* A wider region averages more noise, so it is kept up to this multiple of the least misfit. */
static const double MISFIT_ALLOWANCE = 2;
/* With more unknowns per independent value, a small misfit says little of the model. */
static const double UNKNOWNS_PER_VALUE_MAX = 0.15;
/* Sizes are tried with more orders, so that a ring is not narrowed for want of terms. */
enum { SIZING_EXTRA_TERMS = 4 };

/* The sd compares a fit with one of two more orders, which must exist. */
enum { MOST_CHOSEN_TERMS = KF_ORDER_MAX - 2 };
/* Two more orders are four unknowns, whose chi-square passes this once in 100 times by noise. */
static const double MORE_TERMS_CHI_SQUARE = 13.3;
/* A uniform shear loads the faces, so it must be unmistakable: ten standard deviations. */
static const double SHEAR_CHI_SQUARE = 100;

static double resolution_of(const kf_field *field) {
    return fmax(field->window, 2 * field->spacing);
}

/* By the slope within a quadrant, which is even enough and spares an arc tangent. */
static int direction_of(double complex z) {
    double part = cimag(z) / (fabs(creal(z)) + fabs(cimag(z)));
    double quarters = creal(z) >= 0 ? 1 + part : 3 - part;
    return (int)(quarters * DIRECTIONS / 4) % DIRECTIONS;
}

enum { EXTENT_PARTS = 8 };

typedef struct {
    const kf_field *field;
    kf_point tip, x1;
    double farthest[EXTENT_PARTS][DIRECTIONS]; /* squared */
} extent_search;

static void find_farthest(void *context, int part, size_t first, size_t end) {
    extent_search *s = context;
    const kf_field *field = s->field;
    double farthest[DIRECTIONS] = {0};
    for (size_t i = first; i < end; i++) {
        double complex z =
            kf_complex_of_vector(kf_point_sub((kf_point){field->x[i], field->y[i]}, s->tip), s->x1);
        if (field->status[i] != KF_POINT_OK ||
            !(kf_abs_square(z) > 0 && isfinite(kf_abs_square(z))))
            continue;
        double *far = &farthest[direction_of(z)];
        *far = kf_abs_square(z) > *far ? kf_abs_square(z) : *far;
    }
    memcpy(s->farthest[part], farthest, sizeof farthest);
}

kf_choice_extent kf_choice_extent_of(const kf_field *field, const kf_crack *crack) {
    extent_search s = {field, kf_crack_tip(crack), .x1 = kf_crack_direction(crack)};
    kf_parallel_parts(field->count, EXTENT_PARTS, find_farthest, &s);
    double *farthest = s.farthest[0];
    for (int part = 1; part < EXTENT_PARTS; part++)
        for (int k = 0; k < DIRECTIONS; k++)
            farthest[k] = fmax(farthest[k], s.farthest[part][k]);
    double typical = kf_ranked_value(farthest, DIRECTIONS, DIRECTIONS / 2);
    double all_round = kf_ranked_value(farthest, DIRECTIONS, ALL_ROUND_SPARES);
    double at_edge = kf_ranked_value(farthest, DIRECTIONS, EDGE_EMPTIES);
    return (kf_choice_extent){sqrt(typical), sqrt(all_round), sqrt(at_edge) > resolution_of(field)};
}

/* How far behind the tip the path keeps to its last direction. */
static double straight_length(const kf_crack *crack, double limit, double tolerance) {
    kf_point tip = kf_crack_tip(crack), x1 = kf_crack_direction(crack);
    for (int i = 1; i <= STRAIGHT_STATIONS; i++) {
        double behind = limit * i / STRAIGHT_STATIONS;
        kf_point p = kf_point_sub(kf_crack_point_behind(crack, behind, NULL), tip);
        if (fabs(cimag(kf_complex_of_vector(p, x1))) > fmax(tolerance, STRAIGHT_SLOPE * behind))
            return behind;
    }
    return limit;
}

static double widest_radius(const kf_field *field, const kf_crack *crack,
                            const kf_choice_extent *extent) {
    double resolution = resolution_of(field);
    double least = fmin(extent->typical, NARROWEST_RESOLUTIONS * resolution);
    double straight = straight_length(crack, extent->typical, STRAIGHT_RESOLUTIONS * resolution);
    double radius = fmax(least, straight);
    return crack->starts_at_tip ? fmin(radius, KF_TOWARD_OTHER_TIP * kf_crack_length(crack))
                                : radius;
}

static double given_or(double given_mm, const kf_scene *scene, double chosen) {
    double given = given_mm / scene->mm_per_unit;
    return isfinite(given) ? given : chosen;
}

bool kf_choice_size_is_given(const kf_scene *scene, const kf_fit_settings *settings) {
    double size_mm = settings->region == KF_REGION_RING ? settings->outer_mm : settings->side_mm;
    return isfinite(size_mm / scene->mm_per_unit);
}

kf_fit_region kf_choice_widest_region(const kf_field *field, const kf_scene *scene,
                                      const kf_fit_settings *settings,
                                      const kf_choice_extent *extent) {
    kf_fit_region region = {settings->region, .outer = NAN, .side = NAN, .lambda = NAN};
    double radius = widest_radius(field, &scene->crack, extent);
    if (region.shape == KF_REGION_RING) {
        double least = OUTER_PER_GIVEN_INNER * fmax(settings->inner_mm, settings->flank_mm) /
                       scene->mm_per_unit;
        region.outer = given_or(settings->outer_mm, scene, fmax(radius, least));
    } else {
        region.side = given_or(settings->side_mm, scene, radius);
        region.lambda = settings->lambda;
    }
    kf_point x1 = kf_crack_direction(&scene->crack);
    double reach = kf_fit_region_reach(&region), half_window = field->window / 2;
    double flank = field->window > 0
                       ? half_window * (fabs(x1.x) + fabs(x1.y) + FLANK_MARGIN)
                       : fmin(FLANK_SPACINGS * field->spacing, FLANK_REACHES_MAX * reach);
    region.flank = given_or(settings->flank_mm, scene, flank);
    double inner = fmax(fmin(field->window, INNER_REACHES_MAX * reach),
                        fmax(INNER_FLANKS_MIN * flank, INNER_REACHES_MIN * reach));
    region.inner = given_or(settings->inner_mm, scene, inner);
    return region;
}

int kf_choice_first_terms(const kf_fit_points *points, const kf_fit_settings *settings) {
    size_t afforded = points->measured / KF_POINTS_PER_TERM;
    if (settings->terms)
        return settings->terms;
    return afforded >= KF_USUAL_TERMS ? KF_USUAL_TERMS : afforded > 2 ? (int)afforded : 2;
}

/* Per degree of freedom; NaN if so small a region leaves too few. */
static double misfit_within(const kf_fit_points *points, kf_series series, double size) {
    KF_SCOPED_SOLUTION solution = {0};
    series.outer = size;
    if (!kf_series_solve(&series, points, &solution))
        return NAN;
    double overlap = fmax(1, pow(points->window / points->spacing, 2));
    double followed =
        solution.system.columns / (2 * fmin(solution.weight / overlap, solution.cell_count));
    return followed < UNKNOWNS_PER_VALUE_MAX ? solution.squares / solution.weight / (1 - followed)
                                             : NAN;
}

typedef struct {
    const kf_fit_points *points;
    kf_series series;
    double misfits[KF_COUNT(SIZES)];
} sizing;

static void try_size(void *context, int i) {
    sizing *s = context;
    s->misfits[i] = misfit_within(s->points, s->series, SIZES[i]);
}

/* An edge, a hole or a notch spoils the outer part first, so a narrower ring then fits better. */
double kf_choice_size(const kf_fit_points *points, const kf_series *series, bool terms_given) {
    sizing s = {points, .series = *series};
    if (!terms_given && s.series.last == KF_USUAL_TERMS)
        s.series.last += SIZING_EXTRA_TERMS;
    kf_parallel_for(KF_COUNT(SIZES), try_size, &s);
    double least = NAN;
    for (size_t i = 0; i < KF_COUNT(SIZES); i++)
        least = fmin(least, s.misfits[i]);
    for (size_t i = 0; i < KF_COUNT(SIZES); i++)
        if (s.misfits[i] <= MISFIT_ALLOWANCE * least + pow(kf_series_error_floor(series), 2))
            return SIZES[i];
    return 1;
}

static bool adopt_if_better(kf_series_fit *fit, kf_fit_points *points, kf_series richer,
                            double chi_square) {
    KF_SCOPED_SERIES_FIT trial = {.series = richer};
    if (!kf_series_fit_run(&trial, points, false) ||
        !(kf_noise_chi_square(&trial.noise, fit->solution.squares - trial.solution.squares) >
          chi_square))
        return false;
    kf_series_fit poorer = *fit;
    *fit = trial;
    trial = poorer;
    return true;
}

void kf_choice_add_terms(kf_series_fit *fit, kf_fit_points *points) {
    for (bool grown = true; grown;) {
        kf_series sheared = fit->series;
        sheared.shear = true;
        if (!fit->series.shear)
            adopt_if_better(fit, points, sheared, SHEAR_CHI_SQUARE);
        kf_series longer = fit->series;
        longer.last += 2;
        grown = longer.last <= MOST_CHOSEN_TERMS &&
                points->measured >= (size_t)longer.last * KF_POINTS_PER_TERM &&
                adopt_if_better(fit, points, longer, MORE_TERMS_CHI_SQUARE);
    }
}
