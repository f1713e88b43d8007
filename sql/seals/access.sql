alter table seals.sweep enable row level security;
create policy "No request reads the sweep" on seals.sweep using (false);

alter table seals.seals enable row level security;
create policy "Staff read the seals" on seals.seals for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema seals to hazina_staff;
grant select on seals.seals to hazina_staff;
grant execute on function seals.latest to hazina_staff;
