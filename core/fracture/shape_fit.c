/* The tips are unknowns beside the modes: freely along their cracks, and across them as far as the
 * line is in doubt. So are edges that are only roughly known. Gauss-Newton steps move them, and
 * their errors are thus in the sd of K. The rules are kfield's own. */
#include "core/fracture/shape_fit.h"

#include "base/memory.h"
#include "core/fracture/choice.h"
#include "core/fracture/handbook.h"
#include "core/fracture/shape_solution.h"
#include "core/fracture/sideways.h"

/* Lengths are in resolutions of the field unless they say otherwise. The disc reaches at least this
 * far past each tip. A hole that no crack starts from may hold a pin, so the disc stops at this
 * part of the way to it, if it can. */
static const double ROOM_MIN = 3.5, TOWARD_HOLE = 0.85;
/* An edge may be gripped, or be no edge. So a smaller disc is tried if the residual is this many
 * times the noise, and kept if it leaves no more than this part of that residual. */
static const double SHRINKING = 0.6, SHRINK_NOISES = 1.5, SHRUNK_RESIDUAL = 0.7;
/* Contact is fitted if it leaves no more than this part of the residual, and little but noise. */
static const double CONTACT_RESIDUAL = 0.8;
/* How far a tip, and a branch's, may be from where it was tracked; the longest step, also as a part
 * of its crack; the step that needs no other; and the step for a derivative. */
static const double TIP_SD = 1, BRANCH_TIP_SD = 0.15, STEP_MAX = 0.5, STEP_SHARE_MAX = 0.4;
static const double SETTLED = 0.025, PROBE_STEP = 1e-5;
enum { STEPS_MAX = 6, SHRINKS_MAX = 2 };
/* K within this many sd of zero is no opening. A branch with this part of the main K grows too. */
static const double SIGNIFICANT_SD = 4, LIVE_BRANCH_SHARE = 0.7;
/* The elements' own error, as a part of K. */
static const double ELEMENT_ERROR = 0.002;
/* As in uncertainty.c: other fits, and the part of their differences that is put down to noise. */
static const double OTHER_OUTER = 0.7, OTHER_INNER = 1.8, NOISE_SD = 2;
/* The singular term's rms over a disc, per unit of K in the model's units. A residual that is this
 * part of it, and this many times the noise, is not elastic; near the tips, it is another shape. */
static const double SIGNAL_PER_K = 0.35, MISFIT_LIMIT = 0.005, NEAR_MISFIT_LIMIT = 0.01,
                    MISFIT_NOISES = 3;
/* K is unsure if its sd is this part of it, or the tip's this part of the last straight stretch. */
static const double UNSURE_SHARE = 0.025, UNSURE_TIP_SHARE = 0.12;
/* A shorter last stretch has a direction that may be ten degrees out. */
static const double STRETCH_MIN = 0.45;

typedef struct {
    const kf_field *field;
    const kf_scene *scene;
    const kf_fit_settings *settings;
    double resolution, inner;
    kf_disc disc;
    kf_point tips[KF_SHAPE_CRACKS_MAX];
    double along[KF_SHAPE_CRACKS_MAX], across[KF_SHAPE_CRACKS_MAX], edge_shift; /* so far */
    int first_move[KF_SHAPE_CRACKS_MAX], edge_move;                             /* -1: none */
    kf_shape shape;
    kf_shape_model *model;
    kf_shape_system system;
    kf_shape_choice choice;
    kf_shape_solution solution;
    bool settled;
} fit;

static void fit_release(fit *f) {
    kf_shape_system_release(&f->system);
    kf_shape_model_free(f->model);
    f->model = NULL;
}

static bool holds_a_crack(const kf_shape *shape, int edge) {
    for (int i = 0; i < shape->crack_count; i++)
        if (kf_shape_is_rooted(shape, i) && kf_shape_root(shape, i).line == edge)
            return true;
    return false;
}

