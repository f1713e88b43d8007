create function bulk.list(p_page bigint, p_size integer, p_cursor text default null) returns jsonb
language sql set search_path = '' as $$
  select api.page(
    array(
      select bulk.to_json(b) || wallet.owner_json(user_id) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select b, * from bulk.batches b where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    api.total((select count(*) from (select from bulk.batches limit api.most_counted() + 1) counted), 'bulk.batches', false),
    p_page, p_size, p_cursor);
$$;

create function bulk.detail(p_id uuid) returns jsonb
language sql set search_path = '' as $$
  select bulk.with_rows(b) || wallet.owner_json(user_id) from bulk.find(p_id) b;
$$;

-- The money goes back to where it came from, so this waits for no approval.
create function bulk.cancel_as_staff(p_id uuid, p_note text) returns jsonb
language plpgsql set search_path = '' as $$
begin
  perform identity.require_super_admin(), identity.require_not_party((bulk.find(p_id)).user_id);
  perform audit.record('BATCH_CANCELLED', p_id::text, jsonb_build_object('rows', bulk.refund_unsent(p_id)), p_note);
  return bulk.detail(p_id);
end $$;

create function bulk.standing_breaches() returns setof books.breach
language sql stable set search_path = '' as $$
  select 'BATCH_HELD', id::text, 'Rows of this batch have waited an hour. A pause, a freeze or the float may be holding them.'
  from bulk.batches b
  where finished_at is null and created_at < now() - interval '1 hour'
    and exists (select from bulk.rows where batch_id = b.id and taken_at is null);
$$;

create function bulk.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'BATCH', id, 'Batch of payouts by ' || identity.user_name(user_id), array[user_id] from bulk.batches
  where id = any (p_ids);
$$;
