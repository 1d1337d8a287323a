/* How K at a crack from a round hole changes when the crack across from it is longer, shorter or
 * missing. Both cases are solved by shape_model.h, so that their errors at the rim cancel. */
#pragma once

/* In any one unit. Lengths are from the hole's centre; that of a missing crack is the radius. */
typedef struct {
    double radius, length, other_length;
    double width, height; /* of a plate that is centred on the hole; INFINITY for both */
} kf_cracked_hole;

/* K under unit stresses across the cracks, along them, and in shear. */
typedef struct {
    double across, along, shear;
} kf_hole_factors;

/* From the factors of two cracks that both have `length`. NaN if the shape cannot be solved. */
kf_hole_factors kf_lopsided_factors(kf_cracked_hole hole, kf_hole_factors of_equal);
