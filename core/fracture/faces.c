#include "core/fracture/faces.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "core/math/plane_fit.h"
#include "core/math/scalar.h"

#include <string.h>

static const double STATION_PX = 16;
/* A face's plane is fitted to the points within the first of these that has enough. */
static const double REACH_SPACINGS[] = {3, 6};
static const double REACH_LEAST_PX = 24;
enum { POINTS_MIN = 6 };

typedef struct {
    kf_point place; /* ahead of the path's end, and across */
    kf_point shift;
} sample;

kf_crack kf_crack_last(const kf_crack *crack, double length) {
    int first = crack->count - 2;
    while (first > 0 && kf_point_distance(crack->points[first], kf_crack_tip(crack)) < length)
        first--;
    kf_crack last = {.count = crack->count - first};
    memcpy(last.points, crack->points + first, last.count * sizeof *last.points);
    return last;
}

static void gather(const kf_field *field, const kf_crack *crack, double from, double to,
                   double reach, kf_buffer *samples) {
    kf_point middle = kf_crack_point_behind(crack, -(from + to) / 2, NULL);
    double radius = (to - from) / 2 + 2 * reach;
    kf_crack path = kf_crack_last(crack, 2 * reach - from);
    for (size_t i = 0; (i = kf_field_next_level_with(field, i, middle.y, radius)) < field->count;
         i++) {
        kf_point at = {field->x[i], field->y[i]};
        if (kf_point_length_square(kf_point_sub(at, middle)) > radius * radius)
            continue;
        kf_crack_place place = kf_crack_locate(&path, at);
        sample s = {{-place.behind_tip, place.across}, {field->u[i], field->v[i]}};
        if (fabs(place.across) < reach)
            kf_buffer_append(samples, &s, sizeof s);
    }
}

static bool fit_face(const kf_buffer *samples, double ahead, double side, double reach,
                     kf_face *face) {
    kf_plane_sums sums = {0};
    const sample *all = (const sample *)samples->data;
    for (size_t i = 0; i < samples->length / sizeof *all; i++) {
        kf_point offset = {all[i].place.x - ahead, all[i].place.y};
        double nearness = 1 - kf_point_length_square(offset) / (reach * reach);
        if (nearness > 0 && offset.y * side > 0)
            kf_plane_add(&sums, offset, all[i].shift, nearness);
    }
    kf_plane plane;
    if (sums.count < POINTS_MIN || !kf_plane_fit(&sums, &plane))
        return false;
    *face = (kf_face){plane.value, plane.per_x, plane.per_y};
    return true;
}

kf_faces kf_faces_of(const kf_field *field, const kf_crack *crack, double from, double to) {
    kf_faces faces = {.first = from, .count = (int)ceil((to - from) / STATION_PX) + 1};
    faces.stations = kf_alloc(faces.count, sizeof *faces.stations);
    double spacing = fmax(field->spacing, REACH_LEAST_PX / REACH_SPACINGS[0]);
    KF_SCOPED_BUFFER samples = {0};
    gather(field, crack, from, to, REACH_SPACINGS[1] * spacing, &samples);
    for (int i = 0; i < faces.count; i++)
        for (int side = 0; side < 2; side++) {
            kf_face *face = &faces.stations[i][side];
            *face = (kf_face){KF_NO_POINT, KF_NO_POINT, KF_NO_POINT};
            for (size_t k = 0; k < KF_COUNT(REACH_SPACINGS); k++)
                if (fit_face(&samples, from + i * STATION_PX, 1 - 2 * side,
                             REACH_SPACINGS[k] * spacing, face))
                    break;
        }
    return faces;
}

static int station_before(const kf_faces *faces, double ahead) {
    return kf_clamp_index((ahead - faces->first) / STATION_PX, faces->count - 1);
}

kf_point kf_faces_shift(const kf_faces *faces, double ahead, double across, double side) {
    int i = station_before(faces, ahead);
    double part = (ahead - faces->first) / STATION_PX - i;
    const kf_face *a = &faces->stations[i][side < 0], *b = &faces->stations[i + 1][side < 0];
    return kf_point_step(kf_point_scale(kf_point_step(a->value, a->across, across), 1 - part),
                         kf_point_step(b->value, b->across, across), part);
}

double kf_faces_turn_rad(const kf_faces *faces, double ahead, kf_point x1) {
    const kf_face *pair = faces->stations[station_before(faces, ahead)];
    kf_point turned = kf_point_step(x1, kf_point_add(pair[0].along, pair[1].along), 0.5);
    return atan2(x1.x * turned.y - x1.y * turned.x, kf_point_dot(x1, turned));
}
