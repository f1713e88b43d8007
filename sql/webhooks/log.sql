create function webhooks.delivery_json(p_delivery webhooks.deliveries) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'deliveryId', p_delivery.id,
    'event', events.to_json(e),
    'status', p_delivery.status,
    'attempts', p_delivery.attempts,
    'lastAnswer', p_delivery.last_answer,
    'lastAttemptAt', api.local_time(p_delivery.last_attempt_at),
    'nextAttemptAt', api.local_time(p_delivery.next_attempt_at),
    'cursor', e.id)
  from events.events e where id = p_delivery.event_id;
$$;

create function webhooks.log(p_id uuid, p_page bigint, p_size integer, p_status text default null, p_cursor text default null)
returns jsonb
language plpgsql stable security definer set search_path = '' as $$
begin
  perform webhooks.find(p_id);
  return (
    with matches as not materialized (
      select d, event_id from webhooks.deliveries d where endpoint_id = p_id and (p_status is null or status = p_status))
    select api.page(
      array(
        select webhooks.delivery_json(d) from (
          select d from matches where event_id < api.cursor_number(p_cursor)
          order by event_id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      (select count(*) from (select from matches limit api.most_counted() + 1) counted), p_page, p_size, p_cursor));
end $$;

-- An event for this endpoint alone, which is not in the feed.
create function webhooks.send_test(p_id uuid) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_delivery webhooks.deliveries;
begin
  perform identity.require_super_admin();
  perform webhooks.find(p_id);
  with event as (
    insert into events.events (type, data, position) values ('webhook.test', jsonb_build_object('webhookId', p_id), 0)
    returning id)
  insert into webhooks.deliveries (endpoint_id, event_id) select p_id, id from event returning * into v_delivery;
  perform jobs.call_soon('webhooks');
  perform audit.record('WEBHOOK_TESTED', p_id::text, '{}', null);
  return webhooks.delivery_json(v_delivery);
end $$;

-- Sends an event again, under the same id, with three more days to get through.
create function webhooks.redeliver(p_id uuid, p_delivery_id uuid) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_delivery webhooks.deliveries;
begin
  perform identity.require_super_admin();
  perform webhooks.find(p_id);
  update webhooks.deliveries set status = 'PENDING', next_attempt_at = now(), gives_up_at = default
  where id = p_delivery_id and endpoint_id = p_id
  returning * into v_delivery;
  if not found then
    perform api.refuse('DELIVERY_NOT_FOUND');
  end if;
  perform jobs.call_soon('webhooks');
  perform audit.record('WEBHOOK_REDELIVERED', p_id::text, jsonb_build_object('deliveryId', p_delivery_id), null);
  return webhooks.delivery_json(v_delivery);
end $$;
