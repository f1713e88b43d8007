create function collection.staff_json(p_request collection.requests) returns jsonb
language sql stable set search_path = '' as $$
  select collection.to_json(p_request) || wallet.owner_json(p_request.user_id) || jsonb_build_object(
    'msisdn', p_request.msisdn, 'selcomOrderId', p_request.order_id, 'lastAnswer', p_request.last_answer,
    'gatewayReferences', coalesce(p_request.gateway_references, '{}'),
    'recoveredAmount', p_request.recovered_amount, 'lostAmount', p_request.credited_amount - p_request.recovered_amount);
$$;

create function collection.search(
  p_page bigint, p_size integer, p_status collection.status default null,
  p_q text default null, p_phone text default null, p_typed text default null, p_cursor text default null,
  p_channel collection.channel default null, p_start_date date default null, p_end_date date default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_owners uuid[] := wallet.owners_of_phone(p_phone) || v_id;
  v_order_id text := upper(p_q);
begin
  return (
    with matches as not materialized (
      select r, created_at, id from collection.requests r
      where (p_q is null or id = v_id or user_id = any (v_owners) or msisdn = p_phone or order_id = v_order_id
          or reference = p_typed)
        and (p_channel is null or channel = p_channel)
        and (p_start_date is null or created_at >= api.day_start(p_start_date))
        and (p_end_date is null or created_at < api.day_start(p_end_date + 1))
        and (p_status is null or p_status = case
          when status in ('PENDING', 'AWAITING_CUSTOMER_ACTION') then collection.status_of(r) else status
        end))
    select api.page(
      array(
        select collection.staff_json(r) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'collection.requests', num_nonnulls(p_status, p_q, p_channel, p_start_date, p_end_date) > 0),
      p_page, p_size, p_cursor));
end $$;

create function collection.detail(p_id uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_request collection.requests;
begin
  select * into v_request from collection.requests where id = p_id;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  end if;
  return collection.staff_json(v_request) || jsonb_build_object(
    'requestedAmount', v_request.amount,
    'postings', books.postings_of(p_id),
    'timeline', audit.timeline(p_id, v_request.created_at, collection.status_of(v_request)::text,
      case collection.status_of(v_request) when 'EXPIRED' then v_request.expires_at else v_request.completed_at end));
end $$;

-- Selcom's id for a top-up that the caller may resolve.
create function collection.to_resolve(p_id uuid) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_request collection.requests;
begin
  perform identity.require_super_admin();
  perform books.require_no_interest(p_id::text);
  select * into v_request from collection.requests where id = p_id;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  elsif v_request.status = 'COMPLETED' then
    perform api.refuse('ALREADY_CREDITED');
  end if;
  return v_request.order_id;
end $$;

-- Credits a stuck or mispaid top-up under its own cause, so that a late confirmation adds nothing.
-- `p_paid_amount` is what Selcom has just shown as paid, if it showed anything.
create function collection.resolve(p_id uuid, p_amount ledger.amount, p_note text, p_paid_amount numeric default null)
returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_request collection.requests := collection.lock(collection.to_resolve(p_id));
begin
  -- It may have been credited while we waited for the lock.
  perform collection.to_resolve(p_id);
  if p_amount <> trunc(p_amount) and p_amount is distinct from p_paid_amount then
    perform api.refuse_field('amount', 'must be whole shillings');
  elsif p_amount <> p_paid_amount then
    perform api.refuse('SELCOM_DISAGREES', jsonb_build_object('paid', p_paid_amount));
  elsif p_paid_amount is null and p_amount > v_request.amount then
    perform api.refuse('AMOUNT_ABOVE_TOP_UP', jsonb_build_object('limit', v_request.amount));
  end if;

  perform approvals.require_for_money('TOP_UP_RESOLVED', p_id::text,
    format('Credit %s with %s for a top-up of %s', identity.user_name(v_request.user_id), api.shillings(p_amount),
      api.shillings(v_request.amount)),
    p_amount);
  perform collection.credit(v_request, p_amount, p_by_hand => true);
  perform audit.record('TOP_UP_RESOLVED', p_id::text,
    jsonb_build_object('amount', p_amount, 'requested', v_request.amount, 'selcom', p_paid_amount), p_note);
  return (select collection.staff_json(r) from collection.requests r where id = p_id);
end $$;
