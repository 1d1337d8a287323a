/* What the camera sees of a test: the crack's path in the view, and each frame's load and motion.
 * The back face is the front one mirrored from left to right. */
#include "core/synth/plan.h"

#include "core/math/random.h"
#include "core/math/scalar.h"

#include <stdio.h>

enum { CURVE_SEGMENTS = 24 };

static double handedness(const kf_synth_plan *plan) {
    return plan->back_face ? -1 : 1;
}

static kf_point heading(const kf_synth_plan *plan, double angle_deg) {
    double angle = angle_deg * M_PI / 180;
    return (kf_point){handedness(plan) * cos(angle), -sin(angle)};
}

static kf_point view_centre(const kf_synth_plan *plan) {
    return (kf_point){(plan->camera.width - 1) / 2., (plan->camera.height - 1) / 2.};
}

static bool has_two_tips(const kf_synth_plan *plan) {
    return plan->geometry.type == KF_GEOMETRY_MT || plan->geometry.type == KF_GEOMETRY_TUBE;
}

/* How far the tip goes between two moves of the camera, and so how far the camera moves. */
static double leg_px(const kf_synth_plan *plan) {
    return plan->cycles > 1 ? plan->growth_mm / plan->mm_per_px / (plan->camera_moves + 1) : 0;
}

/* A centre crack that fits in the view is centred in it. */
static kf_point first_tip(const kf_synth_plan *plan) {
    if (kf_point_is_known(plan->tip_px))
        return plan->tip_px;
    kf_point x1 = heading(plan, plan->angle_deg), centre = view_centre(plan);
    double length_px = plan->length_mm / plan->mm_per_px, last_px = length_px + leg_px(plan);
    bool fits = has_two_tips(plan) && last_px * fabs(x1.x) < 0.9 * centre.x &&
                last_px * fabs(x1.y) < 0.9 * centre.y;
    kf_point off_grid = kf_point_add(centre, (kf_point){0.8, 2.1});
    return kf_point_add(off_grid, kf_point_scale(x1, fits ? length_px : -leg_px(plan) / 2));
}

static kf_crack path_at(const kf_synth_plan *plan, double length_mm) {
    kf_point x1 = heading(plan, plan->angle_deg);
    double px_per_mm = 1 / plan->mm_per_px;
    kf_point root = kf_point_sub(first_tip(plan), kf_point_scale(x1, plan->length_mm * px_per_mm));
    bool bends = plan->kink_deg != 0 || plan->curve_deg_per_mm != 0;
    double laid_mm = bends ? fmin(length_mm, plan->length_mm + plan->kink_after_mm) : length_mm;
    kf_point reach = kf_point_scale(x1, laid_mm * px_per_mm);
    kf_crack path = {
        2,
        {has_two_tips(plan) ? kf_point_sub(root, reach) : root, kf_point_add(root, reach)},
        has_two_tips(plan)};
    double step_mm = plan->curve_deg_per_mm != 0 && plan->growth_mm > 0
                         ? plan->growth_mm / CURVE_SEGMENTS
                         : INFINITY;
    double angle_deg = plan->angle_deg + plan->kink_deg;
    while (length_mm - laid_mm > 1e-9 && path.count < KF_CRACK_POINTS_MAX) {
        double piece_mm = fmin(step_mm, length_mm - laid_mm);
        kf_point piece = kf_point_scale(heading(plan, angle_deg), piece_mm * px_per_mm);
        path.points[path.count] = kf_point_add(kf_crack_tip(&path), piece);
        path.count++;
        laid_mm += piece_mm;
        angle_deg += plan->curve_deg_per_mm * piece_mm;
    }
    return path;
}

static int peak_index(const kf_synth_plan *plan) {
    return plan->ramp ? plan->frames_per_cycle - 1 : plan->frames_per_cycle / 2;
}

/* From 0 at the minimum load to 1 at the maximum. An odd number of frames ends at the minimum. */
static double load_level(const kf_synth_plan *plan, int index) {
    int peak = peak_index(plan);
    return peak ? 1 - fabs((double)index - peak) / peak : 1;
}

static kf_motion about_centre(const kf_synth_plan *plan, double turn_deg, double zoom,
                              kf_point shift) {
    kf_point centre = view_centre(plan);
    kf_motion motion = {.turn_rad = -turn_deg * M_PI / 180};
    kf_point moved = kf_motion_apply(motion, kf_point_scale(centre, 1 + zoom));
    motion.shift_px = kf_point_add(kf_point_sub(centre, moved), shift);
    return motion;
}

