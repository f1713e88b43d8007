-- What the books and history are told about top-ups. See books/features.sql and history/tables.sql.

insert into history.causes (cause, reference_type, subject_field) values
  ('top-up', 'WALLET', 'collectionRequestId'),
  ('top-up-reversed', 'COLLECTION', 'collectionRequestId');

create function collection.expected_legs(p_ids uuid[]) returns setof books.leg
language sql stable set search_path = '' as $$
  select r.id, leg.cause, leg.account_id, leg.amount
  from collection.requests r join wallet.wallets w using (user_id), lateral (values
    (r.status = 'COMPLETED', 'top-up', ledger.selcom_collections(), -r.credited_amount),
    (r.status = 'COMPLETED', 'top-up', w.account_id, r.credited_amount),
    (r.reversed_at is not null, 'top-up-reversed', w.account_id, -r.recovered_amount),
    (r.reversed_at is not null, 'top-up-reversed', ledger.losses(), r.recovered_amount - r.credited_amount),
    (r.reversed_at is not null, 'top-up-reversed', ledger.selcom_collections(), r.credited_amount)
  ) leg (applies, cause, account_id, amount)
  where r.id = any (p_ids) and leg.applies;
$$;

create function collection.request_ids(p_after uuid, p_limit integer) returns setof uuid
language sql stable set search_path = '' as $$
  select id from collection.requests where id > p_after order by id limit p_limit;
$$;

-- The wallet's owner, whoever's phone paid, and the seller of the checkout that it is to pay.
create function collection.parties(p_ids uuid[]) returns setof books.party
language sql stable set search_path = '' as $$
  select unnest(identity.owners_of(msisdn) || user_id || array(select seller_id from orders.checkouts where id = checkout_id))
  from collection.requests where id = any (p_ids);
$$;
