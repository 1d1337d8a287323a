/* Stage 5's input: a crack's length and driving forces against cycles. */
#pragma once

#include "core/analysis/analysis.h"
#include "core/fatigue/growth.h"
#include "core/machine/summary.h"

typedef struct {
    kf_growth_record record;
    kf_growth_settings settings;
    double tips_apart_mm, faces_apart_mm; /* at most; NaN with only one */
    bool provisional;                     /* an analysis that it comes from has not ended */
    bool has_tip[KF_TIP_NUMBER_MAX + 1];  /* by number: some cycle has its length */
} kf_history;

/* As much of one tip in one cycle as growth needs. The service keeps the first tip's in columns of
 * these names. */
// clang-format off
#define KF_SUMMARY_OF_CYCLE(NUMBER) \
    NUMBER(cycle) \
    NUMBER(nominal_min_N) \
    NUMBER(nominal_max_N) \
    NUMBER(load_min_N) \
    NUMBER(load_max_N)
#define KF_SUMMARY_OF_TIP(NUMBER) \
    NUMBER(delta_K_nominal) \
    NUMBER(crack_length_mm) \
    NUMBER(crack_length_sd_mm) \
    NUMBER(crack_length_scatter_mm) \
    NUMBER(projected_length_mm) \
    NUMBER(crack_angle_deg) \
    NUMBER(opening_load_N) \
    NUMBER(cod_mm) \
    NUMBER(delta_K_I) \
    NUMBER(delta_K_I_stated) \
    NUMBER(delta_K_II) \
    NUMBER(delta_K_eff) \
    NUMBER(delta_K_equivalent) \
    NUMBER(delta_J_N_per_mm) \
    NUMBER(ctod_delta_J_N_per_mm) \
    NUMBER(plastic_delta_ctod_mm)
// clang-format on

typedef struct {
    int tip; /* its number */
    KF_SUMMARY_OF_CYCLE(KF_AS_MEMBER)
    KF_SUMMARY_OF_TIP(KF_AS_MEMBER)
    kf_flags flags, ctod_flags;
} kf_cycle_summary;

/* One for each tip, and at least one. Returns how many. */
int kf_cycle_summarise(int64_t number, const kf_cycle_result *result,
                       kf_cycle_summary summaries[KF_SHAPE_CRACKS_MAX]);

/* From the cycles in test order, from the table or from the machine, as the settings choose. With
 * a `tip` other than 0, from the lengths that were measured at the tip of that number. */
kf_history *kf_history_new(const kf_analysis *analysis, int tip, const kf_cycle_summary *cycles,
                           int count, const kf_length_table *table,
                           const kf_machine_history *machine);

bool kf_history_check_tip(const kf_history *history, int tip, kf_error *error);

/* One history from a specimen's views. The first that has lengths gives its settings; with none,
 * `joined` keeps its own. The views are left empty. */
void kf_history_join_views(kf_history *joined, kf_history **views, int count);

void kf_history_free(kf_history **history);
#define KF_SCOPED_HISTORY __attribute__((cleanup(kf_history_free))) kf_history *
