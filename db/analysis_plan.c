#include "db/analysis_plan.h"

#include "base/memory.h"
#include "db/analyses.h"
#include "formats/schema/settings.h"

#include <string.h>

#define CYCLES " FROM analysis_cycles WHERE analysis_id = $1"
#define FIRST_OPEN "SELECT min(cycle)" CYCLES " AND " KF_UNFINISHED " AND stage = " KF_STAGE(OPEN)

/* The last cycle is always looked at, as it may have timed out. */
kf_rows *kf_plan_begin(kf_tx *tx, const char *id, kf_error *error) {
    return kf_db_row(
        tx, error, "analysis",
        "UPDATE analyses SET status = 'running', generation = generation + 1, "
        "started_at = coalesce(started_at, clock_timestamp()) WHERE id = $1 "
        "RETURNING following, coalesce(basis, '') AS basis, CASE cycle_numbers WHEN 'given' THEN "
        "coalesce(least(replan_from, (SELECT max(cycle)" CYCLES "), (" FIRST_OPEN ")), -1) "
        "ELSE -1 END AS from_cycle",
        id);
}

/* A plan changes no cycle before from_cycle, so their totals carry over from the last plan, unless
 * this one starts earlier. */
static bool tally_earlier_cycles(kf_stored_plan *plan, kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(
        plan->tx, error, "analysis",
        "UPDATE analyses SET tallied_before = $2, (tallied_cycles, tallied_ranging, "
        "tallied_frames) = ("
        " SELECT count(*) + (tallied_before <= $2)::int * tallied_cycles,"
        "  count(*) FILTER (WHERE frame_count > 1) + (tallied_before <= $2)::int * tallied_ranging,"
        "  coalesce(sum(frame_count), 0) + (tallied_before <= $2)::int * tallied_frames"
        " FROM analysis_cycles WHERE analysis_id = $1 AND cycle < $2"
        "  AND cycle >= CASE WHEN tallied_before <= $2 THEN tallied_before ELSE -1 END) "
        "WHERE id = $1 RETURNING tallied_cycles, tallied_ranging",
        plan->analysis->id, plan->from_cycle);
    if (row) {
        plan->plain.earlier_cycles = kf_row_integer(row, "tallied_cycles");
        plan->plain.earlier_ranging = kf_row_integer(row, "tallied_ranging");
    }
    return row;
}

#define SELECT_FRAMES                                                                           \
    "SELECT name, coalesce(given_cycle, -1) AS given, coalesce(cycle, -1) AS stored, "          \
    "load_n, time_s, strain[1] AS xx, strain[2] AS yy, strain[3] AS xy, strain IS NOT NULL AS " \
    "has_strain, strain_against, unreadable, extract(epoch FROM clock_timestamp() - "           \
    "uploaded_at)::float8 AS age_s, second_sha256, lacks_first, ROW(name, " KF_FRAME_FILES      \
    ", page, options::text, stage_x_mm, "                                                       \
    "stage_y_mm, load_n)::text AS place, ROW(name, " KF_FRAME_FILES                             \
    ", page, options::text, load_n, "                                                           \
    "torque_n_m, time_s, unreadable, is_repeat, repeated_load_n)::text AS all_values, fault, "  \
    "fault_is_grave, fault_screening FROM analysis_frames f" KF_JOIN_REPEATED                   \
    "WHERE analysis_id = $1 "

