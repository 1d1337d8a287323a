/* The size of the plastic zone; kf_mechanics_at_peak gives all but this one. */
#pragma once

#include "core/fracture/series_fit.h"

/* The length, in the field's units, of the yielded strip that would give the supersingular terms
 * of this field; NaN if they are lost in the noise. */
double kf_plastic_zone_supersingular(const kf_series_fit *fit, const kf_fit_points *points);

/* A zone with no size but the one that does not depend on K. */
kf_plastic_zone kf_plastic_zone_unsized(double supersingular_mm);

/* The cyclic zone's size, with a usual metal's yield strain if the material has no yield stress. */
double kf_cyclic_zone_guess_mm(const kf_material *material, double delta_K);
