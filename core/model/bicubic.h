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

/* The weighted mean of 4 x 4 values, less the one at (1, 1). As a difference it keeps its digits
 * among large values, and an even grey stays exactly even. */
static inline float kf_bicubic_excess(const float *corner, ptrdiff_t stride, kf_four_floats across,
                                      kf_four_floats down) {
    float level = corner[stride + 1];
    kf_four_floats sums = {0};
    for (int k = 0; k < 4; k++, corner += stride)
        sums += down[k] * (*(const kf_four_floats *)corner - level);
    sums *= across;
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* The point must be inside by a margin of 1. */
static inline float kf_image_grey_at(const kf_image *image, kf_point p) {
    ptrdiff_t x = (ptrdiff_t)p.x, y = (ptrdiff_t)p.y, width = image->width;
    const float *at = image->pixels + y * width + x;
    return *at + kf_bicubic_excess(at - width - 1, width, kf_catmull_rom_weights((float)(p.x - x)),
                                   kf_catmull_rom_weights((float)(p.y - y)));
}
