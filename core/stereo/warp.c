/* Each row is first read off every column of the source that it crosses, and then resampled along
 * itself. It must cross them in one direction, so rows are cut into runs that do. */
#include "core/stereo/warp.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "core/math/wide.h"
#include "core/stereo/resample.h"

#include <math.h>
#include <string.h>

/* The map is taken as linear over a band's rows, and a row's course as straight between knots. */
enum { BAND_PX = 8, KNOT_PX = 4, ITEM_ROWS = 32 * BAND_PX, CHUNK_PX = 256 };
/* No subset matches beyond this stretch, or this many of the source's pixels to a row's step. */
enum { STRETCH_MAX = 4, DRIFT_MAX_PX = STRETCH_MAX * BAND_PX };
/* A map that bends more is torn, as at a tube's outline. */
static const float BEND_MAX_PER_PX = 0.01f;
enum { MARGIN_PX = KF_RESAMPLE_REACH + 1, LANES = KF_RESAMPLE_LANES };
/* Round each array: for runs that pass the source's edges, and for lanes that pass a run's. */
enum { PADDING_PX = 8 * LANES };

typedef struct {
    const kf_image *source;
    const kf_warp_map *map;
    kf_image *out;
    float white;
    int y, rows;
    float *x_at[2], *y_at[2]; /* in the source, of the band's first and last rows */
    float *knots;             /* room for three of those rows, at their knots */
    /* Of one run: a shift for each pass, with its change from the first row to the last. */
    float *down[2], *along[2];
    float *crossed[BAND_PX];
} band;

KF_WIDE static float brightest_of(const kf_image *image) {
    float brightest = 0;
    for (int y = 0; y < image->height; y += BAND_PX) {
        const float *row = image->pixels + (size_t)y * image->width;
#pragma omp simd reduction(max : brightest)
        for (int x = 0; x < image->width; x++)
            brightest = row[x] > brightest ? row[x] : brightest;
    }
    return brightest;
}

KF_UNROLLED int is_within(float value, float low, float high) {
    return (value >= low) & (value <= high);
}

KF_UNROLLED int is_smooth(const float *at) {
    return fabsf(at[0] - 2 * at[1] + at[2]) < BEND_MAX_PER_PX * KNOT_PX * KNOT_PX;
}

/* The direction in which the band crosses columns from each knot to the next, or 0. */
KF_WIDE static void find_headings(const band *b, int knots, int *restrict headings) {
    float *top = b->knots, *bottom = top + knots + 2, *y = bottom + knots + 2;
    for (ptrdiff_t i = 0; i < knots + 2; i++) {
        top[i] = b->x_at[0][i * KNOT_PX];
        bottom[i] = b->x_at[1][i * KNOT_PX];
        y[i] = b->y_at[0][i * KNOT_PX];
    }
    float least = (float)KNOT_PX / STRETCH_MAX, most = KNOT_PX * STRETCH_MAX;
    float width = b->source->width, height = b->source->height;
    int is_large = width >= LANES && height >= LANES;
    for (int i = 0; i < knots; i++) {
        float heading = top[i + 1] > top[i] ? 1 : -1;
        int is_seen = is_within(top[i], -BAND_PX, width + BAND_PX) &
                      is_within(y[i], -BAND_PX, height + BAND_PX);
        int is_sound = is_within((top[i + 1] - top[i]) * heading, least, most) &
                       is_within((bottom[i + 1] - bottom[i]) * heading, least, most) &
                       (fabsf(bottom[i] - top[i]) < DRIFT_MAX_PX) &
                       (fabsf(y[i + 1] - y[i]) < most) & is_smooth(top + i) &
                       is_smooth(bottom + i) & is_smooth(y + i);
        headings[i] = (int)heading * (is_seen & is_sound & is_large);
    }
}

/* The source's y at which a row crosses each column from `left` on. Past the run's ends it goes on
 * straight. `knots` steps lead from x[0] toward higher columns. */
KF_UNROLLED void find_crossings(const float *x, const float *y, int step, int knots, int left,
                                int count, float *restrict out) {
    for (int knot = 1, i = 0; i < count; knot++, x += step, y += step) {
        float from = x[0] - left, slope = (y[step] - y[0]) / (x[step] - x[0]);
        int end = knot == knots ? count : (int)(x[step] - left) + 1;
        /* In whole groups; the next knot overwrites what is too much. */
        for (; i < end; i += 2 * KNOT_PX)
            for (int k = 0; k < 2 * KNOT_PX; k++)
                out[i + k] = y[0] + slope * ((float)(i + k) - from);
        i = end;
    }
}

static int in_lanes(int count) {
    return (count + LANES - 1) / LANES * LANES;
}

