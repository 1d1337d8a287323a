#include "core/analysis/stereo.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "core/analysis/scene.h"
#include "core/dic/compose.h"
#include "core/fracture/fit_points.h"
#include "core/fracture/tearing.h"
#include "core/stereo/knock.h"
#include "core/stereo/matching.h"
#include "core/stereo/surface_fit.h"
#include "core/stereo/unroll.h"

#include <string.h>

/* The cameras disagree if a quarter of the points are further than this, and three sd, from their
 * common change of epipolar distance. That common part is the rig's shaking, which makes no K. */
static const double DISAGREEMENT_PX = 0.02;
static const double SCALE_ERROR_MAX = 0.01;

static kf_frame second_of(const kf_frame *frame) {
    kf_frame second = *frame;
    second.camera = 1;
    memcpy(second.sha256, frame->second_sha256, sizeof second.sha256);
    return second;
}

static const kf_image *second_hold(kf_workspace *workspace, const kf_frame *frame,
                                   kf_error *error) {
    kf_frame second = second_of(frame);
    const kf_image *image = kf_image_hold(workspace, &second, error);
    if (!image)
        kf_error_prefix(error, "camera 1's image of %s", frame->name);
    return image;
}

static void describe_numbers(kf_buffer *text, const void *numbers, size_t size) {
    for (size_t i = 0; i < size / sizeof(double); i++)
        kf_buffer_printf(text, " %a", ((const double *)numbers)[i]);
}

static void describe_rig(kf_buffer *text, const kf_cycle *cycle) {
    kf_buffer_printf(text, "stereo %d %d %s", KF_STEREO_ENGINE_VERSION, KF_DIC_ENGINE_VERSION,
                     cycle->reference.second_sha256);
    for (int k = 0; k < KF_CAMERAS_MAX; k++)
        describe_numbers(text, &cycle->analysis->view.cameras[k], offsetof(kf_camera, width_px));
}

kf_field *kf_stereo_survey_field(kf_workspace *workspace, const kf_cycle *cycle, kf_error *error) {
    const kf_view *view = &cycle->analysis->view;
    const kf_frame *reference = &cycle->reference;
    int subset_px = cycle->analysis->settings.dic.subset.subset_px;
    KF_SCOPED_BUFFER text = {0};
    char key[KF_SHA256_SIZE];
    describe_rig(&text, cycle);
    kf_buffer_printf(&text, " survey %s %d %d", reference->sha256, reference->page, subset_px);
    describe_numbers(&text, view->roi_px.points, view->roi_px.count * sizeof(kf_point));
    kf_sha256(text.data, text.length, key);
    kf_field *field = kf_cached_field(workspace, key);
    if (field)
        return field;
    KF_HELD_IMAGE first = kf_image_hold(workspace, reference, error);
    KF_HELD_IMAGE second = first ? second_hold(workspace, reference, error) : NULL;
    kf_rig rig = kf_rig_of(view->cameras);
    return second ? kf_cache_field(workspace, key,
                                   kf_stereo_survey(&rig, first, second, &view->roi_px, subset_px),
                                   true)
                  : NULL;
}

static kf_point focus_of(const kf_crack *crack) {
    if (!crack->count)
        return KF_NO_POINT;
    kf_point tip = kf_crack_tip(crack);
    return crack->starts_at_tip ? kf_point_scale(kf_point_add(tip, crack->points[0]), 0.5) : tip;
}

bool kf_cycle_find_surface(kf_workspace *workspace, kf_cycle *cycle, kf_error *error) {
    KF_SCOPED_FIELD survey = kf_stereo_survey_field(workspace, cycle, error);
    if (!survey)
        return false;
    kf_cycle_track *state = &cycle->state;
    const char *mask_sha256 =
        state->tied_cycle == cycle->number ? cycle->analysis->mask_sha256 : "";
    KF_HELD_IMAGE mask = *mask_sha256 ? kf_mask_hold(workspace, mask_sha256, error) : NULL;
    if (*mask_sha256 && !mask)
        return false;
    KF_SCOPED kf_region *region = kf_cycle_region(cycle);
    region->mask = mask;
    kf_rig rig = kf_rig_of(cycle->analysis->view.cameras);
    state->finding =
        kf_stereo_is_swapped(&rig, survey) ? KF_SURFACE_SWAPPED
        : kf_surface_fit(&rig, survey, region, focus_of(&state->track.crack), &state->surface)
            ? KF_SURFACE_FOUND
            : KF_SURFACE_UNMATCHED;
    state->has_surface = state->finding == KF_SURFACE_FOUND;
    state->mm_per_unit = state->has_surface ? state->surface.mm_per_px : NAN;
    return true;
}

