create function channels.find_deletable(p_id uuid) returns channels.channels
language plpgsql set search_path = '' as $$
declare
  v_channel channels.channels;
begin
  perform wallet.lock_mine();
  v_channel := channels.find(p_id);
  if v_channel.status <> 'ACTIVE' then
    perform api.refuse('CHANNEL_NOT_ACTIVE');
  end if;
  return v_channel;
end $$;

create function channels.start_delete(p_id uuid, p_code jsonb) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_channel channels.channels := channels.find_deletable(p_id);
begin
  return jsonb_build_object('otp', otp.issue('DELETE_CHANNEL', p_id, p_code), 'channel', channels.to_json(v_channel));
end $$;

-- The channel that became usable first, or will, takes over as the primary.
create function channels.confirm_delete(p_id uuid, p_token uuid, p_code_hash text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_channel channels.channels := channels.find_deletable(p_id);
  v_refusal jsonb;
begin
  if otp.subject_of(p_token, 'DELETE_CHANNEL') <> p_id then
    perform api.refuse('OTP_CHANNEL_MISMATCH');
  end if;
  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal is not null then
    return v_refusal;
  end if;

  update channels.channels set status = 'DELETED', is_primary = false where id = p_id;
  if v_channel.is_primary then
    update channels.channels set is_primary = true
    where id = (select id from channels.channels where status = 'ACTIVE' order by activates_at limit 1);
  end if;
  return null;
end $$;

-- See closing/close.sql.
create function channels.forget(p_user_id uuid) returns void
language sql set search_path = '' as $$
  delete from channels.channels where user_id = p_user_id;
$$;
