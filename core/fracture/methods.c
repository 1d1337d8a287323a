#include "core/fracture/methods.h"

#include "base/parallel.h"
#include "core/fracture/cjp.h"
#include "core/fracture/flanks.h"
#include "core/fracture/integrals.h"
#include "core/fracture/pointwise.h"

typedef struct {
    const kf_field *field;
    const kf_scene *scene;
    const kf_fit_region *region;
    const kf_fit_points *points;
    const kf_series *series;
    bool robust;
    kf_methods *methods;
} inputs;

/* The integrals take as long as the rest together. */
static void run_half(void *context, int half) {
    const inputs *in = context;
    kf_methods *methods = in->methods;
    if (half == 0) {
        methods->has_integrals = kf_integrals_of(in->field, in->scene, in->region, in->series,
                                                 in->robust, &methods->integrals);
        return;
    }
    methods->has_cjp =
        !in->series->is_orthotropic && kf_cjp_fit(in->points, in->scene, in->series, &methods->cjp);
    methods->has_flanks =
        kf_flanks_of(in->field, in->scene, in->region, in->points, in->series, &methods->flanks);
    methods->has_pointwise = true;
    methods->pointwise = kf_pointwise_medians(in->points, in->scene, in->series);
}

void kf_methods_of(const kf_field *field, const kf_scene *scene, const kf_fit_region *region,
                   const kf_fit_points *points, const kf_series *series, bool robust,
                   kf_methods *methods) {
    kf_parallel_for(2, run_half, &(inputs){field, scene, region, points, series, robust, methods});
}
