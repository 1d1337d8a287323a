/* The elastic field of a kinked or curved edge crack in an unbounded plate, with free faces. */
#pragma once

#include "core/synth/synth.h"

#include <complex.h>

enum { KF_BEND_POLES = 52 };

/* The amplitudes of the two potentials, in MPa and pixels. */
typedef struct {
    kf_crack path; /* with no points for a crack that does not bend */
    double kappa, twice_mu_MPa;
    double complex singular, uniform[2];
    double complex poles[KF_BEND_POLES], amplitudes[KF_BEND_POLES][2];
} kf_bend;

/* The field that has the crack's K_I and K_II. The crack's T is taken for the far stress along its
 * first segment, and is set to what the tip then has. */
kf_bend kf_bend_under(kf_synth_crack *crack);

/* Moves the material as it does. The pose then points into `bend`. */
void kf_bend_apply(const kf_bend *bend, kf_synth_pose *pose);
