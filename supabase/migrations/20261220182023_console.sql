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
        audit.log,
        auth.users,
        books.reconciliation,
        collection.requests,
        disbursement.payouts,
        history.causes,
        orders.escrows,
        orders.orders;
      return;
    exception when lock_not_available then
      perform pg_sleep(1);
    end;
  end loop;
  raise exception 'A long transaction, such as a backup, is in the way. Nothing has changed: try again later.';
end $$;

-- By hand, before the draft:
-- End of what is by hand.

DROP INDEX "collection"."requests_by_msisdn";

DROP INDEX "disbursement"."payouts_by_destination";

DROP FUNCTION "audit"."list"(bigint, integer, text);

DROP FUNCTION "collection"."record_check"(text, text, numeric, text, boolean);

DROP FUNCTION "collection"."search"(bigint, integer, collection.status, text, text, text);

DROP FUNCTION "disbursement"."history_status"(uuid);

DROP FUNCTION "disbursement"."search"(bigint, integer, disbursement.status, text, text, text);

DROP FUNCTION "history"."search"(bigint, integer, double precision, double precision, ledger.entry_type, text, text, text);

DROP FUNCTION "history"."span_of"(double precision, double precision);

DROP FUNCTION "history"."statement"(double precision, double precision, integer);

DROP FUNCTION "history"."status_of"(text, uuid);

DROP FUNCTION "statements"."day_start"(date);

DROP FUNCTION "wallet"."search"(bigint, integer, text, text, text);

ALTER TABLE "history"."causes"
  DROP COLUMN "status_from";

CREATE SCHEMA "customers";

CREATE SCHEMA "overview";

CREATE SCHEMA "search";

CREATE TABLE "audit"."steps" (
  "subject_id" uuid                     NOT NULL,
  "id"         bigint                   GENERATED ALWAYS AS IDENTITY NOT NULL,
  "kind"       text                     NOT NULL,
  "what"       text                     NOT NULL,
  "created_at" timestamp with time zone NOT NULL DEFAULT now(),
  CONSTRAINT "steps_kind_check" CHECK ((kind = ANY (ARRAY['STATUS'::text, 'GATEWAY'::text]))),
  CONSTRAINT "steps_pkey" PRIMARY KEY (subject_id, id)
);

ALTER TABLE "audit"."steps"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "customers"."staff_acts" (
  "user_id" uuid   NOT NULL,
  "log_id"  bigint NOT NULL,
  CONSTRAINT "staff_acts_pkey" PRIMARY KEY (user_id, log_id)
);

ALTER TABLE "customers"."staff_acts"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "search"."progress" (
  "is_the_one" boolean NOT NULL DEFAULT true,
  "user_id"    uuid    DEFAULT '00000000-0000-0000-0000-000000000000'::uuid,
  CONSTRAINT "progress_is_the_one_check" CHECK (is_the_one),
  CONSTRAINT "progress_pkey" PRIMARY KEY (is_the_one)
);

ALTER TABLE "search"."progress"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "search"."terms" (
  "user_id" uuid NOT NULL,
  "term"    text COLLATE pg_catalog."C" NOT NULL,
  CONSTRAINT "terms_pkey" PRIMARY KEY (user_id, term)
);

ALTER TABLE "search"."terms"
  ENABLE ROW LEVEL SECURITY;

ALTER TABLE "books"."reconciliation"
  ADD COLUMN "has_run" boolean NOT NULL DEFAULT false;

ALTER TABLE "collection"."requests"
  ADD COLUMN "gateway_references" text[];

ALTER TABLE "history"."causes"
  ADD COLUMN "details_from" text;

ALTER TABLE "history"."causes"
  ADD COLUMN "subject_field" text;

CREATE TYPE "books"."queue" AS (
  "name"    text,
  "waiting" bigint
);

CREATE TYPE "search"."hit" AS (
  "named_by" uuid,
  "kind"     text,
  "id"       uuid,
  "label"    text,
  "user_ids" uuid[]
);

