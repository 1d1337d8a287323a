#include "db/analysis_results.h"

#include "base/memory.h"
#include "db/events.h"
#include "formats/schema/common.h"
#include "formats/schema/fatigue.h"
#include "formats/schema/fracture.h"
#include "formats/schema/results.h"

#define THE_CYCLE " analysis_id = $1 AND cycle = $2"
#define ITS_FRAMES " FROM analysis_frames WHERE analysis_id = $1 AND order_cycle = $2"
#define KEY_OF(cycle) (cycle)->analysis->id, (cycle)->plain.number

bool kf_cycle_load_stated(kf_tx *tx, const kf_stored_cycle *cycle, kf_load_block *stated,
                          kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_query(tx, error,
                                     "SELECT max_n[at] AS max_n, min_n[at] AS min_n FROM "
                                     "analysis_tables, greatest(width_bucket($2::float8, cycles), "
                                     "1) AS at WHERE analysis_id = $1 AND max_n IS NOT NULL",
                                     KEY_OF(cycle));
    bool tabled = row && kf_rows_next(row);
    *stated = kf_stated_loads(cycle->plain.analysis, (double)cycle->plain.number,
                              tabled ? kf_row_number(row, "min_n") : NAN,
                              tabled ? kf_row_number(row, "max_n") : NAN);
    return row != NULL;
}

static bool load_first_length(kf_tx *tx, const kf_stored_cycle *cycle, double *length_mm,
                              kf_error *error) {
    KF_SCOPED_ROWS row =
        kf_db_query(tx, error,
                    "SELECT crack_length_mm FROM analysis_cycles WHERE analysis_id = $1 "
                    "AND cycle < $2 AND crack_length_mm IS NOT NULL ORDER BY cycle LIMIT 1",
                    KEY_OF(cycle));
    if (row && kf_rows_next(row))
        *length_mm = kf_row_number(row, "crack_length_mm");
    return row != NULL;
}

bool kf_cycle_load_range_inputs(kf_tx *tx, const kf_stored_cycle *cycle, kf_range_inputs *inputs,
                                kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "cycle",
        "SELECT min(load_n) FILTER (WHERE fault <> $3) AS low, max(load_n) FILTER (WHERE fault <> "
        "$3) "
        "AS high, min(torque_n_m) AS least_torque, max(torque_n_m) AS most_torque" ITS_FRAMES,
        KEY_OF(cycle), (int)KF_FAULT_OFF_LOAD);
    if (!row)
        return false;
    *inputs = (kf_range_inputs){kf_row_number(row, "low"), kf_row_number(row, "high"),
                                kf_row_number(row, "least_torque"),
                                kf_row_number(row, "most_torque"), .first_length_mm = NAN};
    return kf_cycle_load_stated(tx, cycle, &inputs->stated, error) &&
           (cycle->plain.analysis->settings.cod.fixed_to != KF_GAUGES_ON_MATERIAL ||
            load_first_length(tx, cycle, &inputs->first_length_mm, error));
}

bool kf_cycle_load_result(kf_tx *tx, const kf_stored_cycle *cycle, kf_cycle_result *result,
                          kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "cycle", "SELECT result FROM analysis_cycles WHERE" THE_CYCLE, KEY_OF(cycle));
    json_auto_t *json = row ? kf_row_json(row, "result") : NULL;
    kf_spec_load(kf_cycle_result_spec, json, result);
    return row != NULL;
}

bool kf_cycle_load_shorter(kf_tx *tx, const kf_stored_cycle *cycle, double length_mm,
                           kf_point *found, kf_error *error) {
    KF_SCOPED_ROWS row =
        kf_db_query(tx, error,
                    "SELECT cycle, crack_length_mm FROM analysis_cycles WHERE analysis_id = $1 "
                    "AND cycle < $2 AND crack_length_mm < $3 ORDER BY cycle DESC LIMIT 1",
                    KEY_OF(cycle), length_mm);
    *found = row && kf_rows_next(row)
                 ? (kf_point){kf_row_number(row, "cycle"), kf_row_number(row, "crack_length_mm")}
                 : KF_NO_POINT;
    return row != NULL;
}

