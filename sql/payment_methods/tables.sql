create schema payment_methods;
comment on schema payment_methods is 'Hazina: the ways of paying that a user has saved';

create type payment_methods.type as enum (
  'CREDIT_CARD', 'DEBIT_CARD', 'PAYPAL', 'BANK_TRANSFER', 'CRYPTOCURRENCY', 'MOBILE_PAYMENT', 'MNO_PAYMENT',
  'WALLET', 'GIFT_CARD', 'CASH_ON_DELIVERY'
);

-- The details that each type has.
create table payment_methods.fields (
  id integer generated always as identity primary key,
  types payment_methods.type[] not null,
  name text not null,
  -- What a refusal calls it when it is missing. Null if it is optional.
  required_as text,
  -- Two methods that agree on all such fields are duplicates.
  identifies boolean not null
);

insert into payment_methods.fields (types, name, required_as, identifies) values
  ('{CREDIT_CARD, DEBIT_CARD}', 'cardNumber', 'Card number', true),
  ('{CREDIT_CARD, DEBIT_CARD}', 'cardType', 'Card type', false),
  ('{CREDIT_CARD, DEBIT_CARD}', 'expiry', 'Expiry date', false),
  ('{CREDIT_CARD, DEBIT_CARD}', 'cardholderName', 'Cardholder name', false),
  ('{PAYPAL}', 'email', 'Email', true),
  ('{PAYPAL}', 'paypalId', null, false),
  ('{BANK_TRANSFER}', 'bankName', 'Bank name', true),
  ('{BANK_TRANSFER}', 'accountNumber', 'Account number', true),
  ('{BANK_TRANSFER}', 'accountHolderName', 'Account holder name', false),
  ('{BANK_TRANSFER}', 'routingNumber', null, false),
  ('{BANK_TRANSFER}', 'accountType', null, false),
  ('{CRYPTOCURRENCY}', 'cryptoType', 'Crypto type', true),
  ('{CRYPTOCURRENCY}', 'walletAddress', 'Wallet address', true),
  ('{CRYPTOCURRENCY}', 'network', null, false),
  ('{MOBILE_PAYMENT}', 'provider', 'Provider', true),
  ('{MOBILE_PAYMENT}', 'deviceId', null, true),
  ('{MNO_PAYMENT}', 'phoneNumber', 'Phone number', true),
  ('{MNO_PAYMENT}', 'mccMnc', null, false),
  ('{WALLET}', 'walletType', null, true),
  ('{WALLET}', 'walletId', null, true),
  ('{GIFT_CARD}', 'pin', 'PIN', true),
  ('{GIFT_CARD}', 'balance', 'Balance', false),
  ('{GIFT_CARD}', 'currency', 'Currency', false),
  ('{CASH_ON_DELIVERY}', 'instructions', null, true),
  (enum_range(null::payment_methods.type), 'gatewayMetadata', null, false);

create table payment_methods.methods (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null default identity.user_id() references wallet.wallets (user_id),
  type payment_methods.type not null,
  -- The edge seals a card number, an account number or a PIN into an object before it comes here.
  details jsonb not null check (not jsonb_path_exists(
    details, '$.keyvalue() ? (@.key like_regex "^(cardNumber|accountNumber|pin)$" && @.value.type() != "object")')),
  identity bytea not null,
  billing_address jsonb,
  metadata jsonb,
  is_default boolean not null default false,
  is_active boolean not null default true,
  is_verified boolean not null default false,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  unique (user_id, identity),
  constraint the_default_is_active check (is_active or not is_default)
);

create unique index methods_one_default on payment_methods.methods (user_id) where is_default;
