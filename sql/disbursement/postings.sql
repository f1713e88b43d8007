create function disbursement.describe(p_payout disbursement.payouts) returns text
language sql stable set search_path = ''
return format('%s to %s (%s)',
  case p_payout.kind when 'MERCHANT' then 'Payout' else 'Withdrawal' end,
  p_payout.holder_name, api.mask(p_payout.destination));

create function disbursement.debit_draft(p_payout disbursement.payouts, p_account_id bigint) returns ledger.draft
language plpgsql stable set search_path = '' as $$
begin
  return ('payout-debited', p_payout.id, disbursement.describe(p_payout), array[
    ledger.debit(p_account_id, p_payout.total, 'WALLET_WITHDRAWAL'),
    ledger.credit(ledger.payouts_in_flight(), p_payout.total, 'WALLET_WITHDRAWAL')
  ])::ledger.draft;
end $$;

-- A payout ends as paid or as refunded. Both postings use the same unique key, so Postgres rejects the second.
create function disbursement.settlement(p_payout disbursement.payouts, p_paid boolean) returns ledger.draft
language plpgsql set search_path = '' as $$
begin
  if p_paid then
    return ('payout-settled', p_payout.id, disbursement.describe(p_payout), array[
      ledger.debit(ledger.payouts_in_flight(), p_payout.total, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.selcom_float(), p_payout.amount, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.selcom_fees(), p_payout.selcom_fee, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.revenue(), p_payout.platform_fee, 'PLATFORM_FEE_COLLECTED')
    ])::ledger.draft;
  end if;
  return ('payout-settled', p_payout.id, 'Refund: ' || disbursement.describe(p_payout), array[
    ledger.debit(ledger.payouts_in_flight(), p_payout.total, 'WITHDRAWAL_REFUND'),
    ledger.credit((wallet.open(p_payout.user_id)).account_id, p_payout.total, 'WITHDRAWAL_REFUND')
  ])::ledger.draft;
end $$;

-- Marks a debited payout as being sent, and gives the transfer to send. Only one call ever gets that. The first poll
-- comes only after the send has had all its time, so that a query cannot overtake it.
create function disbursement.start_sending(p_id uuid, p_timeout_ms integer, p_receipt text default null) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  update disbursement.payouts set
    status = 'PROCESSING',
    debited_at = now(),
    transaction_ref = coalesce(transaction_ref, p_receipt),
    next_poll_at = jobs.lease_end(p_timeout_ms) + settings.duration('payoutPollSeconds')
  where id = p_id and status in ('PENDING_OTP', 'QUEUED')
  returning * into strict v_payout;

  return jsonb_build_object(
    'id', p_id,
    'transid', v_payout.transid,
    'amount', v_payout.amount,
    'channelType', v_payout.channel_type,
    'destination', v_payout.destination,
    'bank', v_payout.bank,
    'holderName', v_payout.holder_name,
    'sender', identity.contact(v_payout.user_id));
end $$;

-- Takes the money from the caller's wallet, and gives the transfer to send.
create function disbursement.debit(p_id uuid, p_timeout_ms integer) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_payout disbursement.payouts;
  v_posting_id bigint;
begin
  select * into strict v_payout from disbursement.payouts
  where id = p_id and user_id = identity.user_id() and status = 'PENDING_OTP' for no key update;
  v_posting_id := ledger.post_one(disbursement.debit_draft(v_payout, (wallet.open(v_payout.user_id)).account_id));
  return disbursement.start_sending(p_id, p_timeout_ms, ledger.receipt_of(v_posting_id));
end $$;

create function disbursement.mark_settled(p_ids uuid[], p_paid boolean, p_failure_reason text) returns void
language plpgsql set search_path = '' as $$
begin
  update disbursement.payouts set
    status = case when p_paid then 'COMPLETED' else 'REFUNDED' end::disbursement.status,
    failure_reason = case when not p_paid then p_failure_reason end,
    settled_at = now(),
    next_poll_at = null
  where id = any (p_ids);
end $$;

-- Ends a payout whose lock the caller holds.
create function disbursement.settle(p_payout disbursement.payouts, p_paid boolean, p_failure_reason text)
returns void
language plpgsql set search_path = '' as $$
begin
  perform ledger.post_one(disbursement.settlement(p_payout, p_paid));
  perform disbursement.mark_settled(array[p_payout.id], p_paid, p_failure_reason);
end $$;
