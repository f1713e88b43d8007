-- Supabase provides both extensions. Elsewhere a superuser has installed them, or their stand-ins.
do $$
begin
  if to_regnamespace('cron') is null then
    create extension pg_cron with schema pg_catalog;
  end if;
  if to_regnamespace('net') is null then
    create extension pg_net with schema extensions;
  end if;
end $$;