static void read_frames(kf_stored_plan *plan) {
    const kf_rows *row = plan->rows;
    plan->plain.frame_count = kf_rows_count(row);
    plan->plain.frames = kf_alloc(kf_rows_count(row), sizeof *plan->plain.frames);
    plan->frame_rows = kf_alloc(kf_rows_count(row), sizeof *plan->frame_rows);
    for (int i = 0; kf_rows_next(plan->rows); i++) {
        plan->plain.frames[i] = (kf_planned_frame){
            .name = kf_row_text(row, "name"),
            .cycle = kf_row_integer(row, "given"),
            .load_N = kf_row_number(row, "load_n"),
            .time_s = kf_row_number(row, "time_s"),
            .lacks_image = kf_row_lacks_image(row, plan->plain.analysis),
            .is_spoilt = kf_row_bool(row, "unreadable"),
            .fault = {kf_row_integer(row, "fault"), kf_row_bool(row, "fault_is_grave")},
            .strain_against = kf_row_text(row, "strain_against"),
            .has_strain = kf_row_bool(row, "has_strain"),
            .strain = {kf_row_number(row, "xx"), kf_row_number(row, "yy"),
                       kf_row_number(row, "xy")}};
        plan->frame_rows[i] =
            (kf_frame_row){kf_row_integer(row, "stored"), kf_row_number(row, "age_s"),
                           kf_row_text(row, "all_values"), kf_row_text(row, "place"),
                           kf_row_text(row, "fault_screening")};
    }
}

bool kf_plan_load(kf_stored_plan *plan, kf_error *error) {
    const char *id = plan->analysis->id;
    plan->plain.analysis = &plan->analysis->plain;
    if (!tally_earlier_cycles(plan, error))
        return false;
    /* An opening cycle's screening depends on the cycle after it. */
    if (plan->from_cycle != KF_ALL_CYCLES && plan->plain.earlier_cycles <= KF_OPENING_CYCLES) {
        plan->from_cycle = KF_ALL_CYCLES;
        if (!tally_earlier_cycles(plan, error))
            return false;
    }
    plan->plain.is_partial = plan->from_cycle != KF_ALL_CYCLES;
    plan->rows =
        plan->plain.is_partial
            ? kf_db_query(plan->tx, error,
                          SELECT_FRAMES "AND order_cycle >= $2 ORDER BY " KF_FRAME_ORDER, id,
                          plan->from_cycle)
            : kf_db_query(plan->tx, error,
                          SELECT_FRAMES "ORDER BY given_cycle, order_time_s, order_name, name", id);
    if (plan->rows)
        read_frames(plan);
    return plan->rows != NULL;
}

void kf_stored_plan_free(kf_stored_plan *plan) {
    kf_rows_free(plan->rows);
    free(plan->frame_rows);
    free(plan->plain.frames);
    free(plan->plain.cycles);
}

bool kf_plan_store_strain_requests(const kf_stored_plan *plan, const char *against,
                                   const json_t *names, kf_error *error) {
    return kf_db_exec(plan->tx, error,
                      "UPDATE analysis_frames f SET strain = NULL, strain_against = $2 "
                      "FROM json_array_elements_text($3) wanted" KF_FRAMES_WHERE("name = wanted"),
                      plan->analysis->id, against, names);
}

bool kf_plan_store_numbers(const kf_stored_plan *plan, kf_error *error) {
    json_auto_t *changed = json_array();
    for (const kf_planned_frame *f = plan->plain.frames;
         f < plan->plain.frames + plan->plain.frame_count; f++)
        if (f->cycle != plan->frame_rows[f - plan->plain.frames].stored_cycle)
            json_array_append_new(
                changed, json_pack("{sssI}", "name", f->name, "cycle", (json_int_t)f->cycle));
    return json_array_size(changed) == 0 ||
           kf_db_exec(plan->tx, error,
                      "UPDATE analysis_frames f SET cycle = nullif(n.cycle, -1), result = NULL "
                      "FROM json_to_recordset($2) AS n (name text, cycle bigint)" KF_FRAMES_WHERE(
                          "name = n.name"),
                      plan->analysis->id, changed);
}

#define USABLE                                                                               \
    " FROM analysis_frames WHERE analysis_id = $1 AND cycle IS NOT NULL AND NOT unreadable " \
    "AND fault = 0"

