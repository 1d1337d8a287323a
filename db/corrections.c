#include "db/corrections.h"

#include "db/analyses.h"

#define SELECT_CORRECTIONS                                                               \
    "SELECT number, body AS \"*\", token_name, created_at, withdrawal, number::text AS " \
    "_cursor FROM corrections WHERE sequence_id = $1 "

#define AS_TIME(time) "to_char(" time " AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS.US\"Z\"')"

kf_rows *kf_corrections_list(kf_tx *tx, const char *sequence_id, const char *after, int limit,
                             kf_error *error) {
    return kf_db_query(
        tx, error, SELECT_CORRECTIONS "AND number > or_else($2::int, 0) ORDER BY number LIMIT $3",
        sequence_id, after, limit);
}

kf_rows *kf_correction_get(kf_tx *tx, const char *sequence_id, int64_t number, kf_error *error) {
    return kf_db_row(tx, error, "correction", SELECT_CORRECTIONS "AND number = $2::bigint",
                     sequence_id, number);
}

/* Only the latest tip or path of a cycle is the same, as an earlier one has been overruled. */
kf_rows *kf_correction_context(kf_tx *tx, const char *sequence_id, const json_t *body,
                               kf_error *error) {
    return kf_db_row(
        tx, error, "sequence",
        "WITH kept AS (SELECT * FROM corrections WHERE sequence_id = $1 AND withdrawal IS NULL), "
        "given AS (SELECT ($2::jsonb ->> 'cycle')::numeric::bigint AS cycle) "
        "SELECT (SELECT count(*) FROM kept) AS in_force, (SELECT max(number) FROM kept k "
        "WHERE body::jsonb || jsonb_strip_nulls($2) = body::jsonb AND (kind NOT IN ('tip', 'path') "
        "OR NOT EXISTS (SELECT FROM kept WHERE number > k.number AND kind IN ('tip', 'path') "
        "AND body ->> 'cycle' = k.body ->> 'cycle'))) AS same, "
        "f.name IS NOT NULL AS has_frame, f.cycle AS frame_cycle, "
        "EXISTS (SELECT FROM frames WHERE sequence_id = $1 AND order_cycle < 9223372036854775807) "
        "AND NOT EXISTS (SELECT FROM frames WHERE sequence_id = $1 AND order_cycle = given.cycle) "
        "AS lacks_cycle, EXISTS (SELECT FROM crack_length_tables WHERE sequence_id = $1) OR EXISTS "
        "(SELECT FROM logs WHERE sequence_id = $1 AND kind = 'machine') AS has_tables, "
        "(SELECT result ->> 'reference' FROM analysis_cycles WHERE analysis_id = "
        "reported_analysis(s) AND cycle = given.cycle) AS reference FROM given, sequences s "
        "LEFT JOIN frames f ON f.sequence_id = s.id AND f.name = $2 ->> 'frame' WHERE s.id = $1",
        sequence_id, body);
}

/* A frame's cycle may have been changed since, so a change to one is a change to all. */
static bool announce(kf_tx *tx, const char *sequence_id, const kf_rows *row, kf_error *error) {
    int64_t cycle = kf_row_is_null(row, "cycle") ? KF_ALL_CYCLES : kf_row_integer(row, "cycle");
    return kf_sequence_inputs_changed(tx, sequence_id, cycle, error);
}

#define RETURNING_CYCLE                                                                    \
    " RETURNING number, CASE WHEN kind <> 'frame' THEN floor((body ->> 'cycle')::numeric)" \
    "::bigint END AS cycle"

int64_t kf_correction_add(kf_tx *tx, const char *sequence_id, const json_t *body,
                          const char *token_name, const char *created_at, kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "sequence",
        "INSERT INTO corrections (sequence_id, number, body, token_name, created_at) "
        "SELECT $1, coalesce(max(number), 0) + 1, $2, $3, coalesce($4, clock_timestamp()) "
        "FROM corrections WHERE sequence_id = $1" RETURNING_CYCLE,
        sequence_id, body, token_name ? token_name : tx->actor, created_at);
    return row && announce(tx, sequence_id, row, error) ? kf_row_integer(row, "number") : 0;
}

bool kf_correction_withdraw(kf_tx *tx, const char *sequence_id, int64_t number,
                            const json_t *withdrawal, const char *token_name,
                            const char *created_at, kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "correction",
        "UPDATE corrections SET withdrawal = json_build_object('reason', $3::json -> 'reason', "
        "'author', $3 -> 'author', 'token_name', $4::text, 'created_at', " AS_TIME(
            "coalesce($5, clock_timestamp())") ") WHERE sequence_id = $1 AND number = "
                                               "$2::bigint" RETURNING_CYCLE,
        sequence_id, number, withdrawal, token_name ? token_name : tx->actor, created_at);
    return row && announce(tx, sequence_id, row, error);
}

/* A frame that is left out is listed with the cycle that it has now. */
bool kf_analysis_copy_corrections(kf_tx *tx, const char *analysis_id, kf_error *error) {
    return kf_db_send(
        tx, error,
        "UPDATE analyses a SET corrections = (SELECT coalesce(json_agg(body::jsonb || "
        "jsonb_build_object('number', number, 'token_name', token_name, 'withdrawal', NULL, "
        "'created_at', " AS_TIME(
            "created_at") ") || CASE kind WHEN 'frame' THEN "
                          "jsonb_build_object('cycle', (SELECT cycle FROM frames WHERE sequence_id "
                          "= c.sequence_id "
                          "AND name = c.frame)) ELSE '{}' END ORDER BY number), '[]') FROM "
                          "corrections c "
                          "WHERE sequence_id = a.sequence_id AND withdrawal IS NULL) "
                          "WHERE id = $1 AND EXISTS (SELECT FROM corrections WHERE sequence_id = "
                          "a.sequence_id)",
        analysis_id);
}
