create function identity.verified_phone(p_user_id uuid) returns text
language plpgsql stable security definer set search_path = '' as $$
begin
  return (
    select nullif(phone, '') from auth.users
    where id = p_user_id and phone_confirmed_at is not null and deleted_at is null);
end $$;

create function identity.owners_of(p_phone text) returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  return array(select id from auth.users where phone = p_phone and phone_confirmed_at is not null);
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

-- Whether Auth has banned or deleted the user, who then cannot sign in to ship, dispute or withdraw.
create function identity.has_ended(p_user_id uuid) returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return not exists (select from auth.users where id = p_user_id and deleted_at is null and (banned_until > now()) is not true);
end $$;

create function identity.is_backend(p_user_id uuid) returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return exists (select from auth.users where id = p_user_id and raw_app_meta_data -> 'roles' ? 'PLATFORM_BACKEND');
end $$;

create function identity.super_admins() returns uuid[]
language plpgsql stable security definer set search_path = '' as $$
begin
  return array(select id from auth.users where raw_app_meta_data -> 'roles' ? 'SUPER_ADMIN' and not identity.has_ended(id));
end $$;

-- For display only: users edit their own metadata. Null for an id that names nobody.
create function identity.user_name(p_user_id uuid) returns text
language plpgsql stable security definer set search_path = '' as $$
begin
  return coalesce((
    select left(coalesce(
      nullif(btrim(raw_user_meta_data ->> 'username'), ''),
      nullif(btrim(raw_user_meta_data ->> 'name'), ''),
      api.mask(nullif(phone, '')),
      nullif(split_part(email, '@', 1), ''),
      'Customer'), 200)
    from auth.users where id = p_user_id
  ), (select 'Deleted user' from wallet.wallets where user_id = p_user_id));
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
