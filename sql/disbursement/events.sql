create function disbursement.announce() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform events.emit('payout.' || case new.status when 'MANUAL_REVIEW' then 'needs_review' else lower(new.status::text) end,
    (disbursement.to_json(new) - 'gatewayReference') || jsonb_build_object('userId', new.user_id),
    array[new.user_id], 'disbursementRequestId');
  return null;
end $$;

create trigger announce after update of status on disbursement.payouts
for each row when (new.status in ('COMPLETED', 'REFUNDED', 'MANUAL_REVIEW') and old.status <> new.status)
execute function disbursement.announce();
