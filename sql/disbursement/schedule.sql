select cron.schedule('hazina-poll-payouts', '* * * * *',
  $$select jobs.dispatch('payouts', 'select from disbursement.payouts where next_poll_at <= now()')$$);

select cron.schedule('hazina-end-abandoned-withdrawals', '* * * * *', 'select disbursement.end_abandoned()');
