#include "server/commands/analyse_folder.h"

#include "base/memory.h"
#include "base/text_list.h"
#include "library/test.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const result_names[] = {
    "analysis.json",      "cycles.json",         "cycles.csv",        "frames.json",
    "frames.csv",         "report.html",         "cycles.xlsx",       "frames.xlsx",
    "cycles.mat",         "frames.mat",          "probes.json",       "machine-cycles.json",
    "machine-cycles.csv", "machine-cycles.xlsx", "machine-cycles.mat"};
static const char *const growth_endings[] = {".json", ".csv", ".xlsx", ".mat"};
static const int ending_signals[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t caught;

static void add_if_there(int folder, const char *name, kf_text_list *found) {
    if (!fstatat(folder, name, &(struct stat){0}, AT_SYMLINK_NOFOLLOW))
        kf_text_list_add(found, name);
}

/* Adds their paths within the folder. Whatever else it holds is the user's. */
static void list_results(const char *path, kf_text_list *found) {
    KF_SCOPED_DESCRIPTOR folder = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    for (size_t i = 0; i < KF_COUNT(result_names); i++)
        add_if_there(folder, result_names[i], found);
    for (int tip = 0; tip <= KF_TIP_NUMBER_MAX; tip++)
        for (size_t i = 0; i < KF_COUNT(growth_endings); i++)
            add_if_there(folder, kf_tip_growth_name(tip, growth_endings[i]).text, found);
    KF_SCOPED_BUFFER name = {0};
    kf_buffer_printf(&name, "%s/" KF_FIELDS_FOLDER, path);
    DIR *fields = opendir(name.data);
    for (struct dirent *entry; fields && (entry = readdir(fields));) {
        name.length = 0;
        kf_buffer_printf(&name, KF_FIELDS_FOLDER "/%s", entry->d_name);
        if (strstr(entry->d_name, KF_FIELD_MARK))
            kf_text_list_add(found, name.data);
    }
    if (fields)
        closedir(fields);
}

/* The folder, or the nearest above it that exists. */
static bool check_can_write(const char *path, kf_error *error) {
    KF_SCOPED_BUFFER inside = {0};
    KF_SCOPED char *copy = kf_strdup(path);
    kf_buffer_printf(&inside, "%s/.", path);
    if (!*path)
        return kf_fail(error, KF_INVALID, "--out needs the name of a folder.");
    if (!access(inside.data, W_OK | X_OK))
        return true;
    if (errno != ENOENT || !strcmp(path, "."))
        return kf_fail_errno(error, "Cannot write to the folder %s", path);
    return check_can_write(dirname(copy), error);
}

bool kf_result_folder_check(const kf_result_folder *folder, kf_error *error) {
    KF_SCOPED_TEXT_LIST earlier = {0};
    list_results(folder->path, &earlier);
    if (earlier.count && !folder->overwrites)
        return kf_fail(error, KF_CONFLICT,
                       "%s holds earlier results, such as %s. Give another --out, or --overwrite.",
                       folder->path, earlier.items[0]);
    return check_can_write(folder->path, error);
}

/* With any missing parents, and open to others as far as the umask allows. */
static bool make_folder(const char *path, kf_error *error) {
    KF_SCOPED char *copy = kf_strdup(path);
    if (!access(path, F_OK))
        return true;
    if (errno == ENOENT && strcmp(path, ".") != 0 && !make_folder(dirname(copy), error))
        return false;
    return !mkdir(path, 0777) || errno == EEXIST ||
           kf_fail_errno(error, "Cannot create the folder %s", path);
}

static void note_signal(int number) {
    caught = number;
}

/* One that is ignored, as under nohup, stays so. */
static void handle_signals(void (*handler)(int)) {
    for (size_t i = 0; i < KF_COUNT(ending_signals); i++)
        if (signal(ending_signals[i], handler) == SIG_IGN)
            signal(ending_signals[i], SIG_IGN);
}

bool kf_result_folder_begin(kf_result_folder *folder, kf_error *error) {
    handle_signals(note_signal);
    signal(SIGXFSZ, SIG_IGN);
    return make_folder(folder->path, error) &&
           kf_make_path(folder->draft, error, "%s/.kfield-XXXXXX", folder->path) &&
           (mkdtemp(folder->draft) ||
            kf_fail_errno(error, "Cannot write to the folder %s", folder->path));
}

/* Of a file in a folder, whose own folder is made if need be. */
static bool prepare_path(char path[PATH_MAX], const char *folder, const char *name,
                         kf_error *error) {
    if (!kf_make_path(path, error, "%s/%s", folder, name))
        return false;
    KF_SCOPED char *copy = kf_strdup(path);
    return make_folder(dirname(copy), error);
}

bool kf_result_folder_append(const kf_result_folder *folder, const char *name, kf_buffer *piece,
                             kf_error *error) {
    char path[PATH_MAX];
    if (caught)
        return kf_fail(error, KF_OUTDATED, "Stopped.");
    if (!prepare_path(path, folder->draft, name, error))
        return false;
    KF_SCOPED_DESCRIPTOR file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (file < 0)
        return kf_fail_errno(error, "Cannot create %s/%s", folder->path, name);
    size_t length = piece->length;
    piece->length = 0;
    return kf_write_all(file, piece->data, length, error) ||
           kf_fail_within(error, "%s/%s", folder->path, name);
}

/* Another run may have filled the folder meanwhile, hence the second check. */
static bool put_in_place(const kf_result_folder *folder, kf_error *error) {
    KF_SCOPED_TEXT_LIST earlier = {0};
    KF_SCOPED_TEXT_LIST new = {0};
    char from[PATH_MAX], to[PATH_MAX];
    if (!kf_result_folder_check(folder, error))
        return false;
    list_results(folder->path, &earlier);
    list_results(folder->draft, &new);
    for (int i = 0; i < earlier.count; i++)
        if (!prepare_path(to, folder->path, earlier.items[i], error) ||
            (unlink(to) && !kf_fail_errno(error, "Cannot replace %s", to)))
            return false;
    for (int i = 0; i < new.count; i++)
        if (!prepare_path(from, folder->draft, new.items[i], error) ||
            !prepare_path(to, folder->path, new.items[i], error) ||
            (rename(from, to) && !kf_fail_errno(error, "Cannot write %s", to)))
            return false;
    return true;
}

bool kf_result_folder_end(const kf_result_folder *folder, bool whole, kf_error *error) {
    bool placed = whole && !caught && put_in_place(folder, error);
    if (*folder->draft)
        kf_remove_tree(folder->draft);
    handle_signals(SIG_DFL);
    if (caught)
        raise(caught);
    return placed;
}
