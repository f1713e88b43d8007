create schema search;
comment on schema search is 'Hazina: finding anything by what a customer, a statement or Selcom calls it';

-- Each word of a user's name, their email, and each ending of their phone. Auth's own table cannot be given an index.
create table search.terms (
  user_id uuid references auth.users on delete cascade,
  term text collate "C",
  primary key (user_id, term)
);

create index terms_in_order on search.terms (term, user_id);

-- The last of the users from before this table existed who has been given terms. Null once they all have.
create table search.progress (
  is_the_one boolean primary key default true check (is_the_one),
  user_id uuid default '00000000-0000-0000-0000-000000000000'
);

insert into search.progress default values;

-- `named_by` is the id that was asked about, such as a wallet's for its customer.
create type search.hit as (named_by uuid, kind text, id uuid, label text, user_ids uuid[]);
