#include "core/track/numbering.h"

const kf_known_crack *kf_track_known_crack(const kf_track *track, int crack) {
    for (int i = 0; i < track->other_count; i++)
        if (track->others[i].crack == crack)
            return &track->others[i];
    return NULL;
}

static kf_known_crack *with_number(kf_track *track, int number) {
    for (int i = 0; i < track->other_count; i++)
        if (track->others[i].number == number)
            return &track->others[i];
    return NULL;
}

static void recognise(kf_track *track, const kf_shape *shape, double tolerance) {
    for (kf_known_crack *known = track->others; known < track->others + track->other_count;
         known++) {
        double least = tolerance;
        int nearest = 0;
        for (int i = 1; i < shape->crack_count; i++) {
            const kf_crack *path = &shape->cracks[i];
            double apart = kf_line_foot(path->points, path->count, known->middle).distance;
            /* The halves of a centre crack meet at a place that moves. */
            if (i == 1 && track->crack.starts_at_tip)
                apart = known->number == 2 ? 0 : INFINITY;
            if (apart < least && !kf_track_known_crack(track, i))
                least = apart, nearest = i;
        }
        known->crack = nearest;
    }
}

static void enter(kf_track *track, const kf_shape *shape, int crack) {
    int number = kf_shape_is_branch(shape, crack) ? 3 : 2;
    while (with_number(track, number))
        number++;
    if (number <= KF_TIP_NUMBER_MAX)
        track->others[track->other_count++] =
            (kf_known_crack){number, crack, .first_tip = kf_crack_tip(&shape->cracks[crack]),
                             .reference_tip = KF_NO_POINT};
}

/* The new crack that starts furthest from the main one, as across a hole; 0 if there is none. */
static int furthest_new(const kf_track *track, const kf_shape *shape) {
    int furthest = 0;
    double most = -1;
    for (int i = 1; i < shape->crack_count; i++) {
        double apart = kf_point_distance(shape->cracks[i].points[0], shape->cracks[0].points[0]);
        if (apart > most && !kf_track_known_crack(track, i) && !kf_shape_is_branch(shape, i))
            most = apart, furthest = i;
    }
    return furthest;
}

void kf_track_number_cracks(kf_track *track, const kf_shape *shape, double tolerance) {
    for (int i = 0; i < track->other_count; i++)
        track->others[i].crack = 0;
    recognise(track, shape, tolerance);
    int partner = track->crack.starts_at_tip ? 0 : furthest_new(track, shape);
    if (partner)
        enter(track, shape, partner);
    for (int i = 1; i < shape->crack_count; i++)
        if (!kf_track_known_crack(track, i))
            enter(track, shape, i);
    for (kf_known_crack *known = track->others; known < track->others + track->other_count;
         known++) {
        const kf_crack *path = &shape->cracks[known->crack];
        if (!known->crack)
            continue;
        known->root = path->points[0];
        known->middle = kf_crack_point_behind(path, kf_crack_length(path) / 2, NULL);
        known->tip = kf_crack_tip(path);
    }
}
