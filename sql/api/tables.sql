create schema api;
comment on schema api is 'Hazina: the path that every request takes';

-- Routes in one group share a counter, and the named setting is its limit.
create table api.rate_groups (
  name text primary key,
  setting text not null
);

insert into api.rate_groups values
  ('wallet', 'readsPerMinute'),
  ('history', 'readsPerMinute'),
  ('general', 'readsPerMinute'),
  ('top-ups', 'movesPerMinute'),
  ('withdrawals', 'movesPerMinute'),
  ('lookups', 'movesPerMinute'),
  ('admin', 'adminPerMinute'),
  ('merchant', 'merchantPerMinute'),
  ('sign-ups', 'movesPerMinute'),
  ('sign-ins-by-email', 'movesPerMinute'),
  ('sign-ins-by-source', 'readsPerMinute');

-- Unlogged, so that a read need not wait for the disk. A crash forgets one minute of counting.
create unlogged table api.rate_counters (
  caller_id uuid,
  rate_group text,
  requests integer not null,
  resets_at timestamptz not null,
  primary key (caller_id, rate_group)
) with (fillfactor = 50);
