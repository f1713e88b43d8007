-- Tells each user's app, over Supabase Realtime, that it is worth reading a status now. A revoked sign-in goes on
-- hearing until its token expires, so this says no more than an id and a status. Apps also poll, so a fault here,
-- even Realtime being absent, costs only time and must never fail a payment, or hold one up.
create function events.hint(p_type text, p_payload jsonb, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' set lock_timeout = '50ms' as $$
begin
  perform realtime.send(p_payload, p_type, 'hazina:' || user_id) from unnest(p_user_ids) user_id;
exception when others then
  null;
end $$;

-- Realtime makes its table the first time that a project uses it. If that is later than this, the doctor says so.
do $$
begin
  if to_regclass('realtime.messages') is not null then
    create policy "Users hear their own Hazina topic" on realtime.messages for select to authenticated
      using (extension = 'broadcast' and topic = 'hazina:' || (select auth.uid()));
  end if;
end $$;
