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

-- The one way to move money. A second posting with the same cause and subject is an error.
-- A leg of zero, such as a waived fee, is left out.
create function ledger.post(p_cause text, p_subject_id uuid, p_description text, p_legs ledger.leg[])
returns bigint
language plpgsql set search_path = '' as $$
declare
  v_posting_id bigint;
  v_leg ledger.leg;
  v_wallets bigint[];
  v_sequences integer[];
  v_balances numeric[];
  v_times timestamptz[];
  v_account record;
begin
  insert into ledger.postings (cause, subject_id, description) values (p_cause, p_subject_id, p_description)
  returning id into v_posting_id;

  foreach v_leg in array p_legs loop
    if v_leg.account_id > 0 then
      v_wallets := v_wallets || v_leg.account_id;
    end if;
  end loop;
  if cardinality(v_wallets) > 1 then
    perform ledger.lock_accounts(v_wallets);
  end if;

  for v_index in 1..cardinality(p_legs) loop
    v_leg := p_legs[v_index];
    continue when v_leg.account_id < 0 or v_leg.amount = 0;
    update ledger.accounts set
      balance = balance + v_leg.amount,
      entry_count = entry_count + 1,
      last_entry_at = greatest(clock_timestamp(), last_entry_at + interval '1 microsecond')
    where id = v_leg.account_id
    returning entry_count, balance, last_entry_at into strict v_account;
    v_sequences[v_index] := v_account.entry_count;
    v_balances[v_index] := v_account.balance;
    v_times[v_index] := v_account.last_entry_at;
  end loop;

  insert into ledger.entries (posting_id, account_id, created_at, sequence, type, amount, balance_after)
  select v_posting_id, account_id, coalesce(v_times[place], clock_timestamp()), v_sequences[place], type, amount, v_balances[place]
  from unnest(p_legs) with ordinality as leg (account_id, amount, type, place)
  where amount <> 0;
  return v_posting_id;
end $$;

-- Whoever will touch several wallets locks them first, in this one order, so that no two can deadlock.
create function ledger.lock_accounts(p_ids bigint[]) returns void
language sql set search_path = '' as $$
  select count(*) from (select from ledger.accounts where id = any (p_ids) order by id for no key update) locked;
$$;
