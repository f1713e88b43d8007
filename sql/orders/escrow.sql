-- The postings that every order can cause. An escrow ends as released or as refunded. Both postings use the same unique
-- key, so Postgres rejects the second. For cash on delivery there is no escrow, and these do nothing.

-- The buyer has locked their wallet and checked their funds. `p_amount` is the order's, or its first instalment.
create function orders.hold(p_order orders.orders, p_buyer_account bigint, p_amount numeric) returns orders.escrows
language plpgsql security definer set search_path = '' as $$
declare
  v_serial text := nextval('orders.escrow_numbers')::text;
  v_number text := to_char(api.local_time(now()), '"ESC-"YYYY-') || lpad(v_serial, greatest(length(v_serial), 6), '0');
  v_escrow orders.escrows;
begin
  insert into orders.escrows (id, number, buyer_account, seller_account, amount, unpaid, fee)
  select p_order.id, v_number, p_buyer_account, account_id, p_order.amount, p_order.amount - p_amount,
    round(p_order.amount * settings.number('escrowFeePercent') / 100, 2)
  from wallet.wallets where user_id = p_order.seller_id
  returning * into strict v_escrow;

  perform ledger.post('escrow-held', p_order.id, 'Payment for order (Escrow: ' || v_number || ')', array[
    ledger.debit(p_buyer_account, p_amount, case
      when p_order.is_group then 'GROUP_PURCHASE' when p_order.has_installments then 'INSTALLMENT_PAYMENT' else 'PURCHASE'
    end::ledger.entry_type),
    ledger.credit(ledger.escrow(), p_amount, 'ESCROW_HOLD')
  ]);
  return v_escrow;
end $$;

-- Gives the escrow in its new status, or null if the order has none.
create function orders.move_escrow(p_id uuid, p_from text, p_to text) returns orders.escrows
language plpgsql set search_path = '' as $$
declare
  v_escrow orders.escrows;
begin
  update orders.escrows set status = p_to where id = p_id and status = p_from returning * into v_escrow;
  if not found and exists (select from orders.escrows where id = p_id) then
    raise exception 'The escrow of order % is not %', p_id, p_from;
  elsif exists (select from orders.misdirected(array[p_id])) then
    perform api.refuse('ESCROW_UNDER_REVIEW');
  end if;
  perform books.withdraw_findings(p_id::text, 'ORDER_OVERDUE', 'ORDER_STUCK');
  return v_escrow;
end $$;

-- An admin's freeze on either party may be about this very sale, so the money waits for an admin.
create function orders.is_release_paused(p_order orders.orders) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_order.payment_method = 'WALLET'
    and ('ADMIN' in (wallet.stopped_by(p_order.buyer_id), wallet.stopped_by(p_order.seller_id))) is true;
end $$;

-- The posting for an escrow that has just been released or refunded. `p_order` is the order as it stood before. If an
-- admin has split a dispute, the buyer's part goes back with the release.
create function orders.settlement(p_order orders.orders, p_escrow orders.escrows) returns ledger.draft
language plpgsql immutable set search_path = '' as $$
declare
  v_fee numeric := p_escrow.fee - p_escrow.refunded_fee;
  v_held numeric := p_escrow.amount - p_escrow.unpaid;
begin
  if p_escrow.status = 'RELEASED' then
    return ('escrow-settled', p_escrow.id, 'Sale (Escrow: ' || p_escrow.number || ')', array[
      ledger.debit(ledger.escrow(), v_held, 'ESCROW_RELEASE'),
      ledger.credit(p_escrow.buyer_account, p_escrow.refunded, 'ESCROW_REFUND'),
      ledger.credit(p_escrow.seller_account, v_held - p_escrow.refunded - v_fee, 'SALE'),
      ledger.credit(ledger.revenue(), v_fee, 'PLATFORM_FEE_COLLECTED')
    ])::ledger.draft;
  end if;
  return ('escrow-settled', p_escrow.id, 'Refund for order (Escrow: ' || p_escrow.number || ')', array[
    ledger.debit(ledger.escrow(), v_held, 'ESCROW_REFUND'),
    ledger.credit(p_escrow.buyer_account, v_held, case
      when p_order.status = 'DISPUTED' then 'ESCROW_REFUND'
      when p_order.is_group then 'GROUP_REFUND'
      when p_order.has_installments then 'INSTALLMENT_REFUND'
      else 'PURCHASE_REFUND'
    end::ledger.entry_type)
  ])::ledger.draft;
end $$;

create function orders.release(p_order orders.orders) returns void
language sql security definer set search_path = '' as $$
  select ledger.post_one(orders.settlement(p_order, e)) from orders.move_escrow(p_order.id, 'HELD', 'RELEASED') e where id is not null;
$$;

-- `p_order` is the order as it stood before it ended.
create function orders.refund_escrow(p_order orders.orders) returns void
language sql security definer set search_path = '' as $$
  select ledger.post_one(orders.settlement(p_order, e)) from orders.move_escrow(p_order.id, 'HELD', 'REFUNDED') e where id is not null;
  update orders.installments set next_step_at = null where order_id = p_order.id and next_step_at is not null;
$$;
