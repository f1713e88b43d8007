-- What needs a person. A feature that has such work defines `queues()`.
create function overview.attention() returns jsonb
language sql stable security definer set search_path = '' as $$
  select jsonb_build_object(
    'waiting', jsonb_object_agg(name, waiting), 'payoutsPaused', settings.value('payoutsPaused'), 'sandbox', settings.is_sandbox())
  from books.ask('queues', null::books.queue);
$$;

-- How each network did with the requests of the last days that have ended, or with the latest 10,000 of each flow.
create function overview.networks(p_days integer) returns jsonb
language sql stable set search_path = '' as $$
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
$$;

create function overview.get(p_days integer) returns jsonb
language sql stable security definer set search_path = '' as $$
  select overview.attention() || (treasury.position() - 'parts') || jsonb_build_object(
    'dailyTotals', books.daily_totals(p_days),
    'networks', overview.networks(p_days),
    'checkedAt', (select api.local_time(checked_at) from books.progress),
    'reconciledAt', (select api.local_time(finished_at) from books.reconciliation where has_run)) || seals.latest();
$$;
