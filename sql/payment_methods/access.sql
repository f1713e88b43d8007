alter table payment_methods.fields enable row level security;
alter table payment_methods.methods enable row level security;
create policy "Anyone signed in reads the fields" on payment_methods.fields for select to hazina_user
  using ((select identity.user_id()) is not null);
create policy "Users hold their own payment methods" on payment_methods.methods to hazina_user
  using (user_id = (select identity.user_id()));

grant usage on schema payment_methods to hazina_user;
grant select on payment_methods.fields to hazina_user;
grant select, insert, update, delete on payment_methods.methods to hazina_user;
grant execute on function
  payment_methods.details_for, payment_methods.identity_of, payment_methods.require_whole_address,
  payment_methods.to_json, payment_methods.find, payment_methods.get, payment_methods.list,
  payment_methods.save, payment_methods.add, payment_methods.change, payment_methods.remove, payment_methods.payer
to hazina_user;
