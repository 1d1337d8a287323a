/* The job queue, as those who add work see it. workers/job.h is the side that runs it. */
#pragma once

#include "db/db.h"

/* Labs take turns. Within a lab, higher priorities go first, then older jobs. */
enum {
    KF_PRIORITY_BACKGROUND = -10,
    KF_PRIORITY_NORMAL = 0,
    KF_PRIORITY_LIVE = 10,
    KF_PRIORITY_AWAITED = 20, /* a client is waiting for the answer */
};

typedef struct {
    const char *kind;      /* as in workers/jobs/KIND.def */
    const json_t *payload; /* borrowed; NULL is {} */
    int priority;          /* any number; the names above are landmarks */
    double delay_s;
    const char *group_id; /* optional: a uuid, such as an analysis's, to cancel or count by */
    /* Optional. A lab's jobs with one key run one at a time, and at most one of them waits to
     * start: adding another only moves that one to the earlier time and higher priority. Either
     * way a job with the key starts after this transaction commits. */
    const char *key;
} kf_job_order;

/* The job exists, and a worker is woken, when the transaction commits. */
bool kf_queue_add(kf_tx *tx, const kf_job_order *order, kf_error *error);

/* Removes a group's jobs. One that is running can no longer commit, and is told to stop. Called
 * from a job, it spares that job. */
bool kf_queue_cancel(kf_tx *tx, const char *group_id, kf_error *error);

/* A group's jobs that wait or run, apart from the calling job. `kind` may be NULL for all. A job
 * leaves the count as its results commit, so to find the last of a group, lock a row that they
 * share and then count. */
bool kf_queue_count(kf_tx *tx, const char *group_id, const char *kind, int64_t *count,
                    kf_error *error);
