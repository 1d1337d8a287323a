#include "core/model/surface.h"

enum { ITERATIONS_MAX = 20 };
/* The sine of 65 degrees. Two cameras seldom both see a surface that has turned further. */
static const double SINE_MAX = 0.9063;

typedef struct {
    double height, slope, secant;
    double within, sine; /* the part of x that is on the arc, and the sine of the turn there */
} arc_point;

static inline arc_point arc_at(double curvature, double x) {
    double sine = curvature * x, within = x;
    if (fabs(sine) > SINE_MAX) {
        sine = copysign(SINE_MAX, sine);
        within = sine / curvature;
    }
    double cosine = sqrt(1 - sine * sine), both = 1 / (cosine * (1 + cosine));
    double secant = both * (1 + cosine), slope = sine * secant;
    return (arc_point){sine * within * cosine * both + (x - within) * slope, slope, secant, within,
                       sine};
}

/* From the origin to x, and on along the tangent by `more` of x. */
static inline double arc_length(arc_point at, double x, double more) {
    double square = at.sine * at.sine;
    double per_chord = square < 1e-4 ? 1 + square * (1. / 6) : asin(at.sine) / at.sine;
    return at.within * per_chord + (x - at.within + more) * at.secant;
}

static double arc_x_at(double curvature, double length) {
    double turn = curvature * length, limit = asin(SINE_MAX);
    if (fabs(turn) < 1e-9)
        return length;
    double within = fmax(-limit, fmin(limit, turn));
    return (sin(within) + (turn - within) * cos(within)) / curvature;
}

kf_surface_place kf_surface_place_of(const kf_surface *surface, kf_vector p) {
    arc_point x = arc_at(surface->curvature_per_mm.x, p.x);
    arc_point y = arc_at(surface->curvature_per_mm.y, p.y);
    double normal_square = 1 + x.slope * x.slope + y.slope * y.slope;
    double to_foot = (p.z - x.height - y.height) / normal_square;
    return (kf_surface_place){
        {arc_length(x, p.x, x.slope * to_foot), arc_length(y, p.y, y.slope * to_foot)},
        to_foot * sqrt(normal_square),
        {x.slope, y.slope},
        .is_steep = x.within != p.x || y.within != p.y};
}

/* Newton's method along the ray, from the tangent plane. */
kf_vector kf_surface_seen_at(const kf_surface *surface, const kf_placed_camera *camera,
                             kf_point pixel) {
    kf_vector ray = kf_camera_ray(camera, pixel), eye = kf_surface_local(surface, camera->eye_mm);
    kf_vector along = kf_rotation_apply(&surface->axes, ray);
    double far = -eye.z / along.z;
    for (int i = 0; i < ITERATIONS_MAX && far > 0; i++) {
        kf_vector p = kf_vector_add(eye, kf_vector_scale(along, far));
        arc_point x = arc_at(surface->curvature_per_mm.x, p.x);
        arc_point y = arc_at(surface->curvature_per_mm.y, p.y);
        double closing = along.z - x.slope * along.x - y.slope * along.y;
        double step = (x.height + y.height - p.z) / closing;
        if (!(closing > 0))
            break;
        far += step;
        if (fabs(step) < 1e-7 * far)
            return kf_vector_add(camera->eye_mm, kf_vector_scale(ray, far));
    }
    return (kf_vector){NAN, NAN, NAN};
}

kf_point kf_surface_unroll(const kf_surface *surface, const kf_placed_camera *camera,
                           kf_point pixel) {
    kf_vector local = kf_surface_local(surface, kf_surface_seen_at(surface, camera, pixel));
    return kf_point_add(
        surface->origin_px,
        kf_surface_step_px(surface, kf_surface_place_of(surface, local).unrolled_mm));
}

kf_point kf_surface_wrap(const kf_surface *surface, const kf_placed_camera *camera,
                         kf_point on_plane) {
    kf_point step = kf_point_scale(kf_point_sub(on_plane, surface->origin_px), surface->mm_per_px);
    kf_point axis = surface->x_axis_px, k = surface->curvature_per_mm;
    kf_vector local = {arc_x_at(k.x, kf_point_dot(step, axis)),
                       arc_x_at(k.y, -kf_point_dot(step, kf_point_left(axis))), 0};
    local.z = arc_at(k.x, local.x).height + arc_at(k.y, local.y).height;
    return kf_camera_project(
        camera, kf_vector_add(surface->origin_mm, kf_rotation_undo(&surface->axes, local)));
}
