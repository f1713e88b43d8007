select cron.schedule('hazina-seal-ledger', '* * * * *', 'select seals.extend()');
select cron.schedule('hazina-check-seals', '* * * * *', 'select seals.sweep()');
