#include "core/analysis/tracking.h"
#include "db/analysis_steps.h"
#include "workers/jobs/cycle_job.h"

/* A job chooses keys for this many frames and queues itself again, so a crash loses little. */
enum { FRAMES_A_SLICE = 16 };

static bool choose_keys(kf_job *job, const kf_stored_cycle *cycle, kf_rows *frames,
                        kf_error *error) {
    KF_SCOPED kf_key_chain *chain = kf_alloc(1, sizeof *chain);
    if (!kf_key_chain_load(job->tx, cycle, chain, error))
        return false;
    kf_workspace *workspace = kf_job_workspace(job->tx, cycle->analysis);
    json_auto_t *keys = json_array();
    for (kf_frame next; kf_rows_next(frames);) {
        if (!kf_job_continues(job, error) ||
            !kf_load_frame(workspace, kf_row_text(frames, "name"), &next, error))
            return false;
        bool linked = kf_key_chain_extend(workspace, chain, &cycle->plain.reference, &next, error);
        if (!linked && !kf_error_is_bad_input(error))
            return false;
        json_array_append_new(keys, json_pack("{sssssb}", "name", next.name, "key", chain->key.name,
                                              "unlinked", !linked));
    }
    kf_job_order again = {job->kind, job->payload, job->priority, .group_id = job->group_id};
    return kf_cycle_begin_writing(job, cycle, error) &&
           kf_frames_store_keys(job->tx, job->group_id, keys, error) &&
           kf_queue_add(job->tx, &again, error);
}

static bool track(kf_job *job, kf_stored_cycle *cycle, kf_error *error) {
    if (cycle->plain.analysis->mode == KF_REFERENCE_UPDATING && !*cycle->plain.failure) {
        KF_SCOPED_ROWS frames = kf_frames_without_key(job->tx, cycle, FRAMES_A_SLICE, error);
        if (!frames || kf_rows_count(frames) > 0)
            return frames && choose_keys(job, cycle, frames, error);
    }
    KF_SCOPED kf_cycle *previous = NULL;
    if (!kf_cycle_load_previous(job->tx, cycle, &previous, error))
        return false;
    if (!kf_cycle_follow(kf_job_workspace(job->tx, cycle->analysis), previous, &cycle->plain,
                         error)) {
        kf_error cause = *error;
        return cause.kind == KF_CONFLICT && kf_analysis_failed(job, cause.message, error);
    }
    return kf_cycle_reach(job, cycle, KF_CYCLE_TRACKED, error);
}

bool kf_track_run(kf_job *job, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_TRACKING, track, NULL, error);
}

bool kf_track_failed(kf_job *job, const char *reason, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_TRACKING, track, reason, error);
}
