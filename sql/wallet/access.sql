alter table wallet.wallets enable row level security;
create policy "Users hold their own wallet" on wallet.wallets to hazina_user
  using (user_id = (select identity.user_id()));
create policy "Staff manage every wallet" on wallet.wallets to hazina_staff
  using ((select identity.is_staff()));

alter table wallet.adjustments enable row level security;
create policy "Adjustments belong to whoever made them" on wallet.adjustments to hazina_user
  using (actor_id = (select identity.actor_id()));

grant usage on schema wallet to hazina_user;
grant select, update (deactivated_by, deactivation_reason, deactivated_at, deactivated_from, updated_at)
on wallet.wallets to hazina_user;
grant select, insert on wallet.adjustments to hazina_user;
grant execute on function
  wallet.open, wallet.lock_mine, wallet.require_active, wallet.require_funds, wallet.require_trusted_phone,
  wallet.to_json, wallet.mine, wallet.balance, wallet.get, wallet.lock, wallet.activate, wallet.deactivate,
  wallet.require_trusted_sign_in, wallet.stopped_by, wallet.adjust, wallet.post_adjustment
to hazina_user;
grant execute on function
  wallet.owners_of_phone, wallet.owner_json, wallet.search, wallet.require_second_to_lift
to hazina_staff;
grant execute on function wallet.owners_of_phone to hazina_backend;
