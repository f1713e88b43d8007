-- A staff procedure calls one of the two `require` functions when it has made its own checks. If the act must wait,
-- the procedure is refused with APPROVAL_NEEDED, which undoes it, and the edge keeps the request for later.

create function approvals.are_on() returns boolean
language sql stable set search_path = ''
return settings.value('approvalThreshold') is not null;

-- Passes only while a second super admin is approving this very act, and then uses that approval up.
create function approvals.require_second(p_action text, p_subject_id text, p_summary text, p_amount numeric default null)
returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_id uuid := (identity.claims() #>> '{approval,id}')::uuid;
  v_request approvals.requests;
begin
  if v_id is null then
    perform api.refuse('APPROVAL_NEEDED',
      jsonb_build_object('action', p_action, 'subjectId', p_subject_id, 'summary', p_summary, 'amount', p_amount));
  end if;

  v_request := approvals.lock_to_approve(v_id);
  if (v_request.requested_by, v_request.action, v_request.subject_id, v_request.amount)
    is distinct from (identity.actor_id(), p_action, p_subject_id, p_amount)
    -- A change of settings has no subject, so it is known by what it says.
    or (p_action = 'SETTINGS_CHANGED' and v_request.summary <> p_summary)
  then
    perform api.refuse('APPROVAL_OUTDATED');
  end if;
  perform approvals.decide(v_request, 'APPROVED', identity.claims() #>> '{approval,note}');
end $$;

-- For a decision about money. It needs a second admin once this admin's decisions of the last 24 hours, this one
-- included, reach `approvalThreshold`. So splitting a large amount into small ones gains nothing. A lock counts one
-- admin's decisions one at a time.
-- A retry with the idempotency key of a request that had to wait also needs approval, even if the total has since
-- dropped below the threshold.
create function approvals.require_for_money(
  p_action text, p_subject_id text, p_summary text, p_amount numeric, p_idempotency_key text default null
) returns void
language plpgsql security definer set search_path = '' as $$
begin
  perform pg_advisory_xact_lock(hashtextextended('approvals ' || identity.actor_id(), 0));
  insert into approvals.decisions (admin_id, amount) values (identity.actor_id(), p_amount);
  if identity.actor_id() <> identity.user_id() or settings.number('approvalThreshold') <= (
    select sum(amount) from approvals.decisions where admin_id = identity.actor_id() and decided_at > now() - interval '1 day')
    or exists (
      select from approvals.requests
      where (requested_by, action, idempotency_key) = (identity.actor_id(), p_action, p_idempotency_key))
  then
    perform approvals.require_second(p_action, p_subject_id, p_summary, p_amount);
  end if;
end $$;
