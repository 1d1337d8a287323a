#include "api/labs.h"

#include "db/tokens.h"

#include <string.h>

#define TOKEN_COLUMNS "id, lab_id, name, role, created_at, expires_at, revoked_at"

typedef struct {
    char name[201];
    int role;
    double expires_in_s;
} token_order;

static const char *const roles[] = {"read", "upload", "write", "admin", NULL};
static const kf_spec token_spec[] = {{KF_TEXT(token_order, name), .required = true},
                                     {KF_CHOICE(token_order, role, roles), .required = true},
                                     {KF_NUMBER(token_order, expires_in_s), KF_POSITIVE(1e9)},
                                     {0}};

bool kf_post_token(kf_request *request, kf_error *error) {
    token_order order;
    if (!kf_enter_lab(request, error) ||
        !kf_spec_read(token_spec, request->json, "", &order, error))
        return false;
    char secret[KF_TOKEN_SIZE], hash[KF_SHA256_SIZE];
    kf_token_generate(secret);
    kf_sha256(secret, strlen(secret), hash);
    KF_SCOPED_ROWS row =
        kf_db_row(request->tx, error, "token",
                  "INSERT INTO tokens (name, role, hash, expires_at) "
                  "VALUES ($1, $2, $3, now() + make_interval(secs => $4)) RETURNING " TOKEN_COLUMNS,
                  order.name, roles[order.role], hash, order.expires_in_s);
    if (!row)
        return false;
    kf_event_add(request->tx, "token.created", kf_row_text(row, "id"), kf_row_object(row));
    json_t *token = kf_row_object(row);
    json_object_set_new(token, "token", json_string(secret));
    kf_reply_header(request, "Cache-Control", "no-store");
    return kf_reply_json(request, 201, token);
}

bool kf_list_tokens(kf_request *request, kf_error *error) {
    if (!kf_enter_lab(request, error))
        return false;
    KF_SCOPED_ROWS rows =
        kf_db_query(request->tx, error,
                    "SELECT " TOKEN_COLUMNS ", id AS _cursor FROM tokens WHERE $1::uuid IS NULL"
                    " OR (created_at, id) > (SELECT created_at, id FROM tokens WHERE id = $1) "
                    "ORDER BY created_at, id LIMIT $2",
                    request->page.after, request->page.fetch);
    return kf_page_add_rows(request, rows);
}

/* The row stays, so that the audit trail can still name the token. */
bool kf_revoke_token(kf_request *request, kf_error *error) {
    const char *id = kf_path(request, "token_id");
    if (!kf_enter_lab(request, error))
        return false;
    KF_SCOPED_ROWS row = kf_db_row(request->tx, error, "token",
                                   "UPDATE tokens SET revoked_at = coalesce(revoked_at, now()) "
                                   "WHERE id = $1 RETURNING name, revoked_at = now() AS _just_now",
                                   id);
    if (row && kf_row_bool(row, "_just_now"))
        kf_event_add(request->tx, "token.revoked", id, kf_row_object(row));
    if (!row || !kf_tx_commit(request->tx, error))
        return false;
    kf_identities_forget();
    return kf_reply_empty(request, 204);
}
