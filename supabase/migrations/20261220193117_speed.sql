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
        ledger.accounts,
        merchants.merchants,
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

DROP TRIGGER "set_aside_late_payment" ON "ledger"."accounts";

DROP FUNCTION "api"."cursor"(timestamp WITH time zone, uuid);

DROP FUNCTION "api"."cursor_id"(text);

DROP FUNCTION "api"."cursor_number"(text);

DROP FUNCTION "api"."cursor_time"(text);

DROP FUNCTION "api"."skipped"(bigint, integer, text);

DROP FUNCTION "books"."finish_reconciliation"(jsonb, date, timestamp WITH time zone);

DROP FUNCTION "books"."platform_entries"(bigint, integer, text, text);

DROP FUNCTION "books"."start_reconciliation"();

DROP FUNCTION "collection"."to_json"(collection.requests);

DROP FUNCTION "disbursement"."history_details"(uuid, ledger.entry_type);

DROP FUNCTION "disbursement"."to_json"(disbursement.payouts);

DROP FUNCTION "history"."find"(text);

DROP FUNCTION "history"."search"(bigint, integer, double precision, double precision, ledger.entry_type, text, text, text, uuid);

DROP FUNCTION "history"."statement"(double precision, double precision, integer, uuid);

DROP FUNCTION "ledger"."post"(ledger.draft);

DROP FUNCTION "orders"."name_items"(jsonb);

DROP FUNCTION "wallet"."owner_json"(uuid);

DROP FUNCTION "webhooks"."due_endpoints"();

CREATE TABLE "books"."days_to_reconcile" (
  "day"       date                     NOT NULL,
  "queued_at" timestamp with time zone NOT NULL DEFAULT now(),
  "attempts"  integer                  NOT NULL DEFAULT 0,
  "due_at"    timestamp with time zone DEFAULT now(),
  CONSTRAINT "days_to_reconcile_pkey" PRIMARY KEY (day)
);

ALTER TABLE "books"."days_to_reconcile"
  ENABLE ROW LEVEL SECURITY;

CREATE OR REPLACE FUNCTION api.as_uuid (
  p_text text
)
  RETURNS uuid
  LANGUAGE plpgsql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
begin
  return case when p_text ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' then p_text::uuid end;
end $function$;

CREATE OR REPLACE FUNCTION api.cursor (
  p_at timestamp with time zone,
  p_id uuid
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return (extract(epoch from p_at) * 1000000)::bigint || '.' || p_id;
end $function$;

CREATE OR REPLACE FUNCTION api.cursor_id (
  p_cursor text
)
  RETURNS uuid
  LANGUAGE plpgsql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
begin
  return coalesce(nullif(split_part(p_cursor, '.', 2), ''), 'ffffffff-ffff-ffff-ffff-ffffffffffff')::uuid;
end $function$;

CREATE OR REPLACE FUNCTION api.cursor_number (
  p_cursor text
)
  RETURNS bigint
  LANGUAGE plpgsql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
begin
  return coalesce(split_part(p_cursor, '.', 1)::bigint, 9223372036854775807);
end $function$;

CREATE OR REPLACE FUNCTION api.cursor_time (
  p_cursor text
)
  RETURNS timestamp WITH time zone
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return coalesce(to_timestamp(0) + (split_part(p_cursor, '.', 1) || ' microseconds')::interval, 'infinity');
end $function$;

CREATE OR REPLACE FUNCTION api.schemas()
  RETURNS SETOF regnamespace
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select oid::regnamespace from pg_namespace where obj_description(oid, 'pg_namespace') like 'Hazina:%';
$function$;

CREATE OR REPLACE FUNCTION api.skipped (
  p_page   bigint,
  p_size   integer,
  p_cursor text
)
  RETURNS bigint
  LANGUAGE plpgsql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
begin
  return case when p_cursor is null then p_page * p_size else 0 end;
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
    api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted), 'approvals.requests', p_status is not null),
    p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION books.claim_day()
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update books.days_to_reconcile
  set attempts = attempts + 1, due_at = case when attempts < 4 then now() + interval '3 minutes' end
  where day = (select day from books.days_to_reconcile where due_at <= now() order by day limit 1 for update skip locked)
  returning jsonb_build_object('day', day, 'startedAt', queued_at);
