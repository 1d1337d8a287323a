/* Williams's series for the elastic field round a crack tip, in crack axes: x1 along growth, the
 * faces at t = +-pi. With h = n/2, s = (-1)^n and k Kolosov's constant: */
/* clang-format off */
/*   2 mu u = sum r^h { a_n [(k + h + s) cos ht - h cos (h - 2)t]
 *                    - b_n [(k + h - s) sin ht - h sin (h - 2)t] }
 *   2 mu v = sum r^h { a_n [(k - h - s) sin ht + h sin (h - 2)t]
 *                    + b_n [(k - h + s) cos ht + h cos (h - 2)t] }
 *   K_I = a_1 sqrt(2 pi),   K_II = -b_1 sqrt(2 pi),   T = 4 a_2 */
/* clang-format on */
/* n = 0 is translation and b_2 small rotation; mu and r give the units.
 * Williams, J. Appl. Mech. 24 (1957) 109-114. */
#pragma once

#include <complex.h>
#include <math.h>

enum {
    KF_ORDER_MIN = -3,
    KF_ORDER_MAX = 15,
    KF_ORDER_COUNT = KF_ORDER_MAX - KF_ORDER_MIN + 1,
};

/* From a_1 in MPa sqrt(mm) to K in MPa sqrt(m). */
#define KF_K_PER_A1 sqrt(2 * M_PI / 1000)

/* The series converges only as far as a crack's other tip, so a model of one tip reaches no more
 * than this part of the way there. */
#define KF_TOWARD_OTHER_TIP 0.7

typedef struct {
    double u, v;
} kf_displacement;

typedef struct {
    double du_dx, du_dy, dv_dx, dv_dy;
} kf_gradient;

typedef struct {
    double xx, yy, xy;
} kf_stress;

/* Each fills a[n - first] and b[n - first] with the field of a unit a_n and a unit b_n, for
 * n = first ... last. Displacements and gradients are times 2 mu. */
void kf_williams_displacements(double r, double theta, double kappa, int first, int last,
                               kf_displacement *a, kf_displacement *b);
void kf_williams_gradients(double r, double theta, double kappa, int first, int last,
                           kf_gradient *a, kf_gradient *b);
void kf_williams_stresses(double r, double theta, int first, int last, kf_stress *a, kf_stress *b);

/* The displacements as u + iv, from root = sqrt(r) exp(i theta / 2), with no trigonometry. */
void kf_williams_columns(double complex root, double kappa, int first, int last, double complex *a,
                         double complex *b);

enum { KF_CELL_CORNERS = 4 };

/* Their means over the corners of a cell. */
void kf_williams_mean_columns(const double complex roots[KF_CELL_CORNERS], double kappa, int first,
                              int last, double complex *a, double complex *b);

/* From the derivatives of u + iv by z and by conj(z). */
static inline kf_gradient kf_gradient_of(double complex by_z, double complex by_conjugate) {
    double complex by_x = by_z + by_conjugate, by_y = I * (by_z - by_conjugate);
    return (kf_gradient){creal(by_x), creal(by_y), cimag(by_x), cimag(by_y)};
}

static inline kf_gradient kf_gradient_add(kf_gradient sum, kf_gradient g, double factor) {
    return (kf_gradient){sum.du_dx + factor * g.du_dx, sum.du_dy + factor * g.du_dy,
                         sum.dv_dx + factor * g.dv_dx, sum.dv_dy + factor * g.dv_dy};
}

/* Hooke's law, for a gradient that is times 2 mu. */
static inline kf_stress kf_stress_of_gradient(kf_gradient g, double kappa) {
    double mean = (g.du_dx + g.dv_dy) / (kappa - 1), half_difference = (g.du_dx - g.dv_dy) / 2;
    return (kf_stress){mean + half_difference, mean - half_difference, (g.du_dy + g.dv_dx) / 2};
}
