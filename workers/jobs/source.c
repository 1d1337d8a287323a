#include "workers/jobs/source.h"

#include "base/files.h"
#include "base/text.h"
#include "db/blob/damage.h"
#include "db/blob/store.h"
#include "db/field_cache.h"
#include "db/page_starts.h"
#include "formats/field_import.h"
#include "formats/frame.h"
#include "formats/schema/table.h"

#include <unistd.h>

typedef struct {
    kf_tx *tx;
    const kf_stored_analysis *analysis;
} stores;

/* A descriptor to close, or -1. */
static int map_upload(const stores *s, const char *sha256, kf_mapping *mapping, kf_error *error) {
    int file = kf_store_open(s->tx->lab_id, sha256, error);
    if (file < 0) {
        kf_damage_report(s->tx, sha256, s->analysis && !s->analysis->ended ? s->analysis->id : NULL,
                         error);
    } else if (!kf_mapping_open(file, mapping, error)) {
        close(file);
        return -1;
    }
    return file;
}

/* The job is tried again, and then meets the damage before it reads. */
static bool check_unchanged(int file, const char *sha256, kf_error *error) {
    return kf_blob_verify(file, sha256, error) ||
           kf_fail(error, KF_UNAVAILABLE, "The stored file %s changed as it was read.", sha256);
}

static kf_image *decode_image(void *context, const kf_frame *frame, kf_error *error) {
    KF_SCOPED_MAPPING bytes = {0};
    KF_SCOPED_DESCRIPTOR file = map_upload(context, frame->sha256, &bytes, error);
    if (file < 0)
        return NULL;
    kf_image *image = kf_stored_page_decode(((stores *)context)->tx->lab_id, frame->sha256, &bytes,
                                            frame->page, error);
    if (check_unchanged(file, frame->sha256, error))
        return image;
    kf_image_free(image);
    return NULL;
}

static kf_field *import_field(void *context, const kf_frame *frame, double *mm_per_px,
                              kf_error *error) {
    const stores *s = context;
    json_auto_t *options = kf_frame_load_options(s->tx, s->analysis->id, frame->name, error);
    kf_tx_rollback(s->tx);
    KF_SCOPED_MAPPING bytes = {0};
    KF_SCOPED_DESCRIPTOR file = options ? map_upload(s, frame->sha256, &bytes, error) : -1;
    if (file < 0)
        return NULL;
    kf_table_options mapping;
    kf_field_facts facts;
    kf_table_options_load(json_is_null(options) ? NULL : options, &mapping);
    kf_field *field = kf_field_import(bytes.data, bytes.length, &mapping, &facts, error);
    *mm_per_px = field ? facts.mm_per_px : NAN;
    if (check_unchanged(file, frame->sha256, error))
        return field;
    kf_field_free(field);
    return NULL;
}

static kf_field *cached_field(void *context, const char *key) {
    return kf_field_cache_get(((stores *)context)->tx->lab_id, key);
}

static void cache_field(void *context, const char *key, const kf_field *field, bool needed_again) {
    (void)needed_again;
    kf_field_cache_put(((stores *)context)->tx->lab_id, key, field);
}

static bool load_frame(void *context, const char *name, kf_frame *frame, kf_error *error) {
    const stores *s = context;
    bool loaded = kf_frame_load(s->tx, s->analysis, name, frame, error);
    kf_tx_rollback(s->tx);
    return loaded;
}

static kf_cycle *load_cycle(void *context, int64_t number, kf_error *error) {
    const stores *s = context;
    kf_stored_cycle *cycle = kf_cycle_load(s->tx, s->analysis, number, error);
    kf_tx_rollback(s->tx);
    return (kf_cycle *)cycle;
}

static bool frame_between(void *context, int64_t a, int64_t b, kf_frame *frame, kf_error *error) {
    const stores *s = context;
    bool loaded = kf_frame_load_between(s->tx, s->analysis, a, b, frame, error);
    kf_tx_rollback(s->tx);
    return loaded;
}

static kf_workspace workspace;

void kf_job_workspace_clear(void) {
    kf_workspace_clear(&workspace);
}

kf_workspace *kf_job_workspace(kf_tx *tx, const kf_stored_analysis *analysis) {
    static stores current;
    kf_tx_rollback(tx);
    current = (stores){tx, analysis};
    workspace.source = (kf_source){
        &current,    tx->lab_id, decode_image, import_field,  cached_field,
        cache_field, load_frame, load_cycle,   frame_between, .decodes_on_any_thread = false};
    return &workspace;
}

const kf_image *kf_stored_image_hold(kf_tx *tx, const char *sha256, int page, kf_error *error) {
    kf_frame frame = {.page = page};
    kf_text_copy(frame.sha256, sizeof frame.sha256, sha256);
    return kf_image_hold(kf_job_workspace(tx, NULL), &frame, error);
}
