/* A crack is a line along which displacement jumps, and which ends in a field like sqrt(r). The
 * method is kfield's own:
 *
 *   grid.c       averages the field into cells;
 *   probe.c      measures the jump across a short line: the difference of a plane on each side;
 *   trace.c      walks along the jump;
 *   tip.c        fits a tip's field at each end of the trace;
 *   ends.c       tells a tip from a mouth, by the jump seen from afar;
 *   flank.c      places the line to a fraction of a pixel in the images, if there are any;
 *   path.c       makes a polyline of it;
 *   detection.c  runs these, and judges whether they show a crack.
 *
 * shape_search.c then adds what the survey is too coarse for: edges (blank*.c), and short cracks,
 * kinks and branches (gap*.c by their dark lines, jump*.c by their motion). */
#include "core/track/track.h"

#include "core/track/detection.h"
#include "core/track/path.h"

/* An origin may lie aside by this slope from the tip, and by this part of the path's length. */
static const double ORIGIN_SLOPE_MAX = 0.25, ORIGIN_ASIDE_LENGTHS = 0.1;

kf_track kf_track_start(kf_point origin, kf_point rough_tip) {
    kf_track track = {.origin = origin,
                      .axis = KF_NO_POINT,
                      .datum = {KF_ORIGIN_ELSEWHERE, NAN, NAN},
                      .reference_tip = KF_NO_POINT,
                      .searched_to = KF_NO_POINT};
    if (kf_point_distance(origin, rough_tip) > 0 && kf_point_is_known(origin))
        track.crack = (kf_crack){.count = 2, .points = {origin, rough_tip}};
    return track;
}

void kf_track_move(kf_track *track, kf_motion motion) {
    kf_crack_move(&track->crack, motion);
    track->origin = kf_motion_apply(motion, track->origin);
    track->reference_tip = kf_motion_apply(motion, track->reference_tip);
    track->searched_to = kf_motion_apply(motion, track->searched_to);
    track->axis = kf_point_turned(track->axis, motion.turn_rad);
    for (kf_known_crack *c = track->others; c < track->others + track->other_count; c++) {
        c->root = kf_motion_apply(motion, c->root);
        c->tip = kf_motion_apply(motion, c->tip);
        c->middle = kf_motion_apply(motion, c->middle);
        c->first_tip = kf_motion_apply(motion, c->first_tip);
        c->reference_tip = kf_motion_apply(motion, c->reference_tip);
    }
}

static kf_point longest_direction(const kf_crack *path) {
    const kf_point *longest = path->points;
    for (const kf_point *p = longest + 1; p < path->points + path->count - 1; p++)
        if (kf_point_distance(p[0], p[1]) > kf_point_distance(longest[0], longest[1]))
            longest = p;
    return kf_point_heading(longest[0], longest[1]);
}

static void begin(kf_track *track, const kf_crack *path) {
    track->found = true;
    track->axis = longest_direction(path);
    if (!kf_point_is_known(track->origin))
        track->origin = path->starts_at_tip
                            ? kf_crack_point_behind(path, kf_crack_length(path) / 2, NULL)
                            : path->points[0];
}

/* Length counts toward the tip on whose side of a centre crack the origin lies. */
static void face_origins_tip(const kf_track *track, kf_track_detection *detection) {
    kf_crack *path = &detection->path;
    if (track->crack.count || !path->starts_at_tip || !kf_point_is_known(track->origin) ||
        kf_crack_locate(path, track->origin).behind_tip <
            (0.5 + ORIGIN_ASIDE_LENGTHS / 2) * kf_crack_length(path))
        return;
    *path = kf_crack_reversed(path);
    detection->reference_tip = KF_NO_POINT;
}

void kf_track_follow(kf_track *track, const kf_track_input *input) {
    kf_track_detection detection;
    track->flags = (kf_flags){0};
    track->seen = false;
    if (!kf_track_detect(input, &track->crack, &detection)) {
        kf_flags_add(&track->flags, KF_FLAG_no_crack_opening);
        return;
    }
    face_origins_tip(track, &detection);
    if (!track->found)
        begin(track, &detection.path);
    else if (!detection.path.starts_at_tip)
        kf_track_path_keep_tail(&detection.path, &track->crack, detection.cell / 8);
    track->crack = detection.path;
    track->seen = detection.has_tip;
    if (!detection.has_tip)
        kf_flags_add(&track->flags, KF_FLAG_tip_out_of_view);
    if (kf_point_is_known(detection.reference_tip))
        track->reference_tip = detection.reference_tip;
}

void kf_track_adopt(kf_track *track, const kf_crack *path) {
    if (!track->found)
        begin(track, path);
    track->crack = *path;
    track->seen = true;
    track->flags = (kf_flags){0};
}

void kf_track_set_axis(kf_track *track) {
    track->axis = longest_direction(&track->crack);
}

bool kf_track_misses_origin(const kf_track *track) {
    if (!track->found || !kf_point_is_known(track->origin))
        return false;
    kf_crack_place place = kf_crack_locate(&track->crack, track->origin);
    double slack = ORIGIN_ASIDE_LENGTHS * kf_crack_length(&track->crack);
    return place.behind_tip < -slack ||
           fabs(place.across) > slack + ORIGIN_SLOPE_MAX * fabs(place.behind_tip);
}

kf_track_length kf_track_measure(const kf_track *track, kf_point tip) {
    if (!track->crack.count || !kf_point_is_known(track->origin) || !kf_point_is_known(tip))
        return (kf_track_length){NAN, NAN};
    kf_point axis = track->found ? track->axis : kf_crack_direction(&track->crack);
    return (kf_track_length){kf_crack_locate(&track->crack, track->origin).behind_tip -
                                 kf_crack_locate(&track->crack, tip).behind_tip,
                             kf_point_dot(kf_point_sub(tip, track->origin), axis)};
}
