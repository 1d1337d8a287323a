/* A jump between the faces is twice the imaginary part, on the crack, of some function W(z). The
 * elastic field that it causes is Westergaard's, with q = 2 / (kappa + 1):
 *
 *     opening   u = (1 - q) Re W - q y Im W'      v = Im W - q y Re W'
 *     sliding   u = Im W + q y Re W'              v = (q - 1) Re W - q y Im W'
 *
 * W is log z, sqrt z or z sqrt z. With a smooth motion beside them, their amplitudes are
 * the unknowns of a Gauss-Newton match on the reference's gradients. */
#include "core/fracture/tip_patch.h"

#include "base/memory.h"
#include "core/fracture/complex_plane.h"
#include "core/math/least_squares.h"
#include "core/math/statistics.h"
#include "core/math/wide.h"
#include "core/model/bicubic.h"

#include <cblas.h>
#include <string.h>

enum { SMOOTH_TERMS = 8, UNKNOWNS_MAX = SMOOTH_TERMS + KF_JUMP_TERMS_MAX, PASSES_MAX = 10 };
/* Nearer the crack's line than this, a pixel's grey is partly the gap's. */
static const double LINE_PX = 1.9;
static const double UNIT_PX = 16; /* keeps every column of order one */
static const double USUAL_KAPPA = 2, IN_VIEW_MIN = 0.7, EDGE_PX = 2, SETTLED_PX = 0.01;
/* Residuals count up to this many times their mean size, so that a flake pulls little. */
static const double CLIP_SIZES = 3;
/* A match that leaves this part of the pattern's contrast has failed. */
static const double RESIDUAL_SHARE_MAX = 0.6;

typedef struct {
    double complex z;      /* along the path and across it */
    double complex offset; /* from the path's end, in its axes, as is the slope */
    double complex slope;
    double grey;
} pixel;

struct kf_tip_patch {
    kf_point tip, x1;
    double q;
    int count, unknowns;
    pixel *pixels;
    float *ahead, *across; /* their places again, for loops that vectorise */
    kf_moments greys;
    kf_jump_term terms[KF_JUMP_TERMS_MAX];
    double complex *columns; /* each pixel's displacement by each unknown, column after column */
    double *design;          /* and its change of grey */
    double inverse[UNKNOWNS_MAX + 1][UNKNOWNS_MAX + 1], amplitudes[UNKNOWNS_MAX];
    double complex *shifts;
    double *readings; /* slope . displacement, as the last match found it */
    double variance;
};

static double derivative(const float *at, ptrdiff_t step) {
    return (8 * (at[step] - at[-step]) - (at[2 * step] - at[-2 * step])) / 12;
}

static void add_pixel(kf_tip_patch *patch, const kf_image *image, int x, int y,
                      kf_crack_place place) {
    const float *at = image->pixels + (ptrdiff_t)y * image->width + x;
    kf_point slope = {derivative(at, 1), derivative(at, image->width)};
    patch->pixels[patch->count++] =
        (pixel){CMPLX(-place.behind_tip, place.across),
                kf_complex_of_vector(kf_point_sub((kf_point){x, y}, patch->tip), patch->x1),
                kf_complex_of_vector(slope, patch->x1), *at};
    kf_moments_add(&patch->greys, *at);
}

static void gather(kf_tip_patch *patch, const kf_image *image, const kf_crack *crack,
                   kf_patch_extent extent) {
    kf_point a = kf_crack_point_behind(crack, -extent.from, NULL),
             b = kf_crack_point_behind(crack, -extent.to, NULL);
    int left = (int)(fmin(a.x, b.x) - extent.depth), right = (int)(fmax(a.x, b.x) + extent.depth);
    int top = (int)(fmin(a.y, b.y) - extent.depth), bottom = (int)(fmax(a.y, b.y) + extent.depth);
    patch->pixels =
        kf_alloc_aligned((size_t)(right - left + 1) * (bottom - top + 1), sizeof(pixel));
    kf_crack path = kf_crack_last(crack, extent.depth - extent.from);
    for (int y = top; y <= bottom; y++)
        for (int x = left; x <= right; x++) {
            kf_crack_place place = kf_crack_locate(&path, (kf_point){x, y});
            if (fabs(place.across) > LINE_PX && fabs(place.across) < extent.depth &&
                -place.behind_tip > extent.from && -place.behind_tip < extent.to &&
                kf_image_holds(image, (kf_point){x, y}, EDGE_PX))
                add_pixel(patch, image, x, y, place);
        }
}

