-- Calls a procedure with named arguments. Each value is a quoted literal, so it takes its parameter's type.
create function api.call(p_procedure regproc, p_arguments jsonb) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_arguments text;
  v_result jsonb;
begin
  if p_arguments <> '{}' then
    select string_agg(format('%I => %L', key, value), ', ') into v_arguments from jsonb_each_text(p_arguments);
  end if;
  execute format('select to_jsonb(%s(%s))', p_procedure, v_arguments) into v_result;
  return v_result;
end $$;

-- The one statement that `api` and `jobs` send for any work. It sets the claims, counts the request, becomes the
-- caller's role and runs the procedure. If the procedure refuses, its changes roll back, but the request still counts
-- against the rate limit.
--
-- `p_access` is null for the service's own steps, which have no caller and keep the connection's role.
-- `p_procedure` may be null for a request that the edge has already refused, and that only has to be counted.
create function api.request(
  p_sandbox boolean, p_claims jsonb, p_access text, p_rate_group text, p_procedure text, p_arguments jsonb
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_rate jsonb;
  v_result jsonb;
  v_details text;
begin
  -- A worker picks its gateways when it starts. It must not pay out printed money if it picked before the seed.
  perform set_config('request.jwt.claims', p_claims::text, true),
    set_config('request.jwt.claim.sub', p_claims ->> 'sub', true)
  where p_sandbox = exists (select from settings.sandbox);
  if not found then
    raise exception 'The database changed between live and sandbox' using errcode = 'HZ002';
  end if;

  if p_rate_group is not null then
    v_rate := api.count_request((p_claims ->> 'sub')::uuid, p_rate_group);
    if (v_rate -> 'remaining')::integer < 0 then
      return api.refusal('RATE_LIMITED') || jsonb_build_object('rate', v_rate);
    end if;
  end if;

  begin
    if p_access is not null then
      perform set_config('role', identity.database_role(p_access, p_claims), true);
    end if;
    if p_procedure is not null then
      v_result := api.call(p_procedure::regproc, p_arguments);
    end if;
  exception
    when sqlstate 'HZ001' then
      get stacked diagnostics v_details = pg_exception_detail;
      v_result := api.refusal(sqlerrm, v_details::jsonb);
    when numeric_value_out_of_range then
      v_result := api.refusal('AMOUNT_TOO_LARGE');
  end;

  if v_result -> 'refusal' is not null then
    return v_result || jsonb_build_object('rate', v_rate);
  end if;
  return jsonb_build_object('result', v_result, 'rate', v_rate);
end $$;
