alter table merchants.merchants enable row level security;
create policy "Merchants read their own account" on merchants.merchants for select to hazina_user
  using (user_id = (select identity.user_id()));
create policy "Staff manage every merchant" on merchants.merchants to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema merchants to hazina_user;
grant select on merchants.merchants to hazina_user;
grant execute on function
  merchants.to_json, merchants.me, merchants.require_verified, merchants.payment_json, merchants.pay, merchants.payments
to hazina_user;

grant update (status) on merchants.merchants to hazina_staff;
grant execute on function merchants.list, merchants.set_status to hazina_staff;
