/* K_III, from the displacement out of the surface. It is positive if the +x2 face rises toward the
 * cameras. */
#pragma once

#include "core/fracture/mechanics.h"

typedef struct {
    double K_III, sd;
} kf_tearing;

/* About the end of scene->crack, whose other two K are known. NaN for a field with no `w`, or a
 * material that is not isotropic or not known. */
kf_tearing kf_tearing_of(const kf_field *field, const kf_scene *scene, const kf_fit_region *region,
                         double K_I, double K_II);

/* Tanaka's, with the third mode: (K^4 + 8 K_III^4 / (1 - nu))^(1/4). */
double kf_equivalent_K_with_tearing(double in_plane_K, double K_III, double poisson_ratio);
