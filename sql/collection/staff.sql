create function collection.staff_json(p_request collection.requests) returns jsonb
language sql stable set search_path = '' as $$
  select collection.to_json(p_request) || wallet.owner_json(p_request.user_id)
    || jsonb_build_object('msisdn', p_request.msisdn, 'selcomOrderId', p_request.order_id);
$$;

create function collection.search(
  p_page bigint, p_size integer, p_status collection.status default null,
  p_q text default null, p_phone text default null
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
      where (p_q is null or id = v_id or user_id = any (v_owners) or msisdn = p_phone or order_id = v_order_id)
        and (p_status is null or p_status = case
          when status in ('PENDING', 'AWAITING_CUSTOMER_ACTION') then collection.status_of(r) else status
        end))
    select api.page(
      array(
        select collection.staff_json(r)
        from (select r from matches order by created_at desc, id limit p_size offset p_page * p_size) page),
      (select count(*) from matches), p_page, p_size));
end $$;

-- Credits a stuck or mispaid top-up under its own cause, so that a late confirmation adds nothing.
create function collection.resolve(p_id uuid, p_amount ledger.amount, p_note text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_request collection.requests;
begin
  perform identity.require_super_admin();
  select * into v_request from collection.requests where id = p_id for no key update;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  elsif v_request.status = 'COMPLETED' then
    perform api.refuse('ALREADY_CREDITED');
  end if;

  perform collection.credit(v_request, p_amount);
  perform audit.record('TOP_UP_RESOLVED', p_id::text,
    jsonb_build_object('amount', p_amount, 'requested', v_request.amount), p_note);
  return (select collection.staff_json(r) from collection.requests r where id = p_id);
end $$;
