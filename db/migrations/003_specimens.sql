-- Specimens, their sequences, and what is uploaded to those: frames, logs and tables.

CREATE TABLE specimens (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    name text NOT NULL,
    external_id text,
    material json,
    geometry json,
    -- json, unlike jsonb, keeps the client's key order and numbers.
    metadata json NOT NULL DEFAULT '{}',
    archived boolean NOT NULL DEFAULT false,
    revision bigint NOT NULL DEFAULT 1,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    updated_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    UNIQUE (lab_id, external_id)
);
CREATE INDEX specimens_by_age ON specimens (lab_id, created_at, id);

CREATE TABLE sequences (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    lab_id uuid NOT NULL REFERENCES labs ON DELETE CASCADE,
    specimen_id uuid NOT NULL REFERENCES specimens ON DELETE CASCADE,
    name text,
    view json NOT NULL,
    metadata json NOT NULL DEFAULT '{}',
    mask_sha256 text,
    mask_width_px integer,
    mask_height_px integer,
    closed boolean NOT NULL DEFAULT false,
    reported_analysis_id uuid,
    -- Rises with edits of this row's own settings; it is the ETag.
    revision bigint NOT NULL DEFAULT 1,
    -- Rises whenever anything that an analysis copies changes.
    input_revision bigint NOT NULL DEFAULT 1,
    -- What its frames are: null while it has none, and the size is null for fields.
    kind text CHECK (kind IN ('image', 'field')),
    width_px integer,
    height_px integer,
    frame_count integer NOT NULL DEFAULT 0,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    updated_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX sequences_by_specimen ON sequences (specimen_id, created_at, id);

-- Sorts as kf_text_compare_natural does: a run of digits becomes its length, then its digits.
CREATE FUNCTION natural_key(name text) RETURNS text LANGUAGE sql IMMUTABLE STRICT AS $$
    SELECT string_agg(coalesce(part[2], lpad(length(part[1])::text, 4, '0') || part[1]), ''
                      ORDER BY place)
    FROM regexp_matches(name, '(?=[0-9])0*([0-9]*)|([^0-9]+)', 'g')
         WITH ORDINALITY AS parts (part, place)
$$;

-- What a log's file name and a frame's name must share: letter case and image ending aside.
CREATE FUNCTION frame_stem(name text) RETURNS text LANGUAGE sql IMMUTABLE STRICT
RETURN regexp_replace(lower(name), '\.(png|jpe?g|tiff?|bmp|p[gpn]m|csv|txt|dat)(~[0-9]+)?$', '\2');

CREATE TABLE frames (
    sequence_id uuid NOT NULL REFERENCES sequences ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    name text COLLATE "C" NOT NULL,
    file_name text COLLATE "C" NOT NULL, -- as uploaded; differs from name for a page of a file
    sha256 text NOT NULL,
    size_bytes bigint NOT NULL,
    page integer NOT NULL DEFAULT 0, -- from 0, while names count pages from 1
    kind text NOT NULL CHECK (kind IN ('image', 'field')),
    format text NOT NULL,
    media_type text NOT NULL,
    options json, -- the column mapping that a field is read with, if any
    -- The values in force. They follow from the layers below and from logs: api/frame_values.c.
    cycle bigint,
    load_n double precision,
    torque_n_m double precision,
    time_s double precision,
    stage_x_mm double precision,
    stage_y_mm double precision,
    sources jsonb NOT NULL DEFAULT '{}',
    file_values jsonb NOT NULL DEFAULT '{}',
    upload_values jsonb NOT NULL DEFAULT '{}',
    corrections jsonb NOT NULL DEFAULT '{}',
    excluded boolean NOT NULL DEFAULT false,
    revision bigint NOT NULL DEFAULT 1,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- Test order is ORDER BY order_cycle, order_time_s, order_name, name. Unknown values come last.
    order_cycle bigint GENERATED ALWAYS AS (coalesce(cycle, 9223372036854775807)) STORED,
    order_time_s double precision GENERATED ALWAYS AS (coalesce(time_s, 'Infinity')) STORED,
    order_name text COLLATE "C" GENERATED ALWAYS AS (natural_key(name)) STORED,
    stem text COLLATE "C" GENERATED ALWAYS AS (frame_stem(name)) STORED,
    PRIMARY KEY (sequence_id, name)
);
CREATE INDEX frames_in_test_order
    ON frames (sequence_id, order_cycle, order_time_s, order_name, name);
CREATE INDEX frames_by_file ON frames (sequence_id, file_name);
CREATE INDEX frames_by_load ON frames (sequence_id, load_n) WHERE NOT excluded;

-- max_n and min_n are null if the file has no such column, and hold NaN for an empty cell.
CREATE TABLE crack_length_tables (
    sequence_id uuid PRIMARY KEY REFERENCES sequences ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    sha256 text NOT NULL,
    size_bytes bigint NOT NULL,
    options json NOT NULL, -- the column mapping and scales that it was read with
    reading json NOT NULL,
    cycles double precision[] NOT NULL,
    lengths_mm double precision[] NOT NULL,
    max_n double precision[],
    min_n double precision[],
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

-- Acquisition logs and test-machine records, which give frames their values.
CREATE TABLE logs (
    sequence_id uuid NOT NULL REFERENCES sequences ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    kind text NOT NULL CHECK (kind IN ('acquisition', 'machine')),
    name text COLLATE "C" NOT NULL,
    sha256 text NOT NULL,
    size_bytes bigint NOT NULL,
    options json NOT NULL,
    reading json NOT NULL,
    offset_s double precision, -- machine time less frame time
    from_s double precision, -- the span of a machine record, in its own time
    to_s double precision,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    id bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    PRIMARY KEY (sequence_id, kind, name)
);

CREATE TABLE log_rows (
    log_id bigint NOT NULL REFERENCES logs (id) ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    sequence_id uuid NOT NULL,
    file_name text COLLATE "C" NOT NULL,
    stem text COLLATE "C" GENERATED ALWAYS AS (frame_stem(file_name)) STORED,
    frame_values jsonb NOT NULL,
    PRIMARY KEY (log_id, file_name)
);
CREATE INDEX log_rows_by_stem ON log_rows (sequence_id, stem);

-- A machine record in overlapping pieces, so that a frame's upload reads a few kilobytes of it.
-- A piece answers for the machine times from from_s to to_s.
CREATE TABLE machine_record_pieces (
    log_id bigint NOT NULL REFERENCES logs (id) ON DELETE CASCADE,
    lab_id uuid NOT NULL,
    from_s double precision NOT NULL,
    to_s double precision NOT NULL,
    samples bytea NOT NULL
);
CREATE INDEX machine_record_pieces_by_time ON machine_record_pieces (log_id, from_s);

-- Each log's row for a frame: the one with its name, or else the only one with its stem.
CREATE FUNCTION log_rows_for(sequence uuid, frame_name text, frame_stem text)
RETURNS TABLE (log_id bigint, frame_values jsonb) LANGUAGE sql STABLE AS $$
    SELECT log_id, frame_values
    FROM (SELECT log_id, file_name, frame_values, count(*) OVER (PARTITION BY log_id) AS alike
          FROM log_rows WHERE sequence_id = sequence AND stem = frame_stem) candidates
    WHERE file_name = frame_name OR alike = 1
$$;

-- Whether the member at a dotted key, or an item of a list there, equals a text or that number.
CREATE FUNCTION metadata_matches(metadata json, key text, wanted text)
RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT EXISTS (
        SELECT FROM jsonb_path_query(
            coalesce(metadata -> key, metadata #> string_to_array(key, '.'))::jsonb, '$[*]') item
        WHERE CASE WHEN jsonb_typeof(item) = 'number'
                        AND wanted ~ '^-?[0-9]{1,99}(\.[0-9]{1,99})?([eE][-+]?[0-9]{1,3})?$'
                   THEN item::numeric = wanted::numeric
                   ELSE item #>> '{}' = wanted END)
$$;
