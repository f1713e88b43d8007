create function settings.is_sandbox() returns boolean
language sql stable security definer set search_path = ''
return exists (select from settings.sandbox);

-- Strict, so that a misspelt name is an error and never a limit that silently does not apply.
create function settings.value(p_name text) returns jsonb
language plpgsql stable security definer set search_path = '' as $$
declare
  v_value jsonb;
begin
  select nullif(value, 'null') into strict v_value from settings.entries where name = p_name;
  return v_value;
end $$;

create function settings.number(p_name text) returns numeric
language plpgsql stable set search_path = '' as $$
begin
  return settings.value(p_name)::numeric;
end $$;

create function settings.duration(p_name text) returns interval
language plpgsql stable set search_path = '' as $$
begin
  return make_interval(secs => settings.value(p_name)::integer);
end $$;
