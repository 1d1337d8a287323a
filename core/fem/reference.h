/* Reference K of specimens that have no formula, from finite-element models (plate.h): a beam of
 * any span with its load and crack anywhere, and cracks at a hole in a plate or a tube's wall.
 * A shape is solved at fixed lengths, each once in a process when it is first needed, and K is
 * interpolated between them. It therefore never depends on what was asked before. */
#pragma once

#include "core/fracture/handbook.h"

/* From then on, handbook.h gives K of a beam or a holed plate that has no formula. */
void kf_reference_attach(kf_geometry *geometry);

/* From a hole's centre to a tip, and to the one across from it: the radius if there is none. */
typedef struct {
    double length_mm, other_length_mm;
} kf_hole_cracks;

/* A holed plate's K is otherwise that of two equal cracks. It then holds near that length only. */
void kf_reference_allow_for_cracks(kf_geometry *geometry, kf_hole_cracks cracks);

/* The loads at one end of a cycle. A torque is positive by the right-hand rule. */
typedef struct {
    double load_N, torque_N_m;
} kf_tube_loads;

/* For radial cracks from a hole. `angle_deg` is
 * from the hoop direction, counter-clockwise as the tube is seen from outside. */
void kf_reference_of_tube(const kf_geometry *tube, kf_hole_cracks cracks, double angle_deg,
                          kf_tube_loads low, kf_tube_loads high, double measured_delta_K,
                          kf_handbook_values *values);
