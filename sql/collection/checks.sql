-- What the edge needs to check a top-up. `wasCredited` says that we credited it before asking Selcom. Only then does an
-- answer of "not paid" point to a reversal, rather than being older than the credit.
create function collection.to_check(p_request collection.requests) returns jsonb
language sql stable set search_path = ''
return jsonb_build_object('id', p_request.id, 'orderId', p_request.order_id, 'wasCredited', p_request.status = 'COMPLETED');

-- Notes that a webhook came for this order, and gives the top-up to check. It gives null for an unknown order, or if
-- the last webhook that counted was less than a second ago.
create function collection.take_hint(p_order_id text) returns jsonb
language sql set search_path = '' as $$
  update collection.requests r set hinted_at = clock_timestamp()
  where order_id = p_order_id and hinted_at <= clock_timestamp() - interval '1 second'
  returning collection.to_check(r);
$$;

create function collection.claim_due(p_limit integer, p_timeout_ms integer) returns jsonb
language sql set search_path = '' as $$
  with claimed as (
    update collection.requests r set next_check_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from collection.requests where next_check_at <= now()
      order by next_check_at limit p_limit for no key update skip locked))
    returning collection.to_check(r) as request)
  select coalesce(jsonb_agg(request), '[]') from claimed;
$$;

create function collection.expire() returns void
language sql set search_path = '' as $$
  update collection.requests set status = 'EXPIRED'
  where id = any (array(
    select id from collection.requests
    where status in ('PENDING', 'AWAITING_CUSTOMER_ACTION') and expires_at <= now()
    order by expires_at limit 10000 for no key update skip locked));
$$;

create function collection.oldest_due() returns timestamptz
language sql stable set search_path = '' as $$
  select min(next_check_at) from collection.requests;
$$;
