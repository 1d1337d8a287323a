#include "core/track/shape_search.h"

#include "base/memory.h"
#include "core/track/blank.h"
#include "core/track/datum.h"
#include "core/track/detection.h"
#include "core/track/gap.h"
#include "core/track/jump_map.h"
#include "core/track/numbering.h"
#include "core/track/path.h"

/* In pixels: how much of a path is followed in the images if it is bent or rooted, and if it is
 * straight; how far behind the tracked tip the dark line may fade; and how far past its end the tip
 * usually is. */
static const double FOLLOWED_PX = 320, KINK_WITHIN_PX = 100, FADED_MAX_PX = 25, FADING_PX = 2;
/* A straight path has kinked if the line turns as much as a kink, and ends this far aside. */
static const double KINK_ASIDE_PX = 2.5;
/* In cells: how far short of its mouth a trace may stop, and the least last segment after a gentle
 * turn. */
static const double MOUTH_CELLS = 4, LAST_SEGMENT_CELLS = 2;
/* Of a tip across its line, in pixels if that was seen, or else in cells; and of an edge that was
 * not seen, in cells. */
static const double SEEN_LINE_SD_PX = 0.3, LINE_SD_CELLS = 0.15, EDGE_SD_CELLS = 0.5;
/* Of an edge with a pattern behind it. */
static const double STILL_EDGE_SD_PX = 1;
/* How far a crack's line may seem to move from one cycle to the next. */
static const double SAME_CRACK_CELLS = 1.5;

typedef struct {
    const kf_track_input *input;
    kf_track_grid grid;
    kf_gap_view view; /* with no images, it has no reference */
    kf_shape *shape;
} search;

static void lengthen_last_segment(kf_crack *path, double least) {
    while (path->count > 2 && !kf_crack_ends_in_kink(path) &&
           kf_point_distance(path->points[path->count - 2], kf_crack_tip(path)) < least) {
        path->points[path->count - 2] = kf_crack_tip(path);
        path->count--;
    }
}

/* A long straight path already draws on its whole length, so only a kink changes it. Returns
 * the sd of a tip across the line, or NaN if the images have not vouched for it. */
static double follow_in_images(const search *s, bool rooted, kf_crack *path) {
    bool straight = !rooted && path->count == 2;
    kf_crack line = *path;
    double length = fmin(straight ? KINK_WITHIN_PX : FOLLOWED_PX,
                         kf_crack_length(path) / (1 + path->starts_at_tip));
    double zigzag;
    if (!s->view.reference || !kf_gap_follow(&s->view, length, &line, &zigzag))
        return NAN;
    double sd = fmax(SEEN_LINE_SD_PX, zigzag);
    double short_by = -kf_crack_locate(&line, kf_crack_tip(path)).behind_tip;
    if (short_by > FADED_MAX_PX)
        return NAN;
    double aside = fabs(kf_crack_locate(path, kf_crack_tip(&line)).across);
    if (straight &&
        !(kf_point_dot(kf_crack_direction(&line), kf_crack_direction(path)) < KF_KINK_COSINE &&
          aside > KINK_ASIDE_PX))
        return sd;
    kf_crack_advance(&line, fmax(short_by, FADING_PX));
    *path = line;
    return sd;
}

/* A trace may take a bare notch for a crack, and then has its tip in the notch. */
static bool is_in_material(const search *s, kf_point p) {
    const kf_track_grid *grid = &s->grid;
    const kf_outline *outline = &s->shape->outline;
    int within = 0, votes = 0, count = grid->columns * grid->rows;
    for (int i = 0; i < count && outline->count; i += count / 64 + 1)
        if (kf_point_is_known(grid->samples[i].at)) {
            within += !kf_outline_parts(outline, p, grid->samples[i].at);
            votes++;
        }
    return 2 * within >= votes;
}

static kf_point solid_place(const search *s) {
    if (s->shape->crack_count)
        return kf_crack_tip(s->shape->cracks);
    for (int i = 0; i < s->grid.columns * s->grid.rows; i++)
        if (kf_point_is_known(s->grid.samples[i].at) && is_in_material(s, s->grid.samples[i].at))
            return s->grid.samples[i].at;
    return KF_NO_POINT;
}

static bool add_crack(search *s, const kf_crack *path, bool drawn) {
    kf_shape *shape = s->shape;
    int number = shape->crack_count;
    kf_crack *crack = &shape->cracks[number];
    double reach = path->starts_at_tip ? 0 : MOUTH_CELLS * s->grid.cell;
    if (!is_in_material(s, kf_crack_tip(path)))
        return false;
    *crack = *path;
    bool rooted = kf_shape_take_root(shape, number, reach);
    double line_sd = drawn ? NAN : follow_in_images(s, rooted, crack);
    if (number == 0 && !isnan(line_sd))
        shape->line_sd = line_sd;
    if (rooted)
        kf_shape_take_root(shape, number, MOUTH_CELLS * s->grid.cell);
    lengthen_last_segment(crack, LAST_SEGMENT_CELLS * s->grid.cell);
    shape->crack_count++;
    return true;
}

