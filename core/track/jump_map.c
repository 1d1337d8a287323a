/* Each block of pixels keeps the normal equations of its own shift, after Lucas and Kanade, about
 * the survey's motion. A line's blocks are then fitted by a smooth field and a step, piece by
 * piece. */
#include "core/track/jump_map.h"

#include "base/memory.h"
#include "core/math/least_squares.h"
#include "core/math/scalar.h"
#include "core/model/bicubic.h"

/* A block's side in pixels, and a tile's in blocks. A tile shares its motion and its light. */
enum { BLOCK = 4, TILE = 4, BLOCK_PIXELS = BLOCK * BLOCK, TILE_BLOCKS = TILE * TILE };
enum { SAMPLES_MAX = 128, BLOCKS_A_TERM = 3, EVEN_TERMS = 4, TERMS_MAX = 7 };
enum { STRIDE = 2 * TERMS_MAX + 1 };
/* In pixels: how far a block's centre stays from a face and from a tip, the longest piece, and how
 * far a band runs on past its line's tip. */
static const double FROM_FACE_PX = 5.5, FROM_TIP_PX = 14, PIECE_PX = 48, PAST_TIP_PX = 8;
static const double PLANE_CELLS = 3.5;
/* A pixel counts for half if it is this many times the tile's mean miss out, as one in a gap is. */
static const double HALVING_MISSES = 4;
/* Of a block's information, to keep one with a single edge in it solvable. */
static const double RIDGE = 1e-3;

typedef struct {
    int side; /* as side_at gives it */
    bool usable;
    double xx, xy, yy; /* the information in its shift */
    kf_point shift;
} block;

struct kf_jump_map {
    const kf_gap_view *view;
    kf_shape shape;
    int columns, rows;
    block **tiles; /* NULL until read */
};

kf_jump_map *kf_jump_map_new(const kf_gap_view *view, const kf_shape *shape) {
    kf_jump_map *map = kf_alloc(1, sizeof *map);
    *map = (kf_jump_map){view, *shape, view->reference->width / (TILE * BLOCK) + 1,
                         view->reference->height / (TILE * BLOCK) + 1, NULL};
    map->tiles = kf_alloc((size_t)map->columns * map->rows, sizeof(void *));
    return map;
}

void kf_jump_map_free(kf_jump_map *map) {
    for (int i = 0; i < map->columns * map->rows; i++)
        free(map->tiles[i]);
    free(map->tiles);
    free(map);
}

/* One more than the nearest crack's number, with the sign of the side; 0 ahead of its tip. */
static int side_at(const kf_shape *shape, kf_point p, double *distance) {
    int side = 0;
    *distance = INFINITY;
    for (int i = 0; i < shape->crack_count; i++) {
        const kf_crack *crack = &shape->cracks[i];
        kf_crack_place place = kf_crack_locate(crack, p);
        double apart = place.behind_tip < 0 || shape->crack_count > 1
                           ? kf_line_foot(crack->points, crack->count, p).distance
                           : fabs(place.across);
        if (apart < *distance) {
            *distance = apart;
            side = place.behind_tip < 0 ? 0 : place.across < 0 ? -1 - i : 1 + i;
        }
    }
    return side;
}

static bool are_parted(int side, int other) {
    return side && side == -other;
}

static bool is_clear(const kf_jump_map *map, kf_point p, double from_cracks, bool near_edge) {
    const kf_shape *shape = &map->shape;
    for (int i = 0; i < shape->crack_count; i++)
        if (kf_point_length_square(kf_point_sub(p, kf_crack_tip(&shape->cracks[i]))) <
            kf_square(FROM_TIP_PX))
            return false;
    return from_cracks > FROM_FACE_PX && kf_image_holds(map->view->reference, p, BLOCK + 1) &&
           (!near_edge || (kf_outline_foot(&shape->outline, p).distance > FROM_FACE_PX &&
                           !kf_outline_parts(&shape->outline, map->view->solid, p)));
}

