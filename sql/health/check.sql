-- When the longest-waiting row of any feature's `oldest_due` fell due.
create function health.waiting_since() returns timestamptz
language plpgsql stable set search_path = '' as $$
declare
  v_hook regproc;
  v_oldest timestamptz;
begin
  for v_hook in select api.hooks('oldest_due') loop
    execute format('select least($1, %s())', v_hook) into v_oldest using v_oldest;
  end loop;
  return v_oldest;
end $$;

-- The books are checked every minute, which shows that pg_cron runs. Work that is long overdue shows that it
-- cannot reach the `jobs` function, which a successful cron run would not.
create function health.check() returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_last_run timestamptz := (select checked_at from books.progress);
  v_oldest_due timestamptz := health.waiting_since();
  v_changed text := (select string_agg(distinct kind, ' and a ') from lockdown.differences());
begin
  if v_changed is not null then
    perform api.refuse('GUARDS_CHANGED', jsonb_build_object('kinds', v_changed));
  elsif v_last_run < now() - interval '5 minutes' then
    perform api.refuse('SCHEDULE_STOPPED', jsonb_build_object('since', api.local_time(v_last_run)));
  elsif v_oldest_due < now() - interval '10 minutes' then
    perform api.refuse('JOBS_OVERDUE', jsonb_build_object('since', api.local_time(v_oldest_due)));
  end if;
  return jsonb_build_object(
    'database', 'UP', 'jobs', 'UP', 'jobsLastRanAt', api.local_time(v_last_run), 'sandbox', settings.is_sandbox());
end $$;
