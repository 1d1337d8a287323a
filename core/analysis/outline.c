#include "core/analysis/outline.h"

#include "base/memory.h"
#include "core/analysis/scene.h"
#include "core/analysis/unrolling.h"
#include "core/track/datum.h"
#include "core/track/shape_search.h"
#include "core/track/specimen.h"

void kf_cycle_find_outline(kf_cycle *cycle, const kf_track_input *input, kf_region *region) {
    kf_cycle_track *state = &cycle->state;
    if (cycle->analysis->view.roi_px.count || *cycle->analysis->mask_sha256)
        return;
    kf_specimen_find(input, &state->track, &state->outline);
    region->outline = state->outline;
    kf_flags_remove(&state->flags, KF_FLAG_background_left_out);
    if (state->outline.count)
        kf_flags_add(&state->flags, KF_FLAG_background_left_out);
}

bool kf_cycle_check_outline_unit(const kf_cycle *cycle, kf_error *error) {
    const kf_given_outline *given = &cycle->analysis->view.outline;
    bool in_mm = cycle->state.unit == KF_UNIT_MM;
    return !given->lines.count || given->in_mm == in_mm ||
           kf_fail(error, KF_CONFLICT,
                   "frame %s has its positions in %s; give the outline as points_%s",
                   cycle->high.name, in_mm ? "millimetres" : "pixels", in_mm ? "mm" : "px");
}

/* As shot, in the cycle's reference. False, and nothing set, if there is none or it has no place.
 */
static bool place_given(const kf_cycle *cycle, kf_outline *outline) {
    const kf_given_outline *given = &cycle->analysis->view.outline;
    if (!given->lines.count || cycle->state.tied_cycle != cycle->number)
        return false;
    *outline = given->lines;
    for (kf_edge *edge = outline->edges; given->in_mm && edge < outline->edges + outline->count;
         edge++)
        for (int i = 0; i < edge->count; i++)
            edge->points[i].y *= -1;
    kf_outline_move(outline, cycle->state.pose);
    return true;
}

void kf_cycle_report_outline(const kf_cycle *cycle, const kf_outline *fitted,
                             kf_outline *reported) {
    if (place_given(cycle, reported))
        return;
    kf_flattening flattening = kf_cycle_flattening(cycle);
    *reported = *fitted;
    for (kf_edge *edge = reported->edges; edge < reported->edges + reported->count; edge++)
        for (int i = 0; i < edge->count; i++)
            edge->points[i] = kf_unflatten_point(&flattening, edge->points[i]);
}

static void note_drawn(const kf_cycle *cycle, kf_drawn_shape *drawn) {
    place_given(cycle, &drawn->outline);
    if (cycle->state.tied_cycle != cycle->number || cycle->state.unit != KF_UNIT_PX)
        return;
    drawn->path = cycle->analysis->view.crack.path_px;
    kf_crack_move(&drawn->path, cycle->state.pose);
}

/* A tube's silhouette is no edge, and has no place on its unrolled surface. */
static void flatten_outline(const kf_flattening *flattening, kf_outline *outline) {
    int kept = 0;
    for (kf_edge *edge = outline->edges; edge < outline->edges + outline->count; edge++) {
        bool known = true;
        for (int i = 0; i < edge->count; i++)
            known &=
                kf_point_is_known(edge->points[i] = kf_flatten_point(flattening, edge->points[i]));
        if (known)
            outline->edges[kept++] = *edge;
    }
    outline->count = kept;
}

static void end_at_given_tip(const kf_cycle *cycle, kf_shape *shape) {
    kf_crack given = kf_cycle_measuring_track(cycle).crack;
    kf_point tips[KF_SHAPE_CRACKS_MAX];
    for (int i = 0; i < shape->crack_count; i++)
        tips[i] = kf_crack_tip(i ? &shape->cracks[i] : &given);
    KF_SCOPED kf_shape *found = kf_alloc(1, sizeof *found);
    *found = *shape;
    kf_shape_adjust(found, tips, 0, shape);
}

/* The shape as the fits take it: flattened as the fields are, and ending at a tip that the user has
 * fixed. */
static void ready_for_fits(const kf_cycle *cycle, kf_shape *shape) {
    kf_flattening flattening = kf_cycle_flattening(cycle);
    bool rooted[KF_SHAPE_CRACKS_MAX] = {false};
    for (int i = 0; i < shape->crack_count; i++)
        rooted[i] = kf_shape_is_rooted(shape, i);
    flatten_outline(&flattening, &shape->outline);
    for (int i = 0; i < shape->crack_count; i++) {
        kf_flatten_crack(&flattening, &shape->cracks[i]);
        if (rooted[i] && kf_point_is_known(kf_shape_root(shape, i).at))
            shape->cracks[i].points[0] = kf_shape_root(shape, i).at;
    }
    if (shape->crack_count && cycle->analysis->settings.fit.williams.tip == KF_TIP_FIXED)
        end_at_given_tip(cycle, shape);
}

void kf_cycle_follow_shape(kf_cycle *cycle, const kf_track_input *input) {
    kf_cycle_track *state = &cycle->state;
    kf_track *track = &state->track;
    bool begins = !track->found, has_origin = kf_point_is_known(track->origin);
    KF_SCOPED kf_drawn_shape *drawn = kf_alloc(1, sizeof *drawn);
    note_drawn(cycle, drawn);
    kf_track_follow(track, input);
    kf_shape_find(input, drawn, track, &state->shape);
    if (begins && state->shape.crack_count) {
        kf_track_set_axis(track);
        kf_datum_set(&state->shape, has_origin, track);
    }
    state->seam_crack = kf_shape_seam(&state->shape, &track->crack, &state->seam);
    ready_for_fits(cycle, &state->shape);
}

/* The old path's branches go with it. A path that starts short of the old root is carried back. */
static void replace_main_crack(kf_shape *shape, const kf_crack *path, kf_track *track) {
    bool branches[KF_SHAPE_CRACKS_MAX];
    for (int i = 0; i < shape->crack_count; i++)
        branches[i] = kf_shape_is_branch(shape, i);
    int kept = 1, places[KF_SHAPE_CRACKS_MAX] = {0};
    for (int i = 1; i < shape->crack_count; i++)
        if (!branches[i])
            shape->cracks[places[i] = kept++] = shape->cracks[i];
    for (int i = 0; i < track->other_count; i++)
        track->others[i].crack = places[track->others[i].crack];
    shape->crack_count = kept;
    double to_root = kf_point_distance(shape->cracks[0].points[0], path->points[0]);
    shape->cracks[0] = *path;
    kf_shape_take_root(shape, 0, 2 * to_root + 1);
}

/* A centre crack that is drawn anew is left to the ring, as where its halves meet is not known. */
void kf_cycle_correct_shape(kf_cycle *cycle, kf_correction_kind kind) {
    kf_cycle_track *state = &cycle->state;
    kf_crack path = kf_cycle_measuring_track(cycle).crack;
    if (kind == KF_CORRECT_PATH && path.starts_at_tip)
        state->shape.crack_count = 0;
    if (state->shape.crack_count && kind == KF_CORRECT_TIP)
        end_at_given_tip(cycle, &state->shape);
    else if (state->shape.crack_count)
        replace_main_crack(&state->shape, &path, &state->track);
    state->seam_crack = kf_shape_seam(&state->shape, &state->track.crack, &state->seam);
}
