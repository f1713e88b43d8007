create schema notices;
comment on schema notices is 'Hazina: text messages waiting to be sent';

-- A row is written with the change that causes it, and deleted once the SMS gateway has accepted it.
-- OTPs never come here.
create table notices.outbox (
  id bigint generated always as identity primary key,
  phone text not null,
  -- The very words, for staff. A customer's notice has the three columns at the end instead.
  message text,
  attempts integer not null default 0,
  next_attempt_at timestamptz not null default now(),
  created_at timestamptz not null default now(),
  -- Attempts that the gateway did not answer. It may have sent the message each time.
  unanswered integer not null default 0,
  -- Its name in the catalogue of messages, and the values that it names.
  notice text,
  details jsonb,
  locale text
);

create index outbox_due on notices.outbox (next_attempt_at);

-- What super admins have not yet been told of, each as a noun such as "finding". See staff.sql.
create table notices.alerts (
  id bigint generated always as identity primary key,
  noun text not null
);

create table notices.last_alert (
  is_the_one boolean primary key default true check (is_the_one),
  sent_at timestamptz not null default '-infinity'
);

insert into notices.last_alert default values;