static kf_disc least_disc(const kf_shape *shape, double resolution) {
    kf_disc disc = {{0, 0}, 0};
    int count = 0;
    for (int i = 0; i < shape->crack_count; i++)
        if (!kf_shape_is_branch(shape, i)) {
            disc.centre = kf_point_add(disc.centre, kf_crack_tip(&shape->cracks[i]));
            count++;
        }
    disc.centre = kf_point_scale(disc.centre, 1.0 / count);
    for (int i = 0; i < shape->crack_count; i++)
        if (!kf_shape_is_branch(shape, i))
            disc.radius =
                fmax(disc.radius, kf_point_distance(disc.centre, kf_crack_tip(&shape->cracks[i])));
    disc.radius += ROOM_MIN * resolution;
    return disc;
}

static double widest_radius(const kf_field *field, const kf_shape *shape, kf_disc least) {
    kf_crack about = {2, {kf_point_add(least.centre, (kf_point){1, 0}), least.centre}, false};
    double radius = kf_choice_extent_of(field, &about).typical;
    for (int i = 0; i < shape->outline.count; i++) {
        const kf_edge *edge = &shape->outline.edges[i];
        double short_of =
            TOWARD_HOLE * kf_line_foot(edge->points, edge->count, least.centre).distance;
        if (kf_edge_is_closed(edge) && !holds_a_crack(shape, i) && short_of > least.radius)
            radius = fmin(radius, short_of);
    }
    return fmax(radius, least.radius);
}

static double size_of_K(const fit *f, int crack) {
    return hypot(f->solution.tips[crack][0].value, f->solution.tips[crack][1].value);
}

static bool is_significant(const fit *f, int crack) {
    const kf_estimate *K = f->solution.tips[crack];
    return size_of_K(f, crack) > SIGNIFICANT_SD * hypot(K[0].sd, K[1].sd);
}

static void add_move(fit *f, const double *unknowns, int crack, kf_point way, kf_move_prior prior) {
    double step = PROBE_STEP * f->resolution;
    kf_point tips[KF_SHAPE_CRACKS_MAX];
    for (int i = 0; i < f->shape.crack_count; i++)
        tips[i] = kf_point_step(f->tips[i], way, i == crack ? step : 0);
    KF_SCOPED kf_shape *moved = kf_alloc(1, sizeof *moved);
    kf_shape_adjust(&f->shape, tips, crack < 0 ? step : 0, moved);
    kf_shape_system_add_move(&f->system, unknowns, moved, step, prior);
}

static double last_stretch(const kf_crack *crack) {
    return kf_point_distance(kf_crack_tip(crack), crack->points[crack->count - 2]);
}

/* The less of a kink was seen, the less sure is its line at the tip. */
static double across_sd(const fit *f, int crack) {
    const kf_crack *seen = &f->scene->shape->cracks[crack];
    return f->shape.line_sd *
           (kf_crack_ends_in_kink(seen) ? fmax(f->resolution / last_stretch(seen), 1) : 1);
}

static void add_moves(fit *f, const double *unknowns) {
    for (int i = 0; i < f->shape.crack_count; i++) {
        bool moves = f->settings->tip == KF_TIP_FITTED &&
                     kf_point_distance(f->tips[i], f->disc.centre) < f->disc.radius;
        /* A branch that hardly opens says nothing of its tip. */
        moves &= !kf_shape_is_branch(&f->shape, i) || is_significant(f, i);
        f->first_move[i] = moves ? f->system.move_count : -1;
        if (!moves)
            continue;
        kf_point x1 = kf_crack_direction(&f->shape.cracks[i]);
        double sd = (kf_shape_is_branch(&f->shape, i) ? BRANCH_TIP_SD : TIP_SD) * f->resolution;
        add_move(f, unknowns, i, x1, (kf_move_prior){-f->along[i], sd});
        add_move(f, unknowns, i, kf_point_left(x1),
                 (kf_move_prior){-f->across[i], across_sd(f, i)});
    }
    f->edge_move = f->shape.edge_sd > 0 && f->shape.outline.count ? f->system.move_count : -1;
    if (f->edge_move >= 0)
        add_move(f, unknowns, -1, (kf_point){0, 0},
                 (kf_move_prior){-f->edge_shift, f->shape.edge_sd});
}

