/* Ties two views together by templates of the pattern, from the top of an image pyramid down. At
 * each level the motion p' = R p + shift is the one that most matches agree on, tried from pairs of
 * them (after Fischler and Bolles, Commun. ACM 24, 1981, 381-395). Near the guess is tried first,
 * then anywhere, since a stage's axes may not be the camera's, and then at any angle. */
#include "core/dic/registration.h"

#include "base/memory.h"
#include "core/dic/landmarks.h"
#include "core/math/wide.h"

enum { LEVELS_MAX = 10, TOP_AREA_PX = 40000, TOP_SIDE_MIN_PX = 96 };
enum { COARSE_GRID = 5, FINE_GRID = 10, MATCHES_MAX = FINE_GRID * FINE_GRID, NEAR_PX = 8 };
static const double SEARCH_SCORE_MIN = 0.45, REFINE_SCORE_MIN = 0.7, AGREEMENT_PX = 2;

typedef struct {
    int top;
    const kf_image *before[LEVELS_MAX], *after[LEVELS_MAX];
    const kf_dic_part *within; /* may be NULL */
} pyramid;

/* By the binomial 1 3 3 1, so pixel i is centred on 2 i + 1.5 of the finer level. */
KF_WIDE static kf_image *halve(const kf_image *image) {
    int width = image->width;
    kf_image *half = kf_image_new(width / 2 - 1, image->height / 2 - 1, image->full_scale);
    KF_SCOPED float *row = kf_alloc(width, sizeof *row);
    for (int y = 0; y < half->height; y++) {
        const float *in = image->pixels + (size_t)2 * y * width;
        float *out = half->pixels + (size_t)y * half->width;
        for (int x = 0; x < width; x++)
            row[x] = in[x] + 3 * (in[x + width] + in[x + 2 * width]) + in[x + 3 * width];
        for (int x = 0; x < half->width; x++)
            out[x] = (row[2 * x] + 3 * (row[2 * x + 1] + row[2 * x + 2]) + row[2 * x + 3]) / 64;
    }
    return half;
}

/* Each pixel less the mean of a ring round it, and then squashed, so that neither uneven light nor
 * a strong line such as the crack outweighs the pattern. */
static kf_image *keep_pattern(const kf_image *image) {
    int width = image->width, height = image->height, count = width * height;
    kf_image *pattern = kf_image_new(width, height, image->full_scale);
    double sum = 0;
    memset(pattern->pixels, 0, count * sizeof *pattern->pixels);
    for (int k = 0; k < 9; k++) {
        int right = 2 * (k % 3 - 1), down = 2 * (k / 3 - 1);
        for (int y = down < 0 ? -down : 0; y < height && y + down < height; y++) {
            const float *own = image->pixels + y * width, *other = own + down * width;
            float *restrict out = pattern->pixels + y * width;
            for (int x = right < 0 ? -right : 0, end = width - (right > 0) * right; x < end; x++)
                out[x] += own[x] - other[x + right];
        }
    }
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < count; i++)
        sum += fabsf(pattern->pixels[i]);
    float knee = (float)(2 * sum / count) + 1e-20f;
    for (int i = 0; i < count; i++)
        pattern->pixels[i] /= fabsf(pattern->pixels[i]) + knee;
    return pattern;
}

static kf_motion at_finer_level(kf_motion motion) {
    kf_point offset = {1.5, 1.5};
    kf_point shift = kf_point_sub(offset, kf_point_turned(offset, motion.turn_rad));
    return (kf_motion){motion.turn_rad, kf_point_step(shift, motion.shift_px, 2)};
}

kf_motion kf_motion_of_matches(const kf_template_match *matches, int count) {
    kf_template_match mean = {0};
    for (int i = 0; i < count; i++)
        mean = (kf_template_match){kf_point_step(mean.before, matches[i].before, 1. / count),
                                   kf_point_step(mean.after, matches[i].after, 1. / count)};
    double along = 0, across = 0;
    for (int i = 0; i < count; i++) {
        kf_point a = kf_point_sub(matches[i].before, mean.before);
        kf_point b = kf_point_sub(matches[i].after, mean.after);
        along += kf_point_dot(a, b);
        across += a.x * b.y - a.y * b.x;
    }
    double turn = atan2(across, along);
    return (kf_motion){turn, kf_point_sub(mean.after, kf_point_turned(mean.before, turn))};
}

