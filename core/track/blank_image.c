/* A blank is seeded where the survey is lost, or on the crack's path, by a square with no pattern.
 * It spreads over cells of 2 x 2 pixels whose neighbours all have its grey, so that it does not run
 * down the crack or into the pattern. Its edge is where the grey has come half way to the
 * material's. The method is kfield's own. */
#include "base/memory.h"
#include "core/math/statistics.h"
#include "core/model/bicubic.h"
#include "core/track/blank.h"

/* Half the side of a seed: wider than a flake of paint. The pattern is sampled at so many pixels.
 */
enum { SEED_HALF_PX = 7, PATH_STEP_PX = 6, SAMPLES = 1000, GREYS_MAX = 5 };
/* A seed's sd is under this part of the pattern's. A cell has its grey if within this many of its
 * sd, or this part of its contrast with the material. */
static const double FLAT_SHARE = 0.17, SAME_SDS = 2, SAME_CONTRAST_SHARE = 0.12;
/* If over this share of the pattern has a blank's grey, the blank must be wider to be told apart:
 * by these cells each way, in place of one. */
static const double SHARED_GREY = 0.02;
enum { WIDE_MARGIN_CELLS = 4 };
/* The material begins where the grey is this many of the blank's sd from it. */
static const double ONSET_SDS = 3.5;
/* Along the normal: the step; how far past the margin to look, as for a sharp root; the blur. */
static const double STEP_PX = 0.25, BEYOND_MARGIN_PX = 9, BLUR_PX = 1.75, EDGE_SD_PX = 0.15;

typedef struct {
    double grey, tolerance, onset;
    float darkest, brightest; /* of its cells */
    int margin;
    uint8_t *open; /* cells that it may yet spread to */
} shade;

typedef struct {
    const kf_track_input *input;
    float greys[SAMPLES];
    int sample_count, shade_count;
    double mean, sd;
    bool bright; /* which blanks are looked for */
    shade shades[GREYS_MAX];
    kf_blank_raster raster; /* of all the shades; with no cells until one is seeded */
} search;

/* A subset may match by an edge alone, with its centre in the blank. */
static bool is_amid_matches(const kf_field *survey, size_t index) {
    const ptrdiff_t steps[] = {0, -2, 2, -2 * (ptrdiff_t)survey->columns,
                               2 * (ptrdiff_t)survey->columns};
    for (size_t i = 0; i < KF_COUNT(steps); i++)
        if (index + steps[i] >= survey->count || survey->status[index + steps[i]] != KF_POINT_OK)
            return false;
    return true;
}

static void sample_pattern(search *s) {
    const kf_field *survey = s->input->survey;
    const kf_image *image = s->input->reference;
    kf_moments moments = {0};
    for (size_t i = 0; i < survey->count; i += survey->count / SAMPLES + 1)
        if (is_amid_matches(survey, i))
            kf_moments_add(
                &moments,
                s->greys[s->sample_count++] =
                    image->pixels[(size_t)survey->y[i] * image->width + (size_t)survey->x[i]]);
    s->mean = moments.mean;
    s->sd = kf_moments_sd(&moments);
}

/* Keeps the cells whose neighbours within `margin`, `stride` apart, are all set. */
static void erode(uint8_t *cells, int count, ptrdiff_t stride, int margin) {
    for (int i = 0, last_unset = -1 - margin, cleared = 0; i < count; i++) {
        if (!cells[i * stride]) {
            for (int j = i - margin > cleared ? i - margin : cleared; j < i; j++)
                cells[j * stride] = 0;
            last_unset = cleared = i;
        } else if (i - last_unset <= margin) {
            cells[i * stride] = 0;
        }
    }
}

