-- The batches whose queued rows may be sent now. The rows are already debited, but a frozen wallet still holds them
-- back, since this batch may be the reason for the freeze.
create function bulk.sendable() returns setof uuid
language sql stable set search_path = '' as $$
  select b.id from bulk.batches b join merchants.merchants m using (user_id) join wallet.wallets w using (user_id)
  where finished_at is null and m.status = 'verified' and wallet.stopped_by(user_id) is null and not wallet.is_found_broken(w.id)
    and exists (select from bulk.rows where batch_id = b.id and taken_at is null)
    and not settings.value('payoutsPaused')::boolean;
$$;

-- Takes rows out of the queue, and gives the transfers to send. A row is never queued again, so it is sent at most
-- once: if the worker dies, the polling job asks Selcom about it, as for any payout. An advisory lock runs claims one
-- at a time, so that all workers together keep within `bulkPayoutsPerMinute` and the float.
create function bulk.claim_due(p_limit integer, p_timeout_ms integer) returns jsonb
language plpgsql set search_path = '' as $$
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
end $$;
