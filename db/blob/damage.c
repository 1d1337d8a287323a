#include "db/blob/damage.h"

#include "base/files.h"
#include "base/log.h"
#include "db/analyses.h"
#include "db/blob/store.h"
#include "db/events.h"

#include <stdio.h>

static bool means_damage(const kf_error *error) {
    return error->kind == KF_DAMAGED || error->kind == KF_NOT_FOUND;
}

static kf_rows *lock_blob(kf_tx *tx, const char *sha256, kf_error *error) {
    return kf_db_query(tx, error,
                       "SELECT damage FROM blobs WHERE lab_id = current_lab() AND sha256 = $1 "
                       "FOR NO KEY UPDATE",
                       sha256);
}

static kf_rows *first_use(kf_tx *tx, const char *sha256, kf_error *error) {
    return kf_db_row(tx, error, "file",
                     "SELECT $1::text AS sha256, use.* FROM (SELECT) one LEFT JOIN ("
                     "SELECT specimen_id, sequence_id, u.name FROM blob_uploads($1) u "
                     "JOIN sequences s ON s.id = sequence_id LIMIT 1) use ON true",
                     sha256);
}

/* For a file of no sequence. */
static kf_rows *board_use(kf_tx *tx, const char *sha256, kf_error *error) {
    return kf_db_query(tx, error,
                       "SELECT sha256, calibration_id, name FROM calibration_images "
                       "WHERE sha256 = $1 LIMIT 1",
                       sha256);
}

static bool announce(kf_tx *tx, const char *type, const char *sha256, kf_error *error) {
    KF_SCOPED_ROWS use = first_use(tx, sha256, error);
    KF_SCOPED_ROWS board = use ? board_use(tx, sha256, error) : NULL;
    if (!board)
        return false;
    const char *sequence_id = kf_row_text(use, "sequence_id");
    kf_event_add(tx, type, sequence_id,
                 sequence_id           ? kf_row_object(use)
                 : kf_rows_next(board) ? kf_row_object(board)
                                       : json_pack("{ss}", "sha256", sha256));
    return true;
}

/* A repair may have come since the read, so the file is read again under the lock that it takes. */
static bool mark(kf_tx *tx, const char *sha256, const char *damage, const char *analysis_id,
                 kf_error *error) {
    KF_SCOPED_ROWS blob = lock_blob(tx, sha256, error);
    if (!blob || !kf_rows_next(blob))
        return blob != NULL;
    bool is_news = kf_row_is_null(blob, "damage");
    if (is_news) {
        KF_SCOPED_DESCRIPTOR file = kf_store_open(tx->lab_id, sha256, error);
        if (file >= 0)
            return kf_fail(error, KF_UNAVAILABLE, "The stored file %s was just repaired.", sha256);
        if (!means_damage(error) || !announce(tx, "file.damaged", sha256, error))
            return false;
        kf_log_fields(KF_LOG_ERROR, "a stored file is damaged", KF_LOG_TEXT("lab_id", tx->lab_id),
                      KF_LOG_TEXT("sha256", sha256), KF_LOG_TEXT("damage", damage));
    }
    return kf_db_exec(tx, error,
                      "UPDATE blobs SET damage = $2, missed_by = array_remove("
                      "array_remove(missed_by, $3::uuid) || $3::uuid, NULL) "
                      "WHERE lab_id = current_lab() AND sha256 = $1",
                      sha256, damage, analysis_id) &&
           kf_tx_commit(tx, error);
}

void kf_damage_report(kf_tx *tx, const char *sha256, const char *analysis_id, kf_error *cause) {
    if (!means_damage(cause))
        return;
    const char *damage = cause->kind == KF_DAMAGED ? "damaged" : "missing";
    KF_SCOPED_TX own = kf_tx_for(tx->lab_id);
    kf_tx_rollback(tx);
    if (mark(&own, sha256, damage, analysis_id, cause))
        kf_error_set(cause, KF_DAMAGED,
                     "The stored file %s is %s. Upload the original again, under any name, or ask "
                     "the operator to run `kfield check --repair-from` with a backup.",
                     sha256, damage);
}

