alter table books.findings enable row level security;
create policy "Staff read findings" on books.findings for select to hazina_staff
  using ((select identity.is_staff()));
