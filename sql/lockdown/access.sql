alter table lockdown.guards enable row level security;
create policy "No request reads the list of guards" on lockdown.guards using (false);

-- This is the last file in sql/, so everything that is to be closed, and every guard, exists by now.
select lockdown.revoke_defaults();
insert into lockdown.guards select * from lockdown.live_guards();

reset check_function_bodies;
