/* Short rays are cast from the edges, and from the main crack's flanks. One that is darkened all
 * along is followed, and is a crack if the line goes on. */
#include "base/memory.h"
#include "core/math/scalar.h"
#include "core/track/gap.h"

#include <string.h>

/* In pixels: the rays' roots, the motions that serve them, and their samples. */
enum { ROOT_STEP = 2, MOTION_STEP = 12, SAMPLE_STEP = 3, SAMPLES = 5, RAYS = 9, TRIES_MAX = 6 };
enum { VERTEX_RAYS = 96 };
/* The first sample is clear of the edge or the gap. Branches are looked for this far behind the
 * tip, and not this near to it, where they would be the crack itself. */
static const double FIRST_SAMPLE_PX = 4, BRANCHES_WITHIN_PX = 400, BRANCHES_BEYOND_PX = 12;
/* Rays fan out this far each way from an edge's normal; from a flank, between these angles. */
static const double EDGE_FAN_RAD = 0.9, BRANCH_FROM_RAD = 0.35, BRANCH_TO_RAD = 1.5;
/* A ray is darkened if most of its samples are, by this part of the grey. */
static const double DARKENED = 0.07;
/* A line that ends nearer than this to a known face is that face. */
static const double APART_PX = 10;
/* A line is this many times as dark as the rms of the material this far beside it. */
static const double CONTRAST_MIN = 2.5, BESIDE_PX = 5;

typedef struct {
    kf_point root, way;
    double score;
} ray;

typedef struct {
    const kf_gap_view *view;
    kf_shape *shape;
    int count;
    ray best[TRIES_MAX]; /* darkest first */
} search;

/* Of rays with roots close together, only the darkest stays. */
static void keep(search *s, ray r) {
    int place = s->count < TRIES_MAX ? s->count : TRIES_MAX - 1;
    for (int i = 0; i < s->count; i++)
        if (kf_point_distance(s->best[i].root, r.root) < APART_PX)
            place = i;
    if (place < s->count && s->best[place].score > r.score)
        return;
    s->count += place == s->count;
    for (; place > 0 && s->best[place - 1].score < r.score; place--)
        s->best[place] = s->best[place - 1];
    s->best[place] = r;
}

static void cast(search *s, const kf_gap_motion *motion, kf_point root, kf_point way,
                 double first) {
    double sum = 0;
    for (int i = 0, light = 0; i < SAMPLES; i++) {
        double darkening =
            kf_gap_darkening(s->view, motion, kf_point_step(root, way, first + i * SAMPLE_STEP));
        if ((light += darkening < DARKENED) > 1)
            return;
        sum += darkening;
    }
    /* Noise alone darkens a dark void by a large part. */
    kf_point end = kf_point_step(root, way, first + SAMPLES * SAMPLE_STEP);
    if (kf_shape_crack_distance(s->shape, end) > APART_PX / 2 &&
        !kf_outline_parts(&s->shape->outline, s->view->solid, end))
        keep(s, (ray){root, way, sum});
}

static void cast_from_segment(search *s, kf_point from, kf_point to) {
    kf_point along = kf_point_heading(from, to);
    for (int side = -1; side <= 1; side += 2) {
        kf_point normal = kf_point_scale(kf_point_left(along), side);
        kf_gap_motion motion;
        bool known = false;
        for (int at = 0; at < kf_point_distance(from, to); at += ROOT_STEP) {
            kf_point root = kf_point_step(from, along, at);
            if (at % MOTION_STEP == 0)
                known = kf_gap_motion_at(s->view, kf_point_step(root, normal, MOTION_STEP),
                                         KF_NO_POINT, &motion);
            for (int i = 0; i < RAYS && known; i++)
                cast(s, &motion, root,
                     kf_point_turned(normal, EDGE_FAN_RAD * (2.0 * i / (RAYS - 1) - 1)),
                     FIRST_SAMPLE_PX);
        }
    }
}

/* Most cracks start at a corner, and from there only a well aimed ray follows one. */
static void cast_from_vertex(search *s, kf_point vertex) {
    kf_gap_motion motion;
    bool known = false;
    for (int i = 0; i < VERTEX_RAYS; i++) {
        kf_point way = kf_point_turned((kf_point){1, 0}, 2 * M_PI * i / VERTEX_RAYS);
        if (i % (VERTEX_RAYS / 4) == 0) {
            kf_point middle = kf_point_step(vertex, kf_point_turned(way, M_PI / 4), MOTION_STEP);
            known = kf_gap_motion_at(s->view, middle, KF_NO_POINT, &motion);
        }
        if (known)
            cast(s, &motion, vertex, way, FIRST_SAMPLE_PX);
    }
}

