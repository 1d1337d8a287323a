#include "api/router/call.h"

#include "server/base/memory.h"
#include "server/http/url.h"

#include <string.h>

enum { PAGE_DEFAULT = 200, PAGE_MAX = 1000 };

void kf_page_add(kf_request *request, json_t *item, const char *cursor) {
    kf_call *call = request->call;
    if ((int)json_array_size(call->items) + 1 >= request->page.fetch) {
        call->has_more = true;
        json_decref(item);
        return;
    }
    json_array_append_new(call->items, item);
    free(call->last_cursor);
    call->last_cursor = kf_strdup(cursor);
}

bool kf_page_add_rows(kf_request *request, kf_rows *rows) {
    while (rows && kf_rows_next(rows))
        kf_page_add(request, kf_row_object(rows), kf_row_text(rows, "_cursor"));
    return rows;
}

static bool fetch_page(kf_call *call, const char *after, int limit, kf_error *error) {
    kf_page *page = &call->request.page;
    json_decref(page->envelope);
    call->items = json_array();
    call->has_more = false;
    *page = (kf_page){after, limit + 1, json_pack("{so}", "items", call->items)};
    if (call->route->handler(&call->request, error))
        return true;
    if (after && error->kind == KF_INVALID && strstr(error->message, "The database refused"))
        kf_error_set(error, KF_INVALID, "?after is not a cursor of this list; follow `next`.");
    return false;
}

static json_t *next_link(const kf_call *call) {
    KF_SCOPED_BUFFER link = {0};
    const char *name;
    json_t *value;
    kf_buffer_printf(&link, "%s?", call->exchange->path);
    json_object_foreach (call->request.query, name, value) {
        if (!strcmp(name, "after"))
            continue;
        kf_url_encode(&link, name);
        kf_buffer_append_text(&link, "=");
        kf_url_encode(&link, json_string_value(value));
        kf_buffer_append_text(&link, "&");
    }
    kf_buffer_append_text(&link, "after=");
    kf_url_encode(&link, call->last_cursor);
    return json_string(link.data);
}

/* The whole list, unless a limit was given: then one page, with the next in a Link header. */
static bool answer_csv(kf_call *call, int limit, kf_error *error) {
    kf_request *request = &call->request;
    kf_csv_list *list = kf_csv_list_new(error);
    if (!list)
        return false;
    kf_reply_stream(request, "text/csv; charset=utf-8", kf_csv_list_next, list, kf_csv_list_free);
    bool whole = !kf_query_text(request, "limit");
    do {
        const char *cursor = call->has_more ? call->last_cursor : kf_query_text(request, "after");
        KF_SCOPED char *after = cursor ? kf_strdup(cursor) : NULL;
        if (!fetch_page(call, after, whole ? PAGE_MAX : limit, error) ||
            !kf_csv_list_add(list, call->items, error))
            return false;
    } while (whole && call->has_more);
    if (call->has_more) {
        json_auto_t *link = next_link(call);
        kf_reply_header(request, "Link", "<%s>; rel=\"next\"", json_string_value(link));
    }
    return true;
}

bool kf_answer_list(kf_call *call, kf_error *error) {
    kf_request *request = &call->request;
    const char *accept = kf_header(request, "Accept");
    int64_t limit = PAGE_DEFAULT;
    int as_csv = accept && strstr(accept, "text/csv") && !strstr(accept, "json");
    call->has_more = false;
    if (!kf_query_integer(request, "limit", 1, PAGE_MAX, &limit, error) ||
        !kf_query_choice(request, "format", KF_WORDS("json", "csv"), &as_csv, error))
        return false;
    if (as_csv)
        return answer_csv(call, limit, error);
    if (!fetch_page(call, kf_query_text(request, "after"), limit, error))
        return false;
    json_t *envelope = request->page.envelope;
    json_object_set_new(envelope, "next", call->has_more ? next_link(call) : json_null());
    return kf_reply_json(request, 200, json_incref(envelope));
}
