select cron.schedule('hazina-check-books', '* * * * *', 'select books.run_checks()');

-- 02:30 in Tanzania. The query always has a row, so the job does its work whenever this is run.
select cron.schedule('hazina-reconcile', '30 23 * * *', $$select jobs.dispatch('reconciliation', 'select')$$);
select cron.schedule('hazina-resume-reconciling', '* * * * *',
  $$select jobs.dispatch('reconciliation-days', 'select from books.days_to_reconcile where due_at <= now()')$$);