static kf_gap_motion of_side(const kf_gap_motion *motion, int side) {
    kf_gap_motion own = *motion;
    own.midway.value = kf_point_step(own.midway.value, motion->jump, side / 2.0);
    own.jump = (kf_point){0, 0};
    return own;
}

static void cast_from_flanks(search *s, const kf_crack *crack) {
    kf_gap_motion motion;
    bool known = false;
    double length = fmin(kf_crack_length(crack), BRANCHES_WITHIN_PX) - BRANCHES_BEYOND_PX;
    for (int at = 0; at < length; at += ROOT_STEP) {
        kf_point along, root = kf_crack_point_behind(crack, BRANCHES_BEYOND_PX + at, &along);
        if (at % MOTION_STEP == 0)
            known = kf_gap_motion_at(s->view, root, along, &motion);
        for (int side = -1; side <= 1 && known; side += 2) {
            kf_gap_motion own = of_side(&motion, side);
            for (int i = 0; i < RAYS; i++) {
                double angle = BRANCH_FROM_RAD + (BRANCH_TO_RAD - BRANCH_FROM_RAD) * i / (RAYS - 1);
                cast(s, &own, root, kf_point_turned(along, -side * angle),
                     FIRST_SAMPLE_PX / sin(angle));
            }
        }
    }
}

/* Where the motion is wrong, every dot's edge goes dark or bright, and a route can be found among
 * them. A true line stands out from the material beside it. */
static bool stands_out(const kf_gap_view *view, const kf_crack *crack) {
    double on_line = 0, beside = 0;
    int count = 0;
    kf_gap_motion motion;
    bool known = false;
    for (int at = 0; at < kf_crack_length(crack) - FIRST_SAMPLE_PX; at += ROOT_STEP) {
        kf_point along, p = kf_crack_point_behind(crack, at, &along);
        if (at % MOTION_STEP == 0)
            known = kf_gap_motion_at(view, p, along, &motion);
        for (int side = -1; side <= 1 && known; side += 2, count++) {
            kf_gap_motion own = of_side(&motion, side);
            on_line += kf_gap_darkening(view, &motion, p);
            beside += kf_square(kf_gap_darkening(
                view, &own, kf_point_step(p, kf_point_left(along), side * BESIDE_PX)));
        }
    }
    return on_line / count > CONTRAST_MIN * sqrt(beside / count);
}

/* The darkest route may run along a known face before it leaves it. */
static void drop_shared_start(const kf_shape *shape, kf_crack *crack) {
    while (crack->count > 2 && kf_shape_face_distance(shape, crack->points[1]) < APART_PX / 2)
        memmove(crack->points, crack->points + 1, --crack->count * sizeof *crack->points);
}

static void follow(search *s, ray r) {
    kf_shape *shape = s->shape;
    kf_point end = kf_point_step(r.root, r.way, FIRST_SAMPLE_PX + SAMPLES * SAMPLE_STEP);
    kf_crack *crack = &shape->cracks[shape->crack_count];
    *crack = (kf_crack){2, {kf_point_step(r.root, r.way, FIRST_SAMPLE_PX), end}, false};
    if (kf_shape_crack_distance(shape, end) < APART_PX / 2 ||
        !kf_gap_follow(s->view, INFINITY, crack, NULL))
        return;
    drop_shared_start(shape, crack);
    kf_point tip = kf_crack_tip(crack);
    if (kf_shape_face_distance(shape, tip) < APART_PX ||
        (shape->crack_count && kf_outline_parts(&shape->outline, kf_crack_tip(shape->cracks), tip)))
        return;
    shape->crack_count +=
        kf_shape_take_root(shape, shape->crack_count, 2 * APART_PX) &&
        (!kf_shape_is_branch(shape, shape->crack_count) || kf_crack_length(crack) > 2 * APART_PX) &&
        stands_out(s->view, crack);
}

void kf_gap_add_cracks(const kf_gap_view *view, kf_shape *shape) {
    for (int flanks = 0; flanks < 2; flanks++) {
        search s = {view, shape, .count = 0};
        for (int e = 0; e < shape->outline.count && !flanks; e++) {
            const kf_edge *edge = &shape->outline.edges[e];
            for (int i = 1; i < edge->count; i++) {
                cast_from_segment(&s, edge->points[i - 1], edge->points[i]);
                cast_from_vertex(&s, edge->points[i]);
            }
        }
        if (flanks && shape->crack_count)
            cast_from_flanks(&s, shape->cracks);
        for (int i = 0; i < s.count && shape->crack_count < KF_SHAPE_CRACKS_MAX; i++)
            follow(&s, s.best[i]);
    }
}
