/* Waiting for a lab's next event without holding a connection. Take a mark, look at the database,
 * and wait from the mark: nothing in between is missed. Handlers use kf_request_wait. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

uint64_t kf_changes_mark(const char *lab_id);

/* True if the lab may have changed since the mark, which is then renewed. False at the deadline
 * (on kf_clock_s), or at once if the server is stopping. */
bool kf_changes_wait(const char *lab_id, uint64_t *mark, double deadline_s);

bool kf_changes_stopping(void);

/* The server's one listening thread. */
void kf_changes_start(void);
void kf_changes_stop(void);
