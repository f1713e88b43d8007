-- What the books, history and search are told about unclaimed money. See books/features.sql, history/tables.sql and
-- search/find.sql.

insert into history.causes (cause, reference_type) values ('unclaimed', 'UNCLAIMED'), ('unclaimed-returned', 'UNCLAIMED');

create function closing.expected_legs(p_ids uuid[]) returns setof books.leg
language sql stable set search_path = '' as $$
  select u.id, leg.cause, leg.account_id, leg.amount
  from closing.unclaimed u join wallet.wallets w using (user_id), lateral (values
    (true, 'unclaimed', w.account_id, -u.amount),
    (true, 'unclaimed', ledger.unclaimed(), u.amount),
    (returned_at is not null, 'unclaimed-returned', ledger.unclaimed(), -u.amount),
    (returned_at is not null, 'unclaimed-returned',
      coalesce((select account_id from wallet.wallets where user_id = returned_to), ledger.bank()), u.amount)
  ) leg (applies, cause, account_id, amount)
  where u.id = any (p_ids) and leg.applies;
$$;

create function closing.request_ids(p_after uuid, p_limit integer) returns setof uuid
language sql stable set search_path = '' as $$
  select id from closing.unclaimed where id > p_after order by id limit p_limit;
$$;

create function closing.parties(p_ids uuid[]) returns setof books.party
language sql stable set search_path = '' as $$
  select unnest(array[user_id, returned_to]) from closing.unclaimed where id = any (p_ids);
$$;

create function closing.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'UNCLAIMED', id, format('%s unclaimed by %s', api.shillings(amount), identity.user_name(user_id)),
    array_remove(array[user_id, returned_to], null)
  from closing.unclaimed where id = any (p_ids);
$$;
