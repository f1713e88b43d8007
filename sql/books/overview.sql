-- What all wallets hold. Up to 2,000 wallets, this adds up their balances. With more that would be slow, so it takes
-- their total at the checkpoint and adds the entries since. A balance that was edited by hand then does not show in
-- this total: `books.check_wallets` finds it instead.
create function books.wallets_total() returns numeric
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_few constant integer := 2000;
  v_checkpoint ledger.checkpoint := (select c from ledger.checkpoint c);
begin
  if v_checkpoint.wallets_balance is null or not exists (select from ledger.accounts offset v_few) then
    return (select coalesce(sum(balance), 0) from ledger.accounts);
  end if;
  return v_checkpoint.wallets_balance
    + (select coalesce(sum(amount), 0) from ledger.entries where posting_id > v_checkpoint.posting_id and account_id > 0);
end $$;

-- The trial balance, with all wallets as one line. Credits are positive, so `total` must be zero.
create function books.overview() returns jsonb
language sql stable set search_path = '' as $$
  with accounts as (
    select 0 as id, 'WALLETS' as name, books.wallets_total() as balance
    union all
    select * from ledger.system_balances()
  ), findings as (select f, * from books.findings f where closed_at is null order by created_at desc limit 1000),
  subjects as (select search.describe(array_agg(subject_id)) as by_id from findings)
  select jsonb_build_object(
    'accounts', jsonb_agg(jsonb_build_object('name', name, 'balance', balance) order by id desc),
    'total', sum(balance),
    'checkedAt', (select api.local_time(checked_at) from books.progress),
    'findings', array(
      select books.finding_json(f) || jsonb_build_object('subject', by_id -> subject_id)
      from findings, subjects order by created_at desc))
    || seals.latest()
  from accounts;
$$;
