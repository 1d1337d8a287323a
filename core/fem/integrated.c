/* Integrated DIC: the Williams amplitudes a that make sum [f(x) - g(x + u(x; a))]^2 least over the
 * pixels of the images f and g. Roux and Hild, Int. J. Fract. 140 (2006) 141-157.
 *
 * The series is sampled at the nodes of small elements, u = L a, so that the equations of global
 * correlation become L' M L da = L' b, and the pixels are swept as for any mesh. Displacements
 * are complex numbers in the tip's axes, and a frame's finite rotation R is kept outside the
 * series: x + u = R (x + L a). That is on the surface, and the nodes move as the view shows it. */
#include "core/fem/integrated.h"

#include "base/memory.h"
#include "core/fem/axes.h"
#include "core/fem/grey_mesh.h"
#include "core/fem/probe.h"
#include "core/fem/rotation.h"
#include "core/fem/viewing.h"
#include "core/math/least_squares.h"
#include "core/math/robust.h"
#include "core/math/scalar.h"

#include <cblas.h>
#include <lapacke.h>

/* The columns of L: a_0, b_0, a_1, b_1, ..., then false stretch, then the tip's advance. */
enum { A1 = 2, B1, A2, B2, COLUMNS_MAX = 2 * (KF_ORDER_MAX + 1) + 2 };
enum { STEPS_MAX = 20, ELEMENTS_MIN = 30, ELEMENTS_ACROSS_MAX = 160, GUESS_NODES = 1500 };
static const double SETTLED_PX = 2e-4, TIP_SETTLED_PX = 0.01, ZNCC_MIN = 0.6;
/* Elements a quarter of the inner radius follow the field to a part in a thousand. */
static const double ELEMENT_PER_INNER = 0.25, ELEMENT_MIN_PX = 8, ELEMENT_MAX_PX = 16;
static const double SQUARE_REACH_SIDES = 1.2; /* holds a square region at any angle */
/* An element is on the specimen if the points within this many spacings surround it. */
static const double SURROUNDING_SPACINGS = 1.6, SURROUNDED_LEVERAGE = 0.3;
/* An element loses weight once its mean square residual passes this multiple of the median. */
static const double OUTLIER_VARIANCES = 4;

typedef struct {
    int index; /* in the layout */
    kf_side side;
    double complex at, tip_terms[2]; /* the terms a_-1 and b_-1 */
    kf_point px_per_unit[2];         /* along each of the tip's axes */
} sample;

struct kf_integrated {
    kf_scene scene;
    kf_viewing viewing;
    kf_axes axes;
    kf_layout layout;
    kf_grey_mesh *mesh;
    bool robust, fits_stretch;
    int terms, columns; /* without the tip's */
    double advance, advance_max;
    int element_count, sample_count;
    sample *samples;
    int *sample_of;         /* by node */
    double complex *series; /* L, sample by sample, with room for the tip's column */
};

static double complex as_complex(kf_point p) {
    return CMPLX(p.x, p.y);
}

static kf_point as_point(double complex z) {
    return (kf_point){creal(z), cimag(z)};
}

static double complex *series_at(const kf_integrated *self, int s) {
    return self->series + (size_t)s * (self->columns + 1);
}

/* The square root's cut is bent onto the crack, by the side that each node is on. */
static void sample_series(kf_integrated *self) {
    double kolosov = kf_kolosov(&self->scene.material);
    for (int s = 0; s < self->sample_count; s++) {
        sample *node = &self->samples[s];
        double complex root = csqrt(node->at - self->advance), a[KF_ORDER_COUNT], b[KF_ORDER_COUNT];
        if (creal(node->at) < self->advance && node->side * cimag(root) < 0)
            root = -root;
        kf_williams_columns(root, kolosov, -1, self->terms, a, b);
        double complex *row = series_at(self, s);
        for (int n = 0; n <= self->terms; n++) {
            row[2 * n] = a[n + 1] / 2;
            row[2 * n + 1] = b[n + 1] / 2;
        }
        if (self->fits_stretch)
            row[self->columns - 1] = node->at;
        node->tip_terms[0] = a[0] / 2;
        node->tip_terms[1] = b[0] / 2;
    }
}

