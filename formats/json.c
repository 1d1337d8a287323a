#include "formats/json.h"

#include "base/memory.h"
#include "formats/decimal.h"

#include <iconv.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static bool starts_with(const void *bytes, size_t length, const char *mark) {
    return length >= strlen(mark) && memcmp(bytes, mark, strlen(mark)) == 0;
}

static bool convert_to_utf8(const char *encoding, const void *bytes, size_t length,
                            kf_buffer *out) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *from = (char *)bytes, *to = kf_buffer_extend(out, 3 * length);
    size_t room = 3 * length;
    bool converted = iconv(converter, &from, &length, &to, &room) != (size_t)-1;
    out->length -= room;
    iconv_close(converter);
    return converted;
}

static bool is_deeper_than(const json_t *value, int levels) {
    if (!json_is_object(value) && !json_is_array(value))
        return false;
    if (levels == 0)
        return true;
    for (size_t i = 0; i < json_array_size(value); i++)
        if (is_deeper_than(json_array_get(value, i), levels - 1))
            return true;
    const char *key;
    json_t *member;
    json_object_foreach ((json_t *)value, key, member) {
        if (is_deeper_than(member, levels - 1))
            return true;
    }
    return false;
}

static json_t *load(const char *text, size_t length, json_error_t *cause) {
    return json_loadb(text, length, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, cause);
}

/* Windows PowerShell sends its own code page, and saves files as UTF-16. */
static json_t *load_any_encoding(const char *bytes, size_t length, json_error_t *cause) {
    KF_SCOPED_BUFFER text = {0};
    if (starts_with(bytes, length, "\xEF\xBB\xBF"))
        return load(bytes + 3, length - 3, cause);
    bool wide = starts_with(bytes, length, "\xFF\xFE") || starts_with(bytes, length, "\xFE\xFF");
    if (wide && convert_to_utf8("UTF-16", bytes, length, &text))
        return load(text.data, text.length, cause);
    json_t *value = load(bytes, length, cause);
    if (!value && !wide && json_error_code(cause) == json_error_invalid_utf8 &&
        convert_to_utf8("WINDOWS-1252", bytes, length, &text))
        return load(text.data, text.length, cause);
    return value;
}

json_t *kf_json_parse(const void *bytes, size_t length, kf_error *error) {
    json_error_t cause;
    json_t *value = load_any_encoding(bytes ? bytes : "", length, &cause);
    if (value && !is_deeper_than(value, KF_JSON_DEPTH_MAX))
        return value;
    if (value || json_error_code(&cause) == json_error_stack_overflow)
        kf_error_set(error, KF_INVALID, "the JSON is nested more than %d deep; flatten it",
                     KF_JSON_DEPTH_MAX);
    else if (json_error_code(&cause) == json_error_null_character)
        kf_error_set(error, KF_INVALID,
                     "the JSON has \\u0000 at line %d, column %d, which text cannot hold; "
                     "remove it",
                     cause.line, cause.column);
    else
        kf_error_set(
            error, KF_MALFORMED,
            "the JSON is malformed at line %d, column %d: %s; correct it and send it again",
            cause.line, cause.column, cause.text);
    json_decref(value);
    return NULL;
}

json_t *kf_json_parse_object(const void *bytes, size_t length, kf_error *error) {
    json_auto_t *value = kf_json_parse(bytes, length, error);
    if (json_is_object(value))
        return json_incref(value);
    if (value)
        kf_error_set(error, KF_INVALID, "it must be a JSON object: {...}");
    return NULL;
}

json_t *kf_json_number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *kf_json_text(const char *text) {
    json_t *value = text ? json_string(text) : NULL;
    return value ? value : json_null();
}

double kf_json_get_number(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

/* So that the number from `start` on does not read back as an integer. */
static void end_real(kf_buffer *buffer, size_t start) {
    if (!strpbrk(buffer->data + start, ".e"))
        kf_buffer_append_text(buffer, ".0");
}

void kf_json_append_real_text(kf_buffer *buffer, const char *digits) {
    size_t start = buffer->length;
    kf_buffer_append_text(buffer, digits);
    end_real(buffer, start);
}

/* Jansson would write 0.1 as 0.10000000000000001. */
static void append_real(kf_buffer *buffer, double value) {
    size_t start = buffer->length;
    kf_decimal_append_short_or_full(buffer, value);
    end_real(buffer, start);
}

static void append_string(kf_buffer *buffer, const char *text) {
    kf_buffer_append_text(buffer, "\"");
    while (*text) {
        size_t plain = 0;
        while ((unsigned char)text[plain] >= ' ' && text[plain] != '"' && text[plain] != '\\')
            plain++;
        kf_buffer_append(buffer, text, plain);
        text += plain;
        if (*text)
            kf_buffer_printf(buffer, (unsigned char)*text < ' ' ? "\\u%04x" : "\\%c", *text),
                text++;
    }
    kf_buffer_append_text(buffer, "\"");
}

void kf_json_append_key(kf_buffer *buffer, const char *key) {
    append_string(buffer, key);
    kf_buffer_append_text(buffer, ":");
}

static void append_object(kf_buffer *buffer, const json_t *object) {
    const char *key, *separator = "";
    json_t *member;
    kf_buffer_append_text(buffer, "{");
    json_object_foreach ((json_t *)object, key, member) {
        kf_buffer_append_text(buffer, separator);
        kf_json_append_key(buffer, key);
        kf_json_append(buffer, member);
        separator = ",";
    }
    kf_buffer_append_text(buffer, "}");
}

static void append_array(kf_buffer *buffer, const json_t *array) {
    kf_buffer_append_text(buffer, "[");
    for (size_t i = 0; i < json_array_size(array); i++) {
        kf_buffer_append_text(buffer, i ? "," : "");
        kf_json_append(buffer, json_array_get(array, i));
    }
    kf_buffer_append_text(buffer, "]");
}

void kf_json_append(kf_buffer *buffer, const json_t *value) {
    if (json_is_object(value))
        append_object(buffer, value);
    else if (json_is_array(value))
        append_array(buffer, value);
    else if (json_is_string(value))
        append_string(buffer, json_string_value(value));
    else if (json_is_integer(value))
        kf_buffer_printf(buffer, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else if (json_is_real(value))
        append_real(buffer, json_real_value(value));
    else if (json_is_boolean(value))
        kf_buffer_append_text(buffer, json_is_true(value) ? "true" : "false");
    else
        kf_buffer_append_text(buffer, "null");
}

char *kf_json_dump(const json_t *value) {
    kf_buffer text = {0};
    kf_json_append(&text, value);
    return text.data;
}
