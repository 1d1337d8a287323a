#include "db/connection.h"

#include "base/clock.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

enum { PREPARED_MAX = 1000, DEFERRED_MAX = 8, STEPS_MAX = DEFERRED_MAX + 6 };

/* SET LOCAL, in the form that takes a parameter. */
#define ENTER_LAB \
    "SELECT set_config('role', 'kfield_lab', true), set_config('kfield.lab', $1, true)"
#define READ_ONLY ", set_config('transaction_read_only', 'on', true)"

/* Without BEGIN, the statements of one round trip are one transaction. */
typedef enum { CONTINUES, BEGINS, STANDS_ALONE } statement_place;

/* The commands of one round trip. */
typedef struct {
    kf_connection *connection;
    double began_s;
    int count;
    const char *prepares[STEPS_MAX]; /* the SQL, where the step prepares it */
    char names[STEPS_MAX][33];
} batch;

static batch batch_on(kf_connection *connection, double began_s) {
    return (batch){.connection = connection, .began_s = began_s, .count = connection->deferred};
}

static void send_statement(batch *steps, const char *sql, const kf_encoded *arguments) {
    PGconn *pg = steps->connection->pg;
    json_t *prepared = steps->connection->prepared;
    const char *name = json_string_value(json_object_get(prepared, sql));
    if (!name) {
        char *fresh = steps->names[steps->count]; /* "" is the statement that is not kept */
        if (json_object_size(prepared) < PREPARED_MAX) {
            char hash[KF_SHA256_SIZE]; /* so that a name means one statement, even to a pooler */
            kf_sha256(sql, strlen(sql), hash);
            memcpy(fresh, hash, sizeof *steps->names - 1);
            steps->prepares[steps->count] = sql;
        }
        PQsendPrepare(pg, name = fresh, sql, 0, NULL);
        steps->count++;
    }
    PQsendQueryPrepared(pg, name, arguments->count, arguments->values, arguments->lengths,
                        arguments->formats, 0);
    steps->count++;
}

/* The first failure, or else the last result. */
static PGresult *receive(batch *steps) {
    PGconn *pg = steps->connection->pg;
    PGresult *kept = NULL;
    steps->connection->deferred = 0;
    if (!PQpipelineSync(pg))
        return NULL;
    for (int i = 0; i < steps->count; i++) {
        PGresult *result = kf_db_result(pg, steps->began_s);
        if (steps->prepares[i] && kf_db_succeeded(result))
            json_object_set_new(steps->connection->prepared, steps->prepares[i],
                                json_string(steps->names[i]));
        bool supersedes = i == 0 || kf_db_succeeded(kept);
        PQclear(supersedes ? kept : result);
        kept = supersedes ? result : kept;
        if (PQstatus(pg) != CONNECTION_OK)
            return kf_db_succeeded(kept) ? (PQclear(kept), NULL) : kept;
        PQclear(kf_db_result(pg, steps->began_s)); /* the NULL that ends a step */
    }
    PQclear(kf_db_result(pg, steps->began_s)); /* the sync */
    return kept;
}

static PGresult *round_trip(kf_tx *tx, statement_place place, const char *sql,
                            const kf_encoded *arguments, double began_s) {
    batch steps = batch_on(tx->connection, began_s);
    if (place == BEGINS)
        send_statement(&steps, "BEGIN", &(kf_encoded){0});
    if (place != CONTINUES && *tx->lab_id)
        send_statement(&steps, place == BEGINS ? ENTER_LAB : ENTER_LAB READ_ONLY,
                       &(kf_encoded){.count = 1, .values = {tx->lab_id}});
    send_statement(&steps, sql, arguments);
    return receive(&steps);
}

static void report(kf_tx *tx, const char *sql, const PGresult *result, kf_error *error) {
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    tx->deadlocked = state && !strcmp(state, "40P01");
    kf_db_fail(tx->connection->pg, result, error);
    if (error->kind == KF_INTERNAL || tx->deadlocked)
        kf_log(KF_LOG_ERROR, "%s In or just before: %.300s", error->message, sql);
}

static bool writes(const char *sql) {
    return strncmp(sql, "SELECT", 6) != 0;
}

