/* The finite-element twin of the material round a measured crack tip: DEK-FEM on a rectangle
 * whose whole boundary moves as a field says. */
#pragma once

#include "workers/fem/intensity.h"
#include "workers/fracture/mechanics.h"

typedef struct kf_twin kf_twin;

/* The rectangle is the largest that the field and the settings allow about the tip of
 * scene->crack. NULL if there is no room for the patch. It keeps no pointer to its arguments. */
kf_twin *kf_twin_new(const kf_field *field, const kf_scene *scene, const kf_fit_settings *settings);
void kf_twin_free(kf_twin *twin);

/* These fail, with false, NULL or NaN, if part of the boundary is not measured in the field. */
bool kf_twin_measure(kf_twin *twin, const kf_field *field, kf_intensity *value, kf_intensity *sd);
/* Simulated less measured displacement. */
kf_field *kf_twin_misfit(kf_twin *twin, const kf_field *field);
/* What the same boundary would do to a crack that is longer by `advance`, in the field's unit.
 * NaN too if that tip leaves the patch no room. */
kf_intensity kf_twin_advance(kf_twin *twin, const kf_field *field, double advance);
