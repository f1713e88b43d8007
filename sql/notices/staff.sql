-- A trigger for whatever needs a person. Its argument is what to call that.
create function notices.alert_staff() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  insert into notices.alerts (noun) values (tg_argv[0]);
  return null;
end $$;

create trigger alert_staff after insert on books.findings
for each row execute function notices.alert_staff('finding');

-- One text to each super admin for all that is new, and at most one in ten minutes.
create function notices.send_alerts() returns void
language plpgsql set search_path = '' as $$
declare
  v_news text;
begin
  update notices.last_alert set sent_at = now()
  where sent_at <= now() - interval '10 minutes' and exists (select from notices.alerts);
  if found then
    with told as (delete from notices.alerts returning noun)
    select string_agg(format('%s new %s%s', n, noun, case when n > 1 then 's' end), ', ' order by noun) into v_news
    from (select noun, count(*) as n from told group by noun) counts;
    perform notices.enqueue(identity.verified_phone(admin), format('Hazina needs you: %s. Open the console.', v_news))
    from unnest(identity.super_admins()) admin;
  end if;
end $$;
