/* A byte depends on its neighbours to the left and above, so one row cannot use vectors. Sixteen
 * rows can, if each lags a pixel behind the row above: a band is skewed and transposed, so that
 * one vector holds a byte of each row. */
#include "formats/image/png_filters.h"

#include "base/memory.h"

#include <string.h>

enum { NONE, SUB, UP, AVERAGE, PAETH, LANES = 16 };

typedef uint8_t lanes __attribute__((vector_size(LANES)));

static lanes choose(lanes mask, lanes yes, lanes no) {
    return (mask & yes) | (~mask & no);
}

static lanes smaller(lanes a, lanes b) {
    for (int i = 0; i < LANES; i++)
        a[i] = a[i] < b[i] ? a[i] : b[i];
    return a;
}

/* Of left, above and corner, the nearest to left + above - corner. That is the lesser neighbour
 * if the corner is high, the greater if it is low, and the corner itself in the middle third. */
static lanes paeth(lanes left, lanes above, lanes corner) {
    lanes low = smaller(left, above), high = left ^ above ^ low;
    lanes over_low = corner - smaller(corner, low), under_high = high - smaller(corner, high);
    lanes take_low = (lanes)(under_high <= over_low >> 1);
    lanes take_high = (lanes)(over_low <= under_high >> 1);
    return choose(take_low, low, choose(take_high, high, corner));
}

static void transpose(lanes block[LANES]) {
    for (int round = 0; round < 4; round++) {
        lanes mixed[LANES];
        for (int i = 0; i < LANES / 2; i++) {
            lanes a = block[i], b = block[i + LANES / 2];
            mixed[2 * i] = __builtin_shufflevector(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21,
                                                   6, 22, 7, 23);
            mixed[2 * i + 1] = __builtin_shufflevector(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28,
                                                       13, 29, 14, 30, 15, 31);
        }
        memcpy(block, mixed, sizeof mixed);
    }
}

/* Each lane takes the byte of the lane before it, and the first takes `first`. */
static lanes shift_down(lanes bytes, uint8_t first) {
    return __builtin_shufflevector(bytes, (lanes){0}, 16, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12,
                                   13, 14) |
           (lanes){first};
}

/* `skewed` holds the row above the band and then its rows, row k starting k pixels in. */
static inline void unfilter_band(uint8_t *skewed, size_t stride, lanes filter, size_t pixel_bytes) {
    lanes is_sub = (lanes)(filter == SUB), is_up = (lanes)(filter == UP);
    lanes is_average = (lanes)(filter == AVERAGE), is_paeth = (lanes)(filter == PAETH);
    lanes lefts[2] = {0}, corners[2] = {0}, block[LANES];
    for (size_t at = 0; at < stride; at += LANES) {
        for (size_t k = 0; k < LANES; k++)
            memcpy(&block[k], skewed + (k + 1) * stride + at, LANES);
        transpose(block);
        for (size_t i = 0; i < LANES; i += pixel_bytes)
            for (size_t part = 0; part < pixel_bytes; part++) {
                lanes left = lefts[part], above = shift_down(left, skewed[at + i + part]);
                lanes mean = (left & above) + ((left ^ above) >> 1);
                block[i + part] += (is_sub & left) | (is_up & above) | (is_average & mean) |
                                   (is_paeth & paeth(left, above, corners[part]));
                lefts[part] = block[i + part];
                corners[part] = above;
            }
        transpose(block);
        for (size_t k = 0; k < LANES; k++)
            memcpy(skewed + (k + 1) * stride + at, &block[k], LANES);
    }
}

/* Running sums in four doublings; the last byte carries over to the next sixteen. */
static void add_lefts(uint8_t *row, size_t row_bytes) {
    const lanes zero = {0};
    size_t at = 0;
    for (lanes sums, carried = zero; at + LANES <= row_bytes; at += LANES) {
        memcpy(&sums, row + at, LANES);
        sums += __builtin_shufflevector(zero, sums, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26,
                                        27, 28, 29, 30);
        sums += __builtin_shufflevector(zero, sums, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
                                        26, 27, 28, 29);
        sums += __builtin_shufflevector(zero, sums, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23,
                                        24, 25, 26, 27);
        sums += __builtin_shufflevector(zero, sums, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19,
                                        20, 21, 22, 23);
        lanes whole = sums + carried;
        memcpy(row + at, &whole, LANES);
        carried += sums[LANES - 1];
    }
    for (at += !at; at < row_bytes; at++)
        row[at] += row[at - 1];
}

/* The filters of quick writers need no band. False if the row's is another. */
static bool unfilter_alone(uint8_t *restrict row, const uint8_t *restrict above, size_t row_bytes,
                           size_t pixel_bytes) {
    uint8_t filter = *row++;
    if (filter == SUB && pixel_bytes == 1)
        add_lefts(row, row_bytes);
    else if (filter == UP)
        for (size_t at = 0; at < row_bytes; at++)
            row[at] += above[at];
    else
        return filter == NONE;
    return true;
}

bool kf_png_unfilter(uint8_t *rows, size_t row_bytes, size_t height, size_t pixel_bytes) {
    size_t stride = (row_bytes / LANES + 1 + pixel_bytes) * LANES, step = row_bytes + 1;
    /* What lies left of a row's start stays zero, as the filters require. */
    KF_SCOPED uint8_t *skewed = kf_alloc(LANES + 1, stride);
    for (size_t y = 0, count; y < height; y += count, rows += count * step) {
        count = 1;
        if (unfilter_alone(rows, rows - row_bytes, row_bytes, pixel_bytes))
            continue;
        count = height - y < LANES ? height - y : LANES;
        lanes filter = {0};
        memcpy(skewed, rows - row_bytes, row_bytes);
        for (size_t k = 0; k < count; k++) {
            if ((filter[k] = rows[k * step]) > PAETH)
                return false;
            memcpy(skewed + (k + 1) * stride + k * pixel_bytes, rows + k * step + 1, row_bytes);
        }
        if (pixel_bytes == 1)
            unfilter_band(skewed, stride, filter, 1);
        else
            unfilter_band(skewed, stride, filter, 2);
        for (size_t k = 0; k < count; k++)
            memcpy(rows + k * step + 1, skewed + (k + 1) * stride + k * pixel_bytes, row_bytes);
    }
    return true;
}
