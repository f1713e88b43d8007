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
        books.findings,
        collection.requests,
        disbursement.payouts,
        ledger.system_accounts,
        orders.orders,
        wallet.adjustments;
      return;
    exception when lock_not_available then
      perform pg_sleep(1);
    end;
  end loop;
  raise exception 'A long transaction, such as a backup, is in the way. Nothing has changed: try again later.';
end $$;

-- By hand, before the draft:
-- End of what is by hand.

DROP POLICY "Adjustments belong to whoever made them" ON "wallet"."adjustments";

ALTER DOMAIN "ledger"."account_id"
  DROP CONSTRAINT "account_exists";

DROP FUNCTION "books"."record_float"(numeric);

DROP FUNCTION "collection"."credit"(collection.requests, numeric);

DROP FUNCTION "collection"."require_within_limits"(numeric);

CREATE SCHEMA "approvals";

CREATE SCHEMA "reports";

CREATE SCHEMA "seals";

CREATE SCHEMA "statements";

CREATE SCHEMA "treasury";

CREATE TABLE "approvals"."decisions" (
  "id"         bigint                   GENERATED ALWAYS AS IDENTITY NOT NULL,
  "admin_id"   uuid                     NOT NULL,
  "amount"     numeric                  NOT NULL,
  "decided_at" timestamp with time zone NOT NULL DEFAULT now(),
  CONSTRAINT "decisions_pkey" PRIMARY KEY (id)
);

ALTER TABLE "approvals"."decisions"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "approvals"."requests" (
  "id"              uuid                     NOT NULL DEFAULT gen_random_uuid(),
  "act"             jsonb                    NOT NULL,
  "fingerprint"     bytea                    NOT NULL,
  "idempotency_key" text,
  "action"          text                     NOT NULL,
  "subject_id"      text,
  "summary"         text                     NOT NULL,
  "amount"          numeric,
  "note"            text,
  "status"          text                     NOT NULL DEFAULT 'PENDING'::text,
  "decided_by"      uuid,
  "decision_note"   text,
  "created_at"      timestamp with time zone NOT NULL DEFAULT now(),
  "decided_at"      timestamp with time zone,
  CONSTRAINT "requests_pkey" PRIMARY KEY (id),
  CONSTRAINT "requests_status_check" CHECK ((status = ANY (ARRAY['PENDING'::text, 'APPROVED'::text, 'REJECTED'::text]))),
  "requested_by"    uuid                     NOT NULL DEFAULT identity.user_id(),
  CONSTRAINT "approved_by_someone_else" CHECK (((status <> 'APPROVED'::text) OR (decided_by <> requested_by)))
);

ALTER TABLE "approvals"."requests"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "notices"."alerts" (
  "id"   bigint GENERATED ALWAYS AS IDENTITY NOT NULL,
  "noun" text   NOT NULL,
  CONSTRAINT "alerts_pkey" PRIMARY KEY (id)
);

ALTER TABLE "notices"."alerts"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "notices"."last_alert" (
  "is_the_one" boolean                  NOT NULL DEFAULT true,
  "sent_at"    timestamp with time zone NOT NULL DEFAULT '-infinity'::timestamp WITH time zone,
  CONSTRAINT "last_alert_is_the_one_check" CHECK (is_the_one),
  CONSTRAINT "last_alert_pkey" PRIMARY KEY (is_the_one)
);

ALTER TABLE "notices"."last_alert"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "reports"."days" (
  "day"              date    NOT NULL,
  "account_id"       bigint  NOT NULL,
  "cause"            text    NOT NULL,
  "debits"           numeric NOT NULL,
  "credits"          numeric NOT NULL,
  "first_posting_id" bigint  NOT NULL,
  "last_posting_id"  bigint  NOT NULL,
  CONSTRAINT "days_pkey" PRIMARY KEY (day, account_id, cause)
);

ALTER TABLE "reports"."days"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "reports"."progress" (
  "is_the_one" boolean NOT NULL DEFAULT true,
  "posting_id" bigint  NOT NULL DEFAULT 0,
  CONSTRAINT "progress_is_the_one_check" CHECK (is_the_one),
  CONSTRAINT "progress_pkey" PRIMARY KEY (is_the_one)
);

ALTER TABLE "reports"."progress"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "seals"."seals" (
  "posting_id" bigint                   NOT NULL,
  "hash"       bytea                    NOT NULL,
  "sealed_at"  timestamp with time zone NOT NULL DEFAULT now(),
  CONSTRAINT "seals_pkey" PRIMARY KEY (posting_id)
);

ALTER TABLE "seals"."seals"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "seals"."sweep" (
  "is_the_one" boolean NOT NULL DEFAULT true,
  "posting_id" bigint,
  CONSTRAINT "sweep_is_the_one_check" CHECK (is_the_one),
  CONSTRAINT "sweep_pkey" PRIMARY KEY (is_the_one)
);

ALTER TABLE "seals"."sweep"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "treasury"."kinds" (
  "name"           text   NOT NULL,
  "debit_account"  bigint NOT NULL,
  "credit_account" bigint NOT NULL,
  "description"    text   NOT NULL,
  CONSTRAINT "kinds_pkey" PRIMARY KEY (name)
);

ALTER TABLE "treasury"."kinds"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "treasury"."movements" (
  "id"              uuid                     NOT NULL DEFAULT gen_random_uuid(),
  "kind"            text                     NOT NULL,
  "amount"          ledger.amount            NOT NULL,
  "fee"             ledger.amount            NOT NULL,
  "note"            text                     NOT NULL,
  "created_by"      uuid                     NOT NULL,
  "idempotency_key" text                     NOT NULL,
  "created_at"      timestamp with time zone NOT NULL DEFAULT now(),
  "reversed_at"     timestamp with time zone,
  CONSTRAINT "movements_amount_check" CHECK (((amount)::numeric > (0)::numeric)),
  CONSTRAINT "movements_check" CHECK ((((fee)::numeric = (0)::numeric) OR (kind = 'SETTLEMENT'::text))),
  CONSTRAINT "movements_created_by_idempotency_key_key" UNIQUE (created_by, idempotency_key),
  CONSTRAINT "movements_pkey" PRIMARY KEY (id)
);

ALTER TABLE "treasury"."movements"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "treasury"."reported_float" (
  "is_the_one" boolean                  NOT NULL DEFAULT true,
  "balance"    numeric,
  "read_at"    timestamp with time zone NOT NULL DEFAULT now(),
  CONSTRAINT "reported_float_is_the_one_check" CHECK (is_the_one),
  CONSTRAINT "reported_float_pkey" PRIMARY KEY (is_the_one)
);

ALTER TABLE "treasury"."reported_float"
  ENABLE ROW LEVEL SECURITY;

ALTER TABLE "collection"."requests"
  ADD COLUMN "reversed_at" timestamp WITH time zone;

ALTER TABLE "collection"."requests"
  ADD COLUMN "recovered_amount" numeric(15,2);

ALTER TYPE "ledger"."entry_type" ADD VALUE 'TOPUP_REVERSAL' AFTER 'PLATFORM_FEE_COLLECTED';


ALTER TYPE "ledger"."entry_type" ADD VALUE 'TREASURY' AFTER 'TOPUP_REVERSAL';


CREATE OR REPLACE FUNCTION approvals.are_on()
  RETURNS boolean
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN (settings.value('approvalThreshold'::text) IS NOT NULL);

