#include "core/analysis/verdict.h"

#include "core/analysis/spoilage.h"
#include "core/model/flow.h"
#include "core/model/plausible.h"

/* Handbooks hold to a few percent, and real grips and crack fronts to some twenty. */
static const double FAR_APART = 1.5;
/* The least part of the handbook's range that closure leaves: where no loop has measured it, and
 * at the very worst, as after an overload. */
static const double USUAL_OPEN_SHARE = 0.2, LEAST_OPEN_SHARE = 0.03;
/* No fatigue crack grows under this K, in a polymer either. */
static const double K_LEAST = 0.1;
/* In MPa sqrt(m) a newton: more than a foil gives, and than a metal specimen under KF_LOAD_LEAST_N.
 * A C(T) 50 mm wide and 12 thick gives 0.004. */
static const double K_PER_N_MOST = 0.25, STIFF_K_PER_N_MOST = 0.05, STIFF_MPA = 20000;

typedef enum { UNCHECKED, AGREES, DISAGREES } comparison;

/* What was measured, and between which loads. */
typedef struct {
    double K_I, K_II, min_N, max_N;
    bool is_range; /* or else a lone frame's change from a reference whose load may be unknown */
} reading;

static reading range_reading(const kf_cycle_result *r) {
    const kf_tip_mechanics *tip = &r->first.mechanics;
    bool own = r->load_max_N > r->load_min_N;
    return (reading){tip->delta_K_I, tip->delta_K_II, own ? r->load_min_N : r->nominal_min_N,
                     own ? r->load_max_N : r->nominal_max_N, true};
}

static reading lone_reading(const kf_cycle *cycle, const kf_cycle_result *r,
                            const kf_frame_mechanics *frame) {
    return (reading){frame->K_I, frame->K_II,
                     fmin(fmin(r->nominal_min_N, cycle->reference.load_N), 0),
                     isnan(r->load_max_N) ? r->nominal_max_N : r->load_max_N, false};
}

/* The least range of load over which the crack is open. */
static double least_open_N(const kf_cycle_result *r, reading seen) {
    double tensile_N = seen.max_N - fmax(seen.min_N, 0);
    if (kf_flags_has(&r->flags, KF_FLAG_no_closure))
        return tensile_N;
    if (!isnan(r->first.closure.opening_load_N))
        return fmin(tensile_N, seen.max_N - r->first.closure.opening_load_N);
    bool loop_to_come = seen.is_range && kf_flags_has(&r->flags, KF_FLAG_pending);
    return FAR_APART * (loop_to_come ? LEAST_OPEN_SHARE : USUAL_OPEN_SHARE) * tensile_N;
}

/* The most: a crack may stay open into compression, unless its loop shows that it does not. */
static double most_open_N(const kf_cycle_result *r, reading seen) {
    double opening_N = r->first.closure.opening_load_N;
    return seen.max_N - (isnan(opening_N) ? seen.min_N : fmin(opening_N, fmax(seen.min_N, 0)));
}

static comparison compare_with_handbook(const kf_cycle_result *r, reading seen) {
    double per_N = r->handbook.K_max_nominal / r->nominal_max_N;
    if (!(per_N > 0 && seen.max_N > 0 && seen.max_N > seen.min_N) || isnan(seen.K_I))
        return UNCHECKED;
    double U_most = (seen.max_N - seen.min_N) / (seen.max_N - fmax(seen.min_N, 0));
    if (seen.K_I > FAR_APART * per_N * most_open_N(r, seen) ||
        kf_is_outside(r->first.closure.U, 0, FAR_APART * U_most))
        return DISAGREES;
    /* A crack inclined by b has K_I = K cos^2 b and K_II = K sin b cos b. */
    double square_on = (seen.K_I * seen.K_I + seen.K_II * seen.K_II) / fabs(seen.K_I);
    if (square_on >= per_N * least_open_N(r, seen) / FAR_APART)
        return AGREES;
    return seen.is_range ? DISAGREES : UNCHECKED;
}

static double stress_MPa(const kf_geometry *geometry, double load_N) {
    return geometry->type == KF_GEOMETRY_NONE
               ? NAN
               : load_N / (geometry->width_mm * geometry->thickness_mm);
}

static bool handbook_load_is_odd(const kf_geometry *geometry, double max_N, double K_max) {
    return (K_max > 0 && K_max < K_LEAST) || stress_MPa(geometry, max_N) > KF_STRESS_MOST_MPA;
}

/* A polymer may well be tested at a few newtons, but then its K is small too. */
static bool load_is_odd(const kf_analysis *analysis, const kf_cycle_result *r, reading seen) {
    if (!isnan(r->handbook.K_max_nominal))
        return handbook_load_is_odd(&analysis->geometry, r->nominal_max_N,
                                    r->handbook.K_max_nominal);
    double peak_N = fmax(fabs(seen.max_N), fabs(seen.min_N));
    if (!(peak_N > 0) || r->torque_max_N_m > r->torque_min_N_m)
        return false;
    bool stiff = kf_stiffest_modulus_MPa(&analysis->material) > STIFF_MPA;
    return seen.K_I / peak_N >
               (stiff && peak_N < KF_LOAD_LEAST_N ? STIFF_K_PER_N_MOST : K_PER_N_MOST) ||
           kf_is_outside(stress_MPa(&analysis->geometry, peak_N), stiff ? KF_STRESS_LEAST_MPA : 0,
                         KF_STRESS_MOST_MPA);
}

static int add_if(kf_flags *flags, bool condition, kf_flag flag) {
    if (condition)
        kf_flags_add(flags, flag);
    return condition;
}

