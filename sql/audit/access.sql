alter table audit.log enable row level security;
create policy "Staff read the audit log" on audit.log for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff write to the audit log in their own name" on audit.log for insert to hazina_staff
  with check (actor_id = (select identity.user_id()));

alter table audit.steps enable row level security;
create policy "Staff read every request's steps" on audit.steps for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema audit to hazina_staff;
grant select, insert on audit.log to hazina_staff;
grant select on audit.steps to hazina_staff;
grant execute on function audit.record, audit.list, audit.timeline to hazina_staff;
