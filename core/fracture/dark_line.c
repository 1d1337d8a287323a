/* A gap of width w in a surface of grey f takes about w f from the sum of the greys across it, so a
 * gap well under a pixel shows once the pattern is subtracted. Mokhtarishirazabad's thesis (Malaga,
 * 2019) finds the tip at that line's end by eye; the likelihood is our own. */
#include "core/fracture/dark_line.h"

#include "base/memory.h"
#include "core/math/robust.h"
#include "core/math/scalar.h"
#include "core/math/statistics.h"
#include "core/model/bicubic.h"

/* Across the path, a pixel apart: wide enough for a blurred line that is half a pixel aside. */
enum { BAND_HALF_PX = 2 };
static const double BAND[2 * BAND_HALF_PX + 1] = {0.4, 1, 1, 1, 0.4};
/* The light is compared on the flanks, this far out and along. */
enum { FLANK_PX = 14, LIGHT_HALF_PX = 24 };
/* The gap that is looked for, and the grey of a gap as a part of the surface's mean. */
static const double FAINT_GAP_PX = 0.2, GAP_GREY_SHARE = 0.2;
/* Ahead of a blunt tip the pattern is smeared, by up to this part of the gap so far behind. */
static const double SMEARED_SHARE = 0.3;
enum { SMEARED_PX = 16 };
/* Neighbouring sums share their errors, and no sum is surer than this width of gap. */
static const double SHARING = 1.5, NOISE_LEAST_PX = 0.04;
/* The band may be misplaced by this much, which matters where it runs along an edge of the paint.
 */
static const double MISPLACED_PX = 0.15;

typedef struct {
    double before, after; /* sums over the band, in the reference and in the loaded image */
    double flanks_before, flanks_after;
    double surface; /* the reference's grey on the line */
    double step;    /* and from one side of the band to the other */
} section;

static double grey_or_nan(const kf_image *image, kf_point at) {
    return kf_image_holds(image, at, 1) ? kf_image_grey_at(image, at) : NAN;
}

static section cut(const kf_image *reference, const kf_image *loaded, const kf_crack *crack,
                   const kf_faces *faces, double ahead) {
    kf_point x1, on_line = kf_crack_point_behind(crack, -ahead, &x1), x2 = kf_point_left(x1);
    kf_point moved = kf_point_step(
        on_line,
        kf_point_add(kf_faces_shift(faces, ahead, 0, 1), kf_faces_shift(faces, ahead, 0, -1)), 0.5);
    kf_point turned = kf_point_turned(x2, kf_faces_turn_rad(faces, ahead, x1));
    section s = {.surface = grey_or_nan(reference, on_line),
                 .step = grey_or_nan(reference, kf_point_step(on_line, x2, BAND_HALF_PX)) -
                         grey_or_nan(reference, kf_point_step(on_line, x2, -BAND_HALF_PX))};
    for (size_t i = 0; i < KF_COUNT(BAND); i++) {
        double across = (double)i - BAND_HALF_PX;
        s.before += BAND[i] * grey_or_nan(reference, kf_point_step(on_line, x2, across));
        s.after += BAND[i] * grey_or_nan(loaded, kf_point_step(moved, turned, across));
    }
    for (int across = -FLANK_PX; across <= FLANK_PX; across += 2 * FLANK_PX) {
        kf_point at = kf_point_step(on_line, x2, across);
        s.flanks_before += grey_or_nan(reference, at) / 2;
        s.flanks_after +=
            grey_or_nan(loaded, kf_point_add(at, kf_faces_shift(faces, ahead, across, across))) / 2;
    }
    return s;
}

/* As parts of the surface's mean grey. */
typedef struct {
    double lost;      /* by the band; NaN where it is not seen */
    double contrast;  /* what a pixel of gap would take */
    double misplaced; /* the sd of the loss from that cause */
} loss;

static loss loss_at(const section *sections, int count, int at) {
    double before = 0, after = 0, seen = 0;
    for (int i = at - LIGHT_HALF_PX; i <= at + LIGHT_HALF_PX; i++)
        if (i >= 0 && i < count && !isnan(sections[i].flanks_before + sections[i].flanks_after))
            before += sections[i].flanks_before, after += sections[i].flanks_after, seen++;
    const section *s = &sections[at];
    return (loss){(s->before / before - s->after / after) * seen,
                  fmax(s->surface / before * seen - GAP_GREY_SHARE, 0),
                  MISPLACED_PX * s->step / before * seen};
}

/* Of the sums ahead of a place, where there is no gap. */
static double noise_from(const loss *losses, int first, int count) {
    KF_SCOPED double *sizes = kf_alloc(count, sizeof *sizes);
    size_t known = 0;
    for (int i = first; i < count; i++)
        if (!isnan(losses[i].lost))
            sizes[known++] = fabs(losses[i].lost);
    return known ? fmax(kf_robust_sd(sizes, known), NOISE_LEAST_PX) : NOISE_LEAST_PX;
}

static double loss_behind(const loss *losses, int end) {
    kf_moments lost = {0};
    for (int i = end - 1; i >= 0 && i >= end - SMEARED_PX; i--)
        kf_moments_add(&lost, losses[i].lost);
    return kf_moments_mean(&lost);
}

/* A wide gap counts no more than a plain one, and nor does a bright fault. Returns the best end. */
static int accumulate(const loss *losses, int count, double gap, double noise, double *evidence) {
    double sum = 0;
    int best = 0;
    for (int i = 0; i < count; i++) {
        double expected = gap * losses[i].contrast, step = 0;
        if (!isnan(losses[i].lost))
            step = expected * kf_clamp(losses[i].lost - expected / 2, -gap, gap) /
                   (SHARING * (noise * noise + kf_square(losses[i].misplaced)));
        evidence[i] = sum;
        sum += step;
        best = evidence[i] > evidence[best] ? i : best;
    }
    return best;
}

void kf_dark_line_weigh(const kf_image *reference, const kf_image *loaded, const kf_crack *crack,
                        const kf_faces *faces, double from, int count, double *evidence) {
    KF_SCOPED section *sections = kf_alloc(count, sizeof *sections);
    KF_SCOPED loss *losses = kf_alloc(count, sizeof *losses);
    for (int i = 0; i < count; i++)
        sections[i] = cut(reference, loaded, crack, faces, from + i + 0.5);
    for (int i = 0; i < count; i++)
        losses[i] = loss_at(sections, count, i);
    int end = accumulate(losses, count, FAINT_GAP_PX, NOISE_LEAST_PX, evidence);
    double noise = noise_from(losses, end, (int)fmin(count, end + 2 * LIGHT_HALF_PX));
    double gap = fmax(fmax(FAINT_GAP_PX, 2 * noise), SMEARED_SHARE * loss_behind(losses, end));
    accumulate(losses, count, gap, fmax(noise, gap * NOISE_LEAST_PX / FAINT_GAP_PX), evidence);
}
