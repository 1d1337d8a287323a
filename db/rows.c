#include "db/connection.h"

#include "server/base/log.h"
#include "server/base/memory.h"
#include "server/base/text.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* Type ids, which PostgreSQL never changes. */
enum {
    BOOL = 16,
    INT8 = 20,
    INT2 = 21,
    INT4 = 23,
    JSON = 114,
    FLOAT4 = 700,
    FLOAT8 = 701,
    INT4_ARRAY = 1007,
    TEXT_ARRAY = 1009,
    INT8_ARRAY = 1016,
    FLOAT8_ARRAY = 1022,
    TIMESTAMPTZ = 1184,
    NUMERIC = 1700,
    UUID_ARRAY = 2951,
    JSONB = 3802,
};

struct kf_rows {
    PGresult *result;
    int row;
};

kf_rows *kf_rows_new(PGresult *result) {
    kf_rows *rows = kf_alloc(1, sizeof *rows);
    *rows = (kf_rows){result, -1};
    return rows;
}

void kf_rows_free(kf_rows *rows) {
    if (rows)
        PQclear(rows->result);
    free(rows);
}

void kf_rows_free_indirect(kf_rows **rows) {
    kf_rows_free(*rows);
}

bool kf_db_discard(kf_rows *rows) {
    bool succeeded = rows;
    kf_rows_free(rows);
    return succeeded;
}

kf_rows *kf_db_first(kf_rows *rows, const char *what, kf_error *error) {
    if (!rows || kf_rows_next(rows))
        return rows;
    kf_rows_free(rows);
    kf_error_set(error, KF_NOT_FOUND, "There is no such %s.", what);
    return NULL;
}

bool kf_rows_next(kf_rows *rows) {
    return ++rows->row < PQntuples(rows->result);
}

int kf_rows_count(const kf_rows *rows) {
    return PQntuples(rows->result);
}

int64_t kf_rows_affected(const kf_rows *rows) {
    return strtoll(PQcmdTuples(rows->result), NULL, 10);
}

static int place_of(const kf_rows *rows, const char *column) {
    for (int i = 0; i < PQnfields(rows->result); i++)
        if (!strcasecmp(PQfname(rows->result, i), column))
            return i;
    kf_log(KF_LOG_ERROR, "A query has no column %s.", column);
    abort();
}

static const char *text_at(const kf_rows *rows, int place) {
    bool null = PQgetisnull(rows->result, rows->row, place);
    return null ? NULL : PQgetvalue(rows->result, rows->row, place);
}

const char *kf_row_text(const kf_rows *rows, const char *column) {
    return text_at(rows, place_of(rows, column));
}

bool kf_row_is_null(const kf_rows *rows, const char *column) {
    return !kf_row_text(rows, column);
}

void kf_row_copy(const kf_rows *rows, const char *column, char *to, size_t size) {
    kf_text_copy(to, size, PQgetvalue(rows->result, rows->row, place_of(rows, column)));
}

int64_t kf_row_integer(const kf_rows *rows, const char *column) {
    const char *text = kf_row_text(rows, column);
    return text ? strtoll(text, NULL, 10) : 0;
}

double kf_row_number(const kf_rows *rows, const char *column) {
    const char *text = kf_row_text(rows, column);
    return text ? strtod(text, NULL) : NAN;
}

bool kf_row_bool(const kf_rows *rows, const char *column) {
    const char *text = kf_row_text(rows, column);
    return text && *text == 't';
}

/* "2024-01-02 03:04:05.6+00" becomes "2024-01-02T03:04:05.600000Z", which sorts as text. */
static json_t *timestamp_json(const char *text) {
    const char *space = strchr(text, ' '), *zone = strchr(text, '+');
    if (!space || !zone || zone - space < 9 || zone - space > 16)
        return json_string(text);
    int fraction_length = (int)(zone - space) - 9;
    return json_sprintf("%.*sT%.*s%sZ", (int)(space - text), text, 8 + fraction_length, space + 1,
                        &".000000"[fraction_length]);
}

static json_t *value_json(Oid type, const char *text);

/* One dimension, as in {1,NULL,"a \"b\""}. */
static json_t *array_json(Oid item_type, const char *text) {
    json_t *list = json_array();
    KF_SCOPED char *item = kf_strdup(text);
    for (text++; *text && *text != '}'; text += *text == ',') {
        bool quoted = *text == '"';
        size_t length = 0;
        for (text += quoted; *text && !strchr(quoted ? "\"" : ",}", *text); text++)
            item[length++] = *text == '\\' ? *++text : *text;
        item[length] = '\0';
        text += quoted;
        bool null = !quoted && !strcmp(item, "NULL");
        json_array_append_new(list, value_json(item_type, null ? NULL : item));
    }
    return list;
}

static json_t *value_json(Oid type, const char *text) {
    if (!text)
        return json_null();
    switch (type) {
    case BOOL:
        return json_boolean(*text == 't');
    case INT2:
    case INT4:
    case INT8:
        return json_integer(strtoll(text, NULL, 10));
    case NUMERIC:
        return text[strspn(text, "-0123456789")] ? value_json(FLOAT8, text)
                                                 : value_json(INT8, text);
    case FLOAT4:
    case FLOAT8:
        return kf_json_number(strtod(text, NULL));
    case JSON:
    case JSONB: {
        /* jsonb writes 1e20 out in digits, which no integer holds. */
        json_t *json = json_loads(text, JSON_DECODE_ANY, NULL);
        json = json ? json : json_loads(text, JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL, NULL);
        return json ? json : json_null();
    }
    case TIMESTAMPTZ:
        return timestamp_json(text);
    case INT4_ARRAY:
    case INT8_ARRAY:
        return array_json(INT8, text);
    case FLOAT8_ARRAY:
        return array_json(FLOAT8, text);
    case TEXT_ARRAY:
    case UUID_ARRAY:
        return array_json(InvalidOid, text);
    default:
        return json_string_nocheck(text);
    }
}

static json_t *json_at(const kf_rows *rows, int place) {
    return value_json(PQftype(rows->result, place), text_at(rows, place));
}

json_t *kf_row_json(const kf_rows *rows, const char *column) {
    return json_at(rows, place_of(rows, column));
}

json_t *kf_row_object(const kf_rows *rows) {
    json_t *object = json_object();
    for (int i = 0; i < PQnfields(rows->result); i++)
        if (*PQfname(rows->result, i) != '_')
            json_object_set_new_nocheck(object, PQfname(rows->result, i), json_at(rows, i));
    return object;
}

double *kf_row_numbers(const kf_rows *rows, const char *column, size_t *count) {
    const char *text = kf_row_text(rows, column);
    *count = 0;
    if (!text)
        return NULL;
    for (const char *c = text; *c && text[1] != '}'; c++)
        *count += *c == ',' || *c == '{';
    double *values = kf_alloc(*count, sizeof *values);
    for (size_t i = 0; i < *count; i++) {
        text++;
        values[i] = strncmp(text, "NULL", 4) ? strtod(text, NULL) : NAN;
        text += strcspn(text, ",}");
    }
    return values;
}

void *kf_row_bytes(const kf_rows *rows, const char *column, size_t *length) {
    const char *text = kf_row_text(rows, column);
    *length = 0;
    return text ? PQunescapeBytea((const unsigned char *)text, length) : NULL;
}
