create schema sandbox;
comment on schema sandbox is 'Hazina: what the simulated Selcom and SMS gateways remember; empty when live';

create table sandbox.orders (
  order_id text primary key,
  amount bigint not null,
  buyer_phone text not null,
  takes_cards boolean not null,
  webhook text,
  -- The phone that was sent a PIN prompt.
  prompted_phone text,
  payment_status text not null default 'PENDING',
  -- What it becomes once it has been asked about.
  next_status text,
  created_at timestamptz not null default now(),
  -- Where the card page sends the payer afterwards.
  redirect_url text,
  cancel_url text
);

create index orders_by_prompted_phone on sandbox.orders (prompted_phone);

create table sandbox.transfers (
  transid text primary key,
  product text not null,
  destination text not null,
  amount bigint not null,
  -- What a query is told.
  result text not null check (result in ('SUCCESS', 'FAIL', 'AMBIGUOUS')),
  created_at timestamptz not null default now()
);

create table sandbox.messages (
  id bigint generated always as identity primary key,
  phone text not null,
  text text not null,
  created_at timestamptz not null default now()
);

create index messages_by_phone on sandbox.messages (phone, id);
