select cron.schedule('hazina-expire-checkouts', '* * * * *', 'select orders.expire_checkouts()');
select cron.schedule('hazina-end-overdue-orders', '* * * * *', 'select orders.end_overdue()');
select cron.schedule('hazina-end-stranded-orders', '*/10 * * * *', 'select orders.end_stranded()');
select cron.schedule('hazina-take-installments', '* * * * *', 'select orders.take_installments()');