static double dot(double complex a, double complex b) {
    return creal(a) * creal(b) + cimag(a) * cimag(b);
}

/* A uniform motion and strain, and a bend along the crack. */
static void add_smooth_columns(kf_tip_patch *patch, double middle) {
    for (int i = 0; i < patch->count; i++) {
        double complex z = (patch->pixels[i].offset - middle) / UNIT_PX;
        const double shapes[SMOOTH_TERMS / 2] = {1, creal(z), cimag(z), creal(z) * creal(z)};
        for (size_t k = 0, at = i; k < SMOOTH_TERMS; k++, at += patch->count) {
            patch->columns[at] = k % 2 ? CMPLX(0, shapes[k / 2]) : shapes[k / 2];
            patch->design[at] = dot(patch->pixels[i].slope, patch->columns[at]);
        }
    }
}

kf_tip_patch *kf_tip_patch_new(const kf_image *reference, const kf_crack *crack,
                               kf_patch_extent extent) {
    kf_tip_patch *patch = kf_alloc(1, sizeof *patch);
    patch->tip = kf_crack_tip(crack);
    patch->x1 = kf_crack_direction(crack);
    patch->q = 2 / (1 + (isnan(extent.kappa) ? USUAL_KAPPA : extent.kappa));
    gather(patch, reference, crack, extent);
    if (patch->count < IN_VIEW_MIN * 2 * (extent.depth - LINE_PX) * (extent.to - extent.from)) {
        kf_tip_patch_free(patch);
        return NULL;
    }
    size_t count = patch->count;
    patch->columns = kf_alloc_aligned(count * UNKNOWNS_MAX, sizeof *patch->columns);
    patch->design = kf_alloc_aligned(count * UNKNOWNS_MAX, sizeof *patch->design);
    patch->shifts = kf_alloc(count, sizeof *patch->shifts);
    patch->readings = kf_alloc(count, sizeof *patch->readings);
    patch->ahead = kf_alloc_aligned(2 * count, sizeof *patch->ahead);
    patch->across = patch->ahead + count;
    for (size_t i = 0; i < count; i++) {
        patch->ahead[i] = (float)creal(patch->pixels[i].z);
        patch->across[i] = (float)cimag(patch->pixels[i].z);
    }
    add_smooth_columns(patch, (extent.from + extent.to) / 2);
    return patch;
}

void kf_tip_patch_free(kf_tip_patch *patch) {
    if (!patch)
        return;
    free(patch->pixels);
    free(patch->ahead);
    free(patch->columns);
    free(patch->design);
    free(patch->shifts);
    free(patch->readings);
    free(patch);
}

typedef struct {
    float x, y;
} pair;

/* W and W' for a jump that goes as the distance to a power. */
KF_UNROLLED void potential(float power, float x, float y, pair *W, pair *slope) {
    float square = x * x + y * y;
    if (power == 0) {
        float per_turn = (float)(0.5 / M_PI), scale = per_turn / square;
        *W = (pair){kf_wide_log(square) / 2 * per_turn, kf_wide_atan2(y, x) * per_turn};
        *slope = (pair){x * scale, -y * scale};
        return;
    }
    float r = sqrtf(square), larger = sqrtf((r + fabsf(x)) / 2), smaller = fabsf(y) / (2 * larger);
    pair root = {x < 0 ? smaller : larger, copysignf(x < 0 ? larger : smaller, y)};
    if (power < 1) {
        *W = (pair){root.x / 2, root.y / 2};
        *slope = (pair){root.x * (0.25f / r), -root.y * (0.25f / r)};
    } else {
        *W = (pair){(y * root.y - x * root.x) / 2, -(x * root.y + y * root.x) / 2};
        *slope = (pair){-0.75f * root.x, -0.75f * root.y};
    }
}

KF_UNROLLED void fill_jump(const kf_tip_patch *patch, kf_jump_term term, float power,
                           double *restrict shifts) {
    float q = (float)patch->q, from = (float)term.from, per_px = (float)(1 / UNIT_PX);
    bool slides = term.kind == KF_TERM_SLIDES;
    for (ptrdiff_t i = 0; i < patch->count; i++) {
        float y = patch->across[i] * per_px;
        pair W, slope;
        potential(power, (patch->ahead[i] - from) * per_px, y, &W, &slope);
        float first = (1 - q) * W.x, second = W.y, bend_x = q * y * slope.x,
              bend_y = q * y * slope.y;
        shifts[2 * i] = slides ? second + bend_x : first - bend_y;
        shifts[2 * i + 1] = slides ? -first - bend_y : second - bend_x;
    }
}

