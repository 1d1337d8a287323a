/* Both of a frame's images are matched to camera 0's reference. What makes the cameras' pictures
 * differ then errs alike in the reference and the frame, and leaves the displacement. */
#include "core/stereo/matching.h"

#include "base/memory.h"
#include "core/math/robust.h"
#include "core/stereo/seed.h"

#include <string.h>

enum { SURVEY_STEP_PX = 24, SURVEY_POINTS = 1500, SAMPLES = 2000, BATCH = 32 };
/* However unlike the two cameras' pictures are, their noise is this part of the difference. */
static const double NOISE_SHARE_MIN = 0.25;

static kf_point position_at(const kf_field *field, size_t i) {
    return (kf_point){field->x[i], field->y[i]};
}

static kf_point moved_to(const kf_field *field, size_t i) {
    return (kf_point){(double)field->x[i] + field->u[i], (double)field->y[i] + field->v[i]};
}

static kf_point by_seed(const void *seed, kf_point first_px) {
    return kf_stereo_seed_map(seed, first_px);
}

kf_field *kf_stereo_survey(const kf_rig *rig, const kf_image *first, const kf_image *second,
                           const kf_polygon *outline, int subset_px) {
    kf_stereo_seed seed;
    kf_dic_settings settings = {
        subset_px,
        (int)fmax(SURVEY_STEP_PX, sqrt(1. * first->width * first->height / SURVEY_POINTS)),
        KF_SHAPE_AFFINE};
    kf_error too_small;
    kf_dic *dic = kf_stereo_seed_find(rig, first, second, outline, &seed)
                      ? kf_dic_prepare(first, NULL, NULL, &settings, &too_small)
                      : NULL;
    if (!dic)
        return kf_field_new(0);
    kf_overlay *overlay = kf_overlay_new(first->width, first->height, by_seed, &seed);
    kf_field *field = kf_dic_correlate_from(dic, kf_overlay_image(overlay, second), seed.first_px);
    for (size_t i = 0; i < field->count; i++) {
        if (field->status[i] != KF_POINT_OK)
            continue;
        kf_point source = kf_overlay_source(overlay, moved_to(field, i), field->window / 2);
        field->u[i] = source.x - field->x[i];
        field->v[i] = source.y - field->y[i];
        if (!kf_point_is_known(source))
            kf_field_drop(field, i, KF_POINT_LEFT_VIEW);
    }
    kf_overlay_free(overlay);
    kf_dic_free(dic);
    return field;
}

static double typical_epipolar_px(const kf_rig *rig, const kf_field *survey) {
    KF_SCOPED double *sizes = kf_alloc(survey->count + 1, sizeof *sizes);
    size_t count = 0;
    for (size_t i = 0; i < survey->count; i++)
        if (survey->status[i] == KF_POINT_OK) {
            double off =
                kf_rig_triangulate(rig, position_at(survey, i), moved_to(survey, i)).epipolar_px;
            sizes[count++] = isnan(off) ? 1e9 : fabs(off);
        }
    return kf_median(sizes, count);
}

bool kf_stereo_is_swapped(const kf_rig *rig, const kf_field *survey) {
    enum { BETTER_TIMES = 4 };
    kf_rig swapped = kf_rig_swapped(rig);
    return BETTER_TIMES * fmax(typical_epipolar_px(&swapped, survey), KF_EPIPOLAR_MAX_PX / 10) <
           typical_epipolar_px(rig, survey);
}

typedef struct {
    const kf_rig *rig;
    const kf_surface *surface;
} viewing;

/* Past a tube's outline, its tangent plane stands in. */
static kf_point by_surface(const void *context, kf_point first_px) {
    const viewing *view = context;
    kf_vector point = kf_surface_seen_at(view->surface, &view->rig->first, first_px);
    kf_surface flat = *view->surface;
    flat.curvature_per_mm = (kf_point){0, 0};
    if (isnan(point.z))
        point = kf_surface_seen_at(&flat, &view->rig->first, first_px);
    return kf_camera_project(&view->rig->second, point);
}

