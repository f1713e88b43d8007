create schema otp;
comment on schema otp is 'Hazina: one-time codes sent by SMS';

create type otp.purpose as enum ('ADD_CHANNEL', 'DELETE_CHANNEL', 'WITHDRAW', 'TRANSFER', 'CLOSE_WALLET');

-- The edge makes the code and hashes it with a key that the database never sees.
create table otp.codes (
  token uuid primary key default gen_random_uuid(),
  user_id uuid not null references wallet.wallets (user_id),
  purpose otp.purpose not null,
  subject_id uuid not null,
  code_hash text not null,
  status text not null default 'OPEN' check (status in ('OPEN', 'USED', 'LOCKED')),
  failures integer not null default 0,
  sends integer not null default 1,
  sent_at timestamptz not null default now(),
  -- When a repeated request may send a fresh code. Null once the SMS gateway has accepted one.
  resend_at timestamptz,
  expires_at timestamptz not null
);

create index codes_by_user on otp.codes (user_id, sent_at);
create index codes_by_subject on otp.codes (subject_id);
create index codes_by_expiry on otp.codes (expires_at);