CREATE OR REPLACE FUNCTION api.count_request (
  p_caller_id  uuid,
  p_rate_group text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  -- Routes in one group share a counter, and this setting is its limit.
  v_setting text := case
    when p_rate_group in ('top-ups', 'withdrawals', 'lookups', 'sign-ups', 'sign-ins-by-email') then 'movesPerMinute'
    when p_rate_group = 'admin' then 'adminPerMinute'
    when p_rate_group = 'console' then 'consolePerMinute'
    when p_rate_group = 'merchant' then 'merchantPerMinute'
    else 'readsPerMinute'
  end;
  v_limit integer;
  v_requests integer;
  v_resets_at timestamptz;
begin
  insert into api.rate_counters as c
  values (p_caller_id, p_rate_group, 1, date_trunc('second', now()) + interval '1 minute')
  on conflict (caller_id, rate_group) do update set
    requests = case when c.resets_at > now() then c.requests + 1 else 1 end,
    resets_at = case when c.resets_at > now() then c.resets_at else excluded.resets_at end
  returning requests, resets_at, (select value::integer from settings.entries where name = v_setting)
  into v_requests, v_resets_at, v_limit;

  return jsonb_build_object(
    'limit', v_limit, 'remaining', v_limit - v_requests, 'resetsAt', date_part('epoch', v_resets_at));
end $function$;

CREATE OR REPLACE FUNCTION api.day_start (
  p_day date
)
  RETURNS timestamp WITH time zone
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN ((p_day)::timestamp WITHOUT time zone AT TIME ZONE '03:00:00'::interval);

CREATE OR REPLACE FUNCTION api.most_counted()
  RETURNS integer
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN 10000;

CREATE OR REPLACE FUNCTION api.total (
  p_counted     bigint,
  p_whole       regclass,
  p_is_filtered boolean
)
  RETURNS bigint
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN CASE WHEN ((p_counted <= api.most_counted()) OR p_is_filtered) THEN p_counted ELSE GREATEST(p_counted, (SELECT (pg_class.reltuples)::bigint AS reltuples FROM pg_class
  WHERE (pg_class.oid = (total.p_whole)::oid))) END;

CREATE OR REPLACE FUNCTION approvals.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'APPROVAL', id, summary, '{}'::uuid[] from approvals.requests where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION approvals.queues()
  RETURNS SETOF books.queue
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'approvals', count(*) from approvals.requests where status = 'PENDING';
$function$;

CREATE OR REPLACE FUNCTION audit.list (
  p_page       bigint,
  p_size       integer,
  p_cursor     text    DEFAULT NULL::text,
  p_action     text    DEFAULT NULL::text,
  p_user_id    uuid    DEFAULT NULL::uuid,
  p_start_date date    DEFAULT NULL::date,
  p_end_date   date    DEFAULT NULL::date
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
declare
  v_acts bigint[] := array(select log_id from customers.staff_acts where user_id = p_user_id);
begin
  return (
    with matches as not materialized (
      select * from audit.log
      where (p_action is null or action = p_action) and (p_user_id is null or id = any (v_acts))
        and (p_start_date is null or created_at >= api.day_start(p_start_date))
        and (p_end_date is null or created_at < api.day_start(p_end_date + 1))
    ), page as (
      select * from matches where id < api.cursor_number(p_cursor)
      order by id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)
    ), subjects as (select search.describe(array_agg(subject_id)) as by_id from page)
    select api.page(
      array(
        select jsonb_build_object(
          'id', id, 'actorId', actor_id, 'actorName', identity.user_name(actor_id), 'action', action,
          'subjectId', subject_id, 'subject', by_id -> subject_id, 'amount', details -> 'amount', 'details', details,
          'note', note, 'createdAt', api.local_time(created_at), 'cursor', id)
        from page, subjects order by id desc),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'audit.log', num_nonnulls(p_action, p_user_id, p_start_date, p_end_date) > 0),
      p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION audit.note_answer (
  p_subject_id uuid,
  p_answer     text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  insert into audit.steps (subject_id, kind, what)
  select p_subject_id, 'GATEWAY', p_answer
  where p_answer <> coalesce(
    (select what from audit.steps where subject_id = p_subject_id and kind = 'GATEWAY' order by id desc limit 1), '');
end $function$;

CREATE OR REPLACE FUNCTION audit.note_status()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  insert into audit.steps (subject_id, kind, what) values (new.id, 'STATUS', new.status);
  return null;
end $function$;

CREATE OR REPLACE FUNCTION audit.timeline (
  p_subject_id uuid,
  p_created_at timestamp with time zone,
  p_status     text,
  p_status_at  timestamp with time zone
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with steps as (select * from audit.steps where subject_id = p_subject_id)
  select jsonb_agg(
    jsonb_build_object('at', api.local_time(at), 'kind', kind, 'what', what, 'detail', detail, 'actorName', actor)
    order by at, place)
  from (
    select p_created_at, 0::bigint, 'STATUS', 'CREATED', null, null
    union all
    select created_at, id, kind, what, null, null from steps
    union all
    select coalesce(p_status_at, p_created_at), 1, 'STATUS', p_status, null, null
    where not exists (select from steps where what = p_status)
    union all
    select created_at, 0, 'STAFF', action, note, identity.user_name(actor_id) from audit.log
    where subject_id = p_subject_id::text
    union all
    select created_at, 9223372036854775807, 'FINDING', kind, message, null from books.findings
    where subject_id = p_subject_id::text
  ) happenings (at, place, kind, what, detail, actor);
$function$;

CREATE OR REPLACE FUNCTION books.daily_totals (
  p_days integer
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_agg(jsonb_build_object(
    'date', day,
    'moneyIn', (
      select coalesce(sum(credited_amount), 0) from collection.requests
      where completed_at >= starts and completed_at < starts + interval '24 hours'),
    'moneyOut', (
      select coalesce(sum(amount), 0) from disbursement.payouts
      where status = 'COMPLETED' and settled_at >= starts and settled_at < starts + interval '24 hours')) order by day)
  from generate_series(0, p_days - 1) ago,
    lateral (select api.local_time(now())::date - ago) dates (day),
    lateral (select api.day_start(day)) moments (starts);
$function$;

CREATE OR REPLACE FUNCTION books.finish_reconciliation (
  p_order_ids  jsonb,
  p_fromdate   date,
  p_started_at timestamp with time zone
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update books.reconciliation set finished_at = now(), has_run = true;
  select to_jsonb(array(
    select order_id from collection.requests, lateral (select api.day_start(p_fromdate)) d (since)
    where completed_at >= since and completed_at < p_started_at and reversed_at is null
      and order_id not in (select jsonb_array_elements_text(p_order_ids))
    order by created_at >= since, random() limit 100));
$function$;

CREATE OR REPLACE FUNCTION books.overview()
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with accounts as (
    select 0 as id, 'WALLETS' as name, coalesce(sum(balance), 0) as balance from ledger.accounts
    union all
    select * from ledger.system_balances()
  ), findings as (select * from books.findings where closed_at is null order by created_at desc limit 1000),
  subjects as (select search.describe(array_agg(subject_id)) as by_id from findings)
  select jsonb_build_object(
    'accounts', jsonb_agg(jsonb_build_object('name', name, 'balance', balance) order by id desc),
    'total', sum(balance),
    'checkedAt', (select api.local_time(checked_at) from books.progress),
    'findings', array(
      select jsonb_build_object(
        'id', id, 'kind', kind, 'subjectId', subject_id, 'message', message, 'createdAt', api.local_time(created_at),
        'subject', by_id -> subject_id)
      from findings, subjects order by created_at desc))
    || seals.latest()
  from accounts;
$function$;

CREATE OR REPLACE FUNCTION books.platform_entries (
  p_page   bigint,
  p_size   integer,
  p_type   text    DEFAULT NULL::text,
  p_cursor text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with matches as not materialized (
    select e, id from ledger.entries e where account_id < 0 and (p_type is null or type::text = p_type))
  select api.page(
    array(
      select (history.to_json(array[e]))[1] || jsonb_build_object(
        'account', (select name from ledger.system_accounts where id = (e).account_id),
        'direction', case when shown > 0 then 'CREDIT' else 'DEBIT' end,
        'displayAmount', shown,
        'cursor', (e).id)
      from (
        select e from matches where id < api.cursor_number(p_cursor)
        order by id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page,
        lateral (select case (e).account_id when ledger.escrow() then -(e).amount else (e).amount end) amounts (shown)),
    api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'ledger.postings', p_type is not null),
      p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION books.postings_of (
  p_subject_id uuid
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select to_jsonb(array(
    select jsonb_build_object('cause', cause, 'description', description, 'at', api.local_time(at), 'legs', legs)
    from ledger.postings p, lateral (
      select min(e.created_at) as at, jsonb_agg(jsonb_build_object(
        'account', coalesce((select name from ledger.system_accounts where id = e.account_id), 'WALLETS'),
        'userId', a.owner_id,
        'userName', identity.user_name(a.owner_id),
        'amount', e.amount,
        'transactionRef', ledger.reference(e)) order by e.amount) as legs
      from ledger.entries e left join ledger.accounts a on a.id = e.account_id where posting_id = p.id) e
    where subject_id = p_subject_id order by p.id));
$function$;

CREATE OR REPLACE FUNCTION books.queues()
  RETURNS SETOF books.queue
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'findings', count(*) from books.findings where closed_at is null;
$function$;

CREATE OR REPLACE FUNCTION channels.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'CUSTOMER', user_id, search.name_and_contact(user_id), array[user_id] from channels.channels
  where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION collection.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'TOP_UP', id, format('Top-up of %s by %s', api.shillings(amount), identity.user_name(user_id)), array[user_id]
  from collection.requests where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION collection.detail (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_request collection.requests;
begin
  select * into v_request from collection.requests where id = p_id;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  end if;
  return collection.staff_json(v_request) || jsonb_build_object(
    'requestedAmount', v_request.amount,
    'postings', books.postings_of(p_id),
    'timeline', audit.timeline(p_id, v_request.created_at, collection.status_of(v_request)::text,
      case collection.status_of(v_request) when 'EXPIRED' then v_request.expires_at else v_request.completed_at end));
end $function$;

CREATE OR REPLACE FUNCTION collection.ids_named (
  p_q     text,
  p_phone text
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from collection.requests where order_id = upper(p_q) or gateway_references @> array[upper(p_q)]
  union all
  (select id from collection.requests where msisdn = p_phone order by created_at desc limit 5);
$function$;

CREATE OR REPLACE FUNCTION collection.record_check (
  p_order_id     text,
  p_outcome      text,
  p_paid_amount  numeric DEFAULT NULL::numeric,
  p_reason       text    DEFAULT NULL::text,
  p_was_credited boolean DEFAULT false,
  p_answer       text    DEFAULT NULL::text,
  p_references   jsonb   DEFAULT NULL::jsonb
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_request collection.requests;
begin
  select * into strict v_request from collection.requests where order_id = p_order_id for no key update;
  perform audit.note_answer(v_request.id, p_answer);
  update collection.requests set gateway_references = array(select upper(jsonb_array_elements_text(p_references)))
  where id = v_request.id and gateway_references is null and p_references <> '[]';

  if v_request.status = 'COMPLETED' then
    perform collection.compare_with_credit(v_request, p_outcome, p_paid_amount) where p_was_credited;
  elsif p_outcome = 'PAID' and p_paid_amount = v_request.amount then
    perform collection.credit(v_request, v_request.amount);
  else
    if p_outcome = 'PAID' then
      perform collection.report_other_amount(v_request, p_paid_amount);
    elsif p_outcome = 'NOT_PAID' and collection.is_open(v_request) then
      update collection.requests set status = 'FAILED', failure_reason = p_reason where id = v_request.id;
    elsif p_outcome = 'UNCLEAR' or (p_outcome = 'UNKNOWN' and collection.next_check(v_request) is null) then
      perform books.report_event('TOP_UP_UNCLEAR', v_request.id::text,
        format('We cannot tell whether order %s was paid. %s', p_order_id, p_reason));
    end if;
    update collection.requests r set next_check_at = collection.next_check(r) where id = v_request.id;
  end if;

  return (select collection.to_json(r) from collection.requests r where id = v_request.id);
end $function$;

CREATE OR REPLACE FUNCTION collection.record_placement (
  p_order_id    text,
  p_payment_url text DEFAULT NULL::text,
  p_failure     text DEFAULT NULL::text,
  p_answer      text DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform audit.note_answer(id, p_answer) from collection.requests where order_id = p_order_id;
  update collection.requests set
    status = case when p_failure is null then 'AWAITING_CUSTOMER_ACTION' else 'FAILED' end::collection.status,
    payment_url = p_payment_url,
    failure_reason = p_failure,
    last_answer = p_answer
  where order_id = p_order_id and status = 'PENDING';
  return (select collection.to_json(r) from collection.requests r where order_id = p_order_id);
end $function$;

CREATE OR REPLACE FUNCTION collection.search (
  p_page       bigint,
  p_size       integer,
  p_status     collection.status  DEFAULT NULL::collection.status,
  p_q          text               DEFAULT NULL::text,
  p_phone      text               DEFAULT NULL::text,
  p_cursor     text               DEFAULT NULL::text,
  p_channel    collection.channel DEFAULT NULL::collection.channel,
  p_start_date date               DEFAULT NULL::date,
  p_end_date   date               DEFAULT NULL::date
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_owners uuid[] := wallet.owners_of_phone(p_phone) || v_id;
  v_order_id text := upper(p_q);
begin
  return (
    with matches as not materialized (
      select r, created_at, id from collection.requests r
      where (p_q is null or id = v_id or user_id = any (v_owners) or msisdn = p_phone or order_id = v_order_id)
        and (p_channel is null or channel = p_channel)
        and (p_start_date is null or created_at >= api.day_start(p_start_date))
        and (p_end_date is null or created_at < api.day_start(p_end_date + 1))
        and (p_status is null or p_status = case
          when status in ('PENDING', 'AWAITING_CUSTOMER_ACTION') then collection.status_of(r) else status
        end))
    select api.page(
      array(
        select collection.staff_json(r) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'collection.requests', num_nonnulls(p_status, p_q, p_channel, p_start_date, p_end_date) > 0),
      p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION collection.staff_json (
  p_request collection.requests
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select collection.to_json(p_request) || wallet.owner_json(p_request.user_id) || jsonb_build_object(
    'msisdn', p_request.msisdn, 'selcomOrderId', p_request.order_id, 'lastAnswer', p_request.last_answer,
    'gatewayReferences', coalesce(p_request.gateway_references, '{}'),
    'recoveredAmount', p_request.recovered_amount, 'lostAmount', p_request.credited_amount - p_request.recovered_amount);
$function$;

CREATE OR REPLACE FUNCTION customers.get (
  p_user_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_customer jsonb;
begin
  select jsonb_build_object(
    'userId', u.id,
    'name', identity.user_name(u.id),
    'phone', nullif(u.phone, ''),
    'email', nullif(u.email, ''),
    'createdAt', api.local_time(coalesce(u.created_at, w.created_at)),
    'walletId', w.id,
    'isActive', wallet.stopped_by(u.id) is null,
    'deactivatedBy', wallet.stopped_by(u.id),
    'deactivationReason', w.deactivation_reason,
    'merchantStatus', (select status from merchants.merchants where user_id = u.id),
    'balance', coalesce((select balance from ledger.accounts where id = w.account_id), 0),
    'inEscrow', coalesce(held.purchases, 0),
    'dueFromSales', coalesce(held.sales, 0),
    'inFlight', (
      select coalesce(sum(total), 0) from disbursement.payouts
      where user_id = u.id and debited_at is not null and settled_at is null),
    'channels', array(
      select channels.to_json(c) from channels.channels c where user_id = u.id and status = 'ACTIVE' order by confirmed_at))
  into v_customer
  from auth.users u left join wallet.wallets w on w.user_id = u.id, lateral orders.held_for(u.id) held
  where u.id = p_user_id;

  if not found then
    perform api.refuse('USER_NOT_FOUND');
  end if;
  return v_customer;
end $function$;

CREATE OR REPLACE FUNCTION customers.link_staff_act()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform customers.link_staff_acts(array[new.id]);
  return null;
end $function$;

CREATE OR REPLACE FUNCTION customers.link_staff_acts (
  p_log_ids bigint[]
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  with acts as (select id, subject_id from audit.log where id = any (p_log_ids))
  insert into customers.staff_acts
  select unnest(user_ids), acts.id
  from search.hits(search.ids_among(array(select subject_id from acts))) join acts on subject_id = named_by::text
  on conflict do nothing;
$function$;

CREATE OR REPLACE FUNCTION disbursement.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'PAYOUT', id,
    format('Payout of %s by %s to %s', api.shillings(amount), identity.user_name(user_id), holder_name), array[user_id]
  from disbursement.payouts where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION disbursement.detail (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_payout disbursement.payouts;
begin
  select * into v_payout from disbursement.payouts where id = p_id;
  if not found then
    perform api.refuse('DISBURSEMENT_NOT_FOUND');
  end if;
  return disbursement.staff_json(v_payout) || jsonb_build_object(
    'network', disbursement.network(v_payout),
    'bankName', (select name from channels.banks where selcom_code = v_payout.bank),
    'postings', books.postings_of(p_id),
    'timeline', audit.timeline(p_id, v_payout.created_at, v_payout.status::text, coalesce(v_payout.settled_at, v_payout.debited_at)));
end $function$;

CREATE OR REPLACE FUNCTION disbursement.history_details (
  p_id   uuid,
  ledger .entry_type
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return (
    select jsonb_build_object(
      'status', case status when 'COMPLETED' then 'COMPLETED' when 'REFUNDED' then 'FAILED' else 'PENDING' end,
      'platformFee', platform_fee, 'selcomFee', selcom_fee)
    from disbursement.payouts where id = p_id);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.ids_named (
  p_q     text,
  p_phone text
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  (select id from disbursement.payouts
    where transid = upper(p_q) or support_ref = upper(p_q) or ltrim(upper(selcom_reference), '0') = ltrim(upper(p_q), '0')
    limit 20)
  union all
  (select id from disbursement.payouts where destination = coalesce(p_phone, upper(p_q)) order by created_at desc limit 5);
$function$;

CREATE OR REPLACE FUNCTION disbursement.network (
  p_payout disbursement.payouts
)
  RETURNS text
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN COALESCE(replace(((p_payout).channel_type)::text, 'TIGOPESA'::text, 'TIGO'::text), api.usual_wallet((p_payout).destination), 'OTHER'::text);

CREATE OR REPLACE FUNCTION disbursement.queues()
  RETURNS SETOF books.queue
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'payoutsInReview', count(*) from disbursement.payouts where status = 'MANUAL_REVIEW';
$function$;

CREATE OR REPLACE FUNCTION disbursement.record_answer (
  p_transid              text,
  p_to_send              boolean,
  p_outcome              text,
  p_message              text,
  p_reference            text    DEFAULT NULL::text,
  p_reason               text    DEFAULT NULL::text,
  p_may_be_other_network boolean DEFAULT false
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_payout disbursement.payouts;
begin
  update disbursement.payouts set last_answer = p_message, selcom_reference = coalesce(selcom_reference, p_reference)
  where transid = p_transid and debited_at is not null
  returning * into strict v_payout;
  perform audit.note_answer(v_payout.id, p_message);

  if v_payout.settled_at is not null then
    perform disbursement.compare_with_settlement(v_payout, p_outcome);
  elsif p_outcome not in ('PAID', 'FAILED') then
    perform disbursement.keep_waiting(v_payout);
  elsif p_to_send then
    perform disbursement.settle(v_payout, p_outcome = 'PAID', coalesce(p_reason, p_message));
  else
    perform disbursement.settle_late(v_payout, p_outcome = 'PAID', coalesce(p_reason, p_message));
    if p_outcome = 'FAILED' then
      perform disbursement.keep_watching(v_payout.id);
    end if;
  end if;

  if p_may_be_other_network then
    perform channels.note_other_network(v_payout.user_id, v_payout.channel_type, v_payout.destination);
  end if;
  return disbursement.get(v_payout.id);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.search (
  p_page       bigint,
  p_size       integer,
  p_status     disbursement.status DEFAULT NULL::disbursement.status,
  p_q          text                DEFAULT NULL::text,
  p_phone      text                DEFAULT NULL::text,
  p_cursor     text                DEFAULT NULL::text,
  p_kind       text                DEFAULT NULL::text,
  p_start_date date                DEFAULT NULL::date,
  p_end_date   date                DEFAULT NULL::date
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_owners uuid[] := wallet.owners_of_phone(p_phone) || v_id;
  v_text text := upper(p_q);
  v_destination text := coalesce(p_phone, v_text);
begin
  return (
    with matches as not materialized (
      select p, created_at, id from disbursement.payouts p
      where (p_status is null or status = p_status) and (p_kind is null or kind = p_kind)
        and (p_start_date is null or created_at >= api.day_start(p_start_date))
        and (p_end_date is null or created_at < api.day_start(p_end_date + 1))
        and (p_q is null or id = v_id or user_id = any (v_owners) or destination = v_destination
          or support_ref = v_text or transid = v_text))
    select api.page(
      array(
        select disbursement.staff_json(p) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'disbursement.payouts', num_nonnulls(p_status, p_q, p_kind, p_start_date, p_end_date) > 0),
      p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION history.details_of (
  p_details_from text,
  p_subject_id   uuid,
  p_type         ledger.entry_type
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_details jsonb;
begin
  execute format('select %s($1, $2)', p_details_from::regproc) into v_details using p_subject_id, p_type;
  return coalesce(v_details, '{}');
end $function$;

CREATE OR REPLACE FUNCTION history.search (
  p_page      bigint,
  p_size      integer,
  p_from      double precision  DEFAULT NULL::double precision,
  p_until     double precision  DEFAULT NULL::double precision,
  p_type      ledger.entry_type DEFAULT NULL::ledger.entry_type,
  p_direction text              DEFAULT NULL::text,
  p_q         text              DEFAULT NULL::text,
  p_cursor    text              DEFAULT NULL::text,
  p_user_id   uuid              DEFAULT identity.user_id()
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_generic_plan'
  AS $function$
declare
  v_span history.span := history.span_of(p_user_id, p_from, p_until);
  v_skipped bigint := api.skipped(p_page, p_size, p_cursor);
  v_newest bigint := least(v_span.last, api.cursor_number(p_cursor) - 1);
  v_text text := lower(p_q collate "und-x-icu");
  v_named_id bigint := case when p_q is not null then (ledger.find_entry(p_q)).id end;
  -- Spelling out each row's reference is slow, so it is done only for text that could be part of one.
  v_may_be_reference boolean := p_q ~* '^#?[0-9]*T?[0-9]*$' and v_named_id is null;
  v_total bigint;
  v_sequences integer[];
begin
  if num_nonnulls(p_type, p_direction, p_q) = 0 then
    v_total := v_span.last - v_span.first + 1;
    v_sequences := array(
      select n::integer
      from generate_series(greatest(v_newest - v_skipped - p_size, v_span.first), v_newest - v_skipped) n);
  else
    with matches as (
      select sequence from ledger.entries e
      where account_id = v_span.account_id and sequence between v_span.first and v_span.last
        and (p_type is null or type = p_type)
        and (p_direction is null or (amount > 0) = (p_direction = 'CREDIT'))
        and (p_q is null or e.id = v_named_id
          or (select strpos(lower(description collate "und-x-icu"), v_text) > 0
              from ledger.postings where id = posting_id)
          or (v_may_be_reference and strpos(ledger.reference(e), upper(p_q)) > 0)))
    select count(*),
      array(select sequence from matches where sequence <= v_newest order by 1 desc limit p_size + 1 offset v_skipped)
    into v_total, v_sequences from matches;
  end if;

  return api.page(
    history.to_json(array(
      select e from ledger.entries e
      where account_id = v_span.account_id and sequence = any (v_sequences) order by sequence desc)),
    v_total, p_page, p_size, p_cursor);
end $function$;

CREATE OR REPLACE FUNCTION history.span_of (
  p_user_id uuid,
  p_from    double precision,
  p_until   double precision
)
  RETURNS history.span
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_span history.span;
begin
  select id, 1, entry_count into v_span from ledger.accounts where owner_id = p_user_id;
  if not found then
    perform api.refuse('USER_NOT_FOUND') where p_user_id <> identity.user_id() and identity.user_name(p_user_id) is null;
    return (null::bigint, 1, 0)::history.span;
  end if;
  if p_from is not null then
    v_span.first := history.entries_before(v_span.account_id, p_from) + 1;
  end if;
  if p_until is not null then
    v_span.last := history.entries_before(v_span.account_id, p_until);
  end if;
  return v_span;
end $function$;

CREATE OR REPLACE FUNCTION history.statement (
  p_from      double precision,
  p_until     double precision,
  p_most_rows integer,
  p_user_id   uuid             DEFAULT identity.user_id()
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_span history.span := history.span_of(p_user_id, p_from, p_until);
  v_opening numeric := coalesce(
    (select balance_after from ledger.entries where account_id = v_span.account_id and sequence = v_span.first - 1), 0);
begin
  if v_span.last - v_span.first + 1 > p_most_rows then
    perform api.refuse('STATEMENT_TOO_LONG',
      jsonb_build_object('rows', v_span.last - v_span.first + 1, 'limit', p_most_rows));
  end if;

  return (
    select jsonb_build_object(
      'holder', coalesce(identity.user_name(p_user_id), 'Customer'),
      'walletId', (select id from wallet.wallets where account_id = v_span.account_id),
      'opening', v_opening,
      'moneyIn', coalesce(sum(e.amount) filter (where e.amount > 0), 0),
      'moneyOut', coalesce(-sum(e.amount) filter (where e.amount < 0), 0),
      'closing', v_opening + coalesce(sum(e.amount), 0),
      'rows', history.to_json(array_agg(e order by e.sequence)))
    from ledger.entries e
    where account_id = v_span.account_id and sequence between v_span.first and v_span.last);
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
      'status', 'COMPLETED',
      'createdAt', api.local_time(e.created_at),
      'cursor', e.sequence,
      'referenceType', coalesce(c.reference_type, 'WALLET'),
      'referenceId', case
        when c.reference_type <> 'WALLET' then p.subject_id
        else (select id from wallet.wallets where account_id = case
          when e.account_id > 0 then e.account_id
          else (select account_id from ledger.entries where posting_id = p.id and sequence is not null)
        end)
      end,
      coalesce(c.subject_field, 'subjectId'), p.subject_id)
      || case when c.details_from is null then '{}' else history.details_of(c.details_from, p.subject_id, e.type) end
    from (select unnest(p_entries), generate_subscripts(p_entries, 1)) given (entry, place),
      lateral (select (entry).*) e,
      lateral (select * from ledger.postings where id = e.posting_id offset 0) p
      left join history.causes c using (cause)
    order by place);
end $function$;

CREATE OR REPLACE FUNCTION merchants.queues()
  RETURNS SETOF books.queue
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'merchants', count(*) from merchants.merchants where status = 'unverified';
$function$;

CREATE OR REPLACE FUNCTION orders.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'ORDER', id,
    format('Order of %s by %s from %s', api.shillings(amount), identity.user_name(buyer_id), identity.user_name(seller_id)),
    array[buyer_id, seller_id]
  from orders.orders where id = any (p_ids)
  union all
  select id, 'CHECKOUT', id, format('Checkout of %s by %s', api.shillings(amount), identity.user_name(seller_id)), array[seller_id]
  from orders.checkouts where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION orders.detail (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_order orders.orders;
begin
  select * into v_order from orders.orders where id = p_id;
  if not found then
    perform api.refuse('ORDER_NOT_FOUND');
  end if;
  return orders.staff_json(v_order) || jsonb_build_object(
    'buyer', orders.party_json(v_order.buyer_id, p_id),
    'seller', orders.party_json(v_order.seller_id, p_id),
    'postings', books.postings_of(p_id),
    'timeline', audit.timeline(p_id, v_order.created_at, v_order.status::text, v_order.updated_at));
end $function$;

CREATE OR REPLACE FUNCTION orders.held_for (
  p_user_id uuid,
  OUT       purchases numeric,
  OUT       sales numeric
)
  RETURNS record
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select sum(e.amount) filter (where buyer_id = p_user_id), sum(e.amount - fee) filter (where seller_id = p_user_id)
  from orders.orders o join orders.escrows e using (id)
  where (buyer_id = p_user_id or seller_id = p_user_id) and o.status not in ('COMPLETED', 'CANCELLED', 'REFUNDED');
$function$;

CREATE OR REPLACE FUNCTION orders.history_details (
  p_id   uuid,
  p_type ledger.entry_type
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return (select jsonb_build_object('platformFee', fee) from orders.escrows where id = p_id and p_type = 'SALE');
end $function$;

CREATE OR REPLACE FUNCTION orders.ids_named (
  p_q     text,
  p_phone text
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from orders.escrows where number = upper(p_q)
  union all
  (select id from orders.orders where checkout_id = any (search.ids_among(array[p_q])) limit 20);
$function$;

CREATE OR REPLACE FUNCTION orders.party_json (
  p_user_id  uuid,
  p_order_id uuid
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select wallet.owner_json(p_user_id) || jsonb_build_object(
    'isActive', wallet.stopped_by(p_user_id) is null,
    'disputes', array(
      select orders.staff_json(o) from orders.orders o
      where (buyer_id = p_user_id or seller_id = p_user_id) and dispute_reason is not null and id <> p_order_id
      order by created_at desc limit 20));
$function$;

CREATE OR REPLACE FUNCTION orders.queues()
  RETURNS SETOF books.queue
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'disputes', count(*) from orders.orders where status = 'DISPUTED';
$function$;

CREATE OR REPLACE FUNCTION orders.search (
  p_page       bigint,
  p_size       integer,
  p_status     orders.status DEFAULT NULL::orders.status,
  p_q          text          DEFAULT NULL::text,
  p_phone      text          DEFAULT NULL::text,
  p_cursor     text          DEFAULT NULL::text,
  p_start_date date          DEFAULT NULL::date,
  p_end_date   date          DEFAULT NULL::date
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
declare
  v_id uuid := coalesce((select id from orders.escrows where number = upper(p_q) limit 1), ledger.subject_named(p_q));
  v_parties uuid[] := wallet.owners_of_phone(p_phone) || v_id;
begin
  return (
    with matches as not materialized (
      select o, created_at, id from orders.orders o
      where (p_status is null or status = p_status)
        and (p_q is null or id = v_id or checkout_id = v_id or buyer_id = any (v_parties) or seller_id = any (v_parties))
        and (p_start_date is null or created_at >= api.day_start(p_start_date))
        and (p_end_date is null or created_at < api.day_start(p_end_date + 1)))
    select api.page(
      array(
        select orders.staff_json(o) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'orders.orders', num_nonnulls(p_status, p_q, p_start_date, p_end_date) > 0),
      p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION orders.staff_json (
  p_order orders.orders
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select orders.to_json(p_order)
    || jsonb_build_object('buyerName', identity.user_name(p_order.buyer_id), 'sellerName', identity.user_name(p_order.seller_id));
$function$;

CREATE OR REPLACE FUNCTION overview.attention()
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'waiting', jsonb_object_agg(name, waiting), 'payoutsPaused', settings.value('payoutsPaused'), 'sandbox', settings.is_sandbox())
  from books.ask('queues', null::books.queue);
$function$;

CREATE OR REPLACE FUNCTION overview.get (
  p_days integer
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  select overview.attention() || (treasury.position() - 'parts') || jsonb_build_object(
    'dailyTotals', books.daily_totals(p_days),
    'networks', overview.networks(p_days),
    'checkedAt', (select api.local_time(checked_at) from books.progress),
    'reconciledAt', (select api.local_time(finished_at) from books.reconciliation where has_run)) || seals.latest();
$function$;

CREATE OR REPLACE FUNCTION overview.networks (
  p_days integer
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select to_jsonb(array(
    select jsonb_build_object(
      'flow', flow, 'network', network, 'attempts', count(*), 'succeeded', count(took),
      'successRate', round(count(took)::numeric / count(*), 4),
      'medianSeconds', round(extract(epoch from percentile_cont(0.5) within group (order by took)), 1))
    from (
      (select 'TOP_UP', channel::text, completed_at - created_at from collection.requests r
        where created_at > now() - make_interval(days => p_days) and collection.status_of(r) in ('COMPLETED', 'FAILED', 'EXPIRED')
        order by created_at desc limit 10000)
      union all
      (select 'PAYOUT', disbursement.network(p), case status when 'COMPLETED' then settled_at - debited_at end
        from disbursement.payouts p
        where created_at > now() - make_interval(days => p_days) and status in ('COMPLETED', 'REFUNDED', 'MANUAL_REVIEW')
        order by created_at desc limit 10000)
    ) ended (flow, network, took)
    group by flow, network order by flow desc, count(*) desc, network));
$function$;

CREATE OR REPLACE FUNCTION search.catch_up()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_batch constant integer := 20000;
  v_after uuid := (select user_id from search.progress for update);
  v_ids uuid[] := array(select id from auth.users where id > v_after order by id limit v_batch);
begin
  perform search.index_users(v_ids);
  update search.progress set user_id = v_ids[v_batch] where v_after is not null;
end $function$;

CREATE OR REPLACE FUNCTION search.describe (
  p_subjects text[]
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  select jsonb_object_agg(named_by, shown) from search.hits(search.ids_among(p_subjects));
$function$;

CREATE OR REPLACE FUNCTION search.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'CUSTOMER', id, search.name_and_contact(id), array[id] from auth.users where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION search.find (
  p_q     text,
  p_phone text DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_entry ledger.entries := ledger.find_entry(p_q);
  v_ids uuid[] := search.ids_among(array[p_q])
    || (select subject_id from ledger.postings where id = v_entry.posting_id)
    || (select owner_id from ledger.accounts where id = v_entry.account_id);
  v_hook regproc;
begin
  for v_hook in select api.hooks('ids_named') loop
    execute format('select $3 || array(select %s($1, $2))', v_hook) into v_ids using p_q, p_phone, v_ids;
  end loop;
  return to_jsonb(array(
    select shown from search.hits(v_ids) group by shown order by min(array_position(v_ids, named_by)) limit 50));
end $function$;

CREATE OR REPLACE FUNCTION search.hits (
  p_ids uuid[]
)
  RETURNS TABLE (
    named_by uuid,
    shown    jsonb,
    user_ids uuid[]
  )
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select named_by, jsonb_build_object('kind', kind, 'id', id, 'label', label), user_ids
  from books.ask('described', null::search.hit, p_ids);
$function$;

CREATE OR REPLACE FUNCTION search.ids_among (
  p_subjects text[]
)
  RETURNS uuid[]
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
  select array(select s::uuid from unnest(p_subjects) s where s ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$');
$function$;

CREATE OR REPLACE FUNCTION search.ids_named (
  p_q     text,
  p_phone text
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select search.users(case
    when p_phone is not null then array[p_phone]
    when p_q ~ '^\+?[0-9]+$' then array_remove(array[substring(p_q from '^\+?0?([0-9]{5,})$')], null)
    when p_q like '%@%' then array[lower(p_q)]
    else search.words(p_q)
  end)
  union all
  -- Six digits from the middle of a number may start with a zero.
  select search.users(array[p_q]) where p_q ~ '^0[0-9]{5,}$';
$function$;

CREATE OR REPLACE FUNCTION search.index_user()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform search.index_users(array[new.id]);
  return null;
end $function$;

CREATE OR REPLACE FUNCTION search.index_users (
  p_ids uuid[]
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  delete from search.terms where user_id = any (p_ids);
  insert into search.terms
  select id, left(term, 100) from auth.users, lateral (select raw_app_meta_data -> 'merchant') m (merchant), unnest(
    search.words(concat_ws(' ', merchant ->> 'name', raw_user_meta_data ->> 'name', raw_user_meta_data ->> 'username'))
    || lower(email)::text
    || array(
      select substr(number, start) from unnest(array[phone, ltrim(merchant ->> 'phone', '+')]) number,
        generate_series(1, length(number) - 5) start)) term
  where id = any (p_ids) and deleted_at is null and term <> ''
  on conflict do nothing;
end $function$;

CREATE OR REPLACE FUNCTION search.name_and_contact (
  p_user_id uuid
)
  RETURNS text
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select concat_ws(', ', identity.user_name(id), coalesce('+' || nullif(phone, ''), nullif(email, '')))
  from auth.users where id = p_user_id;
$function$;

CREATE OR REPLACE FUNCTION search.users (
  p_words text[]
)
  RETURNS SETOF uuid
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
declare
  v_longest text := (select word from unnest(p_words) word order by length(word) desc limit 1);
begin
  return query
  select user_id from (
    select user_id from search.terms where term >= v_longest and term < v_longest || chr(1114111) order by term limit 5000) t
  where not exists (
    select from unnest(p_words) word
    where not exists (select from search.terms where user_id = t.user_id and starts_with(term, word) offset 0))
  limit 20;
end $function$;

CREATE OR REPLACE FUNCTION search.words (
  p_text text
)
  RETURNS text[]
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
  select array(
    select distinct word
    from regexp_split_to_table(
      regexp_replace(normalize(lower(left(p_text, 300) collate "und-x-icu"), nfkd), '[\u0300-\u036f''’]', '', 'g'),
      '[\s,.()&/_-]+') word
    where word <> '');
$function$;

CREATE OR REPLACE FUNCTION settings.ranges()
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN
  (SELECT jsonb_agg(jsonb_build_object('name', entries.name, 'lowest', entries.lowest, 'highest', entries.highest, 'decimals', entries.decimals, 'mayBeOff', entries.may_be_off)
  ORDER BY entries.name) AS jsonb_agg FROM settings.entries);

CREATE OR REPLACE FUNCTION statements.match_payouts (
  p_lines      jsonb,
  p_start_date date,
  p_end_date   date
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  SET jit TO 'off'
  AS $function$
  with lines as (
    select l.*, ltrim(upper(l.reference), '0') as bare_reference, own.id as own_id,
      coalesce(l.date::date, api.local_time(own.debited_at)::date) as day
    from jsonb_to_recordset(p_lines)
      as l (line integer, kind text, amount numeric, transid text, reference text, date text, description text)
    left join lateral (select id, debited_at from disbursement.payouts where transid = l.transid limit 1) own on true),

  period as (
    select api.day_start(coalesce(p_start_date, min(day))) as since,
      api.day_start(coalesce(p_end_date, max(day)) + 1) as until
    from lines),

  -- Selcom can pay up to 30 days late. Its references have no index, so they are looked for among these, and
  -- without their leading zeros, which a spreadsheet drops.
  recent as not materialized (
    select p, p.* from disbursement.payouts p
    where created_at >= (select since - interval '31 days' from period) and created_at < (select until from period)),
  by_reference as (
    select jsonb_object_agg(ltrim(upper(selcom_reference), '0'), id order by created_at) as ids from recent
    where exists (select from lines where transid is null and bare_reference <> '')
      and (ltrim(upper(selcom_reference), '0') in (select bare_reference from lines where transid is null)) is true),

  paired as (
    select l.*, found.*, count(*) filter (where l.kind = 'PAYOUT') over (partition by found.id) as plain_lines,
      row_number() over (partition by found.id, l.kind, l.amount order by l.line) as copy
    from lines l left join lateral (
      select p as payout, p.id, p.status, p.amount as our_amount from disbursement.payouts p
      where p.id = case
        when l.transid is null then ((select ids from by_reference) ->> l.bare_reference)::uuid else l.own_id end
      limit 1) found on true),

  -- Words do not outweigh an id and an amount: "School fees" is a payout. Only one as small as its own
  -- charge can be mistaken for that, and then the first line is the payout.
  classed as (
    select *, case
      when kind = 'FUNDING' then case when id is null then 'CREDIT' else 'PAYOUT' end
      when kind = 'CHARGE' and transid is not null and id is null then 'PAYOUT'
      when kind = 'CHARGE' and amount = our_amount and (amount > (payout).selcom_fee or (plain_lines = 0 and copy = 1))
        then 'PAYOUT'
      when kind = 'CREDIT' and amount = our_amount then 'REVERSED'
      else kind
    end as class
    from paired),

  counted as (
    select *,
      count(*) filter (where class = 'PAYOUT') over (payout_lines order by amount <> our_amount, line) as payment,
      count(*) filter (where class = 'PAYOUT') over payout_lines
        - count(*) filter (where class = 'REVERSED') over payout_lines as times_paid,
      max(line) filter (where class in ('FAILED', 'REVERSED')) over payout_lines as last_denial
    from classed window payout_lines as (partition by id)),

  judged as (
    select id, payout, line, jsonb_build_object(
      'line', line, 'transid', transid, 'reference', reference, 'amount', amount, 'date', date,
      'description', description) as shown,
      case
        when status = 'COMPLETED' and times_paid <= 0 and line = last_denial then 'NOT_PAID'
        when class <> 'PAYOUT' then class
        when id is null then 'UNKNOWN'
        when payment > times_paid then 'REVERSED'
        when payment > 1 then 'PAID_TWICE'
        when status = 'REFUNDED' then 'REFUNDED'
        when status in ('PENDING_OTP', 'FAILED') then 'NEVER_SENT'
        when status <> 'COMPLETED' then 'STILL_HELD'
        when amount <> our_amount then 'AMOUNT_DIFFERS'
        else 'MATCHED'
      end as verdict
    from counted),

  listed as (
    select *, case
      when verdict in ('MATCHED', 'UNKNOWN') then lower(verdict)
      when verdict in ('CREDIT', 'CHARGE', 'FAILED', 'PENDING', 'REVERSED') then 'ignored'
      else 'different'
    end as list
    from judged)

  select jsonb_build_object(
    'period', (
      select jsonb_build_object('from', api.local_time(since), 'until', api.local_time(until)) from period
      where since is not null and until is not null),
    'matched', (select count(*) from listed where list = 'matched'),
    'unknown', array(select shown from listed where list = 'unknown' order by line),
    'different', array(
      select shown || jsonb_build_object('reason', verdict, 'payout', statements.payout_json(payout))
      from listed where list = 'different' order by line),
    'ignored', array(
      select shown || jsonb_build_object('reason', verdict) from listed where list = 'ignored' order by line),
    'missing', array(
      select statements.payout_json(p) from recent
      where status = 'COMPLETED'
        and debited_at >= (select since from period) and debited_at < (select until from period)
        and id not in (select id from listed where list in ('matched', 'different'))
      order by debited_at, id limit 10001));
$function$;

CREATE OR REPLACE FUNCTION treasury.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'MOVEMENT', id, treasury.describe(m), '{}'::uuid[] from treasury.movements m where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION wallet.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select named_by, 'CUSTOMER', user_id, search.name_and_contact(user_id), array[user_id] from (
    select id, user_id from wallet.wallets where id = any (p_ids)
    union all
    select a.id, user_id from wallet.adjustments a join wallet.wallets w on w.id = wallet_id where a.id = any (p_ids)
  ) owners (named_by, user_id);
$function$;

CREATE OR REPLACE FUNCTION wallet.search (
  p_page   bigint,
  p_size   integer,
  p_q      text    DEFAULT NULL::text,
  p_phone  text    DEFAULT NULL::text,
  p_cursor text    DEFAULT NULL::text,
  p_status text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_owners uuid[] := wallet.owners_of_phone(p_phone) || v_id
    || array(select user_id from wallet.wallets
      where id = v_id or account_id = (select account_id from ledger.find_entry(p_q)))
    || array(select user_id from disbursement.payouts where support_ref = upper(p_q));
begin
  return (
    with matches as not materialized (
      select w, account_id from wallet.wallets w
      where (p_q is null or user_id = any (v_owners))
        and (p_status is null or (p_status = 'ACTIVE' and deactivated_by is null) or (p_status = 'FROZEN' and deactivated_by is not null)))
    select api.page(
      array(
        select wallet.to_json(w) || wallet.owner_json((w).user_id)
          || jsonb_build_object(
            'deactivatedBy', (w).deactivated_by, 'deactivationReason', (w).deactivation_reason, 'cursor', account_id)
        from (
          select * from matches where account_id < api.cursor_number(p_cursor)
          order by account_id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'wallet.wallets', num_nonnulls(p_status, p_q) > 0),
      p_page, p_size, p_cursor));
end $function$;

ALTER TABLE "search"."terms"
  ADD CONSTRAINT "terms_user_id_fkey" FOREIGN KEY (user_id) REFERENCES auth.users(id) ON DELETE CASCADE;

CREATE INDEX IF NOT EXISTS log_by_subject ON audit.log USING btree (subject_id);

CREATE INDEX IF NOT EXISTS requests_by_payer ON collection.requests USING btree (msisdn, created_at);

CREATE INDEX IF NOT EXISTS requests_by_reference ON collection.requests USING gin (gateway_references)
  WHERE (gateway_references IS NOT NULL);

CREATE INDEX IF NOT EXISTS requests_by_user ON collection.requests USING btree (user_id, created_at);

CREATE INDEX IF NOT EXISTS payouts_by_recipient ON disbursement.payouts USING btree (destination, created_at);

CREATE INDEX IF NOT EXISTS payouts_by_reference ON disbursement.payouts USING btree (ltrim(upper(selcom_reference), '0'::text));

CREATE INDEX IF NOT EXISTS escrows_by_number ON orders.escrows USING btree (number);

CREATE INDEX IF NOT EXISTS orders_by_time ON orders.orders USING btree (created_at);

CREATE INDEX IF NOT EXISTS terms_in_order ON search.terms USING btree (term, user_id);

CREATE TRIGGER link_to_customers
  AFTER INSERT ON audit.log
  FOR EACH ROW
  EXECUTE FUNCTION customers.link_staff_act();

CREATE TRIGGER hazina_index_user
  AFTER INSERT OR UPDATE OF email, phone, raw_user_meta_data, raw_app_meta_data, deleted_at ON auth.users
  FOR EACH ROW
  EXECUTE FUNCTION search.index_user();

CREATE TRIGGER note_status
  AFTER UPDATE OF status ON collection.requests
  FOR EACH ROW
  WHEN ((old.status <> new.status))
  EXECUTE FUNCTION audit.note_status();

CREATE TRIGGER note_status
  AFTER UPDATE OF status ON disbursement.payouts
  FOR EACH ROW
  WHEN ((old.status <> new.status))
  EXECUTE FUNCTION audit.note_status();

CREATE TRIGGER note_status
  AFTER UPDATE OF status ON orders.orders
  FOR EACH ROW
  WHEN ((old.status <> new.status))
  EXECUTE FUNCTION audit.note_status();

CREATE POLICY "Staff read every request's steps" ON "audit"."steps"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "Staff read whom each act was about" ON "customers"."staff_acts"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "No request reads how far the terms have got" ON "search"."progress"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "No request reads the terms" ON "search"."terms"
  FOR ALL
  TO PUBLIC
  USING (false);

COMMENT ON SCHEMA "audit" IS 'Hazina: what staff changed, and the steps of each request';

COMMENT ON SCHEMA "customers" IS 'Hazina: all about one customer, for staff';

COMMENT ON SCHEMA "overview" IS 'Hazina: how the business stands now, for staff';

COMMENT ON SCHEMA "search" IS 'Hazina: finding anything by what a customer, a statement or Selcom calls it';

REVOKE ALL ON FUNCTION "api"."day_start"(date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."day_start"(date) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."most_counted"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."most_counted"() TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."total"(bigint, regclass, boolean) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."total"(bigint, regclass, boolean) TO "hazina_user";

REVOKE ALL ON FUNCTION "approvals"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "approvals"."queues"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "audit"."list"(bigint, integer, text, text, uuid, date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "audit"."list"(bigint, integer, text, text, uuid, date, date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "audit"."note_answer"(uuid, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "audit"."note_status"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "audit"."timeline"(uuid, timestamp WITH time zone, text, timestamp WITH time zone) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "audit"."timeline"(uuid, timestamp WITH time zone, text, timestamp WITH time zone) TO "hazina_staff";

REVOKE ALL ON FUNCTION "books"."postings_of"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "books"."postings_of"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "books"."queues"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "channels"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."detail"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."detail"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "collection"."ids_named"(text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."record_check"(text, text, numeric, text, boolean, text, jsonb) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."search"(bigint, integer, collection.status, text, text, text, collection.channel, date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."search"(bigint, integer, collection.status, text, text, text, collection.channel, date, date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "customers"."get"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "customers"."get"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "customers"."link_staff_act"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "customers"."link_staff_acts"(bigint[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."detail"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."detail"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "disbursement"."history_details"(uuid, ledger.entry_type) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."history_details"(uuid, ledger.entry_type) TO "hazina_user";

REVOKE ALL ON FUNCTION "disbursement"."ids_named"(text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."network"(disbursement.payouts) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."network"(disbursement.payouts) TO "hazina_staff";

REVOKE ALL ON FUNCTION "disbursement"."queues"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."search"(bigint, integer, disbursement.status, text, text, text, text, date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."search"(bigint, integer, disbursement.status, text, text, text, text, date, date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "history"."details_of"(text, uuid, ledger.entry_type) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."details_of"(text, uuid, ledger.entry_type) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."search"(bigint, integer, double precision, double precision, ledger.entry_type, text, text, text, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."search"(bigint, integer, double precision, double precision, ledger.entry_type, text, text, text, uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."span_of"(uuid, double precision, double precision) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."span_of"(uuid, double precision, double precision) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."statement"(double precision, double precision, integer, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."statement"(double precision, double precision, integer, uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "merchants"."queues"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."detail"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."detail"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "orders"."held_for"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."history_details"(uuid, ledger.entry_type) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."history_details"(uuid, ledger.entry_type) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."ids_named"(text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."party_json"(uuid, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."party_json"(uuid, uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "orders"."queues"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."search"(bigint, integer, orders.status, text, text, text, date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."search"(bigint, integer, orders.status, text, text, text, date, date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "orders"."staff_json"(orders.orders) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."staff_json"(orders.orders) TO "hazina_staff";

REVOKE ALL ON FUNCTION "overview"."attention"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "overview"."attention"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "overview"."get"(integer) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "overview"."get"(integer) TO "hazina_staff";

REVOKE ALL ON FUNCTION "overview"."networks"(integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."catch_up"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."describe"(text[]) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "search"."describe"(text[]) TO "hazina_staff";

REVOKE ALL ON FUNCTION "search"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."find"(text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "search"."find"(text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "search"."hits"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."ids_among"(text[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."ids_named"(text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."index_user"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."index_users"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."name_and_contact"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."users"(text[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."words"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "settings"."ranges"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "settings"."ranges"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "treasury"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."search"(bigint, integer, text, text, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "wallet"."search"(bigint, integer, text, text, text, text) TO "hazina_staff";

GRANT USAGE ON SCHEMA "customers" TO "hazina_staff";

GRANT USAGE ON SCHEMA "overview" TO "hazina_staff";

GRANT USAGE ON SCHEMA "search" TO "hazina_staff";

GRANT SELECT ON TABLE "audit"."steps" TO "hazina_staff";

GRANT SELECT ON TABLE "customers"."staff_acts" TO "hazina_staff";

do $$
begin
  if exists (select from pg_index join pg_class on oid = indrelid where not indisvalid and relnamespace in (select api.schemas())) then
    raise exception 'An index was left invalid when it was built concurrently. Drop it, and try again.';
  end if;
end $$;

delete from lockdown.guards where kind = 'grant' and name = 'execute on function wallet.search(bigint,integer,text,text,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function statements.day_start(date) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function history.status_of(text,uuid) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function history.statement(double precision,double precision,integer) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function history.span_of(double precision,double precision) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text,text) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function disbursement.search(bigint,integer,disbursement.status,text,text,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function disbursement.history_status(uuid) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function collection.search(bigint,integer,collection.status,text,text,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function audit.list(bigint,integer,text) to hazina_staff';

insert into settings.entries (name, value, lowest, highest, decimals, may_be_off) overriding system value values
  ('consolePerMinute', '600', '1', '1000000', '0', 'false');

insert into search.progress (is_the_one, user_id) overriding system value values
  ('true', '00000000-0000-0000-0000-000000000000');

update history.causes set subject_field = case when subject_field is not distinct from NULL then 'orderId' else subject_field end
where cause = 'escrow-held';

update history.causes set subject_field = case when subject_field is not distinct from NULL then 'orderId' else subject_field end
where cause = 'escrow-returned';

update history.causes set details_from = case when details_from is not distinct from NULL then 'orders.history_details' else details_from end, subject_field = case when subject_field is not distinct from NULL then 'orderId' else subject_field end
where cause = 'escrow-settled';

update history.causes set details_from = case when details_from is not distinct from NULL then 'disbursement.history_details' else details_from end, subject_field = case when subject_field is not distinct from NULL then 'disbursementRequestId' else subject_field end
where cause = 'payout-debited';

update history.causes set subject_field = case when subject_field is not distinct from NULL then 'disbursementRequestId' else subject_field end
where cause = 'payout-settled';

update history.causes set subject_field = case when subject_field is not distinct from NULL then 'collectionRequestId' else subject_field end
where cause = 'top-up';

update history.causes set subject_field = case when subject_field is not distinct from NULL then 'collectionRequestId' else subject_field end
where cause = 'top-up-reversed';

insert into lockdown.guards (kind, name, statement) overriding system value values
  ('grant', 'execute on function api.day_start(date) to hazina_user', 'grant execute on function api.day_start(date) to hazina_user'),
  ('grant', 'execute on function api.most_counted() to hazina_user', 'grant execute on function api.most_counted() to hazina_user'),
  ('grant', 'execute on function api.total(bigint,regclass,boolean) to hazina_user', 'grant execute on function api.total(bigint,regclass,boolean) to hazina_user'),
  ('grant', 'execute on function audit.list(bigint,integer,text,text,uuid,date,date) to hazina_staff', 'grant execute on function audit.list(bigint,integer,text,text,uuid,date,date) to hazina_staff'),
  ('grant', 'execute on function audit.timeline(uuid,timestamp with time zone,text,timestamp with time zone) to hazina_staff', 'grant execute on function audit.timeline(uuid,timestamp with time zone,text,timestamp with time zone) to hazina_staff'),
  ('grant', 'execute on function books.postings_of(uuid) to hazina_staff', 'grant execute on function books.postings_of(uuid) to hazina_staff'),
  ('grant', 'execute on function collection.detail(uuid) to hazina_staff', 'grant execute on function collection.detail(uuid) to hazina_staff'),
  ('grant', 'execute on function collection.search(bigint,integer,collection.status,text,text,text,collection.channel,date,date) to hazina_staff', 'grant execute on function collection.search(bigint,integer,collection.status,text,text,text,collection.channel,date,date) to hazina_staff'),
  ('grant', 'execute on function customers.get(uuid) to hazina_staff', 'grant execute on function customers.get(uuid) to hazina_staff'),
  ('grant', 'execute on function disbursement.detail(uuid) to hazina_staff', 'grant execute on function disbursement.detail(uuid) to hazina_staff'),
  ('grant', 'execute on function disbursement.history_details(uuid,ledger.entry_type) to hazina_user', 'grant execute on function disbursement.history_details(uuid,ledger.entry_type) to hazina_user'),
  ('grant', 'execute on function disbursement.network(disbursement.payouts) to hazina_staff', 'grant execute on function disbursement.network(disbursement.payouts) to hazina_staff'),
  ('grant', 'execute on function disbursement.search(bigint,integer,disbursement.status,text,text,text,text,date,date) to hazina_staff', 'grant execute on function disbursement.search(bigint,integer,disbursement.status,text,text,text,text,date,date) to hazina_staff'),
  ('grant', 'execute on function history.details_of(text,uuid,ledger.entry_type) to hazina_user', 'grant execute on function history.details_of(text,uuid,ledger.entry_type) to hazina_user'),
  ('grant', 'execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text,text,uuid) to hazina_user', 'grant execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text,text,uuid) to hazina_user'),
  ('grant', 'execute on function history.span_of(uuid,double precision,double precision) to hazina_user', 'grant execute on function history.span_of(uuid,double precision,double precision) to hazina_user'),
  ('grant', 'execute on function history.statement(double precision,double precision,integer,uuid) to hazina_user', 'grant execute on function history.statement(double precision,double precision,integer,uuid) to hazina_user'),
  ('grant', 'execute on function orders.detail(uuid) to hazina_staff', 'grant execute on function orders.detail(uuid) to hazina_staff'),
  ('grant', 'execute on function orders.history_details(uuid,ledger.entry_type) to hazina_user', 'grant execute on function orders.history_details(uuid,ledger.entry_type) to hazina_user'),
  ('grant', 'execute on function orders.party_json(uuid,uuid) to hazina_staff', 'grant execute on function orders.party_json(uuid,uuid) to hazina_staff'),
  ('grant', 'execute on function orders.search(bigint,integer,orders.status,text,text,text,date,date) to hazina_staff', 'grant execute on function orders.search(bigint,integer,orders.status,text,text,text,date,date) to hazina_staff'),
  ('grant', 'execute on function orders.staff_json(orders.orders) to hazina_staff', 'grant execute on function orders.staff_json(orders.orders) to hazina_staff'),
  ('grant', 'execute on function overview.attention() to hazina_staff', 'grant execute on function overview.attention() to hazina_staff'),
  ('grant', 'execute on function overview.get(integer) to hazina_staff', 'grant execute on function overview.get(integer) to hazina_staff'),
  ('grant', 'execute on function search.describe(text[]) to hazina_staff', 'grant execute on function search.describe(text[]) to hazina_staff'),
  ('grant', 'execute on function search.find(text,text) to hazina_staff', 'grant execute on function search.find(text,text) to hazina_staff'),
  ('grant', 'execute on function settings.ranges() to hazina_staff', 'grant execute on function settings.ranges() to hazina_staff'),
  ('grant', 'execute on function wallet.search(bigint,integer,text,text,text,text) to hazina_staff', 'grant execute on function wallet.search(bigint,integer,text,text,text,text) to hazina_staff'),
  ('grant', 'select on table audit.steps to hazina_staff', 'grant select on table audit.steps to hazina_staff'),
  ('grant', 'select on table customers.staff_acts to hazina_staff', 'grant select on table customers.staff_acts to hazina_staff'),
  ('grant', 'usage on schema customers to hazina_staff', 'grant usage on schema customers to hazina_staff'),
  ('grant', 'usage on schema overview to hazina_staff', 'grant usage on schema overview to hazina_staff'),
  ('grant', 'usage on schema search to hazina_staff', 'grant usage on schema search to hazina_staff'),
  ('job', 'hazina-index-users', 'select cron.schedule(''hazina-index-users'', ''* * * * *'', ''select search.catch_up()'')'),
  ('key', 'audit.steps_pkey', 'CREATE UNIQUE INDEX steps_pkey ON audit.steps USING btree (subject_id, id)'),
  ('key', 'customers.staff_acts_pkey', 'CREATE UNIQUE INDEX staff_acts_pkey ON customers.staff_acts USING btree (user_id, log_id)'),
  ('key', 'search.progress_pkey', 'CREATE UNIQUE INDEX progress_pkey ON search.progress USING btree (is_the_one)'),
  ('key', 'search.terms_pkey', 'CREATE UNIQUE INDEX terms_pkey ON search.terms USING btree (user_id, term)'),
  ('policy', '"No request reads how far the terms have got" on search.progress', 'create policy "No request reads how far the terms have got" on search.progress as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads the terms" on search.terms', 'create policy "No request reads the terms" on search.terms as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"Staff read every request''s steps" on audit.steps', 'create policy "Staff read every request''s steps" on audit.steps as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read whom each act was about" on customers.staff_acts', 'create policy "Staff read whom each act was about" on customers.staff_acts as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', 'row-level security on audit.steps', 'alter table audit.steps enable row level security'),
  ('policy', 'row-level security on customers.staff_acts', 'alter table customers.staff_acts enable row level security'),
  ('policy', 'row-level security on search.progress', 'alter table search.progress enable row level security'),
  ('policy', 'row-level security on search.terms', 'alter table search.terms enable row level security'),
  ('trigger', 'hazina_index_user on auth.users', 'CREATE TRIGGER hazina_index_user AFTER INSERT OR UPDATE OF email, phone, raw_user_meta_data, raw_app_meta_data, deleted_at ON auth.users FOR EACH ROW EXECUTE FUNCTION search.index_user()'),
  ('trigger', 'link_to_customers on audit.log', 'CREATE TRIGGER link_to_customers AFTER INSERT ON audit.log FOR EACH ROW EXECUTE FUNCTION customers.link_staff_act()'),
  ('trigger', 'note_status on collection.requests', 'CREATE TRIGGER note_status AFTER UPDATE OF status ON collection.requests FOR EACH ROW WHEN ((old.status <> new.status)) EXECUTE FUNCTION audit.note_status()'),
  ('trigger', 'note_status on disbursement.payouts', 'CREATE TRIGGER note_status AFTER UPDATE OF status ON disbursement.payouts FOR EACH ROW WHEN ((old.status <> new.status)) EXECUTE FUNCTION audit.note_status()'),
  ('trigger', 'note_status on orders.orders', 'CREATE TRIGGER note_status AFTER UPDATE OF status ON orders.orders FOR EACH ROW WHEN ((old.status <> new.status)) EXECUTE FUNCTION audit.note_status()');

select cron.schedule('hazina-index-users', '* * * * *', 'select search.catch_up()');

-- By hand, after the draft:
-- A job gives search terms to the users who are left.
select search.index_users(array(select id from auth.users order by created_at desc limit 5000));
select customers.link_staff_acts(array(select id from audit.log));
-- End of what is by hand.

create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return 20261220182023;

select lockdown.revoke_defaults();
