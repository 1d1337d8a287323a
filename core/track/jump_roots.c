/* Short rays are cast from flanks and edges. The few with the clearest jump are swung and drawn out
 * until it is clearest, and are cracks if it is then beyond chance, and sharp. */
#include "base/memory.h"
#include "core/math/scalar.h"
#include "core/track/jump_map.h"

enum { TRIES_MAX = 4, FLANK_RAYS = 9, EDGE_RAYS = 7, ROUNDS_MAX = 8 };
/* In pixels: between roots, a ray's length, and the shortest and the longest crack. Roots lie this
 * far from a tip, and lines with roots or tips nearer than the last are one. */
static const double ROOT_STEP_PX = 7, RAY_PX = 44, SHORTEST_PX = 24, LONGEST_PX = 600;
static const double BEYOND_PX = 20, WITHIN_PX = 400, APART_PX = 12;
/* From an edge, with no dark line. */
static const double UNSEEN_SHORTEST_PX = 60;
/* Rays fan out between these angles from a flank, and this far each way from an edge's normal. */
static const double FLANK_FROM_RAD = 0.42, FLANK_TO_RAD = 2.1, EDGE_FAN_RAD = 0.75;
/* A branch starts at the tip, so an earlier search need only be overlapped by this much. */
static const double OVERLAP_PX = 120;
static const kf_jump_band GLANCE = {22, true}, WIDE = {20, false}, NARROW = {9, false};
/* The scores that are worth a closer look, and that chance does not give among all the rays. */
static const double GLANCE_SCORE = 14, CRACK_SCORE = 45;
/* A band of strain looks like a jump that is less in a narrower view. Interpolation alone makes
 * jumps of a few hundredths of a pixel. */
static const double SHARP_SHARE = 0.7, SHARP_SCORE = 12, JUMP_MIN_PX = 0.07;
/* So does the bend of the field beside a tip: this part of the opening, and less further off. */
static const double TIP_BEND_SHARE = 0.15;

typedef struct {
    kf_point root, tip;
    kf_point along; /* the face that the root is on */
    double score;
} ray;

typedef struct {
    const kf_gap_view *view;
    kf_jump_map *map;
    kf_shape *shape;
    int count;
    ray best[TRIES_MAX]; /* clearest first */
} search;

static bool are_alike(const ray *a, const ray *b) {
    return kf_point_distance(a->tip, b->tip) < 2 * APART_PX &&
           kf_point_distance(a->root, b->root) < 1.5 * APART_PX;
}

static void cast(search *s, kf_point root, kf_point along, double angle_rad) {
    ray r = {root, kf_point_step(root, kf_point_turned(along, angle_rad), RAY_PX), along, 0};
    r.score = kf_jump_along(s->map, r.root, r.tip, GLANCE).score;
    int place = s->count < TRIES_MAX ? s->count : TRIES_MAX - 1;
    for (int i = 0; i < s->count && r.score > GLANCE_SCORE; i++)
        place = are_alike(&s->best[i], &r) ? i : place;
    if (r.score < GLANCE_SCORE || (place < s->count && s->best[place].score > r.score))
        return;
    s->count += place == s->count;
    for (; place > 0 && s->best[place - 1].score < r.score; place--)
        s->best[place] = s->best[place - 1];
    s->best[place] = r;
}

static void cast_from_flanks(search *s, const kf_crack *crack, double within_px) {
    double length = fmin(kf_crack_length(crack), within_px);
    for (int n = 0; BEYOND_PX + n * ROOT_STEP_PX < length; n++) {
        kf_point along, root = kf_crack_point_behind(crack, BEYOND_PX + n * ROOT_STEP_PX, &along);
        for (int side = -1; side <= 1; side += 2)
            for (int i = 0; i < FLANK_RAYS; i++)
                cast(s, root, along,
                     side *
                         (FLANK_FROM_RAD + (FLANK_TO_RAD - FLANK_FROM_RAD) * i / (FLANK_RAYS - 1)));
    }
}

