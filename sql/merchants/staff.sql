create function merchants.list(p_page bigint, p_size integer, p_status text default null, p_cursor text default null)
returns jsonb
language sql stable set search_path = '' as $$
  with matches as not materialized (
    select m, created_at, user_id from merchants.merchants m where p_status is null or status = p_status)
  select api.page(
    array(
      select merchants.to_json(m) || jsonb_build_object('cursor', api.cursor(created_at, user_id)) from (
        select * from matches where (created_at, user_id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, user_id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted), 'merchants.merchants', p_status is not null),
    p_page, p_size, p_cursor);
$$;

-- Takes the merchant's wallet lock, so that no payout is still being started when this returns.
create function merchants.set_status(p_user_id uuid, p_status text, p_note text default null) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_was text;
  v_merchant merchants.merchants;
begin
  perform identity.require_super_admin();
  perform identity.require_not_party(p_user_id);
  perform wallet.lock(id) from wallet.wallets where user_id = p_user_id;
  select status into v_was from merchants.merchants where user_id = p_user_id;
  update merchants.merchants set status = p_status where user_id = p_user_id returning * into v_merchant;
  if not found then
    perform api.refuse('MERCHANT_NOT_FOUND');
  end if;
  if p_status = 'verified' and v_was <> 'verified' and approvals.are_on() then
    perform approvals.require_second('MERCHANT_STATUS_SET', p_user_id::text,
      format('Verify the merchant %s (%s)', v_merchant.name, v_merchant.email));
  end if;
  perform audit.record('MERCHANT_STATUS_SET', p_user_id::text, jsonb_build_object('status', p_status), p_note);
  return merchants.to_json(v_merchant);
end $$;

create function merchants.queues() returns setof books.queue
language sql stable set search_path = '' as $$
  select 'merchants', count(*) from merchants.merchants where status = 'unverified';
$$;