kf_overlay *kf_stereo_overlay_new(const kf_rig *rig, const kf_surface *surface, int width,
                                  int height) {
    return kf_overlay_new(width, height, by_surface, &(viewing){rig, surface});
}

static void put_vector(kf_field *field, kf_space_column first, size_t i, kf_vector value) {
    field->space[first][i] = value.x;
    field->space[first + 1][i] = value.y;
    field->space[first + 2][i] = value.z;
}

bool kf_stereo_may_see(const void *setup, kf_point place) {
    enum { GUESS_ERROR_PX = 2 };
    const kf_stereo_setup *s = setup;
    return kf_point_is_known(
        kf_overlay_source(s->overlay, place, s->subset_px / 2. - GUESS_ERROR_PX));
}

/* KF_POINT_OK, or why camera 1 does not show the point. */
static kf_point_status find_second(const kf_stereo_setup *setup, const kf_field *second, size_t i,
                                   kf_point *second_px) {
    kf_point_status status = second->status[i];
    if (status != KF_POINT_OK && status != KF_POINT_SATURATED && status != KF_POINT_NO_MATCH)
        return status;
    kf_point place = status == KF_POINT_OK ? moved_to(second, i) : position_at(second, i);
    /* A lost point has moved by an unknown distance. */
    double margin_px = status == KF_POINT_OK ? setup->subset_px / 2 : setup->subset_px;
    *second_px = kf_overlay_source(setup->overlay, place, margin_px);
    return kf_point_is_known(*second_px) ? status : KF_POINT_LEFT_VIEW;
}

/* Points that both cameras see, with their rays. */
typedef struct {
    int count;
    size_t index[BATCH];
    kf_point first_px[BATCH], second_px[BATCH];
    kf_vector first_rays[BATCH], second_rays[BATCH];
} batch;

/* Takes the next of a field's measured points, and drops those that camera 1 lacks. */
static bool next_batch(const kf_stereo_setup *setup, const kf_field *second, kf_field *field,
                       size_t *next, batch *b) {
    for (b->count = 0; *next < field->count && b->count < BATCH; ++*next) {
        if (field->status[*next] != KF_POINT_OK)
            continue;
        kf_point_status status = find_second(setup, second, *next, &b->second_px[b->count]);
        if (status != KF_POINT_OK) {
            kf_field_drop(field, *next, status);
            continue;
        }
        b->first_px[b->count] = moved_to(field, *next);
        b->index[b->count++] = *next;
    }
    kf_camera_rays(&setup->rig.first, b->first_px, b->count, b->first_rays);
    kf_camera_rays(&setup->rig.second, b->second_px, b->count, b->second_rays);
    return b->count > 0;
}

static void place_point(kf_sighting seen, kf_point second_px, size_t i, kf_field *field) {
    for (int k = KF_SPACE_OF_SHAPE; k < KF_SPACE_COLUMNS; k++)
        field->space[k][i] = 0;
    put_vector(field, KF_SPACE_X, i, seen.point_mm);
    field->space[KF_SPACE_SECOND_X][i] = second_px.x;
    field->space[KF_SPACE_SECOND_Y][i] = second_px.y;
    field->space[KF_SPACE_EPIPOLAR][i] = seen.epipolar_px;
}

kf_field *kf_stereo_shape(const kf_stereo_setup *setup, const kf_field *second) {
    kf_field *field = kf_field_copy(second);
    kf_field_add_space(field);
    for (size_t i = 0; i < field->count; i++) {
        field->status[i] = KF_POINT_OK;
        field->u[i] = field->v[i] = field->sigma[i] = 0;
    }
    batch b;
    for (size_t next = 0; next_batch(setup, second, field, &next, &b);)
        for (int k = 0; k < b.count; k++) {
            kf_sighting seen = kf_rig_meet(&setup->rig, b.first_rays[k], b.second_rays[k], 0, 0);
            if (isnan(seen.epipolar_px))
                kf_field_drop(field, b.index[k], KF_POINT_OUTLIER);
            else
                place_point(seen, b.second_px[k], b.index[k], field);
        }
    return field;
}

