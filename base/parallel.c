/* A fit shares out dozens of pieces of work, each about as long as a thread takes to start or to
 * wake. So a thread that has done its part lingers for the next, and ends if none comes. */
#include "base/parallel.h"

#include "base/clock.h"

#include <sched.h>
#include <semaphore.h>
#include <signal.h>

enum { STACK_BYTES = 8 << 20 };
static const double LINGER_S = 1e-3;

static _Thread_local atomic_int own_spare, *spare;

typedef struct {
    void (*work)(void *context, int item);
    void *context;
    int count;
    atomic_int next, *spare;
    sem_t helped;
} share_out;

/* Whoever counts a lingering thread off owes it an offer. */
static atomic_int lingering;
static _Atomic(share_out *) offer;

static void forget_other_threads(void) {
    lingering = 0;
    offer = NULL;
}

__attribute__((constructor)) static void allow_forks(void) {
    pthread_atfork(NULL, NULL, forget_other_threads);
}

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

static bool take_one(atomic_int *count) {
    for (int left = count ? *count : 0; left > 0;)
        if (atomic_compare_exchange_weak(count, &left, left - 1))
            return true;
    return false;
}

static void help(share_out *s) {
    atomic_int *own = spare;
    spare = s->spare;
    for (int item; (item = s->next++) < s->count;)
        s->work(s->context, item);
    /* In this order, so that the core's next taker finds this thread and starts none. */
    lingering++;
    ++*spare;
    spare = own;
    sem_post(&s->helped);
}

/* For a thread that is counted as lingering. It takes offers until none has come for a while, or
 * until it can take `awaited`, and returns whether it has. */
static bool linger(sem_t *awaited) {
    bool has_come = false;
    for (double until_s = kf_clock_s() + LINGER_S;; sched_yield()) {
        share_out *s = offer ? atomic_exchange(&offer, NULL) : NULL;
        if (s) {
            help(s);
            until_s = kf_clock_s() + LINGER_S;
        }
        has_come = has_come || (awaited && !sem_trywait(awaited));
        if ((has_come || kf_clock_s() > until_s) && take_one(&lingering))
            return has_come;
    }
}

static void *run_helper(void *s) {
    pthread_detach(pthread_self());
    help(s);
    linger(NULL);
    return NULL;
}

/* With a core that has been taken for it. */
static bool call_helper(share_out *s) {
    if (!take_one(&lingering))
        return kf_thread_start(&(pthread_t){0}, run_helper, s);
    for (share_out *none = NULL; !atomic_compare_exchange_weak(&offer, &none, s); none = NULL)
        sched_yield();
    return true;
}

/* The caller's own core is lent meanwhile. */
static void await_helper(share_out *s) {
    lingering++;
    ++*spare;
    for (bool has_come = linger(&s->helped); !has_come;)
        has_come = !sem_wait(&s->helped);
    --*spare;
}

/* A core that falls idle on the way is taken up. */
void kf_parallel_for(int count, void (*work)(void *context, int item), void *context) {
    share_out s = {work, context, count, .spare = spare};
    int helpers = 0;
    sem_init(&s.helped, 0, 0);
    for (int item; (item = s.next++) < count; work(context, item))
        for (; item + helpers + 1 < count && s.next < count && take_one(spare); helpers++)
            if (!call_helper(&s)) {
                ++*spare;
                break;
            }
    while (helpers--)
        await_helper(&s);
    sem_destroy(&s.helped);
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
