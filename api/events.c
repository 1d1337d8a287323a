/* The lab's event feed, as a list and as server-sent events. */
#include "api/recent_events.h"
#include "api/request.h"
#include "base/clock.h"
#include "base/memory.h"
#include "db/changes.h"
#include "db/event_types.h"
#include "db/feed.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { STREAM_BATCH = 200, HEARTBEAT_S = 15 };

typedef struct {
    int64_t cursor;
    double deadline_s;
    bool begun, caught_up;
} stream;

static bool read_cursor(const char *text, const char *name, int64_t last, int64_t *cursor,
                        kf_error *error) {
    if (!text)
        return true;
    char *end;
    *cursor = strtoll(text, &end, 10);
    if (*end || end == text || *cursor < 0 || *cursor > last)
        return kf_fail(error, KF_INVALID,
                       "%s must be the number of an event: from 0 to %" PRId64 ", this lab's last",
                       name, last);
    return true;
}

static kf_feed_filter filter_of(const kf_request *request) {
    return (kf_feed_filter){kf_query_text(request, "types"), kf_query_text(request, "subject_id"),
                            kf_query_text(request, "specimen_id")};
}

/* If fewer than `limit` events come, the cursor moves to `last`, past any that the filter hid. */
static kf_rows *read_events(kf_request *request, int64_t *cursor, int64_t last, int limit,
                            kf_error *error) {
    kf_feed_filter filter = filter_of(request);
    kf_rows *rows = kf_feed_read(request->tx, &filter, *cursor, last, limit, error);
    if (rows && kf_rows_count(rows) < limit)
        *cursor = last;
    return rows;
}

static void add_page(kf_request *request, kf_rows *rows, int64_t *cursor) {
    bool full = kf_rows_count(rows) == request->page.fetch;
    for (int count = 1; kf_rows_next(rows); count++) {
        kf_page_add_row(request, rows);
        if (full && count < request->page.fetch)
            *cursor = kf_row_integer(rows, "number");
    }
}

bool kf_list_events(kf_request *request, kf_error *error) {
    int64_t last, cursor = 0;
    double deadline_s;
    if (!kf_query_deadline(request, 0, &deadline_s, error) ||
        !kf_feed_last_number(request->tx, &last, error) ||
        !read_cursor(kf_query_text(request, "since"), "since", last, &cursor, error) ||
        !read_cursor(request->page.after, "after", last, &cursor, error))
        return false;
    for (;;) {
        KF_SCOPED_ROWS rows = read_events(request, &cursor, last, request->page.fetch, error);
        if (!rows)
            return false;
        add_page(request, rows, &cursor);
        if (kf_rows_count(rows) || !kf_request_wait(request, deadline_s))
            break;
        if (!kf_feed_last_number(request->tx, &last, error))
            return false;
    }
    json_object_set_new(request->page.envelope, "cursor", json_integer(cursor));
    json_object_set_new(request->page.envelope, "last_number", json_integer(last));
    return true;
}

static void append_event(const char *lab_id, const kf_rows *row, kf_buffer *piece) {
    json_auto_t *event = kf_row_object(row); /* written anew, as it must have no line break */
    int64_t number = kf_row_integer(row, "number");
    size_t start = piece->length;
    kf_buffer_printf(piece, "id: %" PRId64 "\nevent: %s\ndata: ", number, kf_row_text(row, "type"));
    kf_json_append(piece, event);
    kf_buffer_append_text(piece, "\n\n");
    /* No stream gets past a revocation without asking the database, which checks its token. */
    if (strcmp(kf_row_text(row, "type"), "token.revoked") != 0)
        kf_recent_event_keep(lab_id, number, piece->data + start, piece->length - start);
}

/* What another stream has just read will do for this turn. */
static bool find_last_number(kf_request *request, int64_t cursor, bool shares, int64_t *last,
                             kf_error *error) {
    const char *lab_id = request->tx->lab_id;
    uint64_t mark = kf_changes_mark(lab_id);
    kf_feed_end end;
    if (!shares || !kf_recent_end_find(lab_id, cursor, mark, &end)) {
        end = (kf_feed_end){.mark = mark, .asked_s = kf_clock_s()};
        if (!kf_feed_last_number(request->tx, &end.last, error))
            return false;
        kf_recent_end_keep(lab_id, end);
    }
    if (end.mark != mark)
        kf_request_look_again(request);
    *last = end.last;
    return true;
}

static bool append_events(kf_request *request, stream *s, kf_buffer *piece) {
    kf_error error;
    kf_feed_filter filter = filter_of(request);
    bool shares = !filter.types && !filter.subject_id && !filter.specimen_id;
    int64_t last;
    if (!find_last_number(request, s->cursor, shares && s->begun, &last, &error))
        return false;
    if (shares)
        kf_recent_events_append(request->tx->lab_id, &s->cursor, last, piece);
    if ((s->caught_up = s->cursor >= last))
        return true;
    KF_SCOPED_ROWS rows = read_events(request, &s->cursor, last, STREAM_BATCH, &error);
    s->caught_up = s->cursor >= last;
    while (rows && kf_rows_next(rows)) {
        append_event(request->tx->lab_id, rows, piece);
        if (!s->caught_up)
            s->cursor = kf_row_integer(rows, "number");
    }
    return rows;
}

static kf_stream_state next_piece(kf_request *request, void *state, kf_buffer *piece) {
    stream *s = state;
    double quiet_until_s = fmin(kf_clock_s() + HEARTBEAT_S, s->deadline_s);
    if (s->begun && s->caught_up)
        kf_request_wait(request, quiet_until_s);
    do {
        if (!append_events(request, s, piece))
            return KF_STREAM_END;
        if (piece->length > 0)
            return KF_STREAM_MORE;
    } while (s->begun && kf_request_wait(request, quiet_until_s));
    /* An id alone is no event, but tells a client where to resume and keeps the line alive. */
    kf_buffer_printf(piece, "id: %" PRId64 "\n\n", s->cursor);
    s->begun = true;
    return kf_changes_stopping() || kf_clock_s() >= s->deadline_s ? KF_STREAM_END : KF_STREAM_MORE;
}

bool kf_stream_events(kf_request *request, kf_error *error) {
    stream s = {0};
    int64_t last;
    if (!kf_query_deadline(request, INFINITY, &s.deadline_s, error) ||
        !kf_feed_last_number(request->tx, &last, error))
        return false;
    s.cursor = last;
    if (!read_cursor(kf_query_text(request, "since"), "since", last, &s.cursor, error) ||
        !read_cursor(kf_null_if_empty(kf_header(request, "Last-Event-ID")), "Last-Event-ID", last,
                     &s.cursor, error))
        return false;
    stream *state = kf_alloc(1, sizeof *state);
    *state = s;
    kf_reply_header(request, "X-Accel-Buffering", "no");
    return kf_reply_stream(request, "text/event-stream", next_piece, state, free);
}

bool kf_list_event_types(kf_request *request, kf_error *error) {
    const char *after = request->page.after;
    json_auto_t *types = kf_event_types();
    for (size_t i = 0; i < json_array_size(types); i++) {
        const char *type = json_string_value(json_array_get(types, i));
        if (!after)
            kf_page_add(request, json_pack("{ss}", "type", type), type);
        else if (!strcmp(after, type))
            after = NULL;
    }
    return !after || kf_fail(error, KF_INVALID, "?after must be an event's type; follow `next`.");
}
