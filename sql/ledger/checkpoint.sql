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
