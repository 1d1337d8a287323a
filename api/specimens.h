#pragma once

#include "api/request.h"

/* From a client's JSON, which it checks. */
bool kf_specimen_create(kf_tx *tx, const json_t *json, char id[KF_ID_SIZE], kf_error *error);
bool kf_reply_specimen(kf_request *request, int status, const char *id, kf_error *error);
