/* Spec entries for global correlation and the choice of route to K. */
#pragma once

#include "server/base/spec.h"

extern const kf_spec kf_q4_settings_spec[]; /* kf_q4_settings */

/* For KF_CHOICE on a kf_route_method. */
#define KF_ROUTE_WORDS KF_WORDS("williams", "integrated", "fem")
