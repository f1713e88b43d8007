select cron.schedule('hazina-send-notices', '* * * * *',
  $$select jobs.dispatch('notices', 'select from notices.outbox where next_attempt_at <= now()')$$);
