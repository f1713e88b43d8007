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
        books.progress,
        channels.channels,
        collection.requests,
        disbursement.payouts,
        ledger.accounts,
        ledger.checkpoint,
        ledger.system_accounts,
        lockdown.guards,
        notices.outbox,
        orders.checkouts,
        orders.escrows,
        orders.orders,
        sandbox.orders,
        wallet.adjustments,
        wallet.wallets;
      return;
    exception when lock_not_available then
      perform pg_sleep(1);
    end;
  end loop;
  raise exception 'A long transaction, such as a backup, is in the way. Nothing has changed: try again later.';
end $$;

-- By hand, before the draft:
-- A withdrawal that awaits its OTP may name a network that its number is not on. Selcom then chooses.
update disbursement.payouts set channel_type = null
where status = 'PENDING_OTP' and channel_type not in ('BANK', 'SELCOM_PESA')
  and starts_with(channel_type::text, api.usual_wallet(destination)) is not true;
-- End of what is by hand.

ALTER TABLE "lockdown"."guards"
  DROP CONSTRAINT "guards_kind_check";

DROP FUNCTION "api"."page"(jsonb[], bigint, bigint, integer);

DROP FUNCTION "audit"."list"(bigint, integer);

DROP FUNCTION "books"."platform_entries"(bigint, integer, text);

DROP FUNCTION "channels"."add"(channels.type, text, text, jsonb, text);

DROP FUNCTION "collection"."initiate"(text, ledger.amount, collection.channel, text, uuid, jsonb);

DROP FUNCTION "collection"."record_check"(text, text, numeric, text);

DROP FUNCTION "collection"."record_placement"(text, text, text);

DROP FUNCTION "collection"."resolve"(uuid, ledger.amount, text);

DROP FUNCTION "collection"."search"(bigint, integer, collection.status, text, text);

DROP FUNCTION "collection"."take_hint"(text);

DROP FUNCTION "disbursement"."initiate"(text, uuid, ledger.amount, jsonb);

DROP FUNCTION "disbursement"."list"(bigint, integer);

DROP FUNCTION "disbursement"."record_answer"(text, boolean, text, text, text);

DROP FUNCTION "disbursement"."search"(bigint, integer, disbursement.status, text, text);

DROP FUNCTION "history"."search"(bigint, integer, double precision, double precision, ledger.entry_type, text, text);

DROP FUNCTION "merchants"."list"(bigint, integer, text);

DROP FUNCTION "merchants"."payments"(bigint);

DROP FUNCTION "notices"."record_attempt"(bigint, text);

DROP FUNCTION "orders"."create_checkout"(text, jsonb, uuid, uuid, integer, integer);

DROP FUNCTION "orders"."list"(bigint, integer, text, orders.status);

DROP FUNCTION "wallet"."search"(bigint, integer, text, text);

CREATE TABLE "books"."swept_totals" (
  "account_id" bigint  NOT NULL,
  "amount"     numeric NOT NULL,
  CONSTRAINT "swept_totals_pkey" PRIMARY KEY (account_id)
);

ALTER TABLE "books"."swept_totals"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "jobs"."failures" (
  "job"        text                     NOT NULL,
  "subject_id" text                     NOT NULL,
  "failures"   integer                  NOT NULL DEFAULT 1,
  "failed_at"  timestamp with time zone NOT NULL DEFAULT now(),
  CONSTRAINT "failures_pkey" PRIMARY KEY (job, subject_id)
);

ALTER TABLE "jobs"."failures"
  ENABLE ROW LEVEL SECURITY;

ALTER TABLE "books"."progress"
  ADD COLUMN "summed_posting_id" bigint;

ALTER TABLE "channels"."channels"
  ADD COLUMN "checked_at" timestamp WITH time zone;

ALTER TABLE "channels"."channels"
  ADD COLUMN "has_new_holder" boolean NOT NULL DEFAULT false;

ALTER TABLE "channels"."channels"
  ADD COLUMN "is_on_own_network" boolean;

ALTER TABLE "collection"."requests"
  ADD COLUMN "listed_paid_at" timestamp WITH time zone;

ALTER TABLE "collection"."requests"
  ADD COLUMN "last_answer" text;

ALTER TABLE "ledger"."checkpoint"
  ADD COLUMN "wallets_balance" numeric;

ALTER TABLE "notices"."outbox"
  ADD COLUMN "unanswered" integer NOT NULL DEFAULT 0;

ALTER TABLE "orders"."checkouts"
  ADD COLUMN "payment_methods" orders.payment_method[];

ALTER TABLE "sandbox"."orders"
  ADD COLUMN "redirect_url" text;

ALTER TABLE "sandbox"."orders"
  ADD COLUMN "cancel_url" text;

ALTER TABLE "wallet"."wallets"
  ADD COLUMN "deactivated_at" timestamp WITH time zone;

ALTER TABLE "wallet"."wallets"
  ADD COLUMN "deactivated_from" uuid;

CREATE TYPE "books"."party" AS (
  "user_id" uuid
);

CREATE OR REPLACE FUNCTION api.cursor (
  p_at timestamp with time zone,
  p_id uuid
)
  RETURNS text
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN ((((EXTRACT(epoch FROM p_at) * (1000000)::numeric))::bigint || '.'::text) || p_id);

CREATE OR REPLACE FUNCTION api.cursor_id (
  p_cursor text
)
  RETURNS uuid
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN (COALESCE(NULLIF(split_part(p_cursor, '.'::text, 2), ''::text), 'ffffffff-ffff-ffff-ffff-ffffffffffff'::text))::uuid;

CREATE OR REPLACE FUNCTION api.cursor_number (
  p_cursor text
)
  RETURNS bigint
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN COALESCE((split_part(p_cursor, '.'::text, 1))::bigint, '9223372036854775807'::bigint);

CREATE OR REPLACE FUNCTION api.cursor_time (
  p_cursor text
)
  RETURNS timestamp WITH time zone
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN COALESCE((to_timestamp((0)::double precision) + ((split_part(p_cursor, '.'::text, 1) || ' microseconds'::text))::interval), 'infinity'::timestamp WITH time zone);

