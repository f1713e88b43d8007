-- What Selcom has collected for us, and not yet settled to the bank.
create function ledger.selcom_collections() returns bigint language sql immutable set search_path = '' return -1;
-- Taken from wallets, and neither paid nor refunded yet.
create function ledger.payouts_in_flight() returns bigint language sql immutable set search_path = '' return -2;
-- Our prepaid float at Selcom, which payouts draw on.
create function ledger.selcom_float() returns bigint language sql immutable set search_path = '' return -3;
-- Charged to users to cover Selcom's fees, less what Selcom has charged us.
create function ledger.selcom_fees() returns bigint language sql immutable set search_path = '' return -4;
-- Paid by buyers, and neither released nor refunded yet.
create function ledger.escrow() returns bigint language sql immutable set search_path = '' return -5;
-- The platform's fees.
create function ledger.revenue() returns bigint language sql immutable set search_path = '' return -6;
-- Money that came or went outside Selcom.
create function ledger.adjustments() returns bigint language sql immutable set search_path = '' return -7;
-- Our bank account.
create function ledger.bank() returns bigint language sql immutable set search_path = '' return -8;
-- What the owners have put in, less what they have drawn.
create function ledger.owner_funds() returns bigint language sql immutable set search_path = '' return -9;
-- Money that we owe or have paid, and cannot get back.
create function ledger.losses() returns bigint language sql immutable set search_path = '' return -10;
-- Owed to people whose wallets are closed.
create function ledger.unclaimed() returns bigint language sql immutable set search_path = '' return -11;

insert into ledger.system_accounts (id, name) values
  (ledger.selcom_collections(), 'SELCOM_COLLECTIONS'),
  (ledger.payouts_in_flight(), 'PAYOUTS_IN_FLIGHT'),
  (ledger.selcom_float(), 'SELCOM_FLOAT'),
  (ledger.selcom_fees(), 'SELCOM_FEES'),
  (ledger.escrow(), 'ESCROW'),
  (ledger.revenue(), 'PLATFORM_REVENUE'),
  (ledger.adjustments(), 'MANUAL_ADJUSTMENTS'),
  (ledger.bank(), 'BANK'),
  (ledger.owner_funds(), 'OWNER_FUNDS'),
  (ledger.losses(), 'LOSSES'),
  (ledger.unclaimed(), 'UNCLAIMED');
