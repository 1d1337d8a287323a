#include "core/dic/template.h"

#include "base/memory.h"
#include "core/math/wide.h"
#include "core/model/bicubic.h"

#include <string.h>

enum { SIDE = KF_TEMPLATE_PX, TAPS = 8, PADDED = SIDE + TAPS, ITERATIONS_MAX = 12, RUN = 8 };
static const float PEAK_SCORE_MIN = 0.5f;

/* Zero mean and unit norm. False if the values are all alike. */
KF_WIDE static bool normalise(float *values, int count) {
    double sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (int i = 0; i < count; i++) {
        sum += values[i];
        squares += (double)values[i] * values[i];
    }
    double spread = squares - sum * sum / count;
    if (!(spread > 1e-10 * squares))
        return false;
    float mean = sum / count, scale = 1 / sqrt(spread);
    for (int i = 0; i < count; i++)
        values[i] = (values[i] - mean) * scale;
    return true;
}

/* A square as it will look once turned; its centre is the element (side / 2, side / 2). */
static bool cut_out(const kf_image *image, kf_point centre, double turn_rad, int side, float *out) {
    kf_point x = kf_point_turned((kf_point){1, 0}, -turn_rad), y = {-x.y, x.x};
    int half = side / 2;
    if (!kf_image_holds(image, centre, half * (fabs(x.x) + fabs(x.y)) + 1))
        return false;
    /* A camera that stands still needs no interpolation. */
    bool is_plain =
        half * fabs(turn_rad) < 0.01 && centre.x == (int)centre.x && centre.y == (int)centre.y;
    for (int row = 0; row < side; row++, out += side) {
        if (is_plain)
            memcpy(out,
                   image->pixels + (size_t)(centre.y + row - half) * image->width + (int)centre.x -
                       half,
                   side * sizeof *out);
        for (int column = 0; column < side && !is_plain; column++)
            out[column] = kf_image_grey_at(
                image, kf_point_step(kf_point_step(centre, x, column - half), y, row - half));
    }
    return true;
}

/* Of a pattern with RUN windows in a row. Their sums stay in registers. */
KF_UNROLLED void correlate_run(const float *pattern, const float *top, int stride, int run,
                               float *scores) {
    float sums[4][RUN] = {0};
    for (int row = 0; row < SIDE; row++, top += stride, pattern += SIDE)
        for (int k = 0; k < SIDE; k += 4)
#pragma GCC unroll 4
            for (int part = 0; part < 4; part++)
#pragma omp simd
                for (int i = 0; i < run; i++)
                    sums[part][i] += pattern[k + part] * top[i + k + part];
    for (int i = 0; i < run; i++)
        scores[i] = (sums[0][i] + sums[1][i]) + (sums[2][i] + sums[3][i]);
}

/* Correlates the pattern with `count` windows in a row, the first with its corner at `top`. */
KF_WIDE static void correlate_row(const float *pattern, const float *top, int stride, int count,
                                  float *restrict scores) {
    KF_SCOPED double *sums = kf_alloc(2 * (count + SIDE), sizeof *sums);
    double *squares = sums + count + SIDE;
    for (int i = 0; i < count && count >= RUN; i += RUN) {
        int first = i + RUN <= count ? i : count - RUN;
        correlate_run(pattern, top + first, stride, RUN, scores + first);
    }
    if (count < RUN)
        correlate_run(pattern, top, stride, count, scores);
    for (int row = 0; row < SIDE; row++, top += stride)
        for (int i = 0; i < count + SIDE - 1; i++) {
            sums[i + 1] += top[i];
            squares[i + 1] += (double)top[i] * top[i];
        }
    for (int i = 1; i < count + SIDE; i++) {
        sums[i] += sums[i - 1];
        squares[i] += squares[i - 1];
    }
    for (int i = 0; i < count; i++) {
        double sum = sums[i + SIDE] - sums[i], square = squares[i + SIDE] - squares[i];
        double spread = square - sum * sum / (SIDE * SIDE);
        scores[i] = spread > 1e-8 * square ? scores[i] / sqrt(spread) : 0;
    }
}

typedef struct {
    kf_point first; /* the centre of the first window */
    int columns, rows;
    float *scores; /* NULL if the template is lost */
} score_map;

static score_map map_scores(const kf_image *before, const kf_image *after, double turn_rad,
                            int radius_px, kf_template_match guess) {
    float pattern[SIDE * SIDE];
    kf_point corner = {round(guess.after.x) - SIDE / 2., round(guess.after.y) - SIDE / 2.};
    double left = fmax(corner.x - radius_px, 0), top = fmax(corner.y - radius_px, 0);
    double right = fmin(corner.x + radius_px, after->width - SIDE);
    double bottom = fmin(corner.y + radius_px, after->height - SIDE);
    if (left > right || top > bottom || !cut_out(before, guess.before, turn_rad, SIDE, pattern) ||
        !normalise(pattern, SIDE * SIDE))
        return (score_map){0};
    score_map map = {{left + SIDE / 2., top + SIDE / 2.},
                     (int)(right - left) + 1,
                     (int)(bottom - top) + 1,
                     NULL};
    map.scores = kf_alloc((size_t)map.columns * map.rows, sizeof *map.scores);
    for (int row = 0; row < map.rows; row++)
        correlate_row(pattern, after->pixels + (size_t)(top + row) * after->width + (int)left,
                      after->width, map.columns, map.scores + (size_t)row * map.columns);
    return map;
}

