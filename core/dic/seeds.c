/* A flood starts from a seed, which is looked for ever further afield. */
#include "base/memory.h"
#include "core/dic/labels.h"
#include "core/dic/lattice.h"
#include "core/dic/registration.h"
#include "core/dic/template.h"
#include "core/math/scalar.h"

#include <string.h>

/* A template search costs the square of its radius. These reach the motion of an ordinary load
 * step, the gap across an open crack, and a part that has come away. */
enum { NEAR_PX = 10, APART_PX = 32, FAR_PX = 96 };
/* How many places each search tries before the next, dearer one: this bounds the time spent on a
 * frame that matches nowhere. */
enum { SEEDS_AT_REST = 6, SEEDS_AS_REGISTERED = 12, SEEDS_CHEAP = 48, SEEDS_FAR = 24 };
enum { ISLAND_FAILURES_MAX = 24, FAILURES_A_FAR_SEARCH = 4 };
static const double OTHER_BODY_SHARE_MIN = 0.2; /* of the view, to be worth a search of its own */
/* A seed stands if its flood reaches this many points, or if it correlates beyond chance alone. */
enum { WITNESSES = 4 };
static const float LONE_SEED_ZNCC_MIN = 0.93f;
/* Lenient, as a template is rigid and stops at whole pixels; the subset then judges the match. */
static const double SEARCH_SCORE_MIN = 0.5;
/* 1 / p and 1 / p^2, where p^3 = p + 1: their multiples, less whole numbers, cover a square evenly.
 */
static const double SCATTER_ACROSS = 0.7548776662, SCATTER_DOWN = 0.5698402910;

/* A chance match does not spread, so a seed stands only if others follow from it. */
static bool grow_from(kf_lattice *l, int place, kf_subset_shape guess) {
    kf_dic_matching *frame = l->frame;
    size_t index = kf_lattice_index(l, place);
    if (!kf_subset_solve(frame, index, guess, l->tolerance_px) ||
        !kf_dic_settle_seed(frame, index, guess))
        return false;
    int first = l->solved_count;
    l->solved[l->solved_count++] = place;
    kf_lattice_spread(l, first);
    if (l->solved_count - first >= WITNESSES || frame->field->zncc[index] > LONE_SEED_ZNCC_MIN)
        return true;
    while (l->solved_count > first)
        kf_field_drop(frame->field, kf_lattice_index(l, l->solved[--l->solved_count]),
                      KF_POINT_NO_MATCH);
    return false;
}

static kf_subset_shape shape_of_motion(const kf_dic_matching *frame, size_t index,
                                       kf_motion motion) {
    kf_point p = {frame->field->x[index], frame->field->y[index]};
    kf_point moved = kf_point_sub(kf_motion_apply(motion, p), p);
    float stretch = (cos(motion.turn_rad) - 1) * frame->dic->half,
          turn = sin(motion.turn_rad) * frame->dic->half;
    return (kf_subset_shape){{moved.x, stretch, -turn}, {moved.y, turn, stretch}};
}

static bool search_and_grow(kf_lattice *l, int place, kf_subset_shape guess, int radius_px) {
    const kf_dic_matching *frame = l->frame;
    size_t index = kf_lattice_index(l, place);
    kf_point p = {frame->field->x[index], frame->field->y[index]};
    kf_template_match match = {p, {p.x + guess.u[0], p.y + guess.v[0]}};
    double turn_rad = kf_subset_turn_rad(frame->dic, &guess);
    if (radius_px) {
        if (kf_template_search(frame->dic->grey, frame->image, turn_rad, radius_px, &match) <
            SEARCH_SCORE_MIN)
            return false;
        guess.u[0] = match.after.x - p.x;
        guess.v[0] = match.after.y - p.y;
    }
    return grow_from(l, place, guess);
}

/* The places that are open and whole, in an order that scatters any run of them over the view. */
static int seed_places(const kf_lattice *l, int *places) {
    int total = l->columns * l->rows, count = 0;
    KF_SCOPED bool *taken = kf_alloc(total, sizeof *taken);
    for (int n = 0; n < 4 * total + 16; n++) {
        double across = 0.5 + n * SCATTER_ACROSS, down = 0.5 + n * SCATTER_DOWN;
        across -= (int)across;
        down -= (int)down;
        int place = (int)(down * l->rows) * l->columns + (int)(across * l->columns);
        size_t index = kf_lattice_index(l, place);
        if (!taken[place] && kf_lattice_is_open(l, index) && l->frame->dic->points[index].whole)
            places[count++] = place;
        taken[place] = true;
    }
    return count;
}

static bool seed_about(kf_lattice *l, const int *places, int count, kf_motion motion, int radius_px,
                       int attempts) {
    for (int i = 0; i < count && i < attempts; i++)
        if (search_and_grow(l, places[i],
                            shape_of_motion(l->frame, kf_lattice_index(l, places[i]), motion),
                            radius_px))
            return true;
    return false;
}

static bool is_in_region(const void *context, kf_point p) {
    const kf_dic *dic = context;
    int x = kf_clamp_index(p.x, dic->grey->width), y = kf_clamp_index(p.y, dic->grey->height);
    return !(dic->labels[(size_t)y * dic->grey->width + x] & KF_LABEL_OUTSIDE);
}

