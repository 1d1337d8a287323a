/* An image drawn again through a smooth map. */
#pragma once

#include "core/model/image.h"

#include <stdbool.h>

/* Where in the source the pixels of a row lie. `row` fills from 12 to 128 more than the width, and
 * is asked for rows up to the next multiple of 8. */
typedef struct {
    void (*row)(const void *context, int y, float *source_x, float *source_y);
    const void *context;
    bool turned; /* whether rows run more nearly down the source than across it */
} kf_warp_map;

/* The images have one size. What lies outside the source, or where the map folds or tears, is as
 * white as the source's brightest, and so passes for glare. */
void kf_warp_image(const kf_image *source, const kf_warp_map *map, kf_image *out);
