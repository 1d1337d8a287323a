/* What an analysis stores for each frame and cycle. */
#pragma once

#include "core/analysis/analysis.h"
#include "formats/spec.h"

extern const kf_spec kf_frame_result_spec[], kf_cycle_result_spec[], kf_cycle_track_spec[];
extern const kf_spec kf_other_tips_spec[]; /* of a kf_cycle, for its frames */

/* As they are stored, and as clients get them. */
json_t *kf_frame_result_json(const kf_frame_result *result, kf_length_unit unit);
json_t *kf_cycle_result_json(const kf_cycle_result *result);
/* A result that is not there has all its keys, as null. */
json_t *kf_missing_frame_json(kf_flag why);
json_t *kf_pending_cycle_json(void);
/* A frame's load is inferred when its cycle ends, after its result was written. */
void kf_frame_json_mark_inferred(json_t *frame);
void kf_frame_json_add_doubts(json_t *frame, const kf_flags *doubts);
