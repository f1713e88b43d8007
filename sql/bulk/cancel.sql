-- Refunds every row that has not been sent, in one statement.
create function bulk.refund_unsent(p_id uuid) returns integer
language plpgsql security definer set search_path = '' as $$
declare
  v_ids uuid[];
begin
  perform pg_advisory_xact_lock(hashtextextended('bulk', 0));
  with taken as (update bulk.rows set taken_at = '-infinity' where batch_id = p_id and taken_at is null returning payout_id)
  select array(select payout_id from taken) into v_ids;

  perform ledger.post_all(array(select disbursement.settlement(p, false) from disbursement.payouts p where id = any (v_ids)));
  perform disbursement.mark_settled(v_ids, false, 'It was cancelled before it was sent.');
  return cardinality(v_ids);
end $$;

create function bulk.cancel(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
begin
  perform merchants.me();
  perform bulk.refund_unsent((bulk.find(p_id)).id);
  return bulk.get(p_id);
end $$;
