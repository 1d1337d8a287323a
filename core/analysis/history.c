#include "core/analysis/history.h"
#include "core/analysis/corrections.h"
#include "core/fracture/orthotropy.h"

#include "base/memory.h"
#include "core/analysis/tips.h"
#include "core/analysis/verdict.h"

void kf_history_free(kf_history **history) {
    if (*history)
        kf_growth_record_free(&(*history)->record);
    free(*history);
}

static kf_cycle_summary summary_of(int64_t number, const kf_cycle_result *result,
                                   const kf_tip_result *tip) {
    return (kf_cycle_summary){
        .tip = tip == &result->first ? 1 : tip->number,
        .cycle = (double)number,
        .nominal_min_N = result->nominal_min_N,
        .nominal_max_N = result->nominal_max_N,
        .load_min_N = result->load_min_N,
        .load_max_N = result->load_max_N,
        .delta_K_nominal = tip->number == 2 && !isnan(result->second_delta_K_nominal)
                               ? result->second_delta_K_nominal
                               : result->handbook.delta_K_nominal,
        .crack_length_mm = tip->crack_length_mm,
        .crack_length_sd_mm = tip->crack_length_sd_mm,
        .crack_length_scatter_mm = tip->crack_length_scatter_mm,
        .projected_length_mm = tip->projected_length_mm,
        .crack_angle_deg = tip->mechanics.crack_angle_deg,
        .opening_load_N = tip->closure.opening_load_N,
        .cod_mm = tip->opening.gauges.count ? tip->opening.gauges.cod[0].opening_mm : NAN,
        .delta_K_I = tip->mechanics.delta_K_I,
        .delta_K_I_stated = tip->delta_K_I_stated,
        .delta_K_II = tip->mechanics.delta_K_II,
        .delta_K_eff = tip->closure.delta_K_eff,
        .delta_K_equivalent = tip->mechanics.delta_K_equivalent,
        .delta_J_N_per_mm = tip->mechanics.delta_J_N_per_mm,
        .ctod_delta_J_N_per_mm = tip->opening.ctod.delta_J_N_per_mm,
        .plastic_delta_ctod_mm = tip->closure.plastic_delta_ctod_mm,
        .flags = result->flags,
        .ctod_flags = tip->opening.ctod.flags};
}

int kf_cycle_summarise(int64_t number, const kf_cycle_result *result,
                       kf_cycle_summary summaries[KF_SHAPE_CRACKS_MAX]) {
    int count = 1;
    summaries[0] = summary_of(number, result, &result->first);
    for (; count < result->tip_count; count++) {
        summaries[count] = summary_of(number, result, &result->tips[count]);
        kf_flags_merge(&summaries[count].flags, &result->tips[count].flags);
    }
    return count;
}

/* What carries the cycle's measured ranges to its stated loads. */
static double carrying_factor(const kf_cycle_summary *cycle) {
    if (cycle->delta_K_I > 0 && !isnan(cycle->delta_K_I_stated))
        return cycle->delta_K_I_stated / cycle->delta_K_I;
    return kf_flags_has(&cycle->flags, KF_FLAG_peak_missed) ? NAN : 1;
}

static kf_flags flags_for_rates(const kf_cycle_summary *cycle) {
    /* A rate's length is as partial as its cycles', and its force as carried. */
    static const kf_flag notes[] = {KF_FLAG_no_origin_length, KF_FLAG_length_from_entry,
                                    KF_FLAG_peak_missed, KF_FLAG_corrected};
    kf_flags flags = {0};
    kf_flags_pass_doubts(&flags, &cycle->flags);
    for (size_t i = 0; i < KF_COUNT(notes); i++)
        if (kf_flags_has(&cycle->flags, notes[i]))
            kf_flags_add(&flags, notes[i]);
    if (kf_flags_has(&cycle->ctod_flags, KF_FLAG_ctod_elastic))
        kf_flags_add(&flags, KF_FLAG_ctod_elastic);
    /* The first release did not carry its ranges, and they stay as stored. */
    if (cycle->delta_K_I > 0 && isnan(cycle->delta_K_I_stated) &&
        !kf_flags_has(&cycle->flags, KF_FLAG_pending) &&
        kf_loads_fall_short((kf_load_span){cycle->load_min_N, cycle->load_max_N},
                            (kf_load_span){cycle->nominal_min_N, cycle->nominal_max_N}, 2))
        kf_flags_add(&flags, KF_FLAG_carry_uncertain);
    return flags;
}

/* A detour under this part of the length is the scatter of a straight path. */
static double detour_mm(double length_mm, double projected_mm) {
    const double least_share = 1e-3;
    return projected_mm > 0 && length_mm - projected_mm > least_share * length_mm
               ? length_mm - projected_mm
               : 0;
}

