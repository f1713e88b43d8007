-- Privileged, since whoever may read a checkout may not be able to read its order.
create function orders.is_cash_on_delivery(p_checkout_id uuid) returns boolean
language plpgsql security definer set search_path = '' as $$
begin
  return exists (select from orders.orders where checkout_id = p_checkout_id and payment_method = 'CASH_ON_DELIVERY');
end $$;

-- A checkout is expired from the moment its time is up, not from the job's next run, unless a buyer is still being
-- asked for their PIN. One that was taken for cash on delivery is ORDERED: nothing has been paid.
create function orders.checkout_status(p_checkout orders.checkouts) returns text
language plpgsql set search_path = '' as $$
begin
  if p_checkout.status = 'OPEN' and p_checkout.expires_at <= clock_timestamp() then
    return case when orders.is_being_collected(p_checkout.id) then 'OPEN' else 'EXPIRED' end;
  elsif p_checkout.status = 'PAID' and orders.is_cash_on_delivery(p_checkout.id) then
    return 'ORDERED';
  end if;
  return p_checkout.status;
end $$;

create function orders.methods_taken(p_checkout orders.checkouts) returns orders.payment_method[]
language plpgsql stable set search_path = '' as $$
begin
  return case
    when p_checkout.seats is not null or p_checkout.installment_count is not null then '{WALLET}'
    else coalesce(p_checkout.payment_methods, '{WALLET, CASH_ON_DELIVERY}')
  end;
end $$;

create function orders.checkout_json(p_checkout orders.checkouts) returns jsonb
language plpgsql set search_path = '' as $$
begin
  return jsonb_build_object(
    'checkoutId', p_checkout.id,
    'sellerId', p_checkout.seller_id,
    'sellerName', identity.user_name(p_checkout.seller_id),
    'buyerId', p_checkout.buyer_id,
    'items', p_checkout.items,
    'reference', p_checkout.reference,
    'metadata', p_checkout.metadata,
    'amount', p_checkout.amount,
    'currency', 'TZS',
    'status', orders.checkout_status(p_checkout),
    'paymentMethods', orders.methods_taken(p_checkout),
    'group', case when p_checkout.seats is not null then
      jsonb_build_object('seats', p_checkout.seats, 'seatsTaken', p_checkout.seats_taken)
    end,
    'installments', case when p_checkout.installment_count is not null then jsonb_build_object(
      'count', p_checkout.installment_count, 'intervalSeconds', p_checkout.installment_seconds,
      'firstAmount', orders.due_now(p_checkout), 'laterAmount', orders.later_part(p_checkout))
    end,
    'createdAt', api.local_time(p_checkout.created_at),
    'expiresAt', api.local_time(p_checkout.expires_at));
end $$;

create function orders.get_checkout(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_checkout orders.checkouts;
begin
  select * into v_checkout from orders.checkouts where id = p_id;
  if not found then
    perform api.refuse('CHECKOUT_NOT_FOUND');
  end if;
  return orders.checkout_json(v_checkout);
end $$;

-- The checkouts that the caller sells.
create function orders.list_checkouts(p_page bigint, p_size integer, p_status text default null, p_cursor text default null)
returns jsonb
language plpgsql set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_me uuid := identity.user_id();
begin
  return (
    with matches as not materialized (
      select c, created_at, id from orders.checkouts c
      where seller_id = v_me and (p_status is null or orders.checkout_status(c) = p_status))
    select api.page(
      array(
        select orders.checkout_json(c) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      (select count(*) from matches), p_page, p_size, p_cursor));
end $$;

create function orders.lock_checkout(p_id uuid) returns orders.checkouts
language plpgsql set search_path = '' as $$
declare
  v_checkout orders.checkouts;
begin
  select * into v_checkout from orders.checkouts where id = p_id for no key update;
  if not found then
    perform api.refuse('CHECKOUT_NOT_FOUND');
  end if;
  return v_checkout;
end $$;

create function orders.require_open(p_checkout orders.checkouts) returns void
language plpgsql set search_path = '' as $$
begin
  if orders.checkout_status(p_checkout) <> 'OPEN' then
    perform api.refuse('CHECKOUT_NOT_OPEN', jsonb_build_object('status', lower(orders.checkout_status(p_checkout))));
  end if;
end $$;

-- Closes checkouts that the caller has locked, and refunds whoever was waiting for their groups to fill.
create function orders.close_checkouts(p_ids uuid[], p_status text) returns void
language plpgsql security definer set search_path = '' as $$
begin
  update orders.checkouts set status = p_status where id = any (p_ids);
  perform orders.end_all(array(
    select o from orders.orders o where checkout_id = any (p_ids) and status = 'AWAITING_GROUP' for no key update));
end $$;

create function orders.cancel_checkout(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_checkout orders.checkouts := orders.lock_checkout(p_id);
begin
  perform identity.require_live_session();
  if v_checkout.seller_id <> identity.user_id() then
    perform api.refuse('WRONG_PARTY', '{"party": "seller"}');
  end if;
  perform orders.require_open(v_checkout);
  perform orders.close_checkouts(array[p_id], 'CANCELLED');
  return orders.get_checkout(p_id);
end $$;
