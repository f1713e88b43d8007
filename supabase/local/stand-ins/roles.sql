-- Supabase's roles and extensions. As there, `postgres` is not a superuser.
do $$
declare
  v_role text;
begin
  foreach v_role in array array['anon', 'authenticated', 'service_role', 'supabase_auth_admin', 'postgres'] loop
    if to_regrole(v_role) is null then execute format('create role %I', v_role); end if;
  end loop;
end $$;

alter role service_role bypassrls;
alter role supabase_auth_admin login;
alter role postgres login createrole createdb bypassrls;
grant anon, authenticated, service_role, pg_read_all_data, pg_monitor, pg_signal_backend to postgres;

alter database postgres owner to postgres;

create schema if not exists extensions authorization postgres;
create extension if not exists pgcrypto with schema extensions;
grant usage on schema extensions to public;
alter role postgres set search_path = "$user", public, extensions;
