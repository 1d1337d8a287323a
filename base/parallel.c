/* A fit shares out dozens of pieces of work, each about as long as a thread takes to start or to
 * wake. So a thread that has done its part lingers for the next, and ends if none comes. */
#include "base/parallel.h"

#include "base/clock.h"
#include "base/memory.h"

#include <sched.h>
#include <semaphore.h>
#include <signal.h>

enum { STACK_BYTES = 8 << 20 };
static const double LINGER_S = 2e-3;

static _Thread_local atomic_int own_spare, *spare;

typedef struct share_out {
    void (*work)(void *context, int item);
    void *context;
    int count;
    atomic_int next, helpers, *spare;
    sem_t helped;
    struct share_out *older;
} share_out;

/* Those whose callers are still at work on them. */
static _Atomic(share_out *) newest;
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int lingering;

static void forget_other_threads(void) {
    newest = NULL;
    list_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    lingering = 0;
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

/* With a spare core, if it has one and work for it. */
static bool join(share_out *s) {
    for (int left = *s->spare; left > 0 && s->next < s->count;)
        if (atomic_compare_exchange_weak(s->spare, &left, left - 1)) {
            s->helpers++;
            return true;
        }
    return false;
}

static share_out *join_any(void) {
    if (!newest || pthread_mutex_trylock(&list_lock))
        return NULL;
    share_out *s = newest;
    while (s && !join(s))
        s = s->older;
    pthread_mutex_unlock(&list_lock);
    return s;
}

static void lock_list(void) {
    while (pthread_mutex_trylock(&list_lock))
        sched_yield();
}

static void open_to_helpers(share_out *s) {
    lock_list();
    s->older = newest;
    newest = s;
    pthread_mutex_unlock(&list_lock);
}

static void close_to_helpers(share_out *s) {
    lock_list();
    if (newest == s) {
        newest = s->older;
    } else {
        share_out *newer = newest;
        while (newer->older != s)
            newer = newer->older;
        newer->older = s->older;
    }
    pthread_mutex_unlock(&list_lock);
}

static void help(share_out *s) {
    atomic_int *own = spare;
    spare = s->spare;
    for (int item; (item = s->next++) < s->count;)
        s->work(s->context, item);
    /* In this order, so that no thread is started for the core. */
    lingering++;
    ++*spare;
    spare = own;
    sem_post(&s->helped);
}

/* For a thread that is counted as lingering. It joins in until there has been no work for a while,
 * or until it can take `awaited`, and returns whether it has. */
static bool linger(sem_t *awaited) {
    bool has_come = false;
    for (double until_s = kf_clock_s() + LINGER_S; kf_clock_s() < until_s; sched_yield()) {
        if ((has_come = awaited && !sem_trywait(awaited)))
            break;
        share_out *s = join_any();
        if (s) {
            lingering--;
            help(s);
            until_s = kf_clock_s() + LINGER_S;
        }
    }
    lingering--;
    return has_come;
}

static void *run_helper(void *s) {
    help(s);
    linger(NULL);
    return NULL;
}

/* Linux may queue a new thread behind its parent for milliseconds, with another core idle. */
static void move_off_this_core(pthread_t thread) {
    cpu_set_t allowed, others;
    if (sched_getaffinity(0, sizeof allowed, &allowed) || sched_getcpu() < 0)
        return;
    others = allowed;
    CPU_CLR(sched_getcpu(), &others);
    if (!pthread_setaffinity_np(thread, sizeof others, &others))
        pthread_setaffinity_np(thread, sizeof allowed, &allowed);
}

/* For the spare cores that no lingering thread will take. */
static void start_helpers(share_out *s) {
    while (*spare > lingering && s->helpers + lingering < s->count - 1 && join(s)) {
        pthread_t thread;
        if (!kf_thread_start(&thread, run_helper, s)) {
            s->helpers--;
            ++*spare;
            return;
        }
        move_off_this_core(thread);
        pthread_detach(thread);
    }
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
    if (!spare || count < 2) {
        for (int item = 0; item < count; item++)
            work(context, item);
        return;
    }
    /* The first item is the caller's. */
    share_out s = {work, context, count, .next = 1, .spare = spare};
    sem_init(&s.helped, 0, 0);
    open_to_helpers(&s);
    for (int item = 0; item < count; item = s.next++) {
        start_helpers(&s);
        work(context, item);
    }
    close_to_helpers(&s);
    for (int left = s.helpers; left > 0; left--)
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

typedef struct {
    void (*work)(void *context, int part, size_t first, size_t end);
    void *context;
    size_t count, parts;
} equal_parts;

static void work_on_part(void *context, int part) {
    const equal_parts *p = context;
    p->work(p->context, part, p->count * part / p->parts, p->count * (part + 1) / p->parts);
}

void kf_parallel_parts(size_t count, int parts,
                       void (*work)(void *context, int part, size_t first, size_t end),
                       void *context) {
    kf_parallel_for(parts, work_on_part, &(equal_parts){work, context, count, parts});
}

static void touch(void *block, int page) {
    ((char *)block)[(size_t)page * KF_HUGE_PAGE] = 0;
}

void kf_parallel_touch(void *block, size_t bytes) {
    kf_parallel_for((int)((bytes + KF_HUGE_PAGE - 1) / KF_HUGE_PAGE), touch, block);
}
