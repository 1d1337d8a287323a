/* Pictures of a speckled surface whose motion is known exactly. The surface is a smooth function,
 * without bounds, that is evaluated at the material point which each pixel sees. No image is
 * resampled, so there is no interpolation bias. Positions are pixels, y down.
 *
 *     kf_synth_camera camera = kf_synth_default_camera(640, 480);
 *     kf_synth_crack crack = kf_synth_edge_crack((kf_point){300, 240}, 20);
 *     crack.K_I = 12;
 *     kf_synth_pose pose = kf_synth_crack_pose(&crack);
 *     kf_image *reference = kf_synth_render(&camera, &(kf_synth_pose){0}, 0);
 *     kf_image *loaded = kf_synth_render(&camera, &pose, 1);
 */
#pragma once

#include "core/model/crack.h"
#include "core/model/field.h"
#include "core/model/image.h"
#include "core/model/specimen.h"
#include "core/model/tube.h"

#include <complex.h>

typedef enum { KF_PATTERN_BLOBS, KF_PATTERN_SPRAY, KF_PATTERN_SCRATCHES } kf_synth_pattern;

typedef struct {
    int width, height;
    kf_synth_pattern pattern;
    double speckle_px; /* full width at half height of the pattern's autocorrelation */
    double contrast;   /* sd of the pattern, in grey levels of 255 */
    double noise;      /* sd, in grey levels of 255 */
    int bits;          /* 8 to 16; 0 leaves levels of 255 neither rounded nor clipped */
    uint64_t seed;
} kf_synth_camera;

/* Blobs of 5 px, contrast 34, noise 2, 8 bits. */
kf_synth_camera kf_synth_default_camera(int width, int height);

/* A material point p is seen at motion((1 + zoom) (p + displacement(p))). {0} is at rest. */
typedef struct {
    /* Optional. Smooth over 8 px, apart from the crack, with gradients well below 1. */
    kf_point (*displacement)(const void *context, kf_point p);
    const void *context;
    const kf_crack *crack; /* optional: where the displacement jumps; an open gap is dark */
    double zoom;
    kf_motion motion;
    double dimming; /* the light falls by this part at the right edge, and half of it at the left */
    /* Optional, with the same context: how far a point is from a cut-out, which is dark. */
    double (*clearance_px)(const void *context, kf_point p);
    const kf_tube *tube; /* optional: the surface, once it has moved, is wrapped round it */
    /* Optional: a camera that stands elsewhere. It gives the pixel above that its own one sees. */
    kf_point (*look)(const void *look_context, kf_point pixel);
    const void *look_context;
} kf_synth_pose;

/* `exposure` seeds the noise: give each picture its own. */
kf_image *kf_synth_render(const kf_synth_camera *camera, const kf_synth_pose *pose,
                          uint64_t exposure);

/* Where a material point is seen. */
kf_point kf_synth_position(const kf_synth_pose *pose, kf_point p);

/* For tests: sets u and v at a field's own points, from rest to the pose, with white noise. */
void kf_synth_fill_field(kf_field *field, const kf_synth_pose *pose, double noise_px,
                         uint64_t seed);

/* A wake holds the faces together behind the tip. As the load rises they part toward it, and the
 * length in contact falls from `length_px` as the square of the part of that rise that is `left`.
 */
typedef struct {
    double length_px, left;
    double K_I, K_II; /* that the whole rise would give an open crack; 0 for no wake */
} kf_synth_wake;

/* A linear elastic crack in an unbounded plate, from Westergaard's functions. An edge crack is
 * semi-infinite. If it bends, its faces are free of traction only along the last segment; bend.h
 * frees them all. With path.starts_at_tip it is a straight centre crack between the two ends, whose
 * field is no finite Williams series. The tip, or the centre, does not move. */
typedef struct {
    kf_crack path;
    kf_material material;
    double mm_per_px;
    double K_I, K_II, T_MPa;
    kf_synth_wake wake; /* its field is added to that of the tip's K */
} kf_synth_crack;

/* K and T of an open crack under a load. */
typedef struct {
    double K_I, K_II, T_MPa;
} kf_synth_intensity;

/* An unloaded crack in aluminium (73 GPa, 0.33, yield 325 MPa) at 0.01 mm/px. */
kf_synth_crack kf_synth_edge_crack(kf_point tip, double angle_deg);

/* The root of a place in the tip's axes, cut along the path. */
double complex kf_synth_root_about_tip(const kf_crack *path, kf_point p);

kf_point kf_synth_crack_displacement(const kf_synth_crack *crack, kf_point p);
/* The pose points into `crack`. */
kf_synth_pose kf_synth_crack_pose(const kf_synth_crack *crack);