bool kf_plan_find_reference(kf_stored_plan *plan, kf_error *error) {
    const char *id = plan->analysis->id;
    KF_SCOPED_ROWS loads = kf_db_row(plan->tx, error, "analysis",
                                     "SELECT min(load_n) AS low, max(load_n) AS high" USABLE, id);
    if (!loads)
        return false;
    double limit_N = kf_plan_reference_load_N(&plan->plain, plan->mode, kf_row_number(loads, "low"),
                                              kf_row_number(loads, "high"));
    KF_SCOPED_ROWS row = kf_db_query(
        plan->tx, error,
        "SELECT name" USABLE " AND ($2 OR load_n <= $3) ORDER BY " KF_FRAME_ORDER " LIMIT 1", id,
        (bool)isnan(limit_N), limit_N);
    if (row && kf_rows_next(row))
        kf_row_copy(row, "name", plan->reference, sizeof plan->reference);
    return row != NULL;
}

bool kf_plan_hash_basis(kf_stored_plan *plan, kf_error *error) {
    const kf_analysis *analysis = plan->plain.analysis;
    const char *anchor = analysis->imported ? "" : analysis->view.anchor;
    KF_SCOPED_ROWS row = kf_db_row(
        plan->tx, error, "analysis",
        "SELECT ROW(inputs #>> '{specimen,material}', inputs #>> '{specimen,geometry}', inputs ->> "
        "'sequence', mask_sha256, $4::int, $5::text, (SELECT sha256 || options::text FROM "
        "analysis_tables WHERE analysis_id = $1 AND max_n IS NOT NULL), r.name, r.sha256 || "
        "coalesce(r.second_sha256, ''), "
        "r.load_n, r.cycle, r.fault, c.sha256)::text AS basis, CASE WHEN $2 <> '' AND r.name IS "
        "NULL THEN "
        "$2 WHEN $3 <> '' AND c.name IS NULL THEN $3 END AS missing FROM analyses a LEFT JOIN "
        "analysis_frames r ON r.analysis_id = a.id AND r.name = $2 LEFT JOIN analysis_frames c ON "
        "c.analysis_id = a.id AND c.name = $3 WHERE a.id = $1",
        plan->analysis->id, (const char *)plan->reference, anchor, plan->mode,
        kf_cycle_numbers_names[plan->plain.numbers]);
    if (!row)
        return false;
    const char *missing = kf_row_text(row, "missing"), *text = kf_row_text(row, "basis");
    if (missing && !plan->analysis->following)
        return kf_plan_fail_missing(missing, error);
    if (!missing)
        kf_sha256(text, strlen(text), plan->basis);
    return true;
}

bool kf_plan_end(const kf_stored_plan *plan, kf_error *error) {
    const char *mode = plan->mode == KF_REFERENCE_AUTO ? NULL : kf_reference_mode_names[plan->mode];
    return kf_db_send(
        plan->tx, error,
        "UPDATE analyses SET replan_from = NULL, reference_mode = $2, reference_name = $3,"
        " cycle_numbers = $4, basis = $5, (frame_count, frames_done) = ("
        "  SELECT strays + frames,"
        "    CASE WHEN $5::text IS NULL THEN 0 ELSE strays + frames - frames_left END"
        "  FROM (SELECT count(*) AS strays FROM analysis_frames"
        "        WHERE analysis_id = $1 AND order_cycle = 9223372036854775807) s,"
        "    (SELECT tallied_frames + coalesce(sum(frame_count), 0) AS frames"
        "     FROM analysis_cycles WHERE analysis_id = $1 AND cycle >= tallied_before) c,"
        "    (SELECT coalesce(sum(frames_left), 0) AS frames_left"
        "     FROM analysis_cycles WHERE analysis_id = $1 AND " KF_UNFINISHED ") u) "
        "WHERE id = $1",
        plan->analysis->id, mode, kf_null_if_empty(plan->reference),
        kf_cycle_numbers_names[plan->plain.numbers], kf_null_if_empty(plan->basis));
}
