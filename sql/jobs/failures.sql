-- A row that fails is tried again when its lease ends. From the third failure on, it is a finding too.
create function jobs.record_failure(p_job text, p_subject_id text, p_error text) returns void
language sql set search_path = '' as $$
  with counted as (
    insert into jobs.failures as f (job, subject_id) values (p_job, p_subject_id)
    on conflict (job, subject_id) do update set failures = f.failures + 1, failed_at = now()
    returning failures)
  select books.report_condition('JOB_STUCK', p_subject_id,
    format('The job "%s" has failed on this %s times: %s', p_job, failures, left(p_error, 300)))
  from counted where failures >= 3;
$$;
