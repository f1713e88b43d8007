select cron.schedule('hazina-alert-staff', '* * * * *', 'select notices.send_alerts()');

select cron.schedule('hazina-send-notices', '* * * * *',
  $$select jobs.dispatch('notices', 'select from notices.outbox where next_attempt_at <= now()')$$);
