#include "db/events.h"

#include "base/log.h"
#include "db/connection.h"
#include "db/event_types.h"

void kf_event_add(kf_tx *tx, const char *type, const char *subject_id, json_t *data) {
    kf_error unlisted;
    if (!kf_event_type_check(type, &unlisted))
        kf_log(KF_LOG_ERROR, "db/event_types.c lacks the event %s.", type);
    if (!tx->events)
        tx->events = json_array();
    json_array_append_new(tx->events, json_pack("{ss ss? so}", "type", type, "subject_id",
                                                subject_id, "data", data ? data : json_object()));
}

void kf_event_announce(kf_tx *tx) {
    tx->announces = true;
}

bool kf_events_write(kf_tx *tx, kf_error *error) {
    if (!tx->events)
        return !tx->announces ||
               kf_db_send(tx, error, "SELECT pg_notify('kfield_changes', $1)", tx->lab_id);
    return kf_db_send(
        tx, error,
        "WITH counter AS ("
        "  INSERT INTO event_counters AS c (lab_id, last_number) VALUES ($1, $2)"
        "  ON CONFLICT (lab_id) DO UPDATE SET last_number = c.last_number + $2"
        "  RETURNING last_number - $2 AS before), "
        "written AS ("
        "  INSERT INTO events (lab_id, number, type, subject_id, data, token_id, actor)"
        "  SELECT $1, before + place, e->>'type', (e->>'subject_id')::uuid, e->'data', $4, $5"
        "  FROM counter, json_array_elements($3) WITH ORDINALITY AS list (e, place)) "
        "SELECT pg_notify('kfield_changes', $1::text)",
        tx->lab_id, json_array_size(tx->events), tx->events, kf_null_if_empty(tx->token_id),
        tx->actor);
}
