/* The last stage: rates and laws, and the analysis's end once no cycle can change any more. */
#include "db/analyses.h"
#include "db/events.h"
#include "workers/jobs/cycle_job.h"
#include "workers/jobs/growth.h"

static bool conclude(kf_job *job, kf_error *error) {
    KF_SCOPED_ROWS state =
        kf_db_row(job->tx, error, "analysis",
                  "SELECT NOT following AND replan_from IS NULL AND frames_done = frame_count "
                  "AS complete FROM analyses WHERE id = $1 AND ended_at IS NULL",
                  job->group_id);
    if (!state || !kf_growth_stage(job->tx, job->group_id, error))
        return false;
    if (kf_row_bool(state, "complete"))
        return kf_analysis_end(job->tx, job->group_id, "done", NULL, error);
    kf_event_add(job->tx, "analysis.growth", job->group_id, NULL);
    return true;
}

bool kf_conclude_run(kf_job *job, kf_error *error) {
    return kf_unless_outdated(job, conclude(job, error), error);
}
