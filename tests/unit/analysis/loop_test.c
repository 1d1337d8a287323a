/* Loops that lag, miss their peaks or hold a stray frame, of a crack whose K is known at any load.
 * `--verbose` prints the errors. */
#include "base/memory.h"
#include "core/analysis/history.h"
#include "core/analysis/loop.h"
#include "core/math/random.h"

#include <criterion/criterion.h>

enum { FRAMES_MAX = 64, SEEDS = 25 };
static const double MAX_N = 10000, K_PER_N = 0.002, T_PER_N = -0.01;

typedef struct {
    int frames;
    double ratio, opening;       /* least and opening load, over the peak */
    double lag_deg, hysteresis;  /* the last widens the loop by a share of its range */
    double short_top, short_low; /* shares of the peak load that the frames' wave lacks */
    bool triangle, timed, uneven, with_handbook, without_T;
    int black, misloaded; /* this frame, if not 0, has no K; and is logged at ten times its load */
    int stray;            /* this frame, if not 0, shows the one three before it */
} shoot;

static double K_at(const shoot *s, double load_N) {
    return K_PER_N * fmax(load_N - s->opening * MAX_N, 0);
}

static double whole_range(const shoot *s) {
    return K_at(s, MAX_N) - K_at(s, s->ratio * MAX_N);
}

static double load_at(const shoot *s, double phase) {
    double low = s->ratio + s->short_low, high = 1 - s->short_top;
    double share = s->triangle ? 2 * fabs(remainder(phase, 1)) : pow(sin(M_PI * phase), 2);
    return MAX_N * (low + (high - low) * share);
}

static kf_loop_reading reading_at(const shoot *s, uint64_t seed, int i) {
    double phase = (i + (s->uneven ? 0.6 * kf_random_uniform(seed + 999, i) : 0)) / s->frames;
    double shown = phase - s->lag_deg / 360 - (i && i == s->stray ? 3.0 / s->frames : 0);
    double K = K_at(s, load_at(s, shown)) - K_at(s, s->ratio * MAX_N), u = K / whole_range(s);
    K += whole_range(s) * (0.002 * kf_random_bell(seed, i) -
                           copysign(2 * s->hysteresis * u * (1 - u), remainder(shown, 1)));
    double T_MPa = T_PER_N * load_at(s, shown) + 0.7 * kf_random_bell(seed + 500, i);
    return (kf_loop_reading){load_at(s, phase), s->timed ? 7 + phase / 5 : NAN, K,
                             .T_MPa = s->without_T ? NAN : T_MPa};
}

static kf_cycle_result *measure(shoot s, uint64_t seed) {
    KF_SCOPED kf_analysis *analysis = kf_alloc(1, sizeof *analysis);
    KF_SCOPED kf_loop_reading *readings = kf_alloc(FRAMES_MAX, sizeof *readings);
    kf_loop_reading *low = readings, *high = readings;
    for (int i = 0; i < s.frames; i++) {
        readings[i] = reading_at(&s, seed, i);
        if (i && (i == s.black || i == s.misloaded)) {
            readings[i].K_I = readings[i].T_MPa = NAN;
            readings[i].load_N *= i == s.misloaded ? 10 : 1;
            kf_loop_reading_place(&readings[i], &(kf_cycle){0}, "spoilt",
                                  i == s.black ? KF_FAULT_DARK : KF_FAULT_OFF_LOAD);
            continue;
        }
        low = readings[i].load_N < low->load_N ? &readings[i] : low;
        high = readings[i].load_N > high->load_N ? &readings[i] : high;
    }
    low->is_low = high->is_high = true;
    kf_cycle cycle = {analysis, 1, s.frames, .high.load_N = high->load_N, .fit.fitted = true};
    kf_cycle_result *result = kf_alloc(1, sizeof *result);
    kf_cycle_result_clear(result);
    result->load_min_N = low->load_N, result->load_max_N = high->load_N;
    if (s.black)
        kf_flags_add(&result->flags, KF_FLAG_neighbour_served);
    result->nominal_min_N = s.ratio * MAX_N, result->nominal_max_N = MAX_N;
    result->handbook.K_max_nominal = s.with_handbook ? K_PER_N * MAX_N : NAN;
    result->first.mechanics.delta_K_I = high->K_I - low->K_I;
    result->first.mechanics.delta_K_I_sd = 0.003 * whole_range(&s);
    kf_cycle_close_loop(&cycle, (kf_load_block){0, NAN, NAN, false}, readings, s.frames, result);
    return result;
}

