#include "core/analysis/frames.h"

#include "base/text.h"
#include "core/analysis/corrections.h"
#include "core/analysis/fields.h"
#include "core/analysis/plasticity.h"
#include "core/analysis/spoilage.h"
#include "core/analysis/stereo.h"
#include "core/analysis/tip_scenes.h"
#include "core/analysis/unrolling.h"

/* Short runs share a long cycle evenly among workers; a method's own model is dear to set up. */
enum { RUN_FRAMES = 4, OWN_MODEL_RUN_FRAMES = 16 };

static const kf_k_method *method_of(const kf_analysis *analysis) {
    return kf_k_methods[analysis->settings.fit.method];
}

static bool reads_images(const kf_analysis *analysis) {
    return method_of(analysis)->reads_images && !analysis->imported;
}

int kf_frames_a_run(const kf_analysis *analysis) {
    return method_of(analysis)->is_the_tip_fit ? RUN_FRAMES : OWN_MODEL_RUN_FRAMES;
}

static kf_k_solver *new_solver(kf_workspace *workspace, kf_cycle *cycle, const kf_field *range,
                               const kf_scene *scene, kf_tip_mechanics *tip, kf_error *error) {
    const kf_mechanics_settings *fit = &cycle->analysis->settings.fit;
    bool has_highest = range && reads_images(cycle->analysis);
    bool has_lowest = has_highest && !kf_is_same_frame(&cycle->low, &cycle->reference) &&
                      !kf_is_same_frame(&cycle->low, &cycle->high);
    KF_SCOPED_FIELD high =
        has_highest ? kf_cycle_field(workspace, cycle, &cycle->high, error) : NULL;
    KF_SCOPED_FIELD low = has_lowest ? kf_cycle_field(workspace, cycle, &cycle->low, error) : NULL;
    KF_HELD_IMAGE reference = high ? kf_image_hold(workspace, &cycle->reference, error) : NULL;
    KF_HELD_IMAGE high_image = reference ? kf_image_hold(workspace, &cycle->high, error) : NULL;
    KF_HELD_IMAGE low_image = low ? kf_image_hold(workspace, &cycle->low, error) : NULL;
    if ((has_highest && !high_image) || (has_lowest && !low_image))
        return NULL;
    kf_fit_settings settings = kf_cycle_fit_settings(cycle);
    kf_flattening flattening = kf_cycle_flattening(cycle);
    kf_k_cycle inputs = {
        scene, &settings, range, reference, {high, high_image}, {low, low_image}, &flattening};
    return kf_k_solver_new(fit->method, &inputs, tip);
}

bool kf_frame_run_add_tip(kf_frame_run *run, int tip, const kf_field *range,
                          kf_tip_mechanics *measured, kf_error *error) {
    kf_cycle *cycle = run->cycle;
    kf_tip_run *own = &run->tips[tip];
    *measured = *kf_tip_fit(cycle, tip);
    own->scene = kf_tip_frame_scene(cycle, tip);
    kf_fit_settings settings = kf_cycle_fit_settings(cycle);
    own->solver =
        tip && measured->has_shape
            ? kf_k_solver_new_beside(run->tips[0].solver, cycle->other_tips[tip - 1].crack,
                                     &(kf_k_cycle){&own->scene, .settings = &settings}, measured)
            : new_solver(run->workspace, cycle, range, &own->scene, measured, error);
    return own->solver != NULL;
}

double kf_frame_run_advance_mm(const kf_frame_run *run, int tip) {
    return tip ? kf_other_tip_advance_mm(run->cycle, tip) : run->advance_mm;
}

bool kf_frame_run_start(kf_frame_run *run, kf_error *error) {
    kf_cycle *cycle = run->cycle;
    bool needs_range = !method_of(cycle->analysis)->is_the_tip_fit && cycle->fit.fitted;
    KF_SCOPED_FIELD range = needs_range ? kf_cycle_range_field(run->workspace, cycle, error) : NULL;
    if (needs_range && !range)
        return false;
    for (int tip = 0; tip <= cycle->other_count; tip++) {
        kf_tip_mechanics measured;
        if (!kf_frame_run_add_tip(run, tip, range, &measured, error))
            return false;
        run->tips[tip].doubts = measured.flags;
    }
    return true;
}

void kf_frame_run_free(kf_frame_run *run) {
    for (kf_tip_run *tip = run->tips; tip < run->tips + KF_SHAPE_CRACKS_MAX; tip++) {
        kf_k_solver_free(tip->solver);
        kf_tip_patch_free(tip->patch);
    }
}

