/* Grey levels between pixels, by Catmull-Rom's cubic. */
#pragma once

#include "core/math/point.h"
#include "core/model/image.h"

#include <stddef.h>

static inline bool kf_image_holds(const kf_image *image, kf_point p, double margin) {
    return p.x >= margin && p.y >= margin && p.x < image->width - 1 - margin &&
           p.y < image->height - 1 - margin;
}

typedef float kf_four_floats __attribute__((vector_size(16), aligned(4), may_alias));

static inline kf_four_floats kf_catmull_rom_weights(float t) {
    const kf_four_floats constant = {0, 1, 0, 0}, linear = {-0.5f, 0, 0.5f, 0};
    const kf_four_floats square = {1, -2.5f, 2, -0.5f}, cube = {-0.5f, 1.5f, -1.5f, 0.5f};
    return constant + t * linear + t * t * (square + t * cube);
}

/* The point must be inside by a margin of 1. */
static inline float kf_image_grey_at(const kf_image *image, kf_point p) {
    ptrdiff_t x = (ptrdiff_t)p.x, y = (ptrdiff_t)p.y, width = image->width;
    const float *row = image->pixels + (y - 1) * width + x - 1;
    kf_four_floats down = kf_catmull_rom_weights((float)(p.y - y)), sums = {0};
    /* As differences, so that an even grey stays exactly even. */
    float level = row[width + 1];
    for (int k = 0; k < 4; k++, row += width)
        sums += down[k] * (*(const kf_four_floats *)row - level);
    sums *= kf_catmull_rom_weights((float)(p.x - x));
    return level + ((sums[0] + sums[2]) + (sums[1] + sums[3]));
}
