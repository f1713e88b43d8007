create function wallet.to_json(p_wallet wallet.wallets) returns jsonb
language sql set search_path = '' as $$
  select jsonb_build_object(
    'walletId', p_wallet.id,
    'accountId', p_wallet.user_id,
    'accountUserName', identity.user_name(p_wallet.user_id),
    'currentBalance', balance,
    'isActive', p_wallet.deactivated_by is null and not identity.has_ended(p_wallet.user_id),
    'closedAt', api.local_time(p_wallet.closed_at),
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
