-- Whether a webhook that names this order is worth a call to Selcom: at most one a second is.
create function collection.take_hint(p_order_id text) returns boolean
language plpgsql set search_path = '' as $$
begin
  update collection.requests set hinted_at = clock_timestamp()
  where order_id = p_order_id and status <> 'COMPLETED' and hinted_at <= clock_timestamp() - interval '1 second';
  return found;
end $$;

create function collection.claim_due(p_limit integer, p_timeout_ms integer) returns jsonb
language sql set search_path = '' as $$
  with claimed as (
    update collection.requests set next_check_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from collection.requests where next_check_at <= now()
      order by next_check_at limit p_limit for no key update skip locked))
    returning order_id)
  select coalesce(jsonb_agg(order_id), '[]') from claimed;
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
