/* Transactions and queries, on a pool of connections.
 *
 *     KF_SCOPED_ROWS rows = kf_db_query(tx, error, "SELECT name FROM frames WHERE cycle = $1", n);
 *     if (!rows)
 *         return false;
 *     while (kf_rows_next(rows))
 *         puts(kf_row_text(rows, "name"));
 *
 * Arguments are typed by the compiler (db/parameter.h). A statement is prepared once per
 * connection, so values belong in arguments and never in the SQL. The error comes before the SQL
 * here, as the arguments must be last. An outage or a deadlock is KF_UNAVAILABLE, a full disk
 * KF_NO_SPACE, a unique or foreign key violation KF_CONFLICT, and a value that does not fit its
 * column KF_INVALID. */
#pragma once

#include "db/parameter.h"
#include "formats/json.h"

enum { KF_ID_SIZE = 37 }; /* a uuid as text, with its NUL */

/* A lab's access to the database. The first statement borrows a connection and begins a
 * transaction (READ COMMITTED); commit or rollback returns it, and the next statement begins anew.
 * Row-level security shows the lab's rows alone, and every lab_id column defaults to the lab, so
 * queries need not name it; `lab_id = current_lab()` is implied and can use an index. */
typedef struct {
    char lab_id[KF_ID_SIZE];   /* empty for the service's own work, which sees every lab */
    char token_id[KF_ID_SIZE]; /* who acts, for the audit trail; empty for the service itself */
    char actor[208];
    /* The rest is for db/ and the router. */
    /* Until the first write, each SELECT is a read-only transaction of its own: it sees the same,
     * and holds no connection afterwards, but cannot take a lock. */
    bool reads_singly;
    bool commits_singly;
    struct kf_connection *connection;
    json_t *events;
    bool announces, deadlocked, has_written;
} kf_tx;

/* Requests and jobs are handed theirs. NULL gives one that sees every lab. */
kf_tx kf_tx_for(const char *lab_id);
/* Sees every lab, and commits each statement in its own round trip. So it holds no lock while this
 * process runs, or stalls, and needs no ending. */
kf_tx kf_tx_singly(void);
bool kf_tx_commit(kf_tx *tx, kf_error *error);
/* Also the cheapest way to end a transaction that only read. Harmless if none is open. */
void kf_tx_rollback(kf_tx *tx);
#define KF_SCOPED_TX __attribute__((cleanup(kf_tx_rollback))) kf_tx

/* A result, which outlives its transaction. */
typedef struct kf_rows kf_rows;
void kf_rows_free(kf_rows *rows);
void kf_rows_free_indirect(kf_rows **rows);
#define KF_SCOPED_ROWS __attribute__((cleanup(kf_rows_free_indirect))) kf_rows *

/* The rows, positioned before the first; NULL on failure. */
#define kf_db_query(tx, error, sql, ...) kf_db_run(tx, sql, KF_PARAMETERS(__VA_ARGS__), error)
/* True on success. */
#define kf_db_exec(...) kf_db_discard(kf_db_query(__VA_ARGS__))
/* A write that travels with the transaction's next statement or commit, which then fails in its
 * place. Nothing outside the database may rely on its locks before that. */
#define kf_db_send(tx, error, sql, ...) kf_db_defer(tx, sql, KF_PARAMETERS(__VA_ARGS__), error)
/* Positioned on the first row. If there is none: NULL, and KF_NOT_FOUND "There is no such
 * <what>." */
#define kf_db_row(tx, error, what, ...) \
    kf_db_first(kf_db_query(tx, error, __VA_ARGS__), what, error)

kf_rows *kf_db_run(kf_tx *tx, const char *sql, const kf_parameter *parameters, kf_error *error);
bool kf_db_defer(kf_tx *tx, const char *sql, const kf_parameter *parameters, kf_error *error);
bool kf_db_discard(kf_rows *rows);
kf_rows *kf_db_first(kf_rows *rows, const char *what, kf_error *error);

bool kf_rows_next(kf_rows *rows);
int kf_rows_count(const kf_rows *rows);
/* How many rows an INSERT, UPDATE or DELETE touched. */
int64_t kf_rows_affected(const kf_rows *rows);

/* The current row's values by column name, in any letter case. An unknown name aborts. */
bool kf_row_is_null(const kf_rows *rows, const char *column);
const char *kf_row_text(const kf_rows *rows, const char *column); /* NULL for null */
void kf_row_copy(const kf_rows *rows, const char *column, char *to, size_t size); /* "" for null */
int64_t kf_row_integer(const kf_rows *rows, const char *column);                  /* 0 for null */
double kf_row_number(const kf_rows *rows, const char *column);                    /* NaN for null */
bool kf_row_bool(const kf_rows *rows, const char *column);
/* A new value that follows the column's type: json as it is, a timestamptz as RFC 3339 text, an
 * array of numbers or text as a list, and null for null or NaN. Never NULL. */
json_t *kf_row_json(const kf_rows *rows, const char *column);
/* A new object of all columns whose names do not start with "_". `load_n AS "load_N"` keeps case.
 * A json object in a column named "*" gives its members, which no other column may repeat. */
json_t *kf_row_object(const kf_rows *rows);
/* The same as text, and many times quicker, as stored JSON and numbers are not parsed. */
void kf_row_append_object(kf_buffer *out, const kf_rows *rows);
/* An array of numbers (NaN for null items), or a bytea. Free them; NULL for null. */
double *kf_row_numbers(const kf_rows *rows, const char *column, size_t *count);
void *kf_row_bytes(const kf_rows *rows, const char *column, size_t *length);

/* True for a uuid in its usual form. Check ids from a request's body before querying by them. */
bool kf_is_id(const char *text);
/* Spreads ids evenly over the slots of a table, as a uuid's first digits are random. */
size_t kf_id_hash(const char *id);

/* Once per process. Connections are made as they are needed. The first starts a thread
 * (db/pulse.c), which kf_db_close ends. */
void kf_db_open(const char *url, int connections_max);
void kf_db_close(void);
