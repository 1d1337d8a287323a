-- Every use of a blob: each column named sha256 or ..._sha256, in any table but the list itself.
CREATE FUNCTION blob_references() RETURNS TABLE (lab_id uuid, sha256 text) LANGUAGE plpgsql STABLE AS $$
DECLARE
    place record;
BEGIN
    FOR place IN
        SELECT c.oid::regclass AS relation, a.attname
        FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
        WHERE c.relnamespace = current_schema()::regnamespace AND c.relkind = 'r'
          AND c.relname <> 'blobs' AND a.attname ~ '(^|_)sha256$'
    LOOP
        RETURN QUERY EXECUTE format(
            'SELECT DISTINCT lab_id, %1$I COLLATE "default" FROM %2$s WHERE %1$I IS NOT NULL',
            place.attname, place.relation);
    END LOOP;
END $$;
