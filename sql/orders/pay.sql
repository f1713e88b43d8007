-- Neither a purchase nor a seller's refund needs an OTP, so this limit is what bounds the harm of a stolen sign-in.
-- An instalment counts on the day that it is paid.
create function orders.require_within_daily_limit(p_wallet wallet.wallets, p_amount numeric) returns void
language plpgsql set search_path = '' as $$
declare
  v_limit numeric := settings.number('dailySpendLimit');
  v_used numeric;
begin
  select coalesce(sum(amount), 0) into v_used from (
    select amount from orders.orders
    where buyer_id = p_wallet.user_id and created_at > now() - interval '1 day'
      and payment_method = 'WALLET' and not has_installments and status not in ('CANCELLED', 'REFUNDED')
    union all
    select -amount from ledger.entries
    where account_id = p_wallet.account_id and sequence is not null and created_at > now() - interval '1 day'
      and (type = 'SALE_REFUND' or (type = 'INSTALLMENT_PAYMENT' and (
        select status from orders.orders where id = (select subject_id from ledger.postings where id = posting_id)
      ) not in ('CANCELLED', 'REFUNDED')))
  ) spent;
  if v_used + p_amount > v_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_limit, 'remaining', greatest(v_limit - v_used, 0)));
  end if;
end $$;

create function orders.require_may_spend(p_wallet wallet.wallets, p_amount numeric) returns void
language plpgsql set search_path = '' as $$
begin
  perform wallet.require_funds(p_wallet, p_amount), orders.require_within_daily_limit(p_wallet, p_amount);
end $$;

-- Takes a seat on a checkout that the caller has locked, and gives the status of the caller's order.
-- The last seat closes the checkout, and places the orders of everyone who was waiting.
create function orders.take_seat(p_checkout orders.checkouts) returns orders.status
language plpgsql security definer set search_path = '' as $$
declare
  v_is_last boolean := p_checkout.seats_taken + 1 = coalesce(p_checkout.seats, 1);
begin
  update orders.checkouts set seats_taken = seats_taken + 1, status = case when v_is_last then 'PAID' else status end
  where id = p_checkout.id and wallet.stopped_by(p_checkout.seller_id) is null;
  if not found then
    perform api.refuse('SELLER_UNAVAILABLE');
  elsif not v_is_last then
    return 'AWAITING_GROUP'::orders.status;
  end if;

  if p_checkout.seats > 1 then
    update orders.orders set status = 'PLACED', due_at = orders.deadline('PLACED'), updated_at = now()
    where checkout_id = p_checkout.id and status = 'AWAITING_GROUP';
  end if;
  return case when p_checkout.installment_count is null then 'PLACED' else 'AWAITING_INSTALLMENTS' end::orders.status;
end $$;

-- Whether this buyer may take this checkout now, their funds aside. The caller has locked both.
create function orders.require_may_buy(p_wallet wallet.wallets, p_checkout orders.checkouts, p_method orders.payment_method)
returns void
language plpgsql set search_path = '' as $$
begin
  if p_checkout.seller_id = p_wallet.user_id then
    perform api.refuse('OWN_CHECKOUT');
  elsif p_checkout.seats is not null and p_method <> 'WALLET' then
    perform api.refuse('GROUP_NEEDS_WALLET');
  elsif p_method <> all (orders.methods_taken(p_checkout)) then
    perform api.refuse('PAYMENT_METHOD_NOT_ACCEPTED', jsonb_build_object('method', p_method));
  elsif p_checkout.created_by = p_wallet.user_id then
    -- An admin who sets a seller's price may not be the one to pay it.
    perform api.refuse('OWN_ACCOUNT');
  end if;
  perform orders.require_open(p_checkout), wallet.require_active(p_wallet);
end $$;

-- Makes the order, and holds what is due on it now. The caller has locked the buyer's wallet and the checkout.
create function orders.place(p_wallet wallet.wallets, p_checkout orders.checkouts, p_method orders.payment_method)
returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_due numeric := orders.due_now(p_checkout);
  v_order orders.orders;
  v_escrow orders.escrows;
  v_shown jsonb;
begin
  perform orders.require_may_buy(p_wallet, p_checkout, p_method);
  if p_method = 'WALLET' then
    perform orders.require_may_spend(p_wallet, v_due);
  end if;

  v_order.status := orders.take_seat(p_checkout);
  insert into orders.orders (
    checkout_id, buyer_id, seller_id, payment_method, is_group, has_installments, amount, status, due_at)
  values (p_checkout.id, p_wallet.user_id, p_checkout.seller_id, p_method, p_checkout.seats is not null,
    p_checkout.installment_count is not null, p_checkout.amount, v_order.status, orders.deadline(v_order.status))
  returning * into v_order;

  if p_method = 'WALLET' then
    v_escrow := orders.hold(v_order, p_wallet.account_id, v_due);
  end if;
  if v_order.has_installments then
    perform orders.plan_installments(v_order, p_checkout);
  end if;

  v_shown := orders.build_json(v_order, p_checkout, v_escrow);
  if v_order.status <> 'AWAITING_GROUP' then
    perform orders.announce(v_order, v_shown);
  end if;
  return v_shown;
end $$;

-- The same buyer paying again is given the same order, unless it has been undone since.
create function orders.pay(p_checkout_id uuid, p_payment_method orders.payment_method) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_checkout orders.checkouts := orders.lock_checkout(p_checkout_id);
  v_order orders.orders;
begin
  -- An untouched checkout for one buyer has no order to look for.
  if v_checkout.seats_taken > 0 or v_checkout.seats is not null then
    select * into v_order from orders.orders where checkout_id = p_checkout_id and buyer_id = v_wallet.user_id;
    if v_order.status in ('CANCELLED', 'REFUNDED') then
      perform api.refuse('ORDER_ALREADY_ENDED', jsonb_build_object('status', lower(v_order.status::text)));
    elsif found then
      return orders.to_json(v_order);
    end if;
  end if;
  if v_checkout.status = 'OPEN' and v_checkout.expires_at <= clock_timestamp() then
    -- Past its time, it stays open only for the prompts that are waiting to pay it.
    perform api.refuse('CHECKOUT_NOT_OPEN', '{"status": "expired"}');
  end if;
  return orders.place(v_wallet, v_checkout, p_payment_method);
end $$;
