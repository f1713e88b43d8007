-- Ends locked orders whose time is up, all or none: a shipped one is released, and any other is cancelled and refunded.
create function orders.end_together(p_orders orders.orders[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_ids uuid[] := array(select id from unnest(p_orders));
  v_drafts ledger.draft[];
begin
  if exists (select from orders.misdirected(v_ids)) then
    perform api.refuse('ESCROW_UNDER_REVIEW');
  end if;
  update orders.orders
  set status = case status when 'SHIPPED' then 'COMPLETED' else 'CANCELLED' end::orders.status, due_at = null, updated_at = now()
  where id = any (v_ids);

  with settled as (
    update orders.escrows e set status = case o.status when 'SHIPPED' then 'RELEASED' else 'REFUNDED' end
    from unnest(p_orders) o where e.id = o.id
    returning orders.settlement(o, e) as draft)
  select array(select draft from settled) into v_drafts;
  -- An escrow that had ended already makes this fail, since its cause has been posted.
  perform ledger.post_all(v_drafts);
  perform books.withdraw_findings(id::text, 'ORDER_OVERDUE', 'ORDER_STUCK') from unnest(v_ids) id;
end $$;

-- If they cannot end together they end one by one, so that one that fails becomes a finding and holds up no other.
create function orders.end_all(p_orders orders.orders[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform ledger.lock_accounts(array(
    select case o.status when 'SHIPPED' then seller_account else buyer_account end
    from unnest(p_orders) o join orders.escrows using (id)));
  begin
    perform orders.end_together(p_orders) where cardinality(p_orders) > 0;
  exception when others then
    if cardinality(p_orders) > 1 then
      perform orders.end_all(array[o]) from unnest(p_orders) o;
    else
      perform books.report_condition('ORDER_STUCK', p_orders[1].id::text, 'This order could not be ended: ' || sqlerrm);
      update orders.orders set due_at = now() + interval '1 hour' where id = p_orders[1].id and due_at is not null;
    end if;
  end;
end $$;

-- A batch holds its wallets' locks until it commits, so it is kept short.
create function orders.end_overdue() returns void
language plpgsql set search_path = '' as $$
begin
  perform orders.end_all(array(
    select o from orders.orders o
    where due_at <= now() and not (status = 'SHIPPED' and orders.is_release_paused(o))
    order by due_at limit 500 for no key update skip locked));
  perform orders.report_overdue();
end $$;

-- Orders that no timer will end: a release that is paused, and a dispute that nobody has decided.
create function orders.report_overdue() returns void
language sql set search_path = '' as $$
  select books.report_condition('ORDER_OVERDUE', id::text, format('This order of %s %s.', api.shillings(amount), why))
  from (
    select id, amount, 'is due for release, but one of its parties is frozen, so an admin must resolve it'
    from orders.orders o where due_at <= now() and status = 'SHIPPED' and orders.is_release_paused(o)
    union all
    select id, amount, 'has been in dispute for two weeks' from orders.orders
    where status = 'DISPUTED' and payment_method = 'WALLET' and updated_at < now() - interval '14 days'
  ) overdue (id, amount, why)
  where not exists (select from books.findings f where kind = 'ORDER_OVERDUE' and subject_id = overdue.id::text and closed_at is null)
    and exists (select from orders.orders where id = overdue.id and status in ('SHIPPED', 'DISPUTED') for share skip locked);
$$;

-- A group's orders have no timer of their own, so one whose refund failed when its checkout closed is found here.
create function orders.end_stranded() returns void
language plpgsql set search_path = '' as $$
begin
  perform orders.end_all(array(
    select o from orders.orders o
    where status = 'AWAITING_GROUP' and (select status from orders.checkouts where id = o.checkout_id) <> 'OPEN'
    limit 500 for no key update skip locked));
end $$;

create function orders.expire_checkouts() returns void
language plpgsql set search_path = '' as $$
begin
  perform orders.close_checkouts(array(
    select id from (
      select id, sum(seats_taken) over (order by expires_at, id) - seats_taken as refunds_before
      from (
        select id, expires_at, seats_taken from orders.checkouts
        where status = 'OPEN' and expires_at <= now() and not orders.is_being_collected(id)
        order by expires_at limit 5000 for no key update skip locked) due
    ) counted where refunds_before < 500), 'EXPIRED');
end $$;
