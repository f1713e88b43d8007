create function bulk.to_json(p_batch bulk.batches) returns jsonb
language sql set search_path = '' as $$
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
$$;

create function bulk.find(p_id uuid) returns bulk.batches
language plpgsql set search_path = '' as $$
declare
  v_batch bulk.batches;
begin
  select * into v_batch from bulk.batches where id = p_id;
  if not found then
    perform api.refuse('BATCH_NOT_FOUND');
  end if;
  return v_batch;
end $$;

create function bulk.with_rows(p_batch bulk.batches) returns jsonb
language sql set search_path = '' as $$
  select bulk.to_json(p_batch) || jsonb_build_object('payments', array(
    select merchants.payment_json(p) || jsonb_build_object('line', line)
    from bulk.rows, lateral (select p from disbursement.payouts p where id = payout_id offset 0) payout
    where batch_id = p_batch.id order by line));
$$;

create function bulk.get(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
begin
  perform merchants.me();
  return bulk.with_rows(bulk.find(p_id));
end $$;
