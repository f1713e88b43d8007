-- What search is told about requests for approval. See search/find.sql.

create function approvals.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'APPROVAL', id, summary, '{}'::uuid[] from approvals.requests where id = any (p_ids);
$$;
