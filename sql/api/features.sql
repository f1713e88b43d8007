-- Hazina's own schemas, which are marked by their comments. A feature has one.
create function api.schemas() returns setof regnamespace
language sql stable set search_path = '' as $$
  select oid::regnamespace from pg_namespace where obj_description(oid, 'pg_namespace') like 'Hazina:%';
$$;

-- Every feature's function of this name. It is how the books and the health check ask each feature in turn,
-- without a list of them.
create function api.hooks(p_name name) returns setof regproc
language sql stable set search_path = '' as $$
  select oid::regproc from pg_proc where proname = p_name and pronamespace in (select api.schemas()) order by oid;
$$;
