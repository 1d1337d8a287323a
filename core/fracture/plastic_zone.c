/* The size of the plastic zone, with Y the yield stress:
 *
 *   Irwin           r_y = (K_peak / Y)^2 / 2 pi, and a third of that in plane strain
 *   cyclic          2 r_y, with delta K for K_peak and 2 Y for Y
 *   Dugdale         pi (K_peak / Y)^2 / 8
 *   von Mises       the contour on which the elastic stress of the series reaches Y
 *   supersingular   sqrt(-90 a_-3 / a_1)
 *
 * Irwin, "Plastic zone near a crack and fracture toughness", Sagamore conference (1961). Dugdale,
 * J. Mech. Phys. Solids 8 (1960) 100-104. The last two follow Roux-Langlois et al., Int. J. Solids
 * Struct. 53 (2015) 38-47, section 2.3; the constant 90 is our own, derived below. */
#include "core/fracture/plastic_zone.h"

#include "base/memory.h"
#include "core/fracture/fit_points.h"
#include "core/fracture/handbook.h"
#include "core/model/flow.h"

/* a_-3 gives a length only if it stands this many standard deviations clear of zero. */
static const double SIGNIFICANT_SD = 4;
/* With a smaller share of mode I in the range, K_max says nothing of the peak's size. */
static const double OPENING_SHARE_MIN = 0.1;
/* Yielding is on a large scale once the zone, 2 r_y, passes this part of the region's reach. */
static const double SMALL_SCALE_REACHES = 0.5;
/* A ray is searched by doubling from this part of the reach, and then by bisection. */
static const double FIRST_RADIUS = 1.0 / 4096;
enum { BISECTIONS = 16 };

/* Dugdale's strip of length R has the stress function (2 yield / pi) atan sqrt(R / z), z from its
 * far end. Expanded about the point where a_-1 vanishes, R / 3 ahead of the real tip, that is
 * a_1 z^-1/2 (1 + R^2 / 30 z^2 + ...), and the series has -3 a_-3 z^-5/2: R^2 = -90 a_-3 / a_1. */
double kf_plastic_zone_supersingular(const kf_series_fit *fit, const kf_fit_points *points) {
    kf_series series = fit->series;
    series.first = KF_ORDER_MIN;
    KF_SCOPED_SOLUTION solution = {0};
    if (!kf_series_solve(&series, points, &solution))
        return NAN;
    /* The plain fit's residual holds these very terms, so it is no measure of the noise. */
    KF_SCOPED double complex *residuals = kf_alloc_aligned(points->count + 1, sizeof *residuals);
    kf_series_residuals(&series, points, residuals);
    kf_noise noise = kf_noise_of(points, &solution, residuals, kf_series_error_floor(&series) / 10);
    double complex singular = kf_series_amplitude(&series, 1);
    double ahead = -2 * creal(kf_series_amplitude(&series, -1) / singular);
    double ratio = creal(kf_series_amplitude(&series, -3) / singular) + ahead * ahead / 8;
    double sd = kf_noise_sd(&noise, &solution, kf_series_column(&series, -3));
    return -ratio > SIGNIFICANT_SD * sd / kf_complex_abs(singular)
               ? points->reach * sqrt(-90 * ratio)
               : NAN;
}

double kf_cyclic_zone_guess_mm(const kf_material *material, double delta_K) {
    const double USUAL_YIELD_STRAIN = 0.004;
    double yield_MPa = kf_yield_MPa(material);
    if (isnan(yield_MPa))
        yield_MPa = USUAL_YIELD_STRAIN * material->E_MPa;
    return 1000 * kf_square(delta_K / (2 * yield_MPa)) / M_PI;
}

kf_plastic_zone kf_plastic_zone_unsized(double supersingular_mm) {
    return (kf_plastic_zone){.K_peak = NAN,
                             .irwin_mm = NAN,
                             .cyclic_mm = NAN,
                             .dugdale_mm = NAN,
                             .supersingular_mm = supersingular_mm,
                             .measured_monotonic_mm = NAN,
                             .measured_cyclic_mm = NAN,
                             .von_mises_ahead_mm = NAN,
                             .von_mises_reach_mm = NAN,
                             .von_mises_area_mm2 = NAN};
}

static double reach_of(const kf_tip_mechanics *tip) {
    return tip->has_shape ? tip->shape.radius : kf_fit_region_reach(&tip->williams.region);
}

/* The fitted series, with the tip's own K and T as its first terms. */
static kf_fit_report series_of(const kf_tip_mechanics *tip) {
    kf_fit_report fit = tip->williams;
    if (tip->has_shape)
        fit.coefficient_count = 2;
    fit.coefficients[0] =
        (kf_series_term){1, tip->delta_K_I / KF_K_PER_A1, -tip->delta_K_II / KF_K_PER_A1};
    fit.coefficients[1] = (kf_series_term){2, tip->delta_T_MPa / 4, NAN};
    return fit;
}

typedef struct {
    const kf_material *material;
    kf_orthotropy sheet; /* in the tip's axes, if the material is orthotropic */
} medium;

