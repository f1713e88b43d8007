-- What must hold before Selcom is asked for a name. Gives what the edge needs to ask, and to sign the answer.
create function channels.prepare_lookup(p_type channels.type, p_destination text, p_bank_code text default null)
returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_bank text := channels.resolve_bank(p_type, p_bank_code);
begin
  perform wallet.require_active(v_wallet);
  perform wallet.require_trusted_phone(v_wallet);
  if exists (
    select from channels.channels
    where status = 'ACTIVE' and (type, destination, bank) is not distinct from (p_type, p_destination, v_bank))
  then
    perform api.refuse('CHANNEL_ALREADY_ADDED');
  end if;
  return jsonb_build_object(
    'bank', v_bank, 'display', api.mask(p_destination), 'tokenSeconds', settings.number('lookupTokenSeconds'));
end $$;

-- Checked before the second name lookup, after it, and once more with the OTP.
create function channels.prepare_add(p_type channels.type, p_destination text, p_bank_code text default null)
returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_lookup jsonb := channels.prepare_lookup(p_type, p_destination, p_bank_code);
begin
  if (select count(*) from channels.channels where status = 'ACTIVE') >= settings.number('maxChannels') then
    perform api.refuse('CHANNEL_LIMIT_REACHED', jsonb_build_object('limit', settings.number('maxChannels')));
  end if;
  if (select min(confirmed_at) from channels.channels) + settings.duration('channelAddWindowSeconds') < now() then
    perform api.refuse('CHANNEL_ADD_WINDOW_CLOSED');
  end if;
  return v_lookup;
end $$;

-- Replaces an earlier, unfinished attempt to add the same destination.
create function channels.add(
  p_type channels.type, p_destination text, p_holder_name text, p_code jsonb, p_bank_code text default null,
  p_is_on_own_network boolean default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_bank text := channels.prepare_add(p_type, p_destination, p_bank_code) ->> 'bank';
  v_id uuid;
begin
  update channels.channels set status = 'DELETED'
  where status = 'PENDING_ACTIVATION'
    and (type, destination, bank) is not distinct from (p_type, p_destination, v_bank);

  insert into channels.channels (type, destination, bank, holder_name, checked_at, is_on_own_network)
  values (p_type, p_destination, v_bank, p_holder_name, now(), p_is_on_own_network)
  returning id into v_id;
  return otp.issue('ADD_CHANNEL', v_id, p_code);
end $$;

-- Only the first channel ever confirmed skips cooling. Deleted ones count, or a thief would delete them all.
create function channels.confirm_add(p_token uuid, p_code_hash text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_id uuid := otp.subject_of(p_token, 'ADD_CHANNEL');
  v_channel channels.channels;
  v_refusal jsonb;
begin
  perform wallet.lock_mine();
  select * into strict v_channel from channels.channels where id = v_id for no key update;
  if v_channel.status = 'DELETED' then
    perform api.refuse('CHANNEL_NO_LONGER_VALID');
  end if;

  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal is not null then
    return v_refusal;
  end if;
  perform channels.prepare_add(v_channel.type, v_channel.destination, v_channel.bank);

  update channels.channels set
    status = 'ACTIVE',
    is_primary = not exists (select from channels.channels where is_primary),
    confirmed_at = clock_timestamp(),
    activates_at = case
      when exists (select from channels.channels where confirmed_at is not null)
      then now() + settings.duration('channelCoolingSeconds')
      else now()
    end
  where id = v_channel.id
  returning * into v_channel;
  return channels.to_json(v_channel);
end $$;

-- A channel whose OTP can still be entered is left alone.
create function channels.clean_up() returns void
language sql set search_path = '' as $$
  update channels.channels c set status = 'DELETED'
  where status = 'PENDING_ACTIVATION'
    and not exists (select from otp.codes where subject_id = c.id and status = 'OPEN' and expires_at > now());
$$;