/* Builds the model about the present tips, and solves for the modes and the next moves. */
static bool linearise(fit *f) {
    fit_release(f);
    kf_shape_adjust(f->scene->shape, f->tips, f->edge_shift, &f->shape);
    if (!(f->model = kf_shape_model_new(&f->shape, f->disc, &f->scene->material)))
        return false;
    kf_shape_system_make(f->model,
                         kf_shape_cells_new(f->field, &f->shape, &f->model->mesh, f->inner,
                                            f->settings->flank_mm / f->scene->mm_per_unit),
                         f->shape.crack_count, &f->system);
    KF_SCOPED double *unknowns = kf_alloc(f->model->unknowns, sizeof *unknowns);
    if (!kf_shape_solve(&f->system, f->choice, false, &f->solution, unknowns))
        return false;
    add_moves(f, unknowns);
    f->choice.degree = kf_shape_choose_degree(&f->system, f->choice);
    return kf_shape_solve(&f->system, f->choice, f->settings->robust, &f->solution, NULL);
}

static double limited(fit *f, int move, double longest) {
    double step = move < 0 ? 0 : f->solution.moves[move].value;
    f->settled &= fabs(step) < SETTLED * f->resolution;
    return kf_clamp(step, -longest, longest);
}

static void take_step(fit *f) {
    f->settled = true;
    for (int i = 0; i < f->shape.crack_count; i++) {
        const kf_crack *crack = &f->shape.cracks[i];
        double longest = fmin(STEP_MAX * f->resolution, STEP_SHARE_MAX * kf_crack_length(crack));
        if (f->first_move[i] < 0)
            continue;
        double along = limited(f, f->first_move[i], longest);
        double across = limited(f, f->first_move[i] + 1, longest);
        kf_point x1, on_path = kf_crack_point_behind(crack, -along, &x1);
        f->tips[i] = kf_point_step(on_path, kf_point_left(x1), across);
        f->along[i] += along;
        f->across[i] += across;
    }
    f->edge_shift += limited(f, f->edge_move, f->shape.edge_sd);
}

/* Returns whether that leaves out more than before. */
static bool leave_out_plastic_zone(fit *f) {
    double K = size_of_K(f, 0) * kf_shape_model_units(f->model, f->scene).K_I;
    double zone = 2 * kf_irwin_radius_mm(&f->scene->material, K) / f->scene->mm_per_unit;
    if (!f->settings->exclude_plastic_zone || !(zone > f->inner + f->resolution / 4))
        return false;
    f->inner = zone;
    return true;
}

/* The last step is short, and the solution is as after it. */
static bool settle(fit *f) {
    f->settled = false;
    for (int i = 0; i < STEPS_MAX && !f->settled; i++) {
        if (!linearise(f))
            return false;
        take_step(f);
        f->settled &= !leave_out_plastic_zone(f);
    }
    return true;
}

/* Fits again in another disc, or with contact, and keeps that if its residual is under `most`. */
static bool take_if_better(fit *f, double radius, bool contact, double most) {
    KF_SCOPED fit *trial = kf_alloc(1, sizeof *trial);
    *trial = *f;
    trial->model = NULL;
    trial->system = (kf_shape_system){0};
    trial->disc.radius = radius;
    trial->choice.contact = contact;
    bool better = settle(trial) && trial->solution.residual < most;
    fit_release(better ? f : trial);
    if (better)
        *f = *trial;
    return better;
}

static void add_contact_if_it_explains(fit *f) {
    double noise = f->system.cells.noise, most = CONTACT_RESIDUAL * f->solution.residual;
    kf_shape_choice choice = f->choice;
    kf_shape_solution glance;
    choice.contact = true;
    if (!(f->solution.residual < noise) &&
        kf_shape_solve(&f->system, choice, false, &glance, NULL) && glance.residual < most)
        take_if_better(f, f->disc.radius, true, fmin(most, SHRINK_NOISES * noise));
}