bool kf_alarm_raise(kf_tx *tx, const kf_stored_cycle *cycle, kf_alarm alarm,
                    const kf_cycle_result *result, kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_query(
        tx, error,
        "WITH raised AS (INSERT INTO alarms (analysis_id, cycle, kind, value, threshold) "
        "SELECT $1, $2, substr($3, length('alarm_') + 1), $4, $5 WHERE NOT coalesce(("
        " SELECT flags::jsonb ? $3 FROM analysis_cycles WHERE analysis_id = $1 AND cycle < $2"
        " AND result IS NOT NULL ORDER BY cycle DESC LIMIT 1), false) "
        "ON CONFLICT DO NOTHING RETURNING analysis_id, cycle, kind, value, threshold) "
        "SELECT specimen_id, sequence_id, raised.* FROM raised JOIN analyses ON id = analysis_id",
        KEY_OF(cycle), kf_flag_codes[alarm.flag], alarm.value, alarm.limit);
    if (row && kf_rows_next(row)) {
        json_t *data = kf_row_object(row);
        kf_verdict_set(data, &result->flags, result->first.mechanics.delta_K_I);
        kf_event_add(tx, "alarm.raised", cycle->analysis->id, data);
    }
    return row != NULL;
}

static json_t *fit_json(const kf_cycle *cycle) {
    bool in_mm = cycle->state.unit == KF_UNIT_MM;
    json_t *fit = kf_spec_write_in(kf_tip_mechanics_spec, &cycle->fit, in_mm);
    json_object_update_new(fit, kf_spec_write_in(kf_other_tips_spec, cycle, in_mm));
    json_object_set_new(fit, "flags", kf_flags_write(&cycle->fit.flags));
    return fit;
}

bool kf_cycle_store_result(kf_tx *tx, const kf_stored_cycle *cycle, const kf_cycle_result *result,
                           kf_cycle_stage stage, kf_error *error) {
    bool is_first = cycle->stage == KF_CYCLE_RANGING;
    json_auto_t *json = kf_cycle_result_json(result);
    json_auto_t *fit = is_first ? fit_json(&cycle->plain) : NULL;
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "cycle",
        "UPDATE analysis_cycles c SET stage = $3, result = $4, fit = coalesce($5, fit) FROM "
        "analyses a "
        "WHERE a.id = $1 AND" THE_CYCLE " RETURNING specimen_id, sequence_id, analysis_id, "
        "cycle, crack_length_mm, delta_k_i AS \"delta_K_I\", "
        "opening_load_n AS \"opening_load_N\", flags, trust, live AS _live",
        KEY_OF(cycle), stage, json, fit);
    /* A finished test's thousands of cycles would only flood the feed. */
    bool tells = row && kf_row_bool(row, "_live");
    if (tells && is_first)
        kf_event_add(tx, "cycle.measured", cycle->analysis->id, kf_row_object(row));
    if (tells && stage == KF_CYCLE_DONE)
        kf_event_add(tx, "cycle.done", cycle->analysis->id, kf_row_object(row));
    return row != NULL;
}

void kf_frame_results_add(json_t *list, const kf_cycle *cycle, const kf_frame *frame,
                          const kf_frame_result *result) {
    json_array_append_new(list, json_pack("{ss ss? so}", "name", frame->name, "field_key",
                                          kf_null_if_empty(frame->field_key), "result",
                                          kf_frame_result_json(result, cycle->state.unit)));
}

#define NEW_RESULTS                                                                        \
    "json_to_recordset($3) AS n (name text, field_key text, result json)" KF_FRAMES_WHERE( \
        "name = n.name AND result IS NULL")

bool kf_frames_store_results(kf_tx *tx, const kf_stored_cycle *cycle, const json_t *list,
                             int64_t *frames_left, kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "cycle",
        "WITH stored AS (UPDATE analysis_frames f SET result = n.result, field_key = n.field_key "
        "FROM " NEW_RESULTS "RETURNING 1), counted AS ("
        "UPDATE analyses SET frames_done = frames_done + (SELECT count(*) FROM stored) "
        "WHERE id = $1) "
        "UPDATE analysis_cycles SET frames_left = frames_left - (SELECT count(*) FROM stored) "
        "WHERE" THE_CYCLE " RETURNING frames_left",
        KEY_OF(cycle), list);
    if (row)
        *frames_left = kf_row_integer(row, "frames_left");
    return row != NULL;
}

