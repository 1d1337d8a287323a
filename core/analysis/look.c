/* Every second moment here is a product of values at neighbouring pixels. Sensor noise is
 * independent there, so it adds nothing, however dim or blurred the pattern is. */
#include "core/analysis/look.h"

#include "core/math/wide.h"

#include <math.h>
#include <stddef.h>
#include <stdlib.h>

enum { TILE_PX = 20, MARGIN_PX = 1 };

/* Of the contrast that the better tiles have, or that the peer's tile has. */
static const double PATTERN_SHARE = 0.3;
/* Of the patterned tiles. A crack that gapes darkens many more than it lights. */
static const double DARK_SHARE_MAX = 0.15, GLARED_SHARE_MAX = 0.03;
/* Of the peer's squared gradient: a blur about as wide as a speckle's radius. */
static const double SHARPNESS_MIN = 0.6;

/* Down each column of a tile. */
typedef struct {
    float levels[TILE_PX], most[TILE_PX], clipped[TILE_PX];
    float squares[TILE_PX], shared[TILE_PX], xx[TILE_PX], yy[TILE_PX], xy[TILE_PX];
} column_sums;

static double total(const float *columns) {
    double sum = 0;
    for (int x = 0; x < TILE_PX; x++)
        sum += columns[x];
    return sum;
}

/* Returns the mean. */
KF_WIDE static float sum_tile(const float *corner, ptrdiff_t row, column_sums *restrict s) {
    memcpy(s->most, corner, sizeof s->most);
    for (const float *p = corner; p < corner + TILE_PX * row; p += row)
#pragma omp simd
        for (int x = 0; x < TILE_PX; x++) {
            s->levels[x] += p[x];
            s->most[x] = p[x] > s->most[x] ? p[x] : s->most[x];
        }
    float mean = (float)(total(s->levels) / (TILE_PX * TILE_PX)), most = -INFINITY;
    for (int x = 0; x < TILE_PX; x++)
        most = s->most[x] > most ? s->most[x] : most;
    for (const float *p = corner; p < corner + TILE_PX * row; p += row)
#pragma omp simd
        for (int x = 0; x < TILE_PX; x++) {
            float gx = p[x + 1] - p[x - 1], gy = p[x + row] - p[x - row];
            s->xx[x] += gx * (p[x + row + 1] - p[x + row - 1]);
            s->yy[x] += gy * (p[x + row + 1] - p[x + 1 - row]);
            s->xy[x] += gx * gy;
            s->squares[x] += (p[x] - mean) * (p[x] - mean);
            s->shared[x] += (p[x] - mean) * (p[x + 1] + p[x + row] - 2 * mean) / 2;
            s->clipped[x] += p[x] == most ? 1.f : 0.f;
        }
    return mean;
}

/* False if the tile holds nothing but noise. */
static bool measure_tile(const kf_image *image, int left, int top, kf_look_tile *tile) {
    column_sums s = {0};
    float mean = sum_tile(image->pixels + (size_t)top * image->width + left, image->width, &s);
    double count = TILE_PX * TILE_PX, squares = total(s.squares), shared = total(s.shared);
    /* A pattern as fine as the pixels shares nothing between them, but is stronger than noise. */
    bool is_strong = sqrt(squares / count) > fmax(0.04 * image->full_scale, 0.1 * mean);
    double variance = is_strong ? squares / count : fmax(shared, 0) / count;
    *tile = (kf_look_tile){mean,
                           sqrt(variance),
                           total(s.clipped) / count,
                           total(s.xx) / count,
                           total(s.yy) / count,
                           total(s.xy) / count};
    double quantum = image->full_scale >= 255 ? 1 : 0; /* JPEG spreads noise over as much */
    return variance > fmax(0.3 * squares / count, quantum);
}

/* A 12-bit camera's white is far below its file's full scale, but has no noise. */
static kf_fault_kind blank_kind(const kf_look *look, float full_scale) {
    double mean = 0, clipped = 0;
    for (int i = 0; i < KF_LOOK_TILES; i++) {
        mean += look->tiles[i].mean / KF_LOOK_TILES;
        clipped += look->tiles[i].clipped_share / KF_LOOK_TILES;
    }
    if (mean > 0.75 * full_scale || (mean > 1000 && clipped > 0.3))
        return KF_FAULT_GLARED;
    return mean < fmin(0.25 * full_scale, 1000) ? KF_FAULT_DARK : KF_FAULT_BLURRED;
}

