-- Privileged, since whoever may read a checkout may not be able to read its order.
create function orders.is_cash_on_delivery(p_checkout_id uuid) returns boolean
language plpgsql security definer set search_path = '' as $$
begin
  return exists (select from orders.orders where checkout_id = p_checkout_id and payment_method = 'CASH_ON_DELIVERY');
end $$;

-- A checkout is expired from the moment its time is up, not from the job's next run. One that was taken for cash
-- on delivery is ORDERED: nothing has been paid.
create function orders.checkout_status(p_checkout orders.checkouts) returns text
language plpgsql set search_path = '' as $$
begin
  if p_checkout.status = 'OPEN' and p_checkout.expires_at <= clock_timestamp() then
    return 'EXPIRED';
  elsif p_checkout.status = 'PAID' and orders.is_cash_on_delivery(p_checkout.id) then
    return 'ORDERED';
  end if;
  return p_checkout.status;
end $$;

create function orders.methods_taken(p_checkout orders.checkouts) returns orders.payment_method[]
language plpgsql stable set search_path = '' as $$
begin
  return case
    when p_checkout.seats is not null then '{WALLET}'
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
    'createdAt', api.local_time(p_checkout.created_at),
    'expiresAt', api.local_time(p_checkout.expires_at));
end $$;

create function orders.create_checkout(
  p_idempotency_key text,
  p_items jsonb,
  p_seller_id uuid default null,
  p_buyer_id uuid default null,
  p_seats integer default null,
  p_expires_in_seconds integer default null,
  p_payment_methods jsonb default null,
  p_reference text default null,
  p_metadata jsonb default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_seller_id uuid := coalesce(p_seller_id, identity.user_id());
  v_is_backend boolean := current_user = 'hazina_backend';
  v_methods orders.payment_method[] := (
    select array_agg(distinct method::orders.payment_method) from jsonb_array_elements_text(p_payment_methods) method);
  v_items jsonb;
  v_amount numeric;
  v_fingerprint bytea;
  v_checkout orders.checkouts;
begin
  perform identity.require_live_session();
  -- A backend makes checkouts for many sellers at once, so only requests with the same key wait for each other.
  perform pg_advisory_xact_lock(hashtextextended(identity.user_id() || p_idempotency_key, 0));
  select
    jsonb_agg(jsonb_build_object('name', name, 'quantity', quantity, 'unitPrice', "unitPrice")),
    sum(quantity * "unitPrice")
  into v_items, v_amount
  from jsonb_to_recordset(p_items) as item (name text, quantity integer, "unitPrice" ledger.amount);
  v_fingerprint := api.fingerprint(variadic
    array[v_items::text, v_seller_id::text, p_buyer_id::text, p_seats::text, p_expires_in_seconds::text]
    || v_methods::text[] || api.own_parts(p_reference, p_metadata));

  select * into v_checkout from orders.checkouts
  where created_by = identity.user_id() and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_checkout.fingerprint, v_fingerprint);
    return orders.checkout_json(v_checkout);
  end if;

  if v_is_backend and v_seller_id = identity.user_id() then
    perform api.refuse_field('sellerId', 'is required');
  elsif v_seller_id <> identity.user_id() then
    perform identity.require_super_admin() where not v_is_backend;
    perform identity.require_not_party(p_buyer_id);
  end if;
  perform wallet.open(v_seller_id);
  if wallet.stopped_by(v_seller_id) is not null then
    perform api.refuse('WALLET_INACTIVE');
  elsif p_buyer_id = v_seller_id or (p_buyer_id is not null and identity.user_name(p_buyer_id) is null) then
    perform api.refuse_field('buyerId', 'must be a user other than the seller');
  elsif p_buyer_id is not null and p_seats > 1 then
    perform api.refuse_field('buyerId', 'cannot be given for a group, which one buyer could never fill');
  elsif p_seats is not null and 'WALLET' <> all (v_methods) then
    perform api.refuse_field('paymentMethods', 'must include WALLET for a group');
  end if;

  insert into orders.checkouts (
    seller_id, buyer_id, idempotency_key, fingerprint, items, amount, seats, payment_methods, reference, metadata, expires_at)
  values (v_seller_id, p_buyer_id, p_idempotency_key, v_fingerprint, v_items, v_amount, p_seats, v_methods,
    p_reference, p_metadata, now() + coalesce(make_interval(secs => p_expires_in_seconds), settings.duration('checkoutExpirySeconds')))
  returning * into v_checkout;
  if v_seller_id <> identity.user_id() and not v_is_backend then
    perform audit.record('CHECKOUT_CREATED', v_checkout.id::text, jsonb_build_object('sellerId', v_seller_id), null);
  end if;
  return orders.checkout_json(v_checkout);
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
