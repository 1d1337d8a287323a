-- Jobs that wait or run. A job's row goes in the transaction that commits its results.

CREATE TABLE jobs (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    kind text NOT NULL,
    payload json NOT NULL,
    priority integer NOT NULL,
    group_id uuid,
    key text,
    run_at timestamptz NOT NULL,
    started boolean NOT NULL DEFAULT false,
    attempts integer NOT NULL DEFAULT 0,
    owner text,
    lease_until timestamptz,
    last_error text,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 500);
CREATE INDEX jobs_waiting ON jobs (lab_id, priority DESC, id) WHERE owner IS NULL;
CREATE INDEX jobs_due ON jobs (run_at) WHERE owner IS NULL;
CREATE INDEX jobs_running ON jobs (lab_id) WHERE owner IS NOT NULL;
CREATE INDEX jobs_by_group ON jobs (group_id, kind);
CREATE UNIQUE INDEX jobs_by_key ON jobs (lab_id, key, started) WHERE key IS NOT NULL;

-- When each lab last got a worker.
CREATE TABLE queue_turns (
    lab_id uuid PRIMARY KEY REFERENCES labs ON DELETE CASCADE,
    served_at timestamptz NOT NULL
);

CREATE TABLE chores (
    name text PRIMARY KEY,
    ran_at timestamptz NOT NULL
);
