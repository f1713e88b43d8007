-- Counts one request in a window of a minute that opens with the caller's first.
create function api.count_request(p_caller_id uuid, p_rate_group text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  -- Routes in one group share a counter, and this setting is its limit.
  v_setting text := case
    when p_rate_group in ('top-ups', 'withdrawals', 'lookups', 'sign-ups', 'sign-ins-by-email') then 'movesPerMinute'
    when p_rate_group = 'admin' then 'adminPerMinute'
    when p_rate_group = 'console' then 'consolePerMinute'
    when p_rate_group = 'merchant' then 'merchantPerMinute'
    else 'readsPerMinute'
  end;
  v_limit integer;
  v_requests integer;
  v_resets_at timestamptz;
begin
  insert into api.rate_counters as c
  values (p_caller_id, p_rate_group, 1, date_trunc('second', now()) + interval '1 minute')
  on conflict (caller_id, rate_group) do update set
    requests = case when c.resets_at > now() then c.requests + 1 else 1 end,
    resets_at = case when c.resets_at > now() then c.resets_at else excluded.resets_at end
  returning requests, resets_at, (select value::integer from settings.entries where name = v_setting)
  into v_requests, v_resets_at, v_limit;

  return jsonb_build_object(
    'limit', v_limit, 'remaining', v_limit - v_requests, 'resetsAt', date_part('epoch', v_resets_at));
end $$;

-- Limits a route that nobody is signed in to, by something like an email or a network address.
create function api.count_stranger(p_name text, p_rate_group text) returns boolean
language sql set search_path = ''
return (api.count_request(md5(p_name)::uuid, p_rate_group) -> 'remaining')::integer >= 0;

create function api.prune_rate_counters() returns void
language sql set search_path = '' as $$
  delete from api.rate_counters where (caller_id, rate_group) in (
    select caller_id, rate_group from api.rate_counters where resets_at < now() for update skip locked);
$$;
