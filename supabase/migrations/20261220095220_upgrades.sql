-- Drafted from sql/ by `deno task migrations`. Write by hand only in the two places that are marked for it:
-- a redraft keeps those.

-- Every request reads settings.sandbox first, so locking it lets those under way finish and holds new ones at
-- the door. If a lock is not free within moments, everything is let go again and the requests carry on.
do $$
begin
  perform set_config('lock_timeout', '300ms', true), set_config('check_function_bodies', 'off', true);
  for _ in 1..40 loop
    begin
      lock table settings.sandbox,
        books.progress;
      return;
    exception when lock_not_available then
      perform pg_sleep(1);
    end;
  end loop;
  raise exception 'A long transaction, such as a backup, is in the way. Nothing has changed: try again later.';
end $$;

-- By hand, before the draft:
-- End of what is by hand.

DROP FUNCTION "books"."expected_legs"(uuid[]);

ALTER TABLE "books"."progress"
  DROP COLUMN "swept_escrow_id";

ALTER TABLE "books"."progress"
  DROP COLUMN "swept_payout_id";

ALTER TABLE "books"."progress"
  DROP COLUMN "swept_top_up_id";

CREATE SCHEMA "lockdown";

CREATE TABLE "books"."sweeps" (
  "source"  text NOT NULL,
  "last_id" uuid,
  CONSTRAINT "sweeps_pkey" PRIMARY KEY (source)
);

ALTER TABLE "books"."sweeps"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "history"."causes" (
  "cause"          text  NOT NULL,
  "reference_type" text  NOT NULL,
  "status_from"    text,
  "titles"         jsonb,
  CONSTRAINT "causes_pkey" PRIMARY KEY (cause)
);

ALTER TABLE "history"."causes"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "lockdown"."guards" (
  "kind"      text NOT NULL,
  "name"      text NOT NULL,
  "statement" text NOT NULL,
  CONSTRAINT "guards_kind_check" CHECK ((kind = ANY (ARRAY['trigger'::text, 'policy'::text, 'grant'::text, 'job'::text]))),
  CONSTRAINT "guards_pkey" PRIMARY KEY (kind, name)
);

ALTER TABLE "lockdown"."guards"
  ENABLE ROW LEVEL SECURITY;

CREATE TYPE "books"."leg" AS (
  "subject_id" uuid,
  "cause"      text,
  "account_id" bigint,
  "amount"     numeric
);

CREATE TYPE "books"."open_amount" AS (
  "account_id" bigint,
  "amount"     numeric
);

CREATE OR REPLACE FUNCTION api.hooks (
  p_name name
)
  RETURNS SETOF regproc
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select oid::regproc from pg_proc where proname = p_name and pronamespace in (select api.schemas()) order by oid;
$function$;

CREATE OR REPLACE FUNCTION api.schema_version()
  RETURNS bigint
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN 0;

CREATE OR REPLACE FUNCTION api.schemas()
  RETURNS SETOF regnamespace
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select objoid::regnamespace from pg_description
  where classoid = 'pg_namespace'::regclass and description like 'Hazina:%';
$function$;

CREATE OR REPLACE FUNCTION books.ask (
  p_hook  name,
  p_shape anyelement,
  p_ids   uuid[]     DEFAULT NULL::uuid[]
)
  RETURNS SETOF anyelement
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_function regproc;
begin
  for v_function in select api.hooks(p_hook) loop
    return query execute format('select * from %s(%s)', v_function, case when p_ids is not null then '$1' end)
    using p_ids, p_shape;
  end loop;
end $function$;

CREATE OR REPLACE FUNCTION books.check_requests (
  p_ids uuid[]
)
  RETURNS SETOF books.breach
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'POSTINGS_DO_NOT_MATCH', subject_id::text,
    format('The ledger does not agree with this request on its %s posting.', cause)
  from (
    select * from books.ask('expected_legs', null::books.leg, p_ids)
    union all
    select p.subject_id, p.cause, e.account_id, -e.amount
    from ledger.postings p, lateral (select * from ledger.entries where posting_id = p.id offset 0) e
    where p.subject_id = any (p_ids)
  ) legs
  group by subject_id, account_id, cause having sum(amount) <> 0
  union all
  select * from books.ask('breaches', null::books.breach, p_ids);
$function$;

CREATE OR REPLACE FUNCTION books.check_system_accounts()
  RETURNS SETOF books.breach
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'SYSTEM_ACCOUNT_WRONG', name,
    format('The account holds %s, but what is open adds up to %s.', balance, open.total)
  from ledger.system_balances() join (
    select account_id, sum(amount) from books.ask('open_amounts', null::books.open_amount) group by 1
  ) open (id, total) using (id)
  where balance <> open.total;
$function$;

CREATE OR REPLACE FUNCTION books.run_checks()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  SET enable_seqscan TO 'off'
  SET jit TO 'off'
  AS $function$
declare
  v_most_new constant integer := 100000;
  v_slice constant integer := 1000;
  v_at books.progress;
  v_final bigint;
  v_new bigint[];
  v_postings bigint[];
  v_accounts bigint[];
  v_requests uuid[];
begin
  select * into v_at from books.progress for update;
  v_final := ledger.final_posting_id();
  v_new := array(
    select id from ledger.postings where id > v_at.posting_id and id <= v_final order by id limit v_most_new);

  v_postings := array(
    select id from ledger.postings where id > coalesce(v_at.swept_posting_id, 0) order by id limit v_slice);
  v_accounts := array(
    select id from ledger.accounts where id > coalesce(v_at.swept_account_id, 0) order by id limit v_slice);
  v_requests := books.sweep_requests(v_slice);

  perform books.report_condition(kind, subject_id, message) from (
    select * from books.check_postings(v_new || v_postings)
    union all
    select * from books.check_wallets(
      v_accounts || array(select account_id from ledger.entries where posting_id = any (v_new)))
    union all
    select * from books.check_requests(v_requests || array(select subject_id from ledger.postings where id = any (v_new)))
    union all
    select * from books.check_system_accounts()
    union all
    select * from books.check_reconciliation()
  ) breaches;

  -- A slice that came up short has no last element, which starts its sweep again.
  update books.progress set
    posting_id = coalesce(v_new[cardinality(v_new)], posting_id),
    swept_posting_id = v_postings[v_slice],
    swept_account_id = v_accounts[v_slice],
    checked_at = case when v_final is null then checked_at else now() end;
end $function$;

CREATE OR REPLACE FUNCTION books.sweep_requests (
  p_slice integer
)
  RETURNS uuid[]
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_function text;
  v_slice uuid[];
  v_ids uuid[] := '{}'::uuid[];
begin
  for v_function in select api.hooks('request_ids')::text loop
    execute format('select array(select %s($1, $2))', v_function) into v_slice using
      coalesce((select last_id from books.sweeps where source = v_function), '00000000-0000-0000-0000-000000000000'),
      p_slice;
    insert into books.sweeps values (v_function, v_slice[p_slice])
    on conflict (source) do update set last_id = excluded.last_id;
    v_ids := v_ids || v_slice;
  end loop;
  return v_ids;
end $function$;

CREATE OR REPLACE FUNCTION collection.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select r.id, 'top-up', leg.*
  from collection.requests r join wallet.wallets w using (user_id),
    lateral (values (ledger.selcom_collections(), -r.credited_amount), (w.account_id, r.credited_amount)) leg
  where r.id = any (p_ids) and r.status = 'COMPLETED';
$function$;

CREATE OR REPLACE FUNCTION collection.oldest_due()
  RETURNS timestamp WITH time zone
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select min(next_check_at) from collection.requests;
$function$;

