-- What the books and history are told about payouts. See books/features.sql and history/tables.sql.

insert into history.causes (cause, reference_type, subject_field, details_from) values
  ('payout-debited', 'DISBURSEMENT', 'disbursementRequestId', 'disbursement.history_details'),
  ('payout-settled', 'DISBURSEMENT', 'disbursementRequestId', null);

create function disbursement.history_details(p_id uuid, p_type ledger.entry_type) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return (
    select jsonb_build_object(
      'status', case status when 'COMPLETED' then 'COMPLETED' when 'REFUNDED' then 'FAILED' else 'PENDING' end,
      'platformFee', platform_fee, 'selcomFee', case p_type when 'PLATFORM_FEE_COLLECTED' then 0 else selcom_fee end)
    from disbursement.payouts where id = p_id);
end $$;

create function disbursement.expected_legs(p_ids uuid[]) returns setof books.leg
language sql stable set search_path = '' as $$
  select p.id, leg.cause, leg.account_id, leg.amount
  from disbursement.payouts p join wallet.wallets w using (user_id), lateral (values
    (p.debited_at is not null, 'payout-debited', w.account_id, -p.total),
    (p.debited_at is not null, 'payout-debited', ledger.payouts_in_flight(), p.total),
    (p.settled_at is not null, 'payout-settled', ledger.payouts_in_flight(), -p.total),
    (p.status = 'REFUNDED', 'payout-settled', w.account_id, p.total),
    (p.status = 'COMPLETED', 'payout-settled', ledger.selcom_float(), p.amount),
    (p.status = 'COMPLETED', 'payout-settled', ledger.selcom_fees(), p.selcom_fee),
    (p.status = 'COMPLETED', 'payout-settled', ledger.revenue(), p.platform_fee)
  ) leg (applies, cause, account_id, amount)
  where p.id = any (p_ids) and leg.applies;
$$;

create function disbursement.open_amounts() returns setof books.open_amount
language sql stable set search_path = '' as $$
  select ledger.payouts_in_flight(), coalesce(sum(total), 0)
  from disbursement.payouts where debited_at is not null and settled_at is null;
$$;

create function disbursement.request_ids(p_after uuid, p_limit integer) returns setof uuid
language sql stable set search_path = '' as $$
  select id from disbursement.payouts where id > p_after order by id limit p_limit;
$$;

-- The wallet's owner, and whoever's phone is paid.
create function disbursement.parties(p_ids uuid[]) returns setof books.party
language sql stable set search_path = '' as $$
  select unnest(identity.owners_of(destination) || user_id) from disbursement.payouts where id = any (p_ids);
$$;
