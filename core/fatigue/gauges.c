/* A gauge fits each flank's displacements in a small patch, with the terms 1, s, t, st and s^2
 * (s along the crack, t across), and extrapolates both to the crack's line. A polynomial cannot
 * follow the tip's sqrt(r) exactly, so the same fit is made to the elastic tip field, and the
 * reading is divided by the share of that field's jump which it recovers. That correction is
 * kfield's own; for gauges in a field see Nowell and de Matos, Procedia Eng. 2 (2010) 1035-1043. */
#include "core/fatigue/gauges.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "core/fracture/complex_plane.h"
#include "core/fracture/orthotropy.h"
#include "core/math/least_squares.h"
#include "core/math/median.h"
#include "core/math/scalar.h"
#include "core/math/statistics.h"

enum { PATCH_TERMS = 5, PATCH_POINTS_MIN = 7, DEFAULT_GAUGES = 3 };
/* In an orthotropic sheet, the field that only opens the faces also slides the flanks, and so on.
 */
enum { ALONG, ACROSS, MODEL_SLIDING, MODEL_OPENING, SLID_BY_OPENING, OPENED_BY_SLIDING, CHANNELS };
/* The least patch, in grid steps. */
static const double HALF_LENGTH_STEPS = 2.1, DEPTH_STEPS = 2.6;
/* Noise seldom puts that patch's reading this many of a point's sd from the usual one's. It is not
 * tried within so many windows of the tip, whose own bend the elastic field allows for. */
static const double BENT_SDS = 5, SHARPENED_WINDOWS = 1.1;

typedef struct {
    double s, t; /* from the gauge; t is positive on both flanks */
    double values[CHANNELS];
    double sd;
} flank_point;

typedef struct {
    kf_point centre, x1;
    double behind_tip, kappa;
    double half_length, depth;  /* of a patch */
    double least_gap, most_gap; /* between the crack's line and a patch */
    double window;              /* whose smoothing is undone; 0 for none */
    bool is_orthotropic;
    kf_orthotropy sheet;
} gauge_site;

double kf_gauge_resolution(const kf_field *field) {
    return fmax(field->window, 4 * field->spacing);
}

static gauge_site site_at(const kf_field *field, const kf_scene *scene, double behind_tip) {
    double step = field->spacing, kappa = kf_kolosov(&scene->material);
    gauge_site site = {.behind_tip = behind_tip, .kappa = isnan(kappa) ? 2 : kappa};
    site.centre = kf_crack_point_behind(&scene->crack, behind_tip, &site.x1);
    site.half_length =
        fmax(HALF_LENGTH_STEPS * step, fmin(0.6 * behind_tip, 1.2 * kf_gauge_resolution(field)));
    site.depth = fmax(DEPTH_STEPS * step, site.half_length);
    /* Another program's subsets may have straddled the crack. */
    site.least_gap = field->window > 0 ? 0 : 2 * step;
    site.most_gap = fmax(1.5 * kf_gauge_resolution(field), 0.5 * behind_tip);
    site.is_orthotropic = scene->material.is_orthotropic;
    if (site.is_orthotropic)
        site.sheet =
            kf_orthotropy_in_axes(&scene->material.orthotropic, kf_point_angle_deg(site.x1));
    return site;
}

static void add_sheet_model(const gauge_site *site, double side, flank_point *point) {
    double complex z = CMPLX(point->s / site->behind_tip - 1, side * point->t / site->behind_tip);
    double complex moved[2];
    for (int opens = 0; opens < 2; opens++) {
        double complex amplitude = kf_orthotropy_amplitude(&site->sheet, opens ? I : 1);
        moved[opens] =
            side * kf_orthotropy_sum(&site->sheet, &amplitude, 1, 1, 1, kf_complex_root(z, side));
    }
    point->values[MODEL_SLIDING] = creal(moved[0]);
    point->values[OPENED_BY_SLIDING] = cimag(moved[0]);
    point->values[SLID_BY_OPENING] = creal(moved[1]);
    point->values[MODEL_OPENING] = cimag(moved[1]);
}

