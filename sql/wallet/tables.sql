create schema wallet;
comment on schema wallet is 'Hazina: one wallet for each user';

-- A wallet outlives its user, since the ledger is kept. closing/close.sql says when Auth may delete one.
create table wallet.wallets (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null unique,
  account_id bigint not null unique references ledger.accounts,
  deactivated_by text check (deactivated_by in ('OWNER', 'ADMIN')),
  deactivation_reason text,
  -- The last verified phone, which outlives its removal from Auth. See phone_changes.sql.
  phone text,
  phone_changed_at timestamptz,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  -- When the owner deactivated it, and from which sign-in. See deactivation.sql.
  deactivated_at timestamptz,
  deactivated_from uuid,
  -- A closed wallet is also deactivated, for good.
  closed_at timestamptz
);

create index wallets_by_phone on wallet.wallets (phone);

-- Money that came or went outside Selcom: an off-platform settlement, or a sandbox's printed money.
create table wallet.adjustments (
  id uuid primary key default gen_random_uuid(),
  actor_id uuid not null default identity.user_id(),
  direction text not null check (direction in ('CREDIT', 'DEBIT')),
  idempotency_key text,
  fingerprint bytea not null,
  wallet_id uuid not null references wallet.wallets,
  amount ledger.amount not null check (amount > 0),
  description text not null,
  created_at timestamptz not null default now(),
  unique (actor_id, direction, idempotency_key)
);

create trigger terms_are_fixed before update of id, user_id, account_id on wallet.wallets
for each statement execute function audit.refuse_change();

create trigger append_only before update or delete or truncate on wallet.adjustments
for each statement execute function audit.refuse_rewrite();
