-- Row-level security narrows every query on channels.channels, here and in add.sql and delete.sql, to the
-- caller's own.

create function channels.to_json(p_channel channels.channels) returns jsonb
language sql set search_path = '' as $$
  select jsonb_build_object(
    'channelId', p_channel.id,
    'channelType', p_channel.type,
    'destinationDisplay', api.mask(p_channel.destination),
    'accountHolderName', p_channel.holder_name,
    'bankName', (select name from channels.banks where selcom_code = p_channel.bank),
    'isPrimary', p_channel.is_primary,
    'status', p_channel.status,
    'isUsable', p_channel.activates_at <= clock_timestamp() and not p_channel.has_new_holder,
    'activatesAt', api.local_time(p_channel.activates_at));
$$;

create function channels.list() returns jsonb
language sql set search_path = '' as $$
  select coalesce(jsonb_agg(channels.to_json(c) order by is_primary desc, confirmed_at), '[]')
  from channels.channels c where status = 'ACTIVE';
$$;

create function channels.find(p_id uuid) returns channels.channels
language plpgsql stable set search_path = '' as $$
declare
  v_channel channels.channels;
begin
  select * into v_channel from channels.channels where id = p_id;
  if not found then
    perform api.refuse('CHANNEL_NOT_FOUND');
  end if;
  return v_channel;
end $$;
