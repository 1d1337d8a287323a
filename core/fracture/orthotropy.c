#include "core/fracture/orthotropy.h"

#include "core/fracture/complex_plane.h"

/* An isotropic sheet has a double root, where the two potentials are one. Roots that are held this
 * far apart give its field to about the square of this. */
static const double ROOTS_APART_MIN = 1e-4;

static void find_roots(const kf_orthotropic *material, double turn_rad, double complex m[2]) {
    double product = sqrt(material->E1_MPa / material->E2_MPa);
    double squares = material->E1_MPa / material->G12_MPa - 2 * material->nu12;
    double complex apart = csqrt(squares - 2 * product);
    if (cabs(apart) < ROOTS_APART_MIN)
        apart = ROOTS_APART_MIN;
    for (int k = 0; k < 2; k++) {
        double complex own = I * (sqrt(squares + 2 * product) + (k ? apart : -apart)) / 2;
        m[k] = (own * cos(turn_rad) - sin(turn_rad)) / (cos(turn_rad) + own * sin(turn_rad));
    }
}

/* The c_k for which sum c_k and sum m_k c_k are as given. */
static void share(const double complex m[2], double complex sum, double complex moment,
                  double complex c[2]) {
    c[0] = (moment - m[1] * sum) / (m[0] - m[1]);
    c[1] = sum - c[0];
}

static double complex moved(const kf_orthotropy *sheet, double complex first,
                            double complex second) {
    return 2 * CMPLX(creal(sheet->p[0] * first + sheet->p[1] * second),
                     creal(sheet->q[0] * first + sheet->q[1] * second));
}

/* The faces are free if both sums are real for odd n, and imaginary for even n. As in Williams's
 * series, an even a_n moves the line ahead along itself, and an even b_n moves it across. */
static void free_the_faces(kf_orthotropy *sheet) {
    const double complex *m = sheet->m;
    double complex *a = sheet->of_a[0], *b = sheet->of_b[0];
    share(m, 1, 0, sheet->of_a[1]);
    share(m, 0, 1, sheet->of_b[1]);
    share(m, 0, -2 * I / cimag(m[0] + m[1]), a);
    share(m, I, I * cimag(m[0] * m[1]) / cimag(m[0] + m[1]), b);
    double of_a = cimag(moved(sheet, a[0], a[1])), of_b = cimag(moved(sheet, b[0], b[1]));
    for (int k = 0; k < 2; k++) {
        b[k] /= of_b;
        a[k] -= of_a * b[k];
    }
}

kf_orthotropy kf_orthotropy_in_axes(const kf_orthotropic *material, double axes_deg) {
    kf_orthotropy sheet;
    double s[3][3];
    kf_orthotropic_matrices(material, axes_deg, s, sheet.stiffness);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            s[i][j] *= 2 * material->G12_MPa;
            sheet.stiffness[i][j] /= 2 * material->G12_MPa;
        }
    find_roots(material, (axes_deg - material->angle_deg) * M_PI / 180, sheet.m);
    for (int k = 0; k < 2; k++) {
        double complex m = sheet.m[k];
        sheet.p[k] = s[0][0] * m * m - s[0][2] * m + s[0][1];
        sheet.q[k] = s[0][1] * m - s[1][2] + s[1][1] / m;
    }
    free_the_faces(&sheet);
    return sheet;
}

/* The roots of both z_k, and a power of each. */
typedef struct {
    double complex root[2], power[2];
} powers;

/* z_k is less than half a turn from z, so its root on the same face is the one nearer to z's. */
static powers powers_at(const kf_orthotropy *sheet, double complex root, int n) {
    double complex z = root * root;
    powers at;
    for (int k = 0; k < 2; k++) {
        double complex z_k = creal(z) + sheet->m[k] * cimag(z);
        double complex own = kf_complex_root(z_k, cimag(z_k));
        at.root[k] = creal(own * conj(root)) < 0 ? -own : own;
        double complex factor = n < 0 ? 1 / at.root[k] : at.root[k];
        at.power[k] = 1;
        for (int i = n < 0 ? -n : n; i > 0; i--)
            at.power[k] *= factor;
    }
    return at;
}

static void raise_order(powers *at) {
    at->power[0] *= at->root[0];
    at->power[1] *= at->root[1];
}

void kf_orthotropy_columns(const kf_orthotropy *sheet, double complex root, int first, int last,
                           double complex *a, double complex *b) {
    powers at = powers_at(sheet, root, first);
    for (int n = first; n <= last; n++, raise_order(&at)) {
        const double complex *of_a = sheet->of_a[n % 2 != 0], *of_b = sheet->of_b[n % 2 != 0];
        a[n - first] = moved(sheet, of_a[0] * at.power[0], of_a[1] * at.power[1]);
        b[n - first] = moved(sheet, of_b[0] * at.power[0], of_b[1] * at.power[1]);
    }
}

