#include "core/analysis/tips.h"

#include "base/memory.h"
#include "core/analysis/corrections.h"
#include "core/analysis/material_end.h"
#include "core/analysis/nominal.h"
#include "core/analysis/outline.h"
#include "core/analysis/scene.h"
#include "core/analysis/shaped_tips.h"
#include "core/analysis/stereo.h"
#include "core/analysis/tip_scenes.h"
#include "core/fracture/shape_fit.h"
#include "core/track/datum.h"
#include "core/track/numbering.h"

#include <string.h>

/* A fixed tip is doubted when the tracked one is further off than this, in grid steps. */
static const double TIP_DIFFERS_SPACINGS = 4;

/* The flags of a fit that had no crack to fit about say why there is none. */
static kf_flags explained(const kf_cycle *cycle, kf_flags of_fit) {
    if (cycle->analysis->view.crack.kind == KF_HINT_NONE)
        return of_fit;
    if (cycle->frame_count == 1 && kf_is_same_frame(&cycle->high, &cycle->reference)) {
        of_fit = (kf_flags){0};
        kf_flags_add(&of_fit, KF_FLAG_only_reference);
    } else if (kf_flags_has(&of_fit, KF_FLAG_no_crack)) {
        kf_flags_remove(&of_fit, KF_FLAG_no_crack);
        kf_flags_add(&of_fit, KF_FLAG_no_crack_opening);
    }
    return of_fit;
}

void kf_fit_first_tip(kf_cycle *cycle, const kf_field *range) {
    const kf_fit_settings own = kf_cycle_fit_settings(cycle), *settings = &own;
    cycle->has_fit = false;
    kf_scene scene = kf_cycle_range_scene(cycle);
    kf_mechanics_of_range(range, &scene, settings, &cycle->fit);
    kf_fit_shape_if_needed(cycle, range);
    cycle->fit.flags = explained(cycle, cycle->fit.flags);
    cycle->has_fit = true;
    const kf_track *track = &cycle->state.track;
    if (settings->tip == KF_TIP_FIXED && cycle->fit.fitted && track->seen &&
        kf_point_distance(kf_crack_tip(&track->crack), cycle->fit.tip) >
            fmax(TIP_DIFFERS_SPACINGS * range->spacing, kf_crack_length(&scene.crack) / 10))
        kf_flags_add(&cycle->fit.flags, KF_FLAG_tip_differs);
}

/* Of a crack that would end at the track's origin. */
static double length_at_origin_mm(const kf_cycle *cycle, const kf_track *track, double scale,
                                  kf_flags *flags) {
    const kf_crack_hint *hint = &cycle->analysis->view.crack;
    bool has_origin = kf_crack_hint_has_origin(hint);
    double start_mm = has_origin ? hint->origin_length_mm
                      : hint->initial_length_mm > 0
                          ? hint->initial_length_mm
                          : kf_datum_length_mm(&track->datum, &cycle->analysis->geometry, scale);
    if (isnan(start_mm) && !isnan(scale) && (has_origin || !track->crack.starts_at_tip))
        kf_flags_add(flags, has_origin ? KF_FLAG_no_origin_length : KF_FLAG_length_from_entry);
    return isnan(start_mm) ? 0 : start_mm;
}

static double length_scale(const kf_cycle *cycle) {
    return cycle->state.tied_cycle == cycle->number ? cycle->state.mm_per_unit : NAN;
}

double kf_length_at(const kf_cycle *cycle, kf_point tip, kf_tip_result *result) {
    const kf_crack_hint *hint = &cycle->analysis->view.crack;
    kf_track track = kf_cycle_measuring_track(cycle);
    kf_track_length length = kf_track_measure(&track, tip);
    double scale = isnan(length.along_path) ? NAN : length_scale(cycle);
    double start_mm = length_at_origin_mm(cycle, &track, scale, &result->flags);
    if (kf_crack_hint_has_origin(hint) && hint->kind == KF_HINT_AUTO &&
        kf_track_misses_origin(&track))
        kf_flags_add(&result->flags, KF_FLAG_origin_off_crack);
    /* A centre crack's other tip lies on the far side of the centre. */
    result->projected_length_mm = fabs(start_mm + length.projected * scale);
    return result->crack_length_mm = fabs(start_mm + length.along_path * scale);
}

/* A crack from a hole counts from its centre. Any other counts on from the main crack's length at
 * its root, which for another on the same notch is that at the mouth. */
