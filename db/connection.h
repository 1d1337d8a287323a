/* The pool, private to db/. Pooled connections are in pipeline mode, so that BEGIN, the lab's role
 * and the first statement cost one round trip, and a rollback none. */
#pragma once

#include "db/db.h"

#include <libpq-fe.h>

typedef struct kf_connection {
    PGconn *pg;
    json_t *prepared; /* SQL to the name of its statement */
    struct kf_pool_share *holder;
    int deferred; /* statements that were sent, and whose answers nobody has asked for yet */
    bool reused;  /* it has lain in the pool, so the server may have gone since */
    bool unread;  /* a rollback's answer is still to come */
    struct kf_connection *next;
} kf_connection;

/* `brief` is for a single statement. Here and below, `began_s` is when the caller began to wait for
 * the database, on kf_clock_s. */
kf_connection *kf_pool_borrow(const char *lab_id, bool brief, double began_s, kf_error *error);
/* Rolls back whatever is open. */
void kf_pool_return(kf_connection *connection);

extern char *kf_db_url;

/* A connection of the caller's own, not in pipeline mode, and the last result of statements on it.
 */
PGconn *kf_db_connect(double began_s, kf_error *error);
kf_rows *kf_db_ask(PGconn *pg, const char *sql, kf_error *error);

/* PQgetResult, but it breaks the connection if the database stalls. */
PGresult *kf_db_result(PGconn *pg, double began_s);
bool kf_db_succeeded(const PGresult *result);

/* Starts the pulse unless it runs. Returns the mark that ends this process's application_name. */
const char *kf_pulse_start(void);
void kf_pulse_stop(void);
/* How much longer to wait. It runs down only while the pulse goes unanswered. */
double kf_pulse_patience_s(double began_s);
/* Fails once it has run out. */
bool kf_db_check_answers(double began_s, kf_error *error);

/* Fills the error from a failed result, which may be NULL. Always false. */
bool kf_db_fail(PGconn *pg, const PGresult *result, kf_error *error);

/* Takes the result. */
kf_rows *kf_rows_new(PGresult *result);

/* A value of the current row. The name is NULL past the last column, and the text for null. */
typedef struct {
    const char *name, *text;
    Oid type;
} kf_value;

kf_value kf_row_value(const kf_rows *rows, int place);
kf_value kf_row_value_of(const kf_rows *rows, const char *column);

/* Parameters as libpq wants them. */
typedef struct {
    int count;
    const char *values[KF_PARAMETERS_MAX];
    int lengths[KF_PARAMETERS_MAX], formats[KF_PARAMETERS_MAX];
    kf_buffer texts[KF_PARAMETERS_MAX];
} kf_encoded;

void kf_encode(const kf_parameter *parameters, kf_encoded *encoded);
void kf_encoded_free(kf_encoded *encoded);

/* Writes the transaction's events; the last step before COMMIT. */
bool kf_events_write(kf_tx *tx, kf_error *error);