double kf_template_search(const kf_image *before, const kf_image *after, double turn_rad,
                          int radius_px, kf_template_match *match) {
    score_map map = map_scores(before, after, turn_rad, radius_px, *match);
    double best = 0;
    for (int row = 0, i = 0; row < map.rows; row++)
        for (int column = 0; column < map.columns; column++, i++)
            if (map.scores[i] > best) {
                best = map.scores[i];
                match->after = kf_point_add(map.first, (kf_point){column, row});
            }
    free(map.scores);
    return best;
}

int kf_template_peaks(const kf_image *before, const kf_image *after, double turn_rad, int radius_px,
                      kf_template_match guess, kf_point *peaks, int capacity) {
    score_map map = map_scores(before, after, turn_rad, radius_px, guess);
    int count = 0;
    for (int row = 1; row < map.rows - 1; row++)
        for (int column = 1; column < map.columns - 1 && count < capacity; column++) {
            const float *at = map.scores + (size_t)row * map.columns + column;
            bool highest = *at > PEAK_SCORE_MIN;
            for (int k = 0; k < 9 && highest; k++)
                highest = *at >= at[(k / 3 - 1) * map.columns + k % 3 - 1];
            if (highest)
                peaks[count++] = kf_point_add(map.first, (kf_point){column, row});
        }
    free(map.scores);
    return count;
}

/* A sampled Gaussian of sd 1 px, or its slope. Unlike an interpolating kernel it passes pattern and
 * noise alike at every fraction, so a slow drift is not pulled toward whole pixels. */
static void set_taps(double fraction, bool slope, float taps[TAPS]) {
    for (int k = 0; k < TAPS; k++) {
        double distance = k - (TAPS / 2. - 1) - fraction;
        taps[k] = exp(-distance * distance / 2) * (slope ? distance : 1);
    }
}

KF_UNROLLED void weigh_taps(const float *from, ptrdiff_t step, const float *restrict taps,
                            float *restrict out) {
#pragma omp simd
    for (int x = 0; x < SIDE; x++) {
        float sum = taps[0] * from[x];
#pragma GCC unroll 8
        for (int k = 1; k < TAPS; k++)
            sum += taps[k] * from[x + k * step];
        out[x] = sum;
    }
}

/* `corner` is TAPS / 2 - 1 above and to the left of the first output. */
KF_WIDE static void filter(const float *corner, int stride, const float across[TAPS],
                           const float down[TAPS], float out[SIDE * SIDE]) {
    float rows[PADDED - 1][SIDE];
    for (ptrdiff_t y = 0; y < PADDED - 1; y++)
        weigh_taps(corner + y * stride, 1, across, rows[y]);
    for (ptrdiff_t y = 0; y < SIDE; y++)
        weigh_taps(rows[y], SIDE, down, out + y * SIDE);
}

KF_WIDE static double dot(const float *a, const float *b) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < SIDE * SIDE; i++)
        sum += a[i] * b[i];
    return sum;
}

typedef struct {
    float levels[SIDE * SIDE], slope_x[SIDE * SIDE], slope_y[SIDE * SIDE];
} template;

/* The slopes are those of the normalised levels. */
static bool make_template(const kf_image *image, kf_point centre, double turn_rad, template *t) {
    float padded[PADDED * PADDED], plain[TAPS], slope[TAPS], raw[SIDE * SIDE];
    if (!cut_out(image, centre, turn_rad, PADDED, padded) || !normalise(padded, PADDED * PADDED))
        return false;
    set_taps(0, false, plain);
    set_taps(0, true, slope);
    const float *corner = padded + PADDED + 1;
    filter(corner, PADDED, plain, plain, raw);
    memcpy(t->levels, raw, sizeof raw);
    filter(corner, PADDED, slope, plain, t->slope_x);
    filter(corner, PADDED, plain, slope, t->slope_y);
    if (!normalise(t->levels, SIDE * SIDE))
        return false;
    float scale = 1 / dot(raw, t->levels);
    for (int i = 0; i < SIDE * SIDE; i++) {
        t->slope_x[i] *= scale;
        t->slope_y[i] *= scale;
    }
    return true;
}

static bool read_window(const kf_image *image, kf_point centre, float levels[SIDE * SIDE]) {
    if (!kf_image_holds(image, centre, PADDED / 2.))
        return false;
    int x = (int)centre.x, y = (int)centre.y, back = PADDED / 2 - 1;
    float across[TAPS], down[TAPS];
    set_taps(centre.x - x, false, across);
    set_taps(centre.y - y, false, down);
    filter(image->pixels + (size_t)(y - back) * image->width + x - back, image->width, across, down,
           levels);
    return normalise(levels, SIDE * SIDE);
}

/* Gauss-Newton on the normalised difference, with the template's own slopes. */
double kf_template_refine(const kf_image *before, const kf_image *after, double turn_rad,
                          kf_template_match *match) {
    template t;
    if (!make_template(before, match->before, turn_rad, &t))
        return 0;
    double xx = dot(t.slope_x, t.slope_x), xy = dot(t.slope_x, t.slope_y);
    double yy = dot(t.slope_y, t.slope_y), det = xx * yy - xy * xy;
    kf_point at_rest = {dot(t.slope_x, t.levels), dot(t.slope_y, t.levels)};
    float levels[SIDE * SIDE];
    for (int i = 0; i < ITERATIONS_MAX && read_window(after, match->after, levels); i++) {
        double score = dot(levels, t.levels);
        double x = score * at_rest.x - dot(t.slope_x, levels);
        double y = score * at_rest.y - dot(t.slope_y, levels);
        kf_point step = {(yy * x - xy * y) / det, (xx * y - xy * x) / det};
        match->after = kf_point_add(match->after, step);
        if (i > 0 && kf_point_length(step) < 0.002)
            return score;
    }
    return 0;
}
