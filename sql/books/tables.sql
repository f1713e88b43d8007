create schema books;
comment on schema books is 'Hazina: checks on the ledger, and what they find';

-- Something that a person must look at.
create table books.findings (
  id uuid primary key default gen_random_uuid(),
  kind text not null,
  subject_id text not null,
  message text not null,
  created_at timestamptz not null default now(),
  closed_at timestamptz
);

create unique index findings_open_once on books.findings (kind, subject_id) where closed_at is null;
create index findings_by_subject on books.findings (subject_id);
