-- Labs, their tokens, events and blobs.
--
-- After the migrations, protect_tables() puts every table that has a lab_id under row-level
-- security and makes that column default to the transaction's lab.

DO $$
BEGIN
    IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = 'kfield_lab') THEN
        CREATE ROLE kfield_lab NOLOGIN NOSUPERUSER NOBYPASSRLS;
    END IF;
    IF NOT pg_has_role('kfield_lab', 'MEMBER') THEN
        GRANT kfield_lab TO CURRENT_USER;
    END IF;
END $$;

CREATE FUNCTION current_lab() RETURNS uuid LANGUAGE sql STABLE PARALLEL SAFE
RETURN nullif(current_setting('kfield.lab', true), '')::uuid;

CREATE FUNCTION protect_tables() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    target regclass;
BEGIN
    FOR target IN
        SELECT c.oid FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
        WHERE c.relnamespace = current_schema()::regnamespace AND c.relkind = 'r'
          AND a.attname = 'lab_id' AND NOT c.relrowsecurity
    LOOP
        EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY, '
                       'ALTER lab_id SET DEFAULT current_lab()', target);
        EXECUTE format('CREATE POLICY own_lab ON %s USING (lab_id = current_lab())', target);
        EXECUTE format('GRANT SELECT, INSERT, UPDATE, DELETE ON %s TO kfield_lab', target);
    END LOOP;
    EXECUTE format('GRANT USAGE ON SCHEMA %I TO kfield_lab', current_schema());
    EXECUTE format('GRANT USAGE ON ALL SEQUENCES IN SCHEMA %I TO kfield_lab', current_schema());
    -- The audit trail can only grow.
    REVOKE UPDATE, DELETE ON events FROM kfield_lab;
END $$;

CREATE TABLE labs (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    name text NOT NULL,
    -- A null limit is no limit.
    storage_limit_bytes bigint,
    queued_jobs_limit bigint,
    requests_per_s double precision,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
ALTER TABLE labs ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_lab ON labs USING (id = current_lab());
GRANT SELECT ON labs TO kfield_lab;

-- The hash of the operator token made on first start.
CREATE TABLE operator (
    single boolean PRIMARY KEY DEFAULT true CHECK (single),
    token_hash text NOT NULL
);

CREATE TABLE tokens (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    name text NOT NULL,
    role text NOT NULL CHECK (role IN ('read', 'upload', 'write', 'admin')),
    hash text NOT NULL UNIQUE,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    expires_at timestamptz,
    revoked_at timestamptz
);
CREATE INDEX tokens_by_age ON tokens (lab_id, created_at);

CREATE TABLE event_counters (
    lab_id uuid PRIMARY KEY REFERENCES labs ON DELETE CASCADE,
    last_number bigint NOT NULL
);

CREATE TABLE events (
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    number bigint NOT NULL,
    type text NOT NULL,
    subject_id uuid,
    data json NOT NULL,
    token_id uuid,
    actor text NOT NULL, -- the token's name, "operator" or "service"
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (lab_id, number)
);
CREATE INDEX events_by_subject ON events (subject_id, number);

CREATE TABLE blobs (
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    sha256 text COLLATE "C" NOT NULL,
    size_bytes bigint NOT NULL,
    kept_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (lab_id, sha256)
);

-- The reply to each POST that carried an Idempotency-Key. The operator's have no lab.
CREATE TABLE remembered_replies (
    lab_id uuid REFERENCES labs ON DELETE CASCADE,
    key_hash text PRIMARY KEY,
    request_hash text NOT NULL,
    sealed_reply bytea NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);
