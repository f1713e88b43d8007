-- Generated from sql/ by `deno task migrations`. Do not edit.

-- sql/platform/bodies.sql

-- A function may call one that a later file defines. The platform checks compile every body afterwards.
set check_function_bodies = off;

-- sql/platform/extensions.sql

-- Supabase provides both extensions. Elsewhere a superuser has installed them, or their stand-ins.
do $$
begin
  if to_regnamespace('cron') is null then
    create extension pg_cron with schema pg_catalog;
  end if;
  if to_regnamespace('net') is null then
    create extension pg_net with schema extensions;
  end if;
end $$;

-- sql/platform/roles.sql

-- Requests run as one of these two roles. Neither can log in, bypass row-level security or be reached
-- through the Data API. Roles belong to the cluster, so they may outlive a dropped database.
do $$
begin
  if to_regrole('hazina_user') is null then
    create role hazina_user nologin;
  end if;
  if to_regrole('hazina_staff') is null then
    create role hazina_staff nologin in role hazina_user;
  end if;
  execute format('grant hazina_user, hazina_staff to %I', current_user);
end $$;

-- sql/identity/tables.sql

create schema identity;
comment on schema identity is 'Hazina: who is calling, according to Supabase Auth';

-- People who signed themselves up with a phone and have not yet confirmed it. See passwords.sql.
create table identity.unconfirmed_signups (
  user_id uuid primary key references auth.users on delete cascade
);

-- sql/identity/caller.sql

create function identity.claims() returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return nullif(current_setting('request.jwt.claims', true), '')::jsonb;
end $$;

-- Null without claims, and null equals no row's owner.
create function identity.user_id() returns uuid
language plpgsql stable set search_path = '' as $$
begin
  return nullif(current_setting('request.jwt.claim.sub', true), '')::uuid;
end $$;

-- A signature cannot show that its sign-in was revoked, or its user banned, after the token was issued.
create function identity.require_live_session() returns void
language plpgsql stable security definer set search_path = '' as $$
begin
  perform from auth.sessions s join auth.users u on u.id = s.user_id
  where s.id = (identity.claims() ->> 'session_id')::uuid
    and u.id = identity.user_id()
    and u.deleted_at is null
    and coalesce(u.banned_until, '-infinity') <= now()
    and coalesce(s.not_after, 'infinity') > now();
  if not found then
    perform api.refuse('TOKEN_INVALID');
  end if;
end $$;

-- A role counts only if the token names it and the user still holds it.
create function identity.has_role(p_role text) returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return coalesce(identity.claims() #> '{app_metadata,roles}' ? p_role, false) and exists (
    select from auth.users where id = identity.user_id() and raw_app_meta_data -> 'roles' ? p_role);
end $$;

create function identity.is_staff() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return identity.has_role('SUPER_ADMIN') or identity.has_role('STAFF_ADMIN');
end $$;

create function identity.require_super_admin() returns void
language plpgsql stable set search_path = '' as $$
begin
  if not identity.has_role('SUPER_ADMIN') then
    perform api.refuse('FORBIDDEN');
  end if;
end $$;

-- The role that a request runs as, given who its route is for.
create function identity.database_role(p_access text) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_access = 'user' then
    return 'hazina_user';
  elsif identity.is_staff() then
    perform identity.require_live_session();
    return 'hazina_staff';
  elsif p_access <> 'user-or-staff' then
    perform api.refuse('FORBIDDEN');
  end if;
  return 'hazina_user';
end $$;

-- sql/identity/passwords.sql

-- Anyone can sign up with another person's number and choose a password. Auth keeps that password when
-- the number's owner later signs in by SMS, which would hand the stranger the owner's wallet.

-- Auth sends a sign-up its code in the transaction that creates the user, and sends none to a user whom
-- an admin creates. So the two can be told apart when that transaction commits.
create function identity.note_signup() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  insert into identity.unconfirmed_signups (user_id)
  select id from auth.users
  where id = new.id and phone <> '' and phone_confirmed_at is null and confirmation_sent_at is not null;
  return null;
end $$;

create constraint trigger hazina_note_signup after insert on auth.users
deferrable initially deferred
for each row execute function identity.note_signup();

create function identity.clear_unproven_password() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  delete from identity.unconfirmed_signups where user_id = new.id;
  if found then
    new.encrypted_password := '';
  end if;
  return new;
end $$;

create trigger hazina_clear_unproven_password before update on auth.users
for each row when (old.phone_confirmed_at is null and new.phone_confirmed_at is not null)
execute function identity.clear_unproven_password();

-- sql/identity/profile.sql

create function identity.verified_phone(p_user_id uuid) returns text
language plpgsql stable security definer set search_path = '' as $$
begin
  return (
    select nullif(phone, '') from auth.users
    where id = p_user_id and phone_confirmed_at is not null and deleted_at is null);
end $$;

create function identity.require_verified_phone() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_phone text := identity.verified_phone(identity.user_id());
begin
  if v_phone is null then
    perform api.refuse('PHONE_NOT_VERIFIED');
  end if;
  return v_phone;
end $$;

-- For display only: users edit their own metadata.
create function identity.user_name(p_user_id uuid) returns text
language plpgsql stable security definer set search_path = '' as $$
begin
  return (
    select left(coalesce(
      nullif(btrim(raw_user_meta_data ->> 'username'), ''),
      nullif(btrim(raw_user_meta_data ->> 'name'), ''),
      api.mask(nullif(phone, '')),
      nullif(split_part(email, '@', 1), ''),
      'Customer'), 200)
    from auth.users where id = p_user_id);
end $$;

-- What Selcom asks to know about a buyer or a sender.
create function identity.contact(p_user_id uuid) returns jsonb
language plpgsql stable security definer set search_path = '' as $$
begin
  return (
    select jsonb_build_object(
      'id', id, 'name', identity.user_name(id), 'email', nullif(email, ''), 'phone', nullif(phone, ''))
    from auth.users where id = p_user_id);
end $$;

-- sql/identity/access.sql

alter table identity.unconfirmed_signups enable row level security;
create policy "No request reads sign-ups" on identity.unconfirmed_signups using (false);

grant usage on schema identity to hazina_user;
grant execute on function
  identity.user_id, identity.require_live_session, identity.has_role, identity.is_staff,
  identity.require_super_admin, identity.verified_phone, identity.require_verified_phone,
  identity.user_name, identity.contact
to hazina_user;

-- sql/api/tables.sql

create schema api;
comment on schema api is 'Hazina: the path that every request takes';

-- Unlogged, so that a read need not wait for the disk. A crash forgets one minute of counting.
create unlogged table api.rate_counters (
  caller_id uuid,
  rate_group text,
  requests integer not null,
  resets_at timestamptz not null,
  primary key (caller_id, rate_group)
) with (fillfactor = 50);

-- sql/api/formats.sql

-- East Africa Time, which has no daylight saving.
create function api.local_time(p_at timestamptz) returns timestamp
language plpgsql immutable set search_path = '' as $$
begin
  return date_trunc('second', p_at at time zone interval '3 hours');
end $$;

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

-- One page of a list, in the shape that every list has.
create function api.page(p_rows jsonb[], p_total bigint, p_page bigint, p_size integer) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_sort constant jsonb := '{"sorted": true, "unsorted": false, "empty": false}'::jsonb;
  v_pages bigint := (p_total + p_size - 1) / p_size;
begin
  return jsonb_build_object(
    'content', p_rows,
    'pageable', jsonb_build_object(
      'pageNumber', p_page, 'pageSize', p_size, 'sort', v_sort, 'offset', p_page * p_size,
      'paged', true, 'unpaged', false),
    'totalElements', p_total,
    'totalPages', v_pages,
    'last', p_page >= v_pages - 1,
    'size', p_size,
    'number', p_page,
    'sort', v_sort,
    'numberOfElements', cardinality(p_rows),
    'first', p_page = 0,
    'empty', cardinality(p_rows) = 0);
end $$;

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

-- sql/api/rate_limits.sql

