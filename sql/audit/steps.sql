-- A trigger for a table whose rows have an `id` and a `status`.
create function audit.note_status() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  insert into audit.steps (subject_id, kind, what) values (new.id, 'STATUS', new.status);
  return null;
end $$;

-- A gateway is asked over and over, so an answer is kept only if it differs from the one before.
create function audit.note_answer(p_subject_id uuid, p_answer text) returns void
language plpgsql set search_path = '' as $$
begin
  insert into audit.steps (subject_id, kind, what)
  select p_subject_id, 'GATEWAY', p_answer
  where p_answer <> coalesce(
    (select what from audit.steps where subject_id = p_subject_id and kind = 'GATEWAY' order by id desc limit 1), '');
end $$;

-- Everything that happened to a request, oldest first. A request may be older than its steps, so its present status
-- is given too, with when it got there.
create function audit.timeline(p_subject_id uuid, p_created_at timestamptz, p_status text, p_status_at timestamptz)
returns jsonb
language sql stable set search_path = '' as $$
  with steps as (select * from audit.steps where subject_id = p_subject_id)
  select jsonb_agg(
    jsonb_build_object('at', api.local_time(at), 'kind', kind, 'what', what, 'detail', detail, 'actorName', actor)
    order by at, place)
  from (
    select p_created_at, 0::bigint, 'STATUS', 'CREATED', null, null
    union all
    select created_at, id, kind, what, null, null from steps
    union all
    select coalesce(p_status_at, p_created_at), 1, 'STATUS', p_status, null, null
    where not exists (select from steps where what = p_status)
    union all
    select created_at, 0, 'STAFF', action, note, identity.user_name(actor_id) from audit.log
    where subject_id = p_subject_id::text
    union all
    select created_at, 9223372036854775807, 'FINDING', kind, message, null from books.findings
    where subject_id = p_subject_id::text
  ) happenings (at, place, kind, what, detail, actor);
$$;
