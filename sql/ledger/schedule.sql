select cron.schedule('hazina-checkpoint-ledger', '* * * * *', 'select ledger.advance_checkpoint()');
