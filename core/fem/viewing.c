#include "core/fem/viewing.h"

void kf_viewing_set_up(kf_viewing *viewing, const kf_flattening *flattening) {
    *viewing = (kf_viewing){.flattening = flattening ? *flattening : (kf_flattening){0}};
    if (viewing->flattening.lens) {
        viewing->lens = *viewing->flattening.lens;
        viewing->flattening.lens = &viewing->lens;
    }
    if (viewing->flattening.surface) {
        viewing->surface = *viewing->flattening.surface;
        viewing->flattening.surface = &viewing->surface;
    }
}

void kf_viewing_slopes(const kf_viewing *viewing, kf_point on_plane, const kf_point directions[2],
                       kf_point slopes[2]) {
    kf_point here = kf_unflatten_point(&viewing->flattening, on_plane);
    for (int k = 0; k < 2; k++)
        slopes[k] = kf_point_sub(
            kf_unflatten_point(&viewing->flattening, kf_point_add(on_plane, directions[k])), here);
}

kf_field *kf_viewing_parallax(const kf_viewing *viewing, const kf_field *field) {
    const kf_field *shot = field->as_shot;
    if (!shot)
        return NULL;
    kf_field *parallax = kf_field_new(field->count);
    parallax->columns = field->columns;
    parallax->rows = field->rows;
    parallax->spacing = field->spacing;
    for (size_t i = 0; i < field->count; i++) {
        kf_point from = {parallax->x[i] = field->x[i], parallax->y[i] = field->y[i]};
        if ((parallax->status[i] = field->status[i]) != KF_POINT_OK)
            continue;
        kf_point to = kf_point_add(from, (kf_point){field->u[i], field->v[i]});
        kf_point step = kf_point_sub(kf_unflatten_point(&viewing->flattening, to),
                                     kf_unflatten_point(&viewing->flattening, from));
        parallax->u[i] = shot->u[i] - step.x;
        parallax->v[i] = shot->v[i] - step.y;
    }
    return parallax;
}
