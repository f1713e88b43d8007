select cron.schedule('hazina-check-top-ups', '* * * * *',
  $$select jobs.dispatch('top-ups', 'select from collection.requests where next_check_at <= now()')$$);

select cron.schedule('hazina-expire-top-ups', '* * * * *', 'select collection.expire()');