static int select_agreeing(const kf_template_match *matches, int count, kf_motion motion,
                           double within_px, kf_template_match *agreeing) {
    kf_point x = kf_point_turned((kf_point){1, 0}, motion.turn_rad), y = {-x.y, x.x};
    int kept = 0;
    for (int i = 0; i < count; i++) {
        kf_point p = kf_point_step(kf_point_step(motion.shift_px, x, matches[i].before.x), y,
                                   matches[i].before.y);
        if (kf_point_length_square(kf_point_sub(p, matches[i].after)) < within_px * within_px)
            agreeing[kept++] = matches[i];
    }
    return kept;
}

/* The motion that most matches agree on, tried from pairs of them; returns how many do. The last
 * fit is a plain one, so that a deformation that comes and goes cancels over a test. */
static int find_consensus(const kf_template_match *matches, int count, kf_motion *motion) {
    kf_template_match agreeing[MATCHES_MAX];
    int most = 0;
    for (int i = 0; i < count; i++)
        for (int j = count - 1; j > i; j -= 1 + count / 16) {
            kf_motion trial =
                kf_motion_of_matches((kf_template_match[]){matches[i], matches[j]}, 2);
            int kept = select_agreeing(matches, count, trial, AGREEMENT_PX, agreeing);
            if (kept > most) {
                most = kept;
                *motion = kf_motion_of_matches(agreeing, kept);
            }
        }
    if (most) {
        most = select_agreeing(matches, count, *motion, 1.5 * AGREEMENT_PX, agreeing);
        *motion = kf_motion_of_matches(agreeing, most);
    }
    return most;
}

/* Whether the middle half of a template at some level lies on the material. */
static bool is_within(const pyramid *p, int level, kf_point centre) {
    double scale = ldexp(1, level), half = KF_TEMPLATE_PX / (level ? 4. : 2.);
    for (int corner = 0; p->within && corner < 4; corner++) {
        kf_point at = {centre.x + (corner & 1 ? half : -half),
                       centre.y + (corner & 2 ? half : -half)};
        if (!p->within->holds(p->within->context,
                              (kf_point){(at.x + 1.5) * scale - 1.5, (at.y + 1.5) * scale - 1.5}))
            return false;
    }
    return true;
}

/* A grid over the part of `before` that the motion keeps in view; returns the number of templates.
 */
static int lay_templates(const pyramid *levels, int level, kf_motion motion, int grid,
                         kf_template_match *matches) {
    const kf_image *before = levels->before[level], *after = levels->after[level];
    kf_point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    for (int corner = 0; corner < 4; corner++) {
        kf_point p = {corner & 1 ? after->width - 1 : 0, corner & 2 ? after->height - 1 : 0};
        p = kf_motion_apply(kf_motion_inverse(motion), p);
        low = (kf_point){fmin(low.x, p.x), fmin(low.y, p.y)};
        high = (kf_point){fmax(high.x, p.x), fmax(high.y, p.y)};
    }
    low =
        (kf_point){fmax(low.x, 0) + KF_TEMPLATE_MARGIN_PX, fmax(low.y, 0) + KF_TEMPLATE_MARGIN_PX};
    kf_point size = {fmin(high.x, before->width - 1) - KF_TEMPLATE_MARGIN_PX - low.x,
                     fmin(high.y, before->height - 1) - KF_TEMPLATE_MARGIN_PX - low.y};
    if (!(size.x >= 0 && size.y >= 0))
        return 0;
    int columns = (int)fmin(grid, 2 * size.x / KF_TEMPLATE_PX + 1), count = 0;
    int rows = (int)fmin(grid, 2 * size.y / KF_TEMPLATE_PX + 1);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++) {
            kf_point p = {round(low.x + size.x * column / fmax(columns - 1, 1)),
                          round(low.y + size.y * row / fmax(rows - 1, 1))};
            if (is_within(levels, level, p))
                matches[count++] = (kf_template_match){p, kf_motion_apply(motion, p)};
        }
    return count;
}

