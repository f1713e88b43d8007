alter table ledger.accounts enable row level security;
alter table ledger.system_accounts enable row level security;
alter table ledger.checkpoint enable row level security;
alter table ledger.postings enable row level security;
alter table ledger.entries enable row level security;

create policy "Users read their own account" on ledger.accounts for select to hazina_user
  using (owner_id = (select identity.user_id()));
create policy "Users read their own entries" on ledger.entries for select to hazina_user
  using (account_id = (select id from ledger.accounts where owner_id = (select identity.user_id())));
-- `offset 0` keeps this a lookup for each posting; the planner could otherwise read the whole wallet first.
create policy "Users read the postings of entries that they can see" on ledger.postings for select to hazina_user
  using (exists (select from ledger.entries where posting_id = postings.id offset 0));

create policy "Staff read every account" on ledger.accounts for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff read every entry" on ledger.entries for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff read the system accounts" on ledger.system_accounts for select to hazina_staff
  using ((select identity.is_staff()));
create policy "Staff read the checkpoint" on ledger.checkpoint for select to hazina_staff
  using ((select identity.is_staff()));

-- No request can write here or call ledger.post. Each feature wraps its postings in a privileged step.
grant usage on schema ledger to hazina_user;
grant select on ledger.accounts, ledger.entries, ledger.postings to hazina_user;
grant select on ledger.system_accounts, ledger.checkpoint to hazina_staff;
grant execute on function ledger.receipt, ledger.reference, ledger.entry_uuid, ledger.find_entry to hazina_user;
grant execute on function
  ledger.subject_named, ledger.system_balances, ledger.balances, ledger.escrow, ledger.revenue
to hazina_staff;
grant execute on function ledger.subject_named to hazina_backend;
