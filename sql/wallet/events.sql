create function wallet.announce() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform events.emit(
    case
      when new.deactivated_by is null then 'wallet.unfrozen'
      when new.closed_at is distinct from old.closed_at then 'wallet.closed'
      else 'wallet.frozen'
    end,
    wallet.to_json(new) || jsonb_build_object('userId', new.user_id, 'deactivatedBy', new.deactivated_by),
    array[new.user_id], 'walletId');
  return null;
end $$;

create trigger announce after update of deactivated_by on wallet.wallets
for each row when ((old.deactivated_by, old.closed_at) is distinct from (new.deactivated_by, new.closed_at))
execute function wallet.announce();
