#include "core/analysis/fields.h"
#include "base/memory.h"
#include "core/analysis/correlation.h"
#include "core/analysis/stereo.h"
#include "core/dic/compose.h"

#include <string.h>

/* Fewer ambiguous points than this lie along any plain edge. */
enum { MEASURED_PER_AMBIGUOUS_MIN = 8 };

kf_field *kf_imported_field(kf_workspace *workspace, kf_frame *frame, double *mm_per_px,
                            kf_error *error) {
    const kf_source *source = &workspace->source;
    memcpy(frame->field_key, frame->import_key, sizeof frame->field_key);
    kf_field *field = mm_per_px ? NULL : kf_cached_field(workspace, frame->field_key);
    if (field)
        return field;
    double unwanted;
    field = source->import_field(source->context, frame, mm_per_px ? mm_per_px : &unwanted, error);
    return kf_cache_field(workspace, frame->field_key, field, true);
}

kf_correlation kf_cycle_correlation(const kf_cycle *cycle, const kf_region *region) {
    bool tied = cycle->state.tied_cycle == cycle->number;
    kf_correlation correlation = {.reference = &cycle->reference,
                                  .region = region,
                                  .mask_sha256 = tied ? cycle->analysis->mask_sha256 : "",
                                  .crack = cycle->state.seam.count ? &cycle->state.seam
                                                                   : &cycle->state.track.crack,
                                  .settings = cycle->analysis->settings.dic};
    correlation.settings.subset = cycle->state.dic;
    return correlation;
}

kf_dic *kf_cycle_share_reference(kf_workspace *workspace, const kf_cycle *cycle) {
    KF_SCOPED kf_region *region = kf_cycle_region(cycle);
    kf_correlation correlation = kf_cycle_correlation(cycle, region);
    return kf_correlation_prepare(workspace, &correlation, &(kf_error){0}) && workspace->subsets
               ? kf_dic_twin(workspace->subsets, NULL)
               : NULL;
}

void kf_cycle_adopt_reference(kf_workspace *workspace, const kf_cycle *cycle,
                              const kf_dic *shared) {
    KF_SCOPED kf_region *region = kf_cycle_region(cycle);
    kf_correlation correlation = kf_cycle_correlation(cycle, region);
    kf_correlation_adopt(workspace, &correlation, shared);
}

static kf_point displacement_near(const kf_field *field, kf_point p) {
    kf_point found = {0, 0};
    double nearest = INFINITY;
    for (size_t i = 0; i < field->count; i++) {
        double dx = field->x[i] - p.x, dy = field->y[i] - p.y;
        if (field->status[i] == KF_POINT_OK && dx * dx + dy * dy < nearest) {
            nearest = dx * dx + dy * dy;
            found = (kf_point){field->u[i], field->v[i]};
        }
    }
    return found;
}

/* Each point of the path moves with the mean of the two faces. */
static kf_crack carried_by(const kf_crack *crack, const kf_field *field) {
    kf_crack carried = *crack;
    for (int i = 0; i < crack->count; i++) {
        kf_point p = crack->points[i];
        kf_point aside = kf_point_scale(kf_point_left(kf_crack_direction(crack)), field->spacing);
        kf_point both = kf_point_add(displacement_near(field, kf_point_add(p, aside)),
                                     displacement_near(field, kf_point_sub(p, aside)));
        carried.points[i] = kf_point_add(p, kf_point_scale(both, 0.5));
    }
    return carried;
}

/* A key frame's field respects the crack of its own cycle. */
static kf_field *key_field(kf_workspace *workspace, kf_frame *key, kf_error *error) {
    kf_field *field = *key->field_key ? kf_cached_field(workspace, key->field_key) : NULL;
    if (field)
        return field;
    KF_SCOPED kf_cycle *own = kf_load_cycle(workspace, key->cycle, error);
    return own ? kf_cycle_raw_field(workspace, own, key, error) : NULL;
}

/* frame->field_key comes in as that of camera 0's field. `link` and `to_key` are as for
 * kf_stereo_correlate. */
static kf_field *cached_or_matched(kf_workspace *workspace, const kf_cycle *cycle,
                                   const kf_correlation *direct, const kf_correlation *link,
                                   const kf_field *to_key, kf_frame *frame, kf_error *error) {
    bool is_stereo = kf_is_stereo(cycle->analysis);
    if (is_stereo)
        kf_stereo_extend_key(cycle, frame, frame->field_key);
    kf_field *field = frame->lacks_image ? NULL : kf_cached_field(workspace, frame->field_key);
    if (field)
        return field;
    if (is_stereo) {
        field = kf_stereo_correlate(workspace, cycle, direct, link, to_key, frame, error);
    } else if (link) {
        KF_SCOPED_FIELD from_key = kf_correlate(workspace, link, frame, error);
        field = from_key ? kf_field_chain(to_key, from_key, link->crack) : NULL;
    } else {
        field = kf_correlate(workspace, direct, frame, error);
    }
    bool needed_again = *frame->key_name || kf_is_same_frame(frame, &cycle->low) ||
                        kf_is_same_frame(frame, &cycle->high);
    return kf_cache_field(workspace, frame->field_key, field, needed_again);
}

