/* Stage 3: the fields of a tracked cycle, from the cache, or computed and then cached. Change
 * cycle->state.dic first for a field with another subset. */
#pragma once

#include "core/analysis/correlation.h"
#include "core/analysis/scene.h"

/* How the cycle's frames are matched with its reference. It points into both arguments. */
kf_correlation kf_cycle_correlation(const kf_cycle *cycle, const kf_region *region);

/* Prepares the cycle's subsets, and gives a twin for other threads to adopt; NULL if it cannot. */
kf_dic *kf_cycle_share_reference(kf_workspace *workspace, const kf_cycle *cycle);
void kf_cycle_adopt_reference(kf_workspace *workspace, const kf_cycle *cycle, const kf_dic *shared);

/* Also sets frame->field_key. */
kf_field *kf_cycle_field(kf_workspace *workspace, const kf_cycle *cycle, kf_frame *frame,
                         kf_error *error);
/* The same as it is cached, before kf_cycle_finish_field. */
kf_field *kf_cycle_raw_field(kf_workspace *workspace, const kf_cycle *cycle, kf_frame *frame,
                             kf_error *error);
/* The highest-load field less the lowest. A cycle of one frame gives that frame's field. */
kf_field *kf_cycle_range_field(kf_workspace *workspace, kf_cycle *cycle, kf_error *error);

/* An imported frame as its file has it. `mm_per_px` may be NULL, which allows the cache. */
kf_field *kf_imported_field(kf_workspace *workspace, kf_frame *frame, double *mm_per_px,
                            kf_error *error);

/* What a raw field leaves unmatched between a frame and its reference, in 255 levels. */
kf_image *kf_residual_picture(kf_workspace *workspace, const kf_cycle *cycle, const kf_frame *frame,
                              const kf_field *field, kf_error *error);

/* Adds `pattern_ambiguous` if that is why a good part of the field is lost. */
void kf_flag_ambiguity(const kf_field *field, kf_flags *flags);
