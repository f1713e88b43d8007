-- What search is told about movements. See search/find.sql.

create function treasury.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'MOVEMENT', id, treasury.describe(m), '{}'::uuid[] from treasury.movements m where id = any (p_ids);
$$;
