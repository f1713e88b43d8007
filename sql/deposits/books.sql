-- What the books, history and search are told about deposits. See books/features.sql, history/tables.sql and search/find.sql.

insert into history.causes (cause, reference_type, subject_field)
values ('deposit', 'WALLET', 'depositId'), ('deposit-reversed', 'WALLET', 'depositId');

create function deposits.expected_legs(p_ids uuid[]) returns setof books.leg
language sql stable set search_path = '' as $$
  select d.id, leg.cause, leg.account_id, leg.amount
  from deposits.deposits d join wallet.wallets w using (user_id), lateral (values
    ('deposit', ledger.bank(), -d.amount),
    ('deposit', w.account_id, d.amount),
    ('deposit-reversed', w.account_id, -recovered_amount),
    ('deposit-reversed', ledger.losses(), recovered_amount - d.amount),
    ('deposit-reversed', ledger.bank(), d.amount)
  ) leg (cause, account_id, amount)
  where d.id = any (p_ids) and (leg.cause = 'deposit' or reversed_at is not null);
$$;

create function deposits.request_ids(p_after uuid, p_limit integer) returns setof uuid
language sql stable set search_path = '' as $$
  select id from deposits.deposits where id > p_after order by id limit p_limit;
$$;

create function deposits.parties(p_ids uuid[]) returns setof books.party
language sql stable set search_path = '' as $$
  select user_id from deposits.deposits where id = any (p_ids);
$$;

create function deposits.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'DEPOSIT', id, 'Bank deposit of ' || api.shillings(amount) || coalesce(' for ' || identity.user_name(user_id), ''),
    array_remove(array[user_id], null)
  from deposits.deposits where id = any (p_ids);
$$;

create function deposits.ids_named(p_q text, text, text) returns setof uuid
language sql stable set search_path = '' as $$
  select deposits.user_named_in(p_q)
  union all
  (select id from deposits.deposits where upper(bank_reference) = upper(p_q) limit 20);
$$;
