/* With Muskhelishvili's potentials, displacement is kappa phi - z conj(phi') - conj(psi), and the
 * resultant force goes as the same with kappa = -1.
 *
 * Let displacement jump by (kappa + 1) w p(t), and traction not at all, across the element
 * c + h t. With s = (z - c) / h and Cauchy's integral C(s) of p(t) / (t - s), the displacement is
 *
 *     [ w (kappa C - conj C) - conj(w) (h / conj h) (conj s - s) conj(C') ] / (2 pi i).
 *
 * p is 1, t or t^2 from -1 to 1; behind a tip, those times sqrt(t) from 0 to 1. A mean over a spot
 * is taken to second order.
 *
 * In an orthotropic sheet each potential of orthotropy.h is a multiple of C(s_k), where s_k is s
 * with z_k for z. The multiples are those of a tip's singular term, whose faces are free too. */
#include "core/fracture/shape_fields.h"

#include <string.h>

enum { SLOPES = 4 }; /* a function and its first three derivatives */

static double complex inverse_of(double complex z) {
    return conj(z) / kf_abs_square(z);
}

/* Of (s - 1) / (s + 1). */
static double complex log_of_ratio(double complex s) {
    return CMPLX(log(kf_abs_square(s - 1) / kf_abs_square(s + 1)) / 2,
                 atan2(2 * cimag(s), kf_abs_square(s) - 1));
}

static void integral_of_one(double complex s, double complex C[SLOPES]) {
    double complex a = inverse_of(s - 1), b = inverse_of(s + 1);
    C[0] = log_of_ratio(s);
    C[1] = a - b;
    C[2] = b * b - a * a;
    C[3] = 2 * (a * a * a - b * b * b);
}

/* It obeys 2 s C' + C = 2 / (s - 1). */
static void integral_of_inverse_root(double complex s, double complex C[SLOPES]) {
    double complex root = kf_complex_root(s, cimag(s)), half_inverse = inverse_of(2 * s);
    double complex a = inverse_of(s - 1), right = 2 * a;
    C[0] = log_of_ratio(root) * inverse_of(root);
    for (int n = 1; n < SLOPES; right *= -n * a, n++)
        C[n] = (right - (2 * n - 1) * C[n - 1]) * half_inverse;
}

/* From the integral of p to that of t p; `area` is the plain integral of p. */
static void raise_power(double complex s, double area, const double complex C[SLOPES],
                        double complex raised[SLOPES]) {
    for (int n = SLOPES - 1; n > 0; n--)
        raised[n] = s * C[n] + n * C[n - 1];
    raised[0] = s * C[0] + area;
}

kf_shape_law kf_shape_law_of(double kappa, const kf_orthotropic *sheet) {
    kf_shape_law law = {kappa, .is_orthotropic = sheet != NULL};
    if (!sheet)
        return law;
    law.sheet = kf_orthotropy_in_axes(sheet, 0);
    for (int part = 0; part < 2; part++) {
        double complex w = kf_orthotropy_amplitude(&law.sheet, (kappa + 1) * (part ? I : 1));
        for (int k = 0; k < 2; k++)
            law.of_jump[part][k] =
                (creal(w) * law.sheet.of_a[1][k] + cimag(w) * law.sheet.of_b[1][k]) / (2 * M_PI);
    }
    return law;
}

kf_shape_law kf_shape_law_of_forces(kf_shape_law law) {
    law.kappa = -1;
    for (int k = 0; k < 2; k++) {
        law.sheet.p[k] = law.sheet.m[k];
        law.sheet.q[k] = -1;
    }
    return law;
}

/* Cauchy's integrals of an element's terms. */
static void integrals_of(const kf_face_element *element, double complex s,
                         double complex C[KF_FACE_TERMS_MAX][SLOPES]) {
    bool at_tip = element->kind == KF_FACE_TIP;
    if (at_tip)
        integral_of_inverse_root(s, C[0]);
    else
        integral_of_one(s, C[0]);
    for (int k = !at_tip; k < element->terms; k++)
        raise_power(s, at_tip ? 1 / (k + 0.5) : 2 * (k == 1), C[k - (k > 0)], C[k]);
}

/* Half the mean of (dx + m dy)^2. */
static double complex half_spread(const kf_spot *spot, double complex m) {
    double complex a = (1 - I * m) / 2, b = (1 + I * m) / 2;
    return (a * a * spot->skew + b * b * conj(spot->skew)) / 2 + a * b * spot->variance;
}

