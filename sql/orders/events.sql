-- Tells other systems, and by SMS whichever party is waiting to hear, what has happened to an order. By default that
-- is that it has reached its status. `p_shown` is the order as its own route shows it.
create function orders.announce(p_order orders.orders, p_shown jsonb, p_news text default null) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_news text := coalesce(p_news, replace(p_order.status::text, 'AWAITING_INSTALLMENTS', 'INSTALLMENT_PAID'));
  v_is_paid boolean := p_order.payment_method = 'WALLET';
  v_refund jsonb := p_shown #> '{refunds,-1}';
begin
  perform events.emit('order.' || lower(v_news), p_shown || jsonb_build_object('userId', p_order.buyer_id),
    array[p_order.buyer_id, p_order.seller_id], 'orderId');

  perform notices.tell(party, notice, jsonb_build_object(
    'amount', p_order.amount,
    'refund', coalesce(v_refund -> 'amount', p_shown -> 'refundedAmount'),
    'share', (p_shown ->> 'sellerAmount')::numeric - coalesce((v_refund -> 'amount')::numeric - (v_refund -> 'fee')::numeric, 0),
    'item', orders.name_items(p_shown -> 'items'),
    'reference', p_shown -> 'escrowNumber'))
  from (values
    ('PLACED', p_order.seller_id, 'orderPlaced', true),
    ('SHIPPED', p_order.buyer_id, 'orderShipped', true),
    ('DISPUTED', p_order.seller_id, 'orderDisputed', true),
    ('COMPLETED', p_order.seller_id, 'orderReleased', v_is_paid),
    ('CANCELLED', p_order.buyer_id, 'orderRefunded', v_is_paid),
    ('REFUNDED', p_order.buyer_id, 'orderRefunded', v_is_paid),
    ('PARTIALLY_REFUNDED', p_order.buyer_id, 'orderRefunded', true),
    ('CANCELLED', p_order.buyer_id, 'orderCancelled', not v_is_paid and p_order.buyer_id is distinct from identity.user_id()),
    ('CANCELLED', p_order.seller_id, 'orderCancelled', p_order.seller_id is distinct from identity.user_id()
      -- A group that never filled was never a sale.
      and (not p_order.is_group or (select status from orders.checkouts where id = p_order.checkout_id) = 'PAID'))
  ) notices (news, party, notice, applies)
  where news = v_news and applies and settings.value('orderNotices')::boolean;
end $$;

create function orders.announce_change() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform orders.announce(new, orders.to_json(new));
  return null;
end $$;

-- A new order is announced by `orders.place`, once it has its escrow.
create trigger announce after update of status on orders.orders
for each row when (old.status <> new.status) execute function orders.announce_change();