static void unit_stresses(const medium *in, double r_mm, double theta, int orders, kf_stress *a,
                          kf_stress *b) {
    if (!in->material->is_orthotropic) {
        kf_williams_stresses(r_mm, theta, 1, orders, a, b);
        return;
    }
    kf_gradient of_a[KF_ORDER_COUNT], of_b[KF_ORDER_COUNT];
    kf_orthotropy_gradients(&in->sheet, r_mm, theta, 1, orders, of_a, of_b);
    for (int i = 0; i < orders; i++) {
        a[i] = kf_orthotropy_stress(&in->sheet, of_a[i]);
        b[i] = kf_orthotropy_stress(&in->sheet, of_b[i]);
    }
}

static double von_mises_MPa(const kf_fit_report *fit, const medium *in, double r_mm, double theta) {
    const kf_material *material = in->material;
    kf_stress a[KF_ORDER_COUNT], b[KF_ORDER_COUNT], s = {0};
    unit_stresses(in, r_mm, theta, fit->coefficient_count, a, b);
    for (int i = 0; i < fit->coefficient_count; i++) {
        kf_series_term term = fit->coefficients[i];
        double sliding = term.n == 2 ? 0 : term.b;
        s.xx += term.a * a[i].xx + sliding * b[i].xx;
        s.yy += term.a * a[i].yy + sliding * b[i].yy;
        s.xy += term.a * a[i].xy + sliding * b[i].xy;
    }
    double zz = material->state == KF_PLANE_STRAIN ? material->poisson_ratio * (s.xx + s.yy) : 0;
    double differences = pow(s.xx - s.yy, 2) + pow(s.yy - zz, 2) + pow(zz - s.xx, 2);
    return sqrt(differences / 2 + 3 * s.xy * s.xy);
}

/* Where the stress first falls to the limit along a ray; NaN if not within the reach. */
static double yield_radius_mm(const kf_fit_report *fit, const medium *in, double limit_MPa,
                              double theta, double reach_mm) {
    double inside = 0, outside = FIRST_RADIUS * reach_mm;
    while (von_mises_MPa(fit, in, outside, theta) > limit_MPa) {
        if (outside >= reach_mm)
            return NAN;
        inside = outside;
        outside *= 2;
    }
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (inside + outside) / 2;
        *(von_mises_MPa(fit, in, middle, theta) > limit_MPa ? &inside : &outside) = middle;
    }
    return (inside + outside) / 2;
}

static bool trace_contour(kf_tip_mechanics *tip, const kf_scene *scene, double load_factor) {
    kf_plastic_zone *zone = &tip->plastic_zone;
    double reach_mm = reach_of(tip) * scene->mm_per_unit;
    double limit_MPa = kf_yield_MPa(&scene->material) / load_factor, area = 0, farthest = 0;
    double angle = tip->crack_angle_deg * M_PI / 180, step = 2 * M_PI / KF_OUTLINE_POINTS;
    kf_fit_report series = series_of(tip);
    medium in = {.material = &scene->material};
    if (scene->material.is_orthotropic)
        in.sheet = kf_orthotropy_in_axes(&scene->material.orthotropic, tip->crack_angle_deg);
    zone->contour_count = 0;
    zone->von_mises_reach_mm = zone->von_mises_area_mm2 = NAN;
    zone->von_mises_ahead_mm = yield_radius_mm(&series, &in, limit_MPa, 0, reach_mm);
    for (int i = 0; i < KF_OUTLINE_POINTS; i++) {
        double theta = -M_PI + step * (i + 0.5);
        double r = yield_radius_mm(&series, &in, limit_MPa, theta, reach_mm);
        if (isnan(r))
            return false;
        area += r * r * step / 2;
        farthest = fmax(farthest, r);
        kf_point ray = {cos(angle + theta), -sin(angle + theta)};
        zone->contour[i] = kf_point_add(tip->tip, kf_point_scale(ray, r / scene->mm_per_unit));
    }
    zone->contour_count = KF_OUTLINE_POINTS;
    zone->von_mises_reach_mm = farthest;
    zone->von_mises_area_mm2 = area;
    return true;
}

void kf_mechanics_at_peak(kf_tip_mechanics *tip, const kf_scene *scene, double K_max) {
    if (!tip->has_plastic_zone)
        return;
    const kf_material *material = &scene->material;
    kf_plastic_zone *zone = &tip->plastic_zone;
    /* The load is taken to be proportional, so that the peak is the range scaled up. */
    double range = hypot(tip->delta_K_I, tip->delta_K_II);
    bool opens = tip->delta_K_I > OPENING_SHARE_MIN * range;
    double load_factor = opens ? fmax(K_max / tip->delta_K_I, 1) : 1;
    zone->K_peak = load_factor * range;
    zone->irwin_mm = kf_irwin_radius_mm(material, zone->K_peak);
    zone->cyclic_mm = 2 * kf_irwin_radius_mm(material, range / 2);
    zone->dugdale_mm = M_PI / 8 * 1000 * pow(zone->K_peak / kf_yield_MPa(material), 2);
    if (!(kf_yield_MPa(material) > 0)) {
        kf_flags_add(&tip->flags, KF_FLAG_no_yield_stress);
        return;
    }
    bool contained = trace_contour(tip, scene, load_factor);
    double reach_mm = reach_of(tip) * scene->mm_per_unit;
    if (!contained || 2 * zone->irwin_mm > SMALL_SCALE_REACHES * reach_mm)
        kf_flags_add(&tip->flags, KF_FLAG_large_scale_yielding);
}
