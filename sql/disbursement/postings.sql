-- Takes the money from the caller's wallet, and gives the transfer to send. The first poll comes only after
-- the send has had all its time, so that a query cannot overtake it.
create function disbursement.debit(p_id uuid, p_timeout_ms integer) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_payout disbursement.payouts;
  v_receipt text;
begin
  select * into strict v_payout from disbursement.payouts
  where id = p_id and user_id = identity.user_id() and status = 'PENDING_OTP' for no key update;

  v_receipt := ledger.receipt_of(ledger.post('payout-debited', p_id, disbursement.describe(v_payout), array[
    ledger.debit((wallet.open(v_payout.user_id)).account_id, v_payout.total, 'WALLET_WITHDRAWAL'),
    ledger.credit(ledger.payouts_in_flight(), v_payout.total, 'WALLET_WITHDRAWAL')
  ]));

  update disbursement.payouts set
    status = 'PROCESSING', debited_at = now(), transaction_ref = v_receipt,
    next_poll_at = jobs.lease_end(p_timeout_ms) + settings.duration('payoutPollSeconds')
  where id = p_id;

  return jsonb_build_object(
    'transid', v_payout.transid,
    'amount', v_payout.amount,
    'channelType', v_payout.channel_type,
    'destination', v_payout.destination,
    'bank', v_payout.bank,
    'holderName', v_payout.holder_name,
    'sender', identity.contact(v_payout.user_id));
end $$;

create function disbursement.describe(p_payout disbursement.payouts) returns text
language sql stable set search_path = ''
return format('%s to %s (%s)',
  case p_payout.kind when 'MERCHANT' then 'Payout' else 'Withdrawal' end,
  p_payout.holder_name, api.mask(p_payout.destination));

-- Ends a payout whose lock the caller holds. Both ends post under one cause, so it cannot have both.
create function disbursement.settle(p_payout disbursement.payouts, p_paid boolean, p_failure_reason text)
returns void
language plpgsql set search_path = '' as $$
begin
  if p_paid then
    perform ledger.post('payout-settled', p_payout.id, disbursement.describe(p_payout), array[
      ledger.debit(ledger.payouts_in_flight(), p_payout.total, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.selcom_float(), p_payout.amount, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.selcom_fees(), p_payout.selcom_fee, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.revenue(), p_payout.platform_fee, 'PLATFORM_FEE_COLLECTED')
    ]);
  else
    perform ledger.post('payout-settled', p_payout.id, 'Refund: ' || disbursement.describe(p_payout), array[
      ledger.debit(ledger.payouts_in_flight(), p_payout.total, 'WITHDRAWAL_REFUND'),
      ledger.credit((wallet.open(p_payout.user_id)).account_id, p_payout.total, 'WITHDRAWAL_REFUND')
    ]);
  end if;

  update disbursement.payouts set
    status = case when p_paid then 'COMPLETED' else 'REFUNDED' end::disbursement.status,
    failure_reason = case when not p_paid then p_failure_reason end,
    settled_at = now(),
    next_poll_at = null
  where id = p_payout.id;
end $$;
