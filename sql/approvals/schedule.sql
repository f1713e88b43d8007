select cron.schedule('hazina-prune-decisions', '47 0 * * *',
  $$delete from approvals.decisions where decided_at < now() - interval '2 days'$$);
