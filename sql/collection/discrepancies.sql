-- Where Selcom and our records disagree. Nothing here moves money.

create function collection.report_other_amount(p_request collection.requests, p_paid_amount numeric) returns void
language sql set search_path = '' as $$
  select books.report_event('TOP_UP_AMOUNT_DIFFERS', p_request.id::text, format(
    'Selcom shows %s as paid for a top-up of %s. At the time, we had credited %s.',
    coalesce(api.shillings(p_paid_amount), 'an unreadable amount'), api.shillings(p_request.amount),
    coalesce(api.shillings(p_request.credited_amount), 'nothing')));
$$;

-- A payment can be reversed after it has read as completed. So it is checked again, with the default settings
-- after 1, 4, 16 and 64 minutes. Reconciliation watches it from then on.
create function collection.next_recheck(p_completed_at timestamptz) returns timestamptz
language sql stable set search_path = '' as $$
  select now() + least(greatest(6 * settings.duration('collectionPollSeconds'), 3 * (now() - p_completed_at)), '50 minutes')
  where p_completed_at > now() - interval '1 hour';
$$;

create function collection.compare_with_credit(p_request collection.requests, p_outcome text, p_paid_amount numeric)
returns void
language plpgsql set search_path = '' as $$
begin
  if p_outcome = 'PAID' and p_paid_amount <> p_request.credited_amount then
    perform collection.report_other_amount(p_request, p_paid_amount);
  elsif p_outcome not in ('PAID', 'UNKNOWN') then
    perform books.report_unpaid(p_request.order_id);
  end if;
  -- A webhook may have been about a reversal, so silence after one is asked about again.
  update collection.requests set next_check_at = coalesce(collection.next_recheck(completed_at),
    case when p_outcome = 'UNKNOWN' and hinted_at > now() - interval '7 days' then now() + interval '1 hour' end)
  where id = p_request.id;
end $$;

-- Only `order-status` may credit, so an order that the list shows as paid is made due for a check. If the next
-- list finds it still uncredited, Selcom is saying two things.
create function collection.note_listed_as_paid(p_request collection.requests, p_listed_after timestamptz) returns void
language plpgsql set search_path = '' as $$
begin
  update collection.requests set next_check_at = now(), listed_paid_at = coalesce(listed_paid_at, now())
  where id = (
    select id from collection.requests where id = p_request.id and status <> 'COMPLETED' for no key update skip locked);
  if found and p_request.listed_paid_at < p_listed_after and not exists (
    select from books.findings where subject_id = p_request.id::text and kind = 'TOP_UP_AMOUNT_DIFFERS')
  then
    perform books.report_event('TOP_UP_PAID_BUT_UNCONFIRMED', p_request.id::text, format(
      'Selcom lists order %s as paid, but does not confirm that when asked, so we have not credited its %s.',
      p_request.order_id, api.shillings(p_request.amount)));
  end if;
end $$;
