#include "base/memory.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, LARGE_BYTES = 2 * KF_HUGE_PAGE };
enum { RECYCLED_MAX = 4, RECYCLED_BYTES_MAX = 100 << 20 };
enum { KEPT_FREE_MB = 256, HEAP_BLOCK_MAX_MB = 32 };

/* The newest first. There is no lock, which a fork could leave taken. */
static _Atomic(void *) recycled[RECYCLED_MAX];

static void *or_abort(void *block) {
    if (!block) {
        fputs("kfield: out of memory\n", stderr);
        abort();
    }
    return block;
}

/* Never 0, so that a NULL from the allocator always means failure. */
static size_t total_bytes(size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        or_abort(NULL);
    return bytes ? bytes : 1;
}

void *kf_alloc(size_t count, size_t size) {
    return or_abort(calloc(total_bytes(count, size), 1));
}

void kf_recycle(void *block) {
    size_t bytes = malloc_usable_size(block);
    for (int i = 0;
         i < RECYCLED_MAX && block && bytes >= LARGE_BYTES && bytes <= RECYCLED_BYTES_MAX; i++)
        block = atomic_exchange(&recycled[i], block);
    free(block);
}

void kf_free_recycled(void) {
    for (int i = 0; i < RECYCLED_MAX; i++)
        free(atomic_exchange(&recycled[i], NULL));
}

void kf_keep_freed_memory(void) {
    mallopt(M_MMAP_THRESHOLD, HEAP_BLOCK_MAX_MB << 20);
    mallopt(M_TRIM_THRESHOLD, KEPT_FREE_MB << 20);
}

static void *take_recycled(size_t bytes) {
    for (int i = 0; i < RECYCLED_MAX; i++) {
        void *block = atomic_exchange(&recycled[i], NULL);
        size_t held = malloc_usable_size(block);
        if (held >= bytes && held <= bytes + bytes / 4 + KF_HUGE_PAGE)
            return block;
        free(atomic_exchange(&recycled[i], block));
    }
    return NULL;
}

void *kf_alloc_aligned(size_t count, size_t size) {
    size_t bytes = total_bytes(count, size);
    bool large = bytes >= LARGE_BYTES;
    void *block = large ? take_recycled(bytes) : NULL;
    if (block)
        return block;
    /* Whole huge pages, so that blocks of about one size can stand in for each other. */
    if (large && bytes <= RECYCLED_BYTES_MAX)
        bytes = (bytes + bytes / 32 + KF_HUGE_PAGE - 1) / KF_HUGE_PAGE * KF_HUGE_PAGE;
    or_abort(posix_memalign(&block, large ? KF_HUGE_PAGE : ALIGNMENT, bytes) ? NULL : block);
    /* A walk down an image's columns would otherwise touch a new page in each row. */
    if (large)
        madvise(block, bytes, MADV_HUGEPAGE);
    return block;
}

void *kf_realloc(void *block, size_t count, size_t size) {
    return or_abort(realloc(block, total_bytes(count, size)));
}

char *kf_strdup(const char *text) {
    return or_abort(strdup(text));
}
