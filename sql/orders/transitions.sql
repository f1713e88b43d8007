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

create function orders.require_status(p_order orders.orders, p_statuses orders.status[]) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_order.status <> all (p_statuses) then
    perform api.refuse('ORDER_STATUS_CONFLICT', jsonb_build_object('status', p_order.status));
  end if;
end $$;

-- Every change of a locked order's status comes through here, so whoever loses a race is refused.
create function orders.move(p_order orders.orders, p_from orders.status[], p_to orders.status) returns void
language plpgsql set search_path = '' as $$
begin
  perform orders.require_status(p_order, p_from);
  update orders.orders set status = p_to, due_at = orders.deadline(p_to), updated_at = now() where id = p_order.id;
end $$;

-- Shipping takes away the buyer's right to cancel, so a frozen seller may not.
create function orders.ship(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
begin
  perform orders.move(orders.lock(p_id, 'seller'), '{PLACED}', 'SHIPPED');
  perform wallet.require_active(v_wallet);
  return orders.get(p_id);
end $$;

create function orders.confirm_delivery(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders := orders.lock(p_id, 'buyer');
begin
  perform orders.move(v_order, '{SHIPPED}', 'COMPLETED');
  if orders.is_release_paused(v_order) then
    perform api.refuse('RELEASE_PAUSED');
  end if;
  perform wallet.require_trusted_sign_in(w) from wallet.wallets w where user_id = v_order.buyer_id;
  perform orders.release(v_order);
  return orders.get(p_id);
end $$;

-- `p_order` is the order as it stood before it ended. The caller has locked its checkout.
create function orders.free_seat(p_order orders.orders) returns void
language sql set search_path = '' as $$
  update orders.checkouts set seats_taken = seats_taken - 1
  where id = p_order.checkout_id and p_order.status = 'AWAITING_GROUP';
$$;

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
      when v_order.seller_id then '{AWAITING_GROUP, AWAITING_INSTALLMENTS, PLACED, SHIPPED}'
      else '{AWAITING_GROUP, AWAITING_INSTALLMENTS, PLACED}'
    end::orders.status[],
    'CANCELLED');
  perform orders.free_seat(v_order);
  perform orders.refund_escrow(v_order);
  return orders.get(p_id);
end $$;

create function orders.dispute(p_id uuid, p_reason text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders := orders.lock(p_id, 'buyer');
begin
  update orders.orders set dispute_reason = p_reason where id = p_id;
  perform orders.move(v_order, '{SHIPPED}', 'DISPUTED');
  return orders.get(p_id);
end $$;

-- The seller's side, for whoever decides the dispute. A later answer takes the place of an earlier one.
create function orders.answer_dispute(p_id uuid, p_answer text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders := orders.lock(p_id, 'seller');
begin
  perform orders.require_status(v_order, '{DISPUTED}');
  update orders.orders set dispute_answer = p_answer where id = p_id and dispute_answer is distinct from p_answer;
  if found then
    perform orders.announce(v_order, orders.get(p_id), 'DISPUTE_ANSWERED');
  end if;
  return orders.get(p_id);
end $$;
