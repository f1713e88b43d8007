create function settings.list() returns jsonb
language sql stable set search_path = ''
return (select jsonb_object_agg(name, value) from settings.entries);

create function settings.ranges() returns jsonb
language sql stable set search_path = ''
return (
  select jsonb_agg(jsonb_build_object(
    'name', name, 'lowest', lowest, 'highest', highest, 'decimals', decimals, 'mayBeOff', may_be_off) order by name)
  from settings.entries);

create function settings.describe_range(p_entry settings.entries) returns text
language sql stable set search_path = ''
return case
  when p_entry.lowest is null then 'must be true or false'
  when p_entry.decimals = 0 then format('must be a whole number from %s to %s', p_entry.lowest, p_entry.highest)
  else format('must be from %s to %s, with at most %s decimals', p_entry.lowest, p_entry.highest, p_entry.decimals)
end;

-- Applies every change or none. Null turns off a setting that may be off, and leaves any other as it is.
create function settings.change(p_changes jsonb, p_note text default null) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_entry settings.entries;
  v_value jsonb;
  v_problems jsonb := '{}'::jsonb;
  v_changed jsonb := '{}'::jsonb;
  v_flow text;
  v_needs_two boolean;
  v_summary text;
begin
  perform identity.require_super_admin();

  perform from settings.entries order by name for update;
  v_needs_two := approvals.are_on();

  for v_entry in select * from settings.entries loop
    v_value := p_changes -> v_entry.name;
    continue when v_value is null or v_value = v_entry.value or (v_value = 'null' and not v_entry.may_be_off);
    begin
      update settings.entries set value = v_value where name = v_entry.name;
      v_changed[v_entry.name] := jsonb_build_object('from', v_entry.value, 'to', v_value);
    exception when check_violation then
      v_problems[v_entry.name] := to_jsonb(settings.describe_range(v_entry));
    end;
  end loop;

  foreach v_flow in array array['TopUp', 'Withdrawal'] loop
    if settings.number('min' || v_flow) > settings.number('max' || v_flow) then
      v_problems['min' || v_flow] := to_jsonb('must not be more than max' || v_flow);
    end if;
  end loop;

  if approvals.are_on() and not v_needs_two and cardinality(identity.super_admins()) < 2 then
    v_problems['approvalThreshold'] := '"needs at least two super admins"';
  end if;

  if v_problems <> '{}' then
    perform api.refuse('VALIDATION_FAILED', v_problems);
  end if;
  -- Pausing never waits.
  select 'Change ' || string_agg(format('%s from %s to %s', key, value -> 'from', value -> 'to'), ', ' order by key)
  into v_summary from jsonb_each(v_changed) where (key, value -> 'to') <> ('payoutsPaused', 'true');
  if v_needs_two and v_summary is not null then
    perform approvals.require_second('SETTINGS_CHANGED', null, v_summary);
  end if;
  if v_changed <> '{}' then
    perform audit.record('SETTINGS_CHANGED', null, v_changed, p_note);
  end if;
  return settings.list();
end $$;
