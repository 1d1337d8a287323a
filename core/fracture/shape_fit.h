/* K from the elastic fields of the specimen's own shape, for cracks at notches, holes and edges,
 * and those that kink or branch. */
#pragma once

#include "core/fracture/mechanics.h"

/* Whether a ring round a crack's tip holds only solid material and that crack, straight. */
bool kf_ring_is_clear(const kf_shape *shape, int crack, double radius, const kf_field *field);

/* Whether it is so far from clear that its K may be several percent out. */
bool kf_ring_is_crossed(const kf_shape *shape, int crack, double radius, const kf_field *field);

/* The same of the edges alone. */
bool kf_ring_holds_edge(const kf_outline *outline, kf_point tip, double radius);

/* Places the tips of scene->shape in a range field, and measures them. False if the field is too
 * small, or shows no opening at the main tip. */
bool kf_shape_fit_range(const kf_field *range, const kf_scene *scene,
                        const kf_fit_settings *settings, kf_shape_report *report, kf_flags *doubts);

/* The shape as that fit left it. */
void kf_shape_as_fitted(const kf_shape *shape, const kf_shape_report *report, kf_shape *fitted);

/* Measures frames at the main tip, with the range's shape, disc and degree. */
typedef struct kf_shape_fitter kf_shape_fitter;

kf_shape_fitter *kf_shape_fitter_new(const kf_scene *scene, const kf_fit_settings *settings,
                                     const kf_shape_report *report);
kf_frame_mechanics kf_shape_fitter_fit(kf_shape_fitter *fitter, const kf_field *field);
/* What the latest fit found at any crack's tip. */
kf_frame_mechanics kf_shape_fitter_at(const kf_shape_fitter *fitter, int crack);
void kf_shape_fitter_free(kf_shape_fitter *fitter);
