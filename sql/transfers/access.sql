alter table transfers.transfers enable row level security;
create policy "Users hold the transfers that they send" on transfers.transfers to hazina_user
  using (sender_id = (select identity.user_id()));
create policy "Staff read every transfer" on transfers.transfers for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema transfers to hazina_user;
grant
  select,
  insert (idempotency_key, fingerprint, recipient_id, recipient_phone, recipient_name, amount, fee, note),
  update (otp_token)
on transfers.transfers to hazina_user;
grant execute on function
  transfers.to_json, transfers.get, transfers.recipient, transfers.require_may_send, transfers.initiate, transfers.post,
  transfers.confirm, transfers.history_details
to hazina_user;
grant execute on function transfers.search to hazina_staff;
