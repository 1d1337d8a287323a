/* J, K_I, K_II, T and the higher Williams amplitudes, by path-independent integrals round the tip.
 * With t the traction, and a prime for an auxiliary field:
 *
 *   interaction     I = circle integral of (s_ij e'_ij n_1 - t_i u'_i,1 - t'_i u_i,1)
 *   J               I(u, u) / 2
 *   Bueckner-Chen   B = circle integral of (t_i u'_i - t'_i u_i)
 *
 * In I, u' is a unit singular term for K, and a point force on the tip for T. In B it is the term
 * of order -n, which gives the amplitude of order n.
 *
 * J: Rice, J. Appl. Mech. 35 (1968) 379-386. I: Yau, Wang and Corten, J. Appl. Mech. 47 (1980)
 * 335-341; on measured fields, Rethore et al., Int. J. Fract. 132 (2005) 65-79. B: Chen, Eng.
 * Fract. Mech. 22 (1985); on measured fields, Melching et al., Int. J. Fatigue 169 (2023) 107501.
 *
 * Each is taken on many circles and averaged over a band of them, which is the domain form with a
 * weight q that falls linearly across the band. Stresses are in units of 2 mu.
 *
 * Our own part: the field is the fitted series plus a local plane through its residuals. So only
 * the residual, which is smooth, is differentiated, and the series fills the flanks and holes. */
#include "core/fracture/integrals.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "core/fracture/choice.h"
#include "core/math/plane_fit.h"
#include "core/math/statistics.h"

#include <string.h>

/* An orthotropic sheet's stresses crowd toward its stiff axis. */
enum { CIRCLES_PER_DOMAIN = 4, ANGLES = 60, ORTHOTROPIC_ANGLES = 180 };
enum { J, K_I, K_II, T, BUECKNER, SUMS = BUECKNER + 2 * KF_BUECKNER_ORDERS };

/* A plane's neighbourhood grows with its distance from the tip, up to a part of the reach, and
 * always spans a few points. */
static const double PLANE_PER_RADIUS = 0.4, PLANE_REACHES_MAX = 0.15, PLANE_SPACINGS_MIN = 2.5;
/* In its radius: a plane is refused if its points lie along a line (their least variance is
 * below the first) or to one side (their centroid is further off than the second). */
static const double PLANE_VARIANCE_MIN = 0.01, PLANE_OFF_CENTRE_MAX = 0.6;
/* The bands keep clear of the region's edges, and of the steep field in its innermost quarter. */
static const double OUTER_CLEARANCE = 0.95, INNER_CLEARANCE = 1.1, INNER_PER_OUTER_MIN = 0.25;
/* A band with less of it measured would mostly repeat the series. */
static const double BAND_MEASURED_MIN = 0.7;
/* The integrals exist to see what the series misses, so only gross residuals are outliers. */
static const double OUTLIER_FLOORS = 20;

typedef struct {
    double complex displacement;
    kf_gradient gradient;
} state;

typedef struct {
    double complex z, residual;
    double weight, side;
} residual_cell;

typedef struct {
    const kf_series *series;
    int count;
    residual_cell *cells;
    double least_radius; /* of the neighbourhood of a plane */
} measured_field;

static double plane_radius(const measured_field *field, double r) {
    return fmax(field->least_radius, fmin(PLANE_PER_RADIUS * r, PLANE_REACHES_MAX));
}

/* The part of a field that the planes on one circle draw on. */
static measured_field near_circle(const measured_field *field, double r, residual_cell *room) {
    measured_field near = {field->series, 0, room, field->least_radius};
    for (const residual_cell *c = field->cells; c < field->cells + field->count; c++)
        if (fabs(kf_complex_abs(c->z) - r) < plane_radius(field, r))
            room[near.count++] = *c;
    return near;
}

