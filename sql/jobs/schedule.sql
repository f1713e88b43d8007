select cron.schedule('hazina-prune-cron-log', '7 * * * *',
  $$delete from cron.job_run_details where start_time < now() - interval '3 days'$$);

select cron.schedule('hazina-prune-job-failures', '37 0 * * *',
  $$delete from jobs.failures where failed_at < now() - interval '2 days'$$);
