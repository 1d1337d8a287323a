-- Analyses with their copies of the inputs and their results, presets, and other queued tasks.

CREATE TABLE analyses (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    specimen_id uuid NOT NULL REFERENCES specimens ON DELETE CASCADE,
    sequence_id uuid NOT NULL REFERENCES sequences ON DELETE CASCADE,
    status text NOT NULL DEFAULT 'queued'
        CHECK (status IN ('queued', 'running', 'done', 'failed', 'cancelled')),
    error text,
    version text NOT NULL,
    settings json NOT NULL,
    -- {"specimen": {name, external_id, material, geometry}, "sequence": its view}
    inputs json NOT NULL DEFAULT '{}',
    input_revision bigint NOT NULL DEFAULT 0,
    mask_sha256 text,
    kind text,
    live boolean NOT NULL,
    following boolean NOT NULL, -- a live analysis, until it has taken in the closed sequence
    replan_from bigint DEFAULT -1, -- the first cycle whose frames changed since the last plan
    -- Decided by the plan.
    reference_mode text CHECK (reference_mode IN ('cycle', 'fixed', 'updating', 'imported')),
    reference_name text COLLATE "C",
    cycle_numbers text CHECK (cycle_numbers IN ('given', 'single', 'counted', 'uncounted')),
    basis text, -- a hash of what all cycles depend on
    generation bigint NOT NULL DEFAULT 0,
    frame_count integer NOT NULL DEFAULT 0,
    frames_done integer NOT NULL DEFAULT 0,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    started_at timestamptz,
    ended_at timestamptz
);
CREATE INDEX analyses_by_sequence ON analyses (sequence_id, created_at, id);
CREATE INDEX analyses_by_specimen ON analyses (specimen_id);
CREATE INDEX analyses_by_age ON analyses (lab_id, created_at, id);

-- The analysis whose results are a sequence's: the pinned one, or the newest that is live or done.
-- In PL/pgSQL, which keeps its plan from one statement to the next.
CREATE FUNCTION reported_analysis(s sequences) RETURNS uuid LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce(s.reported_analysis_id, (
        SELECT id FROM analyses
        WHERE sequence_id = s.id AND (status = 'done' OR live AND status IN ('queued', 'running'))
        ORDER BY created_at DESC, id DESC LIMIT 1));
END $$;

CREATE TABLE analysis_frames (
    analysis_id uuid NOT NULL REFERENCES analyses ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    name text COLLATE "C" NOT NULL,
    -- Copied from the sequence.
    sha256 text NOT NULL,
    page integer NOT NULL,
    options json,
    given_cycle bigint,
    load_n double precision,
    torque_n_m double precision,
    time_s double precision,
    stage_x_mm double precision,
    stage_y_mm double precision,
    uploaded_at timestamptz NOT NULL,
    order_name text COLLATE "C" NOT NULL,
    -- Given or inferred; null for a frame that has none among frames that do.
    cycle bigint,
    order_cycle bigint GENERATED ALWAYS AS (coalesce(cycle, 9223372036854775807)) STORED,
    order_time_s double precision GENERATED ALWAYS AS (coalesce(time_s, 'Infinity')) STORED,
    -- For frames without a load: mean strain (xx, yy, xy) against the frame named strain_against.
    strain double precision[],
    strain_against text COLLATE "C",
    unreadable boolean NOT NULL DEFAULT false,
    key_name text COLLATE "C", -- with an updating reference: the frame that it was matched to
    inferred_load_n double precision,
    field_key text,
    result json,
    k_i double precision GENERATED ALWAYS AS ((result ->> 'K_I')::float8) STORED,
    k_ii double precision GENERATED ALWAYS AS ((result ->> 'K_II')::float8) STORED,
    t_mpa double precision GENERATED ALWAYS AS ((result ->> 'T_MPa')::float8) STORED,
    PRIMARY KEY (analysis_id, name)
);
CREATE INDEX analysis_frames_in_test_order
    ON analysis_frames (analysis_id, order_cycle, order_time_s, order_name, name);

