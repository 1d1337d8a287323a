/* The public header's functions: each checks its arguments and calls library/test.h. */
#include "core/kfield.h"

#include "base/memory.h"
#include "base/text.h"
#include "base/version.h"
#include "formats/schema/growth.h"
#include "library/calibrating.h"
#include "library/folder.h"
#include "library/public_field.h"
#include "library/surroundings.h"
#include "library/test.h"

#include <string.h>

struct kfield_test {
    kf_test *test;
    bool is_running; /* so that a progress function cannot change it */
};

/* Always false. */
static bool tell(const kf_error *cause, kfield_error *error) {
    if (!error)
        return false;
    bool is_bad_input =
        kf_error_is_bad_input(cause) || cause->kind == KF_CONFLICT || cause->kind == KF_NOT_FOUND;
    error->kind = cause->kind == KF_OUTDATED ? KFIELD_STOPPED
                  : is_bad_input             ? KFIELD_BAD_INPUT
                                             : KFIELD_FAILED;
    kf_text_copy(error->message, sizeof error->message, cause->message);
    return false;
}

static void *or_tell(void *result, const kf_error *cause, kfield_error *error) {
    if (!result)
        tell(cause, error);
    return result;
}

static bool check_given(const void *argument, const char *name, kf_error *error) {
    return argument || kf_fail(error, KF_INVALID, "%s is NULL", name);
}

static bool check_idle(const kfield_test *test, kf_error *error) {
    return check_given(test, "test", error) &&
           (!test->is_running ||
            kf_fail(error, KF_INVALID, "The test is being run; wait until kfield_run returns."));
}

static bool check_has_run(const kfield_test *test, kf_error *error) {
    return check_idle(test, error) &&
           (test->test->run || kf_fail(error, KF_INVALID,
                                       "There are no results: call kfield_run after the last frame "
                                       "is added."));
}

/* NULL text is an empty object. With `keys`, which end in NULL, others are refused. */
static json_t *read_object(const char *text, const char *what, const char *const *keys,
                           kf_error *error) {
    json_auto_t *object = text ? kf_json_parse_object(text, strlen(text), error) : json_object();
    if (!object) {
        kf_error_prefix(error, "%s", what);
        return NULL;
    }
    const char *key;
    json_t *value;
    json_object_foreach (keys ? object : NULL, key, value) {
        KF_SCOPED_BUFFER known = {0};
        const char *const *each = keys;
        for (; *each && strcmp(*each, key) != 0; each++)
            kf_buffer_printf(&known, "%s%s", known.length ? ", " : "", *each);
        if (!*each) {
            kf_error_set(error, KF_INVALID, "\"%.80s\" is not a key of %s; use %s", key, what,
                         known.data);
            return NULL;
        }
    }
    return json_incref(object);
}

const char *kfield_version(void) {
    return kf_version;
}

kfield_test *kfield_open(const char *setup, kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    json_auto_t *parts =
        read_object(setup, "setup",
                    KF_WORDS("specimen", "sequence", "settings", "corrections", "probes"), &cause);
    kf_test *inner = parts ? kf_test_new(parts, "Specimen", &cause) : NULL;
    kfield_test *test = inner ? kf_alloc(1, sizeof *test) : NULL;
    if (test)
        test->test = inner;
    return or_tell(test, &cause, error);
}

void kfield_close(kfield_test *test) {
    if (test)
        kf_test_free(test->test);
    free(test);
}

static bool read_text(const json_t *options, const char *key, const char **text, kf_error *error) {
    const json_t *value = json_object_get(options, key);
    *text = json_string_value(value);
    return *text || !value || json_is_null(value) ||
           kf_fail(error, KF_INVALID, "%s must be text", key);
}

static bool check_object(const json_t *options, const char *key, kf_error *error) {
    const json_t *value = json_object_get(options, key);
    return !value || json_is_null(value) || json_is_object(value) ||
           kf_fail(error, KF_INVALID, "%s must be a JSON object: {...}", key);
}

