/* Westergaard's solution in crack axes, with z = x + iy, Z the stress function and P its primitive:
 *
 *     mode I   2 mu u = (kappa - 1) / 2 Re P - y Im Z     2 mu v = (kappa + 1) / 2 Im P - y Re Z
 *     mode II  2 mu u = (kappa + 1) / 2 Im P + y Re Z     2 mu v = (1 - kappa) / 2 Re P - y Im Z
 *
 * Per unit K, Z = 1 / sqrt(2 pi z) for an edge crack, z / sqrt(pi a (z^2 - a^2)) for a centre one.
 * Westergaard, "Bearing pressures and cracks", J. Appl. Mech. (1939) A49-A53. */
#include "core/synth/synth.h"

static const kf_material ALUMINIUM = {.E_MPa = 73000, .poisson_ratio = 0.33, .yield_MPa = 325};

typedef struct {
    double complex Z, P;
} potentials;

/* The principal root, several times faster than csqrt, which guards against overflow. */
static double complex root(double x, double y, double *modulus) {
    *modulus = sqrt(x * x + y * y) + 1e-300;
    double large = sqrt((*modulus + fabs(x)) / 2), small = fabs(y) / (2 * large);
    return x >= 0 ? large + I * copysign(small, y) : small + I * copysign(large, y);
}

/* Between a bent path and its last segment's line, the other branch continues the field. */
static double branch_at(const kf_crack *path, kf_point p, double x, double y) {
    return path->count > 2 && x < 0 && signbit(kf_crack_locate(path, p).across) != signbit(y) ? -1
                                                                                              : 1;
}

double complex kf_synth_root_about_tip(const kf_crack *path, kf_point p) {
    kf_point x1 = kf_crack_direction(path), offset = kf_point_sub(p, kf_crack_tip(path));
    double x = kf_point_dot(offset, x1), y = kf_point_dot(offset, kf_point_left(x1)), modulus;
    return branch_at(path, p, x, y) * root(x, y, &modulus);
}

static potentials edge_potentials(const kf_crack *path, kf_point p, double x, double y) {
    double modulus;
    double complex r = branch_at(path, p, x, y) * root(x, y, &modulus);
    return (potentials){conj(r) / (modulus * sqrt(2 * M_PI)), r * sqrt(2 / M_PI)};
}

static potentials centre_potentials(double a, double x, double y) {
    double near, far, stress = 1 / sqrt(M_PI * a);
    double complex r = root(x - a, y, &near) * root(x + a, y, &far);
    return (potentials){(x + I * y) * conj(r) * (stress / (near * far + 1e-300)), r * stress};
}

/* Each step of load acts on a crack whose tip is the edge of the contact, L s^2 behind the real one
 * while a part s of the rise is left. So the root r of the tip's field becomes the integral over s
 * of sqrt(r^2 + L s^2). The model is our own. */
static potentials wake_potentials(const kf_synth_wake *wake, potentials tip) {
    double complex r = tip.P * sqrt(M_PI / 2), z = r * r;
    double root_L = sqrt(wake->length_px), s = wake->left, modulus;
    double complex whole = root(creal(z) + wake->length_px, cimag(z), &modulus);
    double complex left = root(creal(z) + wake->length_px * s * s, cimag(z), &modulus);
    double complex of_inverse = clog((root_L + whole) / (root_L * s + left + 1e-300)) / root_L;
    double sign = copysign(1, creal(r));
    return (potentials){sign * tip.Z * r * of_inverse,
                        sign * (whole - s * left + z * of_inverse) / sqrt(2 * M_PI)};
}

/* 2 mu (u + iv), with K in MPa sqrt(px). */
static double complex shift_of(potentials w, double K_I, double K_II, double y, double kappa) {
    return CMPLX(K_I * ((kappa - 1) / 2 * creal(w.P) - y * cimag(w.Z)) +
                     K_II * ((kappa + 1) / 2 * cimag(w.P) + y * creal(w.Z)),
                 K_I * ((kappa + 1) / 2 * cimag(w.P) - y * creal(w.Z)) +
                     K_II * ((1 - kappa) / 2 * creal(w.P) - y * cimag(w.Z)));
}

kf_point kf_synth_crack_displacement(const kf_synth_crack *crack, kf_point p) {
    const kf_crack *path = &crack->path;
    kf_point x1 = kf_crack_direction(path), x2 = kf_point_left(x1);
    kf_point offset = kf_point_sub(p, kf_crack_tip(path));
    double a = path->starts_at_tip ? kf_crack_length(path) / 2 : 0;
    double x = kf_point_dot(offset, x1) + a, y = kf_point_dot(offset, x2);
    potentials w = a > 0 ? centre_potentials(a, x, y) : edge_potentials(path, p, x, y);

    double root_px_per_m = sqrt(1000 / crack->mm_per_px), kappa = kf_kolosov(&crack->material);
    double complex shift = shift_of(w, crack->K_I, crack->K_II, y, kappa);
    const kf_synth_wake *wake = &crack->wake;
    if (wake->length_px > 0 && wake->left < 1)
        shift += shift_of(wake_potentials(wake, w), wake->K_I, wake->K_II, y, kappa);
    double u = creal(shift) * root_px_per_m + crack->T_MPa * (kappa + 1) / 4 * x;
    double v = cimag(shift) * root_px_per_m + crack->T_MPa * (kappa - 3) / 4 * y;
    return kf_point_scale(kf_point_add(kf_point_scale(x1, u), kf_point_scale(x2, v)),
                          1 / (2 * kf_shear_modulus_MPa(&crack->material)));
}

kf_synth_crack kf_synth_edge_crack(kf_point tip, double angle_deg) {
    double angle = angle_deg * M_PI / 180, far_px = 10000;
    kf_point mouth = {tip.x - far_px * cos(angle), tip.y + far_px * sin(angle)};
    return (kf_synth_crack){{.count = 2, .points = {mouth, tip}}, ALUMINIUM, .mm_per_px = 0.01};
}

static kf_point displace(const void *crack, kf_point p) {
    return kf_synth_crack_displacement(crack, p);
}

kf_synth_pose kf_synth_crack_pose(const kf_synth_crack *crack) {
    return (kf_synth_pose){.displacement = displace, .context = crack, .crack = &crack->path};
}
