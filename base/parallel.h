/* Threads inside a stage. Work is cut into items that do not depend on each other, and in a way
 * that does not depend on the threads, so results are the same for any number of them. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

/* Calls `work` once for each item from 0 to count - 1, on this thread and on any spare cores. */
void kf_parallel_for(int count, void (*work)(void *context, int item), void *context);

/* The same for runs of up to `grain` of `count` small things, each from `first` to before `end`. */
void kf_parallel_runs(size_t count, size_t grain,
                      void (*work)(void *context, size_t first, size_t end), void *context);

/* The same for a fixed number of equal parts, each of which gives a result of its own. */
void kf_parallel_parts(size_t count, int parts,
                       void (*work)(void *context, int part, size_t first, size_t end),
                       void *context);

/* For a fresh block that one thread will fill: the kernel can clear its pages on several. */
void kf_parallel_touch(void *block, size_t bytes);

/* How many threads the calling thread's work may use, itself included. It starts as 1. */
void kf_parallel_set_threads(int count);
/* Or a count of spare cores that several threads share, and that may change at any time. */
void kf_parallel_share(atomic_int *spare_cores);

/* A thread that takes no signals and has room on its stack for the stages' results. */
bool kf_thread_start(pthread_t *thread, void *(*run)(void *), void *argument);
