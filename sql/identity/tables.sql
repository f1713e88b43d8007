create schema identity;
comment on schema identity is 'Hazina: who is calling, according to Supabase Auth';

-- People who signed themselves up with a phone and have not yet confirmed it. See passwords.sql.
create table identity.unconfirmed_signups (
  user_id uuid primary key references auth.users on delete cascade
);
