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
        collection.requests,
        orders.checkouts,
        orders.escrows,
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
-- End of what is by hand.

DROP TRIGGER "terms_are_fixed" ON "collection"."requests";

DROP TRIGGER "terms_are_fixed" ON "orders"."checkouts";

DROP INDEX "orders"."escrows_held";

DROP FUNCTION "collection"."initiate"(text, ledger.amount, collection.channel, text, uuid, jsonb, text, text, text, jsonb);

DROP FUNCTION "orders"."announce"(orders.orders, jsonb);

DROP FUNCTION "orders"."create_checkout"(text, jsonb, uuid, uuid, integer, integer, jsonb, text, jsonb);

DROP FUNCTION "orders"."hold"(orders.orders, bigint);

DROP FUNCTION "orders"."refund"(uuid);

DROP FUNCTION "orders"."resolve"(uuid, text, text);

DROP FUNCTION "orders"."return_sale"(orders.orders, wallet.wallets);

DROP FUNCTION "orders"."tell_parties"(orders.orders, text);

CREATE SCHEMA "deposits";

CREATE TABLE "deposits"."deposits" (
  "id"               uuid                        NOT NULL DEFAULT gen_random_uuid(),
  "banked_at"        timestamp without time zone NOT NULL,
  "amount"           ledger.amount               NOT NULL,
  "narration"        text                        NOT NULL,
  "bank_reference"   text,
  "balance"          numeric,
  "named_user_id"    uuid,
  "status"           text                        NOT NULL DEFAULT 'UNASSIGNED'::text,
  "reason"           text,
  "user_id"          uuid,
  "transaction_ref"  text,
  "reversed_at"      timestamp with time zone,
  "recovered_amount" numeric(15,2),
  "created_at"       timestamp with time zone    NOT NULL DEFAULT now(),
  CONSTRAINT "credited_means_owned" CHECK (((status = 'CREDITED'::text) = (user_id IS NOT NULL))),
  CONSTRAINT "deposits_amount_check" CHECK (((amount)::numeric > (0)::numeric)),
  CONSTRAINT "deposits_pkey" PRIMARY KEY (id),
  CONSTRAINT "deposits_reason_check" CHECK ((reason = ANY (ARRAY['NO_REFERENCE'::text, 'MAYBE_REPEATED'::text, 'MAYBE_REVERSED'::text, 'OWN_ACCOUNT'::text]))),
  CONSTRAINT "deposits_status_check" CHECK ((status = ANY (ARRAY['UNASSIGNED'::text, 'CREDITED'::text, 'DISMISSED'::text])))
);

ALTER TABLE "deposits"."deposits"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "deposits"."wallet_references" (
  "user_id"   uuid NOT NULL,
  "reference" text NOT NULL,
  CONSTRAINT "wallet_references_pkey" PRIMARY KEY (user_id),
  CONSTRAINT "wallet_references_reference_key" UNIQUE (reference)
);

ALTER TABLE "deposits"."wallet_references"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "orders"."installments" (
  "order_id"        uuid                     NOT NULL,
  "number"          integer                  NOT NULL,
  "buyer_id"        uuid                     NOT NULL,
  "amount"          ledger.amount            NOT NULL,
  "due_at"          timestamp with time zone NOT NULL,
  "paid_at"         timestamp with time zone,
  "idempotency_key" text,
  "next_step_at"    timestamp with time zone,
  "told"            text,
  CONSTRAINT "installments_amount_check" CHECK (((amount)::numeric > (0)::numeric)),
  CONSTRAINT "installments_buyer_id_idempotency_key_key" UNIQUE (buyer_id, idempotency_key),
  CONSTRAINT "installments_pkey" PRIMARY KEY (order_id, number),
  CONSTRAINT "installments_told_check" CHECK ((told = ANY (ARRAY['DUE'::text, 'MISSED'::text])))
);

ALTER TABLE "orders"."installments"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "orders"."refunds" (
  "order_id"        uuid                     NOT NULL,
  "number"          integer                  NOT NULL,
  "seller_id"       uuid                     NOT NULL,
  "kind"            text                     NOT NULL,
  "amount"          ledger.amount            NOT NULL,
  "fee"             ledger.amount            NOT NULL,
  "idempotency_key" text,
  "fingerprint"     bytea,
  "created_at"      timestamp with time zone NOT NULL DEFAULT now(),
  CONSTRAINT "refunds_amount_check" CHECK (((amount)::numeric > (0)::numeric)),
  CONSTRAINT "refunds_check" CHECK (((fee)::numeric <= (amount)::numeric)),
  CONSTRAINT "refunds_kind_check" CHECK ((kind = ANY (ARRAY['SPLIT'::text, 'PART'::text, 'LAST'::text]))),
  CONSTRAINT "refunds_pkey" PRIMARY KEY (order_id, number),
  CONSTRAINT "refunds_seller_id_idempotency_key_key" UNIQUE (seller_id, idempotency_key)
);

ALTER TABLE "orders"."refunds"
  ENABLE ROW LEVEL SECURITY;

ALTER TABLE "collection"."requests"
  ADD COLUMN "checkout_id" uuid;

ALTER TABLE "collection"."requests"
  ADD COLUMN "session_id" uuid;

ALTER TABLE "collection"."requests"
  ADD COLUMN "placed_order_id" uuid;

ALTER TABLE "collection"."requests"
  ADD COLUMN "order_failure" text;

ALTER TABLE "orders"."checkouts"
  ADD COLUMN "installment_count" integer;

ALTER TABLE "orders"."checkouts"
  ADD COLUMN "installment_seconds" integer;

ALTER TABLE "orders"."escrows"
  ADD COLUMN "unpaid" numeric(15,2) NOT NULL DEFAULT 0;

ALTER TABLE "orders"."escrows"
  ADD COLUMN "refunded" numeric(15,2) NOT NULL DEFAULT 0;

ALTER TABLE "orders"."escrows"
  ADD COLUMN "refunded_fee" numeric(15,2) NOT NULL DEFAULT 0;

ALTER TABLE "orders"."orders"
  ADD COLUMN "has_installments" boolean NOT NULL DEFAULT false;

ALTER TABLE "orders"."orders"
  ADD COLUMN "dispute_answer" text;

CREATE TYPE "deposits"."line" AS (
  "line"           integer,
  "banked_at"      timestamp WITHOUT time zone,
  "amount"         numeric,
  "narration"      text,
  "bank_reference" text,
  "balance"        numeric,
  "named_user_id"  uuid
);

CREATE TYPE "deposits"."weighed" AS (
  "line"    deposits.line,
  "verdict" text,
  "id"      uuid
);

ALTER TYPE "orders"."status" ADD VALUE 'AWAITING_INSTALLMENTS' AFTER 'REFUNDED';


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
  v_order_id uuid;
  v_failure text;
  v_uses_balance boolean;
begin
  perform orders.lock_checkout(p_request.checkout_id) where p_request.checkout_id is not null;
  v_receipt := ledger.receipt_of(ledger.post(
    'top-up', p_request.id, v_source || ' top-up' || coalesce(' from +' || p_request.msisdn, ''), array[
      ledger.debit(ledger.selcom_collections(), p_amount, 'WALLET_TOPUP'),
      ledger.credit((wallet.open(p_request.user_id)).account_id, p_amount, 'WALLET_TOPUP')
    ]));

  if p_request.checkout_id is not null then
    select * into v_order_id, v_failure, v_uses_balance from orders.pay_collected(p_request, p_amount);
  end if;

  update collection.requests set
    status = 'COMPLETED', credited_amount = p_amount, transaction_ref = v_receipt, completed_at = now(),
    placed_order_id = v_order_id, order_failure = v_failure, failure_reason = collection.explain_unpaid(v_failure),
    next_check_at = collection.next_recheck(now())
  where id = p_request.id;
  perform books.withdraw_findings(p_request.id::text,
    'TOP_UP_AMOUNT_DIFFERS', 'TOP_UP_PAID_BUT_UNCONFIRMED', 'TOP_UP_UNCLEAR', 'JOB_STUCK');

  -- Otherwise the app is still polling, and shows it.
  if v_failure is not null or v_uses_balance or p_by_hand or not collection.is_open(p_request) then
    perform notices.tell(p_request.user_id,
      case
        when v_failure = 'ALREADY_ORDERED' then 'checkoutPaidTwice'
        when v_failure is not null then 'checkoutNotPaid'
        when v_order_id is not null then 'checkoutPaid'
        else 'topUpArrived'
      end,
      jsonb_build_object('amount', p_amount, 'reference', v_receipt));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION collection.explain_unpaid (
  p_failure text
)
  RETURNS text
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN
  ('The money is in the wallet, but the checkout was not paid: '::text || CASE WHEN (p_failure = 'CHECKOUT_NOT_OPEN'::text) THEN
  'it had expired, been cancelled or been taken.'::text WHEN (p_failure = 'ALREADY_ORDERED'::text) THEN 'this buyer had already paid it.'::text WHEN
  (p_failure = 'DAILY_LIMIT_EXCEEDED'::text) THEN 'that would pass the daily spending limit.'::text WHEN (p_failure = 'INSUFFICIENT_BALANCE'::text) THEN
  'there was not enough for it.'::text WHEN (p_failure = 'SELLER_UNAVAILABLE'::text) THEN 'the seller cannot take payments at the moment.'::text WHEN
  (p_failure = 'TOKEN_INVALID'::text) THEN 'the sign-in that agreed to use the balance had ended.'::text WHEN (p_failure ~~ 'WALLET%'::text) THEN 'the wallet is on hold.'::text
  WHEN (p_failure IS NOT NULL) THEN 'something went wrong.'::text ELSE NULL::text END);

