alter table search.terms enable row level security;
alter table search.progress enable row level security;
create policy "No request reads the terms" on search.terms using (false);
create policy "No request reads how far the terms have got" on search.progress using (false);

grant usage on schema search to hazina_staff;
grant execute on function search.find, search.describe to hazina_staff;
