#include "db/queue.h"

#include "db/claims.h"

#include <stdatomic.h>

bool kf_queue_add(kf_tx *tx, const kf_job_order *order, kf_error *error) {
    /* DO UPDATE locks the waiting job, so that no worker starts it before this commits. */
    return kf_db_send(
        tx, error,
        "INSERT INTO jobs AS j (lab_id, kind, payload, priority, group_id, key, run_at) "
        "VALUES ($1, $2, coalesce($3::json, '{}'), $4, $5, $6,"
        "        clock_timestamp() + make_interval(secs => $7)) "
        "ON CONFLICT (lab_id, key, started) WHERE key IS NOT NULL DO UPDATE "
        "SET run_at = least(j.run_at, excluded.run_at),"
        "    priority = greatest(j.priority, excluded.priority) "
        "RETURNING pg_notify('kfield_jobs', '')",
        tx->lab_id, order->kind, order->payload, order->priority, order->group_id, order->key,
        order->delay_s);
}

bool kf_queue_cancel(kf_tx *tx, const char *group_id, kf_error *error) {
    return kf_db_exec(tx, error, "DELETE FROM jobs WHERE group_id = $1 AND id <> $2", group_id,
                      atomic_load(&kf_own_job_id));
}

bool kf_queue_count(kf_tx *tx, const char *group_id, const char *kind, int64_t *count,
                    kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(tx, error, "count",
                                   "SELECT count(*) FROM jobs "
                                   "WHERE group_id = $1 AND kind = coalesce($2, kind) AND id <> $3",
                                   group_id, kind, atomic_load(&kf_own_job_id));
    *count = row ? kf_row_integer(row, "count") : 0;
    return row;
}
