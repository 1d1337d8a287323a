/* Growth curves of an analysis or a specimen, and a specimen's overloads. */
#include "db/growth.h"

#include "api/office_reply.h"
#include "api/tasks.h"
#include "base/memory.h"
#include "formats/growth_file.h"

enum { PART_POINTS = 1000, ROWS_IN_SERVER_MAX = 20000 };
enum { JSON, CSV, OFFICE /* and on, as in kf_office_format */ };

/* A long history is left to a worker, and its result stays out of the server's memory. */
static bool obtain(kf_request *request, kf_task_order order, kf_history_reader *read,
                   kf_spool *spool, kf_mapping *bytes, kf_error *error) {
    int64_t rows;
    if (!kf_history_count_rows(request->tx, order.inputs, ROWS_IN_SERVER_MAX + 1, &rows, error))
        return false;
    bool made = rows > ROWS_IN_SERVER_MAX ? kf_await_spool(request, &order, spool, error)
                                          : read(request->tx, order.inputs, &spool->memory, error);
    return made && kf_spool_finish(spool, bytes, error);
}

typedef struct {
    const char *laws;
    kf_growth_points curve;
    int csv, written;
    bool ended;
} curve_reply;

static bool write_points(void *state, kf_buffer *out) {
    curve_reply *reply = state;
    if (reply->ended)
        return false;
    int first = reply->written, left = reply->curve.count - first;
    reply->written += left < PART_POINTS ? left : PART_POINTS;
    reply->ended = reply->written == reply->curve.count;
    if (reply->csv)
        kf_growth_append_csv_part(out, &reply->curve, first, reply->written);
    else
        kf_growth_append_part(out, reply->laws, &reply->curve, first, reply->written);
    return true;
}

static bool reply_curve(kf_request *request, kf_task_order order, kf_error *error) {
    curve_reply reply = {0};
    KF_SCOPED_SPOOL spool = {0};
    kf_mapping bytes;
    int format = JSON;
    if (!kf_query_choice(request, "format", KF_WORDS("json", "csv", "xlsx", "mat"), &format,
                         error) ||
        !obtain(request, order, kf_growth_read, &spool, &bytes, error) ||
        !kf_growth_file_view(bytes.data, bytes.length, &reply.laws, &reply.curve, error))
        return false;
    if (format >= OFFICE)
        return kf_reply_office_file(request, format - OFFICE, "growth",
                                    kf_office_write_growth(format - OFFICE, &reply.curve, error),
                                    error);
    reply.csv = format == CSV;
    if (reply.csv)
        kf_reply_download(request, "growth.csv");
    curve_reply *state = kf_alloc(1, sizeof *state);
    *state = reply;
    return kf_reply_from_spool(request, reply.csv ? "text/csv; charset=utf-8" : "application/json",
                               &spool, write_points, state, error);
}

bool kf_get_analysis_growth(kf_request *request, kf_error *error) {
    const char *id = kf_path(request, "id");
    int64_t tip = 0;
    if (!kf_query_integer(request, "tip", 1, KF_TIP_NUMBER_MAX, &tip, error))
        return false;
    json_auto_t *inputs =
        json_pack("{ss sO sI}", "analysis_id", id, "query", request->query, "tip", (json_int_t)tip);
    return reply_curve(request, (kf_task_order){"growth", .analysis_id = id, .inputs = inputs},
                       error);
}

bool kf_get_specimen_growth(kf_request *request, kf_error *error) {
    const char *id = kf_path(request, "id");
    json_auto_t *inputs = json_pack("{ss sO}", "specimen_id", id, "query", request->query);
    return reply_curve(request, (kf_task_order){"growth", .specimen_id = id, .inputs = inputs},
                       error);
}

bool kf_list_overloads(kf_request *request, kf_error *error) {
    const char *id = kf_path(request, "id"), *baseline_id = kf_query_text(request, "baseline_id");
    if (baseline_id && !kf_is_id(baseline_id))
        return kf_fail(error, KF_INVALID, "?baseline_id must be the id of a specimen");
    json_auto_t *inputs = json_pack("{ss ss*}", "specimen_id", id, "baseline_id", baseline_id);
    KF_SCOPED_SPOOL spool = {0};
    kf_mapping text;
    if (!obtain(request, (kf_task_order){"overloads", .specimen_id = id, .inputs = inputs},
                kf_overloads_read, &spool, &text, error))
        return false;
    json_auto_t *overloads = json_loadb(text.data, text.length, 0, NULL);
    size_t index;
    json_t *overload;
    json_array_foreach (overloads, index, overload) {
        char cursor[32];
        double cycle = kf_json_get_number(overload, "cycle");
        snprintf(cursor, sizeof cursor, "%.17g", cycle);
        if (!request->page.after || cycle > strtod(request->page.after, NULL))
            kf_page_add(request, json_incref(overload), cursor);
    }
    return true;
}
