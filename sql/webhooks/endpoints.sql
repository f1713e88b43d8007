create function webhooks.to_json(p_endpoint webhooks.endpoints) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'webhookId', p_endpoint.id,
    'url', p_endpoint.url,
    'events', p_endpoint.event_types,
    'merchantId', p_endpoint.merchant_id,
    'overlapEndsAt', case when p_endpoint.overlap_ends_at > now() then api.local_time(p_endpoint.overlap_ends_at) end,
    'createdAt', api.local_time(p_endpoint.created_at));
$$;

create function webhooks.list() returns jsonb
language sql stable security definer set search_path = '' as $$
  select coalesce(jsonb_agg(webhooks.to_json(e) order by created_at desc), '[]') from webhooks.endpoints e where deleted_at is null;
$$;

create function webhooks.find(p_id uuid) returns webhooks.endpoints
language plpgsql stable set search_path = '' as $$
declare
  v_endpoint webhooks.endpoints;
begin
  select * into v_endpoint from webhooks.endpoints where id = p_id and deleted_at is null;
  if not found then
    perform api.refuse('WEBHOOK_NOT_FOUND');
  end if;
  return v_endpoint;
end $$;

create function webhooks.add(
  p_url text, p_secret text, p_events jsonb default null, p_merchant_id uuid default null, p_note text default null
) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_endpoint webhooks.endpoints;
begin
  perform identity.require_super_admin();
  if p_merchant_id is not null and not exists (select from merchants.merchants where user_id = p_merchant_id) then
    perform api.refuse('MERCHANT_NOT_FOUND');
  end if;

  insert into webhooks.endpoints (url, secret, merchant_id, event_types)
  values (p_url, p_secret, p_merchant_id, (select array_agg(distinct type) from jsonb_array_elements_text(p_events) type))
  returning * into v_endpoint;
  perform audit.record('WEBHOOK_ADDED', v_endpoint.id::text,
    jsonb_build_object('url', p_url, 'events', p_events, 'merchantId', p_merchant_id), p_note);
  return webhooks.to_json(v_endpoint);
end $$;

create function webhooks.remove(p_id uuid, p_note text default null) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform identity.require_super_admin();
  perform audit.record('WEBHOOK_DELETED', p_id::text, jsonb_build_object('url', (webhooks.find(p_id)).url), p_note);
  update webhooks.endpoints set deleted_at = now(), secret = '', old_secret = null where id = p_id;
  delete from webhooks.deliveries where endpoint_id = p_id and next_attempt_at is not null;
  perform books.withdraw_findings(p_id::text, 'WEBHOOK_UNDELIVERED');
end $$;

create function webhooks.rotate(p_id uuid, p_secret text, p_overlap_seconds integer, p_note text default null) returns jsonb
language plpgsql security definer set search_path = '' as $$
begin
  perform identity.require_super_admin();
  update webhooks.endpoints
  set secret = p_secret, old_secret = secret, overlap_ends_at = now() + make_interval(secs => p_overlap_seconds)
  where id = p_id and deleted_at is null;
  perform audit.record('WEBHOOK_ROTATED', p_id::text, jsonb_build_object('overlapSeconds', p_overlap_seconds), p_note);
  return webhooks.to_json(webhooks.find(p_id));
end $$;

create function webhooks.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'WEBHOOK', id, 'Webhook to ' || url, '{}'::uuid[] from webhooks.endpoints where id = any (p_ids);
$$;
