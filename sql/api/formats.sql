-- East Africa Time, which has no daylight saving.
create function api.local_time(p_at timestamptz) returns timestamp
language plpgsql immutable set search_path = '' as $$
begin
  return date_trunc('second', p_at at time zone interval '3 hours');
end $$;

-- When an East African day begins.
create function api.day_start(p_day date) returns timestamptz
language sql immutable set search_path = ''
return p_day::timestamp at time zone interval '3 hours';

-- The first four and last three characters, or fewer where that would hide less than four.
create function api.mask(p_number text) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_shown integer := greatest(length(p_number) - 4, 0);
begin
  return left(p_number, least(greatest(v_shown - 3, 0), 4)) || '****' || right(p_number, least(v_shown, 3));
end $$;

-- An amount as an SMS writes it: 12,000 TZS.
create function api.shillings(p_amount numeric) returns text
language sql stable set search_path = ''
return replace(to_char(p_amount, 'FM9,999,999,999,990.00'), '.00', '') || ' TZS';

create function api.random_reference(p_prefix text, p_length integer) returns text
language sql set search_path = ''
return p_prefix || upper(left(md5(gen_random_uuid()::text), p_length));

-- The wallet that a mobile number was first issued for. Numbers are portable, so this is only a hint.
create function api.usual_wallet(p_phone text) returns text
language sql immutable set search_path = ''
return case
  when p_phone ~ '^255(72|74|75|76|79)' then 'MPESA'
  when p_phone ~ '^255(66|68|69|78)' then 'AIRTEL'
  when p_phone ~ '^255(65|67|70|71|77)' then 'TIGO'
  when p_phone ~ '^255(61|62|63)' then 'HALOPESA'
  when p_phone ~ '^25573' then 'TTCL'
end;

-- Null if the text is not a UUID.
create function api.as_uuid(p_text text) returns uuid
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_text ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' then p_text::uuid end;
end $$;