/* Adds the weighted plane through the residuals near z; false if they do not surround it. */
static bool add_residual(const measured_field *field, double complex z, state *at) {
    double radius = plane_radius(field, kf_complex_abs(z)), per_square = 1 / (radius * radius);
    kf_plane_sums sums = {0};
    for (const residual_cell *c = field->cells; c < field->cells + field->count; c++) {
        double complex offset = c->z - z;
        double nearness = 1 - kf_abs_square(offset) * per_square;
        if (nearness > 0 && !(creal(z) < 0 && c->side * cimag(z) < 0))
            kf_plane_add(&sums, (kf_point){creal(offset), cimag(offset)},
                         (kf_point){creal(c->residual), cimag(c->residual)},
                         c->weight * nearness * nearness);
    }
    kf_plane plane;
    if (!kf_plane_fit(&sums, &plane) ||
        kf_scatter_across(plane.points) <
            PLANE_VARIANCE_MIN * radius * radius * sums.points.weight ||
        kf_point_length(plane.points.centre) > PLANE_OFF_CENTRE_MAX * radius)
        return false;
    kf_gradient slope = {plane.per_x.x, plane.per_y.x, plane.per_x.y, plane.per_y.y};
    at->displacement += CMPLX(plane.value.x, plane.value.y);
    at->gradient = kf_gradient_add(at->gradient, slope, 1);
    return true;
}

static double complex traction(kf_gradient gradient, const kf_series *series,
                               double complex normal) {
    kf_stress s = kf_series_stress(series, gradient);
    return CMPLX(s.xx * creal(normal) + s.xy * cimag(normal),
                 s.xy * creal(normal) + s.yy * cimag(normal));
}

static double work(double complex force, double complex displacement) {
    return creal(force * conj(displacement));
}

static double interaction(kf_gradient g, kf_gradient h, const kf_series *series,
                          double complex normal) {
    kf_stress s = kf_series_stress(series, g);
    double energy = s.xx * h.du_dx + s.yy * h.dv_dy + s.xy * (h.du_dy + h.dv_dx);
    return energy * creal(normal) - work(traction(g, series, normal), CMPLX(h.du_dx, h.dv_dx)) -
           work(traction(h, series, normal), CMPLX(g.du_dx, g.dv_dx));
}

static double reciprocal(state s, state other, const kf_series *series, double complex normal) {
    return work(traction(s.gradient, series, normal), other.displacement) -
           work(traction(other.gradient, series, normal), s.displacement);
}

/* A unit force on the tip along x1: 2 mu (u + iv) = -(k ln z + ln conj(z) - z / conj(z)) / 4 pi. */
static kf_gradient point_force(double complex z, double kappa) {
    double complex w = conj(z);
    return kf_gradient_of(-(kappa / z - 1 / w) / (4 * M_PI), -(z / (w * w) + 1 / w) / (4 * M_PI));
}

/* I(u, force) is the strain that T makes along x1. This is the a_2 of that T. */
static double T_amplitude(const kf_series *series, kf_gradient g, double r, double complex normal) {
    kf_gradient of_a2, of_b2;
    kf_series_gradients(series, 1, 0, 2, 2, &of_a2, &of_b2);
    kf_gradient force = series->is_orthotropic
                            ? kf_orthotropy_point_force(&series->sheet, r * normal)
                            : point_force(r * normal, series->kappa);
    return interaction(g, force, series, normal) / of_a2.du_dx;
}

/* Only in an isotropic plate does the term of order -n pick out one amplitude. */
static void add_bueckner(state at, double r, double theta, const kf_series *series, double length,
                         double *sums) {
    enum { LOWEST = -KF_BUECKNER_ORDERS };
    double complex normal = cexp(I * theta), a[KF_BUECKNER_ORDERS], b[KF_BUECKNER_ORDERS];
    kf_gradient of_a[KF_BUECKNER_ORDERS], of_b[KF_BUECKNER_ORDERS];
    kf_williams_columns(sqrt(r) * cexp(I * theta / 2), series->kappa, LOWEST, -1, a, b);
    kf_williams_gradients(r, theta, series->kappa, LOWEST, -1, of_a, of_b);
    double share = length / (M_PI * (series->kappa + 1));
    for (int n = 1; n <= KF_BUECKNER_ORDERS; n++) {
        int i = -n - LOWEST;
        double scale = (n % 2 ? -1 : 1) * share / (2 * n), *pair = &sums[BUECKNER + 2 * (n - 1)];
        pair[0] += scale * reciprocal(at, (state){a[i], of_a[i]}, series, normal);
        pair[1] += scale * reciprocal(at, (state){b[i], of_b[i]}, series, normal);
    }
}

