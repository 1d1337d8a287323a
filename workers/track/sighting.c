/* A trace is taken for a crack if it ends in a crack-tip field and, where there are images, they
 * are sharply cut along it. Coarser cells are tried in turn, for faint cracks and wide masks. */
#include "workers/track/sighting.h"

#include "server/base/memory.h"
#include "workers/track/flank.h"
#include "workers/track/geometry.h"
#include "workers/track/probe.h"
#include "workers/track/tip.h"
#include "workers/track/trace.h"

enum { COARSENESS_MAX = 8, THROUGH_STATIONS_MIN = 6, FLANK_PASSES = 2 };
static const double REACH_PX = 80, REACH_CELLS = 6, SHARPNESS_MIN = 3, THROUGH_SCORE_MIN = 15;
static const double TRACE_SD_CELLS = 0.3, TIP_SD_CELLS = 0.15;

typedef struct {
    bool found;
    kf_tip tip;
} path_end;

static bool path_of_trace(const kf_cloud *cloud, const kf_trace *trace, const path_end ends[2],
                          kf_crack *path) {
    kf_waypoint points[KF_TRACE_STATIONS_MAX + 2];
    int count = 0;
    if (ends[0].found)
        points[count++] = (kf_waypoint){ends[0].tip.at, TIP_SD_CELLS * cloud->cell};
    for (int i = 0; i < trace->count; i++)
        points[count++] = (kf_waypoint){trace->stations[i].at, TRACE_SD_CELLS * cloud->cell};
    if (ends[1].found)
        points[count++] = (kf_waypoint){ends[1].tip.at, TIP_SD_CELLS * cloud->cell};
    path->starts_at_tip = ends[0].found;
    return kf_polyline_fit(points, count, cloud->cell, path);
}

/* The fitted field must open as the flanks behind it do. */
static bool agrees_with_flanks(const kf_cloud *cloud, const kf_crack *path, const kf_tip *tip) {
    double behind = 3 * cloud->cell, root = sqrt(behind);
    if (kf_point_is_known(tip->earlier_at))
        root -= sqrt(fmax(behind - kf_point_distance(tip->at, tip->earlier_at), 0));
    kf_point direction, expected = kf_point_scale(tip->jump, root);
    kf_point at =
        kf_crack_point_behind(path, kf_crack_locate(path, tip->at).behind_tip + behind, &direction);
    kf_probe probe = kf_probe_at(cloud, at, direction);
    double ratio = kf_point_dot(probe.jump, expected) / kf_square(expected);
    return probe.score == 0 || (ratio > 0.4 && ratio < 2.5);
}

/* Looks for a tip at the trace's last end, and drops the stations that are not well behind it. */
static path_end find_end(const kf_cloud *cloud, kf_trace *trace, bool other_is_tip) {
    path_end end = {0};
    kf_crack path;
    if (!path_of_trace(cloud, trace, (path_end[2]){0}, &path))
        return end;
    path.starts_at_tip = other_is_tip;
    end.found =
        kf_tip_find(cloud, &path, true, &end.tip) && agrees_with_flanks(cloud, &path, &end.tip);
    if (!end.found)
        return end;
    double limit = kf_crack_locate(&path, end.tip.at).behind_tip + cloud->cell;
    while (trace->count &&
           kf_crack_locate(&path, trace->stations[trace->count - 1].at).behind_tip < limit)
        trace->count--;
    end.found = trace->count >= 2;
    return end;
}

static void turn_round(kf_trace *trace, path_end ends[2]) {
    path_end first = ends[0];
    ends[0] = ends[1];
    ends[1] = first;
    kf_trace_reverse(trace);
}

/* Toward the expected tip; failing that, the way that the crack narrows. */
static bool faces_backward(const kf_trace *trace, const kf_crack *expected) {
    const kf_trace_station *first = trace->stations, *last = first + trace->count - 1;
    if (expected->count)
        return kf_crack_locate(expected, last->at).behind_tip >
               kf_crack_locate(expected, first->at).behind_tip;
    return kf_norm(last->jump) > kf_norm(first->jump);
}

