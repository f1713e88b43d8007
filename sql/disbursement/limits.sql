create function disbursement.require_within_limits(p_amount numeric) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_amount < settings.number('minWithdrawal') then
    perform api.refuse('AMOUNT_BELOW_MINIMUM', jsonb_build_object('limit', settings.number('minWithdrawal')));
  elsif p_amount > settings.number('maxWithdrawal') then
    perform api.refuse('AMOUNT_ABOVE_MAXIMUM', jsonb_build_object('limit', settings.number('maxWithdrawal')));
  elsif p_amount <> trunc(p_amount) then
    perform api.refuse_field('amount', 'must be whole shillings');
  end if;
end $$;

create function disbursement.quote(p_amount ledger.amount) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_platform_fee numeric := settings.number('platformFee');
  v_selcom_fee numeric := settings.number('selcomFee');
begin
  perform disbursement.require_within_limits(p_amount);
  return jsonb_build_object(
    'requestedAmount', p_amount, 'platformFee', v_platform_fee, 'selcomFee', v_selcom_fee,
    'totalDebited', p_amount + v_platform_fee + v_selcom_fee, 'currency', 'TZS');
end $$;

-- Whether the wallet, which the caller has locked, can send `p_amount` to someone now, at a cost of `p_total`. The daily
-- limit is on what recipients got, or may yet get, in the last 24 hours: fees and refunded payouts do not count.
create function disbursement.require_may_send(p_wallet wallet.wallets, p_amount numeric, p_total numeric, p_details jsonb default '{}')
returns void
language plpgsql set search_path = '' as $$
declare
  v_limit numeric := settings.number('dailyWithdrawalLimit');
  v_used numeric;
begin
  if settings.value('payoutsPaused')::boolean then
    perform api.refuse('PAYOUTS_PAUSED');
  end if;
  perform wallet.require_active(p_wallet);
  perform wallet.require_funds(p_wallet, p_total, p_details);
  perform collection.require_not_on_hold(p_wallet, p_total);

  select coalesce(sum(amount), 0) into v_used from (
    select amount from disbursement.payouts
    where user_id = p_wallet.user_id and debited_at > now() - interval '1 day' and status not in ('REFUNDED', 'QUEUED')
    union all
    select amount from disbursement.payouts
    where user_id = p_wallet.user_id and status = 'QUEUED' and debited_at is not null and settled_at is null
    union all
    select amount from transfers.transfers where sender_id = p_wallet.user_id and completed_at > now() - interval '1 day'
  ) sent;
  if v_used + p_amount > v_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_limit, 'remaining', greatest(v_limit - v_used, 0)));
  end if;
end $$;

create function disbursement.require_payable(p_wallet wallet.wallets, p_payout disbursement.payouts) returns void
language sql set search_path = '' as $$
  select disbursement.require_may_send(p_wallet, p_payout.amount, p_payout.total, jsonb_build_object(
    'amount', p_payout.amount, 'platformFee', p_payout.platform_fee, 'selcomFee', p_payout.selcom_fee));
$$;