static bool add_files(kf_test *test, const char *path, const char *text, kf_error *error) {
    json_auto_t *options =
        read_object(text, "options",
                    KF_WORDS("log", "map", "pattern", "glob", "values", "crack_lengths", "mask",
                             "machine_record", "machine_map", "second"),
                    error);
    json_auto_t *values = json_pack("[O?]", json_object_get(options, "values"));
    const char *record = json_string_value(json_object_get(options, "machine_record"));
    kf_test_files files = {.paths = &path,
                           .machine_records = &record,
                           .machine_record_count = record != NULL,
                           .machine_map = json_object_get(options, "machine_map"),
                           .path_count = path != NULL,
                           .map = json_object_get(options, "map"),
                           .values = values};
    return options && check_object(options, "map", error) &&
           check_object(options, "values", error) && read_text(options, "log", &files.log, error) &&
           read_text(options, "pattern", &files.pattern, error) &&
           read_text(options, "second", &files.second, error) &&
           read_text(options, "glob", &files.glob, error) &&
           read_text(options, "crack_lengths", &files.crack_lengths, error) &&
           read_text(options, "mask", &files.mask, error) &&
           read_text(options, "machine_record", &record, error) &&
           check_object(options, "machine_map", error) &&
           (files.crack_lengths || files.mask || record || check_given(path, "path", error)) &&
           kf_test_add_files(test, &files, &(kf_test_wishes){0}, error);
}

bool kfield_add_files(kfield_test *test, const char *path, const char *options,
                      kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    return (check_idle(test, &cause) && add_files(test->test, path, options, &cause)) ||
           tell(&cause, error);
}

/* Takes the source, which is NULL if it was refused. */
static bool add_frame(kfield_test *test, const char *name, kf_frame_source *source,
                      const char *text, kf_error *error) {
    json_auto_t *values = source ? read_object(text, "values", NULL, error) : NULL;
    if (!values)
        kf_frame_source_free(source);
    return (values && kf_test_add_frame(test->test, source, values, error)) ||
           kf_fail_within(error, "%.80s", name);
}

bool kfield_add_image(kfield_test *test, const char *name, const kfield_image *image,
                      const char *values, kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    if (!check_idle(test, &cause) || !check_given(name, "name", &cause) ||
        !check_given(image, "image", &cause))
        return tell(&cause, error);
    kf_image borrowed = {image->width, image->height, image->full_scale, (float *)image->pixels};
    kf_frame_source *source = kf_frame_source_of_image(name, &borrowed, &cause);
    return add_frame(test, name, source, values, &cause) || tell(&cause, error);
}

bool kfield_add_field(kfield_test *test, const char *name, const kfield_field *field,
                      const char *values, kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    if (!check_idle(test, &cause) || !check_given(name, "name", &cause) ||
        !check_given(field, "field", &cause))
        return tell(&cause, error);
    kf_field *copy = kf_public_field_read(field, &cause);
    kf_frame_source *source = copy ? kf_frame_source_of_field(name, copy, &cause) : NULL;
    return add_frame(test, name, source, values, &cause) || tell(&cause, error);
}

typedef struct {
    kfield_progress *progress;
    void *context;
    const kf_surroundings *callers;
} listener;

static bool report_progress(void *context, double share) {
    const listener *to = context;
    kf_surroundings_lend(to->callers);
    bool goes_on = to->progress(to->context, share);
    kf_surroundings_take_back();
    return goes_on;
}

bool kfield_run(kfield_test *test, int threads, kfield_progress *progress, void *context,
                kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    if (!check_idle(test, &cause) ||
        !(threads >= 0 ||
          kf_fail(&cause, KF_INVALID, "threads is %d; give 1 or more, or 0 for all", threads)))
        return tell(&cause, error);
    kf_test_wishes wishes = {.threads = threads,
                             .progress = progress ? report_progress : NULL,
                             .context = &(listener){progress, context, &callers}};
    test->is_running = true;
    bool done = kf_test_run(test->test, &wishes, &cause);
    test->is_running = false;
    return done || tell(&cause, error);
}

static bool append_list(kf_buffer *out, kf_run *run, int count,
                        json_t *(*item_at)(kf_run *, int, kf_error *), kf_error *error) {
    kf_buffer_append_text(out, "[");
    for (int place = 0; place < count; place++) {
        json_auto_t *item = item_at(run, place, error);
        if (!item)
            return false;
        kf_buffer_append_text(out, place ? "," : "");
        kf_json_append(out, item);
    }
    kf_buffer_append_text(out, "]");
    return true;
}

static bool append_growth(kf_buffer *out, kf_run *run, int tip, kf_error *error) {
    KF_SCOPED_HISTORY history = kf_run_history(run, tip, error);
    if (!history || !kf_history_check_tip(history, tip, error))
        return false;
    kf_growth_points curve;
    json_auto_t *laws = kf_test_growth(history, &curve);
    kf_growth_append(out, laws, &curve);
    free(curve.points);
    return true;
}