static bool is_in_region(const kf_fit_region *region, kf_point at, double to_crack) {
    double r = hypot(at.x, at.y), behind = region->lambda * region->side;
    bool within =
        region->shape == KF_REGION_RING
            ? r <= region->outer
            : at.x >= -behind && at.x <= region->side - behind && fabs(at.y) <= region->side / 2;
    return within && r >= region->inner && to_crack >= region->flank;
}

static bool is_on_plane(const kf_integrated *self, int element) {
    for (int corner = 0; corner < KF_CORNERS; corner++) {
        kf_point p =
            kf_layout_position(self->layout, kf_layout_corner(self->layout, element, corner));
        if (!kf_point_is_known(kf_flatten_point(&self->viewing.flattening, p)))
            return false;
    }
    return true;
}

/* Elements in the region that measured points surround. */
static void choose_elements(const kf_integrated *self, const kf_field *field,
                            const kf_fit_region *region, bool *active) {
    kf_layout layout = self->layout;
    kf_fem_probe *probe = kf_fem_probe_new(field, &self->scene.crack, 0);
    for (int e = 0; e < kf_layout_elements(layout); e++) {
        kf_point p = kf_layout_position(layout, kf_layout_corner(layout, e, 0));
        p = kf_point_add(p, (kf_point){layout.size / 2.0, layout.size / 2.0});
        p = kf_flatten_point(&self->viewing.flattening, p);
        if (!kf_point_is_known(p))
            continue;
        kf_side_place place = kf_side_at(&self->scene.crack, p);
        active[e] = is_in_region(region, kf_axes_point_from_view(self->axes, p), place.distance) &&
                    kf_fem_probe_read(probe, p, place.side, SURROUNDING_SPACINGS * field->spacing)
                            .leverage < SURROUNDED_LEVERAGE &&
                    is_on_plane(self, e);
    }
    kf_fem_probe_free(probe);
}

static void choose_samples(kf_integrated *self, const bool *active) {
    kf_layout layout = self->layout;
    self->samples = kf_alloc(kf_layout_nodes(layout), sizeof(sample));
    self->sample_of = kf_alloc(kf_layout_nodes(layout), sizeof(int));
    for (int n = 0; n < kf_layout_nodes(layout); n++) {
        bool used = false;
        for (int corner = 0; corner < KF_CORNERS; corner++) {
            int e = kf_layout_element_at(layout, n, corner);
            used |= e >= 0 && active[e];
            self->element_count += corner == 0 && e >= 0 && active[e];
        }
        if (!used)
            continue;
        kf_point p = kf_flatten_point(&self->viewing.flattening, kf_layout_position(layout, n));
        self->sample_of[n] = self->sample_count;
        self->samples[self->sample_count++] =
            (sample){.index = n,
                     .side = kf_side_at(&self->scene.crack, p).side,
                     .at = as_complex(kf_axes_point_from_view(self->axes, p))};
        kf_viewing_slopes(&self->viewing, p,
                          (kf_point[]){self->axes.x1, kf_point_left(self->axes.x1)},
                          self->samples[self->sample_count - 1].px_per_unit);
    }
}

static kf_layout lay_out(const kf_image *image, kf_point tip, const kf_fit_region *region) {
    double reach =
        region->shape == KF_REGION_RING ? region->outer : SQUARE_REACH_SIDES * region->side;
    double across = fmin(2 * reach, sqrt((double)image->width * image->height));
    double fine = fmax(ELEMENT_MIN_PX, fmin(ELEMENT_MAX_PX, ELEMENT_PER_INNER * region->inner));
    int size = (int)fmax(fine, across / ELEMENTS_ACROSS_MAX);
    return kf_layout_within(image, (kf_point){tip.x - reach, tip.y - reach},
                            (kf_point){tip.x + reach, tip.y + reach}, size);
}

