/* A task that puts a frame's field back into the cache for a waiting request. */
#include "workers/formats/stored_field.h"
#include "workers/jobs/analysis_data.h"
#include "workers/jobs/task.h"

bool kf_field_run(kf_job *job, kf_error *error) {
    json_auto_t *task = kf_task_begin(job, error);
    if (!task)
        return false;
    const char *id = json_string_value(json_object_get(task, "analysis_id"));
    const char *name = json_string_value(json_object_get(json_object_get(task, "inputs"), "frame"));
    KF_SCOPED kf_analysis *analysis = kf_analysis_load(job->tx, id, error);
    kf_frame frame;
    if (!analysis || !kf_frame_load(job->tx, analysis, name, &frame, error))
        return false;
    KF_SCOPED kf_cycle *cycle = kf_cycle_load(job->tx, analysis, frame.cycle, error);
    KF_SCOPED_FIELD field = cycle ? kf_cycle_field(job->tx, cycle, &frame, error) : NULL;
    if (!field)
        return false;
    /* The bytes go along, as the server may be on another host, with another cache. */
    KF_SCOPED_BUFFER bytes = {0};
    kf_stored_field_encode(field, &bytes);
    return kf_db_exec(job->tx, error, "UPDATE tasks SET bytes = $2 WHERE id = $1", job->group_id,
                      ((kf_bytes){bytes.data, bytes.length})) &&
           kf_task_done(job, NULL, error);
}
