/* A sound cycle costs a look at its extremes, and at two witnesses whose strain must agree with
 * theirs. Only if something is amiss are the other frames examined. */
#include "core/analysis/screening.h"

#include "base/memory.h"
#include "core/analysis/mean_strain.h"
#include "core/analysis/off_load.h"
#include "core/analysis/spoilage.h"

/* A frame is judged by those within REACH of it, as a pattern may decay slowly. A cycle of up to
 * WHOLE_MAX frames is examined whole, and a longer one round its extremes. */
enum { REACH = 4, WHOLE_MAX = 32, ROUNDS_MAX = 3 };
/* Mean strains scatter by less than this, in a camera's own drift and shake. */
static const double STRAIN_NOISE = 5e-5;
/* Of the greatest load: those within the first are equal, and beyond the second strain the metal.
 */
static const double SAME_LOAD_SHARE = 0.01, STRAINING_SHARE = 0.2;
/* Of the range: a witness's least distance from an extreme, and how far its strain may be out. */
static const double WITNESS_SHARE = 0.05, WITNESS_SLACK = 0.02;

typedef struct {
    kf_workspace *workspace;
    const kf_screening *cycle;
    kf_look **looks; /* of those that have been looked at */
    bool *judged;
    kf_error *error;
} screener;

static kf_frame *frame_at(const screener *s, int i) {
    return &s->cycle->frames[i].frame;
}

static const kf_look *look_of(screener *s, int i) {
    if (s->looks[i])
        return s->looks[i];
    s->looks[i] = kf_alloc(1, sizeof(kf_look));
    return kf_frame_look(s->workspace, frame_at(s, i), s->looks[i], s->error) ? s->looks[i] : NULL;
}

static bool differs_in_load(double a_N, double b_N, double share) {
    return fabs(a_N - b_N) > share * fmax(fabs(a_N), fabs(b_N));
}

/* A copy at the same load harms only if the crack was open, and has grown since. A whole cycle that
 * comes again agrees with itself. */
static void find_copies(const kf_screening *cycle) {
    kf_screened_frame *frames = cycle->frames, *end = frames + cycle->count;
    double least_N = NAN, most_N = NAN;
    bool replayed = cycle->count > 1;
    for (const kf_screened_frame *f = frames; f < end; f++) {
        least_N = fmin(least_N, f->frame.load_N);
        most_N = fmax(most_N, f->frame.load_N);
        replayed &= f->is_repeat;
    }
    double same_N = SAME_LOAD_SHARE * fmax(fabs(least_N), fabs(most_N));
    for (kf_screened_frame *f = frames; f < end; f++) {
        const kf_screened_frame *first = frames;
        while (!kf_is_same_image(&first->frame, &f->frame))
            first++;
        bool repeats = f->is_repeat && !replayed;
        double shot_at_N = repeats ? f->repeated_load_N : first->frame.load_N;
        bool misleads = fabs(f->frame.load_N - shot_at_N) > same_N;
        bool loaded = cycle->count == 1 || 2 * f->frame.load_N > least_N + most_N;
        f->frame.fault = (kf_fault){
            misleads || (repeats && loaded) ? KF_FAULT_STALE : KF_FAULT_NONE, .is_grave = misleads};
    }
}

/* A fault of the image itself explains a copy too: all black frames are alike. */
static bool judge_by(screener *s, int i, const kf_frame *peer, const kf_look *peer_look) {
    kf_frame *frame = frame_at(s, i);
    kf_fault found = {kf_look_compare(s->looks[i], peer_look), .is_grave = true};
    if (!s->looks[i]->blank &&
        !kf_fault_confirm(s->workspace, frame, peer, found.kind, &found, s->error))
        return false;
    if (found.is_grave || (found.kind && !frame->fault.is_grave))
        frame->fault = found;
    return true;
}

static bool judge_by_neighbours(screener *s, int i) {
    if (s->judged[i])
        return true;
    s->judged[i] = true;
    const kf_look *look = look_of(s, i);
    if (!look || look->blank == KF_FAULT_UNREADABLE) {
        frame_at(s, i)->fault = (kf_fault){KF_FAULT_UNREADABLE, .is_grave = true};
        return look != NULL;
    }
    int best = i;
    for (int k = i < REACH ? 0 : i - REACH; k <= i + REACH && k < s->cycle->count; k++) {
        if (!look_of(s, k))
            return false;
        if (!s->looks[k]->blank && kf_look_compare(s->looks[best], s->looks[k]))
            best = k;
    }
    return judge_by(s, i, frame_at(s, best), s->looks[best]);
}

/* Frames with no fault so far; -1 for none. With no loads, the extremes are the first and last. */
typedef struct {
    int low, high, above_low, below_high, first;
} choice;

static bool is_candidate(const screener *s, int i) {
    return !frame_at(s, i)->fault.kind && !isnan(frame_at(s, i)->load_N);
}

