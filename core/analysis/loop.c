#include "core/analysis/loop.h"

#include "base/memory.h"
#include "core/analysis/scene.h"
#include "core/fatigue/cycles.h"
#include "core/fatigue/lag.h"

#include <string.h>

/* A carried range is doubted if closure could put it out by this share, or if it is so many times
 * the measured one. Beyond the last, the loads are more likely in another unit. */
static const double CARRY_DOUBT_SHARE = 0.02, CARRY_DOUBT_FACTOR = 2, CARRY_FACTOR_MAX = 5;

void kf_loop_reading_place(kf_loop_reading *reading, const kf_cycle *cycle, const char *name,
                           kf_fault_kind fault) {
    reading->load_N = fault == KF_FAULT_OFF_LOAD ? NAN : reading->load_N;
    reading->is_low = strcmp(name, cycle->low.name) == 0;
    reading->is_high = strcmp(name, cycle->high.name) == 0;
}

void kf_loop_readings_take(kf_loop_reading *first, int count, const kf_cycle *cycle,
                           const kf_frame_result *frame) {
    first->K_I = frame->mechanics.K_I;
    first->T_MPa = frame->mechanics.T_MPa;
    first->gauges = frame->gauges;
    for (int i = 0; i < cycle->other_count; i++) {
        const kf_frame_tip *tip = &frame->other_tips[i];
        first[(size_t)(i + 1) * count] = i < frame->other_count
                                             ? (kf_loop_reading){.K_I = tip->mechanics.K_I,
                                                                 .T_MPa = tip->mechanics.T_MPa,
                                                                 .gauges = tip->gauges}
                                             : (kf_loop_reading){.K_I = NAN, .T_MPa = NAN};
    }
}

bool kf_cycle_has_loop(const kf_cycle *cycle) {
    return cycle->fit.fitted && cycle->frame_count > 1 && !cycle->lacks_extreme;
}

/* True if closure can be measured against them. */
static bool infer_loads(const kf_view *view, kf_load_block stated, kf_loop_reading *readings,
                        int count, kf_cycle_result *result) {
    KF_SCOPED double *K_I = kf_alloc(3 * count, sizeof *K_I);
    double *time_s = K_I + count, *load_N = time_s + count;
    for (int i = 0; i < count; i++) {
        K_I[i] = readings[i].K_I;
        time_s[i] = readings[i].time_s;
    }
    bool from_phase = kf_loads_from_K(
        K_I, time_s, count, view->has_loading ? view->loading.frequency_Hz : NAN, stated, load_N);
    result->load_min_N = result->load_max_N = NAN;
    for (int i = 0; i < count; i++) {
        readings[i].inferred_load_N = load_N[i];
        result->load_min_N = fmin(result->load_min_N, load_N[i]);
        result->load_max_N = fmax(result->load_max_N, load_N[i]);
    }
    kf_flags_remove(&result->flags, KF_FLAG_no_load);
    kf_flags_add(&result->flags, KF_FLAG_load_inferred);
    return from_phase;
}

static void scale_gauges(kf_gauge *gauges, int count, double factor) {
    for (kf_gauge *g = gauges; g < gauges + count; g++)
        g->opening_mm *= factor, g->sliding_mm *= factor, g->magnitude_mm *= factor;
}

/* The ranges that a tip is known by. What each method's own fit found stays as it was measured. */
static void scale_ranges(kf_tip_result *tip, double factor, double sd_share) {
    kf_tip_mechanics *m = &tip->mechanics;
    kf_opening *opening = &tip->opening;
    double *const ranges[] = {&m->delta_K_I,          &m->delta_K_I_sd,  &m->delta_K_II,
                              &m->delta_K_II_sd,      &m->delta_T_MPa,   &m->delta_T_sd_MPa,
                              &m->delta_K_equivalent, &tip->delta_K_III, &tip->delta_K_III_sd};
    for (size_t i = 0; i < KF_COUNT(ranges); i++)
        *ranges[i] *= factor;
    m->delta_K_I_sd = hypot(m->delta_K_I_sd, sd_share * m->delta_K_I);
    m->delta_J_N_per_mm *= factor * factor;
    scale_gauges(opening->gauges.cod, opening->gauges.count, factor);
    scale_gauges(opening->crack_profile, opening->profile_count, factor);
    kf_ctod_scale(&opening->ctod, factor);
}

