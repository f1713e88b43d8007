create function audit.record(p_action text, p_subject_id text, p_details jsonb, p_note text) returns void
language sql set search_path = '' as $$
  insert into audit.log (action, subject_id, details, note) values (p_action, p_subject_id, p_details, p_note);
$$;

create function audit.list(p_page bigint, p_size integer, p_cursor text default null) returns jsonb
language sql stable set search_path = '' as $$
  select api.page(
    array(
      select jsonb_build_object(
        'id', id, 'actorId', actor_id, 'actorName', identity.user_name(actor_id), 'action', action,
        'subjectId', subject_id, 'details', details, 'note', note, 'createdAt', api.local_time(created_at),
        'cursor', id)
      from (
        select * from audit.log where id < api.cursor_number(p_cursor)
        order by id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    (select count(*) from audit.log), p_page, p_size, p_cursor);
$$;