static void hash_setup(const kf_cycle *cycle, const char *more, char key[KF_SHA256_SIZE]) {
    KF_SCOPED_BUFFER text = {0};
    describe_rig(&text, cycle);
    describe_numbers(&text, &cycle->state.surface, sizeof cycle->state.surface);
    kf_buffer_printf(&text, " %d %d %s", cycle->analysis->width_px, cycle->analysis->height_px,
                     more);
    kf_sha256(text.data, text.length, key);
}

void kf_stereo_extend_key(const kf_cycle *cycle, const kf_frame *frame, char key[KF_SHA256_SIZE]) {
    KF_SCOPED_BUFFER text = {0};
    kf_buffer_printf(&text, "%s %s %d", key, frame->second_sha256, cycle->state.finding);
    hash_setup(cycle, text.data, key);
}

static kf_stereo_setup prepare(kf_workspace *workspace, const kf_cycle *cycle) {
    const kf_analysis *analysis = cycle->analysis;
    kf_rig rig = kf_rig_of(analysis->view.cameras);
    char key[KF_SHA256_SIZE];
    hash_setup(cycle, "", key);
    if (strcmp(key, workspace->overlay_key) != 0) {
        kf_overlay_free(workspace->overlay);
        workspace->overlay = kf_stereo_overlay_new(&rig, &cycle->state.surface, analysis->width_px,
                                                   analysis->height_px);
        memcpy(workspace->overlay_key, key, sizeof key);
    }
    return (kf_stereo_setup){rig, workspace->overlay,
                             kf_is_by_subsets(analysis) ? cycle->state.dic.subset_px
                                                        : 2 * analysis->settings.dic.q4.element_px};
}

static kf_field *match_second(kf_workspace *workspace, const kf_stereo_setup *setup,
                              const kf_correlation *correlation, const kf_frame *frame,
                              kf_error *error) {
    const kf_image *image = second_hold(workspace, frame, error);
    if (!image)
        return NULL;
    const kf_image *laid = kf_overlay_image(workspace->overlay, image);
    /* No other stage reads it, and it would push camera 0's images out. */
    kf_frame second = second_of(frame);
    kf_image_release(&image);
    kf_image_forget(workspace, &second);
    return kf_correlate_image(workspace, correlation, laid,
                              &(kf_dic_part){kf_stereo_may_see, setup}, error);
}

/* The workspace keeps it. */
static const kf_field *shape_of(kf_workspace *workspace, const kf_cycle *cycle,
                                const kf_stereo_setup *setup, const kf_correlation *direct,
                                kf_error *error) {
    char key[KF_SHA256_SIZE];
    kf_correlation_key(workspace, direct, &cycle->reference, key);
    kf_stereo_extend_key(cycle, &cycle->reference, key);
    if (workspace->shape && strcmp(key, workspace->shape_key) == 0)
        return workspace->shape;
    kf_field_free(workspace->shape);
    workspace->shape = kf_cached_field(workspace, key);
    memcpy(workspace->shape_key, key, sizeof key);
    KF_SCOPED_FIELD second =
        workspace->shape ? NULL : match_second(workspace, setup, direct, &cycle->reference, error);
    if (second)
        workspace->shape = kf_cache_field(workspace, key, kf_stereo_shape(setup, second), true);
    return workspace->shape;
}

static kf_flag flag_of_finding(kf_surface_finding finding) {
    return finding == KF_SURFACE_SWAPPED     ? KF_FLAG_cameras_swapped
           : finding == KF_SURFACE_UNMATCHED ? KF_FLAG_cameras_unmatched
           : finding == KF_SURFACE_UNSOUGHT  ? KF_FLAG_too_spoilt
                                             : KF_FLAG_analysis_failed;
}

