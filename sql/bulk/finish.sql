create function bulk.announce(p_id uuid, p_type text) returns void
language sql set search_path = '' as $$
  select events.emit(p_type, bulk.to_json(b) || jsonb_build_object('userId', user_id), array[user_id], 'batchId')
  from bulk.batches b where id = p_id;
$$;

create function bulk.finish() returns void
language plpgsql set search_path = '' as $$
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
end $$;
