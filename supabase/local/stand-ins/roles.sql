-- Supabase's roles and extensions. As there, `postgres` is not a superuser.
create role anon nologin;
create role authenticated nologin;
create role service_role nologin bypassrls;
create role supabase_auth_admin login;
create role postgres login createrole createdb bypassrls
  in role anon, authenticated, service_role, pg_read_all_data, pg_monitor, pg_signal_backend;

alter database postgres owner to postgres;

create schema extensions authorization postgres;
create extension pgcrypto with schema extensions;
grant usage on schema extensions to public;
alter role postgres set search_path = "$user", public, extensions;