/* A background may outvote the region, but a small region holds too few templates by itself. */
static bool register_region(const kf_dic_matching *frame, kf_motion *motion) {
    const kf_dic *dic = frame->dic;
    bool partial =
        memchr(dic->labels, KF_LABEL_OUTSIDE, (size_t)dic->grey->width * dic->grey->height);
    return (partial && kf_dic_register(dic->grey, frame->image, &(kf_dic_part){is_in_region, dic},
                                       NULL, motion)) ||
           kf_dic_register(dic->grey, frame->image, NULL, NULL, motion);
}

static bool find_first_seed(kf_lattice *l, const int *places, int count) {
    kf_motion motion = {0};
    if (seed_about(l, places, count, motion, NEAR_PX, SEEDS_AT_REST))
        return true;
    /* The right cell of a grid may have been out of those seeds' reach. */
    l->frame->repeats.unsettled /= 2;
    return (register_region(l->frame, &motion) &&
            (seed_about(l, places, count, motion, 0, SEEDS_AS_REGISTERED) ||
             seed_about(l, places, count, motion, NEAR_PX, SEEDS_CHEAP))) ||
           seed_about(l, places, count, motion, 0, SEEDS_CHEAP) ||
           seed_about(l, places, count, motion, FAR_PX, SEEDS_FAR);
}

static size_t nearest_solved(const kf_lattice *l, size_t index) {
    const kf_field *field = l->frame->field;
    size_t nearest = index;
    float least = INFINITY;
    for (int i = 0; i < l->solved_count; i++) {
        size_t other = kf_lattice_index(l, l->solved[i]);
        float distance =
            fabsf(field->x[other] - field->x[index]) + fabsf(field->y[other] - field->y[index]);
        nearest = distance < least ? other : nearest;
        least = distance < least ? distance : least;
    }
    return nearest;
}

/* Parts that the flood could not reach: beyond a through crack, a hole or a blank. */
static void seed_islands(kf_lattice *l, const int *places, int count) {
    int failures = 0;
    for (int i = 0; i < count && failures < ISLAND_FAILURES_MAX; i++) {
        size_t index = kf_lattice_index(l, places[i]);
        if (!kf_lattice_is_open(l, index) || l->tries[places[i]])
            continue;
        kf_subset_shape guess = kf_dic_carried(l->frame, nearest_solved(l, index), index);
        if (kf_subset_is_clear(l->frame, l->frame->field->x[index], l->frame->field->y[index],
                               &guess))
            failures +=
                !grow_from(l, places[i], guess) &&
                !search_and_grow(l, places[i], guess,
                                 (failures + 1) % FAILURES_A_FAR_SEARCH == 0 ? FAR_PX : APART_PX);
    }
}

static int place_along(const kf_dic *dic, const kf_dic_axis *axis, int count, double px) {
    double share = (px - axis->origin_px) / fmax((axis->count - 1) * dic->step, 1);
    return kf_clamp_index(share * (count - 1) + 0.5, count);
}

static bool is_unmatched_near(const void *context, kf_point p) {
    const kf_lattice *l = context;
    const kf_dic *dic = l->frame->dic;
    size_t index = kf_lattice_index(l, place_along(dic, &dic->y, l->rows, p.y) * l->columns +
                                           place_along(dic, &dic->x, l->columns, p.x));
    return kf_lattice_is_open(l, index) && l->frame->field->status[index] != KF_POINT_LEFT_VIEW;
}

/* What has matched may be a still background, and the rest a specimen that has turned or gone far.
 */
static void seed_other_body(kf_lattice *l, int *places, int count) {
    const kf_dic_matching *frame = l->frame;
    int left = 0;
    for (int i = 0; i < count; i++) {
        size_t index = kf_lattice_index(l, places[i]);
        if (!kf_lattice_is_open(l, index))
            continue;
        kf_subset_shape guess = kf_dic_carried(frame, nearest_solved(l, index), index);
        if (kf_subset_is_clear(frame, frame->field->x[index], frame->field->y[index], &guess))
            places[left++] = places[i];
    }
    kf_motion motion;
    if (left > OTHER_BODY_SHARE_MIN * count &&
        kf_dic_register(frame->dic->grey, frame->image, &(kf_dic_part){is_unmatched_near, l}, NULL,
                        &motion))
        seed_about(l, places, left, motion, NEAR_PX, SEEDS_AS_REGISTERED);
}

static double distance_from_start(const kf_lattice *l, int place) {
    const kf_field *field = l->frame->field;
    size_t index = kf_lattice_index(l, place);
    return kf_point_distance((kf_point){field->x[index], field->y[index]}, l->frame->start);
}

static void put_nearest_first(const kf_lattice *l, int *places, int count) {
    for (int first = 0; first < SEEDS_AT_REST; first++)
        for (int i = first + 1; i < count; i++)
            if (distance_from_start(l, places[i]) < distance_from_start(l, places[first])) {
                int further = places[first];
                places[first] = places[i];
                places[i] = further;
            }
}

void kf_lattice_seed(kf_lattice *l) {
    KF_SCOPED int *places = kf_alloc((size_t)l->columns * l->rows, sizeof *places);
    int count = seed_places(l, places);
    if (kf_point_is_known(l->frame->start))
        put_nearest_first(l, places, count);
    if (!count || !find_first_seed(l, places, count))
        return;
    seed_islands(l, places, count);
    if (l->solved_count < (1 - OTHER_BODY_SHARE_MIN) * count)
        seed_other_body(l, places, count);
}