static void mark_open(const kf_image *image, shade *h) {
    int columns = image->width / 2, rows = image->height / 2;
    h->open = kf_alloc((size_t)columns * rows, 1);
    float low = 4 * h->darkest, high = 4 * h->brightest;
    for (ptrdiff_t y = 0; y < rows; y++) {
        const float *top = image->pixels + 2 * y * image->width, *bottom = top + image->width;
        uint8_t *row = h->open + y * columns;
        for (ptrdiff_t x = 0; x < columns; x++) {
            float sum = top[2 * x] + top[2 * x + 1] + bottom[2 * x] + bottom[2 * x + 1];
            row[x] = (sum > low) & (sum < high);
        }
        erode(row, columns, 1, h->margin);
    }
    for (int x = 0; x < columns; x++)
        erode(h->open + x, rows, columns, h->margin);
}

static bool is_shared(const search *s, const shade *h) {
    int alike = 0;
    for (int i = 0; i < s->sample_count; i++)
        alike += s->greys[i] > h->darkest && s->greys[i] < h->brightest;
    return alike > SHARED_GREY * s->sample_count;
}

/* One that is darker than the pattern takes in all that is darker still, as a slit's shadow is. */
static shade *shade_for(search *s, double grey, double sd) {
    for (shade *h = s->shades; h < s->shades + s->shade_count; h++)
        if (grey > h->darkest && grey < h->brightest && grey < h->grey + h->tolerance / 2)
            return h;
    if (s->shade_count == GREYS_MAX)
        return NULL;
    shade *h = &s->shades[s->shade_count++];
    double tolerance = fmax(SAME_SDS * sd, SAME_CONTRAST_SHARE * fabs(grey - s->mean));
    *h = (shade){grey, tolerance, fmax(ONSET_SDS * sd, tolerance / 2), -INFINITY, grey + tolerance,
                 1,    NULL};
    if (is_shared(s, h))
        h->darkest = grey - tolerance;
    if (is_shared(s, h))
        h->margin = WIDE_MARGIN_CELLS;
    return h;
}

/* Lists the cells, and returns whether they reach the view's border. */
static bool spread(const kf_blank_raster *raster, shade *h, int first, int *cells, int *count) {
    int columns = raster->columns, rows = raster->rows;
    bool at_border = false;
    h->open[cells[0] = first] = 0;
    *count = 1;
    for (int next = 0; next < *count; next++) {
        int cell = cells[next], x = cell % columns;
        const int beside[4] = {x > 0 ? cell - 1 : -1, x + 1 < columns ? cell + 1 : -1,
                               cell - columns, cell < (rows - 1) * columns ? cell + columns : -1};
        for (int way = 0; way < 4; way++) {
            at_border |= beside[way] < 0;
            if (beside[way] >= 0 && h->open[beside[way]])
                h->open[cells[(*count)++] = beside[way]] = 0;
        }
    }
    return at_border;
}

static bool is_flat(const search *s, int x, int y, int half, kf_moments *moments) {
    const kf_image *image = s->input->reference;
    double limit = FLAT_SHARE * s->sd;
    *moments = (kf_moments){0};
    for (ptrdiff_t row = y - half; row <= y + half; row += 2) {
        for (int column = x - half; column <= x + half; column += 2)
            kf_moments_add(moments, image->pixels[row * image->width + column]);
        if (kf_moments_sd(moments) > 2 * limit)
            return false;
    }
    return kf_moments_sd(moments) <= limit;
}

/* A bright patch within the view is glare. A grey that the pattern shares needs a wider seed. */
static void try_seed(search *s, kf_point p) {
    const kf_image *image = s->input->reference;
    kf_moments seed;
    if (!kf_image_holds(image, p, SEED_HALF_PX + 1))
        return;
    int x = (int)p.x, y = (int)p.y, cell = y / 2 * (image->width / 2) + x / 2, count;
    if (s->raster.blank && s->raster.blank[cell])
        return;
    shade *h = is_flat(s, x, y, SEED_HALF_PX, &seed) && (seed.mean > s->mean) == s->bright
                   ? shade_for(s, seed.mean, kf_moments_sd(&seed))
                   : NULL;
    if (!h || (h->margin > 1 && !(kf_image_holds(image, p, 2 * SEED_HALF_PX + 1) &&
                                  is_flat(s, x, y, 2 * SEED_HALF_PX, &seed))))
        return;
    if (!h->open)
        mark_open(image, h);
    if (!h->open[cell])
        return;
    if (!s->raster.blank)
        s->raster.blank = kf_alloc((size_t)s->raster.columns * s->raster.rows, 1);
    KF_SCOPED int *cells =
        kf_alloc_aligned((size_t)s->raster.columns * s->raster.rows, sizeof *cells);
    if (spread(&s->raster, h, cell, cells, &count) || h->grey < s->mean)
        for (int i = 0; i < count; i++)
            s->raster.blank[cells[i]] = 1;
}

