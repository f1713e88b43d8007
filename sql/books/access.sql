alter table books.findings enable row level security;
create policy "Staff read findings" on books.findings for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Super admins close findings" on books.findings for update to hazina_staff
  using ((select identity.has_role('SUPER_ADMIN')));

alter table books.progress enable row level security;
create policy "Staff see how far the checks have got" on books.progress for select to hazina_staff
  using ((select identity.is_staff()));

alter table books.sweeps enable row level security;
create policy "No request reads the sweeps" on books.sweeps using (false);

alter table books.swept_totals enable row level security;
create policy "No request reads the swept totals" on books.swept_totals using (false);

alter table books.days_to_reconcile enable row level security;
create policy "No request reads the days to reconcile" on books.days_to_reconcile using (false);
alter table books.reconciliation enable row level security;
create policy "No request reads when we last reconciled" on books.reconciliation using (false);

grant usage on schema books to hazina_staff;
grant select, update (closed_at) on books.findings to hazina_staff;
grant select on books.progress to hazina_staff;
grant execute on function
  books.overview, books.close_finding, books.platform_page, books.platform_entries, books.daily_totals, books.require_no_interest,
  books.postings_of, books.wallets_total, books.finding_json
to hazina_staff;
