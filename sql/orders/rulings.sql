create function orders.tell_parties(p_order orders.orders, p_outcome text, p_buyer_amount numeric) returns void
language sql security definer set search_path = '' as $$
  select notices.tell(party,
    case
      when p_outcome = 'SPLIT' then 'orderSplit'
      else case p_order.status when 'DISPUTED' then 'disputeDecidedFor' else 'orderDecidedFor' end
        || case p_outcome when 'RELEASED' then 'Seller' else 'Buyer' end
    end,
    jsonb_build_object('amount', p_order.amount, 'refund', p_buyer_amount))
  from unnest(array[p_order.buyer_id, p_order.seller_id]) party;
$$;

-- Ends a dispute, or any order whose money is still held. It works even if a party's wallet is frozen, since a release
-- that a freeze has paused is waiting for this very ruling.
create function orders.resolve(p_id uuid, p_outcome text, p_note text, p_buyer_amount ledger.amount default null)
returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
  v_held numeric;
begin
  perform identity.require_super_admin();
  perform orders.lock_checkout(checkout_id) from orders.orders where id = p_id;
  v_order := orders.lock(p_id, null);
  v_held := (select amount - unpaid from orders.escrows where id = p_id);
  perform identity.require_not_party(v_order.buyer_id, v_order.seller_id);
  perform orders.require_status(v_order, case
    when v_held is null then '{DISPUTED}'
    when p_outcome = 'REFUNDED' then '{AWAITING_GROUP, AWAITING_INSTALLMENTS, PLACED, SHIPPED, DISPUTED}'
    else '{AWAITING_GROUP, PLACED, SHIPPED, DISPUTED}'
  end::orders.status[]);

  if p_outcome = 'SPLIT' and v_held is null then
    perform api.refuse_field('outcome', 'cannot be SPLIT for cash on delivery, whose money Hazina never held');
  elsif p_buyer_amount >= v_held then
    perform api.refuse_field('buyerAmount', format('must be less than the order''s %s', api.shillings(v_held)));
  end if;
  perform approvals.require_for_money('ORDER_RESOLVED', p_id::text,
    format('Decide an order of %s %s', api.shillings(v_held), case p_outcome
      when 'RELEASED' then 'for its seller, ' || identity.user_name(v_order.seller_id)
      when 'REFUNDED' then 'for its buyer, ' || identity.user_name(v_order.buyer_id)
      else format('with %s for its buyer, %s', api.shillings(p_buyer_amount), identity.user_name(v_order.buyer_id))
    end),
    v_held)
  where v_held is not null;

  if p_outcome = 'REFUNDED' then
    perform orders.move(v_order, array[v_order.status], 'REFUNDED');
    perform orders.free_seat(v_order);
    perform orders.refund_escrow(v_order);
  else
    perform orders.record_refund(v_order, p_buyer_amount, p_is_split => true) where p_outcome = 'SPLIT';
    perform orders.move(v_order, array[v_order.status], 'COMPLETED');
    perform orders.release(v_order);
  end if;
  perform orders.tell_parties(v_order, p_outcome, p_buyer_amount);
  perform audit.record(case v_order.status when 'DISPUTED' then 'DISPUTE_RESOLVED' else 'ORDER_RESOLVED' end, p_id::text,
    jsonb_strip_nulls(jsonb_build_object(
      'outcome', p_outcome, 'amount', coalesce(v_held, v_order.amount), 'buyerAmount', p_buyer_amount)), p_note);
  return orders.get(p_id);
end $$;

create trigger alert_staff after update of status on orders.orders
for each row when (new.status = 'DISPUTED') execute function notices.alert_staff('dispute');
