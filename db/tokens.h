/* Bearer tokens. They are random, so a plain SHA-256 is all that need be stored. */
#pragma once

#include "db/db.h"

enum { KF_TOKEN_SIZE = 3 + 48 + 1 }; /* "kf_" and 192 bits */

typedef struct {
    char lab_id[KF_ID_SIZE], token_id[KF_ID_SIZE]; /* empty for the operator */
    char name[208], role[16];
    double requests_per_s; /* NaN for the server's default */
    bool has_queue_limit;
} kf_identity;

/* Answers are kept for up to a second, which is how long another server may take to see that a
 * token was revoked. `operator_token` NULL means the stored one. */
bool kf_identify(const char *token, const char *operator_token, kf_identity *identity,
                 kf_error *error);
void kf_identities_forget(void);

void kf_token_generate(char token[KF_TOKEN_SIZE]);

/* Makes the operator's token unless there is one; `token` is then left empty. */
bool kf_operator_token_create(char token[KF_TOKEN_SIZE], kf_error *error);