/* The elastic tip field's motion on one flank, scaled to 1 on the face at the gauge. */
static void add_model(const gauge_site *site, double side, flank_point *point) {
    if (site->is_orthotropic) {
        add_sheet_model(site, side, point);
        return;
    }
    double x = point->s - site->behind_tip, r = fmax(hypot(x, point->t), 1e-9), cosine = x / r;
    double shape = sqrt((r - x) / 2 / site->behind_tip) / (site->kappa + 1);
    point->values[MODEL_OPENING] = shape * (site->kappa - cosine);
    point->values[MODEL_SLIDING] = shape * (site->kappa + 2 + cosine);
}

static void gather_flanks(const kf_field *field, const kf_crack *crack, const gauge_site *site,
                          kf_buffer flanks[2]) {
    kf_point x2 = kf_point_left(site->x1);
    double reach = site->half_length + site->most_gap + site->depth;
    for (size_t i = 0;
         (i = kf_field_next_level_with(field, i, site->centre.y, reach)) < field->count; i++) {
        kf_point place = {field->x[i], field->y[i]}, offset = kf_point_sub(place, site->centre);
        double s = kf_point_dot(offset, site->x1), t = kf_point_dot(offset, x2);
        if (fabs(s) > site->half_length || fabs(t) > site->most_gap + site->depth)
            continue;
        kf_crack_place on_path = kf_crack_locate(crack, place);
        if (fabs(on_path.across) <= site->least_gap || on_path.across * t <= 0)
            continue;
        kf_point motion = {field->u[i], field->v[i]};
        flank_point point = {s,
                             fabs(t),
                             {kf_point_dot(motion, site->x1), kf_point_dot(motion, x2)},
                             field->sigma[i]};
        add_model(site, copysign(1, t), &point);
        kf_buffer_append(&flanks[t < 0], &point, sizeof point);
    }
}

static void patch_row(const gauge_site *site, const flank_point *point, double *row) {
    double s = point->s / site->half_length, t = point->t / site->depth;
    row[0] = 1, row[1] = s, row[2] = t, row[3] = s * t, row[4] = s * s;
}

static bool fit_patch(const gauge_site *site, const flank_point *points, int count,
                      kf_regression fits[CHANNELS]) {
    for (int channel = 0; channel < CHANNELS; channel++) {
        fits[channel] = (kf_regression){.terms = PATCH_TERMS};
        if (channel > MODEL_OPENING && !site->is_orthotropic)
            continue;
        for (int i = 0; i < count; i++) {
            double row[PATCH_TERMS];
            patch_row(site, &points[i], row);
            kf_regression_add(&fits[channel], row, points[i].values[channel]);
        }
        if (count < PATCH_POINTS_MIN || !kf_regression_solve(&fits[channel]))
            return false;
    }
    /* Past this, the patch lies off to one side and the face's motion would be a guess. */
    return kf_regression_covariance(&fits[ALONG], 0, 0) < 6;
}

/* Keeps the points of the patch that starts at the flank's innermost one. */
static int keep_innermost(const gauge_site *site, flank_point *points, int count) {
    double gap = INFINITY;
    for (int i = 0; i < count; i++)
        gap = fmin(gap, points[i].t);
    int kept = 0;
    for (int i = 0; i < count && gap <= site->most_gap; i++)
        if (points[i].t <= gap + fmax(site->depth, gap))
            points[kept++] = points[i];
    return kept;
}

static double misfit(const gauge_site *site, const flank_point *point, const kf_regression *fits) {
    double row[PATCH_TERMS];
    patch_row(site, point, row);
    return hypot(point->values[ALONG] - kf_regression_at(&fits[ALONG], row),
                 point->values[ACROSS] - kf_regression_at(&fits[ACROSS], row));
}

static int keep_inliers(const gauge_site *site, flank_point *points, int count,
                        const kf_regression *fits) {
    KF_SCOPED double *misfits = kf_alloc(count, sizeof *misfits);
    for (int i = 0; i < count; i++)
        misfits[i] = misfit(site, &points[i], fits);
    double limit = 5 * kf_median(misfits, count);
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (misfit(site, &points[i], fits) <= limit)
            points[kept++] = points[i];
    return kept;
}

