#include "core/analysis/correlation.h"
#include "base/buffer.h"
#include "base/memory.h"
#include "base/parallel.h"

#include <stdio.h>
#include <string.h>

static void describe_points(kf_buffer *text, const char *what, const kf_point *points, int count) {
    kf_buffer_append_text(text, what);
    for (int i = 0; i < count; i++)
        kf_buffer_printf(text, " %a %a", points[i].x, points[i].y);
}

/* With no frame, the key of the prepared reference. */
void kf_correlation_key(const kf_workspace *workspace, const kf_correlation *c,
                        const kf_frame *frame, char key[KF_SHA256_SIZE]) {
    KF_SCOPED_BUFFER text = {0};
    const kf_correlation_settings *settings = &c->settings;
    kf_buffer_printf(&text, "field %d %s %s %d", KF_DIC_ENGINE_VERSION, workspace->source.owner,
                     c->reference->sha256, c->reference->page);
    if (settings->method == KF_DIC_Q4)
        kf_buffer_printf(&text, " q4 %d %d %a", KF_Q4_ENGINE_VERSION, settings->q4.element_px,
                         settings->q4.regularisation_px);
    else
        kf_buffer_printf(&text, " subset %d %d %d", settings->subset.subset_px,
                         settings->subset.step_px, settings->subset.shape);
    describe_points(&text, " outline", c->region->outline.points, c->region->outline.count);
    for (int i = 0; i < c->region->hole_count; i++)
        describe_points(&text, " hole", c->region->holes[i].points, c->region->holes[i].count);
    kf_motion moved = c->region->mask_motion;
    if (*c->mask_sha256)
        kf_buffer_printf(&text, " mask %s %a %a %a", c->mask_sha256, moved.turn_rad,
                         moved.shift_px.x, moved.shift_px.y);
    describe_points(&text, c->crack->starts_at_tip ? " centre crack" : " crack", c->crack->points,
                    c->crack->count);
    if (frame)
        kf_buffer_printf(&text, " frame %s %d", frame->sha256, frame->page);
    kf_sha256(text.data, text.length, key);
}

static bool prepare_anew(kf_workspace *workspace, const kf_correlation *c, kf_error *error) {
    kf_workspace_forget_reference(workspace);
    KF_HELD_IMAGE image = kf_image_hold(workspace, c->reference, error);
    if (!image)
        return kf_fail_within(error, "reference %s", c->reference->name);
    KF_HELD_IMAGE mask = *c->mask_sha256 ? kf_mask_hold(workspace, c->mask_sha256, error) : NULL;
    if (*c->mask_sha256 && !mask)
        return false;
    KF_SCOPED kf_region *region = kf_alloc(1, sizeof *region);
    *region = *c->region;
    region->mask = mask;
    if (c->settings.method == KF_DIC_Q4)
        workspace->elements = kf_q4_prepare(image, region, c->crack, &c->settings.q4, error);
    else
        workspace->subsets = kf_dic_prepare(image, region, c->crack, &c->settings.subset, error);
    if (!workspace->subsets && !workspace->elements)
        return false;
    workspace->reference = image;
    image = NULL;
    return true;
}

bool kf_correlation_prepare(kf_workspace *workspace, const kf_correlation *c, kf_error *error) {
    char key[KF_SHA256_SIZE], uncracked_key[KF_SHA256_SIZE];
    kf_correlation_key(workspace, c, NULL, key);
    if (strcmp(key, workspace->reference_key) == 0)
        return true;
    kf_correlation uncracked = *c;
    uncracked.crack = &(kf_crack){0};
    kf_correlation_key(workspace, &uncracked, NULL, uncracked_key);
    if (workspace->subsets && !kf_dic_has_twins(workspace->subsets) &&
        strcmp(uncracked_key, workspace->uncracked_key) == 0)
        kf_dic_set_crack(workspace->subsets, c->crack);
    else if (!prepare_anew(workspace, c, error))
        return false;
    memcpy(workspace->reference_key, key, sizeof key);
    memcpy(workspace->uncracked_key, uncracked_key, sizeof key);
    return true;
}

void kf_correlation_adopt(kf_workspace *workspace, const kf_correlation *c, const kf_dic *shared) {
    char key[KF_SHA256_SIZE];
    kf_correlation_key(workspace, c, NULL, key);
    if (strcmp(key, workspace->reference_key) == 0)
        return;
    kf_workspace_forget_reference(workspace);
    workspace->reference = kf_image_hold(workspace, c->reference, &(kf_error){0});
    if (!workspace->reference)
        return;
    workspace->subsets = kf_dic_twin(shared, workspace->reference);
    memcpy(workspace->reference_key, key, sizeof key);
    *workspace->uncracked_key = '\0';
}

kf_field *kf_correlate(kf_workspace *workspace, const kf_correlation *c, const kf_frame *frame,
                       kf_error *error) {
    if (!kf_correlation_prepare(workspace, c, error))
        return NULL;
    if (kf_is_same_image(frame, c->reference))
        return workspace->subsets ? kf_dic_zero_field(workspace->subsets)
                                  : kf_q4_zero_field(workspace->elements);
    KF_HELD_IMAGE image = kf_image_hold(workspace, frame, error);
    return image ? kf_correlate_image(workspace, c, image, NULL, error) : NULL;
}

kf_field *kf_correlate_image(kf_workspace *workspace, const kf_correlation *c,
                             const kf_image *image, const kf_dic_part *wanted, kf_error *error) {
    if (!kf_correlation_prepare(workspace, c, error))
        return NULL;
    return workspace->subsets
               ? kf_dic_correlate_fitted(workspace->subsets, image,
                                         kf_workspace_spline(workspace, image), wanted)
               : kf_q4_correlate(workspace->elements, image);
}

typedef struct {
    kf_workspace *workspace;
    const kf_image *after;
} survey_inputs;

/* Each half fills the other's serial stretches. */
static void prepare_survey_half(void *context, int half) {
    const survey_inputs *in = context;
    if (half == 0)
        in->workspace->survey = kf_dic_prepare_survey(in->workspace->surveyed);
    else
        kf_workspace_spline(in->workspace, in->after);
}

kf_field *kf_survey_field(kf_workspace *workspace, const kf_frame *reference, const kf_frame *frame,
                          kf_error *error) {
    char key[2 * KF_SHA256_SIZE + 64];
    snprintf(key, sizeof key, "survey %d %s %d %s %d", KF_DIC_ENGINE_VERSION, reference->sha256,
             reference->page, frame->sha256, frame->page);
    kf_field *field = kf_cached_field(workspace, key);
    if (field)
        return field;
    KF_HELD_IMAGE before = kf_image_hold(workspace, reference, error);
    KF_HELD_IMAGE after = before ? kf_image_hold(workspace, frame, error) : NULL;
    if (!after)
        return NULL;
    if (before != workspace->surveyed) {
        kf_workspace_forget_survey(workspace);
        workspace->surveyed = before;
        before = NULL;
        kf_parallel_for(2, prepare_survey_half, &(survey_inputs){workspace, after});
    }
    field = workspace->survey ? kf_dic_correlate_fitted(workspace->survey, after,
                                                        kf_workspace_spline(workspace, after), NULL)
                              : kf_field_new(0);
    return kf_cache_field(workspace, key, field, true);
}
