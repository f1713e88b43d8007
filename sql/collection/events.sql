create function collection.announce() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform events.emit('topup.' || case when new.reversed_at is null then lower(new.status::text) else 'reversed' end,
    (collection.to_json(new) - 'paymentUrl') || jsonb_build_object('userId', new.user_id),
    array[new.user_id], 'collectionRequestId');
  return null;
end $$;

create trigger announce after update of status, reversed_at on collection.requests
for each row when (
  new.status in ('COMPLETED', 'FAILED', 'EXPIRED') and (old.status, old.reversed_at) is distinct from (new.status, new.reversed_at))
execute function collection.announce();
