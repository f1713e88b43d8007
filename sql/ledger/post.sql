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
declare
  v_leg ledger.leg := ledger.credit(p_account_id, p_amount, p_type);
begin
  v_leg.amount := -v_leg.amount;
  return v_leg;
end $$;

-- The one way to move money. A second posting with the same cause and subject is an error.
-- A leg of zero, such as a waived fee, is left out. Wallets are locked in the order of their ids.
create function ledger.post(p_cause text, p_subject_id uuid, p_description text, p_legs ledger.leg[])
returns bigint
language plpgsql set search_path = '' as $$
declare
  v_posting_id bigint;
  v_entry ledger.entries;
  v_entries ledger.entries[];
begin
  insert into ledger.postings (cause, subject_id, description) values (p_cause, p_subject_id, p_description)
  returning id into v_posting_id;

  for v_entry.account_id, v_entry.amount, v_entry.type, v_entry.created_at in
    select account_id, amount, type, clock_timestamp() from unnest(p_legs) where amount <> 0 order by account_id
  loop
    if v_entry.account_id > 0 then
      update ledger.accounts set
        balance = balance + v_entry.amount,
        entry_count = entry_count + 1,
        last_entry_at = greatest(clock_timestamp(), last_entry_at + interval '1 microsecond')
      where id = v_entry.account_id
      returning entry_count, balance, last_entry_at
      into strict v_entry.sequence, v_entry.balance_after, v_entry.created_at;
    end if;
    v_entries := v_entries || v_entry;
  end loop;

  insert into ledger.entries (posting_id, account_id, created_at, sequence, type, amount, balance_after)
  select v_posting_id, account_id, created_at, sequence, type, amount, balance_after from unnest(v_entries);
  if not found then
    raise check_violation using message = 'A posting must move money';
  end if;
  return v_posting_id;
end $$;

-- For a transaction that will make several postings, and so would otherwise lock wallets out of order.
create function ledger.lock_accounts(p_ids bigint[]) returns void
language sql set search_path = '' as $$
  select count(*) from (select from ledger.accounts where id = any (p_ids) order by id for no key update) locked;
$$;
