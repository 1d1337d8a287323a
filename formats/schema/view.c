#include "formats/schema/view.h"

#include "formats/schema/camera.h"
#include "formats/schema/common.h"
#include "formats/schema/dic.h"

#include <stdio.h>
#include <string.h>

#define POSITION KF_RANGE(-1e7, 1e7)
#define LOAD KF_RANGE(-1e10, 1e10)

static const kf_spec polygon_entry = {
    KF_LIST(kf_polygon, points, count, KF_ITEM(KF_SPEC_PAIR, POSITION)),
    KF_RANGE(3, KF_POLYGON_MAX)};

static bool lies_on_one_line(const kf_polygon *polygon) {
    const kf_point *p = polygon->points;
    for (int i = 1; i + 1 < polygon->count; i++)
        if (kf_point_dot(kf_point_left(kf_point_sub(p[i], p[0])), kf_point_sub(p[i + 1], p[0])) !=
            0)
            return false;
    return true;
}

static bool check_line(const kf_point *points, int count, const char *path, kf_error *error) {
    for (int i = 1; i < count; i++)
        if (!(kf_point_distance(points[i - 1], points[i]) > 0))
            return kf_fail(error, KF_INVALID, "%s has point %d twice in a row; leave one out", path,
                           i - 1);
    kf_point at = kf_line_self_crossing(points, count, false);
    return !kf_point_is_known(at) ||
           kf_fail(error, KF_INVALID,
                   "%s crosses itself at (%.1f, %.1f); give its points in order along it", path,
                   at.x, at.y);
}

static bool check_edge(const kf_edge *edge, const char *key, kf_error *error) {
    if (edge->count < 4 && kf_edge_is_closed(edge))
        return kf_fail(
            error, KF_INVALID,
            "%s encloses no area; give a hole three corners or more, and then its first again",
            key);
    return check_line(edge->points, edge->count, key, error);
}

static bool check_edge_px(const void *edge, kf_error *error) {
    return check_edge(edge, "points_px", error);
}

static bool check_edge_mm(const void *edge, kf_error *error) {
    return check_edge(edge, "points_mm", error);
}

static bool refuse_other_unit(const json_t *json, const char *path, void *value, kf_error *error) {
    (void)value;
    return !json ||
           kf_fail(error, KF_INVALID,
                   "%s mixes units; give every edge as points_px, or every edge as points_mm",
                   path);
}

static void write_no_keys(const kf_spec *entry, const void *object, json_t *json) {
    (void)entry, (void)object, (void)json;
}

#define EDGE_SPEC(key, other_key, checker)                   \
    (const kf_spec[]) {                                      \
        {.name = (other_key),                                \
         .type = KF_SPEC_CUSTOM,                             \
         .read = refuse_other_unit,                          \
         .write_keys = write_no_keys},                       \
            {KF_RENAMED(kf_edge, points, key, KF_SPEC_LIST), \
             .tag_offset = offsetof(kf_edge, count),         \
             .item_size = sizeof(kf_point),                  \
             .item = KF_ITEM(KF_SPEC_PAIR, POSITION),        \
             KF_RANGE(2, KF_EDGE_POINTS_MAX),                \
             .required = true},                              \
            {KF_CHECK(checker)}, {                           \
            0                                                \
        }                                                    \
    }

/* In pixels, and in millimetres. */
static const kf_spec edges_entries[] = {
    {KF_LIST(
        kf_outline, edges, count,
        KF_ITEM(KF_SPEC_OBJECT, .members = EDGE_SPEC("points_px", "points_mm", check_edge_px)))},
    {KF_LIST(
        kf_outline, edges, count,
        KF_ITEM(KF_SPEC_OBJECT, .members = EDGE_SPEC("points_mm", "points_px", check_edge_mm)))}};

static bool edges_cross(const kf_edge *a, const kf_edge *b) {
    for (int i = 1; i < a->count; i++)
        for (int j = 1; j < b->count; j++)
            if (!isnan(kf_segments_cross(a->points[i - 1], a->points[i], b->points[j - 1],
                                         b->points[j])))
                return true;
    return false;
}

