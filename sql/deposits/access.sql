alter table deposits.wallet_references enable row level security;
alter table deposits.deposits enable row level security;
create policy "No request reads the references" on deposits.wallet_references using (false);
create policy "Staff read every deposit" on deposits.deposits for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema deposits to hazina_user;
grant execute on function deposits.my_reference to hazina_user;
grant select on deposits.deposits to hazina_staff;
grant execute on function
  deposits.to_json, deposits.list, deposits.read_statement, deposits.assign, deposits.dismiss, deposits.reverse
to hazina_staff;
