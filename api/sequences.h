#pragma once

#include "api/request.h"
#include "db/sequences.h"

/* From a client's JSON, which it checks. */
bool kf_sequence_create(kf_tx *tx, const char *specimen_id, const json_t *json, char id[KF_ID_SIZE],
                        kf_error *error);

/* Checks and keeps the image. The caller holds the sequence's lock. */
bool kf_mask_store(kf_tx *tx, const kf_sequence *sequence, kf_draft *file, kf_error *error);
