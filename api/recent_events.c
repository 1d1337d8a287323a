#include "api/recent_events.h"

#include "base/clock.h"
#include "base/text.h"
#include "db/db.h"

#include <pthread.h>
#include <string.h>

enum { SLOTS = 2048, LABS = 256, LONGEST_BYTES = 2048 };
/* A database that was rolled back to a backup gives the same numbers again. */
static const double KEPT_S = 5, UNCHANGED_S = 1, FRESH_S = 0.1;

typedef struct {
    char lab_id[KF_ID_SIZE];
    int64_t number;
    double kept_s;
    kf_buffer text;
} slot;

typedef struct {
    char lab_id[KF_ID_SIZE];
    kf_feed_end end;
} lab_end;

static slot slots[SLOTS];
static lab_end ends[LABS];
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static slot *slot_of(const char *lab_id, int64_t number) {
    return &slots[(kf_id_hash(lab_id) + number) % SLOTS];
}

void kf_recent_event_keep(const char *lab_id, int64_t number, const char *text, size_t length) {
    if (length > LONGEST_BYTES)
        return;
    slot *own = slot_of(lab_id, number);
    pthread_mutex_lock(&mutex);
    kf_text_copy(own->lab_id, sizeof own->lab_id, lab_id);
    own->number = number;
    own->kept_s = kf_clock_s();
    own->text.length = 0;
    kf_buffer_append(&own->text, text, length);
    pthread_mutex_unlock(&mutex);
}

static const slot *kept(const char *lab_id, int64_t number, double since_s) {
    const slot *own = slot_of(lab_id, number);
    return own->number == number && own->kept_s > since_s && !strcmp(own->lab_id, lab_id) ? own
                                                                                          : NULL;
}

void kf_recent_end_keep(const char *lab_id, kf_feed_end end) {
    lab_end *own = &ends[kf_id_hash(lab_id) % LABS];
    pthread_mutex_lock(&mutex);
    kf_text_copy(own->lab_id, sizeof own->lab_id, lab_id);
    own->end = end;
    pthread_mutex_unlock(&mutex);
}

bool kf_recent_end_find(const char *lab_id, int64_t cursor, uint64_t mark, kf_feed_end *end) {
    const lab_end *own = &ends[kf_id_hash(lab_id) % LABS];
    double now_s = kf_clock_s();
    pthread_mutex_lock(&mutex);
    *end = own->end;
    double age_s = now_s - end->asked_s;
    bool serves = !strcmp(own->lab_id, lab_id) &&
                  (end->mark == mark ? age_s < UNCHANGED_S : age_s < FRESH_S && end->last > cursor);
    while (serves && cursor < end->last && kept(lab_id, cursor + 1, now_s - KEPT_S))
        cursor++;
    pthread_mutex_unlock(&mutex);
    return serves && cursor == end->last;
}

void kf_recent_events_append(const char *lab_id, int64_t *cursor, int64_t last, kf_buffer *out) {
    double since_s = kf_clock_s() - KEPT_S;
    pthread_mutex_lock(&mutex);
    for (const slot *next; *cursor < last && (next = kept(lab_id, *cursor + 1, since_s)); ++*cursor)
        kf_buffer_append(out, next->text.data, next->text.length);
    pthread_mutex_unlock(&mutex);
}
