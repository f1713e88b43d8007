create schema orders;
comment on schema orders is 'Hazina: checkouts, orders and escrow';

-- Locks are always taken in this order: the caller's wallet, a checkout, its orders, then ledger accounts.

create type orders.status as enum (
  'AWAITING_GROUP', 'PLACED', 'SHIPPED', 'DISPUTED', 'COMPLETED', 'CANCELLED', 'REFUNDED', 'AWAITING_INSTALLMENTS'
);
create type orders.payment_method as enum ('WALLET', 'CASH_ON_DELIVERY');

-- A seller's offer. The catalogue lives elsewhere, so the price is whatever the seller states.
create table orders.checkouts (
  id uuid primary key default gen_random_uuid(),
  seller_id uuid not null references wallet.wallets (user_id),
  -- Null lets anyone who has the id pay it.
  buyer_id uuid check (buyer_id <> seller_id),
  created_by uuid not null default identity.user_id(),
  idempotency_key text not null,
  fingerprint bytea not null,
  items jsonb not null,
  amount ledger.amount not null check (amount > 0),
  -- Null unless it is a group purchase.
  seats integer check (seats > 0),
  seats_taken integer not null default 0 check (seats_taken between 0 and coalesce(seats, 1)),
  status text not null default 'OPEN' check (status in ('OPEN', 'PAID', 'CANCELLED', 'EXPIRED')),
  created_at timestamptz not null default now(),
  expires_at timestamptz not null,
  -- Null unless the seller has limited them.
  payment_methods orders.payment_method[],
  -- The caller's own, which mean nothing to us.
  reference text,
  metadata jsonb,
  -- Null unless it is paid in parts.
  installment_count integer,
  installment_seconds integer,
  unique (created_by, idempotency_key)
);

create index checkouts_by_seller on orders.checkouts (seller_id, created_at);
create index checkouts_by_reference on orders.checkouts (reference) where reference is not null;
create index checkouts_to_expire on orders.checkouts (expires_at) where status = 'OPEN';

create table orders.orders (
  id uuid primary key default gen_random_uuid(),
  checkout_id uuid not null references orders.checkouts,
  buyer_id uuid not null default identity.user_id(),
  seller_id uuid not null check (seller_id <> buyer_id),
  payment_method orders.payment_method not null,
  is_group boolean not null,
  amount ledger.amount not null,
  status orders.status not null,
  dispute_reason text,
  -- When a timer refunds an unshipped order, or releases a shipped one.
  due_at timestamptz,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  has_installments boolean not null default false,
  -- The seller's side of a dispute.
  dispute_answer text,
  unique (checkout_id, buyer_id),
  constraint only_placed_and_shipped_orders_have_a_timer
    check ((status in ('PLACED', 'SHIPPED')) = (due_at is not null))
);

create index orders_by_buyer on orders.orders (buyer_id, created_at);
create index orders_by_seller on orders.orders (seller_id, created_at);
create index orders_open_by_buyer on orders.orders (buyer_id) where status not in ('COMPLETED', 'CANCELLED', 'REFUNDED');
create index orders_open_by_seller on orders.orders (seller_id) where status not in ('COMPLETED', 'CANCELLED', 'REFUNDED');
create index orders_by_time on orders.orders (created_at);
create index orders_due on orders.orders (due_at) where due_at is not null;
create index orders_awaiting_group on orders.orders (checkout_id) where status = 'AWAITING_GROUP';
create index orders_disputed on orders.orders (created_at) where status = 'DISPUTED';

-- The money of an order that was paid from a wallet. It shares the order's id, and is guarded by its lock.
create table orders.escrows (
  id uuid primary key references orders.orders,
  number text not null,
  buyer_account bigint not null,
  seller_account bigint not null,
  amount ledger.amount not null,
  -- Fixed when the buyer pays.
  fee ledger.amount not null check (fee <= amount),
  -- RETURNED is released, and then refunded in full by the seller.
  status text not null default 'HELD' check (status in ('HELD', 'RELEASED', 'REFUNDED', 'RETURNED')),
  -- The instalments that are still to come. The escrow holds its amount less these.
  unpaid numeric(15, 2) not null default 0,
  -- What has gone back to the buyer in parts, and how much of that came out of the fee. See refunds.sql.
  refunded numeric(15, 2) not null default 0,
  refunded_fee numeric(15, 2) not null default 0
);

create index escrows_held on orders.escrows (id) include (amount, unpaid) where status = 'HELD';

create index escrows_by_number on orders.escrows (number);

create sequence orders.escrow_numbers;

-- The parts of an order that is paid by instalments. They are guarded by the order's lock.
create table orders.installments (
  order_id uuid references orders.orders,
  number integer,
  buyer_id uuid not null,
  amount ledger.amount not null check (amount > 0),
  due_at timestamptz not null,
  paid_at timestamptz,
  -- Only for a part that was paid early.
  idempotency_key text,
  -- When the timer next looks at it. Only an order's next unpaid part has this.
  next_step_at timestamptz,
  -- The last thing that the buyer was told about it.
  told text check (told in ('DUE', 'MISSED')),
  primary key (order_id, number),
  unique (buyer_id, idempotency_key)
);

create index installments_due on orders.installments (next_step_at) where next_step_at is not null;

-- Money that went back to the buyer of a sale that stood: from the seller, or as an admin's SPLIT of a dispute.
create table orders.refunds (
  order_id uuid references orders.escrows,
  number integer,
  seller_id uuid not null,
  -- LAST is the one that leaves nothing.
  kind text not null check (kind in ('SPLIT', 'PART', 'LAST')),
  amount ledger.amount not null check (amount > 0),
  fee ledger.amount not null check (fee <= amount),
  idempotency_key text,
  fingerprint bytea,
  created_at timestamptz not null default now(),
  primary key (order_id, number),
  unique (seller_id, idempotency_key)
);

create trigger append_only before update or delete or truncate on orders.refunds
for each statement execute function audit.refuse_rewrite();

create trigger terms_are_fixed before update of order_id, number, buyer_id, amount on orders.installments
for each statement execute function audit.refuse_change();

create trigger terms_are_fixed before update of seller_id, buyer_id, items, amount, seats, installment_count
on orders.checkouts
for each statement execute function audit.refuse_change();

create trigger terms_are_fixed before update of id, checkout_id, buyer_id, seller_id, payment_method, amount
on orders.orders
for each statement execute function audit.refuse_change();

create trigger terms_are_fixed before update of id, buyer_account, seller_account, amount, fee on orders.escrows
for each statement execute function audit.refuse_change();

create trigger note_status after update of status on orders.orders
for each row when (old.status <> new.status) execute function audit.note_status();
