create function merchants.payment_json(p_payout disbursement.payouts) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'id', p_payout.id,
    'reference', p_payout.transaction_ref,
    'gatewayReference', p_payout.selcom_reference,
    'merchantReference', p_payout.reference,
    'metadata', p_payout.metadata,
    'msisdn', p_payout.destination,
    'name', p_payout.holder_name,
    'provider', api.usual_wallet(p_payout.destination),
    'amount', p_payout.amount,
    'charge', p_payout.platform_fee + p_payout.selcom_fee,
    'total', p_payout.total,
    'status', case p_payout.status when 'COMPLETED' then 'completed' when 'REFUNDED' then 'failed' else 'pending' end,
    'failureReason', p_payout.failure_reason,
    'supportRef', p_payout.support_ref,
    'createdAt', api.local_time(p_payout.created_at));
$$;

-- Debits first, as a withdrawal does. Only the call that made the payout is given a `transfer` to send.
-- It names no wallet, so that Selcom finds the operator and a ported number is still paid.
create function merchants.pay(
  p_msisdn text, p_amount ledger.amount, p_name text, p_timeout_ms integer, p_idempotency_key text default null,
  p_reference text default null, p_metadata jsonb default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(
    variadic array[p_msisdn, p_amount::text, p_name] || api.own_parts(p_reference, p_metadata));
  v_payout disbursement.payouts;
  v_transfer jsonb;
begin
  perform merchants.require_verified();
  select * into v_payout from disbursement.payouts where kind = 'MERCHANT' and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_payout.fingerprint, v_fingerprint);
  else
    if api.usual_wallet(p_msisdn) is null then
      perform api.refuse('PROVIDER_UNSUPPORTED');
    end if;
    perform disbursement.require_within_limits(p_amount);
    insert into disbursement.payouts (kind, idempotency_key, fingerprint, amount, destination, holder_name, reference, metadata)
    values ('MERCHANT', p_idempotency_key, v_fingerprint, p_amount, p_msisdn, p_name, p_reference, p_metadata)
    returning * into v_payout;
    perform disbursement.require_payable(v_wallet, v_payout);
    v_transfer := disbursement.debit(v_payout.id, p_timeout_ms);
  end if;
  return jsonb_build_object('payout', disbursement.get(v_payout.id), 'transfer', v_transfer);
end $$;

create function merchants.payments(p_page bigint, p_cursor text default null) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_size constant integer := 100;
  v_page jsonb;
begin
  perform merchants.me();
  v_page := api.page(
    array(
      select merchants.payment_json(p) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select p, created_at, id from disbursement.payouts p
        where kind = 'MERCHANT' and (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit v_size + 1 offset api.skipped(p_page, v_size, p_cursor)) page),
    null, p_page, v_size, p_cursor);
  return jsonb_build_object('payments', v_page -> 'content', 'page', p_page, 'nextCursor', v_page -> 'nextCursor');
end $$;

-- A payout becomes COMPLETED only once, whoever settles it, so its recipient is told once: in their own
-- language if they are a user, and otherwise in the merchant's.
create function merchants.tell_recipient() returns trigger
language plpgsql set search_path = '' as $$
begin
  perform notices.tell(coalesce((identity.owners_of(new.destination))[1], new.user_id), 'moneyReceived',
    jsonb_build_object('amount', new.amount, 'from', name, 'reference', new.transaction_ref), new.destination)
  from merchants.merchants where user_id = new.user_id;
  return null;
end $$;

create trigger tell_recipient after update of status on disbursement.payouts
for each row when (new.kind = 'MERCHANT' and new.status = 'COMPLETED' and old.status <> 'COMPLETED')
execute function merchants.tell_recipient();
