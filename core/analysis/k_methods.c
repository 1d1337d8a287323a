#include "core/analysis/k_methods.h"

#include "base/memory.h"
#include "core/analysis/results.h"
#include "core/fracture/sideways.h"

/* Tips nearer than this are one, as a tracked tip is no better known. Only images share a
 * reference. */
static const double SAME_TIP_PX = 2;
/* A method's own model holds the range's tip, which may put K out by more than this part. */
static const double HELD_TIP_AGREEMENT = 0.05;

#define METHOD(name, method) &(method),
#define NAME(name, method) #name,
const kf_k_method *const kf_k_methods[KF_K_METHOD_COUNT] = {KF_K_METHODS(METHOD)};
const char *const kf_k_method_names[KF_K_METHOD_COUNT + 1] = {KF_K_METHODS(NAME) NULL};

struct kf_k_solver {
    const kf_k_method *method;
    void *model;
    int other_crack;               /* if not 0, the model is borrowed */
    kf_flags failure;              /* why there is no model */
    kf_frame_fitter *cross_checks; /* for all_methods_per_frame and a moving tip, from Williams */
};

static const kf_intensities NO_INTENSITIES = {NAN, NAN, NAN};

kf_k_estimate kf_k_estimate_missing(kf_flag why) {
    kf_k_estimate estimate = {.value = NO_INTENSITIES, .sd = NO_INTENSITIES};
    kf_flags_add(&estimate.flags, why);
    return estimate;
}

kf_frame_mechanics kf_k_estimate_as_frame(kf_k_estimate e) {
    return (kf_frame_mechanics){e.value.K_I,   e.sd.K_I,   e.value.K_II,    e.sd.K_II,
                                e.value.T_MPa, e.sd.T_MPa, .flags = e.flags};
}

kf_scene kf_k_scene_at(const kf_scene *scene, kf_point tip) {
    kf_scene moved = *scene;
    kf_sideways_end_at(&moved.crack, tip);
    return moved;
}

bool kf_k_has_other_tip(const kf_scene *scene) {
    return kf_point_distance(scene->reference_tip, kf_crack_tip(&scene->crack)) > SAME_TIP_PX;
}

static void start_own_model(kf_k_solver *solver, const kf_k_cycle *cycle, kf_tip_mechanics *tip) {
    kf_k_estimate range = {NO_INTENSITIES, NO_INTENSITIES, tip->flags};
    kf_scene scene = *cycle->scene;
    if (scene.material.is_orthotropic) {
        kf_flags_add(&range.flags, KF_FLAG_method_is_isotropic);
    } else if (!isnan(tip->delta_K_I)) {
        if (cycle->settings->all_methods_per_frame ||
            kf_point_distance(tip->material.tip, tip->tip) > 0)
            solver->cross_checks = kf_frame_fitter_new(cycle->scene, cycle->settings, tip);
        kf_k_cycle at_tip = *cycle;
        scene = kf_k_scene_at(cycle->scene, tip->tip);
        at_tip.scene = &scene;
        solver->model = solver->method->start(&at_tip, tip, &range);
    }
    solver->failure = range.flags;
    kf_flags_merge(&tip->flags, &range.flags);
    kf_mechanics_set_intensities(tip, &scene, range.value, range.sd);
}

static void check_shape_by_ring(kf_k_solver *solver, const kf_k_cycle *cycle,
                                const kf_tip_mechanics *tip) {
    if (tip->has_shape && tip->williams.terms &&
        kf_point_distance(tip->material.tip, tip->tip) > SAME_TIP_PX)
        solver->cross_checks = kf_frame_fitter_new(cycle->scene, cycle->settings, tip);
}

kf_k_solver *kf_k_solver_new(kf_k_method_id method, const kf_k_cycle *cycle,
                             kf_tip_mechanics *tip) {
    kf_k_solver *solver = kf_alloc(1, sizeof *solver);
    solver->method = kf_k_methods[kf_k_method_used(method, tip)];
    solver->failure = tip->flags;
    if (solver->method->is_the_tip_fit)
        solver->model = solver->method->start(cycle, tip, NULL);
    else
        start_own_model(solver, cycle, tip);
    check_shape_by_ring(solver, cycle, tip);
    return solver;
}

kf_k_solver *kf_k_solver_new_beside(const kf_k_solver *first, int crack, const kf_k_cycle *cycle,
                                    const kf_tip_mechanics *tip) {
    kf_k_solver *solver = kf_alloc(1, sizeof *solver);
    *solver = (kf_k_solver){first->method, first->model, crack, tip->flags, NULL};
    check_shape_by_ring(solver, cycle, tip);
    return solver;
}

static bool is_at_rest(const kf_field *field) {
    for (size_t i = 0; i < field->count; i++)
        if (field->status[i] == KF_POINT_OK && (field->u[i] != 0 || field->v[i] != 0))
            return false;
    return kf_field_measured_count(field) > 0;
}

void kf_k_solver_fit_frame(kf_k_solver *solver, kf_k_frame frame, kf_frame_mechanics *result) {
    if (!solver->model) {
        *result = kf_frame_mechanics_blank();
        result->flags = solver->failure;
    } else if (solver->other_crack) {
        *result = solver->method->at_crack(solver->model, solver->other_crack);
    } else if (!solver->method->is_the_tip_fit && is_at_rest(frame.field)) {
        *result = (kf_frame_mechanics){0};
    } else {
        *result = solver->method->measure(solver->model, frame);
    }
    if (solver->cross_checks) {
        kf_frame_mechanics williams;
        kf_frame_fitter_fit(solver->cross_checks, frame.field, &williams);
        result->has_methods = williams.has_methods;
        result->methods = williams.methods;
        result->has_K_about_end = williams.has_K_about_end;
        result->K_I_about_end = williams.K_I_about_end;
        result->has_own_tip = williams.has_own_tip;
        result->effective_tip = williams.effective_tip;
        if (williams.has_own_tip &&
            fabs(result->K_I - williams.K_I) >
                HELD_TIP_AGREEMENT * fabs(williams.K_I) + 3 * williams.K_I_sd)
            kf_flags_add(&result->flags, KF_FLAG_methods_disagree);
    }
}

void kf_k_solver_free(kf_k_solver *solver) {
    if (!solver)
        return;
    if (solver->model && !solver->other_crack)
        solver->method->free(solver->model);
    kf_frame_fitter_free(solver->cross_checks);
    free(solver);
}
