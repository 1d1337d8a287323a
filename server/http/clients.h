/* Keeps slow and idle clients from holding connections that others need. libmicrohttpd times out
 * silence alone, so a client that trickles bytes would stay for ever. */
#pragma once

#include <stdbool.h>

typedef struct kf_client kf_client;

/* A new client is idle. Past `crowd` clients, each arrival cuts off the one idle the longest. */
kf_client *kf_client_add(int socket, int crowd);
void kf_client_remove(kf_client *client);

/* `idle`: it has no accepted request in hand. The deadline is on kf_clock_s, and may be INFINITY.
 */
void kf_client_expect(kf_client *client, bool idle, double deadline_s);

/* Cuts off those past their deadline. */
void kf_clients_sweep(void);
int kf_clients_count(bool busy_only);
