/* The Williams fit: the amplitudes of williams.h, by least squares on measured displacements.
 * Roux and Hild, Int. J. Fract. 140 (2006) 141-157; Roux-Langlois et al., Int. J. Solids Struct.
 * 53 (2015) 38-47, section 2.2.2. Our own additions are the uniform shear, and a second series
 * about the tip of a reference that was loaded at another crack length. */
#include "core/fracture/series.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "core/math/wide.h"

#include <string.h>

/* The first guess for a specimen with no material: plane stress with Poisson's ratio 0.31. */
static const double USUAL_KAPPA = 2.05;

/* Two tips closer than these parts of a window, or of the spacing, are one to the field. */
static const double SAME_TIP_WINDOWS = 1.0 / 8, SAME_TIP_SPACINGS = 1.0 / 4;

/* The orders to fit about the reference's tip, by its distance in reaches. Close to this tip, its
 * higher terms are nearly those of the main series, and would only make the fit ill-conditioned.
 * Just outside the region only its singular term is felt, and further off it is smooth. */
static const struct {
    double up_to_reaches;
    int orders;
} REFERENCE_ORDERS[] = {{0.15, 1}, {0.4, 2}, {1.2, KF_REFERENCE_ORDERS_MAX}, {2, 1}};

/* What an exact field keeps of error: from averaging over cells, as a part of the singular term,
 * and from storing it as floats, as a part of the translation. */
static const double CELL_ERROR = 2e-4, FLOAT_ERROR = 2e-7;

static int reference_orders_at(double reaches) {
    for (size_t i = 0; i < KF_COUNT(REFERENCE_ORDERS); i++)
        if (reaches <= REFERENCE_ORDERS[i].up_to_reaches)
            return REFERENCE_ORDERS[i].orders;
    return 0;
}

kf_series kf_series_for(const kf_fit_points *points, const kf_scene *scene,
                        const kf_fit_settings *settings, int terms) {
    double kappa = kf_kolosov(&scene->material);
    kf_series series = {.first = 1,
                        .last = terms,
                        .kappa = isfinite(kappa) ? kappa : USUAL_KAPPA,
                        .is_orthotropic = scene->material.is_orthotropic,
                        .dilation = settings->dilation};
    if (series.is_orthotropic)
        series.sheet =
            kf_orthotropy_in_axes(&scene->material.orthotropic, kf_point_angle_deg(points->x1));
    if (!kf_point_is_known(scene->reference_tip))
        return series;
    kf_point offset = kf_point_sub(scene->reference_tip, points->tip);
    series.reference_tip = kf_complex_of_vector(offset, points->x1) / points->reach;
    double apart = kf_complex_abs(series.reference_tip);
    double resolved = fmax(SAME_TIP_WINDOWS * points->window, SAME_TIP_SPACINGS * points->spacing);
    if (apart * points->reach > resolved)
        series.reference_orders = reference_orders_at(apart);
    return series;
}

void kf_series_columns(const kf_series *series, double complex root, int first, int last,
                       double complex *a, double complex *b) {
    if (series->is_orthotropic)
        kf_orthotropy_columns(&series->sheet, root, first, last, a, b);
    else
        kf_williams_columns(root, series->kappa, first, last, a, b);
}

void kf_series_gradients(const kf_series *series, double r, double theta, int first, int last,
                         kf_gradient *a, kf_gradient *b) {
    if (series->is_orthotropic)
        kf_orthotropy_gradients(&series->sheet, r, theta, first, last, a, b);
    else
        kf_williams_gradients(r, theta, series->kappa, first, last, a, b);
}

kf_stress kf_series_stress(const kf_series *series, kf_gradient gradient) {
    return series->is_orthotropic ? kf_orthotropy_stress(&series->sheet, gradient)
                                  : kf_stress_of_gradient(gradient, series->kappa);
}

double complex kf_series_amplitude_of_jump(const kf_series *series, double complex jump) {
    double complex a, b; /* of the upper face, which makes half of the jump */
    kf_series_columns(series, I, 1, 1, &a, &b);
    return CMPLX(cimag(jump * conj(b)), cimag(a * conj(jump))) / (2 * cimag(a * conj(b)));
}

int kf_series_column(const kf_series *series, int n) {
    return 2 * (n - series->first) - 2 * (series->first <= 0 && n > 0) - (n > 2);
}

static int reference_terms(const kf_series *series) {
    return series->reference_orders ? series->reference_orders + 1 : 0;
}

double kf_series_reference_step(const kf_series *series) {
    return series->reference_orders
               ? -2 * creal(series->reference_amplitudes[0] / series->reference_amplitudes[1])
               : 0;
}

int kf_series_tip_column(const kf_series *series) {
    return kf_series_column(series, series->last + 1) + 2 * reference_terms(series) + series->shear;
}

/* The sum of amplitude z^(n/2), which is the displacement's derivative by kappa. */
static double complex potential(const kf_series *series, double complex root) {
    double complex sum = 0;
    for (int n = series->last; n >= 1; n--)
        sum = (sum + kf_series_amplitude(series, n)) * root;
    return sum;
}