static void measure_other(const kf_cycle *cycle, int crack, kf_tip_result *tip) {
    const kf_shape *shape = &cycle->state.shape;
    const kf_edge *hole = kf_shape_hole_of(shape, crack);
    kf_track own = kf_cycle_measuring_track(cycle);
    kf_tip_result root = {0};
    kf_point start = shape->cracks[kf_shape_is_branch(shape, crack) ? crack : 0].points[0];
    if (!hole)
        kf_length_at(cycle, start, &root);
    own.crack = shape->cracks[crack];
    own.origin = hole ? kf_hole_centre(hole) : own.crack.points[0];
    kf_track_length length = kf_track_measure(&own, tip->mechanics.material.tip);
    tip->crack_length_mm = root.crack_length_mm + length.along_path * length_scale(cycle);
    tip->projected_length_mm =
        root.projected_length_mm + fabs(length.projected) * length_scale(cycle);
    kf_flags_merge(&tip->flags, &root.flags);
}

/* One frame against a shared reference places the tip, but its K is no range. */
static void keep_only_place(kf_tip_result *tip, kf_flag why) {
    kf_tip_mechanics measured = tip->mechanics;
    tip->mechanics = kf_tip_mechanics_blank();
    tip->delta_K_III = tip->delta_K_III_sd = NAN;
    tip->mechanics.tip = measured.tip;
    tip->mechanics.tip_sd = measured.tip_sd;
    tip->mechanics.material = measured.material;
    tip->mechanics.frame_region_count = measured.fitted ? measured.williams.outline_count : 0;
    memcpy(tip->mechanics.frame_region, measured.williams.outline,
           sizeof measured.williams.outline);
    tip->mechanics.crack_angle_deg = measured.crack_angle_deg;
    kf_flags_remove(&tip->flags, KF_FLAG_no_integral_domain);
    kf_flags_add(&tip->flags, why);
}

static void describe_tip(const kf_frame_run *run, const kf_field *range, int place,
                         double load_ratio, kf_tip_result *tip) {
    const kf_cycle *cycle = run->cycle;
    int crack = place ? cycle->other_tips[place - 1].crack : 0;
    kf_scene scene = crack || cycle->fit.has_shape ? kf_scene_of_crack(cycle, crack)
                                                   : kf_cycle_range_scene(cycle);
    tip->number = place ? cycle->other_tips[place - 1].number : 1;
    tip->flags = tip->mechanics.flags;
    tip->method = kf_k_method_used(cycle->analysis->settings.fit.method, &tip->mechanics);
    kf_material_end end = tip->mechanics.material;
    if (crack == 0 || kf_is_of_centre_crack(cycle, crack))
        kf_length_at(cycle, end.tip, tip);
    else
        measure_other(cycle, crack, tip);
    tip->crack_length_sd_mm = isnan(tip->crack_length_mm) ? NAN : end.tip_sd * scene.mm_per_unit;
    /* Where the effective tip stands for the real one, what lies between them cancels in an
     * advance. */
    bool is_effective = kf_point_distance(end.tip, tip->mechanics.tip) == 0;
    tip->crack_length_scatter_mm =
        tip->crack_length_sd_mm * (is_effective ? fmin(tip->mechanics.tip_sd / end.tip_sd, 1) : 1);
    kf_stereo_describe_tip(cycle, &scene, range, tip);
    kf_scene_set_tip(&scene, end.tip);
    bool single = kf_is_same_frame(&cycle->low, &cycle->high);
    if (single || cycle->lacks_extreme) {
        keep_only_place(tip,
                        cycle->lacks_extreme ? KF_FLAG_extreme_unreadable : KF_FLAG_single_frame);
    } else if (tip->mechanics.fitted) {
        kf_field seen = kf_tip_gauge_field(cycle, place, range);
        kf_opening_of_range(&seen, &scene, &cycle->analysis->settings.cod,
                            kf_frame_run_advance_mm(run, place), load_ratio, &tip->opening);
        kf_flags_merge(&tip->flags, &tip->opening.gauges.flags);
    }
}

bool kf_length_is_whole(const kf_flags *flags) {
    return !kf_flags_has(flags, KF_FLAG_no_origin_length) &&
           !kf_flags_has(flags, KF_FLAG_length_from_entry);
}

static void add_handbook(const kf_cycle *cycle, kf_cycle_result *result) {
    if (!kf_length_is_whole(&result->flags))
        return;
    kf_cycle_set_nominal(cycle, result);
    kf_flags_merge(&result->flags, &result->handbook.flags);
}

/* 0 if it has none. A centre crack that was drawn anew has no shape, and so no known halves. */
static int number_of(const kf_cycle *cycle, int crack) {
    const kf_known_crack *known = kf_track_known_crack(&cycle->state.track, crack);
    return kf_is_of_centre_crack(cycle, crack) ? 2 : known ? known->number : 0;
}

