/* Spec tables for gauges and closure. */
#pragma once

#include "core/fatigue/closure.h"
#include "core/fatigue/growth_settings.h"
#include "core/fatigue/opening.h"
#include "formats/schema/common.h"

extern const kf_spec kf_cod_settings_spec[];     /* an analysis's "cod" */
extern const kf_spec kf_closure_settings_spec[]; /* its "closure" */
extern const kf_spec kf_growth_settings_spec[];  /* its "growth" */

/* These stand flat in a frame or cycle, and leave `flags` for their holder to merge and write. */
extern const kf_spec kf_gauges_spec[], kf_profile_spec[];
extern const kf_spec kf_opening_spec[];
extern const kf_spec kf_closure_spec[], kf_closure_methods_spec[];

extern const char *const kf_driving_force_names[];
