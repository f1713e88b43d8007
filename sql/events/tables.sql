create schema events;
comment on schema events is 'Hazina: what has happened, for other systems to hear of';

-- Written in the transaction that causes it, and kept for 30 days.
create table events.events (
  id bigint generated always as identity primary key,
  public_id uuid not null default gen_random_uuid(),
  type text not null,
  data jsonb not null,
  created_at timestamptz not null default clock_timestamp(),
  -- Its place in the feed, given when a reader first reaches it. 0 keeps it out of the feed. See feed.sql.
  position bigint
);

create index events_to_place on events.events (id) where position is null;
create index events_by_position on events.events (position) where position is not null;

create table events.feed (
  is_the_one boolean primary key default true check (is_the_one),
  last_position bigint not null default 0
);

insert into events.feed default values;
