alter table settings.sandbox enable row level security;
alter table settings.entries enable row level security;
create policy "No request touches the sandbox flag" on settings.sandbox using (false);
create policy "Staff read the settings" on settings.entries for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Super admins change the settings" on settings.entries for update to hazina_staff
  using ((select identity.has_role('SUPER_ADMIN')));

grant usage on schema settings to hazina_user;
grant execute on function settings.is_sandbox, settings.value, settings.number, settings.duration to hazina_user;

grant select, update (value) on settings.entries to hazina_staff;
grant execute on function settings.list, settings.ranges, settings.describe_range, settings.change to hazina_staff;
