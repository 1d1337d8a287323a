#include "db/growth.h"

#include "base/memory.h"
#include "formats/growth_file.h"
#include "formats/schema/common.h"
#include "formats/schema/fatigue.h"

#include <string.h>

static double *member(kf_growth_point *point, const kf_spec *entry) {
    return (double *)((char *)point + entry->offset);
}

bool kf_growth_store(kf_tx *tx, const char *analysis_id, const kf_growth *growth, kf_error *error) {
    json_auto_t *laws = kf_spec_write(kf_growth_spec, growth), *columns = json_array(),
                *flags = json_array();
    for (const kf_spec *entry = kf_growth_point_spec; entry->type == KF_SPEC_NUMBER; entry++)
        json_array_append_new(columns, json_string(entry->name));
    size_t width = json_array_size(columns), count = 0;
    KF_SCOPED double *numbers = kf_alloc(width * growth->curve.count + 1, sizeof *numbers);
    for (int i = 0; i < growth->curve.count; i++) {
        kf_growth_point *point = &growth->curve.points[i];
        for (size_t k = 0; k < width; k++)
            numbers[count++] = *member(point, &kf_growth_point_spec[k]);
        if (i == 0 || memcmp(&point->flags, &point[-1].flags, sizeof point->flags) != 0)
            json_array_append_new(flags, json_pack("[io]", i, kf_flags_write(&point->flags)));
    }
    return kf_db_exec(tx, error,
                      "INSERT INTO analysis_growth (analysis_id, laws, point_columns, points, "
                      "point_flags) VALUES ($1, $2, $3, $4, $5)",
                      analysis_id, laws, columns, ((kf_numbers){numbers, count}), flags);
}

/* By name, so that a later release may add numbers to a point. */
static void read_numbers(const kf_rows *row, kf_growth_points *curve) {
    json_auto_t *columns = kf_row_json(row, "point_columns");
    size_t count, width = json_array_size(columns);
    KF_SCOPED double *numbers = kf_row_numbers(row, "points", &count);
    *curve = (kf_growth_points){(int)(count / width),
                                kf_alloc(count / width + 1, sizeof *curve->points)};
    for (const kf_spec *entry = kf_growth_point_spec; entry->type == KF_SPEC_NUMBER; entry++) {
        size_t k = 0;
        while (k < width && strcmp(json_string_value(json_array_get(columns, k)), entry->name) != 0)
            k++;
        for (int i = 0; i < curve->count; i++)
            *member(&curve->points[i], entry) = k < width ? numbers[i * width + k] : NAN;
    }
}

static void read_flags(const kf_rows *row, kf_growth_points *curve) {
    json_auto_t *changes = kf_row_json(row, "point_flags");
    kf_flags flags = {0};
    kf_error ignored;
    for (int i = 0, next = 0; i < curve->count; i++) {
        const json_t *change = json_array_get(changes, next);
        if (change && json_integer_value(json_array_get(change, 0)) == i) {
            flags = (kf_flags){0};
            kf_flags_read(json_array_get(change, 1), "", &flags, &ignored);
            next++;
        }
        curve->points[i].flags = flags;
    }
}

/* The laws: stored, or else from the cycles so far. */
static json_t *growth_of_analysis(kf_tx *tx, const char *id, kf_growth_points *curve,
                                  kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_query(tx, error,
                                     "SELECT laws, point_columns, points, point_flags FROM "
                                     "analysis_growth WHERE analysis_id = $1",
                                     id);
    if (!row)
        return NULL;
    bool stored = kf_rows_next(row);
    json_t *laws;
    if (stored) {
        read_numbers(row, curve);
        read_flags(row, curve);
        laws = kf_row_json(row, "laws");
    } else {
        KF_SCOPED_HISTORY history = kf_history_of_analysis(tx, id, error);
        if (!history)
            return NULL;
        kf_growth growth;
        kf_growth_reduce(&history->record, &history->settings, &growth);
        *curve = growth.curve;
        laws = kf_spec_write(kf_growth_spec, &growth);
    }
    json_object_set_new(laws, "provisional", json_boolean(!stored));
    return laws;
}

