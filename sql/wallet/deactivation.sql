-- An admin's deactivation replaces the owner's own, and never the other way round. The owner's first one stands,
-- or a thief's sign-in could deactivate again to earn the right to activate.
create function wallet.deactivate(p_id uuid, p_reason text) returns void
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock(p_id);
begin
  if v_wallet.user_id <> identity.user_id() then
    update wallet.wallets set deactivated_by = 'ADMIN', deactivation_reason = p_reason, updated_at = now()
    where id = p_id;
    perform audit.record('WALLET_DEACTIVATED', p_id::text, '{}', p_reason);
  else
    update wallet.wallets set
      deactivated_by = 'OWNER', deactivation_reason = p_reason, updated_at = now(),
      deactivated_at = now(), deactivated_from = identity.session_id()
    where id = p_id and deactivated_by is null;
  end if;
end $$;

-- An owner deactivates because some other sign-in may be a thief's, so none from before then can undo it.
create function wallet.activate(p_id uuid, p_reason text default null) returns void
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock(p_id);
begin
  if v_wallet.user_id <> identity.user_id() or v_wallet.deactivated_by = 'ADMIN' then
    if not identity.has_role('SUPER_ADMIN') then
      perform api.refuse('WALLET_NOT_FOUND');
    end if;
    perform books.require_no_interest(p_id::text);
    perform audit.record('WALLET_ACTIVATED', p_id::text, '{}', p_reason) where v_wallet.deactivated_by is not null;
  elsif v_wallet.deactivated_from <> identity.session_id() and identity.signed_in_at() < v_wallet.deactivated_at then
    perform api.refuse('SIGN_IN_TOO_OLD');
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
