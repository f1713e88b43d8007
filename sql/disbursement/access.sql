alter table disbursement.payouts enable row level security;
create policy "Users read their own payouts" on disbursement.payouts for select to hazina_user
  using (user_id = (select identity.user_id()));
create policy "Users start their own payouts" on disbursement.payouts for insert to hazina_user
  with check (user_id = (select identity.user_id()));
create policy "Users change their own payouts only before the debit" on disbursement.payouts for update to hazina_user
  using (user_id = (select identity.user_id()) and debited_at is null);
create policy "Staff read every payout" on disbursement.payouts for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema disbursement to hazina_user;
grant
  select,
  insert (kind, idempotency_key, fingerprint, amount, channel_type, destination, bank, holder_name, reference, metadata),
  update (otp_token, status, failure_reason)
on disbursement.payouts to hazina_user;
grant execute on function
  disbursement.to_json, disbursement.get, disbursement.list, disbursement.quote, disbursement.history_details,
  disbursement.require_within_limits, disbursement.require_may_send, disbursement.require_payable,
  disbursement.usable_channel, disbursement.initiate, disbursement.confirm, disbursement.debit
to hazina_user;
grant execute on function
  disbursement.staff_json, disbursement.search, disbursement.detail, disbursement.network,
  disbursement.under_review, disbursement.resolve
to hazina_staff;