static double complex coefficient(const kf_orthotropy *sheet, double complex amplitude, int n,
                                  int k) {
    return creal(amplitude) * sheet->of_a[n % 2 != 0][k] +
           cimag(amplitude) * sheet->of_b[n % 2 != 0][k];
}

double complex kf_orthotropy_sum(const kf_orthotropy *sheet, const double complex *amplitudes,
                                 int first, int last, int step, double complex root) {
    powers at = powers_at(sheet, root, first);
    double complex f[2] = {0, 0};
    for (int n = first; n <= last; n += step, amplitudes++) {
        for (int k = 0; k < 2; k++)
            f[k] += coefficient(sheet, *amplitudes, n, k) * at.power[k];
        for (int i = 0; i < step; i++)
            raise_order(&at);
    }
    return moved(sheet, f[0], f[1]);
}

double complex kf_orthotropy_amplitude(const kf_orthotropy *sheet, double complex face) {
    double complex a, b;
    kf_orthotropy_columns(sheet, I, 1, 1, &a, &b);
    return CMPLX(cimag(conj(face) * b), cimag(conj(a) * face)) / cimag(conj(a) * b);
}

double complex kf_orthotropy_laplacian(const kf_orthotropy *sheet, double complex amplitude,
                                       double complex root) {
    powers at = powers_at(sheet, root, -3);
    double complex f[2];
    for (int k = 0; k < 2; k++)
        f[k] = -(1 + sheet->m[k] * sheet->m[k]) / 4 * coefficient(sheet, amplitude, 1, k) *
               at.power[k];
    return moved(sheet, f[0], f[1]);
}

/* From the derivatives of the two potentials. */
static kf_gradient gradient_of(const kf_orthotropy *sheet, double complex first,
                               double complex second) {
    double complex by_x = moved(sheet, first, second);
    double complex by_y = moved(sheet, sheet->m[0] * first, sheet->m[1] * second);
    return (kf_gradient){creal(by_x), creal(by_y), cimag(by_x), cimag(by_y)};
}

void kf_orthotropy_gradients(const kf_orthotropy *sheet, double r, double theta, int first,
                             int last, kf_gradient *a, kf_gradient *b) {
    powers at = powers_at(sheet, sqrt(r) * CMPLX(cos(theta / 2), sin(theta / 2)), first - 2);
    for (int n = first; n <= last; n++, raise_order(&at)) {
        const double complex *of_a = sheet->of_a[n % 2 != 0], *of_b = sheet->of_b[n % 2 != 0];
        double complex slope[2] = {n / 2.0 * at.power[0], n / 2.0 * at.power[1]};
        a[n - first] = gradient_of(sheet, of_a[0] * slope[0], of_a[1] * slope[1]);
        b[n - first] = gradient_of(sheet, of_b[0] * slope[0], of_b[1] * slope[1]);
    }
}

/* f_k = c_k ln z_k, whose tractions add up to -4 pi Im sum m_k c_k round the tip. */
kf_gradient kf_orthotropy_point_force(const kf_orthotropy *sheet, double complex z) {
    double complex c[2];
    share(sheet->m, 0, I / (4 * M_PI), c);
    return gradient_of(sheet, c[0] / (creal(z) + sheet->m[0] * cimag(z)),
                       c[1] / (creal(z) + sheet->m[1] * cimag(z)));
}

kf_stress kf_orthotropy_stress(const kf_orthotropy *sheet, kf_gradient g) {
    double s[3];
    for (int i = 0; i < 3; i++)
        s[i] = sheet->stiffness[i][0] * g.du_dx + sheet->stiffness[i][1] * g.dv_dy +
               sheet->stiffness[i][2] * (g.du_dy + g.dv_dx);
    return (kf_stress){s[0], s[1], s[2]};
}

/* By the work that closes the crack: J = pi / 2 (a_1 v - b_1 u), with u and v of the upper face at
 * a unit distance behind the tip. */
double kf_crack_modulus_MPa(const kf_material *material, double crack_angle_deg, double K_I,
                            double K_II) {
    if (!material->is_orthotropic)
        return kf_effective_modulus_MPa(material);
    kf_orthotropy sheet = kf_orthotropy_in_axes(&material->orthotropic, crack_angle_deg);
    double complex mix = K_II == 0 ? 1 : CMPLX(K_I, -K_II) / hypot(K_I, K_II);
    double complex face = kf_orthotropy_sum(&sheet, &mix, 1, 1, 1, I);
    return 8 * material->orthotropic.G12_MPa / cimag(face * conj(mix));
}
