/* What the numerics need to know round a tracked cycle's fields. */
#pragma once

#include "core/analysis/analysis.h"

/* The path along which K and COD are measured: the track's, or the user's own for a fixed tip.
 * It is on the plane of the surface (flattening.h), as are the fields. */
kf_track kf_cycle_measuring_track(const kf_cycle *cycle);

/* For the range field, from which a reference shared with other cycles has cancelled. */
kf_scene kf_cycle_range_scene(const kf_cycle *cycle);
bool kf_cycle_reference_is_loaded(const kf_cycle *cycle);
/* For a frame's field. Both end at the effective tip once there is one. */
kf_scene kf_cycle_frame_scene(const kf_cycle *cycle);

/* The frames' scene, ending where the material does. */
kf_scene kf_cycle_material_scene(const kf_cycle *cycle);

/* Between a scene's pixels and the images' own, which differ with a lens model or a tube. */
void kf_cycle_crack_as_shot(const kf_cycle *cycle, kf_crack *crack);
kf_point kf_cycle_point_as_shot(const kf_cycle *cycle, kf_point ideal);
kf_point kf_cycle_ideal_point(const kf_cycle *cycle, kf_point as_shot);

/* Moves the end of the path to a tip on or near it. */
void kf_scene_set_tip(kf_scene *scene, kf_point tip);

/* The region of interest in the cycle's reference frame, without the mask image. Free it. */
kf_region *kf_cycle_region(const kf_cycle *cycle);

/* Turns a field as it is cached into the one that is measured: flattened and, if it
 * was imported, cut to the region. */
void kf_cycle_finish_field(const kf_cycle *cycle, kf_field *field);

/* The start of a track, from the user's points in the anchor frame. */
kf_track kf_analysis_hinted_track(const kf_analysis *analysis);
