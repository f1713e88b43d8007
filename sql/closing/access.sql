alter table closing.unclaimed enable row level security;
create policy "Staff read all unclaimed money" on closing.unclaimed for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema closing to hazina_user;
grant execute on function closing.require_closable, closing.start, closing.confirm to hazina_user;
grant select on closing.unclaimed to hazina_staff;
grant execute on function closing.to_json, closing.list, closing.give_back to hazina_staff;