static int compare_floats(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

void kf_look_at(const kf_image *image, kf_look *look) {
    *look = (kf_look){0};
    int room_x = image->width - 2 * MARGIN_PX - TILE_PX;
    int room_y = image->height - 2 * MARGIN_PX - TILE_PX;
    if (room_x < 0 || room_y < 0)
        return;
    float contrasts[KF_LOOK_TILES];
    bool any = false;
    for (int i = 0; i < KF_LOOK_TILES; i++) {
        any |= measure_tile(image, MARGIN_PX + room_x * (i % KF_LOOK_SIDE) / (KF_LOOK_SIDE - 1),
                            MARGIN_PX + room_y * (i / KF_LOOK_SIDE) / (KF_LOOK_SIDE - 1),
                            &look->tiles[i]);
        contrasts[i] = look->tiles[i].contrast;
    }
    qsort(contrasts, KF_LOOK_TILES, sizeof *contrasts, compare_floats);
    look->patterned_contrast = PATTERN_SHARE * contrasts[KF_LOOK_TILES * 9 / 10];
    look->blank = any ? KF_FAULT_NONE : blank_kind(look, image->full_scale);
}

/* How a tile has lost the pattern that the peer's has. */
static kf_fault_kind loss(const kf_look_tile *tile, const kf_look_tile *peer, float patterned) {
    if (peer->contrast <= patterned)
        return KF_FAULT_NONE;
    if (tile->clipped_share > peer->clipped_share + 0.3 && tile->mean > 1.2 * peer->mean)
        return KF_FAULT_GLARED;
    if (tile->contrast >= PATTERN_SHARE * peer->contrast)
        return KF_FAULT_NONE;
    return tile->mean < 0.6 * peer->mean   ? KF_FAULT_DARK
           : tile->mean > 1.3 * peer->mean ? KF_FAULT_GLARED
                                           : KF_FAULT_BLURRED;
}

typedef struct {
    double steepest, gentlest; /* the gradient's principal squares, which no turn changes */
    double variance, mean_squared;
} detail;

static detail detail_of(const kf_look *look) {
    double xx = 0, yy = 0, xy = 0, variance = 0, mean_squared = 0;
    for (const kf_look_tile *t = look->tiles; t < look->tiles + KF_LOOK_TILES; t++) {
        xx += t->xx;
        yy += t->yy;
        xy += t->xy;
        variance += t->contrast * t->contrast;
        mean_squared += t->mean * t->mean;
    }
    double radius = hypot((xx - yy) / 2, xy);
    return (detail){(xx + yy) / 2 + radius, (xx + yy) / 2 - radius, variance, mean_squared};
}

/* A change of gain shows in the mean and in the contrast, but haze in only one of them. A strong
 * blur takes the contrast with it, so that counts down to a half and no further. */
static bool is_blurred(const kf_look *look, const kf_look *peer) {
    detail own = detail_of(look), other = detail_of(peer);
    double by_mean = own.mean_squared / other.mean_squared;
    double gain_squared = fmin(by_mean, fmax(own.variance / other.variance, by_mean / 2));
    double steepest = own.steepest / other.steepest / gain_squared;
    double gentlest = own.gentlest / other.gentlest / gain_squared;
    /* A blur across scratches makes the two change places, which leaves it to their product. */
    return other.gentlest > 0 &&
           (fmin(steepest, gentlest) < SHARPNESS_MIN || steepest * gentlest < 0.8 * SHARPNESS_MIN);
}

kf_fault_kind kf_look_compare(const kf_look *look, const kf_look *peer) {
    if (peer->blank)
        return look->blank;
    int lost[KF_FAULT_BLURRED + 1] = {0}, patterned = 0;
    for (int i = 0; i < KF_LOOK_TILES; i++) {
        patterned += peer->tiles[i].contrast > peer->patterned_contrast;
        lost[loss(&look->tiles[i], &peer->tiles[i], peer->patterned_contrast)]++;
        /* A specimen that moves gains on one side what it loses on the other. */
        lost[loss(&peer->tiles[i], &look->tiles[i], look->patterned_contrast)]--;
    }
    if (lost[KF_FAULT_GLARED] > fmax(GLARED_SHARE_MAX * patterned, lost[KF_FAULT_DARK]))
        return KF_FAULT_GLARED;
    if (lost[KF_FAULT_DARK] > DARK_SHARE_MAX * patterned)
        return KF_FAULT_DARK;
    bool blurred = lost[KF_FAULT_BLURRED] > DARK_SHARE_MAX * patterned || is_blurred(look, peer);
    return blurred ? KF_FAULT_BLURRED : look->blank;
}
