/* A byte for each pixel of the reference, saying which subsets may use it. */
#pragma once

#include "core/model/crack.h"
#include "core/model/region.h"

#include <stdint.h>

enum {
    KF_LABEL_OUTSIDE = 1,
    KF_LABEL_GLARE = 2,
    KF_LABEL_FLANK = 4,     /* so near the crack that the gap shows in it */
    KF_LABEL_ALONGSIDE = 8, /* beside the crack, not ahead of a tip */
    KF_LABEL_LEFT = 16,     /* on the +x2 side */
    KF_LABEL_UNUSABLE = KF_LABEL_OUTSIDE | KF_LABEL_GLARE | KF_LABEL_FLANK
};

/* Whether the crack lies between two labelled places. */
static inline bool kf_labels_parted(uint8_t a, uint8_t b) {
    return ((a ^ b) & KF_LABEL_LEFT) && ((a | b) & KF_LABEL_ALONGSIDE);
}

/* KF_LABEL_ALONGSIDE and KF_LABEL_LEFT for a place; `length` is the crack's. */
uint8_t kf_label_side(const kf_crack *crack, double length, kf_crack_place place);

/* Marks what is outside the region, which may be NULL, and what glares. The caller frees it. */
uint8_t *kf_labels_new(const kf_image *reference, const kf_region *region);
/* Marks the flanks, and the sides as far as `reach_px` from the path. */
void kf_labels_add_crack(uint8_t *labels, int width, int height, const kf_crack *crack,
                         double reach_px);
void kf_labels_remove_crack(uint8_t *labels, int width, int height);
