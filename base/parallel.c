/* A thread costs some tens of microseconds to start, so none is kept: nothing outlives a call,
 * and a host program may fork at will. */
#include "base/parallel.h"

#include <signal.h>

enum { STACK_BYTES = 8 << 20, HELPERS_MAX = 63 };

static _Thread_local atomic_int own_spare, *spare;

typedef struct {
    void (*work)(void *context, int item);
    void *context;
    int count;
    atomic_int next, *spare;
} share_out;

void kf_parallel_set_threads(int count) {
    own_spare = count - 1;
    kf_parallel_share(&own_spare);
}

void kf_parallel_share(atomic_int *spare_cores) {
    spare = spare_cores;
}

bool kf_thread_start(pthread_t *thread, void *(*run)(void *), void *argument) {
    sigset_t all, before;
    pthread_attr_t attributes;
    sigfillset(&all);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(thread, &attributes, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

static bool take_core(void) {
    for (int left = spare ? *spare : 0; left > 0;)
        if (atomic_compare_exchange_weak(spare, &left, left - 1))
            return true;
    return false;
}

static void *help(void *argument) {
    share_out *s = argument;
    spare = s->spare;
    for (int item; (item = s->next++) < s->count;)
        s->work(s->context, item);
    ++*spare;
    return NULL;
}

/* A core that falls idle on the way is taken up, and the caller's own is lent while it waits. */
void kf_parallel_for(int count, void (*work)(void *context, int item), void *context) {
    share_out s = {work, context, count, .spare = spare};
    pthread_t helpers[HELPERS_MAX];
    int started = 0;
    for (int item; (item = s.next++) < count; work(context, item))
        while (started < HELPERS_MAX && item + started + 1 < count && s.next < count &&
               take_core()) {
            if (!kf_thread_start(&helpers[started], help, &s)) {
                ++*spare;
                break;
            }
            started++;
        }
    if (!started)
        return;
    ++*spare;
    for (int i = 0; i < started; i++)
        pthread_join(helpers[i], NULL);
    --*spare;
}

typedef struct {
    void (*work)(void *context, size_t first, size_t end);
    void *context;
    size_t count, grain;
} runs;

static void work_on_run(void *context, int item) {
    const runs *r = context;
    size_t first = item * r->grain;
    r->work(r->context, first, r->count - first < r->grain ? r->count : first + r->grain);
}

void kf_parallel_runs(size_t count, size_t grain,
                      void (*work)(void *context, size_t first, size_t end), void *context) {
    kf_parallel_for((int)((count + grain - 1) / grain), work_on_run,
                    &(runs){work, context, count, grain});
}
