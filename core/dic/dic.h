/* Digital image correlation: two images in, a displacement field out.
 * A field is a pure function of the arguments: fields are cached by their inputs. */
#pragma once

#include "base/error.h"
#include "core/dic/spline.h"
#include "core/model/crack.h"
#include "core/model/field.h"
#include "core/model/region.h"

/* Part of every cached field's key: raise it when any result of this folder changes. */
enum { KF_DIC_ENGINE_VERSION = 4 };

enum { KF_SUBSET_MIN_PX = 9, KF_SUBSET_MAX_PX = 201, KF_DIC_POINTS_MAX = 1500000 };

typedef enum { KF_SHAPE_AFFINE, KF_SHAPE_QUADRATIC } kf_dic_shape;

typedef struct {
    int subset_px, step_px; /* 0 chooses from the pattern */
    kf_dic_shape shape;
} kf_dic_settings;

/* Fills in a subset or step that was left to be chosen. */
void kf_dic_choose(const kf_image *reference, const kf_region *region, kf_dic_settings *settings);

/* Refuses settings that give no points, or too many. It costs nothing, so call it early. */
bool kf_dic_check_size(int width, int height, const kf_region *region,
                       const kf_dic_settings *settings, kf_error *error);

/* A reference made ready for any number of frames. The image must outlive it. */
typedef struct kf_dic kf_dic;

kf_dic *kf_dic_prepare(const kf_image *reference, const kf_region *region, const kf_crack *crack,
                       const kf_dic_settings *settings, kf_error *error);
/* Takes another crack, or none, for a small part of the cost of preparing again. */
void kf_dic_set_crack(kf_dic *dic, const kf_crack *crack);
/* The same preparation for another thread, which has its own copy of the reference's image. Twins
 * share their tables, and so none can take another crack until the rest are freed. */
kf_dic *kf_dic_twin(const kf_dic *dic, const kf_image *reference);
bool kf_dic_has_twins(const kf_dic *dic);
void kf_dic_free(kf_dic *dic);

/* A part of a view. */
typedef struct {
    bool (*holds)(const void *context, kf_point p);
    const void *context;
} kf_dic_part;

/* The whole grid over the region's bounding box; each point that is lost says why. */
kf_field *kf_dic_correlate(kf_dic *dic, const kf_image *deformed);
/* The same if the frame is known to be at rest near `start`, and perhaps nowhere else. */
kf_field *kf_dic_correlate_from(kf_dic *dic, const kf_image *deformed, kf_point start);
/* The same with a spline that has been fitted to the frame already. A subset that is partly hidden
 * has left the view if its centre is outside `wanted`, which may be NULL. */
kf_field *kf_dic_correlate_fitted(kf_dic *dic, const kf_image *deformed, const kf_spline *spline,
                                  const kf_dic_part *wanted);
/* The reference against itself, at no cost: zero wherever a point can be measured. */
kf_field *kf_dic_zero_field(const kf_dic *dic);

/* A cheap coarse field over the whole view, with fixed settings and no crack mask. */
kf_field *kf_dic_survey(const kf_image *reference, const kf_image *deformed);
/* Its reference, for several frames. NULL if the image is too small. */
kf_dic *kf_dic_prepare_survey(const kf_image *reference);