static bool check_outline(const kf_outline *outline, kf_error *error) {
    for (int i = 0; i < outline->count; i++)
        for (int j = i + 1; j < outline->count; j++)
            if (edges_cross(&outline->edges[i], &outline->edges[j]))
                return kf_fail(error, KF_INVALID,
                               "the outline crosses itself where outline[%d] meets outline[%d]; "
                               "draw those two as one line",
                               i, j);
    return true;
}

static bool read_outline(const json_t *json, const char *path, void *value, kf_error *error) {
    kf_given_outline *outline = value;
    outline->in_mm = json_is_array(json_object_get(json_array_get(json, 0), "points_mm"));
    return kf_spec_read_value(&edges_entries[outline->in_mm], json, path, outline->lines.edges,
                              error);
}

static json_t *write_outline(const void *value) {
    const kf_given_outline *outline = value;
    return kf_spec_write_value(&edges_entries[outline->in_mm], outline->lines.edges);
}

static bool read_polygon(const json_t *json, const char *path, void *value, kf_error *error) {
    kf_polygon *polygon = value;
    if (!kf_spec_read_value(&polygon_entry, json, path, polygon->points, error))
        return false;
    if (polygon->count > 0 && lies_on_one_line(polygon))
        return kf_fail(error, KF_INVALID, "%s encloses no area; give its corners in order", path);
    return true;
}

static json_t *write_polygon(const void *value) {
    const kf_polygon *polygon = value;
    return polygon->count ? kf_spec_write_value(&polygon_entry, polygon->points) : json_null();
}

static bool check_path(const kf_crack_hint *hint, kf_error *error) {
    if (kf_point_is_known(hint->tip_px) || kf_point_is_known(hint->origin_mm) ||
        kf_point_is_known(hint->tip_mm))
        return kf_fail(
            error, KF_INVALID,
            "path_px ends at the tip, in pixels; leave out tip_px, origin_mm and tip_mm");
    if (!isnan(hint->origin_length_mm) && !kf_point_is_known(hint->origin_px))
        return kf_fail(error, KF_INVALID,
                       "origin_length_mm needs origin_px, such as the path's first point");
    return check_line(hint->path_px.points, hint->path_px.count, "path_px", error);
}

static bool check_hint(const void *object, kf_error *error) {
    const kf_crack_hint *hint = object;
    if (hint->path_px.count && !check_path(hint, error))
        return false;
    bool in_px = kf_point_is_known(hint->origin_px) || kf_point_is_known(hint->tip_px);
    bool in_mm = kf_point_is_known(hint->origin_mm) || kf_point_is_known(hint->tip_mm);
    if (!isnan(hint->initial_length_mm))
        return !(in_px || in_mm || !isnan(hint->origin_length_mm)) ||
               kf_fail(error, KF_INVALID,
                       "give initial_length_mm alone, or an origin with origin_length_mm");
    if (hint->path_px.count)
        return true;
    if (in_px == in_mm || !kf_crack_hint_has_origin(hint))
        return kf_fail(error, KF_INVALID,
                       "give origin_px and tip_px, or origin_mm and tip_mm, or just \"auto\"; to "
                       "have the tip found, give the origin alone, or initial_length_mm");
    double apart = in_px ? kf_point_distance(hint->origin_px, hint->tip_px)
                         : kf_point_distance(hint->origin_mm, hint->tip_mm);
    if (apart == 0)
        return kf_fail(error, KF_INVALID,
                       "origin and tip are one point; put the origin on the crack behind the tip");
    return true;
}

static const kf_spec path_spec[] = {
    {KF_RENAMED(kf_crack, points, "path_px", KF_SPEC_LIST), .tag_offset = offsetof(kf_crack, count),
     .item_size = sizeof(kf_point), .item = KF_ITEM(KF_SPEC_PAIR, POSITION),
     KF_RANGE(2, KF_CRACK_POINTS_MAX)},
    {0}};