static void split_centre_crack(search *s, kf_crack *whole) {
    kf_shape *shape = s->shape;
    kf_crack back = kf_crack_reversed(shape->cracks);
    follow_in_images(s, false, &back);
    *whole = kf_crack_reversed(&back);
    double half = kf_crack_length(whole) / 2;
    for (int i = 0; i < 2; i++) {
        kf_crack far = i ? *whole : back;
        kf_crack_advance(&far, -half);
        shape->cracks[i] = kf_crack_reversed(&far);
        shape->cracks[i].starts_at_tip = false;
        lengthen_last_segment(&shape->cracks[i], LAST_SEGMENT_CELLS * s->grid.cell);
    }
    shape->cracks[1].points[0] = shape->cracks[0].points[0];
    shape->crack_count = 2;
}

/* The drawn path as far as the tracked tip, or on to it by the tracked path. */
static kf_crack drawn_up_to(const kf_crack *drawn, const kf_track *track, double tolerance) {
    kf_crack path = *drawn;
    if (!track->seen)
        return path;
    double beyond = -kf_crack_locate(drawn, kf_crack_tip(&track->crack)).behind_tip;
    if (beyond < -tolerance)
        kf_crack_advance(&path, beyond);
    if (beyond <= tolerance)
        return path;
    const kf_crack *tracked = &track->crack;
    for (int i = 1; i < tracked->count && path.count < KF_CRACK_POINTS_MAX; i++)
        if (-kf_crack_locate(drawn, tracked->points[i]).behind_tip > tolerance)
            path.points[path.count++] = tracked->points[i];
    return path;
}

static void add_tracked(search *s, const kf_crack *drawn, kf_track *track) {
    kf_shape *shape = s->shape;
    kf_crack path =
        drawn->count ? drawn_up_to(drawn, track, LAST_SEGMENT_CELLS * s->grid.cell) : track->crack;
    if (!(track->seen || (drawn->count && !track->found)) || !add_crack(s, &path, drawn->count > 0))
        return;
    if (shape->cracks[0].starts_at_tip) {
        split_centre_crack(s, &track->crack);
        return;
    }
    kf_crack back = kf_crack_reversed(&path);
    if (path.starts_at_tip && add_crack(s, &back, false) && !kf_shape_is_rooted(shape, 1))
        shape->crack_count--;
}

/* A hole that has one crack is likely to have another across from it, whose dark line may be too
 * faint for a ray, or missing. */
static void add_opposite(search *s) {
    kf_shape *shape = s->shape;
    const kf_edge *hole = shape->crack_count == 1 ? kf_shape_hole_of(shape, 0) : NULL;
    if (!hole)
        return;
    kf_point centre = kf_hole_centre(hole), mouth = shape->cracks[0].points[0];
    kf_point far = kf_point_sub(kf_point_scale(centre, 2), kf_crack_tip(shape->cracks));
    kf_crack expected = {2, {kf_point_sub(kf_point_scale(centre, 2), mouth), far}, false};
    shape->cracks[1] = expected;
    if (s->view.reference && kf_gap_follow(&s->view, INFINITY, &shape->cracks[1], NULL) &&
        kf_shape_take_root(shape, 1, MOUTH_CELLS * s->grid.cell) &&
        kf_shape_hole_of(shape, 1) == hole) {
        shape->crack_count++;
        return;
    }
    kf_track_detection found;
    if (kf_track_detect(s->input, &expected, &found) && found.has_tip &&
        kf_point_dot(kf_point_sub(kf_crack_tip(&found.path), centre), kf_point_sub(mouth, centre)) <
            0 &&
        add_crack(s, &found.path, false) && !kf_shape_hole_of(shape, 1))
        shape->crack_count--;
}

static void drop_edge(kf_outline *outline, int number) {
    outline->edges[number] = outline->edges[--outline->count];
}

/* Points also end where a camera's view or a user's region does. So of such edges only holes count,
 * and the notch that the crack starts from. */
static void keep_recesses(const search *s, const kf_crack *path) {
    kf_shape *shape = s->shape;
    shape->cracks[0] = *path;
    bool rooted = kf_shape_take_root(shape, 0, MOUTH_CELLS * s->grid.cell);
    int own = rooted ? kf_shape_root(shape, 0).line : -1;
    bool counts = rooted && (kf_shape_hole_of(shape, 0) || kf_datum_is_notch(shape));
    for (int i = shape->outline.count - 1; i >= 0; i--)
        if (i != own || !counts)
            drop_edge(&shape->outline, i);
    shape->edge_sd = shape->outline.count ? EDGE_SD_CELLS * s->grid.cell : 0;
}

static bool is_left_out(const kf_region *region, const kf_edge *edge) {
    int outside = 0;
    for (int i = 1; i < edge->count; i++) {
        kf_point middle = kf_point_scale(kf_point_add(edge->points[i - 1], edge->points[i]), 0.5);
        kf_point aside =
            kf_point_scale(kf_point_left(kf_point_heading(middle, edge->points[i])), 3);
        outside += !kf_region_contains(region, kf_point_add(middle, aside)) ||
                   !kf_region_contains(region, kf_point_sub(middle, aside));
    }
    return 2 * outside >= edge->count - 1;
}