/* Leaves the main tip last. Of two tips, and with no hint, that is the right or the upper one. */
static void find_ends(const kf_cloud *cloud, const kf_crack *expected, kf_trace *trace,
                      path_end ends[2]) {
    if (!faces_backward(trace, expected))
        kf_trace_reverse(trace);
    ends[1] = find_end(cloud, trace, false);
    turn_round(trace, ends);
    ends[1] = find_end(cloud, trace, ends[0].found);
    if (ends[0].found && ends[1].found) { /* a flank that fades out or shuts is no second tip */
        double ratio = kf_norm(ends[0].tip.jump) / kf_norm(ends[1].tip.jump);
        ends[0].found = ratio > 0.3;
        ends[1].found = ratio < 1 / 0.3 || expected->count;
    }
    kf_point span = kf_point_sub(ends[1].tip.at, ends[0].tip.at);
    if (!expected->count && ends[0].found && (!ends[1].found || span.x - 0.2 * span.y < 0))
        turn_round(trace, ends);
}

static bool follow_flanks(const kf_cloud *cloud, const kf_track_input *input,
                          const path_end ends[2], kf_crack *path) {
    for (int pass = 1; pass <= FLANK_PASSES; pass++) {
        kf_flank flank = kf_flank_find(cloud, input->reference, input->loaded, path);
        flank.points[0] = (kf_waypoint){ends[0].tip.at, TIP_SD_CELLS * cloud->cell};
        flank.points[flank.count + 1] = (kf_waypoint){ends[1].tip.at, TIP_SD_CELLS * cloud->cell};
        bool holds =
            (pass < FLANK_PASSES || flank.sharpness > SHARPNESS_MIN) &&
            kf_polyline_fit(flank.points + !ends[0].found,
                            flank.count + ends[0].found + ends[1].found, cloud->cell, path);
        kf_flank_free(&flank);
        if (!holds)
            return false;
    }
    return true;
}

/* Moves the path's last end along its line to where the field puts the tip. */
static void settle_tip(const kf_cloud *cloud, kf_crack *path, kf_tip *tip) {
    kf_tip refined;
    if (kf_tip_find(cloud, path, false, &refined) &&
        kf_point_distance(refined.at, tip->at) < 2 * cloud->cell) {
        *tip = refined;
        kf_crack_advance(path, -kf_crack_locate(path, tip->at).behind_tip);
    }
}

static bool is_clear_throughout(const kf_trace *trace) {
    int clear = 0;
    for (int i = 0; i < trace->count; i++)
        clear += trace->stations[i].score > THROUGH_SCORE_MIN;
    return clear >= THROUGH_STATIONS_MIN && 2 * clear > trace->count;
}

static bool examine(const kf_cloud *cloud, const kf_track_input *input, const kf_crack *expected,
                    kf_trace *trace, kf_sighting *sighting) {
    path_end ends[2] = {0};
    find_ends(cloud, expected, trace, ends);
    kf_crack *path = &sighting->path;
    if (!(ends[0].found || ends[1].found || is_clear_throughout(trace)) ||
        !path_of_trace(cloud, trace, ends, path) ||
        (input->reference && !follow_flanks(cloud, input, ends, path)))
        return false;
    if (ends[0].found) {
        kf_crack reversed = kf_crack_reversed(path);
        settle_tip(cloud, &reversed, &ends[0].tip);
        *path = kf_crack_reversed(&reversed);
    }
    if (ends[1].found)
        settle_tip(cloud, path, &ends[1].tip);
    else
        kf_crack_advance(path, REACH_CELLS * cloud->cell);
    sighting->has_tip = ends[1].found;
    sighting->reference_tip = ends[1].found ? ends[1].tip.earlier_at : KF_NO_POINT;
    sighting->cell = cloud->cell;
    return true;
}

bool kf_sighting_find(const kf_track_input *input, const kf_crack *expected,
                      kf_sighting *sighting) {
    KF_SCOPED kf_trace *traces = kf_alloc(KF_TRACES_MAX, sizeof *traces);
    bool found = false;
    kf_cloud cloud;
    for (int coarseness = 1; coarseness <= COARSENESS_MAX && !(found && sighting->has_tip) &&
                             kf_cloud_make(input->survey, input->region, coarseness, &cloud);
         coarseness *= 2) {
        double reach = fmax(REACH_CELLS * cloud.cell, input->survey->in_mm ? 0 : REACH_PX);
        int count = kf_trace_find(&cloud, expected, reach, traces);
        for (int i = 0; i < count; i++) {
            kf_sighting candidate;
            if (!examine(&cloud, input, expected, &traces[i], &candidate))
                continue;
            if (!found || candidate.has_tip)
                *sighting = candidate;
            found = true;
            break;
        }
        kf_cloud_free(&cloud);
    }
    return found;
}
