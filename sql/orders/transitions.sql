create function orders.deadline(p_status orders.status) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return case p_status
    when 'PLACED' then now() + settings.duration('shipDeadlineSeconds')
    when 'SHIPPED' then now() + settings.duration('autoReleaseSeconds')
  end;
end $$;

-- Locks an order for one of its parties: 'buyer', 'seller', or null for whoever can see it.
create function orders.lock(p_id uuid, p_party text) returns orders.orders
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  perform identity.require_live_session();
  select * into v_order from orders.orders where id = p_id for no key update;
  if not found then
    perform api.refuse('ORDER_NOT_FOUND');
  elsif (p_party = 'buyer' and v_order.buyer_id <> identity.user_id())
    or (p_party = 'seller' and v_order.seller_id <> identity.user_id())
  then
    perform api.refuse('WRONG_PARTY', jsonb_build_object('party', p_party));
  end if;
  return v_order;
end $$;

-- Every change of a locked order's status comes through here, so whoever loses a race is refused.
create function orders.move(p_order orders.orders, p_from orders.status[], p_to orders.status) returns void
language plpgsql set search_path = '' as $$
begin
  if p_order.status <> all (p_from) then
    perform api.refuse('ORDER_STATUS_CONFLICT', jsonb_build_object('status', p_order.status));
  end if;
  update orders.orders set status = p_to, due_at = orders.deadline(p_to), updated_at = now() where id = p_order.id;
end $$;

create function orders.ship(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
begin
  perform orders.move(orders.lock(p_id, 'seller'), '{PLACED}', 'SHIPPED');
  return orders.get(p_id);
end $$;

create function orders.confirm_delivery(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders := orders.lock(p_id, 'buyer');
begin
  perform orders.move(v_order, '{SHIPPED}', 'COMPLETED');
  perform orders.release(v_order);
  return orders.get(p_id);
end $$;

-- The buyer may cancel until the order ships, and the seller until it is released or disputed.
create function orders.cancel(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  perform orders.lock_checkout(checkout_id) from orders.orders where id = p_id;
  v_order := orders.lock(p_id, null);
  perform orders.move(v_order,
    case identity.user_id()
      when v_order.seller_id then '{AWAITING_GROUP, PLACED, SHIPPED}'
      else '{AWAITING_GROUP, PLACED}'
    end::orders.status[],
    'CANCELLED');

  if v_order.status = 'AWAITING_GROUP' then
    update orders.checkouts set seats_taken = seats_taken - 1 where id = v_order.checkout_id;
  end if;
  perform orders.refund_escrow(v_order);
  return orders.get(p_id);
end $$;

create function orders.dispute(p_id uuid, p_reason text) returns jsonb
language plpgsql set search_path = '' as $$
begin
  perform orders.move(orders.lock(p_id, 'buyer'), '{SHIPPED}', 'DISPUTED');
  update orders.orders set dispute_reason = p_reason where id = p_id;
  return orders.get(p_id);
end $$;

create function orders.refund(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_order orders.orders := orders.lock(p_id, 'seller');
begin
  perform orders.move(v_order, '{COMPLETED}', 'REFUNDED');
  perform wallet.require_active(v_wallet);
  perform orders.return_sale(v_order, v_wallet);
  return orders.get(p_id);
end $$;

create function orders.tell_parties(p_order orders.orders, p_decision text) returns void
language sql security definer set search_path = '' as $$
  select notices.enqueue(identity.verified_phone(party),
    format('The dispute over an order of %s was decided for the %s.', api.shillings(p_order.amount), p_decision))
  from unnest(array[p_order.buyer_id, p_order.seller_id]) party;
$$;

create function orders.resolve(p_id uuid, p_outcome text, p_note text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  perform identity.require_super_admin();
  v_order := orders.lock(p_id, null);
  if p_outcome = 'RELEASED' then
    perform orders.move(v_order, '{DISPUTED}', 'COMPLETED');
    perform orders.release(v_order);
  else
    perform orders.move(v_order, '{DISPUTED}', 'REFUNDED');
    perform orders.refund_escrow(v_order);
  end if;
  perform orders.tell_parties(v_order, case p_outcome when 'RELEASED' then 'seller' else 'buyer' end);
  perform audit.record('DISPUTE_RESOLVED', p_id::text, jsonb_build_object('outcome', p_outcome), p_note);
  return orders.get(p_id);
end $$;
