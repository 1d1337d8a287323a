-- The same values as before, for less work.

-- A function of rows in SQL becomes part of the query that calls it, so a list of specimens sets
-- its plan up once instead of once a row.
DROP FUNCTION specimen_summary;
CREATE FUNCTION specimen_summary(specimen uuid) RETURNS TABLE (summary json)
LANGUAGE sql STABLE ROWS 1 AS $$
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
               LIMIT 1) latest ON true
$$;

-- Generated columns would each parse the whole result; the trigger parses it once.
ALTER TABLE analysis_cycles
    ALTER load_min_n DROP EXPRESSION, ALTER load_max_n DROP EXPRESSION,
    ALTER nominal_min_n DROP EXPRESSION, ALTER nominal_max_n DROP EXPRESSION,
    ALTER crack_length_mm DROP EXPRESSION, ALTER crack_length_sd_mm DROP EXPRESSION,
    ALTER second_length_mm DROP EXPRESSION, ALTER crack_angle_deg DROP EXPRESSION,
    ALTER delta_k_i DROP EXPRESSION, ALTER second_delta_k_i DROP EXPRESSION,
    ALTER delta_k_i_sd DROP EXPRESSION, ALTER delta_k_ii DROP EXPRESSION,
    ALTER delta_k_equivalent DROP EXPRESSION, ALTER delta_k_nominal DROP EXPRESSION,
    ALTER delta_k_eff DROP EXPRESSION, ALTER delta_j_n_per_mm DROP EXPRESSION,
    ALTER ctod_delta_j_n_per_mm DROP EXPRESSION, ALTER k_max DROP EXPRESSION,
    ALTER opening_load_n DROP EXPRESSION, ALTER cod_mm DROP EXPRESSION, ALTER flags DROP EXPRESSION;

CREATE FUNCTION fill_cycle_columns() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    r record;
BEGIN
    SELECT * INTO r FROM json_to_record(NEW.result) AS (
        "load_min_N" float8, "load_max_N" float8, "nominal_min_N" float8, "nominal_max_N" float8,
        crack_length_mm float8, crack_length_sd_mm float8, crack_angle_deg float8,
        "delta_K_I" float8, "delta_K_I_sd" float8, "delta_K_II" float8, "delta_K_equivalent" float8,
        "delta_K_nominal" float8, "delta_K_eff" float8, "delta_J_N_per_mm" float8, "K_max" float8,
        "opening_load_N" float8, tips json, ctod json, cod json, flags json);
    NEW.load_min_n := r."load_min_N";
    NEW.load_max_n := r."load_max_N";
    NEW.nominal_min_n := r."nominal_min_N";
    NEW.nominal_max_n := r."nominal_max_N";
    NEW.crack_length_mm := r.crack_length_mm;
    NEW.crack_length_sd_mm := r.crack_length_sd_mm;
    NEW.crack_angle_deg := r.crack_angle_deg;
    NEW.delta_k_i := r."delta_K_I";
    NEW.delta_k_i_sd := r."delta_K_I_sd";
    NEW.delta_k_ii := r."delta_K_II";
    NEW.delta_k_equivalent := r."delta_K_equivalent";
    NEW.delta_k_nominal := r."delta_K_nominal";
    NEW.delta_k_eff := r."delta_K_eff";
    NEW.delta_j_n_per_mm := r."delta_J_N_per_mm";
    NEW.k_max := r."K_max";
    NEW.opening_load_n := r."opening_load_N";
    NEW.flags := r.flags;
    NEW.second_length_mm := r.tips #>> '{1,crack_length_mm}';
    NEW.second_delta_k_i := r.tips #>> '{1,delta_K_I}';
    NEW.ctod_delta_j_n_per_mm := r.ctod ->> 'delta_J_N_per_mm';
    NEW.cod_mm := r.cod #>> '{0,opening_mm}';
    RETURN NEW;
END $$;
CREATE TRIGGER fill_cycle_columns BEFORE INSERT OR UPDATE OF result ON analysis_cycles
    FOR EACH ROW EXECUTE FUNCTION fill_cycle_columns();

-- Totals of the cycles before tallied_before, so that a live test's plan need not count them all.
ALTER TABLE analyses
    ADD tallied_before bigint NOT NULL DEFAULT -1,
    ADD tallied_cycles bigint NOT NULL DEFAULT 0,
    ADD tallied_ranging bigint NOT NULL DEFAULT 0, -- those with more than one frame
    ADD tallied_frames bigint NOT NULL DEFAULT 0;

CREATE INDEX analysis_frames_by_load ON analysis_frames (analysis_id, load_n)
    WHERE cycle IS NOT NULL AND NOT unreadable;
CREATE INDEX analysis_frames_by_key
    ON analysis_frames (analysis_id, key_name, order_cycle, order_time_s, order_name, name)
    WHERE key_name IS NOT NULL;
CREATE INDEX events_in_audit ON events (lab_id, number)
    WHERE token_id IS NOT NULL OR actor = 'operator';

-- COALESCE for a bound that must reach an index. Row-level security keeps any condition with
-- COALESCE in it from the index, so a list's every page would be read from the list's start.
CREATE FUNCTION or_else(value anycompatible, fallback anycompatible) RETURNS anycompatible
LANGUAGE sql IMMUTABLE AS $$ SELECT CASE WHEN value IS NULL THEN fallback ELSE value END $$;
