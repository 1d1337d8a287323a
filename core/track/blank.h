/* Where a view shows no material, on a raster, and the edges round that. */
#pragma once

#include "core/model/shape.h"
#include "core/track/grid.h"
#include "core/track/track.h"

#include <stdint.h>

typedef struct {
    kf_point corner; /* the first cell's centre */
    double cell;
    int columns, rows;
    uint8_t *blank;
} kf_blank_raster;

/* blank_edges.c. `place` moves a point of the raster's rim along `outward` onto the true edge, or
 * returns false. `sd` is of such a point. A rim is no edge if less than `least_share` of it is
 * placed. */
typedef struct {
    bool (*place)(const void *context, kf_point *at, kf_point outward);
    const void *context;
    double sd, least_share;
} kf_edge_placer;

/* Adds to the outline, as far as it has room. */
void kf_blank_add_edges(const kf_blank_raster *raster, kf_edge_placer placer, kf_outline *outline);

/* blank_image.c: notches, holes and backgrounds of one even grey, to a fraction of a pixel. `path`
 * is where a notch is likely, and may have no points. */
void kf_blank_in_image(const kf_track_input *input, const kf_crack *path, kf_outline *outline);

/* blank_still.c: the same where a pattern lies behind the specimen, to about a pixel. */
void kf_blank_standing_still(const kf_track_input *input, const kf_track_grid *grid,
                             const kf_crack *path, kf_outline *outline);

/* blank_points.c: where a field's points end, less the margin that they keep from the crack too. */
void kf_blank_among_points(const kf_field *field, const kf_crack *path, kf_outline *outline);
/* What a region leaves out of a view of this size. */
void kf_blank_of_region(const kf_region *region, int width, int height, kf_outline *outline);
