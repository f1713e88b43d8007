create function merchants.to_json(p_merchant merchants.merchants) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'id', p_merchant.user_id,
    'name', p_merchant.name,
    'email', p_merchant.email,
    'phone', p_merchant.phone,
    'status', p_merchant.status,
    'createdAt', api.local_time(p_merchant.created_at),
    'wallet', jsonb_build_object('id', w.id, 'balance', a.balance, 'currency', 'TZS'))
  from wallet.wallets w join ledger.accounts a on a.id = w.account_id where w.user_id = p_merchant.user_id;
$$;

-- Counts an attempt to register, or to log in to `p_email`, from the network address `p_source`.
create function merchants.throttle(p_source text, p_email text default null) returns jsonb
language sql set search_path = '' as $$
  select case
    when p_email is null and api.count_stranger(p_source, 'sign-ups') then null
    when p_email is null then api.refusal('RATE_LIMITED')
    when not api.count_stranger(p_source, 'sign-ins-by-source') then api.refusal('RATE_LIMITED')
    when not api.count_stranger(p_email, 'sign-ins-by-email') then api.refusal('RATE_LIMITED')
  end;
$$;

create function merchants.start_in_sandbox(p_wallet wallet.wallets) returns void
language plpgsql set search_path = '' as $$
declare
  v_gift constant numeric := 1000000;
  v_adjustment wallet.adjustments;
begin
  update merchants.merchants set status = 'verified' where user_id = p_wallet.user_id;
  insert into wallet.adjustments (actor_id, direction, fingerprint, wallet_id, amount, description)
  values (p_wallet.user_id, 'CREDIT', '', p_wallet.id, v_gift, 'Sandbox opening balance')
  returning * into v_adjustment;
  perform wallet.post_adjustment(v_adjustment);
end $$;

-- The merchant who has just signed in, or null for anyone else. Registering leaves the details in Auth's
-- `app_metadata`, and the merchant is made from them here. So a registration that was cut off after Auth's
-- part is finished by logging in.
create function merchants.enter(p_user_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_user record;
  v_wallet wallet.wallets;
begin
  select email, raw_app_meta_data -> 'merchant' as details into v_user from auth.users where id = p_user_id;
  if v_user.details is not null then
    v_wallet := wallet.open(p_user_id);
    insert into merchants.merchants (user_id, name, email, phone)
    values (p_user_id, v_user.details ->> 'name', v_user.email, v_user.details ->> 'phone')
    on conflict do nothing;
    if found and v_user.details -> 'sandbox' = 'true' and settings.is_sandbox() then
      perform merchants.start_in_sandbox(v_wallet);
    end if;
  end if;
  return (select merchants.to_json(m) from merchants.merchants m where user_id = p_user_id);
end $$;

-- The caller, who must be a merchant and must not have logged out.
create function merchants.me() returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_merchant merchants.merchants;
begin
  perform identity.require_live_session();
  select * into v_merchant from merchants.merchants where user_id = identity.user_id();
  if not found then
    perform api.refuse('NOT_A_MERCHANT');
  end if;
  return merchants.to_json(v_merchant);
end $$;

create function merchants.require_verified() returns void
language plpgsql stable set search_path = '' as $$
declare
  v_status text := merchants.me() ->> 'status';
begin
  if v_status <> 'verified' then
    perform api.refuse('MERCHANT_NOT_VERIFIED', jsonb_build_object('status', v_status));
  end if;
end $$;

-- See closing/close.sql.
create function merchants.forget(p_user_id uuid) returns void
language sql set search_path = '' as $$
  update merchants.merchants set phone = null, email = '', status = 'rejected' where user_id = p_user_id;
$$;
