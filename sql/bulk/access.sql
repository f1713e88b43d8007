alter table bulk.batches enable row level security;
alter table bulk.rows enable row level security;
create policy "Merchants read their own batches" on bulk.batches for select to hazina_user
  using (user_id = (select identity.user_id()));
create policy "Staff read every batch" on bulk.batches for select to hazina_staff
  using ((select identity.is_staff()));
create policy "A row is seen with its batch" on bulk.rows for select to hazina_user
  using (exists (select from bulk.batches where id = batch_id offset 0));

grant usage on schema bulk to hazina_user;
grant select on bulk.batches, bulk.rows to hazina_user;
grant execute on function
  bulk.problems, bulk.debit, bulk.accept, bulk.refund_unsent, bulk.cancel, bulk.to_json, bulk.find, bulk.with_rows, bulk.get
to hazina_user;
grant execute on function bulk.list, bulk.detail, bulk.cancel_as_staff to hazina_staff;
