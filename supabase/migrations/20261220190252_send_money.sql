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
        auth.users,
        disbursement.payouts,
        ledger.accounts,
        treasury.reported_float,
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

DROP TRIGGER "announce" ON "wallet"."wallets";

ALTER DOMAIN "ledger"."account_id"
  DROP CONSTRAINT "account_exists";

ALTER TABLE "wallet"."wallets"
  DROP CONSTRAINT "wallets_user_id_fkey";

DROP FUNCTION "disbursement"."require_payable"(wallet.wallets, disbursement.payouts);

DROP FUNCTION "orders"."refund_escrow"(orders.orders);

DROP FUNCTION "orders"."release"(orders.orders);

CREATE SCHEMA "bulk";

CREATE SCHEMA "closing";

CREATE SCHEMA "transfers";

CREATE TABLE "bulk"."batches" (
  "id"              uuid                     NOT NULL DEFAULT gen_random_uuid(),
  "user_id"         uuid                     NOT NULL,
  "idempotency_key" text                     NOT NULL,
  "fingerprint"     bytea                    NOT NULL,
  "created_at"      timestamp with time zone NOT NULL DEFAULT now(),
  "finished_at"     timestamp with time zone,
  CONSTRAINT "batches_pkey" PRIMARY KEY (id),
  CONSTRAINT "batches_user_id_idempotency_key_key" UNIQUE (user_id, idempotency_key)
);

ALTER TABLE "bulk"."batches"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "bulk"."rows" (
  "batch_id"  uuid                     NOT NULL,
  "line"      integer                  NOT NULL,
  "payout_id" uuid                     NOT NULL,
  "taken_at"  timestamp with time zone,
  CONSTRAINT "rows_payout_id_key" UNIQUE (payout_id),
  CONSTRAINT "rows_pkey" PRIMARY KEY (batch_id, line)
);

ALTER TABLE "bulk"."rows"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "closing"."unclaimed" (
  "id"          uuid                     NOT NULL DEFAULT gen_random_uuid(),
  "user_id"     uuid                     NOT NULL,
  "amount"      ledger.amount            NOT NULL,
  "created_at"  timestamp with time zone NOT NULL DEFAULT now(),
  "returned_at" timestamp with time zone,
  "returned_to" uuid,
  CONSTRAINT "unclaimed_amount_check" CHECK (((amount)::numeric > (0)::numeric)),
  CONSTRAINT "unclaimed_pkey" PRIMARY KEY (id)
);

ALTER TABLE "closing"."unclaimed"
  ENABLE ROW LEVEL SECURITY;

CREATE TABLE "transfers"."transfers" (
  "id"              uuid                     NOT NULL DEFAULT gen_random_uuid(),
  "idempotency_key" text                     NOT NULL,
  "fingerprint"     bytea                    NOT NULL,
  "otp_token"       uuid,
  "recipient_id"    uuid                     NOT NULL,
  "recipient_phone" text                     NOT NULL,
  "recipient_name"  text                     NOT NULL,
  "amount"          ledger.amount            NOT NULL,
  "fee"             ledger.amount            NOT NULL,
  "note"            text,
  "transaction_ref" text,
  "created_at"      timestamp with time zone NOT NULL DEFAULT now(),
  "completed_at"    timestamp with time zone,
  CONSTRAINT "transfers_amount_check" CHECK (((amount)::numeric > (0)::numeric)),
  CONSTRAINT "transfers_pkey" PRIMARY KEY (id),
  "sender_id"       uuid                     NOT NULL DEFAULT identity.user_id(),
  CONSTRAINT "transfers_check" CHECK ((recipient_id <> sender_id)),
  CONSTRAINT "transfers_sender_id_idempotency_key_key" UNIQUE (sender_id, idempotency_key)
);

ALTER TABLE "transfers"."transfers"
  ENABLE ROW LEVEL SECURITY;

ALTER TABLE "ledger"."accounts"
  ADD COLUMN "is_closed" boolean NOT NULL DEFAULT false;

ALTER TABLE "treasury"."reported_float"
  ADD COLUMN "refused_at" timestamp WITH time zone;

ALTER TABLE "wallet"."wallets"
  ADD COLUMN "closed_at" timestamp WITH time zone;

CREATE TYPE "bulk"."payment" AS (
  "line"      integer,
  "msisdn"    text,
  "amount"    numeric,
  "name"      text,
  "reference" text
);

ALTER TYPE "disbursement"."status" ADD VALUE 'QUEUED' AFTER 'REFUNDED';


CREATE TYPE "ledger"."draft" AS (
  "cause"       text,
  "subject_id"  uuid,
  "description" text,
  "legs"        ledger.leg[]
);

ALTER TYPE "ledger"."entry_type" ADD VALUE 'TRANSFER_OUT' AFTER 'TREASURY';


ALTER TYPE "ledger"."entry_type" ADD VALUE 'TRANSFER_IN' AFTER 'TRANSFER_OUT';


ALTER TYPE "ledger"."entry_type" ADD VALUE 'UNCLAIMED' AFTER 'TRANSFER_IN';


ALTER TYPE "ledger"."entry_type" ADD VALUE 'UNCLAIMED_RETURN' AFTER 'UNCLAIMED';


ALTER TYPE "otp"."purpose" ADD VALUE 'TRANSFER' AFTER 'WITHDRAW';


ALTER TYPE "otp"."purpose" ADD VALUE 'CLOSE_WALLET' AFTER 'TRANSFER';


