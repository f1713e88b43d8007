-- Postgres lets everyone execute a new function, and Supabase may grant more by default. Whatever was
-- not granted by name in an access.sql is taken away here, in every schema that is marked as ours.
do $$
declare
  v_schema name;
  v_kind text;
begin
  for v_schema in
    select nspname from pg_namespace where obj_description(oid, 'pg_namespace') like 'Hazina:%'
  loop
    execute format('revoke all on schema %I from public, anon, authenticated, service_role', v_schema);
    foreach v_kind in array array['tables', 'sequences', 'routines'] loop
      execute format(
        'revoke all on all %s in schema %I from public, anon, authenticated, service_role', v_kind, v_schema);
    end loop;
  end loop;
end $$;

reset check_function_bodies;
