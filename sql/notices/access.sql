alter table notices.outbox enable row level security;
create policy "No request reads the outbox" on notices.outbox using (false);
