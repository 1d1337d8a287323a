/* Finds the crack's path and follows it from cycle to cycle. Its settings are fixed, and it knows
 * neither material nor scale, so that changing those never changes a correlation mask. */
#pragma once

#include "core/model/crack.h"
#include "core/model/field.h"
#include "core/model/flags.h"
#include "core/model/region.h"

typedef enum {
    KF_ORIGIN_ELSEWHERE,
    KF_ORIGIN_AT_NOTCH,
    KF_ORIGIN_ON_EDGE,
    KF_ORIGIN_IN_HOLE /* at its centre */
} kf_origin_place;

/* Where the outline has put the origin, and its distances along the axis; NaN if not in view. */
typedef struct {
    kf_origin_place place;
    double to_back_face, to_front_face;
} kf_track_datum;

enum { KF_TIP_NUMBER_MAX = 8 };

/* A crack beside the main one (numbering.h). */
typedef struct {
    int number;
    int crack; /* its place in this cycle's shape; 0 if this cycle does not show it */
    kf_point root, middle, tip; /* of its path, when it was last seen */
    kf_point first_tip;         /* when it was first seen */
    kf_point reference_tip;     /* when a shared reference was taken */
} kf_known_crack;

/* What one cycle hands to the next. Positions are in this cycle's reference frame. */
typedef struct {
    kf_crack crack;  /* the last known path, even if this cycle did not show it */
    kf_point origin; /* the material point from which length is measured; may be out of view */
    kf_point axis;   /* the crack's direction when it was first found */
    kf_track_datum datum;
    /* Where the tip was in a reference that was taken under load, once a field has shown that. */
    kf_point reference_tip;
    bool found;           /* some cycle has shown the crack; until then the path is only a hint */
    bool seen;            /* this cycle's field shows the crack and its tip */
    kf_flags flags;       /* why not */
    kf_point searched_to; /* the tip, when the flanks were last searched for branches */
    int other_count;
    kf_known_crack others[KF_TIP_NUMBER_MAX - 1];
} kf_track;

/* The start of the chain: from the user's points, of which the tip or both may be unknown. */
kf_track kf_track_start(kf_point origin, kf_point rough_tip);

/* Carries a track into the next cycle's view. */
void kf_track_move(kf_track *track, kf_motion motion);

typedef struct {
    const kf_field *survey;             /* a coarse range field, or an imported one */
    const kf_image *reference, *loaded; /* NULL for imported fields */
    const kf_region *region;            /* may be NULL */
} kf_track_input;

/* Updates path and tip from one cycle. */
void kf_track_follow(kf_track *track, const kf_track_input *input);

/* Takes a path that was found by other means. */
void kf_track_adopt(kf_track *track, const kf_crack *path);
/* Lays the axis along the path, for a track that has just begun. */
void kf_track_set_axis(kf_track *track);

/* Whether the origin lies well aside from the path that was found, or ahead of its tip. */
bool kf_track_misses_origin(const kf_track *track);

typedef struct {
    double along_path, projected; /* in the field's units; projected on the axis */
} kf_track_length;

/* From the origin to a tip that a fit has refined; negative for a centre crack's other tip. */
kf_track_length kf_track_measure(const kf_track *track, kf_point tip);
