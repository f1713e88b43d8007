-- What is wrong with each row that the edge could read, by its line.
create function bulk.problems(p_payments bulk.payment[]) returns jsonb
language sql stable set search_path = '' as $$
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
$$;

-- Debits every row in one statement, and queues them. The caller has locked the wallet, and made every check.
create function bulk.debit(p_payments bulk.payment[], p_idempotency_key text, p_fingerprint bytea) returns uuid
language plpgsql security definer set search_path = '' as $$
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
end $$;

-- Takes the whole batch or none of it. `p_problems` are the rows that the edge could not read, so that the merchant
-- hears of every bad row at once. A dry run changes nothing, and says what would refuse the batch as a whole.
create function bulk.accept(p_payments jsonb, p_problems jsonb, p_is_dry_run boolean, p_idempotency_key text default null)
returns jsonb
language plpgsql set search_path = '' as $$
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
end $$;