static bool find_motion(const kf_jump_map *map, kf_point at, int side, kf_plane *plane) {
    const kf_track_grid *grid = map->view->grid;
    kf_track_sample samples[SAMPLES_MAX];
    int count = kf_track_grid_gather(grid, at, PLANE_CELLS * grid->cell, samples, SAMPLES_MAX);
    int kept = 0;
    for (int i = 0; i < count; i++) {
        double distance;
        if (!are_parted(side_at(&map->shape, samples[i].at, &distance), side) &&
            distance > grid->clearance)
            samples[kept++] = samples[i];
    }
    return kf_track_plane_fit(samples, kept, at, plane);
}

static kf_point centre_of(int side_px, int column, int row) {
    return (kf_point){side_px * (column + 0.5) - 0.5, side_px * (row + 0.5) - 0.5};
}

static const float *pixel_of(const kf_image *image, kf_point centre, int i) {
    return image->pixels + ((ptrdiff_t)centre.y - 1 + i / BLOCK) * image->width +
           (ptrdiff_t)centre.x - 1 + i % BLOCK;
}

static bool read_loaded(const kf_image *loaded, kf_point centre, const kf_plane *motion,
                        kf_point shift, float *greys) {
    kf_plane about_centre = *motion;
    about_centre.value = kf_point_add(centre, shift);
    if (!kf_image_holds(loaded, about_centre.value, 2 * BLOCK) ||
        !(kf_point_length_square(motion->per_x) + kf_point_length_square(motion->per_y) < 1))
        return false;
    for (int i = 0; i < BLOCK_PIXELS; i++) {
        kf_point offset = kf_point_sub(centre_of(1, i % BLOCK, i / BLOCK), centre_of(BLOCK, 0, 0));
        greys[i] =
            kf_image_grey_at(loaded, kf_point_add(offset, kf_plane_at(&about_centre, offset)));
    }
    return true;
}

static float slope_at(const float *p, ptrdiff_t step) {
    return (8 * (p[step] - p[-step]) - (p[2 * step] - p[-2 * step])) / 12;
}

static kf_point pull_of(const block *b, kf_point shift) {
    return (kf_point){b->xx * shift.x + b->xy * shift.y, b->xy * shift.x + b->yy * shift.y};
}

static kf_point shift_of(const block *b, kf_point pull) {
    return kf_point_scale(
        (kf_point){b->yy * pull.x - b->xy * pull.y, b->xx * pull.y - b->xy * pull.x},
        1 / (b->xx * b->yy - b->xy * b->xy));
}

static void settle_block(const kf_image *reference, kf_point centre, const float *misses,
                         float halving, block *b) {
    kf_point pull = {0, 0};
    for (int i = 0; i < BLOCK_PIXELS; i++) {
        const float *p = pixel_of(reference, centre, i);
        float x = slope_at(p, 1), y = slope_at(p, reference->width);
        float weight = 1 / (halving * halving + misses[i] * misses[i]);
        b->xx += weight * x * x, b->xy += weight * x * y, b->yy += weight * y * y;
        pull = kf_point_step(pull, (kf_point){x, y}, weight * misses[i]);
    }
    double ridge = RIDGE * (b->xx + b->yy);
    b->xx += ridge, b->yy += ridge;
    b->shift = kf_point_add(b->shift, shift_of(b, pull));
    b->usable = kf_point_is_known(b->shift);
}

/* `greys` are the loaded frame's, and become what the reference exceeds them by. */
static void settle_tile(const kf_image *reference, const kf_point *centres,
                        float greys[TILE_BLOCKS][BLOCK_PIXELS], block *tile) {
    float before = 0, after = 0, missed = 0, count = 0;
    for (int n = 0; n < TILE_BLOCKS; n++)
        for (int i = 0; i < BLOCK_PIXELS && tile[n].usable; i++, count++)
            before += *pixel_of(reference, centres[n], i), after += greys[n][i];
    for (int n = 0; n < TILE_BLOCKS; n++)
        for (int i = 0; i < BLOCK_PIXELS && tile[n].usable; i++) {
            greys[n][i] = *pixel_of(reference, centres[n], i) - before / after * greys[n][i];
            missed += fabsf(greys[n][i]);
        }
    for (int n = 0; n < TILE_BLOCKS; n++)
        if (tile[n].usable)
            settle_block(reference, centres[n], greys[n], (float)HALVING_MISSES * missed / count,
                         &tile[n]);
}

