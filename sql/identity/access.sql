alter table identity.unconfirmed_signups enable row level security;
create policy "No request reads sign-ups" on identity.unconfirmed_signups using (false);

grant usage on schema identity to hazina_user;
grant execute on function
  identity.user_id, identity.require_live_session, identity.has_role, identity.is_staff,
  identity.require_super_admin, identity.verified_phone, identity.require_verified_phone,
  identity.user_name, identity.contact, identity.claims, identity.session_id, identity.signed_in_at,
  identity.has_ended, identity.require_not_party, identity.actor_id, identity.lacks_second_factor,
  identity.refuse_role, identity.is_backend
to hazina_user;
grant execute on function identity.super_admins to hazina_staff;