static void move_point(const kf_field *shape, kf_sighting seen, kf_point second_px, size_t i,
                       kf_field *field) {
    put_vector(field, KF_SPACE_U, i,
               kf_vector_sub(seen.point_mm, kf_field_vector(shape, KF_SPACE_X, i)));
    put_vector(field, KF_SPACE_SIGMA_U, i, seen.sd_mm);
    float *const *space = field->space;
    space[KF_SPACE_SECOND_U][i] = second_px.x - space[KF_SPACE_SECOND_X][i];
    space[KF_SPACE_SECOND_V][i] = second_px.y - space[KF_SPACE_SECOND_Y][i];
    space[KF_SPACE_EPIPOLAR][i] = seen.epipolar_px;
    space[KF_SPACE_EPIPOLAR_CHANGE][i] = seen.epipolar_px - shape->space[KF_SPACE_EPIPOLAR][i] +
                                         shape->space[KF_SPACE_EPIPOLAR_CHANGE][i];
}

static size_t sample_stride(const kf_field *field) {
    return (field->count / SAMPLES + 1) | 1;
}

/* The second match's sd counts all that differs between the cameras as noise. Motion across the
 * epipolar lines is measured twice, and so tells how much of it is. */
static void narrow_sigmas(kf_field *field, const kf_field *second) {
    double ratios[SAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < field->count; i += sample_stride(field)) {
        double expected = hypotf(field->sigma[i], second->sigma[i]);
        if (field->status[i] == KF_POINT_OK && expected > 0)
            ratios[count++] = fabsf(field->space[KF_SPACE_EPIPOLAR_CHANGE][i]) / expected;
    }
    float share = fmax(fmin(kf_robust_sd(ratios, count), 1), NOISE_SHARE_MIN);
    for (int k = KF_SPACE_SIGMA_U; k <= KF_SPACE_SIGMA_W; k++)
        for (size_t i = 0; i < field->count; i++)
            field->space[k][i] *= share;
}

kf_field *kf_stereo_motion(const kf_stereo_setup *setup, const kf_field *shape,
                           const kf_field *first, const kf_field *second) {
    kf_field *field = kf_field_copy(first);
    kf_field_add_space(field);
    memcpy(field->space[0], shape->space[0], KF_SPACE_OF_SHAPE * field->count * sizeof(float));
    for (size_t i = 0; i < field->count; i++)
        if (field->status[i] == KF_POINT_OK && shape->status[i] != KF_POINT_OK)
            kf_field_drop(field, i, shape->status[i]);
    batch b;
    for (size_t next = 0; next_batch(setup, second, field, &next, &b);)
        for (int k = 0; k < b.count; k++) {
            size_t i = b.index[k];
            kf_sighting seen = kf_rig_meet(&setup->rig, b.first_rays[k], b.second_rays[k],
                                           field->sigma[i], second->sigma[i]);
            if (isnan(seen.epipolar_px))
                kf_field_drop(field, i, KF_POINT_OUTLIER);
            else
                move_point(shape, seen, b.second_px[k], i, field);
        }
    narrow_sigmas(field, second);
    return field;
}

static size_t sample(const kf_field *field, kf_space_column column, double values[SAMPLES]) {
    size_t count = 0;
    for (size_t i = 0; i < field->count; i += sample_stride(field))
        if (field->status[i] == KF_POINT_OK)
            values[count++] = field->space[column][i];
    return count;
}

double kf_stereo_median(const kf_field *field, kf_space_column column) {
    double values[SAMPLES];
    return kf_median(values, sample(field, column, values));
}

double kf_stereo_spread(const kf_field *field, kf_space_column column, double centre,
                        double share) {
    double values[SAMPLES];
    size_t count = sample(field, column, values);
    for (size_t i = 0; i < count; i++)
        values[i] = fabs(values[i] - centre);
    return kf_ranked_value(values, count, (size_t)(share * (double)count));
}
