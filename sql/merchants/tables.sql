create schema merchants;
comment on schema merchants is 'Hazina: businesses that pay out through the API';

-- Their accounts and passwords are Supabase Auth's.
create table merchants.merchants (
  user_id uuid primary key references wallet.wallets (user_id),
  name text not null,
  email text not null,
  -- A contact detail. It is not verified, and it is not in Auth.
  phone text,
  status text not null default 'unverified' check (status in ('unverified', 'verified', 'rejected')),
  created_at timestamptz not null default now()
);

create index merchants_by_time on merchants.merchants (created_at);
create index merchants_unverified on merchants.merchants (created_at) where status = 'unverified';
