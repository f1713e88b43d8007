alter table treasury.kinds enable row level security;
alter table treasury.movements enable row level security;
alter table treasury.reported_float enable row level security;
create policy "Staff read the kinds of movement" on treasury.kinds for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff read every movement" on treasury.movements for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff read the reported float" on treasury.reported_float for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema treasury to hazina_staff;
grant select on treasury.kinds, treasury.movements, treasury.reported_float to hazina_staff;
grant execute on function
  treasury.to_json, treasury.list, treasury.move, treasury.reverse, treasury.position
to hazina_staff;