kf_flag kf_unreadable_flag(kf_workspace *workspace, const kf_cycle *cycle, const kf_frame *frame) {
    if (cycle->analysis->imported)
        return KF_FLAG_frame_unreadable;
    if (frame->lacks_image || cycle->reference.lacks_image)
        return KF_FLAG_image_missing;
    kf_error ignored;
    KF_HELD_IMAGE own = kf_image_hold(workspace, frame, &ignored);
    KF_HELD_IMAGE reference = own ? kf_image_hold(workspace, &cycle->reference, &ignored) : NULL;
    if (reference && kf_is_stereo(cycle->analysis))
        return kf_stereo_failure(workspace, cycle, frame);
    return !own         ? KF_FLAG_frame_unreadable
           : !reference ? KF_FLAG_reference_unreadable
                        : KF_FLAG_analysis_failed;
}

static kf_frame_result started_result(const kf_cycle *cycle) {
    kf_frame_result result = kf_frame_result_blank();
    result.method = kf_k_method_used(cycle->analysis->settings.fit.method, &cycle->fit);
    kf_text_copy(result.reference, sizeof result.reference, cycle->reference.name);
    if (cycle->analysis->cycle_numbers != KF_NUMBERS_GIVEN)
        kf_flags_add(&result.flags, KF_FLAG_cycle_inferred);
    kf_cycle_pass_corrections(cycle, &result.flags);
    return result;
}

kf_frame_result kf_frame_given_up(const kf_cycle *cycle, kf_flag why, const char *reason) {
    kf_frame_result result = started_result(cycle);
    kf_flags_add(&result.flags, why);
    kf_text_copy(result.error, sizeof result.error, reason);
    return result;
}

static bool fit_frame(kf_frame_run *run, int tip, const kf_frame *frame, const kf_field *field,
                      kf_frame_mechanics *result, kf_error *error) {
    const kf_analysis *analysis = run->cycle->analysis;
    const kf_scene *scene = &run->tips[tip].scene;
    if (kf_is_same_frame(frame, &run->cycle->reference) &&
        analysis->view.crack.kind != KF_HINT_NONE && !isnan(scene->mm_per_unit) &&
        kf_material_is_known(&scene->material)) {
        *result = (kf_frame_mechanics){0};
        return true;
    }
    if (kf_tip_lacks_reference(run->cycle, tip)) {
        *result = kf_k_estimate_as_frame(kf_k_estimate_missing(KF_FLAG_reference_has_other_tip));
        return true;
    }
    KF_HELD_IMAGE image =
        reads_images(analysis) ? kf_image_hold(run->workspace, frame, error) : NULL;
    if (reads_images(analysis) && !image)
        return false;
    kf_k_solver_fit_frame(run->tips[tip].solver, (kf_k_frame){field, image}, result);
    return true;
}

/* The images are as shot, so behind a lens model or on a tube the field must be too. */
static bool read_near_profile(kf_frame_run *run, kf_tip_run *tip, kf_frame *frame,
                              const kf_field *field, kf_scene scene, kf_profile *profile,
                              kf_error *error) {
    const kf_cycle *cycle = run->cycle;
    kf_point ideal_tip = kf_crack_tip(&scene.crack);
    kf_cycle_crack_as_shot(cycle, &scene.crack);
    if (!tip->has_sought_patch) {
        KF_HELD_IMAGE reference = kf_image_hold(run->workspace, &cycle->reference, error);
        if (!reference)
            return false;
        tip->patch = kf_profile_patch_new(reference, &scene);
        tip->has_sought_patch = true;
    }
    if (!tip->patch)
        return true;
    field = field->as_shot ? field->as_shot : field;
    bool is_bent = !field->space[0] && kf_point_distance(ideal_tip, kf_crack_tip(&scene.crack)) > 0;
    KF_SCOPED_FIELD raw = is_bent ? kf_cycle_raw_field(run->workspace, cycle, frame, error) : NULL;
    KF_HELD_IMAGE image = is_bent && !raw ? NULL : kf_image_hold(run->workspace, frame, error);
    if (image)
        kf_profile_read_near(tip->patch, image, raw ? raw : field, &scene, profile);
    return image != NULL;
}

static bool read_opening(kf_frame_run *run, int tip, kf_frame *frame, const kf_field *field,
                         kf_gauges *gauges, kf_error *error) {
    const kf_analysis *analysis = run->cycle->analysis;
    kf_scene scene = kf_tip_material_scene(run->cycle, tip);
    if (!kf_tip_fit(run->cycle, tip)->fitted)
        scene.crack.count = 0;
    kf_field seen = kf_tip_gauge_field(run->cycle, tip, field);
    kf_gauges_read(&seen, &scene, &analysis->settings.cod, kf_frame_run_advance_mm(run, tip),
                   gauges);
    if (scene.crack.count < 2 || isnan(scene.mm_per_unit))
        return true;
    if (!analysis->imported &&
        !read_near_profile(run, &run->tips[tip], frame, field, scene, &gauges->profile, error))
        return false;
    kf_profile_read_far(&seen, &scene, &gauges->profile);
    return true;
}

