#include "core/model/flattening.h"

/* Beyond this turn from the crown, a pattern is squeezed to half, and a small error in the axis or
 * the diameter makes a large one in strain. */
static const double TURN_MAX_RAD = M_PI / 3;

static kf_point ideal_of(const kf_flattening *flattening, kf_point seen) {
    return flattening->lens ? kf_lens_undistort(flattening->lens, seen) : seen;
}

static kf_point plane_of(const kf_flattening *flattening, kf_point ideal) {
    if (flattening->surface)
        return kf_surface_unroll(flattening->surface, &flattening->camera, ideal);
    return flattening->is_tube ? kf_tube_unroll(&flattening->tube, ideal) : ideal;
}

kf_point kf_flatten_point(const kf_flattening *flattening, kf_point seen) {
    kf_point on_plane = plane_of(flattening, ideal_of(flattening, seen));
    bool too_steep =
        flattening->is_tube && fabs(kf_tube_turn_rad(&flattening->tube, on_plane)) > TURN_MAX_RAD;
    return too_steep ? KF_NO_POINT : on_plane;
}

kf_point kf_unflatten_point(const kf_flattening *flattening, kf_point on_plane) {
    if (flattening->surface)
        return kf_surface_wrap(flattening->surface, &flattening->camera, on_plane);
    kf_point ideal = flattening->is_tube ? kf_tube_wrap(&flattening->tube, on_plane) : on_plane;
    return flattening->lens ? kf_lens_distort(flattening->lens, ideal) : ideal;
}

/* What cannot be measured still keeps its place among its neighbours. */
static kf_point place_of(const kf_flattening *flattening, kf_point seen) {
    kf_point on_plane = plane_of(flattening, ideal_of(flattening, seen));
    return kf_point_is_known(on_plane) ? on_plane : seen;
}

void kf_flatten_field(const kf_flattening *flattening, kf_field *field) {
    for (size_t i = 0; i < field->count && (flattening->lens || flattening->is_tube); i++) {
        kf_point seen = {field->x[i], field->y[i]}, from = kf_flatten_point(flattening, seen);
        if (field->status[i] == KF_POINT_OK) {
            kf_point to = kf_flatten_point(flattening,
                                           (kf_point){seen.x + field->u[i], seen.y + field->v[i]});
            field->u[i] = to.x - from.x;
            field->v[i] = to.y - from.y;
            if (isnan(field->u[i]))
                kf_field_drop(field, i, KF_POINT_OUTSIDE_REGION);
        }
        from = kf_point_is_known(from) ? from : place_of(flattening, seen);
        field->x[i] = from.x;
        field->y[i] = from.y;
    }
}

void kf_flatten_crack(const kf_flattening *flattening, kf_crack *crack) {
    for (int i = 0; i < crack->count; i++)
        crack->points[i] = place_of(flattening, crack->points[i]);
}

/* The line of least squares lies two thirds of the way from a parabola's chord to its crown. */
void kf_flatten_fitted_crack(const kf_flattening *flattening, kf_crack *crack) {
    if (crack->count != 2 || !flattening->surface) {
        kf_flatten_crack(flattening, crack);
        return;
    }
    kf_point middle = kf_point_scale(kf_point_add(crack->points[0], crack->points[1]), 0.5);
    kf_point crown = kf_flatten_point(flattening, middle);
    bool is_known = kf_point_is_known(
        kf_point_add(crown, kf_point_add(kf_flatten_point(flattening, crack->points[0]),
                                         kf_flatten_point(flattening, crack->points[1]))));
    kf_flatten_crack(flattening, crack);
    kf_point across = kf_point_left(kf_crack_direction(crack));
    double bow = kf_point_dot(kf_point_sub(crown, crack->points[0]), across);
    for (int i = 0; i < 2 && is_known; i++)
        crack->points[i] = kf_point_step(crack->points[i], across, 2 * bow / 3);
}

void kf_unflatten_crack(const kf_flattening *flattening, kf_crack *crack) {
    enum { SEGMENTS = 8 };
    const double bow_min_px = 0.25;
    kf_crack flat = *crack;
    for (int i = 0; i < crack->count; i++)
        crack->points[i] = kf_unflatten_point(flattening, flat.points[i]);
    if (crack->count != 2 || !flattening->surface)
        return;
    kf_point span = kf_point_sub(flat.points[1], flat.points[0]);
    kf_point crown = kf_unflatten_point(flattening, kf_point_step(flat.points[0], span, 0.5));
    if (!(fabs(kf_crack_locate(crack, crown).across) > bow_min_px))
        return;
    crack->count = SEGMENTS + 1;
    for (int i = 1; i <= SEGMENTS; i++)
        crack->points[i] = kf_unflatten_point(
            flattening, kf_point_step(flat.points[0], span, (double)i / SEGMENTS));
}
