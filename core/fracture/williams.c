/* The series of williams.h in complex form, with z = x1 + i x2, P = z^h and Q = conj(P) z /
 * conj(z): a unit a_n gives 2 mu (u + iv) = k P - h Q + (h + s) conj(P), a unit b_n gives 2 mu (u +
 * iv) = i [k P + h Q + (s - h) conj(P)]. */
#include "core/fracture/williams.h"

#include "core/math/wide.h"

#include <assert.h>
#include <stdlib.h>

static double complex power_of(double complex root, int n) {
    double complex factor = n < 0 ? 1 / root : root, power = 1;
    for (int i = 0; i < (n < 0 ? -n : n); i++)
        power *= factor;
    return power;
}

static double complex root_of(double r, double theta) {
    return sqrt(r) * CMPLX(cos(theta / 2), sin(theta / 2));
}

/* From P and conj(P) - Q. */
KF_UNROLLED void set_columns(int n, double kappa, double complex p, double complex rest,
                             double complex *a, double complex *b) {
    double s = n % 2 ? -1 : 1;
    double complex shared = CMPLX((kappa + s) * creal(p), (kappa - s) * cimag(p));
    double complex opposed = n / 2.0 * rest;
    *a = shared + opposed;
    *b = CMPLX(cimag(opposed - shared), creal(shared - opposed));
}

void kf_williams_columns(double complex root, double kappa, int first, int last, double complex *a,
                         double complex *b) {
    double r = creal(root) * creal(root) + cimag(root) * cimag(root);
    double complex phase = r > 0 ? root * root / r : 1, turn = phase * phase;
    double complex p = power_of(root, first);
    for (int n = first; n <= last; n++, p *= root)
        set_columns(n, kappa, p, conj(p) * (1 - turn), a++, b++);
}

typedef double corner_values __attribute__((vector_size(KF_CELL_CORNERS * sizeof(double))));
typedef struct {
    corner_values x, y;
} corner_numbers;

KF_UNROLLED void multiply(corner_numbers *z, const corner_numbers *by) {
    *z = (corner_numbers){z->x * by->x - z->y * by->y, z->x * by->y + z->y * by->x};
}

KF_UNROLLED double complex sum_of(const corner_numbers *z) {
    return (CMPLX(z->x[0], z->y[0]) + CMPLX(z->x[2], z->y[2])) +
           (CMPLX(z->x[1], z->y[1]) + CMPLX(z->x[3], z->y[3]));
}

KF_WIDE static void sum_corners(const double complex *roots, double kappa, int first, int last,
                                double complex *a, double complex *b) {
    corner_numbers root, p = {{0}, {0}};
    for (int i = 0; i < KF_CELL_CORNERS; i++)
        root.x[i] = creal(roots[i]), root.y[i] = cimag(roots[i]);
    corner_values per_r = 1 / (root.x * root.x + root.y * root.y + 1e-300);
    corner_numbers inverse = {root.x * per_r, -root.y * per_r};
    p.x += 1.0 / KF_CELL_CORNERS;
    for (int n = 0; n < abs(first); n++)
        multiply(&p, first < 0 ? &inverse : &root);
    /* P - conj(Q) = P (1 - conj(z) / z) = 2 sin t (sin t + i cos t) P */
    corner_values sine = 2 * root.x * root.y * per_r;
    corner_numbers rest = {2 * sine * sine, 2 * sine * (root.x * root.x - root.y * root.y) * per_r};
    multiply(&rest, &p);
    for (int n = first; n <= last; n++, multiply(&p, &root), multiply(&rest, &root))
        set_columns(n, kappa, sum_of(&p), conj(sum_of(&rest)), a++, b++);
}

void kf_williams_mean_columns(const double complex roots[KF_CELL_CORNERS], double kappa, int first,
                              int last, double complex *a, double complex *b) {
    sum_corners(roots, kappa, first, last, a, b);
}

void kf_williams_displacements(double r, double theta, double kappa, int first, int last,
                               kf_displacement *a, kf_displacement *b) {
    assert(last - first < KF_ORDER_COUNT);
    double complex of_a[KF_ORDER_COUNT], of_b[KF_ORDER_COUNT];
    kf_williams_columns(root_of(r, theta), kappa, first, last, of_a, of_b);
    for (int i = 0; i <= last - first; i++) {
        a[i] = (kf_displacement){creal(of_a[i]), cimag(of_a[i])};
        b[i] = (kf_displacement){creal(of_b[i]), cimag(of_b[i])};
    }
}

void kf_williams_gradients(double r, double theta, double kappa, int first, int last,
                           kf_gradient *a, kf_gradient *b) {
    double complex root = root_of(r, theta), phase = root * root / r, turn = phase * phase;
    double complex p = power_of(root, first - 2);
    for (int n = first; n <= last; n++, p *= root) {
        double h = n / 2.0, s = n % 2 ? -1 : 1;
        double complex slope = h * p, bend = (h - 1) * turn;
        a[n - first] = kf_gradient_of(kappa * slope - conj(slope), (h + s - bend) * conj(slope));
        b[n - first] =
            kf_gradient_of(I * (kappa * slope + conj(slope)), I * (s - h + bend) * conj(slope));
    }
}

void kf_williams_stresses(double r, double theta, int first, int last, kf_stress *a, kf_stress *b) {
    assert(last - first < KF_ORDER_COUNT);
    const double any_kappa = 2; /* it cancels */
    kf_gradient of_a[KF_ORDER_COUNT], of_b[KF_ORDER_COUNT];
    kf_williams_gradients(r, theta, any_kappa, first, last, of_a, of_b);
    for (int i = 0; i <= last - first; i++) {
        a[i] = kf_stress_of_gradient(of_a[i], any_kappa);
        b[i] = kf_stress_of_gradient(of_b[i], any_kappa);
    }
}
