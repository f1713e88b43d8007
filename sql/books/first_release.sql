-- Only the first release's functions call this. See history/first_release.sql.
create function books.platform_entries(p_page bigint, p_size integer, p_type text default null) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_set(page, '{content}', history.in_words(page -> 'content')) from books.platform_page(p_page, p_size, p_type) page;
$$;
