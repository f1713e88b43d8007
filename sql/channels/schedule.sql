-- Schedules are in GMT: this is 02:00 in Tanzania.
select cron.schedule('hazina-clean-up-channels', '0 23 * * *', 'select channels.clean_up()');