CREATE OR REPLACE FUNCTION collection.request_ids (
  p_after uuid,
  p_limit integer
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from collection.requests where id > p_after order by id limit p_limit;
$function$;

CREATE OR REPLACE FUNCTION disbursement.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select p.id, leg.cause, leg.account_id, leg.amount
  from disbursement.payouts p join wallet.wallets w using (user_id), lateral (values
    (p.debited_at is not null, 'payout-debited', w.account_id, -p.total),
    (p.debited_at is not null, 'payout-debited', ledger.payouts_in_flight(), p.total),
    (p.settled_at is not null, 'payout-settled', ledger.payouts_in_flight(), -p.total),
    (p.status = 'REFUNDED', 'payout-settled', w.account_id, p.total),
    (p.status = 'COMPLETED', 'payout-settled', ledger.selcom_float(), p.amount),
    (p.status = 'COMPLETED', 'payout-settled', ledger.selcom_fees(), p.selcom_fee),
    (p.status = 'COMPLETED', 'payout-settled', ledger.revenue(), p.platform_fee)
  ) leg (applies, cause, account_id, amount)
  where p.id = any (p_ids) and leg.applies;
$function$;

CREATE OR REPLACE FUNCTION disbursement.history_status (
  p_id uuid
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return (
    select case status when 'COMPLETED' then 'COMPLETED' when 'REFUNDED' then 'FAILED' else 'PENDING' end
    from disbursement.payouts where id = p_id);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.oldest_due()
  RETURNS timestamp WITH time zone
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select min(next_poll_at) from disbursement.payouts;
$function$;

CREATE OR REPLACE FUNCTION disbursement.open_amounts()
  RETURNS SETOF books.open_amount
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select ledger.payouts_in_flight(), coalesce(sum(total), 0)
  from disbursement.payouts where debited_at is not null and settled_at is null;
$function$;

CREATE OR REPLACE FUNCTION disbursement.request_ids (
  p_after uuid,
  p_limit integer
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from disbursement.payouts where id > p_after order by id limit p_limit;
$function$;

CREATE OR REPLACE FUNCTION health."check"()
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_last_run timestamptz := (select checked_at from books.progress);
  v_oldest_due timestamptz := health.waiting_since();
  v_changed text := (select string_agg(distinct kind, ' and a ') from lockdown.differences());
begin
  if v_changed is not null then
    perform api.refuse('GUARDS_CHANGED', jsonb_build_object('kinds', v_changed));
  elsif v_last_run < now() - interval '5 minutes' then
    perform api.refuse('SCHEDULE_STOPPED', jsonb_build_object('since', api.local_time(v_last_run)));
  elsif v_oldest_due < now() - interval '10 minutes' then
    perform api.refuse('JOBS_OVERDUE', jsonb_build_object('since', api.local_time(v_oldest_due)));
  end if;
  return jsonb_build_object(
    'database', 'UP', 'jobs', 'UP', 'jobsLastRanAt', api.local_time(v_last_run), 'sandbox', settings.is_sandbox());
end $function$;

CREATE OR REPLACE FUNCTION health.waiting_since()
  RETURNS timestamp WITH time zone
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_hook regproc;
  v_oldest timestamptz;
begin
  for v_hook in select api.hooks('oldest_due') loop
    execute format('select least($1, %s())', v_hook) into v_oldest using v_oldest;
  end loop;
  return v_oldest;
end $function$;

CREATE OR REPLACE FUNCTION history.status_of (
  p_status_from text,
  p_subject_id  uuid
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_status text;
begin
  execute format('select %s($1)', p_status_from::regproc) into v_status using p_subject_id;
  return v_status;
end $function$;

CREATE OR REPLACE FUNCTION history.to_json (
  p_entries ledger.entries[]
)
  RETURNS jsonb[]
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_generic_plan'
  AS $function$
begin
  return array(
    select jsonb_build_object(
      'id', ledger.entry_uuid(entry),
      'transactionRef', ledger.reference(entry),
      'type', e.type,
      'direction', case when e.amount > 0 then 'CREDIT' else 'DEBIT' end,
      'amount', abs(e.amount),
      'displayAmount', e.amount,
      'balanceAfter', e.balance_after,
      'currency', 'TZS',
      'title', coalesce(c.titles ->> e.type::text, initcap(replace(e.type::text, '_', ' '))),
      'description', p.description,
      'status', case when c.status_from is null then 'COMPLETED' else history.status_of(c.status_from, p.subject_id) end,
      'createdAt', api.local_time(e.created_at),
      'referenceType', coalesce(c.reference_type, 'WALLET'),
      'referenceId', case
        when c.reference_type <> 'WALLET' then p.subject_id
        else (select id from wallet.wallets where account_id = case
          when e.account_id > 0 then e.account_id
          else (select account_id from ledger.entries where posting_id = p.id and sequence is not null)
        end)
      end)
    from (select unnest(p_entries), generate_subscripts(p_entries, 1)) given (entry, place),
      lateral (select (entry).*) e,
      lateral (select * from ledger.postings where id = e.posting_id offset 0) p
      left join history.causes c using (cause)
    order by place);
end $function$;

CREATE OR REPLACE FUNCTION jobs.call (
  p_job   text,
  p_limit integer
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_expires bigint := extract(epoch from clock_timestamp() + interval '2 minutes')::bigint;
  v_url text := jobs.from_vault('hazina_jobs_url');
  v_signature bytea := extensions.hmac(p_job || '.' || v_expires, jobs.from_vault('hazina_jobs_secret'), 'sha256');
begin
  perform net.http_post(
    url => rtrim(v_url, '/') || '/' || p_job,
    body => jsonb_build_object('limit', p_limit),
    headers => jsonb_build_object(
      'Content-Type', 'application/json', 'X-Jobs-Signature', v_expires || '.' || encode(v_signature, 'hex')),
    timeout_milliseconds => 120000);
end $function$;

CREATE OR REPLACE FUNCTION jobs.dispatch (
  p_job text,
  p_due text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_rows_per_call constant integer := 300;
  v_most_calls constant integer := 8;
  v_due integer;
begin
  execute format('select count(*) from (%s limit %s) due', p_due, v_rows_per_call * v_most_calls) into v_due;
  perform jobs.call(p_job, v_rows_per_call) from generate_series(1, v_due, v_rows_per_call);
end $function$;

CREATE OR REPLACE FUNCTION jobs.from_vault (
  p_name text
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_secret text := (select btrim(decrypted_secret, E' \t\r\n') from vault.decrypted_secrets where name = p_name);
begin
  if v_secret is null then
    raise exception 'Vault needs the secret %', p_name;
  end if;
  return v_secret;
end $function$;

CREATE OR REPLACE FUNCTION lockdown.differences()
  RETURNS SETOF lockdown.guards
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  SET jit TO 'off'
  AS $function$
  select kind, name, expected.statement
  from lockdown.guards expected full join lockdown.live_guards() live using (kind, name)
  where expected.statement is distinct from live.statement
  order by kind, name;
$function$;

CREATE OR REPLACE FUNCTION lockdown.live_grants()
  RETURNS SETOF text
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with ours as (select api.schemas() as id), roles as (select * from lockdown.request_roles())
  select format('%s%s on %s to %s', lower(privilege_type), ' (' || column_name || ')', object, roles.name)
  from (
    select 'schema ' || oid::regnamespace, null, nspacl from pg_namespace where oid in (table ours)
    union all
    select 'table ' || oid::regclass, null, relacl from pg_class where relnamespace in (table ours)
    union all
    select 'table ' || attrelid::regclass, quote_ident(attname), attacl from pg_attribute
    where attacl is not null and not attisdropped
      and attrelid in (select oid from pg_class where relnamespace in (table ours))
    union all
    select 'function ' || oid::regprocedure, null, coalesce(proacl, acldefault('f', proowner)) from pg_proc
    where pronamespace in (table ours)
  ) objects (object, column_name, acl), aclexplode(acl), roles
  where grantee = roles.id
  union
  select format('%s to %s', roleid::regrole, member::regrole) from pg_auth_members
  where roleid::regrole::text like 'hazina%' and member in (select id from roles);
$function$;

CREATE OR REPLACE FUNCTION lockdown.live_guards()
  RETURNS SETOF lockdown.guards
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'trigger', format('%s on %s', tgname, tgrelid::regclass), pg_get_triggerdef(t.oid)
  from pg_trigger t join pg_proc f on f.oid = tgfoid
  where tgenabled in ('O', 'A') and pronamespace in (select api.schemas())
  union all
  select 'policy', 'row-level security on ' || oid::regclass,
    format('alter table %s enable row level security', oid::regclass)
  from pg_class where relrowsecurity and relnamespace in (select api.schemas())
  union all
  select 'policy', 'row-level security for ' || rolname, format('alter role %I nobypassrls', rolname)
  from pg_roles where rolname in ('hazina_user', 'hazina_staff') and not rolbypassrls
  union all
  select 'policy', format('%I on %I.%I', policyname, schemaname, tablename),
    format('create policy %I on %I.%I as %s for %s to %s', policyname, schemaname, tablename, permissive, cmd,
      array_to_string(roles, ', '))
    || regexp_replace(concat(' using (' || qual || ')', ' with check (' || with_check || ')'), '\s+', ' ', 'g')
  from pg_policies
  where schemaname in (select api.schemas()::text) and roles::text[] && array(select name from lockdown.request_roles())
  union all
  select 'grant', given, 'grant ' || given from lockdown.live_grants() given
  union all
  select 'job', jobname, format('select cron.schedule(%L, %L, %L)', jobname, schedule, command)
  from cron.job where active and jobname like 'hazina-%';
$function$;

CREATE OR REPLACE FUNCTION lockdown.request_roles()
  RETURNS TABLE (
    id   oid,
    name text
  )
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select oid, rolname::text from pg_roles
  where rolname in ('anon', 'authenticated', 'service_role', 'hazina_user', 'hazina_staff')
  union all
  select 0::oid, 'public';
$function$;

CREATE OR REPLACE FUNCTION lockdown.revoke_defaults()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_schema regnamespace;
  v_kind text;
begin
  for v_schema in select api.schemas() loop
    execute format('revoke all on schema %s from public, anon, authenticated, service_role', v_schema);
    foreach v_kind in array array['tables', 'sequences', 'routines'] loop
      execute format(
        'revoke all on all %s in schema %s from public, anon, authenticated, service_role', v_kind, v_schema);
    end loop;
  end loop;
end $function$;

CREATE OR REPLACE FUNCTION notices.oldest_due()
  RETURNS timestamp WITH time zone
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select min(next_attempt_at) from notices.outbox;
$function$;

CREATE OR REPLACE FUNCTION orders.breaches (
  p_ids uuid[]
)
  RETURNS SETOF books.breach
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'POSTINGS_DO_NOT_MATCH', o.id::text, format('This order is %s, but its escrow is %s.', o.status, e.status)
  from orders.orders o join orders.escrows e using (id)
  where o.id = any (p_ids) and not case e.status
    when 'HELD' then o.status in ('AWAITING_GROUP', 'PLACED', 'SHIPPED', 'DISPUTED')
    when 'RELEASED' then o.status = 'COMPLETED'
    else o.status in ('CANCELLED', 'REFUNDED')
  end;
$function$;

CREATE OR REPLACE FUNCTION orders.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select e.id, leg.cause, leg.account_id, leg.amount
  from orders.escrows e, lateral (values
    (true, 'escrow-held', e.buyer_account, -e.amount),
    (true, 'escrow-held', ledger.escrow(), e.amount),
    (e.status <> 'HELD', 'escrow-settled', ledger.escrow(), -e.amount),
    (e.status = 'REFUNDED', 'escrow-settled', e.buyer_account, e.amount),
    (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', e.seller_account, e.amount - e.fee),
    (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', ledger.revenue(), e.fee),
    (e.status = 'RETURNED', 'escrow-returned', e.seller_account, e.fee - e.amount),
    (e.status = 'RETURNED', 'escrow-returned', ledger.revenue(), -e.fee),
    (e.status = 'RETURNED', 'escrow-returned', e.buyer_account, e.amount)
  ) leg (applies, cause, account_id, amount)
  where e.id = any (p_ids) and leg.applies;
$function$;

CREATE OR REPLACE FUNCTION orders.open_amounts()
  RETURNS SETOF books.open_amount
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select ledger.escrow(), coalesce(sum(amount), 0) from orders.escrows where status = 'HELD';
$function$;

CREATE OR REPLACE FUNCTION orders.request_ids (
  p_after uuid,
  p_limit integer
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from orders.escrows where id > p_after order by id limit p_limit;
$function$;

CREATE OR REPLACE FUNCTION wallet.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select a.id, 'adjustment', leg.account_id, case a.direction when 'CREDIT' then leg.amount else -leg.amount end
  from wallet.adjustments a join wallet.wallets w on w.id = a.wallet_id,
    lateral (values (ledger.adjustments(), -a.amount), (w.account_id, a.amount)) leg (account_id, amount)
  where a.id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION wallet.request_ids (
  p_after uuid,
  p_limit integer
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from wallet.adjustments where id > p_after order by id limit p_limit;
$function$;

CREATE POLICY "No request reads the sweeps" ON "books"."sweeps"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "Anyone signed in reads how entries are shown" ON "history"."causes"
  FOR SELECT
  TO "hazina_user"
  USING (true);

CREATE POLICY "No request reads the list of guards" ON "lockdown"."guards"
  FOR ALL
  TO PUBLIC
  USING (false);

COMMENT ON SCHEMA "health" IS 'Hazina: whether the guards stand and the background work is getting done';

COMMENT ON SCHEMA "lockdown" IS 'Hazina: closing the database to outsiders, and noticing when it has been opened';

REVOKE ALL ON FUNCTION "api"."hooks"(name) FROM PUBLIC;

REVOKE ALL ON FUNCTION "api"."schema_version"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "api"."schemas"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "books"."ask"(name, anyelement, uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "books"."sweep_requests"(integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."expected_legs"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."oldest_due"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."request_ids"(uuid, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."expected_legs"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."history_status"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."history_status"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "disbursement"."oldest_due"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."open_amounts"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."request_ids"(uuid, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "health"."waiting_since"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "history"."status_of"(text, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."status_of"(text, uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "jobs"."call"(text, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "jobs"."from_vault"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "lockdown"."differences"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "lockdown"."live_grants"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "lockdown"."live_guards"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "lockdown"."request_roles"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "lockdown"."revoke_defaults"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "notices"."oldest_due"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."breaches"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."expected_legs"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."open_amounts"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."request_ids"(uuid, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."expected_legs"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."request_ids"(uuid, integer) FROM PUBLIC;

GRANT SELECT ON TABLE "history"."causes" TO "hazina_user";

insert into history.causes (cause, reference_type, status_from, titles) overriding system value values
  ('adjustment', 'WALLET', NULL, NULL),
  ('escrow-held', 'ESCROW', NULL, '{"PURCHASE": "Purchase Payment"}'),
  ('escrow-returned', 'ESCROW', NULL, NULL),
  ('escrow-settled', 'ESCROW', NULL, NULL),
  ('payout-debited', 'DISBURSEMENT', 'disbursement.history_status', NULL),
  ('payout-settled', 'DISBURSEMENT', NULL, NULL),
  ('top-up', 'WALLET', NULL, NULL);

insert into lockdown.guards (kind, name, statement) overriding system value values
  ('grant', 'delete on table payment_methods.methods to hazina_user', 'grant delete on table payment_methods.methods to hazina_user'),
  ('grant', 'execute on function api.call(regproc,jsonb) to hazina_user', 'grant execute on function api.call(regproc,jsonb) to hazina_user'),
  ('grant', 'execute on function api.fingerprint(text[]) to hazina_user', 'grant execute on function api.fingerprint(text[]) to hazina_user'),
  ('grant', 'execute on function api.local_time(timestamp with time zone) to hazina_user', 'grant execute on function api.local_time(timestamp with time zone) to hazina_user'),
  ('grant', 'execute on function api.mask(text) to hazina_user', 'grant execute on function api.mask(text) to hazina_user'),
  ('grant', 'execute on function api.page(jsonb[],bigint,bigint,integer) to hazina_user', 'grant execute on function api.page(jsonb[],bigint,bigint,integer) to hazina_user'),
  ('grant', 'execute on function api.random_reference(text,integer) to hazina_user', 'grant execute on function api.random_reference(text,integer) to hazina_user'),
  ('grant', 'execute on function api.refusal(text,jsonb) to hazina_user', 'grant execute on function api.refusal(text,jsonb) to hazina_user'),
  ('grant', 'execute on function api.refuse(text,jsonb) to hazina_user', 'grant execute on function api.refuse(text,jsonb) to hazina_user'),
  ('grant', 'execute on function api.refuse_field(text,text) to hazina_user', 'grant execute on function api.refuse_field(text,text) to hazina_user'),
  ('grant', 'execute on function api.require_same_request(bytea,bytea) to hazina_user', 'grant execute on function api.require_same_request(bytea,bytea) to hazina_user'),
  ('grant', 'execute on function api.usual_wallet(text) to hazina_user', 'grant execute on function api.usual_wallet(text) to hazina_user'),
  ('grant', 'execute on function audit.list(bigint,integer) to hazina_staff', 'grant execute on function audit.list(bigint,integer) to hazina_staff'),
  ('grant', 'execute on function audit.record(text,text,jsonb,text) to hazina_staff', 'grant execute on function audit.record(text,text,jsonb,text) to hazina_staff'),
  ('grant', 'execute on function books.close_finding(uuid,text) to hazina_staff', 'grant execute on function books.close_finding(uuid,text) to hazina_staff'),
  ('grant', 'execute on function books.daily_totals(integer) to hazina_staff', 'grant execute on function books.daily_totals(integer) to hazina_staff'),
  ('grant', 'execute on function books.overview() to hazina_staff', 'grant execute on function books.overview() to hazina_staff'),
  ('grant', 'execute on function books.platform_entries(bigint,integer,text) to hazina_staff', 'grant execute on function books.platform_entries(bigint,integer,text) to hazina_staff'),
  ('grant', 'execute on function channels.add(channels.type,text,text,jsonb,text) to hazina_user', 'grant execute on function channels.add(channels.type,text,text,jsonb,text) to hazina_user'),
  ('grant', 'execute on function channels.confirm_add(uuid,text) to hazina_user', 'grant execute on function channels.confirm_add(uuid,text) to hazina_user'),
  ('grant', 'execute on function channels.confirm_delete(uuid,uuid,text) to hazina_user', 'grant execute on function channels.confirm_delete(uuid,uuid,text) to hazina_user'),
  ('grant', 'execute on function channels.find(uuid) to hazina_user', 'grant execute on function channels.find(uuid) to hazina_user'),
  ('grant', 'execute on function channels.find_deletable(uuid) to hazina_user', 'grant execute on function channels.find_deletable(uuid) to hazina_user'),
  ('grant', 'execute on function channels.list() to hazina_user', 'grant execute on function channels.list() to hazina_user'),
  ('grant', 'execute on function channels.list_banks() to hazina_user', 'grant execute on function channels.list_banks() to hazina_user'),
  ('grant', 'execute on function channels.prepare_add(channels.type,text,text) to hazina_user', 'grant execute on function channels.prepare_add(channels.type,text,text) to hazina_user'),
  ('grant', 'execute on function channels.prepare_lookup(channels.type,text,text) to hazina_user', 'grant execute on function channels.prepare_lookup(channels.type,text,text) to hazina_user'),
  ('grant', 'execute on function channels.resolve_bank(channels.type,text) to hazina_user', 'grant execute on function channels.resolve_bank(channels.type,text) to hazina_user'),
  ('grant', 'execute on function channels.start_delete(uuid,jsonb) to hazina_user', 'grant execute on function channels.start_delete(uuid,jsonb) to hazina_user'),
  ('grant', 'execute on function channels.to_json(channels.channels) to hazina_user', 'grant execute on function channels.to_json(channels.channels) to hazina_user'),
  ('grant', 'execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb) to hazina_user', 'grant execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb) to hazina_user'),
  ('grant', 'execute on function collection.is_open(collection.requests) to hazina_user', 'grant execute on function collection.is_open(collection.requests) to hazina_user'),
  ('grant', 'execute on function collection.poll(uuid) to hazina_user', 'grant execute on function collection.poll(uuid) to hazina_user'),
  ('grant', 'execute on function collection.require_within_limits(numeric) to hazina_user', 'grant execute on function collection.require_within_limits(numeric) to hazina_user'),
  ('grant', 'execute on function collection.resolve(uuid,ledger.amount,text) to hazina_staff', 'grant execute on function collection.resolve(uuid,ledger.amount,text) to hazina_staff'),
  ('grant', 'execute on function collection.search(bigint,integer,collection.status,text,text) to hazina_staff', 'grant execute on function collection.search(bigint,integer,collection.status,text,text) to hazina_staff'),
  ('grant', 'execute on function collection.staff_json(collection.requests) to hazina_staff', 'grant execute on function collection.staff_json(collection.requests) to hazina_staff'),
  ('grant', 'execute on function collection.status_of(collection.requests) to hazina_user', 'grant execute on function collection.status_of(collection.requests) to hazina_user'),
  ('grant', 'execute on function collection.to_json(collection.requests) to hazina_user', 'grant execute on function collection.to_json(collection.requests) to hazina_user'),
  ('grant', 'execute on function disbursement.confirm(uuid,text,integer) to hazina_user', 'grant execute on function disbursement.confirm(uuid,text,integer) to hazina_user'),
  ('grant', 'execute on function disbursement.debit(uuid,integer) to hazina_user', 'grant execute on function disbursement.debit(uuid,integer) to hazina_user'),
  ('grant', 'execute on function disbursement.get(uuid) to hazina_user', 'grant execute on function disbursement.get(uuid) to hazina_user'),
  ('grant', 'execute on function disbursement.history_status(uuid) to hazina_user', 'grant execute on function disbursement.history_status(uuid) to hazina_user'),
  ('grant', 'execute on function disbursement.initiate(text,uuid,ledger.amount,jsonb) to hazina_user', 'grant execute on function disbursement.initiate(text,uuid,ledger.amount,jsonb) to hazina_user'),
  ('grant', 'execute on function disbursement.list(bigint,integer) to hazina_user', 'grant execute on function disbursement.list(bigint,integer) to hazina_user'),
  ('grant', 'execute on function disbursement.quote(ledger.amount) to hazina_user', 'grant execute on function disbursement.quote(ledger.amount) to hazina_user'),
  ('grant', 'execute on function disbursement.require_payable(wallet.wallets,disbursement.payouts) to hazina_user', 'grant execute on function disbursement.require_payable(wallet.wallets,disbursement.payouts) to hazina_user'),
  ('grant', 'execute on function disbursement.require_within_limits(numeric) to hazina_user', 'grant execute on function disbursement.require_within_limits(numeric) to hazina_user'),
  ('grant', 'execute on function disbursement.resolve(uuid,text,text,text) to hazina_staff', 'grant execute on function disbursement.resolve(uuid,text,text,text) to hazina_staff'),
  ('grant', 'execute on function disbursement.search(bigint,integer,disbursement.status,text,text) to hazina_staff', 'grant execute on function disbursement.search(bigint,integer,disbursement.status,text,text) to hazina_staff'),
  ('grant', 'execute on function disbursement.staff_json(disbursement.payouts) to hazina_staff', 'grant execute on function disbursement.staff_json(disbursement.payouts) to hazina_staff'),
  ('grant', 'execute on function disbursement.to_json(disbursement.payouts) to hazina_user', 'grant execute on function disbursement.to_json(disbursement.payouts) to hazina_user'),
  ('grant', 'execute on function disbursement.under_review(uuid) to hazina_staff', 'grant execute on function disbursement.under_review(uuid) to hazina_staff'),
  ('grant', 'execute on function history.count() to hazina_user', 'grant execute on function history.count() to hazina_user'),
  ('grant', 'execute on function history.entries_before(bigint,double precision) to hazina_user', 'grant execute on function history.entries_before(bigint,double precision) to hazina_user'),
  ('grant', 'execute on function history.find(text) to hazina_user', 'grant execute on function history.find(text) to hazina_user'),
  ('grant', 'execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text) to hazina_user', 'grant execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text) to hazina_user'),
  ('grant', 'execute on function history.span_of(double precision,double precision) to hazina_user', 'grant execute on function history.span_of(double precision,double precision) to hazina_user'),
  ('grant', 'execute on function history.statement(double precision,double precision,integer) to hazina_user', 'grant execute on function history.statement(double precision,double precision,integer) to hazina_user'),
  ('grant', 'execute on function history.status_of(text,uuid) to hazina_user', 'grant execute on function history.status_of(text,uuid) to hazina_user'),
  ('grant', 'execute on function history.to_json(ledger.entries[]) to hazina_user', 'grant execute on function history.to_json(ledger.entries[]) to hazina_user'),
  ('grant', 'execute on function identity.contact(uuid) to hazina_user', 'grant execute on function identity.contact(uuid) to hazina_user'),
  ('grant', 'execute on function identity.has_role(text) to hazina_user', 'grant execute on function identity.has_role(text) to hazina_user'),
  ('grant', 'execute on function identity.is_staff() to hazina_user', 'grant execute on function identity.is_staff() to hazina_user'),
  ('grant', 'execute on function identity.require_live_session() to hazina_user', 'grant execute on function identity.require_live_session() to hazina_user'),
  ('grant', 'execute on function identity.require_super_admin() to hazina_user', 'grant execute on function identity.require_super_admin() to hazina_user'),
  ('grant', 'execute on function identity.require_verified_phone() to hazina_user', 'grant execute on function identity.require_verified_phone() to hazina_user'),
  ('grant', 'execute on function identity.user_id() to hazina_user', 'grant execute on function identity.user_id() to hazina_user'),
  ('grant', 'execute on function identity.user_name(uuid) to hazina_user', 'grant execute on function identity.user_name(uuid) to hazina_user'),
  ('grant', 'execute on function identity.verified_phone(uuid) to hazina_user', 'grant execute on function identity.verified_phone(uuid) to hazina_user'),
  ('grant', 'execute on function ledger.entry_uuid(ledger.entries) to hazina_user', 'grant execute on function ledger.entry_uuid(ledger.entries) to hazina_user'),
  ('grant', 'execute on function ledger.escrow() to hazina_staff', 'grant execute on function ledger.escrow() to hazina_staff'),
  ('grant', 'execute on function ledger.find_entry(text) to hazina_user', 'grant execute on function ledger.find_entry(text) to hazina_user'),
  ('grant', 'execute on function ledger.receipt(ledger.entries) to hazina_user', 'grant execute on function ledger.receipt(ledger.entries) to hazina_user'),
  ('grant', 'execute on function ledger.reference(ledger.entries) to hazina_user', 'grant execute on function ledger.reference(ledger.entries) to hazina_user'),
  ('grant', 'execute on function ledger.subject_named(text) to hazina_staff', 'grant execute on function ledger.subject_named(text) to hazina_staff'),
  ('grant', 'execute on function ledger.system_balances() to hazina_staff', 'grant execute on function ledger.system_balances() to hazina_staff'),
  ('grant', 'execute on function merchants.list(bigint,integer,text) to hazina_staff', 'grant execute on function merchants.list(bigint,integer,text) to hazina_staff'),
  ('grant', 'execute on function merchants.me() to hazina_user', 'grant execute on function merchants.me() to hazina_user'),
  ('grant', 'execute on function merchants.pay(text,ledger.amount,text,integer,text) to hazina_user', 'grant execute on function merchants.pay(text,ledger.amount,text,integer,text) to hazina_user'),
  ('grant', 'execute on function merchants.payment_json(disbursement.payouts) to hazina_user', 'grant execute on function merchants.payment_json(disbursement.payouts) to hazina_user'),
  ('grant', 'execute on function merchants.payments(bigint) to hazina_user', 'grant execute on function merchants.payments(bigint) to hazina_user'),
  ('grant', 'execute on function merchants.set_status(uuid,text,text) to hazina_staff', 'grant execute on function merchants.set_status(uuid,text,text) to hazina_staff'),
  ('grant', 'execute on function merchants.to_json(merchants.merchants) to hazina_user', 'grant execute on function merchants.to_json(merchants.merchants) to hazina_user'),
  ('grant', 'execute on function orders.build_json(orders.orders,jsonb,orders.escrows) to hazina_user', 'grant execute on function orders.build_json(orders.orders,jsonb,orders.escrows) to hazina_user'),
  ('grant', 'execute on function orders.cancel(uuid) to hazina_user', 'grant execute on function orders.cancel(uuid) to hazina_user'),
  ('grant', 'execute on function orders.cancel_checkout(uuid) to hazina_user', 'grant execute on function orders.cancel_checkout(uuid) to hazina_user'),
  ('grant', 'execute on function orders.checkout_json(orders.checkouts) to hazina_user', 'grant execute on function orders.checkout_json(orders.checkouts) to hazina_user'),
  ('grant', 'execute on function orders.checkout_status(orders.checkouts) to hazina_user', 'grant execute on function orders.checkout_status(orders.checkouts) to hazina_user'),
  ('grant', 'execute on function orders.close_checkouts(uuid[],text) to hazina_user', 'grant execute on function orders.close_checkouts(uuid[],text) to hazina_user'),
  ('grant', 'execute on function orders.confirm_delivery(uuid) to hazina_user', 'grant execute on function orders.confirm_delivery(uuid) to hazina_user'),
  ('grant', 'execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer) to hazina_user', 'grant execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer) to hazina_user'),
  ('grant', 'execute on function orders.deadline(orders.status) to hazina_user', 'grant execute on function orders.deadline(orders.status) to hazina_user'),
  ('grant', 'execute on function orders.dispute(uuid,text) to hazina_user', 'grant execute on function orders.dispute(uuid,text) to hazina_user'),
  ('grant', 'execute on function orders.get(uuid) to hazina_user', 'grant execute on function orders.get(uuid) to hazina_user'),
  ('grant', 'execute on function orders.get_checkout(uuid) to hazina_user', 'grant execute on function orders.get_checkout(uuid) to hazina_user'),
  ('grant', 'execute on function orders.hold(orders.orders,bigint) to hazina_user', 'grant execute on function orders.hold(orders.orders,bigint) to hazina_user'),
  ('grant', 'execute on function orders.list(bigint,integer,text,orders.status) to hazina_user', 'grant execute on function orders.list(bigint,integer,text,orders.status) to hazina_user'),
  ('grant', 'execute on function orders.lock(uuid,text) to hazina_user', 'grant execute on function orders.lock(uuid,text) to hazina_user'),
  ('grant', 'execute on function orders.lock_checkout(uuid) to hazina_user', 'grant execute on function orders.lock_checkout(uuid) to hazina_user'),
  ('grant', 'execute on function orders.move(orders.orders,orders.status[],orders.status) to hazina_user', 'grant execute on function orders.move(orders.orders,orders.status[],orders.status) to hazina_user'),
  ('grant', 'execute on function orders.pay(uuid,orders.payment_method) to hazina_user', 'grant execute on function orders.pay(uuid,orders.payment_method) to hazina_user'),
  ('grant', 'execute on function orders.refund(uuid) to hazina_user', 'grant execute on function orders.refund(uuid) to hazina_user'),
  ('grant', 'execute on function orders.refund_escrow(orders.orders) to hazina_user', 'grant execute on function orders.refund_escrow(orders.orders) to hazina_user'),
  ('grant', 'execute on function orders.release(orders.orders) to hazina_user', 'grant execute on function orders.release(orders.orders) to hazina_user'),
  ('grant', 'execute on function orders.require_may_spend(wallet.wallets,numeric) to hazina_user', 'grant execute on function orders.require_may_spend(wallet.wallets,numeric) to hazina_user'),
  ('grant', 'execute on function orders.require_open(orders.checkouts) to hazina_user', 'grant execute on function orders.require_open(orders.checkouts) to hazina_user'),
  ('grant', 'execute on function orders.resolve(uuid,text,text) to hazina_staff', 'grant execute on function orders.resolve(uuid,text,text) to hazina_staff'),
  ('grant', 'execute on function orders.return_sale(orders.orders,wallet.wallets) to hazina_user', 'grant execute on function orders.return_sale(orders.orders,wallet.wallets) to hazina_user'),
  ('grant', 'execute on function orders.ship(uuid) to hazina_user', 'grant execute on function orders.ship(uuid) to hazina_user'),
  ('grant', 'execute on function orders.take_seat(orders.checkouts) to hazina_user', 'grant execute on function orders.take_seat(orders.checkouts) to hazina_user'),
  ('grant', 'execute on function orders.tell_parties(orders.orders,text) to hazina_staff', 'grant execute on function orders.tell_parties(orders.orders,text) to hazina_staff'),
  ('grant', 'execute on function orders.to_json(orders.orders) to hazina_user', 'grant execute on function orders.to_json(orders.orders) to hazina_user'),
  ('grant', 'execute on function otp.issue(otp.purpose,uuid,jsonb) to hazina_user', 'grant execute on function otp.issue(otp.purpose,uuid,jsonb) to hazina_user'),
  ('grant', 'execute on function otp.repeat(uuid,jsonb) to hazina_user', 'grant execute on function otp.repeat(uuid,jsonb) to hazina_user'),
  ('grant', 'execute on function otp.subject_of(uuid,otp.purpose) to hazina_user', 'grant execute on function otp.subject_of(uuid,otp.purpose) to hazina_user'),
  ('grant', 'execute on function otp.verify(uuid,text) to hazina_user', 'grant execute on function otp.verify(uuid,text) to hazina_user'),
  ('grant', 'execute on function payment_methods.add(payment_methods.type,jsonb,jsonb,jsonb,boolean) to hazina_user', 'grant execute on function payment_methods.add(payment_methods.type,jsonb,jsonb,jsonb,boolean) to hazina_user'),
  ('grant', 'execute on function payment_methods.change(uuid,payment_methods.type,jsonb,jsonb,jsonb,boolean,boolean) to hazina_user', 'grant execute on function payment_methods.change(uuid,payment_methods.type,jsonb,jsonb,jsonb,boolean,boolean) to hazina_user'),
  ('grant', 'execute on function payment_methods.details_for(payment_methods.type,jsonb) to hazina_user', 'grant execute on function payment_methods.details_for(payment_methods.type,jsonb) to hazina_user'),
  ('grant', 'execute on function payment_methods.find(uuid) to hazina_user', 'grant execute on function payment_methods.find(uuid) to hazina_user'),
  ('grant', 'execute on function payment_methods.get(uuid) to hazina_user', 'grant execute on function payment_methods.get(uuid) to hazina_user'),
  ('grant', 'execute on function payment_methods.identity_of(payment_methods.type,jsonb) to hazina_user', 'grant execute on function payment_methods.identity_of(payment_methods.type,jsonb) to hazina_user'),
  ('grant', 'execute on function payment_methods.list() to hazina_user', 'grant execute on function payment_methods.list() to hazina_user'),
  ('grant', 'execute on function payment_methods.payer(uuid) to hazina_user', 'grant execute on function payment_methods.payer(uuid) to hazina_user'),
  ('grant', 'execute on function payment_methods.remove(uuid) to hazina_user', 'grant execute on function payment_methods.remove(uuid) to hazina_user'),
  ('grant', 'execute on function payment_methods.require_whole_address(jsonb) to hazina_user', 'grant execute on function payment_methods.require_whole_address(jsonb) to hazina_user'),
  ('grant', 'execute on function payment_methods.save(payment_methods.methods) to hazina_user', 'grant execute on function payment_methods.save(payment_methods.methods) to hazina_user'),
  ('grant', 'execute on function payment_methods.to_json(payment_methods.methods) to hazina_user', 'grant execute on function payment_methods.to_json(payment_methods.methods) to hazina_user'),
  ('grant', 'execute on function settings.change(jsonb,text) to hazina_staff', 'grant execute on function settings.change(jsonb,text) to hazina_staff'),
  ('grant', 'execute on function settings.describe_range(settings.entries) to hazina_staff', 'grant execute on function settings.describe_range(settings.entries) to hazina_staff'),
  ('grant', 'execute on function settings.duration(text) to hazina_user', 'grant execute on function settings.duration(text) to hazina_user'),
  ('grant', 'execute on function settings.is_sandbox() to hazina_user', 'grant execute on function settings.is_sandbox() to hazina_user'),
  ('grant', 'execute on function settings.list() to hazina_staff', 'grant execute on function settings.list() to hazina_staff'),
  ('grant', 'execute on function settings.number(text) to hazina_user', 'grant execute on function settings.number(text) to hazina_user'),
  ('grant', 'execute on function settings.value(text) to hazina_user', 'grant execute on function settings.value(text) to hazina_user'),
  ('grant', 'execute on function wallet.activate(uuid,text) to hazina_user', 'grant execute on function wallet.activate(uuid,text) to hazina_user'),
  ('grant', 'execute on function wallet.adjust(text,ledger.amount,text,uuid,text,text) to hazina_user', 'grant execute on function wallet.adjust(text,ledger.amount,text,uuid,text,text) to hazina_user'),
  ('grant', 'execute on function wallet.balance() to hazina_user', 'grant execute on function wallet.balance() to hazina_user'),
  ('grant', 'execute on function wallet.deactivate(uuid,text) to hazina_user', 'grant execute on function wallet.deactivate(uuid,text) to hazina_user'),
  ('grant', 'execute on function wallet.get(uuid) to hazina_user', 'grant execute on function wallet.get(uuid) to hazina_user'),
  ('grant', 'execute on function wallet.lock(uuid) to hazina_user', 'grant execute on function wallet.lock(uuid) to hazina_user'),
  ('grant', 'execute on function wallet.lock_mine() to hazina_user', 'grant execute on function wallet.lock_mine() to hazina_user'),
  ('grant', 'execute on function wallet.mine() to hazina_user', 'grant execute on function wallet.mine() to hazina_user'),
  ('grant', 'execute on function wallet.open(uuid) to hazina_user', 'grant execute on function wallet.open(uuid) to hazina_user'),
  ('grant', 'execute on function wallet.owner_json(uuid) to hazina_staff', 'grant execute on function wallet.owner_json(uuid) to hazina_staff'),
  ('grant', 'execute on function wallet.owners_of_phone(text) to hazina_staff', 'grant execute on function wallet.owners_of_phone(text) to hazina_staff'),
  ('grant', 'execute on function wallet.post_adjustment(wallet.adjustments) to hazina_user', 'grant execute on function wallet.post_adjustment(wallet.adjustments) to hazina_user'),
  ('grant', 'execute on function wallet.require_active(wallet.wallets) to hazina_user', 'grant execute on function wallet.require_active(wallet.wallets) to hazina_user'),
  ('grant', 'execute on function wallet.require_funds(wallet.wallets,numeric,jsonb) to hazina_user', 'grant execute on function wallet.require_funds(wallet.wallets,numeric,jsonb) to hazina_user'),
  ('grant', 'execute on function wallet.require_trusted_phone(wallet.wallets) to hazina_user', 'grant execute on function wallet.require_trusted_phone(wallet.wallets) to hazina_user'),
  ('grant', 'execute on function wallet.search(bigint,integer,text,text) to hazina_staff', 'grant execute on function wallet.search(bigint,integer,text,text) to hazina_staff'),
  ('grant', 'execute on function wallet.to_json(wallet.wallets) to hazina_user', 'grant execute on function wallet.to_json(wallet.wallets) to hazina_user'),
  ('grant', 'hazina_user to hazina_staff', 'grant hazina_user to hazina_staff'),
  ('grant', 'insert (amount) on table collection.requests to hazina_user', 'grant insert (amount) on table collection.requests to hazina_user'),
  ('grant', 'insert (amount) on table disbursement.payouts to hazina_user', 'grant insert (amount) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (amount) on table orders.checkouts to hazina_user', 'grant insert (amount) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (amount) on table orders.orders to hazina_user', 'grant insert (amount) on table orders.orders to hazina_user'),
  ('grant', 'insert (bank) on table channels.channels to hazina_user', 'grant insert (bank) on table channels.channels to hazina_user'),
  ('grant', 'insert (bank) on table disbursement.payouts to hazina_user', 'grant insert (bank) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (buyer_id) on table orders.checkouts to hazina_user', 'grant insert (buyer_id) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (channel) on table collection.requests to hazina_user', 'grant insert (channel) on table collection.requests to hazina_user'),
  ('grant', 'insert (channel_type) on table disbursement.payouts to hazina_user', 'grant insert (channel_type) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (checkout_id) on table orders.orders to hazina_user', 'grant insert (checkout_id) on table orders.orders to hazina_user'),
  ('grant', 'insert (destination) on table channels.channels to hazina_user', 'grant insert (destination) on table channels.channels to hazina_user'),
  ('grant', 'insert (destination) on table disbursement.payouts to hazina_user', 'grant insert (destination) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (due_at) on table orders.orders to hazina_user', 'grant insert (due_at) on table orders.orders to hazina_user'),
  ('grant', 'insert (expires_at) on table collection.requests to hazina_user', 'grant insert (expires_at) on table collection.requests to hazina_user'),
  ('grant', 'insert (expires_at) on table orders.checkouts to hazina_user', 'grant insert (expires_at) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (fingerprint) on table collection.requests to hazina_user', 'grant insert (fingerprint) on table collection.requests to hazina_user'),
  ('grant', 'insert (fingerprint) on table disbursement.payouts to hazina_user', 'grant insert (fingerprint) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (fingerprint) on table orders.checkouts to hazina_user', 'grant insert (fingerprint) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (holder_name) on table channels.channels to hazina_user', 'grant insert (holder_name) on table channels.channels to hazina_user'),
  ('grant', 'insert (holder_name) on table disbursement.payouts to hazina_user', 'grant insert (holder_name) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (idempotency_key) on table collection.requests to hazina_user', 'grant insert (idempotency_key) on table collection.requests to hazina_user'),
  ('grant', 'insert (idempotency_key) on table disbursement.payouts to hazina_user', 'grant insert (idempotency_key) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (idempotency_key) on table orders.checkouts to hazina_user', 'grant insert (idempotency_key) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (is_group) on table orders.orders to hazina_user', 'grant insert (is_group) on table orders.orders to hazina_user'),
  ('grant', 'insert (items) on table orders.checkouts to hazina_user', 'grant insert (items) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (kind) on table disbursement.payouts to hazina_user', 'grant insert (kind) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (msisdn) on table collection.requests to hazina_user', 'grant insert (msisdn) on table collection.requests to hazina_user'),
  ('grant', 'insert (next_check_at) on table collection.requests to hazina_user', 'grant insert (next_check_at) on table collection.requests to hazina_user'),
  ('grant', 'insert (payment_method) on table orders.orders to hazina_user', 'grant insert (payment_method) on table orders.orders to hazina_user'),
  ('grant', 'insert (seats) on table orders.checkouts to hazina_user', 'grant insert (seats) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (seller_id) on table orders.checkouts to hazina_user', 'grant insert (seller_id) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (seller_id) on table orders.orders to hazina_user', 'grant insert (seller_id) on table orders.orders to hazina_user'),
  ('grant', 'insert (status) on table orders.orders to hazina_user', 'grant insert (status) on table orders.orders to hazina_user'),
  ('grant', 'insert (type) on table channels.channels to hazina_user', 'grant insert (type) on table channels.channels to hazina_user'),
  ('grant', 'insert on table audit.log to hazina_staff', 'grant insert on table audit.log to hazina_staff'),
  ('grant', 'insert on table payment_methods.methods to hazina_user', 'grant insert on table payment_methods.methods to hazina_user'),
  ('grant', 'insert on table wallet.adjustments to hazina_user', 'grant insert on table wallet.adjustments to hazina_user'),
  ('grant', 'select on table audit.log to hazina_staff', 'grant select on table audit.log to hazina_staff'),
  ('grant', 'select on table books.findings to hazina_staff', 'grant select on table books.findings to hazina_staff'),
  ('grant', 'select on table books.progress to hazina_staff', 'grant select on table books.progress to hazina_staff'),
  ('grant', 'select on table channels.banks to hazina_user', 'grant select on table channels.banks to hazina_user'),
  ('grant', 'select on table channels.channels to hazina_user', 'grant select on table channels.channels to hazina_user'),
  ('grant', 'select on table collection.requests to hazina_user', 'grant select on table collection.requests to hazina_user'),
  ('grant', 'select on table disbursement.payouts to hazina_user', 'grant select on table disbursement.payouts to hazina_user'),
  ('grant', 'select on table history.causes to hazina_user', 'grant select on table history.causes to hazina_user'),
  ('grant', 'select on table ledger.accounts to hazina_user', 'grant select on table ledger.accounts to hazina_user'),
  ('grant', 'select on table ledger.checkpoint to hazina_staff', 'grant select on table ledger.checkpoint to hazina_staff'),
  ('grant', 'select on table ledger.entries to hazina_user', 'grant select on table ledger.entries to hazina_user'),
  ('grant', 'select on table ledger.postings to hazina_user', 'grant select on table ledger.postings to hazina_user'),
  ('grant', 'select on table ledger.system_accounts to hazina_staff', 'grant select on table ledger.system_accounts to hazina_staff'),
  ('grant', 'select on table merchants.merchants to hazina_user', 'grant select on table merchants.merchants to hazina_user'),
  ('grant', 'select on table orders.checkouts to hazina_user', 'grant select on table orders.checkouts to hazina_user'),
  ('grant', 'select on table orders.escrows to hazina_user', 'grant select on table orders.escrows to hazina_user'),
  ('grant', 'select on table orders.orders to hazina_user', 'grant select on table orders.orders to hazina_user'),
  ('grant', 'select on table payment_methods.fields to hazina_user', 'grant select on table payment_methods.fields to hazina_user'),
  ('grant', 'select on table payment_methods.methods to hazina_user', 'grant select on table payment_methods.methods to hazina_user'),
  ('grant', 'select on table settings.entries to hazina_staff', 'grant select on table settings.entries to hazina_staff'),
  ('grant', 'select on table wallet.adjustments to hazina_user', 'grant select on table wallet.adjustments to hazina_user'),
  ('grant', 'select on table wallet.wallets to hazina_user', 'grant select on table wallet.wallets to hazina_user'),
  ('grant', 'update (activates_at) on table channels.channels to hazina_user', 'grant update (activates_at) on table channels.channels to hazina_user'),
  ('grant', 'update (closed_at) on table books.findings to hazina_staff', 'grant update (closed_at) on table books.findings to hazina_staff'),
  ('grant', 'update (confirmed_at) on table channels.channels to hazina_user', 'grant update (confirmed_at) on table channels.channels to hazina_user'),
  ('grant', 'update (deactivated_by) on table wallet.wallets to hazina_user', 'grant update (deactivated_by) on table wallet.wallets to hazina_user'),
  ('grant', 'update (deactivation_reason) on table wallet.wallets to hazina_user', 'grant update (deactivation_reason) on table wallet.wallets to hazina_user'),
  ('grant', 'update (dispute_reason) on table orders.orders to hazina_user', 'grant update (dispute_reason) on table orders.orders to hazina_user'),
  ('grant', 'update (due_at) on table orders.orders to hazina_user', 'grant update (due_at) on table orders.orders to hazina_user'),
  ('grant', 'update (failure_reason) on table disbursement.payouts to hazina_user', 'grant update (failure_reason) on table disbursement.payouts to hazina_user'),
  ('grant', 'update (is_primary) on table channels.channels to hazina_user', 'grant update (is_primary) on table channels.channels to hazina_user'),
  ('grant', 'update (otp_token) on table disbursement.payouts to hazina_user', 'grant update (otp_token) on table disbursement.payouts to hazina_user'),
  ('grant', 'update (polled_at) on table collection.requests to hazina_user', 'grant update (polled_at) on table collection.requests to hazina_user'),
  ('grant', 'update (seats_taken) on table orders.checkouts to hazina_user', 'grant update (seats_taken) on table orders.checkouts to hazina_user'),
  ('grant', 'update (status) on table channels.channels to hazina_user', 'grant update (status) on table channels.channels to hazina_user'),
  ('grant', 'update (status) on table disbursement.payouts to hazina_user', 'grant update (status) on table disbursement.payouts to hazina_user'),
  ('grant', 'update (status) on table merchants.merchants to hazina_staff', 'grant update (status) on table merchants.merchants to hazina_staff'),
  ('grant', 'update (status) on table orders.orders to hazina_user', 'grant update (status) on table orders.orders to hazina_user'),
  ('grant', 'update (updated_at) on table orders.orders to hazina_user', 'grant update (updated_at) on table orders.orders to hazina_user'),
  ('grant', 'update (updated_at) on table wallet.wallets to hazina_user', 'grant update (updated_at) on table wallet.wallets to hazina_user'),
  ('grant', 'update (value) on table settings.entries to hazina_staff', 'grant update (value) on table settings.entries to hazina_staff'),
  ('grant', 'update on table payment_methods.methods to hazina_user', 'grant update on table payment_methods.methods to hazina_user'),
  ('grant', 'usage on schema api to hazina_user', 'grant usage on schema api to hazina_user'),
  ('grant', 'usage on schema audit to hazina_staff', 'grant usage on schema audit to hazina_staff'),
  ('grant', 'usage on schema books to hazina_staff', 'grant usage on schema books to hazina_staff'),
  ('grant', 'usage on schema channels to hazina_user', 'grant usage on schema channels to hazina_user'),
  ('grant', 'usage on schema collection to hazina_user', 'grant usage on schema collection to hazina_user'),
  ('grant', 'usage on schema disbursement to hazina_user', 'grant usage on schema disbursement to hazina_user'),
  ('grant', 'usage on schema history to hazina_user', 'grant usage on schema history to hazina_user'),
  ('grant', 'usage on schema identity to hazina_user', 'grant usage on schema identity to hazina_user'),
  ('grant', 'usage on schema ledger to hazina_user', 'grant usage on schema ledger to hazina_user'),
  ('grant', 'usage on schema merchants to hazina_user', 'grant usage on schema merchants to hazina_user'),
  ('grant', 'usage on schema orders to hazina_user', 'grant usage on schema orders to hazina_user'),
  ('grant', 'usage on schema otp to hazina_user', 'grant usage on schema otp to hazina_user'),
  ('grant', 'usage on schema payment_methods to hazina_user', 'grant usage on schema payment_methods to hazina_user'),
  ('grant', 'usage on schema settings to hazina_user', 'grant usage on schema settings to hazina_user'),
  ('grant', 'usage on schema wallet to hazina_user', 'grant usage on schema wallet to hazina_user'),
  ('job', 'hazina-check-books', 'select cron.schedule(''hazina-check-books'', ''* * * * *'', ''select books.run_checks()'')'),
  ('job', 'hazina-check-top-ups', 'select cron.schedule(''hazina-check-top-ups'', ''* * * * *'', ''select jobs.dispatch(''''top-ups'''', ''''select from collection.requests where next_check_at <= now()'''')'')'),
  ('job', 'hazina-checkpoint-ledger', 'select cron.schedule(''hazina-checkpoint-ledger'', ''* * * * *'', ''select ledger.advance_checkpoint()'')'),
  ('job', 'hazina-clean-up-channels', 'select cron.schedule(''hazina-clean-up-channels'', ''0 23 * * *'', ''select channels.clean_up()'')'),
  ('job', 'hazina-end-overdue-orders', 'select cron.schedule(''hazina-end-overdue-orders'', ''* * * * *'', ''select orders.end_overdue()'')'),
  ('job', 'hazina-expire-checkouts', 'select cron.schedule(''hazina-expire-checkouts'', ''* * * * *'', ''select orders.expire_checkouts()'')'),
  ('job', 'hazina-expire-top-ups', 'select cron.schedule(''hazina-expire-top-ups'', ''* * * * *'', ''select collection.expire()'')'),
  ('job', 'hazina-poll-payouts', 'select cron.schedule(''hazina-poll-payouts'', ''* * * * *'', ''select jobs.dispatch(''''payouts'''', ''''select from disbursement.payouts where next_poll_at <= now()'''')'')'),
  ('job', 'hazina-prune-cron-log', 'select cron.schedule(''hazina-prune-cron-log'', ''7 * * * *'', ''delete from cron.job_run_details where start_time < now() - interval ''''3 days'''''')'),
  ('job', 'hazina-prune-otps', 'select cron.schedule(''hazina-prune-otps'', ''17 * * * *'', ''delete from otp.codes where expires_at < now() - interval ''''1 day'''''')'),
  ('job', 'hazina-prune-rate-counters', 'select cron.schedule(''hazina-prune-rate-counters'', ''*/10 * * * *'', ''select api.prune_rate_counters()'')'),
  ('job', 'hazina-prune-sandbox-messages', 'select cron.schedule(''hazina-prune-sandbox-messages'', ''27 0 * * *'', ''delete from sandbox.messages where created_at < now() - interval ''''7 days'''''')'),
  ('job', 'hazina-reconcile', 'select cron.schedule(''hazina-reconcile'', ''30 23 * * *'', ''select jobs.dispatch(''''reconciliation'''', ''''select'''')'')'),
  ('job', 'hazina-send-notices', 'select cron.schedule(''hazina-send-notices'', ''* * * * *'', ''select jobs.dispatch(''''notices'''', ''''select from notices.outbox where next_attempt_at <= now()'''')'')'),
  ('policy', '"A checkout is for its seller and for whoever may pay it" on orders.checkouts', 'create policy "A checkout is for its seller and for whoever may pay it" on orders.checkouts as PERMISSIVE for ALL to hazina_user using (((( SELECT identity.user_id() AS user_id) = seller_id) OR (( SELECT identity.user_id() AS user_id) = COALESCE(buyer_id, ( SELECT identity.user_id() AS user_id)))))'),
  ('policy', '"Adjustments belong to whoever made them" on wallet.adjustments', 'create policy "Adjustments belong to whoever made them" on wallet.adjustments as PERMISSIVE for ALL to hazina_user using ((actor_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"An escrow is seen with its order" on orders.escrows', 'create policy "An escrow is seen with its order" on orders.escrows as PERMISSIVE for SELECT to hazina_user using ((EXISTS ( SELECT FROM orders.orders o WHERE (o.id = escrows.id) OFFSET 0)))'),
  ('policy', '"An order is for its two parties" on orders.orders', 'create policy "An order is for its two parties" on orders.orders as PERMISSIVE for ALL to hazina_user using (((buyer_id = ( SELECT identity.user_id() AS user_id)) OR (seller_id = ( SELECT identity.user_id() AS user_id))))'),
  ('policy', '"Anyone signed in reads how entries are shown" on history.causes', 'create policy "Anyone signed in reads how entries are shown" on history.causes as PERMISSIVE for SELECT to hazina_user using (true)'),
  ('policy', '"Anyone signed in reads the banks" on channels.banks', 'create policy "Anyone signed in reads the banks" on channels.banks as PERMISSIVE for SELECT to hazina_user using ((( SELECT identity.user_id() AS user_id) IS NOT NULL))'),
  ('policy', '"Anyone signed in reads the fields" on payment_methods.fields', 'create policy "Anyone signed in reads the fields" on payment_methods.fields as PERMISSIVE for SELECT to hazina_user using ((( SELECT identity.user_id() AS user_id) IS NOT NULL))'),
  ('policy', '"Merchants read their own account" on merchants.merchants', 'create policy "Merchants read their own account" on merchants.merchants as PERMISSIVE for SELECT to hazina_user using ((user_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"No request reads a code''s hash" on otp.codes', 'create policy "No request reads a code''s hash" on otp.codes as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads sign-ups" on identity.unconfirmed_signups', 'create policy "No request reads sign-ups" on identity.unconfirmed_signups as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads the list of guards" on lockdown.guards', 'create policy "No request reads the list of guards" on lockdown.guards as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads the outbox" on notices.outbox', 'create policy "No request reads the outbox" on notices.outbox as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads the sweeps" on books.sweeps', 'create policy "No request reads the sweeps" on books.sweeps as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads when we last reconciled" on books.reconciliation', 'create policy "No request reads when we last reconciled" on books.reconciliation as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request touches its own counter" on api.rate_counters', 'create policy "No request touches its own counter" on api.rate_counters as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request touches the sandbox flag" on settings.sandbox', 'create policy "No request touches the sandbox flag" on settings.sandbox as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"Only the simulator reads its messages" on sandbox.messages', 'create policy "Only the simulator reads its messages" on sandbox.messages as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"Only the simulator reads its orders" on sandbox.orders', 'create policy "Only the simulator reads its orders" on sandbox.orders as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"Only the simulator reads its transfers" on sandbox.transfers', 'create policy "Only the simulator reads its transfers" on sandbox.transfers as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"Staff manage every checkout" on orders.checkouts', 'create policy "Staff manage every checkout" on orders.checkouts as PERMISSIVE for ALL to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff manage every merchant" on merchants.merchants', 'create policy "Staff manage every merchant" on merchants.merchants as PERMISSIVE for ALL to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff manage every order" on orders.orders', 'create policy "Staff manage every order" on orders.orders as PERMISSIVE for ALL to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff manage every wallet" on wallet.wallets', 'create policy "Staff manage every wallet" on wallet.wallets as PERMISSIVE for ALL to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read every account" on ledger.accounts', 'create policy "Staff read every account" on ledger.accounts as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read every entry" on ledger.entries', 'create policy "Staff read every entry" on ledger.entries as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read every payout" on disbursement.payouts', 'create policy "Staff read every payout" on disbursement.payouts as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read every top-up" on collection.requests', 'create policy "Staff read every top-up" on collection.requests as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read findings" on books.findings', 'create policy "Staff read findings" on books.findings as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read the audit log" on audit.log', 'create policy "Staff read the audit log" on audit.log as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read the checkpoint" on ledger.checkpoint', 'create policy "Staff read the checkpoint" on ledger.checkpoint as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read the settings" on settings.entries', 'create policy "Staff read the settings" on settings.entries as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read the system accounts" on ledger.system_accounts', 'create policy "Staff read the system accounts" on ledger.system_accounts as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff see how far the checks have got" on books.progress', 'create policy "Staff see how far the checks have got" on books.progress as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff write to the audit log in their own name" on audit.log', 'create policy "Staff write to the audit log in their own name" on audit.log as PERMISSIVE for INSERT to hazina_staff with check ((actor_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"Super admins change the settings" on settings.entries', 'create policy "Super admins change the settings" on settings.entries as PERMISSIVE for UPDATE to hazina_staff using (( SELECT identity.has_role(''SUPER_ADMIN''::text) AS has_role))'),
  ('policy', '"Super admins close findings" on books.findings', 'create policy "Super admins close findings" on books.findings as PERMISSIVE for UPDATE to hazina_staff using (( SELECT identity.has_role(''SUPER_ADMIN''::text) AS has_role))'),
  ('policy', '"Users change their own payouts only before the debit" on disbursement.payouts', 'create policy "Users change their own payouts only before the debit" on disbursement.payouts as PERMISSIVE for UPDATE to hazina_user using (((user_id = ( SELECT identity.user_id() AS user_id)) AND (debited_at IS NULL)))'),
  ('policy', '"Users hold their own channels" on channels.channels', 'create policy "Users hold their own channels" on channels.channels as PERMISSIVE for ALL to hazina_user using ((user_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"Users hold their own payment methods" on payment_methods.methods', 'create policy "Users hold their own payment methods" on payment_methods.methods as PERMISSIVE for ALL to hazina_user using ((user_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"Users hold their own top-ups" on collection.requests', 'create policy "Users hold their own top-ups" on collection.requests as PERMISSIVE for ALL to hazina_user using ((user_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"Users hold their own wallet" on wallet.wallets', 'create policy "Users hold their own wallet" on wallet.wallets as PERMISSIVE for ALL to hazina_user using ((user_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"Users read the postings of entries that they can see" on ledger.postings', 'create policy "Users read the postings of entries that they can see" on ledger.postings as PERMISSIVE for SELECT to hazina_user using ((EXISTS ( SELECT FROM ledger.entries WHERE (entries.posting_id = postings.id) OFFSET 0)))'),
  ('policy', '"Users read their own account" on ledger.accounts', 'create policy "Users read their own account" on ledger.accounts as PERMISSIVE for SELECT to hazina_user using ((owner_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"Users read their own entries" on ledger.entries', 'create policy "Users read their own entries" on ledger.entries as PERMISSIVE for SELECT to hazina_user using (((account_id)::bigint = ( SELECT accounts.id FROM ledger.accounts WHERE (accounts.owner_id = ( SELECT identity.user_id() AS user_id)))))'),
  ('policy', '"Users read their own payouts" on disbursement.payouts', 'create policy "Users read their own payouts" on disbursement.payouts as PERMISSIVE for SELECT to hazina_user using ((user_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"Users start their own payouts" on disbursement.payouts', 'create policy "Users start their own payouts" on disbursement.payouts as PERMISSIVE for INSERT to hazina_user with check ((user_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', 'row-level security for hazina_staff', 'alter role hazina_staff nobypassrls'),
  ('policy', 'row-level security for hazina_user', 'alter role hazina_user nobypassrls'),
  ('policy', 'row-level security on api.rate_counters', 'alter table api.rate_counters enable row level security'),
  ('policy', 'row-level security on audit.log', 'alter table audit.log enable row level security'),
  ('policy', 'row-level security on books.findings', 'alter table books.findings enable row level security'),
  ('policy', 'row-level security on books.progress', 'alter table books.progress enable row level security'),
  ('policy', 'row-level security on books.reconciliation', 'alter table books.reconciliation enable row level security'),
  ('policy', 'row-level security on books.sweeps', 'alter table books.sweeps enable row level security'),
  ('policy', 'row-level security on channels.banks', 'alter table channels.banks enable row level security'),
  ('policy', 'row-level security on channels.channels', 'alter table channels.channels enable row level security'),
  ('policy', 'row-level security on collection.requests', 'alter table collection.requests enable row level security'),
  ('policy', 'row-level security on disbursement.payouts', 'alter table disbursement.payouts enable row level security'),
  ('policy', 'row-level security on history.causes', 'alter table history.causes enable row level security'),
  ('policy', 'row-level security on identity.unconfirmed_signups', 'alter table identity.unconfirmed_signups enable row level security'),
  ('policy', 'row-level security on ledger.accounts', 'alter table ledger.accounts enable row level security'),
  ('policy', 'row-level security on ledger.checkpoint', 'alter table ledger.checkpoint enable row level security'),
  ('policy', 'row-level security on ledger.entries', 'alter table ledger.entries enable row level security'),
  ('policy', 'row-level security on ledger.postings', 'alter table ledger.postings enable row level security'),
  ('policy', 'row-level security on ledger.system_accounts', 'alter table ledger.system_accounts enable row level security'),
  ('policy', 'row-level security on lockdown.guards', 'alter table lockdown.guards enable row level security'),
  ('policy', 'row-level security on merchants.merchants', 'alter table merchants.merchants enable row level security'),
  ('policy', 'row-level security on notices.outbox', 'alter table notices.outbox enable row level security'),
  ('policy', 'row-level security on orders.checkouts', 'alter table orders.checkouts enable row level security'),
  ('policy', 'row-level security on orders.escrows', 'alter table orders.escrows enable row level security'),
  ('policy', 'row-level security on orders.orders', 'alter table orders.orders enable row level security'),
  ('policy', 'row-level security on otp.codes', 'alter table otp.codes enable row level security'),
  ('policy', 'row-level security on payment_methods.fields', 'alter table payment_methods.fields enable row level security'),
  ('policy', 'row-level security on payment_methods.methods', 'alter table payment_methods.methods enable row level security'),
  ('policy', 'row-level security on sandbox.messages', 'alter table sandbox.messages enable row level security'),
  ('policy', 'row-level security on sandbox.orders', 'alter table sandbox.orders enable row level security'),
  ('policy', 'row-level security on sandbox.transfers', 'alter table sandbox.transfers enable row level security'),
  ('policy', 'row-level security on settings.entries', 'alter table settings.entries enable row level security'),
  ('policy', 'row-level security on settings.sandbox', 'alter table settings.sandbox enable row level security'),
  ('policy', 'row-level security on wallet.adjustments', 'alter table wallet.adjustments enable row level security'),
  ('policy', 'row-level security on wallet.wallets', 'alter table wallet.wallets enable row level security'),
  ('trigger', 'append_only on audit.log', 'CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON audit.log FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_rewrite()'),
  ('trigger', 'append_only on ledger.entries', 'CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON ledger.entries FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_rewrite()'),
  ('trigger', 'append_only on ledger.postings', 'CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON ledger.postings FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_rewrite()'),
  ('trigger', 'hazina_clear_unproven_password on auth.users', 'CREATE TRIGGER hazina_clear_unproven_password BEFORE UPDATE ON auth.users FOR EACH ROW WHEN (((old.phone_confirmed_at IS NULL) AND (new.phone_confirmed_at IS NOT NULL))) EXECUTE FUNCTION identity.clear_unproven_password()'),
  ('trigger', 'hazina_note_phone_change on auth.users', 'CREATE TRIGGER hazina_note_phone_change AFTER UPDATE OF phone, phone_confirmed_at ON auth.users FOR EACH ROW WHEN (((new.phone <> ''''::text) AND (new.phone_confirmed_at IS NOT NULL) AND (new.deleted_at IS NULL))) EXECUTE FUNCTION wallet.note_phone_change()'),
  ('trigger', 'hazina_note_signup on auth.users', 'CREATE CONSTRAINT TRIGGER hazina_note_signup AFTER INSERT ON auth.users DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION identity.note_signup()'),
  ('trigger', 'legs_are_sound on ledger.entries', 'CREATE TRIGGER legs_are_sound AFTER INSERT ON ledger.entries REFERENCING NEW TABLE AS legs FOR EACH STATEMENT EXECUTE FUNCTION ledger.require_sound_legs()'),
  ('trigger', 'never_removed on ledger.accounts', 'CREATE TRIGGER never_removed BEFORE DELETE OR TRUNCATE ON ledger.accounts FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_rewrite()'),
  ('trigger', 'once_a_sandbox_always_a_sandbox on settings.sandbox', 'CREATE TRIGGER once_a_sandbox_always_a_sandbox BEFORE DELETE OR UPDATE OR TRUNCATE ON settings.sandbox FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_rewrite()'),
  ('trigger', 'tell_recipient on disbursement.payouts', 'CREATE TRIGGER tell_recipient AFTER UPDATE OF status ON disbursement.payouts FOR EACH ROW WHEN (((new.kind = ''MERCHANT''::text) AND (new.status = ''COMPLETED''::disbursement.status) AND (old.status <> ''COMPLETED''::disbursement.status))) EXECUTE FUNCTION merchants.tell_recipient()'),
  ('trigger', 'verify_payment_method on collection.requests', 'CREATE TRIGGER verify_payment_method AFTER UPDATE OF status ON collection.requests FOR EACH ROW WHEN (((new.status = ''COMPLETED''::collection.status) AND (new.msisdn IS NOT NULL))) EXECUTE FUNCTION payment_methods.verify()');

-- By hand, after the draft:
-- End of what is by hand.

create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return 20261220095220;

select lockdown.revoke_defaults();
