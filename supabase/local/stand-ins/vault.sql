-- Vault's interface, without its encryption.
create schema if not exists vault;

create table if not exists vault.secrets (
  id uuid primary key default gen_random_uuid(),
  name text unique,
  description text not null default '',
  secret text not null
);

create or replace view vault.decrypted_secrets as select *, secret as decrypted_secret from vault.secrets;

create or replace function vault.create_secret(new_secret text, new_name text default null, new_description text default '')
returns uuid language sql set search_path = '' as $$
  insert into vault.secrets (secret, name, description) values (new_secret, new_name, new_description) returning id;
$$;

create or replace function vault.update_secret(secret_id uuid, new_secret text) returns void
language sql set search_path = '' as $$
  update vault.secrets set secret = new_secret where id = secret_id;
$$;

grant usage on schema vault to postgres;
grant all on all tables in schema vault to postgres;
