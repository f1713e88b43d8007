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
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'collectionRequestId', p_request.id,
    'channel', p_request.channel,
    'amount', coalesce(p_request.credited_amount, p_request.amount),
    'currency', 'TZS',
    'status', collection.status_of(p_request),
    'msisdnDisplay', api.mask(p_request.msisdn),
    'paymentUrl', p_request.payment_url,
    'failureReason', p_request.failure_reason,
    'transactionRef', p_request.transaction_ref,
    'reference', p_request.reference,
    'metadata', p_request.metadata,
    'createdAt', api.local_time(p_request.created_at),
    'completedAt', api.local_time(p_request.completed_at),
    'reversedAt', api.local_time(p_request.reversed_at));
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
