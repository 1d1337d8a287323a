#include "db/frames.h"

#include "db/analyses.h"

#include <math.h>

#define SELECT_FRAMES                                                                              \
    "SELECT f.name, f.cycle, load_n AS \"load_N\", torque_n_m AS \"torque_N_m\", time_s,"          \
    " stage_x_mm, stage_y_mm, excluded, sources, sequence_id, file_name, page + 1 AS page,"        \
    " sha256, size_bytes, f.kind, format, width_px, height_px, f.revision, f.created_at,"          \
    " EXISTS (SELECT FROM blobs b WHERE b.lab_id = f.lab_id AND b.sha256 IN (f.sha256"             \
    "  COLLATE \"C\", second_sha256 COLLATE \"C\") AND damage IS NOT NULL) AS damaged,"            \
    " second_sha256, CASE WHEN lacks_first THEN 0 WHEN second_sha256 IS NULL AND f.kind = 'image'" \
    "  AND q.view -> 'cameras' -> 1 IS NOT NULL THEN 1 END AS awaits_camera,"                      \
    " second_media_type AS _second_media_type,"                                                    \
    " media_type AS _media_type, corrections AS _corrections,"                                     \
    " json_build_array(order_cycle, order_time_s, f.name)::text AS _cursor"                        \
    " FROM frames f JOIN sequences q ON q.id = sequence_id "

/* The cursor is $3 and the limit $4. Without a cursor, the index is entered at `first_cycle`. */
#define IN_TEST_ORDER(first_cycle)                                         \
    " AND (order_cycle, order_time_s, order_name, f.name) >"               \
    " (or_else(($3::json->>0)::bigint, " first_cycle "),"                  \
    "  or_else(($3::json->>1)::float8, '-Infinity'),"                      \
    "  or_else(natural_key($3::json->>2), ''), or_else($3::json->>2, ''))" \
    " ORDER BY order_cycle, order_time_s, order_name, f.name LIMIT $4"

/* Whatever the planner believes of a new sequence's size, this reads two index entries. */
#define NAMED                                                                   \
    "WITH named AS MATERIALIZED ("                                              \
    " SELECT * FROM frames WHERE sequence_id = $1 AND file_name = $2 UNION ALL" \
    " SELECT * FROM frames WHERE sequence_id = $1 AND name = $2 AND file_name <> $2) "

/* $2 is a file's name, and $3 the number of its pages. */
#define PAGE_NAMES                                                                        \
    "(SELECT page, CASE WHEN $3 = 1 THEN $2::text ELSE $2 || '~' || page + 1 END AS name" \
    " FROM generate_series(0, $3 - 1) page) pages"

void kf_frame_changes_add(kf_frame_changes *changes, double cycle) {
    int64_t from_cycle = isnan(cycle) ? KF_ALL_CYCLES : (int64_t)cycle;
    if (!changes->any || from_cycle < changes->from_cycle)
        *changes = (kf_frame_changes){true, from_cycle};
}

bool kf_frame_changes_announce(kf_tx *tx, const char *sequence_id, const kf_frame_changes *changes,
                               kf_error *error) {
    return !changes->any || kf_sequence_inputs_changed(tx, sequence_id, changes->from_cycle, error);
}

kf_rows *kf_frames_in_the_way(kf_tx *tx, const char *sequence_id, const kf_frame_file *file,
                              kf_error *error) {
    return kf_db_query(
        tx, error,
        NAMED
        "SELECT name, file_name, options, upload_values, (SELECT count(*) FROM named) AS pages,"
        " second_sha256 IS NOT NULL AND NOT lacks_first AS is_pair,"
        " CASE WHEN $4 = 1 THEN second_sha256 WHEN NOT lacks_first THEN sha256 END AS sha256"
        " FROM (TABLE named UNION ALL SELECT * FROM frames"
        " WHERE sequence_id = $1 AND name = ANY (ARRAY(SELECT name FROM " PAGE_NAMES
        "))) taken LIMIT 1",
        sequence_id, file->name, file->pages, file->camera);
}