/* A user's mask says where material is missing, and the image says just where its edge is. */
static void find_in_image(const search *s, const kf_crack *path) {
    const kf_region *region = s->input->region;
    kf_outline *outline = &s->shape->outline;
    kf_blank_in_image(s->input, path, outline);
    /* What stands still may as well be in front of the specimen, and then makes no free edge. */
    if (!outline->count && path->count && region && region->outline.count) {
        kf_blank_standing_still(s->input, &s->grid, path, outline);
        keep_recesses(s, path);
        s->shape->edge_sd = outline->count ? STILL_EDGE_SD_PX : 0;
    }
    if (!region || !(region->mask || region->hole_count))
        return;
    for (int i = outline->count - 1; i >= 0; i--)
        if ((region->mask || kf_edge_is_closed(&outline->edges[i])) &&
            !is_left_out(region, &outline->edges[i]))
            drop_edge(outline, i);
    if (outline->count || !path->count)
        return;
    kf_blank_of_region(region, s->input->reference->width, s->input->reference->height, outline);
    keep_recesses(s, path);
}

static void find_outline(const search *s, const kf_drawn_shape *drawn, const kf_track *track) {
    const kf_crack *path = drawn->path.count ? &drawn->path : &track->crack;
    if (drawn->outline.count) {
        s->shape->outline = drawn->outline;
    } else if (s->input->reference) {
        find_in_image(s, path);
    } else if (track->seen) {
        kf_blank_among_points(s->input->survey, path, &s->shape->outline);
        keep_recesses(s, path);
    }
}

/* Of cracks that only the images show, the main one is nearest to where it was expected. */
static void lead_with_nearest(kf_shape *shape, const kf_crack *expected) {
    for (int i = 1; i < shape->crack_count && expected->count; i++)
        if (!kf_shape_is_branch(shape, i) &&
            kf_point_distance(kf_crack_tip(&shape->cracks[i]), kf_crack_tip(expected)) <
                kf_point_distance(kf_crack_tip(shape->cracks), kf_crack_tip(expected))) {
            kf_crack nearer = shape->cracks[i];
            shape->cracks[i] = shape->cracks[0];
            shape->cracks[0] = nearer;
        }
}

void kf_shape_find(const kf_track_input *input, const kf_drawn_shape *drawn, kf_track *track,
                   kf_shape *shape) {
    *shape = (kf_shape){.crack_count = 0};
    search s = {input, .shape = shape};
    if (!kf_track_grid_make(input->survey, input->region, 1, &s.grid))
        return;
    s.view = (kf_gap_view){&s.grid, input->reference, input->loaded, KF_NO_POINT};
    shape->line_sd = LINE_SD_CELLS * s.grid.cell;
    find_outline(&s, drawn, track);
    add_tracked(&s, &drawn->path, track);
    bool tracked = shape->crack_count > 0;
    /* A crack that has run out of the view is not to be replaced by another. */
    bool looks =
        input->reference && (tracked || !kf_flags_has(&track->flags, KF_FLAG_tip_out_of_view));
    s.view.solid = solid_place(&s);
    if (looks)
        kf_gap_add_cracks(&s.view, shape);
    add_opposite(&s);
    if (looks)
        kf_jump_add_cracks(&s.view, track, shape);
    if (shape->crack_count && !tracked) {
        lead_with_nearest(shape, &track->crack);
        shape->line_sd = SEEN_LINE_SD_PX;
    }
    if (shape->crack_count && (kf_shape_is_rooted(shape, 0) ||
                               !(tracked && track->crack.starts_at_tip) || drawn->path.count))
        kf_track_adopt(track, shape->cracks);
    kf_track_number_cracks(track, shape, SAME_CRACK_CELLS * s.grid.cell);
    kf_track_grid_free(&s.grid);
}

int kf_shape_seam(const kf_shape *shape, const kf_crack *path, kf_crack *seam) {
    const kf_edge *hole = shape->crack_count ? kf_shape_hole_of(shape, 0) : NULL;
    seam->count = 0;
    if (!hole)
        return 0;
    kf_point centre = kf_hole_centre(hole), mouth = kf_point_sub(path->points[0], centre);
    int opposite = 0;
    for (int i = 1; i < shape->crack_count && !opposite; i++)
        if (kf_shape_hole_of(shape, i) == hole &&
            kf_point_dot(kf_point_sub(shape->cracks[i].points[0], centre), mouth) <
                -kf_point_length_square(mouth) / 2 &&
            shape->cracks[i].count + path->count < KF_CRACK_POINTS_MAX)
            opposite = i;
    *seam =
        opposite ? kf_crack_reversed(&shape->cracks[opposite]) : (kf_crack){.starts_at_tip = true};
    seam->points[seam->count++] = centre;
    for (int i = 0; i < path->count; i++)
        seam->points[seam->count < KF_CRACK_POINTS_MAX ? seam->count++ : seam->count - 1] =
            path->points[i];
    return opposite;
}
