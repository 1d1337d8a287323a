/* Compares a plan's cycles with those stored, so that only what changed is worked on again. */
#include "db/analysis_plan.h"

#include "formats/schema/common.h"

#include <string.h>

typedef struct {
    char screening[KF_SHA256_SIZE], track[KF_SHA256_SIZE], all[KF_SHA256_SIZE];
} signatures;

/* Of what kf_cycle_screen reads. */
static void sign_screening(const kf_stored_plan *plan, const kf_planned_cycle *cycle,
                           char hash[KF_SHA256_SIZE]) {
    const kf_plan *plain = &plan->plain;
    const kf_frame_row *rows = plan->frame_rows + (cycle->frames - plain->frames);
    int place = (int)(cycle - plain->cycles);
    bool is_opening = plain->earlier_cycles + place < KF_OPENING_CYCLES;
    bool reads_next = is_opening && cycle->count == 1 && place + 1 < plain->cycle_count;
    KF_SCOPED_BUFFER text = {0};
    kf_buffer_printf(&text, "%d %d %s", is_opening, plain->analysis->view.crack.kind,
                     reads_next ? rows[1].place : "");
    for (int i = 0; i < cycle->count; i++)
        kf_buffer_append_text(&text, rows[i].values);
    kf_sha256(text.data, text.length, hash);
}

bool kf_plan_drop_old_faults(kf_stored_plan *plan, kf_error *error) {
    kf_plan *plain = &plan->plain;
    json_auto_t *names = json_array();
    for (kf_planned_cycle *c = plain->cycles; c < plain->cycles + plain->cycle_count; c++) {
        char screening[KF_SHA256_SIZE] = "";
        for (kf_planned_frame *f = c->frames; f < c->frames + c->count; f++) {
            if (f->fault.kind && !*screening)
                sign_screening(plan, c, screening);
            if (f->fault.kind &&
                strcmp(screening, plan->frame_rows[f - plain->frames].fault_screening) != 0) {
                f->fault = (kf_fault){0};
                json_array_append_new(names, json_string(f->name));
            }
        }
        if (*screening)
            kf_plan_choose_extremes(plain, c);
    }
    return json_array_size(names) == 0 ||
           kf_db_exec(plan->tx, error,
                      "UPDATE analysis_frames f SET fault = 0, fault_is_grave = false "
                      "FROM json_array_elements_text($2) old" KF_FRAMES_WHERE("name = old"),
                      plan->analysis->id, names);
}

static void append_corrections(const kf_corrections *corrections, int64_t cycle, kf_buffer *text) {
    for (int i = 0; i < corrections->count; i++) {
        const kf_correction *c = &corrections->items[i];
        if (!kf_correction_bears_on(c, cycle))
            continue;
        kf_buffer_printf(text, " correction %d %d %s", c->kind, c->in_mm, c->frame);
        kf_buffer_append(text, c->path.points, c->path.count * sizeof *c->path.points);
    }
}

/* With an updating reference every frame is a link of the chain. */
static signatures sign(const kf_stored_plan *plan, const kf_planned_cycle *cycle) {
    const kf_planned_frame *frames = plan->plain.frames;
    const kf_frame_row *rows = plan->frame_rows;
    signatures result;
    sign_screening(plan, cycle, result.screening);
    KF_SCOPED_BUFFER text = {0};
    kf_buffer_printf(&text, "%s %d %s %d", rows[cycle->low - frames].place,
                     cycle->low->fault.is_grave, rows[cycle->high - frames].place,
                     cycle->high->fault.is_grave);
    append_corrections(&plan->plain.analysis->corrections, cycle->number, &text);
    kf_sha256(text.data, text.length, result.track);
    kf_buffer_printf(&text, "%s %d", result.screening,
                     kf_flags_has(&cycle->flags, KF_FLAG_cycle_start_unsure));
    for (int i = 0; i < cycle->count; i++)
        kf_buffer_printf(&text, " %d", cycle->frames[i].fault.kind);
    kf_sha256(text.data, text.length, result.all);
    if (plan->mode == KF_REFERENCE_UPDATING)
        memcpy(result.track, result.all, sizeof result.track);
    return result;
}

typedef struct {
    kf_rows *old;
    bool has_old;
    bool chain_broken; /* each cycle's track starts from the one before */
    bool held;         /* an earlier cycle is not complete */
    json_t *changed, *removed;
} comparison;

static void pass_removed(comparison *c, int64_t before) {
    for (; c->has_old && kf_row_integer(c->old, "cycle") < before;
         c->has_old = kf_rows_next(c->old)) {
        json_array_append_new(c->removed, kf_row_json(c->old, "cycle"));
        c->chain_broken = true;
    }
}

