/* kfield analyse: a folder of frames to results, with no server. */
#include "server/command.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "formats/upload/names.h"
#include "server/commands/analyse_options.h"
#include "server/commands/analyse_results.h"
#include "server/commands/analyse_table.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };

/* A terminal gets a bar that is redrawn, and a file a line now and then. */
static const double REDRAW_S = 0.1, LINE_S = 10;

typedef struct {
    const char *what;
    double shown_s;
    bool is_quiet, has_bar;
} progress_line;

static bool show_progress(void *context, double share) {
    progress_line *line = context;
    bool is_terminal = isatty(STDERR_FILENO);
    if (line->is_quiet || kf_clock_s() - line->shown_s < (is_terminal ? REDRAW_S : LINE_S))
        return true;
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < share * BAR_WIDTH ? '#' : ' ';
    fprintf(stderr, "%-9s [%s] %3.0f%%%c", line->what, bar, 100 * share, is_terminal ? '\r' : '\n');
    line->has_bar = is_terminal;
    line->shown_s = kf_clock_s();
    return true;
}

static void clear_progress(progress_line *line) {
    if (line->has_bar)
        fputs("\033[K", stderr);
    line->has_bar = false;
}

/* From the `first` on; returns how many there are. */
static size_t print_warnings(const json_t *about, size_t first) {
    const json_t *warnings = json_object_get(about, "warnings");
    for (size_t i = first; i < json_array_size(warnings); i++)
        fprintf(stderr, "Warning: %s\n", json_string_value(json_array_get(warnings, i)));
    return json_array_size(warnings);
}

/* The specimen is named after its folder, as by the uploader. */
static kf_test *new_test(const kf_analyse_options *options, kf_error *error) {
    const char *first = options->paths.count     ? options->paths.items[0]
                        : options->records.count ? options->records.items[0]
                                                 : options->files.crack_lengths;
    KF_SCOPED char *whole = realpath(first, NULL);
    char name[KF_FILE_NAME_SIZE];
    kf_text_copy(name, sizeof name, whole && whole[1] ? kf_path_file_name(whole) : "Specimen");
    kf_text_make_utf8(name);
    return kf_test_new(options->setup, name, error);
}

/* Gives the analysis's description. Warnings come as early as they can, to save a wasted wait. */
static json_t *analyse(kf_test *test, const kf_analyse_options *options, kf_error *error) {
    progress_line line = {"Reading", kf_clock_s(), options->quiet, false};
    kf_test_wishes wishes = {options->threads, options->fields, show_progress, &line};
    bool is_read = kf_test_add_files(test, &options->files, &wishes, error);
    clear_progress(&line);
    size_t warned = print_warnings(test->notes, 0);
    line.what = "Analysing";
    line.shown_s -= REDRAW_S;
    bool is_done = is_read && kf_test_run(test, &wishes, error);
    clear_progress(&line);
    json_t *about = is_done ? kf_test_describe(test) : NULL;
    print_warnings(about, warned);
    return about;
}

static bool write_results(kf_test *test, const json_t *about, const kf_analyse_options *options,
                          kf_result_folder *folder, kf_error *error) {
    bool whole = kf_result_folder_begin(folder, error) &&
                 kf_analyse_write_results(test, about, options, folder, error);
    return kf_result_folder_end(folder, whole, error);
}

bool kf_analyse_command(int argc, char **argv, kf_error *error) {
    __attribute__((cleanup(kf_analyse_options_free))) kf_analyse_options options = {0};
    if (!kf_analyse_options_read(argc, argv, &options, error))
        return false;
    kf_result_folder folder = {.path = options.out, .overwrites = options.overwrite};
    if ((options.fields && !kf_analyse_check_field_format(options.fields, error)) ||
        (options.out && !kf_result_folder_check(&folder, error)))
        return false;
    kf_keep_freed_memory();
    KF_SCOPED_TEST test = new_test(&options, error);
    json_auto_t *about = test ? analyse(test, &options, error) : NULL;
    /* The files come first, since a reader of the table may close the pipe. */
    if (!about || (options.out && !write_results(test, about, &options, &folder, error)))
        return false;
    if (options.quiet)
        return true;
    if (!kf_analyse_print_results(test, error))
        return false;
    if (options.out)
        printf("Results: %s\n", options.out);
    return true;
}
