create schema deposits;
comment on schema deposits is 'Hazina: top-ups by bank transfer';

-- What a customer writes on a transfer, so that we know whose it is. See references.sql.
create table deposits.wallet_references (
  user_id uuid primary key references wallet.wallets (user_id),
  reference text not null unique
);

create trigger terms_are_fixed before update on deposits.wallet_references
for each statement execute function audit.refuse_change();

-- Each line of the bank's statements that brought money in.
create table deposits.deposits (
  id uuid primary key default gen_random_uuid(),
  -- As the bank gave them. A line without a time has midnight.
  banked_at timestamp not null,
  amount ledger.amount not null check (amount > 0),
  narration text not null,
  bank_reference text,
  balance numeric,
  -- Whose reference the line has, if it has exactly one.
  named_user_id uuid,
  status text not null default 'UNASSIGNED' check (status in ('UNASSIGNED', 'CREDITED', 'DISMISSED')),
  -- Why it was left for staff.
  reason text check (reason in ('NO_REFERENCE', 'MAYBE_REPEATED', 'MAYBE_REVERSED', 'OWN_ACCOUNT')),
  -- Whose wallet was credited.
  user_id uuid references wallet.wallets (user_id),
  transaction_ref text,
  -- Set if staff took it back after it was credited, with what the wallet could give.
  reversed_at timestamptz,
  recovered_amount numeric(15, 2),
  created_at timestamptz not null default now(),
  constraint credited_means_owned check ((status = 'CREDITED') = (user_id is not null))
);

create index deposits_by_day on deposits.deposits (amount, banked_at);
create index deposits_by_time on deposits.deposits (created_at);
create index deposits_unassigned on deposits.deposits (created_at) where status = 'UNASSIGNED';
create index deposits_by_bank_reference on deposits.deposits (upper(bank_reference));

create trigger terms_are_fixed before update of id, banked_at, amount, narration, bank_reference, balance on deposits.deposits
for each statement execute function audit.refuse_change();

-- A line of a statement that is being read.
create type deposits.line as (
  line integer, banked_at timestamp, amount numeric, narration text, bank_reference text, balance numeric, named_user_id uuid
);
create type deposits.weighed as (line deposits.line, verdict text, id uuid);
