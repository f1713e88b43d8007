select cron.schedule('hazina-send-webhooks', '* * * * *',
  $$select jobs.call('webhooks', 1000) where webhooks.due_endpoints() <> '{}'$$);
