create schema seals;
comment on schema seals is 'Hazina: a chain of hashes over the ledger, so that a change to the past shows';

-- The chain's value after some postings. It does not depend on which postings have a row here.
create table seals.seals (
  posting_id bigint primary key,
  hash bytea not null,
  sealed_at timestamptz not null default now()
);

create trigger append_only before update or delete or truncate on seals.seals
for each statement execute function audit.refuse_rewrite();

-- The last seal that the sweep checked. Null starts it again from the beginning.
create table seals.sweep (
  is_the_one boolean primary key default true check (is_the_one),
  posting_id bigint
);

insert into seals.sweep default values;