/* Adds one arc's share. Each sum but J's is scaled to be an amplitude of the series. By the work
 * that closes the crack, I with the unit a_1 and b_1 is pi / 2 times the opening and the sliding
 * that the field has at a unit distance behind the tip. */
static void add_arc(state at, double r, double theta, const kf_series *series, double length,
                    double *sums) {
    double complex normal = cexp(I * theta);
    kf_gradient of_a1, of_b1;
    kf_series_gradients(series, r, theta, 1, 1, &of_a1, &of_b1);
    double complex jump = CMPLX(-interaction(at.gradient, of_b1, series, normal),
                                interaction(at.gradient, of_a1, series, normal));
    double complex singular = kf_series_amplitude_of_jump(series, jump * length * 2 / M_PI);
    sums[J] += length * interaction(at.gradient, at.gradient, series, normal) / 2;
    sums[K_I] += creal(singular);
    sums[K_II] += cimag(singular);
    sums[T] += length * T_amplitude(series, at.gradient, r, normal);
    if (!series->is_orthotropic)
        add_bueckner(at, r, theta, series, length, sums);
}

/* By two-point Gauss rules round each circle. Returns the part of the band that was measured. */
static double integrate_band(const measured_field *field, double from, double to, double *sums) {
    int angles = field->series->is_orthotropic ? ORTHOTROPIC_ANGLES : ANGLES;
    const double arc = 2 * M_PI / angles;
    int measured = 0;
    KF_SCOPED residual_cell *room = kf_alloc_aligned(field->count, sizeof *room);
    for (int circle = 0; circle < CIRCLES_PER_DOMAIN; circle++) {
        double r = from + (to - from) * (circle + 0.5) / CIRCLES_PER_DOMAIN;
        measured_field near = near_circle(field, r, room);
        for (int i = 0; i < angles; i++) {
            double theta = -M_PI + arc * ((i | 1) + (i % 2 ? 1 : -1) / sqrt(3));
            double complex root = sqrt(r) * cexp(I * theta / 2);
            state at = {kf_series_displacement(field->series, root),
                        kf_series_gradient(field->series, r, theta)};
            measured += add_residual(&near, root * root, &at);
            add_arc(at, r, theta, field->series, r * arc / CIRCLES_PER_DOMAIN, sums);
        }
    }
    return (double)measured / (CIRCLES_PER_DOMAIN * angles);
}

typedef struct {
    const measured_field *field;
    double from, width;
    double sums[KF_DOMAINS][SUMS], measured[KF_DOMAINS];
} bands;

static void integrate_domain(void *context, int i) {
    bands *b = context;
    double inner = b->from + b->width * i, sums[SUMS] = {0};
    b->measured[i] = integrate_band(b->field, inner, inner + b->width, sums);
    memcpy(b->sums[i], sums, sizeof sums);
}