/* Improves a motion at the top level, with templates laid as `layout` has the views overlap. */
static bool search(const pyramid *p, const kf_image *before, const kf_image *after,
                   kf_motion layout, int radius_px, kf_motion *motion) {
    kf_template_match matches[MATCHES_MAX];
    int laid = lay_templates(p, p->top, layout, COARSE_GRID, matches), count = 0;
    for (int i = 0; i < laid; i++)
        if (kf_template_search(before, after, motion->turn_rad, radius_px, &matches[i]) >
            SEARCH_SCORE_MIN)
            matches[count++] = matches[i];
    double expected_rad = motion->turn_rad;
    return find_consensus(matches, count, motion) >= 2 &&
           fabs(motion->turn_rad - expected_rad) < 0.2;
}

static bool search_any_angle(const pyramid *p, const kf_image *before, const kf_image *after,
                             kf_motion *motion) {
    kf_template_match matches[KF_LANDMARKS_MAX];
    int paired = kf_landmarks_match(before, after, matches), count = 0;
    for (int i = 0; i < paired; i++)
        if (is_within(p, p->top, matches[i].before))
            matches[count++] = matches[i];
    return find_consensus(matches, count, motion) >= 3;
}

/* From the top level's pixels to the images' own. Chance agreement up there does not survive. */
static bool descend(const pyramid *p, kf_motion *motion) {
    for (int level = p->top; level >= 0; level--) {
        kf_template_match matches[MATCHES_MAX];
        const kf_image *before = p->before[level], *after = p->after[level];
        int laid = lay_templates(p, level, *motion, level ? COARSE_GRID + 1 : FINE_GRID, matches);
        int count = 0;
        for (int i = 0; i < laid; i++)
            if (kf_template_refine(before, after, motion->turn_rad, &matches[i]) > REFINE_SCORE_MIN)
                matches[count++] = matches[i];
        kf_motion refined = *motion;
        int agreeing = find_consensus(matches, count, &refined);
        if (agreeing >= 4 && agreeing >= laid / 6)
            *motion = refined;
        else if (level == 0)
            return false;
        if (level)
            *motion = at_finer_level(*motion);
    }
    return true;
}

static bool find_motion(const pyramid *p, kf_motion guess, kf_motion *motion) {
    static const double turns_rad[] = {0, 0.12, -0.12};
    kf_image *before = keep_pattern(p->before[p->top]), *after = keep_pattern(p->after[p->top]);
    guess.shift_px = kf_point_scale(guess.shift_px, ldexp(1, -p->top));
    *motion = guess;
    bool found = search(p, before, after, guess, NEAR_PX, motion) && descend(p, motion);
    size_t tries = p->within ? 1 : KF_COUNT(turns_rad);
    for (size_t i = 0; i < tries && !found; i++) {
        *motion = (kf_motion){.turn_rad = guess.turn_rad + turns_rad[i]};
        found = search(p, before, after, (kf_motion){0}, after->width + after->height, motion) &&
                descend(p, motion);
        if (!found && i == 0)
            found = search_any_angle(p, before, after, motion) && descend(p, motion);
    }
    kf_image_free(before);
    kf_image_free(after);
    return found;
}

static bool can_halve(const kf_image *image) {
    return (double)image->width * image->height > TOP_AREA_PX &&
           image->width >= 2 * TOP_SIDE_MIN_PX && image->height >= 2 * TOP_SIDE_MIN_PX;
}

bool kf_dic_register(const kf_image *before, const kf_image *after, const kf_dic_part *within,
                     const kf_motion *guess, kf_motion *motion) {
    pyramid p = {.before = {before}, .after = {after}, .within = within};
    kf_image *made[LEVELS_MAX][2] = {0};
    while (p.top + 1 < LEVELS_MAX && can_halve(p.before[p.top]) && can_halve(p.after[p.top])) {
        p.top++;
        p.before[p.top] = made[p.top][0] = halve(p.before[p.top - 1]);
        p.after[p.top] = made[p.top][1] = halve(p.after[p.top - 1]);
    }
    kf_motion result;
    bool guessed = guess && kf_point_is_known(guess->shift_px);
    bool found = find_motion(&p, guessed ? *guess : (kf_motion){0}, &result);
    if (found)
        *motion = result;
    for (int level = 1; level <= p.top; level++) {
        kf_image_free(made[level][0]);
        kf_image_free(made[level][1]);
    }
    return found;
}
