-- What must be true of the books. Each check is one statement, so it sees one moment and raises no false alarm.

-- What a finding about an account names, even if the account has lost its wallet.
create function books.wallet_of(p_account_id bigint) returns text
language sql stable set search_path = '' as $$
  select coalesce((select id::text from wallet.wallets where account_id = p_account_id), 'account ' || p_account_id);
$$;

create function books.check_postings(p_ids bigint[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'POSTING_UNBALANCED', id::text,
    format('The legs of this posting sum to %s.', coalesce(legs.total::text, 'nothing'))
  from unnest(p_ids) id, lateral (select sum(amount) as total from ledger.entries where posting_id = id.id) legs
  where legs.total is distinct from 0
  union all
  select 'WALLET_ENTRIES_BROKEN', books.wallet_of(e.account_id),
    format('Entry %s of this wallet does not follow from the one before it.', e.sequence)
  from ledger.entries e
  where posting_id = any (p_ids) and sequence is not null and balance_after - amount is distinct from case sequence
    when 1 then 0
    else (select balance_after from ledger.entries where account_id = e.account_id and sequence = e.sequence - 1)
  end;
$$;

-- Since each entry follows from the one before, a wallet that equals its last entry equals the sum of them all.
create function books.check_wallets(p_account_ids bigint[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'WALLET_BALANCE_WRONG', books.wallet_of(a.id),
    format('This wallet shows %s after %s entries, but the ledger gives %s after %s.',
      a.balance, a.entry_count, coalesce(last.balance_after, 0), coalesce(last.sequence, 0))
  from ledger.accounts a left join lateral (
    select sequence, balance_after from ledger.entries
    where account_id = a.id and sequence is not null order by sequence desc limit 1) last on true
  where a.id = any (p_account_ids)
    and (a.balance, a.entry_count) <> (coalesce(last.balance_after, 0), coalesce(last.sequence, 0));
$$;

-- The legs that these top-ups, payouts and escrows should have posted, worked out afresh from how they stand.
create function books.expected_legs(p_ids uuid[])
returns table (subject_id uuid, cause text, account_id bigint, amount numeric)
language sql stable set search_path = '' as $$
  select r.id, 'top-up', leg.*
  from collection.requests r join wallet.wallets w using (user_id),
    lateral (values (ledger.selcom_collections(), -r.credited_amount), (w.account_id, r.credited_amount)) leg
  where r.id = any (p_ids) and r.status = 'COMPLETED'
  union all
  select p.id, leg.cause, leg.account_id, leg.amount
  from disbursement.payouts p join wallet.wallets w using (user_id), lateral (values
    (p.debited_at is not null, 'payout-debited', w.account_id, -p.total),
    (p.debited_at is not null, 'payout-debited', ledger.payouts_in_flight(), p.total),
    (p.settled_at is not null, 'payout-settled', ledger.payouts_in_flight(), -p.total),
    (p.status = 'REFUNDED', 'payout-settled', w.account_id, p.total),
    (p.status = 'COMPLETED', 'payout-settled', ledger.selcom_float(), p.amount),
    (p.status = 'COMPLETED', 'payout-settled', ledger.selcom_fees(), p.selcom_fee),
    (p.status = 'COMPLETED', 'payout-settled', ledger.revenue(), p.platform_fee)
  ) leg (applies, cause, account_id, amount)
  where p.id = any (p_ids) and leg.applies
  union all
  select e.id, leg.cause, leg.account_id, leg.amount
  from orders.escrows e, lateral (values
    (true, 'escrow-held', e.buyer_account, -e.amount),
    (true, 'escrow-held', ledger.escrow(), e.amount),
    (e.status <> 'HELD', 'escrow-settled', ledger.escrow(), -e.amount),
    (e.status = 'REFUNDED', 'escrow-settled', e.buyer_account, e.amount),
    (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', e.seller_account, e.amount - e.fee),
    (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', ledger.revenue(), e.fee),
    (e.status = 'RETURNED', 'escrow-returned', e.seller_account, e.fee - e.amount),
    (e.status = 'RETURNED', 'escrow-returned', ledger.revenue(), -e.fee),
    (e.status = 'RETURNED', 'escrow-returned', e.buyer_account, e.amount)
  ) leg (applies, cause, account_id, amount)
  where e.id = any (p_ids) and leg.applies
  union all
  select a.id, 'adjustment', leg.account_id, case a.direction when 'CREDIT' then leg.amount else -leg.amount end
  from wallet.adjustments a join wallet.wallets w on w.id = a.wallet_id,
    lateral (values (ledger.adjustments(), -a.amount), (w.account_id, a.amount)) leg (account_id, amount)
  where a.id = any (p_ids);
$$;

-- Each request has exactly its postings, and no posting lacks a request.
create function books.check_requests(p_ids uuid[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'POSTINGS_DO_NOT_MATCH', subject_id::text,
    format('The ledger does not agree with this request on its %s posting.', cause)
  from (
    select * from books.expected_legs(p_ids)
    union all
    select p.subject_id, p.cause, e.account_id, -e.amount
    from ledger.postings p, lateral (select * from ledger.entries where posting_id = p.id offset 0) e
    where p.subject_id = any (p_ids)
  ) legs
  group by subject_id, account_id, cause having sum(amount) <> 0
  union all
  select 'POSTINGS_DO_NOT_MATCH', o.id::text, format('This order is %s, but its escrow is %s.', o.status, e.status)
  from orders.orders o join orders.escrows e using (id)
  where o.id = any (p_ids) and not case e.status
    when 'HELD' then o.status in ('AWAITING_GROUP', 'PLACED', 'SHIPPED', 'DISPUTED')
    when 'RELEASED' then o.status = 'COMPLETED'
    else o.status in ('CANCELLED', 'REFUNDED')
  end;
$$;

create function books.check_system_accounts() returns setof books.breach
language sql stable set search_path = '' as $$
  select 'SYSTEM_ACCOUNT_WRONG', name,
    format('The account holds %s, but what is open adds up to %s.', balance, open.total)
  from ledger.system_balances() join (values
    (ledger.escrow(), (select coalesce(sum(amount), 0) from orders.escrows where status = 'HELD')),
    (ledger.payouts_in_flight(),
      (select coalesce(sum(total), 0) from disbursement.payouts where debited_at is not null and settled_at is null))
  ) open (id, total) using (id)
  where balance <> open.total;
$$;

-- A worker that dies reports nothing, so its absence is looked for. A sandbox is rarely up at night.
create function books.check_reconciliation() returns setof books.breach
language sql stable set search_path = '' as $$
  select 'RECONCILIATION_FAILED', 'schedule',
    format('No reconciliation has finished since %s.', api.local_time(finished_at))
  from books.reconciliation where finished_at < now() - interval '26 hours' and not settings.is_sandbox();
$$;
