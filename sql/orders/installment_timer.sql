create function orders.tell_of_part(p_part orders.installments, p_notice text, p_until timestamptz) returns void
language sql set search_path = '' as $$
  select notices.tell(p_part.buyer_id, p_notice, jsonb_build_object(
    'amount', p_part.amount, 'until', api.local_time(p_until), 'item', orders.name_items(items)))
  from orders.checkouts where id = (select checkout_id from orders.orders where id = p_part.order_id);
$$;

-- One step for a part whose time has come: remind, take, wait for the money, or give up and refund.
create function orders.step_part(p_part orders.installments, p_order orders.orders) returns void
language plpgsql set search_path = '' as $$
declare
  v_last_chance timestamptz := p_part.due_at + settings.duration('installmentGraceSeconds');
  v_pace interval := (
    select least(make_interval(secs => installment_seconds), '1 hour') from orders.checkouts where id = p_order.checkout_id);
begin
  if p_part.told is null then
    perform orders.tell_of_part(p_part, 'installmentDue', p_part.due_at);
    update orders.installments set told = 'DUE', next_step_at = due_at where (order_id, number) = (p_order.id, p_part.number);
    return;
  end if;

  perform orders.pay_part(p_order, wallet.open(p_order.buyer_id));
  perform orders.tell_of_part(p_part, 'installmentTaken', null);
exception when sqlstate 'HZ001' then
  if v_last_chance <= now() then
    perform orders.move(p_order, '{AWAITING_INSTALLMENTS}', 'CANCELLED');
    perform orders.refund_escrow(p_order);
  else
    perform orders.tell_of_part(
      p_part, case sqlerrm when 'SELLER_UNAVAILABLE' then 'installmentHeld' else 'installmentMissed' end, v_last_chance)
    where p_part.told = 'DUE';
    update orders.installments set told = 'MISSED', next_step_at = least(now() + v_pace, v_last_chance)
    where (order_id, number) = (p_order.id, p_part.number);
  end if;
end $$;

-- It waits for no wallet and no order: one that is busy is left for the next minute. An order that fails becomes a
-- finding, and does not hold up the rest.
create function orders.take_installments() returns void
language plpgsql set search_path = '' as $$
declare
  v_ids uuid[] := array(
    select o.id from orders.installments i join orders.orders o on o.id = order_id join wallet.wallets w on user_id = i.buyer_id
    where next_step_at <= now() order by next_step_at limit 500 for no key update of w, o skip locked);
  v_id uuid;
  v_part orders.installments;
begin
  perform ledger.lock_accounts(array(select buyer_account from orders.escrows where id = any (v_ids)));
  foreach v_id in array v_ids loop
    begin
      -- Every step pays a part, or puts it off until later, so this ends.
      loop
        select * into v_part from orders.installments where order_id = v_id and next_step_at <= now();
        exit when not found;
        perform orders.step_part(v_part, o) from orders.orders o where id = v_id;
      end loop;
    exception when others then
      perform books.report_condition('ORDER_STUCK', v_id::text, 'An installment could not be taken: ' || sqlerrm);
      update orders.installments set next_step_at = now() + interval '1 hour' where order_id = v_id and next_step_at is not null;
    end;
  end loop;
end $$;
