select cron.schedule('hazina-prune-events', '* * * * *', 'select events.prune()');
