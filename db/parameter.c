#include "db/connection.h"

#include <inttypes.h>
#include <math.h>

kf_parameter kf_sql_text(const char *text) {
    return (kf_parameter){KF_SQL_TEXT, .text = text};
}

kf_parameter kf_sql_integer(int64_t integer) {
    return (kf_parameter){KF_SQL_INTEGER, .integer = integer};
}

kf_parameter kf_sql_number(double number) {
    return (kf_parameter){KF_SQL_NUMBER, .number = number};
}

kf_parameter kf_sql_json(const json_t *json) {
    return (kf_parameter){KF_SQL_JSON, .json = json};
}

kf_parameter kf_sql_numbers(kf_numbers numbers) {
    return (kf_parameter){KF_SQL_NUMBERS, .numbers = numbers};
}

kf_parameter kf_sql_bytes(kf_bytes bytes) {
    return (kf_parameter){KF_SQL_BYTES, .bytes = bytes};
}

static void append_numbers(kf_buffer *text, kf_numbers numbers) {
    kf_buffer_append_text(text, "{");
    for (size_t i = 0; i < numbers.count; i++)
        kf_buffer_printf(text, "%s%.17g", i ? "," : "", numbers.values[i]);
    kf_buffer_append_text(text, "}");
}

/* The value as text, which may lie in `text`; NULL for null. */
static const char *as_text(const kf_parameter *parameter, kf_buffer *text) {
    if (parameter->type == KF_SQL_TEXT)
        return parameter->text;
    if (parameter->type == KF_SQL_INTEGER)
        kf_buffer_printf(text, "%" PRId64, parameter->integer);
    else if (parameter->type == KF_SQL_NUMBER && !isnan(parameter->number))
        kf_buffer_printf(text, "%.17g", parameter->number);
    else if (parameter->type == KF_SQL_JSON && parameter->json && !json_is_null(parameter->json))
        kf_json_append(text, parameter->json);
    else if (parameter->type == KF_SQL_NUMBERS && parameter->numbers.values)
        append_numbers(text, parameter->numbers);
    return text->data;
}

void kf_encode(const kf_parameter *parameters, kf_encoded *encoded) {
    *encoded = (kf_encoded){0};
    for (int i = 0; parameters[i].type != KF_SQL_END; i++, encoded->count++) {
        bool binary = parameters[i].type == KF_SQL_BYTES;
        encoded->formats[i] = binary;
        encoded->lengths[i] = binary ? (int)parameters[i].bytes.length : 0;
        encoded->values[i] =
            binary ? parameters[i].bytes.data : as_text(&parameters[i], &encoded->texts[i]);
    }
}

void kf_encoded_free(kf_encoded *encoded) {
    for (int i = 0; i < encoded->count; i++)
        kf_buffer_free(&encoded->texts[i]);
}
