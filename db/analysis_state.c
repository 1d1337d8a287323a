#include "db/analysis_state.h"

#include "base/memory.h"
#include "base/version.h"
#include "formats/schema/common.h"
#include "formats/schema/corrections.h"
#include "formats/schema/fracture.h"
#include "formats/schema/results.h"
#include "formats/schema/settings.h"
#include "formats/schema/specimen.h"
#include "formats/schema/view.h"

#include <string.h>

static bool column_is(const kf_rows *row, const char *column, const char *text) {
    return !kf_row_is_null(row, column) && strcmp(kf_row_text(row, column), text) == 0;
}

/* False if the column is null, which leaves the defaults. */
static bool load_column(const kf_rows *row, const char *column, const kf_spec *spec, void *object) {
    json_auto_t *json = kf_row_json(row, column);
    kf_spec_load(spec, json, object);
    return json_is_object(json);
}

kf_stored_analysis *kf_analysis_load(kf_tx *tx, const char *id, kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(
        tx, error, "analysis",
        "SELECT id, settings, inputs -> 'sequence' AS view, mask_sha256, kind, following, "
        "inputs #> '{specimen,material}' AS material, inputs #> '{specimen,geometry}' AS geometry, "
        "corrections, ended_at, reference_mode, reference_name, cycle_numbers, width_px, height_px "
        "FROM "
        "analyses, "
        "LATERAL (SELECT coalesce(width_px, 0) AS width_px, coalesce(height_px, 0) AS height_px "
        "FROM sequences WHERE id = sequence_id) AS images WHERE id = $1",
        id);
    if (!row)
        return NULL;
    json_auto_t *corrections = kf_row_json(row, "corrections");
    kf_stored_analysis *stored =
        kf_alloc(1, sizeof *stored + json_array_size(corrections) * sizeof(kf_correction));
    kf_analysis *analysis = &stored->plain;
    analysis->corrections = kf_corrections_load(corrections, (kf_correction *)(stored + 1));
    kf_row_copy(row, "id", stored->id, sizeof stored->id);
    load_column(row, "settings", kf_settings_spec, &analysis->settings);
    load_column(row, "view", kf_view_spec, &analysis->view);
    load_column(row, "material", kf_material_spec, &analysis->material);
    json_auto_t *geometry = kf_row_json(row, "geometry");
    kf_geometry_load(geometry, &analysis->geometry);
    kf_row_copy(row, "mask_sha256", analysis->mask_sha256, sizeof analysis->mask_sha256);
    kf_row_copy(row, "reference_name", analysis->reference_name, sizeof analysis->reference_name);
    analysis->imported = column_is(row, "kind", "field");
    analysis->width_px = kf_row_integer(row, "width_px");
    analysis->height_px = kf_row_integer(row, "height_px");
    stored->following = kf_row_bool(row, "following");
    stored->ended = !kf_row_is_null(row, "ended_at");
    for (int kind = 0; kind <= KF_NUMBERS_UNCOUNTED; kind++)
        if (column_is(row, "cycle_numbers", kf_cycle_numbers_names[kind]))
            analysis->cycle_numbers = kind;
    for (int mode = 0; mode <= KF_REFERENCE_IMPORTED; mode++)
        if (column_is(row, "reference_mode", kf_reference_mode_names[mode]))
            analysis->mode = mode;
    return stored;
}

static void set_import_key(kf_frame *frame, const char *options) {
    KF_SCOPED_BUFFER text = {0};
    kf_buffer_printf(&text, "import %s %s %s", kf_version, frame->sha256, options ? options : "");
    kf_sha256(text.data, text.length, frame->import_key);
}

#define FRAME_COLUMNS                                                                       \
    "name, sha256, page, options::text, coalesce(cycle, -1) AS cycle, load_n, stage_x_mm, " \
    "stage_y_mm, key_name, field_key, fault, fault_is_grave, second_sha256, lacks_first"

bool kf_row_lacks_image(const kf_rows *row, const kf_analysis *analysis) {
    return kf_row_bool(row, "lacks_first") ||
           (kf_is_stereo(analysis) && kf_row_is_null(row, "second_sha256"));
}

