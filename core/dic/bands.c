/* A subset's rows are some whole bands, each a step high, and the head of one more. A band is
 * summed about its own first row, and (y0 + y)^k is expanded to place it in a subset. */
#include "core/dic/bands.h"

#include "base/memory.h"

#include <string.h>

/* A tile's rows of both images, and its sums, stay in the second-level cache. */
enum { TILE_WIDTH_PX = 640, TILE_HEIGHT_PX = 1040 };

static int tiles_along(const kf_dic *dic, const kf_dic_axis *axis, int length_px) {
    int count = (axis->count - 1) * dic->step / length_px + 1;
    return count < axis->count ? count : axis->count;
}

static int tile_columns(const kf_dic *dic) {
    int across = tiles_along(dic, &dic->x, TILE_WIDTH_PX) * KF_BATCH;
    return (dic->x.count + across - 1) / across * KF_BATCH;
}

static int tiles_across(const kf_dic *dic) {
    return (dic->x.count + tile_columns(dic) - 1) / tile_columns(dic);
}

int kf_dic_tile_count(const kf_dic *dic) {
    return tiles_across(dic) * tiles_along(dic, &dic->y, TILE_HEIGHT_PX);
}

kf_dic_tile kf_dic_tile_at(const kf_dic *dic, int number) {
    int row = number / tiles_across(dic), rows = tiles_along(dic, &dic->y, TILE_HEIGHT_PX);
    int columns = tile_columns(dic), left = number % tiles_across(dic) * columns;
    int right = (int)fmin(left + columns, dic->x.count);
    /* An odd number of cache lines, so that a column's rows do not share a cache set. */
    int pitch =
        (kf_kernel_pitch((columns - 1) * dic->step + dic->size) + KF_LANES_MAX) | KF_LANES_MAX;
    return (kf_dic_tile){left,
                         right,
                         (int)((long)row * dic->y.count / rows),
                         (int)((row + 1L) * dic->y.count / rows),
                         kf_dic_axis_px(dic, &dic->x, left) - dic->half,
                         (right - left - 1) * dic->step + dic->size,
                         pitch};
}

static size_t band_floats(const kf_dic_bands *b) {
    return (size_t)b->layout->column_count * b->tile->pitch;
}

kf_dic_bands kf_dic_bands_new(const kf_dic *dic, const kf_dic_tile *tile,
                              const kf_sums_layout *layout, kf_band_summer *sum, void *context) {
    kf_dic_bands b = {dic, tile, layout, sum, context, (dic->size - 1) / dic->step, .begun = -1};
    b.columns = kf_alloc_aligned((2 + b.whole_bands) * band_floats(&b), sizeof(float));
    memset(b.columns, 0, (2 + b.whole_bands) * band_floats(&b) * sizeof(float));
    b.head = b.columns + band_floats(&b);
    b.bands = b.head + band_floats(&b);
    return b;
}

void kf_dic_bands_free(kf_dic_bands *bands) {
    free(bands->columns);
}

static float *whole_band(const kf_dic_bands *b, int band) {
    return b->bands + band % b->whole_bands * band_floats(b);
}

/* A band's head, or the whole of it, going on from its head. */
static void sum_band(const kf_dic_bands *b, int band, bool whole) {
    const kf_dic *dic = b->dic;
    int head_rows = dic->size - b->whole_bands * dic->step, first = whole ? head_rows : 0;
    int top_px = kf_dic_axis_px(dic, &dic->y, band) - dic->half + first;
    kf_kernel_block block =
        kf_subset_block(dic, b->tile->left_px, top_px, b->tile->width_px, b->tile->pitch);
    block.rows = whole ? dic->step - head_rows : head_rows;
    block.y0 = first * block.y_step;
    block.start = whole ? b->head : NULL;
    b->sum(b->context, &block, top_px, whole ? whole_band(b, band) : b->head);
}

/* One of the subsets' columns of sums, which has `power` of its term's before it. */
static void join_column(const kf_dic_bands *b, int row, int column, int power) {
    const kf_dic *dic = b->dic;
    const float *parts[(KF_DEGREE_MAX + 1) * (b->whole_bands + 1)];
    float weights[KF_COUNT(parts)];
    int count = 0, pitch = b->tile->pitch;
    for (int i = 0; i <= b->whole_bands; i++) {
        const float *band = i < b->whole_bands ? whole_band(b, row + i) : b->head;
        float y0 = (float)(i * dic->step - dic->half) / dic->half, weight = 1;
        for (int k = 0; k <= power; k++) {
            parts[count] = band + (column - k) * pitch;
            weights[count++] = weight;
            weight *= y0 * (power - k) / (k + 1);
        }
    }
    dic->kernels->blend(b->columns + column * pitch, parts, weights, count, b->tile->width_px);
}

static void move_to(kf_dic_bands *b, int row) {
    if (b->begun < row)
        sum_band(b, b->begun = row, false);
    while (b->begun < row + b->whole_bands) {
        sum_band(b, b->begun, true);
        sum_band(b, ++b->begun, false);
    }
    for (int term = 0, column = 0; term < b->layout->term_count; term++)
        for (int power = 0; power <= b->layout->degrees[term]; power++)
            join_column(b, row, column++, power);
}

void kf_dic_bands_moments(kf_dic_bands *b, int column, int row, kf_batch *moments) {
    const kf_dic *dic = b->dic;
    if (b->begun != row + b->whole_bands)
        move_to(b, row);
    dic->kernels->moments(b->columns + (column - b->tile->left) * dic->step, b->tile->pitch,
                          dic->step, dic->model.powers, dic->size, b->layout->moments,
                          b->layout->column_count, moments);
}