bool kf_frames_insert(kf_tx *tx, const char *sequence_id, const kf_frame_file *file,
                      kf_error *error) {
    return kf_db_send(
               tx, error,
               "INSERT INTO frames (sequence_id, name, file_name, page, sha256, size_bytes, kind,"
               " format, media_type, options, upload_values, file_values, revision,"
               " lacks_first, second_sha256, second_media_type)"
               " SELECT $1, name, $2, page, $4::text, $5, $6, $7, $8::text, $9, $10, $11, 0, $12 = "
               "1,"
               " CASE $12 WHEN 1 THEN $4 END, CASE $12 WHEN 1 THEN $8 END FROM " PAGE_NAMES,
               sequence_id, file->name, file->pages, file->sha256, file->size_bytes, file->kind,
               file->format, file->media_type, file->options, file->upload_values,
               file->file_values, file->camera) &&
           kf_db_send(tx, error,
                      "UPDATE sequences SET frame_count = frame_count + $2, kind = $3,"
                      " width_px = nullif($4, 0), height_px = nullif($5, 0),"
                      " frame_added_at = clock_timestamp() WHERE id = $1",
                      sequence_id, file->pages, file->kind, file->width_px, file->height_px);
}

#define COMPLETE(changes)                                                     \
    "UPDATE frames SET upload_values = $3, revision = revision + 1, " changes \
    " WHERE sequence_id = $1 AND file_name = $2 RETURNING cycle"

bool kf_frames_complete(kf_tx *tx, const char *sequence_id, const kf_frame_file *file,
                        kf_frame_changes *changes, kf_error *error) {
    KF_SCOPED_ROWS rows =
        file->camera
            ? kf_db_query(tx, error, COMPLETE("second_sha256 = $4, second_media_type = $5"),
                          sequence_id, file->name, file->upload_values, file->sha256,
                          file->media_type)
            : kf_db_query(tx, error,
                          COMPLETE("sha256 = $4, media_type = $5, size_bytes = $6, format = $7,"
                                   " lacks_first = false"),
                          sequence_id, file->name, file->upload_values, file->sha256,
                          file->media_type, file->size_bytes, file->format);
    while (rows && kf_rows_next(rows))
        kf_frame_changes_add(changes, kf_row_number(rows, "cycle"));
    return rows &&
           kf_db_exec(tx, error,
                      "UPDATE sequences SET frame_added_at = clock_timestamp() WHERE id = $1",
                      sequence_id);
}

kf_rows *kf_frames_named(kf_tx *tx, const char *sequence_id, const char *name, const char *after,
                         int limit, kf_error *error) {
    return kf_db_query(tx, error,
                       NAMED ", frames AS (TABLE named) " SELECT_FRAMES
                             "WHERE true" IN_TEST_ORDER("-1"),
                       sequence_id, name, after, limit);
}

kf_rows *kf_frames_list(kf_tx *tx, const char *sequence_id, int64_t cycle, const char *after,
                        int limit, kf_error *error) {
    return kf_db_query(tx, error,
                       SELECT_FRAMES "WHERE sequence_id = $1 AND order_cycle <= $5 AND f.cycle >= "
                                     "$2::bigint IS NOT FALSE" IN_TEST_ORDER("$2::bigint"),
                       sequence_id, cycle, after, limit, cycle < 0 ? INT64_MAX : cycle);
}

kf_rows *kf_frame_get(kf_tx *tx, const char *sequence_id, const char *name, kf_error *error) {
    return kf_db_first(kf_frames_named(tx, sequence_id, name, NULL, 1, error), "frame", error);
}

bool kf_frame_correct(kf_tx *tx, const char *sequence_id, const char *name,
                      const json_t *corrections, bool excluded, kf_error *error) {
    return kf_db_exec(tx, error,
                      "UPDATE frames SET corrections = $3, excluded = $4,"
                      " revision = revision + (excluded <> $4)::int"
                      " WHERE sequence_id = $1 AND name = $2",
                      sequence_id, name, corrections, excluded);
}

