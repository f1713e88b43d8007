create function webhooks.queue(p_event_id bigint, p_type text, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  insert into webhooks.deliveries (endpoint_id, event_id)
  select id, p_event_id from webhooks.endpoints
  where deleted_at is null
    and (event_types is null or p_type = any (event_types))
    and (merchant_id is null or merchant_id = any (p_user_ids));
  if found then
    perform jobs.call_soon('webhooks');
  end if;
end $$;

create function webhooks.due_endpoints() returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select id from webhooks.endpoints e
    where deleted_at is null and exists (select from webhooks.deliveries where endpoint_id = e.id and next_attempt_at <= now()));
end $$;

-- Each endpoint is a queue of its own, so that a slow one holds up no other. Newer events come first for the same
-- reason: one that is being tried again must not delay another's first attempt.
create function webhooks.claim_due(p_endpoint_id uuid, p_limit integer, p_timeout_ms integer) returns jsonb
language sql set search_path = '' as $$
  with claimed as (
    update webhooks.deliveries set attempts = attempts + 1, last_attempt_at = now(), next_attempt_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from webhooks.deliveries where endpoint_id = p_endpoint_id and next_attempt_at <= now()
      order by next_attempt_at desc limit p_limit for update skip locked))
    returning id, event_id)
  select coalesce(jsonb_agg(jsonb_build_object(
    'id', claimed.id,
    'url', url,
    'secrets', array_remove(array[secret, case when overlap_ends_at > now() then old_secret end], null),
    'event', events.to_json(e)) order by e.id), '[]')
  from claimed join events.events e on e.id = event_id join webhooks.endpoints on endpoints.id = p_endpoint_id;
$$;

-- A failure is tried again after 15 seconds, then after three times as long each time, up to six hours.
create function webhooks.record_attempt(p_id uuid, p_was_accepted boolean, p_answer text) returns void
language plpgsql set search_path = '' as $$
declare
  v_delivery webhooks.deliveries;
begin
  update webhooks.deliveries set
    last_answer = p_answer,
    status = case when p_was_accepted then 'DELIVERED' when gives_up_at <= now() then 'FAILED' else 'PENDING' end,
    next_attempt_at = case
      when not p_was_accepted and gives_up_at > now()
      then now() + least(interval '5 seconds' * 3 ^ least(attempts, 8), interval '6 hours')
    end
  where id = p_id and status = 'PENDING'
  returning * into v_delivery;

  if v_delivery.status = 'FAILED' then
    perform books.report_condition('WEBHOOK_UNDELIVERED', id::text,
      format('%s has not taken an event in three days. Its last answer was: %s', url, p_answer))
    from webhooks.endpoints where id = v_delivery.endpoint_id;
  end if;
end $$;