static const kf_spec hint_spec[] = {{KF_PAIR(kf_crack_hint, origin_px), POSITION},
                                    {KF_PAIR(kf_crack_hint, tip_px), POSITION},
                                    {KF_PAIR(kf_crack_hint, origin_mm), POSITION},
                                    {KF_PAIR(kf_crack_hint, tip_mm), POSITION},
                                    {KF_INLINE(kf_crack_hint, path_px, path_spec)},
                                    {KF_NUMBER(kf_crack_hint, origin_length_mm), KF_RANGE(0, 1e6)},
                                    {KF_NUMBER(kf_crack_hint, initial_length_mm), KF_POSITIVE(1e6)},
                                    {KF_CHECK(check_hint)},
                                    {0}};

static bool read_hint(const json_t *json, const char *path, void *value, kf_error *error) {
    kf_crack_hint *hint = value;
    kf_spec_clear(hint_spec, hint);
    hint->kind = json ? KF_HINT_AUTO : KF_HINT_NONE;
    if (json_is_object(json)) {
        bool valid = kf_spec_read(hint_spec, json, path, hint, error);
        if (kf_point_is_known(hint->tip_px) || kf_point_is_known(hint->tip_mm) ||
            hint->path_px.count)
            hint->kind = KF_HINT_GIVEN;
        return valid;
    }
    if (json && !(json_is_string(json) && strcmp(json_string_value(json), "auto") == 0))
        return kf_fail(error, KF_INVALID,
                       "%s must be \"auto\" or an object with origin_px and tip_px", path);
    return true;
}

static json_t *write_hint(const void *value) {
    const kf_crack_hint *hint = value;
    if (hint->kind != KF_HINT_NONE &&
        (kf_crack_hint_has_origin(hint) || hint->initial_length_mm > 0 || hint->path_px.count))
        return kf_spec_write(hint_spec, hint);
    return kf_json_text(hint->kind == KF_HINT_AUTO ? "auto" : NULL);
}

static bool check_range(double min_N, double max_N, kf_error *error) {
    if (min_N > max_N)
        return kf_fail(error, KF_INVALID, "min_N (%g) is above max_N (%g); swap them", min_N,
                       max_N);
    return true;
}

static bool check_loading(const void *object, kf_error *error) {
    const kf_loading *loading = object;
    for (int i = 0; i < loading->block_count; i++) {
        double from_cycle = loading->blocks[i].from_cycle;
        if (i > 0 && from_cycle <= loading->blocks[i - 1].from_cycle)
            return kf_fail(error, KF_INVALID,
                           "blocks[%d] starts at cycle %.0f, not after the block before it; sort "
                           "the blocks by rising from_cycle",
                           i, from_cycle);
        kf_load_block block = kf_loading_at(loading, from_cycle);
        if (!check_range(block.min_N, block.max_N, error))
            return kf_fail_within(error, "blocks[%d]", i);
    }
    return check_range(loading->min_N, loading->max_N, error);
}

static const kf_spec block_spec[] = {
    {KF_NUMBER(kf_load_block, from_cycle), KF_RANGE(0, 1e15), .required = true},
    {KF_NUMBER(kf_load_block, max_N), LOAD},
    {KF_NUMBER(kf_load_block, min_N), LOAD},
    {KF_BOOL(kf_load_block, overload)},
    {0}};

static const kf_spec loading_spec[] = {
    {KF_NUMBER(kf_loading, max_N), LOAD},
    {KF_NUMBER(kf_loading, min_N), LOAD},
    {KF_NUMBER(kf_loading, frequency_Hz), KF_POSITIVE(1e6)},
    {KF_NUMBER(kf_loading, max_torque_N_m), LOAD},
    {KF_NUMBER(kf_loading, min_torque_N_m), LOAD},
    {KF_LIST(kf_loading, blocks, block_count, KF_ITEM(KF_SPEC_OBJECT, .members = block_spec))},
    {KF_CHECK(check_loading)},
    {0}};

