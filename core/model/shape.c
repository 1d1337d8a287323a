#include "core/model/shape.h"

#include <string.h>

/* Points this near are one. They pass through JSON, and through a lens model. */
static const double SAME_PLACE = 1e-3;
/* A tip that is drawn back leaves at least this part of a segment, or else none of it. */
static const double STUB_SHARE = 0.1;

static double cross(kf_point a, kf_point b) {
    return a.x * b.y - a.y * b.x;
}

static double side_of(kf_point a, kf_point b, kf_point p) {
    return cross(kf_point_sub(b, a), kf_point_sub(p, a));
}

kf_point kf_segment_foot(kf_point a, kf_point b, kf_point p) {
    kf_point span = kf_point_sub(b, a);
    double share = kf_point_dot(kf_point_sub(p, a), span) / kf_point_length_square(span);
    return kf_point_step(a, span, share > 1 ? 1 : share > 0 ? share : 0);
}

kf_foot kf_line_foot(const kf_point *points, int count, kf_point p) {
    kf_foot foot = {KF_NO_POINT, INFINITY, 0};
    for (int i = 1; i < count; i++) {
        kf_point at = kf_segment_foot(points[i - 1], points[i], p);
        double square = kf_point_length_square(kf_point_sub(at, p));
        if (square < foot.distance)
            foot = (kf_foot){at, square, 0};
    }
    foot.distance = sqrt(foot.distance);
    return foot;
}

double kf_segments_cross(kf_point a, kf_point b, kf_point c, kf_point d) {
    double of_a = side_of(c, d, a), of_b = side_of(c, d, b);
    if ((of_a > 0) == (of_b > 0) || (side_of(a, b, c) > 0) == (side_of(a, b, d) > 0))
        return NAN;
    return of_a / (of_a - of_b);
}

kf_point kf_line_self_crossing(const kf_point *points, int count, bool closes) {
    int segments = count - !closes;
    for (int i = 0; i < segments; i++)
        for (int j = i + 2; j < segments; j++) {
            kf_point a = points[i], b = points[i + 1], c = points[j], d = points[(j + 1) % count];
            if (side_of(c, d, a) * side_of(c, d, b) < 0 && side_of(a, b, c) * side_of(a, b, d) < 0)
                return kf_point_step(a, kf_point_sub(b, a), kf_segments_cross(a, b, c, d));
        }
    return KF_NO_POINT;
}

bool kf_edge_is_closed(const kf_edge *edge) {
    return kf_point_distance(edge->points[0], edge->points[edge->count - 1]) < SAME_PLACE;
}

kf_point kf_hole_centre(const kf_edge *hole) {
    kf_point moment = {0, 0};
    double area = 0;
    for (const kf_point *p = hole->points + 1; p < hole->points + hole->count; p++) {
        area += cross(p[-1], p[0]);
        moment = kf_point_step(moment, kf_point_add(p[-1], p[0]), cross(p[-1], p[0]));
    }
    return kf_point_scale(moment, 1 / (3 * area));
}

static void keep_nearer(kf_foot *nearest, kf_foot other, int line) {
    other.line = line;
    if (other.distance < nearest->distance)
        *nearest = other;
}

kf_foot kf_outline_foot(const kf_outline *outline, kf_point p) {
    kf_foot nearest = {KF_NO_POINT, INFINITY, 0};
    for (int i = 0; i < outline->count; i++)
        keep_nearer(&nearest, kf_line_foot(outline->edges[i].points, outline->edges[i].count, p),
                    i);
    return nearest;
}

bool kf_outline_parts(const kf_outline *outline, kf_point a, kf_point b) {
    bool odd = false;
    for (const kf_edge *edge = outline->edges; edge < outline->edges + outline->count; edge++)
        for (int i = 1; i < edge->count; i++)
            odd ^= !isnan(kf_segments_cross(a, b, edge->points[i - 1], edge->points[i]));
    return odd;
}

void kf_outline_move(kf_outline *outline, kf_motion motion) {
    for (kf_edge *edge = outline->edges; edge < outline->edges + outline->count; edge++)
        for (int i = 0; i < edge->count; i++)
            edge->points[i] = kf_motion_apply(motion, edge->points[i]);
}

double kf_shape_crack_distance(const kf_shape *shape, kf_point p) {
    double least = INFINITY;
    for (const kf_crack *c = shape->cracks; c < shape->cracks + shape->crack_count; c++)
        least = fmin(least, kf_line_foot(c->points, c->count, p).distance);
    return least;
}

double kf_shape_face_distance(const kf_shape *shape, kf_point p) {
    return fmin(kf_shape_crack_distance(shape, p), kf_outline_foot(&shape->outline, p).distance);
}

kf_foot kf_shape_root(const kf_shape *shape, int crack) {
    kf_point start = shape->cracks[crack].points[0];
    kf_foot nearest = kf_outline_foot(&shape->outline, start);
    for (int i = 0; i < crack; i++)
        keep_nearer(&nearest, kf_line_foot(shape->cracks[i].points, shape->cracks[i].count, start),
                    KF_EDGES_MAX + i);
    return nearest;
}

bool kf_shape_is_rooted(const kf_shape *shape, int crack) {
    return kf_shape_root(shape, crack).distance < SAME_PLACE;
}

bool kf_shape_is_branch(const kf_shape *shape, int crack) {
    kf_foot root = kf_shape_root(shape, crack);
    return root.distance < SAME_PLACE && root.line >= KF_EDGES_MAX &&
           kf_point_distance(root.at, shape->cracks[root.line - KF_EDGES_MAX].points[0]) >
               SAME_PLACE;
}

