create function audit.record(p_action text, p_subject_id text, p_details jsonb, p_note text) returns void
language sql set search_path = '' as $$
  insert into audit.log (action, subject_id, details, note) values (p_action, p_subject_id, p_details, p_note);
$$;
