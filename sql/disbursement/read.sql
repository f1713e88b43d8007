create function disbursement.to_json(p_payout disbursement.payouts) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return jsonb_build_object(
    'disbursementRequestId', p_payout.id,
    'requestedAmount', p_payout.amount,
    'platformFee', p_payout.platform_fee,
    'selcomFee', p_payout.selcom_fee,
    'totalDebited', p_payout.total,
    'disbursedAmount', p_payout.amount,
    'currency', 'TZS',
    'destination', case
      when p_payout.bank is null then overlay(p_payout.destination placing '****' from 7)
      else api.mask(p_payout.destination)
    end,
    'accountHolderName', p_payout.holder_name,
    'status', p_payout.status,
    'failureReason', p_payout.failure_reason,
    'transactionRef', p_payout.transaction_ref,
    'gatewayReference', p_payout.selcom_reference,
    'supportRef', p_payout.support_ref,
    'reference', p_payout.reference,
    'metadata', p_payout.metadata,
    'createdAt', api.local_time(p_payout.created_at),
    'completedAt', case p_payout.status when 'COMPLETED' then api.local_time(p_payout.settled_at) end);
end $$;

create function disbursement.get(p_id uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  select * into v_payout from disbursement.payouts where id = p_id;
  if not found then
    perform api.refuse('DISBURSEMENT_NOT_FOUND');
  end if;
  return disbursement.to_json(v_payout);
end $$;

create function disbursement.list(p_page bigint, p_size integer, p_cursor text default null) returns jsonb
language sql stable set search_path = '' as $$
  with matches as not materialized (select p, created_at, id from disbursement.payouts p where kind = 'WITHDRAWAL')
  select api.page(
    array(
      select disbursement.to_json(p) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    (select count(*) from matches), p_page, p_size, p_cursor);
$$;

-- See closing/close.sql.
create function disbursement.under_way(p_user_id uuid) returns text
language sql stable set search_path = '' as $$
  select 'a payout' from disbursement.payouts where user_id = p_user_id and debited_at is not null and settled_at is null limit 1;
$$;
