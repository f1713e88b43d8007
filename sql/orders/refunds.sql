-- Refunds of a sale that stands, in one go or in parts.

-- Records that `p_amount` goes back to the buyer, and gives that refund. The fee goes back in proportion. It is worked
-- out on all that has gone back so far, so that rounding never adds up, and the last refund takes exactly what is left.
create function orders.record_refund(
  p_order orders.orders, p_amount numeric, p_is_split boolean, p_idempotency_key text default null, p_fingerprint bytea default null
) returns orders.refunds
language plpgsql security definer set search_path = '' as $$
declare
  v_refund orders.refunds;
begin
  insert into orders.refunds (order_id, number, seller_id, kind, amount, fee, idempotency_key, fingerprint)
  select id, 1 + (select count(*) from orders.refunds where order_id = p_order.id), p_order.seller_id,
    case when p_is_split then 'SPLIT' when refunded + p_amount = amount then 'LAST' else 'PART' end,
    p_amount, round(fee * (refunded + p_amount) / amount, 2) - refunded_fee, p_idempotency_key, p_fingerprint
  from orders.escrows where id = p_order.id and refunded + p_amount <= amount
  returning * into strict v_refund;

  update orders.escrows set refunded = refunded + p_amount, refunded_fee = refunded_fee + v_refund.fee where id = p_order.id;
  return v_refund;
end $$;

-- The seller, who has locked their wallet and the order, gives back their share of `p_amount`, and the platform its fee.
create function orders.return_sale(
  p_order orders.orders, p_seller wallet.wallets, p_amount numeric, p_idempotency_key text, p_fingerprint bytea
) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_refund orders.refunds := orders.record_refund(p_order, p_amount, false, p_idempotency_key, p_fingerprint);
  v_is_last boolean := v_refund.kind = 'LAST';
  v_escrow orders.escrows := orders.move_escrow(p_order.id, 'RELEASED', case when v_is_last then 'RETURNED' else 'RELEASED' end);
begin
  perform orders.require_may_spend(p_seller, p_amount - v_refund.fee);
  perform ledger.post(case when v_is_last then 'escrow-returned' else 'escrow-returned:' || v_refund.number end,
    p_order.id, 'Refund for order (Escrow: ' || v_escrow.number || ')', array[
      ledger.debit(v_escrow.seller_account, p_amount - v_refund.fee, 'SALE_REFUND'),
      ledger.debit(ledger.revenue(), v_refund.fee, 'SALE_REFUND'),
      ledger.credit(v_escrow.buyer_account, p_amount, 'PURCHASE_REFUND')
    ]);
end $$;

-- Without an amount, it refunds all that is left. The order is REFUNDED once nothing is.
create function orders.refund(p_id uuid, p_amount ledger.amount default null, p_idempotency_key text default null)
returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_order orders.orders := orders.lock(p_id, 'seller');
  v_fingerprint bytea := api.fingerprint(p_id::text, p_amount::text);
  v_left numeric := (select amount - refunded from orders.escrows where id = p_id);
begin
  perform api.require_same_request(fingerprint, v_fingerprint) from orders.refunds
  where seller_id = v_wallet.user_id and idempotency_key = p_idempotency_key;
  if found then
    return orders.get(p_id);
  end if;

  perform orders.require_status(v_order, '{COMPLETED}'), wallet.require_active(v_wallet);
  if v_left is null and p_amount <> v_order.amount then
    perform api.refuse_field('amount', 'cannot be given for cash on delivery, whose money Hazina never held');
  elsif p_amount > v_left then
    perform api.refuse('REFUND_TOO_LARGE', jsonb_build_object('remaining', v_left));
  elsif v_left is not null then
    perform orders.return_sale(v_order, v_wallet, coalesce(p_amount, v_left), p_idempotency_key, v_fingerprint);
  end if;

  if p_amount < v_left then
    perform orders.announce(v_order, orders.get(p_id), 'PARTIALLY_REFUNDED');
  else
    perform orders.move(v_order, '{COMPLETED}', 'REFUNDED');
  end if;
  return orders.get(p_id);
end $$;
