#include "db/machine_cycles.h"

#include "base/memory.h"
#include "db/queue.h"
#include "formats/schema/common.h"
#include "formats/schema/machine.h"

#include <stdio.h>
#include <string.h>

enum { BATCH_CYCLES = 1000 };

#define ITS_RECORDS                                                                     \
    " FROM logs l WHERE sequence_id = (SELECT sequence_id FROM analyses WHERE id = $1)" \
    " AND kind = 'machine'"

bool kf_analysis_copy_records(kf_tx *tx, const char *id, kf_error *error) {
    return kf_db_send(tx, error,
                      "DELETE FROM analysis_records r WHERE analysis_id = $1"
                      " AND NOT EXISTS (SELECT" ITS_RECORDS " AND l.id = r.place)",
                      id) &&
           kf_db_send(tx, error,
                      "INSERT INTO analysis_records (analysis_id, place, name, sha256, options)"
                      " SELECT $1, id, name, sha256, options" ITS_RECORDS " ON CONFLICT DO NOTHING",
                      id);
}

bool kf_analysis_queue_records(kf_tx *tx, const char *id, kf_error *error) {
    KF_SCOPED_ROWS row = kf_analysis_records(tx, id, error);
    char key[64];
    snprintf(key, sizeof key, "machine/%s", id);
    kf_job_order order = {"machine", NULL, KF_PRIORITY_LIVE, .group_id = id, .key = key};
    return row && (kf_row_bool(row, "is_reduced") || kf_queue_add(tx, &order, error));
}

#define HAS_SIGNAL "(reading -> 'columns')::jsonb ?| '{cmod,potential}'"

bool kf_sequence_has_records(kf_tx *tx, const char *sequence_id, bool *any, bool *with_signal,
                             kf_error *error) {
    KF_SCOPED_ROWS row =
        kf_db_row(tx, error, "sequence",
                  "SELECT count(*) > 0 AS has_any, bool_or(" HAS_SIGNAL ") IS TRUE AS has_signal"
                  " FROM logs WHERE sequence_id = $1 AND kind = 'machine'",
                  sequence_id);
    *any = row && kf_row_bool(row, "has_any");
    *with_signal = row && kf_row_bool(row, "has_signal");
    return row != NULL;
}

bool kf_record_is_input(kf_tx *tx, const char *sequence_id, const char *name, bool *is_input,
                        kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "sequence",
        "SELECT EXISTS (SELECT FROM logs WHERE sequence_id = $1 AND kind = 'machine' AND name = $2"
        " AND " HAS_SIGNAL ")"
        " OR EXISTS (SELECT FROM analyses a WHERE sequence_id = $1 AND EXISTS (SELECT"
        "  FROM analysis_records WHERE analysis_id = a.id AND name = $2)) AS is_input",
        sequence_id, name);
    *is_input = row && kf_row_bool(row, "is_input");
    return row != NULL;
}

kf_rows *kf_analysis_records(kf_tx *tx, const char *id, kf_error *error) {
    return kf_db_row(
        tx, error, "analysis",
        "SELECT records, basis.hash AS basis, basis.hash IS NOT DISTINCT FROM machine_basis"
        " AS is_reduced FROM analyses a, LATERAL (SELECT json_agg(json_build_object('name', name,"
        "  'sha256', sha256, 'options', options) ORDER BY place) AS records FROM analysis_records"
        "  WHERE analysis_id = $1) r, LATERAL (SELECT encode(sha256(convert_to(records::text"
        "  || inputs::text, 'UTF8')), 'hex') AS hash) basis WHERE a.id = $1",
        id);
}

#define AS_NAME(name) #name ", "
#define AS_KEY(name) "\"" #name "\", "
#define AS_TYPED_KEY(name) "\"" #name "\" float8, "
#define NAMES KF_MACHINE_SUMMARY_NUMBERS(AS_NAME)
#define KEYS KF_MACHINE_SUMMARY_NUMBERS(AS_KEY)
#define TYPED_KEYS KF_MACHINE_SUMMARY_NUMBERS(AS_TYPED_KEY)

