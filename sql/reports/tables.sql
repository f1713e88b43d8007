create schema reports;
comment on schema reports is 'Hazina: the books for an accountant';

-- The ledger added up by East African day, so that a report costs what its period does, and not what the ledger
-- does. All wallets are the account 0. A posting belongs to the day of its first entry.
create table reports.days (
  day date,
  account_id bigint,
  cause text,
  debits numeric not null,
  credits numeric not null,
  first_posting_id bigint not null,
  last_posting_id bigint not null,
  primary key (day, account_id, cause)
);

-- The posting up to which `days` has been added up.
create table reports.progress (
  is_the_one boolean primary key default true check (is_the_one),
  posting_id bigint not null default 0
);

insert into reports.progress default values;
