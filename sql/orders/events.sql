-- Tells other systems, and by SMS whichever party is waiting to hear, that an order has reached its status.
-- `p_shown` is the order as its own route shows it.
create function orders.announce(p_order orders.orders, p_shown jsonb) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_is_paid boolean := p_order.payment_method = 'WALLET';
begin
  perform events.emit('order.' || lower(p_order.status::text), p_shown || jsonb_build_object('userId', p_order.buyer_id),
    array[p_order.buyer_id, p_order.seller_id], 'orderId');

  perform notices.tell(party, notice, jsonb_build_object(
    'amount', p_order.amount, 'share', p_shown -> 'sellerAmount', 'item', p_shown #> '{items,0,name}',
    'reference', p_shown -> 'escrowNumber'))
  from (values
    ('PLACED', p_order.seller_id, 'orderPlaced', true),
    ('SHIPPED', p_order.buyer_id, 'orderShipped', true),
    ('DISPUTED', p_order.seller_id, 'orderDisputed', true),
    ('COMPLETED', p_order.seller_id, 'orderReleased', v_is_paid),
    ('CANCELLED', p_order.buyer_id, 'orderRefunded', v_is_paid),
    ('REFUNDED', p_order.buyer_id, 'orderRefunded', v_is_paid),
    ('CANCELLED', p_order.buyer_id, 'orderCancelled', not v_is_paid and p_order.buyer_id is distinct from identity.user_id()),
    ('CANCELLED', p_order.seller_id, 'orderCancelled', not p_order.is_group and p_order.seller_id is distinct from identity.user_id())
  ) notices (status, party, notice, applies)
  where status = p_order.status::text and applies and settings.value('orderNotices')::boolean;
end $$;

create function orders.announce_change() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform orders.announce(new, orders.to_json(new));
  return null;
end $$;

-- A new order is announced by `orders.pay`, once it has its escrow.
create trigger announce after update of status on orders.orders
for each row when (old.status <> new.status) execute function orders.announce_change();
