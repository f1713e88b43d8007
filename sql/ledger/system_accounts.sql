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

-- A system account's balance is its checkpoint plus the entries after it.
create function ledger.system_balances() returns table (id bigint, name text, balance numeric)
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_checkpoint bigint := (select posting_id from ledger.checkpoint);
begin
  return query
  select a.id, a.name, a.checkpoint_balance + coalesce(recent.amount, 0)
  from ledger.system_accounts a left join (
    select account_id, sum(amount) as amount from ledger.entries where posting_id > v_checkpoint group by 1
  ) recent on recent.account_id = a.id;
end $$;

-- The same, with all wallets as the account 0. The ledger sums to zero, so they need not be added up.
create function ledger.balances() returns table (id bigint, name text, balance numeric)
language sql stable set search_path = '' as $$
  with system as (select * from ledger.system_balances())
  select 0, 'WALLETS', -sum(balance) from system union all table system;
$$;

-- The highest posting id below which nothing more can appear, or null if that cannot be told yet.
--
-- A low id can commit after a high one. But whoever has drawn an id holds a write lock on the table until
-- they finish, so it is enough to outwait those who hold one now. Nobody waits for us in return.
create function ledger.final_posting_id() returns bigint
language plpgsql set search_path = '' as $$
declare
  v_last bigint := (select coalesce(max(id), 0) from ledger.postings);
  v_writers text[] := array(
    select virtualtransaction from pg_locks
    where relation = 'ledger.postings'::regclass and mode = 'RowExclusiveLock' and pid <> pg_backend_pid());
begin
  for _ in 1..150 loop
    if not exists (select from pg_locks where virtualtransaction = any (v_writers)) then
      return v_last;
    end if;
    perform pg_sleep(0.02);
  end loop;
  return null;
end $$;

create function ledger.advance_checkpoint() returns void
language plpgsql set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_from bigint;
  v_to bigint;
begin
  select posting_id into v_from from ledger.checkpoint for update;
  v_to := ledger.final_posting_id();
  if v_to > v_from then
    with recent as (
      select least(account_id, 0) as account_id, sum(amount) as amount from ledger.entries
      where posting_id > v_from and posting_id <= v_to group by 1
    ), system_accounts as (
      update ledger.system_accounts set checkpoint_balance = checkpoint_balance + amount from recent where account_id = id
    )
    update ledger.checkpoint set
      posting_id = v_to,
      wallets_balance = coalesce(wallets_balance, (select -sum(checkpoint_balance) from ledger.system_accounts))
        + coalesce((select amount from recent where account_id = 0), 0);
  end if;
end $$;
