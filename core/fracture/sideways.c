#include "core/fracture/sideways.h"

#include "base/memory.h"
#include "core/fracture/plastic_zone.h"

/* In spacings: the step between trials, the longest move, and one that is too short to make. */
static const double TRIAL_STEP = 0.1, MOVE_MAX = 1, MOVE_LEAST = 0.01;
/* A move must take this part off the squared residuals. Noise alone takes off far less. */
static const double GAIN_LEAST = 0.02;
/* A kink shows from so many sd, and pixels. */
static const double KINK_SDS = 3.5, KINK_LEAST_PX = 1.5;

static double squares_at(kf_series series, const kf_fit_points *points, double aside) {
    KF_SCOPED kf_polar_cell *cells = kf_alloc(points->cell_count, sizeof *cells);
    for (int i = 0; i < points->cell_count; i++) {
        cells[i] = points->cells[i];
        cells[i].z -= I * aside / points->reach;
    }
    kf_fit_points moved = *points;
    moved.cells = cells;
    series.free_tip = true;
    KF_SCOPED_SOLUTION solution = {0};
    return kf_series_solve(&series, &moved, &solution) ? solution.squares : NAN;
}

static void shift(kf_crack *crack, kf_point by) {
    for (int i = 0; i < crack->count; i++)
        crack->points[i] = kf_point_add(crack->points[i], by);
}

/* To the least of the parabola through three trials. */
bool kf_sideways_settle(const kf_series *series, const kf_fit_points *points, kf_crack *crack) {
    double step = TRIAL_STEP * points->spacing, here = squares_at(*series, points, 0);
    double left = squares_at(*series, points, step), right = squares_at(*series, points, -step);
    double curvature = left + right - 2 * here, steps = (right - left) / (2 * curvature);
    if (!(curvature * steps * steps / 2 > GAIN_LEAST * here) ||
        fabs(steps) * TRIAL_STEP < MOVE_LEAST)
        return false;
    double aside = kf_clamp(steps * TRIAL_STEP, -MOVE_MAX, MOVE_MAX) * points->spacing;
    shift(crack, kf_point_scale(kf_point_left(points->x1), aside));
    return true;
}

/* A tip that is moved by the complex d adds -d / 2 of the singular term's amplitude to order -1. */
kf_aside kf_sideways_of_tip(const kf_series_fit *fit, const kf_fit_points *points) {
    kf_series series = fit->series;
    series.first = -1;
    KF_SCOPED_SOLUTION solution = {0};
    if (!kf_series_solve(&series, points, &solution))
        return (kf_aside){NAN, NAN};
    double complex per_amplitude = 2 * points->reach / kf_series_amplitude(&series, 1);
    return (kf_aside){fabs(cimag(kf_series_amplitude(&series, -1) * per_amplitude)),
                      kf_complex_abs(per_amplitude) *
                          kf_noise_sd(&fit->noise, &solution, kf_series_column(&series, -1) + 1)};
}

bool kf_sideways_shows_kink(kf_aside aside, const kf_scene *scene, kf_intensities K) {
    double size = hypot(K.K_I, K.K_II);
    double zone = kf_cyclic_zone_guess_mm(&scene->material, size) / scene->mm_per_unit;
    double lopsided = fmax(zone / 2 * fabs(K.K_I * K.K_II) / (size * size), 0);
    return aside.distance > fmax(KINK_SDS * aside.sd, KINK_LEAST_PX) + lopsided;
}

void kf_sideways_end_at(kf_crack *crack, kf_point tip) {
    kf_crack_advance(crack, -kf_crack_locate(crack, tip).behind_tip);
    shift(crack, kf_point_sub(tip, kf_crack_tip(crack)));
}
