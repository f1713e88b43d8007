create function events.announce_finding() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform events.emit('finding.opened', books.finding_json(new));
  return null;
end $$;

create trigger announce after insert on books.findings for each row execute function events.announce_finding();
