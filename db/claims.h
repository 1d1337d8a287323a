/* The queue as a worker sees it. A process holds at most one job. */
#pragma once

#include "db/queue.h"

enum { KF_LEASE_S = 15, KF_OWNER_SIZE = 128 };

typedef struct {
    int64_t id; /* 0 if no job is due */
    int attempt, priority;
    int rivals; /* the other jobs that the owner's family runs, or that are due */
    char owner[KF_OWNER_SIZE], lab_id[KF_ID_SIZE], group_id[KF_ID_SIZE], kind[64], last_error[512];
    json_t *payload;
    double next_due_s; /* with no job: how long until a delayed one is due, or NaN */
} kf_claim;

/* An owner's name is its family's, a slash, and more. Rivals are counted up to `rivals_max` at
 * least. */
bool kf_claim_next(const char *owner, const char *family, int rivals_max, kf_claim *claim,
                   kf_error *error);
bool kf_claim_renew(const kf_claim *claim, bool *held, kf_error *error);

/* Commit `tx` if the claim still holds, and with `completes` remove the job. KF_OUTDATED if not. */
bool kf_claim_commit(kf_tx *tx, const kf_claim *claim, bool completes, kf_error *error);

/* Puts the owner's job back. With no `reason` the attempt is not counted. A NULL owner is all. */
bool kf_claim_release(const char *owner, const char *reason, double delay_s, kf_error *error);
bool kf_claims_release_expired(kf_error *error);

/* Whether the chore is due; if so, it is this transaction's alone. */
bool kf_claim_chore(kf_tx *tx, const char *name, double period_s, bool *due, kf_error *error);

/* The job that this process holds, or 0. */
extern _Atomic int64_t kf_own_job_id;
