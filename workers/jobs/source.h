/* The stages' inputs from the database and the blob store. A worker has one workspace, which keeps
 * its last images and its prepared reference from job to job. */
#pragma once

#include "core/analysis/workspace.h"
#include "db/analysis_state.h"

/* Rolls the transaction back, as does each read that a stage makes: so none is open while it
 * computes, and stages come before writes. `analysis` may be NULL if only images are wanted. */
kf_workspace *kf_job_workspace(kf_tx *tx, const kf_stored_analysis *analysis);

/* A stored image by its hash; a file that is damaged or missing is reported, and bad input. */
const kf_image *kf_stored_image_hold(kf_tx *tx, const char *sha256, int page, kf_error *error);

/* Frees the images and the reference that were kept for later jobs. */
void kf_job_workspace_clear(void);
