#include "db/blob/collect.h"
#include "workers/job.h"

/* An Idempotency-Key is good for at least a day. A file whose request gave up is of no more use. */
bool kf_forget_replies(kf_tx *tx, kf_error *error) {
    return kf_db_exec(
               tx, error,
               "DELETE FROM remembered_replies WHERE created_at < now() - interval '1 day'") &&
           kf_db_exec(
               tx, error,
               "DELETE FROM tasks WHERE transient AND ended_at < now() - interval '10 minutes'");
}

/* The hour lets a download or an archive that has begun finish. */
bool kf_collect_blobs(kf_tx *tx, kf_error *error) {
    int64_t count;
    return kf_blobs_collect(tx, 3600, &count, error);
}
