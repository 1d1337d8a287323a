-- Each tip beside the first has its own growth curve. This column holds what those curves need of a
-- result. Earlier cycles, whose tips have no numbers, keep the second tip's three columns alone.

ALTER TABLE analysis_cycles ADD other_tips json;

CREATE OR REPLACE FUNCTION fill_projected_columns() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    SELECT r.projected_length_mm, r.tips #>> '{1,projected_length_mm}', r.crack_length_scatter_mm,
        CASE WHEN r.tips -> 1 IS NOT NULL THEN (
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
            WHERE t.number > 1) END
    INTO NEW.projected_length_mm, NEW.second_projected_length_mm, NEW.crack_length_scatter_mm,
        NEW.other_tips
    FROM json_to_record(NEW.result)
        AS r (projected_length_mm float8, tips json, crack_length_scatter_mm float8);
    RETURN NEW;
END $$;
