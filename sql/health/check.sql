-- The books are checked every minute, which shows that pg_cron runs. Work that is long overdue shows that it
-- cannot reach the `jobs` function, which a successful cron run would not.
create function health.check() returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_last_run timestamptz := (select checked_at from books.progress);
  v_oldest_due timestamptz := least(
    (select min(next_poll_at) from disbursement.payouts),
    (select min(next_check_at) from collection.requests),
    (select min(next_attempt_at) from notices.outbox));
begin
  if v_last_run < now() - interval '5 minutes' then
    perform api.refuse('SCHEDULE_STOPPED', jsonb_build_object('since', api.local_time(v_last_run)));
  elsif v_oldest_due < now() - interval '10 minutes' then
    perform api.refuse('JOBS_OVERDUE', jsonb_build_object('since', api.local_time(v_oldest_due)));
  end if;
  return jsonb_build_object(
    'database', 'UP', 'jobs', 'UP', 'jobsLastRanAt', api.local_time(v_last_run), 'sandbox', settings.is_sandbox());
end $$;
