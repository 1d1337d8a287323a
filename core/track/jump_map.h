/* Tests a line for a jump in displacement straight from the images, which shows a crack that
 * slides, or opens by a tenth of a pixel, between the survey's subsets. The method is kfield's own.
 */
#pragma once

#include "core/track/gap.h"
#include "core/track/track.h"

/* It reads the images only where it is asked to, and keeps clear of the faces that the shape had
 * when it was made. */
typedef struct kf_jump_map kf_jump_map;

kf_jump_map *kf_jump_map_new(const kf_gap_view *view, const kf_shape *shape);
void kf_jump_map_free(kf_jump_map *map);

typedef struct {
    double half_width_px;
    bool is_glance; /* quicker: the material is strained evenly, and the line has no tip */
} kf_jump_band;

typedef struct {
    kf_point jump_px; /* at the root */
    double score;     /* chi-square, of two degrees of freedom; 0 if nothing can be said */
} kf_jump_evidence;

kf_jump_evidence kf_jump_along(kf_jump_map *map, kf_point root, kf_point tip, kf_jump_band band);

/* jump_roots.c. Adds the cracks that start from the flanks of those that the shape has, or from
 * their edges, and those that the track knows from earlier cycles. */
void kf_jump_add_cracks(const kf_gap_view *view, kf_track *track, kf_shape *shape);