/* Only round a crack's mouth, if that is known, as that is where the stress is. */
static void cast_from_edge(search *s, const kf_edge *edge, kf_point mouth) {
    double start = 0;
    int roots = 0;
    for (const kf_point *p = edge->points; p < edge->points + edge->count - 1; p++) {
        kf_point along = kf_point_heading(p[0], p[1]);
        for (; roots * ROOT_STEP_PX < start + kf_point_distance(p[0], p[1]); roots++) {
            kf_point root = kf_point_step(p[0], along, roots * ROOT_STEP_PX - start);
            if (kf_point_distance(root, mouth) > WITHIN_PX)
                continue;
            bool is_left = !kf_outline_parts(&s->shape->outline, s->view->solid,
                                             kf_point_step(root, kf_point_left(along), 1));
            for (int i = 0; i < EDGE_RAYS; i++)
                cast(s, root, along,
                     (is_left ? -M_PI : M_PI) / 2 + EDGE_FAN_RAD * (2.0 * i / (EDGE_RAYS - 1) - 1));
        }
        start += kf_point_distance(p[0], p[1]);
    }
}

/* The wide band is the surer of a jump, and the narrow one of its place. */
static double score_of(const search *s, kf_point root, kf_point tip) {
    return kf_jump_along(s->map, root, tip, WIDE).score +
           kf_jump_along(s->map, root, tip, NARROW).score;
}

static bool try_instead(const search *s, ray *r, kf_point root, kf_point tip) {
    double length = kf_point_distance(root, tip);
    if (length < SHORTEST_PX || length > LONGEST_PX)
        return false;
    double score = score_of(s, root, tip);
    if (!(score > r->score))
        return false;
    *r = (ray){root, tip, r->along, score};
    return true;
}

static bool improve(const search *s, ray *r, double step_px) {
    bool moved = false;
    for (int side = -1; side <= 1; side += 2) {
        double by = side * step_px;
        kf_point way = kf_point_heading(r->root, r->tip), aside = kf_point_left(way);
        /* The root slides along its face by as much as moves the line that far. */
        double slide = by / copysign(fmax(fabs(kf_point_dot(r->along, aside)), 0.3),
                                     kf_point_dot(r->along, aside));
        moved |= try_instead(s, r, r->root, kf_point_step(r->tip, aside, by));
        moved |= try_instead(s, r, kf_point_step(r->root, r->along, slide), r->tip);
        moved |= try_instead(s, r, kf_point_step(r->root, r->along, slide),
                             kf_point_step(r->tip, aside, -by));
        moved |= try_instead(s, r, r->root, kf_point_step(r->tip, way, 4 * by)) ||
                 try_instead(s, r, r->root, kf_point_step(r->tip, way, 10 * by));
    }
    return moved;
}

/* A ray's direction is rough, so a long crack would be lost in drawing it out. */
static void sweep(const search *s, ray *r) {
    enum { EACH_WAY = 2 };
    const double lengths_px[] = {RAY_PX, 2 * RAY_PX}, turn_rad = 0.06;
    kf_point way = kf_point_heading(r->root, r->tip);
    r->score = 0;
    for (size_t n = 0; n < KF_COUNT(lengths_px); n++)
        for (int i = -EACH_WAY; i <= EACH_WAY; i++)
            try_instead(s, r, r->root,
                        kf_point_step(r->root, kf_point_turned(way, i * turn_rad), lengths_px[n]));
}

static double least_jump_px(const search *s, const ray *r) {
    double least = JUMP_MIN_PX;
    kf_point middle = kf_point_scale(kf_point_add(r->root, r->tip), 0.5);
    for (const kf_crack *c = s->shape->cracks; c < s->shape->cracks + s->shape->crack_count; c++) {
        kf_point along, behind = kf_crack_point_behind(c, 2 * BEYOND_PX, &along);
        double nearness = BEYOND_PX / kf_point_distance(middle, kf_crack_tip(c));
        kf_gap_motion motion;
        if (kf_gap_motion_at(s->view, behind, along, &motion))
            least =
                fmax(least, TIP_BEND_SHARE * kf_point_length(motion.jump) * kf_square(nearness));
    }
    return least;
}

static bool settle(const search *s, ray *r) {
    static const double steps_px[] = {3, 1.5, 0.75};
    if (r->score < GLANCE_SCORE)
        return false;
    for (size_t i = 0; i < KF_COUNT(steps_px); i++) {
        for (int round = 0; round < ROUNDS_MAX && improve(s, r, steps_px[i]); round++)
            ;
        if (r->score < 2 * CRACK_SCORE / 3)
            return false;
    }
    kf_jump_evidence wide = kf_jump_along(s->map, r->root, r->tip, WIDE);
    kf_jump_evidence narrow = kf_jump_along(s->map, r->root, r->tip, NARROW);
    return wide.score > CRACK_SCORE && kf_point_length(wide.jump_px) > least_jump_px(s, r) &&
           narrow.score > SHARP_SCORE &&
           kf_point_dot(narrow.jump_px, wide.jump_px) >
               SHARP_SHARE * kf_point_length_square(wide.jump_px);
}