static kf_field *chained_field(kf_workspace *workspace, const kf_cycle *cycle,
                               const kf_correlation *direct, kf_frame *frame, kf_error *error) {
    KF_SCOPED kf_frame *key = kf_alloc(1, sizeof *key);
    if (!kf_load_frame(workspace, frame->key_name, key, error))
        return NULL;
    KF_SCOPED_FIELD to_key = key_field(workspace, key, error);
    if (!to_key)
        return NULL;

    KF_SCOPED kf_region *whole_view = kf_alloc(1, sizeof *whole_view);
    kf_crack crack = carried_by(&cycle->state.track.crack, to_key);
    kf_correlation link = kf_cycle_correlation(cycle, whole_view);
    link.reference = key;
    link.mask_sha256 = "";
    link.crack = &crack;

    char both_keys[2 * KF_SHA256_SIZE];
    memcpy(both_keys, key->field_key, KF_SHA256_SIZE);
    kf_correlation_key(workspace, &link, frame, both_keys + KF_SHA256_SIZE);
    kf_sha256(both_keys, sizeof both_keys, frame->field_key);
    return cached_or_matched(workspace, cycle, direct, &link, to_key, frame, error);
}

kf_field *kf_cycle_raw_field(kf_workspace *workspace, const kf_cycle *cycle, kf_frame *frame,
                             kf_error *error) {

    if (cycle->analysis->imported)
        return kf_imported_field(workspace, frame, NULL, error);
    KF_SCOPED kf_region *region = kf_cycle_region(cycle);
    kf_correlation correlation = kf_cycle_correlation(cycle, region);
    if (kf_is_by_way_of_key(cycle, frame))
        return chained_field(workspace, cycle, &correlation, frame, error);
    kf_correlation_key(workspace, &correlation, frame, frame->field_key);
    return cached_or_matched(workspace, cycle, &correlation, NULL, NULL, frame, error);
}

kf_field *kf_cycle_field(kf_workspace *workspace, const kf_cycle *cycle, kf_frame *frame,
                         kf_error *error) {
    kf_field *field = kf_cycle_raw_field(workspace, cycle, frame, error);
    if (field)
        kf_cycle_finish_field(cycle, field);
    return field;
}

kf_field *kf_cycle_range_field(kf_workspace *workspace, kf_cycle *cycle, kf_error *error) {
    kf_field *field = kf_cycle_field(workspace, cycle, &cycle->high, error);
    if (!field || kf_is_same_frame(&cycle->low, &cycle->high) ||
        kf_is_same_frame(&cycle->low, &cycle->reference))
        return field;
    KF_SCOPED_FIELD high = field;
    KF_SCOPED_FIELD low = kf_cycle_field(workspace, cycle, &cycle->low, error);
    kf_scene scene = kf_cycle_range_scene(cycle);
    return low ? kf_field_difference(high, low, &scene.crack) : NULL;
}

void kf_flag_ambiguity(const kf_field *field, kf_flags *flags) {
    size_t ambiguous = kf_field_count_of(field, KF_POINT_AMBIGUOUS);
    if (ambiguous && ambiguous * MEASURED_PER_AMBIGUOUS_MIN > kf_field_measured_count(field))
        kf_flags_add(flags, KF_FLAG_pattern_ambiguous);
}

/* Stretched so that a residual of a quarter of the pattern's mean level is white. */
kf_image *kf_residual_picture(kf_workspace *workspace, const kf_cycle *cycle, const kf_frame *frame,
                              const kf_field *field, kf_error *error) {
    KF_HELD_IMAGE reference = kf_image_hold(workspace, &cycle->reference, error);
    KF_HELD_IMAGE deformed = reference ? kf_image_hold(workspace, frame, error) : NULL;
    if (!deformed)
        return NULL;
    kf_image *residual = kf_q4_residual(reference, deformed, field);
    size_t count = (size_t)residual->width * residual->height;
    double mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += reference->pixels[i] / (double)count;
    for (size_t i = 0; i < count; i++)
        residual->pixels[i] = fmin(residual->pixels[i] * 4 * 255 / fmax(mean, 1e-30), 255);
    residual->full_scale = 255;
    return residual;
}