/* The frame nearest in load to one extreme that is well away from it; failing that, any other. */
static int witness(const screener *s, int near, int far) {
    double near_N = frame_at(s, near)->load_N, range_N = frame_at(s, far)->load_N - near_N;
    double least = INFINITY;
    int found = -1;
    for (int i = 0; i < s->cycle->count; i++) {
        double share = (frame_at(s, i)->load_N - near_N) / range_N;
        share = share < WITNESS_SHARE ? 2 - share : share;
        if (is_candidate(s, i) && i != near && i != far && share < least)
            least = share, found = i;
    }
    return found;
}

static choice choose(const screener *s) {
    choice c = {-1, -1, -1, -1, -1};
    int last = -1;
    for (int i = 0; i < s->cycle->count; i++) {
        double load_N = frame_at(s, i)->load_N;
        if (frame_at(s, i)->fault.kind)
            continue;
        c.first = c.first < 0 ? i : c.first;
        last = i;
        c.low = !isnan(load_N) && (c.low < 0 || load_N < frame_at(s, c.low)->load_N) ? i : c.low;
        c.high =
            !isnan(load_N) && (c.high < 0 || load_N > frame_at(s, c.high)->load_N) ? i : c.high;
    }
    if (c.low == c.high)
        return (choice){c.first, last, -1, -1, -1};
    if (s->cycle->analysis->view.crack.kind != KF_HINT_NONE) {
        c.above_low = witness(s, c.low, c.high);
        c.below_high = witness(s, c.high, c.low);
    }
    c.first = s->cycle->is_opening ? c.first : -1;
    return c;
}

/* Judges each frame that has been looked at and looks worse than another that has. Judging looks at
 * more, and *changed says that some have been. */
static bool judge_suspects(screener *s, bool *changed) {
    int best = -1, count = s->cycle->count;
    for (int i = 0; i < count; i++)
        if (s->looks[i] && (best < 0 || kf_look_compare(s->looks[best], s->looks[i])))
            best = i;
    for (int i = 0; i < count; i++)
        if (s->looks[i] && !s->judged[i] && kf_look_compare(s->looks[i], s->looks[best])) {
            *changed = true;
            if (!judge_by_neighbours(s, i))
                return false;
        }
    return true;
}

/* Either may be -1. */
static bool look_at_both(screener *s, int a, int b) {
    if (a >= 0 && b >= 0 && !s->looks[a] && !s->looks[b])
        kf_images_expect(s->workspace, frame_at(s, a), frame_at(s, b));
    return (a < 0 || look_of(s, a)) && (b < 0 || look_of(s, b));
}

/* Until the chosen frames look sound. */
static bool choose_by_looks(screener *s, choice *c) {
    for (bool changed = true; changed;) {
        changed = false;
        *c = choose(s);
        bool is_first_apart = c->first >= 0 && c->first != c->low && c->first != c->high;
        if ((is_first_apart && !look_of(s, c->first)) ||
            !look_at_both(s, c->above_low, c->below_high) || !look_at_both(s, c->low, c->high) ||
            !judge_suspects(s, &changed))
            return false;
    }
    return true;
}

static bool strain_of(screener *s, int base, int i, kf_mean_strain *strain) {
    *strain = (kf_mean_strain){0};
    return i == base || kf_mean_strain_between(s->workspace, frame_at(s, base), frame_at(s, i),
                                               strain, s->error);
}

static bool witnesses_agree(screener *s, choice c, kf_mean_strain top, bool *agree) {
    kf_point axis = kf_point_scale(kf_strain_shear(top), 1 / kf_strain_shear_size(top));
    double low_N = frame_at(s, c.low)->load_N, range_N = frame_at(s, c.high)->load_N - low_N;
    const int witnesses[] = {c.above_low, c.below_high};
    for (int k = 0; k < (c.above_low == c.below_high ? 1 : 2) && *agree; k++) {
        kf_mean_strain strain;
        if (!strain_of(s, c.low, witnesses[k], &strain))
            return false;
        double due = (frame_at(s, witnesses[k])->load_N - low_N) / range_N;
        double share = kf_point_dot(kf_strain_shear(strain), axis) / kf_strain_shear_size(top);
        /* A shut crack still strains a little. */
        *agree = share < due + WITNESS_SLACK &&
                 share > fmax(0.02 * due, 3 * due - 2) - WITNESS_SLACK / 4;
    }
    return true;
}

static bool is_examined(const screener *s, choice c, int i) {
    int count = s->cycle->count;
    return count <= WHOLE_MAX || abs(i - c.low) <= 2 * REACH || abs(i - c.high) <= 2 * REACH ||
           i % (2 * count / WHOLE_MAX) == 0;
}

/* The direction in which most frames' strains rise with their loads. */
static kf_point rising_axis(const kf_frame_response *frames, const kf_mean_strain *strains,
                            int count) {
    kf_point sum = {0, 0};
    for (int i = 0; i < count; i++)
        for (int k = 0; k < count && !isnan(strains[i].xx); k++)
            if (frames[i].load_N > frames[k].load_N && !isnan(strains[k].xx))
                sum = kf_point_add(
                    sum, kf_point_sub(kf_strain_shear(strains[i]), kf_strain_shear(strains[k])));
    return kf_point_scale(sum, 1 / hypot(sum.x, sum.y));
}

