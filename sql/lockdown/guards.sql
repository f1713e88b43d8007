-- A restore or a slip in the SQL editor can take a guard away without any error. These notice.

-- The roles that a request, ours or the Data API's, can run as. What an operator gives other roles is their affair.
create function lockdown.request_roles() returns table (id oid, name text)
language sql stable set search_path = '' as $$
  select oid, rolname::text from pg_roles
  where rolname in ('anon', 'authenticated', 'service_role', 'hazina_user', 'hazina_staff', 'hazina_backend')
  union all
  select 0::oid, 'public';
$$;

create function lockdown.live_grants() returns setof text
language sql stable set search_path = '' as $$
  with ours as (select api.schemas() as id), roles as (select * from lockdown.request_roles())
  select format('%s%s on %s to %s', lower(privilege_type), ' (' || column_name || ')', object, roles.name)
  from (
    select 'schema ' || oid::regnamespace, null, nspacl from pg_namespace where oid in (table ours)
    union all
    select 'table ' || oid::regclass, null, relacl from pg_class where relnamespace in (table ours)
    union all
    select 'table ' || attrelid::regclass, quote_ident(attname), attacl from pg_attribute
    where attacl is not null and not attisdropped
      and attrelid in (select oid from pg_class where relnamespace in (table ours))
    union all
    select 'function ' || oid::regprocedure, null, coalesce(proacl, acldefault('f', proowner)) from pg_proc
    where pronamespace in (table ours)
  ) objects (object, column_name, acl), aclexplode(acl), roles
  where grantee = roles.id
  union
  select format('%s to %s', roleid::regrole, member::regrole) from pg_auth_members
  where roleid::regrole::text like 'hazina%' and member in (select id from roles);
$$;

-- The guards as they stand now. A trigger that is disabled, or a job that is paused, is not among them.
create function lockdown.live_guards() returns setof lockdown.guards
language sql stable set search_path = '' as $$
  select 'trigger', format('%s on %s', tgname, tgrelid::regclass), pg_get_triggerdef(t.oid)
  from pg_trigger t join pg_proc f on f.oid = tgfoid
  where tgenabled in ('O', 'A') and (pronamespace in (select api.schemas())
    -- Anyone's trigger that fires before a row of ours is written can change that row, or drop it.
    or (tgtype & 2 <> 0 and (select relnamespace from pg_class where oid = tgrelid) in (select api.schemas())))
  union all
  select 'key', indexrelid::regclass::text, pg_get_indexdef(indexrelid) from pg_index join pg_class on oid = indrelid
  where indisunique and indisvalid and relnamespace in (select api.schemas())
  union all
  select 'policy', 'row-level security on ' || oid::regclass,
    format('alter table %s enable row level security', oid::regclass)
  from pg_class where relrowsecurity and relnamespace in (select api.schemas())
  union all
  select 'policy', 'row-level security for ' || rolname, format('alter role %I nobypassrls', rolname)
  from pg_roles where rolname in ('hazina_user', 'hazina_staff', 'hazina_backend') and not rolbypassrls
  union all
  select 'policy', format('%I on %I.%I', policyname, schemaname, tablename),
    format('create policy %I on %I.%I as %s for %s to %s', policyname, schemaname, tablename, permissive, cmd,
      array_to_string(roles, ', '))
    || regexp_replace(concat(' using (' || qual || ')', ' with check (' || with_check || ')'), '\s+', ' ', 'g')
  from pg_policies
  where schemaname in (select api.schemas()::text) and roles::text[] && array(select name from lockdown.request_roles())
  union all
  select 'grant', given, 'grant ' || given from lockdown.live_grants() given
  union all
  select 'job', jobname, format('select cron.schedule(%L, %L, %L)', jobname, schedule, command)
  from cron.job where active and jobname like 'hazina-%';
$$;

-- Each guard that is not as the migrations made it. `statement` makes it again, and is null for one that was added.
create function lockdown.differences() returns setof lockdown.guards
language sql stable set search_path = '' set jit = off as $$
  select kind, name, expected.statement
  from lockdown.guards expected full join lockdown.live_guards() live using (kind, name)
  where expected.statement is distinct from live.statement
  order by kind, name;
$$;
