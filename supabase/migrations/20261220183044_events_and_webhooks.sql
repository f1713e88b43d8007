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
        realtime.messages,
        books.findings,
        collection.requests,
        disbursement.payouts,
        history.causes,
        notices.outbox,
        orders.checkouts,
        orders.orders,
        wallet.wallets;
      return;
    exception when lock_not_available then
      perform pg_sleep(1);
    end;
  end loop;
  raise exception 'A long transaction, such as a backup, is in the way. Nothing has changed: try again later.';
end $$;

-- By hand, before the draft:
do $$
begin
  if to_regrole('hazina_backend') is null then
    create role hazina_backend nologin in role hazina_user;
  end if;
  execute format('grant hazina_backend to %I', current_user);
end $$;

do $$
begin
  if to_regclass('realtime.messages') is not null then
    create policy "Users hear their own Hazina topic" on realtime.messages for select to authenticated
      using (extension = 'broadcast' and topic = 'hazina:' || (select auth.uid()));
  end if;
end $$;
-- End of what is by hand.

DROP FUNCTION "collection"."ids_named"(text, text);

DROP FUNCTION "collection"."initiate"(text, ledger.amount, collection.channel, text, uuid, jsonb, text, text);

DROP FUNCTION "collection"."search"(bigint, integer, collection.status, text, text, text, collection.channel, date, date);

DROP FUNCTION "disbursement"."ids_named"(text, text);

DROP FUNCTION "disbursement"."search"(bigint, integer, disbursement.status, text, text, text, text, date, date);

DROP FUNCTION "identity"."database_role"(text);

DROP FUNCTION "merchants"."pay"(text, ledger.amount, text, integer, text);

DROP FUNCTION "notices"."record_attempt"(bigint, text, boolean);

DROP FUNCTION "orders"."build_json"(orders.orders, jsonb, orders.escrows);

DROP FUNCTION "orders"."create_checkout"(text, jsonb, uuid, uuid, integer, integer, jsonb);

DROP FUNCTION "orders"."ids_named"(text, text);

DROP FUNCTION "orders"."search"(bigint, integer, orders.status, text, text, text, date, date);

DROP FUNCTION "search"."find"(text, text);

DROP FUNCTION "search"."ids_named"(text, text);

ALTER TABLE "history"."causes"
  DROP COLUMN "titles";

CREATE SCHEMA "events";

CREATE SCHEMA "webhooks";

CREATE TABLE "events"."events" (
  "id"         bigint                   GENERATED ALWAYS AS IDENTITY NOT NULL,
  "public_id"  uuid                     NOT NULL DEFAULT gen_random_uuid(),
  "type"       text                     NOT NULL,
  "data"       jsonb                    NOT NULL,
  "created_at" timestamp with time zone NOT NULL DEFAULT clock_timestamp(),
  "position"   bigint,
  CONSTRAINT "events_pkey" PRIMARY KEY (id)
);

ALTER TABLE "events"."events"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "events"."feed" (
  "is_the_one"    boolean NOT NULL DEFAULT true,
  "last_position" bigint  NOT NULL DEFAULT 0,
  CONSTRAINT "feed_is_the_one_check" CHECK (is_the_one),
  CONSTRAINT "feed_pkey" PRIMARY KEY (is_the_one)
);

ALTER TABLE "events"."feed"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "webhooks"."deliveries" (
  "id"              uuid                     NOT NULL DEFAULT gen_random_uuid(),
  "endpoint_id"     uuid                     NOT NULL,
  "event_id"        bigint                   NOT NULL,
  "status"          text                     NOT NULL DEFAULT 'PENDING'::text,
  "attempts"        integer                  NOT NULL DEFAULT 0,
  "last_attempt_at" timestamp with time zone,
  "last_answer"     text,
  "next_attempt_at" timestamp with time zone DEFAULT now(),
  "gives_up_at"     timestamp with time zone NOT NULL DEFAULT (now() + '3 days'::interval),
  CONSTRAINT "deliveries_pkey" PRIMARY KEY (id),
  CONSTRAINT "deliveries_status_check" CHECK ((status = ANY (ARRAY['PENDING'::text, 'DELIVERED'::text, 'FAILED'::text]))),
  CONSTRAINT "pending_means_due" CHECK (((status = 'PENDING'::text) = (next_attempt_at IS NOT NULL)))
);

ALTER TABLE "webhooks"."deliveries"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "webhooks"."endpoints" (
  "id"              uuid                     NOT NULL DEFAULT gen_random_uuid(),
  "url"             text                     NOT NULL,
  "event_types"     text[],
  "merchant_id"     uuid,
  "secret"          text                     NOT NULL,
  "old_secret"      text,
  "overlap_ends_at" timestamp with time zone,
  "created_at"      timestamp with time zone NOT NULL DEFAULT now(),
  "deleted_at"      timestamp with time zone,
  CONSTRAINT "endpoints_pkey" PRIMARY KEY (id)
);

ALTER TABLE "webhooks"."endpoints"
  ENABLE ROW LEVEL SECURITY;

ALTER TABLE "collection"."requests"
  ADD COLUMN "reference" text;

ALTER TABLE "collection"."requests"
  ADD COLUMN "metadata" jsonb;

ALTER TABLE "disbursement"."payouts"
  ADD COLUMN "reference" text;

ALTER TABLE "disbursement"."payouts"
  ADD COLUMN "metadata" jsonb;

ALTER TABLE "notices"."outbox"
  ADD COLUMN "notice" text;

ALTER TABLE "notices"."outbox"
  ADD COLUMN "details" jsonb;

ALTER TABLE "notices"."outbox"
  ADD COLUMN "locale" text;

ALTER TABLE "orders"."checkouts"
  ADD COLUMN "reference" text;

ALTER TABLE "orders"."checkouts"
  ADD COLUMN "metadata" jsonb;

ALTER TABLE "notices"."outbox"
  ALTER COLUMN "message" DROP NOT NULL;

CREATE OR REPLACE FUNCTION api.own_parts (
  p_reference text,
  p_metadata  jsonb
)
  RETURNS text[]
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN array_remove(ARRAY[('reference '::text || p_reference), ('metadata '::text || (p_metadata)::text)], NULL::text);

