/* Allocation that cannot fail. Sizes that come from users are checked against stated limits
 * first, so running out is fatal: the process ends, and its job is retried or failed alone.
 * Everything here is released with free(). */
#pragma once

#include <stddef.h>
#include <stdlib.h>

enum { KF_HUGE_PAGE = 2 << 20 };

#define KF_ALLOCATES __attribute__((returns_nonnull, warn_unused_result))

KF_ALLOCATES void *kf_alloc(size_t count, size_t size);         /* zeroed */
KF_ALLOCATES void *kf_alloc_aligned(size_t count, size_t size); /* on 64 bytes, not zeroed */
KF_ALLOCATES void *kf_realloc(void *block, size_t count, size_t size);
KF_ALLOCATES char *kf_strdup(const char *text);

/* Frees a block from kf_alloc_aligned, or keeps a large one for the next of its size: the kernel
 * takes longer to hand out fresh pages than most stages take to fill them. */
void kf_recycle(void *block);
void kf_free_recycled(void);
/* The same for smaller blocks, in a process that does nothing but analyse. */
void kf_keep_freed_memory(void);

static inline void kf_free_indirect(void *pointer) {
    free(*(void **)pointer);
}

/* `KF_SCOPED double *x = kf_alloc(...)` is freed when x leaves its scope. */
#define KF_SCOPED __attribute__((cleanup(kf_free_indirect)))

#define KF_COUNT(array) (sizeof(array) / sizeof *(array))