static void shrink_if_better(fit *f, double least_radius) {
    for (int i = 0; i < SHRINKS_MAX && SHRINKING * f->disc.radius > least_radius &&
                    !(f->solution.residual < SHRINK_NOISES * f->system.cells.noise);
         i++)
        if (!take_if_better(f, SHRINKING * f->disc.radius, f->choice.contact,
                            SHRUNK_RESIDUAL * f->solution.residual))
            return;
}

static void add_excess(kf_estimate usual, kf_estimate other, double *variance) {
    double expected = fabs(kf_square(other.sd) - kf_square(usual.sd));
    *variance += fmax(kf_square(other.value - usual.value) - kf_square(NOISE_SD) * expected, 0);
}

/* Of each tip's values, and last of its place: how far other fits differ, beyond their noise. */
static void find_spread(fit *f, double variances[KF_SHAPE_CRACKS_MAX][KF_TIP_VALUES + 1]) {
    kf_shape_choice others[] = {f->choice, f->choice, f->choice};
    others[0].degree += 2;
    others[1].outer = OTHER_OUTER;
    others[2].inner = OTHER_INNER * fmax(f->inner, f->resolution) / f->disc.radius;
    for (size_t n = 0; n < KF_COUNT(others); n++) {
        kf_shape_solution other;
        if (!kf_shape_solve(&f->system, others[n], false, &other, NULL))
            continue;
        for (int i = 0; i < f->shape.crack_count; i++) {
            for (int k = 0; k < KF_TIP_VALUES; k++)
                add_excess(f->solution.tips[i][k], other.tips[i][k], &variances[i][k]);
            int move = f->first_move[i];
            if (move >= 0)
                add_excess(f->solution.moves[move], other.moves[move],
                           &variances[i][KF_TIP_VALUES]);
        }
    }
}

/* The line has held the tip back, to the part of its offset that the field's weight gives. */
static bool hides_kink(const fit *f, int crack, kf_intensities K) {
    if (f->first_move[crack] < 0 || !(f->field->window > 0))
        return false;
    double line_sd = across_sd(f, crack);
    double part = 1 - kf_square(f->solution.moves[f->first_move[crack] + 1].sd / line_sd);
    return part > 0 &&
           kf_sideways_shows_kink((kf_aside){fabs(f->across[crack]) / part, line_sd / sqrt(part)},
                                  f->scene, K);
}

/* An error t in the last stretch's direction, from its other end, changes K_I by 3/2 t K_II and
 * K_II by t K_I / 2, as for a small kink. */
static kf_shape_tip tip_of(const fit *f, const kf_crack *crack, int i, const double *spread) {
    const kf_estimate *found = f->solution.tips[i];
    double K = size_of_K(f, i), values[KF_TIP_VALUES], sd[KF_TIP_VALUES], model_sd[KF_TIP_VALUES];
    double stretch = last_stretch(crack);
    double turn = f->shape.line_sd / stretch;
    for (int k = 0; k < KF_TIP_VALUES; k++) {
        double turned = turn * (k == 0 ? 1.5 * found[1].value : k == 1 ? K / 2 : 0);
        model_sd[k] = sqrt(spread[k] + kf_square(ELEMENT_ERROR * K) + kf_square(turned));
        values[k] = found[k].value;
        sd[k] = hypot(found[k].sd, model_sd[k]);
    }
    int move = f->first_move[i];
    double tip_sd =
        move < 0 ? NAN : sqrt(kf_square(f->solution.moves[move].sd) + spread[KF_TIP_VALUES]);
    double least_K = kf_shape_is_branch(&f->shape, i) ? LIVE_BRANCH_SHARE * size_of_K(f, 0) : 0;
    kf_intensities units = kf_shape_model_units(f->model, f->scene);
    bool measured = kf_point_distance(f->tips[i], f->disc.centre) < f->disc.radius;
    return (kf_shape_tip){f->tips[i],
                          tip_sd,
                          kf_point_angle_deg(kf_crack_direction(crack)) + 0,
                          measured ? kf_shape_in_units(values, units) : KF_NO_INTENSITIES,
                          measured ? kf_shape_in_units(sd, units) : KF_NO_INTENSITIES,
                          measured ? kf_shape_in_units(model_sd, units) : KF_NO_INTENSITIES,
                          .opens = measured && K > least_K && is_significant(f, i),
                          .unsure = !f->settled || stretch < STRETCH_MIN * f->resolution ||
                                    fmax(sd[0], sd[1]) > UNSURE_SHARE * K ||
                                    tip_sd > UNSURE_TIP_SHARE * stretch ||
                                    hides_kink(f, i, kf_shape_in_units(values, units))};
}

