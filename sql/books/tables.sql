create schema books;
comment on schema books is 'Hazina: checks on the ledger, and what they find';

-- Something that a person must look at.
create table books.findings (
  id uuid primary key default gen_random_uuid(),
  kind text not null,
  subject_id text not null,
  message text not null,
  created_at timestamptz not null default now(),
  closed_at timestamptz
);

create unique index findings_open_once on books.findings (kind, subject_id) where closed_at is null;
create index findings_by_subject on books.findings (subject_id);

-- How far the checks have got. See run_checks.sql.
create table books.progress (
  is_the_one boolean primary key default true check (is_the_one),
  -- Every posting up to this one has been checked once.
  posting_id bigint not null default 0,
  -- The last row that each sweep looked at. Null starts it again from the beginning.
  swept_posting_id bigint,
  swept_account_id bigint,
  checked_at timestamptz not null default now(),
  -- The posting up to which `swept_totals` have been added. The sweep goes on only from there.
  summed_posting_id bigint
);

insert into books.progress default values;

-- The last request that the sweep looked at, for each feature. See features.sql.
create table books.sweeps (
  source text primary key,
  last_id uuid
);

-- What each system account's entries add up to, as far as the sweep of postings has got.
create table books.swept_totals (
  account_id bigint primary key,
  amount numeric not null
);

-- When Selcom's list was last compared to its end.
create table books.reconciliation (
  is_the_one boolean primary key default true check (is_the_one),
  -- Until it has run, this is when the wait for it began.
  finished_at timestamptz not null default now(),
  has_run boolean not null default false
);

insert into books.reconciliation default values;

-- What is left of the night's reconciliation. A day that has used up its attempts is never due.
create table books.days_to_reconcile (
  day date primary key,
  queued_at timestamptz not null default now(),
  attempts integer not null default 0,
  due_at timestamptz default now()
);

create type books.breach as (kind text, subject_id text, message text);
create type books.leg as (subject_id uuid, cause text, account_id bigint, amount numeric);
create type books.open_amount as (account_id bigint, amount numeric);
create type books.party as (user_id uuid);
create type books.queue as (name text, waiting bigint);
