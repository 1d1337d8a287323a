/* Global image correlation: the displacement is bilinear in square elements, and all nodes are
 * solved for at once. A field is a pure function of the arguments. */
#pragma once

#include "base/error.h"
#include "core/model/crack.h"
#include "core/model/field.h"
#include "core/model/region.h"

/* Part of every cached field's key: raise it when any result changes. The first guess comes from
 * subset correlation, so the key holds that engine's version too. */
enum { KF_Q4_ENGINE_VERSION = 1 };

enum { KF_Q4_NODES_MAX = 200000 };

typedef struct {
    int element_px;
    double regularisation_px; /* shorter waves are smoothed unless they are elastic; 0: none */
} kf_q4_settings;

/* Refuses a mesh over the limit on an area of this size. It costs nothing, so call it early. */
bool kf_q4_check_size(double width_px, double height_px, const kf_q4_settings *settings,
                      kf_error *error);

/* A reference made ready for any number of frames. The image must outlive it. */
typedef struct kf_q4 kf_q4;

kf_q4 *kf_q4_prepare(const kf_image *reference, const kf_region *region, const kf_crack *crack,
                     const kf_q4_settings *settings, kf_error *error);
void kf_q4_free(kf_q4 *q4);

/* The nodes over the region's bounding box; each node that is lost says why. */
kf_field *kf_q4_correlate(kf_q4 *q4, const kf_image *deformed);
/* The reference against itself, at no cost: zero wherever a node can be measured. */
kf_field *kf_q4_zero_field(const kf_q4 *q4);

/* |reference - deformed carried back by the field|, in the reference's pixels and grey levels,
 * with changes of lighting taken out; 0 where the field says nothing. Points on the crack are
 * bridged, so the path stands out. The field is a grid in pixels, from either correlation. */
kf_image *kf_q4_residual(const kf_image *reference, const kf_image *deformed,
                         const kf_field *field);