CREATE TABLE analysis_cycles (
    analysis_id uuid NOT NULL REFERENCES analyses ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    cycle bigint NOT NULL,
    -- A job's results count only if the cycle has not been planned again since it was queued.
    generation bigint NOT NULL,
    stage smallint NOT NULL, -- kf_cycle_stage in db/analysis_cycles.h
    frame_count integer NOT NULL,
    frames_left integer NOT NULL,
    low_name text COLLATE "C" NOT NULL,
    high_name text COLLATE "C" NOT NULL,
    low_n double precision,
    high_n double precision,
    -- Hashes of what this and later cycles' tracks depend on, and of what this cycle's results do.
    track_signature text NOT NULL,
    signature text NOT NULL,
    lacks_extreme boolean NOT NULL, -- its highest or lowest frame is unreadable
    failure text,
    motion json, -- of the material since the cycle before
    track json,
    fit json, -- the first tip's fit, as its frames need it
    result json,
    load_min_n double precision GENERATED ALWAYS AS ((result ->> 'load_min_N')::float8) STORED,
    load_max_n double precision GENERATED ALWAYS AS ((result ->> 'load_max_N')::float8) STORED,
    nominal_min_n double precision
        GENERATED ALWAYS AS ((result ->> 'nominal_min_N')::float8) STORED,
    nominal_max_n double precision
        GENERATED ALWAYS AS ((result ->> 'nominal_max_N')::float8) STORED,
    crack_length_mm double precision
        GENERATED ALWAYS AS ((result ->> 'crack_length_mm')::float8) STORED,
    crack_length_sd_mm double precision
        GENERATED ALWAYS AS ((result ->> 'crack_length_sd_mm')::float8) STORED,
    second_length_mm double precision
        GENERATED ALWAYS AS ((result #>> '{tips,1,crack_length_mm}')::float8) STORED,
    crack_angle_deg double precision
        GENERATED ALWAYS AS ((result ->> 'crack_angle_deg')::float8) STORED,
    delta_k_i double precision GENERATED ALWAYS AS ((result ->> 'delta_K_I')::float8) STORED,
    second_delta_k_i double precision
        GENERATED ALWAYS AS ((result #>> '{tips,1,delta_K_I}')::float8) STORED,
    delta_k_i_sd double precision GENERATED ALWAYS AS ((result ->> 'delta_K_I_sd')::float8) STORED,
    delta_k_ii double precision GENERATED ALWAYS AS ((result ->> 'delta_K_II')::float8) STORED,
    delta_k_equivalent double precision
        GENERATED ALWAYS AS ((result ->> 'delta_K_equivalent')::float8) STORED,
    delta_k_nominal double precision
        GENERATED ALWAYS AS ((result ->> 'delta_K_nominal')::float8) STORED,
    delta_k_eff double precision GENERATED ALWAYS AS ((result ->> 'delta_K_eff')::float8) STORED,
    delta_j_n_per_mm double precision
        GENERATED ALWAYS AS ((result ->> 'delta_J_N_per_mm')::float8) STORED,
    ctod_delta_j_n_per_mm double precision
        GENERATED ALWAYS AS ((result #>> '{ctod,delta_J_N_per_mm}')::float8) STORED,
    k_max double precision GENERATED ALWAYS AS ((result ->> 'K_max')::float8) STORED,
    opening_load_n double precision
        GENERATED ALWAYS AS ((result ->> 'opening_load_N')::float8) STORED,
    cod_mm double precision GENERATED ALWAYS AS ((result #>> '{cod,0,opening_mm}')::float8) STORED,
    flags json GENERATED ALWAYS AS (result -> 'flags') STORED,
    PRIMARY KEY (analysis_id, cycle)
);
CREATE INDEX analysis_cycles_unfinished ON analysis_cycles (analysis_id, stage, cycle)
    WHERE stage < 8;

-- The copy of the sequence's row of crack_length_tables.
CREATE TABLE analysis_tables (
    analysis_id uuid PRIMARY KEY REFERENCES analyses ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    sha256 text NOT NULL,
    options json NOT NULL,
    cycles double precision[] NOT NULL,
    lengths_mm double precision[] NOT NULL,
    max_n double precision[],
    min_n double precision[]
);

-- The curve of an analysis that is done.
CREATE TABLE analysis_growth (
    analysis_id uuid PRIMARY KEY REFERENCES analyses ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    laws json NOT NULL,
    point_columns json NOT NULL, -- the names of the numbers that each point has
    points double precision[] NOT NULL,
    point_flags json NOT NULL -- [index, codes] wherever a point's flags differ from the last one's
);

-- Each cycle at which a value passed its limit, having been within it at the cycle before.
CREATE TABLE alarms (
    analysis_id uuid NOT NULL REFERENCES analyses ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    cycle bigint NOT NULL,
    kind text NOT NULL,
    value double precision NOT NULL,
    threshold double precision NOT NULL,
    raised_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (analysis_id, cycle, kind)
);

CREATE TABLE presets (
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    name text COLLATE "C" NOT NULL,
    settings json NOT NULL,
    updated_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (lab_id, name)
);

-- Queued work with one answer: simulations, studies, reports.
CREATE TABLE tasks (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    kind text NOT NULL,
    specimen_id uuid REFERENCES specimens ON DELETE CASCADE,
    sequence_id uuid REFERENCES sequences ON DELETE CASCADE,
    analysis_id uuid REFERENCES analyses ON DELETE CASCADE,
    status text NOT NULL DEFAULT 'queued'
        CHECK (status IN ('queued', 'running', 'done', 'failed', 'cancelled')),
    progress double precision NOT NULL DEFAULT 0,
    error text,
    version text NOT NULL,
    settings json,
    inputs json,
    result json,
    transient boolean NOT NULL, -- it makes a file that a request waits for
    bytes bytea,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    ended_at timestamptz
);
CREATE INDEX tasks_by_specimen ON tasks (specimen_id, kind, created_at, id);
CREATE INDEX tasks_by_sequence ON tasks (sequence_id);
CREATE INDEX tasks_by_analysis ON tasks (analysis_id);
