-- Callers hold their wallet's lock, which keeps these counts exact.

create function otp.require_not_paused() returns void
language plpgsql stable set search_path = '' as $$
begin
  if settings.number('otpFailuresPerDay') <= (
    select sum(failures) from otp.codes where user_id = identity.user_id() and sent_at > now() - interval '1 day')
  then
    perform api.refuse('OTP_PAUSED');
  end if;
end $$;

create function otp.require_may_send() returns void
language plpgsql stable set search_path = '' as $$
begin
  perform otp.require_not_paused();
  if settings.number('otpSendsPerTenMinutes') <= (
    select sum(sends) from otp.codes where user_id = identity.user_id() and sent_at > now() - interval '10 minutes')
  then
    perform api.refuse('OTP_SEND_LIMIT');
  end if;
end $$;

create function otp.to_send(p_token uuid) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object('token', p_token, 'sendTo', identity.require_verified_phone(), 'locale', raw_user_meta_data ->> 'locale')
  from auth.users where id = identity.user_id();
$$;

-- `p_code` holds the code's `hash`, and the `timeoutMs` of the SMS call that is about to carry it.
-- Gives the token and the phone to send the code to. Earlier codes for the same thing stop working.
create function otp.issue(p_purpose otp.purpose, p_subject_id uuid, p_code jsonb) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_token uuid;
begin
  perform otp.require_may_send();
  update otp.codes set expires_at = now()
  where subject_id = p_subject_id and purpose = p_purpose and user_id = identity.user_id() and expires_at > now();

  insert into otp.codes (user_id, purpose, subject_id, code_hash, resend_at, expires_at)
  values (identity.user_id(), p_purpose, p_subject_id, p_code ->> 'hash',
    jobs.lease_end((p_code -> 'timeoutMs')::integer), now() + settings.duration('otpSeconds'))
  returning token into v_token;
  return otp.to_send(v_token);
end $$;

-- For a repeated request: the same token, with a fresh code only if the last one never left or has expired.
create function otp.repeat(p_token uuid, p_code jsonb) returns jsonb
language plpgsql security definer set search_path = '' as $$
begin
  perform from otp.codes
  where token = p_token and user_id = identity.user_id() and status = 'OPEN'
    and least(resend_at, expires_at) <= clock_timestamp()
  for update;
  if not found then
    return jsonb_build_object('token', p_token, 'sendTo', null);
  end if;

  perform otp.require_may_send();
  update otp.codes set
    code_hash = p_code ->> 'hash',
    sends = sends + 1,
    sent_at = now(),
    resend_at = jobs.lease_end((p_code -> 'timeoutMs')::integer),
    expires_at = now() + settings.duration('otpSeconds')
  where token = p_token;
  return otp.to_send(p_token);
end $$;

create function otp.record_delivery(p_token uuid, p_accepted boolean) returns void
language sql set search_path = '' as $$
  update otp.codes set resend_at = case when not p_accepted then now() end where token = p_token;
$$;
