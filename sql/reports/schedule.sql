select cron.schedule('hazina-add-up-days', '* * * * *', 'select reports.catch_up()');
select cron.schedule('hazina-check-days', '57 0 * * *', 'select reports.check_days()');
