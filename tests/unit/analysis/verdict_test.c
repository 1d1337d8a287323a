/* Which mistakes of units are doubted, and which unusual but sound tests are not. */
#include "base/memory.h"
#include "core/analysis/verdict.h"

#include <criterion/criterion.h>

/* A centre crack of half length 10 mm, in a panel so wide that K = stress sqrt(pi a). */
typedef struct {
    const char *name;
    double E_MPa, K_max, load_ratio;
    double K_share; /* measured, of the tensile range that the true loads give */
    kf_flag doubt;  /* KF_FLAG_COUNT for none */
    double opening_ratio, load_unit, stated_unit, mm_per_px, K_II_share; /* 0 if as usual */
    bool no_geometry;
} trial;

#define NONE KF_FLAG_COUNT
static const trial TRIALS[] = {
    {"metal", 73000, 20, 0.1, 1, .doubt = NONE},
    {"closure, unmeasured", 73000, 20, 0.1, 0.3, .doubt = NONE},
    {"closure after an overload", 73000, 20, 0, 0.1, NONE, .opening_ratio = 0.9},
    {"a notch that stays open in compression", 73000, 20, -1, 2, .doubt = NONE},
    {"shut in compression", 73000, 20, -1, 0.8, NONE, .opening_ratio = 0.2},
    {"inclined by 70 degrees", 73000, 20, 0.1, 0.117, NONE, .K_II_share = 0.321},
    {"polymer", 3000, 0.3, 0.1, 1, .doubt = NONE},
    {"polymer at 34 N, no geometry", 3000, 0.03, 0.1, 1, NONE, .no_geometry = true},
    {"soft polymer that the handbook confirms", 200, 0.3, 0.1, 1, .doubt = NONE},
    {"microscope that the handbook confirms", 73000, 20, 0.1, 1, NONE, .mm_per_px = 5e-5},
    {"kN", 73000, 20, 0.1, 1, KF_FLAG_handbook_disagrees, .load_unit = 1000},
    {"lbf", 73000, 20, 0.1, 1, KF_FLAG_handbook_disagrees, .load_unit = 4.448},
    {"kN, no geometry", 73000, 20, 0.1, 1, KF_FLAG_loads_implausible, .load_unit = 1000,
     .no_geometry = true},
    {"kN stated, N logged", 73000, 20, 0.1, 1, KF_FLAG_loads_implausible, .stated_unit = 1000},
    {"GPa", 73, 20, 0.1, 0.001, .doubt = KF_FLAG_handbook_disagrees},
    {"GPa, no geometry", 73, 20, 0.1, 0.001, KF_FLAG_material_implausible, .no_geometry = true},
    {"GPa and kN, which cancel", 73, 20, 0.1, 0.001, KF_FLAG_material_implausible,
     .load_unit = 1000},
    {"ksi", 10600, 20, 0.1, 0.145, .doubt = KF_FLAG_handbook_disagrees},
    {"px per mm, no geometry", 73000, 20, 0.1, 100, KF_FLAG_scale_implausible, .mm_per_px = 100,
     .no_geometry = true},
    {"twice the handbook's, though shut", 73000, 20, -1, 1.8, KF_FLAG_handbook_disagrees,
     .opening_ratio = 0.1},
};

static double or_else(double given, double usual) {
    return given ? given : usual;
}

static void fill(const trial *t, const kf_analysis *analysis, kf_cycle_result *r) {
    double max_N = t->K_max / sqrt(M_PI * 0.01) * 200 / or_else(t->load_unit, 1);
    double range = t->K_max * (1 - fmax(t->load_ratio, 0));
    kf_cycle_result_clear(r);
    r->load_max_N = max_N, r->load_min_N = t->load_ratio * max_N;
    r->nominal_max_N = max_N / or_else(t->stated_unit, 1);
    r->nominal_min_N = t->load_ratio * r->nominal_max_N;
    r->first.mechanics.delta_K_I = t->K_share * range;
    r->first.mechanics.delta_K_II = t->K_II_share * range;
    r->tips[r->tip_count++] = r->first;
    r->first.closure.opening_load_N = or_else(t->opening_ratio, NAN) * max_N;
    kf_handbook_of_cycle(&analysis->geometry, &analysis->material, 10, r->nominal_min_N,
                         r->nominal_max_N, NAN, &r->handbook);
}

Test(verdict, wrong_units_are_doubted_and_sound_tests_are_not) {
    KF_SCOPED kf_analysis *analysis = kf_alloc(1, sizeof *analysis);
    KF_SCOPED kf_cycle_result *result = kf_alloc(1, sizeof *result);
    for (const trial *t = TRIALS; t < TRIALS + KF_COUNT(TRIALS); t++) {
        analysis->material =
            (kf_material){.E_MPa = t->E_MPa, .poisson_ratio = 0.3, .yield_MPa = NAN};
        analysis->geometry = (kf_geometry){t->no_geometry ? KF_GEOMETRY_NONE : KF_GEOMETRY_MT, 400,
                                           .thickness_mm = 0.5};
        kf_cycle cycle = {analysis, .state.mm_per_unit = or_else(t->mm_per_px, 0.01)};
        fill(t, analysis, result);
        kf_flags of_frames = kf_verdict_of_loop(&cycle, result);
        const kf_flags all[] = {of_frames, result->flags, result->tips[0].flags};
        for (size_t i = 0; i < KF_COUNT(all); i++)
            cr_expect(t->doubt == NONE ? kf_flags_worst(&all[i]) == KF_SEVERITY_NOTE
                                       : kf_flags_has(&all[i], t->doubt),
                      "%s", t->name);
    }
}

Test(verdict, a_missing_flag_goes_with_a_missing_number) {
    for (int flag = 0; flag < KF_FLAG_COUNT; flag++) {
        kf_flags flags = {0};
        kf_flags_add(&flags, flag);
        kf_flags with = kf_flags_settled(&flags, 1), without = kf_flags_settled(&flags, NAN);
        cr_expect(kf_flags_worst(&without) == KF_SEVERITY_MISSING && kf_flags_has(&without, flag));
        bool harmless = kf_flag_severities[flag] == KF_SEVERITY_NOTE || flag == KF_FLAG_no_value;
        cr_expect_eq(kf_flags_worst(&with), harmless ? KF_SEVERITY_NOTE : KF_SEVERITY_DOUBT);
    }
}

Test(verdict, a_joined_length_has_the_doubts_of_both_readings_that_it_lies_between) {
    kf_crack_history faces[2];
    for (int f = 0; f < 2; f++) {
        faces[f] = (kf_crack_history){2 + f, kf_alloc(3, sizeof(kf_growth_sample))};
        for (int i = 0; i < faces[f].count; i++)
            faces[f].samples[i] = kf_growth_sample_at(i * 2.0 / (1 + f), 10 + i * 2.0 / (1 + f));
    }
    kf_flags_add(&faces[0].samples[0].flags, KF_FLAG_not_elastic);
    kf_crack_history joined = kf_history_join(faces, 2, 1, KF_FLAG_faces_asymmetric);
    cr_assert_eq(joined.count, 3);
    for (int i = 0; i < 3; i++)
        cr_expect_eq(kf_flags_has(&joined.samples[i].flags, KF_FLAG_not_elastic), i < 2);
    free(joined.samples);
}
