-- Turns a new database into a sandbox, for good. Never run this on a live project.

do $$
begin
  if exists (select from settings.sandbox) then
    return;
  end if;
  if exists (select from wallet.wallets) then
    raise exception 'This database has live wallets, so it cannot become a sandbox';
  end if;

  insert into settings.sandbox default values;
  update settings.entries set value = 'true' where name = 'transfersEnabled';

  -- Where the database finds the `jobs` function under `supabase start`.
  perform vault.create_secret(secret, name) from (values
    ('hazina_jobs_url', 'http://api.supabase.internal:8000/functions/v1/jobs'),
    ('hazina_jobs_secret', 'sandbox-jobs-secret-that-is-not-a-secret')
  ) defaults (name, secret)
  where not exists (select from vault.decrypted_secrets stored where stored.name = defaults.name);

  -- Auth cannot read a user whose token columns are null.
  with admin as (
    insert into auth.users (
      instance_id, id, aud, role, email, encrypted_password, email_confirmed_at, raw_app_meta_data,
      raw_user_meta_data, confirmation_token, recovery_token, email_change, email_change_token_new,
      created_at, updated_at)
    values (
      '00000000-0000-0000-0000-000000000000', gen_random_uuid(), 'authenticated', 'authenticated',
      'admin@hazina.test', extensions.crypt('sandbox-admin', extensions.gen_salt('bf')), now(),
      '{"provider": "email", "providers": ["email"], "roles": ["SUPER_ADMIN"]}',
      '{"name": "Sandbox admin"}', '', '', '', '', now(), now())
    returning id, email)
  insert into auth.identities (provider_id, user_id, identity_data, provider, created_at, updated_at)
  select id::text, id, jsonb_build_object('sub', id, 'email', email), 'email', now(), now() from admin;
end $$;