static bool check_ruler(const void *object, kf_error *error) {
    const kf_ruler *ruler = object;
    if (kf_point_distance(ruler->from_px, ruler->to_px) < 1)
        return kf_fail(error, KF_INVALID,
                       "from_px and to_px are under a pixel apart; choose points far apart");
    return true;
}

static const kf_spec ruler_spec[] = {
    {KF_PAIR(kf_ruler, from_px), POSITION, .required = true},
    {KF_PAIR(kf_ruler, to_px), POSITION, .required = true},
    {KF_NUMBER(kf_ruler, distance_mm), KF_POSITIVE(1e6), .required = true},
    {KF_CHECK(check_ruler)},
    {0}};

static bool check_tube(const void *object, kf_error *error) {
    const kf_tube_view *tube = object;
    if (kf_point_is_known(tube->axis_from_px) != kf_point_is_known(tube->axis_to_px))
        return kf_fail(error, KF_INVALID, "give both axis_from_px and axis_to_px, or neither");
    if (kf_point_distance(tube->axis_from_px, tube->axis_to_px) < 1)
        return kf_fail(error, KF_INVALID,
                       "axis_from_px and axis_to_px are under a pixel apart; choose points far "
                       "apart, midway between the tube's edges");
    return true;
}

static const kf_spec tube_spec[] = {{KF_PAIR(kf_tube_view, axis_from_px), POSITION},
                                    {KF_PAIR(kf_tube_view, axis_to_px), POSITION},
                                    {KF_NUMBER(kf_tube_view, distance_mm), KF_RANGE(1, 1e6)},
                                    {KF_BOOL(kf_tube_view, unroll), KF_DEFAULT(true)},
                                    {KF_CHECK(check_tube)},
                                    {0}};

static bool check_view(const void *object, kf_error *error) {
    const kf_view *view = object;
    if (view->has_scale && !isnan(view->mm_per_px))
        return kf_fail(error, KF_INVALID, "mm_per_px and scale say the same thing; keep one");
    if (view->camera_count > 0 && view->has_lens)
        return kf_fail(error, KF_INVALID, "cameras have their own lens model; leave lens out");
    if (view->camera_count > 1 && (view->has_scale || !isnan(view->mm_per_px)))
        return kf_fail(error, KF_INVALID,
                       "two cameras give the scale; leave mm_per_px and scale out");
    return check_outline(&view->outline.lines, error) &&
           kf_cameras_check(view->cameras, view->camera_count, error);
}

const kf_spec kf_view_spec[] = {
    {KF_NUMBER(kf_view, mm_per_px), KF_POSITIVE(1000)},
    {KF_OPTIONAL(kf_view, scale, has_scale, ruler_spec)},
    {KF_CUSTOM(kf_view, roi_px, read_polygon, write_polygon)},
    {KF_LIST(kf_view, holes_px, hole_count,
             KF_ITEM(KF_SPEC_CUSTOM, .read = read_polygon, .write = write_polygon))},
    {KF_CUSTOM(kf_view, outline, read_outline, write_outline)},
    {KF_CUSTOM(kf_view, crack, read_hint, write_hint)},
    {KF_OPTIONAL(kf_view, loading, has_loading, loading_spec)},
    {KF_CHOICE(kf_view, face, KF_WORDS("front", "back"))},
    {KF_TEXT(kf_view, anchor)},
    {KF_INTEGER(kf_view, frames_per_cycle), KF_RANGE(1, 100000)},
    {KF_OPTIONAL(kf_view, lens, has_lens, kf_lens_spec)},
    {KF_LIST(kf_view, cameras, camera_count, KF_ITEM(KF_SPEC_OBJECT, .members = kf_camera_spec))},
    {KF_CUSTOM(kf_view, calibration_flags, kf_flags_read, kf_flags_write)},
    {KF_OPTIONAL(kf_view, tube, has_tube, tube_spec)},
    {KF_CHECK(check_view)},
    {0}};