static bool is_apart(const search *s, const kf_crack *crack) {
    const kf_shape *shape = s->shape;
    kf_point tip = kf_crack_tip(crack);
    kf_point outer = kf_crack_point_behind(crack, kf_crack_length(crack) / 3, NULL);
    return kf_shape_face_distance(shape, tip) > APART_PX &&
           kf_shape_face_distance(shape, outer) > 2 * APART_PX / 3 &&
           !kf_outline_parts(&shape->outline, s->view->solid, tip);
}

/* The darkest route may have left the ray for the crack that it starts from. */
static bool runs_along(const kf_crack *dark, const kf_crack *ray_line) {
    double length = kf_crack_length(ray_line);
    for (int quarters = 1; quarters <= 3; quarters++)
        if (kf_line_foot(dark->points, dark->count,
                         kf_crack_point_behind(ray_line, length * quarters / 4, NULL))
                .distance > APART_PX / 3)
            return false;
    return true;
}

/* Near its root the line may still lean toward the face that it starts from. */
static void take_clear_part(const kf_shape *shape, const kf_crack *dark, kf_crack *crack) {
    crack->count = 1;
    for (int i = 1; i < dark->count; i++)
        if (i == dark->count - 1 || kf_shape_face_distance(shape, dark->points[i]) > APART_PX)
            crack->points[crack->count++] = dark->points[i];
}

/* A dark line, if there is one that runs most of the way, is the finer guide. */
static void follow(search *s, ray r) {
    kf_shape *shape = s->shape;
    if (shape->crack_count == KF_SHAPE_CRACKS_MAX || !settle(s, &r))
        return;
    kf_point start = kf_point_step(r.root, kf_point_heading(r.root, r.tip), APART_PX);
    kf_crack *crack = &shape->cracks[shape->crack_count];
    kf_crack dark = *crack = (kf_crack){2, {start, r.tip}, false};
    bool shows = kf_gap_follow(s->view, INFINITY, &dark, NULL) && runs_along(&dark, crack);
    if (shows)
        take_clear_part(shape, &dark, crack);
    if (!kf_shape_take_root(shape, shape->crack_count, 3 * APART_PX) || !is_apart(s, crack))
        return;
    /* A jump alone leaves a short line's direction too rough for a K of its own. */
    if (!shows && !kf_shape_is_branch(shape, shape->crack_count) &&
        kf_crack_length(crack) < UNSEEN_SHORTEST_PX)
        return;
    shape->crack_count++;
    kf_jump_map_free(s->map);
    s->map = kf_jump_map_new(s->view, shape);
}

static void follow_known(search *s, const kf_known_crack *known) {
    if (kf_shape_crack_distance(s->shape, known->middle) < APART_PX / 2)
        return;
    follow(s,
           (ray){known->root, known->tip, kf_point_left(kf_point_heading(known->root, known->tip)),
                 score_of(s, known->root, known->tip)});
}

static void cast_round_cracks(search *s, kf_track *track) {
    const kf_shape *shape = s->shape;
    kf_point tip = kf_crack_tip(shape->cracks), mouth = shape->cracks[0].points[0];
    double grown_px = kf_point_distance(tip, track->searched_to);
    track->searched_to = tip;
    for (int i = 0; i < shape->crack_count; i++)
        if (!kf_shape_is_branch(shape, i))
            cast_from_flanks(s, &shape->cracks[i],
                             i ? WITHIN_PX : fmin(grown_px + OVERLAP_PX, WITHIN_PX));
    if (kf_shape_is_rooted(shape, 0) &&
        (kf_shape_hole_of(shape, 0) || kf_point_distance(mouth, tip) < WITHIN_PX))
        cast_from_edge(s, &shape->outline.edges[kf_shape_root(shape, 0).line], mouth);
}

void kf_jump_add_cracks(const kf_gap_view *view, kf_track *track, kf_shape *shape) {
    search s = {view, kf_jump_map_new(view, shape), shape, .count = 0};
    if (shape->crack_count)
        cast_round_cracks(&s, track);
    for (int i = 0; i < shape->outline.count && !shape->crack_count; i++)
        cast_from_edge(&s, &shape->outline.edges[i], KF_NO_POINT);
    for (int i = 0; i < track->other_count && shape->crack_count; i++)
        follow_known(&s, &track->others[i]);
    for (ray *r = s.best; r < s.best + s.count; r++) {
        sweep(&s, r);
        follow(&s, *r);
    }
    kf_jump_map_free(s.map);
}
