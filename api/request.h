/* What a handler sees. Routes are listed in api/routes/RESOURCE.def, and this header declares their
 * handlers:
 *
 *     ROUTE(PUT, "/v1/sequences/{id}/frames/{name}", UPLOAD, FILE, kf_put_frame, "cycle load_N")
 *
 * Role   PUBLIC, READ, UPLOAD, WRITE, ADMIN, OPERATOR or ADMIN_OR_OPERATOR.
 * Shape  NONE; JSON, an object in request->json ({} for an empty body); FILE, a body streamed to
 *        request->upload; or LIST, a GET that calls kf_page_add.
 * Query  The parameters that it takes; others are refused. "metadata.*" allows any ending.
 *
 * A {parameter} is one decoded, valid UTF-8 segment. If it is named id or ..._id it is a uuid, as
 * anything else got a 404. A last {parameter...} takes the rest of the path. Of two patterns that
 * match, the one with a literal segment first wins. HEAD is served by GET.
 *
 * A handler works through request->tx, sets a reply and returns true; the router then commits. If
 * it returns false the transaction is rolled back and the error becomes a problem+json reply: 400
 * malformed, 422 invalid, 415 unsupported, 413, 404, 409, 412 outdated, 403, 429, 507, 503. After a
 * deadlock the handler is called again. A GET cannot lock rows before it has written. */
#pragma once

#include "api/exchange.h"
#include "db/blob/blob.h"
#include "db/events.h"
#include "formats/spec.h"

typedef enum {
    KF_ROLE_PUBLIC,
    KF_ROLE_READ,
    KF_ROLE_UPLOAD,
    KF_ROLE_WRITE,
    KF_ROLE_ADMIN,
    KF_ROLE_ADMIN_OR_OPERATOR,
    KF_ROLE_OPERATOR,
} kf_role;

/* A LIST route also takes limit, after and format. Its handler selects, in order, up to `fetch`
 * items that follow the cursor `after`, and adds each. The router writes {"items", "next"}. For CSV
 * it calls the handler page after page, and flattens nested values into columns such as tip_px.0.
 * In SQL, give a missing cursor its value with or_else: with coalesce, the index would go unused.
 */
typedef struct {
    const char *after; /* a cursor that was given to kf_page_add; NULL on the first page */
    int fetch;         /* for SQL's LIMIT: one more than the page holds */
    json_t *envelope;  /* the reply's object, should a handler have members to add */
} kf_page;

typedef struct {
    kf_tx *tx; /* the caller's lab is tx->lab_id; the operator's sees every lab */
    kf_role role;
    json_t *json;
    kf_draft *upload; /* finished, and perhaps empty; kf_draft_keep makes it a blob */
    json_t *query;    /* an object of decoded strings */
    kf_page page;
    struct kf_call *call; /* private to the router */
} kf_request;

typedef bool kf_handler(kf_request *request, kf_error *error);

const char *kf_path(const kf_request *request, const char *name);
const char *kf_header(const kf_request *request, const char *name); /* or NULL */

/* An absent or empty parameter leaves *value as it is. */
const char *kf_query_text(const kf_request *request, const char *name); /* or NULL */
bool kf_query_number(const kf_request *request, const char *name, double min, double max,
                     double *value, kf_error *error);
bool kf_query_integer(const kf_request *request, const char *name, int64_t min, int64_t max,
                      int64_t *value, kf_error *error);
bool kf_query_bool(const kf_request *request, const char *name, bool *value, kf_error *error);
/* Gives the index among `words`, as from KF_WORDS("json", "csv"). */
bool kf_query_choice(const kf_request *request, const char *name, const char *const *words,
                     int *value, kf_error *error);

/* Long polling. The deadline follows from ?wait_s= (0 to 600), or else from `default_s`:
 *
 *     do { read the state } while (!ended && kf_request_wait(request, deadline_s));
 *
 * kf_request_wait rolls back request->tx, so commit first if it has written. It is true when the
 * lab may have changed since the request began or last waited, and false at the deadline. */
bool kf_query_deadline(const kf_request *request, double default_s, double *deadline_s,
                       kf_error *error);
bool kf_request_wait(kf_request *request, double deadline_s);
/* After a read that may have missed a change: the next wait is only for the request's turn. */
void kf_request_look_again(kf_request *request);

/* Takes `item`. The cursor is any text from which the handler can resume after this item. */
void kf_page_add(kf_request *request, json_t *item, const char *cursor);
/* Adds the row as kf_row_object would give it; the cursor is the column "_cursor". */
void kf_page_add_row(kf_request *request, const kf_rows *row);
/* Adds each row. False if rows is NULL. */
bool kf_page_add_rows(kf_request *request, kf_rows *rows);

/* Replies. Those that cannot fail return true, for `return kf_reply_json(...)`. */
bool kf_reply_json(kf_request *request, int status, json_t *body);         /* takes the body */
bool kf_reply_row(kf_request *request, int status, const kf_rows *row);    /* as kf_row_object */
bool kf_reply_json_text(kf_request *request, int status, kf_buffer *text); /* takes the text */
bool kf_reply_empty(kf_request *request, int status);
/* Takes the buffer's bytes, and leaves it empty. */
bool kf_reply_buffer(kf_request *request, int status, const char *content_type, kf_buffer *body);
/* These are 200. Static bytes must last as long as the program. */
bool kf_reply_static(kf_request *request, const char *content_type, const void *bytes,
                     size_t length);
bool kf_reply_blob(kf_request *request, const char *content_type, const char *sha256,
                   kf_error *error);
/* Takes the descriptor of a file, and sends the Range that was asked for. Set the ETag first. */
bool kf_reply_descriptor(kf_request *request, const char *content_type, int descriptor,
                         kf_error *error);

/* A body made piece by piece, after the handler has returned and its transaction has committed.
 * The request stays valid, and request->tx is rolled back after each piece. `next` may wait, and
 * returns KF_STREAM_MORE, KF_STREAM_END or KF_STREAM_BROKEN. */
typedef kf_stream_state kf_stream_next(kf_request *request, void *state, kf_buffer *piece);
bool kf_reply_stream(kf_request *request, const char *content_type, kf_stream_next *next,
                     void *state, void (*free_state)(void *state));

/* Call last, for a stream with an ETag and a known length. If the client asked for a Range, the
 * reply becomes a 206, and the stream must begin at the part's offset. An empty part means that the
 * reply has become a 416, and the stream's state is freed. */
typedef struct {
    int64_t offset, length;
} kf_reply_part;
kf_reply_part kf_reply_range(kf_request *request, int64_t length);

/* A GET whose reply has an ETag equal to If-None-Match is answered with 304. */
void kf_reply_header(kf_request *request, const char *name, const char *format, ...) KF_PRINTF(3);
/* Content-Disposition: attachment, with any file name made safe. */
void kf_reply_download(kf_request *request, const char *file_name);

// NOLINTBEGIN(readability-redundant-declaration): routes may share a handler
#define ROUTE(method, pattern, role, shape, handler, query) kf_handler handler;
#include <routes.def>
#undef ROUTE
// NOLINTEND(readability-redundant-declaration)
