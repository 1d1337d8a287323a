-- What a LIMS or dashboard sees of a specimen, and the webhooks that tell it of changes.

CREATE FUNCTION specimen_summary(specimen uuid) RETURNS json LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN (
        SELECT json_build_object(
            'state', coalesce(newest.state, CASE WHEN uploaded THEN 'uploaded' ELSE 'empty' END),
            'sequence_count', sequence_count, 'frame_count', frame_count,
            'analysis_id', latest.analysis_id, 'cycle', latest.cycle,
            'crack_length_mm', latest.crack_length_mm, 'delta_K_I', latest.delta_k_i)
        FROM (SELECT count(*) AS sequence_count, coalesce(sum(frame_count), 0) AS frame_count,
                     bool_or(frame_count > 0 OR t.sequence_id IS NOT NULL) AS uploaded
              FROM sequences q LEFT JOIN crack_length_tables t ON t.sequence_id = q.id
              WHERE q.specimen_id = specimen) totals
        LEFT JOIN (SELECT CASE WHEN live AND status IN ('queued', 'running') THEN 'live'
                               ELSE status END AS state
                   FROM analyses WHERE specimen_id = specimen
                   ORDER BY status IN ('queued', 'running') DESC, created_at DESC
                   LIMIT 1) newest ON true
        LEFT JOIN (SELECT reported.analysis_id, last.*
                   FROM sequences q
                   CROSS JOIN LATERAL reported_analysis(q) AS reported (analysis_id)
                   LEFT JOIN LATERAL (
                       (SELECT cycle::float8, crack_length_mm, delta_k_i FROM analysis_cycles
                        WHERE analysis_id = reported.analysis_id
                          AND (crack_length_mm IS NOT NULL OR delta_k_i IS NOT NULL)
                        ORDER BY analysis_cycles.cycle DESC LIMIT 1)
                       UNION ALL
                       SELECT cycles[cardinality(cycles)], lengths_mm[cardinality(cycles)], NULL
                       FROM analysis_tables WHERE analysis_id = reported.analysis_id) last ON true
                   WHERE q.specimen_id = specimen AND reported.analysis_id IS NOT NULL
                   ORDER BY last.cycle DESC NULLS LAST, last.delta_k_i IS NULL, q.created_at
                   LIMIT 1) latest ON true);
END $$;

-- An empty list takes every type; "analysis.*" takes each that starts so.
CREATE FUNCTION event_type_matches(type text, patterns text[])
RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN cardinality(patterns) = 0 OR patterns && ARRAY[type, split_part(type, '.', 1) || '.*'];

CREATE TABLE webhooks (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    url text NOT NULL,
    description text,
    types text[] NOT NULL,
    secret text NOT NULL, -- in the clear, as signing needs it
    active boolean NOT NULL,
    -- One delivery is in flight at a time. This is the lease on it, then the pause after it.
    idle_from timestamptz NOT NULL DEFAULT now(),
    revision bigint NOT NULL DEFAULT 1,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX webhooks_by_age ON webhooks (lab_id, created_at);

CREATE TABLE webhook_deliveries (
    webhook_id uuid NOT NULL REFERENCES webhooks ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    event_number bigint NOT NULL,
    status text NOT NULL DEFAULT 'pending' CHECK (status IN ('pending', 'delivered', 'failed')),
    failures integer NOT NULL DEFAULT 0, -- since it was last asked for
    attempts jsonb NOT NULL DEFAULT '[]',
    next_attempt_at timestamptz DEFAULT clock_timestamp(), -- null unless it is pending
    PRIMARY KEY (webhook_id, event_number)
);
CREATE INDEX webhook_deliveries_due ON webhook_deliveries (webhook_id, next_attempt_at, event_number)
    WHERE next_attempt_at IS NOT NULL;

-- In the event's own transaction, so that no crash can come between the two.
CREATE FUNCTION queue_deliveries() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO webhook_deliveries (webhook_id, lab_id, event_number)
    SELECT id, lab_id, NEW.number FROM webhooks
    WHERE lab_id = NEW.lab_id
      AND CASE NEW.type WHEN 'webhook.ping' THEN id = NEW.subject_id
                        ELSE active AND event_type_matches(NEW.type, types) END
    FOR KEY SHARE SKIP LOCKED; -- passes over one that is being deleted
    RETURN NULL;
END $$;
CREATE TRIGGER queue_deliveries AFTER INSERT ON events
    FOR EACH ROW EXECUTE FUNCTION queue_deliveries();
