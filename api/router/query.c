#include "api/router/call.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "db/changes.h"
#include "formats/url.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>
#include <strings.h>

static const double WAIT_MAX_S = 600;
static const char LIST_PARAMETERS[] = "limit after format";

/* `names` are separated by spaces, and one that ends in * is a prefix. */
static bool is_among(const char *name, const char *names) {
    for (size_t length; *(names += strspn(names, " ")); names += length) {
        length = strcspn(names, " ");
        bool is_prefix = names[length - 1] == '*';
        if (!strncmp(name, names, length - is_prefix) && (is_prefix || !name[length]))
            return true;
    }
    return false;
}

static bool check_name(const kf_route *route, const char *name, kf_error *error) {
    const char *paging = route->shape == KF_SHAPE_LIST ? LIST_PARAMETERS : "";
    if (is_among(name, route->query) || is_among(name, paging))
        return true;
    if (!*route->query && !*paging)
        return kf_fail(error, KF_INVALID, "Leave out ?%.80s: this route takes no parameters.",
                       name);
    return kf_fail(error, KF_INVALID,
                   "?%.80s is not a parameter of this route, which takes: %s%s%s.", name,
                   route->query, *route->query && *paging ? " " : "", paging);
}

bool kf_read_query(kf_call *call, kf_error *error) {
    json_auto_t *pairs = call->exchange->server->query(call->exchange);
    json_t *query = call->request.query = json_object(), *pair;
    size_t i;
    json_array_foreach (pairs, i, pair) {
        KF_SCOPED char *name = kf_strdup(json_string_value(json_array_get(pair, 0)));
        KF_SCOPED char *value = kf_strdup(json_string_value(json_array_get(pair, 1)));
        if (!kf_url_decode(name) || !kf_url_decode(value))
            return kf_fail(error, KF_MALFORMED,
                           "The query must be percent-encoded UTF-8, with no NUL.");
        if (!*name && !*value)
            continue;
        /* Links to pages and health probes often carry marks of their own. */
        if (call->route->role != KF_ROLE_PUBLIC && !check_name(call->route, name, error))
            return false;
        if (json_object_get(query, name))
            return kf_fail(error, KF_INVALID, "?%.80s is given twice; give it once.", name);
        json_object_set_new(query, name, json_string(value));
    }
    return true;
}

const char *kf_query_text(const kf_request *request, const char *name) {
    return kf_null_if_empty(json_string_value(json_object_get(request->query, name)));
}

bool kf_query_number(const kf_request *request, const char *name, double min, double max,
                     double *value, kf_error *error) {
    const char *text = kf_query_text(request, name);
    double number;
    if (!text)
        return true;
    if (!kf_text_read_number(text, &number))
        return kf_fail(error, KF_INVALID, "?%s must be a number such as 12.5, not \"%.40s\".", name,
                       text);
    if (number < min || number > max)
        return kf_fail(error, KF_INVALID, "?%s must be from %g to %g, not %.40s.", name, min, max,
                       text);
    *value = number;
    return true;
}

bool kf_query_integer(const kf_request *request, const char *name, int64_t min, int64_t max,
                      int64_t *value, kf_error *error) {
    const char *text = kf_query_text(request, name);
    if (!text)
        return true;
    char *end;
    double number;
    errno = 0;
    int64_t integer = strtoll(text, &end, 10);
    bool whole = !*end && !errno;
    /* Clients that hold counts as floating point send 1000.0 or 1e+06. */
    if (!whole && kf_text_read_number(text, &number) && number == floor(number) &&
        fabs(number) < 0x1p53) {
        integer = (int64_t)number;
        whole = true;
    }
    if (!whole || integer < min || integer > max)
        return kf_fail(error, KF_INVALID,
                       "?%s must be a whole number from %" PRId64 " to %" PRId64 ", not \"%.40s\".",
                       name, min, max, text);
    *value = integer;
    return true;
}

bool kf_query_bool(const kf_request *request, const char *name, bool *value, kf_error *error) {
    const char *text = kf_query_text(request, name);
    if (!text)
        return true;
    *value = !strcasecmp(text, "true") || !strcmp(text, "1");
    return *value || !strcasecmp(text, "false") || !strcmp(text, "0") ||
           kf_fail(error, KF_INVALID, "?%s must be true or false, not \"%.40s\".", name, text);
}

bool kf_query_choice(const kf_request *request, const char *name, const char *const *words,
                     int *value, kf_error *error) {
    const char *text = kf_query_text(request, name);
    KF_SCOPED_BUFFER choices = {0};
    for (int i = 0; text && words[i]; i++) {
        if (!strcmp(text, words[i])) {
            *value = i;
            return true;
        }
        kf_buffer_printf(&choices, "%s%s", !i ? "" : words[i + 1] ? ", " : " or ", words[i]);
    }
    return !text ||
           kf_fail(error, KF_INVALID, "?%s must be %s, not \"%.40s\".", name, choices.data, text);
}

bool kf_query_deadline(const kf_request *request, double default_s, double *deadline_s,
                       kf_error *error) {
    double wait_s = default_s;
    bool valid = kf_query_number(request, "wait_s", 0, WAIT_MAX_S, &wait_s, error);
    *deadline_s = request->call->began_s + wait_s;
    return valid;
}

/* A change wakes every waiter of its lab at once. They take turns to read, so that a crowd of them
 * cannot keep other requests from the database. */
static void await_turn(const char *lab_id, double deadline_s) {
    enum { QUEUES = 256 };
    static const double TURN_S = 0.005;
    static _Atomic double free_from_s[QUEUES];
    _Atomic double *queue = &free_from_s[kf_id_hash(lab_id) % QUEUES];
    double now_s = kf_clock_s(), taken_s = *queue, turn_s;
    do
        turn_s = fmax(now_s, taken_s);
    while (!atomic_compare_exchange_weak(queue, &taken_s, turn_s + TURN_S));
    kf_sleep_s(fmax(0, fmin(turn_s, deadline_s) - now_s));
}

bool kf_request_wait(kf_request *request, double deadline_s) {
    double from_s = kf_clock_s();
    kf_tx_rollback(request->tx);
    bool changed = kf_changes_wait(request->tx->lab_id, &request->call->mark, deadline_s);
    if (changed)
        await_turn(request->tx->lab_id, deadline_s);
    request->call->waited_s += kf_clock_s() - from_s;
    return changed;
}

void kf_request_look_again(kf_request *request) {
    request->call->mark--;
}
