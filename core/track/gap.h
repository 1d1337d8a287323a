/* An open crack is a dark line in the loaded frame that the reference lacks. That line shows cracks
 * and kinks that are much shorter than a subset. */
#pragma once

#include "core/model/shape.h"
#include "core/track/grid.h"

typedef struct {
    const kf_track_grid *grid;
    const kf_image *reference, *loaded;
    kf_point solid; /* any place in the material, once the edges are known */
} kf_gap_view;

/* How the material on a line's two sides moves and is lit, about a place. */
typedef struct {
    kf_point at, jump; /* left less right */
    kf_plane midway;
    double gain,
        grey; /* that brings the loaded frame to the reference's mean grey, and that grey */
} kf_gap_motion;

/* gap_evidence.c. With an unknown direction there is taken to be no jump. False if the survey has
 * too few points there. */
bool kf_gap_motion_at(const kf_gap_view *view, kf_point at, kf_point direction,
                      kf_gap_motion *motion);
/* The grey at a pixel that has moved midway, or NaN out of view. */
double kf_gap_loaded_grey(const kf_gap_view *view, const kf_gap_motion *motion, kf_point p);
/* The part of the pixel that has gone dark, whichever side it belongs to; 0 out of view. */
double kf_gap_darkening(const kf_gap_view *view, const kf_gap_motion *motion, kf_point p);

/* gap_line.c. Follows the line along the last `length` of a guide and on past its end, and puts it
 * in place of that part. False, and the path as it was, if no line shows. `zigzag`, if given,
 * gets the sd of the line about that path. */
bool kf_gap_follow(const kf_gap_view *view, double length, kf_crack *path, double *zigzag);

/* gap_roots.c. Adds the cracks that start from an edge, or from the main crack's flanks. `solid` is
 * any place in the material. */
void kf_gap_add_cracks(const kf_gap_view *view, kf_shape *shape);
