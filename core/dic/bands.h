/* Sums down the columns of one row of subsets after another, in a tile of the grid. The rows of
 * subsets overlap, so each band of pixels from one to the next is summed just once, and a subset's
 * sums are put together from its bands'. */
#pragma once

#include "core/dic/engine.h"

/* Some columns and rows of the grid, the ends excluded. `left` starts a batch. */
typedef struct {
    int left, right, top, bottom;
    int left_px, width_px, pitch; /* of the pixels that its subsets cover */
} kf_dic_tile;

int kf_dic_tile_count(const kf_dic *dic);
kf_dic_tile kf_dic_tile_at(const kf_dic *dic, int number);

/* Calls a kernel on a block whose first row is the image's `top_px`. Blocks come in order. */
typedef void kf_band_summer(void *context, const kf_kernel_block *block, int top_px, float *out);

typedef struct {
    const kf_dic *dic;
    const kf_dic_tile *tile;
    const kf_sums_layout *layout;
    kf_band_summer *sum;
    void *context;
    int whole_bands, begun; /* in a subset; and the band that `head` is of */
    float *columns, *head, *bands;
} kf_dic_bands;

kf_dic_bands kf_dic_bands_new(const kf_dic *dic, const kf_dic_tile *tile,
                              const kf_sums_layout *layout, kf_band_summer *sum, void *context);
void kf_dic_bands_free(kf_dic_bands *bands);

/* The layout's moments for the batch that starts at a grid point. Rows must not go back. */
void kf_dic_bands_moments(kf_dic_bands *bands, int column, int row, kf_batch *moments);
