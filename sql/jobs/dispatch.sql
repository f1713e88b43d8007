-- Calls the `jobs` function, for up to `p_limit` rows of a job. Every role can read pg_net's queue, so the call
-- carries a signature that is good for this job and for two minutes, and not the secret.
create function jobs.call(p_job text, p_limit integer) returns void
language plpgsql set search_path = '' as $$
declare
  v_expires bigint := extract(epoch from clock_timestamp() + interval '2 minutes')::bigint;
  v_url text := jobs.from_vault('hazina_jobs_url');
  v_signature bytea := extensions.hmac(p_job || '.' || v_expires, jobs.from_vault('hazina_jobs_secret'), 'sha256');
begin
  perform net.http_post(
    url => rtrim(v_url, '/') || '/' || p_job,
    body => jsonb_build_object('limit', p_limit),
    headers => jsonb_build_object(
      'Content-Type', 'application/json', 'X-Jobs-Signature', v_expires || '.' || encode(v_signature, 'hex')),
    timeout_milliseconds => 120000);
end $$;

-- Calls a job as soon as this transaction commits, rather than at the next minute, and at most once a transaction.
-- Errors are ignored: the scheduled call will do the work or report the fault.
create function jobs.call_soon(p_job text) returns void
language plpgsql set search_path = '' set lock_timeout = '50ms' as $$
declare
  v_flag text := 'hazina.called_' || replace(p_job, '-', '_');
begin
  if current_setting(v_flag, true) is distinct from 'true' then
    perform jobs.call(p_job, 1000), set_config(v_flag, 'true', true);
  end if;
exception when others then
  null;
end $$;

create function jobs.from_vault(p_name text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_secret text := (select btrim(decrypted_secret, E' \t\r\n') from vault.decrypted_secrets where name = p_name);
begin
  if v_secret is null then
    raise exception 'Vault needs the secret %', p_name;
  end if;
  return v_secret;
end $$;

-- Makes enough calls for the rows that are due, and none if there are none. `p_due` is a query for those rows.
-- pg_net does not retry; the next minute's run does.
create function jobs.dispatch(p_job text, p_due text) returns void
language plpgsql set search_path = '' as $$
declare
  v_rows_per_call constant integer := 300;
  v_most_calls constant integer := 8;
  v_due integer;
begin
  execute format('select count(*) from (%s limit %s) due', p_due, v_rows_per_call * v_most_calls) into v_due;
  perform jobs.call(p_job, v_rows_per_call) from generate_series(1, v_due, v_rows_per_call);
end $$;

-- When a row that was just claimed for an outside call may be claimed again, should its worker die.
create function jobs.lease_end(p_timeout_ms integer) returns timestamptz
language sql set search_path = ''
return clock_timestamp() + make_interval(secs => p_timeout_ms / 1000.0 + 2);
