#include "base/files.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

bool kf_make_path(char path[PATH_MAX], kf_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(path, PATH_MAX, format, arguments);
    va_end(arguments);
    return length < PATH_MAX ||
           kf_fail(error, KF_INTERNAL, "The path %.200s... is too long.", path);
}

void kf_close_indirect(const int *descriptor) {
    if (*descriptor >= 0)
        close(*descriptor);
}

bool kf_sync_folder(const char *path, kf_error *error) {
    KF_SCOPED_DESCRIPTOR folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return (folder >= 0 && !fsync(folder)) || kf_fail_errno(error, "Cannot sync %s", path);
}

bool kf_make_folder(const char *path, kf_error *error) {
    if (!access(path, F_OK))
        return true;
    if (errno != ENOENT || !*path)
        return kf_fail_errno(error, "Cannot use the folder %s", path);
    char copy[PATH_MAX];
    kf_text_copy(copy, sizeof copy, path);
    const char *parent = dirname(copy);
    if (!kf_make_folder(parent, error))
        return false;
    if (mkdir(path, 0700) && errno != EEXIST)
        return kf_fail_errno(error, "Cannot create the folder %s", path);
    return access(parent, R_OK) || kf_sync_folder(parent, error);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type, (void)place;
    remove(path);
    return 0;
}

void kf_remove_tree(const char *path) {
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

/* In pieces: for a large write Linux takes large pages, which are seldom at hand. */
bool kf_write_all(int descriptor, const void *bytes, size_t length, kf_error *error) {
    enum { PIECE_BYTES = 64 << 10 };
    for (size_t done = 0; done < length;) {
        ssize_t written = write(descriptor, (const char *)bytes + done,
                                length - done < PIECE_BYTES ? length - done : PIECE_BYTES);
        if (written < 0 && errno != EINTR)
            return kf_fail_errno(error, "Cannot write to the disk");
        done += written > 0 ? written : 0;
    }
    return true;
}

bool kf_read_file(const char *path, kf_buffer *contents, kf_error *error) {
    KF_SCOPED_DESCRIPTOR file = open(path, O_RDONLY | O_CLOEXEC);
    char piece[16384];
    ssize_t length = -1;
    while (file >= 0 && (length = read(file, piece, sizeof piece)) > 0)
        kf_buffer_append(contents, piece, length);
    return !length || kf_fail_errno(error, "Cannot read %s", path);
}

bool kf_replace_file(const char *path, const void *bytes, size_t length, bool durably,
                     kf_error *error) {
    char partial[PATH_MAX];
    if (!kf_make_path(partial, error, "%s.XXXXXX", path))
        return false;
    KF_SCOPED_DESCRIPTOR file = mkostemp(partial, O_CLOEXEC);
    if (file < 0)
        return kf_fail_errno(error, "Cannot create %s", path);
    bool written = kf_write_all(file, bytes, length, error);
    if (written && ((durably && fsync(file)) || rename(partial, path)))
        written = kf_fail_errno(error, "Cannot write %s", path);
    if (!written)
        unlink(partial);
    return written && (!durably || kf_sync_folder(dirname(partial), error));
}
