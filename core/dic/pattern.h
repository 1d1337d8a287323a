/* Statistics of a speckle pattern, from a sample of its usable pixels. */
#pragma once

#include "core/math/point.h"
#include "core/model/image.h"

#include <stdint.h>

/* In the image's grey levels; all zero if no pixel is usable. */
typedef struct {
    float mean, variance;
    float noise_variance; /* from the finest detail, so an upper bound */
    float slope2;         /* mean square of one component of the central difference */
    float slope_response; /* the pattern's true slope over that difference; above 1 if it is fine */
} kf_pattern;

kf_pattern kf_pattern_measure(const kf_image *image, const uint8_t *labels);
/* Full width at half height of the autocorrelation, as the geometric mean of x's and y's. */
double kf_pattern_speckle_size_px(const kf_image *image, const uint8_t *labels,
                                  const kf_pattern *pattern, bool roughly);
/* Whether the pattern round a pixel is much like that some way off, as a grid's or stripes' is. */
bool kf_pattern_repeats_at(const kf_image *image, kf_point at);
