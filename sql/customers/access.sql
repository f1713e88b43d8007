alter table customers.staff_acts enable row level security;
create policy "Staff read whom each act was about" on customers.staff_acts for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema customers to hazina_staff;
grant select on customers.staff_acts to hazina_staff;
grant execute on function customers.get to hazina_staff;