bool kf_frames_add_doubts(kf_tx *tx, const kf_stored_cycle *cycle, const kf_flags *doubts,
                          kf_error *error) {
    if (kf_flags_worst(doubts) == KF_SEVERITY_NOTE)
        return true;
    json_auto_t *codes = kf_flags_write(doubts), *changed = json_array();
    KF_SCOPED_ROWS rows = kf_db_query(tx, error,
                                      "SELECT name, result" ITS_FRAMES
                                      " AND NOT (result -> 'flags')::jsonb @> $3::jsonb",
                                      KEY_OF(cycle), codes);
    while (rows && kf_rows_next(rows)) {
        json_t *frame = kf_row_object(rows);
        kf_frame_json_add_doubts(json_object_get(frame, "result"), doubts);
        json_array_append_new(changed, frame);
    }
    return rows &&
           (!json_array_size(changed) ||
            kf_db_exec(tx, error,
                       "UPDATE analysis_frames f SET result = n.result FROM json_to_recordset($2) "
                       "AS n (name text, result json)" KF_FRAMES_WHERE("name = n.name"),
                       cycle->analysis->id, changed));
}

#define IN_PLACES "row_number() OVER (ORDER BY " KF_FRAME_ORDER ")"

kf_rows *kf_frames_unmeasured(kf_tx *tx, const kf_stored_cycle *cycle, int frames_a_run,
                              kf_error *error) {
    return kf_db_query(tx, error,
                       "SELECT json_agg(name ORDER BY place) AS frames FROM ("
                       "SELECT name, " IN_PLACES " - 1 AS place" ITS_FRAMES
                       " AND result IS NULL) f "
                       "GROUP BY place / $3 ORDER BY place / $3",
                       KEY_OF(cycle), frames_a_run);
}

kf_loop_reading *kf_loop_load(kf_tx *tx, const kf_stored_cycle *cycle, int *count,
                              kf_error *error) {
    KF_SCOPED_ROWS rows = kf_db_query(
        tx, error,
        "SELECT name, load_n, time_s, fault, (SELECT row_to_json(r) FROM json_to_record(result) "
        "AS r (\"K_I\" json, \"T_MPa\" json, cod json, crack_profile json, \"K_I_about_tip\" json, "
        "other_tips json)) AS measured" ITS_FRAMES " ORDER BY " KF_FRAME_ORDER,
        KEY_OF(cycle));
    if (!rows)
        return NULL;
    *count = kf_rows_count(rows);
    kf_loop_reading *readings =
        kf_alloc(kf_loop_reading_count(&cycle->plain, *count), sizeof *readings);
    for (kf_loop_reading *reading = readings; kf_rows_next(rows); reading++) {
        *reading = (kf_loop_reading){kf_row_number(rows, "load_n"),
                                     .time_s = kf_row_number(rows, "time_s")};
        kf_loop_reading_place(reading, &cycle->plain, kf_row_text(rows, "name"),
                              (kf_fault_kind)kf_row_integer(rows, "fault"));
        json_auto_t *measured = kf_row_json(rows, "measured");
        kf_frame_result frame = kf_frame_result_blank();
        kf_spec_load(kf_frame_result_spec, measured, &frame);
        kf_loop_readings_take(reading, *count, &cycle->plain, &frame);
    }
    return readings;
}

bool kf_loop_store_inferred_loads(kf_tx *tx, const kf_stored_cycle *cycle,
                                  const kf_loop_reading *readings, int count, kf_error *error) {
    KF_SCOPED double *loads_N = kf_alloc(count, sizeof *loads_N);
    for (int i = 0; i < count; i++)
        loads_N[i] = readings[i].inferred_load_N;
    return kf_db_exec(
        tx, error,
        "UPDATE analysis_frames f SET inferred_load_n = nullif(($3::float8[])[n.number], 'NaN') "
        "FROM (SELECT name, " IN_PLACES " AS number" ITS_FRAMES
        ") n" KF_FRAMES_WHERE("name = n.name"),
        KEY_OF(cycle), ((kf_numbers){loads_N, count}));
}

bool kf_cycle_load_nominal_K(kf_tx *tx, const kf_stored_cycle *cycle, double *delta_K_nominal,
                             kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(tx, error, "measured cycle",
                                   "SELECT delta_k_nominal FROM analysis_cycles WHERE" THE_CYCLE
                                   " AND delta_k_i IS NOT NULL",
                                   KEY_OF(cycle));
    if (row)
        *delta_K_nominal = kf_row_number(row, "delta_k_nominal");
    return row != NULL;
}
