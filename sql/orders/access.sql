alter table orders.checkouts enable row level security;
alter table orders.orders enable row level security;
alter table orders.escrows enable row level security;
alter table orders.installments enable row level security;
alter table orders.refunds enable row level security;

create policy "A checkout is for its seller and for whoever may pay it" on orders.checkouts to hazina_user
  using ((select identity.user_id()) in (seller_id, coalesce(buyer_id, (select identity.user_id()))));
create policy "An order is for its two parties" on orders.orders to hazina_user
  using (buyer_id = (select identity.user_id()) or seller_id = (select identity.user_id()));
create policy "An escrow is seen with its order" on orders.escrows for select to hazina_user
  using (exists (select from orders.orders o where o.id = escrows.id offset 0));
create policy "An instalment is seen with its order" on orders.installments for select to hazina_user
  using (exists (select from orders.orders where id = order_id offset 0));
create policy "A refund is seen with its order" on orders.refunds for select to hazina_user
  using (exists (select from orders.orders where id = order_id offset 0));

create policy "Staff manage every checkout" on orders.checkouts to hazina_staff using ((select identity.is_staff()));
create policy "Staff manage every order" on orders.orders to hazina_staff using ((select identity.is_staff()));

create policy "The backend makes and reads every checkout" on orders.checkouts to hazina_backend
  using ((select identity.has_role('PLATFORM_BACKEND')));
create policy "The backend reads every order" on orders.orders for select to hazina_backend
  using ((select identity.has_role('PLATFORM_BACKEND')));

grant usage on schema orders to hazina_user;
grant
  select,
  insert (
    seller_id, buyer_id, idempotency_key, fingerprint, items, amount, seats, payment_methods, reference, metadata,
    installment_count, installment_seconds, expires_at),
  update (seats_taken)
on orders.checkouts to hazina_user;
grant
  select,
  insert (checkout_id, buyer_id, seller_id, payment_method, is_group, has_installments, amount, status, due_at),
  update (status, due_at, dispute_reason, dispute_answer, updated_at)
on orders.orders to hazina_user;
grant select on orders.escrows, orders.installments, orders.refunds to hazina_user;

grant execute on function
  orders.checkout_status, orders.checkout_json, orders.create_checkout, orders.get_checkout, orders.lock_checkout,
  orders.is_cash_on_delivery, orders.methods_taken, orders.free_seat, orders.is_release_paused,
  orders.require_open, orders.close_checkouts, orders.cancel_checkout,
  orders.require_may_spend, orders.take_seat, orders.pay,
  orders.announce, orders.history_details, orders.build_json, orders.to_json, orders.get, orders.list,
  orders.deadline, orders.lock, orders.move, orders.ship, orders.confirm_delivery, orders.cancel, orders.dispute,
  orders.refund, orders.hold, orders.release, orders.refund_escrow, orders.return_sale,
  orders.list_checkouts, orders.require_within_daily_limit, orders.require_may_buy, orders.place, orders.require_status,
  orders.is_being_collected, orders.require_no_order, orders.amount_to_collect, orders.answer_dispute,
  orders.later_part, orders.due_now, orders.plan_installments, orders.pay_part, orders.pay_early,
  orders.refunds_json, orders.installments_json, orders.items_by_id
to hazina_user;
grant execute on function
  orders.staff_json, orders.search, orders.party_json, orders.detail, orders.resolve, orders.tell_parties,
  orders.record_refund
to hazina_staff;
grant execute on function orders.staff_json, orders.search to hazina_backend;
