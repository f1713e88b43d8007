-- Completed transfers. `p_q` is a party's phone or id, a transfer's id, or a reference to one of its entries.
create function transfers.search(
  p_page bigint, p_size integer, p_q text default null, p_phone text default null, p_cursor text default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_parties uuid[] := wallet.owners_of_phone(p_phone) || v_id;
begin
  return (
    with matches as not materialized (
      select t, * from transfers.transfers t
      where completed_at is not null and (p_q is null or id = v_id or sender_id = any (v_parties) or recipient_id = any (v_parties)))
    select api.page(
      array(
        select transfers.to_json(t) || jsonb_build_object(
          'senderId', sender_id, 'senderName', identity.user_name(sender_id),
          'recipientId', recipient_id, 'recipientName', identity.user_name(recipient_id), 'cursor', api.cursor(completed_at, id))
        from (
          select * from matches where (completed_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by completed_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'transfers.transfers', p_q is not null),
      p_page, p_size, p_cursor));
end $$;