static bool add_other_tip(kf_workspace *workspace, kf_cycle *cycle, const kf_field *range,
                          int crack, kf_error *error) {
    bool shaped = cycle->fit.has_shape, of_centre = kf_is_of_centre_crack(cycle, crack);
    if (!of_centre && (shaped ? !cycle->fit.shape.cracks[crack].opens
                              : kf_shape_is_branch(&cycle->state.shape, crack)))
        return true;
    kf_scene scene = kf_scene_of_crack(cycle, crack);
    kf_other_tip *tip = &cycle->other_tips[cycle->other_count];
    *tip = (kf_other_tip){number_of(cycle, crack), crack, kf_tip_mechanics_blank()};
    if (shaped) {
        kf_shaped_tip(cycle, range, crack, &tip->fit);
    } else {
        kf_mechanics_of_range(range, &scene, &cycle->analysis->settings.fit.williams, &tip->fit);
        kf_doubt_unclear_ring(cycle, range, crack, &tip->fit);
    }
    cycle->other_count += of_centre || tip->fit.fitted;
    return kf_cycle_find_material_end(workspace, cycle, range, &scene, &tip->fit, error);
}

bool kf_fit_other_tips(kf_workspace *workspace, kf_cycle *cycle, const kf_field *range,
                       kf_error *error) {
    kf_scene scene = kf_cycle_range_scene(cycle);
    int cracks = scene.shape ? scene.shape->crack_count : 1 + scene.crack.starts_at_tip;
    for (int number = 2; cycle->fit.fitted && number <= KF_TIP_NUMBER_MAX + 1; number++)
        for (int i = 1; i < cracks; i++)
            /* One with no number comes last. */
            if (number_of(cycle, i) == number % (KF_TIP_NUMBER_MAX + 1) &&
                !add_other_tip(workspace, cycle, range, i, error))
                return false;
    return true;
}

static void describe_shape(const kf_cycle *cycle, const kf_shape *found, kf_cycle_result *result) {
    KF_SCOPED kf_shape *shape = kf_alloc(1, sizeof *shape);
    *shape = *found;
    if (cycle->fit.has_shape)
        kf_shape_as_fitted(found, &cycle->fit.shape, shape);
    kf_cycle_report_outline(cycle, &shape->outline, &result->outline);
    for (int i = 1; i < shape->crack_count; i++) {
        if (kf_is_of_centre_crack(cycle, i))
            continue;
        kf_other_path *path = &result->other_paths[result->other_path_count++];
        path->number = number_of(cycle, i);
        path->is_branch = kf_shape_is_branch(shape, i);
        path->count = shape->cracks[i].count;
        memcpy(path->points, shape->cracks[i].points, sizeof path->points);
        if (path->is_branch)
            kf_flags_add(&result->flags, KF_FLAG_crack_branches);
    }
}

static void describe_path(const kf_cycle *cycle, kf_cycle_result *result) {
    kf_scene scene =
        cycle->fit.has_shape ? kf_scene_of_crack(cycle, 0) : kf_cycle_range_scene(cycle);
    result->origin = kf_cycle_measuring_track(cycle).origin;
    kf_scene_set_tip(&scene, result->first.mechanics.material.tip);
    result->path_count = scene.crack.count;
    memcpy(result->crack_path, scene.crack.points, sizeof scene.crack.points);
    if (cycle->other_count && kf_is_of_centre_crack(cycle, cycle->other_tips[0].crack) &&
        cycle->other_tips[0].fit.fitted)
        result->crack_path[0] = result->tips[1].mechanics.material.tip;
}

bool kf_describe_tips(kf_frame_run *run, const kf_field *range, kf_cycle_result *result,
                      kf_error *error) {
    const kf_cycle *cycle = run->cycle;
    for (int i = 0; i <= cycle->other_count; i++) {
        kf_tip_result *tip = &result->tips[i];
        *tip = kf_tip_result_blank();
        if (!kf_frame_run_add_tip(run, i, range, &tip->mechanics, error))
            return false;
        describe_tip(run, range, i, result->nominal_min_N / result->nominal_max_N, tip);
    }
    result->first = result->tips[0];
    kf_flags_merge(&result->flags, &result->first.flags);
    if (cycle->fit.fitted) {
        result->tip_count = 1 + cycle->other_count;
        describe_path(cycle, result);
    }
    describe_shape(cycle, &cycle->state.shape, result);
    if (cycle->analysis->view.crack.kind != KF_HINT_NONE)
        add_handbook(cycle, result);
    return true;
}
