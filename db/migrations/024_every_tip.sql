-- Each tip beside the first has its own growth curve. This column holds what those curves need of a
-- result. Earlier cycles, whose tips have no numbers, keep the second tip's three columns alone.

ALTER TABLE analysis_cycles ADD other_tips json;

-- One trigger fills every column, so that a result is parsed once. A generated column was computed
-- again on each update of its row.
ALTER TABLE analysis_cycles ALTER trust DROP EXPRESSION;
DROP FUNCTION fill_carried_columns, fill_projected_columns CASCADE;

CREATE OR REPLACE FUNCTION fill_cycle_columns() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    r record;
    second_tip json;
BEGIN
    SELECT * INTO r FROM json_to_record(NEW.result) AS (
        "load_min_N" float8, "load_max_N" float8, "nominal_min_N" float8, "nominal_max_N" float8,
        crack_length_mm float8, crack_length_sd_mm float8, crack_length_scatter_mm float8,
        projected_length_mm float8, crack_angle_deg float8, "delta_K_I" float8,
        "delta_K_I_sd" float8, "delta_K_I_stated" float8, "delta_K_II" float8,
        "delta_K_equivalent" float8, "delta_K_nominal" float8, "delta_K_eff" float8,
        "delta_J_N_per_mm" float8, "K_max" float8, "opening_load_N" float8,
        plastic_delta_ctod_mm float8, tips json, ctod json, cod json, flags json, trust text);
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
    NEW.trust := r.trust;
    NEW.crack_length_scatter_mm := r.crack_length_scatter_mm;
    NEW.projected_length_mm := r.projected_length_mm;
    NEW.delta_k_i_stated := r."delta_K_I_stated";
    NEW.plastic_delta_ctod_mm := r.plastic_delta_ctod_mm;
    NEW.ctod_flags := r.ctod -> 'flags';
    NEW.ctod_delta_j_n_per_mm := r.ctod ->> 'delta_J_N_per_mm';
    NEW.cod_mm := r.cod #>> '{0,opening_mm}';
    second_tip := r.tips -> 1;
    NEW.second_length_mm := second_tip ->> 'crack_length_mm';
    NEW.second_projected_length_mm := second_tip ->> 'projected_length_mm';
    NEW.second_delta_k_i := second_tip ->> 'delta_K_I';
    NEW.other_tips := NULL;
    IF second_tip IS NOT NULL THEN
        NEW.other_tips := (
            SELECT json_agg(json_build_object(
                'tip', t.number, 'crack_length_mm', t.crack_length_mm,
                'crack_length_sd_mm', t.crack_length_sd_mm,
                'crack_length_scatter_mm', t.crack_length_scatter_mm,
                'projected_length_mm', t.projected_length_mm, 'crack_angle_deg', t.crack_angle_deg,
                'opening_load_N', t."opening_load_N", 'cod_mm', t.cod #> '{0,opening_mm}',
                'delta_K_I', t."delta_K_I", 'delta_K_I_stated', t."delta_K_I_stated",
                'delta_K_II', t."delta_K_II", 'delta_K_eff', t."delta_K_eff",
                'delta_K_equivalent', t."delta_K_equivalent",
                'delta_J_N_per_mm', t."delta_J_N_per_mm",
                'ctod_delta_J_N_per_mm', t.ctod -> 'delta_J_N_per_mm',
                'plastic_delta_ctod_mm', t.plastic_delta_ctod_mm, 'flags', t.flags,
                'ctod_flags', t.ctod -> 'flags'))
            FROM json_to_recordset(r.tips) AS t (
                number integer, crack_length_mm json, crack_length_sd_mm json,
                crack_length_scatter_mm json, projected_length_mm json, crack_angle_deg json,
                "opening_load_N" json, cod json, "delta_K_I" json, "delta_K_I_stated" json,
                "delta_K_II" json, "delta_K_eff" json, "delta_K_equivalent" json,
                "delta_J_N_per_mm" json, ctod json, plastic_delta_ctod_mm json, flags json)
            WHERE t.number > 1);
    END IF;
    RETURN NEW;
END $$;
