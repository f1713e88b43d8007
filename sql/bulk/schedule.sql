select cron.schedule('hazina-send-batches', '* * * * *', $$select jobs.call('batches', 1000) from bulk.sendable() limit 1$$);
select cron.schedule('hazina-finish-batches', '* * * * *', 'select bulk.finish()');
