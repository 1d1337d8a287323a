/* On a curved surface the strain is that of the tangential displacement, plus the curvature times
 * the normal one, w. A plane field cannot hold the second part, so the rigid motion that is taken
 * off is the one that leaves least w. It turns a tube's swelling into stretch, as it should.
 * The tearing of a crack is no tilt, and is fitted apart: a tilt taken off in its place would slide
 * the points along a curved surface, and so change K_I. */
#include "core/stereo/unroll.h"

#include "base/memory.h"
#include "core/math/least_squares.h"
#include "core/math/robust.h"
#include "core/stereo/surface_fit.h"

#include <complex.h>

enum { TEARING = 6, UNKNOWNS }; /* after the turn and the shift */
enum { SAMPLES = 700, EVEN_STEPS = 6, NORMAL_STEPS = 3 };
/* Against w. It settles the motions that slide the surface in itself, and hardly any other. */
static const double SLIDING_WEIGHT = 1e-3;
/* Against w too. It holds the tearing at 0 if the view cannot tell it from a tilt. */
static const double TEARING_WEIGHT = 1e-3;
static const double OUTLIER_MEDIANS = 4;
/* In reaches: an rms depth, whose slopes are about 0.1, and the product of the arcs' turns. */
static const double DEPTH_MAX = 0.025, DOUBLE_TURN_MAX = 0.04;

/* In the surface's axes. */
typedef struct {
    kf_vector before, after;
    double nearness, weight, tearing;
} sample;

/* From space to the surface's axes, with the motion taken off: axes point + shift. */
typedef struct {
    kf_rotation axes;
    kf_vector shift;
} pose;

static kf_vector posed(const pose *p, kf_vector point) {
    return kf_vector_add(kf_rotation_apply(&p->axes, point), p->shift);
}

static kf_vector moved_point(const kf_field *field, size_t i) {
    return kf_vector_add(kf_field_vector(field, KF_SPACE_X, i),
                         kf_field_vector(field, KF_SPACE_U, i));
}

static kf_point unrolled_px(const kf_surface *surface, kf_surface_place place) {
    return kf_point_add(surface->origin_px, kf_surface_step_px(surface, place.unrolled_mm));
}

/* The shape of mode III's rise: Im sqrt(z) round one tip, and Im sqrt(z (z + 2a)) round two. */
static double tearing_at(const kf_surface *surface, const kf_crack *crack, kf_vector p) {
    if (!crack->count)
        return 0;
    kf_crack_place at =
        kf_crack_locate(crack, unrolled_px(surface, kf_surface_place_of(surface, p)));
    double per_px = surface->mm_per_px / surface->reach_mm;
    double complex z = CMPLX(-at.behind_tip, at.across) * per_px;
    return cimag(csqrt(z) *
                 (crack->starts_at_tip ? csqrt(z + kf_crack_length(crack) * per_px) : 1));
}

static int gather(const kf_surface *surface, const kf_crack *crack, const kf_field *field,
                  sample *samples) {
    size_t stride = (kf_field_measured_count(field) / SAMPLES + 1) | 1, seen = 0;
    int count = 0;
    for (size_t i = 0; i < field->count; i++) {
        if (field->status[i] != KF_POINT_OK || seen++ % stride)
            continue;
        kf_vector p = kf_surface_local(surface, kf_field_vector(field, KF_SPACE_X, i));
        double nearness = kf_focus_weight(kf_vector_dot(p, p) / pow(surface->reach_mm, 2));
        samples[count++] =
            (sample){p, moved_point(field, i), nearness, nearness, tearing_at(surface, crack, p)};
    }
    return count;
}

static void add_equation(double sums[][UNKNOWNS + 1], kf_vector arm, kf_vector direction,
                         double tearing, double miss, double weight) {
    kf_vector turn = kf_vector_cross(arm, direction);
    double row[] = {turn.x, turn.y, turn.z, direction.x, direction.y, direction.z, tearing, -miss};
    for (int j = 0; j <= UNKNOWNS; j++)
        for (int k = 0; k <= j; k++)
            sums[j][k] += weight * row[j] * row[k];
}