static void read_frame(const kf_rows *row, const kf_analysis *analysis, kf_frame *frame) {
    kf_row_copy(row, "second_sha256", frame->second_sha256, sizeof frame->second_sha256);
    frame->lacks_image = kf_row_lacks_image(row, analysis);
    frame->camera = 0;
    kf_row_copy(row, "name", frame->name, sizeof frame->name);
    kf_row_copy(row, "sha256", frame->sha256, sizeof frame->sha256);
    set_import_key(frame, kf_row_text(row, "options"));
    kf_row_copy(row, "key_name", frame->key_name, sizeof frame->key_name);
    kf_row_copy(row, "field_key", frame->field_key, sizeof frame->field_key);
    frame->page = kf_row_integer(row, "page");
    frame->cycle = kf_row_integer(row, "cycle");
    frame->load_N = kf_row_number(row, "load_n");
    frame->stage_mm =
        (kf_point){kf_row_number(row, "stage_x_mm"), kf_row_number(row, "stage_y_mm")};
    frame->fault = (kf_fault){kf_row_integer(row, "fault"), kf_row_bool(row, "fault_is_grave")};
}

bool kf_frame_load(kf_tx *tx, const kf_stored_analysis *analysis, const char *name, kf_frame *frame,
                   kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_row(tx, error, "frame in this analysis",
                                   "SELECT " FRAME_COLUMNS
                                   " FROM analysis_frames WHERE analysis_id = $1 AND name = $2",
                                   analysis->id, name);
    if (row)
        read_frame(row, &analysis->plain, frame);
    return row != NULL;
}

bool kf_screening_load(kf_tx *tx, const kf_stored_cycle *cycle, kf_screening *screening,
                       kf_error *error) {
    const char *id = cycle->analysis->id;
    KF_SCOPED_ROWS rows =
        kf_db_query(tx, error,
                    "SELECT " FRAME_COLUMNS ", is_repeat IS TRUE AS is_repeat, repeated_load_n "
                    "FROM analysis_frames f" KF_JOIN_REPEATED
                    "WHERE analysis_id = $1 AND order_cycle = $2 ORDER BY " KF_FRAME_ORDER,
                    id, cycle->plain.number);
    KF_SCOPED_ROWS place =
        rows
            ? kf_db_row(
                  tx, error, "cycle",
                  "SELECT count(*) < $3::int AS is_opening, (SELECT name FROM analysis_frames "
                  "WHERE analysis_id = $1 AND order_cycle > $2 AND cycle IS NOT NULL "
                  "ORDER BY " KF_FRAME_ORDER " LIMIT 1) "
                  "AS next FROM (SELECT FROM analysis_cycles WHERE analysis_id = $1 AND cycle < $2 "
                  "ORDER BY cycle LIMIT $3::int) earlier",
                  id, cycle->plain.number, (int)KF_OPENING_CYCLES)
            : NULL;
    if (!place)
        return false;
    *screening = (kf_screening){
        cycle->plain.analysis, kf_alloc(kf_rows_count(rows) + 1, sizeof *screening->frames),
        kf_rows_count(rows), .is_opening = kf_row_bool(place, "is_opening")};
    kf_screened_frame *frame = screening->frames;
    for (; kf_rows_next(rows); frame++) {
        read_frame(rows, cycle->plain.analysis, &frame->frame);
        frame->is_repeat = kf_row_bool(rows, "is_repeat");
        frame->repeated_load_N = kf_row_number(rows, "repeated_load_n");
    }
    const char *next = screening->is_opening ? kf_row_text(place, "next") : NULL;
    screening->next = next ? &frame->frame : NULL;
    return !next || kf_frame_load(tx, cycle->analysis, next, &frame->frame, error);
}

bool kf_frame_load_between(kf_tx *tx, const kf_stored_analysis *analysis, int64_t a, int64_t b,
                           kf_frame *frame, kf_error *error) {
    *frame->name = '\0';
    KF_SCOPED_ROWS row =
        kf_db_query(tx, error,
                    "SELECT low_name FROM analysis_cycles WHERE analysis_id = $1 "
                    "AND cycle > least($2::bigint, $3) AND cycle < greatest($2::bigint, $3) "
                    "ORDER BY abs(2 * cycle - $2 - $3), cycle LIMIT 1",
                    analysis->id, a, b);
    return row && (!kf_rows_next(row) ||
                   kf_frame_load(tx, analysis, kf_row_text(row, "low_name"), frame, error));
}

json_t *kf_frame_load_options(kf_tx *tx, const char *analysis_id, const char *name,
                              kf_error *error) {
    KF_SCOPED_ROWS row =
        kf_db_row(tx, error, "frame in this analysis",
                  "SELECT options FROM analysis_frames WHERE analysis_id = $1 AND name = $2",
                  analysis_id, name);
    return row ? kf_row_json(row, "options") : NULL;
}

