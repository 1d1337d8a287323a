#include "server/commands/worker.h"

#include "base/clock.h"
#include "base/log.h"
#include "db/db.h"
#include "db/migrate.h"
#include "server/storage.h"
#include "workers/loop.h"

#include <sched.h>
#include <stdio.h>
#include <unistd.h>

static const double DATABASE_WAIT_S = 60;

static kf_worker_settings settings = {.time_factor = 1, .memory_mb = 8192};
static const int *worker_count;

static int usable_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) ? 1 : CPU_COUNT(&cores);
}

const kf_option *kf_worker_options(int *workers) {
    static kf_option options[] = {
        {"workers", "N", "worker processes; together they use as many cores", .max = 1024},
        {"worker-memory-mb", "N", "memory that each may use", .integer = &settings.memory_mb,
         .min = 256, .max = 1e7},
        {"job-time-factor", "X", "multiplies the time limits of jobs",
         .number = &settings.time_factor, .min = 1e-6, .max = 1000},
        {0}};
    *workers = usable_cores();
    worker_count = options[0].integer = workers;
    options[3].more = kf_storage_options();
    return options;
}

/* Requests and the database come first when cores are short. Linux may share the cores out by
 * session before it looks at a process, and each worker is a session. */
static void yield_to_requests(void) {
    enum { NICENESS = 15 };
    if (nice(NICENESS) < 0)
        kf_log(KF_LOG_DEBUG, "The worker's priority stays high.");
    FILE *session = fopen("/proc/self/autogroup", "we");
    if (session) {
        fprintf(session, "%d", NICENESS);
        fclose(session);
    }
}

bool kf_be_worker(const kf_assignment *assignment, kf_error *error) {
    settings.family = assignment->family;
    settings.predecessor = assignment->predecessor;
    settings.predecessor_status = assignment->predecessor_status;
    settings.cores = *worker_count < usable_cores() ? *worker_count : usable_cores();
    yield_to_requests();
    bool ran = kf_storage_open(KF_WORKER_CONNECTIONS - 2, error) && kf_worker_run(&settings, error);
    kf_db_close();
    return ran;
}

static bool await_schema(kf_error *error) {
    double end_s = kf_clock_s() + DATABASE_WAIT_S;
    for (bool told = false; !kf_db_check_schema(error); told = true) {
        if (error->kind != KF_UNAVAILABLE || kf_clock_s() > end_s || kf_stop_requested())
            return false;
        if (!told)
            kf_log(KF_LOG_WARNING, "Waiting for the database. %s", error->message);
        kf_sleep_s(0.5);
    }
    return true;
}

bool kf_worker_command(int argc, char **argv, kf_error *error) {
    kf_family family = {.argv = argv, .socket = -1};
    const kf_option options[] = {{"idle-exit-s", "S",
                                  "leave after this long with no job; 0 to stay",
                                  .number = &settings.idle_exit_s, .max = 1e9},
                                 {.more = kf_worker_options(&family.workers)}};
    if (!kf_options_read(
            options,
            "Runs jobs for a service. Give it the service's --database and --blobs, or "
            "on the same\nhost its --data. On SIGTERM it hands its jobs back.",
            argc, argv, error))
        return false;
    kf_defer_stop_signals();
    kf_assignment assignment = kf_read_assignment();
    if (assignment.part == KF_PART_WORKER)
        return kf_be_worker(&assignment, error);
    family.workers_may_leave = settings.idle_exit_s > 0;
    bool ready = kf_storage_open(1, error) && await_schema(error);
    kf_db_close();
    return ready && kf_supervise(&family, error);
}
