-- Checked when a top-up starts, under the wallet's lock, and never again: money that has been paid is credited.
-- So a top-up that may yet be paid counts as if it had been.
create function collection.require_within_limits(p_wallet wallet.wallets, p_amount numeric) returns void
language plpgsql set search_path = '' as $$
declare
  v_daily_limit numeric := settings.number('dailyTopUpLimit');
  v_max_balance numeric := settings.number('maxBalance');
  v_today numeric;
  v_expected numeric;
begin
  if p_amount < settings.number('minTopUp') then
    perform api.refuse_field('amount', format('Minimum top-up amount is %s TZS.', settings.number('minTopUp')));
  elsif p_amount > settings.number('maxTopUp') then
    perform api.refuse_field('amount', format('Maximum top-up amount is %s TZS.', settings.number('maxTopUp')));
  elsif v_daily_limit is null and v_max_balance is null then
    return;
  end if;

  select
    coalesce(sum(amount) filter (where is_open), 0)
      + coalesce(sum(credited_amount) filter (where completed_at > now() - interval '1 day'), 0),
    coalesce(sum(amount) filter (where is_open), 0) + (select balance from ledger.accounts where id = p_wallet.account_id)
  into v_today, v_expected
  from collection.requests, lateral (select status in ('PENDING', 'AWAITING_CUSTOMER_ACTION') and expires_at > now()) o (is_open)
  where user_id = p_wallet.user_id;

  if v_today + p_amount > v_daily_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_daily_limit, 'remaining', greatest(v_daily_limit - v_today, 0)));
  elsif v_expected + p_amount > v_max_balance then
    perform api.refuse('MAX_BALANCE_EXCEEDED',
      jsonb_build_object('limit', v_max_balance, 'remaining', greatest(v_max_balance - v_expected, 0)));
  end if;
end $$;

-- A card payment can be charged back, so for `cardHoldSeconds` it cannot leave the platform. This is whether the
-- wallet, which the caller has locked, has `p_amount` besides such money.
create function collection.require_not_on_hold(p_wallet wallet.wallets, p_amount numeric) returns void
language plpgsql set search_path = '' as $$
declare
  v_hold interval := settings.duration('cardHoldSeconds');
  v_held record;
begin
  if v_hold is null then
    return;
  end if;
  select sum(credited_amount) as amount, max(completed_at) + v_hold as until,
    (select balance from ledger.accounts where id = p_wallet.account_id) - sum(credited_amount) as free
  into v_held from collection.requests
  where user_id = p_wallet.user_id and channel = 'CARD' and completed_at > now() - v_hold and reversed_at is null;
  if v_held.free < p_amount then
    perform api.refuse('CARD_FUNDS_ON_HOLD', jsonb_build_object('held', v_held.amount, 'until', api.local_time(v_held.until)));
  end if;
end $$;
