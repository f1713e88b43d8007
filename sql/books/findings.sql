-- Reports a condition that holds now. It is reported again if it outlasts its finding.
create function books.report_condition(p_kind text, p_subject_id text, p_message text) returns void
language sql set search_path = '' as $$
  insert into books.findings (kind, subject_id, message) values (p_kind, p_subject_id, p_message)
  on conflict (kind, subject_id) where closed_at is null do update set message = excluded.message;
$$;

-- Reports something that happened. Seeing it again, even after its finding was closed, adds nothing.
create function books.report_event(p_kind text, p_subject_id text, p_message text) returns void
language sql set search_path = '' as $$
  select books.report_condition(p_kind, p_subject_id, p_message)
  where not exists (select from books.findings where kind = p_kind and subject_id = p_subject_id);
$$;
