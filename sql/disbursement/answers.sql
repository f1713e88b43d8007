-- `p_news` is Paid, Refunded or InReview.
create function disbursement.tell_owner(p_payout disbursement.payouts, p_news text) returns void
language sql set search_path = '' as $$
  select notices.tell(p_payout.user_id, case p_payout.kind when 'WITHDRAWAL' then 'withdrawal' else 'payout' end || p_news,
    jsonb_build_object(
      'amount', p_payout.amount, 'to', api.mask(p_payout.destination),
      'reference', coalesce(p_payout.support_ref, p_payout.transaction_ref)));
$$;

-- Selcom can pay late. So after a refund on a status query's failure, or after an admin's decision, we ask Selcom about
-- the payout daily for 30 days.
create function disbursement.keep_watching(p_id uuid) returns void
language sql set search_path = '' as $$
  update disbursement.payouts
  set next_poll_at = case when settled_at > now() - interval '30 days' then now() + interval '1 day' end
  where id = p_id;
$$;

-- Settles a payout after its owner has stopped waiting for the answer.
create function disbursement.settle_late(p_payout disbursement.payouts, p_paid boolean, p_failure_reason text)
returns void
language plpgsql set search_path = '' as $$
begin
  perform disbursement.settle(p_payout, p_paid, p_failure_reason);
  perform books.withdraw_findings(p_payout.id::text, 'JOB_STUCK');
  -- A batch has one text for all its rows.
  perform disbursement.tell_owner(p_payout, case when p_paid then 'Paid' else 'Refunded' end)
  where not exists (select from bulk.rows where payout_id = p_payout.id);
end $$;

-- An unknown outcome is polled, then handed to a person, and asked about hourly from then on.
create function disbursement.keep_waiting(p_payout disbursement.payouts) returns void
language plpgsql set search_path = '' as $$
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
end $$;

create function disbursement.contradicts(p_outcome text, p_status text) returns boolean
language sql immutable set search_path = ''
return (p_outcome, p_status) in (('PAID', 'REFUNDED'), ('FAILED', 'COMPLETED'));

create function disbursement.compare_with_settlement(p_payout disbursement.payouts, p_outcome text) returns void
language plpgsql set search_path = '' as $$
begin
  if disbursement.contradicts(p_outcome, p_payout.status::text) then
    perform books.report_event('PAYOUT_CONTRADICTED', p_payout.id::text, format(
      'This payout of %s is %s, but Selcom now says that %s %s.', api.shillings(p_payout.amount), p_payout.status,
      p_payout.transid, case p_outcome when 'PAID' then 'was paid' else 'failed' end));
    update disbursement.payouts set next_poll_at = null where id = p_payout.id;
  elsif p_payout.next_poll_at is not null then
    perform disbursement.keep_watching(p_payout.id);
  end if;
end $$;

-- Applies Selcom's answer to the send or to a query: PAID, FAILED or UNKNOWN. Safe to repeat. Staff are shown
-- `p_message`, and so is the owner of a failed payout, unless there is a `p_reason` for them.
create function disbursement.record_answer(
  p_transid text, p_to_send boolean, p_outcome text, p_message text, p_reference text default null,
  p_reason text default null, p_may_be_other_network boolean default false
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  update disbursement.payouts set last_answer = p_message, selcom_reference = coalesce(selcom_reference, p_reference)
  where transid = p_transid and debited_at is not null
  returning * into strict v_payout;
  perform audit.note_answer(v_payout.id, p_message);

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
end $$;

-- This is also how a payout left in PROCESSING by a dead worker is recovered: by a query, never by a send.
create function disbursement.claim_due(p_limit integer, p_timeout_ms integer) returns jsonb
language sql set search_path = '' as $$
  with claimed as (
    update disbursement.payouts set polls = polls + 1, next_poll_at = jobs.lease_end(p_timeout_ms)
    where id = any (array(
      select id from disbursement.payouts where next_poll_at <= now()
      order by next_poll_at limit p_limit for no key update skip locked))
    returning id, transid, channel_type as "channelType")
  select coalesce(jsonb_agg(claimed), '[]') from claimed;
$$;

create function disbursement.oldest_due() returns timestamptz
language sql stable set search_path = '' as $$
  select min(next_poll_at) from disbursement.payouts;
$$;