/* From knot `first` to knot `end`. Returns the first column that is crossed. */
KF_WIDE static int plan_run(band *b, int first, int end, int heading, int *columns) {
    int low = heading > 0 ? first : end, high = first + end - low;
    int left = (int)floorf(fminf(b->x_at[0][low], b->x_at[1][low])) - MARGIN_PX;
    left &= -LANES; /* so that a load seldom spans two cache lines */
    *columns = in_lanes((int)fmaxf(b->x_at[0][high], b->x_at[1][high]) + MARGIN_PX + 1 - left);
    for (int k = 0; k < 2; k++) {
        find_crossings(b->x_at[k] + low, b->y_at[k] + low, heading * KNOT_PX,
                       (end - first) / KNOT_PX, left, *columns, b->down[k]);
        float *restrict along = b->along[k];
        for (int i = 0; i < end - first; i++)
            along[i] = b->x_at[k][first + i] - (float)(left + i);
        for (int i = end - first; i < in_lanes(end - first); i++)
            along[i] = along[i - 1];
    }
    for (int i = 0; i < *columns; i++)
        b->down[1][i] -= b->down[0][i];
    for (int i = 0; i < in_lanes(end - first); i++)
        b->along[1][i] -= b->along[0][i];
    return left;
}

/* A chunk at a time, whose source rows stay in the nearest cache for all of the band's. */
static void cross_columns(band *b, int left, int columns) {
    const kf_image *source = b->source;
    for (int i = 0; i < columns; i += CHUNK_PX)
        for (int row = 0; row < b->rows; row++)
            kf_resample(&(kf_resampling){source->pixels, (ptrdiff_t)source->width * source->height,
                                         left + i, source->width, b->down[0] + i, b->down[1] + i,
                                         (float)row / (BAND_PX - 1),
                                         columns - i < CHUNK_PX ? columns - i : CHUNK_PX, INFINITY},
                        b->crossed[row] + i);
}

/* Glare is told by its being the brightest, so no value may overshoot it. */
static void draw_run(band *b, int first, int end, int heading) {
    int columns = 0, left = heading ? plan_run(b, first, end, heading, &columns) : 0;
    cross_columns(b, left, columns);
    int count = (end < b->out->width ? end : b->out->width) - first;
    float white = b->white;
    for (int row = 0; row < b->rows; row++) {
        float *restrict out = b->out->pixels + (size_t)(b->y + row) * b->out->width + first;
        if (!heading) {
            for (int i = 0; i < count; i++)
                out[i] = white;
            continue;
        }
        float t = (float)row / (BAND_PX - 1);
        kf_resample(&(kf_resampling){b->crossed[row] - PADDING_PX, columns + 2 * PADDING_PX,
                                     PADDING_PX, 1, b->along[0], b->along[1], t, count, white},
                    out);
    }
}

static void draw_band(band *b, int knots, int *headings) {
    find_headings(b, knots, headings);
    for (int first = 0, end; first < knots; first = end) {
        for (end = first + 1; end < knots && headings[end] == headings[first];)
            end++;
        draw_run(b, first * KNOT_PX, end * KNOT_PX, headings[first]);
    }
}

static kf_image *transposed(const kf_image *image) {
    kf_image *turned = kf_image_new(image->height, image->width, image->full_scale);
    for (int top = 0; top < image->height; top += LANES)
        for (int x = 0; x < image->width; x++)
            for (int y = top; y < top + LANES && y < image->height; y++)
                turned->pixels[(size_t)x * image->height + y] =
                    image->pixels[(size_t)y * image->width + x];
    return turned;
}

static void draw_item(void *shared, int item) {
    band b = *(const band *)shared;
    float **arrays[] = {b.x_at,     b.x_at + 1, b.y_at,      b.y_at + 1, b.down,
                        b.down + 1, b.along,    b.along + 1, &b.knots};
    size_t pitch = in_lanes((int)fmax(b.source->width, b.source->height)) + 4 * PADDING_PX;
    size_t count = KF_COUNT(arrays) + BAND_PX;
    KF_SCOPED float *memory = kf_alloc_aligned(count * pitch, sizeof *memory);
    memset(memory, 0, count * pitch * sizeof *memory);
    for (size_t i = 0; i < count; i++)
        *(i < BAND_PX ? &b.crossed[i] : arrays[i - BAND_PX]) = memory + i * pitch + PADDING_PX;
    int knots = (b.out->width + KNOT_PX - 1) / KNOT_PX;
    KF_SCOPED int *headings = kf_alloc(knots, sizeof *headings);
    for (b.y = item * ITEM_ROWS; b.y < b.out->height && b.y < (item + 1) * ITEM_ROWS;
         b.y += BAND_PX) {
        b.rows = b.out->height - b.y < BAND_PX ? b.out->height - b.y : BAND_PX;
        for (int k = 0; k < 2; k++)
            b.map->row(b.map->context, b.y + k * (BAND_PX - 1),
                       b.map->turned ? b.y_at[k] : b.x_at[k],
                       b.map->turned ? b.x_at[k] : b.y_at[k]);
        draw_band(&b, knots, headings);
    }
}

void kf_warp_image(const kf_image *source, const kf_warp_map *map, kf_image *out) {
    kf_image *turned = map->turned ? transposed(source) : NULL;
    band shared = {turned ? turned : source, map, out, .white = brightest_of(source)};
    kf_parallel_for((out->height + ITEM_ROWS - 1) / ITEM_ROWS, draw_item, &shared);
    kf_image_free(turned);
}
