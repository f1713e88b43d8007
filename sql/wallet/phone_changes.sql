-- Whoever steals a sign-in can give it a new phone, and would then receive its OTPs. So a new phone has to
-- cool, and the old one is told. A wallet's first phone cools too, unless the wallet has never been used:
-- a balance of zero proves nothing, since money can be parked in escrow.
create function wallet.note_phone_change() returns trigger
language plpgsql security definer set search_path = '' as $$
declare
  v_wallet wallet.wallets;
begin
  select * into v_wallet from wallet.wallets
  where user_id = new.id and phone is distinct from new.phone and closed_at is null for no key update;
  if not found then
    return null;
  end if;

  update wallet.wallets w set
    phone = new.phone,
    phone_changed_at = case
      when w.phone is not null or a.entry_count > 0 or exists (select from orders.orders where seller_id = new.id)
      then now()
    end
  from ledger.accounts a where a.id = w.account_id and w.id = v_wallet.id;

  perform notices.tell(new.id, 'phoneChanged', jsonb_build_object('to', api.mask(new.phone)), v_wallet.phone)
  where v_wallet.phone is not null;
  return null;
end $$;

-- A soft deletion scrambles the number, which is no change of phone.
create trigger hazina_note_phone_change after update of phone, phone_confirmed_at on auth.users
for each row when (new.phone <> '' and new.phone_confirmed_at is not null and new.deleted_at is null)
execute function wallet.note_phone_change();

create function wallet.require_trusted_phone(p_wallet wallet.wallets) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_cools_until timestamptz := p_wallet.phone_changed_at + settings.duration('channelCoolingSeconds');
begin
  perform identity.require_verified_phone();
  if v_cools_until > now() then
    perform api.refuse('PHONE_RECENTLY_CHANGED', jsonb_build_object('until', api.local_time(v_cools_until)));
  end if;
end $$;
