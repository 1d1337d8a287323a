/* A connection that LISTENs on one channel, and is made again when it breaks. */
#pragma once

typedef struct {
    const char *channel;
    double connected_at_s; /* on kf_clock_s; 0 while there is no connection */
    struct pg_conn *pg;
} kf_listener;

/* Waits for notices, a signal or the timeout. `heard`, if given, gets each payload, and NULL after
 * connecting, since anything may have been missed. */
void kf_listener_wait(kf_listener *listener, double timeout_s, void (*heard)(const char *payload));
void kf_listener_close(kf_listener *listener);