static void compare(comparison *c, const kf_stored_plan *plan, const kf_planned_cycle *cycle) {
    pass_removed(c, cycle->number);
    signatures now = sign(plan, cycle);
    bool existed = c->has_old && kf_row_integer(c->old, "cycle") == cycle->number;
    kf_cycle_stage stage = existed ? kf_row_integer(c->old, "stage") : KF_CYCLE_OPEN;
    c->held |= cycle->awaits_strains || (cycle->may_grow && stage == KF_CYCLE_OPEN);
    c->chain_broken |= c->held || stage == KF_CYCLE_OPEN ||
                       strcmp(now.track, kf_row_text(c->old, "track_signature")) != 0;
    bool differs = c->chain_broken || strcmp(now.all, kf_row_text(c->old, "signature")) != 0;
    if (existed)
        c->has_old = kf_rows_next(c->old);
    if (!differs)
        return;
    json_array_append_new(
        c->changed,
        json_pack("{sI si si ss ss so so ss ss ss sb so}", "cycle", (json_int_t)cycle->number,
                  "stage", c->held ? KF_CYCLE_OPEN : KF_CYCLE_WAITING, "frame_count", cycle->count,
                  "low_name", cycle->low->name, "high_name", cycle->high->name, "low_n",
                  kf_json_number(cycle->low->load_N), "high_n", kf_json_number(cycle->high->load_N),
                  "screening", now.screening, "track_signature", now.track, "signature", now.all,
                  "lacks_extreme", cycle->lacks_extreme, "choice_flags",
                  kf_flags_write(&cycle->flags)));
}

#define CHANGED                                                                                \
    "json_to_recordset($2) AS n (cycle bigint, stage smallint, frame_count integer, low_name " \
    "text, "                                                                                   \
    "high_name text, low_n float8, high_n float8, screening text, track_signature text, "      \
    "signature text, lacks_extreme boolean, choice_flags json) "

#define PLANNED                                                                            \
    "stage, frame_count, low_name, high_name, low_n, high_n, screening, track_signature, " \
    "signature, lacks_extreme, choice_flags"

/* The old track stays, for the later cycles that a change leaves alone. */
static bool write_cycles(kf_tx *tx, const char *id, const json_t *changed, kf_error *error) {
    return kf_db_send(
        tx, error,
        "INSERT INTO analysis_cycles AS c (analysis_id, cycle, generation, frames_left, " PLANNED
        ") SELECT $1, cycle, (SELECT generation FROM analyses WHERE id = $1), frame_count, " PLANNED
        " FROM " CHANGED "ON CONFLICT (analysis_id, cycle) DO UPDATE SET "
        "(generation, frames_left, " PLANNED ") = (excluded.generation, "
        "excluded.frames_left, excluded.stage, excluded.frame_count, excluded.low_name, "
        "excluded.high_name, excluded.low_n, excluded.high_n, excluded.screening, "
        "excluded.track_signature, excluded.signature, excluded.lacks_extreme, "
        "excluded.choice_flags), fit = NULL, result = NULL, failure = NULL",
        id, changed);
}

#define WORKED_ON \
    KF_FRAMES_WHERE("order_cycle = n.cycle AND (result IS NOT NULL OR key_name IS NOT NULL)")

static bool clear_frames(kf_tx *tx, const char *id, const json_t *changed, kf_error *error) {
    return kf_db_send(
        tx, error,
        "UPDATE analysis_frames f SET result = NULL, field_key = NULL, inferred_load_n = NULL, "
        "key_name = NULL FROM " CHANGED WORKED_ON,
        id, changed);
}

static bool write_changes(const kf_stored_plan *plan, const comparison *c, kf_error *error) {
    const char *id = plan->analysis->id;
    if (json_array_size(c->removed) &&
        !kf_db_exec(plan->tx, error,
                    "DELETE FROM analysis_cycles WHERE analysis_id = $1 AND cycle IN "
                    "(SELECT value::bigint FROM json_array_elements_text($2))",
                    id, c->removed))
        return false;
    return json_array_size(c->changed) == 0 || (write_cycles(plan->tx, id, c->changed, error) &&
                                                clear_frames(plan->tx, id, c->changed, error));
}

bool kf_plan_store_cycles(const kf_stored_plan *plan, bool restart_all, kf_error *error) {
    KF_SCOPED_ROWS old =
        kf_db_query(plan->tx, error,
                    "SELECT cycle, stage, track_signature, signature FROM analysis_cycles WHERE "
                    "analysis_id = $1 AND cycle >= $2 ORDER BY cycle",
                    plan->analysis->id, plan->from_cycle);
    if (!old)
        return false;
    json_auto_t *changed = json_array(), *removed = json_array();
    comparison c = {old, kf_rows_next(old), restart_all, false, changed, removed};
    for (int i = 0; i < plan->plain.cycle_count; i++)
        compare(&c, plan, &plan->plain.cycles[i]);
    pass_removed(&c, INT64_MAX);
    return write_changes(plan, &c, error);
}
