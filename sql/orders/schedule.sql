select cron.schedule('hazina-expire-checkouts', '* * * * *', 'select orders.expire_checkouts()');
select cron.schedule('hazina-end-overdue-orders', '* * * * *', 'select orders.end_overdue()');
