alter table channels.banks enable row level security;
alter table channels.channels enable row level security;
create policy "Anyone signed in reads the banks" on channels.banks for select to hazina_user
  using ((select identity.user_id()) is not null);
create policy "Users hold their own channels" on channels.channels to hazina_user
  using (user_id = (select identity.user_id()));

grant usage on schema channels to hazina_user;
grant select on channels.banks to hazina_user;
grant
  select,
  insert (type, destination, bank, holder_name, checked_at, is_on_own_network),
  update (status, is_primary, confirmed_at, activates_at, checked_at, has_new_holder, is_on_own_network)
on channels.channels to hazina_user;
grant execute on function
  channels.list_banks, channels.resolve_bank, channels.to_json, channels.list, channels.find,
  channels.prepare_lookup, channels.prepare_add, channels.add, channels.confirm_add,
  channels.find_deletable, channels.start_delete, channels.confirm_delete,
  channels.needs_recheck, channels.name_key, channels.record_recheck, channels.type_to_pay
to hazina_user;
