/* A pattern behind the specimen stands still while the specimen moves. A blank is seeded by a
 * square that is the same in both frames, and spreads over the cells that are. The specimen hides
 * some of the background as it moves, so its edge is where the reference begins to match the loaded
 * frame under the specimen's own motion. The method is kfield's own. */
#include "base/memory.h"
#include "core/math/scalar.h"
#include "core/model/bicubic.h"
#include "core/track/blank.h"

enum { SEED_HALF_PX = 7, PATH_STEP_PX = 6, CELL_HALF_PX = 3, SEEDS_MAX = 12, SAMPLES_MAX = 128 };
/* A seed changes by under this part of its sd, and a cell by under so many times the seed's change.
 */
static const double STILL_SHARE = 0.25, STILL_CHANGES = 1.7;
/* Frames with no noise still differ by this part of the sd, once they are interpolated. */
static const double CHANGE_LEAST_SHARE = 0.04;
/* A point of the survey stands still, or moves enough for an edge to show. */
static const double STILL_PX = 0.1, MOVING_PX = 1;
/* Along the normal: the stretch that is searched, its step, and the blur of an edge. */
static const double SEARCH_FROM_PX = -4, SEARCH_PX = 24, STEP_PX = 0.5, BLUR_PX = 1;
/* A match differs by under so many changes of the seed, and is at least this long. */
static const double MATCH_CHANGES = 2.5, MATCH_PX = 4;
static const double PLANE_CELLS = 3, EDGE_SD_PX = 0.7;
/* A part of the specimen may stand still too, but then little of its rim is a step in the motion.
 */
static const double PLACED_SHARE = 0.6;

typedef struct {
    const kf_track_input *input;
    const kf_track_grid *grid;
    kf_blank_raster raster;
    double change; /* rms, of the last seed */
    int seed_count;
} search;

/* Over a square: of the reference, less this part of the loaded frame. */
static double sd_within(const search *s, int x, int y, int half, float loaded_part) {
    const kf_image *before = s->input->reference, *after = s->input->loaded;
    double sum = 0, squares = 0, count = kf_square(2 * half + 1);
    for (ptrdiff_t row = y - half; row <= y + half; row++)
        for (ptrdiff_t i = row * before->width + x - half, end = i + 2 * half; i <= end; i++) {
            double grey = before->pixels[i] - loaded_part * after->pixels[i];
            sum += grey;
            squares += grey * grey;
        }
    return sqrt(fmax(squares - sum * sum / count, 0) / count);
}

static bool is_still(const search *s, int cell) {
    const kf_image *image = s->input->reference;
    int column = cell % s->raster.columns, row = cell / s->raster.columns;
    int x = (int)kf_clamp(2 * column, CELL_HALF_PX, image->width - 1 - CELL_HALF_PX);
    int y = (int)kf_clamp(2 * row, CELL_HALF_PX, image->height - 1 - CELL_HALF_PX);
    return sd_within(s, x, y, CELL_HALF_PX, 1) <= STILL_CHANGES * s->change;
}

static void spread(search *s, int first) {
    int columns = s->raster.columns, count = 1, all = columns * s->raster.rows;
    KF_SCOPED int *cells = kf_alloc_aligned(all, sizeof *cells);
    s->raster.blank[cells[0] = first] = 1;
    for (int next = 0; next < count; next++) {
        int cell = cells[next], x = cell % columns;
        const int beside[4] = {x > 0 ? cell - 1 : -1, x + 1 < columns ? cell + 1 : -1,
                               cell - columns, cell + columns < all ? cell + columns : -1};
        for (int way = 0; way < 4; way++)
            if (beside[way] >= 0 && !s->raster.blank[beside[way]] && is_still(s, beside[way]))
                s->raster.blank[cells[count++] = beside[way]] = 1;
    }
}

