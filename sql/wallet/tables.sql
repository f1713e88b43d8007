create schema wallet;
comment on schema wallet is 'Hazina: one wallet for each user';

-- A user who has a wallet cannot be deleted from Auth, only banned or soft-deleted: the ledger is kept.
create table wallet.wallets (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null unique references auth.users,
  account_id bigint not null unique references ledger.accounts,
  deactivated_by text check (deactivated_by in ('OWNER', 'ADMIN')),
  deactivation_reason text,
  -- The last verified phone, which outlives its removal from Auth. See phone_changes.sql.
  phone text,
  phone_changed_at timestamptz,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now()
);

create index wallets_by_phone on wallet.wallets (phone);
