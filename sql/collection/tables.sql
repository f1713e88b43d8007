create schema collection;
comment on schema collection is 'Hazina: top-ups through Selcom';

create type collection.channel as enum ('MPESA', 'AIRTEL', 'TIGO', 'HALOPESA', 'SELCOM_PESA', 'CARD');
create type collection.status as enum ('PENDING', 'AWAITING_CUSTOMER_ACTION', 'COMPLETED', 'FAILED', 'EXPIRED');

create table collection.requests (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null default identity.user_id() references wallet.wallets (user_id),
  idempotency_key text not null,
  fingerprint bytea not null,
  channel collection.channel not null,
  amount ledger.amount not null check (amount > 0 and amount = trunc(amount)),
  msisdn text,
  -- Selcom's name for it. Ids of this length are known to be accepted.
  order_id text not null unique default api.random_reference('HZT', 20),
  status collection.status not null default 'PENDING',
  payment_url text,
  failure_reason text,
  credited_amount ledger.amount,
  transaction_ref text,
  created_at timestamptz not null default now(),
  expires_at timestamptz not null,
  completed_at timestamptz,
  -- When Selcom was last asked because the app polled, and because a webhook came.
  polled_at timestamptz not null default '-infinity',
  hinted_at timestamptz not null default '-infinity',
  -- Null once there is nothing more to ask.
  next_check_at timestamptz,
  -- When Selcom's list first showed it as paid while we had not credited it.
  listed_paid_at timestamptz,
  -- Selcom's own words when it refused the order, for staff.
  last_answer text,
  -- Set if the payment was taken back after we had credited it. See reversals.sql.
  reversed_at timestamptz,
  recovered_amount numeric(15, 2),
  -- What Selcom and the payer's network call the payment, in capitals.
  gateway_references text[],
  -- The caller's own, which mean nothing to us.
  reference text,
  metadata jsonb,
  -- Set if it is to pay a checkout. Once it is credited, it has the order that it placed, or a refusal's code.
  checkout_id uuid,
  session_id uuid,
  placed_order_id uuid,
  order_failure text,
  unique (user_id, idempotency_key),
  constraint only_cards_have_no_phone check ((channel = 'CARD') = (msisdn is null)),
  constraint completed_means_credited check (
    num_nonnulls(credited_amount, transaction_ref, completed_at) = case status when 'COMPLETED' then 3 else 0 end)
);

create index requests_to_check on collection.requests (next_check_at) where next_check_at is not null;
create index requests_to_expire on collection.requests (expires_at)
  where status in ('PENDING', 'AWAITING_CUSTOMER_ACTION');
create index requests_by_time on collection.requests (created_at);
create index requests_by_completion on collection.requests (completed_at) where completed_at is not null;
create index requests_by_payer on collection.requests (msisdn, created_at);
create index requests_by_own_reference on collection.requests (reference) where reference is not null;
create index requests_by_checkout on collection.requests (checkout_id) where checkout_id is not null;
create index requests_by_user on collection.requests (user_id, created_at);
create index requests_by_reference on collection.requests using gin (gateway_references) where gateway_references is not null;

create trigger terms_are_fixed before update of id, user_id, amount, order_id, checkout_id on collection.requests
for each statement execute function audit.refuse_change();

create trigger note_status after update of status on collection.requests
for each row when (old.status <> new.status) execute function audit.note_status();
