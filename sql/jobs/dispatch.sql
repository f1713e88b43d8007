-- Starts enough workers of the `jobs` function for the rows that are due, and none if there are none.
-- `p_due` is a query for those rows. pg_net does not retry; the next minute's run does.
create function jobs.dispatch(p_job text, p_due text) returns void
language plpgsql set search_path = '' as $$
declare
  -- What one worker can do within an edge function's two seconds of CPU.
  v_rows_per_worker constant integer := 300;
  v_most_workers constant integer := 8;
  v_due integer;
  v_url text;
  v_secret text;
begin
  execute format('select count(*) from (%s limit %s) due', p_due, v_rows_per_worker * v_most_workers) into v_due;
  if v_due = 0 then
    return;
  end if;

  select decrypted_secret into v_url from vault.decrypted_secrets where name = 'hazina_jobs_url';
  select decrypted_secret into v_secret from vault.decrypted_secrets where name = 'hazina_jobs_secret';
  if v_url is null or v_secret is null then
    raise exception 'Vault needs the secrets hazina_jobs_url and hazina_jobs_secret';
  end if;

  perform net.http_post(
    url => rtrim(v_url, '/') || '/' || p_job,
    body => jsonb_build_object('limit', v_rows_per_worker),
    headers => jsonb_build_object('Content-Type', 'application/json', 'X-Jobs-Secret', v_secret),
    timeout_milliseconds => 120000)
  from generate_series(1, v_due, v_rows_per_worker);
end $$;

-- When a row that was just claimed for an outside call may be claimed again, should its worker die.
create function jobs.lease_end(p_timeout_ms integer) returns timestamptz
language sql set search_path = ''
return clock_timestamp() + make_interval(secs => p_timeout_ms / 1000.0 + 2);
