create schema webhooks;
comment on schema webhooks is 'Hazina: events sent to other systems';

create table webhooks.endpoints (
  id uuid primary key default gen_random_uuid(),
  url text not null,
  -- Null takes every type, and everyone's events.
  event_types text[],
  merchant_id uuid,
  -- Encrypted by the edge, with a key that the database never sees.
  secret text not null,
  -- After a rotation, deliveries are signed with both until the overlap ends.
  old_secret text,
  overlap_ends_at timestamptz,
  created_at timestamptz not null default now(),
  deleted_at timestamptz
);

create trigger terms_are_fixed before update of id, url, merchant_id on webhooks.endpoints
for each statement execute function audit.refuse_change();

create table webhooks.deliveries (
  id uuid primary key default gen_random_uuid(),
  endpoint_id uuid not null,
  event_id bigint not null references events.events on delete cascade,
  status text not null default 'PENDING' check (status in ('PENDING', 'DELIVERED', 'FAILED')),
  attempts integer not null default 0,
  last_attempt_at timestamptz,
  last_answer text,
  next_attempt_at timestamptz default now(),
  gives_up_at timestamptz not null default now() + interval '3 days',
  constraint pending_means_due check ((status = 'PENDING') = (next_attempt_at is not null))
);

create index deliveries_by_event on webhooks.deliveries (event_id);
create index deliveries_by_endpoint on webhooks.deliveries (endpoint_id, event_id);
create index deliveries_due on webhooks.deliveries (endpoint_id, next_attempt_at) where next_attempt_at is not null;
