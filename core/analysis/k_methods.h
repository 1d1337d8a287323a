/* The methods for K. The Williams fit of a range field places the tip and chooses the region. One
 * method then gives K_I, K_II and T for that range and for each frame, and all that is derived from
 * them follows. What cannot be measured is NaN, with a flag that says why. */
#pragma once

#include "core/fracture/mechanics.h"
#include "core/model/flattening.h"
#include "core/model/image.h"

/* A row for each: its name in `fit.method`, and the kf_k_method that its file defines. */
#define KF_K_METHODS(ROW)                   \
    ROW(williams, kf_k_williams_method)     \
    ROW(integrated, kf_k_integrated_method) \
    ROW(fem, kf_k_fem_method)               \
    ROW(shape, kf_k_shape_method)

#define KF_K_ID(name, method) KF_K_##name,
typedef enum { KF_K_NONE = -1, KF_K_METHODS(KF_K_ID) KF_K_METHOD_COUNT } kf_k_method_id;
#undef KF_K_ID

/* One frame against its reference. */
typedef struct {
    const kf_field *field;
    const kf_image *image; /* NULL for an imported field, or if the method reads no images */
} kf_k_frame;

typedef struct {
    const kf_scene *scene;
    const kf_fit_settings *settings;
    const kf_field *range; /* the highest-load field less the lowest */
    /* For a method that reads images. `lowest` is {0} when that frame is the reference. */
    const kf_image *reference;
    kf_k_frame highest, lowest;
    const kf_flattening *flattening; /* from the images to the fields; NULL if they are alike */
} kf_k_cycle;

typedef struct {
    kf_intensities value, sd;
    kf_flags flags;
} kf_k_estimate;

typedef struct {
    bool reads_images;
    bool is_the_tip_fit; /* the fit that placed the tip is its result, so it needs no range field */
    /* Makes what a cycle's frames share, keeping no pointer to its arguments, and measures the
     * range. The scene's crack ends at `tip`, whose place it may refine. NULL if no frame can be
     * measured, for the reason in range->flags. */
    void *(*start)(const kf_k_cycle *cycle, kf_tip_mechanics *tip, kf_k_estimate *range);
    kf_frame_mechanics (*measure)(void *model, kf_k_frame frame);
    /* If one model holds every crack: what the latest `measure` found at another's tip. */
    kf_frame_mechanics (*at_crack)(const void *model, int crack);
    void (*free)(void *model);
} kf_k_method;

#define KF_K_DECLARE(name, method) extern const kf_k_method method;
KF_K_METHODS(KF_K_DECLARE)
#undef KF_K_DECLARE
extern const kf_k_method *const kf_k_methods[KF_K_METHOD_COUNT];
extern const char *const kf_k_method_names[KF_K_METHOD_COUNT + 1];

/* The one that gives a tip's K: the shape's fit stands in for the ring where that is not clear. */
static inline kf_k_method_id kf_k_method_used(kf_k_method_id asked, const kf_tip_mechanics *tip) {
    return tip->has_shape ? KF_K_shape : asked;
}

/* A method at work on one tip of one cycle. */
typedef struct kf_k_solver kf_k_solver;

/* `tip` comes in as kf_mechanics_of_range left it, and leaves as the method's result. */
kf_k_solver *kf_k_solver_new(kf_k_method_id method, const kf_k_cycle *cycle, kf_tip_mechanics *tip);
/* For another tip of a shape. It reads the model of `first`, which must fit each frame before it.
 */
kf_k_solver *kf_k_solver_new_beside(const kf_k_solver *first, int crack, const kf_k_cycle *cycle,
                                    const kf_tip_mechanics *tip);
void kf_k_solver_fit_frame(kf_k_solver *solver, kf_k_frame frame, kf_frame_mechanics *result);
void kf_k_solver_free(kf_k_solver *solver);

/* For the methods' files. */
kf_k_estimate kf_k_estimate_missing(kf_flag why);
kf_frame_mechanics kf_k_estimate_as_frame(kf_k_estimate estimate);
/* The scene with its crack ending at a fitted tip. */
kf_scene kf_k_scene_at(const kf_scene *scene, kf_point tip);
/* True if frames also hold the singularity of a loaded reference whose tip was elsewhere. */
bool kf_k_has_other_tip(const kf_scene *scene);

/* Simulated less measured displacement at the points of any field, as u and v of a new field:
 * the fem method's model, about `tip`. Points outside the model are not measured. */
kf_field *kf_k_fem_misfit(const kf_field *field, const kf_scene *scene,
                          const kf_fit_settings *settings, kf_point tip);
