/* Crack histories as the growth numerics take them, and the stored curves of finished analyses. */
#pragma once

#include "core/analysis/history.h"
#include "db/db.h"

kf_history *kf_history_of_analysis(kf_tx *tx, const char *id, kf_error *error);
/* Of the tip with this number; for 0, the same. */
kf_history *kf_history_of_tip(kf_tx *tx, const char *id, int tip, kf_error *error);
/* Joins the reported analyses of its sequences. The settings are those of the newest. */
kf_history *kf_history_of_specimen(kf_tx *tx, const char *id, kf_error *error);

bool kf_growth_store(kf_tx *tx, const char *analysis_id, const kf_growth *growth, kf_error *error);

/* What a request asks of a history, as the server or a worker answers it. `order` has a
 * specimen_id, or else an analysis_id. */
typedef bool kf_history_reader(kf_tx *tx, const json_t *order, kf_buffer *out, kf_error *error);

/* A growth file. A specimen's takes settings from the order's "query", an object of texts. An
 * analysis's order may have a "tip". */
kf_history_reader kf_growth_read;
/* A JSON list. The order may have a baseline_id. */
kf_history_reader kf_overloads_read;

/* How many cycles and table rows the order would read; each analysis's cycles are counted up to
 * `enough`. */
bool kf_history_count_rows(kf_tx *tx, const json_t *order, int enough, int64_t *rows,
                           kf_error *error);
