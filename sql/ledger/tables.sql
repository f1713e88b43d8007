create schema ledger;
comment on schema ledger is 'Hazina: the double-entry ledger';

-- Rules on one column are domains, because Postgres compiles a domain's check once and a table's for every
-- statement. NaN sorts above every number, so the upper bounds keep it out.
create domain ledger.amount as numeric(15, 2) constraint money_is_never_negative check (value >= 0 and value < 1e13);
create domain ledger.movement as numeric(15, 2) check (value <> 0 and value < 1e13);

-- A foreign key would lock a system account's row. A range covers those accounts instead, and posting fails
-- unless it finds a wallet's account to update. It is "not valid" so that widening it reads no old entry.
create domain ledger.account_id as bigint;
alter domain ledger.account_id add constraint account_exists check (value >= -11 and value <> 0) not valid;

create type ledger.entry_type as enum (
  'WALLET_TOPUP', 'WALLET_WITHDRAWAL', 'WITHDRAWAL_REFUND',
  'PURCHASE', 'PURCHASE_REFUND', 'SALE', 'SALE_REFUND', 'GROUP_PURCHASE', 'GROUP_REFUND',
  'INSTALLMENT_PAYMENT', 'INSTALLMENT_REFUND',
  'ESCROW_HOLD', 'ESCROW_RELEASE', 'ESCROW_REFUND', 'PLATFORM_FEE_COLLECTED',
  'TOPUP_REVERSAL', 'TREASURY', 'TRANSFER_OUT', 'TRANSFER_IN', 'UNCLAIMED', 'UNCLAIMED_RETURN'
);

-- One side of a posting, before it is posted. A credit is positive and a debit negative.
create type ledger.leg as (account_id bigint, amount numeric, type ledger.entry_type);

-- A posting, before it is posted.
create type ledger.draft as (cause text, subject_id uuid, description text, legs ledger.leg[]);

-- A wallet's account. Its id is positive.
create table ledger.accounts (
  id bigint generated always as identity primary key,
  owner_id uuid not null unique,
  balance ledger.amount not null default 0,
  entry_count integer not null default 0,
  last_entry_at timestamptz not null default '-infinity',
  -- Whatever reaches a closed account is moved on as unclaimed.
  is_closed boolean not null default false
) with (fillfactor = 70);

-- The platform's own accounts. Their ids are negative. Nearly every posting touches one, so posting
-- never reads, locks or updates these rows: see checkpoint.sql.
create table ledger.system_accounts (
  id bigint primary key check (id < 0),
  name text not null unique,
  checkpoint_balance numeric not null default 0
);

-- The posting up to which `checkpoint_balance` has been summed.
create table ledger.checkpoint (
  is_the_one boolean primary key default true check (is_the_one),
  posting_id bigint not null,
  -- All wallets together at that posting, so that the checkpoint can be seen to balance. Null until it first moves.
  wallets_balance numeric
);

insert into ledger.checkpoint (posting_id) values (0);

create table ledger.postings (
  id bigint generated always as identity primary key,
  subject_id uuid not null,
  cause text not null,
  description text not null,
  constraint a_cause_posts_once unique (subject_id, cause)
);

-- See invariants.sql for the rules that span columns and rows.
create table ledger.entries (
  id bigint generated always as identity primary key,
  posting_id bigint not null,
  account_id ledger.account_id not null,
  created_at timestamptz not null,
  -- Counts a wallet's entries from 1, without gaps. Within a wallet, `created_at` rises with it.
  sequence integer,
  type ledger.entry_type not null,
  amount ledger.movement not null,
  balance_after ledger.amount
);

create index entries_by_posting on ledger.entries (posting_id);
create unique index entries_by_sequence on ledger.entries (account_id, sequence) where sequence is not null;
create index entries_by_time on ledger.entries (account_id, created_at) where sequence is not null;
