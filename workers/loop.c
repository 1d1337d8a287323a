/* The main thread runs jobs. A second one keeps the lease alive, and ends the process if a job that
 * should stop does not. SIGALRM ends one that passes its time limit. */
#include "workers/loop.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/text.h"
#include "db/claims.h"
#include "db/listener.h"
#include "workers/job.h"
#include "workers/jobs/source.h"

#include <malloc.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <sysexits.h>
#include <unistd.h>

enum { TRIES_MAX = 3, MEMORY_A_THREAD_MB = 512 };
static const double KEPT_FREE_S = 30;
static const double POLL_S = 1, HEARTBEAT_S = 1, HOUSEKEEPING_S = 2, GRACE_S = 2, WATCH_S = 0.1;

typedef struct {
    const char *name;
    double limit_s;
    kf_job_run *run;
    kf_job_failed *failed;
} job_kind;

typedef struct {
    const char *name;
    double period_s, asked_s;
    kf_chore *run;
} chore;

static const job_kind kinds[] = {
#define JOB(kind, limit_s, run, failed) {#kind, limit_s, run, failed},
#define CHORE(period_s, run)
#include <kinds.def>
#undef JOB
#undef CHORE
    {0}};

static chore chores[] = {
#define JOB(kind, limit_s, run, failed)
#define CHORE(period_s, run) {#run, period_s, -INFINITY, run},
#include <kinds.def>
#undef JOB
#undef CHORE
    {0}};

static kf_worker_settings config;
static char owner[KF_OWNER_SIZE];
static kf_claim claim; /* written by the main thread, under the mutex */
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static atomic_bool stopping, finished;
static _Atomic uint64_t claim_count, lost_claim; /* claims are numbered from 1 */

bool kf_job_commit(kf_job *job, kf_error *error) {
    return kf_claim_commit(job->tx, &claim, false, error);
}

bool kf_job_continues(const kf_job *job, kf_error *error) {
    (void)job;
    return (!stopping && atomic_load(&lost_claim) != atomic_load(&claim_count)) ||
           kf_fail(error, KF_UNAVAILABLE, "The job was told to stop.");
}

static void hold(const kf_claim *next) {
    pthread_mutex_lock(&mutex);
    json_decref(claim.payload);
    claim = *next;
    claim_count++;
    kf_own_job_id = claim.id;
    pthread_mutex_unlock(&mutex);
}

static void *watch(void *unused) {
    kf_error error;
    double renewed_s = kf_clock_s(), calm_s = renewed_s;
    for (; !finished; kf_sleep_s(WATCH_S)) {
        pthread_mutex_lock(&mutex);
        kf_claim held = claim;
        uint64_t number = claim_count;
        pthread_mutex_unlock(&mutex);
        bool holds = true;
        if (!held.id || kf_clock_s() > renewed_s + HEARTBEAT_S) {
            if (held.id && kf_claim_renew(&held, &holds, &error) && !holds)
                lost_claim = number;
            renewed_s = kf_clock_s();
        }
        if (kf_job_continues(NULL, &error))
            calm_s = kf_clock_s();
        if (kf_clock_s() > calm_s + GRACE_S) {
            alarm(5); /* the main thread may hold a lock that this waits for */
            kf_claim_release(owner, NULL, 0, &error);
            _exit(stopping ? 0 : EX_TEMPFAIL);
        }
    }
    return unused;
}

static void set_time_limit(double seconds) {
    struct timeval limit = {(time_t)seconds, (suseconds_t)(1e6 * fmod(seconds, 1))};
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = limit}, NULL);
}

/* A job takes the cores that other workers neither use nor have work for. */
static int threads_for_job(void) {
    return (int)fmax(
        1, fmin(config.cores - claim.rivals, config.memory_mb / (double)MEMORY_A_THREAD_MB));
}

