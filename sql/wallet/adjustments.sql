-- This creates money, so it checks the caller's role itself rather than trust the procedure that calls it.
create function wallet.post_adjustment(p_adjustment wallet.adjustments) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_wallet wallet.wallets := (select w from wallet.wallets w where id = p_adjustment.wallet_id);
  v_account bigint := v_wallet.account_id;
  v_is_credit boolean := p_adjustment.direction = 'CREDIT';
  v_type ledger.entry_type := case when v_is_credit then 'WALLET_TOPUP' else 'WALLET_WITHDRAWAL' end::ledger.entry_type;
  v_posting_id bigint;
begin
  if not settings.is_sandbox() then
    perform identity.require_super_admin();
  end if;
  v_posting_id := ledger.post('adjustment', p_adjustment.id, p_adjustment.description, array[
    ledger.debit(case when v_is_credit then ledger.adjustments() else v_account end, p_adjustment.amount, v_type),
    ledger.credit(case when v_is_credit then v_account else ledger.adjustments() end, p_adjustment.amount, v_type)
  ]);
  if p_adjustment.actor_id <> v_wallet.user_id then
    perform notices.tell(v_wallet.user_id, case when v_is_credit then 'staffCredited' else 'staffDebited' end,
      jsonb_build_object('amount', p_adjustment.amount, 'reference', ledger.receipt_of(v_posting_id)));
  end if;
end $$;

-- In a sandbox, anyone may adjust their own wallet. Anything else is an off-platform settlement, which a
-- super admin records, with a key and in the audit log, whether or not the wallet is active.
create function wallet.adjust(
  p_direction text,
  p_amount ledger.amount,
  p_description text default null,
  p_wallet_id uuid default null,
  p_idempotency_key text default null,
  p_note text default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_is_settlement boolean := p_wallet_id is not null or not settings.is_sandbox();
  v_fingerprint bytea := api.fingerprint(p_wallet_id::text, p_amount::text, p_description);
  v_action text := 'WALLET_' || p_direction || 'ED';
  v_wallet wallet.wallets;
  v_adjustment wallet.adjustments;
begin
  if v_is_settlement then
    perform identity.require_super_admin();
    if p_wallet_id is null or p_idempotency_key is null then
      perform api.refuse_field(case when p_wallet_id is null then 'walletId' else 'idempotencyKey' end, 'is required');
    end if;
  end if;
  v_wallet := wallet.lock(coalesce(p_wallet_id, (wallet.open(identity.user_id())).id));
  perform identity.require_not_party(v_wallet.user_id) where v_is_settlement;

  insert into wallet.adjustments (actor_id, direction, idempotency_key, fingerprint, wallet_id, amount, description)
  values (identity.actor_id(), p_direction, p_idempotency_key, v_fingerprint, v_wallet.id, p_amount,
    coalesce(nullif(p_description, ''),
      case p_direction when 'CREDIT' then 'Wallet top-up' else 'Wallet withdrawal' end))
  on conflict do nothing
  returning * into v_adjustment;
  if not found then
    perform api.require_same_request(fingerprint, v_fingerprint) from wallet.adjustments
    where actor_id = identity.actor_id() and direction = p_direction and idempotency_key = p_idempotency_key;
    return wallet.to_json(v_wallet);
  end if;

  perform wallet.require_active(v_wallet) where not v_is_settlement;
  perform wallet.require_funds(v_wallet, p_amount) where p_direction = 'DEBIT';
  if v_is_settlement then
    perform approvals.require_for_money(v_action, v_wallet.id::text,
      format('%s the wallet of %s with %s', initcap(p_direction), identity.user_name(v_wallet.user_id),
        api.shillings(p_amount)),
      p_amount, p_idempotency_key);
    perform audit.record(v_action, v_wallet.id::text, jsonb_build_object('amount', p_amount), coalesce(p_note, p_description));
  end if;
  perform wallet.post_adjustment(v_adjustment);
  return wallet.to_json(v_wallet);
end $$;
