/* A calibration from files, with no service. Each gives the API's JSON. */
#pragma once

#include "formats/json.h"

/* From another program's file. `mm_per_unit` may be NaN. */
json_t *kf_calibration_of_file(const char *path, double mm_per_unit, kf_error *error);

/* From images of a board, with the API's settings `given`. `second` is camera 1's folder, or NULL
 * if the first holds both cameras' images or a folder for each. `glob` may be NULL. It adds
 * `warnings`. */
json_t *kf_calibration_of_folders(const char *first, const char *second, const char *glob,
                                  const json_t *given, kf_error *error);