/* The four blocks from this one, as one for a glance. */
static block joined(const block *corner) {
    block whole = {.side = corner->side};
    kf_point pull = {0, 0};
    int count = 0;
    for (int i = 0; i < 4; i++) {
        const block *b = &corner[i / 2 * TILE + i % 2];
        if (!b->usable)
            continue;
        whole.side = b->side;
        whole.xx += b->xx, whole.xy += b->xy, whole.yy += b->yy;
        pull = kf_point_add(pull, pull_of(b, b->shift));
        count++;
    }
    whole.shift = shift_of(&whole, pull);
    whole.usable = count > 1;
    return whole;
}

static block *read_tile(const kf_jump_map *map, int column, int row) {
    block *tile = kf_alloc(TILE_BLOCKS + TILE_BLOCKS / 4, sizeof *tile);
    kf_point centres[TILE_BLOCKS], origin = centre_of(TILE * BLOCK, column, row);
    float greys[TILE_BLOCKS][BLOCK_PIXELS];
    kf_plane motions[2]; /* of the two sides of a crack */
    int tried[2] = {0};  /* 1 if there is that motion, and -1 if not */
    bool near_edge = kf_outline_foot(&map->shape.outline, origin).distance < PIECE_PX;
    for (int n = 0; n < TILE_BLOCKS; n++) {
        centres[n] = centre_of(BLOCK, TILE * column + n % TILE, TILE * row + n / TILE);
        double distance;
        block *b = &tile[n];
        b->side = side_at(&map->shape, centres[n], &distance);
        if (!is_clear(map, centres[n], distance, near_edge))
            continue;
        int k = b->side < 0;
        if (!tried[k])
            tried[k] = find_motion(map, origin, b->side, &motions[k]) ? 1 : -1;
        if (tried[k] < 0)
            continue;
        b->shift = kf_plane_at(&motions[k], kf_point_sub(centres[n], origin));
        b->usable = read_loaded(map->view->loaded, centres[n], &motions[k], b->shift, greys[n]);
    }
    settle_tile(map->view->reference, centres, greys, tile);
    for (int n = 0; n < TILE_BLOCKS / 4; n++)
        tile[TILE_BLOCKS + n] = joined(&tile[n / (TILE / 2) * 2 * TILE + n % (TILE / 2) * 2]);
    return tile;
}

static const block *block_at(kf_jump_map *map, int side_px, int column, int row) {
    int count = TILE * BLOCK / side_px;
    if (column < 0 || row < 0 || column / count >= map->columns || row / count >= map->rows)
        return NULL;
    block **tile = &map->tiles[row / count * map->columns + column / count];
    if (!*tile)
        *tile = read_tile(map, column / count, row / count);
    return &(*tile)[(side_px == BLOCK ? 0 : TILE_BLOCKS) + row % count * count + column % count];
}

typedef struct {
    kf_point root, way;
    double length;
    kf_jump_band band;
} line;

/* The normal equations of u and v, term by term, with the step last. */
typedef struct {
    int terms, count;
    kf_point level; /* taken off the shifts, to keep their digits */
    double sums[STRIDE][STRIDE];
} piece;

static void add_block(piece *p, const block *b, const double *terms) {
    if (!p->count++)
        p->level = b->shift;
    kf_point shift = kf_point_sub(b->shift, p->level);
    kf_point pull = pull_of(b, shift);
    double *last = p->sums[2 * p->terms];
    for (ptrdiff_t i = 0; i < p->terms; i++) {
        double *of_u = p->sums[2 * i], *of_v = p->sums[2 * i + 1];
        for (ptrdiff_t j = 0; j <= i; j++) {
            double product = terms[i] * terms[j];
            of_u[2 * j] += product * b->xx, of_u[2 * j + 1] += product * b->xy;
            of_v[2 * j] += product * b->xy, of_v[2 * j + 1] += product * b->yy;
        }
        last[2 * i] += terms[i] * pull.x, last[2 * i + 1] += terms[i] * pull.y;
    }
    last[2 * (ptrdiff_t)p->terms] += kf_point_dot(shift, pull);
}

