/* da/dN by the two methods of ASTM E647, which this follows:
 *
 *     secant                  (a2 - a1) / (N2 - N1), at the mean length
 *     incremental polynomial  b1 / h, at b0, of the parabola a = b0 + b1 x + b2 x^2 through an odd
 *                             number of readings; x = (N - N_middle) / h, h half their span */
#include "core/fatigue/rates.h"

#include "base/memory.h"
#include "core/fracture/handbook.h"
#include "core/math/least_squares.h"
#include "core/math/median.h"
#include "core/math/statistics.h"
#include "core/model/flow.h"

#include <stddef.h>

/* The turn from its first direction at which a crack is flagged as deviating. */
#define DEVIATION_DEG 10

kf_growth_settings kf_growth_resolve(const kf_growth_record *record, kf_growth_settings settings) {
    const kf_crack_history *history = &record->history;
    KF_SCOPED double *sds = kf_alloc(history->count + 1, sizeof *sds);
    int sd_count = 0;
    bool measured = false;
    for (int i = 0; i < history->count; i++) {
        measured |= !isnan(history->samples[i].forces[KF_FORCE_MEASURED]);
        if (history->samples[i].length_sd_mm >= 0)
            sds[sd_count++] = history->samples[i].length_sd_mm;
    }
    if (settings.driving_force == KF_FORCE_AUTO)
        settings.driving_force = measured ? KF_FORCE_MEASURED : KF_FORCE_NOMINAL;
    if (isnan(settings.min_advance_mm))
        settings.min_advance_mm = sd_count ? KF_ADVANCE_IN_SD * kf_median(sds, sd_count) : 0;
    return settings;
}

void kf_history_flag_turns(kf_crack_history *history, const kf_geometry *geometry) {
    if (geometry->type == KF_GEOMETRY_TUBE || history->count == 0)
        return;
    enum { FIRST_SAMPLES = 3 };
    double turns[FIRST_SAMPLES], first_deg = history->samples[0].angle_deg;
    int count = 0;
    for (int i = 0; i < history->count && count < FIRST_SAMPLES; i++)
        if (!isnan(history->samples[i].angle_deg - first_deg))
            turns[count++] = remainder(history->samples[i].angle_deg - first_deg, 360);
    first_deg += kf_median(turns, count);
    for (int i = 0; i < history->count; i++) {
        double turn_deg = fabs(remainder(history->samples[i].angle_deg - first_deg, 360));
        history->samples[i].turn_deg = turn_deg;
        if (turn_deg > DEVIATION_DEG)
            kf_flags_add(&history->samples[i].flags, turn_deg > KF_OFF_PLANE_DEG
                                                         ? KF_FLAG_crack_off_plane
                                                         : KF_FLAG_crack_deviates);
    }
}

/* The compressive part does not count. */
static double load_range_N(double min_N, double max_N) {
    return max_N - (min_N < 0 ? 0 : min_N);
}

typedef struct {
    double min_N, max_N; /* means over the cycles */
    double least_range_N, most_range_N;
} span_loads;

static void add_loads(span_loads *loads, double share, double min_N, double max_N) {
    loads->min_N += share * min_N;
    loads->max_N += share * max_N;
    loads->least_range_N = fmin(loads->least_range_N, load_range_N(min_N, max_N));
    loads->most_range_N = fmax(loads->most_range_N, load_range_N(min_N, max_N));
}

