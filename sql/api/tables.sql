create schema api;
comment on schema api is 'Hazina: the path that every request takes';

-- Unlogged, so that a read need not wait for the disk. A crash forgets one minute of counting.
create unlogged table api.rate_counters (
  caller_id uuid,
  rate_group text,
  requests integer not null,
  resets_at timestamptz not null,
  primary key (caller_id, rate_group)
) with (fillfactor = 50);
