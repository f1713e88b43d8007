alter table api.rate_counters enable row level security;
create policy "No request touches its own counter" on api.rate_counters using (false);

grant usage on schema api to hazina_user;
grant execute on function
  api.call, api.refuse, api.refusal, api.refuse_field, api.fingerprint, api.own_parts, api.require_same_request,
  api.local_time, api.day_start, api.mask, api.shillings, api.random_reference, api.usual_wallet, api.as_uuid,
  api.most_counted, api.total, api.page, api.skipped, api.cursor, api.cursor_number, api.cursor_time, api.cursor_id
to hazina_user;
