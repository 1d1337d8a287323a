#include "db/sequences.h"

#include "db/analyses.h"
#include "db/edits.h"
#include "db/events.h"
#include "db/specimens.h"

#define SELECT_STATE                                                                       \
    "SELECT q.id, specimen_id, q.revision, closed, archived, kind, frame_count, width_px," \
    " height_px, mask_sha256, mask_width_px, mask_height_px"                               \
    " FROM sequences q JOIN specimens s ON s.id = specimen_id WHERE q.id = $1"

#define SELECT_SEQUENCES                                                                       \
    "SELECT q.id, specimen_id, q.name, q.metadata, closed, reported_analysis_id, kind,"        \
    " width_px, height_px, frame_count, mask_sha256, q.revision, q.created_at, q.updated_at,"  \
    " EXISTS (SELECT FROM crack_length_tables WHERE sequence_id = q.id) AS has_crack_lengths," \
    " calibration_id, view AS _view, s.geometry AS _geometry,"                                 \
    " (SELECT greatest(max(load_n), -min(load_n)) FROM frames"                                 \
    "  WHERE sequence_id = q.id AND NOT excluded) AS _peak_load_n,"                            \
    " json_build_array(q.created_at, q.id)::text AS _cursor"                                   \
    " FROM sequences q JOIN specimens s ON s.id = specimen_id "

#define EDITED "revision = revision + 1, updated_at = clock_timestamp()"

static bool read_state(kf_tx *tx, const char *sql, const char *id, kf_sequence *sequence,
                       kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(tx, error, "sequence", sql, id);
    if (!row)
        return false;
    *sequence = (kf_sequence){.revision = kf_row_integer(row, "revision"),
                              .closed = kf_row_bool(row, "closed"),
                              .archived = kf_row_bool(row, "archived"),
                              .frame_count = (int)kf_row_integer(row, "frame_count"),
                              .width_px = (int)kf_row_integer(row, "width_px"),
                              .height_px = (int)kf_row_integer(row, "height_px"),
                              .mask_width_px = (int)kf_row_integer(row, "mask_width_px"),
                              .mask_height_px = (int)kf_row_integer(row, "mask_height_px")};
    kf_row_copy(row, "id", sequence->id, sizeof sequence->id);
    kf_row_copy(row, "specimen_id", sequence->specimen_id, sizeof sequence->specimen_id);
    kf_row_copy(row, "kind", sequence->kind, sizeof sequence->kind);
    kf_row_copy(row, "mask_sha256", sequence->mask_sha256, sizeof sequence->mask_sha256);
    return true;
}

bool kf_sequence_find(kf_tx *tx, const char *id, kf_sequence *sequence, kf_error *error) {
    return read_state(tx, SELECT_STATE, id, sequence, error);
}

bool kf_sequence_lock(kf_tx *tx, const char *id, kf_sequence *sequence, kf_error *error) {
    return read_state(tx, SELECT_STATE " FOR NO KEY UPDATE OF q", id, sequence, error);
}

kf_rows *kf_sequence_get(kf_tx *tx, const char *id, kf_error *error) {
    return kf_db_row(tx, error, "sequence", SELECT_SEQUENCES "WHERE q.id = $1", id);
}

kf_rows *kf_sequences_of(kf_tx *tx, const char *specimen_id, const char *after, int limit,
                         kf_error *error) {
    if (!kf_specimen_check_exists(tx, specimen_id, error))
        return NULL;
    return kf_db_query(tx, error,
                       SELECT_SEQUENCES
                       "WHERE specimen_id = $1 AND ($2::json IS NULL OR"
                       " (q.created_at, q.id) > (($2->>0)::timestamptz, ($2->>1)::uuid))"
                       " ORDER BY q.created_at, q.id LIMIT $3",
                       specimen_id, after, limit);
}

static void add_event(kf_tx *tx, const char *type, const char *id, const char *specimen_id,
                      json_t *data) {
    json_t *all = json_pack("{ss ss}", "specimen_id", specimen_id, "sequence_id", id);
    if (data)
        json_object_update_new(all, data);
    kf_event_add(tx, type, id, all);
}

void kf_sequence_event(kf_tx *tx, const kf_sequence *sequence, const char *type, json_t *data) {
    add_event(tx, type, sequence->id, sequence->specimen_id, data);
}

bool kf_sequence_insert(kf_tx *tx, const char *specimen_id, const kf_sequence_values *values,
                        char id[KF_ID_SIZE], kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(tx, error, "sequence",
                                   "INSERT INTO sequences (specimen_id, name, view, metadata)"
                                   " VALUES ($1, $2, $3, coalesce($4::json, '{}')) RETURNING id",
                                   specimen_id, values->name, values->view, values->metadata);
    if (!row)
        return false;
    kf_row_copy(row, "id", id, KF_ID_SIZE);
    add_event(tx, "sequence.created", id, specimen_id, NULL);
    return true;
}