static int first_block_after(const kf_loading *loading, double cycle) {
    int low = 0, high = loading->block_count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (loading->blocks[middle].from_cycle <= cycle)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Blocks say what happened between the samples; failing them, the samples' own loads serve. */
static span_loads loads_between(const kf_growth_record *record, const kf_growth_sample *first,
                                const kf_growth_sample *last) {
    const kf_loading *loading = &record->loading;
    const span_loads none = {0, 0, INFINITY, -INFINITY};
    double cycles = last->cycle - first->cycle;
    span_loads loads = none;
    if (loading->block_count > 0 && !record->loads_in_table) {
        int next = first_block_after(loading, first->cycle);
        for (double from = first->cycle; from < last->cycle; next++) {
            double to = next < loading->block_count ? loading->blocks[next].from_cycle : INFINITY;
            kf_load_block block = kf_loading_at(loading, from);
            add_loads(&loads, (fmin(to, last->cycle) - from) / cycles, block.min_N, block.max_N);
            from = to;
        }
        if (!isnan(loads.min_N + loads.max_N))
            return loads;
        loads = none;
    }
    for (const kf_growth_sample *s = first; s < last; s++)
        for (int end = 0; end < 2; end++)
            add_loads(&loads, (s[1].cycle - s->cycle) / cycles / 2, s[end].min_N, s[end].max_N);
    return loads;
}

/* A measured value at the point's length and loads, from the samples on both sides of it. */
static double measured_at(const kf_growth_point *point, const kf_growth_sample *first,
                          const kf_growth_sample *last, size_t offset, double range_N) {
    kf_trend line = {0};
    bool before = false, after = false;
    double least = INFINITY, most = -INFINITY;
    for (const kf_growth_sample *s = first; s <= last; s++) {
        double value = *(const double *)((const char *)s + offset);
        if (isnan(value) || s->peak_N > (1 + KF_STEADY_LOAD_CHANGE) * fabs(s->max_N))
            continue;
        double scale = range_N / load_range_N(s->min_N, s->max_N);
        value *= isfinite(scale) && scale > 0 ? scale : 1;
        kf_trend_add(&line, s->length_mm, value);
        least = fmin(least, value);
        most = fmax(most, value);
        before |= s->cycle <= point->cycle;
        after |= s->cycle >= point->cycle;
    }
    if (!before || !after)
        return NAN;
    double value = kf_trend_at(&line, point->crack_length_mm);
    return value >= least && value <= most ? value : line.mean_y;
}

static size_t force_offset(kf_driving_force force) {
    return offsetof(kf_growth_sample, forces) + force * sizeof(double);
}

/* Fills in all but the point's cycle, length and rate. `near` is where forces are read. */
static void describe(const kf_growth_record *record, const kf_growth_settings *settings,
                     const kf_growth_sample *const span[2], const kf_growth_sample *const near[2],
                     kf_growth_point *point) {
    kf_driving_force force = settings->driving_force;
    point->from_cycle = span[0]->cycle, point->from_mm = span[0]->length_mm;
    point->to_cycle = span[1]->cycle, point->to_mm = span[1]->length_mm;
    for (const kf_growth_sample *s = span[0]; s <= span[1]; s++)
        kf_flags_merge(&point->flags, &s->flags);
    if (force != KF_FORCE_DELTA_CTOD)
        kf_flags_remove(&point->flags, KF_FLAG_ctod_elastic);
    if (force == KF_FORCE_NOMINAL)
        kf_flags_remove(&point->flags, KF_FLAG_carry_uncertain);
    span_loads loads = loads_between(record, span[0], span[1]);
    point->load_change = fmax(1 - loads.least_range_N / loads.most_range_N, 0);
    if (loads.least_range_N < (1 - KF_STEADY_LOAD_CHANGE - 1e-9) * loads.most_range_N)
        kf_flags_add(&point->flags, KF_FLAG_load_changed);
    /* The handbook takes the projected length. */
    double length_mm = point->crack_length_mm - (near[0]->detour_mm + near[1]->detour_mm) / 2;
    double range_N = load_range_N(loads.min_N, loads.max_N);
    point->load_ratio = loads.max_N > 0 ? loads.min_N / loads.max_N : NAN;
    /* The cycles have solved any model already, and they alone know a torque, the crack's angle and
     * the crack across a hole. */
    point->delta_K_nominal =
        record->geometry.type == KF_GEOMETRY_TUBE || kf_handbook_needs_model(&record->geometry)
            ? measured_at(point, near[0], near[1], force_offset(KF_FORCE_NOMINAL), range_N)
            : NAN;
    if (isnan(point->delta_K_nominal))
        point->delta_K_nominal = kf_handbook_delta_K(&record->geometry, length_mm, loads.min_N,
                                                     loads.max_N, &point->flags);
    if (record->material.is_orthotropic && !isnan(point->delta_K_nominal))
        kf_flags_add(&point->flags, KF_FLAG_handbook_is_isotropic);
    if (!kf_handbook_ligament_holds(&record->geometry, &record->material, length_mm, loads.max_N))
        kf_flags_add(&point->flags, KF_FLAG_ligament_too_small);
    if (settings->valid_only &&
        !(kf_yield_MPa(&record->material) > 0 && point->delta_K_nominal > 0))
        kf_flags_add(&point->flags, KF_FLAG_ligament_unchecked);
#define MEASURED(offset) measured_at(point, near[0], near[1], offset, range_N)
    point->delta_K_I = MEASURED(force_offset(KF_FORCE_MEASURED));
    point->delta_K_II = MEASURED(offsetof(kf_growth_sample, delta_K_II));
    point->delta_K_eff = MEASURED(force_offset(KF_FORCE_EFFECTIVE));
    point->delta_K =
        force == KF_FORCE_NOMINAL ? point->delta_K_nominal : MEASURED(force_offset(force));
#undef MEASURED
    if (!(point->delta_K > 0)) {
        point->delta_K = NAN;
        kf_flags_add(&point->flags, KF_FLAG_no_driving_force);
    }
}

/* The slope and length, at the middle reading, of a parabola through them all. */
static void fit_parabola(const kf_growth_sample *const *readings, int count,
                         kf_growth_point *point) {
    const kf_growth_sample *middle = readings[count / 2];
    double half_span = (readings[count - 1]->cycle - readings[0]->cycle) / 2;
    kf_regression parabola = {.terms = 3};
    for (int i = 0; i < count; i++) {
        double x = (readings[i]->cycle - middle->cycle) / half_span;
        kf_regression_add(&parabola, (double[]){1, x, x * x},
                          readings[i]->length_mm - middle->length_mm);
    }
    bool solved = kf_regression_solve(&parabola);
    point->cycle = middle->cycle;
    point->crack_length_mm = middle->length_mm + (solved ? parabola.coefficients[0] : 0);
    point->da_dN_mm = solved ? parabola.coefficients[1] / half_span : NAN;
}

static void fit_secant(const kf_growth_sample *a, const kf_growth_sample *b,
                       kf_growth_point *point) {
    point->cycle = (a->cycle + b->cycle) / 2;
    point->crack_length_mm = (a->length_mm + b->length_mm) / 2;
    point->da_dN_mm = (b->length_mm - a->length_mm) / (b->cycle - a->cycle);
}

/* Of a fall that noise cannot explain, either reading may be the wrong one. */
static bool is_at_fall(const kf_crack_history *history, const kf_growth_sample *sample,
                       double min_advance_mm) {
    double limit_mm = min_advance_mm / 2;
    return (sample > history->samples && sample[-1].length_mm - sample->length_mm > limit_mm) ||
           (sample < history->samples + history->count - 1 &&
            sample->length_mm - sample[1].length_mm > limit_mm);
}

/* The samples that are at no fall and, if `thins`, each the least advance beyond the one before. */
static int choose_readings(const kf_crack_history *history, double min_advance_mm, bool thins,
                           const kf_growth_sample **readings) {
    int count = 0;
    for (int i = 0; i < history->count; i++) {
        const kf_growth_sample *sample = &history->samples[i];
        double advance_mm =
            count && thins ? sample->length_mm - readings[count - 1]->length_mm : INFINITY;
        if (min_advance_mm == 0 || (!is_at_fall(history, sample, min_advance_mm) &&
                                    advance_mm >= min_advance_mm * (1 - 1e-9)))
            readings[count++] = sample;
    }
    return count;
}

static void judge_rate(const kf_growth_record *record, const kf_growth_sample *const span[2],
                       double min_advance_mm, kf_growth_point *point) {
    for (const kf_growth_sample *s = span[0]; s <= span[1]; s++)
        if (is_at_fall(&record->history, s, min_advance_mm))
            kf_flags_add(&point->flags, KF_FLAG_crack_length_fell);
    if (kf_flags_has(&record->flags, KF_FLAG_cycle_count_unknown)) {
        point->da_dN_mm = NAN;
        kf_flags_add(&point->flags, KF_FLAG_cycle_count_unknown);
    } else if (!(point->da_dN_mm > 0)) {
        point->da_dN_mm = NAN;
        kf_flags_add(&point->flags, KF_FLAG_no_growth);
    }
}

/* A secant stands for the cycles that it spans, and a parabola for those nearest to its middle
 * reading. So a cycle number names one rate, however the lengths are reduced. */
static void flag_omissions(const kf_growth_record *record, const kf_growth_sample *const near[2],
                           bool is_secant, kf_growth_point *point) {
    double from = is_secant ? near[0]->cycle : (near[0]->cycle + point->cycle) / 2;
    double to = is_secant ? near[1]->cycle : (near[1]->cycle + point->cycle) / 2;
    bool is_left_out = kf_omissions_within(&record->rates_left_out, from, to);
    if (is_left_out)
        kf_flags_add(&point->flags, KF_FLAG_left_out);
    if (is_left_out ||
        kf_omissions_within(&record->cycles_left_out, point->from_cycle, point->to_cycle))
        kf_flags_add(&point->flags, KF_FLAG_corrected);
}

static kf_growth_points rates_of(const kf_growth_record *record, const kf_growth_settings *settings,
                                 int width, bool thins) {
    KF_SCOPED const kf_growth_sample **readings =
        kf_alloc(record->history.count + 1, sizeof(kf_growth_sample *));
    int count = choose_readings(&record->history, settings->min_advance_mm, thins, readings);
    kf_growth_points rates = {0, kf_alloc(count + 1, sizeof *rates.points)};
    for (int first = 0; first + width <= count; first++) {
        const kf_growth_sample *const *window = readings + first;
        const kf_growth_sample *span[2] = {window[0], window[width - 1]};
        const kf_growth_sample *near[2] = {window[width / 2 - 1], window[(width + 1) / 2]};
        kf_growth_point *point = &rates.points[rates.count++];
        if (width == 2)
            fit_secant(window[0], window[1], point);
        else
            fit_parabola(window, width, point);
        describe(record, settings, span, near, point);
        judge_rate(record, span, settings->min_advance_mm, point);
        flag_omissions(record, near, width == 2, point);
    }
    return rates;
}

kf_growth_points kf_growth_rates(const kf_growth_record *record,
                                 const kf_growth_settings *settings) {
    int width = settings->method == KF_RATE_SECANT ? 2 : settings->polynomial_points;
    return rates_of(record, settings, width, true);
}

kf_growth_points kf_growth_steps(const kf_growth_record *record,
                                 const kf_growth_settings *settings) {
    return rates_of(record, settings, 2, false);
}

bool kf_growth_point_is_steady(const kf_growth_point *point, const kf_growth_settings *settings) {
    static const kf_flag unsteady[] = {KF_FLAG_load_changed, KF_FLAG_overload_affected,
                                       KF_FLAG_cycle_count_unknown, KF_FLAG_no_driving_force,
                                       KF_FLAG_left_out};
    static const kf_flag invalid[] = {KF_FLAG_ligament_too_small, KF_FLAG_handbook_out_of_range,
                                      KF_FLAG_crack_off_plane, KF_FLAG_tips_asymmetric,
                                      KF_FLAG_faces_asymmetric};
    for (size_t i = 0; i < KF_COUNT(unsteady); i++)
        if (kf_flags_has(&point->flags, unsteady[i]))
            return false;
    for (size_t i = 0; i < KF_COUNT(invalid) && settings->valid_only; i++)
        if (kf_flags_has(&point->flags, invalid[i]))
            return false;
    return !(point->delta_K < settings->min_delta_K) && !(point->delta_K > settings->max_delta_K);
}

bool kf_growth_point_is_fitted(const kf_growth_point *point, const kf_growth_settings *settings) {
    return point->da_dN_mm > 0 && !kf_flags_has(&point->flags, KF_FLAG_crack_length_fell) &&
           kf_growth_point_is_steady(point, settings);
}