static bool append_part(kf_buffer *out, const kf_test *test, const char *part, kf_error *error) {
    if (!strcmp(part, "cycles"))
        return append_list(out, test->run, kf_run_cycle_count(test->run), kf_run_cycle_item, error);
    if (!strcmp(part, "frames"))
        return append_list(out, test->run, kf_run_frame_count(test->run), kf_run_frame_item, error);
    if (!strcmp(part, "machine-cycles"))
        return append_list(out, test->run, test->machine->test.count, kf_run_machine_item, error);
    if (!strcmp(part, "growth"))
        return append_growth(out, test->run, 0, error);
    for (int tip = 1; tip <= KF_TIP_NUMBER_MAX; tip++)
        if (!strcmp(part, kf_tip_growth_name(tip, "").text))
            return append_growth(out, test->run, tip, error);
    if (strcmp(part, "analysis") != 0)
        return kf_fail(error, KF_INVALID,
                       "part is \"%.80s\"; use cycles, frames, machine-cycles, growth, "
                       "growth-tip-N or analysis",
                       part);
    json_auto_t *about = kf_test_describe(test);
    kf_json_append(out, about);
    return true;
}

char *kfield_results(kfield_test *test, const char *part, kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    kf_buffer text = {0};
    if (!check_has_run(test, &cause) || !check_given(part, "part", &cause) ||
        !append_part(&text, test->test, part, &cause))
        kf_buffer_free(&text);
    return or_tell(text.data, &cause, error);
}

char *kfield_probe(kfield_test *test, const char *order, kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    json_auto_t *given = !check_has_run(test, &cause)   ? NULL
                         : order || !test->test->probes ? read_object(order, "order", NULL, &cause)
                                                        : json_incref(test->test->probes);
    json_auto_t *readings = given ? kf_run_probes(test->test->run, given, &cause) : NULL;
    return or_tell(readings ? kf_json_dump(readings) : NULL, &cause, error);
}

kfield_field *kfield_frame_field(kfield_test *test, const char *name, kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    KF_SCOPED_FIELD field = check_has_run(test, &cause) && check_given(name, "name", &cause)
                                ? kf_run_field(test->test->run, name, &cause)
                                : NULL;
    return or_tell(field ? kf_public_field_write(field->as_shot ? field->as_shot : field) : NULL,
                   &cause, error);
}

kfield_columns *kfield_frame_columns(kfield_test *test, const char *name, kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    KF_SCOPED_FIELD field = check_has_run(test, &cause) && check_given(name, "name", &cause)
                                ? kf_run_field(test->test->run, name, &cause)
                                : NULL;
    KF_SCOPED kf_cycle *cycle = field ? kf_run_cycle_of(test->test->run, name, &cause) : NULL;
    return or_tell(cycle ? kf_public_columns_write(cycle, field) : NULL, &cause, error);
}

static json_t *calibrate(const char *path, const char *second, const char *text, kf_error *error) {
    bool is_folder = kf_path_is_folder(path);
    json_auto_t *given =
        read_object(text, "settings", is_folder ? NULL : KF_WORDS("mm_per_unit"), error);
    json_auto_t *options = json_copy(given);
    const char *glob;
    if (!given || !read_text(options, "glob", &glob, error))
        return NULL;
    json_object_del(given, "glob");
    if (is_folder)
        return kf_calibration_of_folders(path, second, glob, given, error);
    double mm_per_unit = kf_json_get_number(given, "mm_per_unit");
    if (!json_object_size(given) || mm_per_unit > 0)
        return kf_calibration_of_file(path, mm_per_unit, error);
    kf_error_set(error, KF_INVALID, "mm_per_unit must be a number over 0");
    return NULL;
}

char *kfield_calibrate(const char *path, const char *second, const char *settings,
                       kfield_error *error) {
    KF_SCOPED_SURROUNDINGS callers = kf_surroundings_enter();
    kf_error cause;
    json_auto_t *json =
        check_given(path, "path", &cause) ? calibrate(path, second, settings, &cause) : NULL;
    return or_tell(json ? kf_json_dump(json) : NULL, &cause, error);
}

const char *kfield_status_name(int status) {
    return status >= 0 && status < KF_POINT_STATUS_COUNT ? kf_point_status_names[status] : NULL;
}

void kfield_free(void *returned) {
    free(returned);
}