#define HAS(result, flag) kf_flags_has(&(result)->flags, KF_FLAG_##flag)
#define EXPECT_NEAR(got, want, share) \
    cr_expect(fabs((got) / (want)-1) < (share), #got " is %g, not %g", got, want)

Test(loop, lags_and_leads_are_measured_and_corrected) {
    const double lags_deg[] = {0, 2, 5, -8, 20};
    double worst_lag = 0, worst_opening = 0, worst_range = 0;
    int beyond = 0, closing = 0;
    for (int n = 0; n < 5 * 16 * 3; n++) {
        int kind = n / 5;
        shoot s = {24,
                   0.1,
                   kind & 8 ? 0.3 : 0,
                   lags_deg[n % 5],
                   .triangle = kind & 1,
                   .timed = kind & 2,
                   .uneven = kind & 4};
        KF_SCOPED kf_cycle_result *got = measure(s, n);
        cr_expect(fabs(got->load_lag_deg - s.lag_deg) < 1, "%d: %g", n, got->load_lag_deg);
        cr_expect(s.lag_deg == 0 || HAS(got, lag_corrected), "%d", n);
        worst_lag = fmax(worst_lag, fabs(got->load_lag_deg - s.lag_deg));
        /* Only K then says on which side of a reversal a frame lies. */
        if (s.triangle && s.uneven && !s.timed && HAS(got, extreme_off_loop))
            continue;
        cr_expect(HAS(got, no_closure) == !s.opening && !HAS(got, frame_off_loop), "%d", n);
        worst_range = fmax(worst_range, fabs(got->first.delta_K_I_stated / whole_range(&s) - 1));
        double error_N = fabs(got->first.closure.opening_load_N - s.opening * MAX_N);
        worst_opening = fmax(worst_opening, error_N / MAX_N);
        closing += s.opening > 0;
        beyond += error_N > 3 * got->first.closure.opening_load_sd_N;
    }
    cr_log_info("worst lag %.2f, opening %.4f, range %.4f; %d of %d beyond 3 sd", worst_lag,
                worst_opening, worst_range, beyond, closing);
    cr_expect(worst_opening < 0.01 && worst_range < 0.015 && beyond <= closing / 50);
}

Test(loop, hysteresis_is_not_taken_for_lag_nor_hides_it) {
    for (int n = 0; n < 8 * SEEDS; n++) {
        shoot s = {40, 0.1, n & 1 ? 0.3 : 0, n & 2 ? 5 : 0, 0.06, .triangle = n & 4};
        KF_SCOPED kf_cycle_result *got = measure(s, n);
        cr_expect(fabs(got->load_lag_deg - s.lag_deg) < (s.lag_deg ? 1.5 : 1), "%d: %g", n,
                  got->load_lag_deg);
        cr_expect(s.lag_deg == 0 || HAS(got, lag_corrected), "%d", n);
    }
}

Test(loop, K_alone_tells_a_plain_lag) {
    for (int n = 0; n < SEEDS; n++) {
        KF_SCOPED kf_cycle_result *got = measure((shoot){24, 0.1, 0.3, 5, .without_T = true}, n);
        cr_expect(fabs(got->load_lag_deg - 5) < 1, "%d: %g", n, got->load_lag_deg);
    }
}

Test(loop, a_stray_frame_is_left_out) {
    for (int stray = 5; stray < 21;
         stray += stray == 12 ? 3 : 1) { /* 13 and 14 are mirrored onto the loop */
        KF_SCOPED kf_cycle_result *got = measure((shoot){24, 0.1, 0.3, 5, .stray = stray}, stray);
        cr_expect(HAS(got, frame_off_loop), "%d", stray);
        cr_expect(HAS(got, extreme_off_loop) == (stray == 12), "%d", stray);
        EXPECT_NEAR(got->first.closure.opening_load_N, 3000.0, 0.03);
        EXPECT_NEAR(got->load_lag_deg, 5.0, 0.1);
    }
}

Test(loop, one_that_lacks_its_top_is_carried_to_the_stated_peak) {
    for (int n = 0; n < 8; n++) {
        shoot s = {24, 0.1, n & 1 ? 0.3 : 0, n & 2 ? 5 : 0, .short_top = 0.2, .triangle = n & 4};
        KF_SCOPED kf_cycle_result *got = measure(s, n);
        cr_expect(HAS(got, peak_missed) && !HAS(got, carry_uncertain), "%d", n);
        EXPECT_NEAR(got->first.delta_K_I_stated, whole_range(&s), 0.015);
        EXPECT_NEAR(got->first.mechanics.delta_K_I, whole_range(&s) - 4, 0.015);
        EXPECT_NEAR(got->first.closure.delta_K_eff, whole_range(&s), 0.015);
        EXPECT_NEAR(got->first.closure.K_max, 20.0, 0.015);
        EXPECT_NEAR(got->first.closure.U, s.opening ? 0.7 / 0.9 : 1, 0.01);
    }
}

Test(loop, carrying_is_doubted_where_closure_may_hide) {
    const struct {
        shoot s;
        bool right, doubted;
    } cases[] = {
        {{2, 0.3, .short_top = 0.2, .with_handbook = true}, true, false},
        {{2, 0.1, 0.4, .short_top = 0.2, .with_handbook = true}, true, true},
        {{2, 0.1, 0.4, .short_top = 0.2}, false, true},
        {{2, 0.7, .short_top = 0.05, .short_low = 0.05}, true, false},
        {{24, 0.1, 0.4, .short_low = 0.1}, true, false},
        {{24, 0.1, 0.25, .short_low = 0.2}, false, true},
        {{24, -1, 0.3, .short_low = 0.5}, true, false},
    };
    for (size_t i = 0; i < KF_COUNT(cases); i++) {
        KF_SCOPED kf_cycle_result *got = measure(cases[i].s, i);
        double error = got->first.delta_K_I_stated / whole_range(&cases[i].s) - 1;
        cr_expect(HAS(got, peak_missed) && HAS(got, carry_uncertain) == cases[i].doubted, "%zu", i);
        cr_expect((fabs(error) < 0.015) == cases[i].right, "%zu: %g", i, error);
    }
}

Test(loop, a_neighbour_is_carried_to_the_spoilt_peak_if_the_way_is_sure) {
    for (int n = 0; n < 4; n++) {
        shoot s = {16, 0.1, n & 1 ? 0.3 : 0, n & 2 ? 5 : 0, .black = 8};
        KF_SCOPED kf_cycle_result *got = measure(s, n);
        cr_expect(got->load_max_N == MAX_N && !HAS(got, peak_missed), "%d", n);
        EXPECT_NEAR(got->first.mechanics.delta_K_I, whole_range(&s), 0.01);
    }
    KF_SCOPED kf_cycle_result *few = measure((shoot){4, 0.1, 0.3, .black = 2}, 1);
    EXPECT_NEAR(few->load_max_N, 0.55 * MAX_N, 1e-9);
    EXPECT_NEAR(few->first.mechanics.delta_K_I, 5.0, 0.02);
    cr_expect(HAS(few, peak_missed) && HAS(few, carry_uncertain));
}

Test(loop, a_load_that_its_image_denies_is_no_peak) {
    KF_SCOPED kf_cycle_result *got = measure((shoot){24, 0.1, 0.3, 5, .misloaded = 9}, 1);
    EXPECT_NEAR(got->first.closure.delta_K_eff, 14.0, 0.01);
    EXPECT_NEAR(got->load_lag_deg, 5.0, 0.1);
}

Test(loop, a_sine_that_is_coarsely_sampled_is_sound) {
    for (int frames = 7; frames < 20; frames += 2) {
        shoot s = {frames, 0.1, .with_handbook = true};
        KF_SCOPED kf_cycle_result *got = measure(s, frames);
        cr_expect(!HAS(got, peak_missed) && !HAS(got, carry_uncertain), "%d", frames);
        EXPECT_NEAR(got->first.delta_K_I_stated, whole_range(&s), 0.01);
    }
}

Test(loop, U_leaves_out_compression_with_or_without_a_handbook_K) {
    for (int n = 0; n < 2; n++) {
        KF_SCOPED kf_cycle_result *got = measure((shoot){40, -1, 0.2, .with_handbook = n}, 1);
        EXPECT_NEAR(got->first.closure.U, 0.8, 0.01);
        cr_expect_eq(got->first.closure.closure_methods[0].U, got->first.closure.U);
    }
}

Test(loop, every_measured_driving_force_is_carried) {
    KF_SCOPED kf_analysis *analysis = kf_alloc(1, sizeof *analysis);
    analysis->material.E_MPa = 1000;
    analysis->settings.cod = (kf_cod_settings){.d_n = 0.5, .flow_stress_MPa = 320};
    const kf_cycle_summary cycle = {.tip = 1,
                                    .crack_length_mm = 5,
                                    .delta_K_I = 8,
                                    .delta_K_I_stated = 10,
                                    .delta_K_equivalent = 8,
                                    .delta_K_eff = 10,
                                    .delta_J_N_per_mm = 64,
                                    .ctod_delta_J_N_per_mm = 64,
                                    .plastic_delta_ctod_mm = 0.1};
    KF_SCOPED_HISTORY history = kf_history_new(analysis, 0, &cycle, 1, &(kf_length_table){0},
                                               &(kf_machine_history){.way = KF_BY_NEITHER});
    for (int force = KF_FORCE_MEASURED; force < KF_FORCE_COUNT; force++)
        if (force != KF_FORCE_NOMINAL)
            EXPECT_NEAR(history->record.history.samples[0].forces[force], 10.0, 1e-9);
}
