/* Every elastic field that leaves a shape's faces free of traction, as a sum of modes.
 *
 * The unknowns are the amplitudes of shape_fields.h, as pairs of reals. The first are bound: the
 * jumps across the faces, which follow from the others by least squares on the faces' forces. The
 * rest are the modes: a shift, a dilation, the pressure between each crack's faces, the jumps
 * beyond the disc, and the smooth fields by rising degree. */
#pragma once

#include "core/fracture/mechanics.h"
#include "core/fracture/shape_fields.h"

enum { KF_MODE_DILATION = 2, KF_MODE_CONTACT, KF_CONTACT_TERMS = 2, KF_MODES_A_DEGREE = 4 };

typedef struct {
    kf_face_mesh mesh;
    kf_orthotropic sheet;
    kf_material like; /* the isotropic one that gives the model its units */
    kf_shape_law moves, forces;
    int loaded_edge; /* or -1 */
    int bound, modes, unknowns, rows;
    int first[KF_FACE_ELEMENTS_MAX]; /* each element's unknowns */
    int contact_modes;
    double complex roots[KF_SHAPE_CRACKS_MAX];
    int parents[KF_SHAPE_CRACKS_MAX]; /* the crack that a branch starts on; otherwise -1 */
    double *conditions;               /* rows by unknowns */
    double *factor;                   /* Cholesky's, of the bound ones' normal matrix */
    double *response;                 /* bound by modes */
} kf_shape_model;

/* NULL if the shape is too intricate, or makes no sense. With no constants, a usual metal's still
 * place the tips. */
kf_shape_model *kf_shape_model_new(const kf_shape *shape, kf_disc disc,
                                   const kf_material *material);
/* The same, but one edge bears the tractions of the smooth fields, and is not free. */
kf_shape_model *kf_shape_model_loaded_at(const kf_shape *shape, kf_disc disc,
                                         const kf_material *material, int edge);
void kf_shape_model_free(kf_shape_model *model);

/* The number of modes up to a degree. */
static inline int kf_shape_model_modes(const kf_shape_model *model, int degree) {
    return model->modes - KF_MODES_A_DEGREE * (KF_SHAPE_DEGREE_MAX - degree);
}

/* Two rows, u and v, of what each unknown displaces a spot by. */
void kf_shape_model_rows(const kf_shape_model *model, const kf_spot *spot, double *rows);
/* From rows over the unknowns to rows over the modes, `stride` apart. */
void kf_shape_model_condense(const kf_shape_model *model, const double *rows, int count,
                             double *condensed, int stride);
/* Fills in the bound unknowns from the modes. */
void kf_shape_model_expand(const kf_shape_model *model, double *unknowns);

/* Three rows over the unknowns, for K_I, K_II and T at a tip of `mesh`, which is the model's or has
 * moved a little from it. They are to be multiplied by kf_shape_model_units. */
void kf_shape_model_tip_rows(const kf_shape_model *model, const kf_face_mesh *mesh, int crack,
                             double *rows);
kf_intensities kf_shape_model_units(const kf_shape_model *model, const kf_scene *scene);

/* When the faces move a little, the modes staying as they are: the change of the unknowns, and the
 * displacement of a spot by the move itself. */
void kf_shape_model_readjust(const kf_shape_model *model, const kf_face_mesh *moved,
                             const double *unknowns, double *change);
double complex kf_shape_model_drift(const kf_shape_model *model, const kf_face_mesh *moved,
                                    const double *unknowns, const kf_spot *spot);