/* No plan has this basis, so the next one starts every cycle again, from cached fields. Until then
 * no cycle has a job's generation, so work that is under way is dropped. */
static bool start_over(kf_tx *tx, const char *id, kf_error *error) {
    KF_SCOPED_ROWS analysis = kf_db_query(
        tx, error,
        "UPDATE analyses SET input_revision = input_revision - (ended_at IS NOT NULL)::int, "
        "basis = CASE WHEN ended_at IS NULL THEN 'repaired' ELSE basis END, "
        "replan_from = CASE WHEN ended_at IS NULL THEN -1 END "
        "WHERE id = $1 RETURNING ended_at",
        id);
    if (!analysis || !kf_rows_next(analysis) || !kf_row_is_null(analysis, "ended_at"))
        return analysis != NULL;
    return kf_db_exec(
               tx, error,
               "WITH frames AS (UPDATE analysis_frames SET unreadable = false, strain = NULL,"
               " strain_against = NULL WHERE analysis_id = $1 AND unreadable) "
               "UPDATE analysis_cycles SET generation = -1 WHERE analysis_id = $1",
               id) &&
           kf_analysis_queue_plan(tx, id, 0, error);
}

bool kf_damage_clear(const char *lab_id, const char *sha256, kf_error *error) {
    KF_SCOPED_TX tx = kf_tx_for(lab_id);
    KF_SCOPED_ROWS blob = lock_blob(&tx, sha256, error);
    if (!blob || !kf_rows_next(blob) || kf_row_is_null(blob, "damage"))
        return blob != NULL;
    KF_SCOPED_ROWS analyses = kf_db_query(
        &tx, error,
        "WITH sound AS (UPDATE blobs SET damage = NULL, missed_by = '{}' "
        "WHERE lab_id = current_lab() AND sha256 = $1) SELECT unnest(missed_by) AS id FROM blobs "
        "WHERE lab_id = current_lab() AND sha256 = $1 ORDER BY id",
        sha256);
    while (analyses && kf_rows_next(analyses))
        if (!start_over(&tx, kf_row_text(analyses, "id"), error))
            return false;
    return analyses && announce(&tx, "file.repaired", sha256, error) && kf_tx_commit(&tx, error);
}

bool kf_damage_repair(const char *lab_id, const kf_draft *draft, kf_error *error) {
    KF_SCOPED_TX tx = kf_tx_for(lab_id);
    tx.reads_singly = true;
    KF_SCOPED_ROWS known =
        kf_db_query(&tx, error, "SELECT FROM blobs WHERE lab_id = current_lab() AND sha256 = $1",
                    draft->sha256);
    kf_tx_rollback(&tx);
    return known && (!kf_rows_count(known) || (kf_store_put(lab_id, draft, error) &&
                                               kf_damage_clear(lab_id, draft->sha256, error)));
}

void kf_damage_print(const char *lab_id, const char *sha256) {
    KF_SCOPED_TX tx = kf_tx_for(lab_id);
    kf_error ignored;
    KF_SCOPED_ROWS blob = lock_blob(&tx, sha256, &ignored);
    KF_SCOPED_ROWS use = first_use(&tx, sha256, &ignored);
    KF_SCOPED_ROWS board = board_use(&tx, sha256, &ignored);
    const char *damage = blob && kf_rows_next(blob) ? kf_row_text(blob, "damage") : NULL;
    printf("FAULT file %s of lab %s is %s", sha256, lab_id, damage ? damage : "damaged or missing");
    if (use && !kf_row_is_null(use, "name"))
        printf(": \"%s\" of sequence %s", kf_row_text(use, "name"),
               kf_row_text(use, "sequence_id"));
    else if (board && kf_rows_next(board))
        printf(": \"%s\" of calibration %s", kf_row_text(board, "name"),
               kf_row_text(board, "calibration_id"));
    puts("");
}
