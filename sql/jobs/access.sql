alter table jobs.failures enable row level security;
create policy "No request reads the jobs' failures" on jobs.failures using (false);
