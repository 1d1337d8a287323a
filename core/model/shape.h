/* The free faces of a specimen in one view: its edges, and its cracks. */
#pragma once

#include "core/model/crack.h"

enum { KF_EDGES_MAX = 8, KF_EDGE_POINTS_MAX = 128, KF_SHAPE_CRACKS_MAX = 4 };

/* A line where the material ends. A hole's returns to its first point; any other runs from the
 * view's border to the view's border. The material is on the side of the crack's tip. */
typedef struct {
    int count;
    kf_point points[KF_EDGE_POINTS_MAX];
} kf_edge;

typedef struct {
    int count;
    kf_edge edges[KF_EDGES_MAX];
} kf_outline;

typedef struct {
    kf_outline outline;
    /* The main one first. Each has one tip, and starts on an edge, on an earlier crack, or at a
     * place behind which it is not known. A centre crack is two, back to back. */
    int crack_count;
    kf_crack cracks[KF_SHAPE_CRACKS_MAX];
    double edge_sd; /* how far out the edges may be, if that matters; otherwise 0 */
    double line_sd; /* the same of a tip across its crack's line */
} kf_shape;

/* The nearest point of some lines. */
typedef struct {
    kf_point at;
    double distance; /* INFINITY if there are no lines */
    int line;
} kf_foot;

kf_point kf_segment_foot(kf_point a, kf_point b, kf_point p);
kf_foot kf_line_foot(const kf_point *points, int count, kf_point p);
/* How far along a to b, from 0 to 1, it crosses c to d; NaN if it does not. A vertex that lies on
 * the other line counts as to its right, so a crossing there is counted once. */
double kf_segments_cross(kf_point a, kf_point b, kf_point c, kf_point d);
/* Where a line passes through itself, or unknown. Merely touching itself is allowed. */
kf_point kf_line_self_crossing(const kf_point *points, int count, bool closes);

bool kf_edge_is_closed(const kf_edge *edge);
/* Of the area within a hole. */
kf_point kf_hole_centre(const kf_edge *hole);

kf_foot kf_outline_foot(const kf_outline *outline, kf_point p);
/* Whether there is material at one of two places and not at the other. */
bool kf_outline_parts(const kf_outline *outline, kf_point a, kf_point b);
void kf_outline_move(kf_outline *outline, kf_motion motion);

/* From the nearest of its cracks; and of those and its edges. */
double kf_shape_crack_distance(const kf_shape *shape, kf_point p);
double kf_shape_face_distance(const kf_shape *shape, kf_point p);

/* The nearest point to a crack's start on an edge or, from line KF_EDGES_MAX on, an earlier crack.
 */
kf_foot kf_shape_root(const kf_shape *shape, int crack);
bool kf_shape_is_rooted(const kf_shape *shape, int crack);
/* Whether a crack starts on the flank of another. */
bool kf_shape_is_branch(const kf_shape *shape, int crack);

/* The hole that a crack starts from, or NULL. */
const kf_edge *kf_shape_hole_of(const kf_shape *shape, int crack);
/* Where a line first meets an edge, or one of the first `cracks`; unknown if it meets none. */
kf_point kf_shape_first_face(const kf_shape *shape, int cracks, kf_point from, kf_point to);
/* Cuts off what lies behind the last edge that a crack crosses. One that crosses none is carried
 * back by up to `reach` to an edge or an earlier crack. False if it then starts on neither. */
bool kf_shape_take_root(kf_shape *shape, int crack, double reach);

#define KF_KINK_COSINE 0.978 /* a turn of 12 degrees */

/* Whether its last segment turns by more than that from the one before. */
bool kf_crack_ends_in_kink(const kf_crack *crack);

/* The shape with its tips at these places, and its edges moved this far out of the material. */
void kf_shape_adjust(const kf_shape *shape, const kf_point *tips, double edge_shift,
                     kf_shape *adjusted);
