-- What the books and history are told about top-ups. See books/features.sql and history/tables.sql.

insert into history.causes (cause, reference_type) values ('top-up', 'WALLET');

create function collection.expected_legs(p_ids uuid[]) returns setof books.leg
language sql stable set search_path = '' as $$
  select r.id, 'top-up', leg.*
  from collection.requests r join wallet.wallets w using (user_id),
    lateral (values (ledger.selcom_collections(), -r.credited_amount), (w.account_id, r.credited_amount)) leg
  where r.id = any (p_ids) and r.status = 'COMPLETED';
$$;

create function collection.request_ids(p_after uuid, p_limit integer) returns setof uuid
language sql stable set search_path = '' as $$
  select id from collection.requests where id > p_after order by id limit p_limit;
$$;

-- The wallet's owner, and whoever's phone paid.
create function collection.parties(p_ids uuid[]) returns setof books.party
language sql stable set search_path = '' as $$
  select unnest(identity.owners_of(msisdn) || user_id) from collection.requests where id = any (p_ids);
$$;
