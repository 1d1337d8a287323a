#include "base/memory.h"
#include "core/math/scalar.h"
#include "db/analysis_state.h"
#include "db/growth.h"
#include "db/machine_cycles.h"
#include "formats/schema/common.h"
#include "formats/schema/fatigue.h"
#include "formats/schema/specimen.h"

#define AS_COLUMN(name) #name ", "
#define FROM_ROW(name) cycle->name = kf_row_number(rows, #name);
#define FROM_JSON(name) other->name = kf_json_get_number(json, #name);

static kf_flags flags_in(const json_t *codes) {
    kf_flags flags = {0};
    kf_error ignored;
    if (json_is_array(codes))
        kf_flags_read(codes, "", &flags, &ignored);
    return flags;
}

static void read_other_tip(const json_t *json, const kf_cycle_summary *first,
                           kf_cycle_summary *other) {
    *other = *first;
    other->tip = (int)kf_clamp((double)json_integer_value(json_object_get(json, "tip")), 0,
                               KF_TIP_NUMBER_MAX);
    KF_SUMMARY_OF_TIP(FROM_JSON)
    if (isnan(other->delta_K_nominal))
        other->delta_K_nominal = first->delta_K_nominal;
    kf_flags own = flags_in(json_object_get(json, "flags"));
    kf_flags_merge(&other->flags, &own);
    other->ctod_flags = flags_in(json_object_get(json, "ctod_flags"));
}

/* Before tips had numbers, the second had a length and a K, which the first tip's loop carried. */
static void read_unnumbered_tip(const kf_rows *row, const kf_cycle_summary *first,
                                kf_cycle_summary *second) {
    read_other_tip(NULL, first, second);
    second->tip = 2;
    second->crack_length_mm = kf_row_number(row, "second_length_mm");
    second->crack_length_sd_mm = first->crack_length_sd_mm;
    second->crack_length_scatter_mm = first->crack_length_scatter_mm;
    second->projected_length_mm = kf_row_number(row, "second_projected_length_mm");
    second->delta_K_I = kf_row_number(row, "second_delta_k_i");
    second->delta_K_I_stated = first->delta_K_I_stated / first->delta_K_I * second->delta_K_I;
}

/* Returns how many tips the row has. */
static int read_cycle(const kf_rows *rows, kf_cycle_summary *cycle) {
    cycle->tip = 1;
    KF_SUMMARY_OF_CYCLE(FROM_ROW)
    KF_SUMMARY_OF_TIP(FROM_ROW)
    json_auto_t *codes = kf_row_json(rows, "flags"), *ctod_codes = kf_row_json(rows, "ctod_flags"),
                *others = kf_row_json(rows, "other_tips");
    cycle->flags = flags_in(codes);
    cycle->ctod_flags = flags_in(ctod_codes);
    int count = 1;
    for (; count < KF_SHAPE_CRACKS_MAX && json_array_get(others, count - 1); count++)
        read_other_tip(json_array_get(others, count - 1), cycle, cycle + count);
    if (count == 1 && !kf_row_is_null(rows, "second_length_mm"))
        read_unnumbered_tip(rows, cycle, cycle + count++);
    return count;
}

static kf_cycle_summary *read_cycles(kf_tx *tx, const char *id, int *count, kf_error *error) {
    KF_SCOPED_ROWS rows = kf_db_query(
        tx, error,
        "SELECT " KF_SUMMARY_OF_CYCLE(AS_COLUMN) KF_SUMMARY_OF_TIP(
            AS_COLUMN) "flags, ctod_flags, other_tips, second_length_mm, "
                       "second_projected_length_mm, "
                       "second_delta_k_i FROM analysis_cycles "
                       "WHERE analysis_id = $1 AND crack_length_mm IS NOT NULL ORDER BY cycle",
        id);
    if (!rows)
        return NULL;
    kf_cycle_summary *cycles =
        kf_alloc((size_t)kf_rows_count(rows) * KF_SHAPE_CRACKS_MAX, sizeof *cycles);
    for (*count = 0; kf_rows_next(rows);)
        *count += read_cycle(rows, cycles + *count);
    return cycles;
}

static bool read_table(kf_tx *tx, const char *id, kf_length_table *table, kf_error *error) {
    KF_SCOPED_ROWS row = kf_db_query(
        tx, error,
        "SELECT cycles, lengths_mm, max_n, min_n FROM analysis_tables WHERE analysis_id = $1", id);
    size_t same;
    if (row && kf_rows_next(row)) {
        table->cycles = kf_row_numbers(row, "cycles", &table->count);
        table->lengths_mm = kf_row_numbers(row, "lengths_mm", &same);
        table->max_N = kf_row_numbers(row, "max_n", &same);
        table->min_N = kf_row_numbers(row, "min_n", &same);
    }
    return row != NULL;
}

kf_history *kf_history_of_tip(kf_tx *tx, const char *id, int tip, kf_error *error) {
    int count = 0;
    kf_length_table table = {0};
    KF_SCOPED kf_stored_analysis *analysis = kf_analysis_load(tx, id, error);
    KF_SCOPED kf_cycle_summary *cycles = analysis ? read_cycles(tx, id, &count, error) : NULL;
    kf_machine_history machine;
    if (!cycles || !kf_machine_history_load(tx, id, &machine, error))
        return NULL;
    KF_SCOPED kf_machine_summary *summaries = machine.summaries;
    if (!read_table(tx, id, &table, error))
        return NULL;
    kf_history *history = kf_history_new(&analysis->plain, tip, cycles, count, &table, &machine);
    history->provisional = !analysis->ended;
    free(table.cycles);
    free(table.lengths_mm);
    free(table.max_N);
    free(table.min_N);
    return history;
}

kf_history *kf_history_of_analysis(kf_tx *tx, const char *id, kf_error *error) {
    return kf_history_of_tip(tx, id, 0, error);
}

kf_history *kf_history_of_specimen(kf_tx *tx, const char *id, kf_error *error) {
    KF_SCOPED_ROWS specimen = kf_db_row(
        tx, error, "specimen", "SELECT material, geometry FROM specimens WHERE id = $1", id);
    KF_SCOPED_ROWS rows =
        specimen ? kf_db_query(
                       tx, error,
                       "SELECT a.id FROM sequences s JOIN analyses a ON a.id = "
                       "reported_analysis(s) WHERE s.specimen_id = $1 ORDER BY a.created_at DESC",
                       id)
                 : NULL;
    if (!rows)
        return NULL;
    KF_SCOPED kf_history **parts = kf_alloc(kf_rows_count(rows) + 1, sizeof(void *));
    int count = 0;
    while (kf_rows_next(rows) &&
           (parts[count] = kf_history_of_analysis(tx, kf_row_text(rows, "id"), error)))
        count++;
    kf_history *joined = count == kf_rows_count(rows) ? kf_alloc(1, sizeof *joined) : NULL;
    if (joined) {
        json_auto_t *material = kf_row_json(specimen, "material"),
                    *geometry = kf_row_json(specimen, "geometry");
        kf_spec_load(kf_material_spec, material, &joined->record.material);
        kf_geometry_load(geometry, &joined->record.geometry);
        kf_spec_clear(kf_growth_settings_spec, &joined->settings);
        joined->record.loading = (kf_loading){NAN, NAN, NAN, NAN, NAN, .block_count = 0};
        kf_history_join_views(joined, parts, count);
    }
    for (int i = 0; i < count; i++)
        kf_history_free(&parts[i]);
    return joined;
}
