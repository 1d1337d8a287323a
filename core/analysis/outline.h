/* Keeps a cycle's work to the specimen, where the user has not said where that is, and
 * notes its shape. */
#pragma once

#include "core/analysis/analysis.h"

/* Notes the outline in the cycle's state, and narrows `region`, which is the input's, to it. */
void kf_cycle_find_outline(kf_cycle *cycle, const kf_track_input *input, kf_region *region);

/* Follows the crack by one cycle, and notes the shape round it. */
void kf_cycle_follow_shape(kf_cycle *cycle, const kf_track_input *input);
/* Makes the shape follow the track, whose tip or path has just been corrected. */
void kf_cycle_correct_shape(kf_cycle *cycle, kf_correction_kind kind);

/* KF_CONFLICT if a given outline is not in the unit of the cycle's fields. */
bool kf_cycle_check_outline_unit(const kf_cycle *cycle, kf_error *error);

/* As a sequence takes it back: in the images' own pixels, and unchanged if it was given. */
void kf_cycle_report_outline(const kf_cycle *cycle, const kf_outline *fitted, kf_outline *reported);