static bool fit_flank(const gauge_site *site, const kf_buffer *flank,
                      kf_regression fits[CHANNELS]) {
    const flank_point *gathered = (const flank_point *)flank->data;
    KF_SCOPED flank_point *points =
        kf_alloc_aligned(flank->length / sizeof *points + 1, sizeof *points);
    int count = 0;
    for (size_t i = 0; i < flank->length / sizeof *points; i++)
        if (fabs(gathered[i].s) <= site->half_length)
            points[count++] = gathered[i];
    count = keep_innermost(site, points, count);
    if (!fit_patch(site, points, count, fits))
        return false;
    for (int pass = 0; pass < 2; pass++) {
        kf_regression cleaner[CHANNELS];
        int kept = keep_inliers(site, points, count, fits);
        if (kept == count || !fit_patch(site, points, kept, cleaner))
            break;
        count = kept;
        for (int channel = 0; channel < CHANNELS; channel++)
            fits[channel] = cleaner[channel];
    }
    return true;
}

static double mean_term(kf_regression fits[2][CHANNELS], int channel, int term) {
    return (fits[0][channel].coefficients[term] + fits[1][channel].coefficients[term]) / 2;
}

/* The face's own motion at the gauge, were each point the mean over a window. */
static double on_face(const gauge_site *site, const kf_regression *fit) {
    return fit->coefficients[0] -
           fit->coefficients[4] * kf_square(site->window / site->half_length) / 12;
}

/* Sliding as x and opening as y; unknown if they cannot be measured. */
static kf_point read_jump(const gauge_site *site, const kf_buffer flanks[2]) {
    kf_regression fits[2][CHANNELS];
    if (!fit_flank(site, &flanks[0], fits[0]) || !fit_flank(site, &flanks[1], fits[1]))
        return KF_NO_POINT;
    double sliding_share = mean_term(fits, MODEL_SLIDING, 0);
    double opening_share = mean_term(fits, MODEL_OPENING, 0);
    if (fabs(opening_share - 1) > 0.5 || fabs(sliding_share - 1) > 0.5)
        return KF_NO_POINT;
    /* The crack's axes turn with the specimen. */
    double turn = atan2(mean_term(fits, ACROSS, 1), site->half_length + mean_term(fits, ALONG, 1));
    kf_point jump = kf_point_turned(
        (kf_point){on_face(site, &fits[0][ALONG]) - on_face(site, &fits[1][ALONG]),
                   on_face(site, &fits[0][ACROSS]) - on_face(site, &fits[1][ACROSS])},
        -turn);
    double slid = mean_term(fits, SLID_BY_OPENING, 0),
           opened = mean_term(fits, OPENED_BY_SLIDING, 0);
    return kf_point_scale((kf_point){opening_share * jump.x - slid * jump.y,
                                     sliding_share * jump.y - opened * jump.x},
                          1 / (sliding_share * opening_share - slid * opened));
}

/* Of the points that were gathered; NaN if the field states none. */
static double point_sd(const kf_buffer flanks[2]) {
    kf_moments sd = {0};
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < flanks[side].length / sizeof(flank_point); i++)
            kf_moments_add(&sd, ((const flank_point *)flanks[side].data)[i].sd);
    return kf_moments_mean(&sd);
}

/* A wake's hump bends the faces too sharply for the usual patch. The least patch then reads another
 * opening, and takes over as far as noise does not explain the difference. */
static double sharpened(const kf_field *field, gauge_site site, const kf_buffer flanks[2],
                        double opening) {
    site.half_length = HALF_LENGTH_STEPS * field->spacing;
    site.depth = DEPTH_STEPS * field->spacing;
    site.window = field->window;
    double noise = BENT_SDS * point_sd(flanks);
    double more = noise > 0 ? read_jump(&site, flanks).y - opening : NAN;
    return fabs(more) > noise ? opening + more * (1 - pow(noise / more, 4)) : opening;
}

