-- Reports a condition that holds now. If staff close the finding and the condition is seen again, a new one opens.
create function books.report_condition(p_kind text, p_subject_id text, p_message text) returns void
language sql set search_path = '' as $$
  insert into books.findings (kind, subject_id, message) values (p_kind, p_subject_id, p_message)
  on conflict (kind, subject_id) where closed_at is null do update set message = excluded.message;
$$;

-- Reports something that happened. Seeing the same thing again, even after its finding was closed, adds nothing.
-- But other figures are another discrepancy, and so a new finding.
create function books.report_event(p_kind text, p_subject_id text, p_message text) returns void
language sql set search_path = '' as $$
  select books.report_condition(p_kind, p_subject_id, p_message)
  where not exists (select from books.findings where (kind, subject_id, message) = (p_kind, p_subject_id, p_message));
$$;

-- Closes findings whose cause has just ended.
create function books.withdraw_findings(p_subject_id text, variadic p_kinds text[]) returns void
language plpgsql set search_path = '' as $$
begin
  update books.findings set closed_at = now() where subject_id = p_subject_id and kind = any (p_kinds) and closed_at is null;
end $$;

create function books.finding_json(p_finding books.findings) returns jsonb
language sql stable set search_path = ''
return jsonb_build_object(
  'id', p_finding.id, 'kind', p_finding.kind, 'subjectId', p_finding.subject_id, 'message', p_finding.message,
  'createdAt', api.local_time(p_finding.created_at));
