#include "db/analyses.h"

#include "base/version.h"
#include "db/analysis_state.h"
#include "db/corrections.h"
#include "db/events.h"
#include "db/machine_cycles.h"
#include "db/sequences.h"
#include "formats/schema/settings.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool kf_analysis_queue_plan(kf_tx *tx, const char *id, double delay_s, kf_error *error) {
    char key[64];
    snprintf(key, sizeof key, "plan/%s", id);
    kf_job_order order = {.kind = "plan",
                          .priority = KF_PRIORITY_AWAITED - 1,
                          .delay_s = delay_s,
                          .group_id = id,
                          .key = key};
    return kf_queue_add(tx, &order, error);
}

/* A plan reads the frames from the first changed cycle on, which without cycle numbers is all of
 * them, and uploads wait for it. A pause of about eight times its length gathers many uploads into
 * one plan, so that planning stays a fixed share of the time however long the test. */
static double pause_before_plan_s(const kf_rows *row) {
    enum { FRAMES_UNPAUSED = 200 };
    int64_t frames = kf_row_integer(row, "frames");
    /* Nothing can start on a cycle that lacks frames, and its last one ends the pause. */
    return fmax(frames > FRAMES_UNPAUSED ? 1e-4 * (double)frames : 0,
                kf_row_bool(row, "lacks_frames") ? 0.5 : 0);
}

bool kf_analyses_sequence_changed(kf_tx *tx, const char *sequence_id, int64_t from_cycle,
                                  kf_error *error) {
    KF_SCOPED_ROWS rows = kf_db_query(
        tx, error,
        "UPDATE analyses SET replan_from = least(replan_from, $2) "
        "WHERE sequence_id = $1 AND following RETURNING id, "
        "frame_count - (replan_from >= tallied_before)::int * tallied_frames AS frames, "
        "(SELECT CASE WHEN due > 1 AND $2::bigint BETWEEN 0 AND 9223372036854775806 THEN "
        "  (SELECT count(*) FROM frames WHERE sequence_id = $1 AND order_cycle = $2) < due END"
        " FROM float8(inputs #>> '{sequence,frames_per_cycle}') due) AS lacks_frames",
        sequence_id, from_cycle);
    while (rows && kf_rows_next(rows))
        if (!kf_analysis_queue_plan(tx, kf_row_text(rows, "id"), pause_before_plan_s(rows), error))
            return false;
    return rows != NULL;
}

bool kf_analyses_use_frame(kf_tx *tx, const char *sequence_id, const char *frame_name, bool *used,
                           kf_error *error) {
    KF_SCOPED_ROWS rows =
        kf_db_query(tx, error,
                    "SELECT FROM analyses a WHERE sequence_id = $1 AND EXISTS "
                    "(SELECT FROM analysis_frames WHERE analysis_id = a.id AND name = $2) LIMIT 1",
                    sequence_id, frame_name);
    *used = rows && kf_rows_count(rows) > 0;
    return rows != NULL;
}

bool kf_analyses_stop_all(kf_tx *tx, const char *owner_id, kf_error *error) {
    KF_SCOPED_ROWS rows = kf_db_query(
        tx, error,
        "SELECT id FROM analyses WHERE $1 IN (specimen_id, sequence_id, id) AND ended_at IS NULL "
        "UNION ALL SELECT id FROM tasks WHERE ended_at IS NULL "
        "AND (specimen_id = $1 OR sequence_id = $1 OR analysis_id = $1)",
        owner_id);
    while (rows && kf_rows_next(rows))
        if (!kf_queue_cancel(tx, kf_row_text(rows, "id"), error))
            return false;
    return rows != NULL;
}

bool kf_analysis_add(kf_tx *tx, const char *sequence_id, const json_t *settings, bool live,
                     char id[KF_ID_SIZE], kf_error *error) {
    /* The share lock keeps uploads out, so that the copy is of one revision. */
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "sequence",
        "INSERT INTO analyses (specimen_id, sequence_id, version, settings, live, following) "
        "SELECT specimen_id, id, $2, $3, $4, $4 FROM sequences WHERE id = $1 FOR SHARE "
        "RETURNING id, specimen_id",
        sequence_id, (const char *)kf_version, settings, live);
    if (!row)
        return false;
    kf_row_copy(row, "id", id, KF_ID_SIZE);
    kf_event_add(tx, "analysis.created", id,
                 json_pack("{ssss}", "specimen_id", kf_row_text(row, "specimen_id"), "sequence_id",
                           sequence_id));
    return kf_analysis_copy_inputs(tx, id, KF_ALL_CYCLES, error) &&
           kf_analysis_queue_plan(tx, id, 0, error);
}