CREATE OR REPLACE FUNCTION api.page (
  p_rows   jsonb[],
  p_total  bigint,
  p_page   bigint,
  p_size   integer,
  p_cursor text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_sort constant jsonb := '{"sorted": true, "unsorted": false, "empty": false}'::jsonb;
  v_goes_on boolean := cardinality(p_rows) > p_size;
begin
  return jsonb_build_object(
    'content', p_rows[1:p_size],
    'pageable', jsonb_build_object(
      'pageNumber', p_page, 'pageSize', p_size, 'sort', v_sort, 'offset', p_page * p_size,
      'paged', true, 'unpaged', false),
    'totalElements', p_total,
    'totalPages', (p_total + p_size - 1) / p_size,
    'last', not v_goes_on,
    'size', p_size,
    'number', p_page,
    'sort', v_sort,
    'numberOfElements', least(cardinality(p_rows), p_size),
    'first', p_page = 0 and p_cursor is null,
    'empty', cardinality(p_rows) = 0,
    'nextCursor', case when v_goes_on then p_rows[p_size] ->> 'cursor' end);
end $function$;

CREATE OR REPLACE FUNCTION api.skipped (
  p_page   bigint,
  p_size   integer,
  p_cursor text
)
  RETURNS bigint
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN CASE WHEN (p_cursor IS NULL) THEN (p_page * p_size) ELSE (0)::bigint END;

CREATE OR REPLACE FUNCTION audit.list (
  p_page   bigint,
  p_size   integer,
  p_cursor text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select api.page(
    array(
      select jsonb_build_object(
        'id', id, 'actorId', actor_id, 'actorName', identity.user_name(actor_id), 'action', action,
        'subjectId', subject_id, 'details', details, 'note', note, 'createdAt', api.local_time(created_at),
        'cursor', id)
      from (
        select * from audit.log where id < api.cursor_number(p_cursor)
        order by id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    (select count(*) from audit.log), p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION audit.refuse_change()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  raise exception 'Those columns of %.% never change: they decide where money goes', tg_table_schema, tg_table_name;
end $function$;

CREATE OR REPLACE FUNCTION books.check_checkpoint (
  p_swept_id bigint
)
  RETURNS SETOF books.breach
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'SYSTEM_ACCOUNT_WRONG', name, format('The account holds %s, but its entries add up to %s.', balance, total)
  from ledger.system_balances() b, lateral (
    select coalesce(sum(amount), 0) from (
      select amount from books.swept_totals where account_id = b.id
      union all
      select amount from ledger.entries where posting_id > p_swept_id and account_id = b.id) parts
  ) source (total)
  where balance <> total;
$function$;

CREATE OR REPLACE FUNCTION books.check_jobs()
  RETURNS SETOF books.breach
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  SET enable_seqscan TO 'on'
  AS $function$
  select 'JOB_FAILING', jobname, 'This job keeps failing: ' || left(messages[1], 300)
  from cron.job join (
    select jobid, array_agg(status order by runid desc) as statuses, array_agg(return_message order by runid desc) as messages
    from cron.job_run_details
    where status in ('succeeded', 'failed') and jobid in (select jobid from cron.job_run_details where status = 'failed')
    group by jobid
  ) runs using (jobid)
  where jobname like 'hazina-%' and statuses[1] = 'failed' and (statuses[2] = 'failed' or schedule not like '% * * * *');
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
  where balance <> open.total
  union all
  select 'SYSTEM_ACCOUNT_WRONG', 'CHECKPOINT', format('The balances at the checkpoint add up to %s, and not to 0.', total)
  from (select wallets_balance + (select sum(checkpoint_balance) from ledger.system_accounts) from ledger.checkpoint) c (total)
  where total <> 0;
$function$;

CREATE OR REPLACE FUNCTION books.check_wallets (
  p_account_ids bigint[]
)
  RETURNS SETOF books.breach
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'WALLET_BALANCE_WRONG', books.wallet_of(a.id),
    format('This wallet shows %s after %s entries, but the ledger gives %s after %s.',
      a.balance, a.entry_count, coalesce(last.balance_after, 0), coalesce(last.sequence, 0))
  from ledger.accounts a left join lateral (
    select sequence, balance_after from ledger.entries
    where account_id = a.id and sequence is not null order by sequence desc limit 1) last on true
  where a.id = any (p_account_ids)
    and (a.balance, a.entry_count) <> (coalesce(last.balance_after, 0), coalesce(last.sequence, 0))
  union all
  select 'WALLET_OWNER_WRONG', books.wallet_of(a.id), 'This wallet and its ledger account do not have the same owner.'
  from ledger.accounts a left join wallet.wallets w on w.account_id = a.id
  where a.id = any (p_account_ids) and w.user_id is distinct from a.owner_id;
$function$;

CREATE OR REPLACE FUNCTION books.close_finding (
  p_id   uuid,
  p_note text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_finding books.findings;
begin
  perform identity.require_super_admin();
  update books.findings set closed_at = now() where id = p_id and closed_at is null returning * into v_finding;
  if not found then
    perform api.refuse('FINDING_NOT_FOUND');
  end if;
  perform books.require_no_interest(v_finding.subject_id);
  perform audit.record('FINDING_CLOSED', p_id::text,
    jsonb_build_object('kind', v_finding.kind, 'subjectId', v_finding.subject_id), p_note);
end $function$;

CREATE OR REPLACE FUNCTION books.compare_order (
  p_order_id     text,
  p_paid         boolean,
  p_amount       numeric,
  p_listed_after timestamp with time zone
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_request collection.requests;
begin
  select * into v_request from collection.requests where order_id = p_order_id;
  if not found then
    perform books.report_event('ORDER_UNKNOWN', p_order_id, format('Selcom lists %s order%s that we do not know.',
      case when p_paid then 'a paid' else 'an unpaid' end, ' of ' || api.shillings(p_amount)));
  elsif not p_paid then
    -- One that we credited while the list was on its way is simply newer than the list.
    if v_request.completed_at < p_listed_after then
      perform books.report_unpaid(p_order_id);
    end if;
  elsif p_amount <> coalesce(v_request.credited_amount, v_request.amount) then
    perform collection.report_other_amount(v_request, p_amount);
  elsif v_request.status <> 'COMPLETED' then
    perform collection.note_listed_as_paid(v_request, p_listed_after);
  end if;
end $function$;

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
    where completed_at >= since and completed_at < p_started_at
      and order_id not in (select jsonb_array_elements_text(p_order_ids))
    order by created_at >= since, random() limit 100));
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
    (select count(*) from matches), p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION books.report_event (
  p_kind       text,
  p_subject_id text,
  p_message    text
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select books.report_condition(p_kind, p_subject_id, p_message)
  where not exists (select from books.findings where (kind, subject_id, message) = (p_kind, p_subject_id, p_message));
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
  if p_subject_id ~ '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' then
    perform identity.require_not_party(user_id) from books.ask('parties', null::books.party, array[p_subject_id::uuid]);
  end if;
end $function$;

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
  ) breaches;

  -- A slice that came up short has no last element, which starts its sweep again.
  update books.progress set
    posting_id = coalesce(v_new[cardinality(v_new)], posting_id),
    swept_posting_id = v_postings[v_slice],
    summed_posting_id = v_postings[v_slice],
    swept_account_id = v_accounts[v_slice],
    checked_at = case when v_final is null then checked_at else now() end;
end $function$;

CREATE OR REPLACE FUNCTION books.withdraw_findings (
  p_subject_id text,
  VARIADIC     p_kinds text[]
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  update books.findings set closed_at = now() where subject_id = p_subject_id and kind = any (p_kinds) and closed_at is null;
end $function$;

CREATE OR REPLACE FUNCTION channels.add (
  p_type              channels.type,
  p_destination       text,
  p_holder_name       text,
  p_code              jsonb,
  p_bank_code         text          DEFAULT NULL::text,
  p_is_on_own_network boolean       DEFAULT NULL::boolean
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_bank text := channels.prepare_add(p_type, p_destination, p_bank_code) ->> 'bank';
  v_id uuid;
begin
  update channels.channels set status = 'DELETED'
  where status = 'PENDING_ACTIVATION'
    and (type, destination, bank) is not distinct from (p_type, p_destination, v_bank);

  insert into channels.channels (type, destination, bank, holder_name, checked_at, is_on_own_network)
  values (p_type, p_destination, v_bank, p_holder_name, now(), p_is_on_own_network)
  returning id into v_id;
  return otp.issue('ADD_CHANNEL', v_id, p_code);
end $function$;

CREATE OR REPLACE FUNCTION channels.name_key (
  p_name text
)
  RETURNS text[]
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
  select array(
    select word from regexp_split_to_table(regexp_replace(upper(p_name collate "und-x-icu"), '[''’.]', '', 'g'), '[\s,-]+') word
    where word <> '' order by word collate "C");
$function$;

CREATE OR REPLACE FUNCTION channels.needs_recheck (
  p_channel channels.channels
)
  RETURNS boolean
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN ((p_channel).has_new_holder OR ((p_channel).checked_at IS NULL) OR ((p_channel).checked_at <= (now() - settings.duration('channelRecheckSeconds'::text))));

CREATE OR REPLACE FUNCTION channels.note_other_network (
  p_user_id     uuid,
  p_type        channels.type,
  p_destination text
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update channels.channels set is_on_own_network = false where id in (
    select id from channels.channels where (user_id, type, destination) = (p_user_id, p_type, p_destination)
    for no key update skip locked);
$function$;

CREATE OR REPLACE FUNCTION channels.record_recheck (
  p_id                uuid,
  p_holder_name       text,
  p_is_on_own_network boolean DEFAULT NULL::boolean
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update channels.channels set
    checked_at = now(),
    has_new_holder = channels.name_key(holder_name) <> channels.name_key(p_holder_name),
    is_on_own_network = p_is_on_own_network
  where id = p_id;
$function$;

CREATE OR REPLACE FUNCTION channels.resolve_bank (
  p_type      channels.type,
  p_bank_code text
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_bank text := (select selcom_code from channels.banks where
    upper(p_bank_code) in (code, selcom_code, upper(replace(name, ' ', ''))) limit 1);
begin
  if p_type <> 'BANK' then
    return null;
  elsif p_bank_code is null then
    perform api.refuse('BANK_CODE_REQUIRED');
  elsif v_bank is null then
    perform api.refuse_field('bankCode', 'is not a bank that we know; see GET /disbursement/banks');
  end if;
  return v_bank;
end $function$;

CREATE OR REPLACE FUNCTION channels.to_json (
  p_channel channels.channels
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'channelId', p_channel.id,
    'channelType', p_channel.type,
    'destinationDisplay', api.mask(p_channel.destination),
    'accountHolderName', p_channel.holder_name,
    'bankName', (select name from channels.banks where selcom_code = p_channel.bank),
    'isPrimary', p_channel.is_primary,
    'status', p_channel.status,
    'isUsable', p_channel.activates_at <= clock_timestamp() and not p_channel.has_new_holder,
    'activatesAt', api.local_time(p_channel.activates_at));
$function$;

CREATE OR REPLACE FUNCTION channels.type_to_pay (
  p_channel channels.channels
)
  RETURNS channels.type
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN CASE WHEN
  (((p_channel).type = ANY (ARRAY['BANK'::channels.type, 'SELCOM_PESA'::channels.type])) OR COALESCE((p_channel).is_on_own_network, starts_with(((p_channel).type)::text,
  api.usual_wallet((p_channel).destination)))) THEN (p_channel).type ELSE NULL::channels.type END;

CREATE OR REPLACE FUNCTION collection.claim_due (
  p_limit      integer,
  p_timeout_ms integer
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  with claimed as (
    update collection.requests r set next_check_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from collection.requests where next_check_at <= now()
      order by next_check_at limit p_limit for no key update skip locked))
    returning collection.to_check(r) as request)
  select coalesce(jsonb_agg(request), '[]') from claimed;
$function$;

CREATE OR REPLACE FUNCTION collection.compare_with_credit (
  p_request     collection.requests,
  p_outcome     text,
  p_paid_amount numeric
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  if p_outcome = 'PAID' and p_paid_amount <> p_request.credited_amount then
    perform collection.report_other_amount(p_request, p_paid_amount);
  elsif p_outcome not in ('PAID', 'UNKNOWN') then
    perform books.report_unpaid(p_request.order_id);
  end if;
  -- A webhook may have been about a reversal, so silence after one is asked about again.
  update collection.requests set next_check_at = coalesce(collection.next_recheck(completed_at),
    case when p_outcome = 'UNKNOWN' and hinted_at > now() - interval '7 days' then now() + interval '1 hour' end)
  where id = p_request.id;
end $function$;

CREATE OR REPLACE FUNCTION collection.credit (
  p_request collection.requests,
  p_amount  numeric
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
  if not collection.is_open(p_request) then
    perform notices.enqueue(identity.verified_phone(p_request.user_id),
      format('Your top-up of %s has arrived in your wallet. Ref %s', api.shillings(p_amount), v_receipt));
  end if;
end $function$;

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
  perform collection.require_within_limits(p_amount);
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

CREATE OR REPLACE FUNCTION collection.next_recheck (
  p_completed_at timestamp with time zone
)
  RETURNS timestamp WITH time zone
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select now() + least(greatest(6 * settings.duration('collectionPollSeconds'), 3 * (now() - p_completed_at)), '50 minutes')
  where p_completed_at > now() - interval '1 hour';
$function$;

CREATE OR REPLACE FUNCTION collection.note_listed_as_paid (
  p_request      collection.requests,
  p_listed_after timestamp with time zone
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  update collection.requests set next_check_at = now(), listed_paid_at = coalesce(listed_paid_at, now())
  where id = (
    select id from collection.requests where id = p_request.id and status <> 'COMPLETED' for no key update skip locked);
  if found and p_request.listed_paid_at < p_listed_after and not exists (
    select from books.findings where subject_id = p_request.id::text and kind = 'TOP_UP_AMOUNT_DIFFERS')
  then
    perform books.report_event('TOP_UP_PAID_BUT_UNCONFIRMED', p_request.id::text, format(
      'Selcom lists order %s as paid, but does not confirm that when asked, so we have not credited its %s.',
      p_request.order_id, api.shillings(p_request.amount)));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION collection.parties (
  p_ids uuid[]
)
  RETURNS SETOF books.party
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select unnest(identity.owners_of(msisdn) || user_id) from collection.requests where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION collection.poll (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_request collection.requests;
  v_order_id text;
begin
  select * into v_request from collection.requests where id = p_id;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  end if;

  update collection.requests set polled_at = now()
  where id = p_id and next_check_at is not null and status <> 'COMPLETED'
    and polled_at <= now() - case
      when hinted_at > polled_at then interval '1 second'
      else settings.duration('collectionPollSeconds')
    end
  returning order_id into v_order_id;

  return jsonb_build_object('request', collection.to_json(v_request), 'orderId', v_order_id);
end $function$;

CREATE OR REPLACE FUNCTION collection.record_check (
  p_order_id     text,
  p_outcome      text,
  p_paid_amount  numeric DEFAULT NULL::numeric,
  p_reason       text    DEFAULT NULL::text,
  p_was_credited boolean DEFAULT false
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_request collection.requests;
begin
  select * into strict v_request from collection.requests where order_id = p_order_id for no key update;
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
  update collection.requests set
    status = case when p_failure is null then 'AWAITING_CUSTOMER_ACTION' else 'FAILED' end::collection.status,
    payment_url = p_payment_url,
    failure_reason = p_failure,
    last_answer = p_answer
  where order_id = p_order_id and status = 'PENDING';
  return (select collection.to_json(r) from collection.requests r where order_id = p_order_id);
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

  perform collection.credit(v_request, p_amount);
  perform audit.record('TOP_UP_RESOLVED', p_id::text,
    jsonb_build_object('amount', p_amount, 'requested', v_request.amount, 'selcom', p_paid_amount), p_note);
  return (select collection.staff_json(r) from collection.requests r where id = p_id);
end $function$;

CREATE OR REPLACE FUNCTION collection.search (
  p_page   bigint,
  p_size   integer,
  p_status collection.status DEFAULT NULL::collection.status,
  p_q      text              DEFAULT NULL::text,
  p_phone  text              DEFAULT NULL::text,
  p_cursor text              DEFAULT NULL::text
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
        and (p_status is null or p_status = case
          when status in ('PENDING', 'AWAITING_CUSTOMER_ACTION') then collection.status_of(r) else status
        end))
    select api.page(
      array(
        select collection.staff_json(r) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      (select count(*) from matches), p_page, p_size, p_cursor));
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
    'msisdn', p_request.msisdn, 'selcomOrderId', p_request.order_id, 'lastAnswer', p_request.last_answer);
$function$;

CREATE OR REPLACE FUNCTION collection.take_hint (
  p_order_id text
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update collection.requests r set hinted_at = clock_timestamp()
  where order_id = p_order_id and hinted_at <= clock_timestamp() - interval '1 second'
  returning collection.to_check(r);
$function$;

CREATE OR REPLACE FUNCTION collection.to_check (
  p_request collection.requests
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN jsonb_build_object('id', (p_request).id, 'orderId', (p_request).order_id, 'wasCredited', ((p_request).status = 'COMPLETED'::collection.status));

CREATE OR REPLACE FUNCTION collection.to_resolve (
  p_id uuid
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_request collection.requests;
begin
  perform identity.require_super_admin();
  perform books.require_no_interest(p_id::text);
  select * into v_request from collection.requests where id = p_id;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  elsif v_request.status = 'COMPLETED' then
    perform api.refuse('ALREADY_CREDITED');
  end if;
  return v_request.order_id;
end $function$;

CREATE OR REPLACE FUNCTION disbursement.claim_due (
  p_limit      integer,
  p_timeout_ms integer
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  with claimed as (
    update disbursement.payouts set polls = polls + 1, next_poll_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from disbursement.payouts where next_poll_at <= now()
      order by next_poll_at limit p_limit for no key update skip locked))
    returning id, transid, channel_type as "channelType")
  select coalesce(jsonb_agg(claimed), '[]') from claimed;
$function$;

CREATE OR REPLACE FUNCTION disbursement.confirm (
  p_token      uuid,
  p_code_hash  text,
  p_timeout_ms integer
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_id uuid := otp.subject_of(p_token, 'WITHDRAW');
  v_payout disbursement.payouts;
  v_refusal jsonb;
begin
  select * into v_payout from disbursement.payouts where id = v_id and debited_at is null for no key update;
  if not found then
    perform api.refuse('ALREADY_PROCESSING');
  end if;

  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal ->> 'refusal' = 'OTP_LOCKED' then
    update disbursement.payouts set status = 'FAILED', failure_reason = 'Too many wrong OTP codes were entered.'
    where id = v_payout.id;
  end if;
  if v_refusal is not null then
    return v_refusal;
  elsif v_payout.status = 'FAILED' then
    perform api.refuse('OTP_EXPIRED');
  end if;

  perform wallet.require_trusted_phone(v_wallet);
  perform disbursement.require_payable(v_wallet, v_payout);
  return disbursement.debit(v_payout.id, p_timeout_ms);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.end_abandoned()
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update disbursement.payouts set status = 'FAILED', failure_reason = 'It was not confirmed within a day.'
  where id = any (array(
    select id from disbursement.payouts where status = 'PENDING_OTP' and created_at <= now() - interval '1 day'
    order by created_at limit 10000 for no key update skip locked));
$function$;

CREATE OR REPLACE FUNCTION disbursement.initiate (
  p_idempotency_key text,
  p_channel_id      uuid,
  p_amount          ledger.amount,
  p_code            jsonb,
  p_may_recheck     boolean       DEFAULT false
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(p_channel_id::text, p_amount::text);
  v_channel channels.channels;
  v_payout disbursement.payouts;
  v_otp jsonb;
begin
  select * into v_payout from disbursement.payouts where kind = 'WITHDRAWAL' and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_payout.fingerprint, v_fingerprint);
    if v_payout.status <> 'PENDING_OTP' then
      perform api.refuse('DUPLICATE_REQUEST');
    end if;
    v_otp := otp.repeat(v_payout.otp_token, p_code);
    -- A fresh code is a fresh chance to pay, so it must pass what the first one did.
    if v_otp ->> 'sendTo' is not null then
      perform wallet.require_trusted_phone(v_wallet);
      perform api.refuse('CHANNEL_HOLDER_CHANGED') from disbursement.usable_channel(p_channel_id) where has_new_holder;
      perform disbursement.require_payable(v_wallet, v_payout);
    end if;
    return jsonb_build_object('payout', disbursement.to_json(v_payout), 'otp', v_otp);
  end if;

  perform wallet.require_trusted_phone(v_wallet);
  perform disbursement.require_within_limits(p_amount);
  v_channel := disbursement.usable_channel(p_channel_id);
  if p_may_recheck and channels.needs_recheck(v_channel) then
    return jsonb_build_object('recheck', jsonb_build_object(
      'channelType', v_channel.type, 'destination', v_channel.destination, 'bank', v_channel.bank));
  elsif v_channel.has_new_holder then
    perform api.refuse('CHANNEL_HOLDER_CHANGED');
  end if;

  insert into disbursement.payouts (
    kind, idempotency_key, fingerprint, amount, channel_type, destination, bank, holder_name)
  values ('WITHDRAWAL', p_idempotency_key, v_fingerprint, p_amount,
    channels.type_to_pay(v_channel), v_channel.destination, v_channel.bank, v_channel.holder_name)
  returning * into v_payout;
  perform disbursement.require_payable(v_wallet, v_payout);

  v_otp := otp.issue('WITHDRAW', v_payout.id, p_code);
  update disbursement.payouts set otp_token = (v_otp ->> 'token')::uuid where id = v_payout.id;
  return jsonb_build_object('payout', disbursement.to_json(v_payout), 'otp', v_otp);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.list (
  p_page   bigint,
  p_size   integer,
  p_cursor text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  with matches as not materialized (select p, created_at, id from disbursement.payouts p where kind = 'WITHDRAWAL')
  select api.page(
    array(
      select disbursement.to_json(p) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    (select count(*) from matches), p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION disbursement.parties (
  p_ids uuid[]
)
  RETURNS SETOF books.party
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select unnest(identity.owners_of(destination) || user_id) from disbursement.payouts where id = any (p_ids);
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

CREATE OR REPLACE FUNCTION disbursement.require_within_limits (
  p_amount numeric
)
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  if p_amount < settings.number('minWithdrawal') then
    perform api.refuse('AMOUNT_BELOW_MINIMUM', jsonb_build_object('limit', settings.number('minWithdrawal')));
  elsif p_amount > settings.number('maxWithdrawal') then
    perform api.refuse('AMOUNT_ABOVE_MAXIMUM', jsonb_build_object('limit', settings.number('maxWithdrawal')));
  elsif p_amount <> trunc(p_amount) then
    perform api.refuse_field('amount', 'must be whole shillings');
  end if;
end $function$;

CREATE OR REPLACE FUNCTION disbursement.search (
  p_page   bigint,
  p_size   integer,
  p_status disbursement.status DEFAULT NULL::disbursement.status,
  p_q      text                DEFAULT NULL::text,
  p_phone  text                DEFAULT NULL::text,
  p_cursor text                DEFAULT NULL::text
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
      where (p_status is null or status = p_status)
        and (p_q is null or id = v_id or user_id = any (v_owners) or destination = v_destination
          or support_ref = v_text or transid = v_text))
    select api.page(
      array(
        select disbursement.staff_json(p) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      (select count(*) from matches), p_page, p_size, p_cursor));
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
  perform disbursement.tell_owner(p_payout,
    case when p_paid then 'has been paid' else 'failed, and your wallet has been refunded with the fees' end);
end $function$;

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
    'createdAt', api.local_time(p_payout.created_at),
    'completedAt', case p_payout.status when 'COMPLETED' then api.local_time(p_payout.settled_at) end);
$function$;

CREATE OR REPLACE FUNCTION disbursement.under_review (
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
  perform identity.require_super_admin();
  perform books.require_no_interest(p_id::text);
  select * into v_payout from disbursement.payouts where id = p_id;
  if not found then
    perform api.refuse('DISBURSEMENT_NOT_FOUND');
  elsif v_payout.status <> 'MANUAL_REVIEW' then
    perform api.refuse('NOT_UNDER_REVIEW', jsonb_build_object('status', v_payout.status));
  end if;
  return jsonb_build_object('transid', v_payout.transid, 'channelType', v_payout.channel_type);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.usable_channel (
  p_id uuid
)
  RETURNS channels.channels
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_channel channels.channels := channels.find(p_id);
begin
  if v_channel.status = 'DELETED' then
    perform api.refuse('CHANNEL_NOT_FOUND');
  elsif v_channel.status <> 'ACTIVE' or v_channel.activates_at > clock_timestamp() then
    perform api.refuse('CHANNEL_NOT_YET_ACTIVE');
  end if;
  return v_channel;
end $function$;

CREATE OR REPLACE FUNCTION history.search (
  p_page      bigint,
  p_size      integer,
  p_from      double precision  DEFAULT NULL::double precision,
  p_until     double precision  DEFAULT NULL::double precision,
  p_type      ledger.entry_type DEFAULT NULL::ledger.entry_type,
  p_direction text              DEFAULT NULL::text,
  p_q         text              DEFAULT NULL::text,
  p_cursor    text              DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  SET plan_cache_mode TO 'force_generic_plan'
  AS $function$
declare
  v_span history.span := history.span_of(p_from, p_until);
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

CREATE OR REPLACE FUNCTION history.statement (
  p_from      double precision,
  p_until     double precision,
  p_most_rows integer
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_span history.span := history.span_of(p_from, p_until);
  v_opening numeric := coalesce(
    (select balance_after from ledger.entries where account_id = v_span.account_id and sequence = v_span.first - 1), 0);
begin
  if v_span.last - v_span.first + 1 > p_most_rows then
    perform api.refuse('STATEMENT_TOO_LONG',
      jsonb_build_object('rows', v_span.last - v_span.first + 1, 'limit', p_most_rows));
  end if;

  return (
    select jsonb_build_object(
      'holder', coalesce(identity.user_name(identity.user_id()), 'Customer'),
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
      'status', case when c.status_from is null then 'COMPLETED' else history.status_of(c.status_from, p.subject_id) end,
      'createdAt', api.local_time(e.created_at),
      'cursor', e.sequence,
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

CREATE OR REPLACE FUNCTION identity.has_ended (
  p_user_id uuid
)
  RETURNS boolean
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  return exists (select from auth.users where id = p_user_id and (deleted_at is not null or banned_until > now()));
end $function$;

CREATE OR REPLACE FUNCTION identity.owners_of (
  p_phone text
)
  RETURNS uuid[]
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return array(select id from auth.users where phone = p_phone and phone_confirmed_at is not null);
end $function$;

CREATE OR REPLACE FUNCTION identity.require_live_session()
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform from auth.sessions s join auth.users u on u.id = s.user_id
  where s.id = identity.session_id()
    and u.id = identity.user_id()
    and u.deleted_at is null
    and coalesce(u.banned_until, '-infinity') <= now()
    and coalesce(s.not_after, 'infinity') > now();
  if not found then
    perform api.refuse('TOKEN_INVALID');
  end if;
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
  if identity.user_id() = any (p_user_ids) then
    perform api.refuse('OWN_ACCOUNT');
  end if;
end $function$;

CREATE OR REPLACE FUNCTION identity.session_id()
  RETURNS uuid
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return (identity.claims() ->> 'session_id')::uuid;
end $function$;

CREATE OR REPLACE FUNCTION identity.signed_in_at()
  RETURNS timestamp WITH time zone
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  return (select created_at from auth.sessions where id = identity.session_id());
end $function$;

CREATE OR REPLACE FUNCTION jobs.record_failure (
  p_job        text,
  p_subject_id text,
  p_error      text
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  with counted as (
    insert into jobs.failures as f (job, subject_id) values (p_job, p_subject_id)
    on conflict (job, subject_id) do update set failures = f.failures + 1, failed_at = now()
    returning failures)
  select books.report_condition('JOB_STUCK', p_subject_id,
    format('The job "%s" has failed on this %s times: %s', p_job, failures, left(p_error, 300)))
  from counted where failures >= 3;
$function$;

CREATE OR REPLACE FUNCTION ledger.advance_checkpoint()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  SET plan_cache_mode TO 'force_custom_plan'
  AS $function$
declare
  v_from bigint;
  v_to bigint;
begin
  select posting_id into v_from from ledger.checkpoint for update;
  v_to := ledger.final_posting_id();
  if v_to > v_from then
    with recent as (
      select least(account_id, 0) as account_id, sum(amount) as amount from ledger.entries
      where posting_id > v_from and posting_id <= v_to group by 1
    ), system_accounts as (
      update ledger.system_accounts set checkpoint_balance = checkpoint_balance + amount from recent where account_id = id
    )
    update ledger.checkpoint set
      posting_id = v_to,
      wallets_balance = coalesce(wallets_balance, (select -sum(checkpoint_balance) from ledger.system_accounts))
        + coalesce((select amount from recent where account_id = 0), 0);
  end if;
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
  with matches as (select m, created_at, user_id from merchants.merchants m where p_status is null or status = p_status)
  select api.page(
    array(
      select merchants.to_json(m) || jsonb_build_object('cursor', api.cursor(created_at, user_id)) from (
        select * from matches where (created_at, user_id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, user_id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    (select count(*) from matches), p_page, p_size, p_cursor);
$function$;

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

CREATE OR REPLACE FUNCTION merchants.payments (
  p_page   bigint,
  p_cursor text   DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_size constant integer := 100;
  v_page jsonb;
begin
  perform merchants.me();
  v_page := api.page(
    array(
      select merchants.payment_json(p) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select p, created_at, id from disbursement.payouts p
        where kind = 'MERCHANT' and (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit v_size + 1 offset api.skipped(p_page, v_size, p_cursor)) page),
    null, p_page, v_size, p_cursor);
  return jsonb_build_object('payments', v_page -> 'content', 'page', p_page, 'nextCursor', v_page -> 'nextCursor');
end $function$;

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
  v_merchant merchants.merchants;
begin
  perform identity.require_super_admin();
  perform identity.require_not_party(p_user_id);
  perform wallet.lock(id) from wallet.wallets where user_id = p_user_id;
  update merchants.merchants set status = p_status where user_id = p_user_id returning * into v_merchant;
  if not found then
    perform api.refuse('MERCHANT_NOT_FOUND');
  end if;
  perform audit.record('MERCHANT_STATUS_SET', p_user_id::text, jsonb_build_object('status', p_status), p_note);
  return merchants.to_json(v_merchant);
end $function$;

CREATE OR REPLACE FUNCTION notices.record_attempt (
  p_id            bigint,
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
      p_failure, v_notice.message));
  end if;
  delete from notices.outbox where id = p_id;
end $function$;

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
  end
  union all
  select 'ESCROW_MISDIRECTED', id::text, 'This escrow does not agree with its order and checkout on who pays whom, or what.'
  from orders.misdirected(p_ids) id;
$function$;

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
      when v_order.seller_id then '{AWAITING_GROUP, PLACED, SHIPPED}'
      else '{AWAITING_GROUP, PLACED}'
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

CREATE OR REPLACE FUNCTION orders.checkout_status (
  p_checkout orders.checkouts
)
  RETURNS text
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  if p_checkout.status = 'OPEN' and p_checkout.expires_at <= clock_timestamp() then
    return 'EXPIRED';
  elsif p_checkout.status = 'PAID' and orders.is_cash_on_delivery(p_checkout.id) then
    return 'ORDERED';
  end if;
  return p_checkout.status;
end $function$;

CREATE OR REPLACE FUNCTION orders.confirm_delivery (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_order orders.orders := orders.lock(p_id, 'buyer');
begin
  perform orders.move(v_order, '{SHIPPED}', 'COMPLETED');
  if orders.is_release_paused(v_order) then
    perform api.refuse('RELEASE_PAUSED');
  end if;
  perform wallet.require_trusted_sign_in(w) from wallet.wallets w where user_id = v_order.buyer_id;
  perform orders.release(v_order);
  return orders.get(p_id);
end $function$;

CREATE OR REPLACE FUNCTION orders.create_checkout (
  p_idempotency_key    text,
  p_items              jsonb,
  p_seller_id          uuid    DEFAULT NULL::uuid,
  p_buyer_id           uuid    DEFAULT NULL::uuid,
  p_seats              integer DEFAULT NULL::integer,
  p_expires_in_seconds integer DEFAULT NULL::integer,
  p_payment_methods    jsonb   DEFAULT NULL::jsonb
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_seller_id uuid := coalesce(p_seller_id, identity.user_id());
  v_methods orders.payment_method[] := (
    select array_agg(distinct method::orders.payment_method) from jsonb_array_elements_text(p_payment_methods) method);
  v_items jsonb;
  v_amount numeric;
  v_fingerprint bytea;
  v_checkout orders.checkouts;
begin
  perform wallet.lock_mine();
  select
    jsonb_agg(jsonb_build_object('name', name, 'quantity', quantity, 'unitPrice', "unitPrice")),
    sum(quantity * "unitPrice")
  into v_items, v_amount
  from jsonb_to_recordset(p_items) as item (name text, quantity integer, "unitPrice" ledger.amount);
  v_fingerprint := api.fingerprint(variadic
    array[v_items::text, v_seller_id::text, p_buyer_id::text, p_seats::text, p_expires_in_seconds::text]
    || v_methods::text[]);

  select * into v_checkout from orders.checkouts
  where created_by = identity.user_id() and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_checkout.fingerprint, v_fingerprint);
    return orders.checkout_json(v_checkout);
  end if;

  if v_seller_id <> identity.user_id() then
    perform identity.require_super_admin();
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
    seller_id, buyer_id, idempotency_key, fingerprint, items, amount, seats, payment_methods, expires_at)
  values (v_seller_id, p_buyer_id, p_idempotency_key, v_fingerprint, v_items, v_amount, p_seats, v_methods,
    now() + coalesce(make_interval(secs => p_expires_in_seconds), settings.duration('checkoutExpirySeconds')))
  returning * into v_checkout;
  if v_seller_id <> identity.user_id() then
    perform audit.record('CHECKOUT_CREATED', v_checkout.id::text, jsonb_build_object('sellerId', v_seller_id), null);
  end if;
  return orders.checkout_json(v_checkout);
end $function$;

CREATE OR REPLACE FUNCTION orders.end_overdue()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform orders.end_all(array(
    select o from orders.orders o
    where due_at <= now() and not (status = 'SHIPPED' and orders.is_release_paused(o))
    order by due_at limit 500 for no key update skip locked));
  perform orders.report_overdue();
end $function$;

CREATE OR REPLACE FUNCTION orders.end_stranded()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform orders.end_all(array(
    select o from orders.orders o
    where status = 'AWAITING_GROUP' and (select status from orders.checkouts where id = o.checkout_id) <> 'OPEN'
    limit 500 for no key update skip locked));
end $function$;

CREATE OR REPLACE FUNCTION orders.free_seat (
  p_order orders.orders
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update orders.checkouts set seats_taken = seats_taken - 1
  where id = p_order.checkout_id and p_order.status = 'AWAITING_GROUP';
$function$;

CREATE OR REPLACE FUNCTION orders.is_cash_on_delivery (
  p_checkout_id uuid
)
  RETURNS boolean
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  return exists (select from orders.orders where checkout_id = p_checkout_id and payment_method = 'CASH_ON_DELIVERY');
end $function$;

CREATE OR REPLACE FUNCTION orders.is_release_paused (
  p_order orders.orders
)
  RETURNS boolean
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return p_order.payment_method = 'WALLET'
    and ('ADMIN' in (wallet.stopped_by(p_order.buyer_id), wallet.stopped_by(p_order.seller_id))) is true;
end $function$;

CREATE OR REPLACE FUNCTION orders.list (
  p_page   bigint,
  p_size   integer,
  p_role   text          DEFAULT NULL::text,
  p_status orders.status DEFAULT NULL::orders.status,
  p_cursor text          DEFAULT NULL::text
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
      select o, created_at, id from orders.orders o
      where (p_status is null or status = p_status)
        and (p_role is null or (p_role = 'BUYER' and buyer_id = v_me) or (p_role = 'SELLER' and seller_id = v_me)))
    select api.page(
      array(
        select orders.to_json(o) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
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
    when p_checkout.seats is not null then '{WALLET}'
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
  where e.id = any (p_ids) and (e.buyer_account, e.seller_account, e.amount, o.amount, o.seller_id) is distinct from (
    (select id from ledger.accounts where owner_id = o.buyer_id),
    (select id from ledger.accounts where owner_id = o.seller_id),
    c.amount, c.amount, c.seller_id);
end $function$;

CREATE OR REPLACE FUNCTION orders.move_escrow (
  p_id   uuid,
  p_from text,
  p_to   text
)
  RETURNS orders.escrows
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_escrow orders.escrows;
begin
  update orders.escrows set status = p_to where id = p_id and status = p_from returning * into v_escrow;
  if not found and exists (select from orders.escrows where id = p_id) then
    raise exception 'The escrow of order % is not %', p_id, p_from;
  elsif exists (select from orders.misdirected(array[p_id])) then
    perform api.refuse('ESCROW_UNDER_REVIEW');
  end if;
  perform books.withdraw_findings(p_id::text, 'ORDER_OVERDUE', 'ORDER_STUCK');
  return v_escrow;
end $function$;

CREATE OR REPLACE FUNCTION orders.parties (
  p_ids uuid[]
)
  RETURNS SETOF books.party
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select unnest(array[buyer_id, seller_id]) from orders.orders where id = any (p_ids)
  union
  select unnest(array[buyer_id, seller_id])
  from wallet.wallets w join orders.orders o on w.user_id in (buyer_id, seller_id) join orders.escrows e on e.id = o.id
  where w.id = any (p_ids) and e.status = 'HELD';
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
  return orders.build_json(v_order, v_checkout.items, v_escrow);
end $function$;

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
      ledger.credit(v_escrow.seller_account, v_escrow.amount - v_escrow.fee, 'SALE'),
      ledger.credit(ledger.revenue(), v_escrow.fee, 'PLATFORM_FEE_COLLECTED')
    ]);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.report_overdue()
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select books.report_condition('ORDER_OVERDUE', id::text, format('This order of %s %s.', api.shillings(amount), why))
  from (
    select id, amount, 'is due for release, but one of its parties is frozen, so an admin must resolve it'
    from orders.orders o where due_at <= now() and status = 'SHIPPED' and orders.is_release_paused(o)
    union all
    select id, amount, 'has been in dispute for two weeks' from orders.orders
    where status = 'DISPUTED' and payment_method = 'WALLET' and updated_at < now() - interval '14 days'
  ) overdue (id, amount, why)
  where not exists (select from books.findings f where kind = 'ORDER_OVERDUE' and subject_id = overdue.id::text and closed_at is null)
    and exists (select from orders.orders where id = overdue.id and status in ('SHIPPED', 'DISPUTED') for share skip locked);
$function$;

CREATE OR REPLACE FUNCTION orders.require_may_spend (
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
  perform wallet.require_funds(p_wallet, p_amount);
  select coalesce(sum(amount), 0) into v_used from (
    select amount from orders.orders
    where buyer_id = p_wallet.user_id and created_at > now() - interval '1 day'
      and payment_method = 'WALLET' and status not in ('CANCELLED', 'REFUNDED')
    union all
    select -amount from ledger.entries
    where account_id = p_wallet.account_id and sequence is not null and created_at > now() - interval '1 day'
      and type = 'SALE_REFUND'
  ) spent;
  if v_used + p_amount > v_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_limit, 'remaining', greatest(v_limit - v_used, 0)));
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
  v_open orders.status[];
begin
  perform identity.require_super_admin();
  perform orders.lock_checkout(checkout_id) from orders.orders where id = p_id;
  v_order := orders.lock(p_id, null);
  perform identity.require_not_party(v_order.buyer_id, v_order.seller_id);
  v_open := case v_order.payment_method
    when 'WALLET' then '{AWAITING_GROUP, PLACED, SHIPPED, DISPUTED}' else '{DISPUTED}'
  end::orders.status[];

  if p_outcome = 'RELEASED' then
    perform orders.move(v_order, v_open, 'COMPLETED');
    perform orders.release(v_order);
  else
    perform orders.move(v_order, v_open, 'REFUNDED');
    perform orders.free_seat(v_order);
    perform orders.refund_escrow(v_order);
  end if;
  perform orders.tell_parties(v_order, case p_outcome when 'RELEASED' then 'seller' else 'buyer' end);
  perform audit.record(case v_order.status when 'DISPUTED' then 'DISPUTE_RESOLVED' else 'ORDER_RESOLVED' end,
    p_id::text, jsonb_build_object('outcome', p_outcome), p_note);
  return orders.get(p_id);
end $function$;

CREATE OR REPLACE FUNCTION orders.return_sale (
  p_order  orders.orders,
  p_seller wallet.wallets
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_escrow orders.escrows := orders.move_escrow(p_order.id, 'RELEASED', 'RETURNED');
begin
  if v_escrow.id is not null then
    perform orders.require_may_spend(p_seller, v_escrow.amount - v_escrow.fee);
    perform ledger.post('escrow-returned', v_escrow.id, 'Refund for order (Escrow: ' || v_escrow.number || ')', array[
      ledger.debit(v_escrow.seller_account, v_escrow.amount - v_escrow.fee, 'SALE_REFUND'),
      ledger.debit(ledger.revenue(), v_escrow.fee, 'SALE_REFUND'),
      ledger.credit(v_escrow.buyer_account, v_escrow.amount, 'PURCHASE_REFUND')
    ]);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.ship (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
begin
  perform orders.move(orders.lock(p_id, 'seller'), '{PLACED}', 'SHIPPED');
  perform wallet.require_active(v_wallet);
  return orders.get(p_id);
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
  return 'PLACED'::orders.status;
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
  select notices.enqueue(identity.verified_phone(party), format('%s of %s was decided for the %s.',
    case p_order.status when 'DISPUTED' then 'The dispute over an order' else 'An order' end,
    api.shillings(p_order.amount), p_decision))
  from unnest(array[p_order.buyer_id, p_order.seller_id]) party;
$function$;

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
  return jsonb_build_object('token', p_token, 'sendTo', identity.require_verified_phone());
end $function$;

CREATE OR REPLACE FUNCTION payment_methods.payer (
  p_id uuid,
  OUT  channel collection.channel,
  OUT  msisdn text
)
  RETURNS record
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_method payment_methods.methods := payment_methods.find(p_id);
begin
  msisdn := substring(v_method.details ->> 'phoneNumber' from '^\+(255[67][0-9]{8})$');
  channel := (case replace(v_method.details ->> 'mccMnc', '-', '_')
    when 'M_PESA' then 'MPESA'
    when 'AIRTEL_MONEY' then 'AIRTEL'
    when 'TIGO_PESA' then 'TIGO'
    when 'EZY_PESA' then 'TIGO'
    when 'HALO_PESA' then 'HALOPESA'
    when 'AZAM_PESA' then null
    else nullif(api.usual_wallet(msisdn), 'TTCL')
  end)::collection.channel;
  if not v_method.is_active or msisdn is null or channel is null then
    perform api.refuse('PAYMENT_METHOD_UNUSABLE');
  end if;
end $function$;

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

  insert into wallet.adjustments (direction, idempotency_key, fingerprint, wallet_id, amount, description)
  values (p_direction, p_idempotency_key, v_fingerprint, v_wallet.id, p_amount,
    coalesce(nullif(p_description, ''),
      case p_direction when 'CREDIT' then 'Wallet top-up' else 'Wallet withdrawal' end))
  on conflict do nothing
  returning * into v_adjustment;
  if not found then
    perform api.require_same_request(fingerprint, v_fingerprint) from wallet.adjustments
    where direction = p_direction and idempotency_key = p_idempotency_key;
    return wallet.to_json(v_wallet);
  end if;

  if v_is_settlement then
    perform audit.record(case p_direction when 'CREDIT' then 'WALLET_CREDITED' else 'WALLET_DEBITED' end,
      v_wallet.id::text, jsonb_build_object('amount', p_amount), coalesce(p_note, p_description));
  else
    perform wallet.require_active(v_wallet);
  end if;
  if p_direction = 'DEBIT' then
    perform wallet.require_funds(v_wallet, p_amount);
  end if;
  perform wallet.post_adjustment(v_adjustment);
  return wallet.to_json(v_wallet);
end $function$;

CREATE OR REPLACE FUNCTION wallet.deactivate (
  p_id     uuid,
  p_reason text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock(p_id);
begin
  if v_wallet.user_id <> identity.user_id() then
    perform books.require_no_interest(p_id::text);
    update wallet.wallets set deactivated_by = 'ADMIN', deactivation_reason = p_reason, updated_at = now()
    where id = p_id;
    perform audit.record('WALLET_DEACTIVATED', p_id::text, '{}', p_reason);
  elsif v_wallet.deactivated_by = 'OWNER' and v_wallet.deactivated_from is distinct from identity.session_id() then
    update wallet.wallets set deactivated_at = now(), deactivated_from = null where id = p_id;
  else
    update wallet.wallets set
      deactivated_by = 'OWNER', deactivation_reason = p_reason, updated_at = now(),
      deactivated_at = now(), deactivated_from = identity.session_id()
    where id = p_id and deactivated_by is null;
  end if;
end $function$;

CREATE OR REPLACE FUNCTION wallet.parties (
  p_ids uuid[]
)
  RETURNS SETOF books.party
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select user_id from wallet.wallets
  where id = any (p_ids || array(select wallet_id from wallet.adjustments where id = any (p_ids)));
$function$;

CREATE OR REPLACE FUNCTION wallet.require_funds (
  p_wallet  wallet.wallets,
  p_amount  numeric,
  p_details jsonb          DEFAULT '{}'::jsonb
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_balance numeric;
  v_is_sound boolean;
begin
  select balance,
    owner_id = p_wallet.user_id
    and balance = coalesce((select balance_after from ledger.entries where account_id = a.id and sequence = a.entry_count), 0)
    and not exists (
      select from books.findings where subject_id = p_wallet.id::text and kind like 'WALLET\_%' and closed_at is null)
  into strict v_balance, v_is_sound from ledger.accounts a where id = p_wallet.account_id;

  if not v_is_sound then
    perform api.refuse('WALLET_UNDER_REVIEW');
  elsif v_balance < p_amount then
    perform api.refuse('INSUFFICIENT_BALANCE',
      p_details || jsonb_build_object('needed', p_amount, 'shortfall', p_amount - v_balance));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION wallet.require_trusted_sign_in (
  p_wallet wallet.wallets
)
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  if p_wallet.deactivated_from is distinct from identity.session_id() and identity.signed_in_at() < p_wallet.deactivated_at then
    perform api.refuse('SIGN_IN_TOO_OLD');
  end if;
end $function$;

CREATE OR REPLACE FUNCTION wallet.search (
  p_page   bigint,
  p_size   integer,
  p_q      text    DEFAULT NULL::text,
  p_phone  text    DEFAULT NULL::text,
  p_cursor text    DEFAULT NULL::text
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
      select w, account_id from wallet.wallets w where p_q is null or user_id = any (v_owners))
    select api.page(
      array(
        select wallet.to_json(w) || wallet.owner_json((w).user_id)
          || jsonb_build_object(
            'deactivatedBy', (w).deactivated_by, 'deactivationReason', (w).deactivation_reason, 'cursor', account_id)
        from (
          select * from matches where account_id < api.cursor_number(p_cursor)
          order by account_id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      (select count(*) from matches), p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION wallet.stopped_by (
  p_user_id uuid
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  return case
    when identity.has_ended(p_user_id) then 'ADMIN'
    else (select deactivated_by from wallet.wallets where user_id = p_user_id)
  end;
end $function$;

CREATE OR REPLACE FUNCTION wallet.to_json (
  p_wallet wallet.wallets
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'walletId', p_wallet.id,
    'accountId', p_wallet.user_id,
    'accountUserName', identity.user_name(p_wallet.user_id),
    'currentBalance', balance,
    'isActive', p_wallet.deactivated_by is null and not identity.has_ended(p_wallet.user_id),
    'createdAt', api.local_time(p_wallet.created_at),
    'updatedAt', api.local_time(greatest(p_wallet.updated_at, last_entry_at)))
  from ledger.accounts where id = p_wallet.account_id;
$function$;

ALTER TABLE "lockdown"."guards"
  ADD CONSTRAINT "guards_kind_check" CHECK ((kind = ANY (ARRAY['trigger'::text, 'key'::text, 'policy'::text, 'grant'::text, 'job'::text])));

CREATE INDEX IF NOT EXISTS payouts_unconfirmed ON disbursement.payouts USING btree (created_at)
  WHERE (status = 'PENDING_OTP'::disbursement.status);

CREATE INDEX IF NOT EXISTS orders_awaiting_group ON orders.orders USING btree (checkout_id)
  WHERE (status = 'AWAITING_GROUP'::orders.status);

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF user_id, TYPE, destination, bank, holder_name ON channels.channels
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, user_id, amount, order_id ON collection.requests
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, user_id, kind, amount, platform_fee, selcom_fee, channel_type, destination, bank, holder_name, transid ON disbursement.payouts
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, owner_id ON ledger.accounts
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, name ON ledger.system_accounts
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF seller_id, buyer_id, items, amount, seats ON orders.checkouts
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, buyer_account, seller_account, amount, fee ON orders.escrows
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, checkout_id, buyer_id, seller_id, payment_method, amount ON orders.orders
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER append_only
  BEFORE DELETE OR UPDATE OR TRUNCATE ON wallet.adjustments
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_rewrite();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, user_id, account_id ON wallet.wallets
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE POLICY "No request reads the swept totals" ON "books"."swept_totals"
  FOR ALL
  TO PUBLIC
  USING (false);

CREATE POLICY "No request reads the jobs' failures" ON "jobs"."failures"
  FOR ALL
  TO PUBLIC
  USING (false);

REVOKE ALL ON FUNCTION "api"."cursor"(timestamp WITH time zone, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."cursor"(timestamp WITH time zone, uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."cursor_id"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."cursor_id"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."cursor_number"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."cursor_number"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."cursor_time"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."cursor_time"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."page"(jsonb[], bigint, bigint, integer, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."page"(jsonb[], bigint, bigint, integer, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "api"."skipped"(bigint, integer, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."skipped"(bigint, integer, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "audit"."list"(bigint, integer, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "audit"."list"(bigint, integer, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "audit"."refuse_change"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "books"."check_checkpoint"(bigint) FROM PUBLIC;

REVOKE ALL ON FUNCTION "books"."check_jobs"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "books"."platform_entries"(bigint, integer, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "books"."platform_entries"(bigint, integer, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "books"."require_no_interest"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "books"."require_no_interest"(text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "books"."withdraw_findings"(text, text[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "channels"."add"(channels.type, text, text, jsonb, text, boolean) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "channels"."add"(channels.type, text, text, jsonb, text, boolean) TO "hazina_user";

REVOKE ALL ON FUNCTION "channels"."name_key"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "channels"."name_key"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "channels"."needs_recheck"(channels.channels) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "channels"."needs_recheck"(channels.channels) TO "hazina_user";

REVOKE ALL ON FUNCTION "channels"."note_other_network"(uuid, channels.type, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "channels"."record_recheck"(uuid, text, boolean) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "channels"."record_recheck"(uuid, text, boolean) TO "hazina_user";

REVOKE ALL ON FUNCTION "channels"."type_to_pay"(channels.channels) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "channels"."type_to_pay"(channels.channels) TO "hazina_user";

REVOKE ALL ON FUNCTION "collection"."compare_with_credit"(collection.requests, text, numeric) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."initiate"(text, ledger.amount, collection.channel, text, uuid, jsonb, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."initiate"(text, ledger.amount, collection.channel, text, uuid, jsonb, text, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "collection"."next_recheck"(timestamp WITH time zone) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."note_listed_as_paid"(collection.requests, timestamp WITH time zone) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."parties"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."record_check"(text, text, numeric, text, boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."record_placement"(text, text, text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."resolve"(uuid, ledger.amount, text, numeric) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."resolve"(uuid, ledger.amount, text, numeric) TO "hazina_staff";

REVOKE ALL ON FUNCTION "collection"."search"(bigint, integer, collection.status, text, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."search"(bigint, integer, collection.status, text, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "collection"."take_hint"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."to_check"(collection.requests) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."to_resolve"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "collection"."to_resolve"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "disbursement"."end_abandoned"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."initiate"(text, uuid, ledger.amount, jsonb, boolean) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."initiate"(text, uuid, ledger.amount, jsonb, boolean) TO "hazina_user";

REVOKE ALL ON FUNCTION "disbursement"."list"(bigint, integer, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."list"(bigint, integer, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "disbursement"."parties"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."record_answer"(text, boolean, text, text, text, text, boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."search"(bigint, integer, disbursement.status, text, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."search"(bigint, integer, disbursement.status, text, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "disbursement"."usable_channel"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."usable_channel"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "history"."search"(bigint, integer, double precision, double precision, ledger.entry_type, text, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "history"."search"(bigint, integer, double precision, double precision, ledger.entry_type, text, text, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "identity"."claims"() FROM "hazina_user";

GRANT EXECUTE ON FUNCTION "identity"."claims"() TO "hazina_user";

REVOKE ALL ON FUNCTION "identity"."has_ended"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "identity"."has_ended"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "identity"."owners_of"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "identity"."require_not_party"(uuid[]) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "identity"."require_not_party"(uuid[]) TO "hazina_user";

REVOKE ALL ON FUNCTION "identity"."session_id"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "identity"."session_id"() TO "hazina_user";

REVOKE ALL ON FUNCTION "identity"."signed_in_at"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "identity"."signed_in_at"() TO "hazina_user";

REVOKE ALL ON FUNCTION "jobs"."record_failure"(text, text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "merchants"."list"(bigint, integer, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "merchants"."list"(bigint, integer, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "merchants"."payments"(bigint, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "merchants"."payments"(bigint, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "notices"."record_attempt"(bigint, text, boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."create_checkout"(text, jsonb, uuid, uuid, integer, integer, jsonb) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."create_checkout"(text, jsonb, uuid, uuid, integer, integer, jsonb) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."end_stranded"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."free_seat"(orders.orders) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."free_seat"(orders.orders) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."is_cash_on_delivery"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."is_cash_on_delivery"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."is_release_paused"(orders.orders) FROM "hazina_user";

GRANT EXECUTE ON FUNCTION "orders"."is_release_paused"(orders.orders) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."list"(bigint, integer, text, orders.status, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."list"(bigint, integer, text, orders.status, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."methods_taken"(orders.checkouts) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."methods_taken"(orders.checkouts) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."misdirected"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."parties"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."report_overdue"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."parties"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."require_trusted_sign_in"(wallet.wallets) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "wallet"."require_trusted_sign_in"(wallet.wallets) TO "hazina_user";

REVOKE ALL ON FUNCTION "wallet"."search"(bigint, integer, text, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "wallet"."search"(bigint, integer, text, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "wallet"."stopped_by"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "wallet"."stopped_by"(uuid) TO "hazina_user";

REVOKE ALL ("checked_at") ON TABLE "channels"."channels" FROM "hazina_user";

GRANT INSERT ("checked_at"), UPDATE ("checked_at") ON TABLE "channels"."channels" TO "hazina_user";

REVOKE ALL ("has_new_holder") ON TABLE "channels"."channels" FROM "hazina_user";

GRANT UPDATE ("has_new_holder") ON TABLE "channels"."channels" TO "hazina_user";

REVOKE ALL ("is_on_own_network") ON TABLE "channels"."channels" FROM "hazina_user";

GRANT INSERT ("is_on_own_network"), UPDATE ("is_on_own_network") ON TABLE "channels"."channels" TO "hazina_user";

REVOKE ALL ("payment_methods") ON TABLE "orders"."checkouts" FROM "hazina_user";

GRANT INSERT ("payment_methods") ON TABLE "orders"."checkouts" TO "hazina_user";

REVOKE ALL ("deactivated_at") ON TABLE "wallet"."wallets" FROM "hazina_user";

GRANT UPDATE ("deactivated_at") ON TABLE "wallet"."wallets" TO "hazina_user";

REVOKE ALL ("deactivated_from") ON TABLE "wallet"."wallets" FROM "hazina_user";

GRANT UPDATE ("deactivated_from") ON TABLE "wallet"."wallets" TO "hazina_user";

do $$
begin
  if exists (select from pg_index join pg_class on oid = indrelid where not indisvalid and relnamespace in (select api.schemas())) then
    raise exception 'An index was left invalid when it was built concurrently. Drop it, and try again.';
  end if;
end $$;

delete from lockdown.guards where kind = 'grant' and name = 'execute on function wallet.search(bigint,integer,text,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.list(bigint,integer,text,orders.status) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function merchants.payments(bigint) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function merchants.list(bigint,integer,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function disbursement.search(bigint,integer,disbursement.status,text,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function disbursement.list(bigint,integer) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function disbursement.initiate(text,uuid,ledger.amount,jsonb) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function collection.search(bigint,integer,collection.status,text,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function collection.resolve(uuid,ledger.amount,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function channels.add(channels.type,text,text,jsonb,text) to hazina_user';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function books.platform_entries(bigint,integer,text) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function audit.list(bigint,integer) to hazina_staff';

delete from lockdown.guards where kind = 'grant' and name = 'execute on function api.page(jsonb[],bigint,bigint,integer) to hazina_user';

insert into settings.entries (name, value, lowest, highest, decimals, may_be_off) overriding system value values
  ('channelRecheckSeconds', '2592000', '1', '31536000', '0', 'false');

insert into lockdown.guards (kind, name, statement) overriding system value values
  ('grant', 'execute on function api.cursor(timestamp with time zone,uuid) to hazina_user', 'grant execute on function api.cursor(timestamp with time zone,uuid) to hazina_user'),
  ('grant', 'execute on function api.cursor_id(text) to hazina_user', 'grant execute on function api.cursor_id(text) to hazina_user'),
  ('grant', 'execute on function api.cursor_number(text) to hazina_user', 'grant execute on function api.cursor_number(text) to hazina_user'),
  ('grant', 'execute on function api.cursor_time(text) to hazina_user', 'grant execute on function api.cursor_time(text) to hazina_user'),
  ('grant', 'execute on function api.page(jsonb[],bigint,bigint,integer,text) to hazina_user', 'grant execute on function api.page(jsonb[],bigint,bigint,integer,text) to hazina_user'),
  ('grant', 'execute on function api.skipped(bigint,integer,text) to hazina_user', 'grant execute on function api.skipped(bigint,integer,text) to hazina_user'),
  ('grant', 'execute on function audit.list(bigint,integer,text) to hazina_staff', 'grant execute on function audit.list(bigint,integer,text) to hazina_staff'),
  ('grant', 'execute on function books.platform_entries(bigint,integer,text,text) to hazina_staff', 'grant execute on function books.platform_entries(bigint,integer,text,text) to hazina_staff'),
  ('grant', 'execute on function books.require_no_interest(text) to hazina_staff', 'grant execute on function books.require_no_interest(text) to hazina_staff'),
  ('grant', 'execute on function channels.add(channels.type,text,text,jsonb,text,boolean) to hazina_user', 'grant execute on function channels.add(channels.type,text,text,jsonb,text,boolean) to hazina_user'),
  ('grant', 'execute on function channels.name_key(text) to hazina_user', 'grant execute on function channels.name_key(text) to hazina_user'),
  ('grant', 'execute on function channels.needs_recheck(channels.channels) to hazina_user', 'grant execute on function channels.needs_recheck(channels.channels) to hazina_user'),
  ('grant', 'execute on function channels.record_recheck(uuid,text,boolean) to hazina_user', 'grant execute on function channels.record_recheck(uuid,text,boolean) to hazina_user'),
  ('grant', 'execute on function channels.type_to_pay(channels.channels) to hazina_user', 'grant execute on function channels.type_to_pay(channels.channels) to hazina_user'),
  ('grant', 'execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb,text,text) to hazina_user', 'grant execute on function collection.initiate(text,ledger.amount,collection.channel,text,uuid,jsonb,text,text) to hazina_user'),
  ('grant', 'execute on function collection.resolve(uuid,ledger.amount,text,numeric) to hazina_staff', 'grant execute on function collection.resolve(uuid,ledger.amount,text,numeric) to hazina_staff'),
  ('grant', 'execute on function collection.search(bigint,integer,collection.status,text,text,text) to hazina_staff', 'grant execute on function collection.search(bigint,integer,collection.status,text,text,text) to hazina_staff'),
  ('grant', 'execute on function collection.to_resolve(uuid) to hazina_staff', 'grant execute on function collection.to_resolve(uuid) to hazina_staff'),
  ('grant', 'execute on function disbursement.initiate(text,uuid,ledger.amount,jsonb,boolean) to hazina_user', 'grant execute on function disbursement.initiate(text,uuid,ledger.amount,jsonb,boolean) to hazina_user'),
  ('grant', 'execute on function disbursement.list(bigint,integer,text) to hazina_user', 'grant execute on function disbursement.list(bigint,integer,text) to hazina_user'),
  ('grant', 'execute on function disbursement.search(bigint,integer,disbursement.status,text,text,text) to hazina_staff', 'grant execute on function disbursement.search(bigint,integer,disbursement.status,text,text,text) to hazina_staff'),
  ('grant', 'execute on function disbursement.usable_channel(uuid) to hazina_user', 'grant execute on function disbursement.usable_channel(uuid) to hazina_user'),
  ('grant', 'execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text,text) to hazina_user', 'grant execute on function history.search(bigint,integer,double precision,double precision,ledger.entry_type,text,text,text) to hazina_user'),
  ('grant', 'execute on function identity.claims() to hazina_user', 'grant execute on function identity.claims() to hazina_user'),
  ('grant', 'execute on function identity.has_ended(uuid) to hazina_user', 'grant execute on function identity.has_ended(uuid) to hazina_user'),
  ('grant', 'execute on function identity.require_not_party(uuid[]) to hazina_user', 'grant execute on function identity.require_not_party(uuid[]) to hazina_user'),
  ('grant', 'execute on function identity.session_id() to hazina_user', 'grant execute on function identity.session_id() to hazina_user'),
  ('grant', 'execute on function identity.signed_in_at() to hazina_user', 'grant execute on function identity.signed_in_at() to hazina_user'),
  ('grant', 'execute on function merchants.list(bigint,integer,text,text) to hazina_staff', 'grant execute on function merchants.list(bigint,integer,text,text) to hazina_staff'),
  ('grant', 'execute on function merchants.payments(bigint,text) to hazina_user', 'grant execute on function merchants.payments(bigint,text) to hazina_user'),
  ('grant', 'execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer,jsonb) to hazina_user', 'grant execute on function orders.create_checkout(text,jsonb,uuid,uuid,integer,integer,jsonb) to hazina_user'),
  ('grant', 'execute on function orders.free_seat(orders.orders) to hazina_user', 'grant execute on function orders.free_seat(orders.orders) to hazina_user'),
  ('grant', 'execute on function orders.is_cash_on_delivery(uuid) to hazina_user', 'grant execute on function orders.is_cash_on_delivery(uuid) to hazina_user'),
  ('grant', 'execute on function orders.is_release_paused(orders.orders) to hazina_user', 'grant execute on function orders.is_release_paused(orders.orders) to hazina_user'),
  ('grant', 'execute on function orders.list(bigint,integer,text,orders.status,text) to hazina_user', 'grant execute on function orders.list(bigint,integer,text,orders.status,text) to hazina_user'),
  ('grant', 'execute on function orders.methods_taken(orders.checkouts) to hazina_user', 'grant execute on function orders.methods_taken(orders.checkouts) to hazina_user'),
  ('grant', 'execute on function wallet.require_trusted_sign_in(wallet.wallets) to hazina_user', 'grant execute on function wallet.require_trusted_sign_in(wallet.wallets) to hazina_user'),
  ('grant', 'execute on function wallet.search(bigint,integer,text,text,text) to hazina_staff', 'grant execute on function wallet.search(bigint,integer,text,text,text) to hazina_staff'),
  ('grant', 'execute on function wallet.stopped_by(uuid) to hazina_user', 'grant execute on function wallet.stopped_by(uuid) to hazina_user'),
  ('grant', 'insert (checked_at) on table channels.channels to hazina_user', 'grant insert (checked_at) on table channels.channels to hazina_user'),
  ('grant', 'insert (is_on_own_network) on table channels.channels to hazina_user', 'grant insert (is_on_own_network) on table channels.channels to hazina_user'),
  ('grant', 'insert (payment_methods) on table orders.checkouts to hazina_user', 'grant insert (payment_methods) on table orders.checkouts to hazina_user'),
  ('grant', 'update (checked_at) on table channels.channels to hazina_user', 'grant update (checked_at) on table channels.channels to hazina_user'),
  ('grant', 'update (deactivated_at) on table wallet.wallets to hazina_user', 'grant update (deactivated_at) on table wallet.wallets to hazina_user'),
  ('grant', 'update (deactivated_from) on table wallet.wallets to hazina_user', 'grant update (deactivated_from) on table wallet.wallets to hazina_user'),
  ('grant', 'update (has_new_holder) on table channels.channels to hazina_user', 'grant update (has_new_holder) on table channels.channels to hazina_user'),
  ('grant', 'update (is_on_own_network) on table channels.channels to hazina_user', 'grant update (is_on_own_network) on table channels.channels to hazina_user'),
  ('job', 'hazina-end-abandoned-withdrawals', 'select cron.schedule(''hazina-end-abandoned-withdrawals'', ''* * * * *'', ''select disbursement.end_abandoned()'')'),
  ('job', 'hazina-end-stranded-orders', 'select cron.schedule(''hazina-end-stranded-orders'', ''*/10 * * * *'', ''select orders.end_stranded()'')'),
  ('job', 'hazina-prune-job-failures', 'select cron.schedule(''hazina-prune-job-failures'', ''37 0 * * *'', ''delete from jobs.failures where failed_at < now() - interval ''''2 days'''''')'),
  ('key', 'api.rate_counters_pkey', 'CREATE UNIQUE INDEX rate_counters_pkey ON api.rate_counters USING btree (caller_id, rate_group)'),
  ('key', 'audit.log_pkey', 'CREATE UNIQUE INDEX log_pkey ON audit.log USING btree (id)'),
  ('key', 'books.findings_open_once', 'CREATE UNIQUE INDEX findings_open_once ON books.findings USING btree (kind, subject_id) WHERE (closed_at IS NULL)'),
  ('key', 'books.findings_pkey', 'CREATE UNIQUE INDEX findings_pkey ON books.findings USING btree (id)'),
  ('key', 'books.progress_pkey', 'CREATE UNIQUE INDEX progress_pkey ON books.progress USING btree (is_the_one)'),
  ('key', 'books.reconciliation_pkey', 'CREATE UNIQUE INDEX reconciliation_pkey ON books.reconciliation USING btree (is_the_one)'),
  ('key', 'books.sweeps_pkey', 'CREATE UNIQUE INDEX sweeps_pkey ON books.sweeps USING btree (source)'),
  ('key', 'books.swept_totals_pkey', 'CREATE UNIQUE INDEX swept_totals_pkey ON books.swept_totals USING btree (account_id)'),
  ('key', 'channels.banks_code_key', 'CREATE UNIQUE INDEX banks_code_key ON channels.banks USING btree (code)'),
  ('key', 'channels.banks_pkey', 'CREATE UNIQUE INDEX banks_pkey ON channels.banks USING btree (selcom_code)'),
  ('key', 'channels.channels_added_once', 'CREATE UNIQUE INDEX channels_added_once ON channels.channels USING btree (user_id, type, destination, bank) NULLS NOT DISTINCT WHERE (status <> ''DELETED''::text)'),
  ('key', 'channels.channels_one_primary', 'CREATE UNIQUE INDEX channels_one_primary ON channels.channels USING btree (user_id) WHERE is_primary'),
  ('key', 'channels.channels_pkey', 'CREATE UNIQUE INDEX channels_pkey ON channels.channels USING btree (id)'),
  ('key', 'collection.requests_order_id_key', 'CREATE UNIQUE INDEX requests_order_id_key ON collection.requests USING btree (order_id)'),
  ('key', 'collection.requests_pkey', 'CREATE UNIQUE INDEX requests_pkey ON collection.requests USING btree (id)'),
  ('key', 'collection.requests_user_id_idempotency_key_key', 'CREATE UNIQUE INDEX requests_user_id_idempotency_key_key ON collection.requests USING btree (user_id, idempotency_key)'),
  ('key', 'disbursement.payouts_pkey', 'CREATE UNIQUE INDEX payouts_pkey ON disbursement.payouts USING btree (id)'),
  ('key', 'disbursement.payouts_support_ref_key', 'CREATE UNIQUE INDEX payouts_support_ref_key ON disbursement.payouts USING btree (support_ref)'),
  ('key', 'disbursement.payouts_transid_key', 'CREATE UNIQUE INDEX payouts_transid_key ON disbursement.payouts USING btree (transid)'),
  ('key', 'disbursement.payouts_user_id_kind_idempotency_key_key', 'CREATE UNIQUE INDEX payouts_user_id_kind_idempotency_key_key ON disbursement.payouts USING btree (user_id, kind, idempotency_key)'),
  ('key', 'history.causes_pkey', 'CREATE UNIQUE INDEX causes_pkey ON history.causes USING btree (cause)'),
  ('key', 'identity.unconfirmed_signups_pkey', 'CREATE UNIQUE INDEX unconfirmed_signups_pkey ON identity.unconfirmed_signups USING btree (user_id)'),
  ('key', 'jobs.failures_pkey', 'CREATE UNIQUE INDEX failures_pkey ON jobs.failures USING btree (job, subject_id)'),
  ('key', 'ledger.a_cause_posts_once', 'CREATE UNIQUE INDEX a_cause_posts_once ON ledger.postings USING btree (subject_id, cause)'),
  ('key', 'ledger.accounts_owner_id_key', 'CREATE UNIQUE INDEX accounts_owner_id_key ON ledger.accounts USING btree (owner_id)'),
  ('key', 'ledger.accounts_pkey', 'CREATE UNIQUE INDEX accounts_pkey ON ledger.accounts USING btree (id)'),
  ('key', 'ledger.checkpoint_pkey', 'CREATE UNIQUE INDEX checkpoint_pkey ON ledger.checkpoint USING btree (is_the_one)'),
  ('key', 'ledger.entries_by_sequence', 'CREATE UNIQUE INDEX entries_by_sequence ON ledger.entries USING btree (account_id, sequence) WHERE (sequence IS NOT NULL)'),
  ('key', 'ledger.entries_pkey', 'CREATE UNIQUE INDEX entries_pkey ON ledger.entries USING btree (id)'),
  ('key', 'ledger.postings_pkey', 'CREATE UNIQUE INDEX postings_pkey ON ledger.postings USING btree (id)'),
  ('key', 'ledger.system_accounts_name_key', 'CREATE UNIQUE INDEX system_accounts_name_key ON ledger.system_accounts USING btree (name)'),
  ('key', 'ledger.system_accounts_pkey', 'CREATE UNIQUE INDEX system_accounts_pkey ON ledger.system_accounts USING btree (id)'),
  ('key', 'lockdown.guards_pkey', 'CREATE UNIQUE INDEX guards_pkey ON lockdown.guards USING btree (kind, name)'),
  ('key', 'merchants.merchants_pkey', 'CREATE UNIQUE INDEX merchants_pkey ON merchants.merchants USING btree (user_id)'),
  ('key', 'notices.outbox_pkey', 'CREATE UNIQUE INDEX outbox_pkey ON notices.outbox USING btree (id)'),
  ('key', 'orders.checkouts_created_by_idempotency_key_key', 'CREATE UNIQUE INDEX checkouts_created_by_idempotency_key_key ON orders.checkouts USING btree (created_by, idempotency_key)'),
  ('key', 'orders.checkouts_pkey', 'CREATE UNIQUE INDEX checkouts_pkey ON orders.checkouts USING btree (id)'),
  ('key', 'orders.escrows_pkey', 'CREATE UNIQUE INDEX escrows_pkey ON orders.escrows USING btree (id)'),
  ('key', 'orders.orders_checkout_id_buyer_id_key', 'CREATE UNIQUE INDEX orders_checkout_id_buyer_id_key ON orders.orders USING btree (checkout_id, buyer_id)'),
  ('key', 'orders.orders_pkey', 'CREATE UNIQUE INDEX orders_pkey ON orders.orders USING btree (id)'),
  ('key', 'otp.codes_pkey', 'CREATE UNIQUE INDEX codes_pkey ON otp.codes USING btree (token)'),
  ('key', 'payment_methods.fields_pkey', 'CREATE UNIQUE INDEX fields_pkey ON payment_methods.fields USING btree (id)'),
  ('key', 'payment_methods.methods_one_default', 'CREATE UNIQUE INDEX methods_one_default ON payment_methods.methods USING btree (user_id) WHERE is_default'),
  ('key', 'payment_methods.methods_pkey', 'CREATE UNIQUE INDEX methods_pkey ON payment_methods.methods USING btree (id)'),
  ('key', 'payment_methods.methods_user_id_identity_key', 'CREATE UNIQUE INDEX methods_user_id_identity_key ON payment_methods.methods USING btree (user_id, identity)'),
  ('key', 'sandbox.messages_pkey', 'CREATE UNIQUE INDEX messages_pkey ON sandbox.messages USING btree (id)'),
  ('key', 'sandbox.orders_pkey', 'CREATE UNIQUE INDEX orders_pkey ON sandbox.orders USING btree (order_id)'),
  ('key', 'sandbox.transfers_pkey', 'CREATE UNIQUE INDEX transfers_pkey ON sandbox.transfers USING btree (transid)'),
  ('key', 'settings.entries_pkey', 'CREATE UNIQUE INDEX entries_pkey ON settings.entries USING btree (name)'),
  ('key', 'settings.sandbox_pkey', 'CREATE UNIQUE INDEX sandbox_pkey ON settings.sandbox USING btree (enabled)'),
  ('key', 'wallet.adjustments_actor_id_direction_idempotency_key_key', 'CREATE UNIQUE INDEX adjustments_actor_id_direction_idempotency_key_key ON wallet.adjustments USING btree (actor_id, direction, idempotency_key)'),
  ('key', 'wallet.adjustments_pkey', 'CREATE UNIQUE INDEX adjustments_pkey ON wallet.adjustments USING btree (id)'),
  ('key', 'wallet.wallets_account_id_key', 'CREATE UNIQUE INDEX wallets_account_id_key ON wallet.wallets USING btree (account_id)'),
  ('key', 'wallet.wallets_pkey', 'CREATE UNIQUE INDEX wallets_pkey ON wallet.wallets USING btree (id)'),
  ('key', 'wallet.wallets_user_id_key', 'CREATE UNIQUE INDEX wallets_user_id_key ON wallet.wallets USING btree (user_id)'),
  ('policy', '"No request reads the jobs'' failures" on jobs.failures', 'create policy "No request reads the jobs'' failures" on jobs.failures as PERMISSIVE for ALL to public using (false)'),
  ('policy', '"No request reads the swept totals" on books.swept_totals', 'create policy "No request reads the swept totals" on books.swept_totals as PERMISSIVE for ALL to public using (false)'),
  ('policy', 'row-level security on books.swept_totals', 'alter table books.swept_totals enable row level security'),
  ('policy', 'row-level security on jobs.failures', 'alter table jobs.failures enable row level security'),
  ('trigger', 'append_only on wallet.adjustments', 'CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON wallet.adjustments FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_rewrite()'),
  ('trigger', 'terms_are_fixed on channels.channels', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF user_id, type, destination, bank, holder_name ON channels.channels FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on collection.requests', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, user_id, amount, order_id ON collection.requests FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on disbursement.payouts', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, user_id, kind, amount, platform_fee, selcom_fee, channel_type, destination, bank, holder_name, transid ON disbursement.payouts FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on ledger.accounts', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, owner_id ON ledger.accounts FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on ledger.system_accounts', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, name ON ledger.system_accounts FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on orders.checkouts', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF seller_id, buyer_id, items, amount, seats ON orders.checkouts FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on orders.escrows', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, buyer_account, seller_account, amount, fee ON orders.escrows FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on orders.orders', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, checkout_id, buyer_id, seller_id, payment_method, amount ON orders.orders FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on wallet.wallets', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, user_id, account_id ON wallet.wallets FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()');

select cron.schedule('hazina-end-abandoned-withdrawals', '* * * * *', 'select disbursement.end_abandoned()');

select cron.schedule('hazina-end-stranded-orders', '*/10 * * * *', 'select orders.end_stranded()');

select cron.schedule('hazina-prune-job-failures', '37 0 * * *', 'delete from jobs.failures where failed_at < now() - interval ''2 days''');

-- By hand, after the draft:
-- End of what is by hand.

create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return 20261220100851;

select lockdown.revoke_defaults();
