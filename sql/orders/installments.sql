-- Lay-by: an order is paid into its escrow in parts, with no credit and no interest, and is placed by the last.

create function orders.later_part(p_checkout orders.checkouts) returns numeric
language sql immutable set search_path = ''
return floor(p_checkout.amount / p_checkout.installment_count);

-- What paying a checkout takes at once: its whole amount, or a first part with the remainder in it.
create function orders.due_now(p_checkout orders.checkouts) returns numeric
language plpgsql immutable set search_path = '' as $$
begin
  if p_checkout.installment_count is null then
    return p_checkout.amount;
  end if;
  return p_checkout.amount - orders.later_part(p_checkout) * (p_checkout.installment_count - 1);
end $$;

-- Schedules the reminder for the next unpaid part. It goes out a day before the part is due or, if the part is due in
-- less than two days, halfway between now and then.
create function orders.await_next_part(p_order_id uuid) returns void
language sql set search_path = '' as $$
  update orders.installments set next_step_at = due_at - least(interval '1 day', greatest(due_at - now(), '0') / 2)
  where order_id = p_order_id
    and number = (select min(number) from orders.installments where order_id = p_order_id and paid_at is null);
$$;

-- The first part has just been paid.
create function orders.plan_installments(p_order orders.orders, p_checkout orders.checkouts) returns void
language sql security definer set search_path = '' as $$
  insert into orders.installments (order_id, number, buyer_id, amount, due_at, paid_at)
  select p_order.id, n, p_order.buyer_id, case n when 1 then orders.due_now(p_checkout) else orders.later_part(p_checkout) end,
    now() + (n - 1) * make_interval(secs => p_checkout.installment_seconds), case n when 1 then now() end
  from generate_series(1, p_checkout.installment_count) n;
  select orders.await_next_part(p_order.id);
$$;

-- Takes the next part, as any payment is taken. The caller has locked the buyer's wallet and the order.
create function orders.pay_part(p_order orders.orders, p_wallet wallet.wallets, p_idempotency_key text default null)
returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_part orders.installments;
  v_escrow orders.escrows;
begin
  perform orders.require_status(p_order, '{AWAITING_INSTALLMENTS}');
  if wallet.stopped_by(p_order.buyer_id) is not null then
    perform api.refuse('WALLET_INACTIVE');
  elsif wallet.stopped_by(p_order.seller_id) is not null then
    perform api.refuse('SELLER_UNAVAILABLE');
  end if;

  update orders.installments set paid_at = now(), idempotency_key = p_idempotency_key, next_step_at = null
  where order_id = p_order.id and next_step_at is not null
  returning * into strict v_part;
  perform orders.require_may_spend(p_wallet, v_part.amount);
  update orders.escrows set unpaid = unpaid - v_part.amount where id = p_order.id and status = 'HELD'
  returning * into strict v_escrow;
  perform ledger.post('escrow-held:' || v_part.number, p_order.id,
    format('Installment %s for order (Escrow: %s)', v_part.number, v_escrow.number), array[
      ledger.debit(p_wallet.account_id, v_part.amount, 'INSTALLMENT_PAYMENT'),
      ledger.credit(ledger.escrow(), v_part.amount, 'ESCROW_HOLD')
    ]);

  perform orders.await_next_part(p_order.id), orders.announce(p_order, orders.to_json(p_order));
  if v_escrow.unpaid = 0 then
    perform orders.move(p_order, '{AWAITING_INSTALLMENTS}', 'PLACED');
  end if;
end $$;

create function orders.pay_early(p_id uuid, p_idempotency_key text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_order orders.orders := orders.lock(p_id, 'buyer');
  v_paid_with_key uuid := (
    select order_id from orders.installments where buyer_id = v_wallet.user_id and idempotency_key = p_idempotency_key);
begin
  if v_paid_with_key is null then
    perform orders.pay_part(v_order, v_wallet, p_idempotency_key);
  elsif v_paid_with_key <> p_id then
    perform api.refuse('IDEMPOTENCY_KEY_REUSED');
  end if;
  return orders.get(p_id);
end $$;
