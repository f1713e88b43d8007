create function ledger.credit(p_account_id bigint, p_amount numeric, p_type ledger.entry_type) returns ledger.leg
language plpgsql immutable set search_path = '' as $$
begin
  if (p_amount >= 0 and p_amount < 'Infinity' and p_amount = round(p_amount, 2)) is not true then
    raise check_violation using message = format('%s is not an amount of money', p_amount);
  end if;
  return (p_account_id, p_amount, p_type)::ledger.leg;
end $$;

create function ledger.debit(p_account_id bigint, p_amount numeric, p_type ledger.entry_type) returns ledger.leg
language plpgsql immutable set search_path = '' as $$
begin
  return (p_account_id, -(ledger.credit(p_account_id, p_amount, p_type)).amount, p_type)::ledger.leg;
end $$;

-- The one way to move money. A second posting with the same cause and subject is an error. A leg of zero, such
-- as a waived fee, is left out. So is a leg for a wallet that does not exist, which unbalances the rest.
-- It is one statement with one plan, because starting a statement costs more than writing these rows.
create function ledger.post(p_cause text, p_subject_id uuid, p_description text, p_legs ledger.leg[])
returns bigint
language plpgsql set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_posting_id bigint;
begin
  if cardinality(p_legs) > 2 or least(p_legs[1].account_id, p_legs[2].account_id) > 0 then
    perform ledger.lock_accounts(array(select account_id from unnest(p_legs) where amount <> 0));
  end if;

  with posting as (
    insert into ledger.postings (cause, subject_id, description) values (p_cause, p_subject_id, p_description)
    returning id
  ), wallet_legs as (
    update ledger.accounts a set
      balance = balance + leg.amount,
      entry_count = entry_count + 1,
      last_entry_at = greatest(clock_timestamp(), last_entry_at + interval '1 microsecond')
    from unnest(p_legs) leg where a.id = leg.account_id and leg.account_id > 0 and leg.amount <> 0
    returning a.id, leg.type, leg.amount, last_entry_at, entry_count, balance
  ), entries as (
    insert into ledger.entries (posting_id, account_id, type, amount, created_at, sequence, balance_after)
    select (select id from posting), * from (
      select * from wallet_legs
      union all
      select account_id, type, amount, clock_timestamp(), null, null
      from unnest(p_legs) where account_id < 0 and amount <> 0
    ) legs
  )
  select id into v_posting_id from posting;
  return v_posting_id;
end $$;

-- Whoever will touch several wallets locks them first, in this one order, so that no two can deadlock.
create function ledger.lock_accounts(p_ids bigint[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform from ledger.accounts where id = any (p_ids) order by id for no key update;
end $$;
