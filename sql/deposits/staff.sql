create function deposits.to_json(p_deposit deposits.deposits) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'depositId', p_deposit.id,
    'amount', p_deposit.amount,
    'currency', 'TZS',
    'status', p_deposit.status,
    'reason', p_deposit.reason,
    'narration', p_deposit.narration,
    'bankReference', p_deposit.bank_reference,
    'bankedAt', p_deposit.banked_at,
    'userId', coalesce(p_deposit.user_id, p_deposit.named_user_id),
    'userName', identity.user_name(coalesce(p_deposit.user_id, p_deposit.named_user_id)),
    'transactionRef', p_deposit.transaction_ref,
    'reversedAt', api.local_time(p_deposit.reversed_at),
    'createdAt', api.local_time(p_deposit.created_at));
$$;

-- Nothing here looks at a freeze or a limit: the money is in our bank, and it is theirs.
create function deposits.credit(p_id uuid, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_deposit deposits.deposits;
  v_receipt text;
begin
  select * into strict v_deposit from deposits.deposits where id = p_id and status <> 'CREDITED';
  v_receipt := ledger.receipt_of(ledger.post('deposit', p_id, 'Bank transfer of ' || v_deposit.banked_at::date, array[
    ledger.debit(ledger.bank(), v_deposit.amount, 'WALLET_TOPUP'),
    ledger.credit((wallet.open(p_user_id)).account_id, v_deposit.amount, 'WALLET_TOPUP')
  ]));
  update deposits.deposits set status = 'CREDITED', user_id = p_user_id, transaction_ref = v_receipt where id = p_id
  returning * into v_deposit;

  perform notices.tell(p_user_id, 'depositArrived', jsonb_build_object('amount', v_deposit.amount, 'reference', v_receipt));
  perform events.emit('deposit.credited', deposits.to_json(v_deposit), array[p_user_id], 'depositId');
end $$;

create function deposits.lock_unassigned(p_id uuid) returns deposits.deposits
language plpgsql set search_path = '' as $$
declare
  v_deposit deposits.deposits;
begin
  perform identity.require_super_admin();
  select * into v_deposit from deposits.deposits where id = p_id for no key update;
  if not found then
    perform api.refuse('DEPOSIT_NOT_FOUND');
  elsif v_deposit.status = 'CREDITED' then
    perform api.refuse('ALREADY_CREDITED');
  end if;
  perform identity.require_not_party(v_deposit.named_user_id);
  return v_deposit;
end $$;

-- One that was dismissed by mistake can still be assigned.
create function deposits.assign(p_id uuid, p_user_id uuid, p_note text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_deposit deposits.deposits := deposits.lock_unassigned(p_id);
begin
  perform identity.require_not_party(p_user_id), wallet.open(p_user_id);
  perform approvals.require_for_money('DEPOSIT_ASSIGNED', p_id::text,
    format('Credit a bank deposit of %s to %s', api.shillings(v_deposit.amount), identity.user_name(p_user_id)), v_deposit.amount);
  perform deposits.credit(p_id, p_user_id);
  perform audit.record('DEPOSIT_ASSIGNED', p_id::text, jsonb_build_object('amount', v_deposit.amount), p_note);
  return (select deposits.to_json(d) from deposits.deposits d where id = p_id);
end $$;

-- For money that is no customer's, such as a settlement from Selcom, and for a repeat.
create function deposits.dismiss(p_id uuid, p_note text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_deposit deposits.deposits := deposits.lock_unassigned(p_id);
begin
  update deposits.deposits set status = 'DISMISSED' where id = p_id returning * into v_deposit;
  perform audit.record('DEPOSIT_DISMISSED', p_id::text, jsonb_build_object('amount', v_deposit.amount), p_note);
  return deposits.to_json(v_deposit);
end $$;

create function deposits.list(
  p_page bigint, p_size integer, p_status text default null, p_id uuid default null, p_cursor text default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
begin
  return (
    with matches as not materialized (
      select d, created_at, id from deposits.deposits d where (p_status is null or status = p_status) and (p_id is null or id = p_id))
    select api.page(
      array(
        select deposits.to_json(d) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'deposits.deposits', p_status is not null),
      p_page, p_size, p_cursor));
end $$;

create function deposits.queues() returns setof books.queue
language sql stable set search_path = '' as $$
  select 'deposits', count(*) from deposits.deposits where status = 'UNASSIGNED';
$$;
