create function orders.staff_json(p_order orders.orders) returns jsonb
language sql set search_path = '' as $$
  select orders.to_json(p_order)
    || jsonb_build_object('buyerName', identity.user_name(p_order.buyer_id), 'sellerName', identity.user_name(p_order.seller_id));
$$;

-- `p_q` is a party's phone or id, an escrow number, an order's or a checkout's id, or any reference.
create function orders.search(
  p_page bigint, p_size integer, p_status orders.status default null,
  p_q text default null, p_phone text default null, p_typed text default null, p_cursor text default null,
  p_start_date date default null, p_end_date date default null
) returns jsonb
language plpgsql set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_id uuid := coalesce((select id from orders.escrows where number = upper(p_q) limit 1), ledger.subject_named(p_q));
  v_checkouts uuid[] := array(select id from orders.checkouts where reference = p_typed limit 1000) || v_id;
  v_parties uuid[] := wallet.owners_of_phone(p_phone) || v_id;
begin
  return (
    with matches as not materialized (
      select o, created_at, id from orders.orders o
      where (p_status is null or status = p_status)
        and (p_q is null or id = v_id or checkout_id = any (v_checkouts)
          or buyer_id = any (v_parties) or seller_id = any (v_parties))
        and (p_start_date is null or created_at >= api.day_start(p_start_date))
        and (p_end_date is null or created_at < api.day_start(p_end_date + 1)))
    select api.page(
      array(
        select orders.staff_json(o) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'orders.orders', num_nonnulls(p_status, p_q, p_start_date, p_end_date) > 0),
      p_page, p_size, p_cursor));
end $$;

-- One side of an order, with the other disputes that they have been in, on either side.
create function orders.party_json(p_user_id uuid, p_order_id uuid) returns jsonb
language sql set search_path = '' as $$
  select wallet.owner_json(p_user_id) || jsonb_build_object(
    'isActive', wallet.stopped_by(p_user_id) is null,
    'disputes', array(
      select orders.staff_json(o) from orders.orders o
      where (buyer_id = p_user_id or seller_id = p_user_id) and dispute_reason is not null and id <> p_order_id
      order by created_at desc limit 20));
$$;

create function orders.detail(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_order orders.orders;
begin
  select * into v_order from orders.orders where id = p_id;
  if not found then
    perform api.refuse('ORDER_NOT_FOUND');
  end if;
  return orders.staff_json(v_order) || jsonb_build_object(
    'buyer', orders.party_json(v_order.buyer_id, p_id),
    'seller', orders.party_json(v_order.seller_id, p_id),
    'postings', books.postings_of(p_id),
    'timeline', audit.timeline(p_id, v_order.created_at, v_order.status::text, v_order.updated_at));
end $$;

create function orders.queues() returns setof books.queue
language sql stable set search_path = '' as $$
  select 'disputes', count(*) from orders.orders where status = 'DISPUTED';
$$;

-- What is in escrow for a user's purchases, and what their open sales would pay them.
create function orders.held_for(p_user_id uuid, out purchases numeric, out sales numeric)
language sql stable set search_path = '' as $$
  select sum(e.amount - unpaid) filter (where buyer_id = p_user_id), sum(e.amount - fee) filter (where seller_id = p_user_id)
  from orders.orders o join orders.escrows e using (id)
  where (buyer_id = p_user_id or seller_id = p_user_id) and o.status not in ('COMPLETED', 'CANCELLED', 'REFUNDED');
$$;
