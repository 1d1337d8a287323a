/* One correlation of two frames' images, by the analysis's method. */
#pragma once

#include "core/analysis/workspace.h"

typedef struct {
    const kf_frame *reference;
    const kf_region *region; /* its mask is named below, not loaded */
    const char *mask_sha256; /* empty for none */
    const kf_crack *crack;
    kf_correlation_settings settings; /* with nothing left to be chosen */
} kf_correlation;

/* A hash of all that the field of this frame depends on. */
void kf_correlation_key(const kf_workspace *workspace, const kf_correlation *correlation,
                        const kf_frame *frame, char key[KF_SHA256_SIZE]);

/* The reference stays prepared until a correlation with another one comes. */
bool kf_correlation_prepare(kf_workspace *workspace, const kf_correlation *correlation,
                            kf_error *error);
/* The same from a twin that another thread has prepared. A fault is left for later. */
void kf_correlation_adopt(kf_workspace *workspace, const kf_correlation *correlation,
                          const kf_dic *shared);

kf_field *kf_correlate(kf_workspace *workspace, const kf_correlation *correlation,
                       const kf_frame *frame, kf_error *error);

/* The same for an image that is no frame's own. `wanted` is as for kf_dic_correlate_fitted. */
kf_field *kf_correlate_image(kf_workspace *workspace, const kf_correlation *correlation,
                             const kf_image *image, const kf_dic_part *wanted, kf_error *error);

/* A coarse field with no crack mask, from the cache if it is there. */
kf_field *kf_survey_field(kf_workspace *workspace, const kf_frame *reference, const kf_frame *frame,
                          kf_error *error);