static void describe(fit *f, kf_shape_report *report, kf_flags *doubts) {
    const kf_shape_solution *solution = &f->solution;
    double noise = f->system.cells.noise, signal = SIGNAL_PER_K * size_of_K(f, 0);
    *report = (kf_shape_report){f->disc.centre,
                                f->disc.radius,
                                f->inner,
                                f->edge_shift,
                                f->choice.degree,
                                f->system.cells.points,
                                solution->outliers,
                                solution->residual,
                                noise,
                                f->shape.crack_count,
                                .cracks = {{.opens = false}}};
    report->contact = f->choice.contact;
    if (report->contact)
        kf_flags_add(doubts, KF_FLAG_faces_pressed);
    double spread[KF_SHAPE_CRACKS_MAX][KF_TIP_VALUES + 1] = {0};
    find_spread(f, spread);
    KF_SCOPED kf_shape *last = kf_alloc(1, sizeof *last);
    kf_shape_adjust(f->scene->shape, f->tips, f->edge_shift, last);
    for (int i = 0; i < last->crack_count; i++)
        report->cracks[i] = tip_of(f, &last->cracks[i], i, spread[i]);
    if (solution->residual > fmax(MISFIT_LIMIT * signal, MISFIT_NOISES * noise))
        kf_flags_add(doubts, KF_FLAG_not_elastic);
    if (solution->excess >
        fmax(NEAR_MISFIT_LIMIT * signal, MISFIT_NOISES * fmax(noise, solution->residual)))
        kf_flags_add(doubts, KF_FLAG_shape_unsure);
}

bool kf_shape_fit_range(const kf_field *range, const kf_scene *scene,
                        const kf_fit_settings *settings, kf_shape_report *report,
                        kf_flags *doubts) {
    enum { FIRST_DEGREE = 5 };
    const kf_shape *shape = scene->shape;
    KF_SCOPED fit *f = kf_alloc(1, sizeof *f);
    *f = (fit){range,
               scene,
               settings,
               kf_field_resolution(range),
               fmax(settings->inner_mm / scene->mm_per_unit, 0),
               .choice = {FIRST_DEGREE, settings->dilation, 0, 1, false}};
    for (int i = 0; i < shape->crack_count; i++)
        f->tips[i] = kf_crack_tip(&shape->cracks[i]);
    kf_disc least = least_disc(shape, f->resolution);
    f->disc = (kf_disc){least.centre, widest_radius(range, shape, least)};
    bool fitted = settle(f);
    if (fitted) {
        add_contact_if_it_explains(f);
        shrink_if_better(f, least.radius);
        describe(f, report, doubts);
    }
    fit_release(f);
    return fitted && report->cracks[0].opens;
}

void kf_shape_as_fitted(const kf_shape *shape, const kf_shape_report *report, kf_shape *fitted) {
    kf_point tips[KF_SHAPE_CRACKS_MAX];
    for (int i = 0; i < report->crack_count; i++)
        tips[i] = report->cracks[i].tip;
    kf_shape_adjust(shape, tips, report->edge_shift, fitted);
}
