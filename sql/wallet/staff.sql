create function wallet.owners_of_phone(p_phone text) returns uuid[]
language sql stable set search_path = '' as $$
  select array(select user_id from wallet.wallets where phone = p_phone);
$$;

create function wallet.owner_json(p_user_id uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return (
    select jsonb_build_object('userId', user_id, 'userName', identity.user_name(user_id), 'userPhone', phone)
    from wallet.wallets where user_id = p_user_id);
end $$;

-- `p_q` is a phone, a wallet's or a user's id, a reference to one of its entries, or a payout's `supportRef`.
create function wallet.search(
  p_page bigint, p_size integer, p_q text default null, p_phone text default null, p_cursor text default null,
  p_status text default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_owners uuid[] := wallet.owners_of_phone(p_phone) || v_id
    || array(select user_id from wallet.wallets
      where id = v_id or account_id = (select account_id from ledger.find_entry(p_q)))
    || array(select user_id from disbursement.payouts where support_ref = upper(p_q));
begin
  return (
    with matches as not materialized (
      select w, account_id from wallet.wallets w
      where (p_q is null or user_id = any (v_owners))
        and (p_status is null or (p_status = 'ACTIVE' and deactivated_by is null) or (p_status = 'FROZEN' and deactivated_by is not null)))
    select api.page(
      array(
        select wallet.to_json(w) || wallet.owner_json((w).user_id)
          || jsonb_build_object(
            'deactivatedBy', (w).deactivated_by, 'deactivationReason', (w).deactivation_reason, 'cursor', account_id)
        from (
          select * from matches where account_id < api.cursor_number(p_cursor)
          order by account_id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'wallet.wallets', num_nonnulls(p_status, p_q) > 0),
      p_page, p_size, p_cursor));
end $$;
