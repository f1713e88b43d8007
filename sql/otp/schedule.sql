-- A code is kept for a day past its life, because its failures count for that long.
select cron.schedule('hazina-prune-otps', '17 * * * *',
  $$delete from otp.codes where expires_at < now() - interval '1 day'$$);
