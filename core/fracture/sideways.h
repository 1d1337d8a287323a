/* Where a field has its tip, across the crack's line. */
#pragma once

#include "core/fracture/series_fit.h"

/* Moves the whole path sideways to where the series fits best. False if it lies there already.
 * The tracker knows no material, and may put an orthotropic sheet's line a spacing off. */
bool kf_sideways_settle(const kf_series *series, const kf_fit_points *points, kf_crack *crack);

/* How far beside the path a field has its tip, either way. A kink that is too short to be seen
 * still moves the far field's centre across the line, by all of its own offset. */
typedef struct {
    double distance, sd;
} kf_aside;

/* For a series about the path's end. The sd is that of the field's noise. */
kf_aside kf_sideways_of_tip(const kf_series_fit *fit, const kf_fit_points *points);

/* Whether that is more than its sd, or the lopsided yielding of mixed modes, can explain. */
bool kf_sideways_shows_kink(kf_aside aside, const kf_scene *scene, kf_intensities K);

/* Ends a path at the tip that a fit gave, on it or beside it. */
void kf_sideways_end_at(kf_crack *crack, kf_point tip);