kf_field *kf_stereo_correlate(kf_workspace *workspace, const kf_cycle *cycle,
                              const kf_correlation *direct, const kf_correlation *link,
                              const kf_field *to_key, const kf_frame *frame, kf_error *error) {
    if (frame->lacks_image || !cycle->state.has_surface) {
        KF_HELD_IMAGE own = kf_image_hold(workspace, frame, error);
        KF_SCOPED_FIELD survey = own ? kf_stereo_survey_field(workspace, cycle, error) : NULL;
        if (survey)
            kf_error_set(error, KF_INVALID, "%s",
                         kf_flag_meanings[flag_of_finding(cycle->state.finding)]);
        return NULL;
    }
    kf_stereo_setup setup = prepare(workspace, cycle);
    /* A chained field has the points of the key frame's, and so its shape. */
    const kf_field *shape = link ? to_key : shape_of(workspace, cycle, &setup, direct, error);
    if (!shape || (!link && kf_is_same_image(frame, &cycle->reference) &&
                   !strcmp(frame->second_sha256, cycle->reference.second_sha256)))
        return shape ? kf_field_copy(shape) : NULL;
    KF_SCOPED_FIELD first = kf_correlate(workspace, link ? link : direct, frame, error);
    KF_SCOPED_FIELD second =
        first ? match_second(workspace, &setup, link ? link : direct, frame, error) : NULL;
    if (!second || !link)
        return second ? kf_stereo_motion(&setup, shape, first, second) : NULL;
    KF_SCOPED_FIELD whole_first = kf_field_chain(to_key, first, link->crack);
    KF_SCOPED_FIELD whole_second = kf_field_chain(to_key, second, link->crack);
    return kf_stereo_motion(&setup, shape, whole_first, whole_second);
}

kf_flag kf_stereo_failure(kf_workspace *workspace, const kf_cycle *cycle, const kf_frame *frame) {
    kf_error ignored;
    KF_HELD_IMAGE own = second_hold(workspace, frame, &ignored);
    KF_HELD_IMAGE reference = own ? second_hold(workspace, &cycle->reference, &ignored) : NULL;
    return !own         ? KF_FLAG_frame_unreadable
           : !reference ? KF_FLAG_reference_unreadable
                        : flag_of_finding(cycle->state.finding);
}

/* Both cameras measure the motion across the epipolar lines. Their difference has twice the sd of
 * their mean. */
static bool disagree(const kf_field *shot, double mm_per_px) {
    double sd_px =
        2 *
        fmin(kf_stereo_median(shot, KF_SPACE_SIGMA_U), kf_stereo_median(shot, KF_SPACE_SIGMA_V)) /
        mm_per_px;
    double common_px = kf_stereo_median(shot, KF_SPACE_EPIPOLAR_CHANGE);
    return kf_stereo_spread(shot, KF_SPACE_EPIPOLAR_CHANGE, common_px, 0.75) >
           DISAGREEMENT_PX + 3 * sd_px;
}

void kf_stereo_describe_frame(const kf_cycle *cycle, const kf_scene *scene, const kf_field *field,
                              kf_frame_result *result) {
    const kf_field *shot = field->as_shot;
    if (!shot)
        return;
    result->epipolar_px = kf_stereo_spread(shot, KF_SPACE_EPIPOLAR, 0, 0.5);
    kf_rig rig = kf_rig_of(cycle->analysis->view.cameras);
    if (result->epipolar_px > KF_EPIPOLAR_MAX_PX ||
        fabs(kf_knock_scale_error(&rig, shot)) > SCALE_ERROR_MAX)
        kf_flags_add(&result->flags, KF_FLAG_camera_knocked);
    if (disagree(shot, scene->mm_per_unit))
        kf_flags_add(&result->flags, KF_FLAG_cameras_disagree);
    if (isnan(result->mechanics.K_I) || !cycle->fit.fitted)
        return;
    kf_scene at_tip = kf_k_scene_at(scene, cycle->fit.tip);
    kf_tearing tearing = kf_tearing_of(field, &at_tip, &cycle->fit.williams.region,
                                       result->mechanics.K_I, result->mechanics.K_II);
    result->K_III = tearing.K_III;
    result->K_III_sd = tearing.sd;
}

void kf_stereo_describe_tip(const kf_cycle *cycle, const kf_scene *scene, const kf_field *range,
                            kf_tip_result *tip) {
    kf_tip_mechanics *fit = &tip->mechanics;
    if (!range->as_shot || !fit->fitted)
        return;
    const kf_surface *surface = &cycle->state.surface;
    kf_point k = surface->curvature_per_mm;
    tip->curvature_per_mm = fabs(k.x) > fabs(k.y) ? k.x : k.y;
    if (!kf_stereo_lies_flat(surface, range, fit->tip, kf_fit_region_reach(&fit->williams.region)))
        kf_flags_add(&tip->flags, KF_FLAG_surface_not_unrolled);
    kf_scene at_tip = kf_k_scene_at(scene, fit->tip);
    kf_tearing tearing =
        kf_tearing_of(range, &at_tip, &fit->williams.region, fit->delta_K_I, fit->delta_K_II);
    if (isnan(tearing.K_III + fit->delta_K_I))
        return;
    tip->delta_K_III = tearing.K_III;
    tip->delta_K_III_sd = tearing.sd;
    fit->delta_K_equivalent = kf_equivalent_K_with_tearing(fit->delta_K_equivalent, tearing.K_III,
                                                           scene->material.poisson_ratio);
}