CREATE OR REPLACE FUNCTION approvals.decide (
  p_request approvals.requests,
  p_status  text,
  p_note    text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  update approvals.requests
  set status = p_status, decided_by = identity.user_id(), decided_at = now(), decision_note = p_note
  where id = p_request.id;
  perform audit.record('APPROVAL_' || p_status, p_request.id::text, jsonb_build_object(
    'summary', p_request.summary, 'amount', p_request.amount, 'requestedBy', p_request.requested_by), p_note);
end $function$;

CREATE OR REPLACE FUNCTION approvals.finish_approving (
  p_id   uuid,
  p_note text DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform from approvals.requests where id = p_id and status = 'APPROVED' and decided_by = identity.user_id();
  if not found then
    perform approvals.decide(approvals.lock_to_approve(p_id), 'APPROVED', p_note);
  end if;
  return (select approvals.to_json(r) from approvals.requests r where id = p_id);
end $function$;

CREATE OR REPLACE FUNCTION approvals.list (
  p_page   bigint,
  p_size   integer,
  p_status text    DEFAULT NULL::text,
  p_cursor text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with matches as not materialized (
    select r, created_at, id from approvals.requests r where p_status is null or status = p_status)
  select api.page(
    array(
      select approvals.to_json(r) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    (select count(*) from matches), p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION approvals.lock_pending (
  p_id uuid
)
  RETURNS approvals.requests
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_request approvals.requests;
begin
  perform identity.require_super_admin();
  select * into v_request from approvals.requests where id = p_id for no key update;
  if not found then
    perform api.refuse('APPROVAL_NOT_FOUND');
  elsif v_request.status <> 'PENDING' then
    perform api.refuse('APPROVAL_ALREADY_DECIDED', jsonb_build_object('status', lower(v_request.status)));
  end if;
  return v_request;
end $function$;

CREATE OR REPLACE FUNCTION approvals.lock_to_approve (
  p_id uuid
)
  RETURNS approvals.requests
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_request approvals.requests := approvals.lock_pending(p_id);
begin
  if v_request.requested_by = identity.user_id() then
    perform api.refuse('OWN_REQUEST');
  elsif v_request.requested_by <> all (identity.super_admins()) then
    perform api.refuse('REQUESTER_GONE');
  end if;
  return v_request;
end $function$;

CREATE OR REPLACE FUNCTION approvals.open (
  p_act        jsonb,
  p_terms      jsonb,
  p_action     text,
  p_summary    text,
  p_subject_id text    DEFAULT NULL::text,
  p_amount     numeric DEFAULT NULL::numeric
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_key text := p_terms #>> '{body,idempotencyKey}';
  v_fingerprint bytea := api.fingerprint(p_terms::text);
  v_request approvals.requests;
begin
  perform identity.require_super_admin();
  perform pg_advisory_xact_lock(hashtextextended('approvals ' || identity.user_id(), 0));
  select * into v_request from approvals.requests
  where requested_by = identity.user_id() and action = p_action
    and (idempotency_key = v_key or (fingerprint = v_fingerprint and status = 'PENDING'));

  if not found then
    insert into approvals.requests (act, fingerprint, idempotency_key, action, subject_id, summary, amount, note)
    values (p_act, v_fingerprint, v_key, p_action, p_subject_id, p_summary, p_amount,
      coalesce(p_terms #>> '{body,note}', p_terms #>> '{body,description}'))
    returning * into v_request;
    perform audit.record('APPROVAL_REQUESTED', v_request.id::text,
      jsonb_build_object('summary', p_summary, 'amount', p_amount), v_request.note);
  end if;
  perform api.require_same_request(v_request.fingerprint, v_fingerprint);
  if v_request.status = 'REJECTED' then
    perform api.refuse('APPROVAL_REJECTED');
  end if;
  return approvals.to_json(v_request);
end $function$;

CREATE OR REPLACE FUNCTION approvals.reject (
  p_id   uuid,
  p_note text DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform approvals.decide(approvals.lock_pending(p_id), 'REJECTED', p_note);
  return (select approvals.to_json(r) from approvals.requests r where id = p_id);
end $function$;

CREATE OR REPLACE FUNCTION approvals.require_for_money (
  p_action          text,
  p_subject_id      text,
  p_summary         text,
  p_amount          numeric,
  p_idempotency_key text    DEFAULT NULL::text
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform pg_advisory_xact_lock(hashtextextended('approvals ' || identity.actor_id(), 0));
  insert into approvals.decisions (admin_id, amount) values (identity.actor_id(), p_amount);
  if identity.actor_id() <> identity.user_id() or settings.number('approvalThreshold') <= (
    select sum(amount) from approvals.decisions where admin_id = identity.actor_id() and decided_at > now() - interval '1 day')
    or exists (
      select from approvals.requests
      where (requested_by, action, idempotency_key) = (identity.actor_id(), p_action, p_idempotency_key))
  then
    perform approvals.require_second(p_action, p_subject_id, p_summary, p_amount);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION approvals.require_second (
  p_action     text,
  p_subject_id text,
  p_summary    text,
  p_amount     numeric DEFAULT NULL::numeric
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_id uuid := (identity.claims() #>> '{approval,id}')::uuid;
  v_request approvals.requests;
begin
  if v_id is null then
    perform api.refuse('APPROVAL_NEEDED',
      jsonb_build_object('action', p_action, 'subjectId', p_subject_id, 'summary', p_summary, 'amount', p_amount));
  end if;

  v_request := approvals.lock_to_approve(v_id);
  if (v_request.requested_by, v_request.action, v_request.subject_id, v_request.amount)
    is distinct from (identity.actor_id(), p_action, p_subject_id, p_amount)
    -- A change of settings has no subject, so it is known by what it says.
    or (p_action = 'SETTINGS_CHANGED' and v_request.summary <> p_summary)
  then
    perform api.refuse('APPROVAL_OUTDATED');
  end if;
  perform approvals.decide(v_request, 'APPROVED', identity.claims() #>> '{approval,note}');
end $function$;

CREATE OR REPLACE FUNCTION approvals.start_approving (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_request approvals.requests := approvals.lock_to_approve(p_id);
begin
  return jsonb_build_object('act', v_request.act, 'requestedBy', v_request.requested_by);
end $function$;

CREATE OR REPLACE FUNCTION approvals.to_json (
  p_request approvals.requests
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'approvalId', p_request.id,
    'status', p_request.status,
    'action', p_request.action,
    'subjectId', p_request.subject_id,
    'summary', p_request.summary,
    'amount', p_request.amount,
    'note', p_request.note,
    'requestedBy', p_request.requested_by,
    'requestedByName', identity.user_name(p_request.requested_by),
    'decidedBy', p_request.decided_by,
    'decidedByName', identity.user_name(p_request.decided_by),
    'decisionNote', p_request.decision_note,
    'createdAt', api.local_time(p_request.created_at),
    'decidedAt', api.local_time(p_request.decided_at));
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
  update books.reconciliation set finished_at = now();
  select to_jsonb(array(
    select order_id from collection.requests, lateral (select p_fromdate::timestamp at time zone interval '3 hours') d (since)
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
    select * from ledger.system_balances())
  select jsonb_build_object(
    'accounts', jsonb_agg(jsonb_build_object('name', name, 'balance', balance) order by id desc),
    'total', sum(balance),
    'checkedAt', (select api.local_time(checked_at) from books.progress),
    'findings', array(
      select jsonb_build_object(
        'id', id, 'kind', kind, 'subjectId', subject_id, 'message', message, 'createdAt', api.local_time(created_at))
      from books.findings where closed_at is null order by created_at desc limit 1000))
    || seals.latest()
  from accounts;
$function$;

CREATE OR REPLACE FUNCTION books.report_unpaid (
  p_order_id text
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select books.report_event('TOP_UP_NO_LONGER_PAID', id::text,
    format('We credited %s for order %s, which Selcom does not show as paid.',
      api.shillings(credited_amount), order_id))
  from collection.requests where order_id = p_order_id and reversed_at is null;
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
  v_swept bigint;
  v_postings bigint[];
  v_accounts bigint[];
  v_requests uuid[];
begin
  select * into v_at from books.progress for update;
  v_final := ledger.final_posting_id();
  v_new := array(
    select id from ledger.postings where id > v_at.posting_id and id <= v_final order by id limit v_most_new);

  -- The sweep adds up what it reads, so it goes no further than where nothing more can appear.
  v_swept := case when v_at.swept_posting_id = v_at.summed_posting_id then v_at.swept_posting_id else 0 end;
  v_postings := array(
    select id from ledger.postings where id > v_swept and id <= coalesce(v_final, v_at.posting_id) order by id limit v_slice);
  delete from books.swept_totals where v_swept = 0;
  insert into books.swept_totals as swept
  select account_id, sum(amount) from ledger.entries where posting_id = any (v_postings) and account_id < 0 group by 1
  on conflict (account_id) do update set amount = swept.amount + excluded.amount;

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
    select * from books.check_checkpoint(coalesce(v_postings[cardinality(v_postings)], v_swept))
    where cardinality(v_postings) < v_slice
    union all
    select * from books.check_reconciliation()
    union all
    select * from books.check_jobs()
    union all
    select * from books.ask('standing_breaches', null::books.breach)
  ) breaches;

  -- A slice that came up short has no last element, which starts its sweep again.
  update books.progress set
    posting_id = coalesce(v_new[cardinality(v_new)], posting_id),
    swept_posting_id = v_postings[v_slice],
    summed_posting_id = v_postings[v_slice],
    swept_account_id = v_accounts[v_slice],
    checked_at = case when v_final is null then checked_at else now() end;
end $function$;

CREATE OR REPLACE FUNCTION collection.credit (
  p_request collection.requests,
  p_amount  numeric,
  p_by_hand boolean             DEFAULT false
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_source text := case p_request.channel
    when 'MPESA' then 'M-Pesa' when 'AIRTEL' then 'Airtel Money' when 'TIGO' then 'Mixx by Yas'
    when 'HALOPESA' then 'HaloPesa' when 'SELCOM_PESA' then 'Selcom Pesa' when 'CARD' then 'Card'
  end;
  v_receipt text;
begin
  v_receipt := ledger.receipt_of(ledger.post(
    'top-up', p_request.id, v_source || ' top-up' || coalesce(' from +' || p_request.msisdn, ''), array[
      ledger.debit(ledger.selcom_collections(), p_amount, 'WALLET_TOPUP'),
      ledger.credit((wallet.open(p_request.user_id)).account_id, p_amount, 'WALLET_TOPUP')
    ]));

  update collection.requests set
    status = 'COMPLETED', credited_amount = p_amount, transaction_ref = v_receipt, completed_at = now(),
    failure_reason = null, next_check_at = collection.next_recheck(now())
  where id = p_request.id;
  perform books.withdraw_findings(p_request.id::text,
    'TOP_UP_AMOUNT_DIFFERS', 'TOP_UP_PAID_BUT_UNCONFIRMED', 'TOP_UP_UNCLEAR', 'JOB_STUCK');

  -- The app has stopped polling by now.
  if p_by_hand or not collection.is_open(p_request) then
    perform notices.enqueue(identity.verified_phone(p_request.user_id),
      format('Your top-up of %s has arrived in your wallet. Ref %s', api.shillings(p_amount), v_receipt));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION collection.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select r.id, leg.cause, leg.account_id, leg.amount
  from collection.requests r join wallet.wallets w using (user_id), lateral (values
    (r.status = 'COMPLETED', 'top-up', ledger.selcom_collections(), -r.credited_amount),
    (r.status = 'COMPLETED', 'top-up', w.account_id, r.credited_amount),
    (r.reversed_at is not null, 'top-up-reversed', w.account_id, -r.recovered_amount),
    (r.reversed_at is not null, 'top-up-reversed', ledger.losses(), r.recovered_amount - r.credited_amount),
    (r.reversed_at is not null, 'top-up-reversed', ledger.selcom_collections(), r.credited_amount)
  ) leg (applies, cause, account_id, amount)
  where r.id = any (p_ids) and leg.applies;
$function$;

CREATE OR REPLACE FUNCTION collection.initiate (
  p_idempotency_key   text,
  p_amount            ledger.amount,
  p_channel           collection.channel DEFAULT NULL::collection.channel,
  p_msisdn            text               DEFAULT NULL::text,
  p_payment_method_id uuid               DEFAULT NULL::uuid,
  p_billing_address   jsonb              DEFAULT NULL::jsonb,
  p_redirect_url      text               DEFAULT NULL::text,
  p_cancel_url        text               DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(variadic
    array[p_amount::text, p_channel::text, p_msisdn, p_payment_method_id::text, p_billing_address::text]
    || array_remove(array['redirect ' || p_redirect_url, 'cancel ' || p_cancel_url], null));
  v_request collection.requests;
begin
  select * into v_request from collection.requests where idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_request.fingerprint, v_fingerprint);
    return jsonb_build_object('request', collection.to_json(v_request), 'order', null);
  end if;

  perform wallet.require_active(v_wallet);
  perform collection.require_within_limits(v_wallet, p_amount);
  if p_payment_method_id is not null then
    select coalesce(p_channel, channel), msisdn into p_channel, p_msisdn
    from payment_methods.payer(p_payment_method_id);
  end if;

  insert into collection.requests (idempotency_key, fingerprint, channel, amount, msisdn, expires_at, next_check_at)
  values (p_idempotency_key, v_fingerprint, p_channel, p_amount, p_msisdn,
    now() + settings.duration('collectionExpirySeconds'), now() + settings.duration('collectionPollSeconds'))
  returning * into v_request;

  return jsonb_build_object('request', collection.to_json(v_request), 'order', jsonb_build_object(
    'orderId', v_request.order_id,
    'amount', v_request.amount,
    'channel', v_request.channel,
    'msisdn', v_request.msisdn,
    'expiryMinutes', ceil(settings.number('collectionExpirySeconds') / 60),
    'buyer', identity.contact(v_request.user_id)));
end $function$;

CREATE OR REPLACE FUNCTION collection.require_not_on_hold (
  p_wallet wallet.wallets,
  p_amount numeric
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_hold interval := settings.duration('cardHoldSeconds');
  v_held record;
begin
  if v_hold is null then
    return;
  end if;
  select sum(credited_amount) as amount, max(completed_at) + v_hold as until,
    (select balance from ledger.accounts where id = p_wallet.account_id) - sum(credited_amount) as free
  into v_held from collection.requests
  where user_id = p_wallet.user_id and channel = 'CARD' and completed_at > now() - v_hold and reversed_at is null;
  if v_held.free < p_amount then
    perform api.refuse('CARD_FUNDS_ON_HOLD', jsonb_build_object('held', v_held.amount, 'until', api.local_time(v_held.until)));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION collection.require_within_limits (
  p_wallet wallet.wallets,
  p_amount numeric
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_daily_limit numeric := settings.number('dailyTopUpLimit');
  v_max_balance numeric := settings.number('maxBalance');
  v_today numeric;
  v_expected numeric;
begin
  if p_amount < settings.number('minTopUp') then
    perform api.refuse_field('amount', format('Minimum top-up amount is %s TZS.', settings.number('minTopUp')));
  elsif p_amount > settings.number('maxTopUp') then
    perform api.refuse_field('amount', format('Maximum top-up amount is %s TZS.', settings.number('maxTopUp')));
  elsif v_daily_limit is null and v_max_balance is null then
    return;
  end if;

  select
    coalesce(sum(amount) filter (where is_open), 0)
      + coalesce(sum(credited_amount) filter (where completed_at > now() - interval '1 day'), 0),
    coalesce(sum(amount) filter (where is_open), 0) + (select balance from ledger.accounts where id = p_wallet.account_id)
  into v_today, v_expected
  from collection.requests, lateral (select status in ('PENDING', 'AWAITING_CUSTOMER_ACTION') and expires_at > now()) o (is_open)
  where user_id = p_wallet.user_id;

  if v_today + p_amount > v_daily_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_daily_limit, 'remaining', greatest(v_daily_limit - v_today, 0)));
  elsif v_expected + p_amount > v_max_balance then
    perform api.refuse('MAX_BALANCE_EXCEEDED',
      jsonb_build_object('limit', v_max_balance, 'remaining', greatest(v_max_balance - v_expected, 0)));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION collection.resolve (
  p_id          uuid,
  p_amount      ledger.amount,
  p_note        text,
  p_paid_amount numeric       DEFAULT NULL::numeric
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_request collection.requests;
begin
  select * into v_request from collection.requests where id = p_id for no key update;
  perform collection.to_resolve(p_id);
  if p_amount <> trunc(p_amount) and p_amount is distinct from p_paid_amount then
    perform api.refuse_field('amount', 'must be whole shillings');
  elsif p_amount <> p_paid_amount then
    perform api.refuse('SELCOM_DISAGREES', jsonb_build_object('paid', p_paid_amount));
  elsif p_paid_amount is null and p_amount > v_request.amount then
    perform api.refuse('AMOUNT_ABOVE_TOP_UP', jsonb_build_object('limit', v_request.amount));
  end if;

  perform approvals.require_for_money('TOP_UP_RESOLVED', p_id::text,
    format('Credit %s with %s for a top-up of %s', identity.user_name(v_request.user_id), api.shillings(p_amount),
      api.shillings(v_request.amount)),
    p_amount);
  perform collection.credit(v_request, p_amount, p_by_hand => true);
  perform audit.record('TOP_UP_RESOLVED', p_id::text,
    jsonb_build_object('amount', p_amount, 'requested', v_request.amount, 'selcom', p_paid_amount), p_note);
  return (select collection.staff_json(r) from collection.requests r where id = p_id);
end $function$;

CREATE OR REPLACE FUNCTION collection.reverse (
  p_id   uuid,
  p_note text DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_request collection.requests;
  v_wallet wallet.wallets;
  v_recovered numeric;
begin
  perform identity.require_super_admin();
  perform books.require_no_interest(p_id::text);
  select * into v_wallet from wallet.wallets
  where user_id = (select user_id from collection.requests where id = p_id) for no key update;
  select * into v_request from collection.requests where id = p_id for no key update;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  elsif v_request.status <> 'COMPLETED' then
    perform api.refuse('NOT_CREDITED');
  elsif v_request.reversed_at is not null then
    perform api.refuse('ALREADY_REVERSED');
  end if;
  perform approvals.require_for_money('TOP_UP_REVERSED', p_id::text,
    format('Reverse a top-up of %s by %s', api.shillings(v_request.credited_amount), identity.user_name(v_request.user_id)),
    v_request.credited_amount);

  select least(balance, v_request.credited_amount) into v_recovered from ledger.accounts where id = v_wallet.account_id;
  perform ledger.post('top-up-reversed', p_id, 'Reversal of top-up ' || v_request.transaction_ref, array[
    ledger.debit(v_wallet.account_id, v_recovered, 'TOPUP_REVERSAL'),
    ledger.debit(ledger.losses(), v_request.credited_amount - v_recovered, 'TOPUP_REVERSAL'),
    ledger.credit(ledger.selcom_collections(), v_request.credited_amount, 'TOPUP_REVERSAL')
  ]);
  update collection.requests set reversed_at = now(), recovered_amount = v_recovered, next_check_at = null
  where id = p_id
  returning * into v_request;

  perform wallet.deactivate(v_wallet.id, 'A top-up was reversed: ' || v_request.transaction_ref);
  perform books.withdraw_findings(p_id::text, 'TOP_UP_NO_LONGER_PAID');
  perform notices.enqueue(identity.verified_phone(v_request.user_id), format(
    'Your top-up of %s was reversed, so %s was taken from your wallet and it is on hold. Please contact support. Ref %s',
    api.shillings(v_request.credited_amount), api.shillings(v_recovered), v_request.transaction_ref));
  perform audit.record('TOP_UP_REVERSED', p_id::text,
    jsonb_build_object('amount', v_request.credited_amount, 'recovered', v_recovered), p_note);
  return collection.staff_json(v_request);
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
    'recoveredAmount', p_request.recovered_amount, 'lostAmount', p_request.credited_amount - p_request.recovered_amount);
$function$;

CREATE OR REPLACE FUNCTION collection.to_json (
  p_request collection.requests
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'collectionRequestId', p_request.id,
    'channel', p_request.channel,
    'amount', coalesce(p_request.credited_amount, p_request.amount),
    'currency', 'TZS',
    'status', collection.status_of(p_request),
    'msisdnDisplay', api.mask(p_request.msisdn),
    'paymentUrl', p_request.payment_url,
    'failureReason', p_request.failure_reason,
    'transactionRef', p_request.transaction_ref,
    'createdAt', api.local_time(p_request.created_at),
    'completedAt', api.local_time(p_request.completed_at),
    'reversedAt', api.local_time(p_request.reversed_at));
$function$;

CREATE OR REPLACE FUNCTION disbursement.require_payable (
  p_wallet wallet.wallets,
  p_payout disbursement.payouts
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_limit numeric := settings.number('dailyWithdrawalLimit');
  v_used numeric;
begin
  if settings.value('payoutsPaused')::boolean then
    perform api.refuse('PAYOUTS_PAUSED');
  end if;
  perform wallet.require_active(p_wallet);
  perform wallet.require_funds(p_wallet, p_payout.total, jsonb_build_object(
    'amount', p_payout.amount, 'platformFee', p_payout.platform_fee, 'selcomFee', p_payout.selcom_fee));
  perform collection.require_not_on_hold(p_wallet, p_payout.total);

  select coalesce(sum(amount), 0) into v_used from disbursement.payouts
  where user_id = p_wallet.user_id and debited_at > now() - interval '1 day' and status <> 'REFUNDED';
  if v_used + p_payout.amount > v_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_limit, 'remaining', greatest(v_limit - v_used, 0)));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION disbursement.resolve (
  p_id             uuid,
  p_outcome        text,
  p_note           text,
  p_selcom_outcome text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_payout disbursement.payouts;
begin
  select * into v_payout from disbursement.payouts where id = p_id for no key update;
  perform disbursement.under_review(p_id);
  if disbursement.contradicts(p_selcom_outcome, p_outcome) then
    perform api.refuse('SELCOM_DISAGREES', jsonb_build_object('answer', lower(p_selcom_outcome)));
  end if;

  perform approvals.require_for_money('PAYOUT_RESOLVED', p_id::text,
    format('%s a payout of %s by %s', case p_outcome when 'COMPLETED' then 'Mark as paid' else 'Refund' end,
      api.shillings(v_payout.amount), identity.user_name(v_payout.user_id)),
    v_payout.total);
  perform disbursement.settle_late(v_payout, p_outcome = 'COMPLETED', 'The transfer could not be completed.');
  perform disbursement.keep_watching(p_id);
  perform audit.record('PAYOUT_RESOLVED', p_id::text,
    jsonb_build_object('outcome', p_outcome, 'amount', v_payout.total, 'selcom', p_selcom_outcome), p_note);
  return (select disbursement.staff_json(p) from disbursement.payouts p where id = p_id);
end $function$;

CREATE OR REPLACE FUNCTION identity.actor_id()
  RETURNS uuid
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return coalesce((identity.claims() #>> '{approval,requestedBy}')::uuid, identity.user_id());
end $function$;

CREATE OR REPLACE FUNCTION identity.database_role (
  p_access text
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  if p_access = 'user' then
    return 'hazina_user';
  elsif identity.is_staff() then
    perform identity.require_live_session();
    return 'hazina_staff';
  elsif p_access <> 'user-or-staff' then
    perform identity.refuse_role();
  end if;
  return 'hazina_user';
end $function$;

CREATE OR REPLACE FUNCTION identity.has_role (
  p_role text
)
  RETURNS boolean
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  if not coalesce(identity.claims() #> '{app_metadata,roles}' ? p_role, false) then
    return false;
  end if;
  return not identity.lacks_second_factor()
    and exists (select from auth.users where id = identity.user_id() and raw_app_meta_data -> 'roles' ? p_role);
end $function$;

CREATE OR REPLACE FUNCTION identity.lacks_second_factor()
  RETURNS boolean
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return settings.value('staffNeedSecondFactor')::boolean and identity.claims() ->> 'aal' is distinct from 'aal2';
end $function$;

CREATE OR REPLACE FUNCTION identity.refuse_role()
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  perform api.refuse(case
    when identity.claims() #> '{app_metadata,roles}' ?| '{SUPER_ADMIN, STAFF_ADMIN}' and identity.lacks_second_factor()
    then 'SECOND_FACTOR_REQUIRED'
    else 'FORBIDDEN'
  end);
end $function$;

CREATE OR REPLACE FUNCTION identity.require_not_party (
  VARIADIC p_user_ids uuid[]
)
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  if array[identity.user_id(), identity.actor_id()] && p_user_ids then
    perform api.refuse('OWN_ACCOUNT');
  end if;
end $function$;

CREATE OR REPLACE FUNCTION identity.require_super_admin()
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  if not identity.has_role('SUPER_ADMIN') then
    perform identity.refuse_role();
  end if;
end $function$;

CREATE OR REPLACE FUNCTION identity.super_admins()
  RETURNS uuid[]
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  return array(select id from auth.users where raw_app_meta_data -> 'roles' ? 'SUPER_ADMIN' and not identity.has_ended(id));
end $function$;

CREATE OR REPLACE FUNCTION ledger.balances()
  RETURNS TABLE (
    id      bigint,
    name    text,
    balance numeric
  )
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with system as (select * from ledger.system_balances())
  select 0, 'WALLETS', -sum(balance) from system union all table system;
$function$;

CREATE OR REPLACE FUNCTION ledger.bank()
  RETURNS bigint
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN '-8'::integer;

CREATE OR REPLACE FUNCTION ledger.losses()
  RETURNS bigint
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN '-10'::integer;

CREATE OR REPLACE FUNCTION ledger.owner_funds()
  RETURNS bigint
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN '-9'::integer;

CREATE OR REPLACE FUNCTION merchants.set_status (
  p_user_id uuid,
  p_status  text,
  p_note    text DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_was text;
  v_merchant merchants.merchants;
begin
  perform identity.require_super_admin();
  perform identity.require_not_party(p_user_id);
  perform wallet.lock(id) from wallet.wallets where user_id = p_user_id;
  select status into v_was from merchants.merchants where user_id = p_user_id;
  update merchants.merchants set status = p_status where user_id = p_user_id returning * into v_merchant;
  if not found then
    perform api.refuse('MERCHANT_NOT_FOUND');
  end if;
  if p_status = 'verified' and v_was <> 'verified' and approvals.are_on() then
    perform approvals.require_second('MERCHANT_STATUS_SET', p_user_id::text,
      format('Verify the merchant %s (%s)', v_merchant.name, v_merchant.email));
  end if;
  perform audit.record('MERCHANT_STATUS_SET', p_user_id::text, jsonb_build_object('status', p_status), p_note);
  return merchants.to_json(v_merchant);
end $function$;

CREATE OR REPLACE FUNCTION notices.alert_staff()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  insert into notices.alerts (noun) values (tg_argv[0]);
  return null;
end $function$;

CREATE OR REPLACE FUNCTION notices.send_alerts()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_news text;
begin
  update notices.last_alert set sent_at = now()
  where sent_at <= now() - interval '10 minutes' and exists (select from notices.alerts);
  if found then
    with told as (delete from notices.alerts returning noun)
    select string_agg(format('%s new %s%s', n, noun, case when n > 1 then 's' end), ', ' order by noun) into v_news
    from (select noun, count(*) as n from told group by noun) counts;
    perform notices.enqueue(identity.verified_phone(admin), format('Hazina needs you: %s. Open the console.', v_news))
    from unnest(identity.super_admins()) admin;
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.resolve (
  p_id      uuid,
  p_outcome text,
  p_note    text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_order orders.orders;
begin
  perform identity.require_super_admin();
  perform orders.lock_checkout(checkout_id) from orders.orders where id = p_id;
  v_order := orders.lock(p_id, null);
  perform identity.require_not_party(v_order.buyer_id, v_order.seller_id);
  perform orders.move(v_order,
    case v_order.payment_method
      when 'WALLET' then '{AWAITING_GROUP, PLACED, SHIPPED, DISPUTED}' else '{DISPUTED}'
    end::orders.status[],
    case p_outcome when 'RELEASED' then 'COMPLETED' else 'REFUNDED' end::orders.status);
  perform approvals.require_for_money('ORDER_RESOLVED', p_id::text,
    format('Decide an order of %s for %s', api.shillings(v_order.amount),
      case p_outcome
        when 'RELEASED' then 'its seller, ' || identity.user_name(v_order.seller_id)
        else 'its buyer, ' || identity.user_name(v_order.buyer_id)
      end),
    v_order.amount)
  where v_order.payment_method = 'WALLET';

  if p_outcome = 'RELEASED' then
    perform orders.release(v_order);
  else
    perform orders.free_seat(v_order);
    perform orders.refund_escrow(v_order);
  end if;
  perform orders.tell_parties(v_order, case p_outcome when 'RELEASED' then 'seller' else 'buyer' end);
  perform audit.record(case v_order.status when 'DISPUTED' then 'DISPUTE_RESOLVED' else 'ORDER_RESOLVED' end,
    p_id::text, jsonb_build_object('outcome', p_outcome, 'amount', v_order.amount), p_note);
  return orders.get(p_id);
end $function$;

CREATE OR REPLACE FUNCTION reports.add_up (
  p_after_id bigint,
  p_until_id bigint
)
  RETURNS SETOF reports.days
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  SET jit TO 'off'
  AS $function$
begin
  return query
  select api.local_time(posted_at)::date, least(account_id, 0)::bigint, cause,
    coalesce(-sum(amount) filter (where amount < 0), 0), coalesce(sum(amount) filter (where amount > 0), 0), min(p.id), max(p.id)
  from ledger.postings p, lateral (
    select account_id, amount, min(created_at) over () as posted_at from ledger.entries where posting_id = p.id) e
  where p.id > p_after_id and p.id <= p_until_id
  group by 1, 2, 3;
end $function$;

CREATE OR REPLACE FUNCTION reports.catch_up()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_from bigint := (select posting_id from reports.progress for update);
  v_to bigint := least(coalesce(ledger.final_posting_id(), v_from), v_from + 200000);
begin
  insert into reports.days as d select * from reports.add_up(v_from, v_to)
  on conflict (day, account_id, cause) do update set
    debits = d.debits + excluded.debits,
    credits = d.credits + excluded.credits,
    last_posting_id = excluded.last_posting_id;
  update reports.progress set posting_id = v_to where v_to > v_from;
end $function$;

CREATE OR REPLACE FUNCTION reports.check_days()
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select books.report_condition('REPORTS_WRONG', name, format('The daily totals of this account are out by %s.', opening))
  from jsonb_to_recordset(reports.period('-infinity', 'infinity') -> 'accounts') accounts (name text, opening numeric)
  where opening <> 0;
$function$;

CREATE OR REPLACE FUNCTION reports.days_from (
  p_day date
)
  RETURNS SETOF reports.days
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select * from reports.days where day >= p_day
  union all
  select * from reports.add_up((select posting_id from reports.progress), 9223372036854775807) where day >= p_day;
$function$;

CREATE OR REPLACE FUNCTION reports.journal (
  p_start_date date,
  p_end_date   date,
  p_size       integer,
  p_cursor     bigint  DEFAULT 0
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  SET jit TO 'off'
  AS $function$
declare
  v_first bigint;
  v_last bigint;
  v_after bigint;
  v_until bigint;
begin
  select min(first_posting_id), max(last_posting_id) into v_first, v_last
  from reports.days_from(p_start_date) where day <= p_end_date;
  v_after := greatest(p_cursor, v_first - 1);
  v_until := (select max(id) from (select id from ledger.postings where id > v_after and id <= v_last order by id limit p_size) piece);

  return jsonb_build_object(
    'next', case when v_until < v_last then v_until end,
    'progress', coalesce(round((v_until - v_first + 1.0) / (v_last - v_first + 1), 4), 1),
    'postings', array(
      select jsonb_build_object(
        'id', p.id, 'at', posted_at, 'cause', cause, 'subjectId', subject_id, 'description', description, 'legs', legs)
      from ledger.postings p, lateral (
        select api.local_time(min(e.created_at)) as posted_at,
          jsonb_agg(jsonb_build_array(
            coalesce((select name from ledger.system_accounts where id = e.account_id), 'WALLETS'),
            (select id from wallet.wallets where account_id = e.account_id),
            (-e.amount)::text) order by e.amount) as legs
        from ledger.entries e where posting_id = p.id) e
      where p.id > v_after and p.id <= v_until and posted_at::date between p_start_date and p_end_date
      order by p.id));
end $function$;

CREATE OR REPLACE FUNCTION reports.period (
  p_start_date date,
  p_end_date   date
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with days as (select *, day <= p_end_date as is_within from reports.days_from(p_start_date))
  select jsonb_build_object(
    'startDate', p_start_date,
    'endDate', p_end_date,
    'accounts', array(
      select jsonb_build_object(
        'name', name,
        'opening', balance - coalesce(sum(credits - debits), 0),
        'debits', coalesce(sum(debits) filter (where is_within), 0),
        'credits', coalesce(sum(credits) filter (where is_within), 0),
        'closing', balance - coalesce(sum(credits - debits) filter (where not is_within), 0))
      from ledger.balances() left join days on account_id = id group by id, name, balance order by id desc),
    'revenue', array(
      select jsonb_build_object('source', coalesce(reference_type, cause), 'amount', sum(credits - debits))
      from days left join history.causes using (cause) where account_id = ledger.revenue() and is_within
      group by coalesce(reference_type, cause) order by coalesce(reference_type, cause)));
$function$;

CREATE OR REPLACE FUNCTION reports.trial_balance (
  p_date date
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'date', p_date,
    'accounts', jsonb_agg(jsonb_build_object(
      'name', name, 'balance', closing, 'debit', greatest(-closing, 0), 'credit', greatest(closing, 0))),
    'total', sum(closing))
  from jsonb_to_recordset(reports.period(p_date, p_date) -> 'accounts') accounts (name text, closing numeric);
$function$;

CREATE OR REPLACE FUNCTION seals.chain (
  p_hash     bytea,
  p_after_id bigint,
  p_until_id bigint
)
  RETURNS bytea
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  SET jit TO 'off'
  AS $function$
declare
  v_after bigint := coalesce(p_after_id, -9223372036854775807);
  v_hash bytea := coalesce(p_hash, '');
  v_line text;
begin
  for v_line in
    select format('%s|%s|%s|%s%s', id, subject_id, to_json(cause), to_json(description), legs)
    from (select * from ledger.postings where id > v_after and id <= p_until_id) postings full join (
      select posting_id as id, string_agg(format('|%s,%s,%s,%s,%s,%s,%s', id, account_id,
        trunc(extract(epoch from created_at) * 1000000), sequence, type, amount, balance_after), '' order by id) as legs
      from ledger.entries where posting_id > v_after and posting_id <= p_until_id group by posting_id
    ) entries using (id)
    order by id
  loop
    v_hash := sha256(v_hash || convert_to(v_line, 'utf8'));
  end loop;
  return v_hash;
end $function$;

CREATE OR REPLACE FUNCTION seals.extend()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_final bigint;
  v_last seals.seals;
  v_until bigint;
begin
  perform from seals.sweep for update;
  v_final := ledger.final_posting_id();
  select * into v_last from seals.seals order by posting_id desc limit 1;
  for _ in 1..200 loop
    select max(id) into v_until from (
      select id from ledger.postings where id > coalesce(v_last.posting_id, 0) and id <= v_final order by id limit 1000) next;
    exit when v_until is null;
    insert into seals.seals (posting_id, hash) values (v_until, seals.chain(v_last.hash, v_last.posting_id, v_until))
    returning * into v_last;
  end loop;
end $function$;

CREATE OR REPLACE FUNCTION seals.latest()
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object('seal', posting_id || ':' || encode(hash, 'hex'), 'sealedAt', api.local_time(sealed_at))
  from (select) always left join (select * from seals.seals order by posting_id desc limit 1) last on true;
$function$;

CREATE OR REPLACE FUNCTION seals.sweep()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_from bigint := (select posting_id from seals.sweep for update);
  v_before seals.seals;
  v_seal seals.seals;
begin
  select * into v_before from seals.seals where posting_id = v_from;
  for v_seal in select * from seals.seals where posting_id > coalesce(v_before.posting_id, 0) order by posting_id limit 500 loop
    if seals.chain(v_before.hash, v_before.posting_id, v_seal.posting_id) <> v_seal.hash then
      perform books.report_condition('LEDGER_ALTERED',
        format('postings %s to %s', coalesce(v_before.posting_id, 0) + 1, v_seal.posting_id),
        format('A row among these was changed, added or removed after they were sealed at %s.', api.local_time(v_seal.sealed_at)));
    end if;
    v_before := v_seal;
    exit when v_seal.posting_id - coalesce(v_from, 0) >= 10000;
  end loop;
  update seals.sweep set posting_id = nullif(v_before.posting_id, (select max(posting_id) from seals.seals));
end $function$;

CREATE OR REPLACE FUNCTION settings.change (
  p_changes jsonb,
  p_note    text  DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_entry settings.entries;
  v_value jsonb;
  v_problems jsonb := '{}'::jsonb;
  v_changed jsonb := '{}'::jsonb;
  v_flow text;
  v_needs_two boolean;
  v_summary text;
begin
  perform identity.require_super_admin();

  perform from settings.entries order by name for update;
  v_needs_two := approvals.are_on();

  for v_entry in select * from settings.entries loop
    v_value := p_changes -> v_entry.name;
    continue when v_value is null or v_value = v_entry.value or (v_value = 'null' and not v_entry.may_be_off);
    begin
      update settings.entries set value = v_value where name = v_entry.name;
      v_changed[v_entry.name] := jsonb_build_object('from', v_entry.value, 'to', v_value);
    exception when check_violation then
      v_problems[v_entry.name] := to_jsonb(settings.describe_range(v_entry));
    end;
  end loop;

  foreach v_flow in array array['TopUp', 'Withdrawal'] loop
    if settings.number('min' || v_flow) > settings.number('max' || v_flow) then
      v_problems['min' || v_flow] := to_jsonb('must not be more than max' || v_flow);
    end if;
  end loop;

  if approvals.are_on() and not v_needs_two and cardinality(identity.super_admins()) < 2 then
    v_problems['approvalThreshold'] := '"needs at least two super admins"';
  end if;

  if v_problems <> '{}' then
    perform api.refuse('VALIDATION_FAILED', v_problems);
  end if;
  -- Pausing never waits.
  select 'Change ' || string_agg(format('%s from %s to %s', key, value -> 'from', value -> 'to'), ', ' order by key)
  into v_summary from jsonb_each(v_changed) where (key, value -> 'to') <> ('payoutsPaused', 'true');
  if v_needs_two and v_summary is not null then
    perform approvals.require_second('SETTINGS_CHANGED', null, v_summary);
  end if;
  if v_changed <> '{}' then
    perform audit.record('SETTINGS_CHANGED', null, v_changed, p_note);
  end if;
  return settings.list();
end $function$;

CREATE OR REPLACE FUNCTION statements.compare_payouts (
  p_lines      jsonb,
  p_file_hash  text,
  p_start_date date  DEFAULT NULL::date,
  p_end_date   date  DEFAULT NULL::date
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_report jsonb;
begin
  perform identity.require_super_admin();
  v_report := statements.match_payouts(p_lines, p_start_date, p_end_date);
  if (v_report #>> '{period,from}')::timestamp >= (v_report #>> '{period,until}')::timestamp then
    perform api.refuse_field('startDate', 'must not be after endDate. Each defaults to a day of the statement');
  elsif jsonb_array_length(v_report -> 'missing') > 10000 then
    perform api.refuse_field('startDate',
      'must be nearer to endDate: the statement lacks more than 10000 of the payouts in its period');
  end if;

  perform audit.record('STATEMENT_COMPARED', 'SELCOM', jsonb_build_object(
    'sha256', p_file_hash,
    'from', v_report #> '{period,from}',
    'until', v_report #> '{period,until}',
    'matched', v_report -> 'matched',
    'unknown', jsonb_array_length(v_report -> 'unknown'),
    'different', jsonb_array_length(v_report -> 'different'),
    'missing', jsonb_array_length(v_report -> 'missing')), null);
  return v_report;
end $function$;

CREATE OR REPLACE FUNCTION statements.day_start (
  p_day date
)
  RETURNS timestamp WITH time zone
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN ((p_day)::timestamp WITHOUT time zone AT TIME ZONE '03:00:00'::interval);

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
    select statements.day_start(coalesce(p_start_date, min(day))) as since,
      statements.day_start(coalesce(p_end_date, max(day)) + 1) as until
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

CREATE OR REPLACE FUNCTION statements.payout_json (
  p_payout disbursement.payouts
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'disbursementRequestId', p_payout.id,
    'transid', p_payout.transid,
    'reference', p_payout.selcom_reference,
    'amount', p_payout.amount,
    'status', p_payout.status,
    'sentAt', api.local_time(p_payout.debited_at));
$function$;

CREATE OR REPLACE FUNCTION treasury.describe (
  p_movement treasury.movements
)
  RETURNS text
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select format('%s: %s%s', description, api.shillings(p_movement.amount),
    ', with a fee of ' || api.shillings(nullif(p_movement.fee, 0)))
  from treasury.kinds where name = p_movement.kind;
$function$;

CREATE OR REPLACE FUNCTION treasury.expected_float()
  RETURNS numrange
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select numrange(booked - in_flight - least(greatest(unbooked_fees, 0), recent_fees), booked, '[]')
  from (
    select
      -sum(balance) filter (where id = ledger.selcom_float()) as booked,
      sum(balance) filter (where id = ledger.payouts_in_flight()) as in_flight,
      sum(balance) filter (where id = ledger.selcom_fees())
        + (select sum(fee) from treasury.movements where reversed_at is null) as unbooked_fees
    from ledger.system_balances()
  ) books, lateral (
    select coalesce(sum(credits), 0) from reports.days_from(api.local_time(now())::date - 35)
    where account_id = ledger.selcom_fees() and cause = 'payout-settled'
  ) fees (recent_fees)
  where exists (select from treasury.movements where kind = 'FLOAT_FUNDING' and reversed_at is null);
$function$;

CREATE OR REPLACE FUNCTION treasury.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select m.id, posting.cause, leg.account_id, posting.sign * leg.amount
  from treasury.movements m join treasury.kinds k on k.name = m.kind,
    lateral (values (true, 'movement', 1), (m.reversed_at is not null, 'movement-reversed', -1)) posting (applies, cause, sign),
    lateral (values
      (k.debit_account, -m.amount), (ledger.selcom_fees(), -m.fee), (k.credit_account, m.amount + m.fee)
    ) leg (account_id, amount)
  where m.id = any (p_ids) and posting.applies;
$function$;

CREATE OR REPLACE FUNCTION treasury.list (
  p_page   bigint,
  p_size   integer,
  p_kind   text    DEFAULT NULL::text,
  p_cursor text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with matches as not materialized (select m, created_at, id from treasury.movements m where p_kind is null or kind = p_kind)
  select api.page(
    array(
      select treasury.to_json(m) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    (select count(*) from matches), p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION treasury.move (
  p_kind            text,
  p_amount          ledger.amount,
  p_idempotency_key text,
  p_note            text,
  p_fee             ledger.amount DEFAULT 0
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_movement treasury.movements;
  v_surplus numeric;
begin
  perform identity.require_super_admin();
  lock table treasury.movements in share row exclusive mode;
  select * into v_movement from treasury.movements
  where created_by = identity.actor_id() and idempotency_key = p_idempotency_key;
  if found then
    if (v_movement.kind, v_movement.amount, v_movement.fee, v_movement.note) <> (p_kind, p_amount, p_fee, p_note) then
      perform api.refuse('IDEMPOTENCY_KEY_REUSED');
    end if;
    return treasury.to_json(v_movement);
  end if;

  v_surplus := (treasury.position() -> 'surplus')::numeric;
  if p_fee > 0 and p_kind <> 'SETTLEMENT' then
    perform api.refuse_field('fee', 'is only for a SETTLEMENT');
  elsif p_kind = 'DRAWING' and p_amount > v_surplus then
    perform api.refuse('CUSTOMERS_NOT_COVERED', jsonb_build_object('surplus', greatest(v_surplus, 0)));
  end if;

  insert into treasury.movements (kind, amount, fee, note, created_by, idempotency_key)
  values (p_kind, p_amount, p_fee, p_note, identity.actor_id(), p_idempotency_key)
  returning * into v_movement;
  perform approvals.require_for_money('MOVEMENT_RECORDED', null, treasury.describe(v_movement), p_amount + p_fee,
    p_idempotency_key);
  perform treasury.post(v_movement, false);
  perform audit.record('MOVEMENT_RECORDED', v_movement.id::text,
    jsonb_build_object('kind', p_kind, 'amount', p_amount, 'fee', p_fee), p_note);
  return treasury.to_json(v_movement);
end $function$;

CREATE OR REPLACE FUNCTION treasury."position"()
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with parts as (
    select side, part, case side when 'held' then -balance else balance end as amount
    from ledger.balances() join (values
      ('WALLETS', 'owed', 'wallets'),
      ('ESCROW', 'owed', 'escrow'),
      ('PAYOUTS_IN_FLIGHT', 'owed', 'payoutsInFlight'),
      ('SELCOM_COLLECTIONS', 'held', 'collections'),
      ('SELCOM_FLOAT', 'held', 'float'),
      ('BANK', 'held', 'bank'),
      ('OWNER_FUNDS', 'surplus', 'ownerFunds'),
      ('PLATFORM_REVENUE', 'surplus', 'revenue'),
      ('SELCOM_FEES', 'surplus', 'selcomFees'),
      ('MANUAL_ADJUSTMENTS', 'surplus', 'manualAdjustments'),
      ('LOSSES', 'surplus', 'losses')
    ) places (name, side, part) using (name)
  ), sides as (select side, sum(amount) as total, jsonb_object_agg(part, amount) as parts from parts group by side)
  select jsonb_object_agg(side, total) || jsonb_build_object(
    'parts', jsonb_object_agg(side, parts),
    'reportedFloat', (select balance from treasury.reported_float),
    'reportedFloatAt', (select api.local_time(read_at) from treasury.reported_float where balance is not null))
  from sides;
$function$;

CREATE OR REPLACE FUNCTION treasury.post (
  p_movement treasury.movements,
  p_undo     boolean
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_kind treasury.kinds := (select k from treasury.kinds k where name = p_movement.kind);
  v_legs ledger.leg[] := array[
    ledger.debit(v_kind.debit_account, p_movement.amount, 'TREASURY'),
    ledger.debit(ledger.selcom_fees(), p_movement.fee, 'TREASURY'),
    ledger.credit(v_kind.credit_account, p_movement.amount + p_movement.fee, 'TREASURY')
  ];
begin
  if p_undo then
    perform ledger.post('movement-reversed', p_movement.id, 'Reversal: ' || v_kind.description,
      array(select (account_id, -amount, type)::ledger.leg from unnest(v_legs)));
  else
    perform ledger.post('movement', p_movement.id, v_kind.description, v_legs);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION treasury.record_float (
  p_balance         numeric,
  p_expected_before numrange DEFAULT NULL::numrange
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_expected numrange := range_merge(p_expected_before, treasury.expected_float());
  v_level numeric := settings.number('floatWarningLevel');
begin
  update treasury.reported_float set balance = p_balance, read_at = now();
  if p_balance < v_level then
    perform books.report_condition('FLOAT_LOW', 'SELCOM_FLOAT', format(
      'The float at Selcom is %s, below the warning level of %s.', api.shillings(p_balance), api.shillings(v_level)));
  end if;
  if not v_expected @> p_balance then
    perform books.report_condition('FLOAT_DIFFERS', 'SELCOM_FLOAT', format(
      'Selcom reports a float of %s. By the books it should be from %s to %s.',
      api.shillings(p_balance), api.shillings(lower(v_expected)), api.shillings(upper(v_expected))));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION treasury.request_ids (
  p_after uuid,
  p_limit integer
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from treasury.movements where id > p_after order by id limit p_limit;
$function$;

CREATE OR REPLACE FUNCTION treasury.reverse (
  p_id   uuid,
  p_note text DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_movement treasury.movements;
begin
  perform identity.require_super_admin();
  lock table treasury.movements in share row exclusive mode;
  update treasury.movements set reversed_at = now() where id = p_id and reversed_at is null returning * into v_movement;
  if not found then
    perform api.refuse(case
      when exists (select from treasury.movements where id = p_id) then 'ALREADY_REVERSED' else 'MOVEMENT_NOT_FOUND'
    end);
  end if;

  perform approvals.require_for_money('MOVEMENT_REVERSED', p_id::text, 'Reverse ' || treasury.describe(v_movement),
    v_movement.amount + v_movement.fee);
  perform treasury.post(v_movement, true);
  perform audit.record('MOVEMENT_REVERSED', p_id::text,
    jsonb_build_object('kind', v_movement.kind, 'amount', v_movement.amount), p_note);
  return treasury.to_json(v_movement);
end $function$;

CREATE OR REPLACE FUNCTION treasury.standing_breaches()
  RETURNS SETOF books.breach
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select * from (
    select 'CUSTOMERS_NOT_COVERED', 'treasury', format('Customers are owed %s more than we hold.', api.shillings(-surplus))
    from (select (treasury.position() -> 'surplus')::numeric) p (surplus) where surplus < 0
    union all
    select 'FLOAT_UNREAD', 'SELCOM_FLOAT', format('The float has not been read since %s.', api.local_time(read_at))
    from treasury.reported_float where read_at < now() - interval '1 hour'
  ) breaches where not settings.is_sandbox();
$function$;

CREATE OR REPLACE FUNCTION treasury.to_json (
  p_movement treasury.movements
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'movementId', p_movement.id,
    'kind', p_movement.kind,
    'amount', p_movement.amount,
    'fee', p_movement.fee,
    'note', p_movement.note,
    'createdBy', p_movement.created_by,
    'createdByName', identity.user_name(p_movement.created_by),
    'createdAt', api.local_time(p_movement.created_at),
    'reversedAt', api.local_time(p_movement.reversed_at));
$function$;

CREATE OR REPLACE FUNCTION wallet.activate (
  p_id     uuid,
  p_reason text DEFAULT NULL::text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock(p_id);
begin
  if v_wallet.user_id <> identity.user_id() or v_wallet.deactivated_by = 'ADMIN' then
    if not identity.has_role('SUPER_ADMIN') then
      perform api.refuse('WALLET_NOT_FOUND');
    end if;
    perform books.require_no_interest(p_id::text);
    perform wallet.require_second_to_lift(v_wallet);
    perform audit.record('WALLET_ACTIVATED', p_id::text, '{}', p_reason) where v_wallet.deactivated_by is not null;
  else
    perform wallet.require_trusted_sign_in(v_wallet);
  end if;

  update wallet.wallets set
    deactivated_by = null, deactivation_reason = null, deactivated_at = null, deactivated_from = null, updated_at = now()
  where id = p_id and deactivated_by is not null;
end $function$;

CREATE OR REPLACE FUNCTION wallet.adjust (
  p_direction       text,
  p_amount          ledger.amount,
  p_description     text          DEFAULT NULL::text,
  p_wallet_id       uuid          DEFAULT NULL::uuid,
  p_idempotency_key text          DEFAULT NULL::text,
  p_note            text          DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_is_settlement boolean := p_wallet_id is not null or not settings.is_sandbox();
  v_fingerprint bytea := api.fingerprint(p_wallet_id::text, p_amount::text, p_description);
  v_action text := 'WALLET_' || p_direction || 'ED';
  v_wallet wallet.wallets;
  v_adjustment wallet.adjustments;
begin
  if v_is_settlement then
    perform identity.require_super_admin();
    if p_wallet_id is null or p_idempotency_key is null then
      perform api.refuse_field(case when p_wallet_id is null then 'walletId' else 'idempotencyKey' end, 'is required');
    end if;
  end if;
  v_wallet := wallet.lock(coalesce(p_wallet_id, (wallet.open(identity.user_id())).id));
  perform identity.require_not_party(v_wallet.user_id) where v_is_settlement;

  insert into wallet.adjustments (actor_id, direction, idempotency_key, fingerprint, wallet_id, amount, description)
  values (identity.actor_id(), p_direction, p_idempotency_key, v_fingerprint, v_wallet.id, p_amount,
    coalesce(nullif(p_description, ''),
      case p_direction when 'CREDIT' then 'Wallet top-up' else 'Wallet withdrawal' end))
  on conflict do nothing
  returning * into v_adjustment;
  if not found then
    perform api.require_same_request(fingerprint, v_fingerprint) from wallet.adjustments
    where actor_id = identity.actor_id() and direction = p_direction and idempotency_key = p_idempotency_key;
    return wallet.to_json(v_wallet);
  end if;

  perform wallet.require_active(v_wallet) where not v_is_settlement;
  perform wallet.require_funds(v_wallet, p_amount) where p_direction = 'DEBIT';
  if v_is_settlement then
    perform approvals.require_for_money(v_action, v_wallet.id::text,
      format('%s the wallet of %s with %s', initcap(p_direction), identity.user_name(v_wallet.user_id),
        api.shillings(p_amount)),
      p_amount, p_idempotency_key);
    perform audit.record(v_action, v_wallet.id::text, jsonb_build_object('amount', p_amount), coalesce(p_note, p_description));
  end if;
  perform wallet.post_adjustment(v_adjustment);
  return wallet.to_json(v_wallet);
end $function$;

CREATE OR REPLACE FUNCTION wallet.post_adjustment (
  p_adjustment wallet.adjustments
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := (select w from wallet.wallets w where id = p_adjustment.wallet_id);
  v_account bigint := v_wallet.account_id;
  v_is_credit boolean := p_adjustment.direction = 'CREDIT';
  v_type ledger.entry_type := case when v_is_credit then 'WALLET_TOPUP' else 'WALLET_WITHDRAWAL' end::ledger.entry_type;
  v_posting_id bigint;
begin
  if not settings.is_sandbox() then
    perform identity.require_super_admin();
  end if;
  v_posting_id := ledger.post('adjustment', p_adjustment.id, p_adjustment.description, array[
    ledger.debit(case when v_is_credit then ledger.adjustments() else v_account end, p_adjustment.amount, v_type),
    ledger.credit(case when v_is_credit then v_account else ledger.adjustments() end, p_adjustment.amount, v_type)
  ]);
  if p_adjustment.actor_id <> v_wallet.user_id then
    perform notices.enqueue(identity.verified_phone(v_wallet.user_id), format('Our staff have %s %s %s your wallet. Ref %s',
      case when v_is_credit then 'added' else 'taken' end, api.shillings(p_adjustment.amount),
      case when v_is_credit then 'to' else 'from' end, ledger.receipt_of(v_posting_id)));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION wallet.require_second_to_lift (
  p_wallet wallet.wallets
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  if approvals.are_on() and p_wallet.deactivated_by = 'ADMIN' and identity.actor_id() is distinct from (
    select actor_id from audit.log where subject_id = p_wallet.id::text and action = 'WALLET_DEACTIVATED' order by id desc limit 1)
  then
    perform approvals.require_second('WALLET_ACTIVATED', p_wallet.id::text,
      'Unfreeze the wallet of ' || identity.user_name(p_wallet.user_id));
  end if;
end $function$;

ALTER DOMAIN "ledger"."account_id"
  ADD CONSTRAINT "account_exists" CHECK (((VALUE >= '-10'::integer) AND (VALUE <> 0))) NOT VALID;

ALTER TABLE "treasury"."kinds"
  ADD CONSTRAINT "kinds_credit_account_fkey" FOREIGN KEY (credit_account) REFERENCES ledger.system_accounts(id);

ALTER TABLE "treasury"."kinds"
  ADD CONSTRAINT "kinds_debit_account_fkey" FOREIGN KEY (debit_account) REFERENCES ledger.system_accounts(id);

ALTER TABLE "treasury"."movements"
  ADD CONSTRAINT "movements_kind_fkey" FOREIGN KEY (kind) REFERENCES treasury.kinds(name);

CREATE INDEX IF NOT EXISTS decisions_by_admin ON approvals.decisions USING btree (admin_id, decided_at);

CREATE INDEX IF NOT EXISTS requests_by_status ON approvals.requests USING btree (status, created_at);

CREATE INDEX IF NOT EXISTS requests_by_time ON approvals.requests USING btree (created_at);

CREATE INDEX IF NOT EXISTS movements_by_kind ON treasury.movements USING btree (kind, created_at);

CREATE INDEX IF NOT EXISTS movements_by_time ON treasury.movements USING btree (created_at);

CREATE TRIGGER alert_staff
  AFTER INSERT ON approvals.requests
  FOR EACH ROW
  EXECUTE FUNCTION notices.alert_staff('approval');

CREATE TRIGGER alert_staff
  AFTER INSERT ON books.findings
  FOR EACH ROW
  EXECUTE FUNCTION notices.alert_staff('finding');

CREATE TRIGGER alert_staff
  AFTER UPDATE OF status ON disbursement.payouts
  FOR EACH ROW
  WHEN (((new.status = 'MANUAL_REVIEW'::disbursement.status) AND (old.status <> new.status)))
  EXECUTE FUNCTION notices.alert_staff('payout review');

CREATE TRIGGER alert_staff
  AFTER UPDATE OF status ON orders.orders
  FOR EACH ROW
  WHEN ((new.status = 'DISPUTED'::orders.status))
  EXECUTE FUNCTION notices.alert_staff('dispute');

CREATE TRIGGER append_only
  BEFORE DELETE OR UPDATE OR TRUNCATE ON seals.seals
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_rewrite();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF name, debit_account, credit_account ON treasury.kinds
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, kind, amount, fee ON treasury.movements
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE POLICY "No request touches the count of decisions" ON "approvals"."decisions"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "Staff read every request for approval" ON "approvals"."requests"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "No request reads the alerts" ON "notices"."alerts"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "No request reads when staff were last alerted" ON "notices"."last_alert"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "Staff read the daily totals" ON "reports"."days"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "Staff read how far the totals have got" ON "reports"."progress"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "Staff read the seals" ON "seals"."seals"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "No request reads the sweep" ON "seals"."sweep"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "Staff read the kinds of movement" ON "treasury"."kinds"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "Staff read every movement" ON "treasury"."movements"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "Staff read the reported float" ON "treasury"."reported_float"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "Adjustments belong to whoever made them" ON "wallet"."adjustments"
  FOR ALL
  TO "hazina_user"
  USING ((actor_id = ( SELECT identity.actor_id() AS actor_id)));

COMMENT ON SCHEMA "approvals" IS 'Hazina: what one super admin may not do alone';

COMMENT ON SCHEMA "reports" IS 'Hazina: the books for an accountant';

COMMENT ON SCHEMA "seals" IS 'Hazina: a chain of hashes over the ledger, so that a change to the past shows';

COMMENT ON SCHEMA "statements" IS 'Hazina: comparing uploaded statements with our own records';

COMMENT ON SCHEMA "treasury" IS 'Hazina: where the money is held, and whether it covers what customers are owed';

REVOKE ALL ON FUNCTION "api"."shillings"(numeric) FROM "hazina_user";

GRANT EXECUTE ON FUNCTION "api"."shillings"(numeric) TO "hazina_user";

REVOKE ALL ON FUNCTION "approvals"."are_on"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "approvals"."are_on"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "approvals"."decide"(approvals.requests, text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "approvals"."finish_approving"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "approvals"."finish_approving"(uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "approvals"."list"(bigint, integer, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "approvals"."list"(bigint, integer, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "approvals"."lock_pending"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "approvals"."lock_to_approve"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "approvals"."open"(jsonb, jsonb, text, text, text, numeric) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "approvals"."open"(jsonb, jsonb, text, text, text, numeric) TO "hazina_staff";

REVOKE ALL ON FUNCTION "approvals"."reject"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "approvals"."reject"(uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "approvals"."require_for_money"(text, text, text, numeric, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "approvals"."require_for_money"(text, text, text, numeric, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "approvals"."require_second"(text, text, text, numeric) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "approvals"."require_second"(text, text, text, numeric) TO "hazina_staff";

REVOKE ALL ON FUNCTION "approvals"."start_approving"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "approvals"."start_approving"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "approvals"."to_json"(approvals.requests) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "approvals"."to_json"(approvals.requests) TO "hazina_staff";

REVOKE ALL ON FUNCTION "collection"."credit"(collection.requests, numeric, boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."require_not_on_hold"(wallet.wallets, numeric) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."require_not_on_hold"(wallet.wallets, numeric) TO "hazina_user";

REVOKE ALL ON FUNCTION "collection"."require_within_limits"(wallet.wallets, numeric) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."require_within_limits"(wallet.wallets, numeric) TO "hazina_user";

REVOKE ALL ON FUNCTION "collection"."reverse"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."reverse"(uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "identity"."actor_id"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "identity"."actor_id"() TO "hazina_user";

REVOKE ALL ON FUNCTION "identity"."lacks_second_factor"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "identity"."lacks_second_factor"() TO "hazina_user";

REVOKE ALL ON FUNCTION "identity"."refuse_role"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "identity"."refuse_role"() TO "hazina_user";

REVOKE ALL ON FUNCTION "identity"."super_admins"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "identity"."super_admins"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "ledger"."balances"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "ledger"."balances"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "ledger"."bank"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "ledger"."losses"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "ledger"."owner_funds"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "ledger"."revenue"() FROM "hazina_staff";

GRANT EXECUTE ON FUNCTION "ledger"."revenue"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "notices"."alert_staff"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "notices"."send_alerts"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "reports"."add_up"(bigint, bigint) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "reports"."add_up"(bigint, bigint) TO "hazina_staff";

REVOKE ALL ON FUNCTION "reports"."catch_up"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "reports"."check_days"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "reports"."days_from"(date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "reports"."days_from"(date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "reports"."journal"(date, date, integer, bigint) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "reports"."journal"(date, date, integer, bigint) TO "hazina_staff";

REVOKE ALL ON FUNCTION "reports"."period"(date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "reports"."period"(date, date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "reports"."trial_balance"(date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "reports"."trial_balance"(date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "seals"."chain"(bytea, bigint, bigint) FROM PUBLIC;

REVOKE ALL ON FUNCTION "seals"."extend"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "seals"."latest"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "seals"."latest"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "seals"."sweep"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "statements"."compare_payouts"(jsonb, text, date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "statements"."compare_payouts"(jsonb, text, date, date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "statements"."day_start"(date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "statements"."day_start"(date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "statements"."match_payouts"(jsonb, date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "statements"."match_payouts"(jsonb, date, date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "statements"."payout_json"(disbursement.payouts) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "statements"."payout_json"(disbursement.payouts) TO "hazina_staff";

REVOKE ALL ON FUNCTION "treasury"."describe"(treasury.movements) FROM PUBLIC;

REVOKE ALL ON FUNCTION "treasury"."expected_float"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "treasury"."expected_legs"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "treasury"."list"(bigint, integer, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "treasury"."list"(bigint, integer, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "treasury"."move"(text, ledger.amount, text, text, ledger.amount) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "treasury"."move"(text, ledger.amount, text, text, ledger.amount) TO "hazina_staff";

REVOKE ALL ON FUNCTION "treasury"."position"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "treasury"."position"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "treasury"."post"(treasury.movements, boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION "treasury"."record_float"(numeric, numrange) FROM PUBLIC;

REVOKE ALL ON FUNCTION "treasury"."request_ids"(uuid, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "treasury"."reverse"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "treasury"."reverse"(uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "treasury"."standing_breaches"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "treasury"."to_json"(treasury.movements) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "treasury"."to_json"(treasury.movements) TO "hazina_staff";

REVOKE ALL ON FUNCTION "wallet"."require_second_to_lift"(wallet.wallets) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "wallet"."require_second_to_lift"(wallet.wallets) TO "hazina_staff";

GRANT USAGE ON SCHEMA "approvals" TO "hazina_staff";

GRANT USAGE ON SCHEMA "reports" TO "hazina_staff";

GRANT USAGE ON SCHEMA "seals" TO "hazina_staff";

GRANT USAGE ON SCHEMA "statements" TO "hazina_staff";

GRANT USAGE ON SCHEMA "treasury" TO "hazina_staff";

GRANT SELECT ON TABLE "approvals"."requests" TO "hazina_staff";

GRANT SELECT ON TABLE "reports"."days" TO "hazina_staff";

GRANT SELECT ON TABLE "reports"."progress" TO "hazina_staff";

GRANT SELECT ON TABLE "seals"."seals" TO "hazina_staff";

GRANT SELECT ON TABLE "treasury"."kinds" TO "hazina_staff";

GRANT SELECT ON TABLE "treasury"."movements" TO "hazina_staff";

GRANT SELECT ON TABLE "treasury"."reported_float" TO "hazina_staff";

CREATE INDEX IF NOT EXISTS requests_by_admin ON approvals.requests USING btree (requested_by, action, idempotency_key);

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF requested_by, act, action, subject_id, summary, amount ON approvals.requests
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

do $$
begin
  if exists (select from pg_index join pg_class on oid = indrelid where not indisvalid and relnamespace in (select api.schemas())) then
    raise exception 'An index was left invalid when it was built concurrently. Drop it, and try again.';
  end if;
end $$;

delete from lockdown.guards where kind = 'grant' and name = 'execute on function collection.require_within_limits(numeric) to hazina_user';

insert into settings.entries (name, value, lowest, highest, decimals, may_be_off) overriding system value values
  ('approvalThreshold', 'null', '0', '1000000000000', '0', 'true'),
  ('cardHoldSeconds', 'null', '1', '31536000', '0', 'true'),
  ('dailyTopUpLimit', 'null', '0', '1000000000000', '0', 'true'),
  ('maxBalance', 'null', '0', '1000000000000', '0', 'true'),
  ('staffNeedSecondFactor', 'false', NULL, NULL, '0', 'false');

insert into notices.last_alert (is_the_one, sent_at) overriding system value values
  ('true', '-infinity');

insert into ledger.system_accounts (id, name, checkpoint_balance) overriding system value values
  ('-10', 'LOSSES', '0'),
  ('-9', 'OWNER_FUNDS', '0'),
  ('-8', 'BANK', '0');

insert into history.causes (cause, reference_type, status_from, titles) overriding system value values
  ('movement', 'TREASURY', NULL, NULL),
  ('movement-reversed', 'TREASURY', NULL, NULL),
  ('top-up-reversed', 'COLLECTION', NULL, NULL);

insert into treasury.kinds (name, debit_account, credit_account, description) overriding system value values
  ('ADJUSTMENT_BANKED', '-8', '-7', 'Money for a hand credit, received at the bank'),
  ('CAPITAL', '-8', '-9', 'Capital from the owners'),
  ('DRAWING', '-9', '-8', 'Drawing by the owners'),
  ('FLOAT_FUNDING', '-3', '-8', 'Funding of the float'),
  ('GATEWAY_CHARGES', '-4', '-3', 'Charges that Selcom took from the float'),
  ('SETTLEMENT', '-8', '-1', 'Settlement from Selcom to the bank');

insert into treasury.reported_float (is_the_one, balance) overriding system value values
  ('true', NULL);

insert into reports.progress (is_the_one, posting_id) overriding system value values
  ('true', '0');

insert into seals.sweep (is_the_one, posting_id) overriding system value values
  ('true', NULL);

update lockdown.guards set statement = case when statement is not distinct from 'create policy "Adjustments belong to whoever made them" on wallet.adjustments as PERMISSIVE for ALL to hazina_user using ((actor_id = ( SELECT identity.user_id() AS user_id)))' then 'create policy "Adjustments belong to whoever made them" on wallet.adjustments as PERMISSIVE for ALL to hazina_user using ((actor_id = ( SELECT identity.actor_id() AS actor_id)))' else statement end
where kind = 'policy' and name = '"Adjustments belong to whoever made them" on wallet.adjustments';

insert into lockdown.guards (kind, name, statement) overriding system value values
  ('grant', 'execute on function api.shillings(numeric) to hazina_user', 'grant execute on function api.shillings(numeric) to hazina_user'),
  ('grant', 'execute on function approvals.are_on() to hazina_staff', 'grant execute on function approvals.are_on() to hazina_staff'),
  ('grant', 'execute on function approvals.finish_approving(uuid,text) to hazina_staff', 'grant execute on function approvals.finish_approving(uuid,text) to hazina_staff'),
  ('grant', 'execute on function approvals.list(bigint,integer,text,text) to hazina_staff', 'grant execute on function approvals.list(bigint,integer,text,text) to hazina_staff'),
  ('grant', 'execute on function approvals.open(jsonb,jsonb,text,text,text,numeric) to hazina_staff', 'grant execute on function approvals.open(jsonb,jsonb,text,text,text,numeric) to hazina_staff'),
  ('grant', 'execute on function approvals.reject(uuid,text) to hazina_staff', 'grant execute on function approvals.reject(uuid,text) to hazina_staff'),
  ('grant', 'execute on function approvals.require_for_money(text,text,text,numeric,text) to hazina_staff', 'grant execute on function approvals.require_for_money(text,text,text,numeric,text) to hazina_staff'),
  ('grant', 'execute on function approvals.require_second(text,text,text,numeric) to hazina_staff', 'grant execute on function approvals.require_second(text,text,text,numeric) to hazina_staff'),
  ('grant', 'execute on function approvals.start_approving(uuid) to hazina_staff', 'grant execute on function approvals.start_approving(uuid) to hazina_staff'),
  ('grant', 'execute on function approvals.to_json(approvals.requests) to hazina_staff', 'grant execute on function approvals.to_json(approvals.requests) to hazina_staff'),
  ('grant', 'execute on function collection.require_not_on_hold(wallet.wallets,numeric) to hazina_user', 'grant execute on function collection.require_not_on_hold(wallet.wallets,numeric) to hazina_user'),
  ('grant', 'execute on function collection.require_within_limits(wallet.wallets,numeric) to hazina_user', 'grant execute on function collection.require_within_limits(wallet.wallets,numeric) to hazina_user'),
  ('grant', 'execute on function collection.reverse(uuid,text) to hazina_staff', 'grant execute on function collection.reverse(uuid,text) to hazina_staff'),
  ('grant', 'execute on function identity.actor_id() to hazina_user', 'grant execute on function identity.actor_id() to hazina_user'),
  ('grant', 'execute on function identity.lacks_second_factor() to hazina_user', 'grant execute on function identity.lacks_second_factor() to hazina_user'),
  ('grant', 'execute on function identity.refuse_role() to hazina_user', 'grant execute on function identity.refuse_role() to hazina_user'),
  ('grant', 'execute on function identity.super_admins() to hazina_staff', 'grant execute on function identity.super_admins() to hazina_staff'),
  ('grant', 'execute on function ledger.balances() to hazina_staff', 'grant execute on function ledger.balances() to hazina_staff'),
  ('grant', 'execute on function ledger.revenue() to hazina_staff', 'grant execute on function ledger.revenue() to hazina_staff'),
  ('grant', 'execute on function reports.add_up(bigint,bigint) to hazina_staff', 'grant execute on function reports.add_up(bigint,bigint) to hazina_staff'),
  ('grant', 'execute on function reports.days_from(date) to hazina_staff', 'grant execute on function reports.days_from(date) to hazina_staff'),
  ('grant', 'execute on function reports.journal(date,date,integer,bigint) to hazina_staff', 'grant execute on function reports.journal(date,date,integer,bigint) to hazina_staff'),
  ('grant', 'execute on function reports.period(date,date) to hazina_staff', 'grant execute on function reports.period(date,date) to hazina_staff'),
  ('grant', 'execute on function reports.trial_balance(date) to hazina_staff', 'grant execute on function reports.trial_balance(date) to hazina_staff'),
  ('grant', 'execute on function seals.latest() to hazina_staff', 'grant execute on function seals.latest() to hazina_staff'),
  ('grant', 'execute on function statements.compare_payouts(jsonb,text,date,date) to hazina_staff', 'grant execute on function statements.compare_payouts(jsonb,text,date,date) to hazina_staff'),
  ('grant', 'execute on function statements.day_start(date) to hazina_staff', 'grant execute on function statements.day_start(date) to hazina_staff'),
  ('grant', 'execute on function statements.match_payouts(jsonb,date,date) to hazina_staff', 'grant execute on function statements.match_payouts(jsonb,date,date) to hazina_staff'),
  ('grant', 'execute on function statements.payout_json(disbursement.payouts) to hazina_staff', 'grant execute on function statements.payout_json(disbursement.payouts) to hazina_staff'),
  ('grant', 'execute on function treasury."position"() to hazina_staff', 'grant execute on function treasury."position"() to hazina_staff'),
  ('grant', 'execute on function treasury.list(bigint,integer,text,text) to hazina_staff', 'grant execute on function treasury.list(bigint,integer,text,text) to hazina_staff'),
  ('grant', 'execute on function treasury.move(text,ledger.amount,text,text,ledger.amount) to hazina_staff', 'grant execute on function treasury.move(text,ledger.amount,text,text,ledger.amount) to hazina_staff'),
  ('grant', 'execute on function treasury.reverse(uuid,text) to hazina_staff', 'grant execute on function treasury.reverse(uuid,text) to hazina_staff'),
  ('grant', 'execute on function treasury.to_json(treasury.movements) to hazina_staff', 'grant execute on function treasury.to_json(treasury.movements) to hazina_staff'),
  ('grant', 'execute on function wallet.require_second_to_lift(wallet.wallets) to hazina_staff', 'grant execute on function wallet.require_second_to_lift(wallet.wallets) to hazina_staff'),
  ('grant', 'select on table approvals.requests to hazina_staff', 'grant select on table approvals.requests to hazina_staff'),
  ('grant', 'select on table reports.days to hazina_staff', 'grant select on table reports.days to hazina_staff'),
  ('grant', 'select on table reports.progress to hazina_staff', 'grant select on table reports.progress to hazina_staff'),
  ('grant', 'select on table seals.seals to hazina_staff', 'grant select on table seals.seals to hazina_staff'),
  ('grant', 'select on table treasury.kinds to hazina_staff', 'grant select on table treasury.kinds to hazina_staff'),
  ('grant', 'select on table treasury.movements to hazina_staff', 'grant select on table treasury.movements to hazina_staff'),
  ('grant', 'select on table treasury.reported_float to hazina_staff', 'grant select on table treasury.reported_float to hazina_staff'),
  ('grant', 'usage on schema approvals to hazina_staff', 'grant usage on schema approvals to hazina_staff'),
  ('grant', 'usage on schema reports to hazina_staff', 'grant usage on schema reports to hazina_staff'),
  ('grant', 'usage on schema seals to hazina_staff', 'grant usage on schema seals to hazina_staff'),
  ('grant', 'usage on schema statements to hazina_staff', 'grant usage on schema statements to hazina_staff'),
  ('grant', 'usage on schema treasury to hazina_staff', 'grant usage on schema treasury to hazina_staff'),
  ('job', 'hazina-add-up-days', 'select cron.schedule(''hazina-add-up-days'', ''* * * * *'', ''select reports.catch_up()'')'),
  ('job', 'hazina-alert-staff', 'select cron.schedule(''hazina-alert-staff'', ''* * * * *'', ''select notices.send_alerts()'')'),
  ('job', 'hazina-check-days', 'select cron.schedule(''hazina-check-days'', ''57 0 * * *'', ''select reports.check_days()'')'),
  ('job', 'hazina-check-seals', 'select cron.schedule(''hazina-check-seals'', ''* * * * *'', ''select seals.sweep()'')'),
  ('job', 'hazina-prune-decisions', 'select cron.schedule(''hazina-prune-decisions'', ''47 0 * * *'', ''delete from approvals.decisions where decided_at < now() - interval ''''2 days'''''')'),
  ('job', 'hazina-read-float', 'select cron.schedule(''hazina-read-float'', ''*/5 * * * *'', ''select jobs.dispatch(''''float'''', ''''select'''')'')'),
  ('job', 'hazina-seal-ledger', 'select cron.schedule(''hazina-seal-ledger'', ''* * * * *'', ''select seals.extend()'')'),
  ('key', 'approvals.decisions_pkey', 'CREATE UNIQUE INDEX decisions_pkey ON approvals.decisions USING btree (id)'),
  ('key', 'approvals.requests_pkey', 'CREATE UNIQUE INDEX requests_pkey ON approvals.requests USING btree (id)'),
  ('key', 'notices.alerts_pkey', 'CREATE UNIQUE INDEX alerts_pkey ON notices.alerts USING btree (id)'),
  ('key', 'notices.last_alert_pkey', 'CREATE UNIQUE INDEX last_alert_pkey ON notices.last_alert USING btree (is_the_one)'),
  ('key', 'reports.days_pkey', 'CREATE UNIQUE INDEX days_pkey ON reports.days USING btree (day, account_id, cause)'),
  ('key', 'reports.progress_pkey', 'CREATE UNIQUE INDEX progress_pkey ON reports.progress USING btree (is_the_one)'),
  ('key', 'seals.seals_pkey', 'CREATE UNIQUE INDEX seals_pkey ON seals.seals USING btree (posting_id)'),
  ('key', 'seals.sweep_pkey', 'CREATE UNIQUE INDEX sweep_pkey ON seals.sweep USING btree (is_the_one)'),
  ('key', 'treasury.kinds_pkey', 'CREATE UNIQUE INDEX kinds_pkey ON treasury.kinds USING btree (name)'),
  ('key', 'treasury.movements_created_by_idempotency_key_key', 'CREATE UNIQUE INDEX movements_created_by_idempotency_key_key ON treasury.movements USING btree (created_by, idempotency_key)'),
  ('key', 'treasury.movements_pkey', 'CREATE UNIQUE INDEX movements_pkey ON treasury.movements USING btree (id)'),
  ('key', 'treasury.reported_float_pkey', 'CREATE UNIQUE INDEX reported_float_pkey ON treasury.reported_float USING btree (is_the_one)'),
  ('policy', '"No request reads the alerts" on notices.alerts', 'create policy "No request reads the alerts" on notices.alerts as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads the sweep" on seals.sweep', 'create policy "No request reads the sweep" on seals.sweep as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads when staff were last alerted" on notices.last_alert', 'create policy "No request reads when staff were last alerted" on notices.last_alert as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request touches the count of decisions" on approvals.decisions', 'create policy "No request touches the count of decisions" on approvals.decisions as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"Staff read every movement" on treasury.movements', 'create policy "Staff read every movement" on treasury.movements as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read every request for approval" on approvals.requests', 'create policy "Staff read every request for approval" on approvals.requests as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read how far the totals have got" on reports.progress', 'create policy "Staff read how far the totals have got" on reports.progress as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read the daily totals" on reports.days', 'create policy "Staff read the daily totals" on reports.days as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read the kinds of movement" on treasury.kinds', 'create policy "Staff read the kinds of movement" on treasury.kinds as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read the reported float" on treasury.reported_float', 'create policy "Staff read the reported float" on treasury.reported_float as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read the seals" on seals.seals', 'create policy "Staff read the seals" on seals.seals as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', 'row-level security on approvals.decisions', 'alter table approvals.decisions enable row level security'),
  ('policy', 'row-level security on approvals.requests', 'alter table approvals.requests enable row level security'),
  ('policy', 'row-level security on notices.alerts', 'alter table notices.alerts enable row level security'),
  ('policy', 'row-level security on notices.last_alert', 'alter table notices.last_alert enable row level security'),
  ('policy', 'row-level security on reports.days', 'alter table reports.days enable row level security'),
  ('policy', 'row-level security on reports.progress', 'alter table reports.progress enable row level security'),
  ('policy', 'row-level security on seals.seals', 'alter table seals.seals enable row level security'),
  ('policy', 'row-level security on seals.sweep', 'alter table seals.sweep enable row level security'),
  ('policy', 'row-level security on treasury.kinds', 'alter table treasury.kinds enable row level security'),
  ('policy', 'row-level security on treasury.movements', 'alter table treasury.movements enable row level security'),
  ('policy', 'row-level security on treasury.reported_float', 'alter table treasury.reported_float enable row level security'),
  ('trigger', 'alert_staff on approvals.requests', 'CREATE TRIGGER alert_staff AFTER INSERT ON approvals.requests FOR EACH ROW EXECUTE FUNCTION notices.alert_staff(''approval'')'),
  ('trigger', 'alert_staff on books.findings', 'CREATE TRIGGER alert_staff AFTER INSERT ON books.findings FOR EACH ROW EXECUTE FUNCTION notices.alert_staff(''finding'')'),
  ('trigger', 'alert_staff on disbursement.payouts', 'CREATE TRIGGER alert_staff AFTER UPDATE OF status ON disbursement.payouts FOR EACH ROW WHEN (((new.status = ''MANUAL_REVIEW''::disbursement.status) AND (old.status <> new.status))) EXECUTE FUNCTION notices.alert_staff(''payout review'')'),
  ('trigger', 'alert_staff on orders.orders', 'CREATE TRIGGER alert_staff AFTER UPDATE OF status ON orders.orders FOR EACH ROW WHEN ((new.status = ''DISPUTED''::orders.status)) EXECUTE FUNCTION notices.alert_staff(''dispute'')'),
  ('trigger', 'append_only on seals.seals', 'CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON seals.seals FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_rewrite()'),
  ('trigger', 'terms_are_fixed on approvals.requests', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF requested_by, act, action, subject_id, summary, amount ON approvals.requests FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on treasury.kinds', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF name, debit_account, credit_account ON treasury.kinds FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on treasury.movements', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, kind, amount, fee ON treasury.movements FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()');

select cron.schedule('hazina-add-up-days', '* * * * *', 'select reports.catch_up()');

select cron.schedule('hazina-alert-staff', '* * * * *', 'select notices.send_alerts()');

select cron.schedule('hazina-check-days', '57 0 * * *', 'select reports.check_days()');

select cron.schedule('hazina-check-seals', '* * * * *', 'select seals.sweep()');

select cron.schedule('hazina-prune-decisions', '47 0 * * *', 'delete from approvals.decisions where decided_at < now() - interval ''2 days''');

select cron.schedule('hazina-read-float', '*/5 * * * *', 'select jobs.dispatch(''float'', ''select'')');

select cron.schedule('hazina-seal-ledger', '* * * * *', 'select seals.extend()');

-- By hand, after the draft:
-- End of what is by hand.

create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return 20261220180351;

select lockdown.revoke_defaults();
