#include "library/input_file.h"

#include "base/files.h"
#include "base/memory.h"
#include "base/parallel.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* A mapped file that is cut short meanwhile ends the process, so files are copied. But copying a
 * stack for each of its pages would take too long. */
static const size_t COPIED_BYTES_MAX = 64 << 20, COPIED_STACK_BYTES_MAX = 256 << 10;

static bool fail_changed(kf_error *error) {
    return kf_fail(error, KF_INVALID, "the file changed while it was analysed; run again");
}

static bool fail_unreadable(kf_error *error) {
    kf_error_set_errno(error, "the file cannot be read");
    error->kind = KF_INVALID;
    return false;
}

static bool copy(int descriptor, kf_input_file *file, kf_error *error) {
    file->bytes = kf_alloc_aligned(file->length, 1);
    /* A page fault inside read() would hold up the other threads' allocations. */
    kf_parallel_touch(file->bytes, file->length);
    for (size_t done = 0; done < file->length;) {
        ssize_t length = read(descriptor, (char *)file->bytes + done, file->length - done);
        if (length == 0)
            return fail_changed(error);
        if (length < 0 && errno != EINTR)
            return fail_unreadable(error);
        done += length > 0 ? length : 0;
    }
    return true;
}

static bool open_file(const char *path, const kf_file_stamp *expected, size_t copied_bytes_max,
                      kf_input_file *file, kf_error *error) {
    *file = (kf_input_file){0};
    struct stat status;
    KF_SCOPED_DESCRIPTOR descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0 || fstat(descriptor, &status))
        return fail_unreadable(error);
    if (!S_ISREG(status.st_mode))
        return kf_fail(error, KF_INVALID, "it is a folder, pipe or device, and not a file");
    file->length = status.st_size;
    file->stamp = (kf_file_stamp){status.st_size, status.st_mtim.tv_sec % 1000000000 * 1000000000 +
                                                      status.st_mtim.tv_nsec};
    if (expected && (expected->size_bytes != file->stamp.size_bytes ||
                     expected->modified_ns != file->stamp.modified_ns))
        return fail_changed(error);
    if (file->length <= copied_bytes_max)
        return copy(descriptor, file, error);
    void *mapped = mmap(NULL, file->length, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (mapped == MAP_FAILED)
        return fail_unreadable(error);
    file->bytes = mapped;
    file->is_mapped = true;
    return true;
}

bool kf_input_file_open(const char *path, const kf_file_stamp *expected, kf_input_file *file,
                        kf_error *error) {
    return open_file(path, expected, COPIED_BYTES_MAX, file, error);
}

bool kf_input_file_open_stack(const char *path, const kf_file_stamp *expected, kf_input_file *file,
                              kf_error *error) {
    return open_file(path, expected, COPIED_STACK_BYTES_MAX, file, error);
}

void kf_input_file_close(kf_input_file *file) {
    if (file->is_mapped)
        munmap(file->bytes, file->length);
    else
        kf_recycle(file->bytes);
}
