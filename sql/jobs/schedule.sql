select cron.schedule('hazina-prune-cron-log', '7 * * * *',
  $$delete from cron.job_run_details where start_time < now() - interval '3 days'$$);
