alter table collection.requests enable row level security;
create policy "Users hold their own top-ups" on collection.requests to hazina_user
  using (user_id = (select identity.user_id()));

grant usage on schema collection to hazina_user;
grant
  select,
  insert (idempotency_key, fingerprint, channel, amount, msisdn, payment_method_id, expires_at, next_check_at),
  update (polled_at)
on collection.requests to hazina_user;
grant execute on function
  collection.is_open, collection.to_json, collection.require_within_limits, collection.initiate, collection.poll
to hazina_user;
