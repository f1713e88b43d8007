-- A feature takes part in closing by defining either of these in its schema:
--
--   under_way(user_id)    What the user must see to an end first, as a noun, or null.
--   forget(user_id)       Erases what it keeps about them that the books do not need.

create function closing.under_way_for(p_user_id uuid) returns text
language plpgsql set search_path = '' as $$
declare
  v_hook regproc;
  v_what text;
begin
  for v_hook in select api.hooks('under_way') loop
    execute format('select %s($1)', v_hook) into v_what using p_user_id;
    exit when v_what is not null;
  end loop;
  return v_what;
end $$;

-- The caller has locked the wallet. Its account is locked here, so that no credit slips in after the check.
create function closing.require_closable(p_wallet wallet.wallets) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_what text := closing.under_way_for(p_wallet.user_id);
  v_balance numeric := (select balance from ledger.accounts where id = p_wallet.account_id for no key update);
begin
  if p_wallet.closed_at is not null then
    perform api.refuse('WALLET_CLOSED');
  end if;
  perform wallet.require_active(p_wallet), wallet.require_trusted_phone(p_wallet), wallet.require_funds(p_wallet, 0);
  if v_what is not null then
    perform api.refuse('STILL_UNDER_WAY', jsonb_build_object('what', v_what));
  elsif v_balance >= settings.number('minWithdrawal') + settings.number('platformFee') + settings.number('selcomFee') then
    perform api.refuse('BALANCE_WITHDRAWABLE', jsonb_build_object('balance', v_balance));
  end if;
end $$;

create function closing.erase(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_hook regproc;
begin
  for v_hook in select api.hooks('forget') loop
    execute format('select %s($1)', v_hook) using p_user_id;
  end loop;
end $$;

create function closing.close(p_wallet wallet.wallets) returns void
language plpgsql set search_path = '' as $$
begin
  update ledger.accounts set is_closed = true where id = p_wallet.account_id;
  perform closing.set_aside(p_wallet.account_id);
  update wallet.wallets set
    closed_at = now(), deactivated_by = coalesce(deactivated_by, 'OWNER'), deactivation_reason = 'Closed', phone = null, updated_at = now()
  where id = p_wallet.id;
  perform closing.erase(p_wallet.user_id);
end $$;

create function closing.start(p_code jsonb) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
begin
  perform closing.require_closable(v_wallet);
  return jsonb_build_object(
    'otp', otp.issue('CLOSE_WALLET', v_wallet.id, p_code), 'unclaimedAmount', wallet.to_json(v_wallet) -> 'currentBalance');
end $$;

create function closing.confirm(p_token uuid, p_code_hash text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_refusal jsonb;
begin
  perform closing.require_closable(v_wallet), otp.subject_of(p_token, 'CLOSE_WALLET');
  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal is not null then
    return v_refusal;
  end if;
  perform notices.tell(v_wallet.user_id, 'walletClosed', '{}'), closing.close(v_wallet);
  return wallet.get(v_wallet.id);
end $$;

-- Auth may delete a user whose wallet is closed, or has never held money and has nothing under way.
create function closing.guard_deletion() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_wallet wallet.wallets;
begin
  select * into v_wallet from wallet.wallets where user_id = old.id and closed_at is null for no key update;
  if not found then
    perform closing.erase(old.id);
    return old;
  elsif (select entry_count from ledger.accounts where id = v_wallet.account_id for no key update) > 0
    or closing.under_way_for(old.id) is not null
  then
    raise restrict_violation using message = 'This user''s wallet is in use, and must be closed first: POST /wallet/close';
  end if;
  perform closing.close(v_wallet);
  return old;
end $$;

create trigger hazina_guard_deletion before delete on auth.users
for each row execute function closing.guard_deletion();
