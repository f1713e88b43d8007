-- Paying a checkout in one step: a top-up that names a checkout pays it in the transaction that credits it.

-- Privileged, since whoever reads a checkout cannot read other buyers' top-ups.
create function orders.is_being_collected(p_checkout_id uuid) returns boolean
language plpgsql security definer set search_path = '' as $$
begin
  return exists (
    select from collection.requests r where checkout_id = p_checkout_id and collection.is_open(r) and expires_at > now());
end $$;

create function orders.require_no_order(p_checkout_id uuid, p_buyer_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  perform api.refuse('ALREADY_ORDERED') from orders.orders where checkout_id = p_checkout_id and buyer_id = p_buyer_id;
end $$;

-- What to ask the buyer for. Whatever would stop the payment is refused now, before any money is taken.
create function orders.amount_to_collect(p_wallet wallet.wallets, p_checkout_id uuid, p_use_balance boolean) returns numeric
language plpgsql set search_path = '' as $$
declare
  v_checkout orders.checkouts := orders.lock_checkout(p_checkout_id);
  v_due numeric := orders.due_now(v_checkout);
  v_shortfall numeric := v_due - (select balance * p_use_balance::integer from ledger.accounts where id = p_wallet.account_id);
begin
  perform orders.require_no_order(p_checkout_id, p_wallet.user_id);
  perform orders.require_may_buy(p_wallet, v_checkout, 'WALLET');
  perform orders.require_within_daily_limit(p_wallet, v_due);
  if v_checkout.expires_at <= clock_timestamp() then
    -- One prompt after another could otherwise keep it open for ever.
    perform api.refuse('CHECKOUT_NOT_OPEN', '{"status": "expired"}');
  elsif wallet.stopped_by(v_checkout.seller_id) is not null then
    perform api.refuse('SELLER_UNAVAILABLE');
  elsif v_shortfall <= 0 then
    perform api.refuse('NOTHING_TO_COLLECT');
  end if;
  return greatest(ceil(v_shortfall), settings.number('minTopUp'));
end $$;

-- The caller has locked the wallet and the checkout, and has credited `p_credited`. Whatever goes wrong here, that
-- credit stands: the money stays in the wallet, and `failure` says why.
create function orders.pay_collected(
  p_request collection.requests, p_credited numeric, out order_id uuid, out failure text, out uses_balance boolean
)
language plpgsql set search_path = '' as $$
declare
  v_checkout orders.checkouts := orders.lock_checkout(p_request.checkout_id);
begin
  perform orders.require_no_order(v_checkout.id, p_request.user_id);
  if identity.has_ended(p_request.user_id) then
    perform api.refuse('WALLET_INACTIVE');
  elsif p_credited < least(p_request.amount, orders.due_now(v_checkout)) then
    -- The buyer has not agreed to make that up from their balance.
    perform api.refuse('INSUFFICIENT_BALANCE');
  end if;
  uses_balance := p_credited < orders.due_now(v_checkout);
  -- Anyone can answer the prompt, so signing a thief out must end their hold on the balance.
  perform identity.require_session(p_request.session_id, p_request.user_id) where uses_balance;
  order_id := (orders.place(wallet.open(p_request.user_id), v_checkout, 'WALLET') ->> 'orderId')::uuid;
exception
  when sqlstate 'HZ001' then
    failure := sqlerrm;
  when others then
    failure := 'INTERNAL_ERROR';
    perform books.report_event('ORDER_STUCK', p_request.id::text, 'This top-up could not pay its checkout: ' || sqlerrm);
end $$;
