-- Texts a user in their own language, at their verified phone unless another is given. The edge has the words.
create function notices.tell(p_user_id uuid, p_notice text, p_details jsonb, p_phone text default null) returns void
language plpgsql set search_path = '' as $$
begin
  insert into notices.outbox (phone, notice, details, locale)
  select coalesce(p_phone, phone), p_notice, p_details, left(raw_user_meta_data ->> 'locale', 20) from auth.users
  where id = p_user_id and (p_phone is not null or (phone <> '' and phone_confirmed_at is not null and deleted_at is null));
end $$;

-- For staff, who are written to in English. It does nothing without a phone.
create function notices.enqueue(p_phone text, p_message text) returns void
language sql set search_path = '' as $$
  insert into notices.outbox (phone, message) select p_phone, p_message where p_phone is not null;
$$;

create function notices.claim_due(p_limit integer, p_timeout_ms integer) returns jsonb
language sql set search_path = '' as $$
  with claimed as (
    update notices.outbox set attempts = attempts + 1, next_attempt_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from notices.outbox where next_attempt_at <= now()
      order by next_attempt_at limit p_limit for update skip locked))
    returning id, phone, message, notice, details, locale)
  select coalesce(jsonb_agg(claimed), '[]') from claimed;
$$;

-- A refusal is tried again, less and less often, for a week. After silence the message may have gone, so it is
-- sent three times at most. Either way it then becomes a finding.
create function notices.record_attempt(
  p_id bigint, p_text text, p_failure text default null, p_may_have_gone boolean default false
) returns void
language plpgsql set search_path = '' as $$
declare
  v_notice notices.outbox;
begin
  if p_failure is not null then
    update notices.outbox set
      unanswered = unanswered + p_may_have_gone::integer,
      next_attempt_at = now() + make_interval(secs => 2 ^ least(attempts, 12))
    where id = p_id
    returning * into v_notice;
    if not found or (v_notice.unanswered < 3 and v_notice.created_at >= now() - interval '7 days') then
      return;
    end if;
    perform books.report_event('NOTICE_UNDELIVERED', p_id::text, format('An SMS to %s %s (%s): %s', v_notice.phone,
      case when v_notice.unanswered > 0 then 'may not have arrived' else 'could not be sent for a week' end,
      p_failure, p_text));
  end if;
  delete from notices.outbox where id = p_id;
end $$;

create function notices.oldest_due() returns timestamptz
language sql stable set search_path = '' as $$
  select min(next_attempt_at) from notices.outbox;
$$;
