/* Removes blobs that nothing refers to, safely beside uploads and backups. */
#pragma once

#include "db/db.h"

/* Those last kept more than `age_s` ago. `tx` sees every lab. */
bool kf_blobs_collect(kf_tx *tx, double age_s, int64_t *count, kf_error *error);
/* No blob is removed until this transaction ends. */
bool kf_blobs_hold(kf_tx *tx, kf_error *error);