bool kf_frames_delete(kf_tx *tx, const char *sequence_id, const char *name, kf_error *error) {
    KF_SCOPED_ROWS gone = kf_db_query(tx, error,
                                      "DELETE FROM frames WHERE sequence_id = $1"
                                      " AND (name = $2 OR file_name = $2) RETURNING name, cycle",
                                      sequence_id, name);
    kf_frame_changes changes = {0};
    while (gone && kf_rows_next(gone)) {
        kf_frame_changes_add(&changes, kf_row_number(gone, "cycle"));
        bool used;
        if (!kf_analyses_use_frame(tx, sequence_id, kf_row_text(gone, "name"), &used, error))
            return false;
        if (used)
            return kf_fail(error, KF_CONFLICT,
                           "An analysis used frame \"%s\", so it is kept. PATCH it with "
                           "{\"excluded\": true} to leave it out of new analyses.",
                           kf_row_text(gone, "name"));
    }
    return gone &&
           kf_db_exec(tx, error,
                      "UPDATE sequences SET frame_count = frame_count - $2,"
                      " kind = CASE WHEN frame_count > $2 THEN kind END,"
                      " width_px = CASE WHEN frame_count > $2 THEN width_px END,"
                      " height_px = CASE WHEN frame_count > $2 THEN height_px END"
                      " WHERE id = $1",
                      sequence_id, kf_rows_count(gone)) &&
           kf_frame_changes_announce(tx, sequence_id, &changes, error);
}

#define SELECT_LAYERS                                       \
    "SELECT name, corrections, upload_values, file_values," \
    " (SELECT json_agg(frame_values ORDER BY log_id DESC)"  \
    "  FROM log_rows_for($1, f.name, f.stem)) AS log_values "
#define BY_NAME "name > or_else($3::text, '') ORDER BY name LIMIT $4"

kf_rows *kf_frames_layers(kf_tx *tx, const char *sequence_id, const char *name, const char *after,
                          int limit, kf_error *error) {
    const char *sql = name ? NAMED SELECT_LAYERS "FROM named f WHERE " BY_NAME
                           : SELECT_LAYERS
                          "FROM frames f WHERE sequence_id = $1 AND $2::text IS NULL AND " BY_NAME;
    return kf_db_query(tx, error, sql, sequence_id, name, after, limit);
}

bool kf_frames_set_values(kf_tx *tx, const char *sequence_id, const json_t *frames,
                          kf_frame_changes *changes, kf_error *error) {
    /* Looking each frame up first keeps the plan from scanning the sequence. */
    KF_SCOPED_ROWS rows = kf_db_query(
        tx, error,
        "WITH new AS MATERIALIZED (SELECT given.*, old.*"
        " FROM json_to_recordset($2) AS given (name text, cycle float8, \"load_N\" float8,"
        "  \"torque_N_m\" float8, time_s float8, stage_x_mm float8, stage_y_mm float8,"
        "  sources jsonb), LATERAL (SELECT ctid AS place, cycle AS old_cycle FROM frames"
        "  WHERE sequence_id = $1 AND name = given.name LIMIT 1) old)"
        " UPDATE frames f SET (cycle, load_n, torque_n_m, time_s, stage_x_mm, stage_y_mm, sources)"
        " = (new.cycle, \"load_N\", \"torque_N_m\", new.time_s, new.stage_x_mm, new.stage_y_mm,"
        "    new.sources), revision = revision + 1"
        " FROM new WHERE f.ctid = ANY (ARRAY(SELECT place FROM new)) AND f.ctid = new.place"
        " AND (revision = 0 OR"
        " (f.cycle, load_n, torque_n_m, f.time_s, f.stage_x_mm, f.stage_y_mm, f.sources)"
        " IS DISTINCT FROM (new.cycle, \"load_N\", \"torque_N_m\", new.time_s, new.stage_x_mm,"
        "    new.stage_y_mm, new.sources))"
        " RETURNING f.cycle, CASE revision WHEN 1 THEN f.cycle ELSE old_cycle END AS old_cycle",
        sequence_id, frames);
    while (rows && kf_rows_next(rows)) {
        kf_frame_changes_add(changes, kf_row_number(rows, "cycle"));
        kf_frame_changes_add(changes, kf_row_number(rows, "old_cycle"));
    }
    return rows;
}
