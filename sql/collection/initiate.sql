-- Records the intent. Only the call that made the request is given an `order` to place with Selcom.
-- It takes either an amount, or a checkout to pay, from which the amount follows.
create function collection.initiate(
  p_idempotency_key text,
  p_amount ledger.amount default null,
  p_channel collection.channel default null,
  p_msisdn text default null,
  p_payment_method_id uuid default null,
  p_billing_address jsonb default null,
  p_redirect_url text default null,
  p_cancel_url text default null,
  p_reference text default null,
  p_metadata jsonb default null,
  p_checkout_id uuid default null,
  p_use_balance boolean default false
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(variadic
    array[p_amount::text, p_channel::text, p_msisdn, p_payment_method_id::text, p_billing_address::text]
    || array_remove(array['redirect ' || p_redirect_url, 'cancel ' || p_cancel_url, p_checkout_id::text || p_use_balance], null)
    || api.own_parts(p_reference, p_metadata));
  v_request collection.requests;
begin
  select * into v_request from collection.requests where idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_request.fingerprint, v_fingerprint);
    return jsonb_build_object('request', collection.to_json(v_request), 'order', null);
  end if;

  perform wallet.require_active(v_wallet);
  if p_checkout_id is not null then
    p_amount := orders.amount_to_collect(v_wallet, p_checkout_id, p_use_balance);
  end if;
  perform collection.require_within_limits(v_wallet, p_amount);
  if p_payment_method_id is not null then
    select coalesce(p_channel, channel), msisdn into p_channel, p_msisdn
    from payment_methods.payer(p_payment_method_id);
  end if;

  insert into collection.requests (
    idempotency_key, fingerprint, channel, amount, msisdn, reference, metadata, checkout_id, session_id, expires_at, next_check_at)
  values (p_idempotency_key, v_fingerprint, p_channel, p_amount, p_msisdn, p_reference, p_metadata, p_checkout_id, identity.session_id(),
    now() + settings.duration('collectionExpirySeconds'), now() + settings.duration('collectionPollSeconds'))
  returning * into v_request;

  return jsonb_build_object('request', collection.to_json(v_request), 'order', jsonb_build_object(
    'orderId', v_request.order_id,
    'amount', v_request.amount,
    'channel', v_request.channel,
    'msisdn', v_request.msisdn,
    'expiryMinutes', ceil(settings.number('collectionExpirySeconds') / 60),
    'buyer', identity.contact(v_request.user_id)));
end $$;

-- Records how placing the order went, unless a check has already moved the request on.
create function collection.record_placement(
  p_order_id text, p_payment_url text default null, p_failure text default null, p_answer text default null
) returns jsonb
language plpgsql set search_path = '' as $$
begin
  perform audit.note_answer(id, p_answer) from collection.requests where order_id = p_order_id;
  update collection.requests set
    status = case when p_failure is null then 'AWAITING_CUSTOMER_ACTION' else 'FAILED' end::collection.status,
    payment_url = p_payment_url,
    failure_reason = p_failure,
    last_answer = p_answer
  where order_id = p_order_id and status = 'PENDING';
  return (select collection.to_json(r) from collection.requests r where order_id = p_order_id);
end $$;