static bool carries_surely(const kf_tip_result *tip, kf_load_span from, kf_load_span to) {
    const kf_load_response *response = &tip->closure.response;
    double measured = tip->mechanics.delta_K_I;
    double carried = measured + kf_carry_gain(response, from, to);
    return kf_carry_doubt(response, from, to) <= CARRY_DOUBT_SHARE * carried &&
           carried <= CARRY_DOUBT_FACTOR * measured;
}

/* A neighbour that served for a spoilt extreme stopped short of it. Where the rest of the way is
 * sure, the cycle is reported between its own loads, as a sound one would be. */
static kf_load_span reach_extremes(kf_load_span served, kf_load_span whole,
                                   kf_cycle_result *result) {
    if (!carries_surely(&result->first, served, whole))
        return served;
    result->load_min_N = whole.min_N, result->load_max_N = whole.max_N;
    return whole;
}

/* From the loads that the two images saw, which lag or a spoilt extreme moves, to those between
 * which the ranges are reported. */
static void carry_to_logged(kf_load_span seen, kf_load_span logged, kf_tip_result *tip) {
    const kf_load_response *response = &tip->closure.response;
    double measured = tip->mechanics.delta_K_I;
    double factor = 1 + kf_carry_gain(response, seen, logged) / measured;
    if (!(factor > 0 && isfinite(factor)))
        return;
    /* The doubt is a bound, which is taken as two sd. */
    double doubt = kf_carry_doubt(response, seen, kf_load_span_join(seen, logged));
    scale_ranges(tip, factor, fmax(doubt / 2 / (factor * measured), 0));
}

static void carry_to_stated(kf_load_span logged, kf_load_span stated, bool peak_missed,
                            kf_tip_result *tip) {
    kf_closure *closure = &tip->closure;
    double measured = tip->mechanics.delta_K_I;
    double gain = kf_carry_gain(&closure->response, logged, stated);
    double carried = measured + (isfinite(gain) && measured > 0 ? gain : 0);
    if (peak_missed && !isnan(measured)) {
        if (!carries_surely(tip, logged, stated))
            kf_flags_add(&closure->flags, KF_FLAG_carry_uncertain);
        if (!(carried <= CARRY_FACTOR_MAX * measured))
            carried = closure->delta_K_eff = closure->delta_K_eff_sd = closure->K_max = NAN;
    }
    tip->delta_K_I_stated = carried;
}

static void add_peak_values(const kf_cycle *cycle, kf_tip_result *tip, kf_flags *of_cycle) {
    kf_ctod_compare(&tip->opening.ctod, tip->closure.K_max);
    if (!tip->mechanics.has_plastic_zone)
        return;
    kf_scene scene = kf_cycle_range_scene(cycle);
    kf_mechanics_at_peak(&tip->mechanics, &scene, tip->closure.K_max);
    kf_flags_merge(&tip->flags, &tip->mechanics.flags);
    if (of_cycle)
        kf_flags_merge(of_cycle, &tip->mechanics.flags);
}

/* The loads of the two frames that the range was measured between. */
static kf_load_span span_of_range(const kf_loop_reading *readings, const kf_loop_frame *frames,
                                  int count) {
    kf_load_span span = {NAN, NAN};
    for (int i = 0; i < count; i++) {
        span.min_N = readings[i].is_low ? frames[i].load_N : span.min_N;
        span.max_N = readings[i].is_high ? frames[i].load_N : span.max_N;
    }
    return span;
}

static kf_tip_result *tip_at(kf_cycle_result *result, int place) {
    return place ? &result->tips[place] : &result->first;
}

/* The first tip has settled the frames' loads. The handbook's K is of that tip alone. */
static void find_closure(const kf_cycle *cycle, const kf_loop_reading *readings,
                         kf_loop_frame *frames, kf_loop loop, kf_cycle_result *result) {
    for (int place = 0; place <= cycle->other_count; place++) {
        kf_tip_result *tip = tip_at(result, place);
        for (int i = 0; i < loop.count; i++, readings++)
            frames[i] = (kf_loop_frame){frames[i].load_N, readings->K_I, &readings->gauges,
                                        frames[i].time_s, readings->T_MPa};
        loop.delta_K_I = tip->mechanics.delta_K_I;
        loop.delta_K_I_sd = tip->mechanics.delta_K_I_sd;
        loop.handbook_per_N = place ? NAN : result->handbook.K_max_nominal / result->nominal_max_N;
        kf_closure_of_loop(&loop, &cycle->analysis->settings.closure, &tip->closure);
    }
}

