-- An admin's deactivation replaces the owner's own, and never the other way round. If two of the owner's sign-ins
-- both deactivate, either may be a thief's, so only a new one can activate.
create function wallet.deactivate(p_id uuid, p_reason text) returns void
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock(p_id);
begin
  if v_wallet.user_id <> identity.user_id() then
    perform books.require_no_interest(p_id::text);
    update wallet.wallets set deactivated_by = 'ADMIN', deactivation_reason = p_reason, updated_at = now()
    where id = p_id;
    perform audit.record('WALLET_DEACTIVATED', p_id::text, '{}', p_reason);
  elsif v_wallet.deactivated_by = 'OWNER' and v_wallet.deactivated_from is distinct from identity.session_id() then
    update wallet.wallets set deactivated_at = now(), deactivated_from = null where id = p_id;
  else
    update wallet.wallets set
      deactivated_by = 'OWNER', deactivation_reason = p_reason, updated_at = now(),
      deactivated_at = now(), deactivated_from = identity.session_id()
    where id = p_id and deactivated_by is null;
  end if;
end $$;

-- An owner deactivates because some other sign-in may be a thief's, so none from before then is trusted.
create function wallet.require_trusted_sign_in(p_wallet wallet.wallets) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_wallet.deactivated_from is distinct from identity.session_id() and identity.signed_in_at() < p_wallet.deactivated_at then
    perform api.refuse('SIGN_IN_TOO_OLD');
  end if;
end $$;

-- Lifting another admin's freeze lets money go that they meant to hold, so with approvals on it takes two.
create function wallet.require_second_to_lift(p_wallet wallet.wallets) returns void
language plpgsql set search_path = '' as $$
begin
  if approvals.are_on() and p_wallet.deactivated_by = 'ADMIN' and identity.actor_id() is distinct from (
    select actor_id from audit.log where subject_id = p_wallet.id::text and action = 'WALLET_DEACTIVATED' order by id desc limit 1)
  then
    perform approvals.require_second('WALLET_ACTIVATED', p_wallet.id::text,
      'Unfreeze the wallet of ' || identity.user_name(p_wallet.user_id));
  end if;
end $$;

create function wallet.activate(p_id uuid, p_reason text default null) returns void
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock(p_id);
begin
  if v_wallet.closed_at is not null then
    perform api.refuse('WALLET_CLOSED');
  elsif v_wallet.user_id <> identity.user_id() or v_wallet.deactivated_by = 'ADMIN' then
    if not identity.has_role('SUPER_ADMIN') then
      perform api.refuse('WALLET_NOT_FOUND');
    end if;
    perform books.require_no_interest(p_id::text);
    perform wallet.require_second_to_lift(v_wallet);
    perform audit.record('WALLET_ACTIVATED', p_id::text, '{}', p_reason) where v_wallet.deactivated_by is not null;
  else
    perform wallet.require_trusted_sign_in(v_wallet);
  end if;

  update wallet.wallets set
    deactivated_by = null, deactivation_reason = null, deactivated_at = null, deactivated_from = null, updated_at = now()
  where id = p_id and deactivated_by is not null;
end $$;

-- Who has stopped this user's wallet, if anyone: OWNER or ADMIN. An account that Auth has ended counts as an admin's.
create function wallet.stopped_by(p_user_id uuid) returns text
language plpgsql stable security definer set search_path = '' as $$
begin
  return case
    when identity.has_ended(p_user_id) then 'ADMIN'
    else (select deactivated_by from wallet.wallets where user_id = p_user_id)
  end;
end $$;

create function wallet.is_closed(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from wallet.wallets where user_id = p_user_id and closed_at is not null);
end $$;
