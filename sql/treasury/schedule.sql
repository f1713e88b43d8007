select cron.schedule('hazina-read-float', '*/5 * * * *', $$select jobs.dispatch('float', 'select')$$);
