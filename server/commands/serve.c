#include "api/api.h"
#include "base/clock.h"
#include "base/log.h"
#include "base/version.h"
#include "db/changes.h"
#include "db/claims.h"
#include "db/migrate.h"
#include "db/tokens.h"
#include "server/cluster.h"
#include "server/commands/worker.h"
#include "server/http/clients.h"
#include "server/http/http.h"
#include "server/http/socket.h"
#include "server/storage.h"
#include "server/webhooks/dispatcher.h"

#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

enum { OPERATOR_TOKEN_MIN = 16, SPARE_CONNECTIONS = 60 };

static const char *address = "127.0.0.1:8080";
static const char *webhook_networks;
static int pool_size = 16;
static kf_http_settings http = {.connections_max = 1000, .client_timeout_s = 60};

static bool read_options(int argc, char **argv, int *workers, kf_error *error) {
    kf_api_settings *api = &kf_api_config;
    *api = (kf_api_settings){.upload_limit_mb = 2048};
    const kf_option options[] = {
        {"listen", "HOST:PORT", "address to serve on", .text = &address},
        {"operator-token", "TOKEN", "the token that manages labs; best given as a variable",
         .text = &api->operator_token},
        {"tls-cert", "FILE", "PEM certificate chain, to serve HTTPS",
         .text = &http.certificate_file},
        {"tls-key", "FILE", "its private key", .text = &http.key_file},
        {"cors-origins", "LIST", "origins whose pages may call the API, or *",
         .text = &api->cors_origins},
        {"webhook-allow", "LIST", "private networks that webhooks may reach, such as 10.2.0.0/16",
         .text = &webhook_networks},
        {"upload-limit-mb", "N", "largest file", .integer = &api->upload_limit_mb, .min = 1,
         .max = 1e6},
        {"requests-per-s", "N", "rate limit of labs that have none of their own; 0 for none",
         .number = &api->requests_per_s, .max = 1e6},
        {"connections", "N", "HTTP connections, of which one lab may keep half busy",
         .integer = &http.connections_max, .min = 4, .max = 20000},
        {"client-timeout-s", "N", "how long a client may be silent, or take over its headers",
         .integer = &http.client_timeout_s, .min = 1, .max = 3600},
        {"pool", "N", "database connections for requests", .integer = &pool_size, .min = 2,
         .max = 500},
        {.more = kf_worker_options(workers)}};
    if (!kf_options_read(options, "Serves the API and the dashboard until SIGTERM or Ctrl-C.", argc,
                         argv, error))
        return false;
    api->lab_requests_max = http.connections_max / 2;
    if (!kf_network_list_parse(webhook_networks, &api->webhook_networks, error))
        return kf_fail_within(error, "--webhook-allow");
    if (!http.certificate_file != !http.key_file)
        return kf_fail(error, KF_INVALID, "Give both --tls-cert and --tls-key.");
    return !api->operator_token || strlen(api->operator_token) >= OPERATOR_TOKEN_MIN ||
           kf_fail(error, KF_INVALID,
                   "The operator token must have at least %d characters; `openssl rand -hex 24` "
                   "makes a good one.",
                   OPERATOR_TOKEN_MIN);
}

static void tune_process(void) {
    struct rlimit files;
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    /* With a thread per connection, an arena each would keep much freed memory. */
    mallopt(M_ARENA_MAX, 4);
    /* A field's buffers serve the next request too, as fresh pages cost more than filling them. */
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
}

static bool be_http_server(int socket, kf_error *error) {
    tune_process();
    http.socket = socket;
    if (!kf_storage_open(pool_size, error))
        return false;
    kf_changes_start();
    if (!kf_webhooks_start(&kf_api_config.webhook_networks, error) ||
        !kf_http_start(&http, &kf_api, error))
        return false;
    while (!kf_stop_requested()) {
        kf_sleep_s(0.1);
        kf_clients_sweep();
    }
    kf_changes_stop();
    kf_http_stop();
    kf_webhooks_stop();
    kf_db_close();
    return true;
}

static bool show_new_operator_token(kf_error *error) {
    char token[KF_TOKEN_SIZE];
    if (!kf_operator_token_create(token, error))
        return false;
    if (*token)
        printf("Operator token, shown only now: %s\n", token);
    fflush(stdout);
    return true;
}

static bool prepare_database(kf_family *family, kf_error *error) {
    bool is_private = !kf_storage.database;
    int connections = pool_size + KF_WORKER_CONNECTIONS * family->workers + SPARE_CONNECTIONS;
    if (is_private && !(kf_cluster_prepare(kf_storage.data, connections, error) &&
                        (family->database = kf_cluster_start(error)) > 0))
        return false;
    /* Whoever held the private cluster's jobs went down with it, and need not be waited for. */
    bool ready = kf_db_migrate(error) && (!is_private || kf_claim_release(NULL, NULL, 0, error)) &&
                 (kf_api_config.operator_token || show_new_operator_token(error));
    kf_db_close();
    if (!ready)
        kf_cluster_stop(family->database);
    return ready;
}

bool kf_serve_command(int argc, char **argv, kf_error *error) {
    kf_family family = {.argv = argv};
    if (!read_options(argc, argv, &family.workers, error))
        return false;
    kf_defer_stop_signals();
    kf_assignment assignment = kf_read_assignment();
    if (assignment.part == KF_PART_WORKER)
        return kf_be_worker(&assignment, error);
    if (assignment.part == KF_PART_HTTP)
        return be_http_server(assignment.socket, error);
    KF_SCOPED_BUFFER url = {0};
    kf_buffer_append_text(&url, http.certificate_file ? "https://" : "http://");
    if ((family.socket = kf_listen(address, &url, error)) < 0 || !kf_storage_open(1, error) ||
        !prepare_database(&family, error))
        return false;
    kf_log_fields(KF_LOG_INFO, "serving", KF_LOG_TEXT("url", url.data),
                  KF_LOG_TEXT("version", kf_version), KF_LOG_INTEGER("workers", family.workers));
    return kf_supervise(&family, error);
}
