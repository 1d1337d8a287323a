/* Each change writes an event in its own transaction. They are the lab's feed and audit trail:
 *
 *     events (lab_id, number, type, subject_id, data json, token_id, actor, created_at)
 *
 * A lab's numbers count from 1 and commit in order, so `number > cursor` loses nothing. */
#pragma once

#include "db/db.h"

/* `type` is like "frame.created", and `subject_id` the uuid of what changed (a frame's sequence).
 * Takes `data`, an object or NULL. The event is written as the transaction commits, so that the
 * lab's counter is the last lock taken and is held only briefly. */
void kf_event_add(kf_tx *tx, const char *type, const char *subject_id, json_t *data);

/* Wakes the lab's waiting requests at commit, as an event does, without writing one. */
void kf_event_announce(kf_tx *tx);