static void try_seed(search *s, kf_point p) {
    if (!kf_image_holds(s->input->reference, p, SEED_HALF_PX + 1) || s->seed_count == SEEDS_MAX)
        return;
    int x = (int)p.x, y = (int)p.y, cell = y / 2 * s->raster.columns + x / 2;
    if (s->raster.blank && s->raster.blank[cell])
        return;
    double contrast = sd_within(s, x, y, SEED_HALF_PX, 0);
    double change = fmax(sd_within(s, x, y, SEED_HALF_PX, 1), CHANGE_LEAST_SHARE * contrast);
    if (!(change < STILL_SHARE * contrast))
        return;
    if (!s->raster.blank)
        s->raster.blank = kf_alloc((size_t)s->raster.columns * s->raster.rows, 1);
    s->change = change;
    s->seed_count++;
    spread(s, cell);
}

static bool find_motion(const search *s, kf_point at, kf_point outward, kf_plane *motion) {
    kf_track_sample samples[SAMPLES_MAX];
    double radius = PLANE_CELLS * s->grid->cell;
    kf_point within = kf_point_step(at, outward, radius + s->input->survey->window / 2);
    int count = kf_track_grid_gather(s->grid, within, radius, samples, SAMPLES_MAX);
    return kf_track_plane_fit(samples, count, at, motion) &&
           kf_point_length(motion->value) > MOVING_PX;
}

/* From 1 for a perfect match to -1 for none. */
static double match_at(const search *s, const kf_plane *motion, kf_point centre, kf_point offset) {
    kf_point p = kf_point_add(centre, offset), there = kf_point_add(p, kf_plane_at(motion, offset));
    if (!kf_image_holds(s->input->reference, p, 1) || !kf_image_holds(s->input->loaded, there, 1))
        return 0;
    double miss =
        kf_image_grey_at(s->input->loaded, there) - kf_image_grey_at(s->input->reference, p);
    return fmax(1 - kf_square(miss / (MATCH_CHANGES * s->change)), -1);
}

static bool place_on_edge(const void *context, kf_point *at, kf_point outward) {
    const search *s = context;
    kf_plane motion;
    if (!find_motion(s, *at, outward, &motion))
        return false;
    double sum = 0, best = 0, edge = NAN;
    for (int i = (int)(SEARCH_PX / STEP_PX); i >= 0; i--) {
        double out = SEARCH_FROM_PX + i * STEP_PX;
        for (int aside = -2; aside <= 2; aside += 2)
            sum += STEP_PX / 3 *
                   match_at(
                       s, &motion, *at,
                       kf_point_step(kf_point_scale(outward, out), kf_point_left(outward), aside));
        if (sum > best) {
            best = sum;
            edge = i > 0 ? out - BLUR_PX : NAN;
        }
    }
    *at = kf_point_step(*at, outward, edge);
    return best > MATCH_PX && !isnan(edge);
}

static bool moves_anywhere(const kf_field *survey) {
    for (size_t i = 0; i < survey->count; i++)
        if (survey->status[i] == KF_POINT_OK && hypotf(survey->u[i], survey->v[i]) > MOVING_PX)
            return true;
    return false;
}

void kf_blank_standing_still(const kf_track_input *input, const kf_track_grid *grid,
                             const kf_crack *path, kf_outline *outline) {
    const kf_field *survey = input->survey;
    if (input->loaded->width != input->reference->width ||
        input->loaded->height != input->reference->height || !moves_anywhere(survey))
        return;
    search s = {input,
                grid,
                {{0, 0}, 2, input->reference->width / 2, input->reference->height / 2, NULL},
                .seed_count = 0};
    double length = path->count ? kf_crack_length(path) + 2 * survey->window : 0;
    for (int i = 0; i * PATH_STEP_PX < length; i++)
        try_seed(&s, kf_crack_point_behind(path, i * PATH_STEP_PX, NULL));
    for (size_t i = 0; i < survey->count; i++)
        if (survey->status[i] != KF_POINT_OK || hypotf(survey->u[i], survey->v[i]) < STILL_PX)
            try_seed(&s, (kf_point){survey->x[i], survey->y[i]});
    if (s.raster.blank)
        kf_blank_add_edges(&s.raster, (kf_edge_placer){place_on_edge, &s, EDGE_SD_PX, PLACED_SHARE},
                           outline);
    free(s.raster.blank);
}
