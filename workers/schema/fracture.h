/* Settings and results of crack-tip mechanics as JSON. The results stand flat in their holder,
 * which merges and writes their `flags`. */
#pragma once

#include "server/base/spec.h"
#include "workers/fracture/handbook.h"
#include "workers/fracture/mechanics.h"

extern const kf_spec kf_fit_settings_spec[];    /* kf_fit_settings */
extern const kf_spec kf_tip_mechanics_spec[];   /* kf_tip_mechanics */
extern const kf_spec kf_frame_mechanics_spec[]; /* kf_frame_mechanics */
extern const kf_spec kf_handbook_values_spec[]; /* kf_handbook_values */
