#include "core/fatigue/profile.h"

#include "base/memory.h"
#include "core/math/statistics.h"

static const double NEAR_STATIONS_PX[] = {4, 8, 13, 20, 29, 41};
static const double PATCH_BEHIND_PX = 60, PATCH_AHEAD_PX = 16, PATCH_DEPTH_PX = 18;
/* A gauge carries two flanks to the crack's line, and so has about this many times a point's sd. */
static const double GAUGE_SDS = 2;
enum { FAR_STATIONS_MAX = 8 };

/* The 3/2 power is the gap beyond a smooth contact, so the faces may touch up to any of these. */
static const kf_jump_term TERMS[] = {{KF_TERM_OPENS, 0, 0.5},   {KF_TERM_OPENS, 0, 1.5},
                                     {KF_TERM_OPENS, -9, 1.5},  {KF_TERM_OPENS, -22, 1.5},
                                     {KF_TERM_OPENS, -40, 1.5}, {KF_TERM_STRETCHES, 0, 6},
                                     {KF_TERM_SLIDES, 0, 0.5},  {KF_TERM_SLIDES, 0, 1.5}};

kf_tip_patch *kf_profile_patch_new(const kf_image *reference, const kf_scene *scene) {
    if (scene->crack.starts_at_tip && kf_crack_length(&scene->crack) < 2 * PATCH_BEHIND_PX)
        return NULL;
    kf_tip_patch *patch =
        kf_tip_patch_new(reference, &scene->crack,
                         (kf_patch_extent){-PATCH_BEHIND_PX, PATCH_AHEAD_PX, PATCH_DEPTH_PX,
                                           kf_kolosov(&scene->material)});
    if (patch && kf_tip_patch_set_terms(patch, TERMS, KF_COUNT(TERMS)))
        return patch;
    kf_tip_patch_free(patch);
    return NULL;
}

void kf_profile_read_near(kf_tip_patch *patch, const kf_image *image, const kf_field *field,
                          const kf_scene *scene, kf_profile *profile) {
    kf_faces faces = kf_faces_of(field, &scene->crack, -PATCH_BEHIND_PX, PATCH_AHEAD_PX);
    bool matched = kf_tip_patch_match(patch, image, &faces);
    free(faces.stations);
    double mm = scene->mm_per_unit;
    profile->count = KF_COUNT(NEAR_STATIONS_PX);
    for (int i = 0; i < profile->count; i++) {
        kf_jump jump =
            matched ? kf_tip_patch_jump(patch, -NEAR_STATIONS_PX[i]) : (kf_jump){NAN, NAN, NAN};
        profile->crack_profile[i] =
            (kf_station){NEAR_STATIONS_PX[i] * mm, jump.opening * mm, jump.sd * mm};
    }
}

/* The measured points within `margin` of the box round the crack's last `length`, so that each
 * gauge need not go through the whole field. */
static kf_field *beside_crack(const kf_field *field, const kf_crack *crack, double length,
                              double margin) {
    enum { PIECES = 8 };
    kf_point low = kf_crack_tip(crack), high = low;
    for (int i = 1; i <= PIECES; i++) {
        kf_point p = kf_crack_point_behind(crack, length * i / PIECES, NULL);
        low = (kf_point){fmin(low.x, p.x), fmin(low.y, p.y)};
        high = (kf_point){fmax(high.x, p.x), fmax(high.y, p.y)};
    }
    KF_SCOPED size_t *chosen = kf_alloc_aligned(field->count + 1, sizeof *chosen);
    size_t count = 0;
    double middle_y = (low.y + high.y) / 2, reach = high.y - middle_y + margin;
    for (size_t i = 0; (i = kf_field_next_level_with(field, i, middle_y, reach)) < field->count;
         i++)
        if (field->x[i] > low.x - margin && field->x[i] < high.x + margin)
            chosen[count++] = i;
    kf_field *near = kf_field_new(count);
    near->spacing = field->spacing, near->window = field->window;
    for (size_t k = 0; k < count; k++) {
        size_t i = chosen[k];
        near->x[k] = field->x[i], near->y[k] = field->y[i];
        near->u[k] = field->u[i], near->v[k] = field->v[i];
        near->sigma[k] = field->sigma[i], near->status[k] = KF_POINT_OK;
    }
    return near;
}

static double gauge_sd(const kf_field *field) {
    kf_moments sd = {0};
    for (size_t i = 0; i < field->count; i += 7)
        kf_moments_add(&sd, field->sigma[i]);
    return GAUGE_SDS * kf_moments_mean(&sd);
}

void kf_profile_read_far(const kf_field *field, const kf_scene *scene, kf_profile *profile) {
    double mm = scene->mm_per_unit, resolution = kf_gauge_resolution(field);
    double behind =
        profile->count
            ? fmax(M_SQRT2 * profile->crack_profile[profile->count - 1].behind_tip_mm / mm,
                   resolution)
            : resolution / 2;
    double length = fmin(kf_crack_length(&scene->crack) / (scene->crack.starts_at_tip ? 2 : 1),
                         behind * pow(M_SQRT2, FAR_STATIONS_MAX - 0.5));
    KF_SCOPED_FIELD near = beside_crack(field, &scene->crack, length, 3 * resolution);
    double sd_mm = gauge_sd(near) * mm;
    kf_gauge gauges[FAR_STATIONS_MAX];
    int count = 0;
    for (; count < FAR_STATIONS_MAX && behind < length; count++) {
        gauges[count].behind_tip_mm = behind * mm;
        behind *= M_SQRT2;
    }
    kf_gauge_read_each(near, scene, gauges, count);
    for (const kf_gauge *g = gauges; g < gauges + count; g++)
        profile->crack_profile[profile->count++] =
            (kf_station){g->behind_tip_mm, g->opening_mm, isnan(g->opening_mm) ? NAN : sd_mm};
}
