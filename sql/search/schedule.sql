select cron.schedule('hazina-index-users', '* * * * *', 'select search.catch_up()');