CREATE OR REPLACE FUNCTION bulk.accept (
  p_payments        jsonb,
  p_problems        jsonb,
  p_is_dry_run      boolean,
  p_idempotency_key text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_payments bulk.payment[] := array(select p from jsonb_populate_recordset(null::bulk.payment, p_payments) p);
  v_count integer := cardinality(v_payments);
  v_amount numeric := (select sum(amount) from unnest(v_payments));
  v_fees jsonb := jsonb_build_object('amount', v_amount,
    'platformFee', v_count * settings.number('platformFee'), 'selcomFee', v_count * settings.number('selcomFee'));
  v_total numeric := v_amount + (v_fees -> 'platformFee')::numeric + (v_fees -> 'selcomFee')::numeric;
  v_problems jsonb := p_problems || bulk.problems(v_payments);
  -- A file that is saved again with another title row is the same batch.
  v_fingerprint bytea := api.fingerprint(variadic array(select (msisdn, trim_scale(amount), name, reference)::text from unnest(v_payments)));
  v_batch bulk.batches;
  v_refusal text;
begin
  perform merchants.require_verified();
  select * into v_batch from bulk.batches where idempotency_key = p_idempotency_key and not p_is_dry_run;
  if found and p_problems = '{}' then
    perform api.require_same_request(v_batch.fingerprint, v_fingerprint);
    return bulk.to_json(v_batch);
  elsif v_problems <> '{}' then
    perform api.refuse('VALIDATION_FAILED', v_problems);
  end if;

  if not p_is_dry_run then
    perform disbursement.require_may_send(v_wallet, v_amount, v_total, v_fees);
    v_batch.id := bulk.debit(v_payments, p_idempotency_key, v_fingerprint);
    return bulk.to_json(bulk.find(v_batch.id));
  end if;

  begin
    perform disbursement.require_may_send(v_wallet, v_amount, v_total, v_fees);
  exception when sqlstate 'HZ001' then
    v_refusal := sqlerrm;
  end;
  return jsonb_build_object(
    'count', v_count, 'amount', v_amount, 'fees', v_total - v_amount, 'total', v_total, 'wouldBeRefusedWith', v_refusal);
end $function$;

CREATE OR REPLACE FUNCTION bulk.announce (
  p_id   uuid,
  p_type text
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select events.emit(p_type, bulk.to_json(b) || jsonb_build_object('userId', user_id), array[user_id], 'batchId')
  from bulk.batches b where id = p_id;
$function$;

CREATE OR REPLACE FUNCTION bulk.cancel (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform merchants.me();
  perform bulk.refund_unsent((bulk.find(p_id)).id);
  return bulk.get(p_id);
end $function$;

CREATE OR REPLACE FUNCTION bulk.cancel_as_staff (
  p_id   uuid,
  p_note text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform identity.require_super_admin(), identity.require_not_party((bulk.find(p_id)).user_id);
  perform audit.record('BATCH_CANCELLED', p_id::text, jsonb_build_object('rows', bulk.refund_unsent(p_id)), p_note);
  return bulk.detail(p_id);
end $function$;

CREATE OR REPLACE FUNCTION bulk.claim_due (
  p_limit      integer,
  p_timeout_ms integer
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_float treasury.reported_float;
  v_is_known boolean;
  v_budget numeric;
  v_ids uuid[];
begin
  perform pg_advisory_xact_lock(hashtextextended('bulk', 0));
  select * into v_float from treasury.reported_float;
  v_is_known := v_float.read_at > now() - interval '10 minutes' and v_float.balance is not null;
  if v_float.refused_at >= greatest(v_float.read_at, now() - interval '5 minutes') then
    return '[]'::jsonb;
  elsif (v_float.refused_at is not null or not v_is_known) and not exists (
    select from disbursement.payouts
    where status = 'COMPLETED' and settled_at > greatest(v_float.refused_at, now() - interval '10 minutes'))
  then
    -- The float may be empty, and nothing has been paid lately to show otherwise, so one row finds out.
    p_limit := 1;
  end if;

  -- Null, which holds nothing back, if the float cannot be read.
  select v_float.balance - coalesce(sum(amount + selcom_fee), 0) into v_budget
  from bulk.rows join disbursement.payouts p on p.id = payout_id
  where v_is_known and taken_at >= v_float.read_at and status <> 'REFUNDED'
  having v_is_known;
  p_limit := greatest(0, least(p_limit, settings.number('bulkPayoutsPerMinute')
    - (select count(*) from bulk.rows where taken_at > now() - interval '1 minute')));

  -- The batches take turns, so that neither a long one nor a row too large for the float keeps another waiting.
  v_ids := array(
    select payout_id from (
      select payout_id, turn, batch, sum(amount + selcom_fee) over (order by turn, batch) as needed
      from bulk.sendable() batch, lateral (
        select payout_id, row_number() over (order by line) as turn from bulk.rows
        where batch_id = batch and taken_at is null order by line limit p_limit) next
      join disbursement.payouts p on p.id = payout_id
      where (amount + selcom_fee > v_budget) is not true) candidates
    where (needed > v_budget) is not true order by turn, batch limit p_limit);

  update bulk.rows set taken_at = now() where payout_id = any (v_ids);
  return to_jsonb(array(select disbursement.start_sending(id, p_timeout_ms) from unnest(v_ids) id));
end $function$;

CREATE OR REPLACE FUNCTION bulk.debit (
  p_payments        bulk.payment[],
  p_idempotency_key text,
  p_fingerprint     bytea
)
  RETURNS uuid
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.open(identity.user_id());
  v_id uuid;
  v_ids uuid[];
  v_drafts ledger.draft[];
begin
  insert into bulk.batches (user_id, idempotency_key, fingerprint) values (v_wallet.user_id, p_idempotency_key, p_fingerprint)
  returning id into v_id;

  with named as materialized (select gen_random_uuid() as id, * from unnest(p_payments)), payouts as (
    insert into disbursement.payouts as p (id, kind, fingerprint, amount, destination, holder_name, reference, metadata)
    select id, 'MERCHANT', '', amount, msisdn, name, reference, jsonb_build_object('batchId', v_id, 'line', line) from named
    returning p.id, disbursement.debit_draft(p, v_wallet.account_id) as draft
  ), queued as (insert into bulk.rows (batch_id, line, payout_id) select v_id, line, id from named)
  select array_agg(id), array_agg(draft) into v_ids, v_drafts from payouts;

  perform ledger.post_all(v_drafts);
  update disbursement.payouts
  set status = 'QUEUED', debited_at = now(), next_poll_at = 'infinity', transaction_ref = ledger.receipt_of(id, 'payout-debited')
  where id = any (v_ids);
  perform bulk.announce(v_id, 'batch.accepted'), jobs.call_soon('batches');
  return v_id;
end $function$;

CREATE OR REPLACE FUNCTION bulk.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'BATCH', id, 'Batch of payouts by ' || identity.user_name(user_id), array[user_id] from bulk.batches
  where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION bulk.detail (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select bulk.with_rows(b) || wallet.owner_json(user_id) from bulk.find(p_id) b;
$function$;

CREATE OR REPLACE FUNCTION bulk.find (
  p_id uuid
)
  RETURNS bulk.batches
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_batch bulk.batches;
begin
  select * into v_batch from bulk.batches where id = p_id;
  if not found then
    perform api.refuse('BATCH_NOT_FOUND');
  end if;
  return v_batch;
end $function$;

CREATE OR REPLACE FUNCTION bulk.finish()
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_batch bulk.batches;
begin
  for v_batch in
    update bulk.batches b set finished_at = now()
    where finished_at is null and not exists (
      select from bulk.rows join disbursement.payouts p on p.id = payout_id where batch_id = b.id and settled_at is null)
    returning *
  loop
    perform bulk.announce(v_batch.id, 'batch.finished'), books.withdraw_findings(v_batch.id::text, 'BATCH_HELD');
    perform notices.tell(v_batch.user_id, 'batchFinished', bulk.to_json(v_batch) -> 'counts');
  end loop;
end $function$;

CREATE OR REPLACE FUNCTION bulk.get (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform merchants.me();
  return bulk.with_rows(bulk.find(p_id));
end $function$;

CREATE OR REPLACE FUNCTION bulk.list (
  p_page   bigint,
  p_size   integer,
  p_cursor text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select api.page(
    array(
      select bulk.to_json(b) || wallet.owner_json(user_id) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select b, * from bulk.batches b where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    api.total((select count(*) from (select from bulk.batches limit api.most_counted() + 1) counted), 'bulk.batches', false),
    p_page, p_size, p_cursor);
$function$;

CREATE OR REPLACE FUNCTION bulk.problems (
  p_payments bulk.payment[]
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select coalesce(jsonb_object_agg('line ' || line, problem), '{}')
  from unnest(p_payments), settings.number('minWithdrawal') lowest, settings.number('maxWithdrawal') highest, concat_ws('. ',
    case when api.usual_wallet(msisdn) is null then 'The number is on a network that cannot be paid' end,
    case
      when amount < lowest then 'The amount is below the minimum of ' || api.shillings(lowest)
      when amount > highest then 'The amount is above the maximum of ' || api.shillings(highest)
      when amount <> trunc(amount) then 'The amount must be whole shillings'
    end,
    case when length(name) > 100 or length(reference) > 100 then 'A name or a reference has at most 100 characters' end) problem
  where problem <> '';
$function$;

CREATE OR REPLACE FUNCTION bulk.refund_unsent (
  p_id uuid
)
  RETURNS integer
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_ids uuid[];
begin
  perform pg_advisory_xact_lock(hashtextextended('bulk', 0));
  with taken as (update bulk.rows set taken_at = '-infinity' where batch_id = p_id and taken_at is null returning payout_id)
  select array(select payout_id from taken) into v_ids;

  perform ledger.post_all(array(select disbursement.settlement(p, false) from disbursement.payouts p where id = any (v_ids)));
  perform disbursement.mark_settled(v_ids, false, 'It was cancelled before it was sent.');
  return cardinality(v_ids);
end $function$;

CREATE OR REPLACE FUNCTION bulk.sendable()
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select b.id from bulk.batches b join merchants.merchants m using (user_id) join wallet.wallets w using (user_id)
  where finished_at is null and m.status = 'verified' and wallet.stopped_by(user_id) is null and not wallet.is_found_broken(w.id)
    and exists (select from bulk.rows where batch_id = b.id and taken_at is null)
    and not settings.value('payoutsPaused')::boolean;
$function$;

CREATE OR REPLACE FUNCTION bulk.standing_breaches()
  RETURNS SETOF books.breach
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'BATCH_HELD', id::text, 'Rows of this batch have waited an hour. A pause, a freeze or the float may be holding them.'
  from bulk.batches b
  where finished_at is null and created_at < now() - interval '1 hour'
    and exists (select from bulk.rows where batch_id = b.id and taken_at is null);
$function$;

CREATE OR REPLACE FUNCTION bulk.to_json (
  p_batch bulk.batches
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'batchId', p_batch.id,
    'status', case when count(settled_at) = count(*) then 'finished' else 'processing' end,
    'count', count(*),
    'amount', sum(amount),
    'fees', sum(total - amount),
    'total', sum(total),
    'counts', jsonb_build_object(
      'pending', count(*) - count(settled_at),
      'completed', count(*) filter (where status = 'COMPLETED'),
      'failed', count(*) filter (where status = 'REFUNDED')),
    'unsent', count(*) - count(taken_at),
    'createdAt', api.local_time(p_batch.created_at))
  from bulk.rows, lateral (select * from disbursement.payouts where id = payout_id offset 0) p where batch_id = p_batch.id;
$function$;

CREATE OR REPLACE FUNCTION bulk.with_rows (
  p_batch bulk.batches
)
  RETURNS jsonb
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select bulk.to_json(p_batch) || jsonb_build_object('payments', array(
    select merchants.payment_json(p) || jsonb_build_object('line', line)
    from bulk.rows, lateral (select p from disbursement.payouts p where id = payout_id offset 0) payout
    where batch_id = p_batch.id order by line));
$function$;

CREATE OR REPLACE FUNCTION channels.forget (
  p_user_id uuid
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  delete from channels.channels where user_id = p_user_id;
$function$;

CREATE OR REPLACE FUNCTION closing.close (
  p_wallet wallet.wallets
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  update ledger.accounts set is_closed = true where id = p_wallet.account_id;
  perform closing.set_aside(p_wallet.account_id);
  update wallet.wallets set
    closed_at = now(), deactivated_by = coalesce(deactivated_by, 'OWNER'), deactivation_reason = 'Closed', phone = null, updated_at = now()
  where id = p_wallet.id;
  perform closing.erase(p_wallet.user_id);
end $function$;

CREATE OR REPLACE FUNCTION closing.confirm (
  p_token     uuid,
  p_code_hash text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_refusal jsonb;
begin
  perform closing.require_closable(v_wallet), otp.subject_of(p_token, 'CLOSE_WALLET');
  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal is not null then
    return v_refusal;
  end if;
  perform notices.tell(v_wallet.user_id, 'walletClosed', '{}'), closing.close(v_wallet);
  return wallet.get(v_wallet.id);
end $function$;

CREATE OR REPLACE FUNCTION closing.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'UNCLAIMED', id, format('%s unclaimed by %s', api.shillings(amount), identity.user_name(user_id)),
    array_remove(array[user_id, returned_to], null)
  from closing.unclaimed where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION closing.erase (
  p_user_id uuid
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_hook regproc;
begin
  for v_hook in select api.hooks('forget') loop
    execute format('select %s($1)', v_hook) using p_user_id;
  end loop;
end $function$;

CREATE OR REPLACE FUNCTION closing.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select u.id, leg.cause, leg.account_id, leg.amount
  from closing.unclaimed u join wallet.wallets w using (user_id), lateral (values
    (true, 'unclaimed', w.account_id, -u.amount),
    (true, 'unclaimed', ledger.unclaimed(), u.amount),
    (returned_at is not null, 'unclaimed-returned', ledger.unclaimed(), -u.amount),
    (returned_at is not null, 'unclaimed-returned',
      coalesce((select account_id from wallet.wallets where user_id = returned_to), ledger.bank()), u.amount)
  ) leg (applies, cause, account_id, amount)
  where u.id = any (p_ids) and leg.applies;
$function$;

CREATE OR REPLACE FUNCTION closing.give_back (
  p_id      uuid,
  p_note    text,
  p_user_id uuid DEFAULT NULL::uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_row closing.unclaimed;
  v_wallet wallet.wallets;
  v_posting_id bigint;
begin
  perform identity.require_super_admin();
  select * into v_row from closing.unclaimed where id = p_id for no key update;
  if not found then
    perform api.refuse('UNCLAIMED_NOT_FOUND');
  elsif v_row.returned_at is not null then
    perform api.refuse('ALREADY_RETURNED');
  elsif v_row.created_at <= greatest(
    (select max(reversed_at) from collection.requests where user_id = v_row.user_id),
    (select max(reversed_at) from deposits.deposits where user_id = v_row.user_id))
  then
    -- The reversal found the wallet empty, so this may be the very money that was taken back.
    perform api.refuse('OWNER_OWES');
  elsif p_user_id is not null then
    v_wallet := wallet.open(p_user_id);
    perform api.refuse('WALLET_CLOSED') where v_wallet.closed_at is not null;
  end if;
  perform identity.require_not_party(v_row.user_id, p_user_id);
  perform approvals.require_for_money('UNCLAIMED_RETURNED', p_id::text,
    format('Return %s of unclaimed money %s', api.shillings(v_row.amount),
      coalesce('to ' || identity.user_name(p_user_id), 'from the bank')), v_row.amount);

  v_posting_id := ledger.post('unclaimed-returned', p_id, 'Return of unclaimed money', array[
    ledger.debit(ledger.unclaimed(), v_row.amount, 'UNCLAIMED_RETURN'),
    ledger.credit(coalesce(v_wallet.account_id, ledger.bank()), v_row.amount, 'UNCLAIMED_RETURN')
  ]);
  update closing.unclaimed set returned_at = now(), returned_to = p_user_id where id = p_id returning * into v_row;
  perform notices.tell(p_user_id, 'staffCredited', jsonb_build_object('amount', v_row.amount, 'reference', ledger.receipt_of(v_posting_id)));
  perform events.emit('unclaimed.returned', closing.to_json(v_row), array[v_row.user_id]);
  perform audit.record('UNCLAIMED_RETURNED', p_id::text, jsonb_build_object('amount', v_row.amount), p_note);
  return closing.to_json(v_row);
end $function$;

CREATE OR REPLACE FUNCTION closing.guard_deletion()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets;
begin
  select * into v_wallet from wallet.wallets where user_id = old.id and closed_at is null for no key update;
  if not found then
    perform closing.erase(old.id);
    return old;
  elsif (select entry_count from ledger.accounts where id = v_wallet.account_id for no key update) > 0
    or closing.under_way_for(old.id) is not null
  then
    raise restrict_violation using message = 'This user''s wallet is in use, and must be closed first: POST /wallet/close';
  end if;
  perform closing.close(v_wallet);
  return old;
end $function$;

CREATE OR REPLACE FUNCTION closing.list (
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
      select u, created_at, id from closing.unclaimed u
      where (p_status is null or (p_status = 'HELD') = (returned_at is null)) and (p_id is null or id = p_id or user_id = p_id))
    select api.page(
      array(
        select closing.to_json(u) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'closing.unclaimed', p_status is not null),
      p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION closing.parties (
  p_ids uuid[]
)
  RETURNS SETOF books.party
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select unnest(array[user_id, returned_to]) from closing.unclaimed where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION closing.request_ids (
  p_after uuid,
  p_limit integer
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from closing.unclaimed where id > p_after order by id limit p_limit;
$function$;

CREATE OR REPLACE FUNCTION closing.require_closable (
  p_wallet wallet.wallets
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_what text := closing.under_way_for(p_wallet.user_id);
  v_balance numeric := (select balance from ledger.accounts where id = p_wallet.account_id for no key update);
begin
  if p_wallet.closed_at is not null then
    perform api.refuse('WALLET_CLOSED');
  end if;
  perform wallet.require_active(p_wallet), wallet.require_trusted_phone(p_wallet), wallet.require_funds(p_wallet, 0);
  if v_what is not null then
    perform api.refuse('STILL_UNDER_WAY', jsonb_build_object('what', v_what));
  elsif v_balance >= settings.number('minWithdrawal') + settings.number('platformFee') + settings.number('selcomFee') then
    perform api.refuse('BALANCE_WITHDRAWABLE', jsonb_build_object('balance', v_balance));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION closing.set_aside (
  p_account_id bigint
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_row closing.unclaimed;
begin
  insert into closing.unclaimed (user_id, amount) select owner_id, balance from ledger.accounts where id = p_account_id and balance > 0
  returning * into v_row;
  if found then
    perform ledger.post('unclaimed', v_row.id, 'Set aside from a closed wallet', array[
      ledger.debit(p_account_id, v_row.amount, 'UNCLAIMED'),
      ledger.credit(ledger.unclaimed(), v_row.amount, 'UNCLAIMED')
    ]);
    perform events.emit('unclaimed.held', closing.to_json(v_row), array[v_row.user_id]);
    perform notices.tell(v_row.user_id, 'moneyUnclaimed', jsonb_build_object('amount', v_row.amount));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION closing.set_aside_late_payment()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform closing.set_aside(new.id);
  return null;
end $function$;

CREATE OR REPLACE FUNCTION closing.start (
  p_code jsonb
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
begin
  perform closing.require_closable(v_wallet);
  return jsonb_build_object(
    'otp', otp.issue('CLOSE_WALLET', v_wallet.id, p_code), 'unclaimedAmount', wallet.to_json(v_wallet) -> 'currentBalance');
end $function$;

CREATE OR REPLACE FUNCTION closing.to_json (
  p_row closing.unclaimed
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'unclaimedId', p_row.id,
    'userId', p_row.user_id,
    'userName', identity.user_name(p_row.user_id),
    'amount', p_row.amount,
    'status', case when p_row.returned_at is null then 'HELD' else 'RETURNED' end,
    'returnedTo', p_row.returned_to,
    'createdAt', api.local_time(p_row.created_at),
    'returnedAt', api.local_time(p_row.returned_at));
$function$;

CREATE OR REPLACE FUNCTION closing.under_way_for (
  p_user_id uuid
)
  RETURNS text
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_hook regproc;
  v_what text;
begin
  for v_hook in select api.hooks('under_way') loop
    execute format('select %s($1)', v_hook) into v_what using p_user_id;
    exit when v_what is not null;
  end loop;
  return v_what;
end $function$;

CREATE OR REPLACE FUNCTION collection.under_way (
  p_user_id uuid
)
  RETURNS text
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'a top-up' from collection.requests r where user_id = p_user_id and collection.is_open(r) and expires_at > now() limit 1;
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
    'userId', p_user_id,
    'name', identity.user_name(p_user_id),
    'phone', case when w.closed_at is null then nullif(u.phone, '') end,
    'email', nullif(u.email, ''),
    'createdAt', api.local_time(coalesce(u.created_at, w.created_at)),
    'walletId', w.id,
    'isActive', wallet.stopped_by(p_user_id) is null,
    'deactivatedBy', wallet.stopped_by(p_user_id),
    'deactivationReason', w.deactivation_reason,
    'closedAt', api.local_time(w.closed_at),
    'merchantStatus', (select status from merchants.merchants where user_id = p_user_id),
    'balance', coalesce((select balance from ledger.accounts where id = w.account_id), 0),
    'inEscrow', coalesce(held.purchases, 0),
    'dueFromSales', coalesce(held.sales, 0),
    'inFlight', (
      select coalesce(sum(total), 0) from disbursement.payouts
      where user_id = p_user_id and debited_at is not null and settled_at is null),
    'channels', array(
      select channels.to_json(c) from channels.channels c where user_id = p_user_id and status = 'ACTIVE' order by confirmed_at))
  into v_customer
  from orders.held_for(p_user_id) held
    left join auth.users u on u.id = p_user_id left join wallet.wallets w on w.user_id = p_user_id
  where coalesce(u.id, w.user_id) is not null;

  if not found then
    perform api.refuse('USER_NOT_FOUND');
  end if;
  return v_customer;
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
  v_posting_id := ledger.post(disbursement.debit_draft(v_payout, (wallet.open(v_payout.user_id)).account_id));
  return disbursement.start_sending(p_id, p_timeout_ms, ledger.receipt_of(v_posting_id));
end $function$;

CREATE OR REPLACE FUNCTION disbursement.debit_draft (
  p_payout     disbursement.payouts,
  p_account_id bigint
)
  RETURNS ledger.draft
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return ('payout-debited', p_payout.id, disbursement.describe(p_payout), array[
    ledger.debit(p_account_id, p_payout.total, 'WALLET_WITHDRAWAL'),
    ledger.credit(ledger.payouts_in_flight(), p_payout.total, 'WALLET_WITHDRAWAL')
  ])::ledger.draft;
end $function$;

CREATE OR REPLACE FUNCTION disbursement.mark_settled (
  p_ids            uuid[],
  p_paid           boolean,
  p_failure_reason text
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  update disbursement.payouts set
    status = case when p_paid then 'COMPLETED' else 'REFUNDED' end::disbursement.status,
    failure_reason = case when not p_paid then p_failure_reason end,
    settled_at = now(),
    next_poll_at = null
  where id = any (p_ids);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.require_may_send (
  p_wallet  wallet.wallets,
  p_amount  numeric,
  p_total   numeric,
  p_details jsonb          DEFAULT '{}'::jsonb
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
  perform wallet.require_funds(p_wallet, p_total, p_details);
  perform collection.require_not_on_hold(p_wallet, p_total);

  select coalesce(sum(amount), 0) into v_used from (
    select amount from disbursement.payouts
    where user_id = p_wallet.user_id and debited_at > now() - interval '1 day' and status not in ('REFUNDED', 'QUEUED')
    union all
    select amount from disbursement.payouts
    where user_id = p_wallet.user_id and status = 'QUEUED' and debited_at is not null and settled_at is null
    union all
    select amount from transfers.transfers where sender_id = p_wallet.user_id and completed_at > now() - interval '1 day'
  ) sent;
  if v_used + p_amount > v_limit then
    perform api.refuse('DAILY_LIMIT_EXCEEDED',
      jsonb_build_object('limit', v_limit, 'remaining', greatest(v_limit - v_used, 0)));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION disbursement.require_payable (
  p_wallet wallet.wallets,
  p_payout disbursement.payouts
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select disbursement.require_may_send(p_wallet, p_payout.amount, p_payout.total, jsonb_build_object(
    'amount', p_payout.amount, 'platformFee', p_payout.platform_fee, 'selcomFee', p_payout.selcom_fee));
$function$;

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
  perform ledger.post(disbursement.settlement(p_payout, p_paid));
  perform disbursement.mark_settled(array[p_payout.id], p_paid, p_failure_reason);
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
  -- A batch has one text for all its rows.
  perform disbursement.tell_owner(p_payout, case when p_paid then 'Paid' else 'Refunded' end)
  where not exists (select from bulk.rows where payout_id = p_payout.id);
end $function$;

CREATE OR REPLACE FUNCTION disbursement.settlement (
  p_payout disbursement.payouts,
  p_paid   boolean
)
  RETURNS ledger.draft
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  if p_paid then
    return ('payout-settled', p_payout.id, disbursement.describe(p_payout), array[
      ledger.debit(ledger.payouts_in_flight(), p_payout.total, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.selcom_float(), p_payout.amount, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.selcom_fees(), p_payout.selcom_fee, 'WALLET_WITHDRAWAL'),
      ledger.credit(ledger.revenue(), p_payout.platform_fee, 'PLATFORM_FEE_COLLECTED')
    ])::ledger.draft;
  end if;
  return ('payout-settled', p_payout.id, 'Refund: ' || disbursement.describe(p_payout), array[
    ledger.debit(ledger.payouts_in_flight(), p_payout.total, 'WITHDRAWAL_REFUND'),
    ledger.credit((wallet.open(p_payout.user_id)).account_id, p_payout.total, 'WITHDRAWAL_REFUND')
  ])::ledger.draft;
end $function$;

CREATE OR REPLACE FUNCTION disbursement.start_sending (
  p_id         uuid,
  p_timeout_ms integer,
  p_receipt    text    DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_payout disbursement.payouts;
begin
  update disbursement.payouts set
    status = 'PROCESSING',
    debited_at = now(),
    transaction_ref = coalesce(transaction_ref, p_receipt),
    next_poll_at = jobs.lease_end(p_timeout_ms) + settings.duration('payoutPollSeconds')
  where id = p_id and status in ('PENDING_OTP', 'QUEUED')
  returning * into strict v_payout;

  return jsonb_build_object(
    'id', p_id,
    'transid', v_payout.transid,
    'amount', v_payout.amount,
    'channelType', v_payout.channel_type,
    'destination', v_payout.destination,
    'bank', v_payout.bank,
    'holderName', v_payout.holder_name,
    'sender', identity.contact(v_payout.user_id));
end $function$;

CREATE OR REPLACE FUNCTION disbursement.under_way (
  p_user_id uuid
)
  RETURNS text
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select 'a payout' from disbursement.payouts where user_id = p_user_id and debited_at is not null and settled_at is null limit 1;
$function$;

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
  return not exists (select from auth.users where id = p_user_id and deleted_at is null and (banned_until > now()) is not true);
end $function$;

CREATE OR REPLACE FUNCTION identity.user_name (
  p_user_id uuid
)
  RETURNS text
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  return coalesce((
    select left(coalesce(
      nullif(btrim(raw_user_meta_data ->> 'username'), ''),
      nullif(btrim(raw_user_meta_data ->> 'name'), ''),
      api.mask(nullif(phone, '')),
      nullif(split_part(email, '@', 1), ''),
      'Customer'), 200)
    from auth.users where id = p_user_id
  ), (select 'Deleted user' from wallet.wallets where user_id = p_user_id));
end $function$;

CREATE OR REPLACE FUNCTION ledger.post (
  p_draft ledger.draft
)
  RETURNS bigint
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  return ledger.post(p_draft.cause, p_draft.subject_id, p_draft.description, p_draft.legs);
end $function$;

CREATE OR REPLACE FUNCTION ledger.post_all (
  p_drafts ledger.draft[]
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  SET plan_cache_mode TO 'force_generic_plan'
  SET jit TO 'off'
  AS $function$
declare
  v_posted integer;
begin
  if cardinality(p_drafts) = 0 then
    return;
  end if;
  perform ledger.lock_accounts(array(
    select account_id from unnest(p_drafts) d, unnest(d.legs) where account_id > 0 and amount <> 0));

  with drafts as materialized (
    select nextval('ledger.postings_id_seq') as id, * from unnest(p_drafts)
  ), postings as (
    insert into ledger.postings (id, cause, subject_id, description) overriding system value
    select id, cause, subject_id, description from drafts
  ), legs as (
    select id as posting_id, leg.* from drafts, unnest(legs) leg where amount <> 0
  ), wallet_legs as (
    -- How many of the wallet's entries come after this one, and what they add up to.
    select *, count(*) over later as entries_after, coalesce(sum(amount) over later, 0) as amount_after
    from legs where account_id > 0
    window later as (partition by account_id order by posting_id desc rows between unbounded preceding and 1 preceding)
  ), wallets as (
    update ledger.accounts a set
      balance = balance + total,
      entry_count = entry_count + entries,
      last_entry_at = greatest(clock_timestamp(), last_entry_at + entries * interval '1 microsecond')
    from (select account_id, sum(amount) as total, count(*) as entries from wallet_legs group by 1) totals
    where a.id = account_id
    returning a.id, last_entry_at, entry_count, balance
  ), entries as (
    insert into ledger.entries (posting_id, account_id, type, amount, created_at, sequence, balance_after)
    select posting_id, account_id, type, amount, last_entry_at - entries_after * interval '1 microsecond',
      entry_count - entries_after, balance - amount_after
    from wallet_legs join wallets on id = account_id
    union all
    select posting_id, account_id, type, amount, clock_timestamp(), null, null from legs where account_id < 0
    order by 1
    returning posting_id
  )
  select count(distinct posting_id) into v_posted from entries;

  if v_posted <> cardinality(p_drafts) then
    raise check_violation using message = 'A posting needs legs, and legs a posting';
  end if;
end $function$;

CREATE OR REPLACE FUNCTION ledger.receipt_of (
  p_subject_id uuid,
  p_cause      text
)
  RETURNS text
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select ledger.receipt_of(id) from ledger.postings where subject_id = p_subject_id and cause = p_cause;
$function$;

CREATE OR REPLACE FUNCTION ledger.require_sound_legs()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_problem text;
  v_is_a_set boolean;
begin
  select min(posting_id) <> max(posting_id), case
    when sum(amount) <> 0 then 'The legs of a posting must sum to zero'
    when not exists (select from ledger.postings where id = min(legs.posting_id))
      then 'A posting needs legs, and legs a posting'
    when bool_or((account_id > 0) <> (sequence is not null) or (sequence is null) <> (balance_after is null))
      then 'Wallets keep a running balance, and system accounts do not'
  end into v_is_a_set, v_problem from legs;

  -- Grouping costs more than all of the above, so one posting alone is spared it.
  if v_is_a_set and v_problem is null then
    select case when sum(amount) <> 0 then 'The legs of a posting must sum to zero' else 'A posting needs legs, and legs a posting' end
    into v_problem from legs group by posting_id
    having sum(amount) <> 0 or not exists (select from ledger.postings where id = legs.posting_id offset 0) limit 1;
  end if;
  if v_problem is not null then
    raise check_violation using message = v_problem;
  end if;
  return null;
end $function$;

CREATE OR REPLACE FUNCTION ledger.unclaimed()
  RETURNS bigint
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
RETURN '-11'::integer;

CREATE OR REPLACE FUNCTION merchants.forget (
  p_user_id uuid
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update merchants.merchants set phone = null, email = '', status = 'rejected' where user_id = p_user_id;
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
  v_fingerprint bytea := api.fingerprint(
    variadic array[p_msisdn, p_amount::text, p_name] || api.own_parts(p_reference, p_metadata));
  v_payout disbursement.payouts;
  v_transfer jsonb;
begin
  perform merchants.require_verified();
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

CREATE OR REPLACE FUNCTION merchants.require_verified()
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
declare
  v_status text := merchants.me() ->> 'status';
begin
  if v_status <> 'verified' then
    perform api.refuse('MERCHANT_NOT_VERIFIED', jsonb_build_object('status', v_status));
  end if;
end $function$;

CREATE OR REPLACE FUNCTION orders.end_all (
  p_orders orders.orders[]
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  perform ledger.lock_accounts(array(
    select case o.status when 'SHIPPED' then seller_account else buyer_account end
    from unnest(p_orders) o join orders.escrows using (id)));
  begin
    perform orders.end_together(p_orders) where cardinality(p_orders) > 0;
  exception when others then
    if cardinality(p_orders) > 1 then
      perform orders.end_all(array[o]) from unnest(p_orders) o;
    else
      perform books.report_condition('ORDER_STUCK', p_orders[1].id::text, 'This order could not be ended: ' || sqlerrm);
      update orders.orders set due_at = now() + interval '1 hour' where id = p_orders[1].id and due_at is not null;
    end if;
  end;
end $function$;

CREATE OR REPLACE FUNCTION orders.end_together (
  p_orders orders.orders[]
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_ids uuid[] := array(select id from unnest(p_orders));
  v_drafts ledger.draft[];
begin
  if exists (select from orders.misdirected(v_ids)) then
    perform api.refuse('ESCROW_UNDER_REVIEW');
  end if;
  update orders.orders
  set status = case status when 'SHIPPED' then 'COMPLETED' else 'CANCELLED' end::orders.status, due_at = null, updated_at = now()
  where id = any (v_ids);

  with settled as (
    update orders.escrows e set status = case o.status when 'SHIPPED' then 'RELEASED' else 'REFUNDED' end
    from unnest(p_orders) o where e.id = o.id
    returning orders.settlement(o, e) as draft)
  select array(select draft from settled) into v_drafts;
  -- An escrow that had ended already makes this fail, since its cause has been posted.
  perform ledger.post_all(v_drafts);
  perform books.withdraw_findings(id::text, 'ORDER_OVERDUE', 'ORDER_STUCK') from unnest(v_ids) id;
end $function$;

CREATE OR REPLACE FUNCTION orders.refund_escrow (
  p_order orders.orders
)
  RETURNS void
  LANGUAGE sql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
  select ledger.post(orders.settlement(p_order, e)) from orders.move_escrow(p_order.id, 'HELD', 'REFUNDED') e where id is not null;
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
  select ledger.post(orders.settlement(p_order, e)) from orders.move_escrow(p_order.id, 'HELD', 'RELEASED') e where id is not null;
$function$;

CREATE OR REPLACE FUNCTION orders.settlement (
  p_order  orders.orders,
  p_escrow orders.escrows
)
  RETURNS ledger.draft
  LANGUAGE plpgsql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
declare
  v_fee numeric := p_escrow.fee - p_escrow.refunded_fee;
  v_held numeric := p_escrow.amount - p_escrow.unpaid;
begin
  if p_escrow.status = 'RELEASED' then
    return ('escrow-settled', p_escrow.id, 'Sale (Escrow: ' || p_escrow.number || ')', array[
      ledger.debit(ledger.escrow(), v_held, 'ESCROW_RELEASE'),
      ledger.credit(p_escrow.buyer_account, p_escrow.refunded, 'ESCROW_REFUND'),
      ledger.credit(p_escrow.seller_account, v_held - p_escrow.refunded - v_fee, 'SALE'),
      ledger.credit(ledger.revenue(), v_fee, 'PLATFORM_FEE_COLLECTED')
    ])::ledger.draft;
  end if;
  return ('escrow-settled', p_escrow.id, 'Refund for order (Escrow: ' || p_escrow.number || ')', array[
    ledger.debit(ledger.escrow(), v_held, 'ESCROW_REFUND'),
    ledger.credit(p_escrow.buyer_account, v_held, case
      when p_order.status = 'DISPUTED' then 'ESCROW_REFUND'
      when p_order.is_group then 'GROUP_REFUND'
      when p_order.has_installments then 'INSTALLMENT_REFUND'
      else 'PURCHASE_REFUND'
    end::ledger.entry_type)
  ])::ledger.draft;
end $function$;

CREATE OR REPLACE FUNCTION orders.under_way (
  p_user_id uuid
)
  RETURNS text
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select 'an order' from orders.orders
  where (buyer_id = p_user_id or seller_id = p_user_id) and status not in ('COMPLETED', 'CANCELLED', 'REFUNDED')
  union all
  select 'a checkout' from orders.checkouts c where seller_id = p_user_id and status = 'OPEN' and orders.checkout_status(c) = 'OPEN'
  limit 1;
$function$;

CREATE OR REPLACE FUNCTION otp.forget (
  p_user_id uuid
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  delete from otp.codes where user_id = p_user_id;
$function$;

CREATE OR REPLACE FUNCTION payment_methods.forget (
  p_user_id uuid
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  delete from payment_methods.methods where user_id = p_user_id;
$function$;

CREATE OR REPLACE FUNCTION search.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'CUSTOMER', id, search.name_and_contact(id), array[id] from unnest(p_ids) id where identity.user_name(id) is not null;
$function$;

CREATE OR REPLACE FUNCTION search.forget (
  p_user_id uuid
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  select search.index_users(array[p_user_id]);
$function$;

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
  where id = any (p_ids) and deleted_at is null and term <> '' and (term !~ '^[0-9]+$' or not wallet.is_closed(id))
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
  select concat_ws(', ', identity.user_name(p_user_id), case
    when wallet.is_closed(p_user_id) then 'closed'
    else (select coalesce('+' || nullif(phone, ''), nullif(email, '')) from auth.users where id = p_user_id)
  end);
$function$;

CREATE OR REPLACE FUNCTION transfers.confirm (
  p_token     uuid,
  p_code_hash text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_id uuid := otp.subject_of(p_token, 'TRANSFER');
  v_transfer transfers.transfers;
  v_refusal jsonb;
begin
  select * into v_transfer from transfers.transfers where id = v_id for no key update;
  if not found then
    perform api.refuse('RECIPIENT_NOT_FOUND');
  elsif v_transfer.completed_at is not null then
    perform api.refuse('ALREADY_PROCESSING');
  end if;
  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal is not null then
    return v_refusal;
  end if;

  perform transfers.require_may_send(v_wallet, v_transfer.amount, v_transfer.fee);
  if (transfers.recipient(v_transfer.recipient_phone)).id <> v_transfer.recipient_id then
    perform api.refuse('RECIPIENT_NOT_FOUND');
  end if;
  perform transfers.post(v_id);
  return transfers.get(v_id);
end $function$;

CREATE OR REPLACE FUNCTION transfers.described (
  p_ids uuid[]
)
  RETURNS SETOF search.hit
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id, 'TRANSFER', id,
    format('Transfer of %s from %s to %s', api.shillings(amount), identity.user_name(sender_id), identity.user_name(recipient_id)),
    array[sender_id, recipient_id]
  from transfers.transfers where id = any (p_ids) and completed_at is not null;
$function$;

CREATE OR REPLACE FUNCTION transfers.expected_legs (
  p_ids uuid[]
)
  RETURNS SETOF books.leg
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select t.id, 'transfer', leg.account_id, leg.amount
  from transfers.transfers t, lateral (values
    ((select account_id from wallet.wallets where user_id = sender_id), -t.amount - fee),
    ((select account_id from wallet.wallets where user_id = recipient_id), t.amount),
    (ledger.revenue(), fee)
  ) leg (account_id, amount)
  where t.id = any (p_ids) and completed_at is not null;
$function$;

CREATE OR REPLACE FUNCTION transfers.forget (
  p_user_id uuid
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  delete from transfers.transfers where id = any (array(
    select id from transfers.transfers where (sender_id = p_user_id or recipient_id = p_user_id) and completed_at is null
    for update skip locked));
$function$;

CREATE OR REPLACE FUNCTION transfers.get (
  p_id uuid
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_transfer transfers.transfers;
begin
  select * into v_transfer from transfers.transfers where id = p_id;
  if not found then
    perform api.refuse('TRANSFER_NOT_FOUND');
  end if;
  return transfers.to_json(v_transfer);
end $function$;


CREATE OR REPLACE FUNCTION transfers.history_details (
  p_id   uuid,
  p_type ledger.entry_type
)
  RETURNS jsonb
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return (select jsonb_build_object('platformFee', fee) from transfers.transfers where id = p_id and p_type = 'TRANSFER_OUT');
end $function$;

CREATE OR REPLACE FUNCTION transfers.initiate (
  p_idempotency_key text,
  p_phone           text,
  p_amount          ledger.amount,
  p_code            jsonb,
  p_note            text          DEFAULT NULL::text
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(p_phone, p_amount::text, p_note);
  v_fee numeric := settings.number('transferFee');
  v_transfer transfers.transfers;
  v_otp jsonb;
begin
  select * into v_transfer from transfers.transfers where sender_id = v_wallet.user_id and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_transfer.fingerprint, v_fingerprint);
    v_otp := otp.repeat(v_transfer.otp_token, p_code);
    perform transfers.require_may_send(v_wallet, p_amount, v_transfer.fee) where v_otp ->> 'sendTo' is not null;
    return jsonb_build_object('transfer', transfers.to_json(v_transfer), 'otp', v_otp);
  end if;

  perform transfers.require_may_send(v_wallet, p_amount, v_fee);
  insert into transfers.transfers (idempotency_key, fingerprint, recipient_id, recipient_phone, recipient_name, amount, fee, note)
  select p_idempotency_key, v_fingerprint, id, p_phone, name, p_amount, v_fee, p_note from transfers.recipient(p_phone)
  returning * into v_transfer;

  v_otp := otp.issue('TRANSFER', v_transfer.id, p_code);
  update transfers.transfers set otp_token = (v_otp ->> 'token')::uuid where id = v_transfer.id;
  return jsonb_build_object('transfer', transfers.to_json(v_transfer), 'otp', v_otp);
end $function$;

CREATE OR REPLACE FUNCTION transfers.name_with_phone (
  p_name  text,
  p_phone text
)
  RETURNS text
  LANGUAGE sql
  STABLE
  SET search_path TO ''
RETURN concat_ws(' '::text, NULLIF(p_name, api.mask(p_phone)), api.mask(p_phone));

CREATE OR REPLACE FUNCTION transfers.parties (
  p_ids uuid[]
)
  RETURNS SETOF books.party
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select unnest(array[sender_id, recipient_id]) from transfers.transfers where id = any (p_ids);
$function$;

CREATE OR REPLACE FUNCTION transfers.post (
  p_id uuid
)
  RETURNS void
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_transfer transfers.transfers;
  v_sender wallet.wallets := wallet.open(identity.user_id());
  v_recipient wallet.wallets;
  -- Anyone can call themselves anything, so their number goes with it.
  v_from text := transfers.name_with_phone(left(identity.user_name(v_sender.user_id), 26), identity.verified_phone(v_sender.user_id));
  v_posting_id bigint;
  v_told jsonb;
begin
  select * into strict v_transfer from transfers.transfers where id = p_id and sender_id = v_sender.user_id;
  v_recipient := wallet.open(v_transfer.recipient_id);
  v_posting_id := ledger.post('transfer', p_id,
    format('Transfer from %s to %s', v_from, transfers.name_with_phone(v_transfer.recipient_name, v_transfer.recipient_phone))
      || coalesce(': ' || v_transfer.note, ''),
    array[
      ledger.debit(v_sender.account_id, v_transfer.amount + v_transfer.fee, 'TRANSFER_OUT'),
      ledger.credit(v_recipient.account_id, v_transfer.amount, 'TRANSFER_IN'),
      ledger.credit(ledger.revenue(), v_transfer.fee, 'PLATFORM_FEE_COLLECTED')
    ]);
  -- The cap is checked only here, where it takes an OTP to find out, since it says something of another's balance.
  if (select is_closed or balance > settings.number('maxBalance') from ledger.accounts where id = v_recipient.account_id) then
    perform api.refuse('RECIPIENT_NOT_FOUND');
  end if;

  select jsonb_object_agg(type, ledger.receipt(e)) into v_told from ledger.entries e where posting_id = v_posting_id;
  update transfers.transfers set completed_at = now(), transaction_ref = v_told ->> 'TRANSFER_OUT' where id = p_id
  returning * into v_transfer;

  perform notices.tell(v_sender.user_id, 'moneySent', jsonb_build_object('amount', v_transfer.amount,
    'name', transfers.name_with_phone(v_transfer.recipient_name, v_transfer.recipient_phone), 'reference', v_told -> 'TRANSFER_OUT'));
  perform notices.tell(v_recipient.user_id, 'moneyReceived',
    jsonb_build_object('amount', v_transfer.amount, 'from', v_from, 'reference', v_told -> 'TRANSFER_IN'));
  perform events.emit('transfer.completed',
    transfers.to_json(v_transfer) || jsonb_build_object('userId', v_sender.user_id, 'recipientId', v_recipient.user_id),
    array[v_sender.user_id, v_recipient.user_id], 'transferId');
end $function$;

CREATE OR REPLACE FUNCTION transfers.recipient (
  p_phone text,
  OUT     id uuid,
  OUT     name text
)
  RETURNS record
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  id := (identity.owners_of(p_phone))[1];
  if id = identity.user_id() then
    perform api.refuse('OWN_WALLET');
  elsif id is null or wallet.stopped_by(id) is not null or identity.is_backend(id) then
    perform api.refuse('RECIPIENT_NOT_FOUND');
  end if;
  name := identity.user_name(id);
  if name <> api.mask(p_phone) then
    name := left(regexp_replace(name, '(\S{1,2})\S*', '\1***', 'g'), 26);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION transfers.request_ids (
  p_after uuid,
  p_limit integer
)
  RETURNS SETOF uuid
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select id from transfers.transfers where id > p_after order by id limit p_limit;
$function$;

CREATE OR REPLACE FUNCTION transfers.require_may_send (
  p_wallet wallet.wallets,
  p_amount numeric,
  p_fee    numeric
)
  RETURNS void
  LANGUAGE plpgsql
  SET search_path TO ''
  AS $function$
begin
  if not settings.value('transfersEnabled')::boolean then
    perform api.refuse('TRANSFERS_OFF');
  elsif p_amount > settings.number('maxWithdrawal') then
    perform api.refuse('AMOUNT_ABOVE_MAXIMUM', jsonb_build_object('limit', settings.number('maxWithdrawal')));
  end if;
  perform wallet.require_trusted_phone(p_wallet), disbursement.require_may_send(p_wallet, p_amount, p_amount + p_fee);
end $function$;

CREATE OR REPLACE FUNCTION transfers.search (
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
  v_parties uuid[] := wallet.owners_of_phone(p_phone) || v_id;
begin
  return (
    with matches as not materialized (
      select t, * from transfers.transfers t
      where completed_at is not null and (p_q is null or id = v_id or sender_id = any (v_parties) or recipient_id = any (v_parties)))
    select api.page(
      array(
        select transfers.to_json(t) || jsonb_build_object(
          'senderId', sender_id, 'senderName', identity.user_name(sender_id),
          'recipientId', recipient_id, 'recipientName', identity.user_name(recipient_id), 'cursor', api.cursor(completed_at, id))
        from (
          select * from matches where (completed_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by completed_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'transfers.transfers', p_q is not null),
      p_page, p_size, p_cursor));
end $function$;

CREATE OR REPLACE FUNCTION transfers.to_json (
  p_transfer transfers.transfers
)
  RETURNS jsonb
  LANGUAGE sql
  STABLE
  SET search_path TO ''
  AS $function$
  select jsonb_build_object(
    'transferId', p_transfer.id,
    'status', case when p_transfer.completed_at is null then 'PENDING_OTP' else 'COMPLETED' end,
    'amount', p_transfer.amount,
    'fee', p_transfer.fee,
    'totalDebited', p_transfer.amount + p_transfer.fee,
    'currency', 'TZS',
    'recipientName', p_transfer.recipient_name,
    'recipientPhone', api.mask(p_transfer.recipient_phone),
    'note', p_transfer.note,
    'transactionRef', p_transfer.transaction_ref,
    'createdAt', api.local_time(p_transfer.created_at),
    'completedAt', api.local_time(p_transfer.completed_at));
$function$;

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
      ('UNCLAIMED', 'owed', 'unclaimed'),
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

CREATE OR REPLACE FUNCTION treasury.record_float_refusal (
  p_answer text
)
  RETURNS void
  LANGUAGE sql
  SET search_path TO ''
  AS $function$
  update treasury.reported_float set refused_at = now();
  select books.report_condition('FLOAT_LOW', 'SELCOM_FLOAT', 'Selcom refused a payout for lack of float: ' || p_answer);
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
  if v_wallet.closed_at is not null then
    perform api.refuse('WALLET_CLOSED');
  elsif v_wallet.user_id <> identity.user_id() or v_wallet.deactivated_by = 'ADMIN' then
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

CREATE OR REPLACE FUNCTION wallet.announce()
  RETURNS TRIGGER
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  perform events.emit(
    case
      when new.deactivated_by is null then 'wallet.unfrozen'
      when new.closed_at is distinct from old.closed_at then 'wallet.closed'
      else 'wallet.frozen'
    end,
    wallet.to_json(new) || jsonb_build_object('userId', new.user_id, 'deactivatedBy', new.deactivated_by),
    array[new.user_id], 'walletId');
  return null;
end $function$;

CREATE OR REPLACE FUNCTION wallet.is_closed (
  p_user_id uuid
)
  RETURNS boolean
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return exists (select from wallet.wallets where user_id = p_user_id and closed_at is not null);
end $function$;

CREATE OR REPLACE FUNCTION wallet.is_found_broken (
  p_id uuid
)
  RETURNS boolean
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return exists (select from books.findings where subject_id = p_id::text and kind like 'WALLET\_%' and closed_at is null);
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
  where user_id = new.id and phone is distinct from new.phone and closed_at is null for no key update;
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

CREATE OR REPLACE FUNCTION wallet.open (
  p_user_id uuid
)
  RETURNS wallet.wallets
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_wallet wallet.wallets;
begin
  select * into v_wallet from wallet.wallets where user_id = p_user_id;
  if found then
    return v_wallet;
  end if;
  perform from auth.users where id = p_user_id for key share;
  if not found then
    perform api.refuse('USER_NOT_FOUND');
  end if;

  with account as (
    insert into ledger.accounts (owner_id) values (p_user_id) on conflict (owner_id) do nothing returning id)
  insert into wallet.wallets (user_id, account_id, phone)
  select p_user_id, id, identity.verified_phone(p_user_id) from account;

  select * into strict v_wallet from wallet.wallets where user_id = p_user_id;
  return v_wallet;
end $function$;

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
    and not wallet.is_found_broken(p_wallet.id)
  into strict v_balance, v_is_sound from ledger.accounts a where id = p_wallet.account_id;

  if not v_is_sound then
    perform api.refuse('WALLET_UNDER_REVIEW');
  elsif v_balance < p_amount then
    perform api.refuse('INSUFFICIENT_BALANCE',
      p_details || jsonb_build_object('needed', p_amount, 'shortfall', p_amount - v_balance));
  end if;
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
    'closedAt', api.local_time(p_wallet.closed_at),
    'createdAt', api.local_time(p_wallet.created_at),
    'updatedAt', api.local_time(greatest(p_wallet.updated_at, last_entry_at)))
  from ledger.accounts where id = p_wallet.account_id;
$function$;

ALTER TABLE "bulk"."batches"
  ADD CONSTRAINT "batches_user_id_fkey" FOREIGN KEY (user_id) REFERENCES wallet.wallets(user_id);

ALTER TABLE "bulk"."rows"
  ADD CONSTRAINT "rows_batch_id_fkey" FOREIGN KEY (batch_id) REFERENCES bulk.batches(id);

ALTER TABLE "bulk"."rows"
  ADD CONSTRAINT "rows_payout_id_fkey" FOREIGN KEY (payout_id) REFERENCES disbursement.payouts(id);

ALTER TABLE "closing"."unclaimed"
  ADD CONSTRAINT "unclaimed_returned_to_fkey" FOREIGN KEY (returned_to) REFERENCES wallet.wallets(user_id);

ALTER TABLE "closing"."unclaimed"
  ADD CONSTRAINT "unclaimed_user_id_fkey" FOREIGN KEY (user_id) REFERENCES wallet.wallets(user_id);

ALTER DOMAIN "ledger"."account_id"
  ADD CONSTRAINT "account_exists" CHECK (((VALUE >= '-11'::integer) AND (VALUE <> 0))) NOT VALID;

CREATE INDEX IF NOT EXISTS batches_by_time ON bulk.batches USING btree (created_at);

CREATE INDEX IF NOT EXISTS batches_under_way ON bulk.batches USING btree (created_at)
  WHERE (finished_at IS NULL);

CREATE INDEX IF NOT EXISTS rows_by_taking ON bulk.rows USING btree (taken_at);

CREATE INDEX IF NOT EXISTS rows_queued ON bulk.rows USING btree (batch_id, line)
  WHERE (taken_at IS NULL);

CREATE INDEX IF NOT EXISTS unclaimed_by_time ON closing.unclaimed USING btree (created_at);

CREATE INDEX IF NOT EXISTS unclaimed_by_user ON closing.unclaimed USING btree (user_id);

CREATE INDEX IF NOT EXISTS transfers_by_recipient ON transfers.transfers USING btree (recipient_id, completed_at);

CREATE INDEX IF NOT EXISTS transfers_by_time ON transfers.transfers USING btree (completed_at);

CREATE TRIGGER hazina_guard_deletion
  BEFORE DELETE ON auth.users
  FOR EACH ROW
  EXECUTE FUNCTION closing.guard_deletion();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF batch_id, line, payout_id ON bulk.rows
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, user_id, amount ON closing.unclaimed
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE CONSTRAINT TRIGGER set_aside_late_payment
  AFTER UPDATE ON ledger.accounts DEFERRABLE INITIALLY DEFERRED
  FOR EACH ROW
  WHEN ((new.is_closed AND ((new.balance)::numeric > (old.balance)::numeric)))
  EXECUTE FUNCTION closing.set_aside_late_payment();

CREATE TRIGGER announce
  AFTER UPDATE OF deactivated_by ON wallet.wallets
  FOR EACH ROW
  WHEN (((old.deactivated_by IS DISTINCT FROM new.deactivated_by) OR (old.closed_at IS DISTINCT FROM new.closed_at)))
  EXECUTE FUNCTION wallet.announce();

CREATE POLICY "Merchants read their own batches" ON "bulk"."batches"
  FOR SELECT
  TO "hazina_user"
  USING ((user_id = ( SELECT identity.user_id() AS user_id)));

CREATE POLICY "Staff read every batch" ON "bulk"."batches"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "A row is seen with its batch" ON "bulk"."rows"
  FOR SELECT
  TO "hazina_user"
  USING ((EXISTS ( SELECT
   FROM bulk.batches
  WHERE (batches.id = rows.batch_id)
 OFFSET 0)));

CREATE POLICY "Staff read all unclaimed money" ON "closing"."unclaimed"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

CREATE POLICY "Staff read every transfer" ON "transfers"."transfers"
  FOR SELECT
  TO "hazina_staff"
  USING (( SELECT identity.is_staff() AS is_staff));

COMMENT ON SCHEMA "bulk" IS 'Hazina: a merchant''s payments to many people at once';

COMMENT ON SCHEMA "closing" IS 'Hazina: closing a wallet, and the money that its owner leaves behind';

COMMENT ON SCHEMA "transfers" IS 'Hazina: money from one wallet to another';

REVOKE ALL ON FUNCTION "bulk"."accept"(jsonb, jsonb, boolean, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."accept"(jsonb, jsonb, boolean, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "bulk"."announce"(uuid, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "bulk"."cancel"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."cancel"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "bulk"."cancel_as_staff"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."cancel_as_staff"(uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "bulk"."claim_due"(integer, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "bulk"."debit"(bulk.payment[], text, bytea) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."debit"(bulk.payment[], text, bytea) TO "hazina_user";

REVOKE ALL ON FUNCTION "bulk"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "bulk"."detail"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."detail"(uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "bulk"."find"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."find"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "bulk"."finish"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "bulk"."get"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."get"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "bulk"."list"(bigint, integer, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."list"(bigint, integer, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "bulk"."problems"(bulk.payment[]) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."problems"(bulk.payment[]) TO "hazina_user";

REVOKE ALL ON FUNCTION "bulk"."refund_unsent"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."refund_unsent"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "bulk"."sendable"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "bulk"."standing_breaches"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "bulk"."to_json"(bulk.batches) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."to_json"(bulk.batches) TO "hazina_user";

REVOKE ALL ON FUNCTION "bulk"."with_rows"(bulk.batches) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "bulk"."with_rows"(bulk.batches) TO "hazina_user";

REVOKE ALL ON FUNCTION "channels"."forget"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."close"(wallet.wallets) FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."confirm"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "closing"."confirm"(uuid, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "closing"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."erase"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."expected_legs"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."give_back"(uuid, text, uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "closing"."give_back"(uuid, text, uuid) TO "hazina_staff";

REVOKE ALL ON FUNCTION "closing"."guard_deletion"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."list"(bigint, integer, text, uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "closing"."list"(bigint, integer, text, uuid, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "closing"."parties"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."request_ids"(uuid, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."require_closable"(wallet.wallets) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "closing"."require_closable"(wallet.wallets) TO "hazina_user";

REVOKE ALL ON FUNCTION "closing"."set_aside"(bigint) FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."set_aside_late_payment"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "closing"."start"(jsonb) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "closing"."start"(jsonb) TO "hazina_user";

REVOKE ALL ON FUNCTION "closing"."to_json"(closing.unclaimed) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "closing"."to_json"(closing.unclaimed) TO "hazina_staff";

REVOKE ALL ON FUNCTION "closing"."under_way_for"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "collection"."under_way"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."debit_draft"(disbursement.payouts, bigint) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."mark_settled"(uuid[], boolean, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."require_may_send"(wallet.wallets, numeric, numeric, jsonb) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."require_may_send"(wallet.wallets, numeric, numeric, jsonb) TO "hazina_user";

REVOKE ALL ON FUNCTION "disbursement"."require_payable"(wallet.wallets, disbursement.payouts) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "disbursement"."require_payable"(wallet.wallets, disbursement.payouts) TO "hazina_user";

REVOKE ALL ON FUNCTION "disbursement"."settlement"(disbursement.payouts, boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."start_sending"(uuid, integer, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "disbursement"."under_way"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "ledger"."post"(ledger.draft) FROM PUBLIC;

REVOKE ALL ON FUNCTION "ledger"."post_all"(ledger.draft[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "ledger"."receipt_of"(uuid, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "ledger"."unclaimed"() FROM PUBLIC;

REVOKE ALL ON FUNCTION "merchants"."forget"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "merchants"."require_verified"() FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "merchants"."require_verified"() TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."end_together"(orders.orders[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."refund_escrow"(orders.orders) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."refund_escrow"(orders.orders) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."release"(orders.orders) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "orders"."release"(orders.orders) TO "hazina_user";

REVOKE ALL ON FUNCTION "orders"."settlement"(orders.orders, orders.escrows) FROM PUBLIC;

REVOKE ALL ON FUNCTION "orders"."under_way"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "otp"."forget"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "payment_methods"."forget"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "search"."forget"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "transfers"."confirm"(uuid, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "transfers"."confirm"(uuid, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "transfers"."described"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "transfers"."expected_legs"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "transfers"."forget"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "transfers"."get"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "transfers"."get"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "transfers"."history_details"(uuid, ledger.entry_type) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "transfers"."history_details"(uuid, ledger.entry_type) TO "hazina_user";

REVOKE ALL ON FUNCTION "transfers"."initiate"(text, text, ledger.amount, jsonb, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "transfers"."initiate"(text, text, ledger.amount, jsonb, text) TO "hazina_user";

REVOKE ALL ON FUNCTION "transfers"."name_with_phone"(text, text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "transfers"."parties"(uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION "transfers"."post"(uuid) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "transfers"."post"(uuid) TO "hazina_user";

REVOKE ALL ON FUNCTION "transfers"."recipient"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "transfers"."recipient"(text) TO "hazina_user";

REVOKE ALL ON FUNCTION "transfers"."request_ids"(uuid, integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION "transfers"."require_may_send"(wallet.wallets, numeric, numeric) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "transfers"."require_may_send"(wallet.wallets, numeric, numeric) TO "hazina_user";

REVOKE ALL ON FUNCTION "transfers"."search"(bigint, integer, text, text, text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "transfers"."search"(bigint, integer, text, text, text) TO "hazina_staff";

REVOKE ALL ON FUNCTION "transfers"."to_json"(transfers.transfers) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "transfers"."to_json"(transfers.transfers) TO "hazina_user";

REVOKE ALL ON FUNCTION "treasury"."record_float_refusal"(text) FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."is_closed"(uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION "wallet"."is_found_broken"(uuid) FROM PUBLIC;

GRANT USAGE ON SCHEMA "bulk" TO "hazina_user";

GRANT USAGE ON SCHEMA "closing" TO "hazina_user";

GRANT USAGE ON SCHEMA "transfers" TO "hazina_user";

GRANT SELECT ON TABLE "bulk"."batches" TO "hazina_user";

GRANT SELECT ON TABLE "bulk"."rows" TO "hazina_user";

GRANT SELECT ON TABLE "closing"."unclaimed" TO "hazina_staff";

GRANT INSERT ("amount") ON TABLE "transfers"."transfers" TO "hazina_user";

GRANT INSERT ("fee") ON TABLE "transfers"."transfers" TO "hazina_user";

GRANT INSERT ("fingerprint") ON TABLE "transfers"."transfers" TO "hazina_user";

GRANT INSERT ("idempotency_key") ON TABLE "transfers"."transfers" TO "hazina_user";

GRANT INSERT ("note") ON TABLE "transfers"."transfers" TO "hazina_user";

GRANT UPDATE ("otp_token") ON TABLE "transfers"."transfers" TO "hazina_user";

GRANT INSERT ("recipient_id") ON TABLE "transfers"."transfers" TO "hazina_user";

GRANT INSERT ("recipient_name") ON TABLE "transfers"."transfers" TO "hazina_user";

GRANT INSERT ("recipient_phone") ON TABLE "transfers"."transfers" TO "hazina_user";

GRANT SELECT ON TABLE "transfers"."transfers" TO "hazina_user";

ALTER TABLE "transfers"."transfers"
  ADD CONSTRAINT "transfers_sender_id_fkey" FOREIGN KEY (sender_id) REFERENCES wallet.wallets(user_id);

CREATE INDEX IF NOT EXISTS transfers_by_sender ON transfers.transfers USING btree (sender_id, completed_at);

CREATE TRIGGER terms_are_fixed
  BEFORE UPDATE OF id, sender_id, recipient_id, amount, fee ON transfers.transfers
  FOR EACH STATEMENT
  EXECUTE FUNCTION audit.refuse_change();

CREATE POLICY "Users hold the transfers that they send" ON "transfers"."transfers"
  FOR ALL
  TO "hazina_user"
  USING ((sender_id = ( SELECT identity.user_id() AS user_id)));

do $$
begin
  if exists (select from pg_index join pg_class on oid = indrelid where not indisvalid and relnamespace in (select api.schemas())) then
    raise exception 'An index was left invalid when it was built concurrently. Drop it, and try again.';
  end if;
end $$;

insert into settings.entries (name, value, lowest, highest, decimals, may_be_off) overriding system value values
  ('bulkPayoutsPerMinute', '1000', '1', '1000000', '0', 'false'),
  ('transferFee', '0', '0', '1000000', '2', 'false'),
  ('transfersEnabled', 'false', NULL, NULL, '0', 'false');

insert into ledger.system_accounts (id, name, checkpoint_balance) overriding system value values
  ('-11', 'UNCLAIMED', '0');

insert into history.causes (cause, reference_type, details_from, subject_field) overriding system value values
  ('transfer', 'TRANSFER', 'transfers.history_details', 'transferId'),
  ('unclaimed', 'UNCLAIMED', NULL, NULL),
  ('unclaimed-returned', 'UNCLAIMED', NULL, NULL);

update lockdown.guards set statement = case when statement is not distinct from 'CREATE TRIGGER announce AFTER UPDATE OF deactivated_by ON wallet.wallets FOR EACH ROW WHEN ((old.deactivated_by IS DISTINCT FROM new.deactivated_by)) EXECUTE FUNCTION wallet.announce()' then 'CREATE TRIGGER announce AFTER UPDATE OF deactivated_by ON wallet.wallets FOR EACH ROW WHEN (((old.deactivated_by IS DISTINCT FROM new.deactivated_by) OR (old.closed_at IS DISTINCT FROM new.closed_at))) EXECUTE FUNCTION wallet.announce()' else statement end
where kind = 'trigger' and name = 'announce on wallet.wallets';

insert into lockdown.guards (kind, name, statement) overriding system value values
  ('grant', 'execute on function bulk.accept(jsonb,jsonb,boolean,text) to hazina_user', 'grant execute on function bulk.accept(jsonb,jsonb,boolean,text) to hazina_user'),
  ('grant', 'execute on function bulk.cancel(uuid) to hazina_user', 'grant execute on function bulk.cancel(uuid) to hazina_user'),
  ('grant', 'execute on function bulk.cancel_as_staff(uuid,text) to hazina_staff', 'grant execute on function bulk.cancel_as_staff(uuid,text) to hazina_staff'),
  ('grant', 'execute on function bulk.debit(bulk.payment[],text,bytea) to hazina_user', 'grant execute on function bulk.debit(bulk.payment[],text,bytea) to hazina_user'),
  ('grant', 'execute on function bulk.detail(uuid) to hazina_staff', 'grant execute on function bulk.detail(uuid) to hazina_staff'),
  ('grant', 'execute on function bulk.find(uuid) to hazina_user', 'grant execute on function bulk.find(uuid) to hazina_user'),
  ('grant', 'execute on function bulk.get(uuid) to hazina_user', 'grant execute on function bulk.get(uuid) to hazina_user'),
  ('grant', 'execute on function bulk.list(bigint,integer,text) to hazina_staff', 'grant execute on function bulk.list(bigint,integer,text) to hazina_staff'),
  ('grant', 'execute on function bulk.problems(bulk.payment[]) to hazina_user', 'grant execute on function bulk.problems(bulk.payment[]) to hazina_user'),
  ('grant', 'execute on function bulk.refund_unsent(uuid) to hazina_user', 'grant execute on function bulk.refund_unsent(uuid) to hazina_user'),
  ('grant', 'execute on function bulk.to_json(bulk.batches) to hazina_user', 'grant execute on function bulk.to_json(bulk.batches) to hazina_user'),
  ('grant', 'execute on function bulk.with_rows(bulk.batches) to hazina_user', 'grant execute on function bulk.with_rows(bulk.batches) to hazina_user'),
  ('grant', 'execute on function closing.confirm(uuid,text) to hazina_user', 'grant execute on function closing.confirm(uuid,text) to hazina_user'),
  ('grant', 'execute on function closing.give_back(uuid,text,uuid) to hazina_staff', 'grant execute on function closing.give_back(uuid,text,uuid) to hazina_staff'),
  ('grant', 'execute on function closing.list(bigint,integer,text,uuid,text) to hazina_staff', 'grant execute on function closing.list(bigint,integer,text,uuid,text) to hazina_staff'),
  ('grant', 'execute on function closing.require_closable(wallet.wallets) to hazina_user', 'grant execute on function closing.require_closable(wallet.wallets) to hazina_user'),
  ('grant', 'execute on function closing.start(jsonb) to hazina_user', 'grant execute on function closing.start(jsonb) to hazina_user'),
  ('grant', 'execute on function closing.to_json(closing.unclaimed) to hazina_staff', 'grant execute on function closing.to_json(closing.unclaimed) to hazina_staff'),
  ('grant', 'execute on function disbursement.require_may_send(wallet.wallets,numeric,numeric,jsonb) to hazina_user', 'grant execute on function disbursement.require_may_send(wallet.wallets,numeric,numeric,jsonb) to hazina_user'),
  ('grant', 'execute on function merchants.require_verified() to hazina_user', 'grant execute on function merchants.require_verified() to hazina_user'),
  ('grant', 'execute on function transfers.confirm(uuid,text) to hazina_user', 'grant execute on function transfers.confirm(uuid,text) to hazina_user'),
  ('grant', 'execute on function transfers.get(uuid) to hazina_user', 'grant execute on function transfers.get(uuid) to hazina_user'),
  ('grant', 'execute on function transfers.history_details(uuid,ledger.entry_type) to hazina_user', 'grant execute on function transfers.history_details(uuid,ledger.entry_type) to hazina_user'),
  ('grant', 'execute on function transfers.initiate(text,text,ledger.amount,jsonb,text) to hazina_user', 'grant execute on function transfers.initiate(text,text,ledger.amount,jsonb,text) to hazina_user'),
  ('grant', 'execute on function transfers.post(uuid) to hazina_user', 'grant execute on function transfers.post(uuid) to hazina_user'),
  ('grant', 'execute on function transfers.recipient(text) to hazina_user', 'grant execute on function transfers.recipient(text) to hazina_user'),
  ('grant', 'execute on function transfers.require_may_send(wallet.wallets,numeric,numeric) to hazina_user', 'grant execute on function transfers.require_may_send(wallet.wallets,numeric,numeric) to hazina_user'),
  ('grant', 'execute on function transfers.search(bigint,integer,text,text,text) to hazina_staff', 'grant execute on function transfers.search(bigint,integer,text,text,text) to hazina_staff'),
  ('grant', 'execute on function transfers.to_json(transfers.transfers) to hazina_user', 'grant execute on function transfers.to_json(transfers.transfers) to hazina_user'),
  ('grant', 'insert (amount) on table transfers.transfers to hazina_user', 'grant insert (amount) on table transfers.transfers to hazina_user'),
  ('grant', 'insert (fee) on table transfers.transfers to hazina_user', 'grant insert (fee) on table transfers.transfers to hazina_user'),
  ('grant', 'insert (fingerprint) on table transfers.transfers to hazina_user', 'grant insert (fingerprint) on table transfers.transfers to hazina_user'),
  ('grant', 'insert (idempotency_key) on table transfers.transfers to hazina_user', 'grant insert (idempotency_key) on table transfers.transfers to hazina_user'),
  ('grant', 'insert (note) on table transfers.transfers to hazina_user', 'grant insert (note) on table transfers.transfers to hazina_user'),
  ('grant', 'insert (recipient_id) on table transfers.transfers to hazina_user', 'grant insert (recipient_id) on table transfers.transfers to hazina_user'),
  ('grant', 'insert (recipient_name) on table transfers.transfers to hazina_user', 'grant insert (recipient_name) on table transfers.transfers to hazina_user'),
  ('grant', 'insert (recipient_phone) on table transfers.transfers to hazina_user', 'grant insert (recipient_phone) on table transfers.transfers to hazina_user'),
  ('grant', 'select on table bulk.batches to hazina_user', 'grant select on table bulk.batches to hazina_user'),
  ('grant', 'select on table bulk.rows to hazina_user', 'grant select on table bulk.rows to hazina_user'),
  ('grant', 'select on table closing.unclaimed to hazina_staff', 'grant select on table closing.unclaimed to hazina_staff'),
  ('grant', 'select on table transfers.transfers to hazina_user', 'grant select on table transfers.transfers to hazina_user'),
  ('grant', 'update (otp_token) on table transfers.transfers to hazina_user', 'grant update (otp_token) on table transfers.transfers to hazina_user'),
  ('grant', 'usage on schema bulk to hazina_user', 'grant usage on schema bulk to hazina_user'),
  ('grant', 'usage on schema closing to hazina_user', 'grant usage on schema closing to hazina_user'),
  ('grant', 'usage on schema transfers to hazina_user', 'grant usage on schema transfers to hazina_user'),
  ('job', 'hazina-finish-batches', 'select cron.schedule(''hazina-finish-batches'', ''* * * * *'', ''select bulk.finish()'')'),
  ('job', 'hazina-send-batches', 'select cron.schedule(''hazina-send-batches'', ''* * * * *'', ''select jobs.call(''''batches'''', 1000) from bulk.sendable() limit 1'')'),
  ('key', 'bulk.batches_pkey', 'CREATE UNIQUE INDEX batches_pkey ON bulk.batches USING btree (id)'),
  ('key', 'bulk.batches_user_id_idempotency_key_key', 'CREATE UNIQUE INDEX batches_user_id_idempotency_key_key ON bulk.batches USING btree (user_id, idempotency_key)'),
  ('key', 'bulk.rows_payout_id_key', 'CREATE UNIQUE INDEX rows_payout_id_key ON bulk.rows USING btree (payout_id)'),
  ('key', 'bulk.rows_pkey', 'CREATE UNIQUE INDEX rows_pkey ON bulk.rows USING btree (batch_id, line)'),
  ('key', 'closing.unclaimed_pkey', 'CREATE UNIQUE INDEX unclaimed_pkey ON closing.unclaimed USING btree (id)'),
  ('key', 'transfers.transfers_pkey', 'CREATE UNIQUE INDEX transfers_pkey ON transfers.transfers USING btree (id)'),
  ('key', 'transfers.transfers_sender_id_idempotency_key_key', 'CREATE UNIQUE INDEX transfers_sender_id_idempotency_key_key ON transfers.transfers USING btree (sender_id, idempotency_key)'),
  ('policy', '"A row is seen with its batch" on bulk.rows', 'create policy "A row is seen with its batch" on bulk.rows as PERMISSIVE for SELECT to hazina_user using ((EXISTS ( SELECT FROM bulk.batches WHERE (batches.id = rows.batch_id) OFFSET 0)))'),
  ('policy', '"Merchants read their own batches" on bulk.batches', 'create policy "Merchants read their own batches" on bulk.batches as PERMISSIVE for SELECT to hazina_user using ((user_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', '"Staff read all unclaimed money" on closing.unclaimed', 'create policy "Staff read all unclaimed money" on closing.unclaimed as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read every batch" on bulk.batches', 'create policy "Staff read every batch" on bulk.batches as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Staff read every transfer" on transfers.transfers', 'create policy "Staff read every transfer" on transfers.transfers as PERMISSIVE for SELECT to hazina_staff using (( SELECT identity.is_staff() AS is_staff))'),
  ('policy', '"Users hold the transfers that they send" on transfers.transfers', 'create policy "Users hold the transfers that they send" on transfers.transfers as PERMISSIVE for ALL to hazina_user using ((sender_id = ( SELECT identity.user_id() AS user_id)))'),
  ('policy', 'row-level security on bulk.batches', 'alter table bulk.batches enable row level security'),
  ('policy', 'row-level security on bulk.rows', 'alter table bulk.rows enable row level security'),
  ('policy', 'row-level security on closing.unclaimed', 'alter table closing.unclaimed enable row level security'),
  ('policy', 'row-level security on transfers.transfers', 'alter table transfers.transfers enable row level security'),
  ('trigger', 'hazina_guard_deletion on auth.users', 'CREATE TRIGGER hazina_guard_deletion BEFORE DELETE ON auth.users FOR EACH ROW EXECUTE FUNCTION closing.guard_deletion()'),
  ('trigger', 'set_aside_late_payment on ledger.accounts', 'CREATE CONSTRAINT TRIGGER set_aside_late_payment AFTER UPDATE ON ledger.accounts DEFERRABLE INITIALLY DEFERRED FOR EACH ROW WHEN ((new.is_closed AND ((new.balance)::numeric > (old.balance)::numeric))) EXECUTE FUNCTION closing.set_aside_late_payment()'),
  ('trigger', 'terms_are_fixed on bulk.rows', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF batch_id, line, payout_id ON bulk.rows FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on closing.unclaimed', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, user_id, amount ON closing.unclaimed FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()'),
  ('trigger', 'terms_are_fixed on transfers.transfers', 'CREATE TRIGGER terms_are_fixed BEFORE UPDATE OF id, sender_id, recipient_id, amount, fee ON transfers.transfers FOR EACH STATEMENT EXECUTE FUNCTION audit.refuse_change()');

select cron.schedule('hazina-finish-batches', '* * * * *', 'select bulk.finish()');

select cron.schedule('hazina-send-batches', '* * * * *', 'select jobs.call(''batches'', 1000) from bulk.sendable() limit 1');

-- By hand, after the draft:
update settings.entries set value = 'true' where name = 'transfersEnabled' and settings.is_sandbox();
-- End of what is by hand.

create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return 20261220190252;

select lockdown.revoke_defaults();
