-- The part of Realtime's schema that Broadcast from the database needs. realtime/broadcasts.ts delivers.
create schema if not exists realtime;

create table if not exists realtime.messages (
  id uuid primary key default gen_random_uuid(),
  topic text not null,
  extension text not null,
  event text,
  payload jsonb,
  private boolean default false,
  inserted_at timestamp not null default now(),
  updated_at timestamp not null default now()
);

alter table realtime.messages enable row level security;

-- Realtime also keeps messages for three days.
delete from realtime.messages where inserted_at < now() - interval '72 hours';

-- The topic that a client is asking to join.
create or replace function realtime.topic() returns text
language sql stable set search_path = '' return nullif(current_setting('realtime.topic', true), '');

-- As on Supabase, it has only its caller's rights, and a message that cannot be stored is only a warning.
create or replace function realtime.send(payload jsonb, event text, topic text, private boolean default true)
returns void language plpgsql set search_path = '' as $$
declare
  v_id uuid := gen_random_uuid();
begin
  insert into realtime.messages (id, topic, extension, event, payload, private)
  values (v_id, topic, 'broadcast', event, jsonb_build_object('id', v_id) || payload, private);
exception when others then
  raise warning 'The message was not sent: %', sqlerrm;
end $$;

create sequence if not exists realtime.joins;
grant usage on sequence realtime.joins to public;

-- A notification leaves only on commit. It carries just the id, since it may hold no more than 8,000 bytes.
create or replace function realtime.announce() returns trigger
language plpgsql set search_path = '' as $$
begin
  -- Postgres runs commits that notify one at a time, a cost that Supabase's Realtime does not have. So this
  -- notifies only once a client has joined, which broadcasts.ts records by advancing realtime.joins.
  if pg_sequence_last_value('realtime.joins') is not null then
    perform pg_notify('realtime_messages', new.id::text);
  end if;
  return null;
end $$;

create or replace trigger announce after insert on realtime.messages
for each row execute function realtime.announce();

grant usage on schema realtime to postgres, anon, authenticated, service_role;
grant select, insert, update on realtime.messages to anon, authenticated, service_role;

-- Plain Postgres lets only a table's owner give it policies. Supabase lets `postgres` do that much and not
-- alter the table, so a migration that tries to must fail here too.
alter table realtime.messages owner to postgres;

create or replace function realtime.refuse_alteration() returns event_trigger
language plpgsql set search_path = '' as $$
begin
  if current_user = 'postgres'
    and exists (select from pg_event_trigger_ddl_commands() where object_identity = 'realtime.messages') then
    raise insufficient_privilege using message = 'must be owner of table messages';
  end if;
end $$;

drop event trigger if exists realtime_refuse_alteration;
create event trigger realtime_refuse_alteration on ddl_command_end when tag in ('ALTER TABLE')
execute function realtime.refuse_alteration();