static kf_growth_sample sample_of(const kf_cycle_summary *cycle, const kf_material *material,
                                  const kf_cod_settings *cod) {
    kf_growth_sample s = kf_growth_sample_at(cycle->cycle, cycle->crack_length_mm);
    double modulus = kf_crack_modulus_MPa(material, cycle->crack_angle_deg, 1, 0) / 1000;
    double factor = carrying_factor(cycle);
    s.detour_mm = detour_mm(cycle->crack_length_mm, cycle->projected_length_mm);
    /* Cycles that release 0.1.0 stored have only the sd. */
    s.length_sd_mm = fmin(cycle->crack_length_scatter_mm, cycle->crack_length_sd_mm);
    s.min_N = cycle->nominal_min_N;
    s.max_N = cycle->nominal_max_N;
    s.peak_N = cycle->load_max_N;
    s.forces[KF_FORCE_MEASURED] = factor * cycle->delta_K_I;
    s.forces[KF_FORCE_NOMINAL] = cycle->delta_K_nominal;
    s.forces[KF_FORCE_EFFECTIVE] = cycle->delta_K_eff;
    s.forces[KF_FORCE_EQUIVALENT] = factor * cycle->delta_K_equivalent;
    s.forces[KF_FORCE_DELTA_J] = factor * sqrt(cycle->delta_J_N_per_mm * modulus);
    s.forces[KF_FORCE_DELTA_CTOD] = sqrt(cycle->ctod_delta_J_N_per_mm * modulus *
                                         pow(factor, kf_ctod_power(&cycle->ctod_flags)));
    s.forces[KF_FORCE_PLASTIC_CTOD] =
        cycle->plastic_delta_ctod_mm > 0
            ? factor *
                  sqrt(modulus * kf_ctod_J_N_per_mm(material, cod, cycle->plastic_delta_ctod_mm))
            : NAN;
    s.delta_K_II = factor * cycle->delta_K_II;
    s.angle_deg = cycle->crack_angle_deg;
    s.opening_load_N = cycle->opening_load_N;
    s.cod_mm = cycle->cod_mm;
    s.flags = flags_for_rates(cycle);
    return s;
}

static kf_crack_history of_tip(const kf_analysis *analysis, int tip, const kf_cycle_summary *cycles,
                               int count) {
    kf_material material = kf_analysis_material(analysis);
    kf_crack_history history = {0, kf_alloc(count + 1, sizeof(kf_growth_sample))};
    for (const kf_cycle_summary *cycle = cycles; cycle < cycles + count; cycle++)
        if (cycle->tip == tip && !isnan(cycle->crack_length_mm) &&
            !kf_flags_has(&cycle->flags, KF_FLAG_left_out))
            history.samples[history.count++] = sample_of(cycle, &material, &analysis->settings.cod);
    kf_history_flag_turns(&history, &analysis->geometry);
    return history;
}

static kf_crack_history of_cycles(const kf_analysis *analysis, int tip,
                                  const kf_cycle_summary *cycles, int count,
                                  double *tips_apart_mm) {
    kf_crack_history pair[] = {of_tip(analysis, 1, cycles, count),
                               of_tip(analysis, 2, cycles, count)};
    *tips_apart_mm = kf_histories_apart_mm(pair, 2);
    if (!tip)
        return kf_history_join(pair, 2, KF_TIPS_APART_WIDTHS * analysis->geometry.width_mm,
                               KF_FLAG_tips_asymmetric);
    free(pair[0].samples);
    free(pair[1].samples);
    return of_tip(analysis, tip, cycles, count);
}

static double given_or(const double *column, size_t row, double stated) {
    return column && !isnan(column[row]) ? column[row] : stated;
}

static kf_crack_history of_table(const kf_analysis *analysis, const kf_length_table *table) {
    kf_crack_history history = {(int)table->count,
                                kf_alloc(table->count + 1, sizeof(kf_growth_sample))};
    for (size_t i = 0; i < table->count; i++) {
        history.samples[i] = kf_growth_sample_at(table->cycles[i], table->lengths_mm[i]);
        kf_load_block stated = kf_loading_at(&analysis->view.loading, table->cycles[i]);
        history.samples[i].max_N = given_or(table->max_N, i, stated.max_N);
        history.samples[i].min_N = given_or(table->min_N, i, stated.min_N);
    }
    kf_history_tidy(&history);
    return history;
}

static void use_measured(const kf_analysis *analysis, kf_growth_record *record) {
    if (analysis->cycle_numbers == KF_NUMBERS_UNCOUNTED)
        kf_flags_add(&record->flags, KF_FLAG_cycle_count_unknown);
    if (!record->history.count)
        return;
    if (analysis->cycle_numbers != KF_NUMBERS_GIVEN)
        kf_flags_add(&record->flags, KF_FLAG_cycle_inferred);
    /* Such lengths give rates, but the handbook needs the whole crack. */
    if (!kf_length_is_whole(&record->history.samples[0].flags))
        record->geometry.type = KF_GEOMETRY_NONE;
}