KF_UNROLLED void fill_stretch(const kf_tip_patch *patch, kf_jump_term term,
                              double *restrict shifts) {
    float from = (float)term.from, per_px = (float)(1 / term.size);
    for (ptrdiff_t i = 0; i < patch->count; i++) {
        float x = (patch->ahead[i] - from) * per_px - 1, y = patch->across[i] * per_px;
        shifts[2 * i] = 0;
        shifts[2 * i + 1] = y / (1 + x * x + y * y);
    }
}

/* Each power has a loop of its own, with no branch in it. */
KF_WIDE static void fill_column(const kf_tip_patch *patch, kf_jump_term term,
                                double complex *shifts, double *restrict design) {
    if (term.kind == KF_TERM_STRETCHES)
        fill_stretch(patch, term, (double *)shifts);
    else if (term.size == 0)
        fill_jump(patch, term, 0, (double *)shifts);
    else if (term.size < 1)
        fill_jump(patch, term, 0.5f, (double *)shifts);
    else
        fill_jump(patch, term, 1.5f, (double *)shifts);
    for (int i = 0; i < patch->count; i++)
        design[i] = dot(patch->pixels[i].slope, shifts[i]);
}

bool kf_tip_patch_set_terms(kf_tip_patch *patch, const kf_jump_term *terms, int count) {
    int rows = patch->count, unknowns = patch->unknowns = SMOOTH_TERMS + count;
    memcpy(patch->terms, terms, count * sizeof *terms);
    for (size_t k = SMOOTH_TERMS; k < (size_t)unknowns; k++)
        fill_column(patch, terms[k - SMOOTH_TERMS], patch->columns + k * rows,
                    patch->design + k * rows);
    memset(patch->inverse, 0, sizeof patch->inverse);
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, unknowns, rows, 1, patch->design, rows, 0,
                patch->inverse[0], UNKNOWNS_MAX + 1);
    return !isnan(kf_least_squares_from_sums(patch->inverse[0], unknowns, UNKNOWNS_MAX + 1,
                                             patch->amplitudes));
}

/* Returns the sum of the squares that are left. */
static double fit_readings(kf_tip_patch *patch) {
    int rows = patch->count, unknowns = patch->unknowns;
    double right[UNKNOWNS_MAX];
    cblas_dgemv(CblasRowMajor, CblasNoTrans, unknowns, rows, 1, patch->design, rows,
                patch->readings, 1, 0, right, 1);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, unknowns, unknowns, 1, patch->inverse[0],
                UNKNOWNS_MAX + 1, right, 1, 0, patch->amplitudes, 1);
    return cblas_ddot(rows, patch->readings, 1, patch->readings, 1) -
           cblas_ddot(unknowns, right, 1, patch->amplitudes, 1);
}

double kf_tip_patch_refit(kf_tip_patch *patch) {
    return fit_readings(patch) / patch->variance;
}

/* Where the path's end and its direction are in the other image; shifts count from there. */
typedef struct {
    kf_point tip, x1;
} pose;

static pose start_shifts(kf_tip_patch *patch, const kf_faces *faces) {
    double ahead = creal(patch->pixels[patch->count / 2].z);
    pose moved = {kf_point_add(patch->tip, kf_faces_shift(faces, ahead, 0, 1)),
                  kf_point_turned(patch->x1, kf_faces_turn_rad(faces, ahead, patch->x1))};
    for (int i = 0; i < patch->count; i++) {
        const pixel *p = &patch->pixels[i];
        kf_point at = kf_point_add(patch->tip, kf_complex_to_vector(p->offset, patch->x1));
        at = kf_point_add(at, kf_faces_shift(faces, creal(p->z), cimag(p->z), cimag(p->z)));
        patch->shifts[i] = kf_complex_of_vector(kf_point_sub(at, moved.tip), moved.x1) - p->offset;
    }
    return moved;
}

/* Lagrange's weights for six pixels in a row, at a place between the third and the fourth. */
static void quintic_weights(float part, float weights[6]) {
    float a = part + 2, b = part + 1, c = part, d = part - 1, e = part - 2, f = part - 3;
    float ab = a * b, cd = c * d, ef = e * f;
    weights[0] = b * cd * ef * (-1.0f / 120), weights[1] = a * cd * ef * (1.0f / 24);
    weights[2] = ab * d * ef * (-1.0f / 12), weights[3] = ab * c * ef * (1.0f / 12);
    weights[4] = ab * cd * f * (-1.0f / 24), weights[5] = ab * cd * e * (1.0f / 120);
}

