/* The last stage of an analysis: rates and laws from its cycles or its crack-length table. */
#pragma once

#include "db/db.h"

/* Stores the curve, in place of any earlier one. Call it once, in the transaction that ends the
 * analysis: until then, a request for the curve reduces the cycles that are finished. */
bool kf_growth_stage(kf_tx *tx, const char *analysis_id, kf_error *error);
