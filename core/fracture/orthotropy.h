/* The field round a crack tip in an orthotropic sheet, in crack axes. With m_k the two roots of the
 * characteristic equation that lie above the real axis, and z_k = x1 + m_k x2:
 *
 *   u = 2 Re sum p_k f_k(z_k)    v = 2 Re sum q_k f_k(z_k)    f_k = sum over n of c_kn z_k^(n/2)
 *   p = s_11 m^2 - s_16 m + s_12    q = s_12 m - s_26 + s_22 / m
 *
 * These are Lekhnitskii's potentials, and n = 1 is the field of Sih, Paris and Irwin. The terms are
 * scaled so that a_n and b_n give the stresses ahead of the tip that they give in williams.h, and
 * so K_I, K_II and T. Displacements and gradients are times 2 G_12. */
#pragma once

#include "core/fracture/williams.h"
#include "core/model/specimen.h"

typedef struct {
    double complex m[2], p[2], q[2];
    double complex of_a[2][2], of_b[2][2]; /* c_k, for even and for odd n */
    double stiffness[3][3];                /* from xx, yy and twice xy of the strain */
} kf_orthotropy;

/* In axes that are turned counter-clockwise from the view's, as it is seen. */
kf_orthotropy kf_orthotropy_in_axes(const kf_orthotropic *material, double axes_deg);

/* As kf_williams_columns and kf_williams_gradients. */
void kf_orthotropy_columns(const kf_orthotropy *sheet, double complex root, int first, int last,
                           double complex *a, double complex *b);
void kf_orthotropy_gradients(const kf_orthotropy *sheet, double r, double theta, int first,
                             int last, kf_gradient *a, kf_gradient *b);

/* The displacement of the orders first, first + step, ... with the amplitudes a_n + i b_n. */
double complex kf_orthotropy_sum(const kf_orthotropy *sheet, const double complex *amplitudes,
                                 int first, int last, int step, double complex root);
/* The Laplacian of the singular term's displacement. */
double complex kf_orthotropy_laplacian(const kf_orthotropy *sheet, double complex amplitude,
                                       double complex root);

/* The a_1 + i b_1 that move the upper face by `face`, at a unit distance behind the tip. */
double complex kf_orthotropy_amplitude(const kf_orthotropy *sheet, double complex face);

/* The field of a unit force on the tip along x1. */
kf_gradient kf_orthotropy_point_force(const kf_orthotropy *sheet, double complex z);

kf_stress kf_orthotropy_stress(const kf_orthotropy *sheet, kf_gradient gradient);

/* E', as in J = (K_I^2 + K_II^2) / E', for a crack at an angle in the view. In an orthotropic sheet
 * it depends on that angle and on K_II / K_I. */
double kf_crack_modulus_MPa(const kf_material *material, double crack_angle_deg, double K_I,
                            double K_II);