static kf_length_source first_source(int measured, size_t tabled, kf_machine_way way) {
    if (measured >= 2 || (!tabled && way == KF_BY_NEITHER))
        return KF_LENGTHS_MEASURED;
    if (tabled)
        return KF_LENGTHS_TABLE;
    return way == KF_BY_COMPLIANCE ? KF_LENGTHS_COMPLIANCE : KF_LENGTHS_POTENTIAL;
}

/* Lengths that no camera measured take its forces, where it saw the same cycles. */
static void use_other_lengths(kf_growth_record *record, kf_crack_history lengths) {
    kf_verdict_of_table(&record->geometry, &lengths);
    kf_history_borrow_forces(&lengths, &record->history);
    free(record->history.samples);
    record->history = lengths;
}

static void use_machine(const kf_machine_history *machine, kf_history *history) {
    kf_growth_record *record = &history->record;
    kf_crack_history lengths = kf_machine_crack_history(machine, &record->flags);
    use_other_lengths(record, lengths);
    record->loads_in_table = true;
    if (isnan(history->settings.min_advance_mm))
        history->settings.min_advance_mm = kf_machine_least_advance_mm(&record->history);
}

kf_history *kf_history_new(const kf_analysis *analysis, int tip, const kf_cycle_summary *cycles,
                           int count, const kf_length_table *table,
                           const kf_machine_history *machine) {
    kf_history *history = kf_alloc(1, sizeof *history);
    kf_growth_record *record = &history->record;
    int chosen = tip ? tip : analysis->settings.growth_tip;
    *record = (kf_growth_record){
        .history = of_cycles(analysis, chosen, cycles, count, &history->tips_apart_mm),
        .material = analysis->material,
        .geometry = analysis->geometry,
        .loading = analysis->view.loading,
        .loads_in_table = table->max_N != NULL};
    for (int i = 0; i < count; i++)
        history->has_tip[cycles[i].tip] |= !isnan(cycles[i].crack_length_mm);
    /* No handbook knows a third crack, or a branch. */
    if (chosen > 2)
        record->geometry.type = KF_GEOMETRY_NONE;
    history->faces_apart_mm = NAN;
    history->settings = analysis->settings.growth;
    kf_length_source *source = &history->settings.lengths;
    if (tip)
        *source = KF_LENGTHS_MEASURED;
    if (*source == KF_LENGTHS_AUTO)
        *source = first_source(record->history.count, table->count, machine->way);
    if (*source == KF_LENGTHS_MEASURED)
        use_measured(analysis, record);
    else if (*source == KF_LENGTHS_TABLE)
        use_other_lengths(record, of_table(analysis, table));
    else
        use_machine(machine, history);
    kf_corrections_omit(&analysis->corrections, record);
    return history;
}

bool kf_history_check_tip(const kf_history *history, int tip, kf_error *error) {
    return !tip || history->has_tip[tip] ||
           kf_fail(error, KF_INVALID,
                   "No cycle has a length for tip %d; use a number from a cycle's tips.", tip);
}

void kf_history_join_views(kf_history *joined, kf_history **views, int count) {
    KF_SCOPED kf_crack_history *lengths = kf_alloc(count + 1, sizeof *lengths);
    int with_lengths = 0, used = 0;
    for (int i = 0; i < count; i++)
        with_lengths += views[i]->record.history.count > 0;
    kf_flags flags = {0};
    kf_omissions cycles_left_out = {0}, rates_left_out = {0};
    bool provisional = false;
    double tips_apart_mm = NAN;
    for (int i = 0; i < count; i++) {
        kf_growth_record *record = &views[i]->record;
        provisional |= views[i]->provisional;
        tips_apart_mm = fmax(tips_apart_mm, views[i]->tips_apart_mm);
        if (with_lengths > 1 && kf_flags_has(&record->flags, KF_FLAG_cycle_count_unknown)) {
            kf_flags_add(&flags, KF_FLAG_sequence_left_out);
        } else if (record->history.count) {
            kf_omissions_take(&cycles_left_out, &record->cycles_left_out);
            kf_omissions_take(&rates_left_out, &record->rates_left_out);
            if (!used)
                *joined = *views[i];
            if (record->geometry.type == KF_GEOMETRY_NONE)
                joined->record.geometry.type = KF_GEOMETRY_NONE;
            kf_flags_merge(&flags, &record->flags);
            lengths[used++] = record->history;
            record->history = (kf_crack_history){0};
        }
    }
    joined->tips_apart_mm = tips_apart_mm;
    joined->faces_apart_mm = kf_histories_apart_mm(lengths, used);
    joined->record.history = kf_history_join(
        lengths, used, KF_FACES_APART_THICKNESSES * joined->record.geometry.thickness_mm,
        KF_FLAG_faces_asymmetric);
    joined->record.flags = flags;
    joined->record.cycles_left_out = cycles_left_out;
    joined->record.rates_left_out = rates_left_out;
    joined->provisional = provisional;
}