/* The jump falls to the tip as that of an edge crack does, by an ellipse. */
static void gather(kf_jump_map *map, const line *l, double from, double to, piece *p) {
    double half = (to - from) / 2, width = l->band.half_width_px, unused;
    kf_point middle = kf_point_step(l->root, l->way, from + half), left = kf_point_left(l->way);
    kf_point reach = {half * fabs(l->way.x) + width * fabs(left.x),
                      half * fabs(l->way.y) + width * fabs(left.y)};
    int side = side_at(&map->shape, middle, &unused);
    int size = l->band.is_glance ? 2 * BLOCK : BLOCK;
    for (int row = (int)((middle.y - reach.y) / size); row * size < middle.y + reach.y; row++)
        for (int column = (int)((middle.x - reach.x) / size); column * size < middle.x + reach.x;
             column++) {
            kf_point offset = kf_point_sub(centre_of(size, column, row), middle);
            double along = kf_point_dot(offset, l->way), across = kf_point_dot(offset, left);
            const block *b = fabs(along) < half && fabs(across) < width
                                 ? block_at(map, size, column, row)
                                 : NULL;
            if (!b || !b->usable || are_parted(b->side, side))
                continue;
            double s = along / half, n = across / width;
            double terms[TERMS_MAX] = {1, s, n, s * s, s * n, n * n};
            double share = l->band.is_glance ? 0 : (from + half + along) / l->length;
            terms[p->terms - 1] =
                share < 1 ? kf_clamp(across / size, -0.5, 0.5) * sqrt(1 - share * share) : 0;
            add_block(p, b, terms);
        }
}

/* What pieces say together of the jump: its information, and that times it. */
typedef struct {
    double xx, xy, yy;
    kf_point pull;
} tally;

static void add_piece(piece *p, tally *t) {
    int n = 2 * p->terms;
    double unknowns[STRIDE];
    if (p->count < BLOCKS_A_TERM * p->terms)
        return;
    double variance =
        kf_least_squares_from_sums(*p->sums, n, STRIDE, unknowns) / (2 * p->count - n);
    double xx = p->sums[n - 2][n - 2], xy = p->sums[n - 1][n - 2], yy = p->sums[n - 1][n - 1];
    double weight = 1 / ((xx * yy - xy * xy) * variance);
    if (!(weight > 0 && isfinite(weight)))
        return;
    t->xx += weight * yy, t->xy -= weight * xy, t->yy += weight * xx;
    t->pull.x += weight * (yy * unknowns[n - 2] - xy * unknowns[n - 1]);
    t->pull.y += weight * (xx * unknowns[n - 1] - xy * unknowns[n - 2]);
}

kf_jump_evidence kf_jump_along(kf_jump_map *map, kf_point root, kf_point tip, kf_jump_band band) {
    line l = {root, kf_point_heading(root, tip), kf_point_distance(root, tip), band};
    double whole = l.length + (band.is_glance ? 0 : PAST_TIP_PX);
    int pieces = (int)ceil(whole / PIECE_PX);
    tally t = {0};
    for (int i = 0; i < pieces && l.length > 0; i++) {
        piece p = {.terms = band.is_glance ? EVEN_TERMS : TERMS_MAX};
        gather(map, &l, whole * i / pieces, whole * (i + 1) / pieces, &p);
        add_piece(&p, &t);
    }
    double determinant = t.xx * t.yy - t.xy * t.xy;
    kf_point jump = {(t.yy * t.pull.x - t.xy * t.pull.y) / determinant,
                     (t.xx * t.pull.y - t.xy * t.pull.x) / determinant};
    return (kf_jump_evidence){jump, determinant > 0 ? kf_point_dot(jump, t.pull) : 0};
}
