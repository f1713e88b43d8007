create function orders.refunds_json(p_id uuid) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_agg(
    jsonb_build_object('amount', amount, 'fee', fee, 'isSplit', kind = 'SPLIT', 'createdAt', api.local_time(created_at))
    order by number)
  from orders.refunds where order_id = p_id;
$$;

create function orders.installments_json(p_order orders.orders) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_agg(jsonb_build_object(
    'number', number,
    'amount', amount,
    'status', case
      when paid_at is not null then 'PAID'
      when p_order.status::text <> 'AWAITING_INSTALLMENTS' then 'CANCELLED'
      when told = 'MISSED' then 'OVERDUE'
      else 'PENDING'
    end,
    'dueAt', api.local_time(due_at),
    'paidAt', api.local_time(paid_at)) order by number)
  from orders.installments where order_id = p_order.id;
$$;

-- Short enough for an SMS: "Kanga", or "Kanga (+2)" with two other items.
create function orders.name_items(p_items jsonb) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case jsonb_array_length(p_items)
    when 1 then p_items #>> '{0,name}'
    else left(p_items #>> '{0,name}', 34) || ' (+' || (jsonb_array_length(p_items) - 1)::text || ')'
  end;
end $$;

-- What was bought in each of these orders, as "2 x Kanga, 1 x Kikoi", by its id.
create function orders.items_by_id(p_ids uuid[]) returns jsonb
language sql stable set search_path = '' as $$
  select coalesce(jsonb_object_agg(o.id, (
    select left(string_agg(format('%s x %s', item -> 'quantity', item ->> 'name'), ', '), 300) from jsonb_array_elements(items) item)), '{}')
  from orders.orders o join orders.checkouts c on c.id = checkout_id where o.id = any (p_ids);
$$;

create function orders.build_json(p_order orders.orders, p_checkout orders.checkouts, p_escrow orders.escrows) returns jsonb
language plpgsql set search_path = '' as $$
begin
  return jsonb_build_object(
    'orderId', p_order.id,
    'checkoutId', p_order.checkout_id,
    'buyerId', p_order.buyer_id,
    'sellerId', p_order.seller_id,
    'items', p_checkout.items,
    'reference', p_checkout.reference,
    'metadata', p_checkout.metadata,
    'amount', p_order.amount,
    'currency', 'TZS',
    'paymentMethod', p_order.payment_method,
    'status', p_order.status,
    'escrowNumber', p_escrow.number,
    'platformFee', p_escrow.fee,
    'sellerAmount', p_escrow.amount - p_escrow.fee,
    'paidAmount', p_escrow.amount - p_escrow.unpaid,
    'refundedAmount', case
      when p_order.status in ('CANCELLED', 'REFUNDED') then p_escrow.amount - p_escrow.unpaid else p_escrow.refunded
    end,
    'refunds', case when p_escrow.refunded > 0 then orders.refunds_json(p_order.id) else '[]' end,
    'installments', case when p_order.has_installments then orders.installments_json(p_order) end,
    'disputeReason', p_order.dispute_reason,
    'disputeAnswer', p_order.dispute_answer,
    'dueAt', api.local_time(p_order.due_at),
    'createdAt', api.local_time(p_order.created_at),
    'updatedAt', api.local_time(p_order.updated_at));
end $$;

create function orders.to_json(p_order orders.orders) returns jsonb
language plpgsql set search_path = '' as $$
begin
  return orders.build_json(p_order,
    (select c from orders.checkouts c where id = p_order.checkout_id),
    (select e from orders.escrows e where id = p_order.id));
end $$;

create function orders.get(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  select * into v_order from orders.orders where id = p_id;
  if not found then
    perform api.refuse('ORDER_NOT_FOUND');
  end if;
  return orders.to_json(v_order);
end $$;

-- The caller's own orders or, for the platform's backend, everyone's.
create function orders.list(
  p_page bigint, p_size integer, p_role text default null, p_status orders.status default null,
  p_cursor text default null
) returns jsonb
language plpgsql set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_me uuid := identity.user_id();
begin
  return (
    with matches as not materialized (
      select o, created_at, id from orders.orders o
      where (p_status is null or status = p_status)
        and (p_role is null or (p_role = 'BUYER' and buyer_id = v_me) or (p_role = 'SELLER' and seller_id = v_me)))
    select api.page(
      array(
        select orders.to_json(o) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      (select count(*) from matches), p_page, p_size, p_cursor));
end $$;

-- See closing/close.sql.
create function orders.under_way(p_user_id uuid) returns text
language sql set search_path = '' as $$
  select 'an order' from orders.orders
  where (buyer_id = p_user_id or seller_id = p_user_id) and status not in ('COMPLETED', 'CANCELLED', 'REFUNDED')
  union all
  select 'a checkout' from orders.checkouts c where seller_id = p_user_id and status = 'OPEN' and orders.checkout_status(c) = 'OPEN'
  limit 1;
$$;
