-- The same values as before, for less work.

-- In SQL, this was planned anew for each statement that called it.
CREATE OR REPLACE FUNCTION natural_key(name text) RETURNS text
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    RETURN (SELECT string_agg(coalesce(part[2], lpad(length(part[1])::text, 4, '0') || part[1]), ''
                              ORDER BY place)
            FROM regexp_matches(name, '(?=[0-9])0*([0-9]*)|([^0-9]+)', 'g')
                 WITH ORDINALITY AS parts (part, place));
END $$;

-- So that a list of specimens parses no settings.
ALTER TABLE analyses
    ADD is_trial boolean GENERATED ALWAYS AS (settings ->> 'trial' IS NOT DISTINCT FROM 'true') STORED;

CREATE OR REPLACE FUNCTION reported_analysis(s sequences) RETURNS uuid LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce(s.reported_analysis_id, (
        SELECT id FROM analyses
        WHERE sequence_id = s.id AND NOT is_trial
          AND (status = 'done' OR live AND status IN ('queued', 'running'))
        ORDER BY created_at DESC, id DESC LIMIT 1), (
        SELECT id FROM analyses WHERE sequence_id = s.id AND live AND NOT is_trial
        ORDER BY frames_done > 0 OR machine IS NOT NULL DESC, created_at DESC, id DESC LIMIT 1));
END $$;
