-- In lower case, and without accents.
create function search.words(p_text text) returns text[]
language sql immutable set search_path = '' as $$
  select array(
    select distinct word
    from regexp_split_to_table(
      regexp_replace(normalize(lower(left(p_text, 300) collate "und-x-icu"), nfkd), '[\u0300-\u036f''’]', '', 'g'),
      '[\s,.()&/_-]+') word
    where word <> '');
$$;

create function search.index_users(p_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  delete from search.terms where user_id = any (p_ids);
  insert into search.terms
  select id, left(term, 100) from auth.users, lateral (select raw_app_meta_data -> 'merchant') m (merchant), unnest(
    search.words(concat_ws(' ', merchant ->> 'name', raw_user_meta_data ->> 'name', raw_user_meta_data ->> 'username'))
    || lower(email)::text
    || array(
      select substr(number, start) from unnest(array[phone, ltrim(merchant ->> 'phone', '+')]) number,
        generate_series(1, length(number) - 5) start)) term
  where id = any (p_ids) and deleted_at is null and term <> '' and (term !~ '^[0-9]+$' or not wallet.is_closed(id))
  on conflict do nothing;
end $$;

create function search.index_user() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform search.index_users(array[new.id]);
  return null;
end $$;

create trigger hazina_index_user
after insert or update of email, phone, raw_user_meta_data, raw_app_meta_data, deleted_at on auth.users
for each row execute function search.index_user();

create function search.catch_up() returns void
language plpgsql set search_path = '' as $$
declare
  v_batch constant integer := 20000;
  v_after uuid := (select user_id from search.progress for update);
  v_ids uuid[] := array(select id from auth.users where id > v_after order by id limit v_batch);
begin
  perform search.index_users(v_ids);
  update search.progress set user_id = v_ids[v_batch] where v_after is not null;
end $$;

-- Users who have a term that starts with each of the words. The longest word is looked up, and the rest checked.
create function search.users(p_words text[]) returns setof uuid
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_longest text := (select word from unnest(p_words) word order by length(word) desc limit 1);
begin
  return query
  select user_id from (
    select user_id from search.terms where term >= v_longest and term < v_longest || chr(1114111) order by term limit 5000) t
  where not exists (
    select from unnest(p_words) word
    where not exists (select from search.terms where user_id = t.user_id and starts_with(term, word) offset 0))
  limit 20;
end $$;

create function search.ids_named(p_q text, p_phone text, text) returns setof uuid
language sql stable set search_path = '' as $$
  select search.users(case
    when p_phone is not null then array[p_phone]
    when p_q ~ '^\+?[0-9]+$' then array_remove(array[substring(p_q from '^\+?0?([0-9]{5,})$')], null)
    when p_q like '%@%' then array[lower(p_q)]
    else search.words(p_q)
  end)
  union all
  select search.users(array[lower(p_q)]) where p_q ~ '^[^@ ]+[._-][^@ ]*$'
  union all
  -- Six digits from the middle of a number may start with a zero.
  select search.users(array[p_q]) where p_q ~ '^0[0-9]{5,}$';
$$;

create function search.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'CUSTOMER', id, search.name_and_contact(id), array[id] from unnest(p_ids) id where identity.user_name(id) is not null;
$$;

create function search.name_and_contact(p_user_id uuid) returns text
language sql stable set search_path = '' as $$
  select concat_ws(', ', identity.user_name(p_user_id), case
    when wallet.is_closed(p_user_id) then 'closed'
    else (select coalesce('+' || nullif(phone, ''), nullif(email, '')) from auth.users where id = p_user_id)
  end);
$$;

-- See closing/close.sql.
create function search.forget(p_user_id uuid) returns void
language sql set search_path = '' as $$
  select search.index_users(array[p_user_id]);
$$;
