#include "db/analysis_cycles.h"

#include <stdio.h>

/* Cycles between survey and range at one time. It bounds the queue and the surveys in the cache. */
enum { CYCLES_IN_FLIGHT = 64 };

static bool require_row(kf_rows *found, kf_error *error) {
    KF_SCOPED_ROWS rows = found;
    return rows && (kf_rows_count(rows) > 0 ||
                    kf_fail(error, KF_OUTDATED, "the analysis no longer needs this work"));
}

/* A worker that cannot get on puts its job back and serves others. Its fields stay in the cache. */
bool kf_analysis_lock(kf_tx *tx, const char *id, kf_error *error) {
    return require_row(kf_db_query(tx, error,
                                   "SELECT set_config('lock_timeout', '1s', true) FROM analyses "
                                   "WHERE id = $1 AND ended_at IS NULL FOR NO KEY UPDATE",
                                   id),
                       error);
}

bool kf_cycle_lock(kf_tx *tx, const char *id, int64_t cycle, int64_t generation,
                   kf_cycle_stage stage, kf_error *error) {
    return kf_analysis_lock(tx, id, error) &&
           require_row(kf_db_query(tx, error,
                                   "SELECT FROM analysis_cycles WHERE analysis_id = $1 "
                                   "AND cycle = $2 AND generation = $3 AND stage = $4",
                                   id, cycle, generation, stage),
                       error);
}

/* Later stages go first, so that cycles finish steadily while their images are still in memory.
 * The track leads as it is the one serial chain. A live cycle's other frames wait for the ranges of
 * all cycles. */
int kf_stage_priority(kf_cycle_stage stage, bool live) {
    int base = live ? KF_PRIORITY_LIVE : KF_PRIORITY_NORMAL;
    switch (stage) {
    case KF_CYCLE_TRACKING:
        return base + 4;
    case KF_CYCLE_MEASURING:
        return live ? base : base + 3;
    case KF_CYCLE_RANGING:
        return base + 2;
    default:
        return base + 1;
    }
}

static bool queue_each(kf_tx *tx, const char *id, const char *kind, int priority, kf_rows *started,
                       kf_error *error) {
    KF_SCOPED_ROWS rows = started;
    while (rows && kf_rows_next(rows)) {
        json_auto_t *payload = kf_row_object(rows);
        kf_job_order order = {kind, payload, priority, .group_id = id};
        if (!kf_queue_add(tx, &order, error))
            return false;
    }
    return rows != NULL;
}

#define START(stage, cycles)                                                       \
    "WITH started AS (UPDATE analysis_cycles SET stage = " KF_STAGE(               \
        stage) " WHERE analysis_id = $1 "                                          \
               "AND cycle = ANY (ARRAY(" cycles ")) RETURNING cycle, generation) " \
               "SELECT * FROM started ORDER BY cycle"
#define CYCLES_WITH(stages)                                                       \
    "SELECT cycle FROM analysis_cycles WHERE analysis_id = $1 AND " KF_UNFINISHED \
    " AND stage " stages

#define CYCLES_AT(stage) CYCLES_WITH("= " KF_STAGE(stage))
#define FIRST_WAITING CYCLES_AT(WAITING) " ORDER BY cycle LIMIT 1"

/* Which stages have a cycle to start, so that no statement is run in vain. */
// clang-format off
#define READINESS                                                                          \
    "(SELECT count(*) AS in_flight, bool_or(stage = " KF_STAGE(TRACKED) ") AS may_range,"  \
    "  min(cycle) FILTER (WHERE stage = " KF_STAGE(SURVEYED) ") AS surveyed,"              \
    "  min(cycle) FILTER (WHERE stage IN (" KF_STAGE(SURVEYING) ", " KF_STAGE(TRACKING) "))" \
    "  AS busy FROM analysis_cycles WHERE analysis_id = $1 AND " KF_UNFINISHED             \
    "  AND stage BETWEEN " KF_STAGE(SURVEYING) " AND " KF_STAGE(RANGING) ") readiness"
// clang-format on

static kf_rows *start_surveys(kf_tx *tx, const char *id, int64_t room, kf_error *error) {
    return kf_db_query(tx, error, START(SURVEYING, CYCLES_AT(WAITING) " ORDER BY cycle LIMIT $2"),
                       id, room);
}

static kf_rows *start_track(kf_tx *tx, const char *id, int64_t cycle, kf_error *error) {
    return kf_db_query(tx, error, START(TRACKING, "SELECT $2::bigint"), id, cycle);
}

/* Gauges fixed to the material need the first measured length, so until then ranges go in turn. */
static kf_rows *start_ranges(kf_tx *tx, const char *id, bool in_turn, kf_error *error) {
    if (in_turn)
        return kf_db_query(tx, error,
                           START(RANGING, CYCLES_AT(TRACKED) " AND NOT EXISTS (" CYCLES_AT(
                                              RANGING) ") ORDER BY cycle LIMIT 1"),
                           id);
    return kf_db_query(tx, error, START(RANGING, CYCLES_AT(TRACKED)), id);
}

bool kf_analysis_queue_growth(kf_tx *tx, const char *id, double delay_s, kf_error *error) {
    char key[64];
    snprintf(key, sizeof key, "growth/%s", id);
    kf_job_order order = {"conclude", NULL, KF_PRIORITY_LIVE, delay_s, id, key};
    return kf_queue_add(tx, &order, error);
}

#define MEASURED "NOT following AND replan_from IS NULL AND frames_done = frame_count"

bool kf_analysis_check_measured(kf_tx *tx, const char *id, kf_error *error) {
    return kf_db_discard(kf_db_row(tx, error, "complete analysis",
                                   "SELECT FROM analyses WHERE id = $1 AND " MEASURED, id));
}

bool kf_analysis_advance(kf_tx *tx, const char *id, kf_error *error) {
    KF_SCOPED_ROWS state = kf_db_row(
        tx, error, "analysis",
        "SELECT live, basis IS NOT NULL AS planned, " MEASURED
        " AS complete, in_flight, may_range, "
        "CASE WHEN busy < surveyed THEN NULL ELSE surveyed END AS to_track, "
        "(" FIRST_WAITING ") IS NOT NULL AS may_survey, "
        "CASE settings #>> '{cod,fixed_to}' WHEN 'material' THEN NOT EXISTS (SELECT FROM "
        "analysis_cycles WHERE analysis_id = $1 AND crack_length_mm IS NOT NULL) ELSE false END "
        "AS in_turn FROM analyses, " READINESS " WHERE id = $1",
        id);
    if (!state || !kf_row_bool(state, "planned"))
        return state != NULL;
    if (kf_row_bool(state, "complete"))
        return kf_analysis_queue_growth(tx, id, 0, error);
    bool live = kf_row_bool(state, "live");
    int64_t room = CYCLES_IN_FLIGHT - kf_row_integer(state, "in_flight");
    return (room <= 0 || !kf_row_bool(state, "may_survey") ||
            queue_each(tx, id, "survey", kf_stage_priority(KF_CYCLE_SURVEYING, live),
                       start_surveys(tx, id, room, error), error)) &&
           (kf_row_is_null(state, "to_track") ||
            queue_each(tx, id, "track", kf_stage_priority(KF_CYCLE_TRACKING, live),
                       start_track(tx, id, kf_row_integer(state, "to_track"), error), error)) &&
           (!kf_row_bool(state, "may_range") ||
            queue_each(tx, id, "range", kf_stage_priority(KF_CYCLE_RANGING, live),
                       start_ranges(tx, id, kf_row_bool(state, "in_turn"), error), error));
}
