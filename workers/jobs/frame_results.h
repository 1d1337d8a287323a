/* K and COD of a cycle's frames, about the tip that its range field gave. */
#pragma once

#include "workers/job.h"
#include "workers/jobs/analysis_data.h"

/* Past this share of its points, a field is flagged as lost. */
#define KF_LOST_SHARE_MAX 0.5

typedef struct {
    kf_tx *tx;
    kf_cycle *cycle;
    kf_scene scene;
    double advance_mm; /* of the tip since the first cycle */
    kf_frame_fitter *fitter;
    kf_route *route;
    json_t *results; /* not yet stored */
} kf_frame_meter;

void kf_frame_meter_free(kf_frame_meter *meter);
#define KF_SCOPED_METER __attribute__((cleanup(kf_frame_meter_free))) kf_frame_meter

/* Starts from {tx, cycle}. `tip` comes in as the Williams fit of `range`, and leaves as the result
 * of the analysis's own route. The Williams route needs no `range`. */
bool kf_frame_meter_start(kf_frame_meter *meter, const kf_field *range, kf_tip_mechanics *tip,
                          kf_error *error);
/* A frame that cannot be read gets a result that says so. */
bool kf_frame_meter_measure(kf_frame_meter *meter, const char *name, kf_error *error);
void kf_frame_meter_give_up(kf_frame_meter *meter, const char *name, kf_flag why,
                            const char *reason);
/* Call after kf_cycle_begin_writing. With the cycle's last frame it finishes the cycle. */
bool kf_frame_meter_store(kf_frame_meter *meter, kf_error *error);

/* The flags of a Williams fit with no crack to fit about, which say why there is none. */
kf_flags kf_cycle_fit_flags(const kf_cycle *cycle, kf_flags of_fit);
/* Which file is at fault when a frame's field is bad input. */
kf_flag kf_unreadable_flag(const kf_tx *tx, const kf_cycle *cycle, const kf_frame *frame);
