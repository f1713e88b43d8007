-- pg_net's interface. As there, a request leaves after its transaction commits: net.ts sends it.
create schema if not exists net;

create unlogged table if not exists net.http_request_queue (
  id bigint generated always as identity primary key,
  url text not null,
  body jsonb,
  headers jsonb not null,
  timeout_milliseconds integer not null
);

create or replace function net.http_post(
  url text,
  body jsonb default '{}',
  params jsonb default '{}',
  headers jsonb default '{"Content-Type": "application/json"}',
  timeout_milliseconds integer default 5000
) returns bigint language sql set search_path = '' as $$
  select pg_notify('net_requests', '');
  insert into net.http_request_queue (url, body, headers, timeout_milliseconds)
  values (url, body, headers, timeout_milliseconds) returning id;
$$;

grant usage on schema net to postgres;
grant all on all tables in schema net to postgres;