static void finish_first_tip(kf_cycle_result *result) {
    const kf_tip_result *first = &result->first;
    kf_flags own = result->tips[0].flags;
    result->tips[0] = *first;
    kf_flags_merge(&own, &first->mechanics.flags);
    result->tips[0].number = 1;
    result->tips[0].flags = own;
    kf_flags_merge(&result->flags, &first->closure.flags);
    if (result->handbook.delta_K_nominal > 0 && !isnan(first->delta_K_I_stated))
        result->handbook.nominal_difference =
            first->delta_K_I_stated / result->handbook.delta_K_nominal - 1;
}

static void read_loop(const kf_cycle *cycle, const kf_loop_reading *readings, kf_loop_frame *frames,
                      int count, kf_cycle_result *result) {
    kf_load_span logged = span_of_range(readings, frames, count);
    kf_load_span whole = kf_loop_span(frames, count);
    kf_load_span stated =
        kf_load_span_join(whole, (kf_load_span){result->nominal_min_N, result->nominal_max_N});
    kf_load_lag lag = {NAN, NAN, 0, {{0}}};
    if (!kf_flags_has(&result->flags, KF_FLAG_load_inferred))
        lag = kf_loop_mend(frames, count, stated);
    result->load_lag_deg = lag.deg;
    result->load_lag_sd_deg = lag.sd_deg;
    kf_flags_merge(&result->flags, &lag.flags);
    kf_load_span seen = span_of_range(readings, frames, count);
    if (isnan(seen.min_N + seen.max_N) && kf_flags_has(&lag.flags, KF_FLAG_frame_off_loop))
        kf_flags_add(&result->flags, KF_FLAG_extreme_off_loop);
    find_closure(
        cycle, readings, frames,
        (kf_loop){count, frames, .seen = seen, .stated = stated, .lag_sd_deg = lag.left_deg},
        result);
    if (kf_flags_has(&result->flags, KF_FLAG_neighbour_served))
        logged = reach_extremes(logged, whole, result);
    if (kf_loads_fall_short(logged, stated, count))
        kf_flags_add(&result->flags, KF_FLAG_peak_missed);
    for (int place = 0; place <= cycle->other_count; place++) {
        kf_tip_result *tip = tip_at(result, place);
        carry_to_logged(seen, logged, tip);
        carry_to_stated(logged, stated, kf_flags_has(&result->flags, KF_FLAG_peak_missed), tip);
        add_peak_values(cycle, tip, place ? NULL : &result->flags);
    }
    finish_first_tip(result);
}

bool kf_cycle_close_loop(const kf_cycle *cycle, kf_load_block stated, kf_loop_reading *readings,
                         int count, kf_cycle_result *result) {
    kf_flags_remove(&result->flags, KF_FLAG_pending);
    for (int i = 0; i < count; i++)
        readings[i].inferred_load_N = NAN;
    if (!kf_cycle_has_loop(cycle)) {
        if (kf_loads_fall_short((kf_load_span){result->load_min_N, result->load_max_N},
                                (kf_load_span){result->nominal_min_N, result->nominal_max_N},
                                cycle->frame_count))
            kf_flags_add(&result->flags, KF_FLAG_peak_missed);
        return false;
    }
    bool infers = isnan(cycle->high.load_N) && stated.max_N > stated.min_N &&
                  !isnan(result->first.mechanics.delta_K_I);
    bool from_phase =
        infers && infer_loads(&cycle->analysis->view, stated, readings, count, result);
    KF_SCOPED kf_loop_frame *frames = kf_alloc(count, sizeof *frames);
    for (int i = 0; i < count; i++) {
        const kf_loop_reading *r = &readings[i];
        double load_N = !infers ? r->load_N : from_phase ? r->inferred_load_N : NAN;
        frames[i] = (kf_loop_frame){load_N, r->K_I, &r->gauges, r->time_s, r->T_MPa};
    }
    read_loop(cycle, readings, frames, count, result);
    return infers;
}
