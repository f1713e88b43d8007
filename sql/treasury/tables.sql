create schema treasury;
comment on schema treasury is 'Hazina: where the money is held, and whether it covers what customers are owed';

-- Each kind of movement, with the accounts that it debits and credits.
create table treasury.kinds (
  name text primary key,
  debit_account bigint not null references ledger.system_accounts,
  credit_account bigint not null references ledger.system_accounts,
  description text not null
);

insert into treasury.kinds values
  ('SETTLEMENT', ledger.bank(), ledger.selcom_collections(), 'Settlement from Selcom to the bank'),
  ('FLOAT_FUNDING', ledger.selcom_float(), ledger.bank(), 'Funding of the float'),
  ('GATEWAY_CHARGES', ledger.selcom_fees(), ledger.selcom_float(), 'Charges that Selcom took from the float'),
  ('CAPITAL', ledger.bank(), ledger.owner_funds(), 'Capital from the owners'),
  ('DRAWING', ledger.owner_funds(), ledger.bank(), 'Drawing by the owners'),
  ('ADJUSTMENT_BANKED', ledger.bank(), ledger.adjustments(), 'Money for a hand credit, received at the bank');

create trigger terms_are_fixed before update of name, debit_account, credit_account on treasury.kinds
for each statement execute function audit.refuse_change();

-- Money that moved between our own accounts in the real world. Recording it here moves none.
create table treasury.movements (
  id uuid primary key default gen_random_uuid(),
  kind text not null references treasury.kinds,
  amount ledger.amount not null check (amount > 0),
  -- What Selcom kept of a settlement, on top of `amount`.
  fee ledger.amount not null check (fee = 0 or kind = 'SETTLEMENT'),
  note text not null,
  created_by uuid not null,
  idempotency_key text not null,
  created_at timestamptz not null default now(),
  reversed_at timestamptz,
  unique (created_by, idempotency_key)
);

create index movements_by_time on treasury.movements (created_at);
create index movements_by_kind on treasury.movements (kind, created_at);

create trigger terms_are_fixed before update of id, kind, amount, fee on treasury.movements
for each statement execute function audit.refuse_change();

-- The float as Selcom last reported it.
create table treasury.reported_float (
  is_the_one boolean primary key default true check (is_the_one),
  balance numeric,
  read_at timestamptz not null default now(),
  -- When Selcom last refused a payout for lack of it.
  refused_at timestamptz
);

insert into treasury.reported_float default values;
