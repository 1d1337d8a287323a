/* Crack-tip mechanics of one cycle: its range field first, then each frame about the same tip.
 * What cannot be measured is NaN, with a flag that says why. */
#pragma once

#include "workers/model/field.h"
#include "workers/model/flags.h"
#include "workers/model/scene.h"

typedef enum { KF_TIP_FITTED, KF_TIP_FIXED } kf_tip_mode;

typedef struct {
    double inner_mm, outer_mm, flank_mm; /* NaN: chosen */
    kf_tip_mode tip;
} kf_fit_settings;

/* One tip's results from a range field. */
typedef struct {
    kf_point tip_px;
    double tip_sd_px, crack_angle_deg;
    double delta_K_I, delta_K_I_sd, delta_K_II, delta_K_II_sd, delta_T_MPa, delta_T_sd_MPa;
    double delta_J_N_per_mm, delta_K_equivalent;
    kf_flags flags;
} kf_tip_mechanics;

/* Measures the tip at the end of scene->crack. The tip is found even with no material or scale. */
void kf_mechanics_of_range(const kf_field *range, const kf_scene *scene,
                           const kf_fit_settings *settings, kf_tip_mechanics *result);

typedef struct {
    double K_I, K_I_sd, K_II, K_II_sd, T_MPa, T_sd_MPa;
    kf_flags flags;
} kf_frame_mechanics;

/* Fits frames about the tip, and in the region, that the range field gave. It keeps what the
 * fields of one grid share, but a frame's result never depends on the frames before it. */
typedef struct kf_frame_fitter kf_frame_fitter;

kf_frame_fitter *kf_frame_fitter_new(const kf_scene *scene, const kf_fit_settings *settings,
                                     const kf_tip_mechanics *range);
void kf_frame_fitter_fit(kf_frame_fitter *fitter, const kf_field *field,
                         kf_frame_mechanics *result);
void kf_frame_fitter_free(kf_frame_fitter *fitter);
