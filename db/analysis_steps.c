#include "db/analysis_steps.h"

#include "db/analyses.h"
#include "formats/schema/common.h"
#include "formats/schema/results.h"

bool kf_frame_store_strain(kf_tx *tx, const char *analysis_id, const char *name,
                           const char *against, kf_strain_answer answer, kf_error *error) {
    const double components[] = {answer.strain.xx, answer.strain.yy, answer.strain.xy};
    return kf_db_exec(tx, error,
                      "UPDATE analysis_frames SET strain = $4, unreadable = unreadable OR $5 "
                      "WHERE analysis_id = $1 AND name = $2 AND strain_against = $3",
                      analysis_id, name, against, ((kf_numbers){components, 3}),
                      answer.is_spoilt) &&
           (!answer.base_is_spoilt ||
            kf_db_exec(
                tx, error,
                "UPDATE analysis_frames SET unreadable = true WHERE analysis_id = $1 AND name = $2",
                analysis_id, against));
}

bool kf_cycle_store_faults(kf_tx *tx, const kf_stored_cycle *cycle, const json_t *faults,
                           kf_error *error) {
    const char *id = cycle->analysis->id;
    return kf_db_exec(
               tx, error,
               "UPDATE analysis_frames f SET fault = n.fault, fault_is_grave = n.is_grave, "
               "fault_screening = (SELECT screening FROM analysis_cycles WHERE analysis_id = $1 "
               "AND cycle = $2) FROM json_to_recordset($3) AS n (name text, fault smallint, "
               "is_grave boolean)" KF_FRAMES_WHERE("name = n.name"),
               id, cycle->plain.number, faults) &&
           kf_db_exec(
               tx, error,
               "UPDATE analysis_cycles SET signature = '' WHERE analysis_id = $1 AND cycle = $2",
               id, cycle->plain.number) &&
           kf_db_exec(tx, error,
                      "UPDATE analyses SET replan_from = least(replan_from, $2) WHERE id = $1", id,
                      cycle->plain.number) &&
           kf_analysis_queue_plan(tx, id, 0, error);
}

bool kf_cycle_store_progress(kf_tx *tx, const kf_stored_cycle *cycle, kf_cycle_stage stage,
                             kf_error *error) {
    const kf_cycle *plain = &cycle->plain;
    json_auto_t *motion = plain->has_motion ? kf_spec_write(kf_motion_spec, &plain->motion) : NULL;
    json_auto_t *state =
        stage == KF_CYCLE_TRACKED ? kf_spec_write(kf_cycle_track_spec, &plain->state) : NULL;
    return kf_db_send(tx, error,
                      "UPDATE analysis_cycles SET stage = $3, motion = $4, "
                      "track = coalesce($5, track), failure = $6 "
                      "WHERE analysis_id = $1 AND cycle = $2",
                      cycle->analysis->id, plain->number, stage, motion, state,
                      kf_null_if_empty(plain->failure));
}

kf_rows *kf_frames_without_key(kf_tx *tx, const kf_stored_cycle *cycle, int limit,
                               kf_error *error) {
    return kf_db_query(
        tx, error,
        "SELECT name FROM analysis_frames WHERE analysis_id = $1 AND order_cycle = $2 "
        "AND key_name IS NULL ORDER BY " KF_FRAME_ORDER " LIMIT $3",
        cycle->analysis->id, cycle->plain.number, limit);
}

static bool load_if_named(kf_tx *tx, const kf_stored_cycle *cycle, const char *name,
                          kf_frame *frame, kf_error *error) {
    return !name || kf_frame_load(tx, cycle->analysis, name, frame, error);
}

bool kf_key_chain_load(kf_tx *tx, const kf_stored_cycle *cycle, kf_key_chain *chain,
                       kf_error *error) {
    *chain = (kf_key_chain){.key = cycle->plain.reference};
    KF_SCOPED_ROWS row = kf_db_query(
        tx, error,
        "SELECT name, key_name, (SELECT name FROM analysis_frames WHERE analysis_id = $1 "
        "AND key_name = f.key_name AND name <> key_name AND NOT unlinked "
        "ORDER BY " KF_FRAME_ORDER " LIMIT 1) AS fresh "
        "FROM analysis_frames f WHERE analysis_id = $1 AND order_cycle <= $2 "
        "AND key_name IS NOT NULL AND NOT unlinked "
        "ORDER BY order_cycle DESC, order_time_s DESC, order_name DESC, name DESC LIMIT 1",
        cycle->analysis->id, cycle->plain.number);
    if (!row || !kf_rows_next(row))
        return row != NULL;
    return load_if_named(tx, cycle, kf_row_text(row, "name"), &chain->last, error) &&
           load_if_named(tx, cycle, kf_row_text(row, "key_name"), &chain->key, error) &&
           load_if_named(tx, cycle, kf_row_text(row, "fresh"), &chain->fresh, error);
}

bool kf_frames_store_keys(kf_tx *tx, const char *analysis_id, const json_t *keys, kf_error *error) {
    return kf_db_exec(tx, error,
                      "UPDATE analysis_frames f SET key_name = k.key, unlinked = k.unlinked "
                      "FROM json_to_recordset($2) AS k (name text, key text, unlinked "
                      "boolean) " KF_FRAMES_WHERE("name = k.name"),
                      analysis_id, keys);
}
