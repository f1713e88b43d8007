alter table collection.requests enable row level security;
create policy "Users hold their own top-ups" on collection.requests to hazina_user
  using (user_id = (select identity.user_id()));
create policy "Staff read every top-up" on collection.requests for select to hazina_staff
  using ((select identity.is_staff()));

grant usage on schema collection to hazina_user;
grant
  select,
  insert (
    idempotency_key, fingerprint, channel, amount, msisdn, reference, metadata, checkout_id, session_id, expires_at, next_check_at),
  update (polled_at)
on collection.requests to hazina_user;
grant execute on function
  collection.is_open, collection.status_of, collection.to_json,
  collection.require_within_limits, collection.require_not_on_hold, collection.initiate, collection.poll,
  collection.list
to hazina_user;
grant execute on function
  collection.staff_json, collection.search, collection.detail,
  collection.to_resolve, collection.resolve, collection.reverse
to hazina_staff;
