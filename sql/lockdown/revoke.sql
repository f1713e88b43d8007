-- Postgres lets everyone execute a new function, and Supabase may grant more by default. Whatever was
-- not granted by name in an access.sql is taken away here. Every migration ends with this.
create function lockdown.revoke_defaults() returns void
language plpgsql set search_path = '' as $$
declare
  v_schema regnamespace;
  v_kind text;
begin
  for v_schema in select api.schemas() loop
    execute format('revoke all on schema %s from public, anon, authenticated, service_role', v_schema);
    foreach v_kind in array array['tables', 'sequences', 'routines'] loop
      execute format(
        'revoke all on all %s in schema %s from public, anon, authenticated, service_role', v_kind, v_schema);
    end loop;
  end loop;
end $$;