static bool copy_settings(kf_tx *tx, const char *id, kf_error *error) {
    KF_SCOPED_ROWS row =
        kf_db_row(tx, error, "analysis",
                  "SELECT a.settings, json_build_object('specimen', json_build_object("
                  "'name', p.name, 'external_id', p.external_id, 'material', p.material, "
                  "'geometry', p.geometry), 'sequence', s.view) AS inputs "
                  "FROM analyses a JOIN sequences s ON s.id = a.sequence_id "
                  "JOIN specimens p ON p.id = s.specimen_id WHERE a.id = $1",
                  id);
    if (!row)
        return false;
    json_auto_t *settings = kf_row_json(row, "settings"), *inputs = kf_row_json(row, "inputs");
    kf_settings_override(settings, inputs);
    return kf_db_send(tx, error,
                      "UPDATE analyses a SET inputs = $2, input_revision = s.input_revision, "
                      "mask_sha256 = s.mask_sha256, kind = s.kind, "
                      "following = following AND NOT s.closed "
                      "FROM sequences s WHERE a.id = $1 AND s.id = a.sequence_id",
                      id, inputs);
}

#define FRAME_VALUES "load_n, torque_n_m, time_s, stage_x_mm, stage_y_mm"

/* A frame that changed is removed and added again, which drops its results. */
static bool copy_frames(kf_tx *tx, const char *id, int64_t from_cycle, kf_error *error) {
    return kf_db_send(tx, error,
                      "DELETE FROM analysis_frames c WHERE analysis_id = $1 AND order_cycle >= $2 "
                      "AND (SELECT ROW(" KF_FRAME_FILES
                      ", page, options::text, cycle, " FRAME_VALUES ") FROM frames "
                      "     WHERE sequence_id = (SELECT sequence_id FROM analyses WHERE id = $1) "
                      "     AND name = c.name AND NOT excluded AND name <> ALL (" KF_FRAMES_LEFT_OUT
                      ")) "
                      "IS DISTINCT FROM ROW(" KF_FRAME_FILES
                      ", page, options::text, given_cycle, " FRAME_VALUES ")",
                      id, from_cycle) &&
           kf_db_send(tx, error,
                      "INSERT INTO analysis_frames (analysis_id, name, sha256, page, options, "
                      "given_cycle, cycle, " FRAME_VALUES
                      ", uploaded_at, order_name, second_sha256, lacks_first) "
                      "SELECT $1, name, sha256, page, options, cycle, cycle, " FRAME_VALUES
                      ", created_at, order_name, second_sha256, lacks_first FROM frames "
                      "WHERE sequence_id = (SELECT sequence_id FROM analyses WHERE id = $1) "
                      "AND order_cycle >= $2 AND NOT excluded AND name <> ALL (" KF_FRAMES_LEFT_OUT
                      ") ON CONFLICT DO NOTHING",
                      id, from_cycle);
}

static bool copy_table(kf_tx *tx, const char *id, kf_error *error) {
    return kf_db_send(tx, error, "DELETE FROM analysis_tables WHERE analysis_id = $1", id) &&
           kf_db_send(tx, error,
                      "INSERT INTO analysis_tables (analysis_id, sha256, options, cycles, "
                      "lengths_mm, max_n, min_n) "
                      "SELECT a.id, t.sha256, t.options, t.cycles, t.lengths_mm, t.max_n, t.min_n "
                      "FROM analyses a JOIN crack_length_tables t USING (sequence_id) "
                      "WHERE a.id = $1",
                      id);
}

bool kf_analysis_copy_inputs(kf_tx *tx, const char *id, int64_t from_cycle, kf_error *error) {
    return copy_settings(tx, id, error) && copy_frames(tx, id, from_cycle, error) &&
           kf_analysis_copy_records(tx, id, error) && kf_analysis_copy_corrections(tx, id, error) &&
           (from_cycle != KF_ALL_CYCLES || copy_table(tx, id, error));
}

#define CYCLES_BY_TRUST                                                                      \
    "(SELECT json_build_object('good', count(*) FILTER (WHERE trust = 'good'), 'doubtful', " \
    "count(*) FILTER (WHERE trust = 'doubtful'), 'missing', count(*) FILTER (WHERE "         \
    "coalesce(trust, 'missing') = 'missing')) FROM analysis_cycles WHERE analysis_id = a.id)"

