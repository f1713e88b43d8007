select cron.schedule('hazina-prune-rate-counters', '*/10 * * * *', 'select api.prune_rate_counters()');
