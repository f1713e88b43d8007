create function audit.record(p_action text, p_subject_id text, p_details jsonb, p_note text) returns void
language sql set search_path = '' as $$
  insert into audit.log (action, subject_id, details, note) values (p_action, p_subject_id, p_details, p_note);
$$;

-- `p_user_id` keeps only what was done to that customer.
create function audit.list(
  p_page bigint, p_size integer, p_cursor text default null, p_action text default null, p_user_id uuid default null,
  p_start_date date default null, p_end_date date default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_acts bigint[] := array(select log_id from customers.staff_acts where user_id = p_user_id);
begin
  return (
    with matches as not materialized (
      select * from audit.log
      where (p_action is null or action = p_action) and (p_user_id is null or id = any (v_acts))
        and (p_start_date is null or created_at >= api.day_start(p_start_date))
        and (p_end_date is null or created_at < api.day_start(p_end_date + 1))
    ), page as (
      select * from matches where id < api.cursor_number(p_cursor)
      order by id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)
    ), subjects as (select search.describe(array_agg(subject_id)) as by_id from page)
    select api.page(
      array(
        select jsonb_build_object(
          'id', id, 'actorId', actor_id, 'actorName', identity.user_name(actor_id), 'action', action,
          'subjectId', subject_id, 'subject', by_id -> subject_id, 'amount', details -> 'amount', 'details', details,
          'note', note, 'createdAt', api.local_time(created_at), 'cursor', id)
        from page, subjects order by id desc),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'audit.log', num_nonnulls(p_action, p_user_id, p_start_date, p_end_date) > 0),
      p_page, p_size, p_cursor));
end $$;
