create schema lockdown;
comment on schema lockdown is 'Hazina: closing the database to outsiders, and noticing when it has been opened';

-- The triggers, unique keys, policies, grants and scheduled jobs that the migrations made, each as the statement that makes it.
create table lockdown.guards (
  kind text not null check (kind in ('trigger', 'key', 'policy', 'grant', 'job')),
  name text not null,
  statement text not null,
  primary key (kind, name)
);
