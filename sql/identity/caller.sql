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

create function identity.session_id() returns uuid
language plpgsql stable set search_path = '' as $$
begin
  return (identity.claims() ->> 'session_id')::uuid;
end $$;

create function identity.signed_in_at() returns timestamptz
language plpgsql stable security definer set search_path = '' as $$
begin
  return (select created_at from auth.sessions where id = identity.session_id());
end $$;

-- A signature cannot show that its sign-in was revoked, or its user banned, after the token was issued.
create function identity.require_live_session() returns void
language plpgsql stable security definer set search_path = '' as $$
begin
  perform identity.require_session(identity.session_id(), identity.user_id());
end $$;

create function identity.require_session(p_session_id uuid, p_user_id uuid) returns void
language plpgsql stable set search_path = '' as $$
begin
  perform from auth.sessions s join auth.users u on u.id = s.user_id
  where s.id = p_session_id
    and u.id = p_user_id
    and u.deleted_at is null
    and coalesce(u.banned_until, '-infinity') <= now()
    and coalesce(s.not_after, 'infinity') > now();
  if not found then
    perform api.refuse('TOKEN_INVALID');
  end if;
end $$;

create function identity.lacks_second_factor() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return settings.value('staffNeedSecondFactor')::boolean and identity.claims() ->> 'aal' is distinct from 'aal2';
end $$;

-- A role counts only if the token names it, the user still holds it, and they have signed in as staff must.
create function identity.has_role(p_role text) returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  if not coalesce(identity.claims() #> '{app_metadata,roles}' ? p_role, false) then
    return false;
  end if;
  return (p_role = 'PLATFORM_BACKEND' or not identity.lacks_second_factor())
    and exists (select from auth.users where id = identity.user_id() and raw_app_meta_data -> 'roles' ? p_role);
end $$;

create function identity.refuse_role() returns void
language plpgsql stable set search_path = '' as $$
begin
  perform api.refuse(case
    when identity.claims() #> '{app_metadata,roles}' ?| '{SUPER_ADMIN, STAFF_ADMIN}' and identity.lacks_second_factor()
    then 'SECOND_FACTOR_REQUIRED'
    else 'FORBIDDEN'
  end);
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
    perform identity.refuse_role();
  end if;
end $$;

-- Whose act this is. While one admin approves what another asked for, it is the one who asked.
create function identity.actor_id() returns uuid
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((identity.claims() #>> '{approval,requestedBy}')::uuid, identity.user_id());
end $$;

-- Staff neither ask for nor decide anything that they have a part in.
create function identity.require_not_party(variadic p_user_ids uuid[]) returns void
language plpgsql stable set search_path = '' as $$
begin
  if array[identity.user_id(), identity.actor_id()] && p_user_ids then
    perform api.refuse('OWN_ACCOUNT');
  end if;
end $$;

-- The role that a request runs as, given who its route is for. A marketplace's backend can use only the routes whose
-- `p_access` ends in "-or-backend", so it has no wallet of its own.
-- A request that was waiting when the first release's database was migrated goes on to call this without the claims.
create function identity.database_role(p_access text, p_claims jsonb default identity.claims()) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_roles jsonb := p_claims #> '{app_metadata,roles}';
begin
  if v_roles is null and starts_with(p_access, 'user') then
    return 'hazina_user';
  elsif p_access like '%staff%' and identity.is_staff() then
    perform identity.require_live_session();
    return 'hazina_staff';
  elsif p_access like '%backend' and identity.has_role('PLATFORM_BACKEND') then
    perform identity.require_live_session();
    return 'hazina_backend';
  elsif not starts_with(p_access, 'user') or v_roles ? 'PLATFORM_BACKEND' then
    perform identity.refuse_role();
  end if;
  return 'hazina_user';
end $$;
