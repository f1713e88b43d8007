-- Lists run newest first. A cursor names the last row that was seen, so the next page goes on exactly from there,
-- whatever has arrived meanwhile. It is a serial number, or a time in microseconds and an id. Without a cursor,
-- each of its parts is above every row's.

create function api.cursor(p_at timestamptz, p_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (extract(epoch from p_at) * 1000000)::bigint || '.' || p_id;
end $$;

create function api.cursor_number(p_cursor text) returns bigint
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(split_part(p_cursor, '.', 1)::bigint, 9223372036854775807);
end $$;

create function api.cursor_time(p_cursor text) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(to_timestamp(0) + (split_part(p_cursor, '.', 1) || ' microseconds')::interval, 'infinity');
end $$;

create function api.cursor_id(p_cursor text) returns uuid
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(nullif(split_part(p_cursor, '.', 2), ''), 'ffffffff-ffff-ffff-ffff-ffffffffffff')::uuid;
end $$;

-- A cursor takes the place of the page's number.
create function api.skipped(p_page bigint, p_size integer, p_cursor text) returns bigint
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_cursor is null then p_page * p_size else 0 end;
end $$;

-- Counting every row would make a staff list slower as the business grows, so it stops one past this.
create function api.most_counted() returns integer language sql immutable set search_path = '' return 10000;

-- A list's total. Up to `api.most_counted()` it is exact. Beyond that, an unfiltered list gives Postgres's estimate of
-- the table `p_whole`, and a filtered list gives the count at which it stopped.
create function api.total(p_counted bigint, p_whole regclass, p_is_filtered boolean) returns bigint
language sql stable set search_path = ''
return case
  when p_counted <= api.most_counted() or p_is_filtered then p_counted
  else greatest(p_counted, (select reltuples::bigint from pg_class where oid = p_whole))
end;

-- One page of a list, in the shape that every list has. Each of `p_rows` has a `cursor`, and there is one row more
-- than the page holds if the list goes on.
create function api.page(p_rows jsonb[], p_total bigint, p_page bigint, p_size integer, p_cursor text) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_sort constant jsonb := '{"sorted": true, "unsorted": false, "empty": false}'::jsonb;
  v_goes_on boolean := cardinality(p_rows) > p_size;
begin
  return jsonb_build_object(
    'content', p_rows[1:p_size],
    'pageable', jsonb_build_object(
      'pageNumber', p_page, 'pageSize', p_size, 'sort', v_sort, 'offset', p_page * p_size,
      'paged', true, 'unpaged', false),
    'totalElements', p_total,
    'totalPages', (p_total + p_size - 1) / p_size,
    'last', not v_goes_on,
    'size', p_size,
    'number', p_page,
    'sort', v_sort,
    'numberOfElements', least(cardinality(p_rows), p_size),
    'first', p_page = 0 and p_cursor is null,
    'empty', cardinality(p_rows) = 0,
    'nextCursor', case when v_goes_on then p_rows[p_size] ->> 'cursor' end);
end $$;