kf_integrated *kf_integrated_new(const kf_image *reference, const kf_field *field,
                                 const kf_scene *scene, const kf_fit_settings *settings,
                                 const kf_fit_report *fit, const kf_flattening *flattening) {
    kf_integrated *self = kf_alloc(1, sizeof *self);
    *self = (kf_integrated){.scene = *scene,
                            .axes = kf_axes_of(&scene->crack),
                            .robust = settings->robust,
                            .fits_stretch = settings->dilation,
                            .terms = fit->terms > 2 ? fit->terms : 2};
    kf_viewing_set_up(&self->viewing, flattening);
    kf_crack as_shot = scene->crack;
    kf_unflatten_crack(&self->viewing.flattening, &as_shot);
    self->layout = lay_out(reference, kf_crack_tip(&as_shot), &fit->region);
    self->columns = 2 * (self->terms + 1) + self->fits_stretch;
    self->advance_max = fmax(fit->region.inner / 2, self->layout.size);
    if (kf_layout_elements(self->layout)) {
        KF_SCOPED bool *active = kf_alloc(kf_layout_elements(self->layout), sizeof(bool));
        choose_elements(self, field, &fit->region, active);
        self->mesh = kf_grey_mesh_new(reference, self->layout, &as_shot, active);
        choose_samples(self, active);
    }
    if (self->element_count < ELEMENTS_MIN) {
        kf_integrated_free(self);
        return NULL;
    }
    self->series = kf_alloc((size_t)self->sample_count * (self->columns + 1), sizeof *self->series);
    sample_series(self);
    return self;
}

void kf_integrated_free(kf_integrated *integrated) {
    if (!integrated)
        return;
    kf_grey_mesh_free(integrated->mesh);
    free(integrated->samples);
    free(integrated->sample_of);
    free(integrated->series);
    free(integrated);
}

/* One frame's iteration. */
typedef struct {
    int unknowns;
    double turn_rad, a[COLUMNS_MAX];
    double factor[COLUMNS_MAX * COLUMNS_MAX]; /* Cholesky's, of L' M L */
    double *u, *weights;
    kf_point *parallax_px; /* by sample */
    kf_element_match *matches;
} frame;

static kf_point plane_of(const kf_integrated *self, double complex at) {
    return kf_axes_point_to_view(self->axes, as_point(at));
}

/* A node where it is unknown is taken to be out of view. */
static void read_parallax(const kf_integrated *self, const kf_field *field, frame *state) {
    KF_SCOPED_FIELD parallax = kf_viewing_parallax(&self->viewing, field);
    if (!parallax)
        return;
    kf_fem_probe *probe = kf_fem_probe_new(parallax, &self->scene.crack, 0);
    for (int s = 0; s < self->sample_count; s++) {
        const sample *node = &self->samples[s];
        kf_fem_probe_reading reading =
            kf_fem_probe_read(probe, plane_of(self, node->at), node->side, 2 * field->spacing);
        state->parallax_px[s] = reading.leverage < 1 ? reading.displacement : KF_NO_POINT;
    }
    kf_fem_probe_free(probe);
}

static bool fit_readings(const kf_integrated *self, const kf_point *readings, int stride,
                         frame *state) {
    int rows = 0;
    for (int s = 0; s < self->sample_count; s += stride)
        rows += 2 * kf_point_is_known(readings[s]);
    if (rows <= 2 * self->columns)
        return false;
    kf_least_squares system = kf_least_squares_new(rows, self->columns);
    KF_SCOPED kf_point *values = kf_alloc(rows / 2, sizeof *values);
    for (int s = 0, k = 0; s < self->sample_count; s += stride) {
        if (!kf_point_is_known(readings[s]))
            continue;
        for (int i = 0; i < self->columns; i++) {
            system.design[i * rows + 2 * k] = creal(series_at(self, s)[i]);
            system.design[i * rows + 2 * k + 1] = cimag(series_at(self, s)[i]);
        }
        values[k++] =
            kf_rotation_undone(state->turn_rad, as_point(self->samples[s].at), readings[s]);
    }
    bool solved = kf_least_squares_factor(&system);
    if (solved)
        kf_least_squares_solve(&system, (double *)values, state->a);
    kf_least_squares_free(&system);
    return solved;
}

/* The series fitted to the field, twice: the first fit's small rotation corrects the finite one. */
static bool guess(const kf_integrated *self, const kf_field *field, frame *state) {
    KF_SCOPED kf_point *readings = kf_alloc(self->sample_count, sizeof *readings);
    kf_fem_probe *probe = kf_fem_probe_new(field, &self->scene.crack, 0);
    kf_rotation_sums turn = {0};
    int stride = 1 + self->sample_count / GUESS_NODES;
    for (int s = 0; s < self->sample_count; s += stride) {
        const sample *node = &self->samples[s];
        kf_fem_probe_reading reading =
            kf_fem_probe_read(probe, plane_of(self, node->at), node->side, 2 * field->spacing);
        readings[s] = reading.leverage < 1
                          ? kf_axes_vector_from_view(self->axes, reading.displacement)
                          : KF_NO_POINT;
        if (reading.leverage < 1)
            kf_rotation_add(&turn, as_point(node->at), readings[s]);
    }
    kf_fem_probe_free(probe);
    state->turn_rad = kf_rotation_rad(&turn);
    if (!fit_readings(self, readings, stride, state))
        return false;
    state->turn_rad += state->a[B2] * (kf_kolosov(&self->scene.material) + 1) / 2;
    return fit_readings(self, readings, stride, state);
}