static void log_job(kf_log_level level, const char *message, const char *reason, double began_s) {
    kf_log_fields(
        level, message, KF_LOG_INTEGER("job_id", claim.id), KF_LOG_TEXT("kind", claim.kind),
        KF_LOG_TEXT("lab_id", claim.lab_id), KF_LOG_TEXT("id", kf_null_if_empty(claim.group_id)),
        KF_LOG_INTEGER("attempt", claim.attempt), KF_LOG_INTEGER("threads", threads_for_job()),
        KF_LOG_INTEGER("duration_us", 1e6 * (kf_clock_s() - began_s)),
        KF_LOG_TEXT("reason", reason));
}

static bool run_attempt(const job_kind *kind, kf_job *job, kf_error *error) {
    if (!kind->run)
        return kf_fail(error, KF_INTERNAL, "This worker's release has no job %s.", job->kind);
    set_time_limit(kind->limit_s * config.time_factor);
    kf_parallel_set_threads(threads_for_job());
    bool ran = kind->run(job, error);
    set_time_limit(0);
    return ran && kf_claim_commit(job->tx, &claim, true, error);
}

/* If recording the failure fails or crashes time after time, the job goes without it. */
static bool give_up(const job_kind *kind, kf_job *job, const char *reason, kf_error *error) {
    kf_tx_rollback(job->tx);
    bool records = kind->failed && job->attempt <= 2 * TRIES_MAX;
    return (!records || kind->failed(job, reason, error)) &&
           kf_claim_commit(job->tx, &claim, true, error);
}

static void put_back(const char *worker, const char *reason, double delay_s) {
    kf_error error;
    while (!kf_claim_release(worker, reason, delay_s, &error) && !stopping)
        kf_sleep_s(0.2);
}

static bool passes(const kf_error *error) {
    return error->kind == KF_UNAVAILABLE || error->kind == KF_NO_SPACE;
}

static void run_job(void) {
    const job_kind *kind = kinds;
    while (kind->name && strcmp(kind->name, claim.kind) != 0)
        kind++;
    KF_SCOPED_TX tx = kf_tx_for(claim.lab_id);
    kf_job job = {
        claim.id,      claim.kind, claim.payload, kf_null_if_empty(claim.group_id), claim.priority,
        claim.attempt, &tx};
    double began_s = kf_clock_s();
    kf_error error = {0}, ignored;
    if (job.attempt > TRIES_MAX) {
        kf_error_set(&error, KF_INTERNAL, "The %s job was tried %d times. %s", job.kind, TRIES_MAX,
                     claim.last_error);
    } else if (run_attempt(kind, &job, &error)) {
        log_job(KF_LOG_INFO, "job done", NULL, began_s);
        return;
    }
    bool interrupted = !kf_job_continues(&job, &ignored) || error.kind == KF_OUTDATED;
    bool hopeless =
        job.attempt >= TRIES_MAX || kf_error_is_bad_input(&error) || error.kind == KF_NOT_FOUND;
    kf_error cause = error;
    if (hopeless && !interrupted && !passes(&error) && give_up(kind, &job, cause.message, &error)) {
        log_job(KF_LOG_ERROR, "job failed", cause.message, began_s);
        return;
    }
    kf_tx_rollback(&tx);
    log_job(interrupted ? KF_LOG_INFO : KF_LOG_WARNING, "job put back", error.message, began_s);
    if (interrupted || tx.deadlocked)
        put_back(owner, NULL, 0);
    else if (passes(&error))
        put_back(owner, NULL, error.kind == KF_NO_SPACE ? 10 : 1);
    else
        put_back(owner, cause.message, 0.25 * pow(2, job.attempt));
}

static void run_chores(void) {
    for (chore *each = chores; each->name && !stopping; each++) {
        if (kf_clock_s() < each->asked_s + each->period_s / 10)
            continue;
        each->asked_s = kf_clock_s();
        KF_SCOPED_TX tx = kf_tx_for(NULL);
        kf_error error;
        bool due;
        if (kf_claim_chore(&tx, each->name, each->period_s, &due, &error) && due &&
            !(each->run(&tx, &error) && kf_tx_commit(&tx, &error)))
            kf_log(KF_LOG_WARNING, "%s failed: %s", each->name, error.message);
    }
}

