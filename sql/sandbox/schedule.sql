select cron.schedule('hazina-prune-sandbox-messages', '27 0 * * *',
  $$delete from sandbox.messages where created_at < now() - interval '7 days'$$);