static bool load_frames(kf_tx *tx, const kf_stored_analysis *analysis, const kf_rows *row,
                        kf_cycle *cycle, kf_error *error) {
    const char *low = kf_row_text(row, "low_name"), *shared = analysis->plain.reference_name;
    const char *reference = *shared                                      ? shared
                            : analysis->plain.mode == KF_REFERENCE_CYCLE ? low
                                                                         : NULL;
    kf_frame *frames[] = {&cycle->low, &cycle->high, &cycle->reference};
    KF_SCOPED_ROWS rows = kf_db_query(
        tx, error,
        "SELECT place, f.* FROM (VALUES (0, $2::text), (1, $3), (2, $4)) wanted (place, named), "
        "LATERAL (SELECT " FRAME_COLUMNS " FROM analysis_frames "
        "WHERE analysis_id = $1 AND name = named LIMIT 1) f",
        analysis->id, low, kf_row_text(row, "high_name"), reference);
    while (rows && kf_rows_next(rows))
        read_frame(rows, &analysis->plain, frames[kf_row_integer(rows, "place")]);
    return rows && (kf_rows_count(rows) == 2 + (reference != NULL) ||
                    kf_fail(error, KF_NOT_FOUND, "There is no such frame in this analysis."));
}

kf_stored_cycle *kf_cycle_load(kf_tx *tx, const kf_stored_analysis *analysis, int64_t number,
                               kf_error *error) {
    KF_SCOPED_ROWS row =
        kf_db_row(tx, error, "cycle in this analysis",
                  "SELECT generation, stage, frame_count, low_name, high_name, lacks_extreme, "
                  "choice_flags, failure, motion, track, fit FROM analysis_cycles "
                  "WHERE analysis_id = $1 AND cycle = $2",
                  analysis->id, number);
    if (!row)
        return NULL;
    kf_stored_cycle *stored = kf_alloc(1, sizeof *stored);
    kf_cycle *cycle = &stored->plain;
    stored->analysis = analysis;
    cycle->analysis = &analysis->plain;
    cycle->number = number;
    stored->generation = kf_row_integer(row, "generation");
    stored->stage = kf_row_integer(row, "stage");
    cycle->frame_count = kf_row_integer(row, "frame_count");
    cycle->lacks_extreme = kf_row_bool(row, "lacks_extreme");
    kf_row_copy(row, "failure", cycle->failure, sizeof cycle->failure);
    cycle->has_motion = load_column(row, "motion", kf_motion_spec, &cycle->motion);
    load_column(row, "track", kf_cycle_track_spec, &cycle->state);
    json_auto_t *fit = kf_row_json(row, "fit");
    kf_error ignored;
    cycle->has_fit = json_is_object(fit);
    kf_spec_load(kf_tip_mechanics_spec, fit, &cycle->fit);
    kf_spec_load(kf_other_tips_spec, fit, cycle);
    if (!kf_point_is_known(cycle->fit.tip)) { /* release 0.1.0 stored one tip */
        cycle->fit.tip = cycle->fit.material.tip;
        cycle->fit.tip_sd = cycle->fit.material.tip_sd;
    }
    kf_flags_read(json_object_get(fit, "flags"), "", &cycle->fit.flags, &ignored);
    json_auto_t *choice = kf_row_json(row, "choice_flags");
    kf_flags_read(choice, "", &cycle->choice_flags, &ignored);
    if (load_frames(tx, analysis, row, cycle, error))
        return stored;
    free(stored);
    return NULL;
}

bool kf_cycle_load_previous(kf_tx *tx, const kf_stored_cycle *cycle, kf_cycle **previous,
                            kf_error *error) {
    *previous = NULL;
    KF_SCOPED_ROWS row =
        kf_db_query(tx, error,
                    "SELECT cycle FROM analysis_cycles WHERE analysis_id = $1 AND cycle < $2 "
                    "ORDER BY cycle DESC LIMIT 1",
                    cycle->analysis->id, cycle->plain.number);
    if (!row || !kf_rows_next(row))
        return row != NULL;
    *previous = (kf_cycle *)kf_cycle_load(tx, cycle->analysis, kf_row_integer(row, "cycle"), error);
    return *previous != NULL;
}
