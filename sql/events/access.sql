alter table events.events enable row level security;
alter table events.feed enable row level security;
create policy "Events are read only through the feed" on events.events using (false);
create policy "No request reads the feed's place" on events.feed using (false);

grant usage on schema events to hazina_staff, hazina_backend;
grant execute on function events.feed to hazina_staff, hazina_backend;