CREATE OR REPLACE FUNCTION api.request (
  p_sandbox    boolean,
  p_claims     jsonb,
  p_access     text,
  p_rate_group text,
  p_procedure  text,
  p_arguments  jsonb
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_rate jsonb;
  v_result jsonb;
  v_details text;
begin
  -- A worker picks its gateways when it starts. It must not pay out printed money if it picked before the seed.
  perform set_config('request.jwt.claims', p_claims::text, true),
    set_config('request.jwt.claim.sub', p_claims ->> 'sub', true)
  where p_sandbox = exists (select from settings.sandbox);
  if not found then
    raise exception 'The database changed between live and sandbox' using errcode = 'HZ002';
  end if;

  if p_rate_group is not null then
    v_rate := api.count_request((p_claims ->> 'sub')::uuid, p_rate_group);
    if (v_rate -> 'remaining')::integer < 0 then
      return api.refusal('RATE_LIMITED') || jsonb_build_object('rate', v_rate);
    end if;
  end if;

  begin
    if p_access is not null then
      perform set_config('role', identity.database_role(p_access, p_claims), true);
    end if;
    if p_procedure is not null then
      v_result := api.call(p_procedure::regproc, p_arguments);
    end if;
  exception
    when sqlstate 'HZ001' then
      get stacked diagnostics v_details = pg_exception_detail;
      v_result := api.refusal(sqlerrm, v_details::jsonb);
    when numeric_value_out_of_range then
      v_result := api.refusal('AMOUNT_TOO_LARGE');
  end;

  if v_result -> 'refusal' is not null then
    return v_result || jsonb_build_object('rate', v_rate);
  end if;
  return jsonb_build_object('result', v_result, 'rate', v_rate);
end $function$;

CREATE OR REPLACE FUNCTION books.finding_json (
  p_finding books.findings
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN
  jsonb_build_object('id', (p_finding).id, 'kind', (p_finding).kind, 'subjectId', (p_finding).subject_id, 'message', (p_finding).message, 'createdAt',
  api.local_time((p_finding).created_at));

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
  ), findings as (select f, * from books.findings f where closed_at is null order by created_at desc limit 1000),
  subjects as (select search.describe(array_agg(subject_id)) as by_id from findings)
  select jsonb_build_object(
    'accounts', jsonb_agg(jsonb_build_object('name', name, 'balance', balance) order by id desc),
    'total', sum(balance),
    'checkedAt', (select api.local_time(checked_at) from books.progress),
    'findings', array(
      select books.finding_json(f) || jsonb_build_object('subject', by_id -> subject_id)
      from findings, subjects order by created_at desc))
    || seals.latest()
  from accounts;
$function$;

CREATE OR REPLACE FUNCTION collection.announce()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform events.emit('topup.' || case when new.reversed_at is null then lower(new.status::text) else 'reversed' end,
    (collection.to_json(new) - 'paymentUrl') || jsonb_build_object('userId', new.user_id),
    array[new.user_id], 'collectionRequestId');
  return null;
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
    perform notices.tell(p_request.user_id, 'topUpArrived', jsonb_build_object('amount', p_amount, 'reference', v_receipt));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION collection.ids_named (
  p_q     text,
  p_phone text,
  p_typed text
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  (select id from collection.requests
    where order_id = upper(p_q) or gateway_references @> array[upper(p_q)] or reference = p_typed limit 20)
  union all
  (select id from collection.requests where msisdn = p_phone order by created_at desc limit 5);
$function$;

CREATE OR REPLACE FUNCTION collection.initiate (
  p_idempotency_key   text,
  p_amount            ledger.amount,
  p_channel           collection.channel DEFAULT NULL::collection.channel,
  p_msisdn            text               DEFAULT NULL::text,
  p_payment_method_id uuid               DEFAULT NULL::uuid,
  p_billing_address   jsonb              DEFAULT NULL::jsonb,
  p_redirect_url      text               DEFAULT NULL::text,
  p_cancel_url        text               DEFAULT NULL::text,
  p_reference         text               DEFAULT NULL::text,
  p_metadata          jsonb              DEFAULT NULL::jsonb
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(variadic
    array[p_amount::text, p_channel::text, p_msisdn, p_payment_method_id::text, p_billing_address::text]
    || array_remove(array['redirect ' || p_redirect_url, 'cancel ' || p_cancel_url], null)
    || api.own_parts(p_reference, p_metadata));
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

  insert into collection.requests (
    idempotency_key, fingerprint, channel, amount, msisdn, reference, metadata, expires_at, next_check_at)
  values (p_idempotency_key, v_fingerprint, p_channel, p_amount, p_msisdn, p_reference, p_metadata,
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
  perform notices.tell(v_request.user_id, 'topUpReversed', jsonb_build_object(
    'amount', v_request.credited_amount, 'taken', v_recovered, 'reference', v_request.transaction_ref));
  perform audit.record('TOP_UP_REVERSED', p_id::text,
    jsonb_build_object('amount', v_request.credited_amount, 'recovered', v_recovered), p_note);
  return collection.staff_json(v_request);
end $function$;

CREATE OR REPLACE FUNCTION collection.search (
  p_page       bigint,
  p_size       integer,
  p_status     collection.status  DEFAULT NULL::collection.status,
  p_q          text               DEFAULT NULL::text,
  p_phone      text               DEFAULT NULL::text,
  p_typed      text               DEFAULT NULL::text,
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
      where (p_q is null or id = v_id or user_id = any (v_owners) or msisdn = p_phone or order_id = v_order_id
          or reference = p_typed)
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
    'reference', p_request.reference,
    'metadata', p_request.metadata,
    'createdAt', api.local_time(p_request.created_at),
    'completedAt', api.local_time(p_request.completed_at),
    'reversedAt', api.local_time(p_request.reversed_at));
$function$;

CREATE OR REPLACE FUNCTION disbursement.announce()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform events.emit('payout.' || case new.status when 'MANUAL_REVIEW' then 'needs_review' else lower(new.status::text) end,
    (disbursement.to_json(new) - 'gatewayReference') || jsonb_build_object('userId', new.user_id),
    array[new.user_id], 'disbursementRequestId');
  return null;
end $function$;

CREATE OR REPLACE FUNCTION disbursement.ids_named (
  p_q     text,
  p_phone text,
  p_typed text
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  (select id from disbursement.payouts
    where transid = upper(p_q) or support_ref = upper(p_q) or ltrim(upper(selcom_reference), '0') = ltrim(upper(p_q), '0')
      or reference = p_typed
    limit 20)
  union all
  (select id from disbursement.payouts where destination = coalesce(p_phone, upper(p_q)) order by created_at desc limit 5);
$function$;

CREATE OR REPLACE FUNCTION disbursement.keep_waiting (
  p_payout disbursement.payouts
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_payout disbursement.payouts;
begin
  if p_payout.status <> 'MANUAL_REVIEW' and p_payout.polls < settings.number('payoutMaxPolls') then
    update disbursement.payouts
    set status = 'AWAITING_CONFIRMATION', next_poll_at = now() + settings.duration('payoutPollSeconds')
    where id = p_payout.id;
    return;
  end if;

  update disbursement.payouts set
    status = 'MANUAL_REVIEW',
    support_ref = coalesce(support_ref, api.random_reference('SUP-', 12)),
    next_poll_at = now() + interval '1 hour'
  where id = p_payout.id
  returning * into v_payout;
  if p_payout.status <> 'MANUAL_REVIEW' then
    perform disbursement.tell_owner(v_payout, 'InReview');
  end if;
end $function$;

CREATE OR REPLACE FUNCTION disbursement.search (
  p_page       bigint,
  p_size       integer,
  p_status     disbursement.status DEFAULT NULL::disbursement.status,
  p_q          text                DEFAULT NULL::text,
  p_phone      text                DEFAULT NULL::text,
  p_typed      text                DEFAULT NULL::text,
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
          or support_ref = v_text or transid = v_text or reference = p_typed))
    select api.page(
      array(
        select disbursement.staff_json(p) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'disbursement.payouts', num_nonnulls(p_status, p_q, p_kind, p_start_date, p_end_date) > 0),
      p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION disbursement.settle_late (
  p_payout         disbursement.payouts,
  p_paid           boolean,
  p_failure_reason text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform disbursement.settle(p_payout, p_paid, p_failure_reason);
  perform books.withdraw_findings(p_payout.id::text, 'JOB_STUCK');
  perform disbursement.tell_owner(p_payout, case when p_paid then 'Paid' else 'Refunded' end);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.tell_owner (
  p_payout disbursement.payouts,
  p_news   text
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select notices.tell(p_payout.user_id, case p_payout.kind when 'WITHDRAWAL' then 'withdrawal' else 'payout' end || p_news,
    jsonb_build_object(
      'amount', p_payout.amount, 'to', api.mask(p_payout.destination),
      'reference', coalesce(p_payout.support_ref, p_payout.transaction_ref)));
$function$;

CREATE OR REPLACE FUNCTION disbursement.to_json (
  p_payout disbursement.payouts
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'disbursementRequestId', p_payout.id,
    'requestedAmount', p_payout.amount,
    'platformFee', p_payout.platform_fee,
    'selcomFee', p_payout.selcom_fee,
    'totalDebited', p_payout.total,
    'disbursedAmount', p_payout.amount,
    'currency', 'TZS',
    'destination', case
      when p_payout.bank is null then overlay(p_payout.destination placing '****' from 7)
      else api.mask(p_payout.destination)
    end,
    'accountHolderName', p_payout.holder_name,
    'status', p_payout.status,
    'failureReason', p_payout.failure_reason,
    'transactionRef', p_payout.transaction_ref,
    'gatewayReference', p_payout.selcom_reference,
    'supportRef', p_payout.support_ref,
    'reference', p_payout.reference,
    'metadata', p_payout.metadata,
    'createdAt', api.local_time(p_payout.created_at),
    'completedAt', case p_payout.status when 'COMPLETED' then api.local_time(p_payout.settled_at) end);
$function$;

CREATE OR REPLACE FUNCTION events.announce_finding()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform events.emit('finding.opened', books.finding_json(new));
  return null;
end $function$;

CREATE OR REPLACE FUNCTION events.emit (
  p_type     text,
  p_data     jsonb,
  p_user_ids uuid[] DEFAULT '{}'::uuid[],
  p_id_field text   DEFAULT NULL::text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_id bigint;
  v_is_wanted boolean;
begin
  insert into events.events (type, data) values (p_type, p_data)
  returning id, exists (select from webhooks.endpoints where deleted_at is null) into v_id, v_is_wanted;
  if v_is_wanted then
    perform webhooks.queue(v_id, p_type, p_user_ids);
  end if;
  if p_id_field is not null then
    perform events.hint(p_type,
      jsonb_strip_nulls(jsonb_build_object(p_id_field, p_data -> p_id_field, 'status', p_data -> 'status')), p_user_ids);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION events.feed (
  p_size  integer,
  p_after bigint  DEFAULT 0
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_last bigint;
begin
  select last_position into v_last from events.feed for update;
  if p_after > v_last then
    perform api.refuse_field('after', 'is further on than the feed has got. Start again without it');
  end if;

  with placed as (
    update events.events e set position = v_last + place
    from (
      select id, row_number() over (order by id) as place
      from (select id from events.events where position is null order by id limit p_size) oldest) next
    where e.id = next.id
    returning position)
  update events.feed set last_position = (select max(position) from placed) where exists (select from placed);

  return (
    select jsonb_build_object(
      'events', coalesce(jsonb_agg(events.to_json(e) order by position), '[]'),
      'next', coalesce(max(position), p_after)::text)
    from (select e, position from events.events e where position > p_after order by position limit p_size) page);
end $function$;

CREATE OR REPLACE FUNCTION events.hint (
  p_type     text,
  p_payload  jsonb,
  p_user_ids uuid[]
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  SET lock_timeout TO '50ms'
  AS $function$
begin
  perform realtime.send(p_payload, p_type, 'hazina:' || user_id) from unnest(p_user_ids) user_id;
exception when others then
  null;
end $function$;

CREATE OR REPLACE FUNCTION events.prune()
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  delete from events.events where id = any (array(
    select id from (select id, created_at from events.events order by id limit 20000) oldest
    where created_at < now() - interval '30 days'))
    and (select created_at from events.events order by id limit 1) < now() - interval '30 days';
$function$;

CREATE OR REPLACE FUNCTION events.to_json (
  p_event events.events
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'id', p_event.public_id,
    'type', p_event.type,
    'timestamp', to_char(api.local_time(p_event.created_at), 'YYYY-MM-DD"T"HH24:MI:SS"+03:00"'),
    'data', p_event.data);
$function$;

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

CREATE OR REPLACE FUNCTION identity.database_role (
  p_access text,
  p_claims jsonb DEFAULT identity.claims()
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_roles jsonb := p_claims #> '{app_metadata,roles}';
begin
  if v_roles is null and starts_with(p_access, 'user') then
    return 'hazina_user';
  elsif p_access like '%staff%' and identity.is_staff() then
    perform identity.require_live_session();
    return 'hazina_staff';
  elsif p_access like '%backend' and identity.has_role('PLATFORM_BACKEND') then
    perform identity.require_live_session();
    return 'hazina_backend';
  elsif not starts_with(p_access, 'user') or v_roles ? 'PLATFORM_BACKEND' then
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
  return (p_role = 'PLATFORM_BACKEND' or not identity.lacks_second_factor())
    and exists (select from auth.users where id = identity.user_id() and raw_app_meta_data -> 'roles' ? p_role);
end $function$;

CREATE OR REPLACE FUNCTION identity.is_backend (
  p_user_id uuid
)
  RETURNS boolean
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  return exists (select from auth.users where id = p_user_id and raw_app_meta_data -> 'roles' ? 'PLATFORM_BACKEND');
end $function$;

CREATE OR REPLACE FUNCTION jobs.call_soon (
  p_job text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  SET lock_timeout TO '50ms'
  AS $function$
declare
  v_flag text := 'hazina.called_' || replace(p_job, '-', '_');
begin
  if current_setting(v_flag, true) is distinct from 'true' then
    perform jobs.call(p_job, 1000), set_config(v_flag, 'true', true);
  end if;
exception when others then
  null;
end $function$;

CREATE OR REPLACE FUNCTION lockdown.live_guards()
  RETURNS SETOF lockdown.guards
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'trigger', format('%s on %s', tgname, tgrelid::regclass), pg_get_triggerdef(t.oid)
  from pg_trigger t join pg_proc f on f.oid = tgfoid
  where tgenabled in ('O', 'A') and (pronamespace in (select api.schemas())
    -- Anyone's trigger that fires before a row of ours is written can change that row, or drop it.
    or (tgtype & 2 <> 0 and (select relnamespace from pg_class where oid = tgrelid) in (select api.schemas())))
  union all
  select 'key', indexrelid::regclass::text, pg_get_indexdef(indexrelid) from pg_index join pg_class on oid = indrelid
  where indisunique and indisvalid and relnamespace in (select api.schemas())
  union all
  select 'policy', 'row-level security on ' || oid::regclass,
    format('alter table %s enable row level security', oid::regclass)
  from pg_class where relrowsecurity and relnamespace in (select api.schemas())
  union all
  select 'policy', 'row-level security for ' || rolname, format('alter role %I nobypassrls', rolname)
  from pg_roles where rolname in ('hazina_user', 'hazina_staff', 'hazina_backend') and not rolbypassrls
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
  where rolname in ('anon', 'authenticated', 'service_role', 'hazina_user', 'hazina_staff', 'hazina_backend')
  union all
  select 0::oid, 'public';
$function$;

CREATE OR REPLACE FUNCTION merchants.pay (
  p_msisdn          text,
  p_amount          ledger.amount,
  p_name            text,
  p_timeout_ms      integer,
  p_idempotency_key text          DEFAULT NULL::text,
  p_reference       text          DEFAULT NULL::text,
  p_metadata        jsonb         DEFAULT NULL::jsonb
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_status text := merchants.me() ->> 'status';
  v_fingerprint bytea := api.fingerprint(
    variadic array[p_msisdn, p_amount::text, p_name] || api.own_parts(p_reference, p_metadata));
  v_payout disbursement.payouts;
  v_transfer jsonb;
begin
  if v_status <> 'verified' then
    perform api.refuse('MERCHANT_NOT_VERIFIED', jsonb_build_object('status', v_status));
  end if;
  select * into v_payout from disbursement.payouts where kind = 'MERCHANT' and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_payout.fingerprint, v_fingerprint);
  else
    if api.usual_wallet(p_msisdn) is null then
      perform api.refuse('PROVIDER_UNSUPPORTED');
    end if;
    perform disbursement.require_within_limits(p_amount);
    insert into disbursement.payouts (kind, idempotency_key, fingerprint, amount, destination, holder_name, reference, metadata)
    values ('MERCHANT', p_idempotency_key, v_fingerprint, p_amount, p_msisdn, p_name, p_reference, p_metadata)
    returning * into v_payout;
    perform disbursement.require_payable(v_wallet, v_payout);
    v_transfer := disbursement.debit(v_payout.id, p_timeout_ms);
  end if;
  return jsonb_build_object('payout', disbursement.get(v_payout.id), 'transfer', v_transfer);
end $function$;

CREATE OR REPLACE FUNCTION merchants.payment_json (
  p_payout disbursement.payouts
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'id', p_payout.id,
    'reference', p_payout.transaction_ref,
    'gatewayReference', p_payout.selcom_reference,
    'merchantReference', p_payout.reference,
    'metadata', p_payout.metadata,
    'msisdn', p_payout.destination,
    'name', p_payout.holder_name,
    'provider', api.usual_wallet(p_payout.destination),
    'amount', p_payout.amount,
    'charge', p_payout.platform_fee + p_payout.selcom_fee,
    'total', p_payout.total,
    'status', case p_payout.status when 'COMPLETED' then 'completed' when 'REFUNDED' then 'failed' else 'pending' end,
    'failureReason', p_payout.failure_reason,
    'supportRef', p_payout.support_ref,
    'createdAt', api.local_time(p_payout.created_at));
$function$;

CREATE OR REPLACE FUNCTION merchants.tell_recipient()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform notices.tell(coalesce((identity.owners_of(new.destination))[1], new.user_id), 'moneyReceived',
    jsonb_build_object('amount', new.amount, 'from', name, 'reference', new.transaction_ref), new.destination)
  from merchants.merchants where user_id = new.user_id;
  return null;
end $function$;

CREATE OR REPLACE FUNCTION notices.claim_due (
  p_limit      integer,
  p_timeout_ms integer
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  with claimed as (
    update notices.outbox set attempts = attempts + 1, next_attempt_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from notices.outbox where next_attempt_at <= now()
      order by next_attempt_at limit p_limit for update skip locked))
    returning id, phone, message, notice, details, locale)
  select coalesce(jsonb_agg(claimed), '[]') from claimed;
$function$;

CREATE OR REPLACE FUNCTION notices.record_attempt (
  p_id            bigint,
  p_text          text,
  p_failure       text    DEFAULT NULL::text,
  p_may_have_gone boolean DEFAULT false
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_notice notices.outbox;
begin
  if p_failure is not null then
    update notices.outbox set
      unanswered = unanswered + p_may_have_gone::integer,
      next_attempt_at = now() + make_interval(secs => 2 ^ least(attempts, 12))
    where id = p_id
    returning * into v_notice;
    if not found or (v_notice.unanswered < 3 and v_notice.created_at >= now() - interval '7 days') then
      return;
    end if;
    perform books.report_event('NOTICE_UNDELIVERED', p_id::text, format('An SMS to %s %s (%s): %s', v_notice.phone,
      case when v_notice.unanswered > 0 then 'may not have arrived' else 'could not be sent for a week' end,
      p_failure, p_text));
  end if;
  delete from notices.outbox where id = p_id;
end $function$;

CREATE OR REPLACE FUNCTION notices.tell (
  p_user_id uuid,
  p_notice  text,
  p_details jsonb,
  p_phone   text  DEFAULT NULL::text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  insert into notices.outbox (phone, notice, details, locale)
  select coalesce(p_phone, phone), p_notice, p_details, left(raw_user_meta_data ->> 'locale', 20) from auth.users
  where id = p_user_id and (p_phone is not null or (phone <> '' and phone_confirmed_at is not null and deleted_at is null));
end $function$;

CREATE OR REPLACE FUNCTION orders.announce (
  p_order orders.orders,
  p_shown jsonb
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_is_paid boolean := p_order.payment_method = 'WALLET';
begin
  perform events.emit('order.' || lower(p_order.status::text), p_shown || jsonb_build_object('userId', p_order.buyer_id),
    array[p_order.buyer_id, p_order.seller_id], 'orderId');

  perform notices.tell(party, notice, jsonb_build_object(
    'amount', p_order.amount, 'share', p_shown -> 'sellerAmount', 'item', p_shown #> '{items,0,name}',
    'reference', p_shown -> 'escrowNumber'))
  from (values
    ('PLACED', p_order.seller_id, 'orderPlaced', true),
    ('SHIPPED', p_order.buyer_id, 'orderShipped', true),
    ('DISPUTED', p_order.seller_id, 'orderDisputed', true),
    ('COMPLETED', p_order.seller_id, 'orderReleased', v_is_paid),
    ('CANCELLED', p_order.buyer_id, 'orderRefunded', v_is_paid),
    ('REFUNDED', p_order.buyer_id, 'orderRefunded', v_is_paid),
    ('CANCELLED', p_order.buyer_id, 'orderCancelled', not v_is_paid and p_order.buyer_id is distinct from identity.user_id()),
    ('CANCELLED', p_order.seller_id, 'orderCancelled', not p_order.is_group and p_order.seller_id is distinct from identity.user_id())
  ) notices (status, party, notice, applies)
  where status = p_order.status::text and applies and settings.value('orderNotices')::boolean;
end $function$;

CREATE OR REPLACE FUNCTION orders.announce_change()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform orders.announce(new, orders.to_json(new));
  return null;
end $function$;

CREATE OR REPLACE FUNCTION orders.build_json (
  p_order    orders.orders,
  p_checkout orders.checkouts,
  p_escrow   orders.escrows
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return jsonb_build_object(
    'orderId', p_order.id,
    'checkoutId', p_order.checkout_id,
    'buyerId', p_order.buyer_id,
    'sellerId', p_order.seller_id,
    'items', p_checkout.items,
    'reference', p_checkout.reference,
    'metadata', p_checkout.metadata,
    'amount', p_order.amount,
    'currency', 'TZS',
    'paymentMethod', p_order.payment_method,
    'status', p_order.status,
    'escrowNumber', p_escrow.number,
    'platformFee', p_escrow.fee,
    'sellerAmount', p_escrow.amount - p_escrow.fee,
    'disputeReason', p_order.dispute_reason,
    'dueAt', api.local_time(p_order.due_at),
    'createdAt', api.local_time(p_order.created_at),
    'updatedAt', api.local_time(p_order.updated_at));
end $function$;

CREATE OR REPLACE FUNCTION orders.checkout_json (
  p_checkout orders.checkouts
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  return jsonb_build_object(
    'checkoutId', p_checkout.id,
    'sellerId', p_checkout.seller_id,
    'sellerName', identity.user_name(p_checkout.seller_id),
    'buyerId', p_checkout.buyer_id,
    'items', p_checkout.items,
    'reference', p_checkout.reference,
    'metadata', p_checkout.metadata,
    'amount', p_checkout.amount,
    'currency', 'TZS',
    'status', orders.checkout_status(p_checkout),
    'paymentMethods', orders.methods_taken(p_checkout),
    'group', case when p_checkout.seats is not null then
      jsonb_build_object('seats', p_checkout.seats, 'seatsTaken', p_checkout.seats_taken)
    end,
    'createdAt', api.local_time(p_checkout.created_at),
    'expiresAt', api.local_time(p_checkout.expires_at));
end $function$;

CREATE OR REPLACE FUNCTION orders.create_checkout (
  p_idempotency_key    text,
  p_items              jsonb,
  p_seller_id          uuid    DEFAULT NULL::uuid,
  p_buyer_id           uuid    DEFAULT NULL::uuid,
  p_seats              integer DEFAULT NULL::integer,
  p_expires_in_seconds integer DEFAULT NULL::integer,
  p_payment_methods    jsonb   DEFAULT NULL::jsonb,
  p_reference          text    DEFAULT NULL::text,
  p_metadata           jsonb   DEFAULT NULL::jsonb
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_seller_id uuid := coalesce(p_seller_id, identity.user_id());
  v_is_backend boolean := current_user = 'hazina_backend';
  v_methods orders.payment_method[] := (
    select array_agg(distinct method::orders.payment_method) from jsonb_array_elements_text(p_payment_methods) method);
  v_items jsonb;
  v_amount numeric;
  v_fingerprint bytea;
  v_checkout orders.checkouts;
begin
  perform identity.require_live_session();
  -- A backend makes checkouts for many sellers at once, so only requests with the same key wait for each other.
  perform pg_advisory_xact_lock(hashtextextended(identity.user_id() || p_idempotency_key, 0));
  select
    jsonb_agg(jsonb_build_object('name', name, 'quantity', quantity, 'unitPrice', "unitPrice")),
    sum(quantity * "unitPrice")
  into v_items, v_amount
  from jsonb_to_recordset(p_items) as item (name text, quantity integer, "unitPrice" ledger.amount);
  v_fingerprint := api.fingerprint(variadic
    array[v_items::text, v_seller_id::text, p_buyer_id::text, p_seats::text, p_expires_in_seconds::text]
    || v_methods::text[] || api.own_parts(p_reference, p_metadata));

  select * into v_checkout from orders.checkouts
  where created_by = identity.user_id() and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_checkout.fingerprint, v_fingerprint);
    return orders.checkout_json(v_checkout);
  end if;

  if v_is_backend and v_seller_id = identity.user_id() then
    perform api.refuse_field('sellerId', 'is required');
  elsif v_seller_id <> identity.user_id() then
    perform identity.require_super_admin() where not v_is_backend;
    perform identity.require_not_party(p_buyer_id);
  end if;
  perform wallet.open(v_seller_id);
  if wallet.stopped_by(v_seller_id) is not null then
    perform api.refuse('WALLET_INACTIVE');
  elsif p_buyer_id = v_seller_id or (p_buyer_id is not null and identity.user_name(p_buyer_id) is null) then
    perform api.refuse_field('buyerId', 'must be a user other than the seller');
  elsif p_buyer_id is not null and p_seats > 1 then
    perform api.refuse_field('buyerId', 'cannot be given for a group, which one buyer could never fill');
  elsif p_seats is not null and 'WALLET' <> all (v_methods) then
    perform api.refuse_field('paymentMethods', 'must include WALLET for a group');
  end if;

  insert into orders.checkouts (
    seller_id, buyer_id, idempotency_key, fingerprint, items, amount, seats, payment_methods, reference, metadata, expires_at)
  values (v_seller_id, p_buyer_id, p_idempotency_key, v_fingerprint, v_items, v_amount, p_seats, v_methods,
    p_reference, p_metadata, now() + coalesce(make_interval(secs => p_expires_in_seconds), settings.duration('checkoutExpirySeconds')))
  returning * into v_checkout;
  if v_seller_id <> identity.user_id() and not v_is_backend then
    perform audit.record('CHECKOUT_CREATED', v_checkout.id::text, jsonb_build_object('sellerId', v_seller_id), null);
  end if;
  return orders.checkout_json(v_checkout);
end $function$;

CREATE OR REPLACE FUNCTION orders.dispute (
  p_id     uuid,
  p_reason text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_order orders.orders := orders.lock(p_id, 'buyer');
begin
  update orders.orders set dispute_reason = p_reason where id = p_id;
  perform orders.move(v_order, '{SHIPPED}', 'DISPUTED');
  return orders.get(p_id);
end $function$;

CREATE OR REPLACE FUNCTION orders.ids_named (
  p_q     text,
  p_phone text,
  p_typed text
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from orders.escrows where number = upper(p_q)
  union all
  (select id from orders.orders where checkout_id = any (search.ids_among(array[p_q])) limit 20)
  union all
  (select coalesce(o.id, c.id) from orders.checkouts c left join orders.orders o on o.checkout_id = c.id
    where reference = p_typed limit 20);
$function$;

CREATE OR REPLACE FUNCTION orders.pay (
  p_checkout_id    uuid,
  p_payment_method orders.payment_method
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_checkout orders.checkouts := orders.lock_checkout(p_checkout_id);
  v_order orders.orders;
  v_escrow orders.escrows;
  v_shown jsonb;
begin
  -- An untouched checkout for one buyer has no order to look for.
  if v_checkout.seats_taken > 0 or v_checkout.seats is not null then
    select * into v_order from orders.orders where checkout_id = p_checkout_id and buyer_id = v_wallet.user_id;
    if v_order.status in ('CANCELLED', 'REFUNDED') then
      perform api.refuse('ORDER_ALREADY_ENDED', jsonb_build_object('status', lower(v_order.status::text)));
    elsif found then
      return orders.to_json(v_order);
    end if;
  end if;

  if v_checkout.seller_id = v_wallet.user_id then
    perform api.refuse('OWN_CHECKOUT');
  elsif v_checkout.seats is not null and p_payment_method <> 'WALLET' then
    perform api.refuse('GROUP_NEEDS_WALLET');
  elsif p_payment_method <> all (v_checkout.payment_methods) then
    perform api.refuse('PAYMENT_METHOD_NOT_ACCEPTED', jsonb_build_object('method', p_payment_method));
  elsif v_checkout.created_by = v_wallet.user_id then
    -- An admin who sets a seller's price may not be the one to pay it.
    perform api.refuse('OWN_ACCOUNT');
  end if;
  perform orders.require_open(v_checkout);
  perform wallet.require_active(v_wallet);
  if p_payment_method = 'WALLET' then
    perform orders.require_may_spend(v_wallet, v_checkout.amount);
  end if;

  v_order.status := orders.take_seat(v_checkout);
  insert into orders.orders (checkout_id, seller_id, payment_method, is_group, amount, status, due_at)
  values (p_checkout_id, v_checkout.seller_id, p_payment_method, v_checkout.seats is not null, v_checkout.amount,
    v_order.status, orders.deadline(v_order.status))
  returning * into v_order;

  if p_payment_method = 'WALLET' then
    v_escrow := orders.hold(v_order, v_wallet.account_id);
  end if;
  v_shown := orders.build_json(v_order, v_checkout, v_escrow);
  if v_order.status = 'PLACED' then
    perform orders.announce(v_order, v_shown);
  end if;
  return v_shown;
end $function$;

CREATE OR REPLACE FUNCTION orders.search (
  p_page       bigint,
  p_size       integer,
  p_status     orders.status DEFAULT NULL::orders.status,
  p_q          text          DEFAULT NULL::text,
  p_phone      text          DEFAULT NULL::text,
  p_typed      text          DEFAULT NULL::text,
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
  v_checkouts uuid[] := array(select id from orders.checkouts where reference = p_typed limit 1000) || v_id;
  v_parties uuid[] := wallet.owners_of_phone(p_phone) || v_id;
begin
  return (
    with matches as not materialized (
      select o, created_at, id from orders.orders o
      where (p_status is null or status = p_status)
        and (p_q is null or id = v_id or checkout_id = any (v_checkouts)
          or buyer_id = any (v_parties) or seller_id = any (v_parties))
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

CREATE OR REPLACE FUNCTION orders.tell_parties (
  p_order    orders.orders,
  p_decision text
)
  RETURNS void
  LANGUAGE sql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  select notices.tell(party,
    case p_order.status when 'DISPUTED' then 'disputeDecidedFor' else 'orderDecidedFor' end || initcap(p_decision),
    jsonb_build_object('amount', p_order.amount))
  from unnest(array[p_order.buyer_id, p_order.seller_id]) party;
$function$;

CREATE OR REPLACE FUNCTION orders.to_json (
  p_order orders.orders
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  return orders.build_json(p_order,
    (select c from orders.checkouts c where id = p_order.checkout_id),
    (select e from orders.escrows e where id = p_order.id));
end $function$;

CREATE OR REPLACE FUNCTION otp.issue (
  p_purpose    otp.purpose,
  p_subject_id uuid,
  p_code       jsonb
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_token uuid;
begin
  perform otp.require_may_send();
  update otp.codes set expires_at = now()
  where subject_id = p_subject_id and purpose = p_purpose and user_id = identity.user_id() and expires_at > now();

  insert into otp.codes (user_id, purpose, subject_id, code_hash, resend_at, expires_at)
  values (identity.user_id(), p_purpose, p_subject_id, p_code ->> 'hash',
    jobs.lease_end((p_code -> 'timeoutMs')::integer), now() + settings.duration('otpSeconds'))
  returning token into v_token;
  return otp.to_send(v_token);
end $function$;

CREATE OR REPLACE FUNCTION otp.repeat (
  p_token uuid,
  p_code  jsonb
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform from otp.codes
  where token = p_token and user_id = identity.user_id() and status = 'OPEN'
    and least(resend_at, expires_at) <= clock_timestamp()
  for update;
  if not found then
    return jsonb_build_object('token', p_token, 'sendTo', null);
  end if;

  perform otp.require_may_send();
  update otp.codes set
    code_hash = p_code ->> 'hash',
    sends = sends + 1,
    sent_at = now(),
    resend_at = jobs.lease_end((p_code -> 'timeoutMs')::integer),
    expires_at = now() + settings.duration('otpSeconds')
  where token = p_token;
  return otp.to_send(p_token);
end $function$;

CREATE OR REPLACE FUNCTION otp.to_send (
  p_token uuid
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object('token', p_token, 'sendTo', identity.require_verified_phone(), 'locale', raw_user_meta_data ->> 'locale')
  from auth.users where id = identity.user_id();
$function$;

CREATE OR REPLACE FUNCTION otp.verify (
  p_token     uuid,
  p_code_hash text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_code otp.codes;
begin
  select * into v_code from otp.codes where token = p_token and user_id = identity.user_id() for update;
  if not found or v_code.status = 'USED' then
    perform api.refuse('OTP_INVALID');
  elsif v_code.status = 'LOCKED' then
    perform api.refuse('OTP_LOCKED');
  elsif v_code.expires_at <= clock_timestamp() then
    perform api.refuse('OTP_EXPIRED');
  end if;
  perform otp.require_not_paused();

  if v_code.code_hash = p_code_hash then
    update otp.codes set status = 'USED' where token = p_token;
    return null;
  end if;

  update otp.codes set
    failures = failures + 1,
    status = case when failures + 1 >= settings.number('otpAttempts') then 'LOCKED' else status end
  where token = p_token
  returning * into v_code;
  return api.refusal(case v_code.status when 'LOCKED' then 'OTP_LOCKED' else 'OTP_INVALID' end,
    jsonb_build_object('triesLeft', settings.number('otpAttempts') - v_code.failures));
end $function$;

CREATE OR REPLACE FUNCTION search.find (
  p_q     text,
  p_phone text DEFAULT NULL::text,
  p_typed text DEFAULT NULL::text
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
    execute format('select $4 || array(select %s($1, $2, $3))', v_hook) into v_ids using p_q, p_phone, p_typed, v_ids;
  end loop;
  return to_jsonb(array(
    select shown from search.hits(v_ids) group by shown order by min(array_position(v_ids, named_by)) limit 50));
end $function$;

CREATE OR REPLACE FUNCTION search.ids_named (
  p_q     text,
  p_phone text,
  text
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
  select search.users(array[lower(p_q)]) where p_q ~ '^[^@ ]+[._-][^@ ]*$'
  union all
  -- Six digits from the middle of a number may start with a zero.
  select search.users(array[p_q]) where p_q ~ '^0[0-9]{5,}$';
$function$;

CREATE OR REPLACE FUNCTION wallet.announce()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform events.emit(case when new.deactivated_by is null then 'wallet.unfrozen' else 'wallet.frozen' end,
    wallet.to_json(new) || jsonb_build_object('userId', new.user_id, 'deactivatedBy', new.deactivated_by),
    array[new.user_id], 'walletId');
  return null;
end $function$;

CREATE OR REPLACE FUNCTION wallet.note_phone_change()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets;
begin
  select * into v_wallet from wallet.wallets
  where user_id = new.id and phone is distinct from new.phone for no key update;
  if not found then
    return null;
  end if;

  update wallet.wallets w set
    phone = new.phone,
    phone_changed_at = case
      when w.phone is not null or a.entry_count > 0 or exists (select from orders.orders where seller_id = new.id)
      then now()
    end
  from ledger.accounts a where a.id = w.account_id and w.id = v_wallet.id;

  perform notices.tell(new.id, 'phoneChanged', jsonb_build_object('to', api.mask(new.phone)), v_wallet.phone)
  where v_wallet.phone is not null;
  return null;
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
    perform notices.tell(v_wallet.user_id, case when v_is_credit then 'staffCredited' else 'staffDebited' end,
      jsonb_build_object('amount', p_adjustment.amount, 'reference', ledger.receipt_of(v_posting_id)));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION webhooks.add (
  p_url         text,
  p_secret      text,
  p_events      jsonb DEFAULT NULL::jsonb,
  p_merchant_id uuid  DEFAULT NULL::uuid,
  p_note        text  DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_endpoint webhooks.endpoints;
begin
  perform identity.require_super_admin();
  if p_merchant_id is not null and not exists (select from merchants.merchants where user_id = p_merchant_id) then
    perform api.refuse('MERCHANT_NOT_FOUND');
  end if;

  insert into webhooks.endpoints (url, secret, merchant_id, event_types)
  values (p_url, p_secret, p_merchant_id, (select array_agg(distinct type) from jsonb_array_elements_text(p_events) type))
  returning * into v_endpoint;
  perform audit.record('WEBHOOK_ADDED', v_endpoint.id::text,
    jsonb_build_object('url', p_url, 'events', p_events, 'merchantId', p_merchant_id), p_note);
  return webhooks.to_json(v_endpoint);
end $function$;

CREATE OR REPLACE FUNCTION webhooks.claim_due (
  p_endpoint_id uuid,
  p_limit       integer,
  p_timeout_ms  integer
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  with claimed as (
    update webhooks.deliveries set attempts = attempts + 1, last_attempt_at = now(), next_attempt_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from webhooks.deliveries where endpoint_id = p_endpoint_id and next_attempt_at <= now()
      order by next_attempt_at desc limit p_limit for update skip locked))
    returning id, event_id)
  select coalesce(jsonb_agg(jsonb_build_object(
    'id', claimed.id,
    'url', url,
    'secrets', array_remove(array[secret, case when overlap_ends_at > now() then old_secret end], null),
    'event', events.to_json(e)) order by e.id), '[]')
  from claimed join events.events e on e.id = event_id join webhooks.endpoints on endpoints.id = p_endpoint_id;
$function$;

CREATE OR REPLACE FUNCTION webhooks.delivery_json (
  p_delivery webhooks.deliveries
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'deliveryId', p_delivery.id,
    'event', events.to_json(e),
    'status', p_delivery.status,
    'attempts', p_delivery.attempts,
    'lastAnswer', p_delivery.last_answer,
    'lastAttemptAt', api.local_time(p_delivery.last_attempt_at),
    'nextAttemptAt', api.local_time(p_delivery.next_attempt_at),
    'cursor', e.id)
  from events.events e where id = p_delivery.event_id;
$function$;

CREATE OR REPLACE FUNCTION webhooks.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'WEBHOOK', id, 'Webhook to ' || url, '{}'::uuid[] from webhooks.endpoints where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION webhooks.due_endpoints()
  RETURNS uuid[]
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select array(
    select id from webhooks.endpoints e
    where deleted_at is null and exists (select from webhooks.deliveries where endpoint_id = e.id and next_attempt_at <= now()));
$function$;

CREATE OR REPLACE FUNCTION webhooks.find (
  p_id uuid
)
  RETURNS webhooks.endpoints
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_endpoint webhooks.endpoints;
begin
  select * into v_endpoint from webhooks.endpoints where id = p_id and deleted_at is null;
  if not found then
    perform api.refuse('WEBHOOK_NOT_FOUND');
  end if;
  return v_endpoint;
end $function$;

CREATE OR REPLACE FUNCTION webhooks.list()
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  select coalesce(jsonb_agg(webhooks.to_json(e) order by created_at desc), '[]') from webhooks.endpoints e where deleted_at is null;
$function$;

CREATE OR REPLACE FUNCTION webhooks.log (
  p_id     uuid,
  p_page   bigint,
  p_size   integer,
  p_status text    DEFAULT NULL::text,
  p_cursor text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform webhooks.find(p_id);
  return (
    with matches as not materialized (
      select d, event_id from webhooks.deliveries d where endpoint_id = p_id and (p_status is null or status = p_status))
    select api.page(
      array(
        select webhooks.delivery_json(d) from (
          select d from matches where event_id < api.cursor_number(p_cursor)
          order by event_id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      (select count(*) from (select from matches limit api.most_counted() + 1) counted), p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION webhooks.queue (
  p_event_id bigint,
  p_type     text,
  p_user_ids uuid[]
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  insert into webhooks.deliveries (endpoint_id, event_id)
  select id, p_event_id from webhooks.endpoints
  where deleted_at is null
    and (event_types is null or p_type = any (event_types))
    and (merchant_id is null or merchant_id = any (p_user_ids));
  if found then
    perform jobs.call_soon('webhooks');
  end if;
end $function$;

CREATE OR REPLACE FUNCTION webhooks.record_attempt (
  p_id           uuid,
  p_was_accepted boolean,
  p_answer       text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_delivery webhooks.deliveries;
begin
  update webhooks.deliveries set
    last_answer = p_answer,
    status = case when p_was_accepted then 'DELIVERED' when gives_up_at <= now() then 'FAILED' else 'PENDING' end,
    next_attempt_at = case
      when not p_was_accepted and gives_up_at > now()
      then now() + least(interval '5 seconds' * 3 ^ least(attempts, 8), interval '6 hours')
    end
  where id = p_id and status = 'PENDING'
  returning * into v_delivery;

  if v_delivery.status = 'FAILED' then
    perform books.report_condition('WEBHOOK_UNDELIVERED', id::text,
      format('%s has not taken an event in three days. Its last answer was: %s', url, p_answer))
    from webhooks.endpoints where id = v_delivery.endpoint_id;
  end if;
end $function$;

CREATE OR REPLACE FUNCTION webhooks.redeliver (
  p_id          uuid,
  p_delivery_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_delivery webhooks.deliveries;
begin
  perform identity.require_super_admin();
  perform webhooks.find(p_id);
  update webhooks.deliveries set status = 'PENDING', next_attempt_at = now(), gives_up_at = default
  where id = p_delivery_id and endpoint_id = p_id
  returning * into v_delivery;
  if not found then
    perform api.refuse('DELIVERY_NOT_FOUND');
  end if;
  perform jobs.call_soon('webhooks');
  perform audit.record('WEBHOOK_REDELIVERED', p_id::text, jsonb_build_object('deliveryId', p_delivery_id), null);
  return webhooks.delivery_json(v_delivery);
end $function$;

CREATE OR REPLACE FUNCTION webhooks.remove (
  p_id   uuid,
  p_note text DEFAULT NULL::text
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform identity.require_super_admin();
  perform audit.record('WEBHOOK_DELETED', p_id::text, jsonb_build_object('url', (webhooks.find(p_id)).url), p_note);
  update webhooks.endpoints set deleted_at = now(), secret = '', old_secret = null where id = p_id;
  delete from webhooks.deliveries where endpoint_id = p_id and next_attempt_at is not null;
  perform books.withdraw_findings(p_id::text, 'WEBHOOK_UNDELIVERED');
end $function$;

CREATE OR REPLACE FUNCTION webhooks.rotate (
  p_id              uuid,
  p_secret          text,
  p_overlap_seconds integer,
  p_note            text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform identity.require_super_admin();
  update webhooks.endpoints
  set secret = p_secret, old_secret = secret, overlap_ends_at = now() + make_interval(secs => p_overlap_seconds)
  where id = p_id and deleted_at is null;
  perform audit.record('WEBHOOK_ROTATED', p_id::text, jsonb_build_object('overlapSeconds', p_overlap_seconds), p_note);
  return webhooks.to_json(webhooks.find(p_id));
end $function$;

CREATE OR REPLACE FUNCTION webhooks.send_test (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_delivery webhooks.deliveries;
begin
  perform identity.require_super_admin();
  perform webhooks.find(p_id);
  with event as (
    insert into events.events (type, data, position) values ('webhook.test', jsonb_build_object('webhookId', p_id), 0)
    returning id)
  insert into webhooks.deliveries (endpoint_id, event_id) select p_id, id from event returning * into v_delivery;
  perform jobs.call_soon('webhooks');
  perform audit.record('WEBHOOK_TESTED', p_id::text, '{}', null);
  return webhooks.delivery_json(v_delivery);
end $function$;

CREATE OR REPLACE FUNCTION webhooks.to_json (
  p_endpoint webhooks.endpoints
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'webhookId', p_endpoint.id,
    'url', p_endpoint.url,
    'events', p_endpoint.event_types,
    'merchantId', p_endpoint.merchant_id,
    'overlapEndsAt', case when p_endpoint.overlap_ends_at > now() then api.local_time(p_endpoint.overlap_ends_at) end,
    'createdAt', api.local_time(p_endpoint.created_at));
$function$;

ALTER TABLE "webhooks"."deliveries"
  ADD CONSTRAINT "deliveries_event_id_fkey" FOREIGN KEY (event_id) REFERENCES events.events(id) ON DELETE CASCADE;

CREATE INDEX IF NOT EXISTS requests_by_own_reference ON collection.requests USING btree (reference)
  WHERE (reference IS NOT NULL);

CREATE INDEX IF NOT EXISTS payouts_by_own_reference ON disbursement.payouts USING btree (reference)
  WHERE (reference IS NOT NULL);

CREATE INDEX IF NOT EXISTS events_by_position ON events.events USING btree ("position")
  WHERE ("position" IS NOT NULL);

CREATE INDEX IF NOT EXISTS events_to_place ON events.events USING btree (id)
  WHERE ("position" IS NULL);

CREATE INDEX IF NOT EXISTS checkouts_by_reference ON orders.checkouts USING btree (reference)
  WHERE (reference IS NOT NULL);

CREATE INDEX IF NOT EXISTS deliveries_by_endpoint ON webhooks.deliveries USING btree (endpoint_id, event_id);

CREATE INDEX IF NOT EXISTS deliveries_by_event ON webhooks.deliveries USING btree (event_id);

CREATE INDEX IF NOT EXISTS deliveries_due ON webhooks.deliveries USING btree (endpoint_id, next_attempt_at)
  WHERE (next_attempt_at IS NOT NULL);

CREATE TRIGGER announce
  AFTER INSERT ON books.findings
  FOR EACH ROW
  EXECUTE FUNCTION events.announce_finding();

CREATE TRIGGER announce
  AFTER UPDATE OF status, reversed_at ON collection.requests
  FOR EACH ROW
  WHEN
    (((new.status = ANY (ARRAY['COMPLETED'::collection.status, 'FAILED'::collection.status, 'EXPIRED'::collection.status])) AND ((old.status IS DISTINCT FROM new.status) OR
    (old.reversed_at IS DISTINCT FROM new.reversed_at))))
  EXECUTE FUNCTION collection.announce();

CREATE TRIGGER announce
  AFTER UPDATE OF status ON disbursement.payouts
  FOR EACH ROW
  WHEN (((new.status = ANY (ARRAY['COMPLETED'::disbursement.status, 'REFUNDED'::disbursement.status, 'MANUAL_REVIEW'::disbursement.status])) AND (old.status <> new.status)))
  EXECUTE FUNCTION disbursement.announce();

CREATE TRIGGER announce
  AFTER UPDATE OF status ON orders.orders
  FOR EACH ROW
  WHEN ((old.status <> new.status))
  EXECUTE FUNCTION orders.announce_change();

CREATE TRIGGER announce
  AFTER UPDATE OF deactivated_by ON wallet.wallets
  FOR EACH ROW
  WHEN ((old.deactivated_by IS DISTINCT FROM new.deactivated_by))
  EXECUTE FUNCTION wallet.announce();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, url, merchant_id ON webhooks.endpoints
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE POLICY "Events are read only through the feed" ON "events"."events"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "No request reads the feed's place" ON "events"."feed"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "The backend makes and reads every checkout" ON "orders"."checkouts"
  FOR ALL
  TO "hazina_backend"
  USING (( SELECT identity.has_role('PLATFORM_BACKEND'::text) AS has_role));

CREATE POLICY "The backend reads every order" ON "orders"."orders"
  FOR SELECT
  TO "hazina_backend"
  USING (( SELECT identity.has_role('PLATFORM_BACKEND'::text) AS has_role));

CREATE POLICY "No request touches a delivery" ON "webhooks"."deliveries"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "No request reads a secret" ON "webhooks"."endpoints"
  FOR ALL
  TO PUBLIC
  USING (false);

COMMENT ON SCHEMA "events" IS 'Hazina: what has happened, for other systems to hear of';

COMMENT ON SCHEMA "webhooks" IS 'Hazina: events sent to other systems';

REVOKE ALL ON FUNCTION "api"."own_parts"(text, jsonb) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."own_parts"(text, jsonb) TO "hazina_user";

REVOKE ALL ON FUNCTION "books"."finding_json"(books.findings) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "books"."finding_json"(books.findings) TO "hazina_staff";

REVOKE ALL ON FUNCTION "collection"."announce"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."ids_named"(text, text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."initiate"(text, ledger.amount, collection.channel, text, uuid, jsonb, text, text, text, jsonb) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."initiate"(text, ledger.amount, collection.channel, text, uuid, jsonb, text, text, text, jsonb) TO "hazina_user";

REVOKE ALL ON FUNCTION "collection"."search"(bigint, integer, collection.status, text, text, text, text, collection.channel, date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."search"(bigint, integer, collection.status, text, text, text, text, collection.channel, date, date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "disbursement"."announce"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."ids_named"(text, text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."search"(bigint, integer, disbursement.status, text, text, text, text, text, date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."search"(bigint, integer, disbursement.status, text, text, text, text, text, date, date) TO "hazina_staff";

REVOKE ALL ON FUNCTION "events"."announce_finding"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "events"."emit"(text, jsonb, uuid[], text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "events"."feed"(integer, bigint) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "events"."feed"(integer, bigint) TO "hazina_backend", "hazina_staff";

REVOKE ALL ON FUNCTION "events"."hint"(text, jsonb, uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "events"."prune"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "events"."to_json"(events.events) FROM PUBLIC;

REVOKE ALL ON FUNCTION "identity"."database_role"(text, jsonb) FROM PUBLIC;

REVOKE ALL ON FUNCTION "identity"."is_backend"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "identity"."is_backend"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "jobs"."call_soon"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "ledger"."subject_named"(text) FROM "hazina_backend";

GRANT EXECUTE ON FUNCTION "ledger"."subject_named"(text) TO "hazina_backend";

REVOKE ALL ON FUNCTION "merchants"."pay"(text, ledger.amount, text, integer, text, text, jsonb) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "merchants"."pay"(text, ledger.amount, text, integer, text, text, jsonb) TO "hazina_user";

REVOKE ALL ON FUNCTION "notices"."record_attempt"(bigint, text, text, boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION "notices"."tell"(uuid, text, jsonb, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."announce"(orders.orders, jsonb) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."announce"(orders.orders, jsonb) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."announce_change"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."build_json"(orders.orders, orders.checkouts, orders.escrows) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."build_json"(orders.orders, orders.checkouts, orders.escrows) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."create_checkout"(text, jsonb, uuid, uuid, integer, integer, jsonb, text, jsonb) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."create_checkout"(text, jsonb, uuid, uuid, integer, integer, jsonb, text, jsonb) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."ids_named"(text, text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."search"(bigint, integer, orders.status, text, text, text, text, date, date) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."search"(bigint, integer, orders.status, text, text, text, text, date, date) TO "hazina_backend", "hazina_staff";

REVOKE ALL ON FUNCTION "orders"."staff_json"(orders.orders) FROM "hazina_backend";

GRANT EXECUTE ON FUNCTION "orders"."staff_json"(orders.orders) TO "hazina_backend";

REVOKE ALL ON FUNCTION "otp"."to_send"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."find"(text, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "search"."find"(text, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "search"."ids_named"(text, text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."announce"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."owners_of_phone"(text) FROM "hazina_backend";

GRANT EXECUTE ON FUNCTION "wallet"."owners_of_phone"(text) TO "hazina_backend";

REVOKE ALL ON FUNCTION "webhooks"."add"(text, text, jsonb, uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "webhooks"."add"(text, text, jsonb, uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "webhooks"."claim_due"(uuid, integer, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "webhooks"."delivery_json"(webhooks.deliveries) FROM PUBLIC;

REVOKE ALL ON FUNCTION "webhooks"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "webhooks"."due_endpoints"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "webhooks"."find"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "webhooks"."list"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "webhooks"."list"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "webhooks"."log"(uuid, bigint, integer, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "webhooks"."log"(uuid, bigint, integer, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "webhooks"."queue"(bigint, text, uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "webhooks"."record_attempt"(uuid, boolean, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "webhooks"."redeliver"(uuid, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "webhooks"."redeliver"(uuid, uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "webhooks"."remove"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "webhooks"."remove"(uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "webhooks"."rotate"(uuid, text, integer, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "webhooks"."rotate"(uuid, text, integer, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "webhooks"."send_test"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "webhooks"."send_test"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "webhooks"."to_json"(webhooks.endpoints) FROM PUBLIC;

GRANT USAGE ON SCHEMA "events" TO "hazina_backend", "hazina_staff";

GRANT USAGE ON SCHEMA "webhooks" TO "hazina_staff";

REVOKE ALL ("metadata") ON TABLE "collection"."requests" FROM "hazina_user";

GRANT INSERT ("metadata") ON TABLE "collection"."requests" TO "hazina_user";

REVOKE ALL ("reference") ON TABLE "collection"."requests" FROM "hazina_user";

GRANT INSERT ("reference") ON TABLE "collection"."requests" TO "hazina_user";

REVOKE ALL ("metadata") ON TABLE "disbursement"."payouts" FROM "hazina_user";

GRANT INSERT ("metadata") ON TABLE "disbursement"."payouts" TO "hazina_user";

REVOKE ALL ("reference") ON TABLE "disbursement"."payouts" FROM "hazina_user";

GRANT INSERT ("reference") ON TABLE "disbursement"."payouts" TO "hazina_user";

REVOKE ALL ("metadata") ON TABLE "orders"."checkouts" FROM "hazina_user";

GRANT INSERT ("metadata") ON TABLE "orders"."checkouts" TO "hazina_user";

REVOKE ALL ("reference") ON TABLE "orders"."checkouts" FROM "hazina_user";

GRANT INSERT ("reference") ON TABLE "orders"."checkouts" TO "hazina_user";

do $$
begin
  if exists (select from pg_index join pg_class on oid = indrelid where not indisvalid and relnamespace in (select api.schemas())) then
    raise exception 'An index was left invalid when it was built concurrently. Drop it, and try again.';
  end if;
end $$;

delete from lockdown.guards where kind = 'grant' and name = 'execute on function search.find(text,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.search(bigint,integer,orders.status,text,text,text,date,date) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer,jsonb) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.build_json(orders.orders,jsonb,orders.escrows) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function merchants.pay(text,ledger.amount,text,integer,text) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function disbursement.search(bigint,integer,disbursement.status,text,text,text,text,date,date) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function collection.search(bigint,integer,collection.status,text,text,text,collection.channel,date,date) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb,text,text) to hazina_user';

insert into settings.entries (name, value, lowest, highest, decimals, may_be_off) overriding system value values
  ('orderNotices', 'true', NULL, NULL, '0', 'false');

insert into events.feed (is_the_one, last_position) overriding system value values
  ('true', '0');

insert into lockdown.guards (kind, name, statement) overriding system value values
  ('grant', 'execute on function api.own_parts(text,jsonb) to hazina_user', 'grant execute on function api.own_parts(text,jsonb) to hazina_user'),
  ('grant', 'execute on function books.finding_json(books.findings) to hazina_staff', 'grant execute on function books.finding_json(books.findings) to hazina_staff'),
  ('grant', 'execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb,text,text,text,jsonb) to hazina_user', 'grant execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb,text,text,text,jsonb) to hazina_user'),
  ('grant', 'execute on function collection.search(bigint,integer,collection.status,text,text,text,text,collection.channel,date,date) to hazina_staff', 'grant execute on function collection.search(bigint,integer,collection.status,text,text,text,text,collection.channel,date,date) to hazina_staff'),
  ('grant', 'execute on function disbursement.search(bigint,integer,disbursement.status,text,text,text,text,text,date,date) to hazina_staff', 'grant execute on function disbursement.search(bigint,integer,disbursement.status,text,text,text,text,text,date,date) to hazina_staff'),
  ('grant', 'execute on function events.feed(integer,bigint) to hazina_backend', 'grant execute on function events.feed(integer,bigint) to hazina_backend'),
  ('grant', 'execute on function events.feed(integer,bigint) to hazina_staff', 'grant execute on function events.feed(integer,bigint) to hazina_staff'),
  ('grant', 'execute on function identity.is_backend(uuid) to hazina_user', 'grant execute on function identity.is_backend(uuid) to hazina_user'),
  ('grant', 'execute on function ledger.subject_named(text) to hazina_backend', 'grant execute on function ledger.subject_named(text) to hazina_backend'),
  ('grant', 'execute on function merchants.pay(text,ledger.amount,text,integer,text,text,jsonb) to hazina_user', 'grant execute on function merchants.pay(text,ledger.amount,text,integer,text,text,jsonb) to hazina_user'),
  ('grant', 'execute on function orders.announce(orders.orders,jsonb) to hazina_user', 'grant execute on function orders.announce(orders.orders,jsonb) to hazina_user'),
  ('grant', 'execute on function orders.build_json(orders.orders,orders.checkouts,orders.escrows) to hazina_user', 'grant execute on function orders.build_json(orders.orders,orders.checkouts,orders.escrows) to hazina_user'),
  ('grant', 'execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer,jsonb,text,jsonb) to hazina_user', 'grant execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer,jsonb,text,jsonb) to hazina_user'),
  ('grant', 'execute on function orders.search(bigint,integer,orders.status,text,text,text,text,date,date) to hazina_backend', 'grant execute on function orders.search(bigint,integer,orders.status,text,text,text,text,date,date) to hazina_backend'),
  ('grant', 'execute on function orders.search(bigint,integer,orders.status,text,text,text,text,date,date) to hazina_staff', 'grant execute on function orders.search(bigint,integer,orders.status,text,text,text,text,date,date) to hazina_staff'),
  ('grant', 'execute on function orders.staff_json(orders.orders) to hazina_backend', 'grant execute on function orders.staff_json(orders.orders) to hazina_backend'),
  ('grant', 'execute on function search.find(text,text,text) to hazina_staff', 'grant execute on function search.find(text,text,text) to hazina_staff'),
  ('grant', 'execute on function wallet.owners_of_phone(text) to hazina_backend', 'grant execute on function wallet.owners_of_phone(text) to hazina_backend'),
  ('grant', 'execute on function webhooks.add(text,text,jsonb,uuid,text) to hazina_staff', 'grant execute on function webhooks.add(text,text,jsonb,uuid,text) to hazina_staff'),
  ('grant', 'execute on function webhooks.list() to hazina_staff', 'grant execute on function webhooks.list() to hazina_staff'),
  ('grant', 'execute on function webhooks.log(uuid,bigint,integer,text,text) to hazina_staff', 'grant execute on function webhooks.log(uuid,bigint,integer,text,text) to hazina_staff'),
  ('grant', 'execute on function webhooks.redeliver(uuid,uuid) to hazina_staff', 'grant execute on function webhooks.redeliver(uuid,uuid) to hazina_staff'),
  ('grant', 'execute on function webhooks.remove(uuid,text) to hazina_staff', 'grant execute on function webhooks.remove(uuid,text) to hazina_staff'),
  ('grant', 'execute on function webhooks.rotate(uuid,text,integer,text) to hazina_staff', 'grant execute on function webhooks.rotate(uuid,text,integer,text) to hazina_staff'),
  ('grant', 'execute on function webhooks.send_test(uuid) to hazina_staff', 'grant execute on function webhooks.send_test(uuid) to hazina_staff'),
  ('grant', 'hazina_user to hazina_backend', 'grant hazina_user to hazina_backend'),
  ('grant', 'insert (metadata) on table collection.requests to hazina_user', 'grant insert (metadata) on table collection.requests to hazina_user'),
  ('grant', 'insert (metadata) on table disbursement.payouts to hazina_user', 'grant insert (metadata) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (metadata) on table orders.checkouts to hazina_user', 'grant insert (metadata) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (reference) on table collection.requests to hazina_user', 'grant insert (reference) on table collection.requests to hazina_user'),
  ('grant', 'insert (reference) on table disbursement.payouts to hazina_user', 'grant insert (reference) on table disbursement.payouts to hazina_user'),
  ('grant', 'insert (reference) on table orders.checkouts to hazina_user', 'grant insert (reference) on table orders.checkouts to hazina_user'),
  ('grant', 'usage on schema events to hazina_backend', 'grant usage on schema events to hazina_backend'),
  ('grant', 'usage on schema events to hazina_staff', 'grant usage on schema events to hazina_staff'),
  ('grant', 'usage on schema webhooks to hazina_staff', 'grant usage on schema webhooks to hazina_staff'),
  ('job', 'hazina-announce-seal', 'select cron.schedule(''hazina-announce-seal'', ''5 21 * * *'', ''select events.emit(''''ledger.sealed'''', seal) from seals.latest() seal where seal ->> ''''seal'''' is not null'')'),
  ('job', 'hazina-prune-events', 'select cron.schedule(''hazina-prune-events'', ''* * * * *'', ''select events.prune()'')'),
  ('job', 'hazina-send-webhooks', 'select cron.schedule(''hazina-send-webhooks'', ''* * * * *'', ''select jobs.call(''''webhooks'''', 1000) where webhooks.due_endpoints() <> ''''{}'''''')'),
  ('key', 'events.events_pkey', 'CREATE UNIQUE INDEX events_pkey ON events.events USING btree (id)'),
  ('key', 'events.feed_pkey', 'CREATE UNIQUE INDEX feed_pkey ON events.feed USING btree (is_the_one)'),
  ('key', 'webhooks.deliveries_pkey', 'CREATE UNIQUE INDEX deliveries_pkey ON webhooks.deliveries USING btree (id)'),
  ('key', 'webhooks.endpoints_pkey', 'CREATE UNIQUE INDEX endpoints_pkey ON webhooks.endpoints USING btree (id)'),
  ('policy', '"Events are read only through the feed" on events.events', 'create policy "Events are read only through the feed" on events.events as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads a secret" on webhooks.endpoints', 'create policy "No request reads a secret" on webhooks.endpoints as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads the feed''s place" on events.feed', 'create policy "No request reads the feed''s place" on events.feed as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request touches a delivery" on webhooks.deliveries', 'create policy "No request touches a delivery" on webhooks.deliveries as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"The backend makes and reads every checkout" on orders.checkouts', 'create policy "The backend makes and reads every checkout" on orders.checkouts as PERMISSIVE for ALL to hazina_backend using (( SELECT identity.has_role(''PLATFORM_BACKEND''::text) AS has_role))'),
  ('policy', '"The backend reads every order" on orders.orders', 'create policy "The backend reads every order" on orders.orders as PERMISSIVE for SELECT to hazina_backend using (( SELECT identity.has_role(''PLATFORM_BACKEND''::text) AS has_role))'),
  ('policy', 'row-level security for hazina_backend', 'alter role hazina_backend nobypassrls'),
  ('policy', 'row-level security on events.events', 'alter table events.events enable row level security'),
  ('policy', 'row-level security on events.feed', 'alter table events.feed enable row level security'),
  ('policy', 'row-level security on webhooks.deliveries', 'alter table webhooks.deliveries enable row level security'),
  ('policy', 'row-level security on webhooks.endpoints', 'alter table webhooks.endpoints enable row level security'),
  ('trigger', 'announce on books.findings', 'CREATE TRIGGER announce AFTER INSERT ON books.findings FOR EACH ROW EXECUTE FUNCTION events.announce_finding()'),
  ('trigger', 'announce on collection.requests', 'CREATE TRIGGER announce AFTER UPDATE OF status, reversed_at ON collection.requests FOR EACH ROW WHEN (((new.status = ANY (ARRAY[''COMPLETED''::collection.status, ''FAILED''::collection.status, ''EXPIRED''::collection.status])) AND ((old.status IS DISTINCT FROM new.status) OR (old.reversed_at IS DISTINCT FROM new.reversed_at)))) EXECUTE FUNCTION collection.announce()'),
  ('trigger', 'announce on disbursement.payouts', 'CREATE TRIGGER announce AFTER UPDATE OF status ON disbursement.payouts FOR EACH ROW WHEN (((new.status = ANY (ARRAY[''COMPLETED''::disbursement.status, ''REFUNDED''::disbursement.status, ''MANUAL_REVIEW''::disbursement.status])) AND (old.status <> new.status))) EXECUTE FUNCTION disbursement.announce()'),
  ('trigger', 'announce on orders.orders', 'CREATE TRIGGER announce AFTER UPDATE OF status ON orders.orders FOR EACH ROW WHEN ((old.status <> new.status)) EXECUTE FUNCTION orders.announce_change()'),
  ('trigger', 'announce on wallet.wallets', 'CREATE TRIGGER announce AFTER UPDATE OF deactivated_by ON wallet.wallets FOR EACH ROW WHEN ((old.deactivated_by IS DISTINCT FROM new.deactivated_by)) EXECUTE FUNCTION wallet.announce()'),
  ('trigger', 'terms_are_fixed on webhooks.endpoints', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, url, merchant_id ON webhooks.endpoints FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()');

select cron.schedule('hazina-announce-seal', '5 21 * * *', 'select events.emit(''ledger.sealed'', seal) from seals.latest() seal where seal ->> ''seal'' is not null');

select cron.schedule('hazina-prune-events', '* * * * *', 'select events.prune()');

select cron.schedule('hazina-send-webhooks', '* * * * *', 'select jobs.call(''webhooks'', 1000) where webhooks.due_endpoints() <> ''{}''');

-- By hand, after the draft:
-- End of what is by hand.

create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return 20261220183044;

select lockdown.revoke_defaults();
