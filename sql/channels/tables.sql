create schema channels;
comment on schema channels is 'Hazina: the accounts that a user may withdraw to';

create type channels.type as enum ('MPESA', 'AIRTEL', 'TIGOPESA', 'HALOPESA', 'SELCOM_PESA', 'BANK');

create table channels.banks (
  selcom_code text primary key,
  code text not null unique,
  name text not null
);

create table channels.channels (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null default identity.user_id() references wallet.wallets (user_id),
  type channels.type not null,
  destination text not null,
  bank text references channels.banks,
  holder_name text not null,
  status text not null default 'PENDING_ACTIVATION' check (status in ('PENDING_ACTIVATION', 'ACTIVE', 'DELETED')),
  is_primary boolean not null default false,
  created_at timestamptz not null default now(),
  confirmed_at timestamptz,
  activates_at timestamptz,
  -- What the last name lookup found. See holders.sql.
  checked_at timestamptz,
  has_new_holder boolean not null default false,
  is_on_own_network boolean,
  constraint only_banks_name_a_bank check ((type = 'BANK') = (bank is not null)),
  constraint active_means_confirmed check (status <> 'ACTIVE' or num_nulls(confirmed_at, activates_at) = 0),
  constraint primary_means_active check (status = 'ACTIVE' or not is_primary)
);

create index channels_by_user on channels.channels (user_id);
create index channels_to_clean_up on channels.channels (created_at) where status = 'PENDING_ACTIVATION';
create unique index channels_one_primary on channels.channels (user_id) where is_primary;
create unique index channels_added_once on channels.channels (user_id, type, destination, bank)
  nulls not distinct where status <> 'DELETED';

create trigger terms_are_fixed before update of user_id, type, destination, bank, holder_name on channels.channels
for each statement execute function audit.refuse_change();
