#include "core/analysis/survey.h"
#include "core/analysis/tracking.h"
#include "db/analysis_steps.h"
#include "workers/jobs/cycle_job.h"

/* Adds to `news` each fault that the plan does not know of. */
static bool screen(kf_job *job, const kf_stored_cycle *cycle, json_t *news, kf_error *error) {
    kf_screening screening = {0};
    bool loaded = kf_screening_load(job->tx, cycle, &screening, error);
    KF_SCOPED kf_screened_frame *frames = screening.frames;
    KF_SCOPED kf_fault *known = kf_alloc(screening.count + 1, sizeof *known);
    for (int i = 0; i < screening.count; i++)
        known[i] = frames[i].frame.fault;
    if (!loaded || !kf_cycle_screen(kf_job_workspace(job->tx, cycle->analysis), &screening, error))
        return false;
    for (int i = 0; i < screening.count; i++) {
        kf_fault found = frames[i].frame.fault;
        if (found.kind != known[i].kind || found.is_grave != known[i].is_grave)
            json_array_append_new(news, json_pack("{ss si sb}", "name", frames[i].frame.name,
                                                  "fault", found.kind, "is_grave", found.is_grave));
    }
    return true;
}

static bool store(kf_job *job, kf_stored_cycle *cycle, kf_error *error) {
    return kf_cycle_reach(job, cycle, KF_CYCLE_SURVEYED, error);
}

/* If its turn has come, the track is found at once, while the images are in memory. Whatever goes
 * wrong in that is left to the track's own job. */
static bool tracks_too(kf_job *job, const kf_cycle *previous, kf_stored_cycle *cycle) {
    kf_error ignored;
    return job->attempt == 1 && cycle->plain.analysis->mode != KF_REFERENCE_UPDATING &&
           (!previous || ((const kf_stored_cycle *)previous)->stage >= KF_CYCLE_TRACKED) &&
           kf_cycle_follow(kf_job_workspace(job->tx, cycle->analysis), previous, &cycle->plain,
                           &ignored);
}

static bool survey(kf_job *job, kf_stored_cycle *cycle, kf_error *error) {
    kf_cycle *plain = &cycle->plain;
    json_auto_t *news = json_array();
    if (!screen(job, cycle, news, error))
        return false;
    if (json_array_size(news))
        return kf_cycle_begin_writing(job, cycle, error) &&
               kf_cycle_store_faults(job->tx, cycle, news, error);
    KF_SCOPED kf_cycle *previous = NULL;
    return kf_cycle_load_previous(job->tx, cycle, &previous, error) &&
           kf_cycle_survey(kf_job_workspace(job->tx, cycle->analysis), previous, plain, error) &&
           kf_cycle_reach(job, cycle,
                          tracks_too(job, previous, cycle) ? KF_CYCLE_TRACKED : KF_CYCLE_SURVEYED,
                          error);
}

bool kf_survey_run(kf_job *job, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_SURVEYING, survey, NULL, error);
}

bool kf_survey_failed(kf_job *job, const char *reason, kf_error *error) {
    return kf_run_on_cycle(job, KF_CYCLE_SURVEYING, store, reason, error);
}
