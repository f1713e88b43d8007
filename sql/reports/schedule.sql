select cron.schedule('hazina-add-up-days', '* * * * *', 'select reports.catch_up()');