bool kf_analysis_end(kf_tx *tx, const char *id, const char *status, const char *reason,
                     kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_query(tx, error,
                                     "UPDATE analyses a SET status = $2, error = $3, "
                                     "following = false, ended_at = clock_timestamp() "
                                     "WHERE id = $1 AND ended_at IS NULL "
                                     "RETURNING specimen_id, sequence_id, error, " CYCLES_BY_TRUST
                                     " AS cycles_by_trust",
                                     id, status, reason);
    if (!row || !kf_rows_next(row))
        return row != NULL;
    char type[32];
    snprintf(type, sizeof type, "analysis.%s", status);
    kf_event_add(tx, type, id, kf_row_object(row));
    return kf_queue_cancel(tx, id, error);
}

#define SELECT_ANALYSES                                                                            \
    "SELECT a.id, a.specimen_id, sequence_id, status, CASE status WHEN 'done' THEN 1 ELSE "        \
    "least(frames_done::float8 / greatest(a.frame_count, 1), 0.999) END AS progress, error, "      \
    "live, NOT following AND a.input_revision <> s.input_revision AS stale, a.id = "               \
    "reported_analysis(s) IS TRUE AS reported, a.frame_count, frames_done, reference_mode, "       \
    "reference_name AS reference, cycle_numbers, settings, inputs, a.mask_sha256, (SELECT sha256 " \
    "FROM analysis_tables WHERE analysis_id = a.id) AS crack_lengths_sha256, version, "            \
    "imported, machine, a.corrections, "                                                           \
    "CASE WHEN ended_at IS NOT NULL THEN " CYCLES_BY_TRUST " END AS cycles_by_trust, "             \
    "a.created_at, started_at, ended_at, json_build_array(a.created_at, a.id)::text AS _cursor "   \
    "FROM analyses a JOIN sequences s ON s.id = sequence_id "

kf_rows *kf_analysis_get(kf_tx *tx, const char *id, kf_error *error) {
    return kf_db_row(tx, error, "analysis", SELECT_ANALYSES "WHERE a.id = $1", id);
}

kf_rows *kf_analyses_of(kf_tx *tx, const char *sequence_id, const char *after, int limit,
                        kf_error *error) {
    return kf_db_query(
        tx, error,
        SELECT_ANALYSES
        "WHERE sequence_id = $1 AND ($2::json IS NULL OR (a.created_at, a.id) > (($2 "
        "->> 0)::timestamptz, ($2 ->> 1)::uuid)) ORDER BY a.created_at, a.id LIMIT $3",
        sequence_id, after, limit);
}

bool kf_analysis_has_inputs(kf_tx *tx, const char *id, bool *frames, bool *lengths,
                            kf_error *error) {
    KF_SCOPED_ROWS row =
        kf_db_row(tx, error, "analysis",
                  "SELECT EXISTS (SELECT FROM analysis_frames WHERE analysis_id = $1) AS frames, "
                  "EXISTS (SELECT FROM analysis_tables WHERE analysis_id = $1) AS lengths",
                  id);
    *frames = row && kf_row_bool(row, "frames");
    *lengths = row && kf_row_bool(row, "lengths");
    return row != NULL;
}

bool kf_analysis_is_done(kf_tx *tx, const char *id, const char *specimen_id, bool *done,
                         kf_error *error) {
    KF_SCOPED_ROWS row =
        kf_db_query(tx, error, "SELECT status FROM analyses WHERE id = $1 AND specimen_id = $2",
                    kf_is_id(id) ? id : NULL, specimen_id);
    *done = row && kf_rows_next(row) && strcmp(kf_row_text(row, "status"), "done") == 0;
    return row != NULL;
}

/* A sequence is locked before its analyses. */
kf_rows *kf_analysis_unpin(kf_tx *tx, const char *id, bool unless_live, kf_error *error) {
    kf_sequence sequence;
    KF_SCOPED_ROWS row = kf_analysis_get(tx, id, error);
    if (!row || !kf_sequence_lock(tx, kf_row_text(row, "sequence_id"), &sequence, error) ||
        !kf_db_exec(tx, error,
                    "UPDATE sequences SET reported_analysis_id = NULL, revision = revision + 1 "
                    "WHERE id = $1 AND reported_analysis_id = $2 AND NOT $3",
                    (const char *)sequence.id, id, unless_live && kf_row_bool(row, "live")))
        return NULL;
    return kf_db_row(
        tx, error, "analysis",
        "SELECT specimen_id, sequence_id, status FROM analyses WHERE id = $1 FOR NO KEY UPDATE",
        id);
}

bool kf_analysis_delete(kf_tx *tx, const char *id, kf_error *error) {
    KF_SCOPED_ROWS row = kf_analysis_unpin(tx, id, false, error);
    if (row)
        kf_event_add(tx, "analysis.deleted", id, kf_row_object(row));
    return row && kf_analyses_stop_all(tx, id, error) &&
           kf_db_exec(tx, error, "DELETE FROM analyses WHERE id = $1", id);
}
