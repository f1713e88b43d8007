-- Ends locked orders whose time is up: a shipped one is released, and any other is cancelled and refunded.
-- One that fails becomes a finding, and does not hold up the rest.
create function orders.end_all(p_orders orders.orders[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  perform ledger.lock_accounts(array(
    select case o.status when 'SHIPPED' then seller_account else buyer_account end
    from unnest(p_orders) o join orders.escrows using (id)));

  foreach v_order in array p_orders loop
    begin
      if v_order.status = 'SHIPPED' then
        perform orders.move(v_order, '{SHIPPED}', 'COMPLETED');
        perform orders.release(v_order);
      else
        perform orders.move(v_order, '{AWAITING_GROUP, AWAITING_INSTALLMENTS, PLACED}', 'CANCELLED');
        perform orders.refund_escrow(v_order);
      end if;
    exception when others then
      perform books.report_condition('ORDER_STUCK', v_order.id::text, 'This order could not be ended: ' || sqlerrm);
      update orders.orders set due_at = now() + interval '1 hour' where id = v_order.id and due_at is not null;
    end;
  end loop;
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