/* Adds one potential's part, from its values for w = 1 and for w = i. */
static void add_potential(const kf_orthotropy *sheet, int k, double complex of_one,
                          double complex of_i, kf_response *field) {
    double complex one = CMPLX(creal(sheet->p[k] * of_one), creal(sheet->q[k] * of_one));
    double complex turned = CMPLX(-creal(sheet->q[k] * of_i), creal(sheet->p[k] * of_i));
    field->A += one - turned;
    field->B += one + turned;
}

/* s_k is taken from s, so that on the element both potentials are those of one face. */
static void sheet_face_fields(const kf_face_element *element, double complex h, const kf_spot *own,
                              const kf_shape_law *law, kf_response fields[KF_FACE_TERMS_MAX]) {
    memset(fields, 0, element->terms * sizeof *fields);
    for (int k = 0; k < 2; k++) {
        double complex m = law->sheet.m[k], C[KF_FACE_TERMS_MAX][SLOPES];
        m = (m * creal(h) - cimag(h)) * inverse_of(creal(h) + m * cimag(h));
        integrals_of(element,
                     CMPLX(creal(own->z) + creal(m) * cimag(own->z), cimag(m) * cimag(own->z)), C);
        double complex spread = half_spread(own, m);
        for (int n = 0; n < element->terms; n++) {
            double complex mean = C[n][0] + spread * C[n][2];
            add_potential(&law->sheet, k, law->of_jump[0][k] * mean, law->of_jump[1][k] * mean,
                          &fields[n]);
        }
    }
}

void kf_face_fields(const kf_face_element *element, const kf_spot *spot, const kf_shape_law *law,
                    kf_response fields[KF_FACE_TERMS_MAX]) {
    bool at_tip = element->kind == KF_FACE_TIP;
    double complex h = at_tip ? element->from - element->to : (element->to - element->from) / 2;
    double complex per_h = inverse_of(h), C[KF_FACE_TERMS_MAX][SLOPES];
    double complex s = (spot->z - (at_tip ? element->to : element->from + h)) * per_h;
    kf_spot own = {s, spot->skew * per_h * per_h, spot->variance * kf_abs_square(per_h)};
    if (law->is_orthotropic) {
        sheet_face_fields(element, h, &own, law, fields);
        return;
    }
    double complex half_skew = own.skew / 2, bend = own.skew - own.variance;
    double complex factor = CMPLX(0, -1 / (2 * M_PI)), turned = -factor * h * conj(per_h);
    integrals_of(element, s, C);
    for (int k = 0; k < element->terms; k++) {
        double complex mean = C[k][0] + half_skew * C[k][2];
        double complex slope = (s - conj(s)) * (C[k][1] + half_skew * C[k][3]) + bend * C[k][2];
        fields[k] = (kf_response){factor * (law->kappa * mean - conj(mean)), turned * conj(slope)};
    }
}

/* Powers of both z_k, each scaled to the disc. They are shared as in a tip's terms, which stay
 * distinct as the two roots come together. */
static void sheet_smooth_fields(const kf_spot *spot, const kf_orthotropy *sheet,
                                kf_response fields[2 * KF_SHAPE_DEGREE_MAX]) {
    memset(fields, 0, sizeof(kf_response[2 * KF_SHAPE_DEGREE_MAX]));
    for (int k = 0; k < 2; k++) {
        double complex m = sheet->m[k], f[SLOPES] = {1};
        double reach = (kf_complex_abs(m + I) + kf_complex_abs(m - I)) / 2;
        double complex z = (creal(spot->z) + m * cimag(spot->z)) / reach;
        double complex spread = half_spread(spot, m) / (reach * reach);
        for (int n = 0; n < KF_SHAPE_DEGREE_MAX; n++) {
            raise_power(z, 0, f, f);
            for (int i = 0; i < 2; i++) {
                double complex mean =
                    (i ? sheet->of_b : sheet->of_a)[1][k] * (f[0] + spread * f[2]);
                add_potential(sheet, k, mean, I * mean, &fields[2 * n + i]);
            }
        }
    }
}

/* phi = z^n, and then psi = z^n. */
void kf_smooth_fields(const kf_spot *spot, const kf_shape_law *law,
                      kf_response fields[2 * KF_SHAPE_DEGREE_MAX]) {
    if (law->is_orthotropic) {
        sheet_smooth_fields(spot, &law->sheet, fields);
        return;
    }
    double complex f[SLOPES] = {1};
    for (int n = 0; n < KF_SHAPE_DEGREE_MAX; n++) {
        raise_power(spot->z, 0, f, f);
        double complex mean = f[0] + spot->skew / 2 * f[2], slope = f[1] + spot->skew / 2 * f[3];
        fields[2 * n] =
            (kf_response){law->kappa * mean, -spot->z * conj(slope) - spot->variance * conj(f[2])};
        fields[2 * n + 1] = (kf_response){0, -conj(mean)};
    }
}
