-- Search knows no feature. A feature tells it about its own things by defining these in its schema:
--
--   described(ids)                What each of these ids is, in a few words, and whose it is.
--   ids_named(q, phone, typed)    Optional: the ids that a text names, found by an index. It is given cleaned, as a
--                                 phone if it is one, and as it was typed, which is how a caller's own reference is kept.

create function search.hits(p_ids uuid[]) returns table (named_by uuid, shown jsonb, user_ids uuid[])
language sql stable set search_path = '' as $$
  select named_by, jsonb_build_object('kind', kind, 'id', id, 'label', label), user_ids
  from books.ask('described', null::search.hit, p_ids);
$$;

-- The ids among some subjects of findings or of the audit log, which may also be names.
create function search.ids_among(p_subjects text[]) returns uuid[]
language sql immutable set search_path = '' as $$
  select array_remove(array(select api.as_uuid(s) from unnest(p_subjects) s), null);
$$;

-- An object from each subject that is known to its `kind`, `id` and `label`.
create function search.describe(p_subjects text[]) returns jsonb
language sql stable security definer set search_path = '' as $$
  select jsonb_object_agg(named_by, shown) from search.hits(search.ids_among(p_subjects));
$$;

create function search.find(p_q text, p_phone text default null, p_typed text default null) returns jsonb
language plpgsql stable security definer set search_path = '' as $$
declare
  v_entry ledger.entries := ledger.find_entry(p_q);
  v_ids uuid[] := search.ids_among(array[p_q])
    || (select subject_id from ledger.postings where id = v_entry.posting_id)
    || (select owner_id from ledger.accounts where id = v_entry.account_id);
  v_hook regproc;
begin
  for v_hook in select api.hooks('ids_named') loop
    execute format('select $4 || array(select %s($1, $2, $3))', v_hook) into v_ids using p_q, p_phone, p_typed, v_ids;
  end loop;
  return to_jsonb(array(
    select shown from search.hits(v_ids) group by shown order by min(array_position(v_ids, named_by)) limit 50));
end $$;
