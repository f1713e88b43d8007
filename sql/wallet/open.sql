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
  perform from auth.users where id = p_user_id for key share;
  if not found then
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

create function wallet.is_found_broken(p_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from books.findings where subject_id = p_id::text and kind like 'WALLET\_%' and closed_at is null);
end $$;

-- Every debit of a wallet passes here. A balance buys nothing if it differs from the wallet's last entry, or if the
-- books have found the wallet broken. `p_details` adds to what the refusal's message can name.
create function wallet.require_funds(p_wallet wallet.wallets, p_amount numeric, p_details jsonb default '{}')
returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_balance numeric;
  v_is_sound boolean;
begin
  select balance,
    owner_id = p_wallet.user_id
    and balance = coalesce((select balance_after from ledger.entries where account_id = a.id and sequence = a.entry_count), 0)
    and not wallet.is_found_broken(p_wallet.id)
  into strict v_balance, v_is_sound from ledger.accounts a where id = p_wallet.account_id;

  if not v_is_sound then
    perform api.refuse('WALLET_UNDER_REVIEW');
  elsif v_balance < p_amount then
    perform api.refuse('INSUFFICIENT_BALANCE',
      p_details || jsonb_build_object('needed', p_amount, 'shortfall', p_amount - v_balance));
  end if;
end $$;