$function$;

CREATE OR REPLACE FUNCTION books.compare_orders (
  p_orders     jsonb,
  p_started_at timestamp with time zone
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  SET jit TO 'off'
  AS $function$
begin
  perform books.compare_order(listed.order_id, is_paid, listed.amount, p_started_at)
  from (select item ->> 0, item ->> 1 = 'COMPLETED', (item ->> 2)::numeric from jsonb_array_elements(p_orders) item)
      listed (order_id, is_paid, amount)
    left join lateral (select true as is_known, credited_amount from collection.requests where order_id = listed.order_id offset 0) r on true
  where (case when is_paid then credited_amount = coalesce(listed.amount, credited_amount) else is_known and credited_amount is null end) is not true;
end $function$;

CREATE OR REPLACE FUNCTION books.finish_day (
  p_day        date,
  p_order_ids  text,
  p_started_at timestamp with time zone
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  SET jit TO 'off'
  AS $function$
declare
  v_from timestamptz := api.day_start(p_day);
  v_until timestamptz := api.day_start(p_day + 1);
  v_week_start timestamptz := api.day_start(api.local_time(p_started_at)::date - 6);
  v_unvouched text[] := array(
    select order_id from collection.requests
    where completed_at >= v_from and completed_at < least(v_until, p_started_at) and created_at < v_week_start and reversed_at is null
    order by random() limit 100
  ) || array(
    select * from (
      select order_id from collection.requests
      where created_at >= v_from and created_at < v_until and completed_at < p_started_at and reversed_at is null
      except select string_to_table(p_order_ids, ' ')) left_out
    order by random() limit 100);
begin
  -- Calls that end the last two days at once take turns here, so that one of them sees that none is left.
  perform from books.reconciliation for update;
  delete from books.days_to_reconcile where day = p_day;
  update books.reconciliation set finished_at = now(), has_run = true where not exists (select from books.days_to_reconcile);
  update collection.requests set next_check_at = now() where id = any (array(
    select id from collection.requests where order_id = any (v_unvouched[1:100]) for no key update skip locked));
end $function$;

CREATE OR REPLACE FUNCTION books.overview()
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with accounts as (
    select 0 as id, 'WALLETS' as name, books.wallets_total() as balance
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

CREATE OR REPLACE FUNCTION books.platform_entries (
  p_page bigint,
  p_size integer,
  p_type text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_set(page, '{content}', history.in_words(page -> 'content')) from books.platform_page(p_page, p_size, p_type) page;
$function$;

CREATE OR REPLACE FUNCTION books.platform_page (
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
      select (history.to_json(array[e]))[1] || jsonb_build_object('cursor', (e).id, 'more', jsonb_build_object(
        'account', (select name from ledger.system_accounts where id = (e).account_id),
        'direction', case when shown > 0 then 'CREDIT' else 'DEBIT' end,
        'displayAmount', shown))
      from (
        select e from matches where id < api.cursor_number(p_cursor)
        order by id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page,
        lateral (select case (e).account_id when ledger.escrow() then -(e).amount else (e).amount end) amounts (shown)),
    api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'ledger.postings', p_type is not null),
      p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION books.require_no_interest (
  p_subject_id text
)
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  if api.as_uuid(p_subject_id) is not null then
    perform identity.require_not_party(user_id) from books.ask('parties', null::books.party, array[p_subject_id::uuid]);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION books.start_reconciliation()
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  delete from books.days_to_reconcile where day < api.local_time(now())::date - 6;
  insert into books.days_to_reconcile (day) select api.local_time(now())::date - ago from generate_series(0, 6) ago
  on conflict (day) do update set queued_at = default, attempts = default, due_at = default;
$function$;

CREATE OR REPLACE FUNCTION books.wallets_total()
  RETURNS numeric
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
declare
  v_few constant integer := 2000;
  v_checkpoint ledger.checkpoint := (select c from ledger.checkpoint c);
begin
  if v_checkpoint.wallets_balance is null or not exists (select from ledger.accounts offset v_few) then
    return (select coalesce(sum(balance), 0) from ledger.accounts);
  end if;
  return v_checkpoint.wallets_balance
    + (select coalesce(sum(amount), 0) from ledger.entries where posting_id > v_checkpoint.posting_id and account_id > 0);
end $function$;

CREATE OR REPLACE FUNCTION collection.to_json (
  p_request collection.requests
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return jsonb_build_object(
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
end $function$;

CREATE OR REPLACE FUNCTION disbursement.debit (
  p_id         uuid,
  p_timeout_ms integer
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_payout disbursement.payouts;
  v_posting_id bigint;
begin
  select * into strict v_payout from disbursement.payouts
  where id = p_id and user_id = identity.user_id() and status = 'PENDING_OTP' for no key update;
  v_posting_id := ledger.post_one(disbursement.debit_draft(v_payout, (wallet.open(v_payout.user_id)).account_id));
  return disbursement.start_sending(p_id, p_timeout_ms, ledger.receipt_of(v_posting_id));
end $function$;

CREATE OR REPLACE FUNCTION disbursement.history_details (
  p_id   uuid,
  p_type ledger.entry_type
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
      'platformFee', platform_fee, 'selcomFee', case p_type when 'PLATFORM_FEE_COLLECTED' then 0 else selcom_fee end)
    from disbursement.payouts where id = p_id);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.settle (
  p_payout         disbursement.payouts,
  p_paid           boolean,
  p_failure_reason text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform ledger.post_one(disbursement.settlement(p_payout, p_paid));
  perform disbursement.mark_settled(array[p_payout.id], p_paid, p_failure_reason);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.to_json (
  p_payout disbursement.payouts
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return jsonb_build_object(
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
end $function$;

CREATE OR REPLACE FUNCTION history.find (
  p_name text
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select history.in_words(jsonb_build_array(history.row_named(p_name))) -> 0;
$function$;

CREATE OR REPLACE FUNCTION history.in_words (
  p_rows jsonb
)
  RETURNS jsonb
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
  select coalesce(jsonb_agg(jsonb_build_object(
    'id', parts -> 0, 'transactionRef', parts -> 1, 'type', parts -> 2, 'amount', abs(amount), 'displayAmount', amount,
    'direction', case when amount > 0 then 'CREDIT' else 'DEBIT' end, 'balanceAfter', parts -> 4, 'createdAt', parts -> 5,
    'description', parts -> 6, 'referenceType', parts -> 9, 'referenceId', parts -> 10, 'currency', 'TZS',
    'title', case parts ->> 2 when 'PURCHASE' then 'Purchase Payment' else initcap(replace(parts ->> 2, '_', ' ')) end,
    'status', coalesce(parts #>> '{11,status}', 'COMPLETED')) || coalesce(bare -> 'more', '{}') order by place), '[]')
  from jsonb_array_elements(p_rows) with ordinality given (bare, place),
    lateral (select bare -> 'parts', (bare #> '{parts,3}')::numeric) split (parts, amount);
$function$;

CREATE OR REPLACE FUNCTION history.page (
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
  v_entries ledger.entries[];
begin
  if num_nonnulls(p_type, p_direction, p_q) = 0 then
    v_total := v_span.last - v_span.first + 1;
    v_entries := array(
      select e from ledger.entries e
      where account_id = v_span.account_id and sequence between v_span.first and v_newest - v_skipped
      order by sequence desc limit p_size + 1);
  else
    with matches as (
      select e, sequence from ledger.entries e
      where account_id = v_span.account_id and sequence between v_span.first and v_span.last
        and (p_type is null or type = p_type)
        and (p_direction is null or (amount > 0) = (p_direction = 'CREDIT'))
        and (p_q is null or e.id = v_named_id
          or (select strpos(lower(description collate "und-x-icu"), v_text) > 0
              from ledger.postings where id = posting_id)
          or (v_may_be_reference and strpos(ledger.reference(e), upper(p_q)) > 0)))
    select count(*),
      array(select e from matches where sequence <= v_newest order by sequence desc limit p_size + 1 offset v_skipped)
    into v_total, v_entries from matches;
  end if;
  return api.page(history.to_json(v_entries), v_total, p_page, p_size, p_cursor);
end $function$;

CREATE OR REPLACE FUNCTION history.period (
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

CREATE OR REPLACE FUNCTION history.row_named (
  p_name text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_entry ledger.entries := ledger.find_entry(p_name);
begin
  if v_entry.id is null then
    perform api.refuse('TRANSACTION_NOT_FOUND', jsonb_build_object('name', p_name));
  end if;
  return (history.to_json(array[v_entry]))[1];
end $function$;

CREATE OR REPLACE FUNCTION history.search (
  p_page      bigint,
  p_size      integer,
  p_from      double precision  DEFAULT NULL::double precision,
  p_until     double precision  DEFAULT NULL::double precision,
  p_type      ledger.entry_type DEFAULT NULL::ledger.entry_type,
  p_direction text              DEFAULT NULL::text,
  p_q         text              DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_set(page, '{content}', history.in_words(page -> 'content'))
  from history.page(p_page, p_size, p_from, p_until, p_type, p_direction, p_q) page;
$function$;

CREATE OR REPLACE FUNCTION history.statement (
  p_from      double precision,
  p_until     double precision,
  p_most_rows integer
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_set(whole, '{rows}', history.in_words(whole -> 'rows')) from history.period(p_from, p_until, p_most_rows) whole;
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
    select jsonb_build_object('cursor', e.sequence, 'parts', jsonb_build_array(
      ledger.entry_uuid(entry), ledger.reference(entry), e.type, e.amount, e.balance_after, api.local_time(e.created_at),
      p.description, p.subject_id, c.subject_field, coalesce(c.reference_type, 'WALLET'),
      case
        when c.reference_type <> 'WALLET' then p.subject_id
        else coalesce((select id from wallet.wallets where account_id = case
          when e.account_id > 0 then e.account_id
          else (select account_id from ledger.entries where posting_id = p.id and sequence is not null)
        end), p.subject_id)
      end,
      case when c.details_from is not null then history.details_of(c.details_from, p.subject_id, e.type) end))
    from (select unnest(p_entries), generate_subscripts(p_entries, 1)) given (entry, place),
      lateral (select (entry).*) e,
      lateral (select * from ledger.postings where id = e.posting_id offset 0) p
      left join history.causes c on c.cause = split_part(p.cause, ':', 1)
    order by place);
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
  v_lower_id bigint := least(p_legs[1].account_id, p_legs[2].account_id);
  v_posting_id bigint;
begin
  if cardinality(p_legs) > 2 then
    perform ledger.lock_accounts(array(select account_id from unnest(p_legs) where amount <> 0));
  elsif v_lower_id > 0 then
    -- Of two wallets, the update locks the higher, which keeps the order of `lock_accounts`.
    perform from ledger.accounts where id = v_lower_id for no key update;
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

CREATE OR REPLACE FUNCTION ledger.post_one (
  p_draft ledger.draft
)
  RETURNS bigint
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  return ledger.post(p_draft.cause, p_draft.subject_id, p_draft.description, p_draft.legs);
end $function$;

CREATE OR REPLACE FUNCTION ledger.subject_named (
  p_name text
)
  RETURNS uuid
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return coalesce(
    api.as_uuid(p_name),
    (select subject_id from ledger.postings where id = (select posting_id from ledger.find_entry(p_name))));
end $function$;

CREATE OR REPLACE FUNCTION merchants.list (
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
    select m, created_at, user_id from merchants.merchants m where p_status is null or status = p_status)
  select api.page(
    array(
      select merchants.to_json(m) || jsonb_build_object('cursor', api.cursor(created_at, user_id)) from (
        select * from matches where (created_at, user_id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, user_id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted), 'merchants.merchants', p_status is not null),
    p_page, p_size, p_cursor);
$function$;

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
  v_to_buyer text;
  v_to_seller text;
  v_details jsonb;
begin
  perform events.emit('order.' || lower(v_news), p_shown || jsonb_build_object('userId', p_order.buyer_id),
    array[p_order.buyer_id, p_order.seller_id], 'orderId');
  if not settings.value('orderNotices')::boolean then
    return;
  end if;

  v_to_buyer := case
    when v_news = 'SHIPPED' then 'orderShipped'
    when v_news in ('CANCELLED', 'REFUNDED', 'PARTIALLY_REFUNDED') and v_is_paid then 'orderRefunded'
    when v_news = 'CANCELLED' and p_order.buyer_id is distinct from identity.user_id() then 'orderCancelled'
  end;
  v_to_seller := case
    when v_news = 'PLACED' then 'orderPlaced'
    when v_news = 'DISPUTED' then 'orderDisputed'
    when v_news = 'COMPLETED' and v_is_paid then 'orderReleased'
  end;
  if v_news = 'CANCELLED' and p_order.seller_id is distinct from identity.user_id() then
    -- A group that never filled was never a sale.
    select 'orderCancelled' into v_to_seller from orders.checkouts
    where id = p_order.checkout_id and (not p_order.is_group or status = 'PAID');
  end if;

  v_details := jsonb_build_object(
    'amount', p_order.amount,
    'refund', coalesce(v_refund -> 'amount', p_shown -> 'refundedAmount'),
    'share', (p_shown ->> 'sellerAmount')::numeric - coalesce((v_refund -> 'amount')::numeric - (v_refund -> 'fee')::numeric, 0),
    'item', orders.name_items(p_shown -> 'items'),
    'reference', p_shown -> 'escrowNumber');
  if v_to_buyer is not null then
    perform notices.tell(p_order.buyer_id, v_to_buyer, v_details);
  end if;
  if v_to_seller is not null then
    perform notices.tell(p_order.seller_id, v_to_seller, v_details);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.name_items (
  p_items jsonb
)
  RETURNS text
  LANGUAGE plpgsql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
begin
  return case jsonb_array_length(p_items)
    when 1 then p_items #>> '{0,name}'
    else left(p_items #>> '{0,name}', 34) || ' (+' || (jsonb_array_length(p_items) - 1)::text || ')'
  end;
end $function$;

CREATE OR REPLACE FUNCTION orders.refund_escrow (
  p_order orders.orders
)
  RETURNS void
  LANGUAGE sql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  select ledger.post_one(orders.settlement(p_order, e)) from orders.move_escrow(p_order.id, 'HELD', 'REFUNDED') e where id is not null;
  update orders.installments set next_step_at = null where order_id = p_order.id and next_step_at is not null;
$function$;

CREATE OR REPLACE FUNCTION orders.release (
  p_order orders.orders
)
  RETURNS void
  LANGUAGE sql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  select ledger.post_one(orders.settlement(p_order, e)) from orders.move_escrow(p_order.id, 'HELD', 'RELEASED') e where id is not null;
$function$;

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
      and type in ('SALE_REFUND', 'INSTALLMENT_PAYMENT')
  ) spent;
  if v_used + p_amount > v_limit then
    -- Instalments that have come back do not count. Looking for them is spared while there is room anyway.
    v_used := v_used - (
      select coalesce(sum(i.amount), 0) from orders.orders o join orders.installments i on order_id = o.id
      where o.buyer_id = p_wallet.user_id and status in ('CANCELLED', 'REFUNDED') and paid_at > now() - interval '1 day');
  end if;
  if v_used + p_amount > v_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_limit, 'remaining', greatest(v_limit - v_used, 0)));
  end if;
end $function$;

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
          and not exists (select from bulk.rows where payout_id = p.id and taken_at = '-infinity')
        order by created_at desc limit 10000)
    ) ended (flow, network, took)
    group by flow, network order by flow desc, count(*) desc, network));
$function$;

CREATE OR REPLACE FUNCTION search.ids_among (
  p_subjects text[]
)
  RETURNS uuid[]
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
  select array_remove(array(select api.as_uuid(s) from unnest(p_subjects) s), null);
$function$;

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

  -- Selcom can pay up to 30 days late, so a line's reference is looked for among the payouts of the period and the 31
  -- days before it. References are compared without their leading zeros, which a spreadsheet drops.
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
    api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted), 'treasury.movements', p_kind is not null),
    p_page, p_size, p_cursor);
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

  v_surplus := case p_kind when 'DRAWING' then (treasury.position() -> 'surplus')::numeric end;
  if p_fee > 0 and p_kind <> 'SETTLEMENT' then
    perform api.refuse_field('fee', 'is only for a SETTLEMENT');
  elsif p_amount > v_surplus then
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

CREATE OR REPLACE FUNCTION wallet.owner_json (
  p_user_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return (
    select jsonb_build_object('userId', user_id, 'userName', identity.user_name(user_id), 'userPhone', phone)
    from wallet.wallets where user_id = p_user_id);
end $function$;

CREATE OR REPLACE FUNCTION webhooks.due_endpoints()
  RETURNS uuid[]
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return array(
    select id from webhooks.endpoints e
    where deleted_at is null and exists (select from webhooks.deliveries where endpoint_id = e.id and next_attempt_at <= now()));
end $function$;

CREATE INDEX IF NOT EXISTS merchants_by_time ON merchants.merchants USING btree (created_at);

CREATE INDEX IF NOT EXISTS merchants_unverified ON merchants.merchants USING btree (created_at)
  WHERE (status = 'unverified'::text);

CREATE INDEX IF NOT EXISTS orders_open_by_buyer ON orders.orders USING btree (buyer_id)
  WHERE (status <> ALL (ARRAY['COMPLETED'::orders.status, 'CANCELLED'::orders.status, 'REFUNDED'::orders.status]));

CREATE INDEX IF NOT EXISTS orders_open_by_seller ON orders.orders USING btree (seller_id)
  WHERE (status <> ALL (ARRAY['COMPLETED'::orders.status, 'CANCELLED'::orders.status, 'REFUNDED'::orders.status]));

CREATE CONSTRAINT TRIGGER set_aside_late_payment
  AFTER UPDATE ON ledger.accounts DEFERRABLE INITIALLY DEFERRED
  FOR EACH ROW
  WHEN (new.is_closed)
  EXECUTE FUNCTION closing.set_aside_late_payment();

CREATE POLICY "No request reads the days to reconcile" ON "books"."days_to_reconcile"
  FOR ALL
  TO PUBLIC
  USING (false);

REVOKE ALL ON FUNCTION "api"."as_uuid"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."as_uuid"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."cursor"(timestamp WITH time zone, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."cursor"(timestamp WITH time zone, uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."cursor_id"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."cursor_id"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."cursor_number"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."cursor_number"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."cursor_time"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."cursor_time"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."skipped"(bigint, integer, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."skipped"(bigint, integer, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "books"."claim_day"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "books"."finish_day"(date, text, timestamp WITH time zone) FROM PUBLIC;

REVOKE ALL ON FUNCTION "books"."platform_entries"(bigint, integer, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "books"."platform_entries"(bigint, integer, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "books"."platform_page"(bigint, integer, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "books"."platform_page"(bigint, integer, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "books"."start_reconciliation"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "books"."wallets_total"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "books"."wallets_total"() TO "hazina_staff";

REVOKE ALL ON FUNCTION "collection"."to_json"(collection.requests) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."to_json"(collection.requests) TO "hazina_user";

REVOKE ALL ON FUNCTION "disbursement"."history_details"(uuid, ledger.entry_type) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."history_details"(uuid, ledger.entry_type) TO "hazina_user";

REVOKE ALL ON FUNCTION "disbursement"."to_json"(disbursement.payouts) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."to_json"(disbursement.payouts) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."find"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."find"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."in_words"(jsonb) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."in_words"(jsonb) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."page"(bigint, integer, double precision, double precision, ledger.entry_type, text, text, text, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."page"(bigint, integer, double precision, double precision, ledger.entry_type, text, text, text, uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."period"(double precision, double precision, integer, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."period"(double precision, double precision, integer, uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."row_named"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."row_named"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."search"(bigint, integer, double precision, double precision, ledger.entry_type, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."search"(bigint, integer, double precision, double precision, ledger.entry_type, text, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."statement"(double precision, double precision, integer) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."statement"(double precision, double precision, integer) TO "hazina_user";

REVOKE ALL ON FUNCTION "ledger"."post_one"(ledger.draft) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."name_items"(jsonb) FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."owner_json"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "wallet"."owner_json"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "webhooks"."due_endpoints"() FROM PUBLIC;

do $$
begin
  if exists (select from pg_index join pg_class on oid = indrelid where not indisvalid and relnamespace in (select api.schemas())) then
    raise exception 'An index was left invalid when it was built concurrently. Drop it, and try again.';
  end if;
end $$;

delete from lockdown.guards where kind = 'grant' and name = 'execute on function history.statement(double precision,double precision,integer,uuid) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text,text,uuid) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function books.platform_entries(bigint,integer,text,text) to hazina_staff';

update lockdown.guards set statement = case when statement is not distinct from 'CREATE CONSTRAINT TRIGGER set_aside_late_payment AFTER UPDATE ON ledger.accounts DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((new.is_closed AND ((new.balance)::numeric > (old.balance)::numeric))) EXECUTE FUNCTION closing.set_aside_late_payment()' then 'CREATE CONSTRAINT TRIGGER set_aside_late_payment AFTER UPDATE ON ledger.accounts DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN (new.is_closed) EXECUTE FUNCTION closing.set_aside_late_payment()' else statement end
where kind = 'trigger' and name = 'set_aside_late_payment on ledger.accounts';

insert into lockdown.guards (kind, name, statement) overriding system value values
  ('grant', 'execute on function api.as_uuid(text) to hazina_user', 'grant execute on function api.as_uuid(text) to hazina_user'),
  ('grant', 'execute on function books.platform_entries(bigint,integer,text) to hazina_staff', 'grant execute on function books.platform_entries(bigint,integer,text) to hazina_staff'),
  ('grant', 'execute on function books.platform_page(bigint,integer,text,text) to hazina_staff', 'grant execute on function books.platform_page(bigint,integer,text,text) to hazina_staff'),
  ('grant', 'execute on function books.wallets_total() to hazina_staff', 'grant execute on function books.wallets_total() to hazina_staff'),
  ('grant', 'execute on function history.in_words(jsonb) to hazina_user', 'grant execute on function history.in_words(jsonb) to hazina_user'),
  ('grant', 'execute on function history.page(bigint,integer,double precision,double precision,ledger.entry_type,text,text,text,uuid) to hazina_user', 'grant execute on function history.page(bigint,integer,double precision,double precision,ledger.entry_type,text,text,text,uuid) to hazina_user'),
  ('grant', 'execute on function history.period(double precision,double precision,integer,uuid) to hazina_user', 'grant execute on function history.period(double precision,double precision,integer,uuid) to hazina_user'),
  ('grant', 'execute on function history.row_named(text) to hazina_user', 'grant execute on function history.row_named(text) to hazina_user'),
  ('grant', 'execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text) to hazina_user', 'grant execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text) to hazina_user'),
  ('grant', 'execute on function history.statement(double precision,double precision,integer) to hazina_user', 'grant execute on function history.statement(double precision,double precision,integer) to hazina_user'),
  ('job', 'hazina-resume-reconciling', 'select cron.schedule(''hazina-resume-reconciling'', ''* * * * *'', ''select jobs.dispatch(''''reconciliation-days'''', ''''select from books.days_to_reconcile where due_at <= now()'''')'')'),
  ('key', 'books.days_to_reconcile_pkey', 'CREATE UNIQUE INDEX days_to_reconcile_pkey ON books.days_to_reconcile USING btree (day)'),
  ('policy', '"No request reads the days to reconcile" on books.days_to_reconcile', 'create policy "No request reads the days to reconcile" on books.days_to_reconcile as PERMISSIVE for ALL to public using (false)'),
  ('policy', 'row-level security on books.days_to_reconcile', 'alter table books.days_to_reconcile enable row level security');

select cron.schedule('hazina-resume-reconciling', '* * * * *', 'select jobs.dispatch(''reconciliation-days'', ''select from books.days_to_reconcile where due_at <= now()'')');

-- By hand, after the draft:
-- End of what is by hand.

create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return 20261220193117;

select lockdown.revoke_defaults();
