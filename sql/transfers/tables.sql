create schema transfers;
comment on schema transfers is 'Hazina: money from one wallet to another';

create table transfers.transfers (
  id uuid primary key default gen_random_uuid(),
  idempotency_key text not null,
  fingerprint bytea not null,
  otp_token uuid,
  recipient_id uuid not null check (recipient_id <> sender_id),
  -- What the sender was shown, and agreed to with the OTP.
  recipient_phone text not null,
  recipient_name text not null,
  amount ledger.amount not null check (amount > 0),
  fee ledger.amount not null,
  note text,
  transaction_ref text,
  created_at timestamptz not null default now(),
  completed_at timestamptz,
  sender_id uuid not null default identity.user_id() references wallet.wallets (user_id),
  unique (sender_id, idempotency_key)
);

create index transfers_by_sender on transfers.transfers (sender_id, completed_at);
create index transfers_by_recipient on transfers.transfers (recipient_id, completed_at);
create index transfers_by_time on transfers.transfers (completed_at);

create trigger terms_are_fixed before update of id, sender_id, recipient_id, amount, fee on transfers.transfers
for each statement execute function audit.refuse_change();
