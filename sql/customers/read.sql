-- A user who has not opened a wallet yet is a customer too: they may be calling about just that.
create function customers.get(p_user_id uuid) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_customer jsonb;
begin
  select jsonb_build_object(
    'userId', p_user_id,
    'name', identity.user_name(p_user_id),
    'phone', case when w.closed_at is null then nullif(u.phone, '') end,
    'email', nullif(u.email, ''),
    'createdAt', api.local_time(coalesce(u.created_at, w.created_at)),
    'walletId', w.id,
    'isActive', wallet.stopped_by(p_user_id) is null,
    'deactivatedBy', wallet.stopped_by(p_user_id),
    'deactivationReason', w.deactivation_reason,
    'closedAt', api.local_time(w.closed_at),
    'merchantStatus', (select status from merchants.merchants where user_id = p_user_id),
    'balance', coalesce((select balance from ledger.accounts where id = w.account_id), 0),
    'inEscrow', coalesce(held.purchases, 0),
    'dueFromSales', coalesce(held.sales, 0),
    'inFlight', (
      select coalesce(sum(total), 0) from disbursement.payouts
      where user_id = p_user_id and debited_at is not null and settled_at is null),
    'channels', array(
      select channels.to_json(c) from channels.channels c where user_id = p_user_id and status = 'ACTIVE' order by confirmed_at))
  into v_customer
  from orders.held_for(p_user_id) held
    left join auth.users u on u.id = p_user_id left join wallet.wallets w on w.user_id = p_user_id
  where coalesce(u.id, w.user_id) is not null;

  if not found then
    perform api.refuse('USER_NOT_FOUND');
  end if;
  return v_customer;
end $$;