static void keep_house(const kf_listener *listener) {
    static double kept_s = -INFINITY;
    kf_error error;
    if (kf_clock_s() < kept_s + HOUSEKEEPING_S)
        return;
    /* After an outage, living workers get a lease's time to renew theirs. */
    if (listener->pg && kf_clock_s() > listener->connected_at_s + KF_LEASE_S)
        kf_claims_release_expired(&error);
    run_chores();
    kept_s = kf_clock_s();
}

static void name_owner(pid_t worker, char name[KF_OWNER_SIZE]) {
    snprintf(name, KF_OWNER_SIZE, "%s/%d", config.family, worker);
}

static void free_predecessors_job(void) {
    char name[KF_OWNER_SIZE], reason[200];
    int status = config.predecessor_status, signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (signal == SIGALRM)
        kf_text_copy(reason, sizeof reason, "It passed its time limit; see --job-time-factor.");
    else
        snprintf(reason, sizeof reason, "Its worker %s (%s)%s.", signal ? "crashed" : "left",
                 signal ? strsignal(signal) : "no signal",
                 signal == SIGABRT || signal == SIGKILL ? ", perhaps for lack of memory" : "");
    name_owner(config.predecessor, name);
    put_back(name, reason, 0);
}

static void on_stop(int signal) {
    (void)signal;
    stopping = true;
}

static void limit_memory(void) {
#ifndef __SANITIZE_ADDRESS__ /* which reserves terabytes */
    rlim_t bytes = (rlim_t)config.memory_mb << 20;
    setrlimit(RLIMIT_DATA, &(struct rlimit){bytes, bytes});
#endif
}

static void work(void) {
    kf_listener listener = {.channel = "kfield_jobs"};
    double busy_s = kf_clock_s(), wait_s = 0;
    for (kf_error error = {0}; !stopping;) {
        kf_listener_wait(&listener, wait_s, NULL);
        keep_house(&listener);
        kf_claim next = {.next_due_s = NAN};
        if (!stopping && kf_claim_next(owner, config.family, config.cores, &next, &error)) {
            hold(&next);
        } else if (!stopping) {
            put_back(owner, NULL, 0); /* the claim may have committed unheard */
            wait_s = WATCH_S;
            continue;
        }
        if (next.id) {
            run_job();
            hold(&(kf_claim){0});
            busy_s = kf_clock_s();
        } else if (config.idle_exit_s > 0 && kf_clock_s() > busy_s + config.idle_exit_s) {
            break;
        } else if (kf_clock_s() > busy_s + KEPT_FREE_S) {
            kf_job_workspace_clear();
            malloc_trim(0);
        }
        wait_s = next.id ? 0 : fmin(POLL_S, next.next_due_s);
    }
    kf_listener_close(&listener);
}

bool kf_worker_run(const kf_worker_settings *settings, kf_error *error) {
    config = *settings;
    claim_count = 1;
    name_owner(getpid(), owner);
    limit_memory();
    kf_keep_freed_memory();
    sigset_t stop, none;
    sigemptyset(&none);
    sigemptyset(&stop);
    sigaddset(&stop, SIGTERM);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = on_stop, .sa_flags = SA_RESTART}, NULL);
    /* The watcher starts with SIGTERM blocked, so that the signal ends the main thread's wait. */
    pthread_sigmask(SIG_SETMASK, &stop, NULL);
    pthread_t watcher;
    if (pthread_create(&watcher, NULL, watch, NULL))
        return kf_fail(error, KF_INTERNAL, "Cannot start a thread; raise --worker-memory-mb.");
    pthread_sigmask(SIG_SETMASK, &none, NULL);
    if (config.predecessor)
        free_predecessors_job();
    work();
    finished = true;
    pthread_join(watcher, NULL);
    return true;
}
