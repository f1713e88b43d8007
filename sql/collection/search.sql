-- What search is told about top-ups. See search/find.sql.

create function collection.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'TOP_UP', id, format('Top-up of %s by %s', api.shillings(amount), identity.user_name(user_id)), array[user_id]
  from collection.requests where id = any (p_ids);
$$;

create function collection.ids_named(p_q text, p_phone text, p_typed text) returns setof uuid
language sql stable set search_path = '' as $$
  (select id from collection.requests
    where order_id = upper(p_q) or gateway_references @> array[upper(p_q)] or reference = p_typed limit 20)
  union all
  (select id from collection.requests where msisdn = p_phone order by created_at desc limit 5);
$$;
