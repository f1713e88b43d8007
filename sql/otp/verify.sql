-- What the caller's token was issued for. Someone else's token, or one for another purpose, is a wrong code.
create function otp.subject_of(p_token uuid, p_purpose otp.purpose) returns uuid
language plpgsql stable security definer set search_path = '' as $$
declare
  v_subject_id uuid;
begin
  select subject_id into v_subject_id from otp.codes
  where token = p_token and purpose = p_purpose and user_id = identity.user_id();
  if not found then
    perform api.refuse('OTP_INVALID');
  end if;
  return v_subject_id;
end $$;

-- Uses up a right code and gives null. For a wrong one it gives a refusal, which the caller must return
-- rather than raise, so that the failure is counted.
create function otp.verify(p_token uuid, p_code_hash text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_code otp.codes;
begin
  select * into v_code from otp.codes where token = p_token and user_id = identity.user_id() for update;
  if not found or v_code.status = 'USED' then
    perform api.refuse('OTP_INVALID');
  elsif v_code.status = 'LOCKED' then
    perform api.refuse('OTP_LOCKED');
  elsif v_code.expires_at <= clock_timestamp() then
    perform api.refuse('OTP_EXPIRED');
  end if;
  perform otp.require_not_paused();

  if v_code.code_hash = p_code_hash then
    update otp.codes set status = 'USED' where token = p_token;
    return null;
  end if;

  update otp.codes set
    failures = failures + 1,
    status = case when failures + 1 >= settings.number('otpAttempts') then 'LOCKED' else status end
  where token = p_token
  returning * into v_code;
  return api.refusal(case v_code.status when 'LOCKED' then 'OTP_LOCKED' else 'OTP_INVALID' end,
    jsonb_build_object('triesLeft', settings.number('otpAttempts') - v_code.failures));
end $$;

-- See closing/close.sql.
create function otp.forget(p_user_id uuid) returns void
language sql set search_path = '' as $$
  delete from otp.codes where user_id = p_user_id;
$$;
