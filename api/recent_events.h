/* The newest events as streams send them, so that a lab's many streams read and write each once.
 * Events never change, and a lab's numbers have no gaps. */
#pragma once

#include "base/buffer.h"

#include <stdbool.h>
#include <stdint.h>

void kf_recent_event_keep(const char *lab_id, int64_t number, const char *text, size_t length);

/* A lab's last number, with its kf_changes_mark and the time just before that was asked for. */
typedef struct {
    int64_t last;
    uint64_t mark;
    double asked_s;
} kf_feed_end;

void kf_recent_end_keep(const char *lab_id, kf_feed_end end);
/* True if the lab has not changed since a stream read the end, or if that was a moment ago and
 * brought news. Every event from `cursor` to the end must be kept. */
bool kf_recent_end_find(const char *lab_id, int64_t cursor, uint64_t mark, kf_feed_end *end);
/* Appends the events after *cursor, up to `last` or the first that is not kept, and moves it. */
void kf_recent_events_append(const char *lab_id, int64_t *cursor, int64_t last, kf_buffer *out);
