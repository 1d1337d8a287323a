/* The threads of a run, which take tasks as they become ready. */
#include "base/clock.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/wait.h"
#include "library/run_state.h"

#include <locale.h>

static const double PROGRESS_PERIOD_S = 0.1;

typedef struct {
    kf_run *run;
    kf_run_picker *pick;
    void *phase;
    locale_t locale;
    pthread_cond_t changed;
    int started, busy, ended;
    atomic_int spare_cores; /* that no task has; the stages use them */
    kf_error failure;
} crew;

static void stop(crew *c, const kf_error *why) {
    if (!c->run->stopping)
        c->failure = *why;
    c->run->stopping = true;
}

static void *take_tasks(void *argument) {
    crew *c = argument;
    kf_run *run = c->run;
    uselocale(c->locale);
    kf_parallel_share(&c->spare_cores);
    pthread_mutex_lock(&run->lock);
    kf_workspace *workspace = &run->workspaces[c->started++];
    for (kf_run_task task; !run->stopping;) {
        if (!c->pick(c->phase, &task)) {
            if (!c->busy)
                break;
            pthread_cond_wait(&c->changed, &run->lock);
            continue;
        }
        c->busy++;
        c->spare_cores--;
        pthread_mutex_unlock(&run->lock);
        kf_error error = {0};
        bool done = task.work(c->phase, workspace, task, &error);
        pthread_mutex_lock(&run->lock);
        c->busy--;
        c->spare_cores++;
        if (!done)
            stop(c, &error);
        pthread_cond_broadcast(&c->changed);
    }
    c->ended++;
    pthread_cond_broadcast(&c->changed);
    pthread_mutex_unlock(&run->lock);
    return NULL;
}

/* Fewer threads than were asked for will do. */
static int start_threads(crew *c, pthread_t *threads) {
    int count = 0;
    while (count < c->run->order.threads && kf_thread_start(&threads[count], take_tasks, c))
        count++;
    return count;
}

static void report_progress(crew *c) {
    kf_run *run = c->run;
    double share = (double)run->frames_done / fmax(run->order.frame_count, 1);
    pthread_mutex_unlock(&run->lock);
    bool goes_on = !run->order.progress || run->order.progress(run->order.context, share);
    pthread_mutex_lock(&run->lock);
    if (!goes_on)
        stop(c, &(kf_error){KF_OUTDATED, "the analysis was stopped"});
}

bool kf_run_phase(kf_run *run, kf_run_picker *pick, void *phase, kf_error *error) {
    crew c = {run,
              pick,
              phase,
              uselocale((locale_t)0),
              .changed = PTHREAD_COND_INITIALIZER,
              .spare_cores = run->order.cores};
    KF_SCOPED pthread_t *threads = kf_alloc(run->order.threads, sizeof *threads);
    int count = start_threads(&c, threads);
    if (!count)
        return kf_fail(error, KF_INTERNAL, "no thread could be started");
    pthread_mutex_lock(&run->lock);
    while (c.ended < count) {
        if (!run->stopping)
            report_progress(&c);
        double until_s = kf_clock_s() + PROGRESS_PERIOD_S;
        while (c.ended < count && kf_wait_until(&c.changed, &run->lock, until_s))
            continue;
    }
    pthread_mutex_unlock(&run->lock);
    for (int i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
    if (run->stopping)
        *error = c.failure;
    return !run->stopping;
}

bool kf_run_continues(kf_run *run, kf_error *error) {
    pthread_mutex_lock(&run->lock);
    bool stopping = run->stopping;
    pthread_mutex_unlock(&run->lock);
    return !stopping || kf_fail(error, KF_OUTDATED, "the analysis was stopped");
}
