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

-- The one way to move money, with `post_all` for many postings at once. A second posting with the same cause and
-- subject is an error. A leg of zero, such as a waived fee, is left out. A leg for a wallet that does not exist is left
-- out too, as is a wallet's second leg, and the posting then fails unless the other legs sum to zero.
-- It is one statement with one plan, because starting a statement costs more than writing these rows.
create function ledger.post(p_cause text, p_subject_id uuid, p_description text, p_legs ledger.leg[])
returns bigint
language plpgsql set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_lower_id bigint := least(p_legs[1].account_id, p_legs[2].account_id);
  v_posting_id bigint;
begin
  if cardinality(p_legs) > 2 then
    perform ledger.lock_accounts(array(select account_id from unnest(p_legs) where amount <> 0));
  elsif v_lower_id > 0 then
    -- Of two wallets, the update locks the higher, which keeps the order of `lock_accounts`.
    perform from ledger.accounts where id = v_lower_id for no key update;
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

create function ledger.post_one(p_draft ledger.draft) returns bigint
language plpgsql set search_path = '' as $$
begin
  return ledger.post(p_draft.cause, p_draft.subject_id, p_draft.description, p_draft.legs);
end $$;

-- Posts all of these in one statement, or none, just as if they were posted one after another. Each wallet's row is
-- updated once, and its entries are numbered and added up from where it stood.
create function ledger.post_all(p_drafts ledger.draft[]) returns void
language plpgsql set search_path = '' set plan_cache_mode = force_generic_plan set jit = off as $$
declare
  v_posted integer;
begin
  if cardinality(p_drafts) = 0 then
    return;
  end if;
  perform ledger.lock_accounts(array(
    select account_id from unnest(p_drafts) d, unnest(d.legs) where account_id > 0 and amount <> 0));

  with drafts as materialized (
    select nextval('ledger.postings_id_seq') as id, * from unnest(p_drafts)
  ), postings as (
    insert into ledger.postings (id, cause, subject_id, description) overriding system value
    select id, cause, subject_id, description from drafts
  ), legs as (
    select id as posting_id, leg.* from drafts, unnest(legs) leg where amount <> 0
  ), wallet_legs as (
    -- How many of the wallet's entries come after this one, and what they add up to.
    select *, count(*) over later as entries_after, coalesce(sum(amount) over later, 0) as amount_after
    from legs where account_id > 0
    window later as (partition by account_id order by posting_id desc rows between unbounded preceding and 1 preceding)
  ), wallets as (
    update ledger.accounts a set
      balance = balance + total,
      entry_count = entry_count + entries,
      last_entry_at = greatest(clock_timestamp(), last_entry_at + entries * interval '1 microsecond')
    from (select account_id, sum(amount) as total, count(*) as entries from wallet_legs group by 1) totals
    where a.id = account_id
    returning a.id, last_entry_at, entry_count, balance
  ), entries as (
    insert into ledger.entries (posting_id, account_id, type, amount, created_at, sequence, balance_after)
    select posting_id, account_id, type, amount, last_entry_at - entries_after * interval '1 microsecond',
      entry_count - entries_after, balance - amount_after
    from wallet_legs join wallets on id = account_id
    union all
    select posting_id, account_id, type, amount, clock_timestamp(), null, null from legs where account_id < 0
    order by 1
    returning posting_id
  )
  select count(distinct posting_id) into v_posted from entries;

  if v_posted <> cardinality(p_drafts) then
    raise check_violation using message = 'A posting needs legs, and legs a posting';
  end if;
end $$;

-- Whoever will touch several wallets locks them first, in this one order, so that no two can deadlock.
create function ledger.lock_accounts(p_ids bigint[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform from ledger.accounts where id = any (p_ids) order by id for no key update;
end $$;