static measured_field measure(kf_fit_points *points, const kf_series *series, bool robust) {
    KF_SCOPED double complex *residuals = kf_alloc(points->count + 1, sizeof *residuals);
    kf_series_residuals(series, points, residuals);
    if (robust)
        kf_series_fit_reweigh(points, residuals, OUTLIER_FLOORS * kf_series_error_floor(series));
    measured_field field = {series, 0, kf_alloc(points->cell_count, sizeof *field.cells),
                            PLANE_SPACINGS_MIN * points->spacing / points->reach};
    for (size_t i = 0; i < points->count; i++)
        if (points->items[i].weight > 0)
            field.cells[points->items[i].cell].residual += points->items[i].weight * residuals[i];
    for (int i = 0; i < points->cell_count; i++) {
        const kf_polar_cell *c = &points->cells[i];
        if (c->weight > 0)
            field.cells[field.count++] =
                (residual_cell){c->z, field.cells[i].residual / c->weight, c->weight, c->side};
    }
    return field;
}

static void report(const double *mean, const kf_fit_points *points, const kf_scene *scene,
                   kf_integrals *integrals) {
    double K_unit = KF_K_PER_A1 * kf_series_unit(points, scene, 1);
    kf_moments J_values = {0};
    for (int i = 0; i < integrals->domain_count; i++)
        kf_moments_add(&J_values, integrals->domains[i].J_N_per_mm);
    integrals->J_N_per_mm = kf_moments_mean(&J_values);
    integrals->J_spread_N_per_mm = kf_moments_sd(&J_values);
    integrals->K_I = mean[K_I] * K_unit;
    integrals->K_II = 0 - mean[K_II] * K_unit;
    double modulus_MPa = kf_crack_modulus_MPa(&scene->material, kf_point_angle_deg(points->x1),
                                              integrals->K_I, integrals->K_II);
    integrals->K_from_J = sqrt(fmax(integrals->J_N_per_mm * modulus_MPa, 0) / 1000);
    integrals->T_MPa = 4 * mean[T] * kf_series_unit(points, scene, 2);
    for (int n = 1; n <= KF_BUECKNER_ORDERS && !scene->material.is_orthotropic; n++) {
        const double *pair = &mean[BUECKNER + 2 * (n - 1)];
        double unit = kf_series_unit(points, scene, n);
        integrals->bueckner_chen[integrals->order_count++] =
            (kf_series_term){n, pair[0] * unit, n == 2 ? NAN : pair[1] * unit};
    }
}

bool kf_integrals_of(const kf_field *field, const kf_scene *scene, const kf_fit_region *region,
                     const kf_series *series, bool robust, kf_integrals *integrals) {
    kf_fit_region ring = *region;
    ring.shape = KF_REGION_RING;
    ring.outer = kf_fit_region_reach(region);
    KF_SCOPED_FIT_POINTS points = kf_fit_points_new(field, scene, &ring, 1);
    kf_series elastic = *series;
    measured_field measured = measure(&points, series, robust);
    elastic.shear_amplitude = 0;
    measured.series = &elastic;
    double limit = region->shape == KF_REGION_RING ? ring.outer : region->side / 2;
    double to = OUTER_CLEARANCE * fmin(limit, kf_choice_extent_of(field, &scene->crack).all_round) /
                points.reach;
    double from = fmax(INNER_CLEARANCE * ring.inner / points.reach, INNER_PER_OUTER_MIN * to);
    double total[SUMS] = {0};
    double J_unit = kf_series_unit(&points, scene, 2) * scene->mm_per_unit;
    *integrals = (kf_integrals){0};
    bands b = {&measured, from, .width = (to - from) / KF_DOMAINS};
    kf_parallel_for(from < to ? KF_DOMAINS : 0, integrate_domain, &b);
    for (int i = 0; i < KF_DOMAINS; i++) {
        double inner = from + b.width * i, outer = inner + b.width, *sums = b.sums[i];
        if (b.measured[i] < BAND_MEASURED_MIN)
            continue;
        integrals->domains[integrals->domain_count++] =
            (kf_domain){inner * points.reach, outer * points.reach, sums[J] * J_unit};
        for (int k = 0; k < SUMS; k++)
            total[k] += (sums[k] - total[k]) / integrals->domain_count;
    }
    free(measured.cells);
    if (integrals->domain_count >= 2)
        report(total, &points, scene, integrals);
    return integrals->domain_count >= 2;
}