/* Moving the tip adds the terms n = -1; what else it changes is in the series already. */
static void displace_nodes(kf_integrated *self, frame *state) {
    double complex rotation = cexp(I * state->turn_rad);
    for (int s = 0; s < self->sample_count; s++) {
        const sample *node = &self->samples[s];
        double complex *row = series_at(self, s), moved = node->at;
        for (int i = 0; i < self->columns; i++)
            moved += state->a[i] * row[i];
        kf_point to =
            kf_unflatten_point(&self->viewing.flattening, plane_of(self, rotation * moved));
        kf_point seen = kf_point_add(
            kf_point_sub(to, kf_layout_position(self->layout, node->index)), state->parallax_px[s]);
        state->u[2 * node->index] = seen.x;
        state->u[2 * node->index + 1] = seen.y;
        row[self->columns] =
            -(state->a[A1] * node->tip_terms[0] + state->a[B1] * node->tip_terms[1]) / 2;
    }
}

/* Returns the residual's variance, or NaN if most of the region does not match. */
static double weigh_elements(const kf_integrated *self, frame *state) {
    int elements = kf_layout_elements(self->layout), matching = 0;
    double noise = kf_grey_mesh_noise_variance(state->matches, elements);
    double knee = self->robust ? OUTLIER_VARIANCES * noise + 1e-12 : INFINITY;
    for (int e = 0; e < elements; e++) {
        const kf_element_match *match = &state->matches[e];
        double weight =
            kf_robust_knee_weight(kf_square(match->mean_square), kf_square(knee), INFINITY);
        state->weights[e] = match->in_view ? weight : 0;
        matching += match->in_view && match->zncc >= ZNCC_MIN;
    }
    return 2 * matching >= self->element_count ? noise : NAN;
}

/* L in the reference's pixel axes, two rows for each sample. */
static double *series_in_view(const kf_integrated *self, int unknowns) {
    double *rows = kf_alloc(2 * (size_t)self->sample_count * unknowns, sizeof(double));
    for (int s = 0; s < self->sample_count; s++)
        for (int i = 0; i < unknowns; i++) {
            const kf_point *slopes = self->samples[s].px_per_unit;
            double complex term = series_at(self, s)[i];
            kf_point seen =
                kf_point_step(kf_point_scale(slopes[0], creal(term)), slopes[1], cimag(term));
            rows[(size_t)2 * s * unknowns + i] = seen.x;
            rows[(size_t)(2 * s + 1) * unknowns + i] = seen.y;
        }
    return rows;
}

static size_t row_of(const kf_integrated *self, int element, int unknown) {
    return 2 * self->sample_of[kf_layout_corner(self->layout, element, unknown / 2)] + unknown % 2;
}

static bool factorise(const kf_integrated *self, const double *series, frame *state) {
    int n = state->unknowns;
    KF_SCOPED double *product = kf_alloc(2 * (size_t)self->sample_count * n, sizeof(double));
    for (int e = 0; e < kf_layout_elements(self->layout); e++) {
        if (state->weights[e] == 0)
            continue;
        kf_element_matrix matrix;
        size_t rows[KF_ELEMENT_UNKNOWNS];
        kf_grey_mesh_matrix(self->mesh, e, matrix);
        for (int a = 0; a < KF_ELEMENT_UNKNOWNS; a++)
            rows[a] = n * row_of(self, e, a);
        for (int a = 0; a < KF_ELEMENT_UNKNOWNS; a++)
            for (int b = 0; b < KF_ELEMENT_UNKNOWNS; b++) {
                double entry = state->weights[e] * matrix[a][b];
                for (int i = 0; i < n; i++)
                    product[rows[a] + i] += entry * series[rows[b] + i];
            }
    }
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, n, 2 * self->sample_count, 1, series, n,
                product, n, 0, state->factor, n);
    return !LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', n, state->factor, n);
}

