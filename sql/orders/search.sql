-- What search is told about checkouts and orders. See search/find.sql.

create function orders.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'ORDER', id,
    format('Order of %s by %s from %s', api.shillings(amount), identity.user_name(buyer_id), identity.user_name(seller_id)),
    array[buyer_id, seller_id]
  from orders.orders where id = any (p_ids)
  union all
  select id, 'CHECKOUT', id, format('Checkout of %s by %s', api.shillings(amount), identity.user_name(seller_id)), array[seller_id]
  from orders.checkouts where id = any (p_ids);
$$;

create function orders.ids_named(p_q text, p_phone text, p_typed text) returns setof uuid
language sql stable set search_path = '' as $$
  select id from orders.escrows where number = upper(p_q)
  union all
  (select id from orders.orders where checkout_id = any (search.ids_among(array[p_q])) limit 20)
  union all
  (select coalesce(o.id, c.id) from orders.checkouts c left join orders.orders o on o.checkout_id = c.id
    where reference = p_typed limit 20);
$$;
