create schema disbursement;
comment on schema disbursement is 'Hazina: payouts through Selcom';

create type disbursement.status as enum (
  'PENDING_OTP', 'FAILED', 'PROCESSING', 'AWAITING_CONFIRMATION', 'MANUAL_REVIEW', 'COMPLETED', 'REFUNDED', 'QUEUED'
);

-- A user's withdrawal, or a merchant's payment to anyone. From the debit on, both take the same path.
create table disbursement.payouts (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null default identity.user_id() references wallet.wallets (user_id),
  kind text not null check (kind in ('WITHDRAWAL', 'MERCHANT')),
  idempotency_key text,
  fingerprint bytea not null,
  otp_token uuid,

  amount ledger.amount not null check (amount > 0 and amount = trunc(amount)),
  platform_fee ledger.amount not null default settings.number('platformFee'),
  selcom_fee ledger.amount not null default settings.number('selcomFee'),
  total numeric(15, 2) not null generated always as (amount + platform_fee + selcom_fee) stored,

  -- Copied from the channel, which may be deleted meanwhile. A null type lets Selcom find the operator.
  channel_type channels.type,
  destination text not null,
  bank text,
  holder_name text not null,

  status disbursement.status not null default 'PENDING_OTP',
  -- Our name for it at Selcom, stored before the one send.
  transid text not null unique default api.random_reference('HZP', 20),
  selcom_reference text,
  last_answer text,
  failure_reason text,
  transaction_ref text,
  support_ref text unique,
  polls integer not null default 0,
  -- Null once there is nothing more to ask, and infinity while it is QUEUED in a batch.
  next_poll_at timestamptz,
  created_at timestamptz not null default now(),
  -- A row of a batch is dated anew when it is sent.
  debited_at timestamptz,
  settled_at timestamptz,
  -- The caller's own, which mean nothing to us.
  reference text,
  metadata jsonb,

  unique (user_id, kind, idempotency_key),
  constraint debited_unless_unconfirmed check ((status in ('PENDING_OTP', 'FAILED')) = (debited_at is null)),
  constraint settled_means_paid_or_refunded check ((status in ('COMPLETED', 'REFUNDED')) = (settled_at is not null)),
  constraint in_flight_means_polled check (debited_at is null or settled_at is not null or next_poll_at is not null)
);

create index payouts_by_user on disbursement.payouts (user_id, kind, created_at);
create index payouts_by_debit on disbursement.payouts (user_id, debited_at);
create index payouts_to_poll on disbursement.payouts (next_poll_at) where next_poll_at is not null;
create index payouts_in_flight on disbursement.payouts (status) where debited_at is not null and settled_at is null;
create index payouts_unconfirmed on disbursement.payouts (created_at) where status = 'PENDING_OTP';
create index payouts_in_review on disbursement.payouts (created_at) where status = 'MANUAL_REVIEW';
create index payouts_by_time on disbursement.payouts (created_at);
create index payouts_by_completion on disbursement.payouts (settled_at) where status = 'COMPLETED';
create index payouts_by_own_reference on disbursement.payouts (reference) where reference is not null;
create index payouts_by_recipient on disbursement.payouts (destination, created_at);
-- Without its leading zeros, which a spreadsheet drops.
create index payouts_by_reference on disbursement.payouts (ltrim(upper(selcom_reference), '0'));

create trigger terms_are_fixed before update of
  id, user_id, kind, amount, platform_fee, selcom_fee, channel_type, destination, bank, holder_name, transid
on disbursement.payouts
for each statement execute function audit.refuse_change();

create trigger note_status after update of status on disbursement.payouts
for each row when (old.status <> new.status) execute function audit.note_status();
