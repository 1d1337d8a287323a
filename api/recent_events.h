/* The newest events as streams send them, so that a lab's many streams read and write each once.
 * Events never change, and a lab's numbers have no gaps. */
#pragma once

#include "base/buffer.h"

#include <stdint.h>

void kf_recent_event_keep(const char *lab_id, int64_t number, const char *text, size_t length);
/* The last of the kept events that follow `cursor` without a gap, if it was read a moment ago, and
 * else `cursor`. */
int64_t kf_recent_events_fresh_end(const char *lab_id, int64_t cursor);
/* Appends the events after *cursor, up to `last` or the first that is not kept, and moves it. */
void kf_recent_events_append(const char *lab_id, int64_t *cursor, int64_t last, kf_buffer *out);