static bool check_reportable(kf_tx *tx, const char *sequence_id, const char *analysis_id,
                             kf_error *error) {
    KF_SCOPED_ROWS rows = kf_db_query(tx, error,
                                      "SELECT FROM analyses WHERE id = $1 AND sequence_id = $2"
                                      " AND (status = 'done' OR live)",
                                      kf_is_id(analysis_id) ? analysis_id : NULL, sequence_id);
    if (rows && kf_rows_count(rows) == 0)
        return kf_fail(error, KF_INVALID,
                       "reported_analysis_id must be the id of an analysis of this sequence that "
                       "is done or live, or null for the newest such");
    return rows;
}

static json_t *editable_members(kf_tx *tx, const char *id, kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(tx, error, "sequence",
                                   "SELECT name, view AS _view, reported_analysis_id, metadata"
                                   " FROM sequences WHERE id = $1",
                                   id);
    if (!row)
        return NULL;
    json_t *members = kf_row_object(row);
    json_object_update_new(members, kf_row_json(row, "_view"));
    return members;
}

bool kf_sequence_update(kf_tx *tx, const kf_sequence *sequence, const kf_sequence_values *values,
                        kf_error *error) {
    if (values->reported_analysis_id &&
        !check_reportable(tx, sequence->id, values->reported_analysis_id, error))
        return false;
    json_auto_t *before = editable_members(tx, sequence->id, error);
    if (!before ||
        !kf_db_exec(tx, error,
                    "UPDATE sequences SET name = $2, view = $3, reported_analysis_id = $4,"
                    " metadata = coalesce($5::json, '{}'), " EDITED " WHERE id = $1",
                    sequence->id, values->name, values->view, values->reported_analysis_id,
                    values->metadata))
        return false;
    json_auto_t *after = editable_members(tx, sequence->id, error);
    if (after)
        kf_sequence_event(tx, sequence, "sequence.updated",
                          json_pack("{so}", "changes", kf_edit_changes(before, after)));
    return after;
}

bool kf_sequence_set_closed(kf_tx *tx, const kf_sequence *sequence, bool closed, kf_error *error) {
    if (sequence->closed == closed)
        return true;
    kf_sequence_event(tx, sequence, closed ? "sequence.closed" : "sequence.reopened", NULL);
    return kf_db_exec(tx, error,
                      "UPDATE sequences SET closed = $2, updated_at = clock_timestamp()"
                      " WHERE id = $1",
                      sequence->id, closed) &&
           (!closed || kf_analyses_sequence_changed(tx, sequence->id, KF_ALL_CYCLES, error));
}

bool kf_sequence_set_mask(kf_tx *tx, const kf_sequence *sequence, const char *sha256, int width_px,
                          int height_px, kf_error *error) {
    kf_sequence_event(tx, sequence, "sequence.updated", json_pack("{ss?}", "mask_sha256", sha256));
    return kf_db_exec(tx, error,
                      "UPDATE sequences SET mask_sha256 = $2, mask_width_px = nullif($3, 0),"
                      " mask_height_px = nullif($4, 0), " EDITED " WHERE id = $1",
                      sequence->id, sha256, width_px, height_px) &&
           kf_sequence_inputs_changed(tx, sequence->id, KF_ALL_CYCLES, error);
}

bool kf_sequence_delete(kf_tx *tx, const kf_sequence *sequence, kf_error *error) {
    kf_sequence_event(tx, sequence, "sequence.deleted", NULL);
    return kf_db_exec(tx, error,
                      "UPDATE specimens SET updated_at = clock_timestamp() WHERE id = $1",
                      sequence->specimen_id) &&
           kf_analyses_stop_all(tx, sequence->id, error) &&
           kf_db_exec(tx, error, "DELETE FROM sequences WHERE id = $1", sequence->id);
}

bool kf_sequence_inputs_changed(kf_tx *tx, const char *id, int64_t from_cycle, kf_error *error) {
    return kf_db_send(tx, error,
                      "UPDATE sequences SET input_revision = input_revision + 1,"
                      " updated_at = clock_timestamp() WHERE id = $1",
                      id) &&
           kf_analyses_sequence_changed(tx, id, from_cycle, error);
}

bool kf_specimen_inputs_changed(kf_tx *tx, const char *specimen_id, kf_error *error) {
    KF_SCOPED_ROWS rows = kf_db_query(
        tx, error, "SELECT id FROM sequences WHERE specimen_id = $1 ORDER BY id", specimen_id);
    while (rows && kf_rows_next(rows))
        if (!kf_sequence_inputs_changed(tx, kf_row_text(rows, "id"), KF_ALL_CYCLES, error))
            return false;
    return rows;
}

bool kf_sequence_pin(kf_tx *tx, const char *id, const char *analysis_id, kf_error *error) {
    return kf_db_exec(tx, error, "UPDATE sequences SET reported_analysis_id = $2 WHERE id = $1", id,
                      analysis_id);
}
