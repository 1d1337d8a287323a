/* Where the stages get their inputs, and what one thread keeps from one stage to the next. */
#pragma once

#include "core/analysis/analysis.h"
#include "core/stereo/overlay.h"

/* The service fills this from its database and blob store, and the library from files and arrays.
 * A file that cannot be decoded is bad input. */
typedef struct {
    void *context;
    const char *owner; /* part of every key, so that one lab's work is never seen by another */
    /* New ones. A frame with no name is the mask. `mm_per_px` is the file's own scale, or NaN. */
    kf_image *(*decode_image)(void *context, const kf_frame *frame, kf_error *error);
    kf_field *(*import_field)(void *context, const kf_frame *frame, double *mm_per_px,
                              kf_error *error);
    /* A copy, or NULL. `needed_again` is false if only a client would ask for the field. */
    kf_field *(*cached_field)(void *context, const char *key);
    void (*cache_field)(void *context, const char *key, const kf_field *field, bool needed_again);
    /* The analysis's other frames and cycles, as far as they have come. Free the cycle. */
    bool (*load_frame)(void *context, const char *name, kf_frame *frame, kf_error *error);
    kf_cycle *(*load_cycle)(void *context, int64_t number, kf_error *error);
    /* The lowest frame of the cycle nearest to halfway between two; with no name if none is. */
    bool (*frame_between)(void *context, int64_t a, int64_t b, kf_frame *frame, kf_error *error);
    bool decodes_on_any_thread;
} kf_source;

/* For long work: takes the share that is done, and fails if the work must stop. */
typedef struct {
    bool (*report)(void *context, double share, kf_error *error);
    void *context;
} kf_progress;

enum { KF_IMAGE_SLOTS = 12 };

typedef struct {
    kf_image image; /* first, so that a held image leads back to its slot */
    struct kf_workspace *workspace;
    char key[KF_SHA256_SIZE];
    int holders;
    uint64_t used_at;
} kf_image_slot;

/* For one thread. Start from {source}. The last few images stay decoded, and the last reference
 * prepared, as one stage's are often the next one's. */
typedef struct kf_workspace {
    kf_source source;
    kf_image_slot images[KF_IMAGE_SLOTS];
    uint64_t image_uses;
    char reference_key[KF_SHA256_SIZE], uncracked_key[KF_SHA256_SIZE];
    const kf_image *reference; /* held for these: */
    kf_dic *subsets;
    kf_q4 *elements;
    const kf_image *surveyed; /* held for this: */
    kf_dic *survey;
    char spline_key[KF_SHA256_SIZE]; /* empty unless it is of a slot's image */
    kf_spline *spline;
    char overlay_key[KF_SHA256_SIZE];
    kf_overlay *overlay;
    char shape_key[KF_SHA256_SIZE];
    kf_field *shape; /* of a stereo reference */
} kf_workspace;

void kf_workspace_forget_reference(kf_workspace *workspace);
void kf_workspace_forget_survey(kf_workspace *workspace);
void kf_workspace_clear(kf_workspace *workspace);

const kf_image *kf_image_hold(kf_workspace *workspace, const kf_frame *frame, kf_error *error);
/* Decodes two images side by side, if it can. A fault is left for kf_image_hold to meet. */
void kf_images_expect(kf_workspace *workspace, const kf_frame *first, const kf_frame *second);
const kf_image *kf_mask_hold(kf_workspace *workspace, const char *sha256, kf_error *error);
void kf_image_release(const kf_image **image);
/* For an image that no stage will need again, so that the next can have its memory. */
void kf_image_forget(kf_workspace *workspace, const kf_frame *frame);
/* Of any image, until the next call. That of a held one is kept, as a peak is matched twice. */
const kf_spline *kf_workspace_spline(kf_workspace *workspace, const kf_image *image);
#define KF_HELD_IMAGE __attribute__((cleanup(kf_image_release))) const kf_image *

static inline kf_field *kf_cached_field(const kf_workspace *workspace, const char *key) {
    return workspace->source.cached_field(workspace->source.context, key);
}

/* Returns the field, which may be NULL. */
static inline kf_field *kf_cache_field(const kf_workspace *workspace, const char *key,
                                       kf_field *field, bool needed_again) {
    if (field)
        workspace->source.cache_field(workspace->source.context, key, field, needed_again);
    return field;
}

static inline bool kf_load_frame(const kf_workspace *workspace, const char *name, kf_frame *frame,
                                 kf_error *error) {
    return workspace->source.load_frame(workspace->source.context, name, frame, error);
}

static inline kf_cycle *kf_load_cycle(const kf_workspace *workspace, int64_t number,
                                      kf_error *error) {
    return workspace->source.load_cycle(workspace->source.context, number, error);
}
