alter table reports.days enable row level security;
alter table reports.progress enable row level security;
create policy "Staff read the daily totals" on reports.days for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff read how far the totals have got" on reports.progress for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema reports to hazina_staff;
grant select on reports.days, reports.progress to hazina_staff;
grant execute on function
  reports.add_up, reports.days_from, reports.period, reports.trial_balance, reports.journal
to hazina_staff;