/* A cubic's bias would differ between the faces, and so pass for a jump. */
static float grey_at(const kf_image *image, kf_point at) {
    ptrdiff_t x = (ptrdiff_t)at.x, y = (ptrdiff_t)at.y;
    float across[6], down[6], columns[6] = {0}, grey = 0;
    quintic_weights((float)(at.x - x), across);
    quintic_weights((float)(at.y - y), down);
    const float *row = image->pixels + (y - 2) * image->width + x - 2;
    for (int j = 0; j < 6; j++, row += image->width)
        for (int i = 0; i < 6; i++)
            columns[i] += down[j] * row[i];
    for (int i = 0; i < 6; i++)
        grey += across[i] * columns[i];
    return grey;
}

/* Leaves the reference less the image, with its brightness and contrast matched, in `readings`. */
static bool subtract(kf_tip_patch *patch, const kf_image *image, pose moved) {
    double *greys = patch->readings, sum = 0, squares = 0;
    for (int i = 0; i < patch->count; i++) {
        kf_point at = kf_point_add(
            moved.tip, kf_complex_to_vector(patch->pixels[i].offset + patch->shifts[i], moved.x1));
        if (!kf_image_holds(image, at, EDGE_PX))
            return false;
        greys[i] = grey_at(image, at);
        sum += greys[i], squares += greys[i] * greys[i];
    }
    double mean = sum / patch->count, gain = sqrt(patch->greys.squares / (squares - sum * mean));
    for (int i = 0; i < patch->count; i++)
        greys[i] = patch->pixels[i].grey - patch->greys.mean - gain * (greys[i] - mean);
    return isfinite(gain);
}

static void read_shifts(kf_tip_patch *patch) {
    double size = 0;
    for (int i = 0; i < patch->count; i++)
        size += fabs(patch->readings[i]);
    double limit = CLIP_SIZES * size / patch->count;
    for (int i = 0; i < patch->count; i++)
        patch->readings[i] = kf_clamp(patch->readings[i], -limit, limit) +
                             dot(patch->pixels[i].slope, patch->shifts[i]);
}

/* Returns the rms change. */
static double renew_shifts(kf_tip_patch *patch, double complex *scratch) {
    int rows = patch->count;
    cblas_dgemv(CblasRowMajor, CblasTrans, patch->unknowns, 2 * rows, 1, (double *)patch->columns,
                2 * rows, patch->amplitudes, 1, 0, (double *)scratch, 1);
    double squares = 0;
    for (int i = 0; i < rows; i++) {
        squares += kf_abs_square(scratch[i] - patch->shifts[i]);
        patch->shifts[i] = scratch[i];
    }
    return sqrt(squares / rows);
}

bool kf_tip_patch_match(kf_tip_patch *patch, const kf_image *image, const kf_faces *start) {
    KF_SCOPED double complex *scratch = kf_alloc(patch->count, sizeof *scratch);
    pose moved = start_shifts(patch, start);
    for (int pass = 0; pass < PASSES_MAX; pass++) {
        if (!subtract(patch, image, moved))
            return false;
        read_shifts(patch);
        patch->variance = fmax(fit_readings(patch), 0) / (patch->count - patch->unknowns);
        if (renew_shifts(patch, scratch) < SETTLED_PX)
            break;
    }
    return sqrt(patch->variance) < RESIDUAL_SHARE_MAX * kf_moments_sd(&patch->greys);
}

kf_jump kf_tip_patch_jump(const kf_tip_patch *patch, double ahead) {
    kf_jump jump = {0};
    double opens[UNKNOWNS_MAX] = {0}, leverage = 0;
    for (int k = SMOOTH_TERMS; k < patch->unknowns; k++) {
        kf_jump_term term = patch->terms[k - SMOOTH_TERMS];
        if (term.kind == KF_TERM_STRETCHES || ahead >= term.from)
            continue;
        double shape = pow((term.from - ahead) / UNIT_PX, term.size);
        opens[k] = term.kind == KF_TERM_OPENS ? shape : 0;
        jump.opening += opens[k] * patch->amplitudes[k];
        jump.sliding += (shape - opens[k]) * patch->amplitudes[k];
    }
    for (int j = SMOOTH_TERMS; j < patch->unknowns; j++)
        for (int k = SMOOTH_TERMS; k < patch->unknowns; k++)
            leverage += opens[j] * patch->inverse[j][k] * opens[k];
    jump.sd = sqrt(patch->variance * leverage);
    return jump;
}
