/* The elastic fields that a shape's model is made of. Each has a complex amplitude w, and gives
 * w A + conj(w) B. */
#pragma once

#include "core/fracture/orthotropy.h"
#include "core/fracture/shape_mesh.h"

enum { KF_SHAPE_DEGREE_MAX = 12 };

/* A place, or a cloud of places over which a mean is wanted. */
typedef struct {
    double complex z, skew; /* the means of z and of dz^2 */
    double variance;        /* the mean of |dz|^2 */
} kf_spot;

typedef struct {
    double complex A, B;
} kf_response;

/* How the fields give displacements, or forces. A jump of amplitude w is (kappa + 1) w. */
typedef struct {
    double kappa;
    bool is_orthotropic;
    kf_orthotropy sheet;          /* in the view's axes */
    double complex of_jump[2][2]; /* the factor of each potential, for w = 1 and for w = i */
} kf_shape_law;

/* For displacements. `sheet` is NULL for an isotropic material. */
kf_shape_law kf_shape_law_of(double kappa, const kf_orthotropic *sheet);
/* The same fields then give the resultant force on a line that ends at the spot, but for a factor.
 * It is constant along a free face. */
kf_shape_law kf_shape_law_of_forces(kf_shape_law law);

/* One for each term of the jump across an element. */
void kf_face_fields(const kf_face_element *element, const kf_spot *spot, const kf_shape_law *law,
                    kf_response fields[KF_FACE_TERMS_MAX]);
/* The loads from afar: two for each degree. */
void kf_smooth_fields(const kf_spot *spot, const kf_shape_law *law,
                      kf_response fields[2 * KF_SHAPE_DEGREE_MAX]);
