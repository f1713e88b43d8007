-- What the books and history are told about movements. See books/features.sql and history/tables.sql.

insert into history.causes (cause, reference_type) values ('movement', 'TREASURY'), ('movement-reversed', 'TREASURY');

create function treasury.expected_legs(p_ids uuid[]) returns setof books.leg
language sql stable set search_path = '' as $$
  select m.id, posting.cause, leg.account_id, posting.sign * leg.amount
  from treasury.movements m join treasury.kinds k on k.name = m.kind,
    lateral (values (true, 'movement', 1), (m.reversed_at is not null, 'movement-reversed', -1)) posting (applies, cause, sign),
    lateral (values
      (k.debit_account, -m.amount), (ledger.selcom_fees(), -m.fee), (k.credit_account, m.amount + m.fee)
    ) leg (account_id, amount)
  where m.id = any (p_ids) and posting.applies;
$$;

create function treasury.request_ids(p_after uuid, p_limit integer) returns setof uuid
language sql stable set search_path = '' as $$
  select id from treasury.movements where id > p_after order by id limit p_limit;
$$;
