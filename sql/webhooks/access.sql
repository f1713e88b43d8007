alter table webhooks.endpoints enable row level security;
alter table webhooks.deliveries enable row level security;
create policy "No request reads a secret" on webhooks.endpoints using (false);
create policy "No request touches a delivery" on webhooks.deliveries using (false);

grant usage on schema webhooks to hazina_staff;
grant execute on function
  webhooks.list, webhooks.add, webhooks.remove, webhooks.rotate, webhooks.log, webhooks.send_test, webhooks.redeliver
to hazina_staff;