/* A notch has faces for a gauge to go on reading, but a hole has none. */
static bool starts_at_hole(const kf_scene *scene) {
    const kf_shape *shape = scene->shape;
    for (int i = 0; shape && i < shape->crack_count; i++)
        if (kf_shape_hole_of(shape, i) &&
            kf_point_distance(shape->cracks[i].points[0], scene->crack.points[0]) <
                kf_crack_length(&scene->crack) / 2)
            return true;
    return false;
}

bool kf_gauge_read(const kf_field *field, const kf_scene *scene, double behind_tip_mm,
                   kf_gauge *gauge) {
    *gauge = (kf_gauge){behind_tip_mm, NAN, NAN, NAN};
    const kf_crack *crack = &scene->crack;
    double behind_tip = behind_tip_mm / scene->mm_per_unit;
    if (!field || crack->count < 2 || !(behind_tip > 0) ||
        (behind_tip >= kf_crack_length(crack) && (crack->starts_at_tip || starts_at_hole(scene))))
        return false;
    gauge_site site = site_at(field, scene, behind_tip);
    kf_buffer flanks[2] = {0};
    gather_flanks(field, crack, &site, flanks);
    kf_point jump = read_jump(&site, flanks);
    if (kf_point_is_known(jump) && behind_tip > SHARPENED_WINDOWS * field->window &&
        field->window > 0)
        jump.y = sharpened(field, site, flanks, jump.y);
    kf_buffer_free(&flanks[0]);
    kf_buffer_free(&flanks[1]);
    jump = kf_point_scale(jump, scene->mm_per_unit);
    *gauge = (kf_gauge){behind_tip_mm, jump.y, jump.x, hypot(jump.x, jump.y)};
    return kf_point_is_known(jump);
}

typedef struct {
    const kf_field *field;
    const kf_scene *scene;
    kf_gauge *gauges;
} gauge_row;

static void read_one(void *context, int i) {
    const gauge_row *row = context;
    kf_gauge_read(row->field, row->scene, row->gauges[i].behind_tip_mm, &row->gauges[i]);
}

void kf_gauge_read_each(const kf_field *field, const kf_scene *scene, kf_gauge *gauges, int count) {
    kf_parallel_for(count, read_one, &(gauge_row){field, scene, gauges});
}

/* Rounded to two digits, so that fields of nearly one spacing share their gauges. */
static double default_distance_mm(const kf_field *field, const kf_scene *scene, int index) {
    double first_mm = kf_gauge_resolution(field) * scene->mm_per_unit;
    double per_mm = pow(10, 1 - floor(log10(first_mm)));
    return round(first_mm * per_mm) * (index + 1) / per_mm;
}

void kf_gauges_read(const kf_field *field, const kf_scene *scene, const kf_cod_settings *settings,
                    double advance_mm, kf_gauges *result) {
    bool scaled = scene->mm_per_unit > 0, cracked = scene->crack.count >= 2;
    *result = (kf_gauges){.count = settings->gauge_count};
    bool chosen = result->count == 0 && field && scaled && cracked;
    if (chosen)
        result->count = DEFAULT_GAUGES;
    if (!scaled)
        kf_flags_add(&result->flags, KF_FLAG_no_scale);
    for (int i = 0; i < result->count; i++) {
        double distance_mm =
            !chosen ? settings->behind_tip_mm[i] : default_distance_mm(field, scene, i);
        if (settings->fixed_to == KF_GAUGES_ON_MATERIAL)
            distance_mm += advance_mm;
        result->cod[i].behind_tip_mm = distance_mm;
    }
    kf_gauge_read_each(field, scene, result->cod, result->count);
    for (const kf_gauge *gauge = result->cod; gauge < result->cod + result->count; gauge++) {
        if (isnan(gauge->opening_mm))
            kf_flags_add(&result->flags, KF_FLAG_gauge_unmeasured);
        else if (field &&
                 gauge->behind_tip_mm / scene->mm_per_unit < kf_gauge_resolution(field) / 2)
            kf_flags_add(&result->flags, KF_FLAG_gauge_near_tip);
    }
}
