create function closing.to_json(p_row closing.unclaimed) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'unclaimedId', p_row.id,
    'userId', p_row.user_id,
    'userName', identity.user_name(p_row.user_id),
    'amount', p_row.amount,
    'status', case when p_row.returned_at is null then 'HELD' else 'RETURNED' end,
    'returnedTo', p_row.returned_to,
    'createdAt', api.local_time(p_row.created_at),
    'returnedAt', api.local_time(p_row.returned_at));
$$;

-- Empties a closed account, whose lock the caller holds.
create function closing.set_aside(p_account_id bigint) returns void
language plpgsql set search_path = '' as $$
declare
  v_row closing.unclaimed;
begin
  insert into closing.unclaimed (user_id, amount) select owner_id, balance from ledger.accounts where id = p_account_id and balance > 0
  returning * into v_row;
  if found then
    perform ledger.post('unclaimed', v_row.id, 'Set aside from a closed wallet', array[
      ledger.debit(p_account_id, v_row.amount, 'UNCLAIMED'),
      ledger.credit(ledger.unclaimed(), v_row.amount, 'UNCLAIMED')
    ]);
    perform events.emit('unclaimed.held', closing.to_json(v_row), array[v_row.user_id]);
    perform notices.tell(v_row.user_id, 'moneyUnclaimed', jsonb_build_object('amount', v_row.amount));
  end if;
end $$;

create function closing.set_aside_late_payment() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform closing.set_aside(new.id);
  return null;
end $$;

-- However money reaches a closed wallet, it moves on before that transaction commits.
create constraint trigger set_aside_late_payment after update on ledger.accounts
deferrable initially deferred
for each row when (new.is_closed) execute function closing.set_aside_late_payment();

-- To the wallet that its owner has now or, without `p_user_id`, as paid to them from the bank.
create function closing.give_back(p_id uuid, p_note text, p_user_id uuid default null) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_row closing.unclaimed;
  v_wallet wallet.wallets;
  v_posting_id bigint;
begin
  perform identity.require_super_admin();
  select * into v_row from closing.unclaimed where id = p_id for no key update;
  if not found then
    perform api.refuse('UNCLAIMED_NOT_FOUND');
  elsif v_row.returned_at is not null then
    perform api.refuse('ALREADY_RETURNED');
  elsif v_row.created_at <= greatest(
    (select max(reversed_at) from collection.requests where user_id = v_row.user_id),
    (select max(reversed_at) from deposits.deposits where user_id = v_row.user_id))
  then
    -- The reversal found the wallet empty, so this may be the very money that was taken back.
    perform api.refuse('OWNER_OWES');
  elsif p_user_id is not null then
    v_wallet := wallet.open(p_user_id);
    perform api.refuse('WALLET_CLOSED') where v_wallet.closed_at is not null;
  end if;
  perform identity.require_not_party(v_row.user_id, p_user_id);
  perform approvals.require_for_money('UNCLAIMED_RETURNED', p_id::text,
    format('Return %s of unclaimed money %s', api.shillings(v_row.amount),
      coalesce('to ' || identity.user_name(p_user_id), 'from the bank')), v_row.amount);

  v_posting_id := ledger.post('unclaimed-returned', p_id, 'Return of unclaimed money', array[
    ledger.debit(ledger.unclaimed(), v_row.amount, 'UNCLAIMED_RETURN'),
    ledger.credit(coalesce(v_wallet.account_id, ledger.bank()), v_row.amount, 'UNCLAIMED_RETURN')
  ]);
  update closing.unclaimed set returned_at = now(), returned_to = p_user_id where id = p_id returning * into v_row;
  perform notices.tell(p_user_id, 'staffCredited', jsonb_build_object('amount', v_row.amount, 'reference', ledger.receipt_of(v_posting_id)));
  perform events.emit('unclaimed.returned', closing.to_json(v_row), array[v_row.user_id]);
  perform audit.record('UNCLAIMED_RETURNED', p_id::text, jsonb_build_object('amount', v_row.amount), p_note);
  return closing.to_json(v_row);
end $$;

-- `p_id` is a row's own id, or its owner's.
create function closing.list(
  p_page bigint, p_size integer, p_status text default null, p_id uuid default null, p_cursor text default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
begin
  return (
    with matches as not materialized (
      select u, created_at, id from closing.unclaimed u
      where (p_status is null or (p_status = 'HELD') = (returned_at is null)) and (p_id is null or id = p_id or user_id = p_id))
    select api.page(
      array(
        select closing.to_json(u) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'closing.unclaimed', p_status is not null),
      p_page, p_size, p_cursor));
end $$;
