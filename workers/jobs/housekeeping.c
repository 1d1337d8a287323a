#include "workers/job.h"

/* An Idempotency-Key is good for at least a day. */
bool kf_forget_replies(kf_tx *tx, kf_error *error) {
    return kf_db_exec(tx, error,
                      "DELETE FROM remembered_replies WHERE created_at < now() - interval '1 day'");
}
