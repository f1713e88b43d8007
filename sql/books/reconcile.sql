-- The days to ask Selcom about: the last seven, today included.
create function books.start_reconciliation() returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object('startedAt', now(), 'fromdate', today - 6, 'todate', today)
  from (select api.local_time(now())::date) days (today);
$$;

create function books.report_unpaid(p_order_id text) returns void
language sql set search_path = '' as $$
  select books.report_event('TOP_UP_NO_LONGER_PAID', id::text,
    format('We credited %s for order %s, which Selcom does not show as paid.',
      api.shillings(credited_amount), order_id))
  from collection.requests where order_id = p_order_id and reversed_at is null;
$$;

-- `p_amount` is null if the list gives none.
create function books.compare_order(p_order_id text, p_paid boolean, p_amount numeric, p_listed_after timestamptz)
returns void
language plpgsql set search_path = '' as $$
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
end $$;

-- Compares a piece of Selcom's list with our top-ups.
create function books.compare_orders(p_orders jsonb, p_started_at timestamptz) returns void
language plpgsql set search_path = '' as $$
begin
  perform books.compare_order(order_id, payment_status = 'COMPLETED', amount, p_started_at)
  from jsonb_to_recordset(p_orders) as listed (order_id text, payment_status text, amount numeric);
end $$;

-- Gives some of the orders that were credited in these days, and that the list did not vouch for: it left them out,
-- or gave no amount. They are asked about one by one, first those that are too old to have been listed.
create function books.finish_reconciliation(p_order_ids jsonb, p_fromdate date, p_started_at timestamptz) returns jsonb
language sql set search_path = '' as $$
  update books.reconciliation set finished_at = now(), has_run = true;
  select to_jsonb(array(
    select order_id from collection.requests, lateral (select api.day_start(p_fromdate)) d (since)
    where completed_at >= since and completed_at < p_started_at and reversed_at is null
      and order_id not in (select jsonb_array_elements_text(p_order_ids))
    order by created_at >= since, random() limit 100));
$$;
