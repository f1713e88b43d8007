-- Records an event, queues it for the webhooks that want it, and hints at it to the apps of `p_user_ids`.
-- `p_id_field` is the field of `p_data` that holds the thing's id.
create function events.emit(p_type text, p_data jsonb, p_user_ids uuid[] default '{}', p_id_field text default null)
returns void
language plpgsql set search_path = '' as $$
declare
  v_id bigint;
  v_is_wanted boolean;
begin
  insert into events.events (type, data) values (p_type, p_data)
  returning id, exists (select from webhooks.endpoints where deleted_at is null) into v_id, v_is_wanted;
  if v_is_wanted then
    perform webhooks.queue(v_id, p_type, p_user_ids);
  end if;
  if p_id_field is not null then
    perform events.hint(p_type,
      jsonb_strip_nulls(jsonb_build_object(p_id_field, p_data -> p_id_field, 'status', p_data -> 'status')), p_user_ids);
  end if;
end $$;

create function events.to_json(p_event events.events) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'id', p_event.public_id,
    'type', p_event.type,
    'timestamp', to_char(api.local_time(p_event.created_at), 'YYYY-MM-DD"T"HH24:MI:SS"+03:00"'),
    'data', p_event.data);
$$;

create function events.prune() returns void
language sql set search_path = '' as $$
  delete from events.events where id = any (array(
    select id from (select id, created_at from events.events order by id limit 20000) oldest
    where created_at < now() - interval '30 days'))
    and (select created_at from events.events order by id limit 1) < now() - interval '30 days';
$$;
