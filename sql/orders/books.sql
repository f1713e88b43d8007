-- What the books and history are told about escrows. See books/features.sql and history/tables.sql.

insert into history.causes (cause, reference_type, subject_field, details_from) values
  ('escrow-held', 'ESCROW', 'orderId', null),
  ('escrow-settled', 'ESCROW', 'orderId', 'orders.history_details'),
  ('escrow-returned', 'ESCROW', 'orderId', null);

-- A sale's amount is what was left after this fee.
create function orders.history_details(p_id uuid, p_type ledger.entry_type) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return (select
    jsonb_build_object('platformFee', fee - coalesce((select fee from orders.refunds where order_id = p_id and kind = 'SPLIT'), 0))
    from orders.escrows where id = p_id and p_type = 'SALE');
end $$;

-- In the query, `back` is the sum of the order's refunds other than the LAST one, and `split` is how much of that came
-- from an admin's split of a dispute.
create function orders.expected_legs(p_ids uuid[]) returns setof books.leg
language sql stable set search_path = '' as $$
  select e.id, leg.cause, leg.account_id, leg.amount
  from orders.escrows e, lateral (
    select coalesce(sum(amount), 0), coalesce(sum(fee), 0),
      coalesce(sum(amount) filter (where kind = 'SPLIT'), 0), coalesce(sum(fee) filter (where kind = 'SPLIT'), 0)
    from orders.refunds where order_id = e.id and kind <> 'LAST'
  ) r (back, back_fee, split, split_fee), lateral (
    select * from (values
      (e.status <> 'HELD', 'escrow-settled', ledger.escrow(), e.unpaid - e.amount),
      (e.status = 'REFUNDED', 'escrow-settled', e.buyer_account, e.amount - e.unpaid),
      (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', e.buyer_account, split),
      (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', e.seller_account, e.amount - split - (e.fee - split_fee)),
      (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', ledger.revenue(), e.fee - split_fee)) settlement
    union all
    select true, cause, account_id, signed
    from (
      select 'escrow-held' || coalesce(':' || nullif(number, 1), ''), coalesce(amount, e.amount)
      from (select) always left join orders.installments on order_id = e.id and paid_at is not null
    ) payments (cause, amount), lateral (values (e.buyer_account, -amount), (ledger.escrow(), amount)) sides (account_id, signed)
    union all
    select true, cause, account_id, signed
    from (
      select 'escrow-returned:' || number, amount, fee from orders.refunds where order_id = e.id and kind = 'PART'
      union all
      select 'escrow-returned', e.amount - back, e.fee - back_fee where e.status = 'RETURNED'
    ) returns (cause, amount, fee),
      lateral (values (e.seller_account, fee - amount), (ledger.revenue(), -fee), (e.buyer_account, amount)) sides (account_id, signed)
  ) leg (applies, cause, account_id, amount)
  where e.id = any (p_ids) and leg.applies;
$$;

create function orders.open_amounts() returns setof books.open_amount
language sql stable set search_path = '' as $$
  select ledger.escrow(), coalesce(sum(amount - unpaid), 0) from orders.escrows where status = 'HELD';
$$;

-- Escrows that would pay someone other than their orders' parties, or an amount other than the checkout's.
create function orders.misdirected(p_ids uuid[]) returns setof uuid
language plpgsql stable set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  return query
  select e.id from orders.escrows e join orders.orders o using (id) join orders.checkouts c on c.id = o.checkout_id
  where e.id = any (p_ids) and (e.buyer_account, e.seller_account, e.amount, o.amount, o.seller_id, e.unpaid, e.refunded, e.refunded_fee)
  is distinct from (
    (select id from ledger.accounts where owner_id = o.buyer_id),
    (select id from ledger.accounts where owner_id = o.seller_id),
    c.amount, c.amount, c.seller_id,
    (select coalesce(sum(amount), 0) from orders.installments where order_id = e.id and paid_at is null),
    (select coalesce(sum(amount), 0) from orders.refunds where order_id = e.id),
    (select coalesce(sum(fee), 0) from orders.refunds where order_id = e.id));
end $$;

create function orders.breaches(p_ids uuid[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'POSTINGS_DO_NOT_MATCH', o.id::text, format('This order is %s, but its escrow is %s.', o.status, e.status)
  from orders.orders o join orders.escrows e using (id)
  where o.id = any (p_ids) and not case e.status
    when 'HELD' then o.status not in ('COMPLETED', 'CANCELLED', 'REFUNDED')
    when 'RELEASED' then o.status = 'COMPLETED'
    else o.status in ('CANCELLED', 'REFUNDED')
  end
  union all
  select 'ESCROW_MISDIRECTED', id::text, 'This escrow does not agree with its order and checkout on who pays whom, or what.'
  from orders.misdirected(p_ids) id;
$$;

-- Whoever has money in escrow with a wallet has a part in that wallet too, since its freeze pauses the release.
create function orders.parties(p_ids uuid[]) returns setof books.party
language sql stable set search_path = '' as $$
  select unnest(array[buyer_id, seller_id]) from orders.orders where id = any (p_ids)
  union
  select unnest(array[buyer_id, seller_id])
  from wallet.wallets w join orders.orders o on w.user_id in (buyer_id, seller_id) join orders.escrows e on e.id = o.id
  where w.id = any (p_ids) and e.status = 'HELD';
$$;

create function orders.request_ids(p_after uuid, p_limit integer) returns setof uuid
language sql stable set search_path = '' as $$
  select id from orders.escrows where id > p_after order by id limit p_limit;
$$;
