create function orders.create_checkout(
  p_idempotency_key text,
  p_items jsonb,
  p_seller_id uuid default null,
  p_buyer_id uuid default null,
  p_seats integer default null,
  p_expires_in_seconds integer default null,
  p_payment_methods jsonb default null,
  p_reference text default null,
  p_metadata jsonb default null,
  p_installment_count integer default null,
  p_installment_seconds integer default null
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
    || v_methods::text[] || api.own_parts(p_reference, p_metadata)
    || array_remove(array[p_installment_count || ' every ' || p_installment_seconds], null));

  select * into v_checkout from orders.checkouts
  where created_by = identity.user_id() and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_checkout.fingerprint, v_fingerprint);
    return orders.checkout_json(v_checkout);
  end if;

  if (v_is_backend or p_seller_id is not null) and identity.is_backend(v_seller_id) then
    perform api.refuse_field('sellerId', 'must name a seller, which a backend cannot be');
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
  elsif p_installment_count is not null and (p_seats is not null or 'WALLET' <> all (v_methods)) then
    perform api.refuse_field('installments', 'can only be paid from a wallet, and not by a group');
  elsif p_installment_count > v_amount then
    perform api.refuse_field('installments', 'must leave at least one shilling for each part');
  end if;

  insert into orders.checkouts (
    seller_id, buyer_id, idempotency_key, fingerprint, items, amount, seats, payment_methods, reference, metadata,
    installment_count, installment_seconds, expires_at)
  values (v_seller_id, p_buyer_id, p_idempotency_key, v_fingerprint, v_items, v_amount, p_seats, v_methods,
    p_reference, p_metadata, p_installment_count, p_installment_seconds,
    now() + coalesce(make_interval(secs => p_expires_in_seconds), settings.duration('checkoutExpirySeconds')))
  returning * into v_checkout;
  if v_seller_id <> identity.user_id() and not v_is_backend then
    perform audit.record('CHECKOUT_CREATED', v_checkout.id::text, jsonb_build_object('sellerId', v_seller_id), null);
  end if;
  return orders.checkout_json(v_checkout);
end $$;
