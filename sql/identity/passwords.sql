-- Anyone can sign up with another person's number and choose a password. Auth keeps that password when
-- the number's owner later signs in by SMS, which would hand the stranger the owner's wallet.

-- Auth sends a sign-up its code in the transaction that creates the user, and sends none to a user whom
-- an admin creates. So the two can be told apart when that transaction commits.
create function identity.note_signup() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  insert into identity.unconfirmed_signups (user_id)
  select id from auth.users
  where id = new.id and phone <> '' and phone_confirmed_at is null and confirmation_sent_at is not null;
  return null;
end $$;

create constraint trigger hazina_note_signup after insert on auth.users
deferrable initially deferred
for each row execute function identity.note_signup();

create function identity.clear_unproven_password() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  delete from identity.unconfirmed_signups where user_id = new.id;
  if found then
    new.encrypted_password := '';
  end if;
  return new;
end $$;

create trigger hazina_clear_unproven_password before update on auth.users
for each row when (old.phone_confirmed_at is null and new.phone_confirmed_at is not null)
execute function identity.clear_unproven_password();
