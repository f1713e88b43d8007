-- What search is told about channels. See search/find.sql.

create function channels.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'CUSTOMER', user_id, search.name_and_contact(user_id), array[user_id] from channels.channels
  where id = any (p_ids);
$$;
