/* Integrated correlation: the Williams amplitudes, and the tip, are the unknowns of the images'
 * registration. A displacement field gives the first guess and says where the specimen is. */
#pragma once

#include "core/fem/intensity.h"
#include "core/fracture/mechanics.h"
#include "core/model/flattening.h"
#include "core/model/image.h"

typedef struct kf_integrated kf_integrated;

/* About the tip of scene->crack, in the region and with the terms of a Williams fit. NULL if
 * that region holds too little of the image. `flattening` leads from the images to the fields, or
 * is NULL. It keeps no pointer to its arguments. */
kf_integrated *kf_integrated_new(const kf_image *reference, const kf_field *field,
                                 const kf_scene *scene, const kf_fit_settings *settings,
                                 const kf_fit_report *fit, const kf_flattening *flattening);
void kf_integrated_free(kf_integrated *integrated);

typedef struct {
    kf_intensities value, sd; /* the sds are of the images' noise alone */
    kf_point tip_px;
    double tip_sd_px;
} kf_integrated_result;

/* False if the images do not come to match. A tip that is moved stays there for later frames. */
bool kf_integrated_register(kf_integrated *integrated, const kf_image *deformed,
                            const kf_field *field, bool move_tip, kf_integrated_result *result);