static bool examine_loads(screener *s, choice c, int *off_count) {
    int count = s->cycle->count;
    KF_SCOPED kf_frame_response *frames = kf_alloc(count, sizeof *frames);
    KF_SCOPED kf_mean_strain *strains = kf_alloc(count, sizeof *strains);
    for (int i = 0; i < count; i++) {
        frames[i].load_N = frame_at(s, i)->load_N;
        strains[i] = (kf_mean_strain){NAN, NAN, NAN};
        if (is_candidate(s, i) && is_examined(s, c, i) &&
            (!look_of(s, i) || !strain_of(s, c.low, i, &strains[i])))
            return false;
    }
    bool changed = false;
    if (!judge_suspects(s, &changed))
        return false;
    kf_point axis = kf_tension_axis_hinted(s->cycle->analysis);
    kf_point rising = rising_axis(frames, strains, count);
    /* Under shear, the strain across the crack says little. */
    axis = fabs(kf_point_dot(axis, rising)) > 0.5 ? axis : rising;
    for (int i = 0; i < count; i++)
        frames[i].response =
            is_candidate(s, i) ? kf_point_dot(kf_strain_shear(strains[i]), axis) : NAN;
    *off_count = kf_off_load_find(frames, count, STRAIN_NOISE);
    for (int i = 0; i < count; i++)
        if (frames[i].is_off)
            frame_at(s, i)->fault = (kf_fault){KF_FAULT_OFF_LOAD, .is_grave = true};
    return true;
}

/* The load rose, yet nothing strained, or the crack shut. */
static bool denies_load(const screener *s, choice c, kf_mean_strain top) {
    double across = kf_point_dot(kf_strain_shear(top), kf_tension_axis_hinted(s->cycle->analysis));
    return differs_in_load(frame_at(s, c.low)->load_N, frame_at(s, c.high)->load_N,
                           STRAINING_SHARE) &&
           (kf_strain_shear_size(top) < STRAIN_NOISE || across < -0.9 * kf_strain_shear_size(top));
}

static bool check_loads(screener *s, choice c, bool *again) {
    kf_mean_strain top;
    int off_count = 0;
    if (!strain_of(s, c.low, c.high, &top))
        return false;
    bool denies = denies_load(s, c, top), agree = !denies;
    if (c.above_low >= 0 && !isnan(top.xx) &&
        (!witnesses_agree(s, c, top, &agree) || (!agree && !examine_loads(s, c, &off_count))))
        return false;
    /* With nothing else to go by, the later of the two is taken for a copy. */
    if (denies && !off_count)
        frame_at(s, c.low > c.high ? c.low : c.high)->fault =
            (kf_fault){KF_FAULT_OFF_LOAD, .is_grave = true};
    *again = denies || !agree;
    return true;
}

static bool screen(screener *s) {
    const kf_screening *cycle = s->cycle;
    bool has_crack = cycle->analysis->view.crack.kind != KF_HINT_NONE, has_loads = true;
    for (int i = 0; i < cycle->count; i++)
        has_loads &= !isnan(frame_at(s, i)->load_N);
    /* Any frame with no load may be ranked as an extreme by its strain. */
    bool any_may_serve = has_crack && !has_loads && cycle->count <= WHOLE_MAX;
    for (int i = 0; i < cycle->count; i++)
        if ((any_may_serve || frame_at(s, i)->fault.kind) && !look_of(s, i))
            return false;
    choice c = {0}, checked = {.low = -1};
    bool again = has_crack;
    for (int round = 0; choose_by_looks(s, &c); round++) {
        if (!again || round == ROUNDS_MAX || (c.low == checked.low && c.high == checked.high) ||
            !(frame_at(s, c.high)->load_N > frame_at(s, c.low)->load_N))
            return true;
        if (!check_loads(s, checked = c, &again))
            return false;
    }
    return false;
}

/* A lone frame may become the reference of all cycles, and has only the next to be judged by. */
static bool judge_by_next(screener *s) {
    KF_SCOPED kf_look *look = kf_alloc(1, sizeof *look);
    return s->looks[0]->blank == KF_FAULT_UNREADABLE ||
           (kf_frame_look(s->workspace, s->cycle->next, look, s->error) &&
            judge_by(s, 0, s->cycle->next, look));
}

bool kf_cycle_screen(kf_workspace *workspace, const kf_screening *cycle, kf_error *error) {
    if (cycle->analysis->imported || !cycle->count)
        return true;
    KF_SCOPED kf_look **looks = kf_alloc(cycle->count, sizeof(kf_look *));
    KF_SCOPED bool *judged = kf_alloc(cycle->count, sizeof *judged);
    screener s = {workspace, cycle, looks, judged, error};
    find_copies(cycle);
    bool answered = screen(&s) && (cycle->count > 1 || !cycle->next || judge_by_next(&s));
    for (int i = 0; i < cycle->count; i++)
        free(looks[i]);
    return answered;
}
