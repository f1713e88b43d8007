-- Locks a request that may be about to be credited. One that is to pay a checkout will debit the wallet too, and a
-- wallet's lock comes before any other.
create function collection.lock(p_order_id text) returns collection.requests
language plpgsql set search_path = '' as $$
declare
  v_request collection.requests;
begin
  perform from wallet.wallets
  where user_id = (select user_id from collection.requests where order_id = p_order_id and checkout_id is not null)
  for no key update;
  select * into strict v_request from collection.requests where order_id = p_order_id for no key update;
  return v_request;
end $$;

-- The caller holds the request's lock. Nothing here looks at the request's expiry or the wallet's state:
-- the customer's money was taken, so it is theirs.
create function collection.credit(p_request collection.requests, p_amount numeric, p_by_hand boolean default false)
returns void
language plpgsql set search_path = '' as $$
declare
  v_source text := case p_request.channel
    when 'MPESA' then 'M-Pesa' when 'AIRTEL' then 'Airtel Money' when 'TIGO' then 'Mixx by Yas'
    when 'HALOPESA' then 'HaloPesa' when 'SELCOM_PESA' then 'Selcom Pesa' when 'CARD' then 'Card'
  end;
  v_receipt text;
  v_order_id uuid;
  v_failure text;
  v_uses_balance boolean;
begin
  perform orders.lock_checkout(p_request.checkout_id) where p_request.checkout_id is not null;
  v_receipt := ledger.receipt_of(ledger.post(
    'top-up', p_request.id, v_source || ' top-up' || coalesce(' from +' || p_request.msisdn, ''), array[
      ledger.debit(ledger.selcom_collections(), p_amount, 'WALLET_TOPUP'),
      ledger.credit((wallet.open(p_request.user_id)).account_id, p_amount, 'WALLET_TOPUP')
    ]));

  if p_request.checkout_id is not null then
    select * into v_order_id, v_failure, v_uses_balance from orders.pay_collected(p_request, p_amount);
  end if;

  update collection.requests set
    status = 'COMPLETED', credited_amount = p_amount, transaction_ref = v_receipt, completed_at = now(),
    placed_order_id = v_order_id, order_failure = v_failure, failure_reason = collection.explain_unpaid(v_failure),
    next_check_at = collection.next_recheck(now())
  where id = p_request.id;
  perform books.withdraw_findings(p_request.id::text,
    'TOP_UP_AMOUNT_DIFFERS', 'TOP_UP_PAID_BUT_UNCONFIRMED', 'TOP_UP_UNCLEAR', 'JOB_STUCK');

  -- Otherwise the app is still polling, and shows it.
  if v_failure is not null or v_uses_balance or p_by_hand or not collection.is_open(p_request) then
    perform notices.tell(p_request.user_id,
      case
        when v_failure = 'ALREADY_ORDERED' then 'checkoutPaidTwice'
        when v_failure is not null then 'checkoutNotPaid'
        when v_order_id is not null then 'checkoutPaid'
        else 'topUpArrived'
      end,
      jsonb_build_object('amount', p_amount, 'reference', v_receipt));
  end if;
end $$;

-- An open request is checked at a steady pace. A closed one can still be paid, so it is checked less and
-- less often for a week.
create function collection.next_check(p_request collection.requests) returns timestamptz
language sql stable set search_path = '' as $$
  select case
    when collection.is_open(p_request) then now() + pace
    when p_request.expires_at > now() - interval '7 days'
      then now() + greatest(pace, least((now() - closed_about) / 2, interval '6 hours'))
  end
  from settings.duration('collectionPollSeconds') pace,
    coalesce(case when p_request.expires_at <= now() then p_request.expires_at end, p_request.created_at) closed_about;
$$;

-- Applies what our own call to `order-status` said. `OrderCheck` in the functions names the outcomes. Safe to repeat.
create function collection.record_check(
  p_order_id text, p_outcome text, p_paid_amount numeric default null, p_reason text default null,
  p_was_credited boolean default false, p_answer text default null, p_references jsonb default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_request collection.requests := collection.lock(p_order_id);
begin
  perform audit.note_answer(v_request.id, p_answer);
  update collection.requests set gateway_references = array(select upper(jsonb_array_elements_text(p_references)))
  where id = v_request.id and gateway_references is null and p_references <> '[]';

  if v_request.status = 'COMPLETED' then
    perform collection.compare_with_credit(v_request, p_outcome, p_paid_amount) where p_was_credited;
  elsif p_outcome = 'PAID' and p_paid_amount = v_request.amount then
    perform collection.credit(v_request, v_request.amount);
  else
    if p_outcome = 'PAID' then
      perform collection.report_other_amount(v_request, p_paid_amount);
    elsif p_outcome = 'NOT_PAID' and collection.is_open(v_request) then
      update collection.requests set status = 'FAILED', failure_reason = p_reason where id = v_request.id;
    elsif p_outcome = 'UNCLEAR' or (p_outcome = 'UNKNOWN' and collection.next_check(v_request) is null) then
      perform books.report_event('TOP_UP_UNCLEAR', v_request.id::text,
        format('We cannot tell whether order %s was paid. %s', p_order_id, p_reason));
    end if;
    update collection.requests r set next_check_at = collection.next_check(r) where id = v_request.id;
  end if;

  return (select collection.to_json(r) from collection.requests r where id = v_request.id);
end $$;
