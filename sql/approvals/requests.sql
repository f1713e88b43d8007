create function approvals.to_json(p_request approvals.requests) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'approvalId', p_request.id,
    'status', p_request.status,
    'action', p_request.action,
    'subjectId', p_request.subject_id,
    'summary', p_request.summary,
    'amount', p_request.amount,
    'note', p_request.note,
    'requestedBy', p_request.requested_by,
    'requestedByName', identity.user_name(p_request.requested_by),
    'decidedBy', p_request.decided_by,
    'decidedByName', identity.user_name(p_request.decided_by),
    'decisionNote', p_request.decision_note,
    'createdAt', api.local_time(p_request.created_at),
    'decidedAt', api.local_time(p_request.decided_at));
$$;

create function approvals.list(p_page bigint, p_size integer, p_status text default null, p_cursor text default null)
returns jsonb
language sql stable set search_path = '' as $$
  with matches as not materialized (
    select r, created_at, id from approvals.requests r where p_status is null or status = p_status)
  select api.page(
    array(
      select approvals.to_json(r) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted), 'approvals.requests', p_status is not null),
    p_page, p_size, p_cursor);
$$;

-- Keeps an act that must wait. Asking again, with the same key or for the same thing, gives the same request.
-- `p_terms` is the act as its route understood it, however it was spelt.
create function approvals.open(
  p_act jsonb, p_terms jsonb, p_action text, p_summary text, p_subject_id text default null, p_amount numeric default null
) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_key text := p_terms #>> '{body,idempotencyKey}';
  v_fingerprint bytea := api.fingerprint(p_terms::text);
  v_request approvals.requests;
begin
  perform identity.require_super_admin();
  perform pg_advisory_xact_lock(hashtextextended('approvals ' || identity.user_id(), 0));
  select * into v_request from approvals.requests
  where requested_by = identity.user_id() and action = p_action
    and (idempotency_key = v_key or (fingerprint = v_fingerprint and status = 'PENDING'));

  if not found then
    insert into approvals.requests (act, fingerprint, idempotency_key, action, subject_id, summary, amount, note)
    values (p_act, v_fingerprint, v_key, p_action, p_subject_id, p_summary, p_amount,
      coalesce(p_terms #>> '{body,note}', p_terms #>> '{body,description}'))
    returning * into v_request;
    perform audit.record('APPROVAL_REQUESTED', v_request.id::text,
      jsonb_build_object('summary', p_summary, 'amount', p_amount), v_request.note);
  end if;
  perform api.require_same_request(v_request.fingerprint, v_fingerprint);
  if v_request.status = 'REJECTED' then
    perform api.refuse('APPROVAL_REJECTED');
  end if;
  return approvals.to_json(v_request);
end $$;

create function approvals.lock_pending(p_id uuid) returns approvals.requests
language plpgsql set search_path = '' as $$
declare
  v_request approvals.requests;
begin
  perform identity.require_super_admin();
  select * into v_request from approvals.requests where id = p_id for no key update;
  if not found then
    perform api.refuse('APPROVAL_NOT_FOUND');
  elsif v_request.status <> 'PENDING' then
    perform api.refuse('APPROVAL_ALREADY_DECIDED', jsonb_build_object('status', lower(v_request.status)));
  end if;
  return v_request;
end $$;

-- It takes two people who are both super admins now.
create function approvals.lock_to_approve(p_id uuid) returns approvals.requests
language plpgsql set search_path = '' as $$
declare
  v_request approvals.requests := approvals.lock_pending(p_id);
begin
  if v_request.requested_by = identity.user_id() then
    perform api.refuse('OWN_REQUEST');
  elsif v_request.requested_by <> all (identity.super_admins()) then
    perform api.refuse('REQUESTER_GONE');
  end if;
  return v_request;
end $$;

create function approvals.decide(p_request approvals.requests, p_status text, p_note text) returns void
language plpgsql set search_path = '' as $$
begin
  update approvals.requests
  set status = p_status, decided_by = identity.user_id(), decided_at = now(), decision_note = p_note
  where id = p_request.id;
  perform audit.record('APPROVAL_' || p_status, p_request.id::text, jsonb_build_object(
    'summary', p_request.summary, 'amount', p_request.amount, 'requestedBy', p_request.requested_by), p_note);
end $$;

-- What the edge needs to send the act again.
create function approvals.start_approving(p_id uuid) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_request approvals.requests := approvals.lock_to_approve(p_id);
begin
  return jsonb_build_object('act', v_request.act, 'requestedBy', v_request.requested_by);
end $$;

-- Marks the request as approved. Usually the act's own call to `require_second` has done that already, but an act that
-- found nothing left to do returns before it gets there.
create function approvals.finish_approving(p_id uuid, p_note text default null) returns jsonb
language plpgsql security definer set search_path = '' as $$
begin
  perform from approvals.requests where id = p_id and status = 'APPROVED' and decided_by = identity.user_id();
  if not found then
    perform approvals.decide(approvals.lock_to_approve(p_id), 'APPROVED', p_note);
  end if;
  return (select approvals.to_json(r) from approvals.requests r where id = p_id);
end $$;

-- Whoever asked may reject their own request, to withdraw it.
create function approvals.reject(p_id uuid, p_note text default null) returns jsonb
language plpgsql security definer set search_path = '' as $$
begin
  perform approvals.decide(approvals.lock_pending(p_id), 'REJECTED', p_note);
  return (select approvals.to_json(r) from approvals.requests r where id = p_id);
end $$;

create function approvals.queues() returns setof books.queue
language sql stable set search_path = '' as $$
  select 'approvals', count(*) from approvals.requests where status = 'PENDING';
$$;
