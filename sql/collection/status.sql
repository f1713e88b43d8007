create function collection.is_open(p_request collection.requests) returns boolean
language sql immutable set search_path = ''
return p_request.status in ('PENDING', 'AWAITING_CUSTOMER_ACTION');

-- A request shows as expired from the moment its time is up, not from the job's next run.
create function collection.status_of(p_request collection.requests) returns collection.status
language sql stable set search_path = ''
return case
  when collection.is_open(p_request) and p_request.expires_at <= now() then 'EXPIRED'
  else p_request.status
end;

create function collection.to_json(p_request collection.requests) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return jsonb_build_object(
    'collectionRequestId', p_request.id,
    'channel', p_request.channel,
    'amount', coalesce(p_request.credited_amount, p_request.amount),
    'currency', 'TZS',
    'status', collection.status_of(p_request),
    'msisdnDisplay', api.mask(p_request.msisdn),
    'paymentUrl', p_request.payment_url,
    'failureReason', p_request.failure_reason,
    'transactionRef', p_request.transaction_ref,
    'checkoutId', p_request.checkout_id,
    'orderId', p_request.placed_order_id,
    'orderFailure', p_request.order_failure,
    'reference', p_request.reference,
    'metadata', p_request.metadata,
    'createdAt', api.local_time(p_request.created_at),
    'completedAt', api.local_time(p_request.completed_at),
    'reversedAt', api.local_time(p_request.reversed_at));
end $$;

create function collection.explain_unpaid(p_failure text) returns text
language sql immutable set search_path = ''
return 'The money is in the wallet, but the checkout was not paid: ' || case
  when p_failure = 'CHECKOUT_NOT_OPEN' then 'it had expired, been cancelled or been taken.'
  when p_failure = 'ALREADY_ORDERED' then 'this buyer had already paid it.'
  when p_failure = 'DAILY_LIMIT_EXCEEDED' then 'that would pass the daily spending limit.'
  when p_failure = 'INSUFFICIENT_BALANCE' then 'there was not enough for it.'
  when p_failure = 'SELLER_UNAVAILABLE' then 'the seller cannot take payments at the moment.'
  when p_failure = 'TOKEN_INVALID' then 'the sign-in that agreed to use the balance had ended.'
  when p_failure like 'WALLET%' then 'the wallet is on hold.'
  when p_failure is not null then 'something went wrong.'
end;

create function collection.list(
  p_page bigint, p_size integer, p_status collection.status default null, p_cursor text default null
) returns jsonb
language sql stable set search_path = '' as $$
  with matches as not materialized (
    select r, created_at, id from collection.requests r where p_status is null or collection.status_of(r) = p_status)
  select api.page(
    array(
      select collection.to_json(r) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    (select count(*) from matches), p_page, p_size, p_cursor);
$$;

-- Gives the request, and its `orderId` too when it is time to ask Selcom about it.
create function collection.poll(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_request collection.requests;
  v_order_id text;
begin
  select * into v_request from collection.requests where id = p_id;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  end if;

  update collection.requests set polled_at = now()
  where id = p_id and next_check_at is not null and status <> 'COMPLETED'
    and polled_at <= now() - case
      when hinted_at > polled_at then interval '1 second'
      else settings.duration('collectionPollSeconds')
    end
  returning order_id into v_order_id;

  return jsonb_build_object('request', collection.to_json(v_request), 'orderId', v_order_id);
end $$;

-- See closing/close.sql.
create function collection.under_way(p_user_id uuid) returns text
language sql stable set search_path = '' as $$
  select 'a top-up' from collection.requests r where user_id = p_user_id and collection.is_open(r) and expires_at > now() limit 1;
$$;
