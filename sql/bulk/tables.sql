create schema bulk;
comment on schema bulk is 'Hazina: a merchant''s payments to many people at once';

create table bulk.batches (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null references wallet.wallets (user_id),
  idempotency_key text not null,
  fingerprint bytea not null,
  created_at timestamptz not null default now(),
  -- When its last row was paid or refunded.
  finished_at timestamptz,
  unique (user_id, idempotency_key)
);

create index batches_by_time on bulk.batches (created_at);
create index batches_under_way on bulk.batches (created_at) where finished_at is null;

-- Each row is an ordinary payout, which waits as QUEUED until a job sends it.
create table bulk.rows (
  batch_id uuid references bulk.batches,
  -- In the merchant's file or list, counted from 1.
  line integer,
  payout_id uuid not null unique references disbursement.payouts,
  -- When it left the queue to be sent, or -infinity if it was cancelled.
  taken_at timestamptz,
  primary key (batch_id, line)
);

create index rows_queued on bulk.rows (batch_id, line) where taken_at is null;
create index rows_by_taking on bulk.rows (taken_at);

create trigger terms_are_fixed before update of batch_id, line, payout_id on bulk.rows
for each statement execute function audit.refuse_change();

create type bulk.payment as (line integer, msisdn text, amount numeric, name text, reference text);
