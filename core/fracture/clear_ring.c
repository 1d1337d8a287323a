#include "core/fracture/shape_cells.h"
#include "core/fracture/shape_fit.h"

/* A path may stray from its axis by a slope, and by a part of the field's resolution. Edges and
 * branches may reach into the ring, down to a part of its radius. */
typedef struct {
    double slope, resolutions, free_share;
} leeway;

/* These put K out by about 0.5 %, and by about 3 %. */
static const leeway CLEAR = {0.02, 0.04, 1}, TOLERABLE = {0.15, 0.15, 0.6};

static double stray_within(const kf_crack *crack, kf_point tip, kf_point x1, double radius,
                           double slope) {
    double most = 0;
    for (int i = crack->count - 2; i >= 0; i--) {
        kf_point p = crack->points[i], next = crack->points[i + 1];
        double over = kf_point_distance(p, tip) - radius;
        if (over > kf_point_distance(p, next))
            continue;
        kf_point offset =
            kf_point_sub(kf_point_step(p, kf_point_heading(p, next), fmax(over, 0)), tip);
        most = fmax(most, fabs(kf_point_dot(offset, kf_point_left(x1))) -
                              slope * fabs(kf_point_dot(offset, x1)));
    }
    return most;
}

static bool is_within(leeway allowed, const kf_shape *shape, int crack, double radius,
                      const kf_field *field) {
    kf_point tip = kf_crack_tip(&shape->cracks[crack]),
             x1 = kf_crack_direction(&shape->cracks[crack]);
    if (kf_outline_foot(&shape->outline, tip).distance < allowed.free_share * radius)
        return false;
    for (int i = 0; i < shape->crack_count; i++) {
        const kf_crack *c = &shape->cracks[i];
        double distance = kf_line_foot(c->points, c->count, tip).distance;
        if (i != crack && kf_shape_is_branch(shape, i)
                ? distance < allowed.free_share * radius
                : distance < radius && stray_within(c, tip, x1, radius, allowed.slope) >
                                           allowed.resolutions * kf_field_resolution(field))
            return false;
    }
    return true;
}

bool kf_ring_is_clear(const kf_shape *shape, int crack, double radius, const kf_field *field) {
    return is_within(CLEAR, shape, crack, radius, field);
}

bool kf_ring_is_crossed(const kf_shape *shape, int crack, double radius, const kf_field *field) {
    return !is_within(TOLERABLE, shape, crack, radius, field);
}

bool kf_ring_holds_edge(const kf_outline *outline, kf_point tip, double radius) {
    return kf_outline_foot(outline, tip).distance < TOLERABLE.free_share * radius;
}
