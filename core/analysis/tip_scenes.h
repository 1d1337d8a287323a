/* Each tip's own scene. A tip is its place in a cycle's result: 0 for the first. */
#pragma once

#include "core/analysis/analysis.h"

const kf_tip_mechanics *kf_tip_fit(const kf_cycle *cycle, int tip);

/* For a frame's field: ending at the effective tip, and where the material does. */
kf_scene kf_tip_frame_scene(const kf_cycle *cycle, int tip);
kf_scene kf_tip_material_scene(const kf_cycle *cycle, int tip);

/* True if a loaded reference holds this tip's singularity at a place that is not known. */
bool kf_tip_lacks_reference(const kf_cycle *cycle, int tip);

/* The field as gauges at a tip must take it. It borrows the columns. */
kf_field kf_tip_gauge_field(const kf_cycle *cycle, int tip, const kf_field *field);

/* How far a tip beside the first has grown, for gauges fixed to the material; otherwise 0. */
double kf_other_tip_advance_mm(const kf_cycle *cycle, int tip);

bool kf_is_of_centre_crack(const kf_cycle *cycle, int crack);
