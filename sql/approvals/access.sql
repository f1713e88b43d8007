alter table approvals.requests enable row level security;
alter table approvals.decisions enable row level security;
create policy "Staff read every request for approval" on approvals.requests for select to hazina_staff
  using ((select identity.is_staff()));
create policy "No request touches the count of decisions" on approvals.decisions using (false);

grant usage on schema approvals to hazina_staff;
grant select on approvals.requests to hazina_staff;
grant execute on function
  approvals.are_on, approvals.require_second, approvals.require_for_money, approvals.to_json, approvals.list,
  approvals.open, approvals.start_approving, approvals.finish_approving, approvals.reject
to hazina_staff;
