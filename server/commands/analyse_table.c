#include "server/commands/analyse_table.h"

#include "base/memory.h"
#include "formats/spec.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { CELL_WIDTH = 10 };

/* Ends the line. */
static void print_flags(const json_t *item, json_t *flags_seen) {
    size_t i;
    json_t *flag;
    json_array_foreach (json_object_get(item, "flags"), i, flag) {
        printf("%s%s", i ? " " : "", json_string_value(flag));
        json_object_set_new(flags_seen, json_string_value(flag), json_true());
    }
    const char *failure = json_string_value(json_object_get(item, "error"));
    printf("%s%s\n", failure ? ": " : "", failure ? failure : "");
}

static void print_cell(const char *key, const json_t *value) {
    int width = (int)fmax(CELL_WIDTH, strlen(key));
    if (json_is_integer(value))
        printf("%*lld  ", width, (long long)json_integer_value(value));
    else if (json_is_real(value))
        printf("%*.5g  ", width, json_real_value(value));
    else
        printf("%*s  ", width, json_is_string(value) ? json_string_value(value) : "-");
}

/* `keys` end in NULL. */
static void print_heading(const char *const *keys) {
    for (const char *const *key = keys; *key; key++)
        printf("%*s  %s", CELL_WIDTH, *key, key[1] ? "" : "flags\n");
}

static void print_row(const json_t *item, const char *const *keys, json_t *flags_seen) {
    for (const char *const *key = keys; *key; key++)
        print_cell(*key, json_object_get(item, *key));
    print_flags(item, flags_seen);
}

static bool print_table(kf_run *run, int count, json_t *(*item_at)(kf_run *, int, kf_error *),
                        const char *const *keys, json_t *flags_seen, kf_error *error) {
    if (count)
        print_heading(keys);
    for (int place = 0; place < count; place++) {
        json_auto_t *item = item_at(run, place, error);
        if (!item)
            return false;
        print_row(item, keys, flags_seen);
    }
    return true;
}

static bool print_other_tips(kf_run *run, const kf_history *history, json_t *flags_seen,
                             kf_error *error) {
    const char *const *keys = KF_WORDS("cycle", "number", "crack_length_mm", "delta_K_I",
                                       "delta_K_I_sd", "delta_K_II", "opening_load_N", "trust");
    if (!memchr(history->has_tip + 2, true, KF_TIP_NUMBER_MAX - 1))
        return true;
    puts("\nOther tips:");
    print_heading(keys);
    for (int place = 0; place < kf_run_cycle_count(run); place++) {
        json_auto_t *cycle = kf_run_cycle_item(run, place, error);
        if (!cycle)
            return false;
        json_t *tip;
        for (size_t i = 1; (tip = json_array_get(json_object_get(cycle, "tips"), i)); i++) {
            json_object_set(tip, "cycle", json_object_get(cycle, "cycle"));
            print_row(tip, keys, flags_seen);
        }
    }
    return true;
}

/* With no cycles, the law is all that there is to show, or why there is none. */
static void print_law(const kf_history *history, bool has_cycles, json_t *flags_seen) {
    kf_growth_points curve;
    json_auto_t *laws = kf_test_growth(history, &curve);
    free(curve.points);
    const json_t *paris = json_object_get(laws, "paris");
    double m = kf_json_get_number(paris, "m");
    if (isnan(m) && has_cycles)
        return;
    if (isnan(m))
        printf("No Paris law from %d growth rates  ", curve.count);
    else
        printf("Paris law: da/dN = %.4g dK^%.4g mm/cycle  %s  ", kf_json_get_number(paris, "C_mm"),
               m, json_string_value(json_object_get(paris, "trust")));
    print_flags(paris, flags_seen);
}

/* The gravest come last, where they stay in sight. */
static void explain(const json_t *flags_seen) {
    for (kf_severity severity = 0; severity < KF_SEVERITY_COUNT; severity++)
        for (int flag = 0; flag < KF_FLAG_COUNT; flag++)
            if (kf_flag_severities[flag] == severity &&
                json_object_get(flags_seen, kf_flag_codes[flag]))
                printf("%s: %s (%s)\n    %s\n", kf_flag_codes[flag], kf_flag_meanings[flag],
                       kf_severity_names[severity], kf_flag_remedies[flag]);
}

bool kf_analyse_print_results(kf_test *test, kf_error *error) {
    kf_run *run = test->run;
    json_auto_t *flags_seen = json_object();
    KF_SCOPED_HISTORY history = kf_run_history(run, 0, error);
    if (!history ||
        !print_table(run, kf_run_cycle_count(run), kf_run_cycle_item,
                     KF_WORDS("cycle", "crack_length_mm", "delta_K_I", "delta_K_I_sd", "delta_K_II",
                              "delta_K_nominal", "opening_load_N", "trust"),
                     flags_seen, error))
        return false;
    if (!print_other_tips(run, history, flags_seen, error))
        return false;
    /* A cycle of one frame has no ranges, but that frame has a K. */
    if (json_object_get(flags_seen, kf_flag_codes[KF_FLAG_single_frame]) &&
        !print_table(run, kf_run_frame_count(run), kf_run_frame_item,
                     KF_WORDS("cycle", "load_N", "K_I", "K_II", "T_MPa", "trust", "name"),
                     flags_seen, error))
        return false;
    print_law(history, kf_run_cycle_count(run) > 0, flags_seen);
    puts("\nK is in MPa sqrt(m).");
    explain(flags_seen);
    return (!fflush(stdout) && !ferror(stdout)) || kf_fail_errno(error, "Cannot print the results");
}