static void mean_columns(const kf_series *series, const double complex *corners, double complex tip,
                         double side, int first, int last, double complex *a, double complex *b) {
    double complex roots[KF_CELL_CORNERS], own_a[KF_ORDER_COUNT], own_b[KF_ORDER_COUNT];
    for (int i = 0; i < KF_CELL_CORNERS; i++)
        roots[i] = kf_complex_root(corners[i] - tip, side);
    if (!series->is_orthotropic) {
        kf_williams_mean_columns(roots, series->kappa, first, last, a, b);
        return;
    }
    for (int i = 0; i < KF_CELL_CORNERS; i++) {
        kf_orthotropy_columns(&series->sheet, roots[i], first, last, own_a, own_b);
        for (int k = 0; k <= last - first; k++) {
            a[k] = (i ? a[k] : 0) + own_a[k] / KF_CELL_CORNERS;
            b[k] = (i ? b[k] : 0) + own_b[k] / KF_CELL_CORNERS;
        }
    }
}

static double complex *add_reference_columns(const kf_series *series, const double complex *corners,
                                             double side, double complex *column) {
    double complex a[2 * KF_REFERENCE_ORDERS_MAX + 1], b[2 * KF_REFERENCE_ORDERS_MAX + 1];
    mean_columns(series, corners, series->reference_tip, side, -1, 2 * series->reference_orders - 1,
                 a, b);
    for (int i = 0; i < reference_terms(series); i++) {
        *column++ = a[2 * i];
        *column++ = b[2 * i];
    }
    return column;
}

static void cell_columns(const void *context, const double complex corners[KF_CELL_CORNERS],
                         double side, double complex *column) {
    const kf_series *series = context;
    double complex a[KF_ORDER_COUNT], b[KF_ORDER_COUNT];
    int lowest = series->free_tip && series->first > -1 ? -1 : series->first;
    mean_columns(series, corners, series->tip, side, lowest, series->last, a, b);
    for (int n = series->first; n <= series->last; n++) {
        if (n != 0)
            *column++ = a[n - lowest];
        if (n != 0 && n != 2)
            *column++ = b[n - lowest];
    }
    if (series->reference_orders)
        column = add_reference_columns(series, corners, side, column);
    if (series->shear)
        *column++ = I * conj(corners[0] + corners[1] + corners[2] + corners[3]) / KF_CELL_CORNERS;
    /* Moving the tip lowers each order by two, and only n = 1 thereby leaves the series. */
    double complex singular = kf_series_amplitude(series, 1);
    if (series->free_tip)
        *column++ = -(creal(singular) * a[-1 - lowest] + cimag(singular) * b[-1 - lowest]) / 2;
    for (int i = 0; series->free_kappa && i < KF_CELL_CORNERS; i++)
        *column =
            (i ? *column : 0) +
            potential(series, kf_complex_root(corners[i] - series->tip, side)) / KF_CELL_CORNERS;
}

bool kf_series_solve(kf_series *series, const kf_fit_points *points, kf_solution *solution) {
    int count = kf_series_tip_column(series) + series->free_tip + series->free_kappa;
    kf_solution_basis basis = {count,         .mean = cell_columns, series, series->dilation,
                               series->inner, series->outer};
    if (!kf_solution_find(points, &basis, solution))
        return false;
    const double *value = solution->values;
    memset(series->amplitudes, 0, sizeof series->amplitudes);
    for (int n = series->first; n <= series->last; n++) {
        double a = n != 0 ? *value++ : 0, b = n != 0 && n != 2 ? *value++ : 0;
        series->amplitudes[n - KF_ORDER_MIN] = CMPLX(a, b);
    }
    for (int i = 0; i < reference_terms(series); i++, value += 2)
        series->reference_amplitudes[i] = CMPLX(value[0], value[1]);
    series->shear_amplitude = series->shear ? *value++ : 0;
    series->tip_step = series->free_tip ? *value++ : 0;
    series->kappa_step = series->free_kappa ? *value : 0;
    series->turn = solution->turn;
    series->translation = solution->translation;
    return true;
}

/* Points are taken some at a time, with their parts apart, so that loops over them vectorise. */
enum { BLOCK = 32, POINTS_A_THREAD = 4096 };

typedef struct {
    double real[BLOCK], imaginary[BLOCK];
} block;

static inline double complex block_at(const block *b, int i) {
    return CMPLX(b->real[i], b->imaginary[i]);
}

static inline void block_set(block *b, int i, double complex value) {
    b->real[i] = creal(value);
    b->imaginary[i] = cimag(value);
}

