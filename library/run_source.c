/* The stages' inputs in a run: its frames, its records in the scratch, and the last few fields. */
#include "base/memory.h"
#include "base/text.h"
#include "library/run_state.h"

#include <string.h>

int kf_run_place_of(const kf_run *run, const char *name) {
    for (int low = 0, high = run->plan.frame_count; low < high;) {
        int middle = low + (high - low) / 2;
        int order = strcmp(name, run->plan.frames[run->by_name[middle]].name);
        if (order == 0)
            return run->by_name[middle];
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return -1;
}

int kf_run_cycle_place_of(const kf_run *run, int64_t number) {
    int low = 0;
    for (int high = run->plan.cycle_count; low < high;) {
        int middle = low + (high - low) / 2;
        if (run->plan.cycles[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool kf_run_lacks_image(const kf_run *run, const kf_run_frame *frame) {
    return frame->lacks_first || (kf_is_stereo(&run->analysis) && !*frame->second_sha256);
}

kf_frame kf_run_frame_at(kf_run *run, int place) {
    const kf_run_place *at = &run->places[place];
    const kf_run_frame *given = &run->order.frames[at->index];
    kf_frame frame = {.page = given->page,
                      .cycle = run->plan.frames[place].cycle,
                      .load_N = given->load_N,
                      .stage_mm = given->stage_mm};
    pthread_mutex_lock(&run->lock);
    frame.fault = run->plan.frames[place].fault;
    pthread_mutex_unlock(&run->lock);
    kf_text_copy(frame.name, sizeof frame.name, given->name);
    memcpy(frame.sha256, given->sha256, sizeof frame.sha256);
    memcpy(frame.second_sha256, given->second_sha256, sizeof frame.second_sha256);
    frame.lacks_image = kf_run_lacks_image(run, given);
    if (run->analysis.imported)
        kf_sha256(given->name, strlen(given->name), frame.import_key);
    if (at->key >= 0)
        kf_text_copy(frame.key_name, sizeof frame.key_name, run->plan.frames[at->key].name);
    return frame;
}

static int64_t frame_offset(int place) {
    return place * (int64_t)sizeof(kf_frame_record);
}

static int64_t cycle_offset(const kf_run *run, int place) {
    return frame_offset(run->plan.frame_count) + place * (int64_t)sizeof(kf_cycle_record);
}

int64_t kf_run_records_end(const kf_run *run) {
    return cycle_offset(run, run->plan.cycle_count);
}

bool kf_run_read_frame(kf_run *run, int place, kf_frame_record *record, kf_error *error) {
    return kf_scratch_read(&run->scratch, frame_offset(place), record, sizeof *record, error);
}

bool kf_run_write_frame(kf_run *run, int place, const kf_frame_record *record, kf_error *error) {
    return kf_scratch_write(&run->scratch, frame_offset(place), record, sizeof *record, error);
}

kf_cycle_record *kf_run_read_cycle(kf_run *run, int place, kf_error *error) {
    kf_cycle_record *record = kf_alloc(1, sizeof *record);
    if (!kf_scratch_read(&run->scratch, cycle_offset(run, place), record, sizeof *record, error)) {
        free(record);
        return NULL;
    }
    return record;
}

bool kf_run_write_cycle(kf_run *run, int place, const kf_cycle_record *record, kf_error *error) {
    return kf_scratch_write(&run->scratch, cycle_offset(run, place), record, sizeof *record, error);
}

static int index_of(const kf_run *run, const kf_frame *frame) {
    return *frame->name ? run->places[kf_run_place_of(run, frame->name)].index : -1;
}

static kf_image *decode_image(void *context, const kf_frame *frame, kf_error *error) {
    const kf_run *run = context;
    return run->order.decode_image(run->order.context, index_of(run, frame), frame->camera, error);
}

static kf_field *import_field(void *context, const kf_frame *frame, double *mm_per_px,
                              kf_error *error) {
    const kf_run *run = context;
    return run->order.import_field(run->order.context, index_of(run, frame), mm_per_px, error);
}

/* The entry with this key, or else the one that has gone unused longest. */
static kf_run_cached *entry_for(kf_run *run, const char *hash) {
    kf_run_cached *oldest = run->cache;
    for (kf_run_cached *entry = run->cache; entry < run->cache + run->cache_size; entry++) {
        if (strcmp(entry->key, hash) == 0)
            return entry;
        oldest = entry->used_at < oldest->used_at ? entry : oldest;
    }
    return oldest;
}

static kf_field *cached_field(void *context, const char *key) {
    kf_run *run = context;
    char hash[KF_SHA256_SIZE];
    kf_sha256(key, strlen(key), hash);
    pthread_mutex_lock(&run->lock);
    kf_run_cached *entry = entry_for(run, hash);
    kf_field *field = strcmp(entry->key, hash) == 0 ? kf_field_copy(entry->field) : NULL;
    if (field)
        entry->used_at = ++run->cache_uses;
    pthread_mutex_unlock(&run->lock);
    return field;
}

static void cache_field(void *context, const char *key, const kf_field *field, bool needed_again) {
    kf_run *run = context;
    if (!needed_again && !run->order.keeps_fields)
        return;
    kf_run_cached made = {.field = kf_field_copy(field)};
    kf_sha256(key, strlen(key), made.key);
    pthread_mutex_lock(&run->lock);
    kf_run_cached *entry = entry_for(run, made.key);
    kf_field_free(entry->field);
    made.used_at = ++run->cache_uses;
    *entry = made;
    pthread_mutex_unlock(&run->lock);
}

static bool load_frame(void *context, const char *name, kf_frame *frame, kf_error *error) {
    kf_run *run = context;
    int place = kf_run_place_of(run, name);
    kf_frame_record record;
    if (place < 0)
        return kf_fail(error, KF_NOT_FOUND, "There is no such frame in this analysis.");
    if (!kf_run_read_frame(run, place, &record, error))
        return false;
    *frame = kf_run_frame_at(run, place);
    memcpy(frame->field_key, record.field_key, sizeof frame->field_key);
    return true;
}

static kf_cycle *load_cycle(void *context, int64_t number, kf_error *error) {
    return (kf_cycle *)kf_run_read_cycle(context, kf_run_cycle_place_of(context, number), error);
}

static bool frame_between(void *context, int64_t a, int64_t b, kf_frame *frame, kf_error *error) {
    (void)error;
    kf_run *run = context;
    const kf_planned_cycle *nearest = NULL, *end = run->plan.cycles + run->plan.cycle_count;
    for (const kf_planned_cycle *c = run->plan.cycles; c < end; c++)
        if (c->number > (a < b ? a : b) && c->number < (a < b ? b : a) &&
            (!nearest || llabs(2 * c->number - a - b) < llabs(2 * nearest->number - a - b)))
            nearest = c;
    *frame = nearest ? kf_run_frame_at(run, (int)(nearest->low - run->plan.frames)) : (kf_frame){0};
    return true;
}

kf_source kf_run_source(kf_run *run) {
    return (kf_source){
        run,         "",         decode_image, import_field,  cached_field,
        cache_field, load_frame, load_cycle,   frame_between, .decodes_on_any_thread = true};
}