static bool measure_tip(kf_frame_run *run, int tip, kf_frame *frame, const kf_field *field,
                        kf_frame_tip *found, kf_error *error) {
    kf_frame_mechanics *mechanics = &found->mechanics;
    if (!fit_frame(run, tip, frame, field, mechanics, error) ||
        !read_opening(run, tip, frame, field, &found->gauges, error))
        return false;
    found->gauges.profile.K_I_about_tip =
        mechanics->has_K_about_end ? mechanics->K_I_about_end : NAN;
    found->flags = mechanics->flags;
    kf_flags_pass_doubts(&found->flags, &run->tips[tip].doubts);
    if (kf_tip_fit(run->cycle, tip)->fitted)
        kf_flags_merge(&found->flags, &found->gauges.flags);
    return true;
}

static bool measure_tips(kf_frame_run *run, kf_frame *frame, const kf_field *field,
                         kf_frame_result *result, kf_error *error) {
    kf_frame_tip first = {.number = 1};
    if (!measure_tip(run, 0, frame, field, &first, error))
        return false;
    result->mechanics = first.mechanics;
    result->gauges = first.gauges;
    kf_flags_merge(&result->flags, &first.flags);
    result->other_count = run->cycle->other_count;
    for (int i = 0; i < result->other_count; i++) {
        result->other_tips[i].number = run->cycle->other_tips[i].number;
        if (!measure_tip(run, i + 1, frame, field, &result->other_tips[i], error))
            return false;
    }
    return true;
}

/* True if the frame can have no K. */
static bool describe_faults(const kf_cycle *cycle, const kf_frame *frame, kf_pair_faults faults,
                            kf_flags *flags) {
    bool lacks_tip = kf_flags_has(&cycle->fit.flags, KF_FLAG_too_spoilt);
    kf_flags_add_fault(flags, faults.frame);
    if (faults.reference.kind && !kf_is_same_frame(frame, &cycle->reference))
        kf_flags_add(flags, KF_FLAG_reference_spoilt);
    else if (lacks_tip && !faults.frame.kind)
        kf_flags_add(flags, KF_FLAG_extreme_spoilt);
    if (lacks_tip || kf_pair_is_too_spoilt(faults))
        kf_flags_add(flags, KF_FLAG_too_spoilt);
    return kf_flags_has(flags, KF_FLAG_too_spoilt);
}

bool kf_frame_measure(kf_frame_run *run, kf_frame *frame, kf_frame_result *result,
                      kf_error *error) {
    const kf_cycle *cycle = run->cycle;
    KF_SCOPED_FIELD field = kf_cycle_field(run->workspace, cycle, frame, error);
    if (!field && !kf_error_is_bad_input(error))
        return false;
    if (!field) {
        *frame->field_key = '\0';
        *result = kf_frame_given_up(cycle, kf_unreadable_flag(run->workspace, cycle, frame),
                                    error->message);
        if (error->kind == KF_DAMAGED)
            kf_flags_add(&result->flags, KF_FLAG_file_damaged);
        return true;
    }
    *result = started_result(cycle);
    result->measured_points = (int)kf_field_measured_count(field);
    result->lost_share = kf_field_lost_share(field);
    if (result->lost_share > KF_LOST_SHARE_MAX)
        kf_flags_add(&result->flags, KF_FLAG_correlation_lost);
    kf_pair_faults faults;
    if (!kf_cycle_faults_find(run->workspace, cycle, frame, field, &faults, error))
        return false;
    if (describe_faults(cycle, frame, faults, &result->flags))
        return true;
    if (!measure_tips(run, frame, field, result, error))
        return false;
    if (result->mechanics.has_own_tip)
        result->effective_tip = kf_cycle_wrap_point(cycle, result->mechanics.effective_tip);
    kf_scene scene = kf_cycle_material_scene(cycle);
    if (!cycle->fit.fitted)
        scene.crack.count = 0;
    kf_frame_add_yielding(cycle, &scene, field, result);
    kf_stereo_describe_frame(cycle, &run->tips[0].scene, field, result);
    kf_flag_ambiguity(field, &result->flags);
    if (kf_is_by_way_of_key(cycle, frame))
        kf_flags_add(&result->flags, KF_FLAG_reference_updated);
    return true;
}
