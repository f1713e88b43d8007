create function orders.tell_parties(p_order orders.orders, p_decision text) returns void
language sql security definer set search_path = '' as $$
  select notices.tell(party,
    case p_order.status when 'DISPUTED' then 'disputeDecidedFor' else 'orderDecidedFor' end || initcap(p_decision),
    jsonb_build_object('amount', p_order.amount))
  from unnest(array[p_order.buyer_id, p_order.seller_id]) party;
$$;

-- Ends a dispute, or any order whose money is still held. No freeze stops it: this is the ruling that one waits for.
create function orders.resolve(p_id uuid, p_outcome text, p_note text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  perform identity.require_super_admin();
  perform orders.lock_checkout(checkout_id) from orders.orders where id = p_id;
  v_order := orders.lock(p_id, null);
  perform identity.require_not_party(v_order.buyer_id, v_order.seller_id);
  perform orders.move(v_order,
    case v_order.payment_method
      when 'WALLET' then '{AWAITING_GROUP, PLACED, SHIPPED, DISPUTED}' else '{DISPUTED}'
    end::orders.status[],
    case p_outcome when 'RELEASED' then 'COMPLETED' else 'REFUNDED' end::orders.status);
  perform approvals.require_for_money('ORDER_RESOLVED', p_id::text,
    format('Decide an order of %s for %s', api.shillings(v_order.amount),
      case p_outcome
        when 'RELEASED' then 'its seller, ' || identity.user_name(v_order.seller_id)
        else 'its buyer, ' || identity.user_name(v_order.buyer_id)
      end),
    v_order.amount)
  where v_order.payment_method = 'WALLET';

  if p_outcome = 'RELEASED' then
    perform orders.release(v_order);
  else
    perform orders.free_seat(v_order);
    perform orders.refund_escrow(v_order);
  end if;
  perform orders.tell_parties(v_order, case p_outcome when 'RELEASED' then 'seller' else 'buyer' end);
  perform audit.record(case v_order.status when 'DISPUTED' then 'DISPUTE_RESOLVED' else 'ORDER_RESOLVED' end,
    p_id::text, jsonb_build_object('outcome', p_outcome, 'amount', v_order.amount), p_note);
  return orders.get(p_id);
end $$;

create trigger alert_staff after update of status on orders.orders
for each row when (new.status = 'DISPUTED') execute function notices.alert_staff('dispute');
