/* Gives each crack beside the main one a number that it keeps through a test. The main one is 1.
 * Number 2 is for the crack that a handbook pairs with it, and so is never a branch's. */
#pragma once

#include "core/model/shape.h"
#include "core/track/track.h"

/* A crack is a known one if it passes within `tolerance` of that one's middle. */
void kf_track_number_cracks(kf_track *track, const kf_shape *shape, double tolerance);

/* What is known of one of this cycle's cracks; NULL if the numbers have run out. */
const kf_known_crack *kf_track_known_crack(const kf_track *track, int crack);
