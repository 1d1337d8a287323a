/* Sends webhooks from threads of the server, so that an alarm never waits behind an analysis.
 * Several servers can share the work, as each delivery is leased in the database. */
#pragma once

#include "server/webhooks/address.h"

/* After kf_db_open. `allowed_networks` is as for kf_network_list_parse. */
bool kf_webhooks_start(const char *allowed_networks, kf_error *error);
/* Transfers under way are cut short, and tried again later. */
void kf_webhooks_stop(void);

const kf_network_list *kf_webhooks_allowed(void);