static void improve(const kf_surface *surface, const sample *samples, int count,
                    double sliding_weight, pose *p) {
    static const kf_vector AXES[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double sums[UNKNOWNS + 1][UNKNOWNS + 1] = {0}, step[UNKNOWNS];
    for (const sample *s = samples; s < samples + count; s++) {
        kf_vector at = posed(p, s->after), miss = kf_vector_sub(at, s->before);
        kf_vector arm = kf_vector_scale(at, 1 / surface->reach_mm);
        for (int k = 0; k < 3; k++)
            add_equation(sums, arm, AXES[k], 0, kf_vector_dot(miss, AXES[k]),
                         s->weight * sliding_weight);
        sums[TEARING][TEARING] += s->weight * TEARING_WEIGHT;
        if (sliding_weight == 1)
            continue;
        kf_surface_place to = kf_surface_place_of(surface, at);
        add_equation(sums, arm, kf_vector_unit((kf_vector){-to.slope.x, -to.slope.y, 1}),
                     s->tearing, to.depth_mm - kf_surface_place_of(surface, s->before).depth_mm,
                     s->weight);
    }
    if (isnan(kf_least_squares_from_sums(sums[0], UNKNOWNS, UNKNOWNS + 1, step)))
        return;
    kf_rotation turn = kf_rotation_about(
        kf_vector_scale((kf_vector){step[0], step[1], step[2]}, 1 / surface->reach_mm));
    p->axes = kf_rotation_then(&p->axes, &turn);
    p->shift =
        kf_vector_add(kf_rotation_apply(&turn, p->shift), (kf_vector){step[3], step[4], step[5]});
}

static void reweigh(sample *samples, int count, const pose *p) {
    double sizes[SAMPLES], sorted[SAMPLES];
    for (int i = 0; i < count; i++)
        sorted[i] = sizes[i] =
            kf_vector_length(kf_vector_sub(posed(p, samples[i].after), samples[i].before));
    double scale = OUTLIER_MEDIANS * kf_median(sorted, count) + 1e-12;
    for (int i = 0; i < count; i++)
        samples[i].weight =
            samples[i].nearness * kf_robust_cauchy_weight(sizes[i] * sizes[i], scale * scale);
}

static pose pose_of(const kf_surface *surface, const kf_crack *crack, const kf_field *field) {
    sample samples[SAMPLES];
    int count = gather(surface, crack, field, samples);
    pose p = {surface->axes, kf_surface_local(surface, (kf_vector){0})};
    for (int i = 0; i < EVEN_STEPS; i++) {
        improve(surface, samples, count, 1, &p);
        reweigh(samples, count, &p);
    }
    for (int i = 0; i < NORMAL_STEPS; i++)
        improve(surface, samples, count, SLIDING_WEIGHT, &p);
    return p;
}

static bool is_at_rest(const kf_field *field, size_t i) {
    return field->space[KF_SPACE_U][i] == 0 && field->space[KF_SPACE_V][i] == 0 &&
           field->space[KF_SPACE_W][i] == 0;
}

/* Along the surface, the sd is about that across the epipolar lines: the lesser of U's and V's. */
static void unroll_motion(const kf_surface *surface, const pose *p, kf_surface_place from, size_t i,
                          kf_field *field) {
    const kf_field *shot = field->as_shot;
    kf_surface_place to =
        is_at_rest(shot, i) ? from : kf_surface_place_of(surface, posed(p, moved_point(shot, i)));
    kf_point step = kf_surface_step_px(surface, kf_point_sub(to.unrolled_mm, from.unrolled_mm));
    field->u[i] = step.x;
    field->v[i] = step.y;
    field->w[i] = (from.depth_mm - to.depth_mm) / surface->mm_per_px;
    field->sigma[i] = fminf(shot->space[KF_SPACE_SIGMA_U][i], shot->space[KF_SPACE_SIGMA_V][i]) /
                      surface->mm_per_px;
    if (from.is_steep)
        kf_field_drop(field, i, KF_POINT_OUTSIDE_REGION);
}

void kf_stereo_unroll_field(const kf_surface *surface, const kf_placed_camera *first,
                            const kf_crack *crack, kf_field *field) {
    pose p = pose_of(surface, crack, field);
    kf_field_keep_as_shot(field);
    for (size_t i = 0; i < field->count; i++) {
        kf_vector point = kf_field_vector(field->as_shot, KF_SPACE_X, i);
        if (isnan(point.z))
            point = kf_surface_seen_at(surface, first, (kf_point){field->x[i], field->y[i]});
        if (isnan(point.z))
            continue;
        kf_surface_place from = kf_surface_place_of(surface, kf_surface_local(surface, point));
        kf_point at = unrolled_px(surface, from);
        field->x[i] = at.x;
        field->y[i] = at.y;
        if (field->status[i] == KF_POINT_OK)
            unroll_motion(surface, &p, from, i, field);
    }
}

bool kf_stereo_lies_flat(const kf_surface *surface, const kf_field *unrolled, kf_point centre,
                         double reach) {
    double squares = 0, count = 0, reach_mm = reach * surface->mm_per_px;
    for (size_t i = 0; i < unrolled->count; i++) {
        kf_point offset = kf_point_sub((kf_point){unrolled->x[i], unrolled->y[i]}, centre);
        if (unrolled->status[i] != KF_POINT_OK || kf_point_length_square(offset) > reach * reach)
            continue;
        kf_vector p = kf_surface_local(surface, kf_field_vector(unrolled->as_shot, KF_SPACE_X, i));
        squares += pow(kf_surface_place_of(surface, p).depth_mm / reach_mm, 2);
        count++;
    }
    kf_point turn = kf_point_scale(surface->curvature_per_mm, reach_mm);
    return squares <= count * DEPTH_MAX * DEPTH_MAX && fabs(turn.x * turn.y) <= DOUBLE_TURN_MAX;
}