static void set_motion(const kf_synth_plan *plan, double progress, kf_synth_frame *frame) {
    double level = frame->load_N / plan->max_N;
    int moves = (int)fmin(progress * (plan->camera_moves + 1), plan->camera_moves);
    kf_point camera = kf_point_scale(heading(plan, plan->angle_deg), moves * leg_px(plan));
    kf_point shift = kf_point_add(kf_point_scale(plan->shift_px, level),
                                  kf_point_scale(plan->drift_px, progress));
    frame->zoom = plan->zoom * level;
    frame->motion = about_centre(plan, plan->rotation_deg * level + plan->drift_deg * progress,
                                 frame->zoom, kf_point_sub(shift, camera));
    /* A tube twists and stretches in its place; only drift and the camera move its outline. */
    if (plan->geometry.type == KF_GEOMETRY_TUBE) {
        kf_motion drift =
            about_centre(plan, plan->drift_deg * progress, 0,
                         kf_point_sub(kf_point_scale(plan->drift_px, progress), camera));
        frame->tube =
            (kf_tube){kf_motion_apply(drift, view_centre(plan)),
                      kf_motion_apply((kf_motion){.turn_rad = drift.turn_rad}, (kf_point){0, 1}),
                      plan->geometry.outer_diameter_mm / 2 / plan->mm_per_px,
                      plan->stereo_deg ? plan->distance_mm / plan->mm_per_px : INFINITY};
    }
    frame->stage_mm = plan->camera_moves && !plan->no_stage
                          ? (kf_point){camera.x * plan->mm_per_px, -camera.y * plan->mm_per_px}
                          : KF_NO_POINT;
}

static kf_synth_crack loaded_crack(const kf_synth_plan *plan, const kf_synth_cycle *cycle,
                                   double load_N) {
    double working_N = kf_synth_working_load_N(plan, cycle, load_N);
    kf_synth_intensity tip = kf_synth_open_intensity(plan, cycle->length_mm, working_N);
    kf_synth_wake wake = {0};
    if (plan->wake_mm > 0 && cycle->opening_N > 0) {
        kf_synth_intensity rise = kf_synth_open_intensity(plan, cycle->length_mm, cycle->opening_N);
        wake = (kf_synth_wake){plan->wake_mm / plan->mm_per_px,
                               kf_clamp(1 - load_N / cycle->opening_N, 0, 1), rise.K_I,
                               handedness(plan) * rise.K_II};
        tip.T_MPa += (1 - wake.left) * rise.T_MPa;
    }
    return (kf_synth_crack){path_at(plan, cycle->length_mm - plan->lag_mm),
                            plan->material,
                            plan->mm_per_px,
                            tip.K_I,
                            handedness(plan) * tip.K_II,
                            tip.T_MPa,
                            wake};
}

static void cut_out(const kf_synth_plan *plan, double length_mm, kf_synth_frame *frame) {
    const kf_geometry *geometry = &plan->geometry;
    double root_mm = plan->notch_width_mm / 2;
    if (geometry->hole_diameter_mm > 0)
        frame->cut =
            kf_cut_out_under(KF_CUT_HOLE, geometry->hole_diameter_mm / 2, length_mm, &frame->crack);
    else if (geometry->notch_mm > 0)
        frame->cut = kf_cut_out_under(KF_CUT_NOTCH, root_mm,
                                      length_mm - geometry->notch_mm + root_mm, &frame->crack);
}

kf_synth_frame kf_synth_frame_at(const kf_synth_test *test, int index) {
    const kf_synth_plan *plan = &test->plan;
    int count = plan->frames_per_cycle, loaded_index = index - plan->unloaded_first;
    int cycle_index = loaded_index < 0 ? 0 : loaded_index / count;
    int within = loaded_index - cycle_index * count;
    const kf_synth_cycle *cycle = &test->cycles[cycle_index];
    kf_synth_frame frame = {.cycle = cycle->cycle};
    if (within >= 0) {
        frame.load_N = cycle->min_N + (cycle->max_N - cycle->min_N) * load_level(plan, within);
        /* A triangular wave, whose last frame comes just before the next cycle's first. */
        double phase = count > 2 ? 0.999 * within / (count - 1) : count == 2 ? 0.5 * within : 0.5;
        frame.time_s = (cycle->cycle + 0.0005 + phase) / plan->frequency_Hz;
        frame.reference = count == 1 ? 0 : index - within;
    } else
        frame.cycle = 0;
    snprintf(frame.name, sizeof frame.name, "img_%05d%s.tif", index,
             test->plan.stereo_deg ? "_0" : "");
    frame.torque_N_m = plan->geometry.type == KF_GEOMETRY_TUBE
                           ? plan->max_torque_N_m * frame.load_N / plan->max_N
                           : NAN;
    frame.crack = loaded_crack(plan, cycle, frame.load_N);
    cut_out(plan, cycle->length_mm - plan->lag_mm, &frame);
    if (frame.crack.path.count > 2)
        frame.bend = kf_bend_under(&frame.crack);
    frame.dimming = plan->lighting * kf_random_uniform(plan->camera.seed, index);
    set_motion(plan, plan->cycles > 1 ? cycle_index / (plan->cycles - 1.) : 0, &frame);
    return frame;
}

int kf_synth_peak_frame(const kf_synth_test *test, int cycle_index) {
    const kf_synth_plan *plan = &test->plan;
    return plan->unloaded_first + cycle_index * plan->frames_per_cycle + peak_index(plan);
}

kf_synth_pose kf_synth_frame_pose(const kf_synth_frame *frame) {
    kf_synth_pose pose = kf_synth_crack_pose(&frame->crack);
    if (frame->cut.series.kind != KF_CUT_NONE)
        kf_cut_out_apply(&frame->cut, &pose);
    if (frame->bend.path.count)
        kf_bend_apply(&frame->bend, &pose);
    pose.tube = frame->tube.radius > 0 ? &frame->tube : NULL;
    pose.zoom = frame->zoom;
    pose.motion = frame->motion;
    pose.dimming = frame->dimming;
    return pose;
}