static PGresult *execute(kf_tx *tx, statement_place place, const char *sql,
                         const kf_encoded *arguments, kf_error *error) {
    double began_s = kf_clock_s();
    bool begins = place != CONTINUES, alone = place == STANDS_ALONE;
    /* A connection that died in the pool has lost nothing yet, so another may take over, unless the
     * statement may have committed unheard. */
    bool may_repeat = begins && !(alone && writes(sql));
    for (;;) {
        if (begins && !(tx->connection = kf_pool_borrow(tx->lab_id, alone, began_s, error)))
            return NULL;
        PGresult *result = round_trip(tx, place, sql, arguments, began_s);
        if (kf_db_succeeded(result))
            return result;
        report(tx, sql, result, error);
        PQclear(result);
        if (PQstatus(tx->connection->pg) == CONNECTION_OK || !kf_db_check_answers(began_s, error) ||
            !may_repeat || !tx->connection->reused)
            return NULL;
        kf_pool_return(tx->connection);
    }
}

static void return_connection(kf_tx *tx) {
    if (tx->connection && tx->connection->deferred) {
        batch steps = batch_on(tx->connection, kf_clock_s());
        PQclear(receive(&steps));
    }
    if (tx->connection)
        kf_pool_return(tx->connection);
    tx->connection = NULL;
}

kf_rows *kf_db_run(kf_tx *tx, const char *sql, const kf_parameter *parameters, kf_error *error) {
    bool alone = tx->commits_singly || (tx->reads_singly && !writes(sql) && *tx->lab_id);
    statement_place place = tx->connection ? CONTINUES : alone ? STANDS_ALONE : BEGINS;
    kf_encoded arguments;
    kf_encode(parameters, &arguments);
    PGresult *result = execute(tx, place, sql, &arguments, error);
    kf_encoded_free(&arguments);
    if (place == STANDS_ALONE)
        return_connection(tx);
    tx->has_written |= writes(sql);
    return result ? kf_rows_new(result) : NULL;
}

bool kf_db_defer(kf_tx *tx, const char *sql, const kf_parameter *parameters, kf_error *error) {
    kf_connection *connection = tx->connection;
    const char *name =
        connection ? json_string_value(json_object_get(connection->prepared, sql)) : NULL;
    if (!name || connection->deferred == DEFERRED_MAX)
        return kf_db_discard(kf_db_run(tx, sql, parameters, error));
    kf_encoded arguments;
    kf_encode(parameters, &arguments);
    bool sent = PQsendQueryPrepared(connection->pg, name, arguments.count, arguments.values,
                                    arguments.lengths, arguments.formats, 0);
    kf_encoded_free(&arguments);
    connection->deferred += sent;
    tx->has_written |= writes(sql);
    return sent || kf_db_fail(connection->pg, NULL, error);
}

kf_tx kf_tx_for(const char *lab_id) {
    kf_tx tx = {.actor = "service"};
    kf_text_copy(tx.lab_id, sizeof tx.lab_id, lab_id ? lab_id : "");
    return tx;
}

kf_tx kf_tx_singly(void) {
    kf_tx tx = kf_tx_for(NULL);
    tx.commits_singly = true;
    return tx;
}

bool kf_tx_commit(kf_tx *tx, kf_error *error) {
    bool committed = kf_events_write(tx, error);
    if (committed && tx->connection) {
        PGresult *result = execute(tx, CONTINUES, "COMMIT", &(kf_encoded){0}, error);
        committed = result && (!strcmp(PQcmdStatus(result), "COMMIT") ||
                               kf_fail(error, KF_INTERNAL, "A statement failed before commit."));
        PQclear(result);
    }
    kf_tx_rollback(tx);
    return committed;
}

void kf_tx_rollback(kf_tx *tx) {
    return_connection(tx);
    json_decref(tx->events);
    tx->events = NULL;
    tx->announces = tx->has_written = false;
}

bool kf_is_id(const char *text) {
    if (!text || strlen(text) != KF_ID_SIZE - 1)
        return false;
    for (int i = 0; text[i]; i++) {
        bool dash = i == 8 || i == 13 || i == 18 || i == 23;
        if (dash ? text[i] != '-' : !isxdigit((unsigned char)text[i]))
            return false;
    }
    return true;
}

size_t kf_id_hash(const char *id) {
    return strtoul(id, NULL, 16);
}