/* A line out of a blank, whose grey there is `grey`. */
typedef struct {
    const search *s;
    kf_point from, way;
    double grey;
} normal;

/* Toward the material's grey; unknown beyond the image. */
static double contrast_at(const normal *n, double distance) {
    const kf_image *image = n->s->input->reference;
    kf_point p = kf_point_step(n->from, n->way, distance);
    return kf_image_holds(image, p, 1)
               ? copysign(1, n->s->mean - n->grey) * (kf_image_grey_at(image, p) - n->grey)
               : NAN;
}

static bool place_on_edge(const void *context, kf_point *at, kf_point outward) {
    const search *s = context;
    kf_moments within;
    if (!kf_image_holds(s->input->reference, *at, 3))
        return false;
    kf_point inside = kf_point_step(*at, outward, -1);
    is_flat(s, (int)lround(inside.x), (int)lround(inside.y), 1, &within);
    const shade *h = NULL;
    for (const shade *other = s->shades; other < s->shades + s->shade_count; other++)
        if (other->open && (!h || fabs(other->grey - within.mean) < fabs(h->grey - within.mean)))
            h = other;
    if (!h)
        return false;
    normal n = {s, *at, outward, within.mean};
    double out = 0, reach = 2 * h->margin + BEYOND_MARGIN_PX;
    while (out < reach && contrast_at(&n, out) < h->onset)
        out += STEP_PX;
    double half = contrast_at(&n, out + BLUR_PX) / 2;
    /* Where the pattern is as dark, or another blank adjoins, no edge shows. */
    if (out >= reach || !(half > h->onset))
        return false;
    while (contrast_at(&n, out) < half)
        out += STEP_PX;
    double after = contrast_at(&n, out), before = contrast_at(&n, out - STEP_PX);
    *at = kf_point_step(*at, outward, out - STEP_PX * fmin((after - half) / (after - before), 1));
    return kf_point_is_known(*at);
}

static void try_seeds(search *s, const kf_crack *path) {
    const kf_field *survey = s->input->survey;
    /* A trace fades within a subset of a notch's root, so the path is followed on behind. */
    double length = path->count ? kf_crack_length(path) + 2 * survey->window : 0;
    for (int i = 0; i * PATH_STEP_PX < length; i++)
        try_seed(s, kf_crack_point_behind(path, i * PATH_STEP_PX, NULL));
    for (size_t i = 0; i < survey->count; i++)
        if (survey->status[i] != KF_POINT_OK)
            try_seed(s, (kf_point){survey->x[i], survey->y[i]});
}

void kf_blank_in_image(const kf_track_input *input, const kf_crack *path, kf_outline *outline) {
    KF_SCOPED search *s = kf_alloc(1, sizeof *s);
    s->input = input;
    s->raster = (kf_blank_raster){
        {0.5, 0.5}, 2, input->reference->width / 2, input->reference->height / 2, NULL};
    sample_pattern(s);
    try_seeds(s, path);
    /* A specimen is lit from the front or from behind. Beside a dark blank, a bright one is glare.
     */
    s->bright = !s->raster.blank;
    if (s->bright)
        try_seeds(s, path);
    if (s->raster.blank)
        kf_blank_add_edges(&s->raster, (kf_edge_placer){place_on_edge, s, EDGE_SD_PX, 0}, outline);
    for (shade *h = s->shades; h < s->shades + s->shade_count; h++)
        free(h->open);
    free(s->raster.blank);
}
