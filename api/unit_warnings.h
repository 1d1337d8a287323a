/* Values that could be right but look like another unit. Each function adds to reply["warnings"],
 * and passes over values that are missing. */
#pragma once

#include <jansson.h>

/* From the reply's own material and geometry. */
void kf_warn_of_specimen(json_t *reply);
/* From the reply's own scale, crack and loading. */
void kf_warn_of_view(json_t *reply, const json_t *geometry);
/* `peak_N` is the largest of some loads, which `what` names. `loading` may be NULL. */
void kf_warn_of_loads(json_t *reply, const char *what, double peak_N, const json_t *loading,
                      const json_t *geometry);
void kf_warn_of_crack_length(json_t *reply, const char *what, double length_mm,
                             const json_t *geometry);
