#include "db/claims.h"

#include "base/text.h"

_Atomic int64_t kf_own_job_id;

/* The lab with the fewest jobs running goes first, then the one that has waited longest. The claim
 * need not reach the disk: if it is lost, the guard on completion fails and the job runs again. */
static const char CLAIM[] =
    "WITH next AS ("
    "  SELECT job.id FROM ("
    "    SELECT l.id FROM labs l LEFT JOIN queue_turns t ON t.lab_id = l.id"
    "    WHERE (SELECT true FROM jobs WHERE lab_id = l.id AND owner IS NULL"
    "           ORDER BY priority DESC, id LIMIT 1)"
    "    ORDER BY (SELECT count(*) FROM jobs WHERE lab_id = l.id AND owner IS NOT NULL),"
    "             t.served_at NULLS FIRST) lab, LATERAL ("
    "    SELECT id FROM jobs j"
    "    WHERE lab_id = lab.id AND owner IS NULL AND run_at <= now() AND (key IS NULL OR started"
    "      OR NOT EXISTS (SELECT FROM jobs WHERE lab_id = j.lab_id AND key = j.key AND started"
    "                     OFFSET 0))"
    "    ORDER BY priority DESC, id LIMIT 1 FOR UPDATE SKIP LOCKED) job"
    "  LIMIT 1), "
    "claimed AS ("
    "  UPDATE jobs SET owner = $1, started = true, attempts = attempts + 1,"
    "                  lease_until = now() + make_interval(secs => $2)"
    "  WHERE id = (SELECT id FROM next) RETURNING *), "
    "turn AS ("
    "  INSERT INTO queue_turns SELECT lab_id, clock_timestamp() FROM claimed"
    "  ON CONFLICT (lab_id) DO UPDATE SET served_at = excluded.served_at) "
    "SELECT claimed.*, set_config('synchronous_commit', 'off', true),"
    "  extract(epoch FROM (SELECT min(run_at) FROM jobs WHERE owner IS NULL AND run_at > now())"
    "                     - now()) AS next_due_s,"
    "  (SELECT count(*) FROM jobs WHERE owner IS NOT NULL AND starts_with(owner, $3 || '/'))"
    "  + (SELECT count(*) FROM (SELECT FROM jobs WHERE owner IS NULL AND run_at <= now()"
    "                           ORDER BY run_at LIMIT $4) due) - 1 AS rivals "
    "FROM (SELECT) always LEFT JOIN claimed ON true";

bool kf_claim_next(const char *owner, const char *family, int rivals_max, kf_claim *claim,
                   kf_error *error) {
    kf_tx tx = kf_tx_singly();
    KF_SCOPED_ROWS row =
        kf_db_row(&tx, error, "job", CLAIM, owner, KF_LEASE_S, family, rivals_max + 1);
    if (!row)
        return false;
    *claim = (kf_claim){.id = kf_row_integer(row, "id"),
                        .attempt = kf_row_integer(row, "attempts"),
                        .priority = kf_row_integer(row, "priority"),
                        .rivals = kf_row_integer(row, "rivals"),
                        .payload = kf_row_json(row, "payload"),
                        .next_due_s = kf_row_number(row, "next_due_s")};
    kf_text_copy(claim->owner, sizeof claim->owner, owner);
    kf_row_copy(row, "lab_id", claim->lab_id, sizeof claim->lab_id);
    kf_row_copy(row, "group_id", claim->group_id, sizeof claim->group_id);
    kf_row_copy(row, "kind", claim->kind, sizeof claim->kind);
    kf_row_copy(row, "last_error", claim->last_error, sizeof claim->last_error);
    return true;
}

#define STILL_HELD " WHERE id = $1 AND owner = $2 AND attempts = $3"

bool kf_claim_renew(const kf_claim *claim, bool *held, kf_error *error) {
    kf_tx tx = kf_tx_singly();
    KF_SCOPED_ROWS rows = kf_db_query(
        &tx, error, "UPDATE jobs SET lease_until = now() + make_interval(secs => $4)" STILL_HELD,
        claim->id, claim->owner, claim->attempt, KF_LEASE_S);
    *held = !rows || kf_rows_affected(rows);
    return rows;
}

bool kf_claim_commit(kf_tx *tx, const kf_claim *claim, bool completes, kf_error *error) {
    /* Work that tells nobody need not wait for the disk: if it is lost, its job comes back. */
    const char *sql = !completes ? "SELECT id FROM jobs" STILL_HELD " FOR UPDATE"
                      : tx->events || tx->announces
                          ? "DELETE FROM jobs" STILL_HELD " RETURNING id"
                          : "DELETE FROM jobs" STILL_HELD
                            " RETURNING set_config('synchronous_commit', 'off', true)";
    KF_SCOPED_ROWS rows = kf_db_query(tx, error, sql, claim->id, claim->owner, claim->attempt);
    if (rows && !kf_rows_count(rows))
        return kf_fail(error, KF_OUTDATED,
                       "The job was cancelled or has passed to another worker.");
    return rows && kf_tx_commit(tx, error);
}

bool kf_claim_release(const char *owner, const char *reason, double delay_s, kf_error *error) {
    kf_tx tx = kf_tx_singly();
    return kf_db_exec(&tx, error,
                      "UPDATE jobs SET owner = NULL, last_error = coalesce($2, last_error),"
                      "  attempts = attempts - ($2 IS NULL)::integer,"
                      "  run_at = now() + make_interval(secs => $3 * (0.5 + random())) "
                      "WHERE owner = coalesce($1, owner) AND owner IS NOT NULL "
                      "RETURNING pg_notify('kfield_jobs', '')",
                      owner, reason, delay_s);
}

bool kf_claims_release_expired(kf_error *error) {
    kf_tx tx = kf_tx_singly();
    return kf_db_exec(&tx, error,
                      "UPDATE jobs SET owner = NULL, last_error = 'Its worker stopped answering.' "
                      "WHERE id IN (SELECT id FROM jobs WHERE owner IS NOT NULL"
                      "             AND lease_until < now() FOR UPDATE SKIP LOCKED) "
                      "RETURNING pg_notify('kfield_jobs', '')");
}

bool kf_claim_chore(kf_tx *tx, const char *name, double period_s, bool *due, kf_error *error) {
    KF_SCOPED_ROWS rows =
        kf_db_query(tx, error,
                    "INSERT INTO chores SELECT $1::text, now() "
                    "WHERE pg_try_advisory_xact_lock(hashtext($1)) AND NOT EXISTS ("
                    "  SELECT FROM chores WHERE name = $1"
                    "  AND ran_at > now() - make_interval(secs => $2)) "
                    "ON CONFLICT (name) DO UPDATE SET ran_at = now()",
                    name, period_s);
    *due = rows && kf_rows_affected(rows);
    return rows;
}
