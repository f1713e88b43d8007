-- Emits an order's event, and texts the party who needs to know. `p_news` names what happened, such as
-- PARTIALLY_REFUNDED, and defaults to the order's status. `p_shown` is the order as `orders.to_json` gives it.
create function orders.announce(p_order orders.orders, p_shown jsonb, p_news text default null) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_news text := coalesce(p_news, replace(p_order.status::text, 'AWAITING_INSTALLMENTS', 'INSTALLMENT_PAID'));
  v_is_paid boolean := p_order.payment_method = 'WALLET';
  v_refund jsonb := p_shown #> '{refunds,-1}';
  v_to_buyer text;
  v_to_seller text;
  v_details jsonb;
begin
  perform events.emit('order.' || lower(v_news), p_shown || jsonb_build_object('userId', p_order.buyer_id),
    array[p_order.buyer_id, p_order.seller_id], 'orderId');
  if not settings.value('orderNotices')::boolean then
    return;
  end if;

  v_to_buyer := case
    when v_news = 'SHIPPED' then 'orderShipped'
    when v_news in ('CANCELLED', 'REFUNDED', 'PARTIALLY_REFUNDED') and v_is_paid then 'orderRefunded'
    when v_news = 'CANCELLED' and p_order.buyer_id is distinct from identity.user_id() then 'orderCancelled'
  end;
  v_to_seller := case
    when v_news = 'PLACED' then 'orderPlaced'
    when v_news = 'DISPUTED' then 'orderDisputed'
    when v_news = 'COMPLETED' and v_is_paid then 'orderReleased'
  end;
  if v_news = 'CANCELLED' and p_order.seller_id is distinct from identity.user_id() then
    -- A group that never filled was never a sale.
    select 'orderCancelled' into v_to_seller from orders.checkouts
    where id = p_order.checkout_id and (not p_order.is_group or status = 'PAID');
  end if;

  v_details := jsonb_build_object(
    'amount', p_order.amount,
    'refund', coalesce(v_refund -> 'amount', p_shown -> 'refundedAmount'),
    'share', (p_shown ->> 'sellerAmount')::numeric - coalesce((v_refund -> 'amount')::numeric - (v_refund -> 'fee')::numeric, 0),
    'item', orders.name_items(p_shown -> 'items'),
    'reference', p_shown -> 'escrowNumber');
  if v_to_buyer is not null then
    perform notices.tell(p_order.buyer_id, v_to_buyer, v_details);
  end if;
  if v_to_seller is not null then
    perform notices.tell(p_order.seller_id, v_to_seller, v_details);
  end if;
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