static bool add_cycles(kf_tx *tx, const char *id, const kf_machine_test *test, int first,
                       kf_error *error) {
    json_auto_t *items = json_array();
    for (int i = first; i < first + BATCH_CYCLES && i < test->count; i++)
        json_array_append_new(items, kf_machine_cycle_json(test, i));
    return kf_db_exec(tx, error,
                      "INSERT INTO analysis_machine_cycles (analysis_id, cycle, " NAMES
                      "flags, result) SELECT $1, cycle, " KEYS
                      "flags, item FROM json_array_elements($2) item, json_to_record(item)"
                      " AS (cycle bigint, " TYPED_KEYS "flags json)",
                      id, items);
}

bool kf_machine_cycles_store(kf_tx *tx, const char *id, const char *basis,
                             const kf_machine_test *test, json_t *records, kf_error *error) {
    json_auto_t *about = kf_machine_test_json(test, records);
    if (!kf_db_exec(tx, error, "DELETE FROM analysis_machine_cycles WHERE analysis_id = $1", id))
        return false;
    for (int first = 0; first < test->count; first += BATCH_CYCLES)
        if (!add_cycles(tx, id, test, first, error))
            return false;
    return kf_db_exec(tx, error,
                      "UPDATE analyses SET machine_basis = $2, machine = $3 WHERE id = $1", id,
                      basis, basis ? about : NULL);
}

#define PAGE                                                                            \
    ", cycle::text AS _cursor FROM analysis_machine_cycles WHERE analysis_id = $1 AND " \
    "cycle > or_else($2::bigint, -1) ORDER BY cycle LIMIT $3"

kf_rows *kf_machine_cycles_list(kf_tx *tx, const char *id, bool summary, const char *after,
                                int limit, kf_error *error) {
    return kf_db_query(
        tx, error,
        summary ? "SELECT cycle, result -> 'compliance' AS compliance, "
                  "result -> 'potential' AS potential, opening_load_n AS \"opening_load_N\", "
                  "result -> 'channels' AS channels" PAGE
                : "SELECT result AS \"*\"" PAGE,
        id, after, limit);
}

#define FROM_ROW(name) summary->name = kf_row_number(rows, #name);

bool kf_machine_history_load(kf_tx *tx, const char *id, kf_machine_history *history,
                             kf_error *error) {
    *history = (kf_machine_history){.way = KF_BY_NEITHER};
    KF_SCOPED_ROWS about =
        kf_db_row(tx, error, "analysis",
                  "SELECT machine ->> 'lengths' AS way FROM analyses WHERE id = $1", id);
    if (!about || kf_row_is_null(about, "way"))
        return about != NULL;
    KF_SCOPED_ROWS rows = kf_db_query(tx, error,
                                      "SELECT cycle, " NAMES "flags FROM analysis_machine_cycles"
                                      " WHERE analysis_id = $1 ORDER BY cycle",
                                      id);
    if (!rows)
        return false;
    bool by_potential = !strcmp(kf_row_text(about, "way"), kf_machine_way_names[KF_BY_POTENTIAL]);
    history->way = by_potential ? KF_BY_POTENTIAL : KF_BY_COMPLIANCE;
    history->count = kf_rows_count(rows);
    history->summaries = kf_alloc(history->count + 1, sizeof *history->summaries);
    for (kf_machine_summary *summary = history->summaries; kf_rows_next(rows); summary++) {
        FROM_ROW(cycle)
        KF_MACHINE_SUMMARY_NUMBERS(FROM_ROW)
        json_auto_t *codes = kf_row_json(rows, "flags");
        kf_error ignored;
        kf_flags_read(codes, "", &summary->flags, &ignored);
    }
    return true;
}