-- Counts one request in a window of a minute that opens with the caller's first.
create function api.count_request(p_caller_id uuid, p_rate_group text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  -- Routes in one group share a counter, and this setting is its limit.
  v_setting text := case
    when p_rate_group in ('top-ups', 'withdrawals', 'lookups', 'sign-ups', 'sign-ins-by-email') then 'movesPerMinute'
    when p_rate_group = 'admin' then 'adminPerMinute'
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

-- sql/api/refusals.sql

-- A refusal is a code. Its status and its words are declared by the route that can give it.

-- Refuses, and undoes everything that the procedure has done.
create function api.refuse(p_code text, p_details jsonb default '{}') returns void
language plpgsql stable set search_path = '' as $$
begin
  raise exception using errcode = 'HZ001', message = p_code, detail = p_details::text;
end $$;

-- Returned in place of a result, this refuses but keeps what was written, such as a wrong OTP's count.
create function api.refusal(p_code text, p_details jsonb default '{}') returns jsonb
language sql stable set search_path = ''
return jsonb_build_object('refusal', p_code, 'details', p_details);

create function api.refuse_field(p_field text, p_message text) returns void
language plpgsql stable set search_path = '' as $$
begin
  perform api.refuse('VALIDATION_FAILED', jsonb_build_object(p_field, p_message));
end $$;

-- What a request asked for, kept beside its idempotency key.
create function api.fingerprint(variadic p_parts text[]) returns bytea
language plpgsql stable set search_path = '' as $$
begin
  return sha256(convert_to(p_parts::text, 'utf8'));
end $$;

create function api.require_same_request(p_first bytea, p_repeat bytea) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_first <> p_repeat then
    perform api.refuse('IDEMPOTENCY_KEY_REUSED');
  end if;
end $$;

-- sql/api/request.sql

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

-- The one statement that `api` and `jobs` send for any work. It sets the claims, counts the request,
-- becomes the caller's role and runs the procedure. Refusals are caught below the count, which commits.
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
      perform set_config('role', identity.database_role(p_access), true);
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

-- sql/api/access.sql

alter table api.rate_counters enable row level security;
create policy "No request touches its own counter" on api.rate_counters using (false);

grant usage on schema api to hazina_user;
grant execute on function
  api.call, api.refuse, api.refusal, api.refuse_field, api.fingerprint, api.require_same_request,
  api.local_time, api.mask, api.random_reference, api.page, api.usual_wallet
to hazina_user;

-- sql/api/schedule.sql

select cron.schedule('hazina-prune-rate-counters', '*/10 * * * *', 'select api.prune_rate_counters()');

-- sql/audit/tables.sql

create schema audit;
comment on schema audit is 'Hazina: what staff changed, when and why';

create table audit.log (
  id bigint generated always as identity primary key,
  actor_id uuid not null default identity.user_id(),
  action text not null,
  subject_id text,
  details jsonb not null,
  note text,
  created_at timestamptz not null default now()
);

create function audit.refuse_rewrite() returns trigger
language plpgsql set search_path = '' as $$
begin
  raise exception '% on %.% is not allowed: it is a permanent record', tg_op, tg_table_schema, tg_table_name;
end $$;

create trigger append_only before update or delete or truncate on audit.log
for each statement execute function audit.refuse_rewrite();

-- sql/audit/record.sql

create function audit.record(p_action text, p_subject_id text, p_details jsonb, p_note text) returns void
language sql set search_path = '' as $$
  insert into audit.log (action, subject_id, details, note) values (p_action, p_subject_id, p_details, p_note);
$$;

create function audit.list(p_page bigint, p_size integer) returns jsonb
language sql stable set search_path = '' as $$
  select api.page(
    array(
      select jsonb_build_object(
        'id', id, 'actorId', actor_id, 'actorName', identity.user_name(actor_id), 'action', action,
        'subjectId', subject_id, 'details', details, 'note', note, 'createdAt', api.local_time(created_at))
      from (select * from audit.log order by id desc limit p_size offset p_page * p_size) page),
    (select count(*) from audit.log), p_page, p_size);
$$;

-- sql/audit/access.sql

alter table audit.log enable row level security;
create policy "Staff read the audit log" on audit.log for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff write to the audit log in their own name" on audit.log for insert to hazina_staff
  with check (actor_id = (select identity.user_id()));

grant usage on schema audit to hazina_staff;
grant select, insert on audit.log to hazina_staff;
grant execute on function audit.record, audit.list to hazina_staff;

-- sql/settings/tables.sql

create schema settings;
comment on schema settings is 'Hazina: fees, limits and timers that change without a deploy';

-- A row here makes the database a sandbox. Only supabase/seed.sql writes one.
create table settings.sandbox (
  enabled boolean primary key default true check (enabled)
);

create trigger once_a_sandbox_always_a_sandbox before update or delete or truncate on settings.sandbox
for each statement execute function audit.refuse_rewrite();

create table settings.entries (
  name text primary key,
  value jsonb not null,
  -- Both are null for a switch.
  lowest numeric,
  highest numeric,
  decimals integer not null default 0,
  may_be_off boolean not null default false,
  constraint value_in_range check (
    case jsonb_typeof(value)
      when 'boolean' then lowest is null
      when 'null' then may_be_off
      when 'number' then
        lowest is not null and value::numeric between lowest and highest and min_scale(value::numeric) <= decimals
      else false
    end)
);

insert into settings.entries (name, value, lowest, highest, decimals) values
  ('platformFee', '500', 0, 1000000, 2),
  ('selcomFee', '1500', 0, 1000000, 2),
  ('escrowFeePercent', '5', 0, 100, 2),
  ('minTopUp', '1000', 1, 1e12, 0),
  ('maxTopUp', '5000000', 1, 1e12, 0),
  ('minWithdrawal', '1000', 1, 1e12, 0),
  ('maxWithdrawal', '5000000', 1, 1e12, 0),
  ('dailyWithdrawalLimit', '10000000', 0, 1e12, 0),
  ('dailySpendLimit', '10000000', 0, 1e12, 0),
  ('floatWarningLevel', '1000000', 0, 1e12, 0),
  ('payoutsPaused', 'false', null, null, 0);

-- Counts and rates.
insert into settings.entries (name, value, lowest, highest)
select name, to_jsonb(value), 1, 1000000 from (values
  ('otpAttempts', 3),
  ('otpSendsPerTenMinutes', 10),
  ('otpFailuresPerDay', 15),
  ('maxChannels', 5),
  ('payoutMaxPolls', 20),
  ('readsPerMinute', 60),
  ('movesPerMinute', 10),
  ('adminPerMinute', 30),
  ('merchantPerMinute', 600)
) counts (name, value);

-- Durations, of up to a year.
insert into settings.entries (name, value, lowest, highest, may_be_off)
select name, coalesce(to_jsonb(value), 'null'), 1, 31536000, value is null from (values
  ('otpSeconds', 300),
  ('lookupTokenSeconds', 600),
  ('channelCoolingSeconds', 86400),
  ('channelAddWindowSeconds', null),
  ('collectionExpirySeconds', 1800),
  ('collectionPollSeconds', 10),
  ('payoutPollSeconds', 180),
  ('checkoutExpirySeconds', 900),
  ('shipDeadlineSeconds', 1209600),
  ('autoReleaseSeconds', 1209600)
) durations (name, value);

-- sql/settings/change.sql

create function settings.list() returns jsonb
language sql stable set search_path = ''
return (select jsonb_object_agg(name, value) from settings.entries);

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
begin
  perform identity.require_super_admin();

  for v_entry in select * from settings.entries order by name for update loop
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

  if v_problems <> '{}' then
    perform api.refuse('VALIDATION_FAILED', v_problems);
  end if;
  if v_changed <> '{}' then
    perform audit.record('SETTINGS_CHANGED', null, v_changed, p_note);
  end if;
  return settings.list();
end $$;

-- sql/settings/read.sql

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

-- sql/settings/access.sql

alter table settings.sandbox enable row level security;
alter table settings.entries enable row level security;
create policy "No request touches the sandbox flag" on settings.sandbox using (false);
create policy "Staff read the settings" on settings.entries for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Super admins change the settings" on settings.entries for update to hazina_staff
  using ((select identity.has_role('SUPER_ADMIN')));

grant usage on schema settings to hazina_user;
grant execute on function settings.is_sandbox, settings.value, settings.number, settings.duration to hazina_user;

grant select, update (value) on settings.entries to hazina_staff;
grant execute on function settings.list, settings.describe_range, settings.change to hazina_staff;

-- sql/jobs/tables.sql

create schema jobs;
comment on schema jobs is 'Hazina: how the schedule reaches the network';

-- sql/jobs/dispatch.sql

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

-- sql/jobs/schedule.sql

select cron.schedule('hazina-prune-cron-log', '7 * * * *',
  $$delete from cron.job_run_details where start_time < now() - interval '3 days'$$);

-- sql/books/tables.sql

create schema books;
comment on schema books is 'Hazina: checks on the ledger, and what they find';

-- Something that a person must look at.
create table books.findings (
  id uuid primary key default gen_random_uuid(),
  kind text not null,
  subject_id text not null,
  message text not null,
  created_at timestamptz not null default now(),
  closed_at timestamptz
);

create unique index findings_open_once on books.findings (kind, subject_id) where closed_at is null;
create index findings_by_subject on books.findings (subject_id);

-- How far the checks have got. See run_checks.sql.
create table books.progress (
  is_the_one boolean primary key default true check (is_the_one),
  -- Every posting up to this one has been checked once.
  posting_id bigint not null default 0,
  -- The last row that each sweep looked at. Null starts it again from the beginning.
  swept_posting_id bigint,
  swept_account_id bigint,
  swept_top_up_id uuid,
  swept_payout_id uuid,
  swept_escrow_id uuid,
  checked_at timestamptz not null default now()
);

insert into books.progress default values;

-- When Selcom's list was last compared to its end.
create table books.reconciliation (
  is_the_one boolean primary key default true check (is_the_one),
  finished_at timestamptz not null default now()
);

insert into books.reconciliation default values;

create type books.breach as (kind text, subject_id text, message text);

-- sql/books/checks.sql

-- What must be true of the books. Each check is one statement, so it sees one moment and raises no false alarm.

-- What a finding about an account names, even if the account has lost its wallet.
create function books.wallet_of(p_account_id bigint) returns text
language sql stable set search_path = '' as $$
  select coalesce((select id::text from wallet.wallets where account_id = p_account_id), 'account ' || p_account_id);
$$;

create function books.check_postings(p_ids bigint[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'POSTING_UNBALANCED', id::text,
    format('The legs of this posting sum to %s.', coalesce(legs.total::text, 'nothing'))
  from unnest(p_ids) id, lateral (select sum(amount) as total from ledger.entries where posting_id = id.id) legs
  where legs.total is distinct from 0
  union all
  select 'WALLET_ENTRIES_BROKEN', books.wallet_of(e.account_id),
    format('Entry %s of this wallet does not follow from the one before it.', e.sequence)
  from ledger.entries e
  where posting_id = any (p_ids) and sequence is not null and balance_after - amount is distinct from case sequence
    when 1 then 0
    else (select balance_after from ledger.entries where account_id = e.account_id and sequence = e.sequence - 1)
  end;
$$;

-- Since each entry follows from the one before, a wallet that equals its last entry equals the sum of them all.
create function books.check_wallets(p_account_ids bigint[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'WALLET_BALANCE_WRONG', books.wallet_of(a.id),
    format('This wallet shows %s after %s entries, but the ledger gives %s after %s.',
      a.balance, a.entry_count, coalesce(last.balance_after, 0), coalesce(last.sequence, 0))
  from ledger.accounts a left join lateral (
    select sequence, balance_after from ledger.entries
    where account_id = a.id and sequence is not null order by sequence desc limit 1) last on true
  where a.id = any (p_account_ids)
    and (a.balance, a.entry_count) <> (coalesce(last.balance_after, 0), coalesce(last.sequence, 0));
$$;

-- The legs that these top-ups, payouts and escrows should have posted, worked out afresh from how they stand.
create function books.expected_legs(p_ids uuid[])
returns table (subject_id uuid, cause text, account_id bigint, amount numeric)
language sql stable set search_path = '' as $$
  select r.id, 'top-up', leg.*
  from collection.requests r join wallet.wallets w using (user_id),
    lateral (values (ledger.selcom_collections(), -r.credited_amount), (w.account_id, r.credited_amount)) leg
  where r.id = any (p_ids) and r.status = 'COMPLETED'
  union all
  select p.id, leg.cause, leg.account_id, leg.amount
  from disbursement.payouts p join wallet.wallets w using (user_id), lateral (values
    (p.debited_at is not null, 'payout-debited', w.account_id, -p.total),
    (p.debited_at is not null, 'payout-debited', ledger.payouts_in_flight(), p.total),
    (p.settled_at is not null, 'payout-settled', ledger.payouts_in_flight(), -p.total),
    (p.status = 'REFUNDED', 'payout-settled', w.account_id, p.total),
    (p.status = 'COMPLETED', 'payout-settled', ledger.selcom_float(), p.amount),
    (p.status = 'COMPLETED', 'payout-settled', ledger.selcom_fees(), p.selcom_fee),
    (p.status = 'COMPLETED', 'payout-settled', ledger.revenue(), p.platform_fee)
  ) leg (applies, cause, account_id, amount)
  where p.id = any (p_ids) and leg.applies
  union all
  select e.id, leg.cause, leg.account_id, leg.amount
  from orders.escrows e, lateral (values
    (true, 'escrow-held', e.buyer_account, -e.amount),
    (true, 'escrow-held', ledger.escrow(), e.amount),
    (e.status <> 'HELD', 'escrow-settled', ledger.escrow(), -e.amount),
    (e.status = 'REFUNDED', 'escrow-settled', e.buyer_account, e.amount),
    (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', e.seller_account, e.amount - e.fee),
    (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', ledger.revenue(), e.fee),
    (e.status = 'RETURNED', 'escrow-returned', e.seller_account, e.fee - e.amount),
    (e.status = 'RETURNED', 'escrow-returned', ledger.revenue(), -e.fee),
    (e.status = 'RETURNED', 'escrow-returned', e.buyer_account, e.amount)
  ) leg (applies, cause, account_id, amount)
  where e.id = any (p_ids) and leg.applies
  union all
  select a.id, 'adjustment', leg.account_id, case a.direction when 'CREDIT' then leg.amount else -leg.amount end
  from wallet.adjustments a join wallet.wallets w on w.id = a.wallet_id,
    lateral (values (ledger.adjustments(), -a.amount), (w.account_id, a.amount)) leg (account_id, amount)
  where a.id = any (p_ids);
$$;

-- Each request has exactly its postings, and no posting lacks a request.
create function books.check_requests(p_ids uuid[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'POSTINGS_DO_NOT_MATCH', subject_id::text,
    format('The ledger does not agree with this request on its %s posting.', cause)
  from (
    select * from books.expected_legs(p_ids)
    union all
    select p.subject_id, p.cause, e.account_id, -e.amount
    from ledger.postings p, lateral (select * from ledger.entries where posting_id = p.id offset 0) e
    where p.subject_id = any (p_ids)
  ) legs
  group by subject_id, account_id, cause having sum(amount) <> 0
  union all
  select 'POSTINGS_DO_NOT_MATCH', o.id::text, format('This order is %s, but its escrow is %s.', o.status, e.status)
  from orders.orders o join orders.escrows e using (id)
  where o.id = any (p_ids) and not case e.status
    when 'HELD' then o.status in ('AWAITING_GROUP', 'PLACED', 'SHIPPED', 'DISPUTED')
    when 'RELEASED' then o.status = 'COMPLETED'
    else o.status in ('CANCELLED', 'REFUNDED')
  end;
$$;

create function books.check_system_accounts() returns setof books.breach
language sql stable set search_path = '' as $$
  select 'SYSTEM_ACCOUNT_WRONG', name,
    format('The account holds %s, but what is open adds up to %s.', balance, open.total)
  from ledger.system_balances() join (values
    (ledger.escrow(), (select coalesce(sum(amount), 0) from orders.escrows where status = 'HELD')),
    (ledger.payouts_in_flight(),
      (select coalesce(sum(total), 0) from disbursement.payouts where debited_at is not null and settled_at is null))
  ) open (id, total) using (id)
  where balance <> open.total;
$$;

-- A worker that dies reports nothing, so its absence is looked for. A sandbox is rarely up at night.
create function books.check_reconciliation() returns setof books.breach
language sql stable set search_path = '' as $$
  select 'RECONCILIATION_FAILED', 'schedule',
    format('No reconciliation has finished since %s.', api.local_time(finished_at))
  from books.reconciliation where finished_at < now() - interval '26 hours' and not settings.is_sandbox();
$$;

-- sql/books/findings.sql

-- Reports a condition that holds now. It is reported again if it outlasts its finding.
create function books.report_condition(p_kind text, p_subject_id text, p_message text) returns void
language sql set search_path = '' as $$
  insert into books.findings (kind, subject_id, message) values (p_kind, p_subject_id, p_message)
  on conflict (kind, subject_id) where closed_at is null do update set message = excluded.message;
$$;

-- Reports something that happened. Seeing it again, even after its finding was closed, adds nothing.
create function books.report_event(p_kind text, p_subject_id text, p_message text) returns void
language sql set search_path = '' as $$
  select books.report_condition(p_kind, p_subject_id, p_message)
  where not exists (select from books.findings where kind = p_kind and subject_id = p_subject_id);
$$;

-- sql/books/reconcile.sql

-- The days to ask Selcom about: the last seven, today included.
create function books.start_reconciliation() returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object('startedAt', now(), 'fromdate', today - 6, 'todate', today)
  from (select api.local_time(now())::date) days (today);
$$;

create function books.report_unpaid(p_order_id text) returns void
language sql set search_path = '' as $$
  select books.report_event('TOP_UP_NO_LONGER_PAID', id::text,
    format('We credited %s for order %s, which Selcom does not show as paid.',
      api.shillings(credited_amount), order_id))
  from collection.requests where order_id = p_order_id;
$$;

create function books.compare_order(p_order_id text, p_paid boolean, p_amount numeric, p_listed_after timestamptz)
returns void
language plpgsql set search_path = '' as $$
declare
  v_request collection.requests;
begin
  select * into v_request from collection.requests where order_id = p_order_id;
  if not found then
    perform books.report_event('ORDER_UNKNOWN', p_order_id, format('Selcom lists %s order of %s that we do not know.',
      case when p_paid then 'a paid' else 'an unpaid' end, api.shillings(p_amount)));
  elsif not p_paid then
    -- One that we credited while the list was on its way is simply newer than the list.
    if v_request.completed_at < p_listed_after then
      perform books.report_unpaid(p_order_id);
    end if;
  elsif p_amount is distinct from coalesce(v_request.credited_amount, v_request.amount) then
    perform collection.report_other_amount(v_request, p_amount);
  elsif v_request.status <> 'COMPLETED' then
    -- Only `order-status` may credit, so the request is made due for a check.
    update collection.requests set next_check_at = now()
    where id = (
      select id from collection.requests where id = v_request.id and status <> 'COMPLETED' for no key update skip locked);
  end if;
end $$;

-- Compares a piece of Selcom's list with our top-ups.
create function books.compare_orders(p_orders jsonb, p_started_at timestamptz) returns void
language plpgsql set search_path = '' as $$
begin
  perform books.compare_order(order_id, payment_status = 'COMPLETED', amount, p_started_at)
  from jsonb_to_recordset(p_orders) as listed (order_id text, payment_status text, amount numeric);
end $$;

-- Gives some of the credited orders that Selcom's list leaves out. Its paging is undocumented, so those are
-- asked about one by one before they become findings.
create function books.finish_reconciliation(p_order_ids jsonb, p_fromdate date, p_started_at timestamptz) returns jsonb
language sql set search_path = '' as $$
  update books.reconciliation set finished_at = now();
  select to_jsonb(array(
    select order_id from (
      select order_id from collection.requests
      where created_at >= p_fromdate::timestamp at time zone interval '3 hours' and completed_at < p_started_at
      except
      select jsonb_array_elements_text(p_order_ids)
    ) unlisted order by random() limit 100));
$$;

create function books.record_float(p_balance numeric) returns void
language sql set search_path = '' as $$
  select books.report_condition('FLOAT_LOW', 'SELCOM_FLOAT', format(
    'The float at Selcom is %s, below the warning level of %s.',
    api.shillings(p_balance), api.shillings(settings.number('floatWarningLevel'))))
  where p_balance < settings.number('floatWarningLevel');
$$;

-- sql/books/run_checks.sql

-- One run checks what was posted since the last, with the wallets and requests that it touched. A row that was
-- changed by hand posts nothing, so each run also sweeps a slice of every table, round and round. Neither part
-- grows with the ledger.
create function books.run_checks() returns void
language plpgsql set search_path = '' set enable_seqscan = off set jit = off as $$
declare
  v_most_new constant integer := 100000;
  v_slice constant integer := 1000;
  v_first_uuid constant uuid := '00000000-0000-0000-0000-000000000000'::uuid;
  v_at books.progress;
  v_final bigint;
  v_new bigint[];
  v_postings bigint[];
  v_accounts bigint[];
  v_top_ups uuid[];
  v_payouts uuid[];
  v_escrows uuid[];
begin
  select * into v_at from books.progress for update;
  v_final := ledger.final_posting_id();
  v_new := array(
    select id from ledger.postings where id > v_at.posting_id and id <= v_final order by id limit v_most_new);

  v_postings := array(
    select id from ledger.postings where id > coalesce(v_at.swept_posting_id, 0) order by id limit v_slice);
  v_accounts := array(
    select id from ledger.accounts where id > coalesce(v_at.swept_account_id, 0) order by id limit v_slice);
  v_top_ups := array(
    select id from collection.requests
    where id > coalesce(v_at.swept_top_up_id, v_first_uuid) order by id limit v_slice);
  v_payouts := array(
    select id from disbursement.payouts
    where id > coalesce(v_at.swept_payout_id, v_first_uuid) order by id limit v_slice);
  v_escrows := array(
    select id from orders.escrows where id > coalesce(v_at.swept_escrow_id, v_first_uuid) order by id limit v_slice);

  perform books.report_condition(kind, subject_id, message) from (
    select * from books.check_postings(v_new || v_postings)
    union all
    select * from books.check_wallets(
      v_accounts || array(select account_id from ledger.entries where posting_id = any (v_new)))
    union all
    select * from books.check_requests(
      v_top_ups || v_payouts || v_escrows || array(select subject_id from ledger.postings where id = any (v_new)))
    union all
    select * from books.check_system_accounts()
    union all
    select * from books.check_reconciliation()
  ) breaches;

  -- A slice that came up short has no last element, which starts its sweep again.
  update books.progress set
    posting_id = coalesce(v_new[cardinality(v_new)], posting_id),
    swept_posting_id = v_postings[v_slice],
    swept_account_id = v_accounts[v_slice],
    swept_top_up_id = v_top_ups[v_slice],
    swept_payout_id = v_payouts[v_slice],
    swept_escrow_id = v_escrows[v_slice],
    checked_at = case when v_final is null then checked_at else now() end;
end $$;

-- sql/books/staff.sql

-- The trial balance, with all wallets as one line. Credits are positive, so `total` must be zero.
create function books.overview() returns jsonb
language sql stable set search_path = '' as $$
  with accounts as (
    select 0 as id, 'WALLETS' as name, coalesce(sum(balance), 0) as balance from ledger.accounts
    union all
    select * from ledger.system_balances())
  select jsonb_build_object(
    'accounts', jsonb_agg(jsonb_build_object('name', name, 'balance', balance) order by id desc),
    'total', sum(balance),
    'checkedAt', (select api.local_time(checked_at) from books.progress),
    'findings', array(
      select jsonb_build_object(
        'id', id, 'kind', kind, 'subjectId', subject_id, 'message', message, 'createdAt', api.local_time(created_at))
      from books.findings where closed_at is null order by created_at desc limit 1000))
  from accounts;
$$;

create function books.close_finding(p_id uuid, p_note text) returns void
language plpgsql set search_path = '' as $$
declare
  v_finding books.findings;
begin
  perform identity.require_super_admin();
  update books.findings set closed_at = now() where id = p_id and closed_at is null returning * into v_finding;
  if not found then
    perform api.refuse('FINDING_NOT_FOUND');
  end if;
  perform audit.record('FINDING_CLOSED', p_id::text,
    jsonb_build_object('kind', v_finding.kind, 'subjectId', v_finding.subject_id), p_note);
end $$;

-- The system accounts' entries, newest first. The published types see escrow from the payer's side, where a
-- hold is a debit and its end a credit, so that account's entries are shown turned round.
create function books.platform_entries(p_page bigint, p_size integer, p_type text default null) returns jsonb
language sql stable set search_path = '' as $$
  with matches as not materialized (
    select e, id from ledger.entries e where account_id < 0 and (p_type is null or type::text = p_type))
  select api.page(
    array(
      select (history.to_json(array[e]))[1] || jsonb_build_object(
        'account', (select name from ledger.system_accounts where id = (e).account_id),
        'direction', case when shown > 0 then 'CREDIT' else 'DEBIT' end,
        'displayAmount', shown)
      from (select e from matches order by id desc limit p_size offset p_page * p_size) page,
        lateral (select case (e).account_id when ledger.escrow() then -(e).amount else (e).amount end) amounts (shown)),
    (select count(*) from matches), p_page, p_size);
$$;

-- Money that came in and went out through Selcom on each of the last East African days.
create function books.daily_totals(p_days integer) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_agg(jsonb_build_object(
    'date', day,
    'moneyIn', (
      select coalesce(sum(credited_amount), 0) from collection.requests
      where completed_at >= starts and completed_at < starts + interval '24 hours'),
    'moneyOut', (
      select coalesce(sum(amount), 0) from disbursement.payouts
      where status = 'COMPLETED' and settled_at >= starts and settled_at < starts + interval '24 hours')) order by day)
  from generate_series(0, p_days - 1) ago,
    lateral (select api.local_time(now())::date - ago) dates (day),
    lateral (select day::timestamp at time zone interval '3 hours') moments (starts);
$$;

-- sql/books/access.sql

alter table books.findings enable row level security;
create policy "Staff read findings" on books.findings for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Super admins close findings" on books.findings for update to hazina_staff
  using ((select identity.has_role('SUPER_ADMIN')));

alter table books.progress enable row level security;
create policy "Staff see how far the checks have got" on books.progress for select to hazina_staff
  using ((select identity.is_staff()));

alter table books.reconciliation enable row level security;
create policy "No request reads when we last reconciled" on books.reconciliation using (false);

grant usage on schema books to hazina_staff;
grant select, update (closed_at) on books.findings to hazina_staff;
grant select on books.progress to hazina_staff;
grant execute on function
  books.overview, books.close_finding, books.platform_entries, books.daily_totals
to hazina_staff;

-- sql/books/schedule.sql

select cron.schedule('hazina-check-books', '* * * * *', 'select books.run_checks()');

-- 02:30 in Tanzania. The query always has a row, so the job does its work whenever this is run.
select cron.schedule('hazina-reconcile', '30 23 * * *', $$select jobs.dispatch('reconciliation', 'select')$$);

-- sql/notices/tables.sql

create schema notices;
comment on schema notices is 'Hazina: text messages waiting to be sent';

-- A row is written with the change that causes it, and deleted once the SMS gateway has accepted it.
-- OTPs never come here.
create table notices.outbox (
  id bigint generated always as identity primary key,
  phone text not null,
  message text not null,
  attempts integer not null default 0,
  next_attempt_at timestamptz not null default now(),
  created_at timestamptz not null default now()
);

create index outbox_due on notices.outbox (next_attempt_at);

-- sql/notices/outbox.sql

-- Does nothing for a user who has no phone.
create function notices.enqueue(p_phone text, p_message text) returns void
language sql set search_path = '' as $$
  insert into notices.outbox (phone, message) select p_phone, p_message where p_phone is not null;
$$;

create function notices.claim_due(p_limit integer, p_timeout_ms integer) returns jsonb
language sql set search_path = '' as $$
  with claimed as (
    update notices.outbox set attempts = attempts + 1, next_attempt_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from notices.outbox where next_attempt_at <= now()
      order by next_attempt_at limit p_limit for update skip locked))
    returning id, phone, message)
  select coalesce(jsonb_agg(claimed), '[]') from claimed;
$$;

-- A failure is tried again, less and less often, for a week. Then it becomes a finding.
create function notices.record_attempt(p_id bigint, p_failure text default null) returns void
language plpgsql set search_path = '' as $$
declare
  v_notice notices.outbox;
begin
  delete from notices.outbox where id = p_id and (p_failure is null or created_at < now() - interval '7 days')
  returning * into v_notice;

  if not found then
    update notices.outbox set next_attempt_at = now() + make_interval(secs => 2 ^ least(attempts, 12))
    where id = p_id;
  elsif p_failure is not null then
    perform books.report_event('NOTICE_UNDELIVERED', p_id::text,
      format('An SMS to %s could not be sent for a week (%s): %s', v_notice.phone, p_failure, v_notice.message));
  end if;
end $$;

-- sql/notices/access.sql

alter table notices.outbox enable row level security;
create policy "No request reads the outbox" on notices.outbox using (false);

-- sql/notices/schedule.sql

select cron.schedule('hazina-send-notices', '* * * * *',
  $$select jobs.dispatch('notices', 'select from notices.outbox where next_attempt_at <= now()')$$);

-- sql/ledger/tables.sql

create schema ledger;
comment on schema ledger is 'Hazina: the double-entry ledger';

-- Rules on one column are domains, because Postgres compiles a domain's check once and a table's for every
-- statement. NaN sorts above every number, so the upper bounds keep it out.
create domain ledger.amount as numeric(15, 2) constraint money_is_never_negative check (value >= 0 and value < 1e13);
create domain ledger.movement as numeric(15, 2) check (value <> 0 and value < 1e13);

-- A foreign key would lock a system account's row. A range covers those accounts instead, and posting fails
-- unless it finds a wallet's account to update.
create domain ledger.account_id as bigint constraint account_exists check (value >= -7 and value <> 0);

create type ledger.entry_type as enum (
  'WALLET_TOPUP', 'WALLET_WITHDRAWAL', 'WITHDRAWAL_REFUND',
  'PURCHASE', 'PURCHASE_REFUND', 'SALE', 'SALE_REFUND', 'GROUP_PURCHASE', 'GROUP_REFUND',
  'INSTALLMENT_PAYMENT', 'INSTALLMENT_REFUND',
  'ESCROW_HOLD', 'ESCROW_RELEASE', 'ESCROW_REFUND', 'PLATFORM_FEE_COLLECTED'
);

-- One side of a posting, before it is posted. A credit is positive and a debit negative.
create type ledger.leg as (account_id bigint, amount numeric, type ledger.entry_type);

-- A wallet's account. Its id is positive.
create table ledger.accounts (
  id bigint generated always as identity primary key,
  owner_id uuid not null unique,
  balance ledger.amount not null default 0,
  entry_count integer not null default 0,
  last_entry_at timestamptz not null default '-infinity'
) with (fillfactor = 70);

-- The platform's own accounts. Their ids are negative. Nearly every posting touches one, so posting
-- never reads, locks or updates these rows: see system_accounts.sql.
create table ledger.system_accounts (
  id bigint primary key check (id < 0),
  name text not null unique,
  checkpoint_balance numeric not null default 0
);

-- The posting up to which `checkpoint_balance` has been summed.
create table ledger.checkpoint (
  is_the_one boolean primary key default true check (is_the_one),
  posting_id bigint not null
);

insert into ledger.checkpoint (posting_id) values (0);

create table ledger.postings (
  id bigint generated always as identity primary key,
  subject_id uuid not null,
  cause text not null,
  description text not null,
  constraint a_cause_posts_once unique (subject_id, cause)
);

-- See invariants.sql for the rules that span columns and rows.
create table ledger.entries (
  id bigint generated always as identity primary key,
  posting_id bigint not null,
  account_id ledger.account_id not null,
  created_at timestamptz not null,
  -- Counts a wallet's entries from 1, without gaps. Within a wallet, `created_at` rises with it.
  sequence integer,
  type ledger.entry_type not null,
  amount ledger.movement not null,
  balance_after ledger.amount
);

create index entries_by_posting on ledger.entries (posting_id);
create unique index entries_by_sequence on ledger.entries (account_id, sequence) where sequence is not null;
create index entries_by_time on ledger.entries (account_id, created_at) where sequence is not null;

-- sql/ledger/invariants.sql

-- These hold for every role, the owner included.

create trigger append_only before update or delete or truncate on ledger.entries
for each statement execute function audit.refuse_rewrite();

create trigger append_only before update or delete or truncate on ledger.postings
for each statement execute function audit.refuse_rewrite();

create trigger never_removed before delete or truncate on ledger.accounts
for each statement execute function audit.refuse_rewrite();

-- A posting's legs are inserted by one statement. No leg is zero, so legs that balance are two or more.
-- Postings are never removed, so finding this one does a foreign key's work, once rather than for each leg.
create function ledger.require_sound_legs() returns trigger
language plpgsql set search_path = '' as $$
declare
  v_problem text;
begin
  select case
    when sum(amount) <> 0 or min(posting_id) <> max(posting_id) then 'The legs of a posting must sum to zero'
    when not exists (select from ledger.postings where id = min(legs.posting_id))
      then 'A posting needs legs, and legs a posting'
    when bool_or((account_id > 0) <> (sequence is not null) or (sequence is null) <> (balance_after is null))
      then 'Wallets keep a running balance, and system accounts do not'
  end into v_problem from legs;
  if v_problem is not null then
    raise check_violation using message = v_problem;
  end if;
  return null;
end $$;

create trigger legs_are_sound after insert on ledger.entries
referencing new table as legs
for each statement execute function ledger.require_sound_legs();

-- sql/ledger/post.sql

create function ledger.credit(p_account_id bigint, p_amount numeric, p_type ledger.entry_type) returns ledger.leg
language plpgsql immutable set search_path = '' as $$
begin
  if (p_amount >= 0 and p_amount < 'Infinity' and p_amount = round(p_amount, 2)) is not true then
    raise check_violation using message = format('%s is not an amount of money', p_amount);
  end if;
  return (p_account_id, p_amount, p_type)::ledger.leg;
end $$;

create function ledger.debit(p_account_id bigint, p_amount numeric, p_type ledger.entry_type) returns ledger.leg
language plpgsql immutable set search_path = '' as $$
begin
  return (p_account_id, -(ledger.credit(p_account_id, p_amount, p_type)).amount, p_type)::ledger.leg;
end $$;

-- The one way to move money. A second posting with the same cause and subject is an error. A leg of zero, such
-- as a waived fee, is left out. So is a leg for a wallet that does not exist, which unbalances the rest.
-- It is one statement with one plan, because starting a statement costs more than writing these rows.
create function ledger.post(p_cause text, p_subject_id uuid, p_description text, p_legs ledger.leg[])
returns bigint
language plpgsql set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_posting_id bigint;
begin
  if cardinality(p_legs) > 2 or least(p_legs[1].account_id, p_legs[2].account_id) > 0 then
    perform ledger.lock_accounts(array(select account_id from unnest(p_legs)));
  end if;

  with posting as (
    insert into ledger.postings (cause, subject_id, description) values (p_cause, p_subject_id, p_description)
    returning id
  ), wallet_legs as (
    update ledger.accounts a set
      balance = balance + leg.amount,
      entry_count = entry_count + 1,
      last_entry_at = greatest(clock_timestamp(), last_entry_at + interval '1 microsecond')
    from unnest(p_legs) leg where a.id = leg.account_id and leg.account_id > 0 and leg.amount <> 0
    returning a.id, leg.type, leg.amount, last_entry_at, entry_count, balance
  ), entries as (
    insert into ledger.entries (posting_id, account_id, type, amount, created_at, sequence, balance_after)
    select (select id from posting), * from (
      select * from wallet_legs
      union all
      select account_id, type, amount, clock_timestamp(), null, null
      from unnest(p_legs) where account_id < 0 and amount <> 0
    ) legs
  )
  select id into v_posting_id from posting;
  return v_posting_id;
end $$;

-- Whoever will touch several wallets locks them first, in this one order, so that no two can deadlock.
create function ledger.lock_accounts(p_ids bigint[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform from ledger.accounts where id = any (p_ids) order by id for no key update;
end $$;

-- sql/ledger/references.sql

-- A reference spells out its entry's id, so finding the entry again needs no index of its own.

-- NXT-TXN-20260306-0001E240
create function ledger.receipt(p_entry ledger.entries) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_digits text := upper(to_hex(p_entry.id));
begin
  return 'NXT-TXN-' || to_char(api.local_time(p_entry.created_at), 'YYYYMMDD-')
    || lpad(v_digits, greatest(length(v_digits), 8), '0');
end $$;

-- The receipt of the wallet's entry in a posting.
create function ledger.receipt_of(p_posting_id bigint) returns text
language plpgsql set search_path = '' as $$
begin
  return (select ledger.receipt(e) from ledger.entries e where posting_id = p_posting_id and account_id > 0);
end $$;

-- #2026T123456
create function ledger.reference(p_entry ledger.entries) returns text
language plpgsql stable set search_path = '' as $$
begin
  return to_char(api.local_time(p_entry.created_at), '#YYYY"T"')
    || lpad(p_entry.id::text, greatest(length(p_entry.id::text), 6), '0');
end $$;

-- A version 8 UUID, which ends in the id.
create function ledger.entry_uuid(p_entry ledger.entries) returns uuid
language plpgsql immutable set search_path = '' as $$
begin
  return (left(md5(p_entry.id || ':' || p_entry.account_id), 12)
    || '80008000' || lpad(to_hex(p_entry.id), 12, '0'))::uuid;
end $$;

-- The entry that a reference, a receipt or an entry's UUID names, if the caller can see it.
create function ledger.find_entry(p_name text) returns ledger.entries
language plpgsql stable set search_path = '' as $$
declare
  v_name text := upper(ltrim(btrim(p_name), '#'));
  v_hex text := substring(v_name from '-([0-9A-F]{8,12})$');
  v_id bigint := coalesce(
    substring(v_name from '^[0-9]{4}T([0-9]{6,15})$')::bigint, ('x' || lpad(v_hex, 16, '0'))::bit(64)::bigint);
begin
  return (
    select e from ledger.entries e
    where id = v_id
      and v_name in (ltrim(ledger.reference(e), '#'), ledger.receipt(e), upper(ledger.entry_uuid(e)::text)));
end $$;

-- What a member of staff means by `p_name`: a request's own id, or any reference to one of its entries.
create function ledger.subject_named(p_name text) returns uuid
language plpgsql stable set search_path = '' as $$
begin
  if p_name ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' then
    return p_name::uuid;
  end if;
  return (select subject_id from ledger.postings where id = (select posting_id from ledger.find_entry(p_name)));
end $$;

-- sql/ledger/system_accounts.sql

-- What Selcom has collected for us.
create function ledger.selcom_collections() returns bigint language sql immutable set search_path = '' return -1;
-- Taken from wallets, and neither paid nor refunded yet.
create function ledger.payouts_in_flight() returns bigint language sql immutable set search_path = '' return -2;
-- Paid to recipients out of our float at Selcom.
create function ledger.selcom_float() returns bigint language sql immutable set search_path = '' return -3;
-- Charged to users to cover Selcom's fees.
create function ledger.selcom_fees() returns bigint language sql immutable set search_path = '' return -4;
-- Paid by buyers, and neither released nor refunded yet.
create function ledger.escrow() returns bigint language sql immutable set search_path = '' return -5;
-- The platform's fees.
create function ledger.revenue() returns bigint language sql immutable set search_path = '' return -6;
-- Money that came or went outside Selcom.
create function ledger.adjustments() returns bigint language sql immutable set search_path = '' return -7;

insert into ledger.system_accounts (id, name) values
  (ledger.selcom_collections(), 'SELCOM_COLLECTIONS'),
  (ledger.payouts_in_flight(), 'PAYOUTS_IN_FLIGHT'),
  (ledger.selcom_float(), 'SELCOM_FLOAT'),
  (ledger.selcom_fees(), 'SELCOM_FEES'),
  (ledger.escrow(), 'ESCROW'),
  (ledger.revenue(), 'PLATFORM_REVENUE'),
  (ledger.adjustments(), 'MANUAL_ADJUSTMENTS');

-- A system account's balance is its checkpoint plus the entries after it.
create function ledger.system_balances() returns table (id bigint, name text, balance numeric)
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_checkpoint bigint := (select posting_id from ledger.checkpoint);
begin
  return query
  select a.id, a.name, a.checkpoint_balance + coalesce(recent.amount, 0)
  from ledger.system_accounts a left join (
    select account_id, sum(amount) as amount from ledger.entries where posting_id > v_checkpoint group by 1
  ) recent on recent.account_id = a.id;
end $$;

-- The highest posting id below which nothing more can appear, or null if that cannot be told yet.
--
-- A low id can commit after a high one. But whoever has drawn an id holds a write lock on the table until
-- they finish, so it is enough to outwait those who hold one now. Nobody waits for us in return.
create function ledger.final_posting_id() returns bigint
language plpgsql set search_path = '' as $$
declare
  v_last bigint := (select coalesce(max(id), 0) from ledger.postings);
  v_writers text[] := array(
    select virtualtransaction from pg_locks
    where relation = 'ledger.postings'::regclass and mode = 'RowExclusiveLock' and pid <> pg_backend_pid());
begin
  for _ in 1..150 loop
    if not exists (select from pg_locks where virtualtransaction = any (v_writers)) then
      return v_last;
    end if;
    perform pg_sleep(0.02);
  end loop;
  return null;
end $$;

create function ledger.advance_checkpoint() returns void
language plpgsql set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_from bigint;
  v_to bigint;
begin
  select posting_id into v_from from ledger.checkpoint for update;
  v_to := ledger.final_posting_id();
  if v_to > v_from then
    update ledger.system_accounts a set checkpoint_balance = checkpoint_balance + recent.amount
    from (
      select account_id, sum(amount) as amount from ledger.entries
      where posting_id > v_from and posting_id <= v_to group by 1
    ) recent
    where recent.account_id = a.id;
    update ledger.checkpoint set posting_id = v_to;
  end if;
end $$;

-- sql/ledger/access.sql

alter table ledger.accounts enable row level security;
alter table ledger.system_accounts enable row level security;
alter table ledger.checkpoint enable row level security;
alter table ledger.postings enable row level security;
alter table ledger.entries enable row level security;

create policy "Users read their own account" on ledger.accounts for select to hazina_user
  using (owner_id = (select identity.user_id()));
create policy "Users read their own entries" on ledger.entries for select to hazina_user
  using (account_id = (select id from ledger.accounts where owner_id = (select identity.user_id())));
-- `offset 0` keeps this a lookup for each posting; the planner could otherwise read the whole wallet first.
create policy "Users read the postings of entries that they can see" on ledger.postings for select to hazina_user
  using (exists (select from ledger.entries where posting_id = postings.id offset 0));

create policy "Staff read every account" on ledger.accounts for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff read every entry" on ledger.entries for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff read the system accounts" on ledger.system_accounts for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff read the checkpoint" on ledger.checkpoint for select to hazina_staff
  using ((select identity.is_staff()));

-- No request can write here or call ledger.post. Each feature wraps its postings in a privileged step.
grant usage on schema ledger to hazina_user;
grant select on ledger.accounts, ledger.entries, ledger.postings to hazina_user;
grant select on ledger.system_accounts, ledger.checkpoint to hazina_staff;
grant execute on function ledger.receipt, ledger.reference, ledger.entry_uuid, ledger.find_entry to hazina_user;
grant execute on function ledger.subject_named, ledger.system_balances, ledger.escrow to hazina_staff;

-- sql/ledger/schedule.sql

select cron.schedule('hazina-checkpoint-ledger', '* * * * *', 'select ledger.advance_checkpoint()');

-- sql/wallet/tables.sql

create schema wallet;
comment on schema wallet is 'Hazina: one wallet for each user';

-- A user who has a wallet cannot be deleted from Auth, only banned or soft-deleted: the ledger is kept.
create table wallet.wallets (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null unique references auth.users,
  account_id bigint not null unique references ledger.accounts,
  deactivated_by text check (deactivated_by in ('OWNER', 'ADMIN')),
  deactivation_reason text,
  -- The last verified phone, which outlives its removal from Auth. See phone_changes.sql.
  phone text,
  phone_changed_at timestamptz,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now()
);

create index wallets_by_phone on wallet.wallets (phone);

-- Money that came or went outside Selcom: an off-platform settlement, or a sandbox's printed money.
create table wallet.adjustments (
  id uuid primary key default gen_random_uuid(),
  actor_id uuid not null default identity.user_id(),
  direction text not null check (direction in ('CREDIT', 'DEBIT')),
  idempotency_key text,
  fingerprint bytea not null,
  wallet_id uuid not null references wallet.wallets,
  amount ledger.amount not null check (amount > 0),
  description text not null,
  created_at timestamptz not null default now(),
  unique (actor_id, direction, idempotency_key)
);

-- sql/wallet/adjustments.sql

-- This makes money from nothing, so it checks for itself who may. Its caller has only chosen the words.
create function wallet.post_adjustment(p_adjustment wallet.adjustments) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_account bigint := (select account_id from wallet.wallets where id = p_adjustment.wallet_id);
  v_is_credit boolean := p_adjustment.direction = 'CREDIT';
  v_type ledger.entry_type := case when v_is_credit then 'WALLET_TOPUP' else 'WALLET_WITHDRAWAL' end::ledger.entry_type;
begin
  if not settings.is_sandbox() then
    perform identity.require_super_admin();
  end if;
  perform ledger.post('adjustment', p_adjustment.id, p_adjustment.description, array[
    ledger.debit(case when v_is_credit then ledger.adjustments() else v_account end, p_adjustment.amount, v_type),
    ledger.credit(case when v_is_credit then v_account else ledger.adjustments() end, p_adjustment.amount, v_type)
  ]);
end $$;

-- In a sandbox, anyone may adjust their own wallet. Anything else is an off-platform settlement, which a
-- super admin records, with a key and in the audit log, whether or not the wallet is active.
create function wallet.adjust(
  p_direction text,
  p_amount ledger.amount,
  p_description text default null,
  p_wallet_id uuid default null,
  p_idempotency_key text default null,
  p_note text default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_is_settlement boolean := p_wallet_id is not null or not settings.is_sandbox();
  v_fingerprint bytea := api.fingerprint(p_wallet_id::text, p_amount::text, p_description);
  v_wallet wallet.wallets;
  v_adjustment wallet.adjustments;
begin
  if v_is_settlement then
    perform identity.require_super_admin();
    if p_wallet_id is null or p_idempotency_key is null then
      perform api.refuse_field(case when p_wallet_id is null then 'walletId' else 'idempotencyKey' end, 'is required');
    end if;
  end if;
  v_wallet := wallet.lock(coalesce(p_wallet_id, (wallet.open(identity.user_id())).id));

  insert into wallet.adjustments (direction, idempotency_key, fingerprint, wallet_id, amount, description)
  values (p_direction, p_idempotency_key, v_fingerprint, v_wallet.id, p_amount,
    coalesce(nullif(p_description, ''),
      case p_direction when 'CREDIT' then 'Wallet top-up' else 'Wallet withdrawal' end))
  on conflict do nothing
  returning * into v_adjustment;
  if not found then
    perform api.require_same_request(fingerprint, v_fingerprint) from wallet.adjustments
    where direction = p_direction and idempotency_key = p_idempotency_key;
    return wallet.to_json(v_wallet);
  end if;

  if v_is_settlement then
    perform audit.record(case p_direction when 'CREDIT' then 'WALLET_CREDITED' else 'WALLET_DEBITED' end,
      v_wallet.id::text, jsonb_build_object('amount', p_amount), coalesce(p_note, p_description));
  else
    perform wallet.require_active(v_wallet);
  end if;
  if p_direction = 'DEBIT' then
    perform wallet.require_funds(v_wallet, p_amount);
  end if;
  perform wallet.post_adjustment(v_adjustment);
  return wallet.to_json(v_wallet);
end $$;

-- sql/wallet/deactivation.sql

-- An admin's deactivation replaces the owner's own, and never the other way round.
create function wallet.deactivate(p_id uuid, p_reason text) returns void
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock(p_id);
  v_by text := case when v_wallet.user_id = identity.user_id() then 'OWNER' else 'ADMIN' end;
begin
  update wallet.wallets set deactivated_by = v_by, deactivation_reason = p_reason, updated_at = now()
  where id = p_id and (v_by = 'ADMIN' or deactivated_by is distinct from 'ADMIN');
  if v_by = 'ADMIN' then
    perform audit.record('WALLET_DEACTIVATED', p_id::text, '{}', p_reason);
  end if;
end $$;

create function wallet.activate(p_id uuid, p_reason text default null) returns void
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock(p_id);
begin
  if v_wallet.user_id <> identity.user_id() or v_wallet.deactivated_by = 'ADMIN' then
    if not identity.has_role('SUPER_ADMIN') then
      perform api.refuse('WALLET_NOT_FOUND');
    end if;
    perform audit.record('WALLET_ACTIVATED', p_id::text, '{}', p_reason);
  end if;
  update wallet.wallets set deactivated_by = null, deactivation_reason = null, updated_at = now()
  where id = p_id and deactivated_by is not null;
end $$;

-- sql/wallet/open.sql

-- A user's wallet, made on first use. The loser of a race waits on the account's unique key.
create function wallet.open(p_user_id uuid) returns wallet.wallets
language plpgsql security definer set search_path = '' as $$
declare
  v_wallet wallet.wallets;
begin
  select * into v_wallet from wallet.wallets where user_id = p_user_id;
  if found then
    return v_wallet;
  end if;
  if not exists (select from auth.users where id = p_user_id) then
    perform api.refuse('USER_NOT_FOUND');
  end if;

  with account as (
    insert into ledger.accounts (owner_id) values (p_user_id) on conflict (owner_id) do nothing returning id)
  insert into wallet.wallets (user_id, account_id, phone)
  select p_user_id, id, identity.verified_phone(p_user_id) from account;

  select * into strict v_wallet from wallet.wallets where user_id = p_user_id;
  return v_wallet;
end $$;

-- Whatever a user starts takes this lock first, so that their requests run one after another. Every debit
-- holds it too, so a balance that was enough under the lock is still enough when it is posted.
-- A revoked sign-in cannot take it, and so can start nothing.
create function wallet.lock_mine() returns wallet.wallets
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets;
begin
  perform identity.require_live_session();
  select * into v_wallet from wallet.wallets where user_id = identity.user_id() for no key update;
  if not found then
    perform wallet.open(identity.user_id());
    select * into strict v_wallet from wallet.wallets where user_id = identity.user_id() for no key update;
  end if;
  return v_wallet;
end $$;

-- The same lock, on a wallet that the caller owns or, as staff, can see.
create function wallet.lock(p_id uuid) returns wallet.wallets
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets;
begin
  perform identity.require_live_session();
  select * into v_wallet from wallet.wallets where id = p_id for no key update;
  if not found then
    perform api.refuse('WALLET_NOT_FOUND');
  end if;
  return v_wallet;
end $$;

create function wallet.require_active(p_wallet wallet.wallets) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_wallet.deactivated_by is not null then
    perform api.refuse('WALLET_INACTIVE');
  end if;
end $$;

-- `p_details` adds to what the refusal's message can name.
create function wallet.require_funds(p_wallet wallet.wallets, p_amount numeric, p_details jsonb default '{}')
returns void
language plpgsql set search_path = '' as $$
declare
  v_balance numeric;
begin
  select balance into strict v_balance from ledger.accounts where id = p_wallet.account_id;
  if v_balance < p_amount then
    perform api.refuse('INSUFFICIENT_BALANCE',
      p_details || jsonb_build_object('needed', p_amount, 'shortfall', p_amount - v_balance));
  end if;
end $$;

-- sql/wallet/phone_changes.sql

-- Whoever steals a sign-in can give it a new phone, and would then receive its OTPs. So a new phone has to
-- cool, and the old one is told. A wallet's first phone cools too, unless the wallet has never been used:
-- a balance of zero proves nothing, since money can be parked in escrow.
create function wallet.note_phone_change() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_wallet wallet.wallets;
begin
  select * into v_wallet from wallet.wallets
  where user_id = new.id and phone is distinct from new.phone for no key update;
  if not found then
    return null;
  end if;

  update wallet.wallets w set
    phone = new.phone,
    phone_changed_at = case
      when w.phone is not null or a.entry_count > 0 or exists (select from orders.orders where seller_id = new.id)
      then now()
    end
  from ledger.accounts a where a.id = w.account_id and w.id = v_wallet.id;

  perform notices.enqueue(v_wallet.phone, format(
    'The phone number of your wallet was changed to %s. If this was not you, contact support now.',
    api.mask(new.phone)));
  return null;
end $$;

-- A soft deletion scrambles the number, which is no change of phone.
create trigger hazina_note_phone_change after update of phone, phone_confirmed_at on auth.users
for each row when (new.phone <> '' and new.phone_confirmed_at is not null and new.deleted_at is null)
execute function wallet.note_phone_change();

create function wallet.require_trusted_phone(p_wallet wallet.wallets) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_cools_until timestamptz := p_wallet.phone_changed_at + settings.duration('channelCoolingSeconds');
begin
  perform identity.require_verified_phone();
  if v_cools_until > now() then
    perform api.refuse('PHONE_RECENTLY_CHANGED', jsonb_build_object('until', api.local_time(v_cools_until)));
  end if;
end $$;

-- sql/wallet/read.sql

create function wallet.to_json(p_wallet wallet.wallets) returns jsonb
language sql set search_path = '' as $$
  select jsonb_build_object(
    'walletId', p_wallet.id,
    'accountId', p_wallet.user_id,
    'accountUserName', identity.user_name(p_wallet.user_id),
    'currentBalance', balance,
    'isActive', p_wallet.deactivated_by is null,
    'createdAt', api.local_time(p_wallet.created_at),
    'updatedAt', api.local_time(greatest(p_wallet.updated_at, last_entry_at)))
  from ledger.accounts where id = p_wallet.account_id;
$$;

create function wallet.mine() returns jsonb
language sql set search_path = '' as $$
  select wallet.to_json(wallet.open(identity.user_id()));
$$;

create function wallet.balance() returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_me uuid := identity.user_id();
  v_balance numeric;
begin
  select balance into v_balance from ledger.accounts where owner_id = v_me;
  if not found then
    v_balance := (wallet.mine() -> 'currentBalance')::numeric;
  end if;
  return jsonb_build_object('balance', v_balance, 'currency', 'TZS');
end $$;

-- A wallet that does not exist is refused just as someone else's is.
create function wallet.get(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets;
begin
  select * into v_wallet from wallet.wallets where id = p_id;
  if not found then
    perform api.refuse('WALLET_NOT_FOUND');
  end if;
  return wallet.to_json(v_wallet);
end $$;

-- sql/wallet/staff.sql

create function wallet.owners_of_phone(p_phone text) returns uuid[]
language sql stable set search_path = '' as $$
  select array(select user_id from wallet.wallets where phone = p_phone);
$$;

create function wallet.owner_json(p_user_id uuid) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object('userId', user_id, 'userName', identity.user_name(user_id), 'userPhone', phone)
  from wallet.wallets where user_id = p_user_id;
$$;

-- `p_q` is a phone, a wallet's or a user's id, a reference to one of its entries, or a payout's `supportRef`.
create function wallet.search(p_page bigint, p_size integer, p_q text default null, p_phone text default null)
returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_owners uuid[] := wallet.owners_of_phone(p_phone) || v_id
    || array(select user_id from wallet.wallets
      where id = v_id or account_id = (select account_id from ledger.find_entry(p_q)))
    || array(select user_id from disbursement.payouts where support_ref = upper(p_q));
begin
  return (
    with matches as not materialized (
      select w, account_id from wallet.wallets w where p_q is null or user_id = any (v_owners))
    select api.page(
      array(
        select wallet.to_json(w) || wallet.owner_json((w).user_id)
          || jsonb_build_object('deactivatedBy', (w).deactivated_by, 'deactivationReason', (w).deactivation_reason)
        from (select w from matches order by account_id desc limit p_size offset p_page * p_size) page),
      (select count(*) from matches), p_page, p_size));
end $$;

-- sql/wallet/access.sql

alter table wallet.wallets enable row level security;
create policy "Users hold their own wallet" on wallet.wallets to hazina_user
  using (user_id = (select identity.user_id()));
create policy "Staff manage every wallet" on wallet.wallets to hazina_staff
  using ((select identity.is_staff()));

alter table wallet.adjustments enable row level security;
create policy "Adjustments belong to whoever made them" on wallet.adjustments to hazina_user
  using (actor_id = (select identity.user_id()));

grant usage on schema wallet to hazina_user;
grant select, update (deactivated_by, deactivation_reason, updated_at) on wallet.wallets to hazina_user;
grant select, insert on wallet.adjustments to hazina_user;
grant execute on function
  wallet.open, wallet.lock_mine, wallet.require_active, wallet.require_funds, wallet.require_trusted_phone,
  wallet.to_json, wallet.mine, wallet.balance, wallet.get, wallet.lock, wallet.activate, wallet.deactivate,
  wallet.adjust, wallet.post_adjustment
to hazina_user;
grant execute on function wallet.owners_of_phone, wallet.owner_json, wallet.search to hazina_staff;

-- sql/otp/tables.sql

create schema otp;
comment on schema otp is 'Hazina: one-time codes sent by SMS';

create type otp.purpose as enum ('ADD_CHANNEL', 'DELETE_CHANNEL', 'WITHDRAW');

-- The edge makes the code and hashes it with a key that the database never sees.
create table otp.codes (
  token uuid primary key default gen_random_uuid(),
  user_id uuid not null references wallet.wallets (user_id),
  purpose otp.purpose not null,
  subject_id uuid not null,
  code_hash text not null,
  status text not null default 'OPEN' check (status in ('OPEN', 'USED', 'LOCKED')),
  failures integer not null default 0,
  sends integer not null default 1,
  sent_at timestamptz not null default now(),
  -- When a repeated request may send a fresh code. Null once the SMS gateway has accepted one.
  resend_at timestamptz,
  expires_at timestamptz not null
);

create index codes_by_user on otp.codes (user_id, sent_at);
create index codes_by_subject on otp.codes (subject_id);
create index codes_by_expiry on otp.codes (expires_at);

-- sql/otp/issue.sql

-- Callers hold their wallet's lock, which keeps these counts exact.

create function otp.require_not_paused() returns void
language plpgsql stable set search_path = '' as $$
begin
  if settings.number('otpFailuresPerDay') <= (
    select sum(failures) from otp.codes where user_id = identity.user_id() and sent_at > now() - interval '1 day')
  then
    perform api.refuse('OTP_PAUSED');
  end if;
end $$;

create function otp.require_may_send() returns void
language plpgsql stable set search_path = '' as $$
begin
  perform otp.require_not_paused();
  if settings.number('otpSendsPerTenMinutes') <= (
    select sum(sends) from otp.codes where user_id = identity.user_id() and sent_at > now() - interval '10 minutes')
  then
    perform api.refuse('OTP_SEND_LIMIT');
  end if;
end $$;

-- `p_code` holds the code's `hash`, and the `timeoutMs` of the SMS call that is about to carry it.
-- Gives the token and the phone to send the code to. Earlier codes for the same thing stop working.
create function otp.issue(p_purpose otp.purpose, p_subject_id uuid, p_code jsonb) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_token uuid;
begin
  perform otp.require_may_send();
  update otp.codes set expires_at = now()
  where subject_id = p_subject_id and purpose = p_purpose and user_id = identity.user_id() and expires_at > now();

  insert into otp.codes (user_id, purpose, subject_id, code_hash, resend_at, expires_at)
  values (identity.user_id(), p_purpose, p_subject_id, p_code ->> 'hash',
    jobs.lease_end((p_code -> 'timeoutMs')::integer), now() + settings.duration('otpSeconds'))
  returning token into v_token;
  return jsonb_build_object('token', v_token, 'sendTo', identity.require_verified_phone());
end $$;

-- For a repeated request: the same token, with a fresh code only if the last one never left.
create function otp.repeat(p_token uuid, p_code jsonb) returns jsonb
language plpgsql security definer set search_path = '' as $$
begin
  perform from otp.codes
  where token = p_token and user_id = identity.user_id() and status = 'OPEN' and resend_at <= clock_timestamp()
  for update;
  if not found then
    return jsonb_build_object('token', p_token, 'sendTo', null);
  end if;

  perform otp.require_may_send();
  update otp.codes set
    code_hash = p_code ->> 'hash',
    sends = sends + 1,
    sent_at = now(),
    resend_at = jobs.lease_end((p_code -> 'timeoutMs')::integer),
    expires_at = now() + settings.duration('otpSeconds')
  where token = p_token;
  return jsonb_build_object('token', p_token, 'sendTo', identity.require_verified_phone());
end $$;

create function otp.record_delivery(p_token uuid, p_accepted boolean) returns void
language sql set search_path = '' as $$
  update otp.codes set resend_at = case when not p_accepted then now() end where token = p_token;
$$;

-- sql/otp/verify.sql

-- What the caller's token was issued for. Someone else's token, or one for another purpose, is a wrong code.
create function otp.subject_of(p_token uuid, p_purpose otp.purpose) returns uuid
language plpgsql stable security definer set search_path = '' as $$
declare
  v_subject_id uuid;
begin
  select subject_id into v_subject_id from otp.codes
  where token = p_token and purpose = p_purpose and user_id = identity.user_id();
  if not found then
    perform api.refuse('OTP_INVALID');
  end if;
  return v_subject_id;
end $$;

-- Uses up a right code and gives null. For a wrong one it gives a refusal, which the caller must return
-- rather than raise, so that the failure is counted.
create function otp.verify(p_token uuid, p_code_hash text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_code otp.codes;
begin
  select * into v_code from otp.codes where token = p_token and user_id = identity.user_id() for update;
  if not found or v_code.status = 'USED' then
    perform api.refuse('OTP_INVALID');
  elsif v_code.status = 'LOCKED' then
    perform api.refuse('OTP_LOCKED');
  elsif v_code.expires_at <= clock_timestamp() then
    perform api.refuse('OTP_EXPIRED');
  end if;
  perform otp.require_not_paused();

  if v_code.code_hash = p_code_hash then
    update otp.codes set status = 'USED' where token = p_token;
    return null;
  end if;

  update otp.codes set
    failures = failures + 1,
    status = case when failures + 1 >= settings.number('otpAttempts') then 'LOCKED' else status end
  where token = p_token
  returning * into v_code;
  return api.refusal(case v_code.status when 'LOCKED' then 'OTP_LOCKED' else 'OTP_INVALID' end);
end $$;

-- sql/otp/access.sql

alter table otp.codes enable row level security;
create policy "No request reads a code's hash" on otp.codes using (false);

grant usage on schema otp to hazina_user;
grant execute on function otp.issue, otp.repeat, otp.subject_of, otp.verify to hazina_user;

-- sql/otp/schedule.sql

-- A code is kept for a day past its life, because its failures count for that long.
select cron.schedule('hazina-prune-otps', '17 * * * *',
  $$delete from otp.codes where expires_at < now() - interval '1 day'$$);

-- sql/collection/tables.sql

create schema collection;
comment on schema collection is 'Hazina: top-ups through Selcom';

create type collection.channel as enum ('MPESA', 'AIRTEL', 'TIGO', 'HALOPESA', 'SELCOM_PESA', 'CARD');
create type collection.status as enum ('PENDING', 'AWAITING_CUSTOMER_ACTION', 'COMPLETED', 'FAILED', 'EXPIRED');

create table collection.requests (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null default identity.user_id() references wallet.wallets (user_id),
  idempotency_key text not null,
  fingerprint bytea not null,
  channel collection.channel not null,
  amount ledger.amount not null check (amount > 0 and amount = trunc(amount)),
  msisdn text,
  -- Selcom's name for it. Ids of this length are known to be accepted.
  order_id text not null unique default api.random_reference('HZT', 20),
  status collection.status not null default 'PENDING',
  payment_url text,
  failure_reason text,
  credited_amount ledger.amount,
  transaction_ref text,
  created_at timestamptz not null default now(),
  expires_at timestamptz not null,
  completed_at timestamptz,
  -- When Selcom was last asked because the app polled, and because a webhook came.
  polled_at timestamptz not null default '-infinity',
  hinted_at timestamptz not null default '-infinity',
  -- Null once there is nothing more to ask.
  next_check_at timestamptz,
  unique (user_id, idempotency_key),
  constraint only_cards_have_no_phone check ((channel = 'CARD') = (msisdn is null)),
  constraint completed_means_credited check (
    num_nonnulls(credited_amount, transaction_ref, completed_at) = case status when 'COMPLETED' then 3 else 0 end)
);

create index requests_to_check on collection.requests (next_check_at) where next_check_at is not null;
create index requests_to_expire on collection.requests (expires_at)
  where status in ('PENDING', 'AWAITING_CUSTOMER_ACTION');
create index requests_by_time on collection.requests (created_at);
create index requests_by_completion on collection.requests (completed_at) where completed_at is not null;
create index requests_by_msisdn on collection.requests (msisdn);

-- sql/collection/checks.sql

-- Whether a webhook that names this order is worth a call to Selcom: at most one a second is.
create function collection.take_hint(p_order_id text) returns boolean
language plpgsql set search_path = '' as $$
begin
  update collection.requests set hinted_at = clock_timestamp()
  where order_id = p_order_id and status <> 'COMPLETED' and hinted_at <= clock_timestamp() - interval '1 second';
  return found;
end $$;

create function collection.claim_due(p_limit integer, p_timeout_ms integer) returns jsonb
language sql set search_path = '' as $$
  with claimed as (
    update collection.requests set next_check_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from collection.requests where next_check_at <= now()
      order by next_check_at limit p_limit for no key update skip locked))
    returning order_id)
  select coalesce(jsonb_agg(order_id), '[]') from claimed;
$$;

create function collection.expire() returns void
language sql set search_path = '' as $$
  update collection.requests set status = 'EXPIRED'
  where id = any (array(
    select id from collection.requests
    where status in ('PENDING', 'AWAITING_CUSTOMER_ACTION') and expires_at <= now()
    order by expires_at limit 10000 for no key update skip locked));
$$;

-- sql/collection/initiate.sql

create function collection.require_within_limits(p_amount numeric) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_amount < settings.number('minTopUp') then
    perform api.refuse_field('amount', format('Minimum top-up amount is %s TZS.', settings.number('minTopUp')));
  elsif p_amount > settings.number('maxTopUp') then
    perform api.refuse_field('amount', format('Maximum top-up amount is %s TZS.', settings.number('maxTopUp')));
  end if;
end $$;

-- Records the intent. Only the call that made the request is given an `order` to place with Selcom.
create function collection.initiate(
  p_idempotency_key text,
  p_amount ledger.amount,
  p_channel collection.channel default null,
  p_msisdn text default null,
  p_payment_method_id uuid default null,
  p_billing_address jsonb default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(
    p_amount::text, p_channel::text, p_msisdn, p_payment_method_id::text, p_billing_address::text);
  v_request collection.requests;
begin
  select * into v_request from collection.requests where idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_request.fingerprint, v_fingerprint);
    return jsonb_build_object('request', collection.to_json(v_request), 'order', null);
  end if;

  perform wallet.require_active(v_wallet);
  perform collection.require_within_limits(p_amount);
  if p_payment_method_id is not null then
    select coalesce(p_channel, channel), msisdn into p_channel, p_msisdn
    from payment_methods.payer(p_payment_method_id);
  end if;

  insert into collection.requests (idempotency_key, fingerprint, channel, amount, msisdn, expires_at, next_check_at)
  values (p_idempotency_key, v_fingerprint, p_channel, p_amount, p_msisdn,
    now() + settings.duration('collectionExpirySeconds'), now() + settings.duration('collectionPollSeconds'))
  returning * into v_request;

  return jsonb_build_object('request', collection.to_json(v_request), 'order', jsonb_build_object(
    'orderId', v_request.order_id,
    'amount', v_request.amount,
    'channel', v_request.channel,
    'msisdn', v_request.msisdn,
    'expiryMinutes', ceil(settings.number('collectionExpirySeconds') / 60),
    'buyer', identity.contact(v_request.user_id)));
end $$;

-- Records how placing the order went, unless a check has already moved the request on.
create function collection.record_placement(
  p_order_id text, p_payment_url text default null, p_failure text default null
) returns jsonb
language plpgsql set search_path = '' as $$
begin
  update collection.requests set
    status = case when p_failure is null then 'AWAITING_CUSTOMER_ACTION' else 'FAILED' end::collection.status,
    payment_url = p_payment_url,
    failure_reason = p_failure
  where order_id = p_order_id and status = 'PENDING';
  return (select collection.to_json(r) from collection.requests r where order_id = p_order_id);
end $$;

-- sql/collection/settle.sql

-- The caller holds the request's lock. Nothing here looks at the request's expiry or the wallet's state:
-- the customer's money was taken, so it is theirs.
create function collection.credit(p_request collection.requests, p_amount numeric) returns void
language plpgsql set search_path = '' as $$
declare
  v_source text := case p_request.channel
    when 'MPESA' then 'M-Pesa' when 'AIRTEL' then 'Airtel Money' when 'TIGO' then 'Mixx by Yas'
    when 'HALOPESA' then 'HaloPesa' when 'SELCOM_PESA' then 'Selcom Pesa' when 'CARD' then 'Card'
  end;
  v_receipt text;
begin
  v_receipt := ledger.receipt_of(ledger.post(
    'top-up', p_request.id, v_source || ' top-up' || coalesce(' from +' || p_request.msisdn, ''), array[
      ledger.debit(ledger.selcom_collections(), p_amount, 'WALLET_TOPUP'),
      ledger.credit((wallet.open(p_request.user_id)).account_id, p_amount, 'WALLET_TOPUP')
    ]));

  update collection.requests set
    status = 'COMPLETED', credited_amount = p_amount, transaction_ref = v_receipt, completed_at = now(),
    failure_reason = null, next_check_at = null
  where id = p_request.id;

  -- The app has stopped polling by now.
  if not collection.is_open(p_request) then
    perform notices.enqueue(identity.verified_phone(p_request.user_id),
      format('Your top-up of %s has arrived in your wallet. Ref %s', api.shillings(p_amount), v_receipt));
  end if;
end $$;

create function collection.report_other_amount(p_request collection.requests, p_paid_amount numeric) returns void
language sql set search_path = '' as $$
  select books.report_event('TOP_UP_AMOUNT_DIFFERS', p_request.id::text, format(
    'Selcom shows %s as paid for a top-up of %s. At the time, we had credited %s.',
    coalesce(api.shillings(p_paid_amount), 'an unreadable amount'), api.shillings(p_request.amount),
    coalesce(api.shillings(p_request.credited_amount), 'nothing')));
$$;

-- An open request is checked at a steady pace. A closed one can still be paid, so it is checked less and
-- less often for a week.
create function collection.next_check(p_request collection.requests) returns timestamptz
language sql stable set search_path = '' as $$
  select case
    when collection.is_open(p_request) then now() + pace
    when p_request.expires_at > now() - interval '7 days'
      then now() + greatest(pace, least((now() - closed_about) / 2, interval '6 hours'))
  end
  from settings.duration('collectionPollSeconds') pace,
    coalesce(case when p_request.expires_at <= now() then p_request.expires_at end, p_request.created_at) closed_about;
$$;

-- Applies what our own call to `order-status` said: PAID, NOT_PAID, or something less clear. Safe to repeat.
create function collection.record_check(
  p_order_id text, p_outcome text, p_paid_amount numeric default null, p_reason text default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_request collection.requests;
begin
  select * into strict v_request from collection.requests where order_id = p_order_id for no key update;
  if v_request.status = 'COMPLETED' then
    return collection.to_json(v_request);
  end if;

  if p_outcome = 'PAID' and p_paid_amount = v_request.amount then
    perform collection.credit(v_request, v_request.amount);
  else
    if p_outcome = 'PAID' then
      perform collection.report_other_amount(v_request, p_paid_amount);
    elsif p_outcome = 'NOT_PAID' and collection.is_open(v_request) then
      update collection.requests set status = 'FAILED', failure_reason = p_reason where id = v_request.id;
    end if;
    update collection.requests r set next_check_at = collection.next_check(r) where id = v_request.id;
  end if;

  return (select collection.to_json(r) from collection.requests r where id = v_request.id);
end $$;

-- sql/collection/staff.sql

create function collection.staff_json(p_request collection.requests) returns jsonb
language sql stable set search_path = '' as $$
  select collection.to_json(p_request) || wallet.owner_json(p_request.user_id)
    || jsonb_build_object('msisdn', p_request.msisdn, 'selcomOrderId', p_request.order_id);
$$;

create function collection.search(
  p_page bigint, p_size integer, p_status collection.status default null,
  p_q text default null, p_phone text default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_owners uuid[] := wallet.owners_of_phone(p_phone) || v_id;
  v_order_id text := upper(p_q);
begin
  return (
    with matches as not materialized (
      select r, created_at, id from collection.requests r
      where (p_q is null or id = v_id or user_id = any (v_owners) or msisdn = p_phone or order_id = v_order_id)
        and (p_status is null or p_status = case
          when status in ('PENDING', 'AWAITING_CUSTOMER_ACTION') then collection.status_of(r) else status
        end))
    select api.page(
      array(
        select collection.staff_json(r)
        from (select r from matches order by created_at desc, id limit p_size offset p_page * p_size) page),
      (select count(*) from matches), p_page, p_size));
end $$;

-- Credits a stuck or mispaid top-up under its own cause, so that a late confirmation adds nothing.
create function collection.resolve(p_id uuid, p_amount ledger.amount, p_note text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_request collection.requests;
begin
  perform identity.require_super_admin();
  select * into v_request from collection.requests where id = p_id for no key update;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  elsif v_request.status = 'COMPLETED' then
    perform api.refuse('ALREADY_CREDITED');
  end if;

  perform collection.credit(v_request, p_amount);
  perform audit.record('TOP_UP_RESOLVED', p_id::text,
    jsonb_build_object('amount', p_amount, 'requested', v_request.amount), p_note);
  return (select collection.staff_json(r) from collection.requests r where id = p_id);
end $$;

-- sql/collection/status.sql

create function collection.is_open(p_request collection.requests) returns boolean
language sql immutable set search_path = ''
return p_request.status in ('PENDING', 'AWAITING_CUSTOMER_ACTION');

-- A request shows as expired from the moment its time is up, not from the job's next run.
create function collection.status_of(p_request collection.requests) returns collection.status
language sql stable set search_path = ''
return case
  when collection.is_open(p_request) and p_request.expires_at <= now() then 'EXPIRED'
  else p_request.status
end;

create function collection.to_json(p_request collection.requests) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'collectionRequestId', p_request.id,
    'channel', p_request.channel,
    'amount', coalesce(p_request.credited_amount, p_request.amount),
    'currency', 'TZS',
    'status', collection.status_of(p_request),
    'msisdnDisplay', api.mask(p_request.msisdn),
    'paymentUrl', p_request.payment_url,
    'failureReason', p_request.failure_reason,
    'transactionRef', p_request.transaction_ref,
    'createdAt', api.local_time(p_request.created_at),
    'completedAt', api.local_time(p_request.completed_at));
$$;

-- Gives the request, and its `orderId` too when it is time to ask Selcom about it.
create function collection.poll(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_request collection.requests;
  v_order_id text;
begin
  select * into v_request from collection.requests where id = p_id;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  end if;

  update collection.requests set polled_at = now()
  where id = p_id and next_check_at is not null
    and polled_at <= now() - case
      when hinted_at > polled_at then interval '1 second'
      else settings.duration('collectionPollSeconds')
    end
  returning order_id into v_order_id;

  return jsonb_build_object('request', collection.to_json(v_request), 'orderId', v_order_id);
end $$;

-- sql/collection/access.sql

alter table collection.requests enable row level security;
create policy "Users hold their own top-ups" on collection.requests to hazina_user
  using (user_id = (select identity.user_id()));
create policy "Staff read every top-up" on collection.requests for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema collection to hazina_user;
grant
  select,
  insert (idempotency_key, fingerprint, channel, amount, msisdn, expires_at, next_check_at),
  update (polled_at)
on collection.requests to hazina_user;
grant execute on function
  collection.is_open, collection.status_of, collection.to_json,
  collection.require_within_limits, collection.initiate, collection.poll
to hazina_user;
grant execute on function collection.staff_json, collection.search, collection.resolve to hazina_staff;

-- sql/collection/schedule.sql

select cron.schedule('hazina-check-top-ups', '* * * * *',
  $$select jobs.dispatch('top-ups', 'select from collection.requests where next_check_at <= now()')$$);

select cron.schedule('hazina-expire-top-ups', '* * * * *', 'select collection.expire()');

-- sql/channels/tables.sql

create schema channels;
comment on schema channels is 'Hazina: the accounts that a user may withdraw to';

create type channels.type as enum ('MPESA', 'AIRTEL', 'TIGOPESA', 'HALOPESA', 'SELCOM_PESA', 'BANK');

create table channels.banks (
  selcom_code text primary key,
  code text not null unique,
  name text not null
);

create table channels.channels (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null default identity.user_id() references wallet.wallets (user_id),
  type channels.type not null,
  destination text not null,
  bank text references channels.banks,
  holder_name text not null,
  status text not null default 'PENDING_ACTIVATION' check (status in ('PENDING_ACTIVATION', 'ACTIVE', 'DELETED')),
  is_primary boolean not null default false,
  created_at timestamptz not null default now(),
  confirmed_at timestamptz,
  activates_at timestamptz,
  constraint only_banks_name_a_bank check ((type = 'BANK') = (bank is not null)),
  constraint active_means_confirmed check (status <> 'ACTIVE' or num_nulls(confirmed_at, activates_at) = 0),
  constraint primary_means_active check (status = 'ACTIVE' or not is_primary)
);

create index channels_by_user on channels.channels (user_id);
create index channels_to_clean_up on channels.channels (created_at) where status = 'PENDING_ACTIVATION';
create unique index channels_one_primary on channels.channels (user_id) where is_primary;
create unique index channels_added_once on channels.channels (user_id, type, destination, bank)
  nulls not distinct where status <> 'DELETED';

-- sql/channels/add.sql

-- What must hold before Selcom is asked for a name. Gives what the edge needs to ask, and to sign the answer.
create function channels.prepare_lookup(p_type channels.type, p_destination text, p_bank_code text default null)
returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_bank text := channels.resolve_bank(p_type, p_bank_code);
begin
  perform wallet.require_active(v_wallet);
  perform wallet.require_trusted_phone(v_wallet);
  if exists (
    select from channels.channels
    where status = 'ACTIVE' and (type, destination, bank) is not distinct from (p_type, p_destination, v_bank))
  then
    perform api.refuse('CHANNEL_ALREADY_ADDED');
  end if;
  return jsonb_build_object(
    'bank', v_bank, 'display', api.mask(p_destination), 'tokenSeconds', settings.number('lookupTokenSeconds'));
end $$;

-- Checked before the second name lookup, after it, and once more with the OTP.
create function channels.prepare_add(p_type channels.type, p_destination text, p_bank_code text default null)
returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_lookup jsonb := channels.prepare_lookup(p_type, p_destination, p_bank_code);
begin
  if (select count(*) from channels.channels where status = 'ACTIVE') >= settings.number('maxChannels') then
    perform api.refuse('CHANNEL_LIMIT_REACHED', jsonb_build_object('limit', settings.number('maxChannels')));
  end if;
  if (select min(confirmed_at) from channels.channels) + settings.duration('channelAddWindowSeconds') < now() then
    perform api.refuse('CHANNEL_ADD_WINDOW_CLOSED');
  end if;
  return v_lookup;
end $$;

-- Replaces an earlier, unfinished attempt to add the same destination.
create function channels.add(
  p_type channels.type, p_destination text, p_holder_name text, p_code jsonb, p_bank_code text default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_bank text := channels.prepare_add(p_type, p_destination, p_bank_code) ->> 'bank';
  v_id uuid;
begin
  update channels.channels set status = 'DELETED'
  where status = 'PENDING_ACTIVATION'
    and (type, destination, bank) is not distinct from (p_type, p_destination, v_bank);

  insert into channels.channels (type, destination, bank, holder_name)
  values (p_type, p_destination, v_bank, p_holder_name)
  returning id into v_id;
  return otp.issue('ADD_CHANNEL', v_id, p_code);
end $$;

-- Only the first channel ever confirmed skips cooling. Deleted ones count, or a thief would delete them all.
create function channels.confirm_add(p_token uuid, p_code_hash text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_id uuid := otp.subject_of(p_token, 'ADD_CHANNEL');
  v_channel channels.channels;
  v_refusal jsonb;
begin
  perform wallet.lock_mine();
  select * into strict v_channel from channels.channels where id = v_id for no key update;
  if v_channel.status = 'DELETED' then
    perform api.refuse('CHANNEL_NO_LONGER_VALID');
  end if;

  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal is not null then
    return v_refusal;
  end if;
  perform channels.prepare_add(v_channel.type, v_channel.destination, v_channel.bank);

  update channels.channels set
    status = 'ACTIVE',
    is_primary = not exists (select from channels.channels where is_primary),
    confirmed_at = clock_timestamp(),
    activates_at = case
      when exists (select from channels.channels where confirmed_at is not null)
      then now() + settings.duration('channelCoolingSeconds')
      else now()
    end
  where id = v_channel.id
  returning * into v_channel;
  return channels.to_json(v_channel);
end $$;

-- A channel whose OTP can still be entered is left alone.
create function channels.clean_up() returns void
language sql set search_path = '' as $$
  update channels.channels c set status = 'DELETED'
  where status = 'PENDING_ACTIVATION'
    and not exists (select from otp.codes where subject_id = c.id and status = 'OPEN' and expires_at > now());
$$;

-- sql/channels/banks.sql

insert into channels.banks (selcom_code, code, name) values
  ('ABSA', 'ABSA', 'Absa Bank'),
  ('AKIBA', 'AKIBA', 'Akiba Commercial Bank'),
  ('AMANABANK', 'AMANA', 'Amana Bank'),
  ('AZANIA', 'AZANIA', 'Azania Bank'),
  ('BANCABC', 'ACCESS', 'Access Bank Tanzania'),
  ('BANKOFBARODA', 'BARODA', 'Bank of Baroda'),
  ('BANKOFINDIA', 'BOI', 'Bank of India'),
  ('BOA', 'BOA', 'Bank of Africa'),
  ('CHINADASHENG', 'DASHENG', 'China Dasheng Bank'),
  ('CITIBANK', 'CITI', 'Citibank Tanzania'),
  ('CRDBBANK', 'CRDB', 'CRDB Bank'),
  ('DCBBANK', 'DCB', 'DCB Commercial Bank'),
  ('DTB', 'DTB', 'Diamond Trust Bank'),
  ('ECOBANK', 'ECOBANK', 'Ecobank'),
  ('EQUITYBANK', 'EQUITY', 'Equity Bank'),
  ('EXIMBANK', 'EXIM', 'Exim Bank'),
  ('FINCA', 'FINCA', 'FINCA Microfinance Bank'),
  ('GTBANK', 'GTBANK', 'Guaranty Trust Bank'),
  ('HABIBBANK', 'HABIB', 'Habib African Bank'),
  ('ICB', 'ICB', 'International Commercial Bank'),
  ('IMBANK', 'IM', 'I&M Bank'),
  ('KCB', 'KCB', 'KCB Bank Tanzania'),
  ('KILIMANJARO', 'COOP', 'Coop Bank Tanzania'),
  ('LETSHEGO', 'LETSHEGO', 'Letshego Bank'),
  ('MAENDELEO', 'MAENDELEO', 'Maendeleo Bank'),
  ('MKOMBOZI', 'MKOMBOZI', 'Mkombozi Commercial Bank'),
  ('MWALIMU', 'MWALIMU', 'Mwalimu Commercial Bank'),
  ('MWANGA', 'MWANGA', 'Mwanga Hakika Bank'),
  ('NBC', 'NBC', 'NBC Bank'),
  ('NCBA', 'NCBA', 'NCBA Bank'),
  ('NMB', 'NMB', 'NMB Bank'),
  ('PBZ', 'PBZ', 'People''s Bank of Zanzibar'),
  ('SPSCASHIN', 'SELCOM', 'Selcom Microfinance Bank'),
  ('STANBIC', 'STANBIC', 'Stanbic Bank'),
  ('TCB', 'TCB', 'Tanzania Commercial Bank'),
  ('UBA', 'UBA', 'United Bank for Africa'),
  ('UCHUMI', 'UCHUMI', 'Uchumi Commercial Bank');

create function channels.list_banks() returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_agg(jsonb_build_object('bankCode', code, 'selcomCode', selcom_code, 'bankName', name) order by name)
  from channels.banks;
$$;

-- Selcom's code for a bank, from either code. Null for a channel that is not a bank.
create function channels.resolve_bank(p_type channels.type, p_bank_code text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_bank text := (select selcom_code from channels.banks where upper(p_bank_code) in (code, selcom_code));
begin
  if p_type <> 'BANK' then
    return null;
  elsif p_bank_code is null then
    perform api.refuse('BANK_CODE_REQUIRED');
  elsif v_bank is null then
    perform api.refuse_field('bankCode', 'is not a bank that we know; see GET /disbursement/banks');
  end if;
  return v_bank;
end $$;

-- sql/channels/delete.sql

create function channels.find_deletable(p_id uuid) returns channels.channels
language plpgsql set search_path = '' as $$
declare
  v_channel channels.channels;
begin
  perform wallet.lock_mine();
  v_channel := channels.find(p_id);
  if v_channel.status <> 'ACTIVE' then
    perform api.refuse('CHANNEL_NOT_ACTIVE');
  end if;
  return v_channel;
end $$;

create function channels.start_delete(p_id uuid, p_code jsonb) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_channel channels.channels := channels.find_deletable(p_id);
begin
  return jsonb_build_object('otp', otp.issue('DELETE_CHANNEL', p_id, p_code), 'channel', channels.to_json(v_channel));
end $$;

-- The channel that became usable first, or will, takes over as the primary.
create function channels.confirm_delete(p_id uuid, p_token uuid, p_code_hash text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_channel channels.channels := channels.find_deletable(p_id);
  v_refusal jsonb;
begin
  if otp.subject_of(p_token, 'DELETE_CHANNEL') <> p_id then
    perform api.refuse('OTP_CHANNEL_MISMATCH');
  end if;
  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal is not null then
    return v_refusal;
  end if;

  update channels.channels set status = 'DELETED', is_primary = false where id = p_id;
  if v_channel.is_primary then
    update channels.channels set is_primary = true
    where id = (select id from channels.channels where status = 'ACTIVE' order by activates_at limit 1);
  end if;
  return null;
end $$;

-- sql/channels/list.sql

-- Row-level security narrows every query on channels.channels, here and in add.sql and delete.sql, to the
-- caller's own.

create function channels.to_json(p_channel channels.channels) returns jsonb
language sql set search_path = '' as $$
  select jsonb_build_object(
    'channelId', p_channel.id,
    'channelType', p_channel.type,
    'destinationDisplay', api.mask(p_channel.destination),
    'accountHolderName', p_channel.holder_name,
    'bankName', (select name from channels.banks where selcom_code = p_channel.bank),
    'isPrimary', p_channel.is_primary,
    'status', p_channel.status,
    'isUsable', p_channel.activates_at <= clock_timestamp(),
    'activatesAt', api.local_time(p_channel.activates_at));
$$;

create function channels.list() returns jsonb
language sql set search_path = '' as $$
  select coalesce(jsonb_agg(channels.to_json(c) order by is_primary desc, confirmed_at), '[]')
  from channels.channels c where status = 'ACTIVE';
$$;

create function channels.find(p_id uuid) returns channels.channels
language plpgsql stable set search_path = '' as $$
declare
  v_channel channels.channels;
begin
  select * into v_channel from channels.channels where id = p_id;
  if not found then
    perform api.refuse('CHANNEL_NOT_FOUND');
  end if;
  return v_channel;
end $$;

-- sql/channels/access.sql

alter table channels.banks enable row level security;
alter table channels.channels enable row level security;
create policy "Anyone signed in reads the banks" on channels.banks for select to hazina_user
  using ((select identity.user_id()) is not null);
create policy "Users hold their own channels" on channels.channels to hazina_user
  using (user_id = (select identity.user_id()));

grant usage on schema channels to hazina_user;
grant select on channels.banks to hazina_user;
grant
  select,
  insert (type, destination, bank, holder_name),
  update (status, is_primary, confirmed_at, activates_at)
on channels.channels to hazina_user;
grant execute on function
  channels.list_banks, channels.resolve_bank, channels.to_json, channels.list, channels.find,
  channels.prepare_lookup, channels.prepare_add, channels.add, channels.confirm_add,
  channels.find_deletable, channels.start_delete, channels.confirm_delete
to hazina_user;

-- sql/channels/schedule.sql

-- Schedules are in GMT: this is 02:00 in Tanzania.
select cron.schedule('hazina-clean-up-channels', '0 23 * * *', 'select channels.clean_up()');

-- sql/disbursement/tables.sql

create schema disbursement;
comment on schema disbursement is 'Hazina: payouts through Selcom';

create type disbursement.status as enum (
  'PENDING_OTP', 'FAILED', 'PROCESSING', 'AWAITING_CONFIRMATION', 'MANUAL_REVIEW', 'COMPLETED', 'REFUNDED'
);

-- A user's withdrawal, or a merchant's payment to anyone. From the debit on, both take the same path.
create table disbursement.payouts (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null default identity.user_id() references wallet.wallets (user_id),
  kind text not null check (kind in ('WITHDRAWAL', 'MERCHANT')),
  idempotency_key text,
  fingerprint bytea not null,
  otp_token uuid,

  amount ledger.amount not null check (amount > 0 and amount = trunc(amount)),
  platform_fee ledger.amount not null default settings.number('platformFee'),
  selcom_fee ledger.amount not null default settings.number('selcomFee'),
  total numeric(15, 2) not null generated always as (amount + platform_fee + selcom_fee) stored,

  -- Copied from the channel, which may be deleted meanwhile. A null type lets Selcom find the operator.
  channel_type channels.type,
  destination text not null,
  bank text,
  holder_name text not null,

  status disbursement.status not null default 'PENDING_OTP',
  -- Our name for it at Selcom, stored before the one send.
  transid text not null unique default api.random_reference('HZP', 20),
  selcom_reference text,
  last_answer text,
  failure_reason text,
  transaction_ref text,
  support_ref text unique,
  polls integer not null default 0,
  -- Null once there is nothing more to ask.
  next_poll_at timestamptz,
  created_at timestamptz not null default now(),
  debited_at timestamptz,
  settled_at timestamptz,

  unique (user_id, kind, idempotency_key),
  constraint debited_unless_unconfirmed check ((status in ('PENDING_OTP', 'FAILED')) = (debited_at is null)),
  constraint settled_means_paid_or_refunded check ((status in ('COMPLETED', 'REFUNDED')) = (settled_at is not null)),
  constraint in_flight_means_polled check (debited_at is null or settled_at is not null or next_poll_at is not null)
);

create index payouts_by_user on disbursement.payouts (user_id, kind, created_at);
create index payouts_by_debit on disbursement.payouts (user_id, debited_at);
create index payouts_to_poll on disbursement.payouts (next_poll_at) where next_poll_at is not null;
create index payouts_in_flight on disbursement.payouts (status) where debited_at is not null and settled_at is null;
create index payouts_in_review on disbursement.payouts (created_at) where status = 'MANUAL_REVIEW';
create index payouts_by_time on disbursement.payouts (created_at);
create index payouts_by_completion on disbursement.payouts (settled_at) where status = 'COMPLETED';
create index payouts_by_destination on disbursement.payouts (destination);

-- sql/disbursement/answers.sql

create function disbursement.tell_owner(p_payout disbursement.payouts, p_news text) returns void
language sql set search_path = '' as $$
  select notices.enqueue(identity.verified_phone(p_payout.user_id), format('Your %s of %s to %s %s. Ref %s',
    case p_payout.kind when 'MERCHANT' then 'payout' else 'withdrawal' end,
    api.shillings(p_payout.amount), api.mask(p_payout.destination), p_news,
    coalesce(p_payout.support_ref, p_payout.transaction_ref)));
$$;

-- Selcom can pay late, so a payout that was settled on less than Selcom's word of success is asked about
-- daily for 30 days.
create function disbursement.keep_watching(p_id uuid) returns void
language sql set search_path = '' as $$
  update disbursement.payouts
  set next_poll_at = case when settled_at > now() - interval '30 days' then now() + interval '1 day' end
  where id = p_id;
$$;

-- Settles a payout after its owner has stopped waiting for the answer.
create function disbursement.settle_late(p_payout disbursement.payouts, p_paid boolean, p_failure_reason text)
returns void
language plpgsql set search_path = '' as $$
begin
  perform disbursement.settle(p_payout, p_paid, p_failure_reason);
  perform disbursement.tell_owner(p_payout,
    case when p_paid then 'has been paid' else 'failed, and your wallet has been refunded with the fees' end);
end $$;

-- An unknown outcome is polled, then handed to a person, and asked about hourly from then on.
create function disbursement.keep_waiting(p_payout disbursement.payouts) returns void
language plpgsql set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  if p_payout.status <> 'MANUAL_REVIEW' and p_payout.polls < settings.number('payoutMaxPolls') then
    update disbursement.payouts
    set status = 'AWAITING_CONFIRMATION', next_poll_at = now() + settings.duration('payoutPollSeconds')
    where id = p_payout.id;
    return;
  end if;

  update disbursement.payouts set
    status = 'MANUAL_REVIEW',
    support_ref = coalesce(support_ref, api.random_reference('SUP-', 12)),
    next_poll_at = now() + interval '1 hour'
  where id = p_payout.id
  returning * into v_payout;
  if p_payout.status <> 'MANUAL_REVIEW' then
    perform disbursement.tell_owner(v_payout, 'is under review. We will tell you the outcome');
  end if;
end $$;

create function disbursement.contradicts(p_outcome text, p_status text) returns boolean
language sql immutable set search_path = ''
return (p_outcome, p_status) in (('PAID', 'REFUNDED'), ('FAILED', 'COMPLETED'));

create function disbursement.compare_with_settlement(p_payout disbursement.payouts, p_outcome text) returns void
language plpgsql set search_path = '' as $$
begin
  if disbursement.contradicts(p_outcome, p_payout.status::text) then
    perform books.report_event('PAYOUT_CONTRADICTED', p_payout.id::text, format(
      'This payout of %s is %s, but Selcom now says that %s %s.', api.shillings(p_payout.amount), p_payout.status,
      p_payout.transid, case p_outcome when 'PAID' then 'was paid' else 'failed' end));
    update disbursement.payouts set next_poll_at = null where id = p_payout.id;
  elsif p_payout.next_poll_at is not null then
    perform disbursement.keep_watching(p_payout.id);
  end if;
end $$;

-- Applies Selcom's answer to the send or to a query: PAID, FAILED or UNKNOWN. Safe to repeat.
create function disbursement.record_answer(
  p_transid text, p_to_send boolean, p_outcome text, p_message text, p_reference text default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  update disbursement.payouts set last_answer = p_message, selcom_reference = coalesce(selcom_reference, p_reference)
  where transid = p_transid and debited_at is not null
  returning * into strict v_payout;

  if v_payout.settled_at is not null then
    perform disbursement.compare_with_settlement(v_payout, p_outcome);
  elsif p_outcome not in ('PAID', 'FAILED') then
    perform disbursement.keep_waiting(v_payout);
  elsif p_to_send then
    perform disbursement.settle(v_payout, p_outcome = 'PAID', p_message);
  else
    perform disbursement.settle_late(v_payout, p_outcome = 'PAID', p_message);
    if p_outcome = 'FAILED' then
      perform disbursement.keep_watching(v_payout.id);
    end if;
  end if;
  return disbursement.get(v_payout.id);
end $$;

-- This is also how a payout left in PROCESSING by a dead worker is recovered: by a query, never by a send.
create function disbursement.claim_due(p_limit integer, p_timeout_ms integer) returns jsonb
language sql set search_path = '' as $$
  with claimed as (
    update disbursement.payouts set polls = polls + 1, next_poll_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from disbursement.payouts where next_poll_at <= now()
      order by next_poll_at limit p_limit for no key update skip locked))
    returning transid, channel_type as "channelType")
  select coalesce(jsonb_agg(claimed), '[]') from claimed;
$$;

-- sql/disbursement/limits.sql

create function disbursement.require_within_limits(p_amount numeric) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_amount < settings.number('minWithdrawal') then
    perform api.refuse('AMOUNT_BELOW_MINIMUM', jsonb_build_object('limit', settings.number('minWithdrawal')));
  elsif p_amount > settings.number('maxWithdrawal') then
    perform api.refuse('AMOUNT_ABOVE_MAXIMUM', jsonb_build_object('limit', settings.number('maxWithdrawal')));
  end if;
end $$;

create function disbursement.quote(p_amount ledger.amount) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_platform_fee numeric := settings.number('platformFee');
  v_selcom_fee numeric := settings.number('selcomFee');
begin
  perform disbursement.require_within_limits(p_amount);
  return jsonb_build_object(
    'requestedAmount', p_amount, 'platformFee', v_platform_fee, 'selcomFee', v_selcom_fee,
    'totalDebited', p_amount + v_platform_fee + v_selcom_fee, 'currency', 'TZS');
end $$;

-- Whether the wallet, which the caller has locked, can make this payout now. The daily limit is on what
-- recipients got, or may yet get, in the last 24 hours: fees and refunded payouts do not count.
create function disbursement.require_payable(p_wallet wallet.wallets, p_payout disbursement.payouts) returns void
language plpgsql set search_path = '' as $$
declare
  v_limit numeric := settings.number('dailyWithdrawalLimit');
  v_used numeric;
begin
  if settings.value('payoutsPaused')::boolean then
    perform api.refuse('PAYOUTS_PAUSED');
  end if;
  perform wallet.require_active(p_wallet);
  perform wallet.require_funds(p_wallet, p_payout.total, jsonb_build_object(
    'amount', p_payout.amount, 'platformFee', p_payout.platform_fee, 'selcomFee', p_payout.selcom_fee));

  select coalesce(sum(amount), 0) into v_used from disbursement.payouts
  where user_id = p_wallet.user_id and debited_at > now() - interval '1 day' and status <> 'REFUNDED';
  if v_used + p_payout.amount > v_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_limit, 'remaining', greatest(v_limit - v_used, 0)));
  end if;
end $$;

-- sql/disbursement/postings.sql

-- Takes the money from the caller's wallet, and gives the transfer to send. The first poll comes only after
-- the send has had all its time, so that a query cannot overtake it.
create function disbursement.debit(p_id uuid, p_timeout_ms integer) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_payout disbursement.payouts;
  v_receipt text;
begin
  select * into strict v_payout from disbursement.payouts
  where id = p_id and user_id = identity.user_id() and status = 'PENDING_OTP' for no key update;

  v_receipt := ledger.receipt_of(ledger.post('payout-debited', p_id, disbursement.describe(v_payout), array[
    ledger.debit((wallet.open(v_payout.user_id)).account_id, v_payout.total, 'WALLET_WITHDRAWAL'),
    ledger.credit(ledger.payouts_in_flight(), v_payout.total, 'WALLET_WITHDRAWAL')
  ]));

  update disbursement.payouts set
    status = 'PROCESSING', debited_at = now(), transaction_ref = v_receipt,
    next_poll_at = jobs.lease_end(p_timeout_ms) + settings.duration('payoutPollSeconds')
  where id = p_id;

  return jsonb_build_object(
    'transid', v_payout.transid,
    'amount', v_payout.amount,
    'channelType', v_payout.channel_type,
    'destination', v_payout.destination,
    'bank', v_payout.bank,
    'holderName', v_payout.holder_name,
    'sender', identity.contact(v_payout.user_id));
end $$;

create function disbursement.describe(p_payout disbursement.payouts) returns text
language sql stable set search_path = ''
return format('%s to %s (%s)',
  case p_payout.kind when 'MERCHANT' then 'Payout' else 'Withdrawal' end,
  p_payout.holder_name, api.mask(p_payout.destination));

-- Ends a payout whose lock the caller holds. Both ends post under one cause, so it cannot have both.
create function disbursement.settle(p_payout disbursement.payouts, p_paid boolean, p_failure_reason text)
returns void
language plpgsql set search_path = '' as $$
begin
  if p_paid then
    perform ledger.post('payout-settled', p_payout.id, disbursement.describe(p_payout), array[
      ledger.debit(ledger.payouts_in_flight(), p_payout.total, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.selcom_float(), p_payout.amount, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.selcom_fees(), p_payout.selcom_fee, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.revenue(), p_payout.platform_fee, 'PLATFORM_FEE_COLLECTED')
    ]);
  else
    perform ledger.post('payout-settled', p_payout.id, 'Refund: ' || disbursement.describe(p_payout), array[
      ledger.debit(ledger.payouts_in_flight(), p_payout.total, 'WITHDRAWAL_REFUND'),
      ledger.credit((wallet.open(p_payout.user_id)).account_id, p_payout.total, 'WITHDRAWAL_REFUND')
    ]);
  end if;

  update disbursement.payouts set
    status = case when p_paid then 'COMPLETED' else 'REFUNDED' end::disbursement.status,
    failure_reason = case when not p_paid then p_failure_reason end,
    settled_at = now(),
    next_poll_at = null
  where id = p_payout.id;
end $$;

-- sql/disbursement/read.sql

create function disbursement.to_json(p_payout disbursement.payouts) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'disbursementRequestId', p_payout.id,
    'requestedAmount', p_payout.amount,
    'platformFee', p_payout.platform_fee,
    'selcomFee', p_payout.selcom_fee,
    'totalDebited', p_payout.total,
    'disbursedAmount', p_payout.amount,
    'currency', 'TZS',
    'destination', case
      when p_payout.bank is null then overlay(p_payout.destination placing '****' from 7)
      else api.mask(p_payout.destination)
    end,
    'accountHolderName', p_payout.holder_name,
    'status', p_payout.status,
    'failureReason', p_payout.failure_reason,
    'transactionRef', p_payout.transaction_ref,
    'supportRef', p_payout.support_ref,
    'createdAt', api.local_time(p_payout.created_at),
    'completedAt', case p_payout.status when 'COMPLETED' then api.local_time(p_payout.settled_at) end);
$$;

create function disbursement.get(p_id uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  select * into v_payout from disbursement.payouts where id = p_id;
  if not found then
    perform api.refuse('DISBURSEMENT_NOT_FOUND');
  end if;
  return disbursement.to_json(v_payout);
end $$;

create function disbursement.list(p_page bigint, p_size integer) returns jsonb
language sql stable set search_path = '' as $$
  select api.page(
    array(
      select disbursement.to_json(page.p) from (
        select p from disbursement.payouts p where kind = 'WITHDRAWAL'
        order by created_at desc, id limit p_size offset p_page * p_size) page),
    (select count(*) from disbursement.payouts where kind = 'WITHDRAWAL'),
    p_page, p_size);
$$;

-- sql/disbursement/staff.sql

create function disbursement.staff_json(p_payout disbursement.payouts) returns jsonb
language sql stable set search_path = '' as $$
  select disbursement.to_json(p_payout) || wallet.owner_json(p_payout.user_id) || jsonb_build_object(
    'kind', p_payout.kind,
    'fullDestination', p_payout.destination,
    'selcomTransid', p_payout.transid,
    'selcomReference', p_payout.selcom_reference,
    'lastAnswer', p_payout.last_answer,
    'polls', p_payout.polls);
$$;

create function disbursement.search(
  p_page bigint, p_size integer, p_status disbursement.status default null,
  p_q text default null, p_phone text default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_owners uuid[] := wallet.owners_of_phone(p_phone) || v_id;
  v_text text := upper(p_q);
  v_destination text := coalesce(p_phone, v_text);
begin
  return (
    with matches as not materialized (
      select p, created_at, id from disbursement.payouts p
      where (p_status is null or status = p_status)
        and (p_q is null or id = v_id or user_id = any (v_owners) or destination = v_destination
          or support_ref = v_text or transid = v_text))
    select api.page(
      array(
        select disbursement.staff_json(p)
        from (select p from matches order by created_at desc, id limit p_size offset p_page * p_size) page),
      (select count(*) from matches), p_page, p_size));
end $$;

-- What the edge needs to ask Selcom about a payout that the caller may resolve.
create function disbursement.under_review(p_id uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  perform identity.require_super_admin();
  select * into v_payout from disbursement.payouts where id = p_id;
  if not found then
    perform api.refuse('DISBURSEMENT_NOT_FOUND');
  elsif v_payout.status <> 'MANUAL_REVIEW' then
    perform api.refuse('NOT_UNDER_REVIEW', jsonb_build_object('status', v_payout.status));
  end if;
  return jsonb_build_object('transid', v_payout.transid, 'channelType', v_payout.channel_type);
end $$;

-- `p_selcom_outcome` is what a query has just said: PAID, FAILED or UNKNOWN.
create function disbursement.resolve(p_id uuid, p_outcome text, p_note text, p_selcom_outcome text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  select * into v_payout from disbursement.payouts where id = p_id for no key update;
  perform disbursement.under_review(p_id);
  if disbursement.contradicts(p_selcom_outcome, p_outcome) then
    perform api.refuse('SELCOM_DISAGREES', jsonb_build_object('answer', lower(p_selcom_outcome)));
  end if;

  perform disbursement.settle_late(v_payout, p_outcome = 'COMPLETED', 'The transfer could not be completed.');
  perform disbursement.keep_watching(p_id);
  perform audit.record('PAYOUT_RESOLVED', p_id::text,
    jsonb_build_object('outcome', p_outcome, 'selcom', p_selcom_outcome), p_note);
  return (select disbursement.staff_json(p) from disbursement.payouts p where id = p_id);
end $$;

-- sql/disbursement/withdraw.sql

-- Fixes the fees and the destination, and issues the OTP. No money moves.
create function disbursement.initiate(
  p_idempotency_key text, p_channel_id uuid, p_amount ledger.amount, p_code jsonb
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(p_channel_id::text, p_amount::text);
  v_channel channels.channels;
  v_payout disbursement.payouts;
  v_otp jsonb;
begin
  select * into v_payout from disbursement.payouts where kind = 'WITHDRAWAL' and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_payout.fingerprint, v_fingerprint);
    if v_payout.status <> 'PENDING_OTP' then
      perform api.refuse('DUPLICATE_REQUEST');
    end if;
    return jsonb_build_object('payout', disbursement.to_json(v_payout), 'otp', otp.repeat(v_payout.otp_token, p_code));
  end if;

  perform wallet.require_trusted_phone(v_wallet);
  perform disbursement.require_within_limits(p_amount);
  v_channel := channels.find(p_channel_id);
  if v_channel.status = 'DELETED' then
    perform api.refuse('CHANNEL_NOT_FOUND');
  elsif v_channel.status <> 'ACTIVE' or v_channel.activates_at > clock_timestamp() then
    perform api.refuse('CHANNEL_NOT_YET_ACTIVE');
  end if;

  insert into disbursement.payouts (
    kind, idempotency_key, fingerprint, amount, channel_type, destination, bank, holder_name)
  values ('WITHDRAWAL', p_idempotency_key, v_fingerprint, p_amount,
    v_channel.type, v_channel.destination, v_channel.bank, v_channel.holder_name)
  returning * into v_payout;
  perform disbursement.require_payable(v_wallet, v_payout);

  v_otp := otp.issue('WITHDRAW', v_payout.id, p_code);
  update disbursement.payouts set otp_token = (v_otp ->> 'token')::uuid where id = v_payout.id;
  return jsonb_build_object('payout', disbursement.to_json(v_payout), 'otp', v_otp);
end $$;

-- Checks the OTP and debits the wallet. Only one call ever gets as far as being given the transfer to send.
create function disbursement.confirm(p_token uuid, p_code_hash text, p_timeout_ms integer) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_id uuid := otp.subject_of(p_token, 'WITHDRAW');
  v_payout disbursement.payouts;
  v_refusal jsonb;
begin
  select * into strict v_payout from disbursement.payouts where id = v_id;
  if v_payout.debited_at is not null then
    perform api.refuse('ALREADY_PROCESSING');
  end if;

  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal ->> 'refusal' = 'OTP_LOCKED' then
    update disbursement.payouts set status = 'FAILED', failure_reason = 'Too many wrong OTP codes were entered.'
    where id = v_payout.id;
  end if;
  if v_refusal is not null then
    return v_refusal;
  end if;

  perform wallet.require_trusted_phone(v_wallet);
  perform disbursement.require_payable(v_wallet, v_payout);
  return disbursement.debit(v_payout.id, p_timeout_ms);
end $$;

-- sql/disbursement/access.sql

alter table disbursement.payouts enable row level security;
create policy "Users read their own payouts" on disbursement.payouts for select to hazina_user
  using (user_id = (select identity.user_id()));
create policy "Users start their own payouts" on disbursement.payouts for insert to hazina_user
  with check (user_id = (select identity.user_id()));
create policy "Users change their own payouts only before the debit" on disbursement.payouts for update to hazina_user
  using (user_id = (select identity.user_id()) and debited_at is null);
create policy "Staff read every payout" on disbursement.payouts for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema disbursement to hazina_user;
grant
  select,
  insert (kind, idempotency_key, fingerprint, amount, channel_type, destination, bank, holder_name),
  update (otp_token, status, failure_reason)
on disbursement.payouts to hazina_user;
grant execute on function
  disbursement.to_json, disbursement.get, disbursement.list, disbursement.quote,
  disbursement.require_within_limits, disbursement.require_payable,
  disbursement.initiate, disbursement.confirm, disbursement.debit
to hazina_user;
grant execute on function
  disbursement.staff_json, disbursement.search, disbursement.under_review, disbursement.resolve
to hazina_staff;

-- sql/disbursement/schedule.sql

select cron.schedule('hazina-poll-payouts', '* * * * *',
  $$select jobs.dispatch('payouts', 'select from disbursement.payouts where next_poll_at <= now()')$$);

-- sql/history/tables.sql

-- There are no tables. History is the wallet's own ledger entries, so it cannot disagree with the balance.
create schema history;
comment on schema history is 'Hazina: a wallet''s entries, as its owner reads them';

-- The sequence numbers of a wallet's first and last entries in a period. If it has none, `last` is `first` - 1.
create type history.span as (account_id bigint, first integer, last integer);

-- sql/history/rows.sql

-- Entries as rows of history, in the order given. One statement serves them all: one for each would cost far more.
-- An entry never changes. Only a payout's status does, and it is read from the payout.
create function history.to_json(p_entries ledger.entries[]) returns jsonb[]
language plpgsql stable set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  return array(
    select jsonb_build_object(
      'id', ledger.entry_uuid(entry),
      'transactionRef', ledger.reference(entry),
      'type', e.type,
      'direction', case when e.amount > 0 then 'CREDIT' else 'DEBIT' end,
      'amount', abs(e.amount),
      'displayAmount', e.amount,
      'balanceAfter', e.balance_after,
      'currency', 'TZS',
      'title', case e.type when 'PURCHASE' then 'Purchase Payment' else initcap(replace(e.type::text, '_', ' ')) end,
      'description', p.description,
      'status', case
        when p.cause <> 'payout-debited' then 'COMPLETED'
        else (
          select case status when 'COMPLETED' then 'COMPLETED' when 'REFUNDED' then 'FAILED' else 'PENDING' end
          from disbursement.payouts where id = p.subject_id)
      end,
      'createdAt', api.local_time(e.created_at),
      'referenceType', about.kind,
      'referenceId', case
        when about.kind <> 'WALLET' then p.subject_id
        else (select id from wallet.wallets where account_id = case
          when e.account_id > 0 then e.account_id
          else (select account_id from ledger.entries where posting_id = p.id and sequence is not null)
        end)
      end)
    from (select unnest(p_entries), generate_subscripts(p_entries, 1)) given (entry, place),
      lateral (select (entry).*) e,
      lateral (select * from ledger.postings where id = e.posting_id offset 0) p,
      lateral (select case
        when p.cause like 'payout-%' then 'DISBURSEMENT' when p.cause like 'escrow-%' then 'ESCROW' else 'WALLET'
      end) about (kind)
    order by place);
end $$;

create function history.find(p_name text) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_entry ledger.entries := ledger.find_entry(p_name);
begin
  if v_entry.id is null then
    perform api.refuse('TRANSACTION_NOT_FOUND', jsonb_build_object('name', p_name));
  end if;
  return (history.to_json(array[v_entry]))[1];
end $$;

create function history.count() returns integer
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select entry_count from ledger.accounts where owner_id = identity.user_id()), 0);
end $$;

-- sql/history/search.sql

-- How many of an account's entries came before a moment, given in seconds since 1970.
create function history.entries_before(p_account_id bigint, p_moment double precision) returns integer
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((
    select sequence from ledger.entries
    where account_id = p_account_id and sequence is not null and created_at < to_timestamp(p_moment)
    order by created_at desc limit 1), 0);
end $$;

-- The caller's entries from `p_from` up to, and not including, `p_until`. Null leaves that end open.
create function history.span_of(p_from double precision, p_until double precision) returns history.span
language plpgsql stable set search_path = '' as $$
declare
  v_span history.span;
begin
  select id, 1, entry_count into v_span from ledger.accounts where owner_id = identity.user_id();
  if not found then
    return (null::bigint, 1, 0)::history.span;
  end if;
  if p_from is not null then
    v_span.first := history.entries_before(v_span.account_id, p_from) + 1;
  end if;
  if p_until is not null then
    v_span.last := history.entries_before(v_span.account_id, p_until);
  end if;
  return v_span;
end $$;

-- Newest first. With no filter but dates, the count and any page follow from sequence numbers, without a scan.
create function history.search(
  p_page bigint,
  p_size integer,
  p_from double precision default null,
  p_until double precision default null,
  p_type ledger.entry_type default null,
  p_direction text default null,
  p_q text default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_span history.span := history.span_of(p_from, p_until);
  v_skipped bigint := p_page * p_size;
  v_text text := lower(p_q collate "und-x-icu");
  v_named_id bigint := case when p_q is not null then (ledger.find_entry(p_q)).id end;
  -- Spelling out each row's reference is slow, so it is done only for text that could be part of one.
  v_may_be_reference boolean := p_q ~* '^#?[0-9]*T?[0-9]*$' and v_named_id is null;
  v_total bigint;
  v_sequences integer[];
begin
  if num_nonnulls(p_type, p_direction, p_q) = 0 then
    v_total := v_span.last - v_span.first + 1;
    v_sequences := array(
      select n::integer
      from generate_series(greatest(v_span.last - v_skipped - p_size + 1, v_span.first), v_span.last - v_skipped) n);
  else
    with matches as (
      select sequence from ledger.entries e
      where account_id = v_span.account_id and sequence between v_span.first and v_span.last
        and (p_type is null or type = p_type)
        and (p_direction is null or (amount > 0) = (p_direction = 'CREDIT'))
        and (p_q is null or e.id = v_named_id
          or (select strpos(lower(description collate "und-x-icu"), v_text) > 0
              from ledger.postings where id = posting_id)
          or (v_may_be_reference and strpos(ledger.reference(e), upper(p_q)) > 0)))
    select count(*), array(select sequence from matches order by 1 desc limit p_size offset v_skipped)
    into v_total, v_sequences from matches;
  end if;

  return api.page(
    history.to_json(array(
      select e from ledger.entries e
      where account_id = v_span.account_id and sequence = any (v_sequences) order by sequence desc)),
    v_total, p_page, p_size);
end $$;

-- sql/history/statement.sql

-- Stable, so that the balances, the totals and the rows all come from one snapshot.
create function history.statement(p_from double precision, p_until double precision, p_most_rows integer)
returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_span history.span := history.span_of(p_from, p_until);
  v_opening numeric := coalesce(
    (select balance_after from ledger.entries where account_id = v_span.account_id and sequence = v_span.first - 1), 0);
begin
  if v_span.last - v_span.first + 1 > p_most_rows then
    perform api.refuse('STATEMENT_TOO_LONG',
      jsonb_build_object('rows', v_span.last - v_span.first + 1, 'limit', p_most_rows));
  end if;

  return (
    select jsonb_build_object(
      'holder', identity.user_name(identity.user_id()),
      'walletId', (select id from wallet.wallets where account_id = v_span.account_id),
      'opening', v_opening,
      'moneyIn', coalesce(sum(e.amount) filter (where e.amount > 0), 0),
      'moneyOut', coalesce(-sum(e.amount) filter (where e.amount < 0), 0),
      'closing', v_opening + coalesce(sum(e.amount), 0),
      'rows', history.to_json(array_agg(e order by e.sequence)))
    from ledger.entries e
    where account_id = v_span.account_id and sequence between v_span.first and v_span.last);
end $$;

-- sql/history/access.sql

grant usage on schema history to hazina_user;
grant execute on function
  history.to_json, history.find, history.count,
  history.entries_before, history.span_of, history.search, history.statement
to hazina_user;

-- sql/orders/tables.sql

create schema orders;
comment on schema orders is 'Hazina: checkouts, orders and escrow';

-- Locks are always taken in this order: the caller's wallet, a checkout, its orders, then ledger accounts.

create type orders.status as enum (
  'AWAITING_GROUP', 'PLACED', 'SHIPPED', 'DISPUTED', 'COMPLETED', 'CANCELLED', 'REFUNDED'
);
create type orders.payment_method as enum ('WALLET', 'CASH_ON_DELIVERY');

-- A seller's offer. The catalogue lives elsewhere, so the price is whatever the seller states.
create table orders.checkouts (
  id uuid primary key default gen_random_uuid(),
  seller_id uuid not null references wallet.wallets (user_id),
  -- Null lets anyone who has the id pay it.
  buyer_id uuid check (buyer_id <> seller_id),
  created_by uuid not null default identity.user_id(),
  idempotency_key text not null,
  fingerprint bytea not null,
  items jsonb not null,
  amount ledger.amount not null check (amount > 0),
  -- Null unless it is a group purchase.
  seats integer check (seats > 0),
  seats_taken integer not null default 0 check (seats_taken between 0 and coalesce(seats, 1)),
  status text not null default 'OPEN' check (status in ('OPEN', 'PAID', 'CANCELLED', 'EXPIRED')),
  created_at timestamptz not null default now(),
  expires_at timestamptz not null,
  unique (created_by, idempotency_key)
);

create index checkouts_to_expire on orders.checkouts (expires_at) where status = 'OPEN';

create table orders.orders (
  id uuid primary key default gen_random_uuid(),
  checkout_id uuid not null references orders.checkouts,
  buyer_id uuid not null default identity.user_id(),
  seller_id uuid not null check (seller_id <> buyer_id),
  payment_method orders.payment_method not null,
  is_group boolean not null,
  amount ledger.amount not null,
  status orders.status not null,
  dispute_reason text,
  -- When a timer refunds an unshipped order, or releases a shipped one.
  due_at timestamptz,
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now(),
  unique (checkout_id, buyer_id),
  constraint only_placed_and_shipped_orders_have_a_timer
    check ((status in ('PLACED', 'SHIPPED')) = (due_at is not null))
);

create index orders_by_buyer on orders.orders (buyer_id, created_at);
create index orders_by_seller on orders.orders (seller_id, created_at);
create index orders_due on orders.orders (due_at) where due_at is not null;
create index orders_disputed on orders.orders (created_at) where status = 'DISPUTED';

-- The money of an order that was paid from a wallet. It shares the order's id, and is guarded by its lock.
create table orders.escrows (
  id uuid primary key references orders.orders,
  number text not null,
  buyer_account bigint not null,
  seller_account bigint not null,
  amount ledger.amount not null,
  -- Fixed when the buyer pays.
  fee ledger.amount not null check (fee <= amount),
  -- RETURNED is released, and then refunded by the seller.
  status text not null default 'HELD' check (status in ('HELD', 'RELEASED', 'REFUNDED', 'RETURNED'))
);

create index escrows_held on orders.escrows (id) include (amount) where status = 'HELD';

create sequence orders.escrow_numbers;

-- sql/orders/checkouts.sql

-- A checkout is expired from the moment its time is up, not from the job's next run.
create function orders.checkout_status(p_checkout orders.checkouts) returns text
language plpgsql set search_path = '' as $$
begin
  return case
    when p_checkout.status = 'OPEN' and p_checkout.expires_at <= clock_timestamp() then 'EXPIRED'
    else p_checkout.status
  end;
end $$;

create function orders.checkout_json(p_checkout orders.checkouts) returns jsonb
language plpgsql set search_path = '' as $$
begin
  return jsonb_build_object(
    'checkoutId', p_checkout.id,
    'sellerId', p_checkout.seller_id,
    'sellerName', identity.user_name(p_checkout.seller_id),
    'buyerId', p_checkout.buyer_id,
    'items', p_checkout.items,
    'amount', p_checkout.amount,
    'currency', 'TZS',
    'status', orders.checkout_status(p_checkout),
    'group', case when p_checkout.seats is not null then
      jsonb_build_object('seats', p_checkout.seats, 'seatsTaken', p_checkout.seats_taken)
    end,
    'createdAt', api.local_time(p_checkout.created_at),
    'expiresAt', api.local_time(p_checkout.expires_at));
end $$;

create function orders.create_checkout(
  p_idempotency_key text,
  p_items jsonb,
  p_seller_id uuid default null,
  p_buyer_id uuid default null,
  p_seats integer default null,
  p_expires_in_seconds integer default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_seller_id uuid := coalesce(p_seller_id, identity.user_id());
  v_items jsonb;
  v_amount numeric;
  v_fingerprint bytea;
  v_checkout orders.checkouts;
begin
  perform wallet.lock_mine();
  select
    jsonb_agg(jsonb_build_object('name', name, 'quantity', quantity, 'unitPrice', "unitPrice")),
    sum(quantity * "unitPrice")
  into v_items, v_amount
  from jsonb_to_recordset(p_items) as item (name text, quantity integer, "unitPrice" ledger.amount);
  v_fingerprint := api.fingerprint(
    v_items::text, v_seller_id::text, p_buyer_id::text, p_seats::text, p_expires_in_seconds::text);

  select * into v_checkout from orders.checkouts
  where created_by = identity.user_id() and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_checkout.fingerprint, v_fingerprint);
    return orders.checkout_json(v_checkout);
  end if;

  if v_seller_id <> identity.user_id() then
    perform identity.require_super_admin();
  end if;
  perform wallet.require_active(wallet.open(v_seller_id));
  if p_buyer_id = v_seller_id or (p_buyer_id is not null and identity.user_name(p_buyer_id) is null) then
    perform api.refuse_field('buyerId', 'must be a user other than the seller');
  elsif p_buyer_id is not null and p_seats > 1 then
    perform api.refuse_field('buyerId', 'cannot be given for a group, which one buyer could never fill');
  end if;

  insert into orders.checkouts (seller_id, buyer_id, idempotency_key, fingerprint, items, amount, seats, expires_at)
  values (v_seller_id, p_buyer_id, p_idempotency_key, v_fingerprint, v_items, v_amount, p_seats,
    now() + coalesce(make_interval(secs => p_expires_in_seconds), settings.duration('checkoutExpirySeconds')))
  returning * into v_checkout;
  if v_seller_id <> identity.user_id() then
    perform audit.record('CHECKOUT_CREATED', v_checkout.id::text, jsonb_build_object('sellerId', v_seller_id), null);
  end if;
  return orders.checkout_json(v_checkout);
end $$;

create function orders.get_checkout(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_checkout orders.checkouts;
begin
  select * into v_checkout from orders.checkouts where id = p_id;
  if not found then
    perform api.refuse('CHECKOUT_NOT_FOUND');
  end if;
  return orders.checkout_json(v_checkout);
end $$;

create function orders.lock_checkout(p_id uuid) returns orders.checkouts
language plpgsql set search_path = '' as $$
declare
  v_checkout orders.checkouts;
begin
  select * into v_checkout from orders.checkouts where id = p_id for no key update;
  if not found then
    perform api.refuse('CHECKOUT_NOT_FOUND');
  end if;
  return v_checkout;
end $$;

create function orders.require_open(p_checkout orders.checkouts) returns void
language plpgsql set search_path = '' as $$
begin
  if orders.checkout_status(p_checkout) <> 'OPEN' then
    perform api.refuse('CHECKOUT_NOT_OPEN', jsonb_build_object('status', lower(orders.checkout_status(p_checkout))));
  end if;
end $$;

-- Closes checkouts that the caller has locked, and refunds whoever was waiting for their groups to fill.
create function orders.close_checkouts(p_ids uuid[], p_status text) returns void
language plpgsql security definer set search_path = '' as $$
begin
  update orders.checkouts set status = p_status where id = any (p_ids);
  perform orders.end_all(array(
    select o from orders.orders o where checkout_id = any (p_ids) and status = 'AWAITING_GROUP' for no key update));
end $$;

create function orders.cancel_checkout(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_checkout orders.checkouts := orders.lock_checkout(p_id);
begin
  perform identity.require_live_session();
  if v_checkout.seller_id <> identity.user_id() then
    perform api.refuse('WRONG_PARTY', '{"party": "seller"}');
  end if;
  perform orders.require_open(v_checkout);
  perform orders.close_checkouts(array[p_id], 'CANCELLED');
  return orders.get_checkout(p_id);
end $$;

-- sql/orders/escrow.sql

-- The four postings that an order can cause. Release and refund share one cause, so it cannot have both.
-- For cash on delivery there is no escrow, and these do nothing.

-- The buyer has locked their wallet and checked their funds.
create function orders.hold(p_order orders.orders, p_buyer_account bigint) returns orders.escrows
language plpgsql security definer set search_path = '' as $$
declare
  v_serial text := nextval('orders.escrow_numbers')::text;
  v_number text := to_char(api.local_time(now()), '"ESC-"YYYY-') || lpad(v_serial, greatest(length(v_serial), 6), '0');
  v_escrow orders.escrows;
begin
  insert into orders.escrows (id, number, buyer_account, seller_account, amount, fee)
  select p_order.id, v_number, p_buyer_account, account_id, p_order.amount,
    round(p_order.amount * settings.number('escrowFeePercent') / 100, 2)
  from wallet.wallets where user_id = p_order.seller_id
  returning * into strict v_escrow;

  perform ledger.post('escrow-held', p_order.id, 'Payment for order (Escrow: ' || v_number || ')', array[
    ledger.debit(p_buyer_account, p_order.amount,
      case when p_order.is_group then 'GROUP_PURCHASE' else 'PURCHASE' end::ledger.entry_type),
    ledger.credit(ledger.escrow(), p_order.amount, 'ESCROW_HOLD')
  ]);
  return v_escrow;
end $$;

-- Gives the escrow in its new status, or null if the order has none.
create function orders.move_escrow(p_id uuid, p_from text, p_to text) returns orders.escrows
language plpgsql set search_path = '' as $$
declare
  v_escrow orders.escrows;
begin
  update orders.escrows set status = p_to where id = p_id and status = p_from returning * into v_escrow;
  if not found and exists (select from orders.escrows where id = p_id) then
    raise exception 'The escrow of order % is not %', p_id, p_from;
  end if;
  return v_escrow;
end $$;

-- An admin's freeze on either party may be about this very sale, so the money stays where it is.
create function orders.is_release_paused(p_order orders.orders) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_order.payment_method = 'WALLET' and exists (
    select from wallet.wallets where user_id in (p_order.buyer_id, p_order.seller_id) and deactivated_by = 'ADMIN');
end $$;

create function orders.release(p_order orders.orders) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_escrow orders.escrows := orders.move_escrow(p_order.id, 'HELD', 'RELEASED');
begin
  if orders.is_release_paused(p_order) then
    perform api.refuse('RELEASE_PAUSED');
  end if;
  if v_escrow.id is not null then
    perform ledger.post('escrow-settled', v_escrow.id, 'Sale (Escrow: ' || v_escrow.number || ')', array[
      ledger.debit(ledger.escrow(), v_escrow.amount, 'ESCROW_RELEASE'),
      ledger.credit(v_escrow.seller_account, v_escrow.amount - v_escrow.fee, 'SALE'),
      ledger.credit(ledger.revenue(), v_escrow.fee, 'PLATFORM_FEE_COLLECTED')
    ]);
  end if;
end $$;

-- `p_order` is the order as it stood before it ended.
create function orders.refund_escrow(p_order orders.orders) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_escrow orders.escrows := orders.move_escrow(p_order.id, 'HELD', 'REFUNDED');
  v_type ledger.entry_type := case
    when p_order.status = 'DISPUTED' then 'ESCROW_REFUND'
    when p_order.is_group then 'GROUP_REFUND'
    else 'PURCHASE_REFUND'
  end::ledger.entry_type;
begin
  if v_escrow.id is not null then
    perform ledger.post('escrow-settled', v_escrow.id, 'Refund for order (Escrow: ' || v_escrow.number || ')', array[
      ledger.debit(ledger.escrow(), v_escrow.amount, 'ESCROW_REFUND'),
      ledger.credit(v_escrow.buyer_account, v_escrow.amount, v_type)
    ]);
  end if;
end $$;

-- After a release: the seller, who has locked their wallet, gives back their share and the platform its fee.
create function orders.return_sale(p_order orders.orders, p_seller wallet.wallets) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_escrow orders.escrows := orders.move_escrow(p_order.id, 'RELEASED', 'RETURNED');
begin
  if v_escrow.id is not null then
    perform wallet.require_funds(p_seller, v_escrow.amount - v_escrow.fee);
    perform ledger.post('escrow-returned', v_escrow.id, 'Refund for order (Escrow: ' || v_escrow.number || ')', array[
      ledger.debit(v_escrow.seller_account, v_escrow.amount - v_escrow.fee, 'SALE_REFUND'),
      ledger.debit(ledger.revenue(), v_escrow.fee, 'SALE_REFUND'),
      ledger.credit(v_escrow.buyer_account, v_escrow.amount, 'PURCHASE_REFUND')
    ]);
  end if;
end $$;

-- sql/orders/pay.sql

-- A purchase needs no OTP, so this limit is what bounds the harm of a stolen sign-in.
create function orders.require_may_spend(p_wallet wallet.wallets, p_amount numeric) returns void
language plpgsql set search_path = '' as $$
declare
  v_limit numeric := settings.number('dailySpendLimit');
  v_used numeric;
begin
  perform wallet.require_funds(p_wallet, p_amount);
  select coalesce(sum(amount), 0) into v_used from orders.orders
  where buyer_id = p_wallet.user_id and created_at > now() - interval '1 day'
    and payment_method = 'WALLET' and status not in ('CANCELLED', 'REFUNDED');
  if v_used + p_amount > v_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_limit, 'remaining', greatest(v_limit - v_used, 0)));
  end if;
end $$;

-- Takes a seat on a checkout that the caller has locked, and gives the status of the caller's order.
-- The last seat closes the checkout, and places the orders of everyone who was waiting.
create function orders.take_seat(p_checkout orders.checkouts) returns orders.status
language plpgsql security definer set search_path = '' as $$
declare
  v_is_last boolean := p_checkout.seats_taken + 1 = coalesce(p_checkout.seats, 1);
begin
  update orders.checkouts set seats_taken = seats_taken + 1, status = case when v_is_last then 'PAID' else status end
  where id = p_checkout.id and (select deactivated_by from wallet.wallets where user_id = p_checkout.seller_id) is null;
  if not found then
    perform api.refuse('SELLER_UNAVAILABLE');
  elsif not v_is_last then
    return 'AWAITING_GROUP'::orders.status;
  end if;

  if p_checkout.seats > 1 then
    update orders.orders set status = 'PLACED', due_at = orders.deadline('PLACED'), updated_at = now()
    where checkout_id = p_checkout.id and status = 'AWAITING_GROUP';
  end if;
  return 'PLACED'::orders.status;
end $$;

-- The same buyer paying again is given the same order.
create function orders.pay(p_checkout_id uuid, p_payment_method orders.payment_method) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_checkout orders.checkouts := orders.lock_checkout(p_checkout_id);
  v_order orders.orders;
  v_escrow orders.escrows;
begin
  -- An untouched checkout for one buyer has no order to look for.
  if v_checkout.seats_taken > 0 or v_checkout.seats is not null then
    select * into v_order from orders.orders where checkout_id = p_checkout_id and buyer_id = v_wallet.user_id;
    if found then
      return orders.to_json(v_order);
    end if;
  end if;

  if v_checkout.seller_id = v_wallet.user_id then
    perform api.refuse('OWN_CHECKOUT');
  elsif v_checkout.seats is not null and p_payment_method <> 'WALLET' then
    perform api.refuse('GROUP_NEEDS_WALLET');
  end if;
  perform orders.require_open(v_checkout);
  perform wallet.require_active(v_wallet);
  if p_payment_method = 'WALLET' then
    perform orders.require_may_spend(v_wallet, v_checkout.amount);
  end if;

  v_order.status := orders.take_seat(v_checkout);
  insert into orders.orders (checkout_id, seller_id, payment_method, is_group, amount, status, due_at)
  values (p_checkout_id, v_checkout.seller_id, p_payment_method, v_checkout.seats is not null, v_checkout.amount,
    v_order.status, orders.deadline(v_order.status))
  returning * into v_order;

  if p_payment_method = 'WALLET' then
    v_escrow := orders.hold(v_order, v_wallet.account_id);
  end if;
  return orders.build_json(v_order, v_checkout.items, v_escrow);
end $$;

-- sql/orders/read.sql

create function orders.build_json(p_order orders.orders, p_items jsonb, p_escrow orders.escrows) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return jsonb_build_object(
    'orderId', p_order.id,
    'checkoutId', p_order.checkout_id,
    'buyerId', p_order.buyer_id,
    'sellerId', p_order.seller_id,
    'items', p_items,
    'amount', p_order.amount,
    'currency', 'TZS',
    'paymentMethod', p_order.payment_method,
    'status', p_order.status,
    'escrowNumber', p_escrow.number,
    'platformFee', p_escrow.fee,
    'sellerAmount', p_escrow.amount - p_escrow.fee,
    'disputeReason', p_order.dispute_reason,
    'dueAt', api.local_time(p_order.due_at),
    'createdAt', api.local_time(p_order.created_at),
    'updatedAt', api.local_time(p_order.updated_at));
end $$;

create function orders.to_json(p_order orders.orders) returns jsonb
language plpgsql set search_path = '' as $$
begin
  return orders.build_json(p_order,
    (select items from orders.checkouts where id = p_order.checkout_id),
    (select e from orders.escrows e where id = p_order.id));
end $$;

create function orders.get(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  select * into v_order from orders.orders where id = p_id;
  if not found then
    perform api.refuse('ORDER_NOT_FOUND');
  end if;
  return orders.to_json(v_order);
end $$;

-- Whatever orders the caller can see: a user's own, or all of them for staff.
create function orders.list(
  p_page bigint, p_size integer, p_role text default null, p_status orders.status default null
) returns jsonb
language plpgsql set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_me uuid := identity.user_id();
begin
  return (
    with matches as not materialized (
      select o, created_at, id from orders.orders o
      where (p_status is null or status = p_status)
        and (p_role is null or (p_role = 'BUYER' and buyer_id = v_me) or (p_role = 'SELLER' and seller_id = v_me)))
    select api.page(
      array(
        select orders.to_json(o)
        from (select o from matches order by created_at desc, id limit p_size offset p_page * p_size) page),
      (select count(*) from matches), p_page, p_size));
end $$;

-- sql/orders/timers.sql

-- Ends locked orders whose time is up: a shipped one is released, and any other is cancelled and refunded.
-- One that fails becomes a finding, and does not hold up the rest.
create function orders.end_all(p_orders orders.orders[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  perform ledger.lock_accounts(array(
    select case o.status when 'SHIPPED' then seller_account else buyer_account end
    from unnest(p_orders) o join orders.escrows using (id)));

  foreach v_order in array p_orders loop
    begin
      if v_order.status = 'SHIPPED' then
        perform orders.move(v_order, '{SHIPPED}', 'COMPLETED');
        perform orders.release(v_order);
      else
        perform orders.move(v_order, '{AWAITING_GROUP, PLACED}', 'CANCELLED');
        perform orders.refund_escrow(v_order);
      end if;
    exception when others then
      perform books.report_condition('ORDER_STUCK', v_order.id::text, 'This order could not be ended: ' || sqlerrm);
      update orders.orders set due_at = now() + interval '1 hour' where id = v_order.id and due_at is not null;
    end;
  end loop;
end $$;

-- A batch holds its wallets' locks until it commits, so it is kept short.
create function orders.end_overdue() returns void
language plpgsql set search_path = '' as $$
begin
  perform orders.end_all(array(
    select o from orders.orders o
    where due_at <= now() and not (status = 'SHIPPED' and orders.is_release_paused(o))
    order by due_at limit 500 for no key update skip locked));
end $$;

create function orders.expire_checkouts() returns void
language plpgsql set search_path = '' as $$
begin
  perform orders.close_checkouts(array(
    select id from (
      select id, sum(seats_taken) over (order by expires_at, id) - seats_taken as refunds_before
      from (
        select id, expires_at, seats_taken from orders.checkouts where status = 'OPEN' and expires_at <= now()
        order by expires_at limit 5000 for no key update skip locked) due
    ) counted where refunds_before < 500), 'EXPIRED');
end $$;

-- sql/orders/transitions.sql

create function orders.deadline(p_status orders.status) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return case p_status
    when 'PLACED' then now() + settings.duration('shipDeadlineSeconds')
    when 'SHIPPED' then now() + settings.duration('autoReleaseSeconds')
  end;
end $$;

-- Locks an order for one of its parties: 'buyer', 'seller', or null for whoever can see it.
create function orders.lock(p_id uuid, p_party text) returns orders.orders
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  perform identity.require_live_session();
  select * into v_order from orders.orders where id = p_id for no key update;
  if not found then
    perform api.refuse('ORDER_NOT_FOUND');
  elsif (p_party = 'buyer' and v_order.buyer_id <> identity.user_id())
    or (p_party = 'seller' and v_order.seller_id <> identity.user_id())
  then
    perform api.refuse('WRONG_PARTY', jsonb_build_object('party', p_party));
  end if;
  return v_order;
end $$;

-- Every change of a locked order's status comes through here, so whoever loses a race is refused.
create function orders.move(p_order orders.orders, p_from orders.status[], p_to orders.status) returns void
language plpgsql set search_path = '' as $$
begin
  if p_order.status <> all (p_from) then
    perform api.refuse('ORDER_STATUS_CONFLICT', jsonb_build_object('status', p_order.status));
  end if;
  update orders.orders set status = p_to, due_at = orders.deadline(p_to), updated_at = now() where id = p_order.id;
end $$;

create function orders.ship(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
begin
  perform orders.move(orders.lock(p_id, 'seller'), '{PLACED}', 'SHIPPED');
  return orders.get(p_id);
end $$;

create function orders.confirm_delivery(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders := orders.lock(p_id, 'buyer');
begin
  perform orders.move(v_order, '{SHIPPED}', 'COMPLETED');
  perform orders.release(v_order);
  return orders.get(p_id);
end $$;

-- The buyer may cancel until the order ships, and the seller until it is released or disputed.
create function orders.cancel(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  perform orders.lock_checkout(checkout_id) from orders.orders where id = p_id;
  v_order := orders.lock(p_id, null);
  perform orders.move(v_order,
    case identity.user_id()
      when v_order.seller_id then '{AWAITING_GROUP, PLACED, SHIPPED}'
      else '{AWAITING_GROUP, PLACED}'
    end::orders.status[],
    'CANCELLED');

  if v_order.status = 'AWAITING_GROUP' then
    update orders.checkouts set seats_taken = seats_taken - 1 where id = v_order.checkout_id;
  end if;
  perform orders.refund_escrow(v_order);
  return orders.get(p_id);
end $$;

create function orders.dispute(p_id uuid, p_reason text) returns jsonb
language plpgsql set search_path = '' as $$
begin
  perform orders.move(orders.lock(p_id, 'buyer'), '{SHIPPED}', 'DISPUTED');
  update orders.orders set dispute_reason = p_reason where id = p_id;
  return orders.get(p_id);
end $$;

create function orders.refund(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_order orders.orders := orders.lock(p_id, 'seller');
begin
  perform orders.move(v_order, '{COMPLETED}', 'REFUNDED');
  perform wallet.require_active(v_wallet);
  perform orders.return_sale(v_order, v_wallet);
  return orders.get(p_id);
end $$;

create function orders.tell_parties(p_order orders.orders, p_decision text) returns void
language sql security definer set search_path = '' as $$
  select notices.enqueue(identity.verified_phone(party),
    format('The dispute over an order of %s was decided for the %s.', api.shillings(p_order.amount), p_decision))
  from unnest(array[p_order.buyer_id, p_order.seller_id]) party;
$$;

create function orders.resolve(p_id uuid, p_outcome text, p_note text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  perform identity.require_super_admin();
  v_order := orders.lock(p_id, null);
  if p_outcome = 'RELEASED' then
    perform orders.move(v_order, '{DISPUTED}', 'COMPLETED');
    perform orders.release(v_order);
  else
    perform orders.move(v_order, '{DISPUTED}', 'REFUNDED');
    perform orders.refund_escrow(v_order);
  end if;
  perform orders.tell_parties(v_order, case p_outcome when 'RELEASED' then 'seller' else 'buyer' end);
  perform audit.record('DISPUTE_RESOLVED', p_id::text, jsonb_build_object('outcome', p_outcome), p_note);
  return orders.get(p_id);
end $$;

-- sql/orders/access.sql

alter table orders.checkouts enable row level security;
alter table orders.orders enable row level security;
alter table orders.escrows enable row level security;

create policy "A checkout is for its seller and for whoever may pay it" on orders.checkouts to hazina_user
  using ((select identity.user_id()) in (seller_id, coalesce(buyer_id, (select identity.user_id()))));
create policy "An order is for its two parties" on orders.orders to hazina_user
  using (buyer_id = (select identity.user_id()) or seller_id = (select identity.user_id()));
create policy "An escrow is seen with its order" on orders.escrows for select to hazina_user
  using (exists (select from orders.orders o where o.id = escrows.id offset 0));

create policy "Staff manage every checkout" on orders.checkouts to hazina_staff using ((select identity.is_staff()));
create policy "Staff manage every order" on orders.orders to hazina_staff using ((select identity.is_staff()));

grant usage on schema orders to hazina_user;
grant
  select,
  insert (seller_id, buyer_id, idempotency_key, fingerprint, items, amount, seats, expires_at),
  update (seats_taken)
on orders.checkouts to hazina_user;
grant
  select,
  insert (checkout_id, seller_id, payment_method, is_group, amount, status, due_at),
  update (status, due_at, dispute_reason, updated_at)
on orders.orders to hazina_user;
grant select on orders.escrows to hazina_user;

grant execute on function
  orders.checkout_status, orders.checkout_json, orders.create_checkout, orders.get_checkout, orders.lock_checkout,
  orders.require_open, orders.close_checkouts, orders.cancel_checkout,
  orders.require_may_spend, orders.take_seat, orders.pay,
  orders.build_json, orders.to_json, orders.get, orders.list,
  orders.deadline, orders.lock, orders.move, orders.ship, orders.confirm_delivery, orders.cancel, orders.dispute,
  orders.refund, orders.hold, orders.release, orders.refund_escrow, orders.return_sale
to hazina_user;
grant execute on function orders.resolve, orders.tell_parties to hazina_staff;

-- sql/orders/schedule.sql

select cron.schedule('hazina-expire-checkouts', '* * * * *', 'select orders.expire_checkouts()');
select cron.schedule('hazina-end-overdue-orders', '* * * * *', 'select orders.end_overdue()');

-- sql/payment_methods/tables.sql

create schema payment_methods;
comment on schema payment_methods is 'Hazina: the ways of paying that a user has saved';

create type payment_methods.type as enum (
  'CREDIT_CARD', 'DEBIT_CARD', 'PAYPAL', 'BANK_TRANSFER', 'CRYPTOCURRENCY', 'MOBILE_PAYMENT', 'MNO_PAYMENT',
  'WALLET', 'GIFT_CARD', 'CASH_ON_DELIVERY'
);

-- The details that each type has.
create table payment_methods.fields (
  id integer generated always as identity primary key,
  types payment_methods.type[] not null,
  name text not null,
  -- What a refusal calls it when it is missing. Null if it is optional.
  required_as text,
  -- Two methods that agree on all such fields are duplicates.
  identifies boolean not null
);

insert into payment_methods.fields (types, name, required_as, identifies) values
  ('{CREDIT_CARD, DEBIT_CARD}', 'cardNumber', 'Card number', true),
  ('{CREDIT_CARD, DEBIT_CARD}', 'cardType', 'Card type', false),
  ('{CREDIT_CARD, DEBIT_CARD}', 'expiry', 'Expiry date', false),
  ('{CREDIT_CARD, DEBIT_CARD}', 'cardholderName', 'Cardholder name', false),
  ('{PAYPAL}', 'email', 'Email', true),
  ('{PAYPAL}', 'paypalId', null, false),
  ('{BANK_TRANSFER}', 'bankName', 'Bank name', true),
  ('{BANK_TRANSFER}', 'accountNumber', 'Account number', true),
  ('{BANK_TRANSFER}', 'accountHolderName', 'Account holder name', false),
  ('{BANK_TRANSFER}', 'routingNumber', null, false),
  ('{BANK_TRANSFER}', 'accountType', null, false),
  ('{CRYPTOCURRENCY}', 'cryptoType', 'Crypto type', true),
  ('{CRYPTOCURRENCY}', 'walletAddress', 'Wallet address', true),
  ('{CRYPTOCURRENCY}', 'network', null, false),
  ('{MOBILE_PAYMENT}', 'provider', 'Provider', true),
  ('{MOBILE_PAYMENT}', 'deviceId', null, true),
  ('{MNO_PAYMENT}', 'phoneNumber', 'Phone number', true),
  ('{MNO_PAYMENT}', 'mccMnc', null, false),
  ('{WALLET}', 'walletType', null, true),
  ('{WALLET}', 'walletId', null, true),
  ('{GIFT_CARD}', 'pin', 'PIN', true),
  ('{GIFT_CARD}', 'balance', 'Balance', false),
  ('{GIFT_CARD}', 'currency', 'Currency', false),
  ('{CASH_ON_DELIVERY}', 'instructions', null, true),
  (enum_range(null::payment_methods.type), 'gatewayMetadata', null, false);

create table payment_methods.methods (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null default identity.user_id() references wallet.wallets (user_id),
  type payment_methods.type not null,
  -- The edge seals a card number, an account number or a PIN into an object before it comes here.
  details jsonb not null check (not jsonb_path_exists(
    details, '$.keyvalue() ? (@.key like_regex "^(cardNumber|accountNumber|pin)$" && @.value.type() != "object")')),
  identity bytea not null,
  billing_address jsonb,
  metadata jsonb,
  is_default boolean not null default false,
  is_active boolean not null default true,
  is_verified boolean not null default false,
  created_at timestamptz not null default clock_timestamp(),
  updated_at timestamptz not null default clock_timestamp(),
  unique (user_id, identity),
  constraint the_default_is_active check (is_active or not is_default)
);

create unique index methods_one_default on payment_methods.methods (user_id) where is_default;

-- sql/payment_methods/details.sql

-- Only the details that the type has. Refuses if a required one is missing.
create function payment_methods.details_for(p_type payment_methods.type, p_details jsonb) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_missing text;
begin
  select required_as into v_missing from payment_methods.fields
  where p_type = any (types) and required_as is not null and not p_details ? name order by id limit 1;
  if found then
    perform api.refuse('DETAIL_REQUIRED', jsonb_build_object('detail', v_missing));
  end if;
  return (
    select coalesce(jsonb_object_agg(name, p_details -> name), '{}')
    from payment_methods.fields where p_type = any (types) and p_details ? name);
end $$;

-- Letter case makes no difference, nor does CRDB_BANK against CRDB Bank, nor credit card against debit card.
create function payment_methods.identity_of(p_type payment_methods.type, p_details jsonb) returns bytea
language sql stable set search_path = '' as $$
  select api.fingerprint(variadic array_agg(
    name || '=' || coalesce(p_details -> name ->> 'fingerprint', lower(replace(p_details ->> name, '_', ' ')), '')
    order by name))
  from payment_methods.fields where p_type = any (types) and identifies;
$$;

create function payment_methods.require_whole_address(p_address jsonb) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_missing jsonb := (
    select jsonb_object_agg('billingAddress.' || part, 'is required')
    from unnest(array['street', 'city', 'country']) part where not p_address ? part);
begin
  if v_missing is not null then
    perform api.refuse('VALIDATION_FAILED', v_missing);
  end if;
end $$;

-- sql/payment_methods/read.sql

create function payment_methods.to_json(p_method payment_methods.methods) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'paymentMethodId', p_method.id,
    'ownerId', p_method.user_id,
    'ownerUserName', identity.user_name(p_method.user_id),
    'paymentMethodType', p_method.type,
    'details', p_method.details,
    'billingAddress', p_method.billing_address,
    'metadata', p_method.metadata,
    'isDefault', p_method.is_default,
    'isActive', p_method.is_active,
    'isVerified', p_method.is_verified,
    'createdAt', api.local_time(p_method.created_at),
    'updatedAt', api.local_time(p_method.updated_at));
$$;

create function payment_methods.find(p_id uuid) returns payment_methods.methods
language plpgsql stable set search_path = '' as $$
declare
  v_method payment_methods.methods;
begin
  select * into v_method from payment_methods.methods where id = p_id;
  if not found then
    perform api.refuse('PAYMENT_METHOD_NOT_FOUND');
  end if;
  return v_method;
end $$;

create function payment_methods.get(p_id uuid) returns jsonb
language sql stable set search_path = '' as $$
  select payment_methods.to_json(payment_methods.find(p_id));
$$;

create function payment_methods.list() returns jsonb
language sql stable set search_path = '' as $$
  select coalesce(jsonb_agg(payment_methods.to_json(m) order by created_at), '[]') from payment_methods.methods m;
$$;

-- sql/payment_methods/top_ups.sql

-- The phone and the channel with which a saved method starts a top-up.
create function payment_methods.payer(p_id uuid, out channel collection.channel, out msisdn text)
language plpgsql stable set search_path = '' as $$
declare
  v_method payment_methods.methods := payment_methods.find(p_id);
begin
  msisdn := substring(v_method.details ->> 'phoneNumber' from '^\+(255[0-9]{9})$');
  channel := (case replace(v_method.details ->> 'mccMnc', '-', '_')
    when 'M_PESA' then 'MPESA'
    when 'AIRTEL_MONEY' then 'AIRTEL'
    when 'TIGO_PESA' then 'TIGO'
    when 'EZY_PESA' then 'TIGO'
    when 'HALO_PESA' then 'HALOPESA'
    when 'AZAM_PESA' then null
    else nullif(api.usual_wallet(msisdn), 'TTCL')
  end)::collection.channel;
  if not v_method.is_active or msisdn is null or channel is null then
    perform api.refuse('PAYMENT_METHOD_UNUSABLE');
  end if;
end $$;

-- A completed top-up proves its number, whether the app named the method or gave the number itself.
create function payment_methods.verify() returns trigger
language plpgsql set search_path = '' as $$
begin
  update payment_methods.methods set is_verified = true, updated_at = now()
  where user_id = new.user_id and details ->> 'phoneNumber' = '+' || new.msisdn and not is_verified;
  return null;
end $$;

create trigger verify_payment_method after update of status on collection.requests
for each row when (new.status = 'COMPLETED' and new.msisdn is not null)
execute function payment_methods.verify();

-- sql/payment_methods/write.sql

-- Each of these holds the caller's wallet lock, which makes the count and the single default exact.

-- The rules that a new method and a changed one share.
create function payment_methods.save(p_method payment_methods.methods) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_details jsonb := payment_methods.details_for(p_method.type, p_method.details);
  v_identity bytea := payment_methods.identity_of(p_method.type, v_details);
begin
  perform payment_methods.require_whole_address(p_method.billing_address);
  if exists (select from payment_methods.methods where identity = v_identity and id <> p_method.id) then
    perform api.refuse('PAYMENT_METHOD_EXISTS');
  end if;
  if p_method.is_default and not p_method.is_active then
    perform api.refuse('PAYMENT_METHOD_INACTIVE');
  elsif p_method.is_default then
    update payment_methods.methods set is_default = false, updated_at = now() where is_default and id <> p_method.id;
  end if;

  insert into payment_methods.methods as m (
    id, type, details, identity, billing_address, metadata, is_default, is_active)
  values (p_method.id, p_method.type, v_details, v_identity, p_method.billing_address, p_method.metadata,
    p_method.is_default, p_method.is_active)
  on conflict (id) do update set
    (type, details, identity, billing_address, metadata, is_default, is_active, updated_at) = (
      excluded.type, excluded.details, excluded.identity, excluded.billing_address, excluded.metadata,
      excluded.is_default, excluded.is_active, excluded.updated_at),
    is_verified = m.is_verified and m.identity = excluded.identity;
  return payment_methods.get(p_method.id);
end $$;

create function payment_methods.add(
  p_type payment_methods.type,
  p_details jsonb,
  p_billing_address jsonb default null,
  p_metadata jsonb default null,
  p_is_default boolean default false
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_limit constant integer := 20;
  v_method payment_methods.methods;
begin
  perform wallet.lock_mine();
  if (select count(*) from payment_methods.methods) >= v_limit then
    perform api.refuse('PAYMENT_METHOD_LIMIT_REACHED', jsonb_build_object('limit', v_limit));
  end if;
  v_method.id := gen_random_uuid();
  v_method.type := p_type;
  v_method.details := p_details;
  v_method.billing_address := p_billing_address;
  v_method.metadata := p_metadata;
  v_method.is_default := p_is_default;
  v_method.is_active := true;
  return payment_methods.save(v_method);
end $$;

-- Details and the address are merged into what is there, and metadata replaces it.
create function payment_methods.change(
  p_id uuid,
  p_type payment_methods.type default null,
  p_details jsonb default '{}',
  p_billing_address jsonb default null,
  p_metadata jsonb default null,
  p_is_default boolean default null,
  p_is_active boolean default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_method payment_methods.methods;
begin
  perform wallet.lock_mine();
  v_method := payment_methods.find(p_id);
  v_method.details := v_method.details || p_details;
  if p_type <> v_method.type and payment_methods.details_for(p_type, v_method.details) - 'gatewayMetadata' = '{}' then
    perform api.refuse_field('paymentMethodType', 'can only be changed together with details of the new type');
  end if;
  v_method.type := coalesce(p_type, v_method.type);
  v_method.billing_address :=
    coalesce(v_method.billing_address || p_billing_address, v_method.billing_address, p_billing_address);
  v_method.metadata := coalesce(p_metadata, v_method.metadata);
  v_method.is_active := coalesce(p_is_active, v_method.is_active);
  v_method.is_default := coalesce(p_is_default, v_method.is_default and v_method.is_active);
  return payment_methods.save(v_method);
end $$;

create function payment_methods.remove(p_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  perform wallet.lock_mine();
  perform payment_methods.find(p_id);
  delete from payment_methods.methods where id = p_id;
end $$;

-- sql/payment_methods/access.sql

alter table payment_methods.fields enable row level security;
alter table payment_methods.methods enable row level security;
create policy "Anyone signed in reads the fields" on payment_methods.fields for select to hazina_user
  using ((select identity.user_id()) is not null);
create policy "Users hold their own payment methods" on payment_methods.methods to hazina_user
  using (user_id = (select identity.user_id()));

grant usage on schema payment_methods to hazina_user;
grant select on payment_methods.fields to hazina_user;
grant select, insert, update, delete on payment_methods.methods to hazina_user;
grant execute on function
  payment_methods.details_for, payment_methods.identity_of, payment_methods.require_whole_address,
  payment_methods.to_json, payment_methods.find, payment_methods.get, payment_methods.list,
  payment_methods.save, payment_methods.add, payment_methods.change, payment_methods.remove, payment_methods.payer
to hazina_user;

-- sql/merchants/tables.sql

create schema merchants;
comment on schema merchants is 'Hazina: businesses that pay out through the API';

-- Their accounts and passwords are Supabase Auth's.
create table merchants.merchants (
  user_id uuid primary key references wallet.wallets (user_id),
  name text not null,
  email text not null,
  -- A contact detail. It is not verified, and it is not in Auth.
  phone text,
  status text not null default 'unverified' check (status in ('unverified', 'verified', 'rejected')),
  created_at timestamptz not null default now()
);

-- sql/merchants/accounts.sql

create function merchants.to_json(p_merchant merchants.merchants) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'id', p_merchant.user_id,
    'name', p_merchant.name,
    'email', p_merchant.email,
    'phone', p_merchant.phone,
    'status', p_merchant.status,
    'createdAt', api.local_time(p_merchant.created_at),
    'wallet', jsonb_build_object('id', w.id, 'balance', a.balance, 'currency', 'TZS'))
  from wallet.wallets w join ledger.accounts a on a.id = w.account_id where w.user_id = p_merchant.user_id;
$$;

-- Counts an attempt to register, or to log in to `p_email`, from the network address `p_source`.
create function merchants.throttle(p_source text, p_email text default null) returns jsonb
language sql set search_path = '' as $$
  select case
    when p_email is null and api.count_stranger(p_source, 'sign-ups') then null
    when p_email is null then api.refusal('RATE_LIMITED')
    when not api.count_stranger(p_source, 'sign-ins-by-source') then api.refusal('RATE_LIMITED')
    when not api.count_stranger(p_email, 'sign-ins-by-email') then api.refusal('RATE_LIMITED')
  end;
$$;

create function merchants.start_in_sandbox(p_wallet wallet.wallets) returns void
language plpgsql set search_path = '' as $$
declare
  v_gift constant numeric := 1000000;
  v_adjustment wallet.adjustments;
begin
  update merchants.merchants set status = 'verified' where user_id = p_wallet.user_id;
  insert into wallet.adjustments (actor_id, direction, fingerprint, wallet_id, amount, description)
  values (p_wallet.user_id, 'CREDIT', '', p_wallet.id, v_gift, 'Sandbox opening balance')
  returning * into v_adjustment;
  perform wallet.post_adjustment(v_adjustment);
end $$;

-- The merchant who has just signed in, or null for anyone else. Registering leaves the details in Auth's
-- `app_metadata`, and the merchant is made from them here. So a registration that was cut off after Auth's
-- part is finished by logging in.
create function merchants.enter(p_user_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_user record;
  v_wallet wallet.wallets;
begin
  select email, raw_app_meta_data -> 'merchant' as details into v_user from auth.users where id = p_user_id;
  if v_user.details is not null then
    v_wallet := wallet.open(p_user_id);
    insert into merchants.merchants (user_id, name, email, phone)
    values (p_user_id, v_user.details ->> 'name', v_user.email, v_user.details ->> 'phone')
    on conflict do nothing;
    if found and v_user.details -> 'sandbox' = 'true' and settings.is_sandbox() then
      perform merchants.start_in_sandbox(v_wallet);
    end if;
  end if;
  return (select merchants.to_json(m) from merchants.merchants m where user_id = p_user_id);
end $$;

-- The caller, who must be a merchant and must not have logged out.
create function merchants.me() returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_merchant merchants.merchants;
begin
  perform identity.require_live_session();
  select * into v_merchant from merchants.merchants where user_id = identity.user_id();
  if not found then
    perform api.refuse('NOT_A_MERCHANT');
  end if;
  return merchants.to_json(v_merchant);
end $$;

-- sql/merchants/payments.sql

create function merchants.payment_json(p_payout disbursement.payouts) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'id', p_payout.id,
    'reference', p_payout.transaction_ref,
    'msisdn', p_payout.destination,
    'name', p_payout.holder_name,
    'provider', api.usual_wallet(p_payout.destination),
    'amount', p_payout.amount,
    'charge', p_payout.platform_fee + p_payout.selcom_fee,
    'total', p_payout.total,
    'status', case p_payout.status when 'COMPLETED' then 'completed' when 'REFUNDED' then 'failed' else 'pending' end,
    'failureReason', p_payout.failure_reason,
    'supportRef', p_payout.support_ref,
    'createdAt', api.local_time(p_payout.created_at));
$$;

-- Debits first, as a withdrawal does. Only the call that made the payout is given a `transfer` to send.
-- It names no wallet, so that Selcom finds the operator and a ported number is still paid.
create function merchants.pay(
  p_msisdn text, p_amount ledger.amount, p_name text, p_timeout_ms integer, p_idempotency_key text default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_status text := merchants.me() ->> 'status';
  v_fingerprint bytea := api.fingerprint(p_msisdn, p_amount::text, p_name);
  v_payout disbursement.payouts;
  v_transfer jsonb;
begin
  if v_status <> 'verified' then
    perform api.refuse('MERCHANT_NOT_VERIFIED', jsonb_build_object('status', v_status));
  end if;
  select * into v_payout from disbursement.payouts where kind = 'MERCHANT' and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_payout.fingerprint, v_fingerprint);
  else
    if api.usual_wallet(p_msisdn) is null then
      perform api.refuse('PROVIDER_UNSUPPORTED');
    end if;
    perform disbursement.require_within_limits(p_amount);
    insert into disbursement.payouts (kind, idempotency_key, fingerprint, amount, destination, holder_name)
    values ('MERCHANT', p_idempotency_key, v_fingerprint, p_amount, p_msisdn, p_name)
    returning * into v_payout;
    perform disbursement.require_payable(v_wallet, v_payout);
    v_transfer := disbursement.debit(v_payout.id, p_timeout_ms);
  end if;
  return jsonb_build_object('payout', disbursement.get(v_payout.id), 'transfer', v_transfer);
end $$;

create function merchants.payments(p_page bigint) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_size constant integer := 100;
begin
  perform merchants.me();
  return (
    select jsonb_build_object(
      'payments', coalesce(jsonb_agg(merchants.payment_json(p) order by created_at desc, id), '[]'), 'page', p_page)
    from (
      select p, created_at, id from disbursement.payouts p where kind = 'MERCHANT'
      order by created_at desc, id limit v_size offset p_page * v_size) page);
end $$;

-- A payout becomes COMPLETED only once, whoever settles it, so its recipient is told once.
create function merchants.tell_recipient() returns trigger
language plpgsql set search_path = '' as $$
begin
  perform notices.enqueue(new.destination, format('You have received %s from %s. Ref %s',
    api.shillings(new.amount), left(name, 60), new.transaction_ref))
  from merchants.merchants where user_id = new.user_id;
  return null;
end $$;

create trigger tell_recipient after update of status on disbursement.payouts
for each row when (new.kind = 'MERCHANT' and new.status = 'COMPLETED' and old.status <> 'COMPLETED')
execute function merchants.tell_recipient();

-- sql/merchants/staff.sql

create function merchants.list(p_page bigint, p_size integer, p_status text default null) returns jsonb
language sql stable set search_path = '' as $$
  with matches as (select m, created_at, user_id from merchants.merchants m where p_status is null or status = p_status)
  select api.page(
    array(
      select merchants.to_json(m)
      from (select m from matches order by created_at desc, user_id limit p_size offset p_page * p_size) page),
    (select count(*) from matches), p_page, p_size);
$$;

-- Takes the merchant's wallet lock, so that no payout is still being started when this returns.
create function merchants.set_status(p_user_id uuid, p_status text, p_note text default null) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_merchant merchants.merchants;
begin
  perform identity.require_super_admin();
  perform wallet.lock(id) from wallet.wallets where user_id = p_user_id;
  update merchants.merchants set status = p_status where user_id = p_user_id returning * into v_merchant;
  if not found then
    perform api.refuse('MERCHANT_NOT_FOUND');
  end if;
  perform audit.record('MERCHANT_STATUS_SET', p_user_id::text, jsonb_build_object('status', p_status), p_note);
  return merchants.to_json(v_merchant);
end $$;

-- sql/merchants/access.sql

alter table merchants.merchants enable row level security;
create policy "Merchants read their own account" on merchants.merchants for select to hazina_user
  using (user_id = (select identity.user_id()));
create policy "Staff manage every merchant" on merchants.merchants to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema merchants to hazina_user;
grant select on merchants.merchants to hazina_user;
grant execute on function
  merchants.to_json, merchants.me, merchants.payment_json, merchants.pay, merchants.payments
to hazina_user;

grant update (status) on merchants.merchants to hazina_staff;
grant execute on function merchants.list, merchants.set_status to hazina_staff;

-- sql/health/tables.sql

create schema health;
comment on schema health is 'Hazina: whether the background work is getting done';

-- sql/health/check.sql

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

-- sql/sandbox/tables.sql

create schema sandbox;
comment on schema sandbox is 'Hazina: what the simulated Selcom and SMS gateways remember; empty when live';

create table sandbox.orders (
  order_id text primary key,
  amount bigint not null,
  buyer_phone text not null,
  takes_cards boolean not null,
  webhook text,
  -- The phone that was sent a PIN prompt.
  prompted_phone text,
  payment_status text not null default 'PENDING',
  -- What an order that is INPROGRESS becomes once it has been asked about.
  next_status text,
  created_at timestamptz not null default now()
);

create index orders_by_prompted_phone on sandbox.orders (prompted_phone);

create table sandbox.transfers (
  transid text primary key,
  product text not null,
  destination text not null,
  amount bigint not null,
  -- What a query is told.
  result text not null check (result in ('SUCCESS', 'FAIL', 'AMBIGUOUS')),
  created_at timestamptz not null default now()
);

create table sandbox.messages (
  id bigint generated always as identity primary key,
  phone text not null,
  text text not null,
  created_at timestamptz not null default now()
);

create index messages_by_phone on sandbox.messages (phone, id);

-- sql/sandbox/access.sql

alter table sandbox.orders enable row level security;
alter table sandbox.transfers enable row level security;
alter table sandbox.messages enable row level security;
create policy "Only the simulator reads its orders" on sandbox.orders using (false);
create policy "Only the simulator reads its transfers" on sandbox.transfers using (false);
create policy "Only the simulator reads its messages" on sandbox.messages using (false);

-- sql/sandbox/schedule.sql

select cron.schedule('hazina-prune-sandbox-messages', '27 0 * * *',
  $$delete from sandbox.messages where created_at < now() - interval '7 days'$$);

-- sql/lockdown/revoke.sql

-- Postgres lets everyone execute a new function, and Supabase may grant more by default. Whatever was
-- not granted by name in an access.sql is taken away here, in every schema that is marked as ours.
do $$
declare
  v_schema name;
  v_kind text;
begin
  for v_schema in
    select nspname from pg_namespace where obj_description(oid, 'pg_namespace') like 'Hazina:%'
  loop
    execute format('revoke all on schema %I from public, anon, authenticated, service_role', v_schema);
    foreach v_kind in array array['tables', 'sequences', 'routines'] loop
      execute format(
        'revoke all on all %s in schema %I from public, anon, authenticated, service_role', v_kind, v_schema);
    end loop;
  end loop;
end $$;

reset check_function_bodies;