/* The query's values are JSON where they parse as such, and words otherwise. */
static bool override_settings(json_t *query, kf_growth_settings *settings, kf_error *error) {
    json_auto_t *merged = kf_spec_write(kf_growth_settings_spec, settings);
    const char *key;
    json_t *text;
    json_object_foreach (query, key, text) {
        if (strcmp(key, "format") == 0 || strcmp(key, "tip") == 0 || !json_string_length(text))
            continue;
        json_t *value = json_loads(json_string_value(text), JSON_DECODE_ANY, NULL);
        json_object_set_new(merged, key, value ? value : json_incref(text));
    }
    return kf_spec_read(kf_growth_settings_spec, merged, "", settings, error);
}

static const char *id_in(const json_t *order, const char *key) {
    return json_string_value(json_object_get(order, key));
}

static json_t *growth_on_request(kf_tx *tx, const json_t *order, kf_growth_points *curve,
                                 kf_error *error) {
    const char *specimen_id = id_in(order, "specimen_id");
    json_t *query = json_object_get(order, "query");
    int tip = (int)json_integer_value(json_object_get(order, "tip"));
    KF_SCOPED_HISTORY history =
        specimen_id ? kf_history_of_specimen(tx, specimen_id, error)
                    : kf_history_of_tip(tx, id_in(order, "analysis_id"), tip, error);
    kf_tx_rollback(tx);
    if (!history || !kf_history_check_tip(history, tip, error) ||
        !override_settings(query, &history->settings, error))
        return NULL;
    kf_growth growth;
    kf_growth_reduce(&history->record, &history->settings, &growth);
    *curve = growth.curve;
    json_t *laws = kf_spec_write(kf_growth_spec, &growth);
    json_object_set_new(laws, "provisional", json_boolean(history->provisional));
    return laws;
}

bool kf_growth_read(kf_tx *tx, const json_t *order, kf_buffer *out, kf_error *error) {
    const json_t *query = json_object_get(order, "query");
    bool has_settings = json_object_size(query) > (json_object_get(query, "format") ? 1 : 0);
    kf_growth_points curve = {0};
    json_auto_t *laws = has_settings || id_in(order, "specimen_id")
                            ? growth_on_request(tx, order, &curve, error)
                            : growth_of_analysis(tx, id_in(order, "analysis_id"), &curve, error);
    kf_tx_rollback(tx);
    if (laws)
        kf_growth_file_encode(laws, &curve, out);
    free(curve.points);
    return laws;
}

bool kf_overloads_read(kf_tx *tx, const json_t *order, kf_buffer *out, kf_error *error) {
    const char *baseline_id = id_in(order, "baseline_id");
    KF_SCOPED_HISTORY history = kf_history_of_specimen(tx, id_in(order, "specimen_id"), error);
    if (!history)
        return false;
    KF_SCOPED_HISTORY baseline =
        baseline_id ? kf_history_of_specimen(tx, baseline_id, error) : NULL;
    if (baseline_id && !baseline)
        return kf_fail_within(error, "baseline_id");
    kf_tx_rollback(tx);
    kf_overloads overloads = kf_growth_overloads(&history->record, &history->settings,
                                                 baseline ? &baseline->record : NULL);
    json_auto_t *list = json_array();
    for (int i = 0; i < overloads.count; i++)
        json_array_append_new(list, kf_spec_write(kf_overload_spec, &overloads.items[i]));
    free(overloads.items);
    kf_json_append(out, list);
    return true;
}

/* An order that names an unknown specimen counts none, so that the server itself refuses it. */
bool kf_history_count_rows(kf_tx *tx, const json_t *order, int enough, int64_t *rows,
                           kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "count",
        "SELECT sum((SELECT count(*) FROM (SELECT FROM analysis_cycles WHERE analysis_id = a.id"
        "  AND crack_length_mm IS NOT NULL LIMIT $4) some_cycles) + coalesce((SELECT"
        "  cardinality(cycles) FROM analysis_tables WHERE analysis_id = a.id), 0)"
        " + coalesce((SELECT (machine ->> 'cycle_count')::int FROM analyses WHERE id = a.id), 0)) "
        "AS rows"
        " FROM (SELECT $1::uuid AS id UNION ALL SELECT reported_analysis(s) FROM sequences s"
        "  WHERE specimen_id IN ($2, $3)) a"
        " WHERE $3::uuid IS NULL OR (EXISTS (SELECT FROM specimens WHERE id = $2)"
        "  AND EXISTS (SELECT FROM specimens WHERE id = $3))",
        id_in(order, "analysis_id"), id_in(order, "specimen_id"), id_in(order, "baseline_id"),
        enough);
    *rows = row ? kf_row_integer(row, "rows") : 0;
    return row;
}
