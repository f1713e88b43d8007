-- A user who has not opened a wallet yet is a customer too: they may be calling about just that.
create function customers.get(p_user_id uuid) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_customer jsonb;
begin
  select jsonb_build_object(
    'userId', u.id,
    'name', identity.user_name(u.id),
    'phone', nullif(u.phone, ''),
    'email', nullif(u.email, ''),
    'createdAt', api.local_time(coalesce(u.created_at, w.created_at)),
    'walletId', w.id,
    'isActive', wallet.stopped_by(u.id) is null,
    'deactivatedBy', wallet.stopped_by(u.id),
    'deactivationReason', w.deactivation_reason,
    'merchantStatus', (select status from merchants.merchants where user_id = u.id),
    'balance', coalesce((select balance from ledger.accounts where id = w.account_id), 0),
    'inEscrow', coalesce(held.purchases, 0),
    'dueFromSales', coalesce(held.sales, 0),
    'inFlight', (
      select coalesce(sum(total), 0) from disbursement.payouts
      where user_id = u.id and debited_at is not null and settled_at is null),
    'channels', array(
      select channels.to_json(c) from channels.channels c where user_id = u.id and status = 'ACTIVE' order by confirmed_at))
  into v_customer
  from auth.users u left join wallet.wallets w on w.user_id = u.id, lateral orders.held_for(u.id) held
  where u.id = p_user_id;

  if not found then
    perform api.refuse('USER_NOT_FOUND');
  end if;
  return v_customer;
end $$;
