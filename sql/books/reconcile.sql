-- Reconciliation compares Selcom's list of orders with our top-ups. It goes one day at a time, so that the job never
-- holds more than one day's list in memory.

-- Queues the last seven days, today included.
create function books.start_reconciliation() returns void
language sql set search_path = '' as $$
  delete from books.days_to_reconcile where day < api.local_time(now())::date - 6;
  insert into books.days_to_reconcile (day) select api.local_time(now())::date - ago from generate_series(0, 6) ago
  on conflict (day) do update set queued_at = default, attempts = default, due_at = default;
$$;

-- Claims the oldest day that is due, or gives null. If the worker dies or Selcom does not answer, the day falls due
-- again in three minutes. It is tried five times in all.
create function books.claim_day() returns jsonb
language sql set search_path = '' as $$
  update books.days_to_reconcile
  set attempts = attempts + 1, due_at = case when attempts < 4 then now() + interval '3 minutes' end
  where day = (select day from books.days_to_reconcile where due_at <= now() order by day limit 1 for update skip locked)
  returning jsonb_build_object('day', day, 'startedAt', queued_at);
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

-- Compares a piece of Selcom's list with our top-ups. Each order is [id, status, amount]. Nearly all agree with our
-- records, so one join filters those out, and `compare_order` sees only the rest.
create function books.compare_orders(p_orders jsonb, p_started_at timestamptz) returns void
language plpgsql set search_path = '' set jit = off as $$
begin
  perform books.compare_order(listed.order_id, is_paid, listed.amount, p_started_at)
  from (select item ->> 0, item ->> 1 = 'COMPLETED', (item ->> 2)::numeric from jsonb_array_elements(p_orders) item)
      listed (order_id, is_paid, amount)
    left join lateral (select true as is_known, credited_amount from collection.requests where order_id = listed.order_id offset 0) r on true
  where (case when is_paid then credited_amount = coalesce(listed.amount, credited_amount) else is_known and credited_amount is null end) is not true;
end $$;

-- Ends a day. Its list vouches for a credited order only if it has it, with an amount. Up to 100 of the others are made
-- due for the usual check, first any that were credited that day but are too old to be listed.
create function books.finish_day(p_day date, p_order_ids text, p_started_at timestamptz) returns void
language plpgsql set search_path = '' set plan_cache_mode = force_custom_plan set jit = off as $$
declare
  v_from timestamptz := api.day_start(p_day);
  v_until timestamptz := api.day_start(p_day + 1);
  v_week_start timestamptz := api.day_start(api.local_time(p_started_at)::date - 6);
  v_unvouched text[] := array(
    select order_id from collection.requests
    where completed_at >= v_from and completed_at < least(v_until, p_started_at) and created_at < v_week_start and reversed_at is null
    order by random() limit 100
  ) || array(
    select * from (
      select order_id from collection.requests
      where created_at >= v_from and created_at < v_until and completed_at < p_started_at and reversed_at is null
      except select string_to_table(p_order_ids, ' ')) left_out
    order by random() limit 100);
begin
  -- Calls that end the last two days at once take turns here, so that one of them sees that none is left.
  perform from books.reconciliation for update;
  delete from books.days_to_reconcile where day = p_day;
  update books.reconciliation set finished_at = now(), has_run = true where not exists (select from books.days_to_reconcile);
  update collection.requests set next_check_at = now() where id = any (array(
    select id from collection.requests where order_id = any (v_unvouched[1:100]) for no key update skip locked));
end $$;