/* Returns the rms displacement that the step makes, or NaN. */
static double find_step(const kf_integrated *self, frame *state, bool refactorise, double *step) {
    int n = state->unknowns, rows = 2 * self->sample_count;
    KF_SCOPED double *series = series_in_view(self, n);
    KF_SCOPED double *nodal = kf_alloc(rows, sizeof(double));
    if (refactorise && !factorise(self, series, state))
        return NAN;
    for (int e = 0; e < kf_layout_elements(self->layout); e++)
        for (int a = 0; state->weights[e] > 0 && a < KF_ELEMENT_UNKNOWNS; a++)
            nodal[row_of(self, e, a)] += state->weights[e] * state->matches[e].right_side[a];
    cblas_dgemv(CblasRowMajor, CblasTrans, rows, n, 1, series, n, nodal, 1, 0, step, 1);
    LAPACKE_dpotrs(LAPACK_COL_MAJOR, 'U', n, 1, state->factor, n, step, n);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, rows, n, 1, series, n, step, 1, 0, nodal, 1);
    return cblas_dnrm2(rows, nodal, 1) / sqrt(rows);
}

/* Returns the residual's variance, or NaN. The matrix is kept once the weights are known. */
static double iterate(kf_integrated *self, const kf_spline *deformed, frame *state) {
    for (int k = 0; k < STEPS_MAX; k++) {
        displace_nodes(self, state);
        kf_grey_mesh_match(self->mesh, deformed, state->u, state->matches);
        double noise = weigh_elements(self, state), step[COLUMNS_MAX] = {0};
        double moved_px = find_step(self, state, k < 2, step), tip_step = step[self->columns];
        if (isnan(moved_px) || fabs(self->advance + tip_step) > self->advance_max)
            return NAN;
        for (int i = 0; i < self->columns; i++)
            state->a[i] += step[i];
        if (tip_step != 0) {
            self->advance += tip_step;
            sample_series(self);
        }
        if (moved_px < SETTLED_PX && fabs(tip_step) < TIP_SETTLED_PX)
            return noise;
    }
    return NAN;
}

static kf_integrated_result conclude(const kf_integrated *self, frame *state, double noise) {
    int n = state->unknowns;
    double sd[COLUMNS_MAX] = {0};
    LAPACKE_dpotri(LAPACK_COL_MAJOR, 'U', n, state->factor, n);
    for (int i = 0; i < n; i++)
        sd[i] = sqrt(noise * state->factor[i * n + i]);
    const kf_material *material = &self->scene.material;
    double unit_mm = self->scene.mm_per_unit;
    double zoom = 1 + (self->fits_stretch ? state->a[self->columns - 1] : 0);
    return (kf_integrated_result){
        .value = kf_intensities_of_amplitudes(state->a[A1] / zoom, state->a[B1] / zoom,
                                              state->a[A2] / zoom, material, unit_mm),
        .sd = kf_intensities_of_amplitudes(sd[A1], -sd[B1], sd[A2], material, unit_mm),
        .tip_px = kf_axes_point_to_view(self->axes, (kf_point){self->advance, 0}),
        .tip_sd_px = sd[self->columns]};
}

bool kf_integrated_register(kf_integrated *integrated, const kf_image *deformed,
                            const kf_field *field, bool move_tip, kf_integrated_result *result) {
    int elements = kf_layout_elements(integrated->layout);
    KF_SCOPED double *u = kf_alloc(2 * kf_layout_nodes(integrated->layout), sizeof(double));
    KF_SCOPED double *weights = kf_alloc(elements, sizeof(double));
    KF_SCOPED kf_element_match *matches = kf_alloc(elements, sizeof *matches);
    KF_SCOPED kf_point *parallax_px = kf_alloc(integrated->sample_count, sizeof *parallax_px);
    frame state = {.unknowns = integrated->columns + move_tip,
                   .u = u,
                   .weights = weights,
                   .parallax_px = parallax_px,
                   .matches = matches};
    if (!guess(integrated, field, &state))
        return false;
    read_parallax(integrated, field, &state);
    kf_spline *spline = kf_spline_new(deformed);
    double noise = iterate(integrated, spline, &state);
    kf_spline_free(spline);
    if (isnan(noise))
        return false;
    *result = conclude(integrated, &state, noise);
    return true;
}