CREATE OR REPLACE FUNCTION collection.initiate (
  p_idempotency_key   text,
  p_amount            ledger.amount      DEFAULT NULL::numeric,
  p_channel           collection.channel DEFAULT NULL::collection.channel,
  p_msisdn            text               DEFAULT NULL::text,
  p_payment_method_id uuid               DEFAULT NULL::uuid,
  p_billing_address   jsonb              DEFAULT NULL::jsonb,
  p_redirect_url      text               DEFAULT NULL::text,
  p_cancel_url        text               DEFAULT NULL::text,
  p_reference         text               DEFAULT NULL::text,
  p_metadata          jsonb              DEFAULT NULL::jsonb,
  p_checkout_id       uuid               DEFAULT NULL::uuid,
  p_use_balance       boolean            DEFAULT false
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(variadic
    array[p_amount::text, p_channel::text, p_msisdn, p_payment_method_id::text, p_billing_address::text]
    || array_remove(array['redirect ' || p_redirect_url, 'cancel ' || p_cancel_url, p_checkout_id::text || p_use_balance], null)
    || api.own_parts(p_reference, p_metadata));
  v_request collection.requests;
begin
  select * into v_request from collection.requests where idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_request.fingerprint, v_fingerprint);
    return jsonb_build_object('request', collection.to_json(v_request), 'order', null);
  end if;

  perform wallet.require_active(v_wallet);
  if p_checkout_id is not null then
    p_amount := orders.amount_to_collect(v_wallet, p_checkout_id, p_use_balance);
  end if;
  perform collection.require_within_limits(v_wallet, p_amount);
  if p_payment_method_id is not null then
    select coalesce(p_channel, channel), msisdn into p_channel, p_msisdn
    from payment_methods.payer(p_payment_method_id);
  end if;

  insert into collection.requests (
    idempotency_key, fingerprint, channel, amount, msisdn, reference, metadata, checkout_id, session_id, expires_at, next_check_at)
  values (p_idempotency_key, v_fingerprint, p_channel, p_amount, p_msisdn, p_reference, p_metadata, p_checkout_id, identity.session_id(),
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

CREATE OR REPLACE FUNCTION collection.list (
  p_page   bigint,
  p_size   integer,
  p_status collection.status DEFAULT NULL::collection.status,
  p_cursor text              DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with matches as not materialized (
    select r, created_at, id from collection.requests r where p_status is null or collection.status_of(r) = p_status)
  select api.page(
    array(
      select collection.to_json(r) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    (select count(*) from matches), p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION collection.lock (
  p_order_id text
)
  RETURNS collection.requests
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_request collection.requests;
begin
  perform from wallet.wallets
  where user_id = (select user_id from collection.requests where order_id = p_order_id and checkout_id is not null)
  for no key update;
  select * into strict v_request from collection.requests where order_id = p_order_id for no key update;
  return v_request;
end $function$;

CREATE OR REPLACE FUNCTION collection.parties (
  p_ids uuid[]
)
  RETURNS SETOF books.party
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select unnest(identity.owners_of(msisdn) || user_id || array(select seller_id from orders.checkouts where id = checkout_id))
  from collection.requests where id = any (p_ids);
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
  v_request collection.requests := collection.lock(p_order_id);
begin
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
  v_request collection.requests := collection.lock(collection.to_resolve(p_id));
begin
  -- It may have been credited while we waited for the lock.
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
  v_recovered numeric;
begin
  perform identity.require_super_admin();
  perform books.require_no_interest(p_id::text);
  perform from wallet.wallets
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

  v_recovered := wallet.take_back(v_request.user_id, v_request.credited_amount, v_request.transaction_ref,
    ledger.selcom_collections(), 'top-up-reversed', p_id);
  update collection.requests set reversed_at = now(), recovered_amount = v_recovered, next_check_at = null
  where id = p_id
  returning * into v_request;

  perform books.withdraw_findings(p_id::text, 'TOP_UP_NO_LONGER_PAID');
  perform audit.record('TOP_UP_REVERSED', p_id::text,
    jsonb_build_object('amount', v_request.credited_amount, 'recovered', v_recovered), p_note);
  return collection.staff_json(v_request);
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
    'checkoutId', p_request.checkout_id,
    'orderId', p_request.placed_order_id,
    'orderFailure', p_request.order_failure,
    'reference', p_request.reference,
    'metadata', p_request.metadata,
    'createdAt', api.local_time(p_request.created_at),
    'completedAt', api.local_time(p_request.completed_at),
    'reversedAt', api.local_time(p_request.reversed_at));
$function$;

CREATE OR REPLACE FUNCTION deposits.alphabet()
  RETURNS text
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN '34679ACDEFGHJKMNPQRTWXY'::text;

CREATE OR REPLACE FUNCTION deposits.assign (
  p_id      uuid,
  p_user_id uuid,
  p_note    text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_deposit deposits.deposits := deposits.lock_unassigned(p_id);
begin
  perform identity.require_not_party(p_user_id), wallet.open(p_user_id);
  perform approvals.require_for_money('DEPOSIT_ASSIGNED', p_id::text,
    format('Credit a bank deposit of %s to %s', api.shillings(v_deposit.amount), identity.user_name(p_user_id)), v_deposit.amount);
  perform deposits.credit(p_id, p_user_id);
  perform audit.record('DEPOSIT_ASSIGNED', p_id::text, jsonb_build_object('amount', v_deposit.amount), p_note);
  return (select deposits.to_json(d) from deposits.deposits d where id = p_id);
end $function$;

CREATE OR REPLACE FUNCTION deposits.bank_key (
  p_reference text
)
  RETURNS text
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
  select nullif(ltrim(key, '0'), '') from deposits.squeezed(p_reference) key where key !~ ('^HZ[' || deposits.alphabet() || ']{8}$');
$function$;

CREATE OR REPLACE FUNCTION deposits.credit (
  p_id      uuid,
  p_user_id uuid
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_deposit deposits.deposits;
  v_receipt text;
begin
  select * into strict v_deposit from deposits.deposits where id = p_id and status <> 'CREDITED';
  v_receipt := ledger.receipt_of(ledger.post('deposit', p_id, 'Bank transfer of ' || v_deposit.banked_at::date, array[
    ledger.debit(ledger.bank(), v_deposit.amount, 'WALLET_TOPUP'),
    ledger.credit((wallet.open(p_user_id)).account_id, v_deposit.amount, 'WALLET_TOPUP')
  ]));
  update deposits.deposits set status = 'CREDITED', user_id = p_user_id, transaction_ref = v_receipt where id = p_id
  returning * into v_deposit;

  perform notices.tell(p_user_id, 'depositArrived', jsonb_build_object('amount', v_deposit.amount, 'reference', v_receipt));
  perform events.emit('deposit.credited', deposits.to_json(v_deposit), array[p_user_id], 'depositId');
end $function$;

CREATE OR REPLACE FUNCTION deposits.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'DEPOSIT', id, 'Bank deposit of ' || api.shillings(amount) || coalesce(' for ' || identity.user_name(user_id), ''),
    array_remove(array[user_id], null)
  from deposits.deposits where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION deposits.dismiss (
  p_id   uuid,
  p_note text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_deposit deposits.deposits := deposits.lock_unassigned(p_id);
begin
  update deposits.deposits set status = 'DISMISSED' where id = p_id returning * into v_deposit;
  perform audit.record('DEPOSIT_DISMISSED', p_id::text, jsonb_build_object('amount', v_deposit.amount), p_note);
  return deposits.to_json(v_deposit);
end $function$;

CREATE OR REPLACE FUNCTION deposits.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select d.id, leg.cause, leg.account_id, leg.amount
  from deposits.deposits d join wallet.wallets w using (user_id), lateral (values
    ('deposit', ledger.bank(), -d.amount),
    ('deposit', w.account_id, d.amount),
    ('deposit-reversed', w.account_id, -recovered_amount),
    ('deposit-reversed', ledger.losses(), recovered_amount - d.amount),
    ('deposit-reversed', ledger.bank(), d.amount)
  ) leg (cause, account_id, amount)
  where d.id = any (p_ids) and (leg.cause = 'deposit' or reversed_at is not null);
$function$;

CREATE OR REPLACE FUNCTION deposits.ids_named (
  p_q text,
  text,
  text
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select deposits.user_named_in(p_q)
  union all
  (select id from deposits.deposits where upper(bank_reference) = upper(p_q) limit 20);
$function$;

CREATE OR REPLACE FUNCTION deposits.is_undone_by (
  p_deposit  deposits.line,
  p_reversal deposits.line
)
  RETURNS boolean
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN
  (((p_reversal).amount = (p_deposit).amount) AND (((((p_reversal).banked_at)::date - ((p_deposit).banked_at)::date) >= 0) AND ((((p_reversal).banked_at)::date -
  ((p_deposit).banked_at)::date) <= 60)) AND
  (((p_reversal).named_user_id = (p_deposit).named_user_id) OR (deposits.bank_key((p_reversal).bank_reference) = deposits.bank_key((p_deposit).bank_reference))));

CREATE OR REPLACE FUNCTION deposits.likely_pairs (
  p_lines deposits.line[]
)
  RETURNS TABLE (
    place       integer,
    known_place integer,
    id          uuid,
    distance    integer
  )
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  SET jit TO 'off'
  AS $function$
  with lines as materialized (
    select *, deposits.squeezed(narration) as words, deposits.bank_key(bank_reference) as key from unnest(p_lines) with ordinality
  ), known as materialized (
    select d.*, deposits.squeezed(narration) as words, deposits.bank_key(bank_reference) as key,
      row_number() over (order by created_at, id) as place
    from (select amount, min(banked_at)::date - 3 as since, max(banked_at)::date + 4 as until from lines group by 1) span
      join deposits.deposits d on d.amount = span.amount and d.banked_at >= since and d.banked_at < until
  ), pairs as (
    select l, d from lines l join known d on (d.amount, d.banked_at::date) = (l.amount, l.banked_at::date)
    union all
    select l, d from lines l join known d on (d.amount, d.key) = (l.amount, l.key)
    where length(l.key) >= 6 and abs(d.banked_at::date - l.banked_at::date) between 1 and 3)
  select (l).ordinality::integer, (d).place::integer, (d).id, distance
  from pairs, lateral (
    select case
      when (l).banked_at::date <> (d).banked_at::date then true
      when '00:00' in ((l).banked_at::time, (d).banked_at::time) then false
      -- One export may round to the minute.
      when (extract(second from (l).banked_at) = 0) <> (extract(second from (d).banked_at) = 0)
        then abs(extract(epoch from (l).banked_at - (d).banked_at)) >= 60
      else (l).banked_at <> (d).banked_at
    end,
    -- One export may cut a narration short.
    strpos((l).words, (d).words) = 0 and strpos((d).words, (l).words) = 0,
    (l).key = (d).key
  ) facts (times_differ, words_differ, has_same_key), lateral (
    select case
      when times_differ then case when has_same_key then 4 end
      when words_differ and has_same_key then 3
      when words_differ then case
        when (l).named_user_id = coalesce((d).named_user_id, (d).user_id) and ((l).balance <> (d).balance) is not true then 4
      end
      when (l).balance <> (d).balance then 3
      when (l).named_user_id is distinct from (d).named_user_id then 4
      when (l).words = (d).words then 1
      else 2
    end
  ) judged (distance)
  where ((l).key <> (d).key or (l).named_user_id <> (d).named_user_id) is not true and distance is not null
  order by 4, 1, 2;
$function$;

CREATE OR REPLACE FUNCTION deposits.lines_of (
  p_lines jsonb
)
  RETURNS deposits.line[]
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select array(
    select (line, date, amount, coalesce(narration, ''), reference, balance,
      -- No reference has an I, so none is made from the end of one cell and the start of the next.
      deposits.user_named_in(concat_ws(' I ', narration, reference)))::deposits.line
    from jsonb_to_recordset(p_lines)
      as given (line integer, date timestamp, amount ledger.amount, narration text, reference text, balance numeric)
    order by line);
$function$;

CREATE OR REPLACE FUNCTION deposits.list (
  p_page   bigint,
  p_size   integer,
  p_status text    DEFAULT NULL::text,
  p_id     uuid    DEFAULT NULL::uuid,
  p_cursor text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
begin
  return (
    with matches as not materialized (
      select d, created_at, id from deposits.deposits d where (p_status is null or status = p_status) and (p_id is null or id = p_id))
    select api.page(
      array(
        select deposits.to_json(d) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'deposits.deposits', p_status is not null),
      p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION deposits.lock_unassigned (
  p_id uuid
)
  RETURNS deposits.deposits
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_deposit deposits.deposits;
begin
  perform identity.require_super_admin();
  select * into v_deposit from deposits.deposits where id = p_id for no key update;
  if not found then
    perform api.refuse('DEPOSIT_NOT_FOUND');
  elsif v_deposit.status = 'CREDITED' then
    perform api.refuse('ALREADY_CREDITED');
  end if;
  perform identity.require_not_party(v_deposit.named_user_id);
  return v_deposit;
end $function$;

CREATE OR REPLACE FUNCTION deposits.my_reference()
  RETURNS text
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.open(identity.user_id());
  v_reference text;
begin
  perform wallet.require_active(v_wallet);
  loop
    select reference into v_reference from deposits.wallet_references where user_id = v_wallet.user_id;
    exit when found;
    insert into deposits.wallet_references values (v_wallet.user_id, deposits.new_reference()) on conflict do nothing;
  end loop;
  return v_reference;
end $function$;

CREATE OR REPLACE FUNCTION deposits.new_reference()
  RETURNS text
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  with drawn as materialized (
    select place, get_byte(uuid_send(gen_random_uuid()), 0) % 23 as value from generate_series(1, 7) place)
  select 'HZ' || string_agg(substr(deposits.alphabet(), value + 1, 1), '' order by place)
    || substr(deposits.alphabet(), (sum(value * (place + 1)) % 23)::integer + 1, 1)
  from drawn;
$function$;

CREATE OR REPLACE FUNCTION deposits.parties (
  p_ids uuid[]
)
  RETURNS SETOF books.party
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select user_id from deposits.deposits where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION deposits.queues()
  RETURNS SETOF books.queue
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'deposits', count(*) from deposits.deposits where status = 'UNASSIGNED';
$function$;

CREATE OR REPLACE FUNCTION deposits.read_statement (
  p_lines     jsonb,
  p_reversals jsonb,
  p_file_hash text,
  p_apply     boolean
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_most_new constant integer := 2000;
  v_reversals deposits.line[] := deposits.lines_of(p_reversals);
  v_weighed deposits.weighed[];
  v_each deposits.weighed;
  v_count integer;
  v_total numeric;
begin
  perform identity.require_super_admin();
  perform pg_advisory_xact_lock(hashtextextended('deposits', 0)) where p_apply;
  v_weighed := array(select w from deposits.weigh(deposits.lines_of(p_lines), v_reversals) w);

  select count(*), coalesce(sum((line).amount), 0) into v_count, v_total from unnest(v_weighed) where verdict = 'NEW';
  if (select count(*) from unnest(v_weighed) where verdict <> 'SEEN') > v_most_new then
    perform api.refuse_field('body', format('has more than %s new deposits. Send it in parts', v_most_new));
  end if;

  if p_apply then
    perform identity.require_not_party((line).named_user_id) from unnest(v_weighed) where verdict = 'NEW';
    perform approvals.require_for_money('DEPOSITS_CREDITED', p_file_hash,
      format('Credit %s bank deposits, of %s in all', v_count, api.shillings(v_total)), v_total)
    where v_count > 0;
    perform ledger.lock_accounts(array(
      select account_id from wallet.wallets where user_id in (select (line).named_user_id from unnest(v_weighed) where verdict = 'NEW')));
    foreach v_each in array v_weighed loop
      continue when v_each.verdict = 'SEEN';
      insert into deposits.deposits (id, banked_at, amount, narration, bank_reference, balance, named_user_id, reason)
      select v_each.id, banked_at, amount, narration, bank_reference, balance, named_user_id, nullif(v_each.verdict, 'NEW')
      from unnest(array[v_each.line]);
      perform deposits.credit(v_each.id, (v_each.line).named_user_id) where v_each.verdict = 'NEW';
    end loop;
    perform deposits.report_taken_back(v_reversals);
    perform audit.record('DEPOSITS_CREDITED', p_file_hash, jsonb_build_object('count', v_count, 'amount', v_total), null);
  end if;

  return jsonb_build_object('total', v_total, 'lines', array(
    select jsonb_build_object(
      'line', l.line, 'date', banked_at, 'amount', amount, 'narration', narration, 'verdict', verdict,
      'userId', named_user_id, 'userName', identity.user_name(named_user_id),
      'depositId', case when p_apply or verdict = 'SEEN' then id end)
    from unnest(v_weighed) w, unnest(array[w.line]) l));
end $function$;

CREATE OR REPLACE FUNCTION deposits.report_taken_back (
  p_reversals deposits.line[]
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select books.report_event('DEPOSIT_MAYBE_REVERSED', d.id::text,
    format('The bank seems to have taken this deposit back on %s.', r.banked_at::date))
  from unnest(p_reversals) r
    join deposits.deposits d on d.amount = r.amount and d.banked_at > r.banked_at - interval '62 days'
  where d.status = 'CREDITED' and d.reversed_at is null
    and deposits.is_undone_by((0, d.banked_at, d.amount, d.narration, d.bank_reference, d.balance, d.user_id)::deposits.line, r);
$function$;

CREATE OR REPLACE FUNCTION deposits.request_ids (
  p_after uuid,
  p_limit integer
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from deposits.deposits where id > p_after order by id limit p_limit;
$function$;

CREATE OR REPLACE FUNCTION deposits.reverse (
  p_id   uuid,
  p_note text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_deposit deposits.deposits;
begin
  perform identity.require_super_admin(), books.require_no_interest(p_id::text);
  select * into v_deposit from deposits.deposits where id = p_id for no key update;
  if not found then
    perform api.refuse('DEPOSIT_NOT_FOUND');
  elsif v_deposit.status <> 'CREDITED' then
    perform api.refuse('NOT_CREDITED');
  elsif v_deposit.reversed_at is not null then
    perform api.refuse('ALREADY_REVERSED');
  end if;
  perform approvals.require_for_money('DEPOSIT_REVERSED', p_id::text,
    format('Reverse a bank deposit of %s by %s', api.shillings(v_deposit.amount), identity.user_name(v_deposit.user_id)), v_deposit.amount);

  v_deposit.recovered_amount :=
    wallet.take_back(v_deposit.user_id, v_deposit.amount, v_deposit.transaction_ref, ledger.bank(), 'deposit-reversed', p_id);
  update deposits.deposits set reversed_at = now(), recovered_amount = v_deposit.recovered_amount where id = p_id
  returning * into v_deposit;
  perform books.withdraw_findings(p_id::text, 'DEPOSIT_MAYBE_REVERSED');
  perform events.emit('deposit.reversed', deposits.to_json(v_deposit), array[v_deposit.user_id], 'depositId');
  perform audit.record('DEPOSIT_REVERSED', p_id::text,
    jsonb_build_object('amount', v_deposit.amount, 'recovered', v_deposit.recovered_amount), p_note);
  return deposits.to_json(v_deposit);
end $function$;

CREATE OR REPLACE FUNCTION deposits.squeezed (
  p_text text
)
  RETURNS text
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN regexp_replace(upper(NORMALIZE(p_text, NFKC)), '[^A-Z0-9]'::text, ''::text, 'g'::text);

CREATE OR REPLACE FUNCTION deposits.to_json (
  p_deposit deposits.deposits
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'depositId', p_deposit.id,
    'amount', p_deposit.amount,
    'currency', 'TZS',
    'status', p_deposit.status,
    'reason', p_deposit.reason,
    'narration', p_deposit.narration,
    'bankReference', p_deposit.bank_reference,
    'bankedAt', p_deposit.banked_at,
    'userId', coalesce(p_deposit.user_id, p_deposit.named_user_id),
    'userName', identity.user_name(coalesce(p_deposit.user_id, p_deposit.named_user_id)),
    'transactionRef', p_deposit.transaction_ref,
    'reversedAt', api.local_time(p_deposit.reversed_at),
    'createdAt', api.local_time(p_deposit.created_at));
$function$;

CREATE OR REPLACE FUNCTION deposits.user_named_in (
  p_text text
)
  RETURNS uuid
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return (
    select (array_agg(user_id))[1] from deposits.wallet_references
    where reference = any (array(
      select candidate[1] from regexp_matches(deposits.squeezed(p_text), '(HZ[' || deposits.alphabet() || ']{8})', 'g') candidate))
    having count(*) = 1);
end $function$;

CREATE OR REPLACE FUNCTION deposits.weigh (
  p_lines     deposits.line[],
  p_reversals deposits.line[]
)
  RETURNS SETOF deposits.weighed
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_pair record;
  v_distances integer[];
  v_seen_as uuid[];
  v_is_taken boolean[];
begin
  for v_pair in select * from deposits.likely_pairs(p_lines) loop
    continue when v_distances[v_pair.place] is not null or v_is_taken[v_pair.known_place];
    v_distances[v_pair.place] := v_pair.distance;
    v_seen_as[v_pair.place] := case when v_pair.distance <= 2 then v_pair.id end;
    v_is_taken[v_pair.known_place] := true;
  end loop;

  return query
  select p_lines[place], case
      when v_seen_as[place] is not null then 'SEEN'
      when v_distances[place] is not null or (length(key) >= 6 and copy > 1) then 'MAYBE_REPEATED'
      when exists (select from unnest(p_reversals) r where r.amount = l.amount and deposits.is_undone_by(p_lines[place], r))
        then 'MAYBE_REVERSED'
      when named_user_id is null then 'NO_REFERENCE'
      when named_user_id = identity.actor_id() then 'OWN_ACCOUNT'
      else 'NEW'
    end, coalesce(v_seen_as[place], gen_random_uuid())
  from (
    select *, ordinality::integer as place,
      row_number() over (partition by key, amount, named_user_id, balance order by v_distances[ordinality::integer], line) as copy
    from unnest(p_lines) with ordinality given, lateral (select deposits.bank_key(bank_reference)) keys (key)) l
  order by place;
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
      'phone', identity.verified_phone(p_user_id),
      'items', orders.items_by_id(array_agg((select subject_id from ledger.postings where id = e.posting_id))),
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
      left join history.causes c on c.cause = split_part(p.cause, ':', 1)
    order by place);
end $function$;

CREATE OR REPLACE FUNCTION identity.require_live_session()
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform identity.require_session(identity.session_id(), identity.user_id());
end $function$;

CREATE OR REPLACE FUNCTION identity.require_session (
  p_session_id uuid,
  p_user_id    uuid
)
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  perform from auth.sessions s join auth.users u on u.id = s.user_id
  where s.id = p_session_id
    and u.id = p_user_id
    and u.deleted_at is null
    and coalesce(u.banned_until, '-infinity') <= now()
    and coalesce(s.not_after, 'infinity') > now();
  if not found then
    perform api.refuse('TOKEN_INVALID');
  end if;
end $function$;

CREATE OR REPLACE FUNCTION ledger.post (
  p_cause       text,
  p_subject_id  uuid,
  p_description text,
  p_legs        ledger.leg[]
)
  RETURNS bigint
  LANGUAGE plpgsql
  SET search_path TO ''
  SET plan_cache_mode TO 'force_generic_plan'
  AS $function$
declare
  v_posting_id bigint;
begin
  if cardinality(p_legs) > 2 or least(p_legs[1].account_id, p_legs[2].account_id) > 0 then
    perform ledger.lock_accounts(array(select account_id from unnest(p_legs) where amount <> 0));
  end if;

  with posting as (
    insert into ledger.postings (cause, subject_id, description) values (p_cause, p_subject_id, p_description)
    returning id
  ), wallet_legs as (
    update ledger.accounts a set
      balance = balance + leg.amount,
      entry_count = entry_count + 1,
      last_entry_at = greatest(clock_timestamp(), last_entry_at + interval '1 microsecond')
    from unnest(p_legs) leg where a.id = leg.account_id and leg.account_id > 0 and leg.amount <> 0
    returning a.id, leg.type, leg.amount, last_entry_at, entry_count, balance
  ), entries as (
    insert into ledger.entries (posting_id, account_id, type, amount, created_at, sequence, balance_after)
    select (select id from posting), * from (
      select * from wallet_legs
      union all
      select account_id, type, amount, clock_timestamp(), null, null
      from unnest(p_legs) where account_id < 0 and amount <> 0
    ) legs
  )
  select id into v_posting_id from posting;
  return v_posting_id;
end $function$;

CREATE OR REPLACE FUNCTION orders.amount_to_collect (
  p_wallet      wallet.wallets,
  p_checkout_id uuid,
  p_use_balance boolean
)
  RETURNS numeric
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_checkout orders.checkouts := orders.lock_checkout(p_checkout_id);
  v_due numeric := orders.due_now(v_checkout);
  v_shortfall numeric := v_due - (select balance * p_use_balance::integer from ledger.accounts where id = p_wallet.account_id);
begin
  perform orders.require_no_order(p_checkout_id, p_wallet.user_id);
  perform orders.require_may_buy(p_wallet, v_checkout, 'WALLET');
  perform orders.require_within_daily_limit(p_wallet, v_due);
  if v_checkout.expires_at <= clock_timestamp() then
    -- One prompt after another could otherwise keep it open for ever.
    perform api.refuse('CHECKOUT_NOT_OPEN', '{"status": "expired"}');
  elsif wallet.stopped_by(v_checkout.seller_id) is not null then
    perform api.refuse('SELLER_UNAVAILABLE');
  elsif v_shortfall <= 0 then
    perform api.refuse('NOTHING_TO_COLLECT');
  end if;
  return greatest(ceil(v_shortfall), settings.number('minTopUp'));
end $function$;

CREATE OR REPLACE FUNCTION orders.announce (
  p_order orders.orders,
  p_shown jsonb,
  p_news  text          DEFAULT NULL::text
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_news text := coalesce(p_news, replace(p_order.status::text, 'AWAITING_INSTALLMENTS', 'INSTALLMENT_PAID'));
  v_is_paid boolean := p_order.payment_method = 'WALLET';
  v_refund jsonb := p_shown #> '{refunds,-1}';
begin
  perform events.emit('order.' || lower(v_news), p_shown || jsonb_build_object('userId', p_order.buyer_id),
    array[p_order.buyer_id, p_order.seller_id], 'orderId');

  perform notices.tell(party, notice, jsonb_build_object(
    'amount', p_order.amount,
    'refund', coalesce(v_refund -> 'amount', p_shown -> 'refundedAmount'),
    'share', (p_shown ->> 'sellerAmount')::numeric - coalesce((v_refund -> 'amount')::numeric - (v_refund -> 'fee')::numeric, 0),
    'item', orders.name_items(p_shown -> 'items'),
    'reference', p_shown -> 'escrowNumber'))
  from (values
    ('PLACED', p_order.seller_id, 'orderPlaced', true),
    ('SHIPPED', p_order.buyer_id, 'orderShipped', true),
    ('DISPUTED', p_order.seller_id, 'orderDisputed', true),
    ('COMPLETED', p_order.seller_id, 'orderReleased', v_is_paid),
    ('CANCELLED', p_order.buyer_id, 'orderRefunded', v_is_paid),
    ('REFUNDED', p_order.buyer_id, 'orderRefunded', v_is_paid),
    ('PARTIALLY_REFUNDED', p_order.buyer_id, 'orderRefunded', true),
    ('CANCELLED', p_order.buyer_id, 'orderCancelled', not v_is_paid and p_order.buyer_id is distinct from identity.user_id()),
    ('CANCELLED', p_order.seller_id, 'orderCancelled', p_order.seller_id is distinct from identity.user_id()
      -- A group that never filled was never a sale.
      and (not p_order.is_group or (select status from orders.checkouts where id = p_order.checkout_id) = 'PAID'))
  ) notices (news, party, notice, applies)
  where news = v_news and applies and settings.value('orderNotices')::boolean;
end $function$;

CREATE OR REPLACE FUNCTION orders.answer_dispute (
  p_id     uuid,
  p_answer text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_order orders.orders := orders.lock(p_id, 'seller');
begin
  perform orders.require_status(v_order, '{DISPUTED}');
  update orders.orders set dispute_answer = p_answer where id = p_id and dispute_answer is distinct from p_answer;
  if found then
    perform orders.announce(v_order, orders.get(p_id), 'DISPUTE_ANSWERED');
  end if;
  return orders.get(p_id);
end $function$;

CREATE OR REPLACE FUNCTION orders.await_next_part (
  p_order_id uuid
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update orders.installments set next_step_at = due_at - least(interval '1 day', greatest(due_at - now(), '0') / 2)
  where order_id = p_order_id
    and number = (select min(number) from orders.installments where order_id = p_order_id and paid_at is null);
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
    when 'HELD' then o.status not in ('COMPLETED', 'CANCELLED', 'REFUNDED')
    when 'RELEASED' then o.status = 'COMPLETED'
    else o.status in ('CANCELLED', 'REFUNDED')
  end
  union all
  select 'ESCROW_MISDIRECTED', id::text, 'This escrow does not agree with its order and checkout on who pays whom, or what.'
  from orders.misdirected(p_ids) id;
$function$;

CREATE OR REPLACE FUNCTION orders.build_json (
  p_order    orders.orders,
  p_checkout orders.checkouts,
  p_escrow   orders.escrows
)
  RETURNS jsonb
  LANGUAGE plpgsql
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
    'paidAmount', p_escrow.amount - p_escrow.unpaid,
    'refundedAmount', case
      when p_order.status in ('CANCELLED', 'REFUNDED') then p_escrow.amount - p_escrow.unpaid else p_escrow.refunded
    end,
    'refunds', case when p_escrow.refunded > 0 then orders.refunds_json(p_order.id) else '[]' end,
    'installments', case when p_order.has_installments then orders.installments_json(p_order) end,
    'disputeReason', p_order.dispute_reason,
    'disputeAnswer', p_order.dispute_answer,
    'dueAt', api.local_time(p_order.due_at),
    'createdAt', api.local_time(p_order.created_at),
    'updatedAt', api.local_time(p_order.updated_at));
end $function$;

CREATE OR REPLACE FUNCTION orders.cancel (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_order orders.orders;
begin
  perform orders.lock_checkout(checkout_id) from orders.orders where id = p_id;
  v_order := orders.lock(p_id, null);
  perform orders.move(v_order,
    case identity.user_id()
      when v_order.seller_id then '{AWAITING_GROUP, AWAITING_INSTALLMENTS, PLACED, SHIPPED}'
      else '{AWAITING_GROUP, AWAITING_INSTALLMENTS, PLACED}'
    end::orders.status[],
    'CANCELLED');
  perform orders.free_seat(v_order);
  perform orders.refund_escrow(v_order);
  return orders.get(p_id);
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
    'installments', case when p_checkout.installment_count is not null then jsonb_build_object(
      'count', p_checkout.installment_count, 'intervalSeconds', p_checkout.installment_seconds,
      'firstAmount', orders.due_now(p_checkout), 'laterAmount', orders.later_part(p_checkout))
    end,
    'createdAt', api.local_time(p_checkout.created_at),
    'expiresAt', api.local_time(p_checkout.expires_at));
end $function$;

CREATE OR REPLACE FUNCTION orders.checkout_status (
  p_checkout orders.checkouts
)
  RETURNS text
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  if p_checkout.status = 'OPEN' and p_checkout.expires_at <= clock_timestamp() then
    return case when orders.is_being_collected(p_checkout.id) then 'OPEN' else 'EXPIRED' end;
  elsif p_checkout.status = 'PAID' and orders.is_cash_on_delivery(p_checkout.id) then
    return 'ORDERED';
  end if;
  return p_checkout.status;
end $function$;

CREATE OR REPLACE FUNCTION orders.create_checkout (
  p_idempotency_key     text,
  p_items               jsonb,
  p_seller_id           uuid    DEFAULT NULL::uuid,
  p_buyer_id            uuid    DEFAULT NULL::uuid,
  p_seats               integer DEFAULT NULL::integer,
  p_expires_in_seconds  integer DEFAULT NULL::integer,
  p_payment_methods     jsonb   DEFAULT NULL::jsonb,
  p_reference           text    DEFAULT NULL::text,
  p_metadata            jsonb   DEFAULT NULL::jsonb,
  p_installment_count   integer DEFAULT NULL::integer,
  p_installment_seconds integer DEFAULT NULL::integer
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
    || v_methods::text[] || api.own_parts(p_reference, p_metadata)
    || array_remove(array[p_installment_count || ' every ' || p_installment_seconds], null));

  select * into v_checkout from orders.checkouts
  where created_by = identity.user_id() and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_checkout.fingerprint, v_fingerprint);
    return orders.checkout_json(v_checkout);
  end if;

  if (v_is_backend or p_seller_id is not null) and identity.is_backend(v_seller_id) then
    perform api.refuse_field('sellerId', 'must name a seller, which a backend cannot be');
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
  elsif p_installment_count is not null and (p_seats is not null or 'WALLET' <> all (v_methods)) then
    perform api.refuse_field('installments', 'can only be paid from a wallet, and not by a group');
  elsif p_installment_count > v_amount then
    perform api.refuse_field('installments', 'must leave at least one shilling for each part');
  end if;

  insert into orders.checkouts (
    seller_id, buyer_id, idempotency_key, fingerprint, items, amount, seats, payment_methods, reference, metadata,
    installment_count, installment_seconds, expires_at)
  values (v_seller_id, p_buyer_id, p_idempotency_key, v_fingerprint, v_items, v_amount, p_seats, v_methods,
    p_reference, p_metadata, p_installment_count, p_installment_seconds,
    now() + coalesce(make_interval(secs => p_expires_in_seconds), settings.duration('checkoutExpirySeconds')))
  returning * into v_checkout;
  if v_seller_id <> identity.user_id() and not v_is_backend then
    perform audit.record('CHECKOUT_CREATED', v_checkout.id::text, jsonb_build_object('sellerId', v_seller_id), null);
  end if;
  return orders.checkout_json(v_checkout);
end $function$;

CREATE OR REPLACE FUNCTION orders.due_now (
  p_checkout orders.checkouts
)
  RETURNS numeric
  LANGUAGE plpgsql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
begin
  if p_checkout.installment_count is null then
    return p_checkout.amount;
  end if;
  return p_checkout.amount - orders.later_part(p_checkout) * (p_checkout.installment_count - 1);
end $function$;

CREATE OR REPLACE FUNCTION orders.end_all (
  p_orders orders.orders[]
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_order orders.orders;
begin
  perform ledger.lock_accounts(array(
    select case o.status when 'SHIPPED' then seller_account else buyer_account end
    from unnest(p_orders) o join orders.escrows using (id)));

  foreach v_order in array p_orders loop
    begin
      if v_order.status = 'SHIPPED' then
        perform orders.move(v_order, '{SHIPPED}', 'COMPLETED');
        perform orders.release(v_order);
      else
        perform orders.move(v_order, '{AWAITING_GROUP, AWAITING_INSTALLMENTS, PLACED}', 'CANCELLED');
        perform orders.refund_escrow(v_order);
      end if;
    exception when others then
      perform books.report_condition('ORDER_STUCK', v_order.id::text, 'This order could not be ended: ' || sqlerrm);
      update orders.orders set due_at = now() + interval '1 hour' where id = v_order.id and due_at is not null;
    end;
  end loop;
end $function$;

CREATE OR REPLACE FUNCTION orders.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select e.id, leg.cause, leg.account_id, leg.amount
  from orders.escrows e, lateral (
    select coalesce(sum(amount), 0), coalesce(sum(fee), 0),
      coalesce(sum(amount) filter (where kind = 'SPLIT'), 0), coalesce(sum(fee) filter (where kind = 'SPLIT'), 0)
    from orders.refunds where order_id = e.id and kind <> 'LAST'
  ) r (back, back_fee, split, split_fee), lateral (
    select * from (values
      (e.status <> 'HELD', 'escrow-settled', ledger.escrow(), e.unpaid - e.amount),
      (e.status = 'REFUNDED', 'escrow-settled', e.buyer_account, e.amount - e.unpaid),
      (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', e.buyer_account, split),
      (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', e.seller_account, e.amount - split - (e.fee - split_fee)),
      (e.status in ('RELEASED', 'RETURNED'), 'escrow-settled', ledger.revenue(), e.fee - split_fee)) settlement
    union all
    select true, cause, account_id, signed
    from (
      select 'escrow-held' || coalesce(':' || nullif(number, 1), ''), coalesce(amount, e.amount)
      from (select) always left join orders.installments on order_id = e.id and paid_at is not null
    ) payments (cause, amount), lateral (values (e.buyer_account, -amount), (ledger.escrow(), amount)) sides (account_id, signed)
    union all
    select true, cause, account_id, signed
    from (
      select 'escrow-returned:' || number, amount, fee from orders.refunds where order_id = e.id and kind = 'PART'
      union all
      select 'escrow-returned', e.amount - back, e.fee - back_fee where e.status = 'RETURNED'
    ) returns (cause, amount, fee),
      lateral (values (e.seller_account, fee - amount), (ledger.revenue(), -fee), (e.buyer_account, amount)) sides (account_id, signed)
  ) leg (applies, cause, account_id, amount)
  where e.id = any (p_ids) and leg.applies;
$function$;

CREATE OR REPLACE FUNCTION orders.expire_checkouts()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform orders.close_checkouts(array(
    select id from (
      select id, sum(seats_taken) over (order by expires_at, id) - seats_taken as refunds_before
      from (
        select id, expires_at, seats_taken from orders.checkouts
        where status = 'OPEN' and expires_at <= now() and not orders.is_being_collected(id)
        order by expires_at limit 5000 for no key update skip locked) due
    ) counted where refunds_before < 500), 'EXPIRED');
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
  select sum(e.amount - unpaid) filter (where buyer_id = p_user_id), sum(e.amount - fee) filter (where seller_id = p_user_id)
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
  return (select
    jsonb_build_object('platformFee', fee - coalesce((select fee from orders.refunds where order_id = p_id and kind = 'SPLIT'), 0))
    from orders.escrows where id = p_id and p_type = 'SALE');
end $function$;

CREATE OR REPLACE FUNCTION orders.hold (
  p_order         orders.orders,
  p_buyer_account bigint,
  p_amount        numeric
)
  RETURNS orders.escrows
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_serial text := nextval('orders.escrow_numbers')::text;
  v_number text := to_char(api.local_time(now()), '"ESC-"YYYY-') || lpad(v_serial, greatest(length(v_serial), 6), '0');
  v_escrow orders.escrows;
begin
  insert into orders.escrows (id, number, buyer_account, seller_account, amount, unpaid, fee)
  select p_order.id, v_number, p_buyer_account, account_id, p_order.amount, p_order.amount - p_amount,
    round(p_order.amount * settings.number('escrowFeePercent') / 100, 2)
  from wallet.wallets where user_id = p_order.seller_id
  returning * into strict v_escrow;

  perform ledger.post('escrow-held', p_order.id, 'Payment for order (Escrow: ' || v_number || ')', array[
    ledger.debit(p_buyer_account, p_amount, case
      when p_order.is_group then 'GROUP_PURCHASE' when p_order.has_installments then 'INSTALLMENT_PAYMENT' else 'PURCHASE'
    end::ledger.entry_type),
    ledger.credit(ledger.escrow(), p_amount, 'ESCROW_HOLD')
  ]);
  return v_escrow;
end $function$;

CREATE OR REPLACE FUNCTION orders.installments_json (
  p_order orders.orders
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_agg(jsonb_build_object(
    'number', number,
    'amount', amount,
    'status', case
      when paid_at is not null then 'PAID'
      when p_order.status::text <> 'AWAITING_INSTALLMENTS' then 'CANCELLED'
      when told = 'MISSED' then 'OVERDUE'
      else 'PENDING'
    end,
    'dueAt', api.local_time(due_at),
    'paidAt', api.local_time(paid_at)) order by number)
  from orders.installments where order_id = p_order.id;
$function$;

CREATE OR REPLACE FUNCTION orders.is_being_collected (
  p_checkout_id uuid
)
  RETURNS boolean
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  return exists (
    select from collection.requests r where checkout_id = p_checkout_id and collection.is_open(r) and expires_at > now());
end $function$;

CREATE OR REPLACE FUNCTION orders.items_by_id (
  p_ids uuid[]
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select coalesce(jsonb_object_agg(o.id, (
    select left(string_agg(format('%s x %s', item -> 'quantity', item ->> 'name'), ', '), 300) from jsonb_array_elements(items) item)), '{}')
  from orders.orders o join orders.checkouts c on c.id = checkout_id where o.id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION orders.later_part (
  p_checkout orders.checkouts
)
  RETURNS numeric
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN floor((((p_checkout).amount)::numeric / ((p_checkout).installment_count)::numeric));

CREATE OR REPLACE FUNCTION orders.list_checkouts (
  p_page   bigint,
  p_size   integer,
  p_status text    DEFAULT NULL::text,
  p_cursor text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
declare
  v_me uuid := identity.user_id();
begin
  return (
    with matches as not materialized (
      select c, created_at, id from orders.checkouts c
      where seller_id = v_me and (p_status is null or orders.checkout_status(c) = p_status))
    select api.page(
      array(
        select orders.checkout_json(c) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      (select count(*) from matches), p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION orders.methods_taken (
  p_checkout orders.checkouts
)
  RETURNS orders.payment_method[]
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return case
    when p_checkout.seats is not null or p_checkout.installment_count is not null then '{WALLET}'
    else coalesce(p_checkout.payment_methods, '{WALLET, CASH_ON_DELIVERY}')
  end;
end $function$;

CREATE OR REPLACE FUNCTION orders.misdirected (
  p_ids uuid[]
)
  RETURNS SETOF uuid
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_generic_plan'
  AS $function$
begin
  return query
  select e.id from orders.escrows e join orders.orders o using (id) join orders.checkouts c on c.id = o.checkout_id
  where e.id = any (p_ids) and (e.buyer_account, e.seller_account, e.amount, o.amount, o.seller_id, e.unpaid, e.refunded, e.refunded_fee)
  is distinct from (
    (select id from ledger.accounts where owner_id = o.buyer_id),
    (select id from ledger.accounts where owner_id = o.seller_id),
    c.amount, c.amount, c.seller_id,
    (select coalesce(sum(amount), 0) from orders.installments where order_id = e.id and paid_at is null),
    (select coalesce(sum(amount), 0) from orders.refunds where order_id = e.id),
    (select coalesce(sum(fee), 0) from orders.refunds where order_id = e.id));
end $function$;


CREATE OR REPLACE FUNCTION orders.move (
  p_order orders.orders,
  p_from  orders.status[],
  p_to    orders.status
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform orders.require_status(p_order, p_from);
  update orders.orders set status = p_to, due_at = orders.deadline(p_to), updated_at = now() where id = p_order.id;
end $function$;

CREATE OR REPLACE FUNCTION orders.name_items (
  p_items jsonb
)
  RETURNS text
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN CASE jsonb_array_length(p_items) WHEN 1 THEN (p_items #>> '{0,name}'::text[]) ELSE
  ((("left"((p_items #>> '{0,name}'::text[]), 34) || ' (+'::text) || ((jsonb_array_length(p_items) - 1))::text) || ')'::text) END;

CREATE OR REPLACE FUNCTION orders.open_amounts()
  RETURNS SETOF books.open_amount
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select ledger.escrow(), coalesce(sum(amount - unpaid), 0) from orders.escrows where status = 'HELD';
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
  if v_checkout.status = 'OPEN' and v_checkout.expires_at <= clock_timestamp() then
    -- Past its time, it stays open only for the prompts that are waiting to pay it.
    perform api.refuse('CHECKOUT_NOT_OPEN', '{"status": "expired"}');
  end if;
  return orders.place(v_wallet, v_checkout, p_payment_method);
end $function$;

CREATE OR REPLACE FUNCTION orders.pay_collected (
  p_request  collection.requests,
  p_credited numeric,
  OUT        order_id uuid,
  OUT        failure text,
  OUT        uses_balance boolean
)
  RETURNS record
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_checkout orders.checkouts := orders.lock_checkout(p_request.checkout_id);
begin
  perform orders.require_no_order(v_checkout.id, p_request.user_id);
  if identity.has_ended(p_request.user_id) then
    perform api.refuse('WALLET_INACTIVE');
  elsif p_credited < least(p_request.amount, orders.due_now(v_checkout)) then
    -- The buyer has not agreed to make that up from their balance.
    perform api.refuse('INSUFFICIENT_BALANCE');
  end if;
  uses_balance := p_credited < orders.due_now(v_checkout);
  -- Anyone can answer the prompt, so signing a thief out must end their hold on the balance.
  perform identity.require_session(p_request.session_id, p_request.user_id) where uses_balance;
  order_id := (orders.place(wallet.open(p_request.user_id), v_checkout, 'WALLET') ->> 'orderId')::uuid;
exception
  when sqlstate 'HZ001' then
    failure := sqlerrm;
  when others then
    failure := 'INTERNAL_ERROR';
    perform books.report_event('ORDER_STUCK', p_request.id::text, 'This top-up could not pay its checkout: ' || sqlerrm);
end $function$;

CREATE OR REPLACE FUNCTION orders.pay_early (
  p_id              uuid,
  p_idempotency_key text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_order orders.orders := orders.lock(p_id, 'buyer');
  v_paid_with_key uuid := (
    select order_id from orders.installments where buyer_id = v_wallet.user_id and idempotency_key = p_idempotency_key);
begin
  if v_paid_with_key is null then
    perform orders.pay_part(v_order, v_wallet, p_idempotency_key);
  elsif v_paid_with_key <> p_id then
    perform api.refuse('IDEMPOTENCY_KEY_REUSED');
  end if;
  return orders.get(p_id);
end $function$;

CREATE OR REPLACE FUNCTION orders.pay_part (
  p_order           orders.orders,
  p_wallet          wallet.wallets,
  p_idempotency_key text           DEFAULT NULL::text
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_part orders.installments;
  v_escrow orders.escrows;
begin
  perform orders.require_status(p_order, '{AWAITING_INSTALLMENTS}');
  if wallet.stopped_by(p_order.buyer_id) is not null then
    perform api.refuse('WALLET_INACTIVE');
  elsif wallet.stopped_by(p_order.seller_id) is not null then
    perform api.refuse('SELLER_UNAVAILABLE');
  end if;

  update orders.installments set paid_at = now(), idempotency_key = p_idempotency_key, next_step_at = null
  where order_id = p_order.id and next_step_at is not null
  returning * into strict v_part;
  perform orders.require_may_spend(p_wallet, v_part.amount);
  update orders.escrows set unpaid = unpaid - v_part.amount where id = p_order.id and status = 'HELD'
  returning * into strict v_escrow;
  perform ledger.post('escrow-held:' || v_part.number, p_order.id,
    format('Installment %s for order (Escrow: %s)', v_part.number, v_escrow.number), array[
      ledger.debit(p_wallet.account_id, v_part.amount, 'INSTALLMENT_PAYMENT'),
      ledger.credit(ledger.escrow(), v_part.amount, 'ESCROW_HOLD')
    ]);

  perform orders.await_next_part(p_order.id), orders.announce(p_order, orders.to_json(p_order));
  if v_escrow.unpaid = 0 then
    perform orders.move(p_order, '{AWAITING_INSTALLMENTS}', 'PLACED');
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.place (
  p_wallet   wallet.wallets,
  p_checkout orders.checkouts,
  p_method   orders.payment_method
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_due numeric := orders.due_now(p_checkout);
  v_order orders.orders;
  v_escrow orders.escrows;
  v_shown jsonb;
begin
  perform orders.require_may_buy(p_wallet, p_checkout, p_method);
  if p_method = 'WALLET' then
    perform orders.require_may_spend(p_wallet, v_due);
  end if;

  v_order.status := orders.take_seat(p_checkout);
  insert into orders.orders (
    checkout_id, buyer_id, seller_id, payment_method, is_group, has_installments, amount, status, due_at)
  values (p_checkout.id, p_wallet.user_id, p_checkout.seller_id, p_method, p_checkout.seats is not null,
    p_checkout.installment_count is not null, p_checkout.amount, v_order.status, orders.deadline(v_order.status))
  returning * into v_order;

  if p_method = 'WALLET' then
    v_escrow := orders.hold(v_order, p_wallet.account_id, v_due);
  end if;
  if v_order.has_installments then
    perform orders.plan_installments(v_order, p_checkout);
  end if;

  v_shown := orders.build_json(v_order, p_checkout, v_escrow);
  if v_order.status <> 'AWAITING_GROUP' then
    perform orders.announce(v_order, v_shown);
  end if;
  return v_shown;
end $function$;

CREATE OR REPLACE FUNCTION orders.plan_installments (
  p_order    orders.orders,
  p_checkout orders.checkouts
)
  RETURNS void
  LANGUAGE sql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  insert into orders.installments (order_id, number, buyer_id, amount, due_at, paid_at)
  select p_order.id, n, p_order.buyer_id, case n when 1 then orders.due_now(p_checkout) else orders.later_part(p_checkout) end,
    now() + (n - 1) * make_interval(secs => p_checkout.installment_seconds), case n when 1 then now() end
  from generate_series(1, p_checkout.installment_count) n;
  select orders.await_next_part(p_order.id);
$function$;

CREATE OR REPLACE FUNCTION orders.record_refund (
  p_order           orders.orders,
  p_amount          numeric,
  p_is_split        boolean,
  p_idempotency_key text          DEFAULT NULL::text,
  p_fingerprint     bytea         DEFAULT NULL::bytea
)
  RETURNS orders.refunds
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_refund orders.refunds;
begin
  insert into orders.refunds (order_id, number, seller_id, kind, amount, fee, idempotency_key, fingerprint)
  select id, 1 + (select count(*) from orders.refunds where order_id = p_order.id), p_order.seller_id,
    case when p_is_split then 'SPLIT' when refunded + p_amount = amount then 'LAST' else 'PART' end,
    p_amount, round(fee * (refunded + p_amount) / amount, 2) - refunded_fee, p_idempotency_key, p_fingerprint
  from orders.escrows where id = p_order.id and refunded + p_amount <= amount
  returning * into strict v_refund;

  update orders.escrows set refunded = refunded + p_amount, refunded_fee = refunded_fee + v_refund.fee where id = p_order.id;
  return v_refund;
end $function$;

CREATE OR REPLACE FUNCTION orders.refund (
  p_id              uuid,
  p_amount          ledger.amount DEFAULT NULL::numeric,
  p_idempotency_key text          DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_order orders.orders := orders.lock(p_id, 'seller');
  v_fingerprint bytea := api.fingerprint(p_id::text, p_amount::text);
  v_left numeric := (select amount - refunded from orders.escrows where id = p_id);
begin
  perform api.require_same_request(fingerprint, v_fingerprint) from orders.refunds
  where seller_id = v_wallet.user_id and idempotency_key = p_idempotency_key;
  if found then
    return orders.get(p_id);
  end if;

  perform orders.require_status(v_order, '{COMPLETED}'), wallet.require_active(v_wallet);
  if v_left is null and p_amount <> v_order.amount then
    perform api.refuse_field('amount', 'cannot be given for cash on delivery, whose money Hazina never held');
  elsif p_amount > v_left then
    perform api.refuse('REFUND_TOO_LARGE', jsonb_build_object('remaining', v_left));
  elsif v_left is not null then
    perform orders.return_sale(v_order, v_wallet, coalesce(p_amount, v_left), p_idempotency_key, v_fingerprint);
  end if;

  if p_amount < v_left then
    perform orders.announce(v_order, orders.get(p_id), 'PARTIALLY_REFUNDED');
  else
    perform orders.move(v_order, '{COMPLETED}', 'REFUNDED');
  end if;
  return orders.get(p_id);
end $function$;

CREATE OR REPLACE FUNCTION orders.refund_escrow (
  p_order orders.orders
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_escrow orders.escrows := orders.move_escrow(p_order.id, 'HELD', 'REFUNDED');
  v_type ledger.entry_type := case
    when p_order.status = 'DISPUTED' then 'ESCROW_REFUND'
    when p_order.is_group then 'GROUP_REFUND'
    when p_order.has_installments then 'INSTALLMENT_REFUND'
    else 'PURCHASE_REFUND'
  end::ledger.entry_type;
begin
  if v_escrow.id is not null then
    perform ledger.post('escrow-settled', v_escrow.id, 'Refund for order (Escrow: ' || v_escrow.number || ')', array[
      ledger.debit(ledger.escrow(), v_escrow.amount - v_escrow.unpaid, 'ESCROW_REFUND'),
      ledger.credit(v_escrow.buyer_account, v_escrow.amount - v_escrow.unpaid, v_type)
    ]);
  end if;
  if v_escrow.unpaid > 0 then
    update orders.installments set next_step_at = null where order_id = p_order.id and next_step_at is not null;
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.refunds_json (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_agg(
    jsonb_build_object('amount', amount, 'fee', fee, 'isSplit', kind = 'SPLIT', 'createdAt', api.local_time(created_at))
    order by number)
  from orders.refunds where order_id = p_id;
$function$;

CREATE OR REPLACE FUNCTION orders.release (
  p_order orders.orders
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_escrow orders.escrows := orders.move_escrow(p_order.id, 'HELD', 'RELEASED');
begin
  if v_escrow.id is not null then
    perform ledger.post('escrow-settled', v_escrow.id, 'Sale (Escrow: ' || v_escrow.number || ')', array[
      ledger.debit(ledger.escrow(), v_escrow.amount, 'ESCROW_RELEASE'),
      ledger.credit(v_escrow.buyer_account, v_escrow.refunded, 'ESCROW_REFUND'),
      ledger.credit(v_escrow.seller_account, v_escrow.amount - v_escrow.refunded - (v_escrow.fee - v_escrow.refunded_fee), 'SALE'),
      ledger.credit(ledger.revenue(), v_escrow.fee - v_escrow.refunded_fee, 'PLATFORM_FEE_COLLECTED')
    ]);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.require_may_buy (
  p_wallet   wallet.wallets,
  p_checkout orders.checkouts,
  p_method   orders.payment_method
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  if p_checkout.seller_id = p_wallet.user_id then
    perform api.refuse('OWN_CHECKOUT');
  elsif p_checkout.seats is not null and p_method <> 'WALLET' then
    perform api.refuse('GROUP_NEEDS_WALLET');
  elsif p_method <> all (orders.methods_taken(p_checkout)) then
    perform api.refuse('PAYMENT_METHOD_NOT_ACCEPTED', jsonb_build_object('method', p_method));
  elsif p_checkout.created_by = p_wallet.user_id then
    -- An admin who sets a seller's price may not be the one to pay it.
    perform api.refuse('OWN_ACCOUNT');
  end if;
  perform orders.require_open(p_checkout), wallet.require_active(p_wallet);
end $function$;

CREATE OR REPLACE FUNCTION orders.require_may_spend (
  p_wallet wallet.wallets,
  p_amount numeric
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform wallet.require_funds(p_wallet, p_amount), orders.require_within_daily_limit(p_wallet, p_amount);
end $function$;

CREATE OR REPLACE FUNCTION orders.require_no_order (
  p_checkout_id uuid,
  p_buyer_id    uuid
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform api.refuse('ALREADY_ORDERED') from orders.orders where checkout_id = p_checkout_id and buyer_id = p_buyer_id;
end $function$;

CREATE OR REPLACE FUNCTION orders.require_status (
  p_order    orders.orders,
  p_statuses orders.status[]
)
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  if p_order.status <> all (p_statuses) then
    perform api.refuse('ORDER_STATUS_CONFLICT', jsonb_build_object('status', p_order.status));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.require_within_daily_limit (
  p_wallet wallet.wallets,
  p_amount numeric
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_limit numeric := settings.number('dailySpendLimit');
  v_used numeric;
begin
  select coalesce(sum(amount), 0) into v_used from (
    select amount from orders.orders
    where buyer_id = p_wallet.user_id and created_at > now() - interval '1 day'
      and payment_method = 'WALLET' and not has_installments and status not in ('CANCELLED', 'REFUNDED')
    union all
    select -amount from ledger.entries
    where account_id = p_wallet.account_id and sequence is not null and created_at > now() - interval '1 day'
      and (type = 'SALE_REFUND' or (type = 'INSTALLMENT_PAYMENT' and (
        select status from orders.orders where id = (select subject_id from ledger.postings where id = posting_id)
      ) not in ('CANCELLED', 'REFUNDED')))
  ) spent;
  if v_used + p_amount > v_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_limit, 'remaining', greatest(v_limit - v_used, 0)));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.resolve (
  p_id           uuid,
  p_outcome      text,
  p_note         text,
  p_buyer_amount ledger.amount DEFAULT NULL::numeric
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_order orders.orders;
  v_held numeric;
begin
  perform identity.require_super_admin();
  perform orders.lock_checkout(checkout_id) from orders.orders where id = p_id;
  v_order := orders.lock(p_id, null);
  v_held := (select amount - unpaid from orders.escrows where id = p_id);
  perform identity.require_not_party(v_order.buyer_id, v_order.seller_id);
  perform orders.require_status(v_order, case
    when v_held is null then '{DISPUTED}'
    when p_outcome = 'REFUNDED' then '{AWAITING_GROUP, AWAITING_INSTALLMENTS, PLACED, SHIPPED, DISPUTED}'
    else '{AWAITING_GROUP, PLACED, SHIPPED, DISPUTED}'
  end::orders.status[]);

  if p_outcome = 'SPLIT' and v_held is null then
    perform api.refuse_field('outcome', 'cannot be SPLIT for cash on delivery, whose money Hazina never held');
  elsif p_buyer_amount >= v_held then
    perform api.refuse_field('buyerAmount', format('must be less than the order''s %s', api.shillings(v_held)));
  end if;
  perform approvals.require_for_money('ORDER_RESOLVED', p_id::text,
    format('Decide an order of %s %s', api.shillings(v_held), case p_outcome
      when 'RELEASED' then 'for its seller, ' || identity.user_name(v_order.seller_id)
      when 'REFUNDED' then 'for its buyer, ' || identity.user_name(v_order.buyer_id)
      else format('with %s for its buyer, %s', api.shillings(p_buyer_amount), identity.user_name(v_order.buyer_id))
    end),
    v_held)
  where v_held is not null;

  if p_outcome = 'REFUNDED' then
    perform orders.move(v_order, array[v_order.status], 'REFUNDED');
    perform orders.free_seat(v_order);
    perform orders.refund_escrow(v_order);
  else
    perform orders.record_refund(v_order, p_buyer_amount, p_is_split => true) where p_outcome = 'SPLIT';
    perform orders.move(v_order, array[v_order.status], 'COMPLETED');
    perform orders.release(v_order);
  end if;
  perform orders.tell_parties(v_order, p_outcome, p_buyer_amount);
  perform audit.record(case v_order.status when 'DISPUTED' then 'DISPUTE_RESOLVED' else 'ORDER_RESOLVED' end, p_id::text,
    jsonb_strip_nulls(jsonb_build_object(
      'outcome', p_outcome, 'amount', coalesce(v_held, v_order.amount), 'buyerAmount', p_buyer_amount)), p_note);
  return orders.get(p_id);
end $function$;

CREATE OR REPLACE FUNCTION orders.return_sale (
  p_order           orders.orders,
  p_seller          wallet.wallets,
  p_amount          numeric,
  p_idempotency_key text,
  p_fingerprint     bytea
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_refund orders.refunds := orders.record_refund(p_order, p_amount, false, p_idempotency_key, p_fingerprint);
  v_is_last boolean := v_refund.kind = 'LAST';
  v_escrow orders.escrows := orders.move_escrow(p_order.id, 'RELEASED', case when v_is_last then 'RETURNED' else 'RELEASED' end);
begin
  perform orders.require_may_spend(p_seller, p_amount - v_refund.fee);
  perform ledger.post(case when v_is_last then 'escrow-returned' else 'escrow-returned:' || v_refund.number end,
    p_order.id, 'Refund for order (Escrow: ' || v_escrow.number || ')', array[
      ledger.debit(v_escrow.seller_account, p_amount - v_refund.fee, 'SALE_REFUND'),
      ledger.debit(ledger.revenue(), v_refund.fee, 'SALE_REFUND'),
      ledger.credit(v_escrow.buyer_account, p_amount, 'PURCHASE_REFUND')
    ]);
end $function$;

CREATE OR REPLACE FUNCTION orders.step_part (
  p_part  orders.installments,
  p_order orders.orders
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_last_chance timestamptz := p_part.due_at + settings.duration('installmentGraceSeconds');
  v_pace interval := (
    select least(make_interval(secs => installment_seconds), '1 hour') from orders.checkouts where id = p_order.checkout_id);
begin
  if p_part.told is null then
    perform orders.tell_of_part(p_part, 'installmentDue', p_part.due_at);
    update orders.installments set told = 'DUE', next_step_at = due_at where (order_id, number) = (p_order.id, p_part.number);
    return;
  end if;

  perform orders.pay_part(p_order, wallet.open(p_order.buyer_id));
  perform orders.tell_of_part(p_part, 'installmentTaken', null);
exception when sqlstate 'HZ001' then
  if v_last_chance <= now() then
    perform orders.move(p_order, '{AWAITING_INSTALLMENTS}', 'CANCELLED');
    perform orders.refund_escrow(p_order);
  else
    perform orders.tell_of_part(
      p_part, case sqlerrm when 'SELLER_UNAVAILABLE' then 'installmentHeld' else 'installmentMissed' end, v_last_chance)
    where p_part.told = 'DUE';
    update orders.installments set told = 'MISSED', next_step_at = least(now() + v_pace, v_last_chance)
    where (order_id, number) = (p_order.id, p_part.number);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.take_installments()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_ids uuid[] := array(
    select o.id from orders.installments i join orders.orders o on o.id = order_id join wallet.wallets w on user_id = i.buyer_id
    where next_step_at <= now() order by next_step_at limit 500 for no key update of w, o skip locked);
  v_id uuid;
  v_part orders.installments;
begin
  perform ledger.lock_accounts(array(select buyer_account from orders.escrows where id = any (v_ids)));
  foreach v_id in array v_ids loop
    begin
      -- Every step pays a part, or puts it off until later, so this ends.
      loop
        select * into v_part from orders.installments where order_id = v_id and next_step_at <= now();
        exit when not found;
        perform orders.step_part(v_part, o) from orders.orders o where id = v_id;
      end loop;
    exception when others then
      perform books.report_condition('ORDER_STUCK', v_id::text, 'An installment could not be taken: ' || sqlerrm);
      update orders.installments set next_step_at = now() + interval '1 hour' where order_id = v_id and next_step_at is not null;
    end;
  end loop;
end $function$;

CREATE OR REPLACE FUNCTION orders.take_seat (
  p_checkout orders.checkouts
)
  RETURNS orders.status
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_is_last boolean := p_checkout.seats_taken + 1 = coalesce(p_checkout.seats, 1);
begin
  update orders.checkouts set seats_taken = seats_taken + 1, status = case when v_is_last then 'PAID' else status end
  where id = p_checkout.id and wallet.stopped_by(p_checkout.seller_id) is null;
  if not found then
    perform api.refuse('SELLER_UNAVAILABLE');
  elsif not v_is_last then
    return 'AWAITING_GROUP'::orders.status;
  end if;

  if p_checkout.seats > 1 then
    update orders.orders set status = 'PLACED', due_at = orders.deadline('PLACED'), updated_at = now()
    where checkout_id = p_checkout.id and status = 'AWAITING_GROUP';
  end if;
  return case when p_checkout.installment_count is null then 'PLACED' else 'AWAITING_INSTALLMENTS' end::orders.status;
end $function$;

CREATE OR REPLACE FUNCTION orders.tell_of_part (
  p_part   orders.installments,
  p_notice text,
  p_until  timestamp with time zone
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select notices.tell(p_part.buyer_id, p_notice, jsonb_build_object(
    'amount', p_part.amount, 'until', api.local_time(p_until), 'item', orders.name_items(items)))
  from orders.checkouts where id = (select checkout_id from orders.orders where id = p_part.order_id);
$function$;

CREATE OR REPLACE FUNCTION orders.tell_parties (
  p_order        orders.orders,
  p_outcome      text,
  p_buyer_amount numeric
)
  RETURNS void
  LANGUAGE sql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  select notices.tell(party,
    case
      when p_outcome = 'SPLIT' then 'orderSplit'
      else case p_order.status when 'DISPUTED' then 'disputeDecidedFor' else 'orderDecidedFor' end
        || case p_outcome when 'RELEASED' then 'Seller' else 'Buyer' end
    end,
    jsonb_build_object('amount', p_order.amount, 'refund', p_buyer_amount))
  from unnest(array[p_order.buyer_id, p_order.seller_id]) party;
$function$;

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
  select api.local_time(posted_at)::date, least(account_id, 0)::bigint, split_part(cause, ':', 1),
    coalesce(-sum(amount) filter (where amount < 0), 0), coalesce(sum(amount) filter (where amount > 0), 0), min(p.id), max(p.id)
  from ledger.postings p, lateral (
    select account_id, amount, min(created_at) over () as posted_at from ledger.entries where posting_id = p.id) e
  where p.id > p_after_id and p.id <= p_until_id
  group by 1, 2, 3;
end $function$;

CREATE OR REPLACE FUNCTION wallet.take_back (
  p_user_id        uuid,
  p_amount         numeric,
  p_receipt        text,
  p_source_account bigint,
  p_cause          text,
  p_subject_id     uuid
)
  RETURNS numeric
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets;
  v_recovered numeric;
begin
  select * into strict v_wallet from wallet.wallets where user_id = p_user_id for no key update;
  select least(balance, p_amount) into v_recovered from ledger.accounts where id = v_wallet.account_id;
  perform ledger.post(p_cause, p_subject_id, 'Reversal of top-up ' || p_receipt, array[
    ledger.debit(v_wallet.account_id, v_recovered, 'TOPUP_REVERSAL'),
    ledger.debit(ledger.losses(), p_amount - v_recovered, 'TOPUP_REVERSAL'),
    ledger.credit(p_source_account, p_amount, 'TOPUP_REVERSAL')
  ]);
  perform wallet.deactivate(v_wallet.id, 'A top-up was reversed: ' || p_receipt);
  perform notices.tell(p_user_id, 'topUpReversed', jsonb_build_object('amount', p_amount, 'taken', v_recovered, 'reference', p_receipt));
  return v_recovered;
end $function$;

ALTER TABLE "deposits"."deposits"
  ADD CONSTRAINT "deposits_user_id_fkey" FOREIGN KEY (user_id) REFERENCES wallet.wallets(user_id);

ALTER TABLE "deposits"."wallet_references"
  ADD CONSTRAINT "wallet_references_user_id_fkey" FOREIGN KEY (user_id) REFERENCES wallet.wallets(user_id);

ALTER TABLE "orders"."installments"
  ADD CONSTRAINT "installments_order_id_fkey" FOREIGN KEY (order_id) REFERENCES orders.orders(id);

ALTER TABLE "orders"."refunds"
  ADD CONSTRAINT "refunds_order_id_fkey" FOREIGN KEY (order_id) REFERENCES orders.escrows(id);

CREATE INDEX IF NOT EXISTS requests_by_checkout ON collection.requests USING btree (checkout_id)
  WHERE (checkout_id IS NOT NULL);

CREATE INDEX IF NOT EXISTS deposits_by_bank_reference ON deposits.deposits USING btree (upper(bank_reference));

CREATE INDEX IF NOT EXISTS deposits_by_day ON deposits.deposits USING btree (amount, banked_at);

CREATE INDEX IF NOT EXISTS deposits_by_time ON deposits.deposits USING btree (created_at);

CREATE INDEX IF NOT EXISTS deposits_unassigned ON deposits.deposits USING btree (created_at)
  WHERE (status = 'UNASSIGNED'::text);

CREATE INDEX IF NOT EXISTS checkouts_by_seller ON orders.checkouts USING btree (seller_id, created_at);

CREATE INDEX IF NOT EXISTS escrows_held ON orders.escrows USING btree (id) INCLUDE (amount, unpaid)
  WHERE (status = 'HELD'::text);

CREATE INDEX IF NOT EXISTS installments_due ON orders.installments USING btree (next_step_at)
  WHERE (next_step_at IS NOT NULL);

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, user_id, amount, order_id, checkout_id ON collection.requests
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, banked_at, amount, narration, bank_reference, balance ON deposits.deposits
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE ON deposits.wallet_references
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF seller_id, buyer_id, items, amount, seats, installment_count ON orders.checkouts
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF order_id, number, buyer_id, amount ON orders.installments
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER append_only
  BEFORE DELETE OR UPDATE OR TRUNCATE ON orders.refunds
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_rewrite();

CREATE POLICY "Staff read every deposit" ON "deposits"."deposits"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "No request reads the references" ON "deposits"."wallet_references"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "An instalment is seen with its order" ON "orders"."installments"
  FOR SELECT
  TO "hazina_user"
  USING ((EXISTS ( SELECT
   FROM orders.orders
  WHERE (orders.id = installments.order_id)
 OFFSET 0)));

CREATE POLICY "A refund is seen with its order" ON "orders"."refunds"
  FOR SELECT
  TO "hazina_user"
  USING ((EXISTS ( SELECT
   FROM orders.orders
  WHERE (orders.id = refunds.order_id)
 OFFSET 0)));

COMMENT ON SCHEMA "deposits" IS 'Hazina: top-ups by bank transfer';

REVOKE ALL ON FUNCTION "collection"."explain_unpaid"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."initiate"(text, ledger.amount, collection.channel, text, uuid, jsonb, text, text, text, jsonb, uuid, boolean) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."initiate"(text, ledger.amount, collection.channel, text, uuid, jsonb, text, text, text, jsonb, uuid, boolean) TO "hazina_user";

REVOKE ALL ON FUNCTION "collection"."list"(bigint, integer, collection.status, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."list"(bigint, integer, collection.status, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "collection"."lock"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."alphabet"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."assign"(uuid, uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "deposits"."assign"(uuid, uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "deposits"."bank_key"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."credit"(uuid, uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."dismiss"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "deposits"."dismiss"(uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "deposits"."expected_legs"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."ids_named"(text, text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."is_undone_by"(deposits.line, deposits.line) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."likely_pairs"(deposits.line[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."lines_of"(jsonb) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."list"(bigint, integer, text, uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "deposits"."list"(bigint, integer, text, uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "deposits"."lock_unassigned"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."my_reference"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "deposits"."my_reference"() TO "hazina_user";

REVOKE ALL ON FUNCTION "deposits"."new_reference"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."parties"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."queues"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."read_statement"(jsonb, jsonb, text, boolean) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "deposits"."read_statement"(jsonb, jsonb, text, boolean) TO "hazina_staff";

REVOKE ALL ON FUNCTION "deposits"."report_taken_back"(deposits.line[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."request_ids"(uuid, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."reverse"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "deposits"."reverse"(uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "deposits"."squeezed"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."to_json"(deposits.deposits) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "deposits"."to_json"(deposits.deposits) TO "hazina_staff";

REVOKE ALL ON FUNCTION "deposits"."user_named_in"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "deposits"."weigh"(deposits.line[], deposits.line[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "identity"."require_session"(uuid, uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."amount_to_collect"(wallet.wallets, uuid, boolean) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."amount_to_collect"(wallet.wallets, uuid, boolean) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."announce"(orders.orders, jsonb, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."announce"(orders.orders, jsonb, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."answer_dispute"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."answer_dispute"(uuid, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."await_next_part"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."create_checkout"(text, jsonb, uuid, uuid, integer, integer, jsonb, text, jsonb, integer, integer) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."create_checkout"(text, jsonb, uuid, uuid, integer, integer, jsonb, text, jsonb, integer, integer) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."due_now"(orders.checkouts) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."due_now"(orders.checkouts) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."hold"(orders.orders, bigint, numeric) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."hold"(orders.orders, bigint, numeric) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."installments_json"(orders.orders) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."installments_json"(orders.orders) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."is_being_collected"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."is_being_collected"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."items_by_id"(uuid[]) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."items_by_id"(uuid[]) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."later_part"(orders.checkouts) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."later_part"(orders.checkouts) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."list_checkouts"(bigint, integer, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."list_checkouts"(bigint, integer, text, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."name_items"(jsonb) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."pay_collected"(collection.requests, numeric) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."pay_early"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."pay_early"(uuid, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."pay_part"(orders.orders, wallet.wallets, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."pay_part"(orders.orders, wallet.wallets, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."place"(wallet.wallets, orders.checkouts, orders.payment_method) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."place"(wallet.wallets, orders.checkouts, orders.payment_method) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."plan_installments"(orders.orders, orders.checkouts) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."plan_installments"(orders.orders, orders.checkouts) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."record_refund"(orders.orders, numeric, boolean, text, bytea) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."record_refund"(orders.orders, numeric, boolean, text, bytea) TO "hazina_staff";

REVOKE ALL ON FUNCTION "orders"."refund"(uuid, ledger.amount, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."refund"(uuid, ledger.amount, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."refunds_json"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."refunds_json"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."require_may_buy"(wallet.wallets, orders.checkouts, orders.payment_method) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."require_may_buy"(wallet.wallets, orders.checkouts, orders.payment_method) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."require_no_order"(uuid, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."require_no_order"(uuid, uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."require_status"(orders.orders, orders.status[]) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."require_status"(orders.orders, orders.status[]) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."require_within_daily_limit"(wallet.wallets, numeric) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."require_within_daily_limit"(wallet.wallets, numeric) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."resolve"(uuid, text, text, ledger.amount) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."resolve"(uuid, text, text, ledger.amount) TO "hazina_staff";

REVOKE ALL ON FUNCTION "orders"."return_sale"(orders.orders, wallet.wallets, numeric, text, bytea) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."return_sale"(orders.orders, wallet.wallets, numeric, text, bytea) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."step_part"(orders.installments, orders.orders) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."take_installments"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."tell_of_part"(orders.installments, text, timestamp WITH time zone) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."tell_parties"(orders.orders, text, numeric) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."tell_parties"(orders.orders, text, numeric) TO "hazina_staff";

REVOKE ALL ON FUNCTION "wallet"."take_back"(uuid, numeric, text, bigint, text, uuid) FROM PUBLIC;

GRANT USAGE ON SCHEMA "deposits" TO "hazina_user";

REVOKE ALL ("checkout_id") ON TABLE "collection"."requests" FROM "hazina_user";

GRANT INSERT ("checkout_id") ON TABLE "collection"."requests" TO "hazina_user";

REVOKE ALL ("session_id") ON TABLE "collection"."requests" FROM "hazina_user";

GRANT INSERT ("session_id") ON TABLE "collection"."requests" TO "hazina_user";

GRANT SELECT ON TABLE "deposits"."deposits" TO "hazina_staff";

REVOKE ALL ("installment_count") ON TABLE "orders"."checkouts" FROM "hazina_user";

GRANT INSERT ("installment_count") ON TABLE "orders"."checkouts" TO "hazina_user";

REVOKE ALL ("installment_seconds") ON TABLE "orders"."checkouts" FROM "hazina_user";

GRANT INSERT ("installment_seconds") ON TABLE "orders"."checkouts" TO "hazina_user";

GRANT SELECT ON TABLE "orders"."installments" TO "hazina_user";

REVOKE ALL ("buyer_id") ON TABLE "orders"."orders" FROM "hazina_user";

GRANT INSERT ("buyer_id") ON TABLE "orders"."orders" TO "hazina_user";

REVOKE ALL ("dispute_answer") ON TABLE "orders"."orders" FROM "hazina_user";

GRANT UPDATE ("dispute_answer") ON TABLE "orders"."orders" TO "hazina_user";

REVOKE ALL ("has_installments") ON TABLE "orders"."orders" FROM "hazina_user";

GRANT INSERT ("has_installments") ON TABLE "orders"."orders" TO "hazina_user";

GRANT SELECT ON TABLE "orders"."refunds" TO "hazina_user";

do $$
begin
  if exists (select from pg_index join pg_class on oid = indrelid where not indisvalid and relnamespace in (select api.schemas())) then
    raise exception 'An index was left invalid when it was built concurrently. Drop it, and try again.';
  end if;
end $$;

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.tell_parties(orders.orders,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.return_sale(orders.orders,wallet.wallets) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.resolve(uuid,text,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.refund(uuid) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.hold(orders.orders,bigint) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer,jsonb,text,jsonb) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.announce(orders.orders,jsonb) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb,text,text,text,jsonb) to hazina_user';

insert into settings.entries (name, value, lowest, highest, decimals, may_be_off) overriding system value values
  ('installmentGraceSeconds', '604800', '1', '31536000', '0', 'false');

insert into history.causes (cause, reference_type, details_from, subject_field) overriding system value values
  ('deposit', 'WALLET', NULL, 'depositId'),
  ('deposit-reversed', 'WALLET', NULL, 'depositId');

update lockdown.guards set statement = case when statement is not distinct from 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, user_id, amount, order_id ON collection.requests FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()' then 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, user_id, amount, order_id, checkout_id ON collection.requests FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()' else statement end
where kind = 'trigger' and name = 'terms_are_fixed on collection.requests';

update lockdown.guards set statement = case when statement is not distinct from 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF seller_id, buyer_id, items, amount, seats ON orders.checkouts FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()' then 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF seller_id, buyer_id, items, amount, seats, installment_count ON orders.checkouts FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()' else statement end
where kind = 'trigger' and name = 'terms_are_fixed on orders.checkouts';

insert into lockdown.guards (kind, name, statement) overriding system value values
  ('grant', 'execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb,text,text,text,jsonb,uuid,boolean) to hazina_user', 'grant execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb,text,text,text,jsonb,uuid,boolean) to hazina_user'),
  ('grant', 'execute on function collection.list(bigint,integer,collection.status,text) to hazina_user', 'grant execute on function collection.list(bigint,integer,collection.status,text) to hazina_user'),
  ('grant', 'execute on function deposits.assign(uuid,uuid,text) to hazina_staff', 'grant execute on function deposits.assign(uuid,uuid,text) to hazina_staff'),
  ('grant', 'execute on function deposits.dismiss(uuid,text) to hazina_staff', 'grant execute on function deposits.dismiss(uuid,text) to hazina_staff'),
  ('grant', 'execute on function deposits.list(bigint,integer,text,uuid,text) to hazina_staff', 'grant execute on function deposits.list(bigint,integer,text,uuid,text) to hazina_staff'),
  ('grant', 'execute on function deposits.my_reference() to hazina_user', 'grant execute on function deposits.my_reference() to hazina_user'),
  ('grant', 'execute on function deposits.read_statement(jsonb,jsonb,text,boolean) to hazina_staff', 'grant execute on function deposits.read_statement(jsonb,jsonb,text,boolean) to hazina_staff'),
  ('grant', 'execute on function deposits.reverse(uuid,text) to hazina_staff', 'grant execute on function deposits.reverse(uuid,text) to hazina_staff'),
  ('grant', 'execute on function deposits.to_json(deposits.deposits) to hazina_staff', 'grant execute on function deposits.to_json(deposits.deposits) to hazina_staff'),
  ('grant', 'execute on function orders.amount_to_collect(wallet.wallets,uuid,boolean) to hazina_user', 'grant execute on function orders.amount_to_collect(wallet.wallets,uuid,boolean) to hazina_user'),
  ('grant', 'execute on function orders.announce(orders.orders,jsonb,text) to hazina_user', 'grant execute on function orders.announce(orders.orders,jsonb,text) to hazina_user'),
  ('grant', 'execute on function orders.answer_dispute(uuid,text) to hazina_user', 'grant execute on function orders.answer_dispute(uuid,text) to hazina_user'),
  ('grant', 'execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer,jsonb,text,jsonb,integer,integer) to hazina_user', 'grant execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer,jsonb,text,jsonb,integer,integer) to hazina_user'),
  ('grant', 'execute on function orders.due_now(orders.checkouts) to hazina_user', 'grant execute on function orders.due_now(orders.checkouts) to hazina_user'),
  ('grant', 'execute on function orders.hold(orders.orders,bigint,numeric) to hazina_user', 'grant execute on function orders.hold(orders.orders,bigint,numeric) to hazina_user'),
  ('grant', 'execute on function orders.installments_json(orders.orders) to hazina_user', 'grant execute on function orders.installments_json(orders.orders) to hazina_user'),
  ('grant', 'execute on function orders.is_being_collected(uuid) to hazina_user', 'grant execute on function orders.is_being_collected(uuid) to hazina_user'),
  ('grant', 'execute on function orders.items_by_id(uuid[]) to hazina_user', 'grant execute on function orders.items_by_id(uuid[]) to hazina_user'),
  ('grant', 'execute on function orders.later_part(orders.checkouts) to hazina_user', 'grant execute on function orders.later_part(orders.checkouts) to hazina_user'),
  ('grant', 'execute on function orders.list_checkouts(bigint,integer,text,text) to hazina_user', 'grant execute on function orders.list_checkouts(bigint,integer,text,text) to hazina_user'),
  ('grant', 'execute on function orders.pay_early(uuid,text) to hazina_user', 'grant execute on function orders.pay_early(uuid,text) to hazina_user'),
  ('grant', 'execute on function orders.pay_part(orders.orders,wallet.wallets,text) to hazina_user', 'grant execute on function orders.pay_part(orders.orders,wallet.wallets,text) to hazina_user'),
  ('grant', 'execute on function orders.place(wallet.wallets,orders.checkouts,orders.payment_method) to hazina_user', 'grant execute on function orders.place(wallet.wallets,orders.checkouts,orders.payment_method) to hazina_user'),
  ('grant', 'execute on function orders.plan_installments(orders.orders,orders.checkouts) to hazina_user', 'grant execute on function orders.plan_installments(orders.orders,orders.checkouts) to hazina_user'),
  ('grant', 'execute on function orders.record_refund(orders.orders,numeric,boolean,text,bytea) to hazina_staff', 'grant execute on function orders.record_refund(orders.orders,numeric,boolean,text,bytea) to hazina_staff'),
  ('grant', 'execute on function orders.refund(uuid,ledger.amount,text) to hazina_user', 'grant execute on function orders.refund(uuid,ledger.amount,text) to hazina_user'),
  ('grant', 'execute on function orders.refunds_json(uuid) to hazina_user', 'grant execute on function orders.refunds_json(uuid) to hazina_user'),
  ('grant', 'execute on function orders.require_may_buy(wallet.wallets,orders.checkouts,orders.payment_method) to hazina_user', 'grant execute on function orders.require_may_buy(wallet.wallets,orders.checkouts,orders.payment_method) to hazina_user'),
  ('grant', 'execute on function orders.require_no_order(uuid,uuid) to hazina_user', 'grant execute on function orders.require_no_order(uuid,uuid) to hazina_user'),
  ('grant', 'execute on function orders.require_status(orders.orders,orders.status[]) to hazina_user', 'grant execute on function orders.require_status(orders.orders,orders.status[]) to hazina_user'),
  ('grant', 'execute on function orders.require_within_daily_limit(wallet.wallets,numeric) to hazina_user', 'grant execute on function orders.require_within_daily_limit(wallet.wallets,numeric) to hazina_user'),
  ('grant', 'execute on function orders.resolve(uuid,text,text,ledger.amount) to hazina_staff', 'grant execute on function orders.resolve(uuid,text,text,ledger.amount) to hazina_staff'),
  ('grant', 'execute on function orders.return_sale(orders.orders,wallet.wallets,numeric,text,bytea) to hazina_user', 'grant execute on function orders.return_sale(orders.orders,wallet.wallets,numeric,text,bytea) to hazina_user'),
  ('grant', 'execute on function orders.tell_parties(orders.orders,text,numeric) to hazina_staff', 'grant execute on function orders.tell_parties(orders.orders,text,numeric) to hazina_staff'),
  ('grant', 'insert (buyer_id) on table orders.orders to hazina_user', 'grant insert (buyer_id) on table orders.orders to hazina_user'),
  ('grant', 'insert (checkout_id) on table collection.requests to hazina_user', 'grant insert (checkout_id) on table collection.requests to hazina_user'),
  ('grant', 'insert (has_installments) on table orders.orders to hazina_user', 'grant insert (has_installments) on table orders.orders to hazina_user'),
  ('grant', 'insert (installment_count) on table orders.checkouts to hazina_user', 'grant insert (installment_count) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (installment_seconds) on table orders.checkouts to hazina_user', 'grant insert (installment_seconds) on table orders.checkouts to hazina_user'),
  ('grant', 'insert (session_id) on table collection.requests to hazina_user', 'grant insert (session_id) on table collection.requests to hazina_user'),
  ('grant', 'select on table deposits.deposits to hazina_staff', 'grant select on table deposits.deposits to hazina_staff'),
  ('grant', 'select on table orders.installments to hazina_user', 'grant select on table orders.installments to hazina_user'),
  ('grant', 'select on table orders.refunds to hazina_user', 'grant select on table orders.refunds to hazina_user'),
  ('grant', 'update (dispute_answer) on table orders.orders to hazina_user', 'grant update (dispute_answer) on table orders.orders to hazina_user'),
  ('grant', 'usage on schema deposits to hazina_user', 'grant usage on schema deposits to hazina_user'),
  ('job', 'hazina-take-installments', 'select cron.schedule(''hazina-take-installments'', ''* * * * *'', ''select orders.take_installments()'')'),
  ('key', 'deposits.deposits_pkey', 'CREATE UNIQUE INDEX deposits_pkey ON deposits.deposits USING btree (id)'),
  ('key', 'deposits.wallet_references_pkey', 'CREATE UNIQUE INDEX wallet_references_pkey ON deposits.wallet_references USING btree (user_id)'),
  ('key', 'deposits.wallet_references_reference_key', 'CREATE UNIQUE INDEX wallet_references_reference_key ON deposits.wallet_references USING btree (reference)'),
  ('key', 'orders.installments_buyer_id_idempotency_key_key', 'CREATE UNIQUE INDEX installments_buyer_id_idempotency_key_key ON orders.installments USING btree (buyer_id, idempotency_key)'),
  ('key', 'orders.installments_pkey', 'CREATE UNIQUE INDEX installments_pkey ON orders.installments USING btree (order_id, number)'),
  ('key', 'orders.refunds_pkey', 'CREATE UNIQUE INDEX refunds_pkey ON orders.refunds USING btree (order_id, number)'),
  ('key', 'orders.refunds_seller_id_idempotency_key_key', 'CREATE UNIQUE INDEX refunds_seller_id_idempotency_key_key ON orders.refunds USING btree (seller_id, idempotency_key)'),
  ('policy', '"A refund is seen with its order" on orders.refunds', 'create policy "A refund is seen with its order" on orders.refunds as PERMISSIVE for SELECT to hazina_user using ((EXISTS ( SELECT FROM orders.orders WHERE (orders.id = refunds.order_id) OFFSET 0)))'),
  ('policy', '"An instalment is seen with its order" on orders.installments', 'create policy "An instalment is seen with its order" on orders.installments as PERMISSIVE for SELECT to hazina_user using ((EXISTS ( SELECT FROM orders.orders WHERE (orders.id = installments.order_id) OFFSET 0)))'),
  ('policy', '"No request reads the references" on deposits.wallet_references', 'create policy "No request reads the references" on deposits.wallet_references as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"Staff read every deposit" on deposits.deposits', 'create policy "Staff read every deposit" on deposits.deposits as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', 'row-level security on deposits.deposits', 'alter table deposits.deposits enable row level security'),
  ('policy', 'row-level security on deposits.wallet_references', 'alter table deposits.wallet_references enable row level security'),
  ('policy', 'row-level security on orders.installments', 'alter table orders.installments enable row level security'),
  ('policy', 'row-level security on orders.refunds', 'alter table orders.refunds enable row level security'),
  ('trigger', 'append_only on orders.refunds', 'CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON orders.refunds FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_rewrite()'),
  ('trigger', 'terms_are_fixed on deposits.deposits', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, banked_at, amount, narration, bank_reference, balance ON deposits.deposits FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on deposits.wallet_references', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE ON deposits.wallet_references FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on orders.installments', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF order_id, number, buyer_id, amount ON orders.installments FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()');

select cron.schedule('hazina-take-installments', '* * * * *', 'select orders.take_installments()');

-- By hand, after the draft:
-- End of what is by hand.

create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return 20261220184155;

select lockdown.revoke_defaults();
