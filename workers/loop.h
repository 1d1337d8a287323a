/* A worker process: it claims jobs and runs them, one at a time. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

typedef struct {
    double idle_exit_s; /* leave after this long with no job; 0 to stay */
    double time_factor; /* multiplies every kind's time limit */
    int memory_mb;
    int cores;          /* that the family's workers may keep busy together */
    const char *family; /* a name that the workers of one supervisor share */
    /* The worker that this one replaces, and how it ended; its job is put back at once. */
    pid_t predecessor;
    int predecessor_status;
} kf_worker_settings;

/* Returns after SIGTERM, or when idle for long enough. */
bool kf_worker_run(const kf_worker_settings *settings, kf_error *error);
