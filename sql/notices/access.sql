alter table notices.outbox enable row level security;
create policy "No request reads the outbox" on notices.outbox using (false);

alter table notices.alerts enable row level security;
alter table notices.last_alert enable row level security;
create policy "No request reads the alerts" on notices.alerts using (false);
create policy "No request reads when staff were last alerted" on notices.last_alert using (false);