/* The handbook vouches for one odd input. Two may cancel, as GPa and kN do. */
static kf_flags doubt_inputs(const kf_cycle *cycle, const kf_cycle_result *r, reading seen) {
    const kf_analysis *analysis = cycle->analysis;
    const kf_material *m = &analysis->material;
    const kf_geometry *geometry = &analysis->geometry;
    double mm_per_px = cycle->state.unit == KF_UNIT_PX ? cycle->state.mm_per_unit : NAN;
    double width_mm = geometry->type == KF_GEOMETRY_NONE ? NAN : geometry->width_mm;
    kf_flags doubts = {0};
    int odd =
        add_if(&doubts, kf_is_outside(kf_stiffest_modulus_MPa(m), KF_E_LEAST_MPA, KF_E_MOST_MPA),
               KF_FLAG_material_implausible);
    odd +=
        add_if(&doubts, kf_is_outside(mm_per_px, KF_SCALE_LEAST_MM_PER_PX, KF_SCALE_MOST_MM_PER_PX),
               KF_FLAG_scale_implausible);
    odd += add_if(&doubts,
                  kf_section_is_odd(geometry) ||
                      kf_length_looks_like_metres(analysis->view.crack.origin_length_mm, width_mm),
                  KF_FLAG_size_implausible);
    odd += add_if(&doubts, load_is_odd(analysis, r, seen), KF_FLAG_loads_implausible);
    comparison handbook = compare_with_handbook(r, seen);
    if (handbook == AGREES && odd == 1)
        doubts = (kf_flags){0};
    kf_flags_pass_doubts(&doubts, &analysis->view.calibration_flags);
    add_if(&doubts, handbook == DISAGREES, KF_FLAG_handbook_disagrees);
    add_if(&doubts,
           kf_is_outside(kf_yield_MPa(m), KF_YIELD_STRAIN_LEAST * kf_stiffest_modulus_MPa(m),
                         KF_YIELD_MOST_MPA),
           KF_FLAG_material_implausible);
    add_if(&doubts,
           kf_loads_conflict(fmax(fabs(r->load_max_N), fabs(r->load_min_N)),
                             fmax(fabs(r->nominal_max_N), fabs(r->nominal_min_N))),
           KF_FLAG_loads_implausible);
    return doubts;
}

/* A cycle is no surer than either tip, as its handbook K and its rates take both. */
static void spread(kf_cycle_result *result, const kf_flags *doubts) {
    kf_flags_pass_doubts(&result->flags, doubts);
    for (kf_tip_result *tip = result->tips; tip < result->tips + result->tip_count; tip++) {
        kf_flags_pass_doubts(&tip->flags, doubts);
        kf_flags_pass_doubts(&result->flags, &tip->flags);
    }
}

void kf_verdict_of_range(const kf_cycle *cycle, kf_cycle_result *result, kf_frame_result *extremes,
                         int count) {
    if (!result->tip_count)
        return;
    kf_flags doubts = doubt_inputs(cycle, result,
                                   count > 1 ? range_reading(result)
                                             : lone_reading(cycle, result, &extremes->mechanics));
    add_if(&doubts, kf_flags_has(&result->flags, KF_FLAG_correlation_lost),
           KF_FLAG_correlation_lost);
    for (int i = 0; i < count; i++)
        kf_flags_pass_doubts(&doubts, &extremes[i].flags);
    kf_flags_blame_extreme(&doubts);
    spread(result, &doubts);
    for (kf_frame_result *frame = extremes; frame < extremes + count; frame++) {
        kf_flags_pass_doubts(&frame->flags, &result->tips[0].flags);
        for (int i = 0; i < frame->other_count; i++)
            kf_flags_pass_doubts(&frame->other_tips[i].flags, &result->tips[i + 1].flags);
    }
}

kf_flags kf_verdict_of_loop(const kf_cycle *cycle, kf_cycle_result *result) {
    kf_flags doubts = {0}, of_frames = {0};
    if (!result->tip_count)
        return of_frames;
    if (!isnan(result->first.mechanics.delta_K_I))
        doubts = doubt_inputs(cycle, result, range_reading(result));
    spread(result, &doubts);
    kf_flags_pass_doubts(&of_frames, &result->tips[0].flags);
    /* A doubt of one tip's loop touches neither the other tips nor the frames. */
    for (kf_tip_result *tip = result->tips; tip < result->tips + result->tip_count; tip++)
        kf_flags_merge(&tip->flags, &tip->closure.flags);
    return of_frames;
}

void kf_verdict_of_table(const kf_geometry *geometry, kf_crack_history *table) {
    double max_N = NAN, longest_mm = NAN;
    for (const kf_growth_sample *s = table->samples; s < table->samples + table->count; s++) {
        max_N = fmax(max_N, s->max_N);
        longest_mm = fmax(longest_mm, s->length_mm);
    }
    double K_max = kf_handbook_K(geometry, longest_mm, max_N, NULL);
    double width_mm = geometry->type == KF_GEOMETRY_NONE ? NAN : geometry->width_mm;
    kf_flags doubts = {0};
    add_if(&doubts, handbook_load_is_odd(geometry, max_N, K_max), KF_FLAG_loads_implausible);
    add_if(&doubts,
           kf_section_is_odd(geometry) || kf_length_looks_like_metres(longest_mm, width_mm),
           KF_FLAG_size_implausible);
    for (int i = 0; i < table->count; i++)
        kf_flags_merge(&table->samples[i].flags, &doubts);
}
