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
