select cron.schedule('hazina-seal-ledger', '* * * * *', 'select seals.extend()');
select cron.schedule('hazina-check-seals', '* * * * *', 'select seals.sweep()');

-- Five past midnight in Tanzania. A receiver that keeps these can later prove that the ledger was not rewritten.
select cron.schedule('hazina-announce-seal', '5 21 * * *',
  $$select events.emit('ledger.sealed', seal) from seals.latest() seal where seal ->> 'seal' is not null$$);
