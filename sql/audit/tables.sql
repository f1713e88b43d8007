create schema audit;
comment on schema audit is 'Hazina: what staff changed, and the steps of each request';

create table audit.log (
  id bigint generated always as identity primary key,
  actor_id uuid not null default identity.user_id(),
  action text not null,
  subject_id text,
  details jsonb not null,
  note text,
  created_at timestamptz not null default now()
);

create index log_by_subject on audit.log (subject_id);

-- Each status that a top-up, a payout or an order has moved to, and each new answer of the gateway's about it.
create table audit.steps (
  subject_id uuid,
  id bigint generated always as identity,
  kind text not null check (kind in ('STATUS', 'GATEWAY')),
  what text not null,
  created_at timestamptz not null default now(),
  primary key (subject_id, id)
);

create function audit.refuse_rewrite() returns trigger
language plpgsql set search_path = '' as $$
begin
  raise exception '% on %.% is not allowed: it is a permanent record', tg_op, tg_table_schema, tg_table_name;
end $$;

-- For the columns that decide whose money is moved, how much of it, and where to.
create function audit.refuse_change() returns trigger
language plpgsql set search_path = '' as $$
begin
  raise exception 'Those columns of %.% never change: they decide where money goes', tg_table_schema, tg_table_name;
end $$;

create trigger append_only before update or delete or truncate on audit.log
for each statement execute function audit.refuse_rewrite();
