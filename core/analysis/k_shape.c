/* K from the elastic fields of the specimen's own shape (core/fracture/shape_fit.h). */
#include "core/analysis/k_methods.h"
#include "core/fracture/shape_fit.h"

static void *start(const kf_k_cycle *cycle, kf_tip_mechanics *tip, kf_k_estimate *range) {
    (void)range;
    return tip->has_shape ? kf_shape_fitter_new(cycle->scene, cycle->settings, &tip->shape) : NULL;
}

static kf_frame_mechanics measure(void *fitter, kf_k_frame frame) {
    return kf_shape_fitter_fit(fitter, frame.field);
}

static kf_frame_mechanics at_crack(const void *fitter, int crack) {
    return kf_shape_fitter_at(fitter, crack);
}

static void free_fitter(void *fitter) {
    kf_shape_fitter_free(fitter);
}

const kf_k_method kf_k_shape_method = {.is_the_tip_fit = true,
                                       .start = start,
                                       .measure = measure,
                                       .at_crack = at_crack,
                                       .free = free_fitter};