/* Adds the sum over n = first, first + step, ... of the complex form in williams.c, by Horner. */
KF_WIDE static void add_terms(const kf_series *series, const double complex *amplitudes, int first,
                              int last, int step, const double complex *roots, int count,
                              double complex *sums) {
    if (series->is_orthotropic) {
        for (int i = 0; i < count; i++)
            sums[i] += kf_orthotropy_sum(&series->sheet, amplitudes, first, last, step, roots[i]);
        return;
    }
    block factor, direct = {0}, mirrored = {0}, weighted = {0};
    for (int i = 0; i < count; i++)
        block_set(&factor, i, step == 2 ? roots[i] * roots[i] : roots[i]);
    for (int n = last; n >= first; n -= step) {
        double complex a = amplitudes[(n - first) / step], signed_a = n % 2 ? -a : a;
        for (int i = 0; i < count; i++) {
            double complex by = block_at(&factor, i);
            block_set(&direct, i, block_at(&direct, i) * by + a);
            block_set(&weighted, i, block_at(&weighted, i) * by + n / 2.0 * a);
            block_set(&mirrored, i, block_at(&mirrored, i) * conj(by) + signed_a);
        }
    }
    for (int i = 0; i < count; i++) {
        double complex z = roots[i] * roots[i], base = first < 0 ? 1 / roots[i] : roots[i];
        double complex power = first ? base : 1;
        for (int n = abs(first); n > 1; n--)
            power *= base;
        sums[i] += series->kappa * block_at(&direct, i) * power +
                   block_at(&mirrored, i) * conj(power) +
                   conj(block_at(&weighted, i) * power) * (1 - z * z / kf_abs_square(z));
    }
}

static void displace(const kf_series *series, const double complex *roots, int count,
                     double complex *sums) {
    double complex about_reference[BLOCK] = {0};
    for (int i = 0; i < count; i++) {
        double complex z = roots[i] * roots[i] + series->tip;
        sums[i] = series->shear_amplitude * I * conj(z);
        if (series->reference_orders)
            about_reference[i] = kf_complex_root(z - series->reference_tip, cimag(roots[i]));
    }
    add_terms(series, &series->amplitudes[series->first - KF_ORDER_MIN], series->first,
              series->last, 1, roots, count, sums);
    if (series->reference_orders)
        add_terms(series, series->reference_amplitudes, -1, 2 * series->reference_orders - 1, 2,
                  about_reference, count, sums);
}

double complex kf_series_displacement(const kf_series *series, double complex root) {
    double complex sum;
    displace(series, &root, 1, &sum);
    return sum;
}

kf_gradient kf_series_gradient(const kf_series *series, double r, double theta) {
    kf_gradient a[KF_ORDER_COUNT], b[KF_ORDER_COUNT], sum = {0};
    kf_series_gradients(series, r, theta, series->first, series->last, a, b);
    for (int i = 0; i <= series->last - series->first; i++) {
        double complex amplitude = kf_series_amplitude(series, series->first + i);
        sum = kf_gradient_add(kf_gradient_add(sum, a[i], creal(amplitude)), b[i], cimag(amplitude));
    }
    return sum;
}

typedef struct {
    const kf_series *series;
    const kf_fit_points *points;
    double complex *residuals;
} comparison;

static void find_residuals(void *context, size_t first, size_t end) {
    const comparison *c = context;
    const kf_series *series = c->series;
    /* A window's mean exceeds its centre's value by side^2 / 24 times the Laplacian, and only
     * the singular term's is large enough to matter to a weight. */
    double complex blur =
        pow(c->points->window / c->points->reach, 2) / 24 * kf_series_amplitude(series, 1);
    double complex inverse = 1 / series->turn, roots[BLOCK], fitted[BLOCK];
    for (; first < end; first += BLOCK) {
        const kf_fit_point *points = c->points->items + first;
        int count = end - first < BLOCK ? (int)(end - first) : BLOCK;
        for (int i = 0; i < count; i++) {
            double complex root = points[i].root;
            roots[i] =
                series->tip == 0 ? root : kf_complex_root(root * root - series->tip, cimag(root));
        }
        displace(series, roots, count, fitted);
        for (int i = 0; i < count; i++) {
            double complex root = roots[i], z = points[i].root * points[i].root;
            double complex excess = series->is_orthotropic
                                        ? kf_orthotropy_laplacian(&series->sheet, blur, root)
                                        : conj(blur / (root * root * root));
            c->residuals[first + i] =
                kf_solution_unturned(points[i].shift, z, c->points->reach, inverse) -
                (fitted[i] + series->translation + excess);
        }
    }
}

void kf_series_residuals(const kf_series *series, const kf_fit_points *points,
                         double complex *residuals) {
    kf_parallel_runs(points->count, POINTS_A_THREAD, find_residuals,
                     &(comparison){series, points, residuals});
}

double kf_series_signal(const kf_series *series) {
    double complex reference = series->reference_orders ? series->reference_amplitudes[1] : 0;
    return 2 * fmax(kf_complex_abs(kf_series_amplitude(series, 1)), kf_complex_abs(reference));
}

double kf_series_error_floor(const kf_series *series) {
    return CELL_ERROR * kf_series_signal(series) +
           FLOAT_ERROR * kf_complex_abs(series->translation);
}

double kf_series_unit(const kf_fit_points *points, const kf_scene *scene, int n) {
    const kf_material *m = &scene->material;
    double twice_mu = 2 * (m->is_orthotropic ? m->orthotropic.G12_MPa : kf_shear_modulus_MPa(m));
    return twice_mu * scene->mm_per_unit / pow(points->reach * scene->mm_per_unit, n / 2.0);
}