const kf_edge *kf_shape_hole_of(const kf_shape *shape, int crack) {
    kf_foot root = kf_shape_root(shape, crack);
    if (!(root.distance < SAME_PLACE) || root.line >= KF_EDGES_MAX)
        return NULL;
    const kf_edge *edge = &shape->outline.edges[root.line];
    /* A whole specimen's outline is closed too, but has the tip within it. */
    kf_point tip = kf_crack_tip(&shape->cracks[crack]), far = {tip.x + 1e7, tip.y};
    bool within = false;
    for (int i = 1; i < edge->count; i++)
        within ^= !isnan(kf_segments_cross(tip, far, edge->points[i - 1], edge->points[i]));
    return kf_edge_is_closed(edge) && !within ? edge : NULL;
}

static double first_crossing(kf_point from, kf_point to, const kf_point *points, int count) {
    double first = NAN;
    for (int i = 1; i < count; i++)
        first = fmin(first, kf_segments_cross(from, to, points[i - 1], points[i]));
    return first;
}

kf_point kf_shape_first_face(const kf_shape *shape, int cracks, kf_point from, kf_point to) {
    double first = NAN;
    for (const kf_edge *e = shape->outline.edges; e < shape->outline.edges + shape->outline.count;
         e++)
        first = fmin(first, first_crossing(from, to, e->points, e->count));
    for (const kf_crack *c = shape->cracks; c < shape->cracks + cracks; c++)
        first = fmin(first, first_crossing(from, to, c->points, c->count));
    return kf_point_step(from, kf_point_sub(to, from), first);
}

bool kf_shape_take_root(kf_shape *shape, int crack, double reach) {
    kf_crack *own = &shape->cracks[crack];
    for (int i = own->count - 2; i >= 0; i--) {
        kf_point ahead = own->points[i + 1];
        kf_point behind =
            kf_point_step(own->points[i], kf_point_heading(ahead, own->points[i]), i ? 0 : reach);
        kf_point root = kf_shape_first_face(shape, crack, ahead, behind);
        if (!(kf_point_distance(root, ahead) > SAME_PLACE))
            continue;
        own->count -= i;
        memmove(own->points, own->points + i, own->count * sizeof *own->points);
        own->points[0] = root;
        own->starts_at_tip = false;
        return true;
    }
    return false;
}

/* Each segment moves by `shift` to its left; a sharp corner moves by at most twice that. */
static void shift_edge(const kf_edge *edge, double shift, kf_edge *shifted) {
    int last = edge->count - 1;
    bool closed = kf_edge_is_closed(edge);
    for (int i = 0; i <= last; i++) {
        int before = i > 0 ? i : closed ? last : 1, after = i < last ? i + 1 : closed ? 1 : last;
        kf_point in = kf_point_heading(edge->points[before - 1], edge->points[before]);
        kf_point out = kf_point_heading(edge->points[after - 1], edge->points[after]);
        shifted->points[i] = kf_point_step(edge->points[i], kf_point_left(kf_point_add(in, out)),
                                           shift / fmax(1 + kf_point_dot(in, out), 0.5));
    }
}

static bool has_material_on_left(const kf_shape *shape, const kf_edge *edge) {
    kf_point a = edge->points[edge->count / 2 - 1], b = edge->points[edge->count / 2];
    kf_point beside = kf_point_step(kf_point_scale(kf_point_add(a, b), 0.5),
                                    kf_point_left(kf_point_sub(b, a)), SAME_PLACE);
    return !kf_outline_parts(&shape->outline, kf_crack_tip(shape->cracks), beside);
}

bool kf_crack_ends_in_kink(const kf_crack *crack) {
    const kf_point *p = crack->points + crack->count - 1;
    return crack->count > 2 && kf_point_dot(kf_point_heading(p[-2], p[-1]),
                                            kf_point_heading(p[-1], p[0])) < KF_KINK_COSINE;
}

/* A kink's line is best known at its middle, so it turns about that, and its corner slides. */
static void turn_kink_toward(kf_crack *crack, kf_point tip) {
    kf_point *p = crack->points + crack->count - 1;
    kf_point middle = kf_point_scale(kf_point_add(p[-1], p[0]), 0.5);
    kf_point back = kf_point_heading(p[-1], p[-2]);
    double most = fmin(kf_point_distance(p[-2], p[-1]), kf_point_distance(p[-1], p[0])) / 2;
    double slide = side_of(middle, tip, p[-1]) / cross(back, kf_point_sub(tip, middle));
    if (kf_point_distance(tip, p[0]) < kf_point_distance(tip, middle))
        p[-1] = kf_point_step(p[-1], back, fmax(-most, fmin(slide, most)));
}

static void end_at(kf_crack *crack, kf_point tip) {
    if (kf_crack_ends_in_kink(crack))
        turn_kink_toward(crack, tip);
    for (; crack->count > 2; crack->count--) {
        kf_point start = crack->points[crack->count - 2];
        kf_point span = kf_point_sub(kf_crack_tip(crack), start);
        if (kf_point_dot(kf_point_sub(tip, start), span) >
            STUB_SHARE * kf_point_length_square(span))
            break;
    }
    crack->points[crack->count - 1] = tip;
}

void kf_shape_adjust(const kf_shape *shape, const kf_point *tips, double edge_shift,
                     kf_shape *adjusted) {
    *adjusted = *shape;
    for (int i = 0; i < shape->outline.count && edge_shift != 0; i++) {
        const kf_edge *edge = &shape->outline.edges[i];
        shift_edge(edge, has_material_on_left(shape, edge) ? -edge_shift : edge_shift,
                   &adjusted->outline.edges[i]);
    }
    for (int i = 0; i < shape->crack_count; i++) {
        end_at(&adjusted->cracks[i], tips[i]);
        if (kf_shape_is_rooted(shape, i))
            adjusted->cracks[i].points[0] = kf_shape_root(adjusted, i).at;
    }
}
