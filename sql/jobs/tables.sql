create schema jobs;
comment on schema jobs is 'Hazina: how the schedule reaches the network';

-- Rows that a job took up and could not finish.
create table jobs.failures (
  job text,
  subject_id text,
  failures integer not null default 1,
  failed_at timestamptz not null default now(),
  primary key (job, subject_id)
);
