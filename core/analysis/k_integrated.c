/* K as an unknown of the images' registration (core/fem/integrated.h). */
#include "base/memory.h"
#include "core/analysis/k_methods.h"
#include "core/fem/integrated.h"

typedef struct {
    kf_integrated *integrated;
    kf_intensities spread; /* of the Williams fit over regions and terms, as parts of K */
} model;

static kf_intensities in_quadrature(kf_intensities a, kf_intensities b) {
    return (kf_intensities){hypot(a.K_I, b.K_I), hypot(a.K_II, b.K_II), hypot(a.T_MPa, b.T_MPa)};
}

/* Noise alone would flatter the series, whose region and truncation are choices. */
static kf_k_estimate with_spread(const model *m, kf_k_estimate e) {
    double K = hypot(e.value.K_I, e.value.K_II);
    kf_intensities s = m->spread;
    e.sd = in_quadrature(e.sd, (kf_intensities){K * s.K_I, K * s.K_II, K * s.T_MPa});
    return e;
}

/* Moves `tip` too, if it is given. */
static kf_k_estimate registered(const model *m, kf_k_frame frame, kf_tip_mechanics *tip) {
    kf_integrated_result result;
    if (!frame.image)
        return kf_k_estimate_missing(KF_FLAG_no_images);
    if (!kf_integrated_register(m->integrated, frame.image, frame.field, tip != NULL, &result))
        return kf_k_estimate_missing(KF_FLAG_integrated_not_converged);
    if (tip) {
        tip->tip = result.tip_px;
        tip->tip_sd = fmax(tip->tip_sd, result.tip_sd_px);
    }
    return (kf_k_estimate){.value = result.value, .sd = result.sd};
}

/* Against another reference, the range is the difference of two frames about Williams's tip. */
static kf_k_estimate difference(const model *m, const kf_k_cycle *cycle) {
    kf_k_estimate high = registered(m, cycle->highest, NULL),
                  low = registered(m, cycle->lowest, NULL);
    kf_flags_merge(&high.flags, &low.flags);
    return (kf_k_estimate){{high.value.K_I - low.value.K_I, high.value.K_II - low.value.K_II,
                            high.value.T_MPa - low.value.T_MPa},
                           in_quadrature(high.sd, low.sd),
                           high.flags};
}

static void free_model(void *made) {
    kf_integrated_free(((model *)made)->integrated);
    free(made);
}

static void *refuse(kf_k_estimate *range, kf_flag why) {
    *range = kf_k_estimate_missing(why);
    return NULL;
}

static void *start(const kf_k_cycle *cycle, kf_tip_mechanics *tip, kf_k_estimate *range) {
    if (!cycle->reference || !cycle->highest.image)
        return refuse(range, KF_FLAG_no_images);
    if (kf_k_has_other_tip(cycle->scene))
        return refuse(range, KF_FLAG_reference_has_other_tip);
    kf_integrated *integrated =
        kf_integrated_new(cycle->reference, cycle->range, cycle->scene, cycle->settings,
                          &tip->williams, cycle->flattening);
    if (!integrated)
        return refuse(range, KF_FLAG_tip_out_of_view);
    kf_intensities sd = tip->williams.model_sd;
    double K = hypot(tip->delta_K_I, tip->delta_K_II);
    model *m = kf_alloc(1, sizeof *m);
    *m = (model){integrated, {fmax(0, sd.K_I / K), fmax(0, sd.K_II / K), fmax(0, sd.T_MPa / K)}};
    bool moves_tip = cycle->settings->tip == KF_TIP_FITTED;
    *range =
        with_spread(m, cycle->lowest.field ? difference(m, cycle)
                                           : registered(m, cycle->highest, moves_tip ? tip : NULL));
    if (cycle->lowest.field || !isnan(range->value.K_I))
        return m;
    free_model(m);
    return NULL;
}

static kf_frame_mechanics measure(void *m, kf_k_frame frame) {
    return kf_k_estimate_as_frame(with_spread(m, registered(m, frame, NULL)));
}

const kf_k_method kf_k_integrated_method = {
    .reads_images = true, .start = start, .measure = measure, .free = free_model};
