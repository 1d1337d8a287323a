/* Where a service keeps things: the flags that every command on its data shares. */
#pragma once

#include "server/command.h"

typedef struct {
    const char *data;     /* a folder */
    const char *database; /* a URL; NULL for the private cluster in the data folder */
    const char *blobs;    /* NULL for DATA/blobs */
    int cache_mb, reserve_mb;
    const char *log_level;
} kf_storage_settings;

extern kf_storage_settings kf_storage;

/* Sets the defaults, and gives the options for `.more` of a command's table. */
const kf_option *kf_storage_options(void);

/* Opens the blob store, the cache and the pool. It makes no connection and starts no cluster. */
bool kf_storage_open(int connections_max, kf_error *error);

/* Opens the storage and does some work on it. A private cluster that is not running is started for
 * that long, and with `creates` made if need be. */
bool kf_storage_visit(bool creates, bool (*work)(kf_error *error), kf_error *error);
/* What libpq and PostgreSQL's tools connect with, once the storage is open. */
const char *kf_storage_database_url(void);
